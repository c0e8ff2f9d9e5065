"""Operations fitted into columns so that none vanishes. `formulas` must give the same answers.

Every operation gets a column of its own, and so does its set-up where there is room. To make room,
a bar may begin up to SHIFT columns early or late. Bars that still share a column mark it SEVERAL.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from xl_ipmps.plant.checker import TOLERANCE
from xl_ipmps.plant.plan import Operation
from xl_ipmps.report.gantt.axis import Axis
from xl_ipmps.report.gantt.colours import IDLE, SETUP, SEVERAL
from xl_ipmps.report.machines import Machine

SHIFT = 2


class Extent(NamedTuple):
    """The columns that an operation would take if it were alone; its set-up begins at `setup`."""

    setup: int
    first: int
    last: int

    @classmethod
    def of(cls, operation: Operation, axis: Axis) -> Extent:
        """At least one column for the work and, unless that is the first, one for a set-up."""
        first = min(axis.nearest(operation.start), axis.covering(operation.end) - 1)
        first = max(0, min(first, axis.columns - 1))
        setup = min(axis.nearest(operation.start - operation.setup), first - 1)
        last = max(first, axis.nearest(operation.end) - 1)
        return cls(setup if operation.setup > 0 else first, first, last)


@dataclass
class Bar:
    """An operation among the others on its machine.

    `pushed` is its first column after making room for earlier bars, and `first` after also making
    room for later ones. A `shared` bar begins in the same column as the one before it.
    """

    operation: Operation
    alone: Extent
    pushed: int
    first: int = 0
    shared: bool = False

    @property
    def setup_columns(self) -> int:
        """The columns that its set-up takes."""
        return self.alone.first - self.alone.setup

    @property
    def setup(self) -> int:
        """The column in which its set-up begins."""
        return max(0, self.first - self.setup_columns)


def open_columns(machine: Machine, axis: Axis) -> int:
    """The columns before the machine's capacity runs out."""
    return min(axis.columns, axis.covering(machine.deadline))


def place(machine: Machine, axis: Axis) -> list[Bar]:
    """The machine's bars from left to right."""
    bars: list[Bar] = []
    previous, last_open = -1, open_columns(machine, axis) - 1
    busy_until = -math.inf
    for operation in machine.operations:
        held = operation
        if machine.only_sets_up(operation):
            held = replace(held, start=held.start - held.setup, end=held.start, setup=0.0)
        if held.start == held.end < busy_until - TOLERANCE:
            continue  # it holds no machine, and would cut short the bar of the work that does
        alone, busy_until = Extent.of(held, axis), held.end
        free = previous + 1 + (alone.setup < alone.first)
        previous = max(alone.first, min(free, alone.first + SHIFT, last_open))
        bars.append(Bar(operation, alone, previous))
    following = None
    for bar in reversed(bars):
        room = bar.pushed if following is None else min(bar.pushed, following.first - 1)
        bar.first = max(room, bar.alone.first - SHIFT, 0)
        if following is not None:
            following.shared = following.first == bar.first
        following = bar
    return bars


def cell_codes(bars: list[Bar], axis: Axis, colour_of: Callable[[Operation], int]) -> list[int]:
    """What each of the machine's cells shows. Later bars paint over the ends of earlier ones."""
    codes = [IDLE] * axis.columns
    previous = -1
    for bar in bars:
        colour = colour_of(bar.operation)
        begin, end = max(bar.setup, previous + 1), min(bar.alone.last + 1, axis.columns)
        codes[begin : bar.first] = [SETUP] * (bar.first - begin)
        codes[bar.first :] = [IDLE] * (axis.columns - bar.first)
        codes[bar.first : end] = [colour] * (end - bar.first)
        codes[bar.first] = SEVERAL if bar.shared else colour
        previous = bar.first
    return codes
