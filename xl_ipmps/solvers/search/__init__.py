"""The mix search: annealing on the machines' sequences, with an LP for the quantities.

numba is imported, and the kernels are compiled or loaded, only when a search really runs.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource, Step
from xl_ipmps.scheduling.features import Feature, unsupported
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.compiling import announced, is_compiled
from xl_ipmps.solvers.run import Run

_KERNELS = Path(__file__).parent / "kernels"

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

    product = Product("P", 1, 0, 1, (Step(1, (Alternative("R", 1),)),))
    layout = Layout(instance_of(Problem((product,), (Resource("R", 1),))))
    walker = Walker(layout, np.random.default_rng(0), 1.0)
    walker.arrange(layout.slots(), layout.targets([0], split=False), 0)
    walker.anneal(0)


def search(
    run: Run,
    mix: Sequence[float],
    start: Solution | None = None,
    work_limit: int | None = None,
    workers: int = 1,
) -> None:
    """Offer `run` ever better plans, beginning from the conventional `mix` and from `start`."""
    if not run.over():
        prepare(run)
        from xl_ipmps.solvers.search.population import Population

        Population(run, mix, start, work_limit, workers).evolve()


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
