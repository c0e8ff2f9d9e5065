"""Programs in which sizes may be fractions, so that HiGHS branches on sequences alone.

HiGHS has no branching priorities. Left to itself it splits sizes early, and repeats the search
for sequences under each split. Fractions are many times quicker, and the bound is nearly as low.
"""

from __future__ import annotations

from copy import deepcopy

from xl_ipmps.solvers.linear.program import Program
from xl_ipmps.solvers.linear.scaling import WIDEST_WHOLE

_NARROW = 8
"""Sizes up to this stay whole: their fractions say too little about them."""


def wide_columns(program: Program) -> list[int]:
    """The whole columns that have many values."""
    limits = enumerate(zip(program.whole, program.upper, strict=True))
    return [
        column for column, (whole, upper) in limits if whole and _NARROW < upper <= WIDEST_WHOLE
    ]


def in_fractions(program: Program) -> Program:
    """A copy whose wide columns need not be whole."""
    loose = deepcopy(program)
    for column in wide_columns(program):
        loose.whole[column] = False
    return loose


def extreme(program: Program, column: int, sign: int, least: float) -> Program:
    """Maximises `sign` times `column`, in fractions, over the solutions worth at `least`."""
    probe = in_fractions(program)
    probe.row(enumerate(program.gains), least=least - program.offset)
    probe.maximise(0.0, [(column, sign)])
    return probe
