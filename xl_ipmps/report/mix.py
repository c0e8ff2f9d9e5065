"""The Plan sheet's table of products, down to net profit. Its money is live formulas."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from xl_ipmps.cells.area import Area, address
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.plant.route import Route
from xl_ipmps.report import layout, theme
from xl_ipmps.report.features import Features
from xl_ipmps.report.layout import Column
from xl_ipmps.report.operations import route_of
from xl_ipmps.report.sheet import Formula, FormulaRule, Sheet, Style, Value

TABLE = "IPMPS_Products"

_QUANTITY, _THROUGHPUT = 1, 7
_SUPPLIES = ("Quantity", "Bought in", "From stock", "As components")


@dataclass
class Sales:
    """What a plan sells of one product.

    Of the units that are `made` or come from `stock`, `ordered` go to orders, and the rest to
    Demand. `premium` is what the orders' own prices add to the product's, and `scrap` the cost of
    material that is lost. Its `components` are made for other products, and not sold.
    """

    product: Product
    made: int
    bought: int
    stock: int
    for_demand: int
    ordered: int = 0
    components: int = 0
    premium: float = 0.0
    scrap: float = 0.0

    @property
    def unmet(self) -> int | None:
        """The Demand that is left; None where it has no limit."""
        demand = self.product.demand
        return None if demand is None else demand - self.sold - self.bought + self.ordered

    @property
    def sold(self) -> int:
        """The units that are made or come from stock."""
        return self.made + self.stock

    @property
    def throughput(self) -> float:
        """All that it earns, before late costs and operating expense."""
        margin = self.product.price - (self.product.buy_price or 0.0)
        own = self.sold * self.product.throughput + self.bought * margin
        return own + self.premium - self.scrap


def sales(problem: Problem, plan: Plan) -> list[Sales]:
    """In the plant's order."""
    found = {}
    for name, product in problem.product.items():
        made, stock = plan.quantities.get(name, 0), plan.from_stock.get(name, 0)
        found[name] = Sales(product, made, plan.bought.get(name, 0), stock, made)
    for delivery in (delivery for delivery in plan.orders if delivery.taken):
        own, price = found[delivery.product], problem.order[delivery.order].price
        own.ordered += delivery.quantity
        own.stock += delivery.from_stock
        own.for_demand -= delivery.quantity - delivery.from_stock
        own.premium += 0 if price is None else delivery.quantity * (price - own.product.price)
    for o in {(o.order, o.batch, o.used_in, o.product): o for o in plan.operations}.values():
        found[o.product].components += o.quantity + o.done if o.used_in else 0
    for name, size, route in _batches(problem, plan) if Features.of(problem).scrap else ():
        lost = size * (max(route.started.values()) - 1)
        found[name].scrap += lost * problem.product[name].material_cost
    return list(found.values())


def _batches(problem: Problem, plan: Plan) -> Iterator[tuple[str, int, Route]]:
    """The product, size and route of each process batch that is sold, finished ones too."""
    planned = {(o.order, o.product, o.batch): o for o in plan.operations if not o.used_in}
    for o in planned.values():
        yield o.product, o.quantity + o.done, route_of(problem, o)
    rows = sorted((row for row in problem.progress if not row.used_in), key=lambda row: row.done)
    for key, row in {(row.order, row.product, row.batch): row for row in rows}.items():
        if key not in planned:
            routes = problem.product[row.product].routes
            routes = problem.routes_of(problem.order[row.order]) if row.order else routes
            own = (r for r in routes if row.route in (None, r.name) and row.step in r.step)
            yield row.product, row.done, next(own, routes[0])


def money_format(problem: Problem, plan: Plan) -> str:
    """One number format for all money on the sheet."""
    prices = [m for p in problem.products for m in (p.price, p.material_cost, p.buy_price or 0)]
    prices += [order.price or 0 for order in problem.orders]
    return theme.number_format([problem.operating_expense, round(plan.profit, 2), *prices])


