"""What the sheets say of an operation beyond its own fields."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime
from typing import cast

from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.route import Route
from xl_ipmps.plant.timeline import Timeline


def in_order(operations: Iterable[Operation]) -> list[Operation]:
    """Operations as the Schedule numbers them. Ties keep the plan's order, as in the checker."""
    return sorted(operations, key=lambda operation: (operation.start, operation.end))


def route_of(problem: Problem, operation: Operation) -> Route:
    """The route that its batch takes."""
    routes = problem.product[operation.product].routes
    if operation.order is not None and not operation.used_in:
        routes = problem.routes_of(problem.order[operation.order])
    return next(route for route in routes if route.name == operation.route)


def dates_of(problem: Problem, operation: Operation) -> list[datetime | None]:
    """When its set-up begins, its run starts, and it ends."""
    return [problem.hours.at(clock) for clock in problem.hours.clock_of(operation)]


def hours_of(problem: Problem, operation: Operation) -> Timeline:
    """When its machine and its crews are all open."""
    own = problem.hours.of(operation.resource, operation.unit)
    if not operation.needs:
        return own
    each = frozenset([own, *(problem.hours.of(*crew) for crew in operation.needs)])
    if each not in problem.derived:
        problem.derived[each] = Timeline.all_of(each)
    return cast(Timeline, problem.derived[each])


def run_minutes(problem: Problem, operation: Operation) -> float:
    """The minutes for which it works, without its set-up and its pauses."""
    if operation.clock is None:
        return round(operation.end - operation.start, 9)
    hours, (_, start, end) = hours_of(problem, operation), operation.clock
    return round(hours.worked(end) - hours.worked(start), 7)


def used_in_text(used_in: tuple[tuple[str, int], ...]) -> str | None:
    """What a sub-assembly goes into, from the product that is sold down: Bike step 20."""
    return " > ".join(f"{product} step {step}" for product, step in used_in) or None


def late_orders(plan: Plan) -> frozenset[str]:
    """The names of the orders that miss their Due."""
    return frozenset(delivery.order for delivery in plan.orders if delivery.late > 0)


def orders_late(plan: Plan) -> int:
    """How many orders end after their Due."""
    return len(late_orders(plan))


def orders_on_time(plan: Plan) -> int:
    """How many orders are taken and not late."""
    return sum(delivery.taken for delivery in plan.orders) - orders_late(plan)


def late_operations(plan: Plan) -> list[Operation]:
    """The work of late orders that ends after their Due, and always an order's last."""
    dues = {d.order: d.due or 0.0 for d in plan.orders if d.late > 0}
    own = [o for o in plan.operations if o.order in dues]
    last = {o.order: o for o in sorted(own, key=lambda o: o.end)}
    return [o for o in own if o.end > dues[o.order or ""] or o is last[o.order]]
