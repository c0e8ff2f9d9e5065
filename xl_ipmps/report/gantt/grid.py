"""The Gantt chart as a bare table of numbers, for a cell formula to return."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xl_ipmps.cells.area import Area, address
from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.gantt.axis import time_axis
from xl_ipmps.report.gantt.bars import cell_codes, place
from xl_ipmps.report.gantt.colours import MARKS, PALETTE
from xl_ipmps.report.machines import machines
from xl_ipmps.report.sheet import FormulaRule, Rule, ValueRule


def plain_grid(
    problem: Problem, operations: Sequence[Operation], columns: int = 60
) -> list[list[str | float]]:
    """A header of the minutes at which at most `columns` columns begin, then a row per machine.

    A cell holds the number of the product that runs (from 1, in the plant's order), -1 for a
    set-up, -2 for several short operations, or "" while the machine is idle.
    """
    axis = time_axis(problem, operations, columns)
    numbers = {name: number for number, name in enumerate(problem.product, 1)}
    rows: list[list[str | float]] = [["Resource"]]
    rows[0] += [round(axis.origin + column * axis.minutes, 9) for column in range(axis.columns)]
    for machine in machines(problem, operations):
        codes = cell_codes(place(machine, axis), axis, lambda operation: numbers[operation.product])
        rows.append([machine.label, *(code or "" for code in codes)])
    return rows


def plain_rules(area: Area) -> list[Rule]:
    """Rules that colour the cells of a plain grid, without its header and names."""
    cell, colours = address(area.top, area.left), len(PALETTE)
    marks: list[Rule] = [
        ValueRule(area, "==", code, replace(style, colour=style.fill))
        for code, style in MARKS.items()
    ]
    return marks + [
        FormulaRule(area, f"AND(N({cell})>0,MOD(N({cell})-1,{colours})={index})", style)
        for index, style in enumerate(PALETTE)
    ]
