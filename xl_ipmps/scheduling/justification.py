"""Justification: each op in turn moves to the last, or the first, gap on its machine that holds it.

That changes sequences. Gaps know nothing of crews, materials and changeovers, so with those the
result may be worse than what it came from, or break a limit. The caller holds the instance's lock.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from xl_ipmps.plant.timeline import Span
from xl_ipmps.scheduling.backward import move_on
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.pinned import is_fixed
from xl_ipmps.scheduling.records import NO_MACHINE, SLACK, Shop
from xl_ipmps.scheduling.solution import Solution, in_order, placing
from xl_ipmps.scheduling.timeline import clock_at, worked
from xl_ipmps.scheduling.timing import arrive, setup_span, start_at


def right_justified(
    instance: Instance, solution: Solution, finishes: Sequence[float], until: float
) -> Solution:
    """Work that can wait goes behind work that cannot, as far as `finishes` and `until` allow."""
    shop = instance.shop

    def last_gap(v: int, booked: Sequence[Span]) -> float:
        op = shop.ops[v]
        was, timeline = op.head, shop.modes[op.mode].timeline
        move_on(shop, v, {}, {}, finishes[shop.jobs[op.job].line], until)
        head = op.head
        for begins, ends in reversed(booked[: bisect_left(booked, (op.end,))]):
            if worked(shop, timeline, ends)[0] <= head - op.setup + SLACK:
                break
            head = min(head, worked(shop, timeline, begins)[0] - op.duration)
        return max(was, head)

    by_end = sorted(placing(instance, solution), key=lambda v: shop.ops[v].end)
    return _moved(shop, solution, reversed(by_end), last_gap)


def left_justified(instance: Instance, solution: Solution) -> Solution:
    """Work that is ready fills the time in which its machine stands idle."""
    shop = instance.shop

    def first_gap(v: int, booked: Sequence[Span]) -> float:
        op = shop.ops[v]
        timeline = shop.modes[op.mode].timeline
        arrive(shop, v, 0.0)
        head = max(op.ready, worked(shop, timeline, instance.axis.now)[0] + op.setup)
        over = bisect_left(booked, clock_at(shop, timeline, head - op.setup, False)[:1])
        for begins, ends in booked[max(0, over - 1) :]:
            if worked(shop, timeline, begins)[0] >= head + op.duration - SLACK:
                break
            head = max(head, worked(shop, timeline, ends)[0] + op.setup)
        return min(op.head, head)

    by_start = sorted(placing(instance, solution), key=lambda v: shop.ops[v].start)
    return _moved(shop, solution, by_start, first_gap)


def _moved(
    shop: Shop, solution: Solution, ops: Iterable[int], gap: Callable[[int, Sequence[Span]], float]
) -> Solution:
    """`gap` gives an op's new head, among the spans that its machine is booked for so far."""
    booked: dict[int, list[Span]] = defaultdict(list)
    starts = {}
    for v in ops:
        op, queue = shop.ops[v], shop.modes[shop.ops[v].mode].queue
        if not is_fixed(op):
            start_at(shop, op, gap(v, booked[queue]))
        if queue != NO_MACHINE:
            insort(booked[queue], (0.0 if op.running else setup_span(shop, op)[0], op.end))
        starts[v] = op.start
    listed = [(v, mode) for v, mode in solution.listed if v in starts]
    listed.sort(key=lambda each: starts[each[0]])
    return replace(solution, listed=in_order(shop, listed, keep=False))
