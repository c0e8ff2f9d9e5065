"""Whether pins can hold, and the pins that keep the frozen hours as they are."""

from __future__ import annotations

import math
from bisect import insort
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from xl_ipmps.plant.errors import Finding
from xl_ipmps.plant.last_plan import SECOND, span_of
from xl_ipmps.plant.orders import Pin, StepKey
from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.replanning.contradictions import mentioned, named
from xl_ipmps.replanning.history import moment_at
from xl_ipmps.scheduling.instance import Instance, instance_of
from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, NONE, SLACK, restore, saved
from xl_ipmps.scheduling.solution import matched, solution_of
from xl_ipmps.scheduling.timing import overuse, place, resize, setup_after
from xl_ipmps.solvers.construction import within_limits

Wish = tuple[float, int]
"""The start and the mode that an op had in the last plan."""


def unheld_pins(problem: Problem, *, for_sure: bool) -> list[Finding]:
    """The pinned starts that are missed even with nothing else in the shop but what is running.

    Where the work before a pin can be done in several ways, only a solve can tell. Such a pin is
    left out where `for_sure`.
    """
    pins = {pin.key: pin for pin in problem.pins if pin.start is not None}
    if not pins:
        return []
    instance = instance_of(problem)
    with instance.lock:
        sizes = within_limits(instance.shop, [0.0] * len(instance.shop.jobs))
        missed = _Trial(instance, sizes, {}).missed
        found = {v: _finding(instance, v, pins) for v in missed}
        if for_sure and missed:
            missed = [v for v in _Trial(instance, sizes, {}, at_best=True).missed if v in found]
    return [found[v] for v in missed]


def with_frozen(problem: Problem, last: Sequence[Operation]) -> Problem:
    """`problem` with a pin on each operation that the last plan starts within the frozen hours.

    One that can no longer start on time keeps its place and starts as soon as it can. If that is
    after the frozen hours it is free again. The planner's own pins come first.
    """
    instance = instance_of(problem)
    shop, until = instance.shop, problem.hours.now + (problem.settings.frozen or 0)
    old = solution_of(instance, last)
    modes, sizes = dict(old.listed), within_limits(shop, old.sizes)
    wishes = {
        v: (instance.axis.of_clock(max(start, 0.0)), modes[v])
        for v, operation in matched(instance, last)
        if (start := span_of(problem, operation)[0]) < until - SECOND
        if not shop.ops[v].stock  # a pin would keep the stock from it
    }
    with instance.lock:
        limit = instance.axis.of_clock(until)
        trial = _Trial(instance, sizes, wishes, until=limit)
        if trial.missed:
            trial = _Trial(instance, sizes, wishes, until=limit, pins_first=True)
        kept = (v for v in trial.placed if v in wishes and shop.ops[v].latest >= NEVER)
        frozen = [_pin(instance, v) for v in kept if not shop.ops[v].running]
    return replace(problem, pins=(*problem.pins, *frozen)) if not trial.missed else problem


def _key(instance: Instance, v: int) -> StepKey:
    job, task = instance.shop.jobs[instance.shop.ops[v].job], instance.tasks[v]
    order = instance.sales[job.line].order
    return order.name if order else None, task.product, task.used_in, job.batch, task.step


def _pin(instance: Instance, v: int) -> Pin:
    op, (order, product, used_in, batch, step) = instance.shop.ops[v], _key(instance, v)
    resource, unit = instance.machines.places[op.mode]
    return Pin(
        product=product,
        step=step,
        order=order,
        resource=resource,
        unit=unit,
        batch=batch,
        route=instance.tasks[v].route,
        used_in=used_in,
        start=moment_at(instance.problem, instance.axis.clock(op.start)),
        source="Frozen",
    )


def _finding(instance: Instance, v: int, pins: Mapping[StepKey, Pin]) -> Finding:
    shop, problem = instance.shop, instance.problem
    op, pin = shop.ops[v], pins[_key(instance, v)]
    wanted = _when(problem, instance.axis.clock(op.latest))
    opening = f"{named(pin)} is pinned to start at {wanted}, but"
    if op.start <= op.latest + SLACK:
        message = f"{opening} it would then end after its Horizon, Capacity or Due."
        return Finding(message, "Pin it earlier, or clear the pin.", *pin.cell, wanted)
    earliest = _when(problem, instance.axis.clock(op.start), rounding_up=True)
    message = f"{opening} {_cause(instance, v, pins)}. The earliest start that holds is {earliest}."
    return Finding(message, "Enter that or a later start, or clear the pin.", *pin.cell, wanted)


