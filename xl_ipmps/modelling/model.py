"""`Model`: one method for each input table."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable
from dataclasses import replace
from datetime import date, datetime
from typing import Any, Unpack

from xl_ipmps import api
from xl_ipmps.modelling import routes
from xl_ipmps.modelling.arguments import plain_numbers, whole
from xl_ipmps.modelling.times import Days, Hours, When, dated, end_of, moment, working_week
from xl_ipmps.plant.calendar import DAY, Calendar, Moment, Period
from xl_ipmps.plant.orders import Order, Pin, StepProgress
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Changeover, Problem, Product, Resource, Settings
from xl_ipmps.plant.route import Alternative, Route, Step
from xl_ipmps.plant.scenario import Change, Scenario
from xl_ipmps.plant.supplies import Component, Material, Receipt

Names = str | Iterable[str]


class Model:
    """A plant under construction. What the same rows would mean on the sheets, they mean here.

    Things go by their names, which the methods return. A name must be added before it is used, and
    a fault raises ValueError. Durations are minutes. Dates, `shifts`, `working_days` and `holidays`
    need a `start`.
    """

    @plain_numbers
    def __init__(
        self,
        *,
        start: datetime | date | str | None = None,
        shifts: Hours | None = None,
        working_days: Days | None = None,
        holidays: date | str | Iterable[date | str] = (),
        horizon: When | None = None,
        now: When | None = None,
        operating_expense: float = 0.0,
        settings: Settings | None = None,
    ) -> None:
        week = working_week(shifts, working_days, Calendar.working_days)
        days = [holidays] if isinstance(holidays, date | str) else holidays
        days_off = tuple(dated(day).date() for day in days)
        if start is None and (week or days_off):
            raise ValueError("Shifts, working days and holidays need a start date.")
        self._calendar = (
            None if start is None else Calendar(dated(start), holidays=days_off, **week)
        )
        self.horizon, self.now = horizon, now
        self.operating_expense, self.settings = operating_expense, settings or Settings()
        self._resources: dict[str, Resource] = {}
        self._products: dict[str, dict[str, Any]] = {}
        self._orders: dict[str, Order] = {}
        self._materials: dict[str, Material] = {}
        self._routes: dict[str, dict[str, list[Step]]] = {}
        self._order_steps: dict[str, list[Step]] = {}
        self._rows: dict[str, list[Any]] = {}

    def __repr__(self) -> str:
        resources, products, orders = len(self._resources), len(self._products), len(self._orders)
        return f"<Model: resources {resources:,}, products {products:,}, orders {orders:,}>"

    @plain_numbers
    def add_resource(
        self,
        name: str,
        capacity: float | None = None,
        *,
        count: int = 1,
        shifts: Hours | None = None,
        working_days: Days | None = None,
        efficiency: float = 1.0,
    ) -> str:
        """`count` identical machines, people or tools. By default they keep the plant's hours."""
        _require_new("resource", name, self._resources)
        week = working_week(shifts, working_days, (self._calendar or Calendar).working_days)
        minutes = math.inf if capacity is None else capacity
        self._resources[name] = Resource(name, minutes, count, efficiency=efficiency, **week)
        return name

    @plain_numbers
    def add_product(
        self,
        name: str,
        price: float = 0.0,
        material_cost: float = 0.0,
        demand: float | None = None,
        transfer_batch: int | None = None,
        *,
        minimum: int = 0,
        lot_multiple: int = 1,
        batches: int = 1,
        release: When = 0.0,
        due: When | None = None,
        buy_price: float | None = None,
        on_hand: int = 0,
        family: str | None = None,
        demand_spread: float | None = None,
    ) -> str:
        """Something to make.

        No `demand` is no limit; but it is none where the plant has orders, or the product is a
        component, and `math.inf` is then no limit. With no `transfer_batch`, units for Demand move
        one by one, and an order moves whole.
        """
        _require_new("product", name, self._products)
        self._products[name] = {
            "price": price,
            "material_cost": material_cost,
            "demand": demand if demand in (None, math.inf) else whole("demand", demand or 0),
            "transfer_batch": 1 if transfer_batch is None else transfer_batch,
            "whole_orders": transfer_batch is None,
            "minimum": minimum,
            "lot_multiple": lot_multiple,
            "batches": batches,
            "release": self._moment(release),
            "due": None if due is None else self._moment(due),
            "buy_price": buy_price,
            "on_hand": on_hand,
            "family": family,
            "demand_spread": demand_spread,
        }
        return name

    @plain_numbers
    def add_step(
        self,
        product: str,
        resource: str,
        time_per_unit: float = 0.0,
        *,
        setup: float = 0.0,
        step: int | None = None,
        after: int | Iterable[int] | None = None,
        route: str = "",
        order: str | None = None,
        scrap: float = 0.0,
        move_time: float = 0.0,
        time_per_load: float = 0.0,
        load_size: int | None = None,
        also_needs: Names = (),
        setup_needs: Names = (),
        spread: float | None = None,
    ) -> int:
        """The next step of a product's `route`, or of one `order` alone. Returns its number.

        It follows the step before it, unless `after` lists its feeders: `after=()` is none. With
        the number of a `step` that is there, `resource` becomes an alternative for that step.
        """
        crews, setters = _names(also_needs), _names(setup_needs)
        _require("product", [product], self._products)
        _require("resource", [resource, *crews, *setters], self._resources)
        way = Alternative(
            resource,
            time_per_unit,
            setup,
            spread,
            move_time,
            time_per_load,
            load_size,
            crews,
            setters,
        )
        owner, key = self._routes.setdefault(product, {}), route
        if order is not None:
            if self._product_of(order) != product or route:
                raise ValueError(f"{order} is for {self._product_of(order)}, and has one route.")
            owner, key = self._order_steps, order
        owner[key], number = routes.with_step(owner.get(key, []), way, step, after, scrap)
        return number

    @plain_numbers
    def add_order(
        self,
        name: str,
        product: str,
        quantity: int,
        due: When | None = None,
        *,
        release: When | None = None,
        firm: bool = True,
        late_cost_per_day: float | None = None,
        importance: float = 1.0,
        price: float | None = None,
    ) -> str:
        """An order or, if it is not `firm`, a quote. A `due` date is the end of its last shift."""
        _require_new("order", name, self._orders)
        _require("product", [product], self._products)
        due, release = (None if when is None else self._moment(when) for when in (due, release))
        cost = None if late_cost_per_day is None else late_cost_per_day / DAY
        self._orders[name] = Order(
            name, product, quantity, due, release, firm, cost, importance, price
        )
        return name

    @plain_numbers
    def add_changeover(self, resource: str, previous: str, following: str, minutes: float) -> None:
        """The set-up between two products or families. `FORBIDDEN` minutes rule it out."""
        families = {product["family"] for product in self._products.values()}
        _require("resource", [resource], self._resources)
        _require("product or family", [previous, following], self._products.keys() | families)
        self._add("changeovers", Changeover(resource, previous, following, minutes))

    @plain_numbers
    def add_downtime(self, resource: str, begin: When, end: When, unit: int | None = None) -> None:
        """Close a resource, or its machine `unit`. An `end` with no time includes its day."""
        self._add("downtime", self._period(resource, begin, end, unit))

    @plain_numbers
    def add_extra_hours(
        self, resource: str, begin: When, end: When, unit: int | None = None
    ) -> None:
        """Open a resource, or its machine `unit`, outside its shifts."""
        self._add("extra_hours", self._period(resource, begin, end, unit))

    @plain_numbers
    def add_material(self, name: str, stock: float = 0.0) -> str:
        """Something that products take, of which there is `stock` at the start."""
        _require_new("material", name, self._materials)
        self._materials[name] = Material(name, stock)
        return name

    @plain_numbers
    def add_receipt(self, material: str, quantity: float, date: When) -> None:
        """More of a material, from `date` on."""
        _require("material", [material], self._materials, self._products)
        self._add("receipts", Receipt(material, quantity, self._moment(date)))

    @plain_numbers
    def add_component(
        self, product: str, component: str, quantity: float = 1.0, step: int | None = None
    ) -> None:
        """Each unit of `product` takes a material or another product, at `step` or at its first."""
        _require("product", [product], self._products)
        _require("material or product", [component], self._materials, self._products)
        self._add("bill", Component(product, component, quantity, step))

    @plain_numbers
    def add_progress(self, of: str, step: int, done: int = 0, resource: str | None = None) -> None:
        """`done` units `of` an order or a product have left `step`. It runs on `resource` now."""
        self._add("progress", StepProgress(**self._step_of(of, step, resource), done=done))

    @plain_numbers
    def add_pin(
        self, of: str, step: int, resource: str | None = None, start: When | None = None
    ) -> None:
        """Fix the `resource`, the `start`, or both, of a step `of` an order or a product."""
        begins = None if start is None else self._moment(start)
        self._add("pins", Pin(**self._step_of(of, step, resource), start=begins))

    def add_scenario(self, name: str, *changes: Change) -> None:
        """A what-if for the `scenarios` study."""
        self._add("scenarios", Scenario(name, changes))

    def problem(self) -> Problem:
        """The plant as it stands, for the studies, the checker or a workbook."""
        rows: dict[str, Any] = {table: tuple(found) for table, found in self._rows.items()}
        periods = {table: rows.pop(table, ()) for table in ("downtime", "extra_hours")}
        until, now = (
            None if when is None else self._moment(when) for when in (self.horizon, self.now)
        )
        resources = tuple(self._resources.values())
        site = Problem((), resources, self.operating_expense, calendar=self._calendar, **periods)
        parts = {row.component for row in rows.get("bill", ())}
        return replace(
            site,
            products=tuple(self._product(name, site, name in parts) for name in self._products),
            orders=tuple(
                replace(order, steps=routes.finished(self._order_steps.get(name, ())))
                for name, order in self._orders.items()
            ),
            materials=tuple(self._materials.values()),
            settings=self.settings,
            until=until,
            now=now,
            **rows,
        )

    def solve(self, *, start: Plan | None = None, **options: Unpack[api.SolveOptions]) -> Plan:
        """A checked plan. The options are those of `xl_ipmps.solve`."""
        return api.solve(self.problem(), start=start, **options)

    def _product(self, name: str, site: Problem, is_part: bool) -> Product:
        """`site` has the hours by which dates become the plan's minutes."""
        fields = dict(self._products[name])
        if fields["demand"] is None and (self._orders or is_part):
            fields["demand"] = fields["minimum"]
        fields["demand"] = None if fields["demand"] == math.inf else fields["demand"]
        fields["whole_orders"] &= bool(self._orders)
        fields["release"] = site.hours.minute(fields["release"])
        if fields["due"] is not None:
            fields["due"] = site.hours.minute(fields["due"], ending=True)
        found = [Route(key, routes.finished(s)) for key, s in self._routes.get(name, {}).items()]
        first, *others = found or [Route("", ())]
        return Product(
            name, steps=first.steps, route_name=first.name, other_routes=tuple(others), **fields
        )

    def _add(self, table: str, row: object) -> None:
        self._rows.setdefault(table, []).append(row)

    def _moment(self, when: When) -> Moment:
        found = moment(when)
        if isinstance(found, datetime) and self._calendar is None:
            raise ValueError(f"{when} is a date, so the model needs a start date.")
        return found

    def _period(self, resource: str, begin: When, end: When, unit: int | None) -> Period:
        _require("resource", [resource], self._resources)
        if unit is not None and not 1 <= unit <= self._resources[resource].count:
            raise ValueError(f"{resource} has no machine {unit}.")
        first: Any = self._moment(begin)
        last: Any = self._moment(end_of(end))
        if isinstance(first, datetime) != isinstance(last, datetime) or first >= last:
            raise ValueError(
                f"{resource}: give two dates or two minutes in order, not {begin} and {end}."
            )
        return Period(resource, first, last, unit)

    def _product_of(self, order: str) -> str:
        _require("order", [order], self._orders)
        return self._orders[order].product

    def _step_of(self, name: str, step: int, resource: str | None) -> dict[str, Any]:
        _require("order or product", [name], self._orders, self._products)
        _require("resource", _names(resource or ()), self._resources)
        order = name if name in self._orders else None
        product = name if order is None else self._product_of(order)
        return {"order": order, "product": product, "step": step, "resource": resource}


def _names(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _require(kind: str, names: Iterable[str], *known: Container[str]) -> None:
    for name in names:
        if not any(name in each for each in known):
            raise ValueError(f"The model has no {kind} {name!r}. Add it first.")


def _require_new(kind: str, name: str, known: Container[str]) -> None:
    if not isinstance(name, str) or not name.strip():
        raise ValueError(f"The name of a {kind} must be text, not {name!r}.")
    if name in known:
        raise ValueError(f"The model already has the {kind} {name!r}.")
