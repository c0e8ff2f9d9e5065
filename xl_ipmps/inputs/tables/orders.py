"""The Orders table, which may share its rows with Products or with Routing."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.naming import likeness
from xl_ipmps.inputs.layout.order_book import order_columns
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.limits import LARGEST_NUMBER
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.named_rows import name_of
from xl_ipmps.inputs.tables.order_terms import Terms, read_terms
from xl_ipmps.inputs.values.numbers import is_numeric, plain_number
from xl_ipmps.inputs.values.text import Unreadable, is_dash, name_key, quoted
from xl_ipmps.inputs.values.totals import RunningSum, is_just_total, says_total
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Step


@dataclass(frozen=True)
class Orders:
    """Every column by row. `product` is the column that names the products, if one does."""

    table: Table
    names: Mapping[int, str]
    product: Column | None
    quantities: Mapping[int, float]
    terms: Terms

    def build(self, row: int, product: str, steps: tuple[Step, ...]) -> Order:
        terms = self.terms
        return Order(
            self.names[row],
            product,
            int(self.quantities[row]),
            due=terms.dues.get(row),
            release=terms.releases.get(row),
            firm=terms.firm.get(row, True),
            late_cost=terms.late_costs.get(row),
            importance=terms.importances.get(row, 1.0),
            price=terms.prices.get(row),
            steps=steps,
        )


def name_columns(table: Table, known: set[str]) -> tuple[Column | None, Column | None]:
    """The columns of orders and of products. `known` has the keys of products named elsewhere."""
    orders = order_columns(table.header)
    orders = sorted(orders, key=lambda column: -len(set(table.values(column).values())))
    others = [column for column in table.candidates(v.PRODUCT) if column not in orders]

    def merit(column: Column) -> tuple[int, bool, bool]:
        met = len(known & set(map(name_key, set(table.values(column).values()))))
        return met, table.is_clear(column, v.PRODUCT), column.label.stem == v.PRODUCT.key

    product = max(others, key=merit, default=None)
    keys = [c for c in others if c is not product and c.label.key in ("id", "number", "reference")]
    order = next(iter(orders + keys), None)
    if order and product and not any(merit(product)):
        product = None
    return order, product


def read_orders(
    table: Table,
    order: Column | None,
    product: Column | None,
    steps: Mapping[int, int | None] | None,
    conventions: Conventions,
) -> Orders:
    """In a flat table, `steps` has the rows that are steps, with the row that names their order."""
    for field, column in ((v.ORDER, order), (v.PRODUCT, product)):
        if column:
            table.use(field, column)
    if steps is None:
        _skip_notes_and_totals(table, [column for column in (product, order) if column])
    elif key := order or product:
        _keep_first_rows(table, key, steps)
    table.refuse_if_over(len(table.rows))
    is_job = product in table.matches.get(v.ORDER, [])
    is_own = steps is None and not (is_job or _is_in_products(table))
    names = _names(table, order, product, is_own=is_own)
    quantities = amounts.counts(table, v.QUANTITY, conventions, 1, LARGEST_NUMBER)
    table.require(v.QUANTITY, quantities, "Enter how many to make, or clear the row.")
    if not table.column(v.QUANTITY):
        quantities = dict.fromkeys(table.rows, 1.0)
        table.log.note(table.header.corner, "There is no Quantity, so each order is one unit.")
    quantities = {row: quantities.get(row, math.nan) for row in table.rows}
    return Orders(table, names, product, quantities, read_terms(table, conventions))


def _is_in_products(table: Table) -> bool:
    return not likeness(table.page.name, v.ORDERS) and bool(likeness(table.page.name, v.PRODUCTS))


def _skip_notes_and_totals(table: Table, named: list[Column]) -> None:
    quantity = next(iter(table.candidates(v.QUANTITY)), None)
    if quantity is None:
        return
    total, skipped = RunningSum(), {}
    for row in table.rows:
        names = [x for column in named if (x := table.value(row, column)) is not None]
        count = table.value(row, quantity)
        filled = sum(table.value(row, column) is not None for column in table.header.columns)
        is_whole = len(names) == len(named) > 1
        if (
            not is_whole
            and any(map(says_total, names))
            and (len(named) > 1 or is_just_total(names[0]) or total.is_met_by(count))
        ) or (not names and total.is_met_by(count)):
            skipped[row] = "a total"
        elif not is_numeric(count) and filled == 1 and row in table.body.apart:
            skipped[row] = "a note"
        elif _is_in_products(table) and (
            count is None or is_dash(count) or plain_number(count) == 0
        ):
            skipped[row] = "no quantity"
        total.start_part() if skipped.get(row) == "a total" else total.add(count)
    for why in set(skipped.values()):
        table.skip([row for row, reason in skipped.items() if reason == why], why)


def _keep_first_rows(table: Table, key: Column, steps: Mapping[int, int | None]) -> None:
    """What an order says of itself may be repeated on each of its steps, and must then agree."""
    said = {c for f, found in table.matches.items() if f is not v.UNIT for c in found}
    said = {c for c in said if c in table.used or not c.label.fields(v.ROUTING)} - {key}
    first: dict[str, int] = {}
    for row, above in steps.items():
        if above is None or (name := table.value(above, key)) is None:
            continue
        earlier = first.setdefault(name_key(name), above)
        for column in said if row != earlier else ():
            value, wanted = table.value(row, column), table.value(earlier, column)
            if value is not None and value != wanted and name_key(value) != name_key(wanted or ""):
                why = f"which differs from {table.cell(earlier, column).address} for the same order"
                fault = Unreadable(why, "Make them agree, or fill in only the first.")
                table.log.unreadable(table.cell(row, column), column.label.text, value, fault)
    table.rows = sorted(first.values())


def _names(
    table: Table, order: Column | None, product: Column | None, *, is_own: bool
) -> dict[int, str]:
    """An order with no name is called after its row or, among products or steps, its product."""
    names = (
        table.parse(order, "Order", lambda x: "" if is_dash(x) else name_of(x), "") if order else {}
    )
    if product and not order and not is_own:
        names = table.parse(product, "Product", name_of, "")
        times = Counter(map(name_key, names.values()))
        names = {row: name for row, name in names.items() if times[name_key(name)] == 1}
    if len(set(map(name_key, names.values()))) < len(names):
        lines = table.read(v.ORDER_LINE, lambda column: table.parse(column, "Line", name_of, ""))
        names |= {row: f"{names[row]}/{line}" for row, line in lines.items() if names.get(row)}
    names = {row: names.get(row) or table.rows_text([row]).capitalize() for row in table.rows}
    first: dict[str, int] = {}
    for row, name in names.items():
        if order and (earlier := first.setdefault(name_key(name), row)) != row:
            place = table.cell(earlier, order).address
            why = f"which is already in {place} as {quoted(names[earlier])}"
            remedy = "Give each row a name of its own, or add a column Order line."
            table.fault(row, v.ORDER, why, remedy)
    return names
