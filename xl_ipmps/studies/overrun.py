"""The schedule in which fixed quantities run least late."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.solvers import search
from xl_ipmps.solvers.construction import demand_sizes
from xl_ipmps.solvers.decisions import Decisions
from xl_ipmps.solvers.quick import first_plan
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.timing import SLACK, earliest_operations, overrun
from xl_ipmps.studies.changes import NEVER, each_product, postponed
from xl_ipmps.studies.effort import Effort, is_small

_EXACT = {"method": "milp", "formulation": "corrected"}
CLOSE_ENOUGH = 1e-5
"""The share of the horizon by which a better schedule must be shorter."""


def least_late(problem: Problem, quantities: Mapping[str, int], effort: Effort) -> Decisions:
    """By the MILP where that settles it in good time, which spares compiling the search."""
    found = []
    if is_small(problem) and effort.choices.get("method") != "search":
        best, settled = _by_bisection(problem, quantities, effort.part(0.6))
        if settled:
            return best
        found.append(best)
    if not effort.prepare_search(problem):
        return found[0] if found else _by_bisection(problem, quantities, effort)[0]
    run = Run(problem, effort.left(), effort.seed)
    sizes = demand_sizes(run.instance, quantities)
    shortest = search.shortest_schedule(
        run, sizes, should_stop=effort.spent, work_limit=effort.work_limit
    )
    searched = Decisions.of(plan_of(run.instance, shortest)[0].operations)
    return min([*found, searched], key=lambda decisions: _late_by(problem, decisions))


def _late_by(problem: Problem, decisions: Decisions) -> float:
    return max((overrun(problem, o) for o in earliest_operations(problem, decisions)), default=0.0)


def _by_bisection(
    problem: Problem, quantities: Mapping[str, int], effort: Effort
) -> tuple[Decisions, bool]:
    """Ask by turns whether half the doubt can be cut, and whether anything can."""
    fixed = each_product(
        problem, lambda p: replace(p, minimum=quantities[p.name], demand=quantities[p.name])
    )
    best = first_plan(postponed(fixed, NEVER))
    assert best is not None
    step = CLOSE_ENOUGH * max(1.0, problem.horizon)
    too_little, late, halve = -step, _late_by(problem, best), False
    while late > max(SLACK, too_little + 1.5 * step) and not effort.spent():
        allowed = max(0.0, (too_little + late) / 2 if halve else late - step)
        try:
            plan = effort.solve(postponed(fixed, allowed), None, 0.5, **_EXACT)
        except NoPlanError as none:
            if not none.proved:
                return best, False
            too_little = allowed
        else:
            best = Decisions.of(plan.operations)
            late = _late_by(problem, best)
        halve = not halve
    return best, not effort.spent() or effort.line.stop
