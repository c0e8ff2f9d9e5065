"""How far a plan runs past its limits, and the schedule in which fixed sizes run least far."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.operations import run_minutes
from xl_ipmps.scheduling.instance import Instance, instance_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.records import SLACK
from xl_ipmps.solvers import search
from xl_ipmps.solvers.run import Run
from xl_ipmps.studies.changes import NEVER, postponed
from xl_ipmps.studies.effort import Effort, is_small

CLOSE_ENOUGH = 1e-5
"""The share of its length by which a better schedule must be shorter."""
MOST_MISSES = 8
"""Unproved attempts at a shorter schedule, after which it is taken not to exist."""


def overrun(problem: Problem, plan: Plan) -> float:
    """The most minutes by which work misses the Horizon, a Capacity or a product's Due."""
    late = max(_overruns(problem, plan), default=0.0)
    return round(late, 6) if late > SLACK else 0.0


def _overruns(problem: Problem, plan: Plan) -> Iterator[float]:
    hours = problem.hours
    worked: dict[tuple[str, int], float] = defaultdict(float)
    for o in plan.operations:
        if o.order is None and (due := problem.product[o.made_for].due) is not None:
            yield o.end - due
        if problem.until is not None:
            yield o.end - problem.horizon
        for machine in o.setup_needs:
            worked[machine] += o.setup
        for machine in ((o.resource, o.unit), *o.needs):
            worked[machine] += o.setup + run_minutes(problem, o)
            if problem.until is None:
                end = hours.of(*machine).worked(o.clock[2]) if o.clock else o.end
                yield end - problem.resource[machine[0]].capacity
    yield from (minutes - hours.budget(name) for (name, _), minutes in worked.items())


def totals(instance: Instance, sizes: Sequence[float]) -> list[int]:
    """The units that each line makes."""
    return [int(sum(sizes[line.jobs : line.jobs_end])) for line in instance.shop.lines]


def least_overrun(problem: Problem, sizes: Sequence[float], effort: Effort) -> Plan:
    """Only its operations count. The MILP goes first, which may spare compiling the search."""
    found = []
    if is_small(problem) and effort.choices.get("method") != "search":
        exact = effort.using(method="milp").part(0.6 if effort.may_search() else 1)
        best, settled = _by_bisection(problem, sizes, exact)
        if settled:
            return best
        found.append(best)
    if search.supports(problem) and effort.prepare(search):
        run = Run(problem, effort.left(), effort.seed)
        shortest = search.shortest_schedule(
            run, sizes, should_stop=effort.spent, work_limit=effort.work_limit
        )
        found.append(plan_of(run.instance, shortest)[0])
    elif not (found and effort.spent()):
        found.append(_by_bisection(problem, sizes, effort)[0])
    return min(found, key=lambda plan: overrun(problem, plan))


def _held_to(problem: Problem, sizes: Sequence[float]) -> Problem:
    """The plant that must make exactly `sizes`. The quotes among them are promised."""
    instance, products, taken = instance_of(problem), [], set()
    for sale, made in zip(instance.sales, totals(instance, sizes), strict=True):
        units = made + sale.from_stock
        if sale.order is None:
            products.append(replace(sale.product, minimum=units, demand=units))
        elif units:
            taken.add(sale.name)
    orders = tuple(replace(o, firm=True) for o in problem.orders if o.name in taken)
    return replace(problem, products=tuple(products), orders=orders)


def _by_bisection(problem: Problem, sizes: Sequence[float], effort: Effort) -> tuple[Plan, bool]:
    """Ask by turns whether half the doubt can be cut, and whether anything can."""
    fixed, effort = _held_to(problem, sizes), effort.using(formulation="corrected", warm=True)
    best = effort.solve(postponed(fixed, NEVER), None, 0.2)
    step = CLOSE_ENOUGH * max(1.0, min(problem.horizon, best.makespan))
    exact, misses = effort.choices.get("method") == "milp", 0
    too_little, late, halve = -step, overrun(problem, best), not exact
    while late > max(SLACK, too_little + 1.5 * step) and misses < MOST_MISSES:
        if effort.spent():
            return best, effort.line.stop
        allowed = max(0.0, (too_little + late) / 2 if halve else late - step)
        try:
            best = effort.solve(postponed(fixed, allowed), best, 0.5 if exact else 0.25)
            late = overrun(problem, best)
        except NoPlanError as none:
            if exact and not none.proved:
                return best, False
            too_little, misses = allowed, misses + (not none.proved)
        halve = not (exact and halve)
    return best, True
