"""What only the whole plant shows: orders and limits that can be read, but hang together badly."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.settings.entries import Entries
from xl_ipmps.inputs.settings.names import HORIZON
from xl_ipmps.inputs.settings.values import stated_unit
from xl_ipmps.inputs.tables.orders import Orders
from xl_ipmps.inputs.tables.plant import Plant
from xl_ipmps.inputs.tables.products import Products
from xl_ipmps.inputs.values.durations import is_bare
from xl_ipmps.inputs.values.text import header_key, listed, name_key, nearest, quoted
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Problem, Step

_MOST_COMPARED = 50  # each compares a name with all others


def check_order_book(problem: Problem, plant: Plant, entries: Entries) -> None:
    if plant.products and problem.until is None:
        _refuse_endless_demand(problem, plant.products)
    if plant.orders:
        _warn_of_terms(problem, plant.orders)
        _warn_of_misspelt_products(problem, plant, plant.orders)
    if not plant.resources:
        names = listed(map(quoted, problem.resource), 30)
        entries.log.note(None, f"With no Resources table, each of these is one machine: {names}.")
        _warn_of_twin_names(problem, entries)
    if entries.log.is_older:
        _warn_of_budgets(problem, entries)


def _refuse_endless_demand(problem: Problem, products: Products) -> None:
    def is_limited(step: Step) -> bool:
        return all(
            (way.time_per_unit or way.load_size)
            and any(
                problem.resource[n].capacity < math.inf for n in (way.resource, *way.also_needs)
            )
            for way in step.alternatives
        )

    for row, name in products.names.items():
        product = problem.product[name]
        is_endless = product.demand is None and product.due is None
        if is_endless and not all(any(map(is_limited, route.steps)) for route in product.routes):
            why = "and no Capacity or Horizon limits it, so there is no end to it"
            products.table.fault(row, v.DEMAND, why, "Enter a demand, or add the setting Horizon.")


def _warn_of_terms(problem: Problem, orders: Orders) -> None:
    table, clock = orders.table, problem.hours.clock

    def warn(field: Field, is_odd: Callable[[Order], object], message: str, remedy: str) -> None:
        rows = [row for row, name in orders.names.items() if is_odd(problem.order[name])]
        if rows:
            column = table.column(field) or next(iter(table.used))
            names = listed((quoted(orders.names[row]) for row in rows), 5)
            table.log.warn(table.cell(rows[0], column), message.format(names), remedy)

    def price(order: Order) -> float:
        return problem.product[order.product].price if order.price is None else order.price

    def is_backwards(order: Order) -> bool:
        if order.due is None or not order.release:
            return False
        return clock(order.due, ending=True) < clock(order.release)

    warn(v.RELEASE, is_backwards, "Release is after Due for {}.", "Check both.")
    message = "A quote is taken only if it pays, and there is no price for {}."
    warn(v.FIRM, lambda o: not (o.firm or price(o)), message, "Enter a Price, or make it firm.")
    if any(map(price, problem.orders)):
        priced = {name for row, name in orders.names.items() if row in orders.terms.prices}
        message = "There is no price for {}, so profit leaves out what it sells for."
        remedy = "Enter a Price, or 0 if it earns nothing."
        warn(v.PRICE, lambda o: o.firm and not price(o) and o.name not in priced, message, remedy)


def _warn_of_misspelt_products(problem: Problem, plant: Plant, orders: Orders) -> None:
    """With no Products table, a slip in the routing would give a step to a product of its own."""
    if plant.product_names.table != "Routing":
        return
    wanted = {name_key(order.product): order.product for order in problem.orders}
    taken = {name_key(row.component) for row in problem.bill}
    spare = [p for p in problem.products if name_key(p.name) not in wanted.keys() | taken]
    for product in sorted(spare, key=lambda p: len(p.steps))[:_MOST_COMPARED]:
        close = nearest(name_key(product.name), wanted, cutoff=0.75)
        if close and not product.step.keys() & problem.product[close].step.keys():
            orders.table.log.leave_out(
                None,
                f"Routing has steps for {quoted(product.name)}, which no order is for.",
                f"Did you mean {quoted(close)}? If not, list both in a Products table.",
            )


def _warn_of_twin_names(problem: Problem, entries: Entries) -> None:
    first: dict[str, str] = {}
    for name in problem.resource:
        if (twin := first.setdefault(header_key(name) or name, name)) != name:
            message = f"{quoted(twin)} and {quoted(name)} were read as two machines."
            entries.log.warn(None, message, "Spell them alike, or list both in a Resources table.")
        parts = re.split(r" ?[,;/|+&] ?| or ", name)
        if parts[1:] and any(part in problem.resource for part in parts):
            message = f"{quoted(name)} was read as one machine of its own."
            remedy = "For a choice, give each a row with the same Step. For both, use Also needs."
            entries.log.warn(None, message, remedy)


def _warn_of_budgets(problem: Problem, entries: Entries) -> None:
    """To the first release a Horizon was a note, so it may be in days or weeks."""
    longest = max((r.capacity for r in problem.resources if r.capacity < math.inf), default=0)
    bare = [e for e in entries.of(HORIZON) if is_bare(e.value) and not stated_unit(e).time]
    for entry in bare[:1] if problem.horizon < longest and isinstance(problem.until, float) else ():
        entries.log.warn(
            entry.cell,
            f"The Horizon ends all work at minute {problem.horizon:,g}, before a Capacity is used.",
            'If it is not in minutes, add its unit, as in "5 days".',
            entry.value,
        )
