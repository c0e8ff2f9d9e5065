"""Solutions that need no search: one dispatched by a rule, and an old plan made to fit again."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from heapq import heappop, heappush

from xl_ipmps.plant.last_plan import span_of
from xl_ipmps.plant.plan import Operation
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.pinned import AroundPins, is_fixed
from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, SLACK, Job, Line, Shop, restore, saved
from xl_ipmps.scheduling.solution import Solution, matched, placing, solution_of
from xl_ipmps.scheduling.timing import deliver, minutes_for, place, resize

_ARRIVES, _FREE = 0, 1


def dispatched(
    instance: Instance,
    sizes: Sequence[float] | None = None,
    allowance: float = 2.0,
) -> Solution:
    """Each machine that falls free takes the most urgent op that waits for it.

    An op is due `allowance` times the work that follows it before its order is. Without `sizes`,
    only what must be made is.
    """
    shop = instance.shop
    sizes = within_limits(shop, sizes or [0.0] * len(shop.jobs))
    with instance.lock:
        instance.clear()
        for j, size in enumerate(sizes):
            resize(shop, j, size)
        return Solution(sizes, _Dispatcher(shop, op_due_dates(shop, allowance)).listed())


def cut_to_fit(instance: Instance, sizes: Sequence[float], over: Callable[[], bool]) -> Solution:
    """`sizes` dispatched, all cut by about the least share that makes them fit, or until `over`."""
    best, low, high, share = dispatched(instance), 0.0, 1.0, 1.0
    while high - low > 0.01 and not over():
        # Each job rounds at a point of its own, or all would lose half a unit.
        cut = [math.floor(size * share + j * 0.618 % 1) for j, size in enumerate(sizes)]
        if score_of(instance, trial := dispatched(instance, cut)).fault:
            high = share
        else:
            best, low = trial, share
        share = (low + high) / 2 if low else max(high - 0.25, high / 2)
    return best


def filled(instance: Instance, solution: Solution, over: Callable[[], bool]) -> Solution:
    """`solution`, followed by as much as still fits of each line that it lacks, until `over`."""
    shop, sizes = instance.shop, list(solution.sizes)
    with instance.lock:
        listed = [(v, shop.ops[v].mode) for v in placing(instance, solution)]
        for line in _best_earners(shop):
            if over():
                break
            if not any(sizes[line.jobs : line.jobs_end]):
                sizes[line.jobs] = _largest_that_pays(shop, line)
                listed += _append(shop, line.jobs, sizes[line.jobs])
    return Solution(sizes, listed)


def carried_over(instance: Instance, operations: Iterable[Operation]) -> Solution:
    """A plan's sizes and sequences, as far as the plant allows them. It may break limits.

    What is running comes first, what is pinned at its time, and what is new as it falls due.
    """
    shop, old = instance.shop, solution_of(instance, operations := list(operations))
    sizes, modes = within_limits(shop, old.sizes), dict(old.listed)
    with instance.lock:
        starts = {v: shop.ops[v].start for v in placing(instance, replace(old, sizes=sizes))}
        if all(
            op.left == 0 or (v in starts and not is_fixed(shop.ops[v]))
            for v, op in enumerate(shop.ops)
        ):
            return Solution(sizes, [(v, modes[v]) for v in starts])
        if any(op.latest < NEVER for op in shop.ops):
            # Timed in its old place, a step that is pinned later would hold up its whole queue.
            planned = (
                (v, span_of(instance.problem, o)[0]) for v, o in matched(instance, operations)
            )
            starts = {v: instance.axis.of_clock(at) if at > 0 else at for v, at in planned}
        dues = op_due_dates(shop, 3.0)
        ranks = {
            v: starts.get(v, max(op.release, min(dues[v], NEVER / 2)))
            for v, op in enumerate(shop.ops)
        }
        for pins_first in (False, True):
            around = AroundPins(instance, sizes, ranks, modes, pins_first=pins_first)
            if (listed := around.run()) and not around.missed():
                break
    return Solution(sizes, listed)


def demand_sizes(instance: Instance, quantities: Mapping[str, int]) -> list[float]:
    """Sizes that make `quantities` of the products for Demand, each in its first batch."""
    sizes = [0.0] * len(instance.shop.jobs)
    for name, quantity in quantities.items():
        if quantity:
            sizes[instance.shop.lines[instance.line[None, name]].jobs] = float(quantity)
    return sizes


def within_limits(shop: Shop, sizes: Sequence[float]) -> list[float]:
    """`sizes`, changed as little as gives each line whole lots within its limits."""
    fitted = list(map(float, sizes))
    for line in shop.lines:
        jobs = range(line.jobs, line.jobs_end)
        used: dict[int, int] = {}
        for j in sorted(jobs, key=lambda j: -fitted[j]):
            is_first = used.setdefault(shop.jobs[j].batch, j) == j
            fitted[j] = max(fitted[j], shop.jobs[j].least) if is_first else 0.0
        total = sum(fitted[j] for j in jobs)
        excess = total - max(line.least, min(total, line.most) // line.lot * line.lot)
        for j in sorted(used.values(), key=lambda j: fitted[j] * (1 if excess > 0 else -1)):
            cut = min(excess, fitted[j] - shop.jobs[j].least)
            fitted[j], excess = fitted[j] - cut, excess - cut
    return fitted


def op_due_dates(shop: Shop, allowance: float) -> list[float]:
    """When each op should start. With no date, the more work follows it the sooner."""
    dues = [0.0] * len(shop.ops)
    for v in reversed(range(len(shop.ops))):
        op, line = shop.ops[v], shop.lines[shop.jobs[shop.ops[v].job].line]
        mode = shop.modes[_quickest(shop, v)]
        following = (dues[u] for u in shop.links[op.consumers : op.links_end])
        dated = line.due if line.importance or line.late_cost or line.strict else NEVER
        ends = min(1e15, dated, op.deadline, *following)
        dues[v] = ends - mode.move - allowance * (mode.setup + minutes_for(mode, op.left, op.left))
        if is_fixed(shop.ops[v]):
            dues[v] = -1e15 + (0.0 if op.running else op.latest)
    return dues


def _quickest(shop: Shop, v: int) -> int:
    op = shop.ops[v]
    if op.modes_end - op.modes == 1:
        return op.modes
    left = max(op.left, 1.0)
    return min(range(op.modes, op.modes_end), key=lambda m: minutes_for(shop.modes[m], left, left))


def _tried(shop: Shop, v: int, mode: int) -> tuple[float, float, int]:
    """The fault and the end of `v` in `mode`, which it is then left timed in but not holding."""
    op = shop.ops[v]
    op.mode, own = mode, shop.modes[mode]
    touched = [own.queue, *(take.queue for take in shop.takes[op.takes : op.takes_end])]
    for need in shop.needs[own.needs : own.needs_end]:
        touched += range(need.first, need.end)
    before = saved(queues := [shop.queues[q] for q in touched])
    place(shop, v)
    fault = op.fault + sum(max(0.0, queue.total - queue.limit - SLACK) for queue in queues)
    restore(queues, before)
    return fault, op.end + own.move, mode


def _best_mode(shop: Shop, v: int) -> int:
    """The one that ends first, of those that break the least."""
    op = shop.ops[v]
    if op.modes_end - op.modes == 1:
        return op.modes
    return min(_tried(shop, v, mode) for mode in range(op.modes, op.modes_end))[2]


class _Dispatcher:
    """A simulation of the shop, event by event. An op waits in the queues of all its modes."""

    def __init__(self, shop: Shop, dues: Sequence[float]) -> None:
        self._shop, self._dues = shop, dues
        self._events: list[tuple[float, int, int]] = []
        self._waiting: dict[int, list[tuple[float, int]]] = defaultdict(list)
        self._placed: dict[int, int] = {}
        self._fixed: dict[int, list[int]] = defaultdict(list)
        self._deferred: set[tuple[int, int]] = set()
        self._feeders = [0] * len(shop.ops)
        for v, op in enumerate(shop.ops):
            if op.left > 0:
                feeders = shop.links[op.feeders : op.consumers]
                self._feeders[v] = sum(shop.ops[u].left > 0 for u in feeders)
                if is_fixed(shop.ops[v]) and op.modes_end - op.modes == 1:
                    self._fixed[shop.modes[op.modes].queue].append(v)
                if not self._feeders[v]:
                    self._release(v)

    def listed(self) -> list[tuple[int, int]]:
        """Place every op, and return them in that order with their modes."""
        shop = self._shop
        while self._events:
            now, kind, subject = heappop(self._events)
            if kind == _FREE:
                self._serve(subject, now)
                continue
            op = shop.ops[subject]
            for queue in {shop.modes[mode].queue for mode in range(op.modes, op.modes_end)}:
                if not self._waiting[queue]:
                    heappush(self._events, (now, _FREE, queue))
                heappush(self._waiting[queue], (self._dues[subject], subject))
        return list(self._placed.items())

    def _release(self, v: int) -> None:
        """It joins the queues in time for its set-up."""
        shop, op = self._shop, self._shop.ops[v]
        arrives = op.release
        for feeder in map(shop.ops.__getitem__, shop.links[op.feeders : op.consumers]):
            if feeder.left > 0:
                share = (
                    min(1.0, op.transfer_batch / feeder.left) if feeder.parent == op.parent else 1
                )
                sent = feeder.start + share * (feeder.end - feeder.start)
                arrives = max(arrives, sent + shop.modes[feeder.mode].move)
        if op.takes < op.takes_end:
            arrives = max(arrives, self._supplied(v))
        heappush(
            self._events,
            (-1.0 if op.running else arrives - shop.modes[op.modes].setup, _ARRIVES, v),
        )

    def _supplied(self, v: int) -> float:
        shop, op, comes = self._shop, self._shop.ops[v], 0.0
        for take in shop.takes[op.takes : op.takes_end]:
            total = shop.queues[take.queue].total + take.per * op.left - SLACK
            receipts = shop.receipts[take.receipts : take.receipts_end]
            comes = max(comes, next((r for r in receipts if r.total >= total), receipts[-1]).time)
        return comes

    def _serve(self, queue: int, now: float) -> None:
        shop, waiting = self._shop, self._waiting[queue]
        while waiting and (
            queue == NO_MACHINE or shop.queues[queue].free <= max(now, 0.0) or now < 0
        ):
            v = heappop(waiting)[1]
            if v not in self._placed and not self._defers(v, mode := _best_mode(shop, v), now):
                self._place(v, mode)
        if waiting:
            heappush(self._events, (shop.queues[queue].free, _FREE, queue))

    def _defers(self, v: int, mode: int, now: float) -> bool:
        """Whether `v` comes back later, as it would be in the way of a pin or lacks a material."""
        shop, op = self._shop, self._shop.ops[v]
        until = self._supplied(v) - shop.modes[mode].setup if op.takes < op.takes_end else now
        for u in () if is_fixed(shop.ops[v]) else self._fixed[shop.modes[mode].queue]:
            if u not in self._placed and (v, u) not in self._deferred:
                _tried(shop, v, mode)
                pin = shop.ops[u]
                if pin.running or op.end + shop.modes[pin.modes].setup > pin.latest:
                    self._deferred.add((v, u))
                    until = max(until, now + 1, shop.ops[v].end if pin.running else pin.latest + 1)
        if until > now and not op.running:
            heappush(self._events, (until, _ARRIVES, v))
        return until > now and not op.running

    def _place(self, v: int, mode: int) -> None:
        shop, op = self._shop, self._shop.ops[v]
        op.mode = self._placed[v] = mode
        place(shop, v)
        for consumer in shop.links[op.consumers : op.links_end]:
            self._feeders[consumer] -= 1
            if not self._feeders[consumer] and shop.ops[consumer].left > 0:
                self._release(consumer)


def _best_earners(shop: Shop) -> list[Line]:
    """The lines that may pay, by what they earn for each minute of a scarce machine."""
    lines = [line for line in shop.lines if line.most and shop.jobs[line.jobs].gain > 0]
    asked: dict[int, float] = defaultdict(float)

    def minutes(line: Line) -> Iterable[tuple[int, float]]:
        job: Job = shop.jobs[line.jobs]
        for op in shop.ops[job.ops : job.ops_end]:
            mode = shop.modes[op.modes]
            share = minutes_for(mode, line.most, line.most) / (op.modes_end - op.modes)
            yield (
                mode.queue,
                share / max(1.0, min(mode.deadline, shop.queues[mode.queue].limit, 1e9)),
            )

    for line in lines:
        for queue, share in minutes(line):
            asked[queue] += share

    def cost(line: Line) -> float:
        scarce = sum(share * asked[queue] ** 2 for queue, share in minutes(line))
        return scarce / (line.most * shop.jobs[line.jobs].gain)

    return sorted(lines, key=cost)


def _largest_that_pays(shop: Shop, line: Line) -> float:
    """The largest size of the line's first job that fits behind all else and pays."""

    def fails(lots: int) -> bool:
        before = saved(touched)
        ops = [shop.ops[v] for v, _ in _append(shop, line.jobs, lots * line.lot)]
        deliver(shop, line)
        over = any(op.fault for op in ops) or any(q.total > q.limit + SLACK for q in touched)
        restore(touched, before)
        earned = shop.jobs[line.jobs].gain * lots * line.lot
        return over or line.late * line.strict > 0 or line.late * line.late_cost >= earned

    touched = [shop.queues[q] for q in _queues_of(shop, shop.jobs[line.jobs])]
    if fails(1):
        return 0.0
    return line.lot * bisect_left(range(1, math.floor(line.most / line.lot) + 1), True, key=fails)


def _queues_of(shop: Shop, job: Job) -> set[int]:
    queues = set()
    for op in shop.ops[job.ops : job.ops_end]:
        queues |= {take.queue for take in shop.takes[op.takes : op.takes_end]}
        for mode in shop.modes[op.modes : op.modes_end]:
            needs = shop.needs[mode.needs : mode.needs_end]
            queues |= {mode.queue, *(q for need in needs for q in range(need.first, need.end))}
    return queues


def _append(shop: Shop, j: int, size: float) -> list[tuple[int, int]]:
    resize(shop, j, size)
    listed = []
    for v in range(shop.jobs[j].ops, shop.jobs[j].ops_end):
        if shop.ops[v].left > 0:
            shop.ops[v].mode = _best_mode(shop, v)
            place(shop, v)
            listed.append((v, shop.ops[v].mode))
    return listed
