"""The Plan sheet's table of products, down to net profit. Its money is live formulas."""

from __future__ import annotations

import math
from typing import NamedTuple

from xl_ipmps.cells.area import Area, address
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.report import layout, theme
from xl_ipmps.report.layout import Column
from xl_ipmps.report.sheet import Formula, FormulaRule, Sheet, Style, Value

_QUANTITY, _DEMAND, _UNMET, _PRICE, _COST, _EACH, _THROUGHPUT, _BOUGHT, _BUY_PRICE = range(1, 10)


class _Row(NamedTuple):
    product: Product
    row: int
    made: int
    bought: int

    def at(self, column: int) -> str:
        return address(self.row, column)

    def unmet(self, buying: bool) -> Value:
        if self.product.demand is None:
            return None
        text = f"{self.at(_DEMAND)}-{self.at(_QUANTITY)}"
        text += f"-{self.at(_BOUGHT)}" if buying else ""
        return Formula(text, self.product.demand - self.made - self.bought)

    def each(self) -> Formula:
        return Formula(f"{self.at(_PRICE)}-{self.at(_COST)}", self.product.throughput)

    def earned(self) -> float:
        margin = self.product.price - (self.product.buy_price or 0.0)
        return self.made * self.product.throughput + self.bought * margin

    def throughput(self, buying: bool) -> Formula:
        text = f"{self.at(_QUANTITY)}*{self.at(_EACH)}"
        text += f"+{self.at(_BOUGHT)}*({self.at(_PRICE)}-{self.at(_BUY_PRICE)})" if buying else ""
        return Formula(text, self.earned())


def money_format(problem: Problem) -> str:
    """One number format for all money on the sheet."""
    prices = (m for p in problem.products for m in (p.price, p.material_cost, p.buy_price or 0))
    return theme.number_format([problem.operating_expense, *prices])


def mix_table(sheet: Sheet, top: int, problem: Problem, plan: Plan, buying: bool) -> Area:
    """Returns the cell of net profit, which is in the table's last row."""
    rows = [
        _Row(product, row, plan.quantities.get(product.name, 0), plan.bought.get(product.name, 0))
        for row, product in enumerate(problem.products, top + 1)
    ]
    money, products = money_format(problem), problem.products
    columns = [
        Column("Product", [product.name for product in products]),
        Column("Quantity", [row.made for row in rows]),
        Column("Demand", ["no limit" if p.demand is None else p.demand for p in products], "#,##0"),
        Column("Unmet demand", [row.unmet(buying) for row in rows], theme.WHOLE),
        Column("Price", [product.price for product in products], money),
        Column("Material cost", [product.material_cost for product in products], money),
        Column("Throughput per unit", [row.each() for row in rows], money),
        Column("Throughput", [row.throughput(buying) for row in rows], money),
    ]
    if buying:
        columns.append(Column("Bought in", [row.bought for row in rows]))
        columns.append(Column("Buy price", [product.buy_price for product in products], money))
    area = layout.table(sheet, top, columns, "IPMPS_Products")
    sheet.paint(area.body.column(_QUANTITY), Style(bold=True))
    if rows:
        unsold = f"${address(top + 1, _QUANTITY)}"
        unsold += f"+${address(top + 1, _BOUGHT)}" if buying else ""
        sheet.rules.append(FormulaRule(area.body, f"{unsold}=0", theme.FADED))
    return _totals(sheet, area, math.fsum(row.earned() for row in rows), problem, plan)


def _totals(sheet: Sheet, table: Area, earned: float, problem: Problem, plan: Plan) -> Area:
    top = table.bottom + 1
    # SUM skips the header, which keeps the range valid for a plant with no products.
    lines: list[tuple[str, Value]] = [
        ("Total throughput", Formula(f"SUM({table.column(_THROUGHPUT).a1})", round(earned, 9))),
        ("Operating expense", problem.operating_expense),
        (
            "Net profit",
            Formula(f"{address(top, _THROUGHPUT)}-{address(top + 1, _THROUGHPUT)}", plan.profit),
        ),
    ]
    sheet.put(top, 0, [[label] for label, _ in lines])
    amounts = sheet.put(top, _THROUGHPUT, [[value] for _, value in lines])
    area = Area(top, 0, amounts.bottom, table.right)
    sheet.paint(area, theme.BODY | Style(fill=theme.PANEL))
    sheet.paint(area.row(2), theme.TOTAL)
    sheet.paint(area.column(0), Style(align="left", indent=1))
    sheet.paint(amounts, layout.padded(Style(number_format=money_format(problem))))
    return amounts.row(2)
