"""The list search as a whole: one stage of annealing for each measure, in order of rank."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cmp_to_key, partial
from typing import Any, NamedTuple

import numpy as np

from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.halting import halting
from xl_ipmps.solvers.listing import tuning
from xl_ipmps.solvers.listing.breeding import Pool
from xl_ipmps.solvers.listing.kernels.annealing import FINISH, FLOW, LATENESS, LOSS
from xl_ipmps.solvers.listing.kernels.records import Array
from xl_ipmps.solvers.listing.walker import WORK_PER_UNIT, Walker
from xl_ipmps.solvers.run import Run

_EPOCHS, _SHORT_EPOCHS = 40, 8
_LONGEST_EPOCH = 100 * WORK_PER_UNIT
_SHORT_COOLING, _FEWEST_COOLINGS = 120, 60
"""Times the square of the number of ops, the work of a short cooling; and how many of them it takes
to do better than a long one."""
_MOST_RESTARTED = 250
"""Ops. A longer list gains more from one long cooling, however much time there is."""
_TIES = 300
"""Times that square: the most work for the finish and the flow, unless nothing else is left."""
_CHECK_SECONDS_PER_OP = 1.1e-4


def _compare(first: Walker, second: Walker) -> int:
    return second.score.beats(first.score) - first.score.beats(second.score)


class Budget(NamedTuple):
    """Steps of `work` or, where those are infinite, `seconds`."""

    seconds: float
    work: float

    def share(self, share: float) -> Budget:
        """So much of it."""
        return Budget(self.seconds * share, self.work * share)


class Annealing:
    """Walks that meet only between epochs of fixed effort, so that threads do not affect them."""

    def __init__(self, run: Run, work_limit: int | None, workers: int, halt: Array) -> None:
        self._run, self._workers = run, workers
        self._limit = math.inf if work_limit is None else work_limit * WORK_PER_UNIT
        count = workers if work_limit is None else 2
        self._random = np.random.default_rng(run.new_seed())
        seeds = self._random.integers(1, 2**63, count)
        self.walkers = [Walker(run.instance, seed, halt) for seed in seeds.tolist()]
        self.ops = len(run.instance.shop.ops)
        self._offered_at = 0
        self.may_restart = self.ops <= _MOST_RESTARTED
        """Whether walks may leave their starts far behind."""
        self.rank: Callable[[Walker], Any] = cmp_to_key(_compare)
        self.between_epochs: Callable[[float], None] = self._offer_if_due

    @property
    def leader(self) -> Walker:
        """The walk with the best solution."""
        return min(self.walkers, key=self.rank)

    def left(self) -> Budget:
        """All that there is still to spend. With no limit at all, that is an hour."""
        seconds = min(3600.0, self._run.remaining() - checking_time(self._run))
        return Budget(seconds, self._limit - self._work())

    def take_up(self, solutions: Sequence[Solution]) -> None:
        """Let the walks look at `solutions`, of which they remember the best."""
        for number, solution in enumerate(solutions):
            self.walkers[number % len(self.walkers)].go_to(solution)
            self.walkers[number % len(self.walkers)].anneal(0)

    def stage(self, lead: int, goal: Callable[[], float], budget: Budget) -> None:
        """Improve one measure, and worsen none above it, until it reaches `goal` or a limit."""
        rate = 1000 * WORK_PER_UNIT * self._workers
        expected = budget.work if self._limit < math.inf else budget.seconds * rate
        expected = max(1.0, min(expected, 1e15) / len(self.walkers))
        coolings = int(expected / (_SHORT_COOLING * max(100, self.ops + 10) ** 2))
        epochs = coolings * _SHORT_EPOCHS
        if coolings < _FEWEST_COOLINGS or not self.may_restart:
            coolings, epochs = 1, _EPOCHS
        epoch = int(min(_LONGEST_EPOCH, expected / epochs)) + 1
        leader, cooling = self.leader, -1
        best, ends = leader.score, Pool(self._random)
        for walker in self.walkers:
            own = walker.score
            hopeful = lead == LATENESS and not own.fault and own.lateness < 2 * best.lateness
            walker.go_to_best_of(walker if hopeful else leader)
            tuning.aim(walker, lead, best)
        with ThreadPoolExecutor(self._workers) as pool:
            for used in self._spending(budget, expected * len(self.walkers)):
                if not self.leader.score.fault and self.leader.score[1 + lead] <= goal() + 1e-6:
                    break
                for number, walker in enumerate(self.walkers):
                    if int(used * coolings) > cooling >= 0:
                        ends.restart(walker)
                    tuning.cool(walker, expected / coolings, used * coolings, number, coolings > 1)
                    offset = self._run.instance.base * (lead == LOSS)
                    walker.state["goal"] = max(-NEVER, goal() + offset + 1e-6)
                cooling = int(used * coolings)
                list(pool.map(lambda walker: walker.anneal(epoch), self.walkers))
                self.between_epochs(used)

    def offer(self) -> None:
        """Hand the best solution to the run, if it is better than the run's."""
        leader = self.leader
        if leader.state["found"] and not leader.score.fault and leader.score.beats(self._run.score):
            leader.state["found"] = 0
            self._run.offer(leader.best())
        self._offered_at = self._work()

    def _spending(self, budget: Budget, expected: float) -> Iterator[float]:
        """The share of `budget` that is used, for as long as any is left."""
        began, spent = time.monotonic(), self._work()
        while not self.walkers[0].walk.halt[0] and not self._run.over() and min(budget) > 0:
            used = (self._work() - spent) / expected
            if self._limit == math.inf and budget.seconds < math.inf:
                used = (time.monotonic() - began) / budget.seconds
            if used >= 1:
                return
            yield used

    def _offer_if_due(self, _used: float) -> None:
        """Timing and checking plans should take no more than a twentieth of the time."""
        seconds = 20 * _CHECK_SECONDS_PER_OP * self.ops + 0.02
        if self._work() - self._offered_at > seconds * 1000 * WORK_PER_UNIT * self._workers:
            self.offer()

    def _work(self) -> int:
        return sum(walker.work for walker in self.walkers)


