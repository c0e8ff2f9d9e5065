"""The plan before this one, and its operations in a plant that may have changed since."""

from __future__ import annotations

import json
from dataclasses import dataclass
from datetime import datetime

from xl_ipmps.plant.orders import Pin, StepKey
from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.route import Route
from xl_ipmps.plant.timeline import Span

SECOND = 1 / 60
"""A plan's dates are rounded to this many minutes."""

# The Schedule's headers and marks, which one layer writes and another reads.
PIN, STATUS, RECORD = "Pin", "Status", "As planned"
DONE = "done"
PINNED, PINNED_RESOURCE, PINNED_START, IN_PINS = "x", "resource", "start", "in Pins"


@dataclass(frozen=True)
class LastPlan:
    """The work that was `left` and `finished`, and the `pins` that were marked on its Schedule.

    Of the pins in `moved`, the planner has changed the resource and left the start.
    """

    left: tuple[Operation, ...] = ()
    finished: tuple[Operation, ...] = ()
    pins: tuple[Pin, ...] = ()
    moved: frozenset[StepKey] = frozenset()


def span_of(problem: Problem, operation: Operation) -> Span:
    """The clock minutes of a run's start and end. They are negative before the Start date."""
    calendar, plant = problem.calendar, problem.hours.plant
    start = plant.clock(operation.start)
    end = max(start, plant.clock(operation.end, ending=True))
    if calendar is None or operation.starts_at is None or operation.ends_at is None:
        return start, end
    dated = calendar.clock(operation.starts_at), calendar.clock(operation.ends_at)
    # Minutes are more exact than dates, as long as they still mean the same.
    return (start, end) if abs(start - dated[0]) + abs(end - dated[1]) < 2 * SECOND else dated


def route_of(problem: Problem, operation: Operation) -> Route | None:
    """The route that an operation is on, unless the plant no longer has the operation."""
    item, sold = (problem.product.get(name) for name in (operation.product, operation.made_for))
    order = problem.order.get(operation.order or "")
    if not item or not sold or operation.batch > sold.batches:
        return None
    if operation.order is not None and (order is None or order.product != sold.name):
        return None
    routes = problem.routes_for(operation)
    found = next((route for route in routes if route.name == operation.route), None)
    found = found or (routes[0] if len(routes) == 1 else None)
    return found if found and operation.step in found.step else None


def move_time_of(problem: Problem, operation: Operation) -> float:
    """The clock minutes after an operation; 0 if the plant no longer has it on that resource."""
    route = route_of(problem, operation)
    way = route.step[operation.step].on(operation.resource) if route else None
    return way.move_time if way else 0.0


def record_of(o: Operation, number: int | None) -> str:
    """An operation as one cell of text. It has no `number` if it is finished.

    Workbooks keep these, so a new value may only go at the end.
    """
    dates = [moment and moment.isoformat() for moment in (o.starts_at, o.ends_at)]
    values = [number, o.product, o.step, o.resource, o.quantity, o.transfer_batch, o.start, o.end]
    others = [o.setup, o.unit, o.batch, *dates, o.order, o.done, int(o.running), o.route]
    held = [o.used_in, o.needs, o.setup_needs]
    return json.dumps([*values, *others, *held, o.worked], separators=(",", ":"))


def operation_of(record: str) -> tuple[Operation, int | None]:
    """The operation and the number in a record. Raises ValueError if it is damaged."""
    try:
        number, product, step, resource, quantity, moving, start, end, *rest = json.loads(record)
        setup, unit, batch, starts_at, ends_at, order, done, running, route, *held = rest
        used_in, needs, setup_needs = (tuple((str(a), int(b)) for a, b in x) for x in held[:3])
        (worked,) = held[3:4]
        numbers = (step, quantity, moving - 1, start, end, setup, unit - 1, batch - 1, done, worked)
        if not all(0 <= value < 1e16 for value in numbers):
            raise ValueError(record)
        operation = Operation(
            *(str(product), int(step), str(resource), start, end, 0.0, int(quantity), int(moving)),
            setup=setup,
            batch=int(batch),
            unit=int(unit),
            order=None if order is None else str(order),
            starts_at=datetime.fromisoformat(starts_at) if starts_at else None,
            ends_at=datetime.fromisoformat(ends_at) if ends_at else None,
            route=str(route),
            done=int(done),
            used_in=used_in,
            needs=needs,
            setup_needs=setup_needs,
            running=bool(running),
            worked=worked,
        )
        return operation, None if number is None else int(number)
    except (TypeError, OverflowError, RecursionError):
        raise ValueError(record) from None