def _cause(instance: Instance, v: int, pins: Mapping[StepKey, Pin]) -> str:
    shop, problem, op = instance.shop, instance.problem, instance.shop.ops[v]
    resource = instance.machines.places[op.mode].resource
    if instance.axis.clock(op.latest) < problem.hours.now:
        return "that is before Now"
    if op.cause in shop.links[op.feeders : op.consumers]:
        return f"step {instance.tasks[op.cause].step} cannot feed it by then"
    rows = {row.key: row for row in problem.progress if row.resource} | dict(pins)
    if op.cause != NONE and (other := rows.get(_key(instance, op.cause))):
        return f"{mentioned(other)} is in its way"
    if op.cause != NONE:
        return "the work that pins need is in its way"
    if op.release > op.latest:
        return "it is released later"
    if op.head > op.ready:
        return f"{resource} must first be set up"
    return f"{resource} is closed then" + " or a material is lacking" * (op.takes < op.takes_end)


def _when(problem: Problem, clock: float, *, rounding_up: bool = False) -> str:
    """A start as it can be typed back."""
    if problem.calendar is None:
        return f"minute {math.ceil(clock * 100 - 1e-6) / 100 if rounding_up else clock:.10g}"
    moment = problem.calendar.start + timedelta(minutes=clock)
    if rounding_up:
        moment += timedelta(minutes=1, microseconds=-20)
    return f"{moment:%Y-%m-%d %H:%M}"


