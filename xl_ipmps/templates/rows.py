"""A plant as the rows of its input tables. What goes without saying stays empty.

The rows read back as the same plant, to the 12 digits that the reader keeps. Left out is what only
a last plan can say: frozen pins, the route of a pin, and when units on the move arrive.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from typing import NamedTuple

from xl_ipmps.inputs.tables.run_times import share_of
from xl_ipmps.inputs.values.numbers import rounded
from xl_ipmps.inputs.values.week import days_text, shifts_text
from xl_ipmps.plant.calendar import DAY, Calendar, DayShifts, Moment, Period, Shifts
from xl_ipmps.plant.orders import Order, StepOfBatch
from xl_ipmps.plant.plan import FORMAT
from xl_ipmps.plant.problem import FORBIDDEN, Problem, Product, Resource, Step
from xl_ipmps.plant.scenario import OF_HOURS, Change
from xl_ipmps.templates.columns import SETTING_NOTES

_LIKE_A_DATE = 30_000  # more minutes could be taken for a date that has lost its format


class Share(NamedTuple):
    """A number to show as a percentage; with its sign where it is `added` to something."""

    value: float
    added: bool = False


Entry = str | float | datetime | Share | None
Row = dict[str, Entry]


def table_rows(problem: Problem) -> dict[str, list[Row]]:
    """The rows of each table by its name, each row by the names of its columns."""
    return {
        "Products": [_product(product, problem) for product in problem.products],
        "Resources": [_resource(resource, problem) for resource in problem.resources],
        "Routing": list(_routing(problem)),
        "Orders": list(map(_order, problem.orders)),
        "Settings": _settings(problem),
        "Changeovers": [
            {
                "Resource": c.resource,
                "From": c.previous,
                "To": c.following,
                "Minutes": "Forbidden" if c.minutes == FORBIDDEN else c.minutes,
            }
            for c in problem.changeovers
        ],
        "Scenarios": [
            {
                "Scenario": scenario.name,
                "Change": change.field.replace("_", " ").capitalize(),
                "Of": change.target,
                **_change(change),
            }
            for scenario in problem.scenarios
            for change in scenario.changes
        ],
        "Downtime": list(map(_period, problem.downtime)),
        "Extra hours": list(map(_period, problem.extra_hours)),
        "Materials": [{"Material": m.name, "Stock": m.stock} for m in problem.materials],
        "Receipts": [
            {"Material": r.material, "Quantity": r.quantity, "Date": _moment(r.date)}
            for r in problem.receipts
        ],
        "Bill of materials": [
            {"Product": c.product, "Component": c.component, "Quantity": c.quantity, "Step": c.step}
            for c in problem.bill
        ],
        "Progress": [_step_of_batch(row) | {"Done": row.done} for row in problem.progress],
        "Pins": [
            _step_of_batch(pin) | {"Start": _moment(pin.start)}
            for pin in problem.pins
            if pin.source != "Frozen"
        ],
    }


def _unless(default: float, value: float) -> float | None:
    return None if value == default else value


def _share(value: float | None) -> Share | None:
    return None if value is None else Share(value)


def _moment(moment: Moment | None) -> Entry:
    is_large = isinstance(moment, int | float) and moment > _LIKE_A_DATE
    return f"{moment:.12g} min" if is_large else moment


def _product(product: Product, problem: Problem) -> Row:
    def when(minute: float | None, ending: bool) -> Entry:
        date = problem.hours.moment(minute, ending=ending) if problem.calendar and minute else None
        is_exact = date and rounded(problem.hours.minute(date, ending=ending)) == minute
        return date if is_exact else _moment(minute)

    has_orders = bool(problem.orders)
    is_priced = problem.priced or not has_orders or any(p.demand != 0 for p in problem.products)
    is_whole = has_orders and product.whole_orders and product.transfer_batch == 1
    demand = (
        _unless(0, product.demand) if has_orders and product.demand is not None else product.demand
    )
    return {
        "Product": product.name,
        "Price": product.price if is_priced else None,
        "Material cost": product.material_cost if is_priced else None,
        "Demand": "unlimited" if product.demand is None else demand,
        "Transfer batch": None if is_whole else product.transfer_batch,
        "Minimum": _unless(0, product.minimum),
        "Lot multiple": _unless(1, product.lot_multiple),
        "Batches": _unless(1, product.batches),
        "Buy price": product.buy_price,
        "Release": when(_unless(0, product.release), ending=False),
        "Due": when(product.due, ending=True),
        "Family": product.family,
        "Demand spread": _share(product.demand_spread),
        "On hand": _unless(0, product.on_hand),
        "Orders move whole": "yes" if product.whole_orders and not is_whole else None,
    }


def _resource(resource: Resource, problem: Problem) -> Row:
    unlimited = None if problem.orders or problem.until is not None else "unlimited"
    days = resource.working_days
    worked = days or (problem.calendar.working_days if problem.calendar else ())
    return {
        "Resource": resource.name,
        "Capacity": resource.capacity if resource.capacity < math.inf else unlimited,
        "Count": _unless(1, resource.count),
        "Shifts": _hours(resource.shifts, resource.day_shifts, worked) if resource.shifts else None,
        "Working days": days_text(days) if days else None,
        "Efficiency": _share(_unless(1, resource.efficiency)),
    }


def _routing(problem: Problem) -> Iterator[Row]:
    for product in problem.products:
        for route in product.routes:
            name = route.name or ("-" if product.other_routes else None)
            yield from ({"Product": product.name, "Route": name} | r for r in _steps(route.steps))
    for order in problem.orders:
        for row in _steps(order.steps, order.quantity):
            yield {"Product": order.product, "Order": order.name} | row


def _steps(steps: Sequence[Step], quantity: int = 0) -> Iterator[Row]:
    """An order's time is a total where that is the round figure."""
    previous: tuple[int, ...] = ()
    for step in sorted(steps, key=lambda step: step.number):
        after = None if step.after == previous else "; ".join(map(str, step.after)) or "-"
        previous = (step.number,)
        for way in step.alternatives:
            each, total = way.time_per_unit, rounded(way.time_per_unit * quantity)
            is_total = quantity and rounded(each) != each == share_of(total, quantity)
            is_load = way.time_per_load or way.load_size
            yield {
                "Step": step.number,
                "Resource": way.resource,
                "Time per unit": None if is_total or (is_load and not each) else each,
                "Setup": _unless(0, way.setup),
                "After": after,
                "Time spread": _share(way.spread),
                "Total time": total if is_total else None,
                "Time per load": way.time_per_load if is_load else None,
                "Load size": way.load_size,
                "Move time": _unless(0, way.move_time),
                "Scrap": _share(_unless(0, step.scrap)),
                "Also needs": "; ".join(way.also_needs) or None,
                "Set-up needs": "; ".join(way.setup_needs) or None,
            }


