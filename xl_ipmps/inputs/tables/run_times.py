"""How long each row of a routing runs: for a unit, for a load, or for a whole order."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.log import ON_COLUMNS
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.amounts import NOT_GIVEN
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.times import MINUTES_REMEDY, TimeColumn, minutes
from xl_ipmps.inputs.values.durations import clock_minutes
from xl_ipmps.inputs.values.numbers import plain_number, rounded, within_reason
from xl_ipmps.inputs.values.text import Unreadable, flag, is_dash, name_key, quoted
from xl_ipmps.inputs.values.units import Unit

_TIMES_FOR_A_LOT = ("runtime", "operationtime", "time")  # in Business Central and ERPNext
_BASES = {"e": 1.0, "c": 100.0, "m": 1_000.0, "t": 10_000.0}  # Epicor's StdBasis
_HELD_TOO = (
    " Rows of one step are alternatives: a crew or a tool that it holds as well goes in a column "
    "Also needs."
)
_FOR_A_UNIT = re.compile("cycle|standard|smv|^ct$")


def run_times(
    table: Table, quantities: Mapping[int, float], conventions: Conventions
) -> tuple[dict[int, float], dict[int, float]]:
    """The times per unit and per load, by row. `quantities` are the rows' orders'."""
    _take_fixed_duration_for_setup(table)
    times = _per_unit(table, conventions)
    bases = _base_quantities(table, conventions)
    loads = minutes(table, v.LOAD_TIME, conventions)
    for row in _rows_with_fixed_time(table) & times.keys():
        times[row], loads[row] = 0.0, loads.get(row, 0.0) + times[row]
    times |= {row: rounded(times[row] / base) for row, base in bases.items() if row in times}
    if any(row not in times and row not in loads for row in table.rows):
        times |= _from_totals(table, times, quantities, conventions)
    times = dict.fromkeys([*loads, *waits(table)], 0.0) | times
    needed = next((field for field in v.ROUTING.needs[-1] if table.column(field)), v.TIME)
    for row in (row for row in table.rows if row not in times):
        is_second = _shares_step(table, row, row - 1)
        table.fault(row, needed, "", MINUTES_REMEDY + _HELD_TOO * is_second)
    return times, loads


def waits(table: Table) -> set[int]:
    """The rows that have a Move time, and no other time."""
    if table.log.is_older and not any(c.label.is_chosen for c in table.candidates(v.MOVE_TIME)):
        return set()
    moving = _rows_with(table, v.MOVE_TIME)
    return moving and moving - _rows_with(table, *v.ROUTING.needs[-1], v.SETUP)


def needs_no_resource(table: Table, rows: set[int]) -> set[int]:
    """Those of `rows` that are waits, or whose time is given as 0."""
    if not rows:
        return rows
    timed = {row for c in table.matches.get(v.TIME, []) for row in table.values(c)}
    return rows & (waits(table) | (timed - _rows_with(table, *v.ROUTING.needs[-1], v.SETUP)))


def _rows_with(table: Table, *fields: v.Field) -> set[int]:
    cells = (table.values(c).items() for f in fields for c in table.matches.get(f, []))
    return {row for some in cells for row, x in some if not _is_nothing(x)}


def _is_nothing(value: Value) -> bool:
    clock = clock_minutes(value)
    return is_dash(value) or (plain_number(value) if clock is None else clock) == 0


def _shares_step(table: Table, row: int, other: int) -> bool:
    """Whether a row goes on with the product and the step of another."""
    columns = [c for field in (v.PRODUCT, v.ORDER, v.STEP) for c in table.candidates(field)]
    cells = ((table.page.at(row, c.at), table.page.at(other, c.at)) for c in columns)
    return v.STEP in table.matches and all(own in (None, above) for own, above in cells)


def share_of(total: float, quantity: float) -> float:
    """The time per unit that, times `quantity`, gives `total` back, or else just under it."""
    near = total / quantity
    around = (math.nextafter(near, math.inf), near, math.nextafter(near, 0))
    return (
        near
        if near * quantity == total
        else next((t for t in around if t * quantity <= total), near)
    )


def warn_of_possible_totals(table: Table) -> None:
    """In a list of open operations, a bare "Duration" is as often for the whole order."""
    column = table.column(v.TIME)
    if column is None or table.column(v.BASE_QUANTITY) or table.column(v.RUN_UNIT):
        return
    label = column.label
    if not (
        label.unit.per
        or label.unit.is_rate
        or label.by_hand
        or label.stem in v.RATE.keys
        or _FOR_A_UNIT.search(label.key)
    ):
        table.log.warn(
            table.head(column),
            f"{quoted(label.text)} was read as the time for one unit, not for the whole order.",
            f'Head it "Time per unit" or "Total time", or say which it is {ON_COLUMNS}.',
            label.text,
        )


def _per_unit(table: Table, conventions: Conventions) -> dict[int, float]:
    """A Production rate that names no period is per Time unit."""

    def read(column: Column) -> dict[int, float]:
        label = column.label
        if label.stem in v.RATE.keys and not label.unit.is_timed and not _has_units(table):
            if conventions.time_unit is None:
                message = f"Nothing says whether {quoted(label.text)} is per hour or per minute."
                remedy = 'Head it "Pieces per hour", or add the setting Time unit.'
                (table.log.ask if label.by_hand else table.log.error)(
                    table.head(column), message, remedy, label.text
                )
            else:
                rate = replace(label.unit, period=conventions.time_unit)
                table.units[column] = f"pieces per {rate.period}"
                column = Column(column.at, replace(label, unit=rate))
        return TimeColumn(table, column, v.TIME, conventions).read()

    is_filled = any(map(table.values, table.matches.get(v.TIME, [])))
    if not is_filled and v.RATE in table.matches:
        table.matches[v.TIME] = table.matches.pop(v.RATE)
    return table.read(v.TIME, read)


def _has_units(table: Table) -> bool:
    return v.UNIT in table.matches or v.RUN_UNIT in table.matches


def _from_totals(
    table: Table,
    known: Mapping[int, float],
    quantities: Mapping[int, float],
    conventions: Conventions,
) -> dict[int, float]:
    found = {}
    for row, total in minutes(table, v.TOTAL_TIME, conventions).items():
        if row not in quantities and row not in known:
            why = "but this row is for no one order, so nothing says for how many units"
            table.fault(row, v.TOTAL_TIME, why, "Name its order, or give a Time per unit.")
        found[row] = share_of(total, quantities.get(row, math.nan))
        if (
            not math.isclose(known.get(row, found[row]), found[row], rel_tol=0.01)
            and row in quantities
            and (column := table.column(v.TOTAL_TIME))
        ):
            message = "Total time is not Quantity times Time per unit, and was not used."
            table.log.warn(table.cell(row, column), message, "Clear one of the two.")
    return {row: time for row, time in found.items() if row not in known}


def _rows_with_fixed_time(table: Table) -> set[int]:
    """ERPNext ticks Fixed Time where a step takes as long for any quantity."""
    for column in table.candidates(v.FIXED_TIME):
        flags = {row: flag(value) for row, value in table.values(column).items()}
        if None not in flags.values():
            table.use(v.FIXED_TIME, column)
            return {row for row, is_set in flags.items() if is_set}
    return set()


def _take_fixed_duration_for_setup(table: Table) -> None:
    """Beside `duration_per`, frePPLe's `duration` is the time that does not grow with quantity."""
    columns = {column.label.key: column for column in table.matches.get(v.TIME, [])}
    if {"duration", "durationper"} <= columns.keys():
        table.matches[v.TIME].remove(columns["duration"])
        table.matches.setdefault(v.SETUP, []).append(columns["duration"])


