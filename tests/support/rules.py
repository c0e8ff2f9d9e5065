"""What a plant asks for and what a schedule is worth: the part that replay and brute force share.

It reads only the plant's raw fields, and shares no code with the solvers or the checker.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product as every_combination
from typing import NamedTuple

from tests.support.opening_hours import OpeningHours
from xl_ipmps.plant.plan import Delivery, Operation, Plan
from xl_ipmps.plant.route import Route

EPSILON = 2e-6


@dataclass(eq=False)
class Task:
    """One step of one batch. It waits for all of its `parts`, and `takes` materials."""

    order: str | None
    item: object
    batch: int
    used_in: tuple
    route: Route
    step: object
    size: int
    moving: int
    scrap_factor: float
    release: float
    due: float
    done: int = 0
    is_running: bool = False
    fixed: tuple = ()
    pinned_start: float | None = None
    is_last: bool = False
    feeders: list = field(default_factory=list)
    parts: list = field(default_factory=list)
    takes: Counter = field(default_factory=Counter)

    @cached_property
    def key(self):
        return self.order, self.item.name, self.batch, self.used_in, self.step.number

    @cached_property
    def left(self):
        return self.size - self.done

    def may_use(self, resource, unit):
        return all(f.resource in (None, resource) and f.unit in (None, unit) for f in self.fixed)

    def __str__(self):
        return f"{self.order or 'Demand'} {self.item.name} ({self.batch}) step {self.step.number}"


class Placed(NamedTuple):
    """A task on a machine, in clock minutes. `crew` and `setters` are (resource, unit)."""

    task: Task
    way: object
    unit: int
    crew: tuple
    setters: tuple
    setup: float
    begin: float
    start: float
    end: float

    @property
    def machines(self):
        """All that it holds to its end."""
        return ((self.way.resource, self.unit), *self.crew) if holds_machine(self.way) else ()


def holds_machine(way):
    return bool(way.time_per_unit or way.time_per_load or way.setup)


class Rules:
    def __init__(self, problem, days=40):
        self.problem, self.hours = problem, OpeningHours(problem, days)
        self.now = 0 if problem.now is None else max(0, self.hours.clock(problem.now))
        self.horizon = self._moment(problem.until, math.inf, ending=True)
        self.dues = {o.name: self._moment(o.due, math.inf, ending=True) for o in problem.orders}
        self.fixed = (*problem.progress, *problem.pins)
        begun = [row for row in problem.progress if row.done or row.resource]
        self.firm = {o.name for o in problem.orders if o.firm}
        self.firm |= {row.order for row in (*begun, *problem.pins)}
        self._changeovers = {
            (c.resource, c.previous, c.following): c.minutes for c in problem.changeovers
        }
        self._paces = {}
        self.stock = Counter({item.name: item.on_hand for item in problem.products})
        self.stock.update({material.name: material.stock for material in problem.materials})
        self.netted = {}
        for order in sorted(problem.orders, key=lambda order: self.dues[order.name]):
            if order.name in self.firm:
                item = problem.product[order.product]
                self._net(order, item, (), order.quantity, self.routes(order, item)[0])

    def routes(self, order, item):
        if order and order.steps:
            return [Route("", order.steps)]
        return [Route(item.route_name, item.steps), *item.other_routes] if item.steps else []

    def to_make(self, order):
        return order.quantity - self.netted.get((order.name, order.product, ()), 0)

    def sold_from_stock(self, item):
        """Finished stock that the firm orders leave is sold first against Demand."""
        left = min(item.on_hand, self.stock[item.name])
        return left if item.demand is None else min(left, item.demand)

    def least(self, item):
        """What is sold from stock counts towards the Minimum."""
        return item.minimum - self.sold_from_stock(item)

    def tasks(self, order, item, batch, size, route, used_in=(), route_of=None):
        """The steps of a batch and of its sub-assemblies. `route_of` chooses for those."""
        name, sold = order and order.name, self.problem.product[used_in[0][0]] if used_in else item
        release = self._moment(order.release if order else sold.release, 0)
        due = self._moment(None if order else sold.due, math.inf, ending=True)
        moving = size if order and item.whole_orders else min(size, item.transfer_batch)
        own, below = {}, []
        for step in route.steps:
            place = name, item, batch, used_in, route, step
            own[step.number] = Task(*place, size, moving, _scrap_factor(route, step), release, due)
        for task in own.values():
            task.feeders = [own[number] for number in task.step.after]
            task.is_last = not any(task.step.number in step.after for step in route.steps)
            self._fix(task)
            path = (*used_in, (item.name, task.step.number))
            for part, wanted in () if task.done else self._components(item, route, task.step, size):
                if not (made := self._made(part)):
                    task.takes[part] += wanted
                elif units := math.ceil(wanted - 1e-9) - self.netted.get((name, part, path), 0):
                    chosen = route_of(made, path) if route_of else self.routes(None, made)[0]
                    inner = self.tasks(order, made, batch, units, chosen, path, route_of)
                    task.parts += [t for t in inner if t.is_last and t.used_in == path]
                    below += inner
        return [*below, *own.values()]

    def pace(self, task, way):
        """The open minutes after the start at which each unit that is left begins, and leaves."""
        if (key := (task.left, task.scrap_factor, id(way))) not in self._paces:
            slower = task.scrap_factor / self.problem.resource[way.resource].efficiency
            load = (way.load_size or task.left) if way.time_per_load else 1
            begins, leaves, clock = [], [], 0
            for first in range(0, task.left, load):
                units = min(load, task.left - first)
                begins += [clock] * units
                clock = (first + units) * way.time_per_unit * slower
                clock += (first // load + 1) * way.time_per_load * slower
                leaves += [clock] * units
            self._paces[key] = begins, leaves
        return self._paces[key]

    def needed_by_unit(self, task, feeder, placed):
        """For each unit that is left, when enough have come from `feeder`, which is `placed`."""
        hours = self.hours.together(*placed.machines)
        first, leaves = hours.worked(placed.start), self.pace(feeder, placed.way)[1]
        for unit in range(task.done + 1, task.size + 1):
            needed = min(unit - 1 + task.moving, task.size) - feeder.done
            gone = max(placed.start, hours.end(first + leaves[needed - 1])) if needed > 0 else None
            yield 0 if gone is None else gone + placed.way.move_time

    def setup(self, last, task, way):
        """The minutes before `task` on a machine that has run `last`. Infinite if forbidden."""
        if task.is_running:
            return 0
        if last is None:
            return way.setup
        this, that = ((t.item.name, t.route.name, t.step.number) for t in (task, last))
        if task.order and this == that:
            return 0
        sides = ((t.item.name, t.item.family) for t in (last, task))
        keys = ((way.resource, *pair) for pair in every_combination(*sides))
        return next((self._changeovers[key] for key in keys if key in self._changeovers), way.setup)

    def deadline(self, resource, unit):
        capacity = self.problem.resource[resource].capacity
        if self.problem.until is not None or capacity == math.inf:
            return self.horizon
        return self.hours.together((resource, unit)).end(capacity)

    def budget(self, resource):
        return math.inf if self.problem.until is None else self.problem.resource[resource].capacity

    def in_stock_from(self, material, quantity):
        """The first clock minute by which so much has come in all."""
        receipts = [r for r in self.problem.receipts if r.material == material]
        total = 0
        dated = sorted((self.hours.clock(r.date), r.quantity) for r in receipts)
        for clock, more in [(0, self.stock[material]), *dated]:
            if (total := total + more) >= quantity - EPSILON:
                return clock
        return math.inf

    def made(self, tasks):
        """By (order, product), the size and the route of each batch that is for sale."""
        batches = {}
        for task in tasks:
            if not task.used_in:
                batches.setdefault((task.order, task.item.name), {})[task.batch] = task
        return {key: [(t.size, t.route) for t in found.values()] for key, found in batches.items()}

    def earnings(self, order, item, batches):
        """What an order that is taken, or a product's Demand, earns before late costs."""
        price = item.price if order is None or order.price is None else order.price
        made = sum(size for size, _ in batches)
        stock = order.quantity - made if order else self.sold_from_stock(item)
        material = sum(n * max(_scrap_factor(r, s) for s in r.steps) for n, r in batches) + stock
        bought = 0 if order else self.bought(item, made) * (price - (item.buy_price or 0))
        return (made + stock) * price - material * item.material_cost + bought

    def bought(self, item, made):
        pays = item.buy_price is not None and item.price > item.buy_price
        return item.demand - made - self.sold_from_stock(item) if pays else 0

    def penalty(self, name, finish):
        """The lateness and the late cost of an order. A quote that must not be late has no end."""
        order, late = self.problem.order[name], finish - self.dues[name]
        if late <= EPSILON:
            return 0, 0
        if order.late_cost is not None:
            return 0, late * order.late_cost
        return (late * order.importance if name in self.firm else math.inf), 0

    def plan(self, tasks, schedule):
        """The plan that does `tasks` as `schedule` says, with every figure worked out."""
        problem, made = self.problem, self.made(tasks)
        profit, quantities = -problem.operating_expense, dict.fromkeys(problem.product, 0)
        for (_, name), batches in made.items():
            quantities[name] += sum(size for size, _ in batches)
        deliveries = [self._delivery(order, made, schedule) for order in problem.orders]
        for order in (problem.order[d.order] for d in deliveries if d.taken):
            batches = made.get((order.name, order.product), [])
            profit += self.earnings(order, problem.product[order.product], batches)
        bought, late_cost = {}, sum(delivery.late_cost for delivery in deliveries)
        for item in problem.products:
            batches = made.get((None, item.name), [])
            profit += self.earnings(None, item, batches)
            bought[item.name] = self.bought(item, sum(size for size, _ in batches))
        late = [self.penalty(d.order, self.dues[d.order] + d.late)[0] for d in deliveries if d.late]
        by_task = {placed.task: placed for placed in schedule}
        return Plan(
            quantities,
            tuple(self._operation(placed, by_task) for placed in schedule),
            round(profit - late_cost, 9),
            round(profit - late_cost, 9),
            problem.operating_expense,
            bought,
            orders=tuple(deliveries),
            lateness=sum(late),
            late_cost=late_cost,
            priced=problem.priced,
            from_stock={p.name: n for p in problem.products if (n := self.sold_from_stock(p))},
        )

    def _delivery(self, order, made, schedule):
        known = order.name, order.product, order.quantity
        due = self.dues[order.name]
        dues = (
            {"due": self.hours.plant.worked(due), "due_at": self.hours.date(due)}
            if due < math.inf
            else {}
        )
        if order.name not in self.firm and (order.name, order.product) not in made:
            return Delivery(*known, False, **dues)
        last = (p for p in schedule if p.task.order == order.name and p.task.is_last)
        finish = max((placed.end + placed.way.move_time for placed in last), default=0)
        return Delivery(
            *known,
            True,
            self.hours.plant.worked(finish),
            late=max(0, finish - due),
            late_cost=self.penalty(order.name, finish)[1],
            finishes_at=self.hours.date(finish),
            from_stock=order.quantity - self.to_make(order),
            **dues,
        )

    def _operation(self, placed, by_task):
        """Waiting and queueing are by equations 8 and 9, which hold only with one calendar."""
        task, minute = placed.task, self.hours.plant.worked
        waits, arrivals = [0], [minute(task.release)]
        for feeder in filter(None, map(by_task.get, task.feeders)):
            theirs, own = ((minute(p.end) - minute(p.start)) / task.size for p in (feeder, placed))
            waits.append(max(0, theirs - own) * (task.size - task.moving))
            arrivals.append(minute(feeder.start) + theirs * task.moving + waits[-1])
        return Operation(
            *(task.item.name, task.step.number, placed.way.resource),
            *(minute(placed.start), minute(placed.end), max(waits), task.left, task.moving),
            queued=minute(placed.start) - max(arrivals),
            setup=placed.setup,
            batch=task.batch,
            unit=placed.unit,
            order=task.order,
            starts_at=self.hours.date(placed.start),
            ends_at=self.hours.date(placed.end),
            route=task.route.name,
            done=task.done,
            to_start=math.ceil(task.left * task.scrap_factor - 1e-9)
            if task.scrap_factor > 1
            else None,
            used_in=task.used_in,
            needs=placed.crew,
            setup_needs=placed.setters,
            clock=None if self.hours.is_plain else (placed.begin, placed.start, placed.end),
        )

    def _moment(self, moment, otherwise, ending=False):
        return otherwise if moment is None else self.hours.clock(moment, ending)

    def _made(self, name):
        item = self.problem.product.get(name)
        return item if item and item.steps else None

    def _components(self, item, route, step, size):
        """What the step takes that is not unlimited."""
        first = min(each.number for each in route.steps if not each.after)
        numbers, wanted = {each.number for each in route.steps}, Counter()
        for row in self.problem.bill:
            at = row.step if row.step in numbers else first
            if (row.product, at) == (item.name, step.number) and row.component in self.stock:
                wanted[row.component] += row.quantity * size * _scrap_factor(route, step)
        return wanted.items()

    def _net(self, order, item, path, wanted, route):
        taken = min(wanted, math.floor(self.stock[item.name]))
        self.stock[item.name] -= taken
        self.netted[order.name, item.name, path] = taken
        for step in route.steps:
            place = order.name, item.name, path, step.number
            rows = (r for r in self.problem.progress if r.done)
            if any((r.order, r.product, r.used_in, r.step) == place for r in rows):
                continue
            for name, units in self._components(item, route, step, wanted - taken):
                if part := self._made(name):
                    inner = (*path, (item.name, step.number))
                    self._net(
                        order, part, inner, math.ceil(units - 1e-9), self.routes(None, part)[0]
                    )

    def _fix(self, task):
        rows = [
            r for r in self.fixed if (r.order, r.product, r.batch, r.used_in, r.step) == task.key
        ]
        task.fixed = tuple(rows)
        for row in rows:
            if row in self.problem.progress:
                task.done, task.is_running = row.done, row.resource is not None
            elif row.start is not None:
                task.pinned_start = self.hours.clock(row.start)


def _scrap_factor(route, step):
    """The units to start at a step for each good one."""
    later = [_scrap_factor(route, other) for other in route.steps if step.number in other.after]
    return max(later, default=1) / (1 - step.scrap)
