"""The frame that study sheets share: the finding on top, then figures, charts and tables."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import product

from xl_ipmps.cells.area import Area
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.report import layout, theme
from xl_ipmps.report.chart import Axis, Chart, Series
from xl_ipmps.report.layout import Column, Figure
from xl_ipmps.report.sheet import Page, Sheet, Span, Style
from xl_ipmps.report.wording import solved_on
from xl_ipmps.studies.wording import percent

BLUE, ORANGE, GREEN = theme.SERIES_COLOURS[:3]
GREY = "#9AA5B1"
SIGNED = "+#,##0;-#,##0;0"
SIGNED_PERCENT = "+0.0%;-0.0%;0.0%"
MOST_BARS = 12
CHART_ROWS = 15
_ROW_PIXELS = 20
_FINDING = Style(size=12, colour=theme.INK, wrap=True, valign="top")
_WRAPPED = Style(wrap=True, align="left", indent=1)


class Canvas:
    """A sheet that is filled from the top down. Its right half begins at column `split`."""

    def __init__(self, name: str, role: str, widths: Sequence[float], split: int) -> None:
        self.sheet = Sheet(name, role, page=Page(landscape=False), tab_colour=GREEN)
        self.widths, self.split = widths, split
        self.row = 0
        layout.set_widths(self.sheet, widths)

    def open(self, title: str, finding: str, notices: Iterable[str] = ()) -> None:
        """The title, the finding, when it was found, and anything the user should know."""
        layout.title(self.sheet, title)
        self.sheet.write(1, 0, finding, _FINDING)
        self.sheet.merges.append(Area(1, 0, 1, len(self.widths) - 1))
        lines = math.ceil(len(finding) / sum(self.widths))
        self.sheet.heights.append(Span(1, 1, 17 * lines + 3))
        self.row = 2
        self.notes([f"{solved_on(datetime.now())}, from the inputs of that time."])
        self.row -= 1
        self.notes(notices, Style(size=10, bold=True, colour=theme.AMBER))

    def figures(self, items: Sequence[Figure], spans: Sequence[int]) -> None:
        """Headline figures side by side."""
        self.row = layout.figures(self.sheet, self.row, items, spans)

    def keep_for_charts(self) -> int:
        """Leave room for two charts, whose cells come further down, and return its first row."""
        self.row += CHART_ROWS + 1
        return self.row - CHART_ROWS - 1

    def chart(self, chart: Chart, right: bool = False) -> None:
        """Fit `chart` into one half of the room that was kept at its row."""
        half = self.widths[self.split :] if right else self.widths[: self.split]
        pixels = sum(round(7 * width + 5) for width in half) - (2 if right else 10)
        column, height = self.split * right, CHART_ROWS * _ROW_PIXELS
        if chart.kind in ("bar", "column"):
            chart = replace(chart, y=self._bar_axis(chart))
        self.sheet.charts.append(replace(chart, column=column, width=pixels, height=height))

    def _bar_axis(self, chart: Chart) -> Axis:
        """Bars start at 0: Excel would cut off the foot of similar ones, and so mislead."""
        cells = self.sheet.cells()
        values = [
            value
            for y in (series.y for series in chart.series)
            for place in product(range(y.top, y.bottom + 1), range(y.left, y.right + 1))
            if isinstance(value := cells.get(place), int | float)
        ]
        least, most = min(values, default=0), max(values, default=0)
        whole = max(most, -least) > 10
        return replace(
            chart.y,
            number_format=chart.y.number_format or (theme.WHOLE if whole else "General"),
            minimum=0 if least >= 0 else None,
            maximum=0 if most < 0 else chart.y.maximum,
        )

    def tables(self, *sections: tuple[str, Sequence[Column], str | None]) -> list[Area]:
        """One table, or two side by side, each as heading, columns and defined name."""
        areas = []
        for left, (heading, columns, name) in zip((0, self.split), sections, strict=False):
            top = layout.heading(self.sheet, self.row, heading, left)
            areas.append(layout.table(self.sheet, top, columns, name, left))
        self.row = max(area.bottom for area in areas) + 2
        return areas

    def table(self, heading: str, columns: Sequence[Column], name: str | None = None) -> Area:
        """One table from the left edge."""
        return self.tables((heading, columns, name))[0]

    def wrap_last_column(self, table: Area, texts: Sequence[str]) -> None:
        """Let the sentences in a table's last column wrap, and run to the sheet's edge."""
        wide = table._replace(left=table.right, right=len(self.widths) - 1)
        self.sheet.paint(wide.row(0), theme.HEADER)
        self.sheet.paint(wide.body, theme.BODY | _WRAPPED)
        room = sum(self.widths[table.right :])
        for row, text in enumerate(texts, table.top + 1):
            if wide.left < wide.right:
                self.sheet.merges.append(Area(row, wide.left, row, wide.right))
            lines = max(1, math.ceil(len(text) / room))
            self.sheet.heights.append(Span(row, row, min(400, 13 * lines + 4)))

    def notes(self, sentences: Iterable[str], style: Style = theme.NOTE) -> None:
        """Small print, and a gap after it."""
        length = int(sum(self.widths) * 12 / (style.size or 11))
        self.row = layout.notes(self.sheet, self.row, sentences, style, length) + 1

    def footnotes(self, *sentences: str) -> None:
        """Small print directly under the last table."""
        self.row -= 1
        self.notes(sentences)


def series(table: Area, x: int, y: int, colour: str, most: int | None = None) -> Series:
    """Column `y` of a table against column `x`, named by its header; at `most` the first rows."""
    body = table.body
    if most is not None:
        body = body._replace(bottom=min(body.bottom, body.top + most - 1))
    return Series(table.row(0).column(y), body.column(x), body.column(y), colour)


def demand_column(problem: Problem, products: Sequence[Product]) -> Column:
    """What is wanted of each product, orders and quotes included."""
    ordered = Counter[str]()
    for order in problem.orders:
        ordered[order.product] += order.quantity
    wanted = ["No limit" if p.demand is None else p.demand + ordered[p.name] for p in products]
    return Column("Demand and orders" if ordered else "Demand", wanted)


def status_words(plan: Plan) -> str:
    """Whether a plan is the best there is, in a few words."""
    if plan.status == "optimal":
        return "Proved best"
    by_profit = plan.headline.measure == "profit"
    return f"Within {percent(plan.gap)} of the best" if by_profit else "Not proved"
