"""The parts of a Gantt chart, drawn on a sheet.

A name can run along its bar only over cells that are truly empty. So the visible cells hold nothing
but names, and rules colour them from a hidden grid of numbers further right, cell for cell.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xl_ipmps.cells.area import Area, address, letters
from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import theme
from xl_ipmps.report.features import has_dates
from xl_ipmps.report.gantt import labels
from xl_ipmps.report.gantt.axis import Axis, Tick, minutes_text
from xl_ipmps.report.gantt.bars import Bar, cell_codes, open_columns, place
from xl_ipmps.report.gantt.colours import CLOSED, MARK_NAMES, PAUSED, PAUSES, STYLES
from xl_ipmps.report.gantt.pauses import paused, pauses
from xl_ipmps.report.machines import Machine
from xl_ipmps.report.sheet import FormulaRule, Line, Sheet, Span, Style, Value
from xl_ipmps.report.wording import when

MOST_IN_LEGEND = 120

_GAP = Line(theme.WHITE, "thick")
HEADER = theme.HEADER | Style(wrap=False, align="left", top=_GAP, bottom=_GAP)

_BAND = Style(fill="#F5F7FA")
_HEADER_BAND = Style(fill="#33507A")
_HORIZON = Line(theme.RED, "medium")
_NAME = Style(size=10, colour=theme.INK, align="left", indent=1, valign="center")


class Lane(NamedTuple):
    """A machine's row: its bars, the number that each cell shows, and its `pauses`."""

    machine: Machine
    bars: list[Bar]
    codes: list[int]
    pauses: Mapping[int, int]

    @classmethod
    def of(
        cls, problem: Problem, machine: Machine, axis: Axis, colour_of: Callable[[Operation], int]
    ) -> Lane:
        """The machine's operations on this axis."""
        bars = place(machine, axis)
        stills = pauses(problem, machine, bars, axis)
        return cls(machine, bars, paused(cell_codes(bars, axis, colour_of), bars, stills), stills)


