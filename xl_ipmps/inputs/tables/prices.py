"""Price and material cost, or a margin in the place of either or both."""

from __future__ import annotations

import math
from collections.abc import Iterable

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.values.numbers import rounded, written
from xl_ipmps.inputs.values.text import Unreadable, listed
from xl_ipmps.inputs.values.units import Unit

Amounts = dict[int, float]


def prices_and_costs(
    table: Table, conventions: Conventions, optional: Iterable[int]
) -> tuple[Amounts, Amounts]:
    """Both by row. A margin is used only where the table lacks one of them.

    The `optional` rows need neither, unless they have a price and others have a cost.
    """
    has_margin = bool(table.candidates(v.MARGIN))
    prices = amounts.money(table, v.PRICE, conventions)
    costs = amounts.money(table, v.COST, conventions, dash=0.0)
    excused = dict.fromkeys(optional, 0.0)
    table.require(v.PRICE, excused | prices, "Enter the selling price of one unit.")
    costless = {row: 0.0 for row in excused if row not in prices or not costs}
    remedy = "Enter the material cost of one unit, or 0 if there is none."
    table.require(v.COST, costless | costs, remedy)
    if has_margin and not (table.column(v.PRICE) and table.column(v.COST)):
        prices, costs = _from_margins(table, prices, costs, excused, conventions)
    _warn_of_mixed_currencies(table)
    return prices, costs


def _from_margins(
    table: Table, prices: Amounts, costs: Amounts, excused: Amounts, conventions: Conventions
) -> tuple[Amounts, Amounts]:
    has_price = table.column(v.PRICE) is not None
    as_share: set[Value] = set()

    def parser(value: Value, mark: str | None, unit: Unit) -> float:
        if amounts.percentage(value, mark) is None and not unit.percent:
            return amounts.amount(value, mark, unit)
        if not has_price:
            raise Unreadable("but there is no price that it is a share of", "Add a Price column.")
        as_share.add(value)
        found = amounts.percentage(value, mark)
        return amounts.share(value, mark, in_percent=True) if found is None else found

    margins = amounts.numbers(table, v.MARGIN, conventions, parser)
    table.require(v.MARGIN, excused | margins, "Enter price less material cost, for one unit.")
    column = table.column(v.MARGIN)
    if column is None:
        return prices, costs
    if has_price:
        table.log.note(table.head(column), "Material cost is the price less this margin.")
        for row, margin in margins.items():
            price = prices.get(row, math.nan)
            money = margin * price if table.value(row, column) in as_share else margin
            costs[row] = round(price - money, 9)
            if costs[row] < 0:
                table.fault(row, v.MARGIN, "which is above the price", "Check both.")
        if (
            margins
            and not as_share
            and all(0 < m < 1 < prices.get(r, 0) / 10 for r, m in margins.items())
        ):
            message = "The margins look like shares of the price, but were read as money."
            table.log.warn(table.head(column), message, "If they are shares, format them as %.")
        return prices, costs
    if not table.column(v.COST):
        table.log.note(table.head(column), "This margin is used as the price, with no cost.")
        for row in table.values(buy[0]) if (buy := table.candidates(v.BUY_PRICE)) else ():
            table.use(v.BUY_PRICE, buy[0])
            table.fault(row, v.BUY_PRICE, "but there is no price to resell at", "Add a Price.")
    costs = costs or dict.fromkeys(margins, 0.0)
    return {row: rounded(m + costs.get(row, math.nan)) for row, m in margins.items()}, costs


def _warn_of_mixed_currencies(table: Table) -> None:
    columns = [column for column, field in table.used.items() if field.holds == "money"]
    texts = {x for c in columns for x in table.values(c).values() if isinstance(x, str)}
    found = {number.currency for number in map(written, texts) if number}
    found |= {column.label.unit.currency for column in columns}
    currencies = {"$" if c == "USD" else c for c in found if c}
    if len(currencies) > 1:
        table.log.warn(
            table.head(columns[0]),
            f"The amounts are marked {listed(sorted(currencies))}, and were not converted.",
            "Give all of them in one currency.",
        )