def _order(order: Order) -> Row:
    return {
        "Order": order.name,
        "Product": order.product,
        "Quantity": order.quantity,
        "Due": _moment(order.due),
        "Release": _moment(order.release),
        "Firm": None if order.firm else "no",
        "Importance": _unless(1, order.importance),
        "Late cost": None if order.late_cost is None else rounded(order.late_cost * DAY),
        "Price": order.price,
    }


def _change(change: Change) -> Row:
    if change.field in OF_HOURS:
        return {"From": _moment(change.begin), "To": _moment(change.end)}
    return {"Value": Share(change.value, added=True) if change.relative else change.value}


def _period(period: Period) -> Row:
    """As a date cell, a To at midnight would mean all of that day."""
    end = period.end
    is_midnight = isinstance(end, datetime) and end.time() == time()
    return {
        "Resource": period.resource,
        "From": _moment(period.begin),
        "To": f"{end:%Y-%m-%d} 00:00" if is_midnight else _moment(end),
        "Which": period.unit,
    }


def _step_of_batch(row: StepOfBatch) -> Row:
    return {
        "Order": row.order,
        "Product": row.product if row.used_in or row.order is None else None,
        "Step": row.step,
        "Resource": row.resource,
        "Batch": _unless(1, row.batch),
        "Which": row.unit,
    }


def _settings(problem: Problem) -> list[Row]:
    settings = problem.settings
    start_late = "until due" if settings.until_due else "yes"
    values: Row = {
        "Operating expense": problem.operating_expense,
        "Time limit": settings.time_limit,
        "Seed": settings.seed,
        "Confidence": _share(settings.confidence),
        "Time spread": _share(settings.time_spread),
        "Demand spread": _share(settings.demand_spread),
        "Horizon": _moment(problem.until),
        "Now": _moment(problem.now),
        "Stability": settings.stability,
        "Frozen": None if settings.frozen is None else f"{settings.frozen:.12g} min",
        "Start late": None if settings.start_late is None else start_late,
        "Safety buffer": settings.start_late or None,
        "Format": FORMAT,
    }
    if problem.calendar:
        values |= _calendar(problem.calendar)
    return [
        {"Setting": name, "Value": values.get(name), "Notes": note}
        for name, note in SETTING_NOTES.items()
    ]


def _calendar(calendar: Calendar) -> Row:
    days_off = [day.isoformat() for day in calendar.holidays]
    days_off += [f"{a:%Y-%m-%d %H:%M} to {b:%Y-%m-%d %H:%M}" for a, b in calendar.closed]
    return {
        "Start date": calendar.start,
        "Working days": days_text(calendar.working_days),
        "Shifts": _hours(calendar.shifts, calendar.day_shifts, calendar.working_days),
        "Holidays": ", ".join(days_off) or None,
    }


def _hours(shifts: Shifts, day_shifts: DayShifts, worked: Sequence[int]) -> str:
    others = (f"{days_text([day])} {shifts_text(own)}" for day, own in day_shifts if day in worked)
    return "; ".join([shifts_text(shifts), *others])
