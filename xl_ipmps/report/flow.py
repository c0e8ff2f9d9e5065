"""How long work stays in the shop, and how much of it is there at once."""

from __future__ import annotations

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem


class Flow(NamedTuple):
    """Means on the clock. A job is an order, or a process batch for Demand.

    Its `lead_time` runs from its first set-up or start to its last end. `jobs` and their `units`
    are in progress on average, between the first start of all and the last end.
    """

    lead_time: float
    jobs: float
    units: float


def flow(problem: Problem, plan: Plan) -> Flow | None:
    """None where there is no work."""
    jobs: dict[tuple[str | None, str, int], list[Operation]] = defaultdict(list)
    for o in plan.operations:
        jobs[o.order, o.made_for, 1 if o.order else o.batch].append(o)
    if not jobs:
        return None
    begins, ends, sizes = [], [], []
    for operations in jobs.values():
        clocks = list(map(problem.hours.clock_of, operations))
        begins.append(min(begin for begin, _, _ in clocks))
        ends.append(max(end for _, _, end in clocks))
        sizes.append(
            sum({o.batch: o.quantity + o.done for o in operations if not o.used_in}.values())
        )
    stays = [end - begin for begin, end in zip(begins, ends, strict=True)]
    span = max(ends) - min(begins) or 1.0
    units = sum(size * stay for size, stay in zip(sizes, stays, strict=True))
    return Flow(fmean(stays), sum(stays) / span, units / span)
