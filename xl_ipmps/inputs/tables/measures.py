"""Kilos, tonnes and litres: every column is brought to the unit that quantities are planned in."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import DEMAND, Field, Kind
from xl_ipmps.inputs.values.text import Unreadable, quoted
from xl_ipmps.inputs.values.units import MEASURES, Unit

_BY_THE_PIECE = re.compile(r"(?i)\b(?:pcs?|pieces?|each)\b")  # "unit" may be a kilo


def planned_measure(table: Table, tables: Sequence[Table]) -> str | None:
    """The unit that the demand, the orders or the stocks state. None means pieces."""
    stated = (
        column.label.unit.measure
        for other in tables
        if other.kind.quantities_of == table.kind.quantities_of
        for field in other.kind.fields
        if field.holds == "count" and _sets_the_unit(other.kind, field)
        for column in other.matches.get(field, [])
    )
    return next(filter(None, stated), None)


def _sets_the_unit(kind: Kind, field: Field) -> bool:
    """A Minimum in kilos does not make the Demand beside it kilos too."""
    return field is DEMAND or kind.is_needed(field) or kind.quantities_of == "materials"


def converted(unit: Unit, field: Field, planned: str | None) -> Unit:
    """`unit` with the scale that turns its numbers into those for the `planned` measure."""
    if unit.measure in (None, planned):
        return unit
    what, size = MEASURES[str(unit.measure)]
    if planned is None or MEASURES[planned][0] != what:
        raise _mismatch(str(unit.measure), planned)
    size /= MEASURES[planned][1]
    if field.holds == "count" or unit.is_rate:
        return replace(unit, scale=unit.scale * size, measure=planned)
    return replace(unit, per=(unit.per or 1) * size, measure=planned)


def header_unit(
    table: Table, column: Column, field: Field, unit: Unit, planned: str | None
) -> Unit:
    """A column's `unit`, converted. A mismatch is logged, and changes no number."""
    label = column.label
    try:
        if planned and not unit.measure and _BY_THE_PIECE.search(label.text):
            raise _mismatch("pieces", planned)
        return converted(unit, field, planned)
    except Unreadable as fault:
        if table.values(column):
            tell = table.log.ask
            if label.is_last_resort:  # a header that the first release did not know
                tell = table.log.error if table.kind.is_needed(field) else table.log.leave_out
            message = f"The header is {quoted(label.text)}, {fault.why}."
            tell(table.head(column), message, fault.remedy, label.text)
        return replace(unit, measure=None)


def _mismatch(found: str, planned: str | None) -> Unreadable:
    return Unreadable(
        f"which is in {found}, but quantities are in {planned or 'pieces'}",
        f'Convert it or, if the quantities are in {found} too, say so: "Demand ({found})".',
    )