def mix_columns(problem: Problem, plan: Plan, top: int = 0) -> list[Column]:
    """The table whose header is in the row `top`. A plant with no prices has no money in it."""
    rows, money = sales(problem, plan), money_format(problem, plan)
    products, extra = problem.products, _optional_columns(problem, rows, money)
    first = _THROUGHPUT + 1 if plan.priced else 4
    places = {"made": 1, "demand": 2, "price": 4, "cost": 5, "each": 6}
    places |= {key: place for place, key in enumerate(extra, first)}

    def formulas(terms: Sequence[tuple[str, str]], values: Sequence[float | None]) -> list[Value]:
        text = "".join(term for key, term in terms if key in places)
        return [
            None
            if value is None
            else Formula(text.format_map({k: address(row, c) for k, c in places.items()}), value)
            for row, value in enumerate(values, top + 1)
        ]

    columns = [
        Column("Product", [product.name for product in products]),
        Column("Quantity", [row.made for row in rows]),
        Column("Demand", ["no limit" if p.demand is None else p.demand for p in products], "#,##0"),
        Column("Unmet demand", formulas(_UNMET, [row.unmet for row in rows]), theme.WHOLE),
    ]
    if not plan.priced and all(product.demand == 0 for product in products):
        del columns[2:]
    if plan.priced:
        columns += [
            Column("Price", [product.price for product in products], money),
            Column("Material cost", [product.material_cost for product in products], money),
            Column("Throughput per unit", formulas(_EACH, [p.throughput for p in products]), money),
            Column("Throughput", formulas(_EARNED, [row.throughput for row in rows]), money),
        ]
    return [*columns, *extra.values()]


# The terms of each formula, each with the column without which it is left out.
_EACH = [("price", "{price}-{cost}")]
_UNMET = [
    ("made", "{demand}-{made}"),
    ("bought", "-{bought}"),
    ("stock", "-{stock}"),
    ("ordered", "+{ordered}"),
]
_EARNED = [
    ("made", "{made}*{each}"),
    ("bought", "+{bought}*({price}-{buy_price})"),
    ("stock", "+{stock}*{each}"),
    ("premium", "+{premium}"),
    ("scrap", "-{scrap}"),
]


def _optional_columns(problem: Problem, rows: Sequence[Sales], money: str) -> dict[str, Column]:
    uses, columns = Features.of(problem), {}
    if uses.buying:
        columns["bought"] = Column("Bought in", [row.bought for row in rows])
        columns["buy_price"] = Column("Buy price", [row.product.buy_price for row in rows], money)
    if uses.orders and (uses.demand or uses.stock or problem.priced):
        columns["ordered"] = Column("For orders", [row.ordered for row in rows])
    if uses.stock:
        columns["stock"] = Column("From stock", [row.stock for row in rows])
    if uses.sub_assemblies:
        columns["parts"] = Column("As components", [row.components for row in rows])
    if problem.priced and any(order.price is not None for order in problem.orders):
        columns["premium"] = Column("Order prices add", [row.premium for row in rows], money)
    if problem.priced and uses.scrap:
        columns["scrap"] = Column("Scrap costs", [row.scrap for row in rows], money)
    return columns


def mix_table(sheet: Sheet, top: int, problem: Problem, plan: Plan) -> Area:
    """Returns the table's last row or, where it has one, the cell of net profit in that row."""
    columns = mix_columns(problem, plan, top)
    area = layout.table(sheet, top, columns, TABLE)
    sheet.paint(area.body.column(_QUANTITY), Style(bold=True))
    if problem.products:
        sold = (number for number, column in enumerate(columns) if column.header in _SUPPLIES)
        unsold = "+".join(f"${address(top + 1, column)}" for column in sold)
        sheet.rules.append(FormulaRule(area.body, f"{unsold}=0", theme.FADED))
    return _totals(sheet, area, problem, plan) if plan.priced else area.row(area.bottom - top)


def _totals(sheet: Sheet, table: Area, problem: Problem, plan: Plan) -> Area:
    top, earned = table.bottom + 1, math.fsum(row.throughput for row in sales(problem, plan))
    # SUM skips the header, which keeps the range valid for a plant with no products.
    lines: list[tuple[str, Value]] = [
        ("Total throughput", Formula(f"SUM({table.column(_THROUGHPUT).a1})", round(earned, 9))),
        ("Operating expense", problem.operating_expense),
    ]
    if any(order.late_cost for order in problem.orders):
        lines.append(("Late costs", plan.late_cost))
    net = "-".join(address(top + line, _THROUGHPUT) for line in range(len(lines)))
    lines.append(("Net profit", Formula(net, plan.profit)))
    sheet.put(top, 0, [[label] for label, _ in lines])
    amounts = sheet.put(top, _THROUGHPUT, [[value] for _, value in lines])
    area = Area(top, 0, amounts.bottom, table.right)
    sheet.paint(area, theme.BODY | Style(fill=theme.PANEL))
    sheet.paint(area.row(len(lines) - 1), theme.TOTAL)
    sheet.paint(area.column(0), Style(align="left", indent=1))
    sheet.paint(amounts, layout.padded(Style(number_format=money_format(problem, plan))))
    return amounts.row(len(lines) - 1)
