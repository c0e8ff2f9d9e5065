"""Schedules drawn as fixed pictures on one time scale, with whatever runs late in red."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from xl_ipmps.plant.checker import TOLERANCE
from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout
from xl_ipmps.report.gantt.axis import Axis, time_axis
from xl_ipmps.report.gantt.canvas import Canvas, Lane
from xl_ipmps.report.gantt.colours import CLOSED, IDLE, OVERRUN, SETUP, job_name, product_colours
from xl_ipmps.report.machines import machines
from xl_ipmps.report.sheet import Sheet, Value


class Panel(NamedTuple):
    """One schedule, which may run past its deadlines."""

    title: str
    operations: Sequence[Operation]


def draw_gantts(sheet: Sheet, top: int, problem: Problem, panels: Sequence[Panel]) -> int:
    """Draw the panels one above the other in all columns, then a legend. Returns the next row."""
    axis = time_axis(problem, [o for panel in panels for o in panel.operations])
    plants = [machines(problem, panel.operations) for panel in panels]
    everything = [machine for plant in plants for machine in plant]
    colours = product_colours(problem, everything)
    canvas = Canvas(sheet, problem, axis, top + 1, 1)
    layout.set_widths(sheet, [layout.text_width(m.label for m in everything)])
    canvas.size_columns(canvas.spare)
    row, drawn = top, []
    for panel, plant in zip(panels, plants, strict=True):
        lanes = [
            Lane.of(problem, machine, axis, lambda o: colours[job_name(o)]) for machine in plant
        ]
        for lane in lanes:
            _redden(lane, problem, axis)
        row = canvas.draw_scale(layout.heading(sheet, row, panel.title), "Resource")
        canvas.style_bars(canvas.grid(row, row + len(lanes) - 1))
        row = draw_fixed_lanes(canvas, row, lanes) + 1
        drawn += lanes
    end = canvas.draw_legend(row, colours, drawn)
    canvas.style_bars(canvas.grid(row, end - 1))
    return end


def draw_fixed_lanes(canvas: Canvas, top: int, lanes: Sequence[Lane]) -> int:
    """Machines' rows with values in place of formulas. Returns the next row."""
    names: list[list[Value]] = [[None] * canvas.axis.columns for _ in lanes]
    for row, lane in zip(names, lanes, strict=True):
        for label in canvas.names_on(lane):
            row[label.column] = label.text
    codes = [[code or None for code in lane.codes] for lane in lanes]
    return canvas.draw_lanes(top, lanes, names, codes)


def _redden(lane: Lane, problem: Problem, axis: Axis) -> None:
    """Mark what runs past capacity or due date: at least one cell of each late operation."""
    for index, bar in enumerate(lane.bars):
        o = bar.operation
        due = problem.product[o.made_for].due if o.order is None else problem.order[o.order].due
        deadline = lane.machine.deadline
        if due is not None:
            deadline = min(deadline, problem.hours.minute(due, ending=True))
        if bar.operation.end > deadline + TOLERANCE:
            limit = lane.bars[index + 1].first if index + 1 < len(lane.bars) else axis.columns
            own = [c for c in range(bar.first, limit) if lane.codes[c] not in (IDLE, SETUP, CLOSED)]
            for column in [c for c in own if c >= axis.covering(deadline)] or own[-1:]:
                lane.codes[column] = OVERRUN
