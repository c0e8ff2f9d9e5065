"""The Material use sheet: what is used and left of each material, and its stock over time."""

from __future__ import annotations

from collections.abc import Sequence

from xl_ipmps.cells.area import address
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme, wording
from xl_ipmps.report.chart import Axis, Chart, Series
from xl_ipmps.report.layout import Column
from xl_ipmps.report.sheet import FormulaRule, Page, Sheet, Span, Style, Value
from xl_ipmps.report.stock import Use, uses

MOST_CHARTS = 6

_CHART_ROWS = 13
_CHART_COLUMNS = (0, 5)
_HIDDEN_FROM = 12


def material_use_sheet(problem: Problem, plan: Plan) -> Sheet:
    """A row for each material, and a chart for each of the scarcest."""
    sheet = Sheet("Material use", "materials", tab_colour=theme.ACCENT)
    found = uses(problem, plan)
    top = layout.title(sheet, "Material use", _lead(found))
    area = layout.table(sheet, top, _columns(problem, found), "IPMPS_MaterialUse")
    layout.set_widths(sheet, [layout.text_width((u.name for u in found), 20), *[12] * 4, 22, 46])
    if found:
        out = f'${address(top + 1, 5)}<>""'
        sheet.rules.append(FormulaRule(area.body.column(5), out, theme.WARNING))
    drawn = sorted((use for use in found if use.used), key=lambda use: use.scarcity)[:MOST_CHARTS]
    row = area.bottom + 1
    if drawn:
        more = sum(use.used > 0 for use in found) > len(drawn)
        heading = "Stock over time" + f": the {len(drawn)} scarcest" * more
        row = _draw_charts(sheet, layout.heading(sheet, row + 1, heading), problem, plan, drawn)
    sheet.page = Page(landscape=False, area=area._replace(top=0, bottom=row))
    return sheet


def _lead(found: Sequence[Use]) -> str:
    if not found:
        return "This plant has no materials and no stock."
    if out := [use.name for use in found if use.runs_out is not None]:
        return f"Running out: {wording.listed(out, 5)}."
    return "No material is used up."


def _columns(problem: Problem, found: Sequence[Use]) -> list[Column]:
    amounts = {
        "Stock": [use.stock for use in found],
        "Received": [use.received for use in found],
        "Used": [use.used for use in found],
        "Left": [use.left for use in found],
    }
    form = theme.number_format(amount for each in amounts.values() for amount in each)
    out = [None if (clock := use.runs_out) is None else _time(problem, clock) for use in found]
    return [
        Column("Material", [use.name for use in found]),
        *(Column(header, values, form) for header, values in amounts.items()),
        Column("Runs out" if problem.calendar else "Runs out (min)", out),
        Column("Waiting for a receipt", [wording.listed(use.waiting, 4) or None for use in found]),
    ]


def _time(problem: Problem, clock: float) -> Value:
    return problem.hours.at(clock) if problem.calendar else clock


def _draw_charts(sheet: Sheet, top: int, problem: Problem, plan: Plan, drawn: Sequence[Use]) -> int:
    """Each on a scale of its own, since kilos and pieces do not share one. Returns the next row."""
    end = problem.hours.plant.clock(plan.makespan, ending=True)
    x = Axis(number_format="ddd d mmm") if problem.calendar else Axis("Minutes", minimum=0)
    for number, use in enumerate(drawn):
        rows: list[list[Value]] = [[None, use.name]]
        rows += [[_time(problem, clock), level] for clock, level in _steps(use, end)]
        data = sheet.put(top, _HIDDEN_FROM + 2 * number, rows)
        sheet.paint(data.body.column(0), theme.NOTE | Style(number_format=x.number_format))
        name, body = data.row(0).column(1), data.body
        series = Series(name, body.column(0), body.column(1), theme.SERIES_COLOURS[0])
        place = top + number // 2 * _CHART_ROWS, _CHART_COLUMNS[number % 2]
        sheet.charts.append(
            Chart("scatter", *place, (series,), use.name, x, Axis(minimum=0), 480, 250, False)
        )
    sheet.widths.append(Span(_HIDDEN_FROM, _HIDDEN_FROM + 2 * MOST_CHARTS, 0))
    return top + (len(drawn) + 1) // 2 * _CHART_ROWS


def _steps(use: Use, end: float) -> list[tuple[float, float]]:
    """The corners of a line that is level between movements."""
    levels = use.levels
    corners = [(0.0, levels[0])]
    for index, movement in enumerate(use.movements):
        corners += [(movement.clock, level) for level in levels[index : index + 2]]
    return [*corners, (max(end, corners[-1][0]), levels[-1])]
