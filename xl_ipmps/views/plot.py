"""The Gantt chart in Matplotlib."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

from matplotlib import dates, pyplot
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox, TransformedBbox

from xl_ipmps.plant.calendar import DAY
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import theme
from xl_ipmps.report.features import has_dates
from xl_ipmps.report.gantt.colours import BARS, CLOSED, MARKS, SETUP, job_name
from xl_ipmps.report.wording import printable
from xl_ipmps.views.timetable import Row, timetable

_HEIGHT = 0.7
_LETTERS_ACROSS = 160
_LONGEST_NAME = 40


def plot(problem: Problem, plan: Plan, ax: Axes | None) -> Axes:
    """A row per machine. Closed time is a veil, under which a bar that pauses turns pale."""
    table = timetable(problem, plan)
    if ax is None:
        inches = min(40.0, 1.2 + 0.32 * len(table.rows))
        ax = pyplot.subplots(figsize=(12, inches), layout="constrained")[1]
    x = _time_axis(ax, problem, plan)
    for y, row in enumerate(table.rows):
        band = (y - _HEIGHT / 2, _HEIGHT)
        setups = [
            (x(bar.begin), x(bar.start) - x(bar.begin)) for bar in row.bars if bar.operation.setup
        ]
        runs = [(x(bar.start), x(bar.end) - x(bar.start)) for bar in row.bars]
        fills = [BARS[bar.colour].fill for bar in row.bars]
        closed = [(x(begin), x(end) - x(begin)) for begin, end in table.closed[row.hours]]
        ax.broken_barh(setups, band, facecolors=MARKS[SETUP].fill, label="_set-ups")
        ax.broken_barh(runs, band, facecolors=fills, edgecolors=theme.WHITE, lw=0.3, label="_runs")
        ax.broken_barh(
            closed, (y - 0.5, 1), facecolors=MARKS[CLOSED].fill, alpha=0.7, label="_closed"
        )
        _name_bars(ax, y, row, x, (table.end - table.begin) / _LETTERS_ACROSS)
    labels = [printable(row.machine.label)[:_LONGEST_NAME] for row in table.rows]
    ax.set_yticks(range(len(labels)), labels, parse_math=False)
    ax.set_ylim(max(1, len(labels)) - 0.5, -0.5)
    ax.set_xlim(x(table.begin), x(table.end))
    return ax


def _time_axis(ax: Axes, problem: Problem, plan: Plan) -> Callable[[float], float]:
    """Label the axis. Returns the place on it of a clock minute."""
    if problem.calendar is None or not has_dates(problem, plan.makespan):
        ax.set_xlabel("Minutes")
        return float
    zero = cast(float, dates.date2num(problem.calendar.start))  # type: ignore[no-untyped-call]
    ax.xaxis_date()
    formatter = dates.ConciseDateFormatter(ax.xaxis.get_major_locator())  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_formatter(formatter)
    return lambda clock: zero + clock / DAY


def _name_bars(ax: Axes, y: int, row: Row, x: Callable[[float], float], letter: float) -> None:
    """Where a name about fits, a `letter` being so many minutes wide."""
    for bar in row.bars:
        name = printable(job_name(bar.operation))[:_LONGEST_NAME]
        if bar.end - bar.start >= letter * min(len(name) + 1, 12):
            look = {"color": BARS[bar.colour].colour, "fontsize": 8, "va": "center"}
            text = ax.text(x(bar.start), y, f" {name}", look, parse_math=False, clip_on=True)
            inside = Bbox([[x(bar.start), y - 0.5], [x(bar.end), y + 0.5]])
            text.set_clip_box(TransformedBbox(inside, ax.transData))
