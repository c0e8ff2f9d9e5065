"""A plan as bars on the clock, for the charts that are not bound to cells."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.timeline import WEEK, Span, Timeline
from xl_ipmps.report.gantt.colours import colouring, product_colours
from xl_ipmps.report.machines import Machine, machines

_MOST_WEEKS_SHADED = 260


class Bar(NamedTuple):
    """Clock minutes of a set-up's beginning, a run's start and its end, and a key of BARS."""

    begin: float
    start: float
    end: float
    colour: int
    operation: Operation


class Row(NamedTuple):
    """A machine, a person or a tool."""

    machine: Machine
    hours: Timeline
    bars: list[Bar]


class Timetable(NamedTuple):
    """`rows` from the clock minute `begin` to `end`, and when each of their hours is `closed`."""

    rows: list[Row]
    closed: Mapping[Timeline, list[Span]]
    begin: float
    end: float


def timetable(problem: Problem, plan: Plan) -> Timetable:
    """In the colours of the Gantt sheet."""
    plant = machines(problem, plan.operations)
    colour_of, rows = colouring(plan, product_colours(problem, plant)), []
    for machine in plant:
        bars = []
        for o in machine.operations:
            begin, start, end = problem.hours.clock_of(o)
            bars.append(
                Bar(begin, start, start if machine.only_sets_up(o) else end, colour_of(o), o)
            )
        rows.append(Row(machine, problem.hours.of(machine.resource, machine.unit), bars))
    first = min((bar.begin for row in rows for bar in row.bars), default=0.0)
    last = max([first + 1, *(bar.end for row in rows for bar in row.bars)])
    shaded = min(last, first + _MOST_WEEKS_SHADED * WEEK)
    hours = dict.fromkeys(row.hours for row in rows)
    return Timetable(rows, {each: list(each.gaps(first, shaded)) for each in hours}, first, last)
