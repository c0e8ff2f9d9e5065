"""The comparison as a table over several plants."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from xl_ipmps.report import layout, theme
from xl_ipmps.report.chart import Axis, Chart
from xl_ipmps.report.layout import Column
from xl_ipmps.report.sheet import Sheet, Value, ValueRule
from xl_ipmps.studies.compare_result import CUT_BACK_RULE, Comparison, ComparisonTable
from xl_ipmps.studies.sheets.canvas import (
    BLUE,
    ORANGE,
    SIGNED_PERCENT,
    Canvas,
    series,
    status_words,
)

_GAIN, _EXTRA_TIME = 10, 6


def sheets(result: ComparisonTable) -> list[Sheet]:
    """A row for each plant."""
    widths = [layout.text_width(result.plants, least=20), 10, 11, 11, 14, 11, 11, *[12] * 4, 24]
    canvas = Canvas("Plants compared", "compare_plants", widths, split=7)
    canvas.open("Conventional against integrated, by plant", result.finding, result.notices)
    charts = canvas.keep_for_charts()
    columns = _columns(result)
    table = canvas.table("The plants", columns, "IPMPS_Plants_Compared")
    canvas.wrap_last_column(table, [str(text) for text in columns[-1].values])
    canvas.sheet.rules.append(ValueRule(table.body.column(_EXTRA_TIME), ">", 0, theme.ALARM))
    canvas.footnotes(
        CUT_BACK_RULE, "The gain has no percentage where the cut-back makes no profit."
    )
    for column, colour, title in (
        (_EXTRA_TIME, ORANGE, "How late the conventional mix runs, as a share of the horizon"),
        (_GAIN, BLUE, "Gain of the integrated plan over the cut-back"),
    ):
        bars = replace(series(table, 0, column, colour), labels=theme.PERCENT)
        chart = Chart("bar", charts, 0, (bars,), title, y=Axis("", "0%", 0), legend=False)
        canvas.chart(chart, right=column == _GAIN)
    return [canvas.sheet]


def _columns(result: ComparisonTable) -> list[Column]:
    def column(header: str, of: Callable[[Comparison], Value], form: str | None = None) -> Column:
        values = [of(c) if isinstance(c, Comparison) else None for c in result.plants.values()]
        return Column(header, values, form)

    statuses = [
        status_words(c.integrated) if isinstance(c, Comparison) else str(c or "Not reached in time")
        for c in result.plants.values()
    ]
    return [
        Column("Plant", list(result.plants)),
        column("Products", lambda c: len(c.problem.products)),
        column("Resources", lambda c: len(c.problem.resources)),
        column("Horizon (min)", lambda c: c.horizon),
        column("Conventional promise", lambda c: c.conventional.profit),
        column("Minutes needed", lambda c: c.conventional.makespan),
        column(
            "Late by",
            lambda c: c.overrun / (c.horizon or c.conventional.makespan or 1),
            theme.PERCENT,
        ),
        column("Cut back", lambda c: c.cut_back_profit),
        column("Integrated", lambda c: c.integrated.profit),
        column("Gain", lambda c: c.gain),
        column("Gain %", lambda c: c.gain_share, SIGNED_PERCENT),
        Column("Integrated plan", statuses),
    ]