@dataclass(frozen=True)
class Canvas:
    """Columns of a sheet: names, time from `first`, a margin, then hidden ones.

    The time scale takes the rows `top` and `top + 1`. Their hidden cells say where bands lie,
    and those in the row above number the columns.
    """

    sheet: Sheet
    problem: Problem
    axis: Axis
    top: int
    first: int

    @property
    def margin(self) -> int:
        """The last visible column, which has room for the horizon's label."""
        return self.first + self.axis.columns

    @property
    def closed(self) -> int:
        """The hidden column that says from which column on a row's machine may not work."""
        return self.margin + 1

    @property
    def codes(self) -> int:
        """The first column of the hidden grid."""
        return self.closed + 1

    @property
    def spare(self) -> int:
        """The first column right of the hidden grid."""
        return self.codes + self.axis.columns

    def grid(self, top: int, bottom: int) -> Area:
        """The time columns of some rows."""
        return Area(top, self.first, bottom, self.margin - 1)

    def column_number(self) -> str:
        """For a rule on the grid: the number of the cell's time column, from 0."""
        return f"{letters(self.codes)}${self.top}"

    def size_columns(self, hidden_to: int) -> None:
        """Narrow and number the time columns, and hide the working ones."""
        self.sheet.put(self.top - 1, self.codes, [range(self.axis.columns)])
        pixels = self.axis.pixels
        width = pixels / 12 if pixels < 12 else (pixels - 5) / 7
        self.sheet.widths += [
            Span(self.first, self.margin - 1, width),
            Span(self.margin, self.margin, 15),
            Span(self.closed, hidden_to, 0),
        ]

    def draw_scale(self, top: int, corner: str) -> int:
        """Two rows of days or a caption, and of ticks. Returns the next row."""
        axis, horizon = self.axis, self._horizon_column()
        days = axis.days or (Tick(0, "Minutes"),)
        labelled = (
            ("Horizon", self._horizon_text()) if self.problem.horizon < math.inf else ("", "")
        )
        rows = [self._tick_row(days, horizon, labelled[0])]
        rows.append(self._tick_row(axis.ticks, horizon, labelled[1]))
        self.sheet.put(top, self.first, rows)
        self.sheet.write(top + 1, 0, corner)
        area = Area(top, 0, top + 1, self.margin)
        self.sheet.paint(area, HEADER | Style(size=9))
        self.sheet.paint(area.row(0), Style(bottom=Line(theme.ACCENT)))
        self.sheet.paint(area.row(1), Style(top=Line(theme.ACCENT)))
        self.sheet.paint(area.column(0), Style(size=10, indent=1))
        self.sheet.heights.append(Span(top, top + 1, 17))
        self.sheet.paint(self.grid(top + 1, top + 1), Style(bold=False))
        bands = [_bands(days, axis.columns), _bands(axis.ticks or days, axis.columns)]
        self.sheet.put(top, self.codes, bands)
        rule = FormulaRule(self.grid(top, top + 1), f"{address(top, self.codes)}=1", _HEADER_BAND)
        self.sheet.rules.append(rule)
        self.mark_horizon(top, top + 1)
        return top + 2

    def draw_lanes(
        self,
        top: int,
        lanes: Sequence[Lane],
        names: Sequence[Sequence[Value]],
        codes: Sequence[Sequence[Value]],
    ) -> int:
        """A row per machine, given its visible and its hidden cells. Returns the next row."""
        if not lanes:
            return top
        bottom, sheet = top + len(lanes) - 1, self.sheet
        sheet.put(top, 0, [[lane.machine.label] for lane in lanes], _NAME)
        sheet.put(top, self.first, names)
        sheet.put(top, self.closed, [[open_columns(lane.machine, self.axis)] for lane in lanes])
        sheet.put(top, self.codes, codes)
        sheet.heights.append(
            Span(top, bottom, 30 if len(lanes) <= 8 else 24 if len(lanes) <= 20 else 18)
        )
        grid = self.grid(top, bottom)
        self._colour(grid, lanes)
        column = self.column_number()
        sheet.rules.append(
            FormulaRule(grid, f"{column}>=${address(top, self.closed)}", STYLES[CLOSED])
        )
        self.band(grid)
        self.mark_horizon(top, bottom)
        return bottom + 1

    def names_on(self, lane: Lane) -> list[labels.Label]:
        """The names that fit on a machine's bars."""
        return list(labels.bar_labels(lane.bars, lane.codes, self.axis.pixels))

    def draw_legend(self, top: int, colours: Mapping[str, int], lanes: Sequence[Lane]) -> int:
        """A swatch for each of `colours`, and for each other mark in use. Returns the next row."""
        shown = {min(code, PAUSED + 1) for lane in lanes for code in lane.codes}
        if any(open_columns(lane.machine, self.axis) < self.axis.columns for lane in lanes):
            shown.add(CLOSED)
        entries = [(labels.one_line(name), code) for name, code in colours.items()]
        entries = entries if len(entries) <= MOST_IN_LEGEND else []
        entries += [(name, code) for code, name in MARK_NAMES.items() if code in shown]
        if not entries:
            return top
        columns, pixels = self.axis.columns, self.axis.pixels
        swatch = math.ceil(14 / pixels)
        widest = max(labels.text_pixels(name) for name, _ in entries)
        indent = swatch + (pixels < 10)
        width = min(columns, indent + math.ceil((widest + 16) / pixels))
        abreast = columns // width
        names: list[list[Value]] = [[None] * columns for _ in range(0, len(entries), abreast)]
        codes = [list(row) for row in names]
        for index, (name, code) in enumerate(entries):
            row, column = index // abreast, index % abreast * width
            codes[row][column : column + swatch] = [code] * swatch
            names[row][column + indent] = name
        self.sheet.write(top, 0, "Legend", _NAME | theme.NOTE)
        area = self.sheet.put(top, self.first, names)
        self.sheet.put(top, self.codes, codes)
        self._colour(area, lanes)
        return area.bottom + 1

    def style_bars(self, area: Area) -> None:
        """Small names, and white lines that part the rows."""
        names = Style(size=labels.FONT_SIZE, colour=theme.INK, align="left", valign="center")
        self.sheet.paint(area, names | Style(top=_GAP, bottom=_GAP))

    def band(self, grid: Area) -> None:
        """Shade every other day or tick, under everything else."""
        row = self.top if len(self.axis.days) > 2 else self.top + 1
        self.sheet.rules.append(FormulaRule(grid, f"{letters(self.codes)}${row + 1}=1", _BAND))

    def mark_horizon(self, top: int, bottom: int) -> None:
        """A red line down these rows, unless the horizon lies beyond the chart."""
        if self.axis.covering(self.problem.horizon) <= self.axis.columns:
            column = self.first + self._horizon_column()
            self.sheet.paint(Area(top, column, bottom, column), Style(left=_HORIZON))

    def _colour(self, grid: Area, lanes: Sequence[Lane]) -> None:
        hidden = address(grid.top, self.codes)
        styles = STYLES | PAUSES if any(lane.pauses for lane in lanes) else STYLES
        self.sheet.rules += [FormulaRule(grid, f"{hidden}={n}", s) for n, s in styles.items()]

    def _horizon_column(self) -> int:
        return max(0, min(self.axis.columns, self.axis.covering(self.problem.horizon)))

    def _horizon_text(self) -> str:
        horizon = self.problem.horizon
        text = minutes_text(horizon)
        if self.axis.days and has_dates(self.problem, horizon):
            text = when(self.problem, horizon).removeprefix("on ")
        return text if self.axis.covering(horizon) <= self.axis.columns else f"{text} →"

    def _tick_row(self, ticks: Sequence[Tick], horizon: int, label: str) -> list[Value]:
        """Ticks, without those whose text would run into the horizon's or the reverse."""
        row: list[Value] = [None] * (self.axis.columns + 1)
        for column, text in ticks:
            earlier = text if column < horizon else label
            if abs(horizon - column) * self.axis.pixels >= labels.text_pixels(earlier) * 1.1 + 4:
                row[column] = text
        row[horizon] = label or None
        return row


def _bands(ticks: Sequence[Tick], columns: int) -> list[Value]:
    """1 in the columns of every other tick."""
    edges = [tick.column for tick in ticks if tick.column]
    return [bisect_right(edges, column) % 2 or None for column in range(columns)]
