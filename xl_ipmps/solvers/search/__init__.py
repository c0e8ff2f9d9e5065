"""The mix search: annealing on the machines' sequences, with an LP for the quantities.

Larger plants begin with sweeps, which need no LP, and the largest have only those.

numba is imported, and the kernels are compiled or loaded, only when a search really runs.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.features import Feature, unsupported
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.compiling import announced, is_compiled, smallest_plant
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.search import sweeps

_KERNELS = Path(__file__).parent / "kernels"
_LEAST_FOR_SWEEPS, _MOST_FOR_AN_LP = 1200, 2200
"""Ops."""

SUPPORTS = frozenset(
    {
        Feature.HORIZON,
        Feature.NO_DEADLINE,
        Feature.INSTANT_STEPS,
        Feature.EFFICIENCY,
        Feature.SCRAP,
        Feature.ON_HAND,
    }
)


def supports(problem: Problem) -> bool:
    """Whether the mix search knows all that `problem` uses."""
    return not unsupported(problem, SUPPORTS)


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

    from xl_ipmps.solvers.search.layout import Layout
    from xl_ipmps.solvers.search.walker import Walker

    layout = Layout(instance_of(smallest_plant()))
    walker = Walker(layout, np.random.default_rng(0), 1.0)
    walker.arrange(layout.slots(), layout.targets([0], split=False), 0)
    walker.anneal(0)


def search(
    run: Run,
    mix: Sequence[float],
    start: Solution | None = None,
    work_limit: int | None = None,
    workers: int = 1,
    warm: bool = False,
) -> None:
    """Offer `run` ever better plans, beginning from the conventional `mix` and from `start`.

    A `warm` search stays near `start`, unless the plant is too large for an LP.
    """
    if run.over():
        return
    prepare(run)
    from xl_ipmps.solvers.search.layout import Layout
    from xl_ipmps.solvers.search.population import Population

    layout = Layout(run.instance)
    share = _share_of_sweeps(len(layout.op_of), warm)
    swept = None if work_limit is None else int(share * work_limit)
    if share:
        sweeps.prepare(run)
        from xl_ipmps.solvers.search.sweeps.rounds import descend

        with run.limited(share * run.remaining()):
            descend(run, layout, mix, start, swept, workers)
        start = run.solution or start
    if share < 1 and not run.over():
        left = None if work_limit is None else work_limit - (swept or 0)
        Population(run, layout, mix, start, left, workers).evolve()


def _share_of_sweeps(ops: int, warm: bool) -> float:
    if ops > _MOST_FOR_AN_LP:
        return 1.0
    return 0.0 if warm or ops < _LEAST_FOR_SWEEPS else 0.8


def shortest_schedule(
    run: Run,
    sizes: Sequence[float],
    *,
    until: float = NEVER,
    goal: float = -NEVER,
    should_stop: Callable[[], bool] | None = None,
    work_limit: int | None = None,
    workers: int = 1,
) -> Solution:
    """Sequences for the lines' totals in `sizes` that run least past their deadlines and `until`.

    It ends with `run`, or once nothing is later than `goal`. Where lines may be split, equal
    batches are tried as well as whole ones. The lateness is right for plants that it `supports`.
    """
    prepare(run)
    from xl_ipmps.solvers.search.layout import Layout
    from xl_ipmps.solvers.search.least_lateness import least_late

    layout = Layout(run.instance, sizes, until)
    if not layout.op_of:
        return Solution(sizes, [])

    def over() -> bool:
        return run.over() or bool(should_stop and should_stop())

    return layout.solution(least_late(layout, sizes, run.seed, goal, over, work_limit, workers))
