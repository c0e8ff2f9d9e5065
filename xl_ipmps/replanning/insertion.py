"""One more order put into a plan as early as the others' slack allows."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from xl_ipmps.scheduling.backward import Latest, latest_starts
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.justification import left_justified, right_justified
from xl_ipmps.scheduling.records import NO_MACHINE, SLACK, Shop, restore, saved
from xl_ipmps.scheduling.solution import Solution, in_order
from xl_ipmps.scheduling.timeline import clock_at, worked
from xl_ipmps.scheduling.timing import place, resize, setup_after

_ROUNDS = 2
"""Of justification. A third has not been seen to gain."""


def insertions(
    instance: Instance, others: Solution, line: int, finishes: Sequence[float], until: float
) -> Iterator[Solution]:
    """`others` with `line` on each of its routes, from the least disturbed to the most.

    It goes behind all, then into the first gaps that fit, and then ahead of all that can wait. A
    gap fits if no line then passes its time in `finishes`. Materials, crews and changeovers may
    still make one do so, which the caller must check.
    """
    shop = instance.shop
    jobs = range(shop.lines[line].jobs, shop.lines[line].jobs_end)
    if not jobs:  # it all comes from stock
        yield others
    held = [0.0 if number == line else finish for number, finish in enumerate(finishes)]
    for j in (j for j in jobs if shop.jobs[j].batch == 1):
        with instance.lock:
            found = _with_job(instance, others, j, None)
        yield found
        sequences = others
        for number in range(1 + _ROUNDS):
            with instance.lock:
                if number:
                    justified = left_justified(instance, found) if number > 1 else others
                    justified = right_justified(instance, justified, held, until)
                    sequences = replace(justified, sizes=others.sizes)
                latest = latest_starts(instance, sequences, finishes, until)
                found = _with_job(instance, _by_latest_start(shop, sequences, latest), j, latest)
            yield found


def _by_latest_start(shop: Shop, solution: Solution, latest: Mapping[int, Latest]) -> Solution:
    listed = [(v, mode) for v, mode in solution.listed if v in latest]
    listed.sort(key=lambda each: latest[each[0]].starts)
    return replace(solution, listed=in_order(shop, listed, keep=False))


def _with_job(
    instance: Instance, solution: Solution, j: int, latest: Mapping[int, Latest] | None
) -> Solution:
    shop, sizes = instance.shop, list(solution.sizes)
    sizes[j] = shop.lines[shop.jobs[j].line].most
    instance.clear()
    for number, size in enumerate(sizes):
        resize(shop, number, size)
    waiting = deque(v for v in range(shop.jobs[j].ops, shop.jobs[j].ops_end) if shop.ops[v].left)
    queues: dict[int, deque[tuple[int, int]]] = defaultdict(deque)
    for v, mode in solution.listed:
        queues[shop.modes[mode].queue].append((v, mode))
    listed: list[tuple[int, int]] = []

    def put(v: int, mode: int) -> None:
        shop.ops[v].mode = mode
        place(shop, v)
        listed.append((v, mode))

    def end_in(v: int, mode: int) -> float | None:
        """When `v` would pass its work on, if the next op on that machine can wait so long."""
        op, own, before = shop.ops[v], shop.modes[mode], saved(shop.queues)
        op.mode = mode
        place(shop, v)
        restore(shop.queues, before)
        if own.queue != NO_MACHINE and queues[own.queue] and latest is not None:
            u, theirs = queues[own.queue][0]
            other, line = shop.ops[u], shop.modes[theirs].timeline
            other.mode = theirs
            setup = setup_after(shop, mode, other)
            starts = clock_at(shop, line, worked(shop, line, op.end)[0] + setup, False)[0]
            if op.fault or other.running or setup < 0 or starts > latest[u].starts + SLACK:
                return None
        return op.end + own.move + 1e9 * op.fault

    def put_what_fits() -> None:
        while waiting:
            op = shop.ops[waiting[0]]
            ends = {mode: end_in(waiting[0], mode) for mode in range(op.modes, op.modes_end)}
            fitting = [(end, mode) for mode, end in ends.items() if end is not None]
            if not fitting:
                return
            put(waiting.popleft(), min(fitting)[1])

    for v, mode in solution.listed:
        if latest is not None:
            put_what_fits()
        put(v, mode)
        queues[shop.modes[mode].queue].popleft()
    put_what_fits()
    return Solution(sizes, listed)
