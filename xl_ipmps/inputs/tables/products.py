"""The Products table."""

from __future__ import annotations

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.limits import MOST_BATCHES
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.amounts import NOT_GIVEN
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.moments import moments
from xl_ipmps.inputs.tables.named_rows import name_of
from xl_ipmps.inputs.tables.prices import prices_and_costs
from xl_ipmps.inputs.tables.route import WHOLE_LOT, Route, Routes
from xl_ipmps.inputs.values.numbers import within_reason
from xl_ipmps.inputs.values.text import Unreadable, flag, is_dash, listed, name_key, quoted
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant.problem import Product
from xl_ipmps.plant.route import Route as NamedRoute


@dataclass
class Products:
    """Every column by row. A number that could not be read is NaN."""

    table: Table
    names: Mapping[int, str]
    numbers: Mapping[Field, Mapping[int, float]]
    families: Mapping[int, str]
    whole_orders: Mapping[int, bool]

    def demand(self, row: int) -> float:
        return self.numbers[v.DEMAND].get(row, math.inf)

    def build(self, row: int, plain: Product) -> Product:
        """`plain`, as the routing gives it, with what this table says."""
        found = {field: column[row] for field, column in self.numbers.items() if row in column}
        moves_whole = plain.whole_orders and v.TRANSFER_BATCH not in found
        return replace(
            plain,
            price=found.get(v.PRICE, 0.0),
            material_cost=found.get(v.COST, 0.0),
            demand=None if self.demand(row) == math.inf else int(self.demand(row)),
            transfer_batch=int(found.get(v.TRANSFER_BATCH, plain.transfer_batch)),
            minimum=int(found.get(v.MINIMUM, 0)),
            release=found.get(v.RELEASE, 0.0),
            due=found.get(v.DUE),
            lot_multiple=int(found.get(v.LOT_MULTIPLE, plain.lot_multiple)),
            batches=int(found.get(v.BATCHES, 1)),
            buy_price=found.get(v.BUY_PRICE),
            family=self.families.get(row),
            demand_spread=found.get(v.DEMAND_SPREAD),
            on_hand=int(found.get(v.ON_HAND, 0)),
            whole_orders=self.whole_orders.get(row, moves_whole),
        )


def plain_product(name: str, routes: Routes, moved: int | None, *, has_orders: bool) -> Product:
    """A product that only orders or other products call for. `moved` is its transfer batch."""
    (route_name, first), *others = routes.items() or [("", Route())]
    return Product(
        name,
        0.0,
        0.0,
        0,
        first.steps,
        transfer_batch=moved or 1,
        lot_multiple=math.lcm(*(route.lot_multiple for route in routes.values())),
        whole_orders=has_orders and moved is None,
        route_name=route_name,
        other_routes=tuple(NamedRoute(own, route.steps) for own, route in others),
    )


def read_products(
    table: Table,
    names: Mapping[int, str],
    conventions: Conventions,
    orders: Table | None,
    components: Container[str],
) -> Products:
    """Beside `orders`, and for `components` with no price, an empty Demand is none."""
    if orders and not (_is_filled(table, v.PRICE, v.MARGIN) or _is_filled(orders, v.PRICE)):
        table.matches.pop(v.COST, None)  # with no prices, profit is 0
    demands = amounts.numbers(table, v.DEMAND, conventions, _demand)
    has_prices = _is_filled(table, v.PRICE, v.MARGIN)
    unsold = [
        row
        for row, name in names.items()
        if (orders or name_key(name) in components)
        and not (demands.get(row) and (has_prices or not orders or demands[row] == math.inf))
    ]
    prices, costs = prices_and_costs(table, conventions, unsold)
    numbers = {
        v.PRICE: prices,
        v.COST: costs,
        v.DEMAND: {row: 0.0 for row in unsold if orders or not prices.get(row)} | demands,
        v.TRANSFER_BATCH: amounts.counts(table, v.TRANSFER_BATCH, conventions, 1, zero=WHOLE_LOT),
        v.MINIMUM: amounts.counts(table, v.MINIMUM, conventions, 0),
        v.RELEASE: moments(table, v.RELEASE, conventions),
        v.DUE: moments(table, v.DUE, conventions, is_end=True),
        v.LOT_MULTIPLE: amounts.counts(table, v.LOT_MULTIPLE, conventions, 1),
        v.BATCHES: amounts.counts(table, v.BATCHES, conventions, 1, MOST_BATCHES),
        v.BUY_PRICE: amounts.money(table, v.BUY_PRICE, conventions, dash=NOT_GIVEN),
        v.DEMAND_SPREAD: amounts.shares(table, v.DEMAND_SPREAD, conventions),
        v.ON_HAND: amounts.counts(table, v.ON_HAND, conventions, 0),
    }
    whole = table.read(v.WHOLE_ORDERS, lambda c: table.parse(c, c.label.text, _yes_or_no, False))
    products = Products(table, names, numbers, _families(table, names), whole)
    _warn_of_empty_demand(products)
    for row in names:
        _check_row(
            table,
            row,
            {f: column[row] for f, column in numbers.items() if row in column},
            has_orders=bool(orders),
        )
    return products


