"""Dispatching: each machine that falls free takes the most urgent op that waits for it."""

from __future__ import annotations

import math
from collections import defaultdict
from heapq import heappop, heappush
from typing import NamedTuple

from xl_ipmps.scheduling.pinned import is_fixed
from xl_ipmps.scheduling.records import (
    FORBIDDEN,
    NEVER,
    NO_MACHINE,
    NONE,
    SLACK,
    Shop,
    restore,
    saved,
)
from xl_ipmps.scheduling.timeline import clock_at, worked
from xl_ipmps.scheduling.timing import arrive, crews_free, minutes_for, place, setup_after

_ARRIVES, _FREE = 0, 1
_UNDATED = 1e12
_LOOK_PAST = 4
"""So many ops that wait for a crew are passed over before the machine waits too."""


class Rule(NamedTuple):
    """Apparent tardiness cost (Vepsalainen and Morton, 1987), with work priced by scarcity.

    An op is due `allowance` times the work that follows before its order is. Its urgency is its
    order's weight for each minute of scarce work that is left, and falls with its slack, by a
    factor of e for each `look_ahead` average ops. With none, the earliest due goes first.
    `scarcity` is the power of a resource's load that prices its minutes.
    """

    allowance: float = 2.0
    look_ahead: float = 0.0
    scarcity: float = 0.0


RULES = (Rule(2, 2), Rule(1, 3), Rule(1, 2, 3), Rule(0.5), Rule(1.5, 1), Rule(0.5, 3))


def op_due_dates(shop: Shop, allowance: float) -> list[float]:
    """When each op should start. With no date, the more work follows it the sooner."""
    dues = [0.0] * len(shop.ops)
    for v in reversed(range(len(shop.ops))):
        op, line = shop.ops[v], shop.lines[shop.jobs[shop.ops[v].job].line]
        mode = shop.modes[_quickest(shop, v)]
        following = (dues[u] for u in shop.links[op.consumers : op.links_end])
        dated = line.due if line.importance or line.late_cost or line.strict else NEVER
        ends = min(_UNDATED, dated, op.deadline, *following) - mode.move
        work = allowance * (mode.setup + minutes_for(mode, op.left, op.left))
        dues[v] = ends - work
        if 0 < ends < _UNDATED / 2 and (minutes := worked(shop, mode.timeline, ends)[0]) > work:
            dues[v] = clock_at(shop, mode.timeline, minutes - work, False)[0]
        if is_fixed(op):
            dues[v] = -_UNDATED + (0.0 if op.running else op.latest)
    return dues


def _worth(shop: Shop, scarcity: float) -> tuple[list[float], float]:
    """The log of each op's weight for the scarce work that its job has left; and the mean op."""
    minutes, loads = [0.0] * len(shop.ops), [0.0] * len(shop.queues)
    held: list[list[tuple[int, float]]] = [[] for _ in shop.ops]
    last = max((line.due for line in shop.lines if line.due < NEVER), default=1.0)
    for v, op in enumerate(shop.ops):
        mode = shop.modes[_quickest(shop, v)]
        minutes[v] = (mode.setup + minutes_for(mode, op.left, op.left)) * (op.left > 0)
        needs = shop.needs[mode.needs : mode.needs_end]
        held[v] = [(mode.queue, minutes[v] / (op.modes_end - op.modes))]
        held[v] += [(n.first, minutes[v] / (n.end - n.first)) for n in needs if not n.setup_only]
        hours = max(1.0, worked(shop, mode.timeline, last)[0])
        held[v] = [(queue, share / hours) for queue, share in held[v]]
        for queue, share in held[v]:
            loads[queue] += share
    top, worth = max(loads) or 1.0, [0.0] * len(shop.ops)
    for job in shop.jobs:
        line, left = shop.lines[job.line], 1e-12
        weight = line.importance + line.strict + 1e-3 * line.late_cost + 1e-6
        for v in reversed(range(job.ops, job.ops_end)):
            left += sum(share * (loads[queue] / top) ** scarcity for queue, share in held[v])
            worth[v] = 1e3 if is_fixed(shop.ops[v]) else math.log(weight / left)
    return worth, sum(minutes) / max(1, sum(map(bool, minutes))) or 1.0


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


def best_mode(shop: Shop, v: int) -> int:
    """The one that ends first, of those that break the least."""
    op = shop.ops[v]
    if op.modes_end - op.modes == 1:
        return op.modes
    return min(_tried(shop, v, mode) for mode in range(op.modes, op.modes_end))[2]


class _Waiting:
    """One machine's queue. Slack lessens the urgency only of ops that are not yet due."""

    def __init__(self) -> None:
        self.early: list[tuple[float, int]] = []
        self.due: list[tuple[float, int]] = []

    def __bool__(self) -> bool:
        return bool(self.early or self.due)


