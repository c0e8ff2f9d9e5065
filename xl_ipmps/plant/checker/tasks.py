"""A plan's operations, each beside what the plant says of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.route import Alternative, Route
from xl_ipmps.plant.timeline import ALWAYS, Timeline

TOLERANCE = 1e-6


def differ(found: float, expected: float) -> bool:
    """Whether two times are further apart than rounding explains."""
    return not math.isclose(found, expected, rel_tol=1e-14, abs_tol=TOLERANCE)


def later(moment: float, limit: float) -> bool:
    """Whether `moment` is past `limit` by more than rounding explains."""
    return moment > limit and differ(moment, limit)


def label(operation: Operation) -> str:
    """How a fault names an operation."""
    order = f" for {operation.order}" if operation.order else ""
    return f"{operation.product} step {operation.step}{order} on {operation.resource}"


def yields(route: Route) -> dict[int, float]:
    """By step, the share of the units started there that come out good at the end."""
    shares = {step.number: 1 - step.scrap for step in route.steps}
    for step in reversed(route.ordered) if any(step.scrap for step in route.steps) else ():
        for feeder in step.after:
            through = (1 - route.step[feeder].scrap) * shares[step.number]
            shares[feeder] = min(shares[feeder], through)
    return shares


@dataclass
class Task:
    """`begins` (the set-up), `starts` and `ends` are clock minutes; `hours` is when it can run."""

    operation: Operation
    route: Route
    way: Alternative
    hours: Timeline
    stretch: float
    begins: float
    starts: float
    ends: float

    @cached_property
    def first_minute(self) -> float:
        """Its start, in the open minutes of its `hours`."""
        return self.hours.worked(self.starts)

    def begun(self, unit: int) -> float:
        """The open minute at which the `unit`th of the units that are left begins."""
        load = self._load_size()
        return self.gone((unit - 1) // load * load)

    def gone(self, units: int) -> float:
        """The open minute at which the first `units` of those that are left have all gone."""
        loads = -(-units // self._load_size())
        inside = min(loads * self._load_size(), self.operation.quantity)
        work = loads * self.way.time_per_load + inside * self.way.time_per_unit
        return self.first_minute + work * self.stretch

    def _load_size(self) -> int:
        whole = self.operation.quantity if self.way.time_per_load else 1
        return self.way.load_size or whole or 1


class Reading:
    """`tasks`, unless there are `strangers`: unknown names, and times that are none."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem
        self._yields: dict[int, dict[int, float]] = {}
        self._shared: dict[tuple[tuple[str, int], ...], Timeline] = {}
        named = plan.quantities.keys() | plan.bought.keys() | plan.from_stock.keys()
        self.strangers = [f"{name} is not a product." for name in named - problem.product.keys()]
        self.tasks: list[Task] = []
        for operation in plan.operations:
            found = self._task(operation)
            if isinstance(found, Task):
                self.tasks.append(found)
            else:
                self.strangers.append(f"{label(operation)} {found}.")

    def _task(self, o: Operation) -> Task | str:
        problem, route = self._problem, self._route(o)
        way = route.step[o.step].on(o.resource) if route and o.step in route.step else None
        if route is None or way is None:
            return "is not in the routing"
        for name, unit in ((o.resource, o.unit), *o.needs, *o.setup_needs):
            if name not in problem.resource or not 1 <= unit <= problem.resource[name].count:
                return f"uses machine {unit}, which does not exist"
        if not math.isfinite(o.start + o.end + o.setup):
            return "has no valid times"
        if id(route) not in self._yields:
            self._yields[id(route)] = yields(route)
        stretch = 1 / (self._yields[id(route)][o.step] * problem.resource[o.resource].efficiency)
        held = ((o.resource, o.unit), *o.needs)
        if held not in self._shared:
            self._shared[held] = Timeline.all_of(problem.hours.of(*each) for each in held)
        hours = self._shared[held] if way.holds_machine else ALWAYS
        return Task(o, route, way, hours, stretch, *problem.hours.clock_of(o))

    def _route(self, o: Operation) -> Route | None:
        product, order = (
            self._problem.product.get(o.product),
            self._problem.order.get(o.order or ""),
        )
        if product is None or (o.order is not None and (not order or order.product != o.made_for)):
            return None
        routes = self._problem.routes_of(order) if order and not o.used_in else product.routes
        return next((route for route in routes if route.name == o.route), None)