class _Trial:
    """Times what is running, pinned or wished for, and the steps before a pin, and nothing else.

    No op takes a machine that a pin needs before it would be free again. A wish that cannot be met
    `until` then is dropped. `at_best`, only running and pinned ops keep others waiting, and a pin
    counts as missed only if there is no choice of machine, route or changeover to try.
    """

    def __init__(
        self,
        instance: Instance,
        sizes: Sequence[float],
        wishes: Mapping[int, Wish],
        *,
        until: float = NEVER,
        pins_first: bool = False,
        at_best: bool = False,
    ) -> None:
        self._shop = shop = instance.shop
        self._wishes, self._until, self._at_best = wishes, until, at_best
        self.placed: dict[int, None] = {}
        self.missed: list[int] = []
        self._unsure: set[int] = set()
        instance.clear()
        for j, size in enumerate(sizes):
            resize(shop, j, size)
        self._start = saved(shop.queues)
        self._needed = self._needed_by()
        self._rank = {v: wish[0] for v, wish in wishes.items() if shop.ops[v].left > 0}
        for v, time in self._needed.items():
            is_pressed = pins_first and shop.ops[v].latest >= NEVER
            self._rank[v] = time - 1e9 if is_pressed else min(time, self._rank.get(v, time))
        self._pinned: dict[int, list[int]] = defaultdict(list)
        for v in sorted(self._needed, key=lambda v: shop.ops[v].latest):
            op = shop.ops[v]
            if (op.running or op.latest < NEVER) and len(self._modes(v)) == 1:
                self._pinned[shop.modes[self._modes(v)[0]].queue].append(v)
        self._run()

    def _needed_by(self) -> dict[int, float]:
        """What is running or pinned, and all that feeds it, with the time by which it is needed."""
        shop, needed = self._shop, dict[int, float]()
        for v in reversed(range(len(shop.ops))):
            op = shop.ops[v]
            later = (needed.get(u, NEVER) for u in shop.links[op.consumers : op.links_end])
            if op.left > 0 and (time := min([-1e12 if op.running else op.latest, *later])) < NEVER:
                needed[v] = time
        return needed

    def _feeders(self, v: int) -> Iterator[int]:
        shop, op = self._shop, self._shop.ops[v]
        return (u for u in shop.links[op.feeders : op.consumers] if shop.ops[u].left > 0)

    def _modes(self, v: int) -> Sequence[int]:
        op = self._shop.ops[v]
        return [self._wishes[v][1]] if v in self._wishes else range(op.modes, op.modes_end)

    def _run(self) -> None:
        shop, rank = self._shop, self._rank
        ready = sorted((rank[v], v) for v in rank if not any(True for _ in self._feeders(v)))
        while ready:
            fitting = ((n, m) for n, (_, v) in enumerate(ready) if (m := self._mode(v)) is not None)
            index, mode = next(fitting, (0, None))
            v = ready.pop(index)[1]
            if self._place(v, self._best(v, self._modes(v)) if mode is None else mode):
                for u in set(shop.links[shop.ops[v].consumers : shop.ops[v].links_end]):
                    if u in rank and all(feeder in self.placed for feeder in self._feeders(u)):
                        insort(ready, (rank[u], u))

    def _time(self, v: int, mode: int) -> None:
        op = self._shop.ops[v]
        release, op.mode = op.release, mode
        if v in self._wishes and op.latest >= NEVER and not op.running:
            op.release = max(release, self._wishes[v][0])
        place(self._shop, v)
        op.release = release

    def _tried(self, v: int, mode: int) -> tuple[bool, float]:
        """Whether `v` would miss a limit in `mode`, and when it would pass its work on."""
        before, op = saved(self._shop.queues), self._shop.ops[v]
        self._time(v, mode)
        restore(self._shop.queues, before)
        return op.fault > 0, op.start if op.latest < NEVER else op.end + self._shop.modes[mode].move

    def _best(self, v: int, modes: Collection[int]) -> int:
        return min(modes, key=lambda mode: self._tried(v, mode))

    def _mode(self, v: int) -> int | None:
        """Its best mode of those in which it is in no pin's way."""
        if self._at_best:
            return self._best(v, self._modes(v))
        free = [mode for mode in self._modes(v) if not self._is_in_the_way(v, mode)]
        return self._best(v, free) if free else None

    def _is_in_the_way(self, v: int, mode: int) -> bool:
        shop, op = self._shop, self._shop.ops[v]
        queue = shop.modes[mode].queue
        first = next((u for u in self._pinned[queue] if u not in self.placed and u != v), None)
        if first is None or queue == NO_MACHINE or op.running:
            return False
        pin = shop.ops[first]
        is_missed = self._tried(v, mode)[0]
        if not is_missed and op.latest <= pin.latest and op.latest < NEVER and not pin.running:
            return False  # of two pins, the later one gives way
        pin.mode = self._modes(first)[0]
        is_late = op.end + max(0.0, setup_after(shop, mode, pin)) > pin.latest + SLACK
        return bool(pin.running) or (is_late and pin.latest > shop.queues[queue].free - SLACK)

    def _place(self, v: int, mode: int) -> bool:
        shop, op = self._shop, self._shop.ops[v]
        before, is_pinned = saved(shop.queues), op.latest < NEVER
        if self._at_best:
            self._note_choices(v, mode)
            if not is_pinned and not op.running:
                restore(shop.queues, self._start)
        self._time(v, mode)
        if v not in self._needed and (op.fault or op.start >= self._until or overuse(shop)):
            restore(shop.queues, before)
            return False
        if is_pinned and op.fault and v not in self._unsure:
            self.missed.append(v)
        if self._at_best and op.running:
            self._start = saved(shop.queues)
        elif self._at_best and (not is_pinned or op.fault or v in self._unsure):
            restore(shop.queues, before)
        self.placed[v] = None
        return True

    def _note_choices(self, v: int, mode: int) -> None:
        shop, op = self._shop, self._shop.ops[v]
        line, own = shop.lines[shop.jobs[op.job].line], shop.modes[mode]
        is_fixed = op.running or op.latest < NEVER
        choices = (
            line.jobs_end - line.jobs > 1,
            own.table != NONE or (own.needs < own.needs_end and not op.running),
            op.modes_end - op.modes > 1 and (is_fixed or op.transfer_batch < op.units),
            any(feeder in self._unsure for feeder in self._feeders(v)),
        )
        is_too_early = op.release > op.latest + SLACK
        if any(choices) and not is_too_early:
            self._unsure.add(v)
