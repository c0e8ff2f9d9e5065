"""Finite loading: order by order, each op goes into the first gap that holds it.

Unlike dispatching, it never lets work that can wait stand in the way of work that cannot.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import defaultdict

from xl_ipmps.scheduling.records import NO_MACHINE, Shop
from xl_ipmps.scheduling.timeline import worked
from xl_ipmps.scheduling.timing import arrive, start_at


def loaded(shop: Shop, urgency: float) -> list[tuple[int, int]]:
    """The ops that have units left, with their modes, in order of start.

    Orders go by due date, which each doubling of a weight brings forward by `urgency` minutes.
    Gaps know nothing of crews, materials and changeovers: timing the list will see to those.
    """

    def rank(j: int) -> float:
        line = shop.lines[shop.jobs[j].line]
        return line.due - urgency * math.log2(line.importance) if line.importance else math.inf

    booked: dict[tuple[int, int], tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
    starts = {}
    for j in sorted(range(len(shop.jobs)), key=rank):
        for v in range(shop.jobs[j].ops, shop.jobs[j].ops_end):
            op = shop.ops[v]
            if op.left > 0:
                modes = range(op.modes, op.modes_end)
                best = (
                    min(modes, key=lambda m: _fit(shop, v, m, booked)[0]) if modes[1:] else modes[0]
                )
                gap, mode = _fit(shop, v, best, booked)[1], shop.modes[best]
                begins, ends = booked[mode.queue, mode.timeline]
                if mode.queue != NO_MACHINE:
                    begins.insert(gap, op.head - mode.setup)
                    ends.insert(gap, op.head + op.duration)
                starts[v] = op.start
    return [(v, shop.ops[v].mode) for v in sorted(starts, key=starts.__getitem__)]


def _fit(
    shop: Shop, v: int, number: int, booked: dict[tuple[int, int], tuple[list[float], list[float]]]
) -> tuple[float, int]:
    """Time `v` in the first gap of a mode that holds it. Returns its end, and the gap's place."""
    op, mode = shop.ops[v], shop.modes[number]
    op.mode = number
    arrive(shop, v, 0.0)
    begins, ends = booked[mode.queue, mode.timeline]
    head = max(op.ready, worked(shop, mode.timeline, shop.queues[mode.queue].free)[0] + mode.setup)
    gap = bisect_right(ends, head - mode.setup)
    while gap < len(begins) and head + op.duration > begins[gap]:
        head, gap = max(head, ends[gap] + mode.setup), gap + 1
    start_at(shop, op, head)
    return op.end + mode.move, gap
