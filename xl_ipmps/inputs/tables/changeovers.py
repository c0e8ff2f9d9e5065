"""The Changeovers table: a row for each pair, or a matrix with the To names across the top."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.labels import Label
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.names import Names, names_by_row
from xl_ipmps.inputs.tables.times import MINUTES_REMEDY, TimeColumn
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import is_dash, name_key, quoted
from xl_ipmps.inputs.values.totals import says_total
from xl_ipmps.plant.problem import FORBIDDEN, Changeover

_FORBIDDEN = frozenset({"forbidden", "not allowed", "prohibited", "impossible", "never"})


def read_changeovers(
    table: Table, resources: Names, sorts: Names, conventions: Conventions
) -> tuple[Changeover, ...]:
    """`sorts` has the products and the families."""
    _skip_notes(table, resources, sorts)
    table.refuse_if_over(len(table.rows))
    on = names_by_row(table, v.RESOURCE, resources, fills_down=True)
    previous = names_by_row(table, v.FROM, sorts, fills_down=True)
    read = _matrix if table.is_matrix else _pairs
    found: dict[tuple[str, str, str], tuple[int, float]] = {}
    for row, following, time in read(table, sorts, conventions):
        if row in on and row in previous and not math.isnan(time):
            first, _ = found.setdefault((on[row], previous[row], following), (row, time))
            if first != row:
                why = f"and its changeover to {quoted(following)} is in {table.rows_text([first])}"
                table.fault(row, v.FROM, f"{why} too", "Keep one of the two.")
    table.refuse_if_over(len(found))
    return tuple(Changeover(*names, time) for names, (_, time) in found.items())


def _pairs(
    table: Table, sorts: Names, conventions: Conventions
) -> Iterator[tuple[int, str, float]]:
    following = names_by_row(table, v.TO, sorts)
    times = table.read(
        v.MINUTES, lambda column: _minutes(table, column, table.values(column), conventions)
    )
    table.require(v.MINUTES, times, MINUTES_REMEDY)
    return ((row, name, times[row]) for row, name in following.items() if row in times)


def _matrix(
    table: Table, sorts: Names, conventions: Conventions
) -> Iterator[tuple[int, str, float]]:
    """An empty cell or a dash leaves the step's own set-up in force."""
    for column in table.header.columns:
        values = {row: x for row, x in table.values(column).items() if not is_dash(x)}
        if column in table.used or not any(map(_is_entry, values.values())):
            continue
        if name := sorts.require(column.label.text, table.head(column), table.log, "To"):
            table.use(v.MINUTES, column)
            bare = Column(column.at, Label(""))
            times = _minutes(table, bare, values, conventions)
            yield from ((row, name, time) for row, time in times.items())


def _minutes(
    table: Table, column: Column, values: Mapping[int, Value], conventions: Conventions
) -> dict[int, float]:
    forbidden = {row: FORBIDDEN for row, value in values.items() if name_key(value) in _FORBIDDEN}
    allowed = {row: value for row, value in values.items() if row not in forbidden}
    found = TimeColumn(table, column, v.MINUTES, conventions).read(allowed)
    return dict(sorted((found | forbidden).items()))


def _is_entry(value: Value | None) -> bool:
    return is_numeric(value) or (value is not None and name_key(value) in _FORBIDDEN)


def _skip_notes(table: Table, resources: Names, sorts: Names) -> None:
    """Totals, and rows with no number that do not name both a resource and a product."""
    fields = {v.RESOURCE: resources, v.FROM: sorts, v.TO: sorts}
    named = [(c, names) for f, names in fields.items() for c in table.matches.get(f, [])]
    notes = []
    for row in table.rows:
        known = sum(bool(names.find(table.value(row, column) or "")) for column, names in named)
        if known < 2:
            values = [table.value(row, column) for column in table.header.columns]
            is_heading = known == 1 and row not in table.body.apart
            if not is_heading and (any(map(says_total, values)) or not any(map(_is_entry, values))):
                notes.append(row)
    table.skip(notes, "a note or a total")
