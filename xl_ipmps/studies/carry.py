"""A plan taken from one plant to a changed one, and checked there."""

from __future__ import annotations

import math
from dataclasses import replace

from xl_ipmps.plant.checker import check
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.solution import Solution, solution_of


def rank(plan: Plan) -> tuple[float, float, float]:
    """The lower the better: lateness, then profit, then the finish where there are no prices."""
    return round(plan.lateness, 6), -plan.profit, 0.0 if plan.priced else round(plan.makespan, 6)


def checked(problem: Problem, solution: Solution) -> Plan | None:
    """The plan of `solution`, with no bounds; None if it breaks a rule."""
    plan, score = plan_of(instance_of(problem), solution)
    return None if score.fault or check(problem, plan) else plan


def carried(problem: Problem, plan: Plan, bound: float = math.inf) -> Plan | None:
    """`plan`'s sizes and sequences, timed and priced for `problem`; None if they fail there."""
    moved = checked(problem, solution_of(instance_of(problem), plan.operations))
    if moved is None:
        return None
    moved = replace(moved, formulation=plan.formulation, stop_reason=plan.stop_reason)
    return with_bound(moved, bound)


def with_less(problem: Problem, plan: Plan, product: str) -> Plan | None:
    """`plan` for `problem`, with about as little of one product cut as makes it fit; or None."""
    instance = instance_of(problem)
    shop, whole = instance.shop, solution_of(instance, plan.operations)
    line, sizes = shop.lines[instance.line[None, product]], list(whole.sizes)
    made = sum(sizes[line.jobs : line.jobs_end]) or 1
    for share in (1, 0.75, 0.5, 0.25, 0):
        kept = max(share * made, line.least)
        for j in range(line.jobs, line.jobs_end):
            sizes[j] = math.ceil(whole.sizes[j] * kept / made / line.lot) * line.lot
        listed = [(v, mode) for v, mode in whole.listed if sizes[shop.ops[v].job]]
        if found := checked(problem, Solution(sizes, listed)):
            return found
    return None


def with_bound(plan: Plan, bound: float) -> Plan:
    """`plan` under another valid bound on profit, with a reason for stopping that agrees."""
    plan = replace(plan, bound=plan.profit if bound <= plan.profit + 1e-9 else bound)
    reason = "time limit" if plan.stop_reason == "proved" else plan.stop_reason
    return replace(plan, stop_reason="proved" if plan.status == "optimal" else reason)


def with_proofs(plan: Plan, *solved: Plan) -> Plan:
    """`plan` under the tightest bounds of its plant's `solved` plans. None may be less late."""
    lateness = min(plan.lateness, max(each.lateness_bound for each in solved))
    finish = max((e.finish_bound for e in solved if rank(e)[:2] == rank(plan)[:2]), default=0.0)
    plan = replace(
        plan,
        lateness_bound=plan.lateness if plan.lateness - lateness < 1e-6 else lateness,
        finish_bound=min(finish, plan.makespan),
        conventional_bound=solved[0].conventional_bound,
    )
    return with_bound(plan, min(each.bound for each in solved))


def improved(problem: Problem, own: Plan, other: Plan) -> Plan:
    """`other` in place of `own`, `problem`'s plan, where it works there and is better."""
    instance = instance_of(problem)
    score = score_of(instance, solution_of(instance, other.operations))
    finish = 0.0 if own.priced else round(instance.axis.minute(score.finish), 6)
    # The bound of the published model does not hold for plans that it would not accept.
    if score.fault or -score.loss > own.bound + 1e-9:
        return own
    better = (round(score.lateness, 6), score.loss, finish) < rank(own)
    return with_proofs(moved, own) if better and (moved := carried(problem, other)) else own


def best_of(first: Plan, second: Plan) -> Plan:
    """The better of two plans for one plant, under the tighter of their bounds."""
    return with_proofs(min(first, second, key=rank), first, second)
