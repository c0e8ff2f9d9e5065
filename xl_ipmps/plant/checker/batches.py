"""Each process batch: its steps, their lengths and dates, and the components that they take."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from xl_ipmps.plant.checker.tasks import TOLERANCE, Task, differ, label, later, yields
from xl_ipmps.plant.checker.transfer import transfer_faults
from xl_ipmps.plant.orders import Pin, StepOfBatch, StepProgress
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.route import Route

Path = tuple[tuple[str, int], ...]


@dataclass
class Part:
    """The work on one product within a batch: the one that is sold, or a sub-assembly."""

    product: str
    tasks: list[Task] = field(default_factory=list)
    progress: list[StepProgress] = field(default_factory=list)
    pins: list[Pin] = field(default_factory=list)

    @property
    def size(self) -> int:
        """Its units, done or not."""
        if self.tasks:
            return self.tasks[0].operation.quantity + self.tasks[0].operation.done
        return max((row.done for row in self.progress), default=0)


@dataclass
class Batch:
    """`good` is the share of its material that ends up in good units."""

    order: str | None
    product: str
    parts: dict[tuple[str, Path], Part] = field(default_factory=dict)
    good: float = 1.0

    def part(self, product: str, used_in: Path = ()) -> Part:
        """That part, which is empty if the plan has nothing of it."""
        return self.parts.setdefault((product, used_in), Part(product))

    @property
    def size(self) -> int:
        """The units that it makes for sale."""
        return self.part(self.product).size

    @property
    def tasks(self) -> list[Task]:
        """All the work that is left."""
        return [task for part in self.parts.values() for task in part.tasks]


class Batches:
    """`faults` also notes what is `taken` from stock: by name, (clock minute, quantity)."""

    def __init__(self, problem: Problem, tasks: Sequence[Task]) -> None:
        self._problem = problem
        self.all: dict[tuple[str | None, str, int], Batch] = {}
        self.taken: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self.firm = {order.name for order in problem.orders if order.firm}
        for task in tasks:
            o = task.operation
            self._batch(o.order, o.made_for, o.batch).part(o.product, o.used_in).tasks.append(task)
        for row in (row for row in problem.progress if row.done or row.resource):
            self._part(row).progress.append(row)
        for pin in problem.pins:
            self._part(pin).pins.append(pin)

    def faults(self) -> Iterator[str]:
        """Every rule that one batch alone can break."""
        for batch in self.all.values():
            seen: set[int] = set()
            if batch.size != int(batch.size) or batch.size < 1:
                yield f"{batch.product} has a batch that is not a whole, positive number."
                continue
            yield from self._part_faults(batch, batch.part(batch.product), (), batch.size, seen)
            for task in batch.tasks:
                if id(task) not in seen:
                    yield f"{label(task.operation)} makes something that nothing takes."

    def _batch(self, order: str | None, product: str, number: int) -> Batch:
        if (key := (order, product, number)) not in self.all:
            self.all[key] = Batch(order, product)
        return self.all[key]

    def _part(self, row: StepOfBatch) -> Part:
        self.firm |= {row.order} if row.order else set()
        return self._batch(row.order, row.made_for, row.batch).part(row.product, row.used_in)

    def _route(self, batch: Batch, part: Part, used_in: Path) -> Route:
        """That of its work or, with none left, one on which all is done."""
        if part.tasks:
            return part.tasks[0].route
        routes = self._problem.product[part.product].routes
        if batch.order and not used_in:
            routes = self._problem.routes_of(self._problem.order[batch.order])
        done = {row.step for row in part.progress}
        named = [r for r in routes if all(row.route in (None, r.name) for row in part.progress)]
        return next((route for route in named if route.step.keys() == done), routes[0])

    def _part_faults(
        self, batch: Batch, part: Part, used_in: Path, size: int, seen: set[int]
    ) -> Iterator[str]:
        route, tasks = self._route(batch, part, used_in), {t.operation.step: t for t in part.tasks}
        done = {row.step: min(row.done, size) if used_in else row.done for row in part.progress}
        seen |= set(map(id, part.tasks))
        left = {number for number in route.step if done.get(number, 0) != size}
        mixed = any(task.route is not route for task in part.tasks)
        if mixed or tasks.keys() != left or len(tasks) != len(part.tasks):
            yield f"{part.product} does not have each step of its route exactly once."
            return
        product = self._problem.product[part.product]
        moving = size if batch.order and product.whole_orders else min(size, product.transfer_batch)
        for number, task in tasks.items():
            o, made = task.operation, done.get(number, 0)
            if (o.quantity, o.done, o.transfer_batch) != (size - made, made, moving):
                yield f"{label(o)} has the wrong quantity or transfer batch."
                continue
            feeders = [tasks[n] for n in route.step[number].after if n in tasks]
            yield from self._time_faults(batch, task, feeders)
            for feeder in feeders:
                yield from transfer_faults(feeder, task)
        yield from self._fixed_faults(part, tasks)
        if not used_in and any(step.scrap for step in route.steps):
            batch.good = min(yields(route).values())
        yield from self._component_faults(batch, part.product, route, tasks, used_in, seen)

    def _time_faults(self, batch: Batch, task: Task, feeders: Sequence[Task]) -> Iterator[str]:
        problem, hours, o = self._problem, self._problem.hours, task.operation
        if differ(task.hours.worked(task.ends), task.gone(o.quantity)):
            yield f"{label(o)} has the wrong duration."
        if o.clock and not self._agrees(task):
            yield f"{label(o)} has minutes and clock times that do not agree."
        sold = problem.product[batch.product]
        release = problem.order[batch.order].release if batch.order else sold.release
        if later(hours.clock(release or 0), task.starts):
            yield f"{label(o)} starts before minute {hours.minute(release or 0):g}."
        if later(hours.now, task.begins):
            yield f"{label(o)} begins before the plan does."
        if not batch.order and sold.due is not None and later(o.end, sold.due):
            yield f"{label(o)} ends after it is due."
        if later(task.hours.worked(task.ends), task.hours.worked(hours.horizon)):
            yield f"{label(o)} ends after the horizon."
        if not (o.wait >= -TOLERANCE and o.queued >= -TOLERANCE) or (
            self._is_plain(task, feeders) and _misreports(task, feeders, hours.minute(release or 0))
        ):
            yield f"{label(o)} reports the wrong waiting or queueing time."

    def _agrees(self, task: Task) -> bool:
        """The run starts in open time and ends in it, and the plan's minutes say the same."""
        o, hours, plant = task.operation, task.hours, self._problem.hours.plant
        ends = max(task.starts, hours.clock(hours.worked(task.ends), ending=True))
        found = (task.starts, task.ends, o.start, o.end)
        right = (hours.clock(task.first_minute), ends, *map(plant.worked, (task.starts, task.ends)))
        return not any(map(differ, found, right))

    def _is_plain(self, task: Task, feeders: Sequence[Task]) -> bool:
        """Whether the paper's two lags say all there is to say of its earliest start."""
        problem = self._problem
        if problem.bill or problem.progress or problem.pins or problem.now is not None:
            return False
        if problem.settings.start_late is not None:
            return False
        return not any(
            t.operation.clock or t.way.move_time or t.way.time_per_load or t.way.load_size
            for t in (task, *feeders)
        )

    def _fixed_faults(self, part: Part, tasks: Mapping[int, Task]) -> Iterator[str]:
        for row in (*part.progress, *part.pins):
            if (task := tasks.get(row.step)) is None:
                if part.tasks and row.step not in part.tasks[0].route.step:
                    yield f"{row.product} has left the route on which it is begun or pinned."
                continue
            o = task.operation
            asked = zip(
                (row.resource, row.unit, row.route), (o.resource, o.unit, o.route), strict=True
            )
            if any(wanted not in (None, found) for wanted, found in asked):
                yield f"{label(o)} is not where it is running or pinned."
            start = row.start if isinstance(row, Pin) else None
            if start is not None and differ(task.starts, self._problem.hours.clock(start)):
                yield f"{label(o)} does not start when it is pinned."

    def _component_faults(
        self,
        batch: Batch,
        product: str,
        route: Route,
        tasks: Mapping[int, Task],
        used_in: Path,
        seen: set[int],
    ) -> Iterator[str]:
        """What a step takes comes from a sub-assembly made before it, or else from stock."""
        needs: dict[tuple[int, str], float] = defaultdict(float)
        for row in self._problem.components.get(product, ()):
            at = (
                row.step
                if row.step in route.step
                else min(s.number for s in route.steps if not s.after)
            )
            needs[at or 0, row.component] += row.quantity / yields(route)[at or 0]
        for (number, name), each in needs.items():
            if (task := tasks.get(number)) is None or task.operation.done:
                continue
            needed = each * task.operation.quantity
            if name in self._problem.product and self._problem.product[name].steps:
                path = (*used_in, (product, number))
                part, needed = batch.part(name, path), math.ceil(needed - 1e-9 * (1 + needed))
                made = part.size if part.tasks else min(part.size, needed)
                if made > needed or (made < needed and batch.order not in self.firm):
                    yield f"{label(task.operation)} takes {needed} of {name}, not {made}."
                if any(later(t.ends + t.way.move_time, task.starts) for t in part.tasks):
                    yield f"{label(task.operation)} starts before its {name} is made."
                yield from self._part_faults(batch, part, path, made, seen) if made else ()
                needed -= made
            self.taken[name].append((task.starts, needed))


def _misreports(task: Task, feeders: Sequence[Task], release: float) -> bool:
    """Whether `wait` or `queued` differ from what equations 8 and 9 give."""
    o, own = task.operation, task.way.time_per_unit * task.stretch
    wait, earliest = 0.0, release
    for feeder in feeders:
        theirs = feeder.way.time_per_unit * feeder.stretch
        holds_back = max(0.0, (theirs - own) * (o.quantity - o.transfer_batch))
        wait = max(wait, holds_back)
        earliest = max(earliest, feeder.operation.start + theirs * o.transfer_batch + holds_back)
    return differ(o.wait, wait) or differ(o.queued + earliest, o.start)
