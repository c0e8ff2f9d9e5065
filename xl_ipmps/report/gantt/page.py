"""The Gantt sheet: the plan by machine, a legend, and the same plan by order or product."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import median

from xl_ipmps.cells.area import Area
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.features import Features
from xl_ipmps.report.gantt import formulas, jobs
from xl_ipmps.report.gantt.axis import SCREEN_COLUMNS, Axis, minutes_text, time_axis
from xl_ipmps.report.gantt.canvas import MOST_IN_LEGEND, Canvas, Lane
from xl_ipmps.report.gantt.chart import draw_fixed_lanes
from xl_ipmps.report.gantt.colours import PALETTE, colouring, product_colours
from xl_ipmps.report.gantt.formulas import Workings
from xl_ipmps.report.machines import machines
from xl_ipmps.report.operations import run_minutes
from xl_ipmps.report.schedule import schedule_headers
from xl_ipmps.report.sheet import Page, Sheet, Span, Style, Value

# Beyond these, formulas would make the workbook slow to write and to recalculate.
MOST_LIVE_OPERATIONS = 1500
MOST_LIVE_CELLS = 25_000
# An order book with more operations gets a wider chart, and a row per order below it.
MOST_STEP_ROWS = 300
MOST_WIDE_COLUMNS = 1200
MOST_WIDE_CELLS = 100_000

_SCALE_ROW = 2


def gantt_sheet(problem: Problem, plan: Plan) -> Sheet:
    """Bars that follow the Schedule sheet or, where formulas cannot do that, a fixed picture."""
    sheet = Sheet("Gantt", "gantt", tab_colour=theme.ACCENT, freeze=(_SCALE_ROW + 2, 2))
    plant, uses = machines(problem, plan.operations), Features.of(problem)
    long_book = uses.orders and len(plan.operations) > MOST_STEP_ROWS
    axis = time_axis(
        problem, plan.operations, _wide(problem, plan, len(plant)) if long_book else None
    )
    colours = product_colours(problem, plant)
    colour_of = colouring(plan, colours)
    lanes = [Lane.of(problem, machine, axis, colour_of) for machine in plant]
    rows = jobs.by_job(problem, plan.operations, colour_of)
    live = 0 < len(rows) <= MOST_LIVE_OPERATIONS and len(lanes) * axis.columns <= MOST_LIVE_CELLS
    live &= not (long_book or uses.crews) and sum(len(lane.bars) for lane in lanes) == len(rows)

    canvas = Canvas(sheet, problem, axis, _SCALE_ROW, 2)
    canvas.size_columns(canvas.spare + formulas.WIDTH + 1)
    canvas.style_bars(Area.whole_columns(canvas.first, canvas.margin - 1))
    layout.title(sheet, "Gantt chart")
    lead = _lead(axis, len(colours), live, uses) if rows else "The plan has no work to draw."
    sheet.write(1, 0, lead, theme.NOTE | Style(valign="top"))
    sheet.heights.append(Span(1, 1, 20))
    top = canvas.draw_scale(_SCALE_ROW, "Resource")
    end = canvas.draw_legend(top + len(lanes) + 1, {} if long_book else colours, lanes)
    if live:
        headers = schedule_headers(problem, plan)
        _draw_live_lanes(Workings(canvas, lanes, top, rows, end + 2, uses, headers))
    else:
        draw_fixed_lanes(canvas, top, lanes)
    if long_book:
        titles, below = ["By order", "Product"], jobs.whole_rows(plan, rows, axis, colours)
    else:
        titles = ["By order" if uses.orders else "By product", "Step"]
        below = jobs.step_rows(problem, plan, rows, axis)
    if below:
        jobs.draw_jobs(canvas, end + 2, titles, below, live)
        end += 2 + len(below)
    _frame(canvas, [machine.label for machine in plant], below, end)
    return sheet


def _wide(problem: Problem, plan: Plan, lanes: int) -> int:
    """The columns that it takes for a typical operation to get four."""
    typical = median(run_minutes(problem, operation) for operation in plan.operations)
    span = plan.makespan - min(operation.start for operation in plan.operations)
    wanted = 8 * span / typical if typical else math.inf  # a round width may halve them
    return int(max(SCREEN_COLUMNS, min(wanted, MOST_WIDE_COLUMNS, MOST_WIDE_CELLS / lanes)))


def _lead(axis: Axis, colours: int, live: bool, uses: Features) -> str:
    unit, what = "working min" if axis.days else "min", "order" if uses.orders else "product"
    sentences = [f"One cell is {minutes_text(axis.minutes)} {unit}; shorter work still gets one."]
    if live:
        sentences.append("The bars follow the Schedule sheet.")
    else:
        sentences.append("This is a fixed picture: it does not follow the Schedule sheet.")
    if colours > MOST_IN_LEGEND:
        sentences.append(f"Colours repeat: the rows by {what} serve as the legend.")
    elif colours > len(PALETTE) - uses.orders:
        sentences.append(f"Colours repeat beyond {len(PALETTE) - uses.orders} {what}s.")
    if uses.dues:
        sentences.append("In the rows by order, a black cell is the Due.")
    return " ".join(sentences)


def _draw_live_lanes(workings: Workings) -> None:
    canvas, lanes = workings.canvas, workings.lanes
    columns = range(canvas.axis.columns)
    names: list[list[Value]] = [[None for _ in columns] for _ in lanes]
    for number, lane in enumerate(lanes):
        for label in canvas.names_on(lane):
            names[number][label.column] = workings.label(number, label)
    codes = [[workings.cell(number, column) for column in columns] for number in range(len(lanes))]
    canvas.draw_lanes(workings.lanes_top, lanes, names, codes)
    workings.write()


def _frame(canvas: Canvas, labels: Sequence[str], below: Sequence[jobs.JobRow], end: int) -> None:
    """Size the columns of names, and set up the page."""
    names = layout.text_width([*labels, *(row.title or "" for row in below)], 14, 32)
    texts = layout.text_width((row.text for row in below), 8, 28) - 2
    layout.set_widths(canvas.sheet, [names, texts])
    pages = max(1, round(canvas.axis.columns * canvas.axis.pixels / 1400))
    canvas.sheet.page = Page(
        area=Area(0, 0, end - 1, canvas.margin),
        repeat_rows=(_SCALE_ROW, _SCALE_ROW + 1),
        pages_wide=pages,
        repeat_columns=(0, 1) if pages > 1 else None,
    )
