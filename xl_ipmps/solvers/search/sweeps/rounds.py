"""Coolings of growing length, so that a long solve has a plan early."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.search.incumbent import Incumbent
from xl_ipmps.solvers.search.layout import Layout
from xl_ipmps.solvers.search.sweeps.descent import REACH, Descent
from xl_ipmps.solvers.search.sweeps.sweeper import Sweeper
from xl_ipmps.solvers.search.walker import WORK_PER_UNIT

_FIRST_SWEEPS, _GROWTH = 200, 8
_MOST_THREADS = 2
"""More would only wait for each other, as a third of the time is spent in Python."""
_SECONDS_PER_OP = 1e-3
"""With less time, one descent at full speed does better than two."""


def descend(
    run: Run,
    layout: Layout,
    mix: Sequence[float],
    start: Solution | None,
    work_limit: int | None,
    workers: int,
) -> None:
    """Offer `run` the best plan of each round, until it is over or the work limit is spent.

    The first descent goes on from `start`, if there is one. A second one begins from `mix`.
    """
    has_time = run.remaining() > len(layout.op_of) * _SECONDS_PER_OP
    count = min(workers, _MOST_THREADS) if work_limit is None and has_time else 1
    streams = np.random.default_rng(run.new_seed()).spawn(count)
    descents = [Descent(layout, stream) for stream in streams]
    limit = math.inf if work_limit is None else work_limit * WORK_PER_UNIT
    reserve = min(Incumbent(run, layout).seconds_to_offer, run.remaining() / 2.5)
    sweeps, last = _FIRST_SWEEPS, False

    def cooled(descent: Descent) -> tuple[Incumbent, bool]:
        if sweeps == _FIRST_SWEEPS:
            descent.begin(mix, start if descent is descents[0] else None)
        best, progress = (
            Incumbent(run, layout),
            _Progress(run, descent.graph, sweeps, limit, reserve),
        )
        descent.cool(progress, best)
        return best, progress.last

    with ThreadPoolExecutor(count) as threads:
        while not (last or run.over()) and run.remaining() > reserve:
            bests, lasts = zip(*threads.map(cooled, descents), strict=True)
            max(bests, key=lambda best: best.value).offer()
            sweeps, last = sweeps * _GROWTH, any(lasts)


class _Progress:
    """How much of a round has gone. It takes all that is left if no longer one could follow."""

    def __init__(self, run: Run, graph: Sweeper, sweeps: int, limit: float, reserve: float) -> None:
        self._run, self._graph = run, graph
        self._work, self._used = graph.work, run.used()
        self._seconds = max(1e-9, run.remaining() - reserve)
        planned = sweeps * graph.work_of_sweep(REACH)
        left = limit - graph.work if limit < math.inf else self._seconds * 1000 * WORK_PER_UNIT
        self.last = left < 2 * _GROWTH * planned
        self._planned = max(1.0, limit - graph.work) if self.last else planned

    def __call__(self) -> float:
        by_work = (self._graph.work - self._work) / self._planned
        by_clock = (self._run.used() - self._used) / self._seconds
        if self._run.over() or by_clock >= 1:
            return 1.0
        return by_work if self._planned < math.inf else by_clock