class Dispatcher:
    """A simulation of the shop, event by event. An op waits in the queues of all its modes."""

    def __init__(self, shop: Shop, rule: Rule) -> None:
        self._shop, self._dues = shop, op_due_dates(shop, rule.allowance)
        self._worth, mean = _worth(shop, rule.scarcity)
        self._scale = rule.look_ahead * mean
        self._events: list[tuple[float, int, float, int]] = []
        self._waiting: dict[int, _Waiting] = defaultdict(_Waiting)
        self._called: dict[int, float] = {}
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
        while self._events or self._give_up_waiting():
            now, kind, _, subject = heappop(self._events)
            if kind == _FREE:
                if self._called.get(subject) == now:
                    del self._called[subject]
                    self._serve(subject, now)
                continue
            op = shop.ops[subject]
            for queue, timeline in {
                (m.queue, m.timeline) for m in shop.modes[op.modes : op.modes_end]
            }:
                self._wait(queue, subject)
                self._call(
                    queue,
                    self._opening(timeline, max(now, shop.queues[queue].free * bool(queue)))
                    if now >= 0
                    else now,
                )
        return list(self._placed.items())

    def _give_up_waiting(self) -> bool:
        """Where only forbidden changeovers are left, have one made. False if nothing is left."""
        queue = next((queue for queue, waiting in self._waiting.items() if waiting), None)
        if queue is not None:
            self._call(queue, self._shop.queues[queue].free)
        return queue is not None

    def _release(self, v: int) -> None:
        """It joins the queues in time for its set-up."""
        shop, op = self._shop, self._shop.ops[v]
        op.mode = _quickest(shop, v)
        arrive(shop, v, 0.0)
        arrives = clock_at(shop, shop.modes[op.mode].timeline, op.ready, False)[0]
        if op.takes < op.takes_end:
            arrives = max(arrives, self._supplied(v))
        arrives = -1.0 if op.running else max(0.0, arrives - shop.modes[op.mode].setup)
        heappush(self._events, (arrives, _ARRIVES, 0.0, v))

    def _supplied(self, v: int) -> float:
        shop, op, comes = self._shop, self._shop.ops[v], 0.0
        for take in shop.takes[op.takes : op.takes_end]:
            total = shop.queues[take.queue].total + take.per * op.left - SLACK
            receipts = shop.receipts[take.receipts : take.receipts_end]
            comes = max(comes, next((r for r in receipts if r.total >= total), receipts[-1]).time)
        return comes

    def _opening(self, timeline: int, time: float) -> float:
        minutes = worked(self._shop, timeline, time)[0]
        return max(time, clock_at(self._shop, timeline, minutes, False)[0])

    def _call(self, queue: int, time: float, rank: float = 0.0) -> None:
        """Have `queue` served at `time`, unless it will be sooner. Lower ranks go first."""
        if time < self._called.get(queue, math.inf):
            self._called[queue] = time
            heappush(self._events, (time, _FREE, rank, queue))

    def _wait(self, queue: int, v: int) -> None:
        heappush(self._waiting[queue].early, (self._dues[v] - self._scale * self._worth[v], v))

    def _most_urgent(self, queue: int, now: float) -> tuple[float, int]:
        """Take an op off the queue. Its rank is the time at which it would be as urgent if due."""
        early, due = self._waiting[queue].early, self._waiting[queue].due
        while self._scale and early and self._dues[v := early[0][1]] < now:
            heappop(early)
            heappush(due, (-self._scale * self._worth[v], v))
        if due and not (early and early[0][0] < now + due[0][0]):
            return now + due[0][0], heappop(due)[1]
        return heappop(early)

    def _serve(self, queue: int, now: float) -> None:
        shop, waiting = self._shop, self._waiting[queue]
        passed: list[tuple[float, float, int]] = []
        barred: list[int] = []
        while waiting and len(passed) < _LOOK_PAST:
            if queue != NO_MACHINE and shop.queues[queue].free > now >= 0:
                break
            rank, v = self._most_urgent(queue, now)
            if v in self._placed or self._defers(v, mode := best_mode(shop, v), now):
                continue
            if self._is_forbidden(v, mode) and (self._events or waiting):
                barred.append(v)
                continue
            crew = (
                NONE
                if is_fixed(shop.ops[v])
                else crews_free(shop, shop.modes[mode], shop.modes[mode].setup)
            )
            if crew != NONE and shop.queues[crew].free > now:
                passed.append((shop.queues[crew].free, rank, v))
            else:
                self._place(v, mode)
        goes_on = bool(waiting or passed) or (barred and shop.queues[queue].free > now)
        for v in (*barred, *(v for _, _, v in passed)):
            self._wait(queue, v)
        if goes_on:
            time, rank, _ = min(passed, default=(now, 0.0, 0))
            own = shop.queues[queue]
            timeline = shop.modes[own.mode].timeline if own.mode != NONE else 0
            self._call(queue, self._opening(timeline, max(time, own.free * bool(queue))), rank)

    def _is_forbidden(self, v: int, mode: int) -> bool:
        shop, op = self._shop, self._shop.ops[v]
        op.mode, queue = mode, shop.queues[shop.modes[mode].queue]
        return setup_after(shop, queue.mode, op) == FORBIDDEN and not is_fixed(op)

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
            heappush(self._events, (until, _ARRIVES, 0.0, v))
        return until > now and not op.running

    def _place(self, v: int, mode: int) -> None:
        shop, op = self._shop, self._shop.ops[v]
        op.mode = self._placed[v] = mode
        place(shop, v)
        for consumer in shop.links[op.consumers : op.links_end]:
            self._feeders[consumer] -= 1
            if not self._feeders[consumer] and shop.ops[consumer].left > 0:
                self._release(consumer)
