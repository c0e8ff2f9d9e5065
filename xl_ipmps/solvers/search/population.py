"""The search as a whole: several walks cool together, and the worse ones give way to the better.

Walks run in epochs of fixed effort and meet only between them. So under a work limit neither the
number of threads nor their timing changes the result.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.construction import within_limits
from xl_ipmps.solvers.halting import halting
from xl_ipmps.solvers.run import Run, profit_step
from xl_ipmps.solvers.search.incumbent import Incumbent
from xl_ipmps.solvers.search.kernels.tabu import ON_TIME
from xl_ipmps.solvers.search.layout import Layout
from xl_ipmps.solvers.search.least_lateness import TabuPool
from xl_ipmps.solvers.search.walker import WORK_PER_UNIT, Walker

_HOT, _COLD = 0.08, 0.008
"""The first and last temperature, as shares of what the average job earns."""
_HEAD_START = 0.5
_EPOCHS = 60
_LONGEST_EPOCH = 400 * WORK_PER_UNIT
_LONGEST_COOLING = 1_200_000 * WORK_PER_UNIT
"""A search with more than this to spend begins to cool anew each time."""
_WORK_PER_SECOND = 1000 * WORK_PER_UNIT
_WALK = 10_000
"""Times the square of the number of ops: the work past which a second walk pays more."""
_MOST_WALKS = 12
_COARSE = 0.015
"""The share of profit lost in rounding above which the LP alone is a poor guide."""


class Population:
    """One search for `run`. `mix` is the conventional mix, and `start` a schedule to go on from."""

    def __init__(
        self,
        run: Run,
        layout: Layout,
        mix: Sequence[float],
        start: Solution | None,
        work_limit: int | None,
        workers: int,
    ) -> None:
        self._run, self._mix, self._start, self._workers = run, mix, start, workers
        self._layout = layout
        self._incumbent = Incumbent(run, layout)
        self._random = np.random.default_rng(run.new_seed())
        self._seconds = run.remaining()
        self._limit = math.inf if work_limit is None else work_limit * WORK_PER_UNIT
        expected = self._seconds * _WORK_PER_SECOND * workers
        self._budget = min(expected if work_limit is None else self._limit, _LONGEST_COOLING) + 1
        self._spent = 0
        self._adopted: Solution | None = None
        gains = np.abs(layout.jobs["gain"])
        step = max(0.99 * profit_step(run.problem), 1e-7 * gains.max(initial=0.0), 1e-12)
        threads = workers if work_limit is None else 2
        worthwhile = min(_MOST_WALKS, self._budget / (_WALK * len(layout.op_of) ** 2 + 1))
        count = threads * max(1, int(worthwhile / threads))
        self._walkers = [Walker(layout, rng, step) for rng in self._random.spawn(count)]
        self._pools = self._new_pools()

    def evolve(self) -> None:
        """Search until the run is over or the work limit is spent."""
        if not self._layout.op_of:
            self._run.offer(Solution([0.0] * len(self._mix), []))
            return
        with halting(self._over, self._layout.halt), ThreadPoolExecutor(self._workers) as threads:
            self._together(threads, [partial(self._begin, n) for n in range(len(self._walkers))])
            while not self._over() and self._spent < self._limit:
                self._together(threads, self._epoch())
                self._distrust_fractions()
                self._select()
                self._adopt()
        self._incumbent.offer()

    def _over(self) -> bool:
        """The search ends in time for its last plan to be checked."""
        needed = min(self._incumbent.seconds_to_offer, self._seconds / 4)
        return self._run.over() or self._run.remaining() < needed

    def _together(self, threads: ThreadPoolExecutor, tasks: Sequence[Callable[[], None]]) -> None:
        """Run `tasks`, then gather what they found."""
        for walker in self._walkers:
            walker.state["found"], walker.state["integer"] = 0, self._incumbent.value
        for future in [threads.submit(task) for task in tasks]:
            future.result()
        self._spent = sum(w.work for w in (*self._walkers, *(s.walker for s in self._pools)))
        for walker in self._walkers:
            if walker.state["found"]:
                self._incumbent.keep(walker.state["integer"], walker.walk.integer)
        for pool in self._pools:
            if pool.best and pool.best.lateness <= ON_TIME:
                self._incumbent.keep(self._mix_value(), pool.best.slots)
        self._incumbent.offer_if_due(self._spent)

    def _begin(self, number: int) -> None:
        """Every other walk goes on from the given schedule. The rest build the conventional mix."""
        walker, layout = self._walkers[number], self._layout
        if self._start is not None and number % 2 == 0:
            slots, patience, shop = layout.slots(self._start), 0, layout.instance.shop
            wanted: Sequence[float] = within_limits(shop, [0.0] * len(shop.jobs))
            made = {
                job.line for job, size in zip(shop.jobs, self._start.sizes, strict=True) if size
            }
            wanted = [n * (job.line not in made) for job, n in zip(shop.jobs, wanted, strict=True)]
            walker.head_start = _HEAD_START
        else:
            slots, wanted, patience = layout.slots(), self._mix, 15 * len(layout.op_of)
        walker.limit_tabu(0.25 * self._budget / len(self._walkers))
        walker.arrange(slots, layout.targets(wanted, split=number % 4 in (1, 2)), patience)
        walker.go_to(slots)
        walker.anneal(0, 1)

    def _progress(self) -> float:
        """How far the cooling has come, from 0 to 1."""
        if self._budget >= _LONGEST_COOLING or self._limit < math.inf:
            return self._spent / self._budget % 1
        return 1 - self._run.remaining() / self._seconds

    def _epoch(self) -> list[Callable[[], None]]:
        """The next slice of work. Towards the end more of it goes into whole quantities."""
        progress, jobs, count = self._progress(), self._layout.jobs, len(self._walkers)
        best = max(abs(walker.state["best"]) for walker in self._walkers)
        earning = min(best, float(jobs["most"] @ np.abs(jobs["gain"]))) / len(jobs)
        lump = 4 * float(np.abs(jobs["gain"] * jobs["lot"]).mean())
        work = min(self._budget / _EPOCHS, _LONGEST_EPOCH, self._limit - self._spent)
        hopeful = filter(self._hopeful, self._pools)
        tasks: list[Callable[[], None]] = [partial(self._improve, s, 2 * work) for s in hopeful]
        rounding = int(work / count * (0.04 + 0.8 * progress**10)) + 1
        for walker in self._walkers:
            cooled = walker.head_start + (1 - walker.head_start) * progress
            scale = max(earning, lump) if walker.state["trust"] else earning
            walker.state["temperature"] = scale * _HOT * (_COLD / _HOT) ** cooled
            walker.limit_tabu(0.2 * self._budget * (1.05 - progress) / count)
            tasks.append(partial(walker.anneal, int(work / count) + 1, rounding))
        if self._limit == math.inf and len(tasks) == count <= self._workers:
            busy = set(self._walkers)
            pairs = zip(tasks, self._walkers, strict=True)
            return [partial(self._then_stroll, task, walker, busy) for task, walker in pairs]
        return tasks

    def _then_stroll(self, task: Callable[[], None], walker: Walker, busy: set[Walker]) -> None:
        """Against the clock, a walk that is early goes on while another ends a long tabu search."""
        try:
            task()
        finally:
            busy.discard(walker)
        while busy and not self._layout.halt[0]:
            walker.stroll(5 * WORK_PER_UNIT)

    def _new_pools(self) -> list[TabuPool]:
        """Try to fit the whole mix where it comes in a few lumps, or meets all demand."""
        targets, jobs = self._layout.targets(self._mix, split=False), self._layout.jobs
        lumpy = (targets / jobs["lot"]).sum() <= 4 * np.count_nonzero(targets)
        if not (targets.any() and (lumpy or (targets >= jobs["most"]).all())):
            return []
        streams = self._random.spawn(min(2, len(self._walkers)))
        return [TabuPool(self._layout, targets, rng, ON_TIME) for rng in streams]

    def _mix_value(self) -> float:
        jobs = self._run.instance.shop.jobs
        return math.fsum(job.gain * size for job, size in zip(jobs, self._mix, strict=True))

    def _hopeful(self, pool: TabuPool) -> bool:
        """Whether the mix is still worth having, still possible, and near enough to fitting."""
        if (
            not self._incumbent.value
            < self._mix_value()
            <= self._run.bound - self._incumbent.base + 1e-6
        ):
            return False
        near = self._layout.horizon * (0.01 + 1 / (1 + pool.steps))
        return pool.best is None or ON_TIME < pool.best.lateness <= near

    def _improve(self, pool: TabuPool, work: float) -> None:
        until = pool.walker.work + work
        pool.walker.limit_tabu(self._budget / 10)
        while pool.walker.work < until and not self._layout.halt[0]:
            if pool.step().lateness <= ON_TIME:
                break

    def _distrust_fractions(self) -> None:
        """Where rounding costs much, half the walks go by the value of whole quantities."""
        best = max(walker.state["best"] for walker in self._walkers)
        if best - self._incumbent.value > _COARSE * abs(best) and self._spent > self._budget / 20:
            for walker in self._walkers[::2]:
                if not walker.state["trust"]:
                    walker.state["trust"] = 0.9
                    walker.go_to(walker.walk.current)

    def _select(self) -> None:
        """Now and then, a walk that is far behind goes on from where a leading one is."""
        for trusting in (False, True):
            kind = [w for w in self._walkers if bool(w.state["trust"]) == trusting]
            ranked = sorted(kind, key=lambda walker: -walker.state["value"])
            for winner, loser in zip(ranked[: len(ranked) // 2], reversed(ranked), strict=False):
                behind = winner.state["value"] - loser.state["value"]
                if behind > 5 * loser.state["temperature"] and self._random.random() < 0.3:
                    loser.go_to(winner.walk.current)
                    loser.head_start = winner.head_start

    def _adopt(self) -> None:
        """The last walk takes up a plan that beats them all, such as one from the MILP."""
        found, gain = self._run.solution, self._run.profit - self._incumbent.base
        ranked = sorted(self._walkers, key=lambda walker: walker.state["best"])
        leading = ranked[-1].state["best"] + ranked[-1].state["step"]
        if found and found is not self._adopted and gain > leading:
            ranked[0].go_to(self._layout.slots(found))
            self._adopted = found
