"""What every study can be told, and what it tells while it runs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Literal, TypedDict

from xl_ipmps.plant.plan import Formulation, Operation, Plan

BAR_WIDTH = 20
Start = Plan | Sequence[Operation]


@dataclass(frozen=True)
class StudyProgress:
    """`share` of the study is done; `done` of `total` solves of the present `stage`."""

    seconds: float
    share: float
    stage: str
    done: int
    total: int

    def __str__(self) -> str:
        bar = "#" * round(self.share * BAR_WIDTH)
        count = f", {self.done} of {self.total}" if self.total > 1 else ""
        return f"[{bar:.<{BAR_WIDTH}}] {self.share:4.0%}  {self.seconds:.0f} s  {self.stage}{count}"


class Options(TypedDict, total=False):
    """The options of `solve`, for a whole study.

    `time_limit` is the one budget of all solves together; `work_limit` is each solve's own.
    `workers` solves run at once, on `executor` or else on threads. The callbacks run on the
    caller's thread.
    """

    time_limit: float | None
    seed: int | None
    method: Literal["auto", "milp", "search"]
    formulation: Formulation
    work_limit: int | None
    start: Start | None
    executor: Executor | None
    workers: int | None
    on_progress: Callable[[StudyProgress], None] | None
    should_stop: Callable[[], bool] | None
