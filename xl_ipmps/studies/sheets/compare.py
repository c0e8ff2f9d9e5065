"""The Comparison sheet, and the Gantt charts that go with it."""

from __future__ import annotations

from dataclasses import replace

from xl_ipmps.cells.area import Area
from xl_ipmps.report import layout, theme
from xl_ipmps.report.chart import Chart, Series
from xl_ipmps.report.layout import Column, Figure
from xl_ipmps.report.operations import orders_late
from xl_ipmps.report.sheet import Sheet, Style, Value, ValueRule
from xl_ipmps.report.wording import counted
from xl_ipmps.studies.compare_result import CUT_BACK_RULE, Comparison
from xl_ipmps.studies.overrun import overrun
from xl_ipmps.studies.sheets.canvas import (
    BLUE,
    GREEN,
    GREY,
    MOST_BARS,
    ORANGE,
    Canvas,
    demand_column,
    series,
    status_words,
)
from xl_ipmps.studies.sheets.gantts import gantt_sheet
from xl_ipmps.studies.wording import figure, percent

_COLOURS = (GREY, ORANGE, BLUE)


def sheets(result: Comparison) -> list[Sheet]:
    """The figures, then both schedules on one time scale."""
    late = f", {figure(result.overrun)} minutes late" if result.overrun else ""
    mix, best = result.conventional, result.integrated
    panels = {
        f"Conventional mix: promises {figure(mix.profit)}{late}": mix,
        f"Integrated plan: earns {figure(best.profit)}": best,
    }
    gantt = gantt_sheet("Comparison Gantt", "compare_gantt", result.finding, result.problem, panels)
    return [_figures_sheet(result), gantt]


def _figures_sheet(result: Comparison) -> Sheet:
    names = layout.text_width(result.problem.product, least=22)
    canvas = Canvas("Comparison", "compare", [names, *[13] * 4, 2, names, *[13] * 4], split=6)
    canvas.open("Conventional mix against integrated plan", result.finding, result.notices)
    canvas.figures(_headlines(result), (2, 4, 2, 3))
    first, second = canvas.keep_for_charts(), canvas.keep_for_charts()
    totals = canvas.table("Side by side", _totals(result), "IPMPS_Comparison")
    canvas.sheet.rules.append(ValueRule(totals.row(3)._replace(left=1), ">", 0, theme.ALARM))
    canvas.sheet.paint(totals.row(1), Style(bold=True))
    canvas.footnotes(*_method(result))
    rule = result.ranking
    quantities, ranks = canvas.tables(
        ("Quantities, the most changed first", _quantities(result), "IPMPS_Comparison_Quantities"),
        (f"Theory of Constraints ranking on {rule.bottleneck}", _ranks(result), "IPMPS_Ranking"),
    )
    load = f"to {percent(rule.load)}, the most" if rule.load else "with the most work"
    canvas.footnotes(
        f"Full demand would load {rule.bottleneck} {load} of any resource. "
        "Filling minutes and materials in the ranking's order promises "
        f"{figure(rule.profit)}; like the conventional mix, that ignores the schedule."
    )
    canvas.chart(_totals_chart(first, totals, 1, "Net profit", BLUE))
    title = "Minutes needed"
    title += "" if result.horizon is None else f", of a horizon of {figure(result.horizon)}"
    canvas.chart(_totals_chart(first, totals, 2, title, ORANGE), right=True)
    if result.problem.products:
        bars = [series(quantities, 0, n, c, MOST_BARS) for n, c in enumerate(_COLOURS, start=2)]
        canvas.chart(Chart("column", second, 0, tuple(bars), "Units made"))
    if rule.ranks:
        rates = replace(series(ranks, 0, 3, GREEN, MOST_BARS), labels=theme.DECIMAL)
        title = f"Throughput per {rule.unit} of {rule.bottleneck}"
        canvas.chart(Chart("bar", second, 0, (rates,), title, legend=False), right=True)
    return canvas.sheet


def _headlines(result: Comparison) -> list[Figure]:
    mix, cut, best = result.conventional, result.cut_back, result.integrated
    needs = f"Needs {figure(mix.makespan)} minutes"
    late = [f"{figure(result.overrun)} late"] * bool(result.overrun)
    late += [f"{counted(orders_late(mix), 'order')} late"] * bool(orders_late(mix))
    needs += f": {', '.join(late)}" if late else ", and fits"
    cut_note = "Proved the best cut-back" if result.cut_back_proved else "The best cut-back found"
    share = result.gain_share
    return [
        Figure("Conventional mix promises", mix.profit, note=needs),
        Figure(
            "Cut back to fit, it earns",
            cut.profit if cut else "No plan",
            note=cut_note if cut else None,
        ),
        Figure("Integrated plan earns", best.profit, note=status_words(best)),
        Figure(
            "Gain over the cut-back",
            result.gain,
            note=None if share is None else f"{percent(share)} more net profit",
            name="IPMPS_Comparison_Gain",
        ),
    ]


def _totals(result: Comparison) -> list[Column]:
    columns = [Column("Figure", ["Net profit", "Minutes needed", "Minutes late"])]
    if result.problem.orders:
        columns = [Column("Figure", [*columns[0].values, "Orders late"])]
    for heading, plan in result.plans.items():
        values: list[Value] = [None] * 4
        if plan:
            values = [plan.profit, plan.makespan, overrun(result.problem, plan), orders_late(plan)]
        columns.append(Column(heading, values[: len(columns[0].values)]))
    shown = [v for column in columns[1:] for v in column.values if isinstance(v, int | float)]
    return [
        columns[0],
        *(replace(c, number_format=theme.number_format(shown)) for c in columns[1:]),
    ]


def _method(result: Comparison) -> list[str]:
    return [
        "The conventional mix is the best that minutes and materials allow, sequence aside. "
        "Its minutes are those of the shortest schedule that we found for it.",
        CUT_BACK_RULE,
    ] + ["No cut-back that meets the minimums was found."] * (result.cut_back is None)


def _quantities(result: Comparison) -> list[Column]:
    mix, best = result.conventional.quantities, result.integrated.quantities
    products = sorted(result.problem.products, key=lambda p: -abs(mix[p.name] - best[p.name]))
    return [
        Column("Product", [product.name for product in products]),
        demand_column(result.problem, products),
        *(
            Column(heading, [plan.quantities[p.name] if plan else None for p in products])
            for heading, plan in result.plans.items()
        ),
    ]


def _ranks(result: Comparison) -> list[Column]:
    ranks, unit = result.ranking.ranks, result.ranking.unit
    return [
        Column("Product, best first", [rank.product for rank in ranks]),
        Column("Throughput per unit", [rank.throughput for rank in ranks]),
        Column(f"Bottleneck {unit}s", [rank.minutes for rank in ranks]),
        Column(
            "Throughput per minute" if unit == "minute" else "Per bottleneck unit",
            [rank.per_minute for rank in ranks],
            theme.DECIMAL,
        ),
        Column("Quantity by this rule", [rank.quantity for rank in ranks]),
    ]


def _totals_chart(row: int, totals: Area, line: int, title: str, colour: str) -> Chart:
    """One row of the totals, with a column for each of the three."""
    three = totals._replace(left=totals.left + 1)
    bars = Series(totals.row(line).column(0), three.row(0), three.row(line), colour)
    return Chart("column", row, 0, (replace(bars, labels=theme.WHOLE),), title, legend=False)
