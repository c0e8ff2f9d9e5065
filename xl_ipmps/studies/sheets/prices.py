"""The sheet of products that are left out or cut: why, and what price would bring them in."""

from __future__ import annotations

import math
from dataclasses import replace

from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.chart import Chart
from xl_ipmps.report.layout import Column
from xl_ipmps.report.sheet import Sheet
from xl_ipmps.report.wording import counted
from xl_ipmps.studies.prices import Cut
from xl_ipmps.studies.sensitivity_result import Sensitivity
from xl_ipmps.studies.sheets.canvas import (
    BLUE,
    GREY,
    MOST_BARS,
    SIGNED_PERCENT,
    Canvas,
    demand_column,
    series,
)
from xl_ipmps.studies.wording import figure


def prices_sheet(result: Sensitivity) -> Sheet:
    """The products that the least rise would bring in come first."""
    problem = result.problem
    cuts = sorted(result.cuts, key=lambda cut: _rise_or_last(problem, cut))
    widths = [layout.text_width((cut.product for cut in cuts), least=18), *[11] * 6, 62]
    canvas = Canvas("Left out", "sensitivity_prices", widths, split=6)
    canvas.open("Products left out or cut", _finding(problem, cuts))
    if not cuts:
        return canvas.sheet
    charts = canvas.keep_for_charts()
    table = canvas.table("Why, and at what price", _columns(problem, cuts), "IPMPS_Left_Out")
    canvas.wrap_last_column(table, [cut.reason for cut in cuts])
    canvas.footnotes(
        "At the price needed, a plan that makes the quantity beside it earns as much as today's "
        "plan; above it, more. A price without such a quantity is only an estimate: the one at "
        "which the product earns as much per minute as the next better one on its busiest resource."
    )
    for right, first, title in ((False, 1, "Demand, and units made"), (True, 3, "Prices")):
        pair = [series(table, 0, first + n, c, MOST_BARS) for n, c in enumerate((GREY, BLUE))]
        if len(cuts) <= MOST_BARS // 2:
            pair = [replace(bars, labels="#,##0.00" if right else theme.WHOLE) for bars in pair]
        canvas.chart(Chart("column", charts, 0, tuple(pair), title), right)
    return canvas.sheet


def _rise(problem: Problem, cut: Cut) -> float | None:
    price = problem.product[cut.product].price
    return None if cut.price_needed is None or price <= 0 else cut.price_needed / price - 1


def _rise_or_last(problem: Problem, cut: Cut) -> float:
    rise = _rise(problem, cut)
    return math.inf if rise is None else rise


def _finding(problem: Problem, cuts: list[Cut]) -> str:
    if not cuts:
        return "The plan makes all that can be sold: no product is left out or cut."
    out = sum(not cut.quantity for cut in cuts)
    fates = {"leaves out": out, "cuts": len(cuts) - out}
    clauses = [f"{fate} {counted(number, 'product')}" for fate, number in fates.items() if number]
    sentence = f"The plan {' and '.join(clauses)}"
    if (price := cuts[0].price_needed) is None:
        return f"{sentence}; no price was found that would change that."
    now = figure(problem.product[cuts[0].product].price)
    rise = f"for {cuts[0].product}, from {now} to about {figure(price)}"
    return f"{sentence}; the smallest rise in price that brings in more is {rise}."


def _columns(problem: Problem, cuts: list[Cut]) -> list[Column]:
    products = [problem.product[cut.product] for cut in cuts]
    return [
        Column("Product", [product.name for product in products]),
        demand_column(problem, products),
        Column("Made", [cut.quantity for cut in cuts]),
        Column("Price now", [product.price for product in products], theme.DECIMAL),
        Column("Price needed", [cut.price_needed for cut in cuts], theme.DECIMAL),
        Column("Rise", [_rise(problem, cut) for cut in cuts], SIGNED_PERCENT),
        Column("Made at that price", [cut.quantity_then for cut in cuts], theme.WHOLE),
        Column("Why", [cut.reason for cut in cuts]),
    ]
