"""The plant's machines as queues, its hours as timelines, and each step as modes."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby, product
from typing import NamedTuple

from xl_ipmps.plant import timeline as hours_of
from xl_ipmps.plant.calendar import Moment
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.plant.route import Alternative, Route, Step
from xl_ipmps.scheduling.records import (
    ALWAYS,
    FORBIDDEN,
    NEVER,
    NO_CHANGEOVER,
    NO_MACHINE,
    NONE,
    Mode,
    Need,
    Queue,
    Shop,
    Span,
    Timeline,
)

_WHOLE_BATCH = 2.0**53
_MARKS = {None: NO_CHANGEOVER, math.inf: FORBIDDEN}


class Machine(NamedTuple):
    """One of a resource's identical machines, from 1."""

    resource: str
    unit: int = 1


class Axis:
    """The time that an instance counts in.

    Where all machines keep the same hours and nothing happens by the clock, that is the plan's
    minutes, and no solver meets a calendar. Otherwise it is `by_clock`.
    """

    def __init__(self, problem: Problem) -> None:
        self._hours = hours = problem.hours
        self._now = problem.now or 0
        events = (
            any(way.move_time or not way.holds_machine for way in problem.alternatives)
            or any(order.due is not None for order in problem.orders)
            or any(pin.start is not None for pin in problem.pins)
        )
        pauses = hours.plant is not hours_of.ALWAYS
        self.by_clock = not hours.timelines <= {hours.plant} or (pauses and events)

    @property
    def now(self) -> float:
        """The time before which nothing is planned."""
        return max(0.0, self.of(self._now))

    def of(self, moment: Moment, *, ending: bool = False) -> float:
        """A date, or one of the plan's minutes."""
        convert = self._hours.clock if self.by_clock else self._hours.minute
        return min(NEVER, convert(moment, ending=ending))

    def of_clock(self, clock: float) -> float:
        """A clock minute."""
        return min(NEVER, clock if self.by_clock else self._hours.plant.worked(clock))

    def minute(self, time: float) -> float:
        """A time on this axis in the plan's minutes."""
        return self._hours.plant.worked(time) if self.by_clock else time

    def clock(self, time: float, *, ending: bool = False) -> float:
        """A time on this axis in clock minutes."""
        return time if self.by_clock else self._hours.plant.clock(time, ending=ending)