def _base_quantities(table: Table, conventions: Conventions) -> dict[int, float]:
    """How many units each time is for."""
    time = table.column(v.TIME)
    if time is None:
        return {}
    unit, bases = time.label.unit, table.matches.get(v.BASE_QUANTITY, [])
    is_lot = all(column.label.stem in ("lotsize", "batchsize") for column in bases)
    if unit.is_rate or unit.per not in (None, 1) or (unit.per and is_lot):
        for unused in table.matches.pop(v.BASE_QUANTITY, []):
            table.log.warn(
                table.head(unused),
                f"{quoted(unused.label.text)} was not used, because {quoted(time.label.text)} "
                "already says how many units it is for.",
                'If each time is for this many units, head the times "Run time".',
            )
        return {}
    found = amounts.numbers(table, v.BASE_QUANTITY, conventions, _base_quantity)
    if column := table.column(v.BASE_QUANTITY):
        table.units[time] += f", for the quantity in {table.place(column)}"
        is_usual = unit.per_batch or time.label.stem in _TIMES_FOR_A_LOT or not is_lot
        if (unit.per or not is_usual) and set(found.values()) - {1}:
            table.log.warn(
                table.head(column),
                f"Each {quoted(time.label.text)} was divided by {quoted(column.label.text)}.",
                "If the times are for one unit already, rename this column.",
            )
    if formats := table.column(v.RUN_UNIT):
        for row, base in found.items():
            if base > 1 and name_key(table.value(row, formats) or "") in ("ph", "pm"):
                why = "but a rate of pieces has no base quantity"
                table.fault(row, v.BASE_QUANTITY, why, "Enter E, and the rate in single pieces.")
    return found


def _base_quantity(value: Value, mark: str | None, unit: Unit) -> float:
    if name_key(value) in _BASES:
        return _BASES[name_key(value)]
    if is_dash(value):
        return NOT_GIVEN
    found = amounts.number(value, mark, "Enter how many units the time is for, such as 100.")
    found = amounts.not_negative(within_reason(found * unit.scale))
    if 0 < found < 1e-6:
        raise Unreadable("which is too small", "Enter how many units the time is for.")
    return found or NOT_GIVEN  # Business Central leaves 0 for a time per unit
