"""The list search, for plants with any feature: annealing on one list of all operations.

numba is imported, and the kernels are compiled or loaded, only when a search really runs.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.features import Feature, features_of
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.compiling import announced, is_compiled, smallest_plant
from xl_ipmps.solvers.run import Run

_KERNELS = Path(__file__).parent / "kernels"
_MOST_ENUMERATED = 36
"""Ops. Past this, no list of them all has been seen to end."""
_NOT_BY_LISTS = (
    {Feature.SHARED_CREWS},
    {Feature.SETTERS, Feature.CLOCK_TIME},
    {Feature.SETTERS, Feature.PROGRESS},
    {Feature.RECEIPTS, Feature.PROGRESS},
)
"""With these features together, the best plan need not be that of any list."""


def is_ready() -> bool:
    """Whether a search can start without compiling."""
    return is_compiled(_KERNELS)


def prepare(run: Run) -> None:
    """Load the kernels. If they must be compiled first, that is announced on `run`."""
    with announced(run, _KERNELS):
        _load_kernels()


@cache
def _load_kernels() -> None:
    import numpy as np

    from xl_ipmps.solvers.listing.walker import Walker

    walker = Walker(instance_of(smallest_plant()), 1, np.zeros(1, np.int64))
    walker.go_to(Solution([1], [(0, 0)]))
    walker.anneal(0)
    walker.enumerate(np.zeros((0, 1)), ties=False, work=0)


def improve(
    run: Run, starts: Sequence[Solution] = (), work_limit: int | None = None, workers: int = 1
) -> None:
    """Offer `run` ever better plans, from its best and from `starts`, which may break limits."""
    if not run.over() and run.instance.shop.ops:
        prepare(run)
        from xl_ipmps.solvers.listing.stages import by_rank

        by_rank(run, starts, work_limit, workers)


def break_ties(run: Run, work_limit: int | None, workers: int) -> None:
    """Offer `run` a plan as good as its best that ends sooner, or has less time in the shop."""
    if run.best and run.best.operations and run.remaining() and not run.ended():
        prepare(run)
        from xl_ipmps.solvers.listing import stages

        stages.break_ties(run, work_limit, workers)


def calm(run: Run, last: Sequence[Operation], work_limit: int | None, workers: int) -> None:
    """Have `run` settle for a plan near the `last` one, unless its best is worth the changes."""
    if run.instance.shop.ops and not run.ended():
        prepare(run)
        from xl_ipmps.solvers.listing.stability import settle_near

        settle_near(run, last, work_limit, workers)


def can_enumerate(problem: Problem) -> bool:
    """Whether trying every list is a proof, and may come to an end."""
    instance = instance_of(problem)
    if not instance.complete or not 0 < len(instance.shop.ops) <= _MOST_ENUMERATED:
        return False
    used = features_of(problem)
    return not any(together <= used for together in _NOT_BY_LISTS)


def prove(run: Run, work_limit: int) -> None:
    """Try every list of a plant that `can_enumerate`, as far as `work_limit` allows."""
    if not run.over():
        prepare(run)
        from xl_ipmps.solvers.listing.proof import enumerate_lists

        enumerate_lists(run, work_limit)
