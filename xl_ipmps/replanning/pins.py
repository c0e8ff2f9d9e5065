"""Whether pins can hold, and the pins that keep the frozen hours as they are."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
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
from xl_ipmps.scheduling.pinned import AroundPins, is_fixed
from xl_ipmps.scheduling.records import NO_MACHINE, NONE, SLACK, restore, saved
from xl_ipmps.scheduling.solution import Solution, matched, solution_of
from xl_ipmps.scheduling.timing import overuse
from xl_ipmps.solvers.construction import within_limits

_MOST_TRIES = 30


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
        trial = _best_try(instance, sizes)
        missed = (v for v in trial.missed() if _key(instance, v) in pins)
        found = {v: _finding(instance, v, pins) for v in missed}
        if not (for_sure and found):
            return list(found.values())
        (at_best := _AtBest(instance, sizes)).run()
        return [found[v] for v in at_best.missed() if v in found and v not in at_best.unsure]


def stuck_steps(problem: Problem) -> set[StepKey]:
    """Running steps that wait for units which must first be made on a machine that waits too."""
    instance = instance_of(problem)
    with instance.lock:
        sizes = within_limits(instance.shop, [0.0] * len(instance.shop.jobs))
        order = [v for v, _ in AroundPins(instance, sizes, {}, {}).run()]
        firsts = {instance.shop.modes[instance.shop.ops[v].mode].queue: v for v in order[::-1]}
        running = (v for v in order if instance.shop.ops[v].running)
        held = {v: instance.shop.modes[instance.shop.ops[v].mode].queue for v in running}
        return {_key(instance, v) for v, q in held.items() if q != NO_MACHINE and firsts[q] != v}


def with_frozen(problem: Problem, last: Sequence[Operation]) -> Problem:
    """`problem` with a pin on each operation that the last plan starts within the frozen hours.

    One that can no longer start on time keeps its place and starts as soon as it can. If that is
    after the frozen hours it is free again. The planner's own pins come first.
    """
    instance = instance_of(problem)
    shop, until = instance.shop, problem.hours.now + (problem.settings.frozen or 0)
    starts = {
        v: instance.axis.of_clock(start) if start > 0 else start
        for v, operation in matched(instance, last)
        if (start := span_of(problem, operation)[0]) < until - SECOND
    }
    old = solution_of(instance, last)
    with instance.lock:
        for pins_first in (False, True):
            trial = _Freezing(instance, old, starts, instance.axis.of_clock(until), pins_first)
            kept = [v for v, _ in trial.run() if v in starts and not is_fixed(shop.ops[v])]
            if not trial.missed():
                return replace(problem, pins=(*problem.pins, *(_pin(instance, v) for v in kept)))
    return problem


def _best_try(instance: Instance, sizes: Sequence[float]) -> AroundPins:
    """The pins with just the steps before them, each on the machine that misses the least."""
    shop = instance.shop

    def tried(modes: Mapping[int, int]) -> tuple[float, AroundPins]:
        (trial := AroundPins(instance, sizes, {}, modes)).run()
        return sum(shop.ops[v].fault for v in trial.missed()), trial

    least, trial = tried(chosen := dict[int, int]())
    if not least:
        return trial
    jobs = {shop.ops[v].job for v in trial.missed()}
    own = (v for v in reversed(trial.placed) if shop.ops[v].job in jobs)
    choices = [(v, m) for v in own for m in trial.modes_of(v) if m != trial.placed[v]]
    for v, mode in choices[:_MOST_TRIES]:
        if (fault := tried(chosen | {v: mode})[0]) < least:
            least, chosen[v] = fault, mode
    return tried(chosen)[1]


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
    if pin.source == "Frozen":
        message = f"{named(pin)} is frozen at {wanted}, and no plan was found that keeps that."
        return Finding(message, "Shorten Frozen in Settings, or clear it.")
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
        return "work that a pin needs is in its way"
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


class _AtBest(AroundPins):
    """Only running and pinned ops keep others waiting, so that no plan can be earlier.

    An op is `unsure` where a choice of machine, route, crew or changeover might make it so.
    """

    def __init__(self, instance: Instance, sizes: Sequence[float]) -> None:
        super().__init__(instance, sizes, {}, {})
        self.unsure: set[int] = set()
        self._running = saved(self.shop.queues)

    def pin_in_the_way(self, v: int, mode: int) -> int | None:
        return None

    def time(self, v: int, mode: int) -> None:
        if not is_fixed(self.shop.ops[v]):
            restore(self.shop.queues, self._running)
        super().time(v, mode)

    def place(self, v: int, mode: int) -> bool:
        shop, op, before = self.shop, self.shop.ops[v], saved(self.shop.queues)
        line, own = shop.lines[shop.jobs[op.job].line], shop.modes[mode]
        choices = (
            line.jobs_end - line.jobs > 1,
            own.table != NONE or own.needs < own.needs_end,
            op.modes_end - op.modes > 1 and (is_fixed(op) or op.transfer_batch < op.units),
            any(feeder in self.unsure for feeder in self.feeders(v)),
        )
        if any(choices) and op.release <= op.latest + SLACK:
            self.unsure.add(v)
        self.time(v, mode)
        if not is_fixed(op) or op.fault or v in self.unsure:
            restore(shop.queues, before)
        elif op.running:
            self._running = saved(shop.queues)
        return True


class _Freezing(AroundPins):
    """Ops start no sooner than their old `starts`. One that cannot start by `until` is left out."""

    def __init__(
        self,
        instance: Instance,
        old: Solution,
        starts: Mapping[int, float],
        until: float,
        pins_first: bool,
    ) -> None:
        sizes = within_limits(instance.shop, old.sizes)
        super().__init__(instance, sizes, starts, dict(old.listed), pins_first=pins_first)
        self._starts, self._until = starts, until

    def time(self, v: int, mode: int) -> None:
        op = self.shop.ops[v]
        release = op.release
        op.release = release if is_fixed(op) else max(release, self._starts.get(v, 0.0))
        super().time(v, mode)
        op.release = release

    def place(self, v: int, mode: int) -> bool:
        before, op = saved(self.shop.queues), self.shop.ops[v]
        self.time(v, mode)
        if v in self.needed or not (op.fault or op.start >= self._until or overuse(self.shop)):
            return True
        restore(self.shop.queues, before)
        return False
