"""Many solves under one time budget, on threads or on any executor."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, Self, TypeVar

from xl_ipmps.plant.errors import Finding, InputError, IpmpsError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem, Settings
from xl_ipmps.solvers.engine import DEFAULT_TIME_LIMIT
from xl_ipmps.studies.carry import best_of
from xl_ipmps.studies.effort import Effort, Line
from xl_ipmps.studies.options import Options, Start, StudyProgress
from xl_ipmps.studies.wording import percent

T = TypeVar("T")
Task = Callable[[Effort], T]
"""A function of the module level, or a `partial` of one, so that it can be sent to a process."""

NO_LIMIT = 1e8
"""The budget under a work limit: finite, so that shares of it can be taken."""
WIDE_GAP = 0.15
TICK = 0.2
GRACE = 1.0
"""Seconds to wait for running tasks once the study is over."""


@dataclass
class _Wave(Generic[T]):
    """Tasks that do not depend on each other."""

    tasks: Sequence[Task[T]]
    stage: str
    share: float
    began: float
    ends: float
    least: float
    keep: float
    waiting: deque[int]
    running: dict[Future[T | IpmpsError], tuple[int, Executor]] = field(default_factory=dict)
    outcomes: dict[int, T | IpmpsError] = field(default_factory=dict)


class Runner:
    """The clock, the workers and the progress bar of one study.

    Inside `with`, Ctrl+C only sets `stopped`, so the study can still report what it has.
    Without a time limit, the budget is `solves` times that of one solve.
    """

    def __init__(self, settings: Settings, options: Options, solves: int) -> None:
        if unknown := options.keys() - Options.__annotations__.keys():
            raise TypeError(f"A study has no option {min(unknown)!r}.")
        self.options = options
        self.budget = _budget(settings, options, solves)
        seed = options.get("seed")
        self.seed = (settings.seed or 0) if seed is None else seed
        self.width = _width(options)
        self.stopped = False
        self.notices: list[str] = []
        self._threads = ThreadPoolExecutor(self.width, "ipmps-study")
        self._executor = options.get("executor") or self._threads
        self._line = Line()
        self._began = self._line.clock()
        self._share_done = 0.0
        self._told = -math.inf
        self._catches_interrupt = False

    def __enter__(self) -> Self:
        if (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        ):
            self._catches_interrupt = True
            signal.signal(signal.SIGINT, self._interrupted)
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self._line.stop = True
        if self._catches_interrupt:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        self._threads.shutdown(wait=False, cancel_futures=True)
        if self.stopped:
            self.notices.append("The study was stopped early; it shows what was done by then.")
        if error is None and (tell := self.options.get("on_progress")):
            tell(StudyProgress(self._line.clock() - self._began, 1.0, "Done", 0, 0))

    def remaining(self) -> float:
        """Seconds left of the budget; none once the user has stopped the study."""
        return 0.0 if self.stopped else max(0.0, self._began + self.budget - self._line.clock())

    def reserve(self, seconds: float) -> None:
        """Keep `seconds` of the budget for what the study does after its last solve."""
        self.budget -= min(seconds, self.remaining() / 2)

    def solve(self, problem: Problem, start: Start | None, share: float, stage: str) -> Plan:
        """The plan that a study rests on, with all cores. Raises what `engine.solve` raises.

        Loading the solvers can take most of a short share, so a poor plan gets a second one.
        """
        plan = self.one(partial(solve_task, problem, start), share, stage)
        if plan.headline.gap > WIDE_GAP and self.remaining():
            plan = best_of(plan, self.one(partial(solve_task, problem, plan), share, stage))
        self.caution(plan)
        return plan

    def caution(self, plan: Plan) -> None:
        """Say so if the plan that the study rests on may be far from the best."""
        measure, _, _, gap = plan.headline
        if gap > WIDE_GAP and measure != "profit":
            self.notices.append(
                f"The {measure} of the plan behind this study is not proved the least, so read "
                "small differences with care. A longer time limit may change the findings."
            )
        elif gap > WIDE_GAP:
            self.notices.append(
                f"The plan behind this study may be up to {percent(plan.gap)} short of the best, "
                "so read it with care. A longer time limit may change the findings."
            )

    def one(self, task: Task[T], share: float, stage: str) -> T:
        """The answer of a task that the study cannot do without, even if the time is up."""
        outcomes = self._run(self._wave([task], share, stage, 0.0, 0.0), patient=True)
        outcome = outcomes[0] if outcomes else _perform(task, self._effort(0.0, workers=1))
        if isinstance(outcome, IpmpsError):
            raise outcome
        return outcome

    def some(
        self,
        tasks: Sequence[Task[T]],
        share: float,
        stage: str,
        least: float = 0.0,
        keep: float = 0.0,
    ) -> list[T | IpmpsError | None]:
        """Each task's answer or error; None for those that the study had no time for.

        The tasks start in order and divide `share` of the remaining time. Each gets `least`
        seconds, even if they then take more than their share, until only `keep` seconds remain.
        """
        outcomes = self._run(self._wave(tasks, share, stage, least, keep), patient=False)
        return [outcomes.get(n) for n in range(len(tasks))]

    def _wave(
        self, tasks: Sequence[Task[T]], share: float, stage: str, least: float, keep: float
    ) -> _Wave[T]:
        now = self._line.clock()
        ends = now + self.remaining() * share
        return _Wave(tasks, stage, share, now, ends, least, keep, deque(range(len(tasks))))

    def _run(self, wave: _Wave[T], patient: bool) -> dict[int, T | IpmpsError]:
        give_up = math.inf
        while wave.running or self._can_start(wave):
            self._listen(wave)
            self._dispatch(wave)
            self._collect(wave)
            if not self.remaining():
                self._line.stop = self.stopped
                give_up = min(give_up, time.monotonic() + GRACE)
            if time.monotonic() > give_up and not patient:
                break
        for future in wave.running:
            future.cancel()
        self._share_done += (1 - self._share_done) * wave.share
        return wave.outcomes

    def _can_start(self, wave: _Wave[T]) -> bool:
        """A solve with too little time gives a poor plan, which would mislead more than none."""
        return bool(wave.waiting) and self.remaining() > wave.keep + wave.least / 2

    def _dispatch(self, wave: _Wave[T]) -> None:
        """Fill the free workers. Time that a quick task leaves over goes to the later ones."""
        while len(wave.running) < self.width and self._can_start(wave):
            turns = math.ceil((len(wave.waiting) + len(wave.running)) / self.width)
            seconds = max(wave.least, (wave.ends - self._line.clock()) / turns)
            if self.options.get("work_limit") is not None:
                seconds = math.inf
            alone = len(wave.tasks) == 1
            # A lone task stays here, where a stop reaches it and it can still answer.
            executor = self._threads if alone else self._executor
            workers = self.options.get("workers") if alone else 1
            effort = self._effort(min(seconds, self.remaining()), workers)
            try:
                future = executor.submit(partial(_perform, wave.tasks[wave.waiting[0]], effort))
            except Exception as error:
                self._fall_back(executor, error)
            else:
                wave.running[future] = wave.waiting.popleft(), executor

    def _collect(self, wave: _Wave[T]) -> None:
        began = time.monotonic()
        done, _ = wait(wave.running, TICK, FIRST_COMPLETED)
        if self._line.note:
            self._line.paused += time.monotonic() - began
        for future in done:
            index, executor = wave.running.pop(future)
            try:
                wave.outcomes[index] = future.result()
            except Exception as error:
                self._fall_back(executor, error)
                wave.waiting.appendleft(index)

    def _fall_back(self, failed: Executor, error: Exception) -> None:
        """Go on without an executor that has broken down. On our own threads, it is our fault."""
        if failed is self._threads:
            raise error
        if self._executor is not self._threads:
            self._executor, self.width = self._threads, min(self.width, _cores())
            cause = type(error).__name__
            self.notices.append(f"The workers failed ({cause}), so this computer did the rest.")

    def _effort(self, seconds: float, workers: int | None) -> Effort:
        passed_on = ("method", "formulation", "work_limit")
        choices = {name: value for name, value in self.options.items() if name in passed_on}
        return Effort(seconds, self.seed, {**choices, "workers": workers}, self._line)

    def _listen(self, wave: _Wave[T]) -> None:
        if time.monotonic() - self._told < TICK:
            return
        self._told, now = time.monotonic(), self._line.clock()
        done, total = len(wave.outcomes), len(wave.tasks)
        part = max(done / total, min(1.0, (now - wave.began) / max(wave.ends - wave.began, TICK)))
        share = self._share_done + (1 - self._share_done) * wave.share * part
        share = max(share, min(1.0, (now - self._began) / (self.budget or TICK)))
        if tell := self.options.get("on_progress"):
            stage = self._line.note or wave.stage
            tell(StudyProgress(now - self._began, share, stage, done, total))
        if (should_stop := self.options.get("should_stop")) and should_stop():
            self.stopped = True

    def _interrupted(self, *_: object) -> None:
        if self.stopped:
            raise KeyboardInterrupt
        self.stopped = True


def solve_task(problem: Problem, start: Start | None, effort: Effort) -> Plan:
    """The plainest task: one solve."""
    return effort.solve(problem, start)


def _perform(task: Task[T], effort: Effort) -> T | IpmpsError:
    """A plant without a plan is an answer too, and must not look like a failed worker."""
    try:
        return task(effort.begun())
    except IpmpsError as error:
        return error


def _budget(settings: Settings, options: Options, solves: int) -> float:
    seconds = options.get("time_limit")
    if seconds is None:
        usual = solves * (settings.time_limit or DEFAULT_TIME_LIMIT)
        return usual if options.get("work_limit") is None else NO_LIMIT
    if not seconds >= 0:
        raise InputError([Finding(f"The time limit is {seconds}.", "Give 0 seconds or more.")])
    return min(seconds, NO_LIMIT)


def _width(options: Options) -> int:
    """The standard executors keep their size to themselves, and others may not have one."""
    workers = options.get("workers")
    if workers is None:
        return getattr(options.get("executor"), "_max_workers", None) or _cores()
    if workers < 1:
        raise InputError([Finding(f"The number of workers is {workers}.", "Give 1 or more.")])
    return workers


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
