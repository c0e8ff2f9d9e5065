"""The Products table."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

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
from xl_ipmps.inputs.tables.route import WHOLE_LOT, Route
from xl_ipmps.inputs.values.numbers import within_reason
from xl_ipmps.inputs.values.text import is_dash, listed, name_key, quoted
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant.problem import Product

_NO_LIMIT = frozenset({"unlimited", "no limit", "inf", "infinite", "infinity", "∞", "any"})


@dataclass
class Products:
    """Every column by row. A number that could not be read is NaN."""

    table: Table
    names: Mapping[int, str]
    numbers: Mapping[Field, Mapping[int, float]]
    families: Mapping[int, str]

    def check(self, row: int, route: Route) -> None:
        """Log what is wrong with a product only once its route is known."""
        if route.takes_no_time and self.numbers[v.DEMAND].get(row, math.inf) == math.inf:
            why = "and the product takes no time to make, so there is no end to it"
            self.table.fault(row, v.DEMAND, why, "Enter a demand, or a time per unit in Routing.")

    def build(self, row: int, route: Route) -> Product:
        found = {field: column[row] for field, column in self.numbers.items() if row in column}
        demand = found.get(v.DEMAND, math.inf)
        return Product(
            self.names[row],
            found[v.PRICE],
            found[v.COST],
            None if demand == math.inf else int(demand),
            route.steps,
            transfer_batch=int(found.get(v.TRANSFER_BATCH, route.transfer_batch)),
            minimum=int(found.get(v.MINIMUM, 0)),
            release=found.get(v.RELEASE, 0.0),
            due=found.get(v.DUE),
            lot_multiple=int(found.get(v.LOT_MULTIPLE, route.lot_multiple)),
            batches=int(found.get(v.BATCHES, 1)),
            buy_price=found.get(v.BUY_PRICE),
            family=self.families.get(row),
            demand_spread=found.get(v.DEMAND_SPREAD),
        )


def read_products(table: Table, names: Mapping[int, str], conventions: Conventions) -> Products:
    prices, costs = prices_and_costs(table, conventions)
    numbers = {
        v.PRICE: prices,
        v.COST: costs,
        v.DEMAND: amounts.numbers(table, v.DEMAND, conventions, _demand),
        v.TRANSFER_BATCH: amounts.counts(table, v.TRANSFER_BATCH, conventions, 1, zero=WHOLE_LOT),
        v.MINIMUM: amounts.counts(table, v.MINIMUM, conventions, 0),
        v.RELEASE: moments(table, v.RELEASE, conventions),
        v.DUE: moments(table, v.DUE, conventions, is_end=True),
        v.LOT_MULTIPLE: amounts.counts(table, v.LOT_MULTIPLE, conventions, 1),
        v.BATCHES: amounts.counts(table, v.BATCHES, conventions, 1, MOST_BATCHES),
        v.BUY_PRICE: amounts.money(table, v.BUY_PRICE, conventions, dash=NOT_GIVEN),
        v.DEMAND_SPREAD: amounts.shares(table, v.DEMAND_SPREAD, conventions),
    }
    products = Products(table, names, numbers, _families(table, names))
    _warn_of_empty_demand(products)
    for row in names:
        _check_row(table, row, {f: column[row] for f, column in numbers.items() if row in column})
    return products


def _demand(value: Value, mark: str | None, unit: Unit) -> float:
    if name_key(value) in _NO_LIMIT:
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


def _check_row(table: Table, row: int, found: Mapping[Field, float]) -> None:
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


def _families(table: Table, names: Mapping[int, str]) -> dict[int, str]:
    """Each family is spelt one way, which is the product's if it has a product's name."""

    def read(column: Column) -> dict[int, str]:
        return table.parse(column, "Family", lambda x: "" if is_dash(x) else name_of(x), "")

    spelling = {name_key(name): name for name in names.values()}
    found = table.read(v.FAMILY, read)
    return {row: spelling.setdefault(name_key(text), text) for row, text in found.items() if text}
