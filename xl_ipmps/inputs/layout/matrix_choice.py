"""Whether the routing is a matrix, and which one."""

from __future__ import annotations

from collections.abc import Sequence

from xl_ipmps.cells.grid import Cell
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.choice import Survey
from xl_ipmps.inputs.layout.header import Header
from xl_ipmps.inputs.layout.matrix import Matrix, Roll, find_matrices
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.log import Log
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import name_key


def choose_matrix(
    survey: Survey, long: Header | None, products: Table, resources: Table, others: Sequence[Table]
) -> Matrix | None:
    """`long` is the best header for a long routing, which only a matrix in Routing can beat.

    `others` are the tables that name products and resources for other reasons.
    """
    is_complete = long is not None and v.ROUTING in long.kinds
    if long and is_complete and survey.naming(long, v.ROUTING):
        return None
    if long and len(long.lacks(v.ROUTING)) == 1 and v.STEP in long.matches(v.ROUTING):
        return None
    taken = {
        table.cell(row, column)
        for table in others
        for row in (table.header.bottom, *_first_block(table))
        for column in table.header.columns
    }
    rolls = _roll(products, v.PRODUCT, taken), _roll(resources, v.RESOURCE, taken)
    named = survey.pages_named(v.ROUTING)
    unnamed = [] if is_complete else [p for p in survey.pages_for(v.ROUTING) if p not in named]
    for pages in (*([page] for page in named), unnamed):
        if found := [m for page in pages for m in find_matrices(page, survey.labels, *rolls)]:
            found.sort(key=lambda matrix: -survey.naming(matrix.header, v.ROUTING))
            _tell_of_others(survey, found, products.log)
            return found[0]
    return None


def _first_block(table: Table) -> list[int]:
    end = min(table.body.apart - set(table.rows[:1]), default=None)
    return [row for row in table.rows if end is None or row < end]


def _roll(table: Table, field: Field, taken: set[Cell]) -> Roll:
    listed: dict[tuple[int, str], Cell] = {}
    matched = {column for found in table.matches.values() for column in found}
    notes = {r for r in table.body.apart if not any(is_numeric(table.value(r, c)) for c in matched)}
    for column in table.matches.get(field, []):
        for row, value in table.values(column).items():
            if row not in notes:
                listed.setdefault((column.at, name_key(value)), table.cell(row, column))
    keys = frozenset(key for _, key in listed)
    return Roll(keys, frozenset({*listed.values(), *taken}), table.header)


def _tell_of_others(survey: Survey, found: Sequence[Matrix], log: Log) -> None:
    first = found[0].header
    for other in (matrix.header for matrix in found[1:10]):
        if other.corner == first.corner:
            message = "The names fit this matrix both ways round."
            log.error(first.corner, message, "Head its first column Product or Resource.")
            continue
        is_tie = survey.naming(other, v.ROUTING) == survey.naming(first, v.ROUTING)
        (log.error if is_tie else log.warn)(
            other.corner,
            f"This matrix could be the routing, as could the one at {first.corner.sheet}!"
            f"{first.corner.address}{'' if is_tie else ', which was read'}.",
            "Keep one matrix of times per unit on a sheet called Routing. For set-ups too, write "
            "one row per step.",
        )
