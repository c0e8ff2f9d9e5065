"""Limits on profit that are tighter than the conventional optimum, and on lateness and the finish.

Each is off for a plant that uses a feature beyond its `SUPPORTS`, or has an incomplete instance.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from xl_ipmps.scheduling.features import Feature, unsupported
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.solvers.bounds.alone import finish_alone

if TYPE_CHECKING:
    from xl_ipmps.plant.problem import Problem
    from xl_ipmps.solvers.run import Run

__all__ = ["can_tighten", "finish_alone", "prepare", "quick_bound", "raise_lower", "tighten"]

LAGRANGIAN_SUPPORTS = frozenset(
    {
        Feature.ORDERS,
        Feature.DUE_DATES,
        Feature.FORBIDDEN,
        Feature.HORIZON,
        Feature.BUDGETS,
        Feature.MOVE_TIME,
        Feature.EFFICIENCY,
        Feature.SCRAP,
        Feature.ON_HAND,
        Feature.MATERIALS,
        Feature.RECEIPTS,
        Feature.CREWS,
        Feature.SETTERS,
        Feature.SHARED_CREWS,
        Feature.NOW,
    }
)
"""Late costs, budgets, Move time, materials and crews are only left out. It stands here, so that
asking loads no compiler."""


def quick_bound(problem: Problem) -> float:
    """A bound from one linear program; minus infinity where what must be made cannot be."""
    from xl_ipmps.solvers.bounds.heads_and_tails import SUPPORTS, windowed_bound

    return windowed_bound(instance_of(problem)) if _holds(problem, SUPPORTS) else math.inf


def raise_lower(run: Run) -> None:
    """Give the run its bounds on lateness and the finish, and take sure late costs off its bound.

    Call it again once the profit is proved: the finish then counts the work that it needs.
    """
    from xl_ipmps.solvers.bounds import lower  # loads numpy

    if _holds(run.problem, lower.SUPPORTS):
        lower.raise_lower(run)


def can_tighten(problem: Problem) -> bool:
    """Whether `tighten` has anything to say of `problem`."""
    free = (line.most > line.least for line in instance_of(problem).shop.lines)
    return _holds(problem, LAGRANGIAN_SUPPORTS) and (any(free) or not problem.orders)


def prepare(run: Run) -> None:
    """Load what `tighten` needs. If it must be compiled, the run's clock stops and says so."""
    with run.paused():
        from xl_ipmps.solvers.bounds.lagrangian import load_kernels  # loads numba

    load_kernels(run)


def tighten(run: Run, seconds: float = math.inf, node_limit: int | None = None) -> None:
    """Lower the run's bound step by step, until little is left to gain or a limit is met.

    `node_limit` counts units of about a millisecond, and makes the result repeatable.
    """
    if run.over() or not can_tighten(run.problem):
        return
    if not run.instance.shop.jobs:
        run.tighten(run.instance.base)
        return
    with run.paused():
        from xl_ipmps.solvers.bounds.lagrangian import tighten_by_multipliers  # loads numba

    prepare(run)
    tighten_by_multipliers(run, seconds, node_limit)


def _holds(problem: Problem, supported: frozenset[Feature]) -> bool:
    return instance_of(problem).complete and not unsupported(problem, supported)
