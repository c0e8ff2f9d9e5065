"""A run's best solution as the plan that the planner sees, with its bounds."""

from __future__ import annotations

import time
from dataclasses import replace

from xl_ipmps.plant.checker import verified
from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Delivery, Formulation, Plan, StopReason
from xl_ipmps.scheduling.backward import started_late
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.bounds import finish_alone
from xl_ipmps.solvers.run import Run

_QUICKLY_CHECKED = 5000
"""Operations. A longer plan that has passed the checker once is not put to it again."""


def result_of(run: Run, reason: StopReason, formulation: Formulation) -> Plan:
    """The checked plan of a run that is over. Raises NoPlanError if it has none."""
    run = run.snapshot()
    solution = run.chosen or run.solution
    if solution is None:
        from xl_ipmps.solvers.infeasibility import explain

        raise NoPlanError(explain(run.problem, run.proved, formulation), run.proved)
    plan = shown(run, solution)
    if run.chosen and run.best:
        later = round(plan.lateness - run.best.lateness, 6)
        plan = replace(plan, calm_cost=(later, max(0.0, round(run.best.profit - plan.profit, 6))))
    plan = with_bounds(run, plan)
    stop_reason = (
        "proved" if plan.status == "optimal" else "no progress" if reason == "proved" else reason
    )
    seconds = time.monotonic() - run.began
    plan = replace(plan, formulation=formulation, stop_reason=stop_reason, seconds=seconds)
    is_checked = run.best is not None and plan.operations is run.best.operations
    return (
        plan
        if is_checked and len(plan.operations) > _QUICKLY_CHECKED
        else verified(run.problem, plan)
    )


def shown(run: Run, solution: Solution) -> Plan:
    """Its plan, held back if the plant asks to start late, and saying what had to be late."""
    plan, buffer = run.best, run.problem.settings.start_late
    if buffer is not None:
        solution = started_late(run.instance, solution, buffer)
    if plan is None or solution is not run.solution:
        plan = plan_of(run.instance, solution)[0]
    return replace(plan, orders=tuple(_explained(run, delivery) for delivery in plan.orders))


def with_bounds(run: Run, plan: Plan) -> Plan:
    """`plan`, which is the run's best or a calm one, with what the run has proved of it."""
    as_late = plan.lateness <= run.score.lateness + 1e-6
    as_good = as_late and plan.profit >= run.profit - 1e-6
    bound = run.bound if as_late else run.conventional_bound
    bound = plan.profit if as_good and run.most_profitable else max(bound, plan.profit)
    finish = run.instance.axis.minute(run.finish_bound)
    finish = run.best.makespan if run.best and run.earliest else finish
    return replace(
        plan,
        bound=bound,
        conventional_bound=max(run.conventional_bound, bound),
        lateness_bound=plan.lateness if as_late and run.least_late else run.lateness_bound,
        finish_bound=min(finish, plan.makespan) if as_good else 0.0,
    )


def _explained(run: Run, delivery: Delivery) -> Delivery:
    if not delivery.late and delivery.taken:
        return delivery
    number = run.instance.line[delivery.order, delivery.product]
    finish, due = finish_alone(run.instance, number), run.instance.shop.lines[number].due
    return (
        replace(delivery, late_anyway=round(finish - due, 6)) if due < finish < NEVER else delivery
    )
