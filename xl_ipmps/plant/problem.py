"""What a planner tells us about the plant. Times are the plan's minutes: see `hours`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from xl_ipmps.plant.calendar import Calendar, DayShifts, Moment, Period, Shifts
from xl_ipmps.plant.hours import Hours
from xl_ipmps.plant.orders import Order, Pin, StepOfBatch, StepProgress
from xl_ipmps.plant.route import Alternative, Route, Step
from xl_ipmps.plant.scenario import Scenario
from xl_ipmps.plant.supplies import Component, Material, Receipt
from xl_ipmps.plant.validation import at_least, known, unique

if TYPE_CHECKING:
    from xl_ipmps.plant.plan import Operation

__all__ = [
    "FORBIDDEN",
    "Alternative",
    "Changeover",
    "Problem",
    "Product",
    "Resource",
    "Settings",
    "Step",
]

FORBIDDEN = math.inf
"""The minutes of a changeover that may not happen."""


@dataclass(frozen=True)
class Resource:
    """`count` identical machines, people or tools.

    Each must finish once it has been open for `capacity` minutes or, where the plant has a
    horizon, may work that many. `shifts` (with `day_shifts`) and `working_days` replace the
    calendar's. `efficiency` divides run times.
    """

    name: str
    capacity: float = math.inf
    count: int = 1
    shifts: Shifts | None = None
    working_days: tuple[int, ...] | None = None
    day_shifts: DayShifts = ()
    efficiency: float = 1.0

    def __post_init__(self) -> None:
        at_least(0, self.name, capacity=0 if self.capacity == math.inf else self.capacity)
        at_least(1, self.name, count=self.count)
        at_least(1e-9, self.name, efficiency=self.efficiency)


@dataclass(frozen=True)
class Product:
    """Something to make. A `demand` of None means no limit.

    `minimum`, `lot_multiple`, `release` and `due` apply to what is made for Demand, over all
    process batches, and not to orders; stock that is sold counts towards the minimum.
    With `whole_orders`, an order ignores the transfer batch.
    `steps` are the route `route_name`; they may be empty if every order has a route of its own.
    """

    name: str
    price: float
    material_cost: float
    demand: int | None
    steps: tuple[Step, ...]
    transfer_batch: int = 1
    minimum: int = 0
    release: float = 0.0
    due: float | None = None
    lot_multiple: int = 1
    batches: int = 1
    buy_price: float | None = None
    family: str | None = None
    demand_spread: float | None = None
    on_hand: int = 0
    whole_orders: bool = False
    route_name: str = ""
    other_routes: tuple[Route, ...] = ()

    def __post_init__(self) -> None:
        name = self.name
        at_least(-math.inf, name, price=self.price, material_cost=self.material_cost)
        at_least(0, name, demand=self.demand, minimum=self.minimum, buy_price=self.buy_price)
        at_least(0, name, release=self.release, due=self.due, demand_spread=self.demand_spread)
        at_least(1, name, transfer_batch=self.transfer_batch, lot_multiple=self.lot_multiple)
        at_least(1, name, batches=self.batches)
        at_least(0, name, on_hand=self.on_hand)
        if not all(route.steps for route in self.routes) or (not self.steps and self.demand != 0):
            raise ValueError(f"{name} has no route.")
        unique(f"{name}: route", (route.name for route in self.routes))
        for route in self.routes:
            route.validate(name)
        if self.demand is None and self.buy_price is not None:
            raise ValueError(f"{name} has a buy price, so it needs a demand.")
        if self.demand is None and any(map(_takes_no_time, self.routes)):
            raise ValueError(f"{name} takes no time to make, so it needs a demand.")

    @cached_property
    def routes(self) -> tuple[Route, ...]:
        """Every way to make it."""
        return (Route(self.route_name, self.steps), *self.other_routes) if self.steps else ()

    @property
    def step(self) -> Mapping[int, Step]:
        """The first route's steps by number."""
        return self.routes[0].step if self.steps else {}

    @property
    def route(self) -> tuple[Step, ...]:
        """The first route's steps in an order in which each comes after all that feed it."""
        return self.routes[0].ordered if self.steps else ()

    @property
    def throughput(self) -> float:
        """What one unit that we make and sell earns."""
        return self.price - self.material_cost

    @property
    def resale_margin(self) -> float:
        """What one bought-in unit earns; 0 where buying is impossible or does not pay."""
        return 0.0 if self.buy_price is None else max(0.0, self.price - self.buy_price)

    @property
    def gain(self) -> float:
        """What making one more unit adds to profit, given that it may replace a bought one."""
        return self.throughput - self.resale_margin

    def bought(self, made: int) -> int:
        """Units bought in when `made` are made: all other demand, where that pays."""
        return (self.demand or 0) - made if self.resale_margin > 0 else 0