def _is_filled(table: Table, *fields: Field) -> bool:
    columns = (column for field in fields for column in table.candidates(field))
    return any(not is_dash(x) for column in columns for x in table.values(column).values())


def _yes_or_no(value: Value) -> bool:
    if (found := flag(value)) is None:
        raise Unreadable("", "Enter yes or no.")
    return found


def _demand(value: Value, mark: str | None, unit: Unit) -> float:
    if name_key(value) in amounts.NO_LIMIT:
        return math.inf
    remedy = "Enter a whole number: 0 for none, or leave it empty for no limit."
    found = within_reason(amounts.number(value, mark, remedy) * unit.scale)
    return amounts.whole(amounts.not_negative(found), 0)


def _warn_of_empty_demand(products: Products) -> None:
    column = products.table.column(v.DEMAND)
    empty = [row for row in products.names if row not in products.numbers[v.DEMAND]]
    if column and empty:
        products.table.log.warn(
            products.table.cell(empty[0], column),
            f"Demand is empty for {listed(quoted(products.names[row]) for row in empty)}, "
            "which means that there is no limit to sales.",
            'Enter 0 to make none, or "unlimited" if that is meant.',
        )


def _check_row(table: Table, row: int, found: Mapping[Field, float], *, has_orders: bool) -> None:
    demand, minimum = found.get(v.DEMAND, math.inf), found.get(v.MINIMUM, 0)
    if minimum > demand:
        why = f"which is above the demand of {demand:,.0f}"
        table.fault(row, v.MINIMUM, why, "Lower the minimum, or raise the demand.")
    if v.BUY_PRICE in found and demand == math.inf:
        why = "but demand has no limit, so there is no end to buying"
        table.fault(row, v.BUY_PRICE, why, "Enter a demand, or clear the buy price.")
    if found.get(v.BUY_PRICE) == 0 and (column := table.column(v.BUY_PRICE)):
        message = "Buy price is 0, so all of the demand can be had for nothing."
        table.log.warn(table.cell(row, column), message, "Clear it if the product is not for sale.")
    if found.get(v.DUE, math.inf) <= found.get(v.RELEASE, 0) and (column := table.column(v.DUE)):
        message = "Due is not after Release or the start of the plan, so none of this can be made."
        table.log.warn(table.cell(row, column), message, "Check both.", table.value(row, column))
    for field in (v.RELEASE, v.DUE) if has_orders and demand == 0 else ():
        if found.get(field) and (column := table.column(field)):
            message = f"A {field.title} in Products is for Demand, and this product has none."
            table.log.leave_out(table.cell(row, column), message, "Enter it in Orders.")


def _families(table: Table, names: Mapping[int, str]) -> dict[int, str]:
    """Each family is spelt one way, which is the product's if it has a product's name."""

    def read(column: Column) -> dict[int, str]:
        return table.parse(column, "Family", lambda x: "" if is_dash(x) else name_of(x), "")

    spelling = {name_key(name): name for name in names.values()}
    found = table.read(v.FAMILY, read)
    return {row: spelling.setdefault(name_key(text), text) for row, text in found.items() if text}
