"""What one task of a study may spend. It travels with the task, to a thread or another machine."""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.solvers import engine, milp
from xl_ipmps.solvers.compiling import NOTE
from xl_ipmps.solvers.methods import USUALLY_PROVED
from xl_ipmps.solvers.milp.size import pairs
from xl_ipmps.solvers.progress import Progress
from xl_ipmps.solvers.run import Run
from xl_ipmps.studies.carry import best_of
from xl_ipmps.studies.options import Start

MOMENT = 0.01
"""Seconds given to a solve that must answer although the time is up."""
NODES = 500
PROOF_SHARE = 0.85


class Compiled(Protocol):
    """A module that has kernels."""

    def is_ready(self) -> bool: ...
    def prepare(self, run: Run) -> None: ...


@dataclass
class Line:
    """Between a study and its tasks. A task in another process gets a copy, and hears nothing.

    While a task has a `note` of a delay that is no part of solving, the study counts up `paused`.
    """

    stop: bool = False
    note: str = ""
    paused: float = 0.0

    def clock(self) -> float:
        """Seconds that count against the budget, from any origin."""
        return time.monotonic() - self.paused


@dataclass(frozen=True)
class Effort:
    """`seconds` from when the task begins, and the study's choices for `engine.solve`."""

    seconds: float
    seed: int
    choices: dict[str, Any]
    line: Line = field(default_factory=Line)
    began: float = 0.0

    @property
    def work_limit(self) -> int | None:
        """The work of each solve, where the study must end the same on every run."""
        limit: int | None = self.choices.get("work_limit")
        return limit

    @property
    def node_limit(self) -> int | None:
        """What stands in for the clock, under a work limit, in a small integer program."""
        return None if self.work_limit is None else NODES

    def begun(self) -> Effort:
        """The same effort with its clock started, on the machine that will spend it."""
        return replace(self, began=self.line.clock())

    def part(self, share: float) -> Effort:
        """An effort of `share` of what is left, from now."""
        return replace(self, seconds=self.left(share)).begun()

    def using(self, **choices: Any) -> Effort:
        """The same effort, with other choices for its solves."""
        return replace(self, choices=self.choices | choices)

    def left(self, share: float = 1.0) -> float:
        """`share` of the seconds that remain, and never quite none."""
        remaining = 0.0 if self.line.stop else self.began + self.seconds - self.line.clock()
        return max(MOMENT, remaining * share)

    def spent(self) -> bool:
        """Whether the task should return what it has."""
        return self.left() <= MOMENT

    def may_search(self) -> bool:
        """Whether the user's choices allow the search."""
        return self.choices.get("method") != "milp" and self.choices.get("formulation") != "paper"

    def prepare(self, kernels: Compiled) -> bool:
        """Compile `kernels` if this computer never has, off the clock as in a single solve.

        False if the study is stopped first. Compiling cannot be, so it has a thread of its own.
        """
        if kernels.is_ready():
            return True
        run, pool = Run(Problem((), ())), ThreadPoolExecutor(1, "ipmps-compile")
        job = pool.submit(kernels.prepare, run)
        pool.shutdown(wait=False)
        self.line.note = NOTE
        while not (self.line.stop or job.done()):
            wait([job], 0.05)
        self.line.note, run.stopped = "", True
        if job.done():
            job.result()
        return job.done()

    def solve(
        self, problem: Problem, start: Start | None, share: float = 1.0, **choices: Any
    ) -> Plan:
        """A checked plan for `problem` in `share` of the time that is left.

        Studies compare best plans, so none is held near the last one.
        """
        if problem.now is not None and problem.settings.stability != 0:
            problem = replace(problem, settings=replace(problem.settings, stability=0))
        try:
            return engine.solve(
                problem,
                time_limit=self.left(share),
                seed=self.seed,
                start=start,
                on_progress=self._hear,
                should_stop=lambda: self.line.stop,
                **self.choices | choices,
            )
        finally:
            self.line.note = ""

    def improve(self, problem: Problem, start: Plan, prove: bool, share: float = 1.0) -> Plan:
        """A short solve from a like plant's plan. With hope to `prove` it, the MILP goes first."""
        effort = self.part(share).using(warm=True)
        if not (prove and is_small(problem) and self.choices.get("method", "auto") == "auto"):
            return effort.solve(problem, start)
        plan = effort.solve(problem, start, PROOF_SHARE if self.may_search() else 1, method="milp")
        if plan.status == "optimal" or effort.spent():
            return plan
        return best_of(plan, effort.solve(problem, plan))

    def resized(self, problem: Problem, start: Plan) -> Plan | None:
        """Good quantities for much the same sequences, with no search; None if none are found."""
        exact = is_small(problem) or not self.may_search()
        method: engine.Method = "milp" if exact and milp.supports(problem) else "search"
        try:
            return engine.solve(
                problem, time_limit=0, seed=self.seed, method=method, start=start, warm=True
            )
        except NoPlanError:
            return None

    def _hear(self, progress: Progress) -> None:
        self.line.note = progress.note


def is_small(problem: Problem) -> bool:
    """Whether `problem` is one for the MILP."""
    return milp.supports(problem) and pairs(problem) <= USUALLY_PROVED
