"""The Gantt sheet: the plan by machine, a legend, and the same plan by product."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby

from xl_ipmps.cells.area import Area, address
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.features import Features
from xl_ipmps.report.gantt import formulas
from xl_ipmps.report.gantt.axis import Axis, minutes_text, time_axis
from xl_ipmps.report.gantt.bars import Extent
from xl_ipmps.report.gantt.canvas import HEADER, MOST_IN_LEGEND, Canvas, Lane
from xl_ipmps.report.gantt.chart import draw_fixed_lanes
from xl_ipmps.report.gantt.colours import MARKS, PALETTE, SETUP, product_colours
from xl_ipmps.report.gantt.formulas import Row, Workings
from xl_ipmps.report.machines import machine_label, machines
from xl_ipmps.report.operations import in_order
from xl_ipmps.report.schedule import schedule_headers
from xl_ipmps.report.sheet import FormulaRule, Line, Page, Sheet, Span, Style, Value

# Beyond these, formulas would make the workbook slow to write and to recalculate.
MOST_LIVE_OPERATIONS = 1500
MOST_LIVE_CELLS = 25_000

_SCALE_ROW = 2


def gantt_sheet(problem: Problem, plan: Plan) -> Sheet:
    """Bars that follow the Schedule sheet or, for a very large plan, a fixed picture of it."""
    sheet = Sheet("Gantt", "gantt", tab_colour=theme.ACCENT, freeze=(_SCALE_ROW + 2, 2))
    plant = machines(problem, plan.operations)
    axis = time_axis(problem, plan.operations)
    colours = product_colours(problem, plant)
    lanes = [Lane.of(machine, axis, colours) for machine in plant]
    rows = _by_product(problem, plan.operations, colours)
    live = 0 < len(rows) <= MOST_LIVE_OPERATIONS and len(lanes) * axis.columns <= MOST_LIVE_CELLS

    canvas = Canvas(sheet, problem, axis, _SCALE_ROW, 0, 2)
    canvas.size_columns(canvas.spare + formulas.WIDTH)
    canvas.style_bars(Area.whole_columns(canvas.first, canvas.margin - 1))
    layout.title(sheet, "Gantt chart")
    sheet.write(1, 0, _lead(axis, len(rows), len(colours), live), theme.NOTE | Style(valign="top"))
    sheet.heights.append(Span(1, 1, 20))
    top = canvas.draw_scale(_SCALE_ROW, "Resource")
    end = canvas.draw_legend(top + len(lanes) + 1, colours, lanes)
    rows_top = end + 2
    if live:
        headers = schedule_headers(problem, plan)
        workings = Workings(canvas, lanes, top, rows, rows_top, Features.of(problem), headers)
        _draw_live_lanes(workings)
    else:
        draw_fixed_lanes(canvas, top, lanes)
    steps = [_step_text(problem, row.operation) for row in rows]
    if rows:
        _draw_products(canvas, rows_top, rows, steps, live)
        end = rows_top + len(rows)
    names = [*(machine.label for machine in plant), *filter(None, _batch_titles(rows))]
    layout.set_widths(
        sheet, [layout.text_width(names, 14, 28), layout.text_width(steps, 8, 28) - 2]
    )
    sheet.page = Page(
        area=Area(0, 0, end - 1, canvas.margin), repeat_rows=(_SCALE_ROW, _SCALE_ROW + 1)
    )
    return sheet


def _lead(axis: Axis, operations: int, products: int, live: bool) -> str:
    if not operations:
        return "The plan makes nothing, so there is nothing to draw."
    unit = "working min" if axis.days else "min"
    sentences = [f"One cell is {minutes_text(axis.minutes)} {unit}; shorter work still gets one."]
    if live:
        sentences.append("The bars follow the Schedule sheet.")
    else:
        sentences.append(
            "To keep so large a workbook quick, this is a fixed picture: "
            "it does not follow changes to the Schedule sheet."
        )
    if products > MOST_IN_LEGEND:
        sentences.append("Colours repeat: the rows by product serve as the legend.")
    elif products > len(PALETTE):
        sentences.append(f"Colours repeat beyond {len(PALETTE)} products.")
    return " ".join(sentences)


def _by_product(
    problem: Problem, operations: Sequence[Operation], colours: Mapping[str, int]
) -> list[Row]:
    """Operations by product, batch and start."""
    places = {name: place for place, name in enumerate(problem.product)}
    rows = [Row(o, n, colours[o.product]) for n, o in enumerate(in_order(operations), 1)]
    return sorted(rows, key=lambda row: (places[row.operation.product], row.operation.batch))


def _step_text(problem: Problem, operation: Operation) -> str:
    return f"{operation.step}  {machine_label(problem, operation.resource, operation.unit)}"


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


def _draw_products(
    canvas: Canvas, top: int, rows: Sequence[Row], steps: Sequence[str], live: bool
) -> None:
    """A row per operation. Its rules need only its first and last column, not a hidden grid."""
    sheet, bottom = canvas.sheet, top + len(rows) - 1
    sheet.put(top - 1, 0, [["By product", "Step"]])
    sheet.paint(Area(top - 1, 0, top - 1, canvas.margin), HEADER)
    titles = _batch_titles(rows)
    names = sheet.put(top, 0, list(zip(titles, steps, strict=True)), theme.NOTE)
    sheet.paint(names, Style(valign="center"))
    sheet.paint(names.column(0), Style(size=10, colour=theme.INK))
    sheet.paint(names.column(0)._replace(top=top - 1), Style(align="left", indent=1))
    sheet.heights += [Span(top - 1, top - 1, 21), Span(top, bottom, 14)]
    if not live:
        extents = [[*Extent.of(row.operation, canvas.axis), row.colour] for row in rows]
        sheet.put(top, canvas.spare, extents)

    grid = canvas.grid(top, bottom)
    setup, first, last, colour = (f"${address(top, canvas.spare + n)}" for n in range(4))
    column = canvas.column_number()
    sheet.rules += [
        FormulaRule(grid, f"AND({colour}={code},{column}>={first},{column}<={last})", style)
        for code, style in enumerate(PALETTE, 1)
    ]
    sheet.rules.append(FormulaRule(grid, f"AND({column}>={setup},{column}<{first})", MARKS[SETUP]))
    canvas.band(grid)
    sheet.rules.append(FormulaRule(names, f'${address(top, 0)}<>""', Style(top=Line(theme.RULE))))
    canvas.mark_horizon(top - 1, bottom)


def _batch_titles(rows: Sequence[Row]) -> list[str | None]:
    """The product's name in the first row of each of its batches."""
    split = {row.operation.product for row in rows if row.operation.batch > 1}
    titles: list[str | None] = []
    for (name, batch), run in groupby(rows, lambda r: (r.operation.product, r.operation.batch)):
        titles.append(f"{name} ({batch})" if name in split else name)
        titles += [None] * (len(list(run)) - 1)
    return titles
