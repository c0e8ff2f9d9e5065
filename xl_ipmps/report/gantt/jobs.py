"""The lower half of the Gantt sheet: the same plan by order or product."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from xl_ipmps.cells.area import Area, address
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import theme
from xl_ipmps.report.gantt import formulas
from xl_ipmps.report.gantt.axis import Axis
from xl_ipmps.report.gantt.bars import Extent
from xl_ipmps.report.gantt.canvas import HEADER, Canvas
from xl_ipmps.report.gantt.colours import BARS, LATE, MARKS, SETUP, job_name
from xl_ipmps.report.gantt.formulas import Row
from xl_ipmps.report.machines import machine_label
from xl_ipmps.report.operations import in_order, late_orders
from xl_ipmps.report.sheet import FormulaRule, Line, Span, Style

_DUE_CELL = Style(fill=theme.INK)
_NO_DUE = -1


class JobRow(NamedTuple):
    """A bar, with the `title` of its job if it is that job's first, and the column of its Due."""

    title: str | None
    text: str
    extent: Extent
    colour: int
    due: int
    late: bool


def by_job(
    problem: Problem, operations: Sequence[Operation], colour_of: Callable[[Operation], int]
) -> list[Row]:
    """Operations by order as these start, then by product, and within each by batch and start."""
    rows = [Row(o, n, colour_of(o)) for n, o in enumerate(in_order(operations), 1)]
    orders = dict.fromkeys((o.order, o.made_for) for o, _, _ in rows if o.order)
    places = {key: n for n, key in enumerate([*orders, *((None, p) for p in problem.product)])}
    return sorted(rows, key=lambda row: (places[_job(row)[:2]], row.operation.batch))


def step_rows(problem: Problem, plan: Plan, rows: Sequence[Row], axis: Axis) -> list[JobRow]:
    """A row for each operation."""
    dues, late, found = _dues(plan, axis), late_orders(plan), []
    for title, own in _jobs(rows):
        for number, (o, _, colour) in enumerate(own):
            text = f"{o.step}  {machine_label(problem, o.resource, o.unit)}"
            text = f"{o.product} {text}" if o.used_in else text
            name = f"{title}  {o.made_for}" if o.order else title
            due, extent = dues.get(o.order, _NO_DUE), Extent.of(o, axis)
            found.append(
                JobRow(None if number else name, text, extent, colour, due, o.order in late)
            )
    return found


def whole_rows(
    plan: Plan, rows: Sequence[Row], axis: Axis, colours: Mapping[str, int]
) -> list[JobRow]:
    """A row for each job, from its first start to its last end."""
    dues, late, found = _dues(plan, axis), late_orders(plan), []
    for title, own in _jobs(rows):
        extents, o = [Extent.of(row.operation, axis) for row in own], own[0].operation
        first, last = min(each.first for each in extents), max(each.last for each in extents)
        due, colour = dues.get(o.order, _NO_DUE), colours[job_name(o)]
        due = min(due, last) if o.order in late else due
        found.append(
            JobRow(title, o.made_for, Extent(first, first, last), colour, due, o.order in late)
        )
    return found


def draw_jobs(
    canvas: Canvas, top: int, headers: Sequence[str], rows: Sequence[JobRow], live: bool
) -> None:
    """The rules need only each row's first and last column, not a hidden grid."""
    sheet, bottom = canvas.sheet, top + len(rows) - 1
    sheet.put(top - 1, 0, [headers])
    sheet.paint(Area(top - 1, 0, top - 1, canvas.margin), HEADER)
    names = sheet.put(top, 0, [[row.title, row.text] for row in rows], theme.NOTE)
    sheet.paint(names, Style(valign="center"))
    sheet.paint(names.column(0), Style(size=10, colour=theme.INK))
    sheet.paint(names.column(0)._replace(top=top - 1), Style(align="left", indent=1))
    sheet.heights += [Span(top - 1, top - 1, 21), Span(top, bottom, 14)]
    if not live:
        sheet.put(top, canvas.spare, [[*row.extent, row.colour] for row in rows])

    grid, column = canvas.grid(top, bottom), canvas.column_number()
    setup, first, last, colour = (f"${address(top, canvas.spare + n)}" for n in range(4))
    inside = f"{column}>={first},{column}<={last}"
    if canvas.problem.orders:
        marks = canvas.spare + formulas.WIDTH
        sheet.put(top, marks, [[row.due, int(row.late)] for row in rows])
        due, late = (f"${address(top, marks + n)}" for n in range(2))
        sheet.rules += [
            FormulaRule(names.column(0), f"{late}=1", Style(colour=theme.RED, bold=True)),
            FormulaRule(grid, f"AND({late}=1,{column}>={due},{inside})", BARS[LATE]),
            FormulaRule(grid, f"AND({column}={due},{column}>{last})", _DUE_CELL),
        ]
    sheet.rules += [FormulaRule(grid, f"AND({colour}={n},{inside})", s) for n, s in BARS.items()]
    sheet.rules.append(FormulaRule(grid, f"AND({column}>={setup},{column}<{first})", MARKS[SETUP]))
    canvas.band(grid)
    sheet.rules.append(FormulaRule(names, f'${address(top, 0)}<>""', Style(top=Line(theme.RULE))))
    canvas.mark_horizon(top - 1, bottom)


def _job(row: Row) -> tuple[str | None, str, int]:
    return row.operation.order, row.operation.made_for, row.operation.batch


def _jobs(rows: Sequence[Row]) -> list[tuple[str, list[Row]]]:
    """Each process batch's title and rows."""
    split = {_job(row)[:2] for row in rows if row.operation.batch > 1}
    return [
        ((order or product) + f" ({batch})" * ((order, product) in split), list(own))
        for (order, product, batch), own in groupby(rows, _job)
    ]


def _dues(plan: Plan, axis: Axis) -> dict[str | None, int]:
    return {d.order: axis.nearest(d.due) for d in plan.orders if d.due is not None}
