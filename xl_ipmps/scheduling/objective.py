"""What is best: the least lateness, then the most profit, then the earliest finish."""

from __future__ import annotations

import math
from typing import NamedTuple

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.records import SLACK
from xl_ipmps.scheduling.solution import Solution, placing
from xl_ipmps.scheduling.timing import overuse


class Score(NamedTuple):
    """A solution's measures in order of rank, each the lower the better.

    `fault` is the minutes by which it breaks limits, and 0 for a plan. `loss` is minus the profit.
    `finish` is the end of all work on the instance's axis, and `flow` the sum of the lines' ends.
    """

    fault: float
    lateness: float
    loss: float
    finish: float
    flow: float

    def beats(self, other: Score) -> bool:
        """Whether it is better by more than rounding."""
        for own, theirs in zip(self, other, strict=True):
            if not math.isclose(own, theirs, rel_tol=1e-11, abs_tol=2e-9):
                return own < theirs
        return False


WORST = Score(math.inf, math.inf, math.inf, math.inf, math.inf)


def score_of(instance: Instance, solution: Solution) -> Score:
    """Time `solution`, and judge it."""
    with instance.lock:
        return timed_score(instance, list(placing(instance, solution)))


def timed_score(instance: Instance, placed: list[int]) -> Score:
    """The score of the ops that have just been `placed` in the instance's shop."""
    shop = instance.shop
    fault = overuse(shop) + sum(shop.ops[v].fault for v in placed)
    fault += sum(op.left > 0 for op in shop.ops) - len(placed)
    money = [instance.base, *(job.gain * job.size for job in shop.jobs)]
    for line in shop.lines:
        jobs = shop.jobs[line.jobs : line.jobs_end]
        total = sum(job.size for job in jobs)
        fault += max(0.0, line.least - total, total - line.most) + total % line.lot
        begun = {job.batch: job.least for job in jobs if job.least}
        fault += sum(n > sum(j.size for j in jobs if j.batch == b) for b, n in begun.items())
        fault += line.strict * line.late
        money.append(-line.late_cost * line.late)
    return Score(
        fault=fault if fault > SLACK / 2 else 0.0,
        lateness=round(math.fsum(line.importance * line.late for line in shop.lines), 7) + 0.0,
        loss=0.0 - round(math.fsum(money), 9),
        finish=round(max((shop.ops[v].end for v in placed), default=0.0), 7),
        flow=round(math.fsum(line.finish for line in shop.lines), 6),
    )