@dataclass(frozen=True)
class Changeover:
    """Minutes that replace the set-up when `following` runs directly after `previous`.

    Each side names a product or a family. With `FORBIDDEN` minutes it may not follow at all.
    """

    resource: str
    previous: str
    following: str
    minutes: float

    def __post_init__(self) -> None:
        at_least(0, self.resource, minutes=0 if self.minutes == FORBIDDEN else self.minutes)


@dataclass(frozen=True)
class Settings:
    """How the workbook asks to be solved. None leaves the choice to the caller.

    The spreads apply wherever a time or a demand has none of its own. `stability` weighs
    keeping the last plan's sequences once `Problem.now` is set: 0 is off, and 1 the default. The
    last plan stays as it is for `frozen` clock minutes from then. With `start_late`, jobs start as
    late as they can, less that many minutes of safety: without finishing later or, `until_due`,
    without passing an order's Due.
    """

    time_limit: float | None = None
    seed: int | None = None
    confidence: float | None = None
    time_spread: float | None = None
    demand_spread: float | None = None
    stability: float | None = None
    frozen: float | None = None
    start_late: float | None = None
    until_due: bool = False


@dataclass(frozen=True)
class Problem:
    """A plant for one period. Building an inconsistent one raises ValueError.

    `until` is the Horizon setting: all work ends by then, and capacities are budgets. No work is
    planned before `now`.
    """

    products: tuple[Product, ...]
    resources: tuple[Resource, ...]
    operating_expense: float = 0.0
    changeovers: tuple[Changeover, ...] = ()
    calendar: Calendar | None = None
    scenarios: tuple[Scenario, ...] = ()
    settings: Settings = Settings()
    orders: tuple[Order, ...] = ()
    until: Moment | None = None
    downtime: tuple[Period, ...] = ()
    extra_hours: tuple[Period, ...] = ()
    materials: tuple[Material, ...] = ()
    receipts: tuple[Receipt, ...] = ()
    bill: tuple[Component, ...] = ()
    now: Moment | None = None
    progress: tuple[StepProgress, ...] = ()
    pins: tuple[Pin, ...] = ()

    def __post_init__(self) -> None:
        at_least(-math.inf, "The plant", operating_expense=self.operating_expense)
        unique("Product", (product.name for product in self.products))
        unique("Resource", (resource.name for resource in self.resources))
        unique("Order", (order.name for order in self.orders))
        unique("Material", (material.name for material in self.materials))
        unique("Changeover", ((c.resource, c.previous, c.following) for c in self.changeovers))
        self._validate_names()
        for order in self.orders:
            if not self.routes_of(order):
                raise ValueError(f"{order.name} has no route, and nor has {order.product}.")
        if self.calendar is None and any(r.shifts or r.working_days for r in self.resources):
            raise ValueError("Shifts and working days need a calendar with a start date.")
        try:
            TopologicalSorter(
                {name: [c.component for c in rows] for name, rows in self.components.items()}
            ).prepare()
        except CycleError as circle:
            names = " takes ".join(reversed(circle.args[1]))
            raise ValueError(f"The bill of materials runs in a circle: {names}.") from None

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def derived(self) -> dict[object, object]:
        """Room for what other layers work out from this plant once. Copies do not share it."""
        return {}

    def _validate_names(self) -> None:
        steps = (*self.progress, *self.pins)
        used = [name for w in self.alternatives for name in (*w.also_needs, *w.setup_needs)]
        used += {way.resource for way in self.alternatives}
        known("resource", used, self.resource)
        for rows in (self.changeovers, self.downtime, self.extra_hours, steps):
            known("resource", (row.resource for row in rows), self.resource)
        for items in (self.orders, self.bill, steps):
            known("product", (row.product for row in items), self.product)
        known("order", (row.order for row in steps), self.order)
        stocked = {material.name for material in self.materials} | self.product.keys()
        known("material", (receipt.material for receipt in self.receipts), stocked)

    @cached_property
    def product(self) -> Mapping[str, Product]:
        """The products by name."""
        return {product.name: product for product in self.products}

    @cached_property
    def resource(self) -> Mapping[str, Resource]:
        """The resources by name."""
        return {resource.name: resource for resource in self.resources}

    @cached_property
    def order(self) -> Mapping[str, Order]:
        """The orders by name."""
        return {order.name: order for order in self.orders}

    @cached_property
    def components(self) -> Mapping[str, list[Component]]:
        """The bill of materials by product, for those that have one."""
        rows = defaultdict(list)
        for row in self.bill:
            rows[row.product].append(row)
        return dict(rows)

    @cached_property
    def alternatives(self) -> tuple[Alternative, ...]:
        """Those of every step of every route."""
        routes = [route.steps for product in self.products for route in product.routes]
        routes += [order.steps for order in self.orders]
        return tuple(way for steps in routes for step in steps for way in step.alternatives)

    def routes_of(self, order: Order) -> tuple[Route, ...]:
        """The routes among which `order` chooses."""
        return (order.route,) if order.route else self.product[order.product].routes

    def routes_for(self, step: StepOfBatch | Operation) -> tuple[Route, ...]:
        """The routes that `step` may be on. An order's own route is not its sub-assemblies'."""
        if step.order is None or step.used_in:
            return self.product[step.product].routes
        return self.routes_of(self.order[step.order])

    def wanted(self, step: StepOfBatch | Operation) -> int | None:
        """The units of the order or the Demand that `step` is for. None is no limit."""
        if step.order is None:
            return self.product[step.made_for].demand
        return self.order[step.order].quantity

    @cached_property
    def hours(self) -> Hours:
        """When each machine is open, and the conversions between dates and minutes."""
        return Hours(self)

    @cached_property
    def priced(self) -> bool:
        """Whether plans can differ in profit."""
        money = [(p.price, p.material_cost) for p in self.products]
        money += [(order.price or 0, order.late_cost or 0) for order in self.orders]
        return not self.products or any(map(any, money))

    @cached_property
    def horizon(self) -> float:
        """The last of the plan's minutes at which any resource may work. It may be infinite."""
        if self.until is not None:
            return self.hours.minute(self.until, ending=True)
        if self.hours.timelines <= {self.hours.plant}:
            return max((resource.capacity for resource in self.resources), default=0.0)
        last = max(self.hours.deadline(resource.name) for resource in self.resources)
        return self.hours.plant.worked(last)

    def profit(self, quantities: Mapping[str, int]) -> float:
        """Net profit of making `quantities` for Demand and buying in whatever else pays.

        It knows nothing of orders, stock or scrap.
        """
        earned = [-self.operating_expense]
        for product in self.products:
            made = quantities.get(product.name, 0)
            earned += [made * product.throughput, product.bought(made) * product.resale_margin]
        return round(math.fsum(earned), 9) + 0.0

    def setup(self, previous: Product | None, following: Product, way: Alternative) -> float:
        """Minutes that a machine is held before `following`, when it last ran `previous`.

        With no changeover, or on an unused machine, the step's set-up holds.
        """
        minutes = None if previous is None else self.changeover(way.resource, previous, following)
        return way.setup if minutes is None else minutes

    def changeover(self, resource: str, previous: Product, following: Product) -> float | None:
        """The minutes of the most specific changeover, if any applies.

        That is product to product, product to family, family to product, family to family.
        """
        minutes = self._changeover_minutes.get(resource, {})
        for source in (previous.name, previous.family):
            for target in (following.name, following.family):
                if (source, target) in minutes:
                    return minutes[source, target]
        return None

    @cached_property
    def shortest_changeover(self) -> Mapping[tuple[str, str | None], float]:
        """The fewest minutes of any changeover, by resource and the product or family it is to."""
        longest_first = sorted(self.changeovers, key=lambda c: -c.minutes)
        return {(c.resource, c.following): c.minutes for c in longest_first}

    @cached_property
    def _changeover_minutes(self) -> Mapping[str, Mapping[tuple[str | None, str | None], float]]:
        minutes: dict[str, dict[tuple[str | None, str | None], float]] = {}
        for c in self.changeovers:
            minutes.setdefault(c.resource, {})[c.previous, c.following] = c.minutes
        return minutes


def _takes_no_time(route: Route) -> bool:
    """Whether a batch on `route` can grow without taking longer."""
    return all(
        any(not (w.time_per_unit or (w.time_per_load and w.load_size)) for w in step.alternatives)
        for step in route.steps
    )
