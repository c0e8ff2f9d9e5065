"""The columns in which a machine is closed, or its work waits for a crew that is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.timeline import Timeline
from xl_ipmps.report.gantt.axis import Axis
from xl_ipmps.report.gantt.bars import Bar
from xl_ipmps.report.gantt.colours import CLOSED, IDLE, PAUSED
from xl_ipmps.report.machines import Machine
from xl_ipmps.report.operations import hours_of


def pauses(problem: Problem, machine: Machine, bars: Sequence[Bar], axis: Axis) -> dict[int, int]:
    """The columns in which a bar would stand still, and what each shows with no bar in it."""
    plant = problem.hours.plant
    found: dict[int, int] = {}
    for bar in bars:
        if bar.operation.needs and not machine.only_sets_up(bar.operation):
            closed = _closed(hours_of(problem, bar.operation), plant, axis)
            found |= {c: IDLE for c in range(bar.first, bar.alone.last + 1) if c in closed}
    own = _closed(problem.hours.of(machine.resource, machine.unit), plant, axis)
    return found | dict.fromkeys(own, CLOSED)


def paused(codes: Sequence[int], bars: Sequence[Bar], stills: Mapping[int, int]) -> list[int]:
    """`codes` with their pauses. A bar's first cell keeps its colour, so that none fades whole."""
    shown, heads = list(codes), {bar.first for bar in bars}
    for column in stills.keys() - heads:
        shown[column] = codes[column] + PAUSED if codes[column] > 0 else stills[column]
    return shown


@lru_cache(maxsize=64)
def _closed(hours: Timeline, plant: Timeline, axis: Axis) -> frozenset[int]:
    """Open for under half as long as in the fullest column, which may span more than a shift."""
    if hours == plant:
        return frozenset()
    edges = (axis.origin + column * axis.minutes for column in range(axis.columns + 1))
    worked = [hours.worked(plant.clock(edge)) for edge in edges]
    opened = [after - before for before, after in pairwise(worked)]
    least = max(max(opened) / 2 - 1e-6, 1e-6)
    return frozenset(column for column, minutes in enumerate(opened) if minutes < least)