class Machines:
    """Fills a shop's queues, timelines, modes, needs and changeovers.

    `uses` bounds how many units of each resource can be busy at once. `names` has each queue's
    machine, and `places` each mode's, which may be one that it does not hold.
    """

    def __init__(self, problem: Problem, shop: Shop, axis: Axis, uses: Mapping[str, int]) -> None:
        self._problem, self._shop, self._axis = problem, shop, axis
        self.names = [Machine("", 0)]
        self.places: list[Machine] = []
        self.queues: dict[str, range] = {}
        shop.queues.append(Queue())
        shop.timelines.append(Timeline())
        self._timelines = {hours_of.ALWAYS: ALWAYS}
        self._shared: dict[frozenset[Machine], tuple[int, float]] = {}
        self._modes: dict[tuple[str, int, int], range] = {}
        self._steps: dict[tuple[str, str, int], int] = {}
        self._add_queues(uses)
        changing = dict.fromkeys(row.resource for row in problem.changeovers)
        self._kinds = {name: self._changeovers(name) for name in changing}

    def modes(self, item: Product, route: Route, step: Step) -> range:
        """The modes of a step, in the order of its alternatives and then of their machines."""
        key = item.name, id(route), step.number
        if key not in self._modes:
            first = len(self._shop.modes)
            same = self._steps.setdefault((item.name, route.name, step.number), len(self._steps))
            for way in step.alternatives:
                stretch = (
                    route.started[step.number] / self._problem.resource[way.resource].efficiency
                )
                self._add_modes(item, way, same, stretch)
            self._modes[key] = range(first, len(self._shop.modes))
        return self._modes[key]

    def _add_queues(self, uses: Mapping[str, int]) -> None:
        problem, named = self._problem, defaultdict(set)
        for rows in (problem.downtime, problem.extra_hours, problem.progress, problem.pins):
            for row in rows:
                named[row.resource].add(row.unit or 0)
        for resource in problem.resources:
            name, first = resource.name, len(self.names)
            count = min(resource.count, max(1, uses.get(name, 0)) + max(named[name], default=0))
            self.names += [Machine(name, unit + 1) for unit in range(count)]
            limit = min(NEVER, problem.hours.budget(name))
            self._shop.queues.extend(Queue(self._axis.now, limit=limit) for _ in range(count))
            self.queues[name] = range(first, len(self.names))

    def _add_modes(self, item: Product, way: Alternative, step: int, stretch: float) -> None:
        shop = self._shop
        if not way.holds_machine:
            horizon = self._axis.of_clock(self._problem.hours.horizon)
            shop.modes.append(Mode(NO_MACHINE, step, move=way.move_time, deadline=horizon))
            self.places.append(Machine(way.resource))
            return
        time, load_time = way.time_per_unit * stretch, way.time_per_load * stretch
        load = float(way.load_size or (_WHOLE_BATCH if load_time else 0))
        if load == 1:
            time, load_time, load = time + load_time, 0.0, 0.0
        table, kinds, kind = NONE, 0, 0
        if way.resource in self._kinds:
            table, kinds, by_product = self._kinds[way.resource]
            kind = by_product[item.name]
        for queue in self.queues[way.resource]:
            machine = self.names[queue]
            for needs in self._crews(way, queue):
                held = [machine, *(self.names[n.first] for n in needs if not n.setup_only)]
                timeline, deadline = self._together(held)
                setup_timeline = self._together([machine, *(self.names[n.first] for n in needs)])[0]
                first = len(shop.needs)
                shop.needs.extend(needs)
                times = time, load_time, load, way.setup, way.move_time, deadline
                others = timeline, setup_timeline, first, len(shop.needs), table, kinds, kind
                shop.modes.append(Mode(queue, step, *times, *others))
                self.places.append(machine)

    def _crews(self, way: Alternative, own: int) -> Iterator[list[Need]]:
        """The other units to hold. A choice among units that keep different hours is a mode's."""
        names, hours = (*way.also_needs, *way.setup_needs), self._problem.hours
        for name, times in Counter((way.resource, *names)).items() if names else ():
            if times > (count := self._problem.resource[name].count):
                message = f"A step on {way.resource} needs {times} of {name}, which has {count}."
                raise InputError([Finding(message, f"Raise the Count of {name}.")])
        for pools in product(*map(self._pools, names)):
            needs = []
            for index, pool in enumerate(pools):
                rank, only = pools[: index + 1].count(pool), int(index >= len(way.also_needs))
                deadline = self._axis.of_clock(hours.deadline(*self.names[pool.start]))
                needs.append(Need(pool.start, pool.stop, rank, only, deadline))
            if all(n.rank + (n.first <= own < n.end) <= n.end - n.first for n in needs):
                yield needs

    def _pools(self, resource: str) -> list[range]:
        alike = groupby(self.queues[resource], lambda q: self._problem.hours.of(*self.names[q]))
        return [range((queues := list(group))[0], queues[-1] + 1) for _, group in alike]

    def _together(self, machines: list[Machine]) -> tuple[int, float]:
        """The timeline of all being open, and in its minutes the first of their deadlines."""
        if (key := frozenset(machines)) not in self._shared:
            problem, hours = self._problem, self._problem.hours
            shared = hours_of.Timeline.all_of(hours.of(*machine) for machine in machines)
            deadline = shared.worked(min(hours.deadline(*machine) for machine in machines))
            if not self._axis.by_clock and problem.until is None and shared.last == math.inf:
                deadline = min(problem.resource[name].capacity for name, _ in machines)  # exactly
            number = self._timeline(shared) if self._axis.by_clock else ALWAYS
            self._shared[key] = number, min(NEVER, deadline)
        return self._shared[key]

    def _timeline(self, hours: hours_of.Timeline) -> int:
        """One that closes for good reopens much later, so that work past its end has a time."""
        if hours not in self._timelines:
            spans, until, total = self._shop.spans, hours.repeats + hours_of.WEEK, hours.totals[-1]
            first = len(spans)
            spans += [Span(*span, n) for span, n in zip(hours.spans, hours.totals, strict=False)]
            by_clock, by_minute = len(hours.spans) / until, len(hours.spans) / (total or 1)
            if not hours.weekly:
                spans.append(Span(2 * until, NEVER, total))
                until = total = NEVER
            self._timelines[hours] = len(self._shop.timelines)
            self._shop.timelines.append(
                Timeline(first, len(spans), until, total, hours.weekly, by_clock, by_minute)
            )
        return self._timelines[hours]

    def _changeovers(self, resource: str) -> tuple[int, int, dict[str, int]]:
        """A square table between the kinds of product that `resource` treats alike."""
        problem, table = self._problem, self._shop.changeovers
        rows = (row for row in problem.changeovers if row.resource == resource)
        named = {name for row in rows for name in (row.previous, row.following)}
        keys = {
            p.name: tuple(name if name in named else None for name in (p.name, p.family))
            for p in problem.products
        }
        samples, offset = {keys[p.name]: p for p in problem.products}, len(table)
        for previous, following in product(samples.values(), repeat=2):
            minutes = problem.changeover(resource, previous, following)
            table.append(_MARKS.get(minutes, minutes or 0.0))
        kinds = {key: number for number, key in enumerate(samples)}
        return offset, len(kinds), {name: kinds[key] for name, key in keys.items()}
