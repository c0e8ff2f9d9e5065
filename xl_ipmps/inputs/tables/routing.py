"""A long routing: one row for each way to do a step."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.amounts import NOT_GIVEN
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.inputs.tables.precedence import Precedence
from xl_ipmps.inputs.tables.route import WHOLE_LOT, Route
from xl_ipmps.inputs.tables.step_numbers import UNREAD, read_step_numbers
from xl_ipmps.inputs.tables.times import MINUTES_REMEDY, minutes
from xl_ipmps.inputs.values.numbers import rounded, within_reason
from xl_ipmps.inputs.values.text import Unreadable, as_text, flag, is_dash, listed, name_key, quoted
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant.problem import Alternative, Step

_TIMES_FOR_A_LOT = ("runtime", "operationtime", "time")  # in Business Central and ERPNext
_BASES = {"e": 1.0, "c": 100.0, "m": 1_000.0, "t": 10_000.0}  # Epicor's StdBasis


def read_routing(
    table: Table,
    owners: Mapping[int, str],
    resources: Mapping[int, str],
    stand_ins: Mapping[int, Sequence[str]],
    default_setups: Mapping[str, float],
    conventions: Conventions,
    incomplete: Container[str | None],
) -> dict[str, Route]:
    """The routes by product. `owners`, `resources` and `stand_ins` have each row's names.

    `default_setups` are those that the Resources table gives, for rows that have none. The
    `incomplete` routes have lost rows to a misspelt name, so their After cannot be judged.
    """
    numbering = read_step_numbers(table, owners)
    ways = _ways(table, resources, default_setups, conventions)
    precedence = Precedence(table, numbering.names)
    moved = amounts.counts(table, v.TRANSFER_BATCH, conventions, 1, zero=WHOLE_LOT)
    lots = amounts.counts(table, v.LOT_MULTIPLE, conventions, 1)
    grouped: dict[str, dict[int, list[int]]] = {}
    for row, owner in owners.items():
        grouped.setdefault(owner, {}).setdefault(numbering.numbers.get(row, UNREAD), []).append(row)
    routes, choices = {}, []
    for owner, steps in grouped.items():
        rows = [row for found in steps.values() for row in found]
        is_sound = _check_ties(table, owner, steps, resources, numbering.tie_header)
        arcs = None if UNREAD in steps or owner in incomplete else precedence.arcs(owner, steps)
        if not is_sound or arcs is None or not all(row in ways for row in rows):
            routes[owner] = Route()
            continue
        built = []
        for number in sorted(steps):
            found = _with_stand_ins(steps[number], ways, stand_ins, table, default_setups)
            built.append(Step(number, found, arcs[number]))
            if len(found) > 1:
                choices.append((steps[number][0], owner, built[-1]))
        lot = math.lcm(*(int(lots[row]) for row in rows if lots.get(row, 0) > 0))
        feeding = [row for n in {n for s in built for n in s.after} for row in steps[n]]
        counted = [row for row in rows if row in feeding or moved.get(row) != WHOLE_LOT]
        routes[owner] = Route(tuple(built), _transfer_batch(table, owner, counted, moved), lot)
    _note_choices(table, choices)
    return routes


def listed_resources(table: Table, names: Names) -> dict[int, list[str]]:
    """The other resources that each row says will do as well."""

    def read(column: Column) -> dict[int, list[str]]:
        found = {}
        for row, value in table.values(column).items():
            is_list = isinstance(value, str) and not names.find(value)
            parts = re.split(r"[,;|]", as_text(value)) if is_list else [value]
            cell = table.cell(row, column)
            said = (names.require(x, cell, table.log) for x in parts if not is_dash(x))
            found[row] = [name for name in said if name]
        return found

    return table.read(v.STAND_INS, read)


def _ways(
    table: Table,
    resources: Mapping[int, str],
    default_setups: Mapping[str, float],
    conventions: Conventions,
) -> dict[int, Alternative]:
    """The rows that have no fault."""
    _take_fixed_duration_for_setup(table)
    times = minutes(table, v.TIME, conventions)
    table.require(v.TIME, times, MINUTES_REMEDY)
    bases = _base_quantities(table, conventions)
    setups = minutes(table, v.SETUP, conventions)
    spreads = amounts.shares(table, v.TIME_SPREAD, conventions)
    fixed = _rows_with_fixed_time(table)
    ways = {}
    for row, resource in resources.items():
        time = times.get(row, math.nan)
        setup = setups.get(row, default_setups.get(resource, 0.0))
        if row in fixed:
            time, setup = 0.0, setup + time
        time = rounded(time / bases[row]) if row in bases else time
        if math.isfinite(time + setup + spreads.get(row, 0)):
            ways[row] = Alternative(resource, time, setup, spreads.get(row))
    return ways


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


def _check_ties(
    table: Table,
    product: str,
    steps: Mapping[int, Sequence[int]],
    resources: Mapping[int, str],
    tie_header: str | None,
) -> bool:
    """Rows with one number are alternatives, but only on different resources, under Step."""
    is_sound = True
    for number, rows in steps.items():
        first: dict[str | None, int] = {}
        for row in rows if len(rows) > 1 and number != UNREAD else ():
            earlier = first.setdefault(resources.get(row), row)
            if tie_header and row != rows[0]:
                why = (
                    f"as in {table.rows_text(rows[:1])} of {quoted(product)}. Under "
                    f"{quoted(tie_header)}, such a tie may mean alternatives or steps in a row"
                )
                remedy = (
                    "If one follows the other, give each its own number. If they are "
                    'alternatives, change the header to "Step".'
                )
                table.fault(row, v.STEP, why, remedy)
            elif earlier != row and row in resources:
                why = f"which step {number} of {quoted(product)} already has in "
                remedy = "Delete the duplicate, or give it a step number of its own."
                table.fault(row, v.RESOURCE, why + table.rows_text([earlier]), remedy)
            else:
                continue
            is_sound = False
    return is_sound


def _with_stand_ins(
    rows: Sequence[int],
    ways: Mapping[int, Alternative],
    stand_ins: Mapping[int, Sequence[str]],
    table: Table,
    default_setups: Mapping[str, float],
) -> tuple[Alternative, ...]:
    found = {ways[row].resource: ways[row] for row in rows}
    column = table.column(v.SETUP)
    for row in rows:
        has_setup = column is not None and table.value(row, column) is not None
        for name in stand_ins.get(row, ()):
            setup = ways[row].setup if has_setup else default_setups.get(name, 0.0)
            found.setdefault(name, replace(ways[row], resource=name, setup=setup))
    return tuple(found.values())


def _transfer_batch(
    table: Table, product: str, rows: Sequence[int], moved: Mapping[int, float]
) -> int:
    """A product has one transfer batch. A plan for the largest works for any smaller one."""
    sizes = {moved[row]: row for row in rows if moved.get(row, 0) > 0}
    if len(sizes) > 1 and (column := table.column(v.TRANSFER_BATCH)):
        largest = "the whole lot" if WHOLE_LOT in sizes else f"{max(sizes):,.0f}"
        table.log.warn(
            table.cell(sizes[max(sizes)], column),
            f"The steps of {quoted(product)} have different transfer batches; the largest, "
            f"{largest}, is used for all.",
            "To use another, give it in a Transfer batch column of Products.",
        )
    return int(max(sizes, default=1))


def _note_choices(table: Table, choices: Sequence[tuple[int, str, Step]]) -> None:
    if choices:
        said = (
            f"{quoted(product)} step {step.number} on "
            + listed((quoted(way.resource) for way in step.alternatives), last="or")
            for _, product, step in choices
        )
        texts = [text for text, _ in zip(said, range(40), strict=False)]
        more = f"; and {len(choices) - len(texts):,} more steps" * (len(choices) > len(texts))
        table.log.note(
            table.cell(choices[0][0], table.header.columns[0]),
            f"Read as alternatives, of which one is chosen: {'; '.join(texts)}{more}.",
        )