def checking_time(run: Run) -> float:
    """About the seconds that timing and checking one plan takes."""
    return _CHECK_SECONDS_PER_OP * len(run.instance.shop.ops)


@contextmanager
def annealing(run: Run, work_limit: int | None, workers: int) -> Iterator[Annealing]:
    """Walks that end in time for their last plan to be checked."""
    needed = min(checking_time(run), run.remaining() / 2)
    with halting(lambda: run.over() or run.remaining() < needed) as halt:
        yield Annealing(run, work_limit, workers, halt)


def by_rank(run: Run, starts: Sequence[Solution], work_limit: int | None, workers: int) -> None:
    """Each stage that may gain anything takes most of what is left, and the last one all."""
    with annealing(run, work_limit, workers) as search:
        is_new = run.solution and not any(run.solution is start for start in starts)
        search.take_up([*starts, run.solution] if is_new and run.solution else starts)
        lines, priced = run.instance.shop.lines, run.problem.priced
        choices = any(line.late_cost or line.jobs_end - line.jobs > 1 for line in lines)
        choices = priced and (choices or any(line.most > line.least for line in lines))
        if not run.least_late and any(line.importance for line in lines):
            search.stage(
                LATENESS, lambda: run.lateness_bound, search.left().share(0.6 if choices else 0.96)
            )
        if choices and not (run.best and run.least_late and run.most_profitable):
            search.stage(LOSS, lambda: -run.bound, search.left().share(0.95))
        if search.leader.score.fault or not (priced or search.leader.score.lateness):
            search.stage(FINISH, lambda: run.finish_bound, search.left().share(0.95))
        search.offer()
    if not (run.proved or run.stalled):
        break_ties(run, work_limit, workers)


def break_ties(run: Run, work_limit: int | None, workers: int) -> None:
    """A short stage for the finish of the run's best plan, and one for the time in the shop."""
    with run.breaking_ties(), annealing(run, work_limit and work_limit // 10, workers) as ties:
        ties.take_up([*filter(None, [run.solution])])
        most = _TIES * (ties.ops + 30) ** 2
        enough = Budget(most / (1000 * WORK_PER_UNIT), most)
        for lead, share in ((FINISH, 0.7), (FLOW, 1.0)) if run.best else ():
            budget = Budget(*map(min, ties.left().share(share), enough))
            ties.stage(lead, partial(float, run.finish_bound * (lead == FINISH)), budget)
        ties.offer()
