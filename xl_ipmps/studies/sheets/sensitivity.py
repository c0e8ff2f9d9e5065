"""The Sensitivity sheet: which transfer batch matters, and what overtime is worth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from xl_ipmps.cells.area import Area
from xl_ipmps.report import layout, theme
from xl_ipmps.report.chart import Axis, Chart, Series
from xl_ipmps.report.layout import Column, Figure
from xl_ipmps.report.sheet import Sheet, Value
from xl_ipmps.report.wording import day_text
from xl_ipmps.studies.cache import Point
from xl_ipmps.studies.probes import horizon_of
from xl_ipmps.studies.sensitivity_result import Curve, Sensitivity, swing
from xl_ipmps.studies.sheets.canvas import (
    BLUE,
    GREEN,
    MOST_BARS,
    SIGNED,
    Canvas,
    series,
    status_words,
)
from xl_ipmps.studies.sheets.extras import extras_sheet
from xl_ipmps.studies.sheets.prices import prices_sheet
from xl_ipmps.studies.wording import capital, figure, round_step

MOST_CURVES = 6
_HOUR_MEANS = {
    False: "Capacity is a deadline: an hour more lets that resource finish an hour later.",
    True: "An hour more on every resource moves the Horizon, and adds to each Capacity.",
}
_NAME, _X, _PROFIT, _UNPROVED = 0, 1, 2, 3


class _Line(NamedTuple):
    """A curve, and the value from which its chart counts."""

    name: str
    points: Curve
    zero: float = 0.0


def sheets(result: Sensitivity) -> list[Sheet]:
    """The curves, then the products that are left out or cut, then the extras."""
    extras = [extras_sheet(result)] if result.extras or not result.horizon else []
    return [_curves_sheet(result), prices_sheet(result), *extras] if result.horizon else extras


def _curves_sheet(result: Sensitivity) -> Sheet:
    problem = result.problem
    products = layout.text_width(problem.product, least=18)
    resources = layout.text_width(problem.resource, least=18)
    widths = [products, *[13] * 4, 2, resources, *[13] * 4]
    canvas = Canvas("Sensitivity", "sensitivity", widths, split=6)
    canvas.open("What holds profit back", result.finding, result.notices)
    canvas.figures(_headlines(result), (2, 4, 2, 3))
    curves_row, bars_row = canvas.keep_for_charts(), canvas.keep_for_charts()
    batches, minutes = _batch_lines(result), _minute_lines(result)
    swings, hours = canvas.tables(
        ("Transfer batches", _batch_summary(result, batches), "IPMPS_Transfer_Batch_Effects"),
        ("Overtime", _overtime_summary(result, minutes), "IPMPS_Overtime"),
    )
    canvas.footnotes(
        f"Each point changes one thing and plans anew. {_HOUR_MEANS[problem.until is not None]} "
        "Due dates stay. An empty cell was not reached in time."
    )
    left, right = canvas.tables(
        ("Profit by transfer batch", _points(batches, "Product", "Transfer batch"), None),
        ("Profit by capacity", _points(minutes, "Resource", "Minutes added", SIGNED), None),
    )
    canvas.footnotes(
        "A point that is not proved shows the best plan found; a better one may exist. Plans are "
        "carried from point to point, so a looser plant never shows less than a tighter one."
    )
    if batches:
        title, axis = "Profit against transfer batch", Axis("Transfer batch (units)", minimum=0)
        canvas.chart(_curves_chart(curves_row, left, batches, title, axis))
        canvas.chart(_bars(bars_row, swings, "How much each transfer batch moves profit", BLUE))
    title, axis = "Profit against capacity and horizon", Axis("Minutes added", SIGNED)
    canvas.chart(_curves_chart(curves_row, right, minutes, title, axis), right=True)
    canvas.chart(_bars(bars_row, hours, "What an hour of overtime adds", GREEN), right=True)
    return canvas.sheet


def _headlines(result: Sensitivity) -> list[Figure]:
    product, resource = result.matters_most, result.best_overtime
    moves = product and f"Moves profit by {figure(swing(result.transfer_batch[product]))}"
    adds = resource and f"An hour adds {figure(result.hour_worth(resource) or 0)}"
    shift = next((e for e in result.extras if e.day and e.effect.profit > 0), None)
    if shift and shift.day and not resource:
        resource, adds = shift.name, f"A shift on {day_text(shift.day)} {shift.effect}"
    return [
        Figure("Net profit now", result.base.profit, note=status_words(result.base)),
        Figure("Transfer batch that matters most", product or "None", note=moves),
        Figure("Best place for overtime", resource or "No single one", note=adds),
        Figure(f"{capital(result.hour_for_all)} adds", result.hour_worth()),
    ]


def _batch_lines(result: Sensitivity) -> list[_Line]:
    sold = (product.name for product in result.problem.products if product.demand != 0)
    lines = [_Line(name, result.transfer_batch[name]) for name in sold]
    return sorted(lines, key=lambda line: -swing(line.points))


def _minute_lines(result: Sensitivity) -> list[_Line]:
    """The horizon, then the resources on which overtime pays most."""
    names = sorted(
        result.capacity, key=lambda n: (-(result.hour_worth(n) or 0), -swing(result.capacity[n]))
    )
    lines = [_Line(n, result.capacity[n], result.problem.resource[n].capacity) for n in names]
    name = "Every resource" if lines else "Horizon"
    return [_Line(name, result.horizon, horizon_of(result.problem)), *lines]


def _batch_summary(result: Sensitivity, lines: Sequence[_Line]) -> list[Column]:
    products = [result.problem.product[line.name] for line in lines]
    ones = [line.points[0].profit if line.points[0].value == 1 else None for line in lines]
    wholes = [
        line.points[-1].profit if line.points[-1].value >= (product.demand or 0) else None
        for line, product in zip(lines, products, strict=True)
    ]
    swings = [swing(line.points) if line.points[1:] else None for line in lines]
    return [
        Column("Product", [product.name for product in products]),
        Column("Moves profit by", swings),
        Column("Transfer batch now", [product.transfer_batch for product in products]),
        Column("Profit if moved singly", ones),
        Column("Profit if moved whole", wholes),
    ]


def _overtime_summary(result: Sensitivity, lines: Sequence[_Line]) -> list[Column]:
    names = [None, *(line.name for line in lines[1:])]
    points = [result.hour_more(name) for name in names]
    proved = result.base.status == "optimal"
    return [
        Column("Resource", [line.name for line in lines]),
        Column("An hour more adds", [result.hour_worth(name) for name in names]),
        Column("Capacity now (min)", [line.zero for line in lines]),
        Column("Profit with that hour", [point.profit if point else None for point in points]),
        Column("Status", [(_status(p) if proved else "Not proved") if p else None for p in points]),
    ]


def _points(
    lines: Sequence[_Line], owner: str, value: str, form: str | None = None
) -> list[Column]:
    rows = [(line, point) for line in lines for point in line.points]
    unproved: list[Value] = [p.profit if p.status == "feasible" else None for _, p in rows]
    return [
        Column(owner, [line.name for line, _ in rows]),
        Column(value, [round(point.value - line.zero, 6) for line, point in rows], form),
        Column("Net profit", [point.profit for _, point in rows]),
        Column("Not proved", unproved),
        Column("Status", [_status(point) for _, point in rows]),
    ]


def _status(point: Point) -> str:
    words = {"optimal": "Proved", "feasible": "Not proved", "infeasible": "Impossible"}
    return words.get(point.status, point.status.capitalize())


def _curves_chart(row: int, table: Area, lines: Sequence[_Line], title: str, x: Axis) -> Chart:
    """The first curves of a table of points, with a mark on every point that is not proved."""
    points = [point for line in lines[:MOST_CURVES] for point in line.points]
    unproved = any(point.status == "feasible" for point in points)
    drawn, top = [], table.top + 1
    for line, colour in zip(lines[:MOST_CURVES], theme.SERIES_COLOURS, strict=False):
        own = table._replace(top=top, bottom=top + len(line.points) - 1)
        curve = Series(own.row(0).column(_NAME), own.column(_X), own.column(_PROFIT), colour)
        drawn.append(curve if unproved else replace(curve, marker="filled"))
        top = own.bottom + 1
    if unproved:
        marks = series(table, _X, _UNPROVED, theme.MUTED, most=len(points))
        drawn.append(replace(marks, line="none", marker="filled"))
    if len(lines) > MOST_CURVES:
        title += f": the {MOST_CURVES} strongest"
    profits = [point.profit for point in points if point.profit is not None]
    step = round_step((max(profits) - min(profits)) / 5)
    y = Axis("Net profit", theme.WHOLE, minimum=step * math.floor(min(profits) / step - 0.1))
    return Chart("scatter", row, 0, tuple(drawn), title, x, y)


def _bars(row: int, table: Area, title: str, colour: str) -> Chart:
    bars = replace(series(table, 0, 1, colour, MOST_BARS), labels=theme.WHOLE)
    return Chart("bar", row, 0, (bars,), title, legend=False)
