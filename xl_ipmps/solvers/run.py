"""One solve in progress: the clock, the best plan and the best bound, shared by all methods."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from fractions import Fraction
from typing import cast

from xl_ipmps.plant.checker import verified
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.instance import Instance, instance_of
from xl_ipmps.scheduling.objective import WORST, Score, score_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.solution import Solution


class Run:
    """Methods `offer` plans and `tighten` the bounds, from any thread, until the run is `over`.

    No plan has less lateness than `lateness_bound`. None that is no later than the best earns more
    than `bound`, and none that is as good in both ends before `finish_bound` (on its axis).
    """

    def __init__(self, problem: Problem, time_limit: float = math.inf, seed: int = 0) -> None:
        self.problem = problem
        self.seed = seed
        self.best: Plan | None = None
        self.solution: Solution | None = None
        self.score: Score = WORST
        self.bound = math.inf
        self.conventional_bound = math.inf
        self.lateness_bound = 0.0
        self.finish_bound = 0.0
        self.opened = False
        """Whether the quick plan and a first bound are in, so that there is something to show."""
        self.finishing = False
        """Whether the methods now work on an early finish, so that the other proofs end nothing."""
        self.settled = False
        """Whether it is proved that no plan ranks above the best, even by its ties."""
        self.chosen: Solution | None = None
        """A calm solution that is to be shown in place of the best."""
        self.stalled = False
        """Whether searching has stopped paying."""
        self.improved_at = -math.inf
        self.loading = 0.0
        """Seconds of processor time that have gone by in pauses."""
        self.stopped = False
        self.note = ""
        self.began = time.monotonic()
        self._limit = self._allowed = time_limit
        self._pauses, self._paused_at, self._paused = 0, 0.0, 0.0
        self._searches = 0
        self._lock = threading.Lock()
        self._main: Run | None = None

    @property
    def instance(self) -> Instance:
        """The plant as all solvers see it."""
        return instance_of(self.problem)

    @property
    def profit(self) -> float:
        """The best plan's net profit, or minus infinity."""
        return -self.score.loss

    @property
    def least_late(self) -> bool:
        """Whether no plan has less lateness than the best."""
        return _reaches(self.lateness_bound, self.score.lateness, 1e-6)

    @property
    def most_profitable(self) -> bool:
        """Whether no plan that is as little late earns more."""
        if self.best and self.bound < math.inf and not profit_step(self.problem):
            doubt = 2e-9 * abs(self.bound - self.instance.base)  # which an LP's bound includes
            return _reaches(self.profit, self.bound, min(1e-3, max(2e-9, doubt)))
        return _reaches(self.profit, self.bound, 2e-9)

    @property
    def earliest(self) -> bool:
        """Whether no plan that is as good ends sooner."""
        return _reaches(self.finish_bound, self.score.finish, 1e-6)

    @property
    def proved(self) -> bool:
        """Whether the best plan is optimal or, with none, that there is no plan."""
        if self.best is None:
            return self.bound == -math.inf
        finish_counts = not self.problem.priced and not self.score.lateness
        return self.least_late and self.most_profitable and (self.earliest or not finish_counts)

    def remaining(self) -> float:
        """Seconds left on the clock."""
        return max(0.0, self._allowed - self.used())

    def ended(self) -> bool:
        """Whether the caller waits no longer."""
        return self.stopped or self.used() >= self._limit

    def used(self) -> float:
        """Seconds that have counted against the limit."""
        return (self._paused_at if self._pauses else time.monotonic()) - self.began - self._paused

    def new_seed(self) -> int:
        """For a search that begins. Each draws other random numbers."""
        self._searches += 1
        return (self.seed + (self._searches - 1) * 2**32) % 2**64

    def aside(self, problem: Problem) -> Run:
        """A run on another plant, which has what is left of this one's time and stops with it."""
        other = Run(problem, self.remaining(), self.seed)
        other._main = self
        return other

    def snapshot(self) -> Run:
        """A copy that a method which is still at work cannot change."""
        with self._lock:
            return copy(self)

    @contextmanager
    def paused(self, note: str = "") -> Iterator[None]:
        """Stop the clock for a delay that is no part of solving, and tell the user why."""
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
                self.loading -= time.process_time()
            self._pauses, self.note = self._pauses + 1, note or self.note
        try:
            yield
        finally:
            with self._lock:
                if self._pauses == 1:
                    self._paused += time.monotonic() - self._paused_at
                    self.loading += time.process_time()
                    self.note = ""
                self._pauses -= 1

    @contextmanager
    def limited(self, seconds: float) -> Iterator[None]:
        """Let the methods see no more than `seconds` on the clock."""
        outer, self._allowed = self._allowed, min(self._allowed, self.used() + seconds)
        try:
            yield
        finally:
            self._allowed = outer

    @contextmanager
    def breaking_ties(self) -> Iterator[None]:
        """Let the methods go on although lateness and profit are proved."""
        before, self.finishing = self.finishing, True
        try:
            yield
        finally:
            self.finishing = before

    def settle_for(self, calm: Solution) -> None:
        """Show `calm` in place of the best plan, unless it breaks a limit."""
        if not self.offer(calm) and not score_of(self.instance, calm).fault:
            self.chosen = calm

    def over(self) -> bool:
        """Whether every method should return now."""
        done = (self.proved or self.stalled) and not (self.finishing and self.best)
        done = done or bool(self._main and self._main.over())
        return self.stopped or done or self.remaining() == 0

    def offer(self, found: Solution) -> bool:
        """Keep `found` if it breaks no limit and beats the best plan; say whether it did.

        One that breaks a rule which timing should have kept raises CheckError.
        """
        plan, score = plan_of(self.instance, found)
        if score.fault or not score.beats(self.score):
            return False
        verified(self.problem, plan)
        with self._lock:
            better = score.beats(self.score)
            if better:
                ranks = 3 if self.problem.priced or score.lateness else 4
                if score[:ranks] != self.score[:ranks]:
                    self.improved_at = self.used()
                self.best, self.solution, self.score = plan, found, score
        return better

    def tighten(self, bound: float) -> None:
        """Take a proof that no plan earns more than `bound`; minus infinity: there is no plan.

        It may speak only of plans that are no later than the best. Where whole quantities move
        profit in steps, the bound is rounded down to the last one.
        """
        if math.isfinite(bound) and (step := profit_step(self.problem)):
            steps = (bound - self.instance.base) / step
            steps = math.floor(steps + 1e-5 + min(0.5, 1e-9 * abs(steps)))
            bound = round(self.instance.base + steps * step, 9)
        with self._lock:
            self.bound = min(self.bound, bound)

    def raise_bounds(self, lateness: float = 0.0, finish: float = 0.0) -> None:
        """Take a proof that no plan is less late, or that none as good as the best ends sooner."""
        with self._lock:
            self.lateness_bound = max(self.lateness_bound, lateness)
            self.finish_bound = max(self.finish_bound, finish)


def _reaches(value: float, target: float, tolerance: float) -> bool:
    return value >= target or math.isclose(value, target, rel_tol=1e-11, abs_tol=tolerance)


def profit_step(problem: Problem) -> float:
    """The largest amount that divides every difference between two plans' profits; 0 if tiny."""
    if profit_step not in problem.derived:
        problem.derived[profit_step] = _profit_step(instance_of(problem))
    return cast(float, problem.derived[profit_step])


def _profit_step(instance: Instance) -> float:
    millionths = []
    for line, sale in zip(instance.shop.lines, instance.sales, strict=True):
        gains = {job.gain for job in instance.shop.jobs[line.jobs : line.jobs_end]}
        for gain in gains:
            scaled = Fraction(gain) * 10**6
            if line.late_cost or abs(scaled - round(scaled)) > 1e-9 * max(
                1.0, abs(sale.price), abs(gain)
            ):
                return 0.0
            millionths.append(round(scaled) * int(line.lot if len(gains) == 1 else 1))
    return math.gcd(*millionths) / 10**6
