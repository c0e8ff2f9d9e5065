"""Short solves that go on from the plan of a slightly different plant.

A full solve spends its first moments on a plan from nothing and on bounds. Hundreds of short ones
cannot afford that. These always begin by fitting the quantities to the old orders, whatever the
clock says, so that a busy computer gives fewer points and not wrong ones.
"""

from __future__ import annotations

import math
import threading
from dataclasses import replace

from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.solvers import search
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.solvers.decisions import Decisions
from xl_ipmps.solvers.quick import carried_over
from xl_ipmps.solvers.repair import resized
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.timing import solution_from
from xl_ipmps.studies.carry import with_bound
from xl_ipmps.studies.effort import Effort, is_small

LEAST_REFIT_SECONDS = 1.0
PROOF_SHARE = 0.85


def fitted(problem: Problem, orders: Decisions, effort: Effort) -> Decisions | None:
    """Good quantities for much the same machine orders; None where the minimums do not fit."""
    if is_small(problem) or not effort.may_search():
        seconds = max(LEAST_REFIT_SECONDS, effort.left(0.2))
        instance = instance_of(problem)
        found = resized(instance, solution_from(problem, orders), seconds, effort.node_limit)
        return Decisions.of(plan_of(instance, found)[0].operations) if found else None
    return _first_step(problem, orders, effort)


def _first_step(problem: Problem, orders: Decisions, effort: Effort) -> Decisions | None:
    """The search begins with a linear program of its own, far quicker than an exact refit."""
    if not effort.prepare_search(problem):
        return None
    run = Run(problem, seed=effort.seed)
    start = solution_from(problem, orders)
    search.search(run, start.sizes, start, work_limit=1)
    return Decisions.of(run.best.operations) if run.best else None


def warm_solve(
    problem: Problem, start: Plan, prove: bool, effort: Effort, share: float = 1.0
) -> Plan:
    """A checked plan. With hope to `prove` a small plant, the MILP goes first."""
    effort = effort.part(share)
    exact = prove and is_small(problem) and effort.choices.get("method") != "search"
    orders = carried_over(problem, Decisions.of(start.operations))
    fit = fitted if exact or not effort.may_search() else _first_step
    first = fit(problem, orders, effort) if orders else None
    if first is None or not effort.may_search():
        return effort.solve(problem, first or start)
    if not exact:
        return _searched(problem, first, math.inf, effort)
    plan = effort.solve(problem, first, PROOF_SHARE, method="milp")
    if plan.status == "optimal" or effort.spent():
        return plan
    return _searched(problem, Decisions.of(plan.operations), plan.bound, effort)


def _searched(problem: Problem, start: Decisions, bound: float, effort: Effort) -> Plan:
    """`start`, which fits, improved until the time is up, `bound` is met or the study stops."""
    effort.prepare_search(problem)
    mix = conventional_mix(problem, 0.0)
    run = Run(problem, effort.left(), effort.seed)
    run.offer(start)
    run.tighten(min(bound, mix.bound))
    done = threading.Event()

    def relay() -> None:
        while not done.wait(0.1):
            run.stopped = effort.line.stop

    if not effort.spent():
        threading.Thread(target=relay, name="ipmps-stop", daemon=True).start()
        try:
            search.search(run, mix.sizes, solution_from(problem, start), effort.work_limit)
        finally:
            done.set()
    assert run.best is not None
    plan = replace(run.best, stop_reason="work limit" if effort.work_limit else "time limit")
    return with_bound(plan, run.bound)
