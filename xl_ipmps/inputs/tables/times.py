"""Columns of times, in minutes. A cell that cannot be read is logged and gives NaN."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table, sound
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.log import ON_COLUMNS
from xl_ipmps.inputs.tables.amounts import A_DATE, NOT_GIVEN, given, marks, not_negative
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.measures import converted, header_unit, planned_measure
from xl_ipmps.inputs.tables.time_units import column_unit, row_units, unit_name, units_in_names
from xl_ipmps.inputs.values.dates import is_date
from xl_ipmps.inputs.values.durations import (
    WorkingTime,
    clock_minutes,
    is_bare,
    is_two_part_clock,
    number_and_unit,
    to_minutes,
)
from xl_ipmps.inputs.values.numbers import plain_number, rounded, within_reason
from xl_ipmps.inputs.values.text import Unreadable, is_dash, quoted
from xl_ipmps.inputs.values.units import Unit

MINUTES_REMEDY = "Enter a number of minutes, such as 5, or add its unit, as in 1.5 h."
_MOMENTS = (v.RELEASE, v.DUE, v.PROMISED, v.BEGIN, v.END, v.DATE, v.START)
_MOMENT_REMEDY = "Enter a date, such as 2027-03-15 14:00, or minutes from the start of the plan."


def minutes(table: Table, field: Field, conventions: Conventions) -> dict[int, float]:
    """A field of times by row. In an optional column a dash is an empty cell."""
    return table.read(field, lambda column: TimeColumn(table, column, field, conventions).read())


def length_of_time(
    value: Value,
    mark: str | None,
    unit: Unit,
    working: WorkingTime,
    *,
    for_a_piece: bool = False,
    planned: str | None = None,
) -> float:
    """The minutes in a cell, where `unit` is that of a bare number.

    Only a time `for_a_piece` may be a rate, or be for several pieces or for a measure other
    than the `planned` one.
    """
    found = clock_minutes(value)
    if found is None:
        try:
            number, own = number_and_unit(value, mark)
        except Unreadable as fault:
            why = A_DATE if is_date(value) else fault.why
            raise Unreadable(why, fault.remedy or MINUTES_REMEDY) from None
        if own:
            own = converted(own, v.TIME, planned)
            unit = replace(own, per=own.per or (None if own.is_rate else unit.per))
            if own.per_batch or (own.period and (own.time or not for_a_piece)):
                raise Unreadable("", MINUTES_REMEDY)
        found = to_minutes(within_reason(not_negative(number)), unit, working)
    return within_reason(not_negative(found) / (unit.per or 1 if for_a_piece else 1))


class TimeColumn:
    """One column of times, with all that decides their unit."""

    def __init__(self, table: Table, column: Column, field: Field, conventions: Conventions):
        self.table, self.column, self.field = table, column, field
        self.working = conventions.working
        self.unit = column_unit(table, column, field, conventions.time_unit)
        if field is v.CAPACITY:
            self.unit = replace(self.unit, period=None)
        table.units[column] = unit_name(self.unit)
        self.by_row = None if table.is_matrix else row_units(table, column, field)
        self.by_name = {} if self.by_row else units_in_names(table, column, field)
        is_large = field is v.CAPACITY and self.by_row is None
        is_large = is_large and self.unit.time in (None, "minute", "second")
        self.mark_of = marks(table, column, conventions, is_large=is_large)
        self.minutes_first = bool(re.search(r"(?<![h:])mm?:ss", column.label.spelling))
        if column.label.is_translated:
            self._give_up_unusable_unit()
        self.planned = planned_measure(table, conventions.tables) if field is v.TIME else None
        if field is v.TIME and (self.unit.is_timed or self.unit.per):
            self.unit = header_unit(table, column, field, self.unit, self.planned)
        self._parsed: dict[tuple[type, Value, Unit | None], float] = {}

    def read(self, values: Mapping[int, Value] | None = None) -> dict[int, float]:
        """The minutes by row, for all of the column or only for `values`."""
        values = self.table.values(self.column) if values is None else values
        if fault := self._header_fault(values):
            head = self.table.head(self.column)
            self.table.log.unreadable(head, "The header", self.column.label.text, fault)
            return dict.fromkeys(values, math.nan)
        found = {}
        for row, value in values.items():
            key = (type(value), value, (self.by_row or self.by_name).get(row))
            try:
                if key not in self._parsed:
                    self._parsed[key] = self._minutes(sound(value), key[2])
                found[row] = self._parsed[key]
            except Unreadable as fault:
                if self.field in _MOMENTS and fault.remedy == MINUTES_REMEDY:
                    fault.remedy = _MOMENT_REMEDY
                cell = self.table.cell(row, self.column)
                self.table.log.unreadable(cell, self.field.title, value, fault)
                found[row] = math.nan
        self._note_unit(values)
        self._check_for_days(values)
        self._ask_of_clocks(values)
        self._ask_of_numbers_for_clocks(values)
        return given(found)

    def _minutes(self, value: Value, row_unit: Unit | None) -> float:
        if is_dash(value) and self.field not in (v.TIME, v.CAPACITY):
            return 0.0 if self.field is v.MINUTES else NOT_GIVEN
        if self.minutes_first and isinstance(value, str):
            value = clock_minutes(value, minutes_first=True) or value
        if self.field is v.CAPACITY and isinstance(value, str):
            value = re.sub(r"(?i) ?(?:/|per )(?:week|wk)$", "", value)
        is_due = self.table.kind is v.ORDERS and self.field in (v.DUE, v.PROMISED)
        if is_due and isinstance(value, int | float) and value < 0:  # overdue at the start
            return -self._minutes(-value, row_unit)
        if is_due and isinstance(value, str) and re.match(r"-\d", value):
            return -self._minutes(value[1:], row_unit)
        unit = self._unit_of_row(value, row_unit)
        for_a_piece = self.field is v.TIME
        mark = self.mark_of(value)
        return rounded(
            length_of_time(
                value, mark, unit, self.working, for_a_piece=for_a_piece, planned=self.planned
            )
        )

    def _unit_of_row(self, value: Value, row_unit: Unit | None) -> Unit:
        stated = self.column.label.unit
        if row_unit is None:
            if self.by_row and not self.unit.is_timed and _is_number(value):
                raise Unreadable("but its unit is empty", "Enter the unit in the unit column.")
            return self.unit
        if self.field is v.CAPACITY and row_unit.time and row_unit.period == "week":
            row_unit = replace(row_unit, period=None)
        if row_unit.period and (row_unit.time or self.field is not v.TIME):
            raise Unreadable("and its unit is not a length of time", "Enter sec, min or hours.")
        if stated.time and stated.time != row_unit.time and is_bare(value):
            raise Unreadable(
                f"in {unit_name(row_unit)} by its unit column but in {stated.time}s by its header",
                "Take the unit out of one of them.",
            )
        row_unit = converted(row_unit, self.field, self.planned)
        return replace(row_unit, per=row_unit.per or self.unit.per)

    def _header_fault(self, values: Mapping[int, Value]) -> Unreadable | None:
        unit, label = self.column.label.unit, self.column.label
        counts_pieces = unit.pieces and not unit.time
        if unit.currency or unit.percent or (counts_pieces and self.field is v.CAPACITY):
            return Unreadable(f"but {self.field.title} is a time", "Give it in minutes or hours.")
        if self.field is not v.CAPACITY and unit.period and (unit.time or self.field is not v.TIME):
            return Unreadable("which is not a length of time", "Give it in minutes or hours.")
        if self.field is v.TIME and unit.per_batch and not self.table.candidates(v.BASE_QUANTITY):
            return Unreadable(
                "but nothing says how many units the time is for",
                "Add a column Base quantity, or give the time for one unit.",
            )
        if label.stem in ("prodstandard", "productionstandard") and not (
            self.by_row or unit.is_timed
        ):
            return Unreadable("but its unit is missing", "Add the column StdFormat.")
        clocks = [x for x in values.values() if isinstance(x, timedelta) and x]
        if self.minutes_first and clocks and not any(x.seconds % 60 for x in clocks):
            return Unreadable(
                "but Excel has stored the cells below it as hours and minutes",
                "Type 1 minute 30 as 0:01:30, or as 90 s. Then take mm:ss out of the header.",
            )
        return None

    def _note_unit(self, values: Mapping[int, Value]) -> None:
        if (
            values
            and self.by_row is None
            and not self.by_name
            and all(is_bare(x) or is_dash(x) for x in values.values())
        ):
            stated = self.column.label.unit
            self.table.chosen_units[self.column] = unit_name(
                stated if stated.measure else self.unit
            )

    def _give_up_unusable_unit(self) -> None:
        """A foreign unit that will not do here is asked about, and left out as it used to be."""
        fault = self._header_fault({})
        try:
            self.working.minutes_in(self.unit.time or self.unit.period or "minute")
        except Unreadable as unknown:
            fault = unknown
        if fault:
            label = self.column.label
            message = f"The header is {quoted(label.text)}, {fault.why}."
            self.table.refuse_unit(self.column, message, fault.remedy)
            self.table.doubted_units[self.column] = message
            self.unit = Unit()
            self.column = Column(self.column.at, replace(label, unit=Unit()))

    def _ask_of_clocks(self, values: Mapping[int, Value]) -> None:
        """Under "(minutes)" Odoo's 02:30 is two and a half, while Excel's is 150."""
        label = self.column.label
        is_length = self.field is not v.CAPACITY and self.table.kind is not v.PRODUCTS
        has_seconds = any(isinstance(x, timedelta) and x.seconds % 60 for x in values.values())
        if not is_length or has_seconds or self.minutes_first or "h:m" in label.spelling:
            return
        for row, value in values.items():
            unit = (self.by_row or {}).get(row, label.unit).time
            if unit in ("minute", "second") and is_two_part_clock(value):
                found = clock_minutes(value) or 0
                self.table.doubted_units[self.column] = f"Is {quoted(value)} h:mm or mm:ss?"
                self.table.log.ask(
                    self.table.cell(row, self.column),
                    f"{self.field.title} is {quoted(value)} under {quoted(label.text)}, which "
                    f"could be {found:g} minutes or {found / 60:.4g}."
                    + f" It was read as {found:g}."
                    * self.table.log.is_older,
                    f'Put "(h:mm)" or "(mm:ss)" in the header, or choose one {ON_COLUMNS}.',
                    value,
                )
                return

    def _ask_of_numbers_for_clocks(self, values: Mapping[int, Value]) -> None:
        """Under "(h.mm)" or "(hh:mm)", 2.30 and 230 may be two and a half hours."""
        label = self.column.label
        if not re.search(r"\b(?:hh?[.:]?mm|mm?[.:]?ss)\b", label.spelling):
            return
        if (row := next((r for r, x in values.items() if _is_number(x)), None)) is not None:
            self.table.log.ask(
                self.table.cell(row, self.column),
                f"{self.field.title} is {quoted(values[row])}, a plain number, but the header is "
                f"{quoted(label.text)}."
                + f" It was read in {unit_name(self.unit)}."
                * self.table.log.is_older,
                "Write it with a colon, as in 2:30, or put its unit in the header.",
                values[row],
            )

    def _check_for_days(self, values: Mapping[int, Value]) -> None:
        """Guards against times that have lost their format: 0:15 is then 0.0104166667 days."""
        if self.field is v.CAPACITY or self.by_row or self.unit.time not in (None, "minute"):
            return
        found = {x for x in map(plain_number, set(values.values())) if x}
        if self.unit.is_rate or not found or not all(0 < x < 0.1 for x in found):
            return
        is_long = [x for x in found if round(x, 7) != x and not _is_whole(x * 600)]
        if is_long and all(_is_whole(x * 86_400) for x in found):
            row = next(r for r, x in values.items() if plain_number(x) == min(is_long))
            self.table.doubted_units[self.column] = "These look like fractions of a day."
            tell = self.table.log.warn if self.unit.time else self.table.log.error
            tell(
                self.table.cell(row, self.column),
                f"{self.field.title} is {quoted(values[row])}, which looks like "
                f"{min(is_long) * 1440:.6g} minutes stored as a fraction of a day.",
                'Format the column as a time or enter minutes. If it is minutes, head it "(min)".',
                values[row],
            )


def _is_number(value: Value) -> bool:
    """Whether a cell has a number other than 0, and no unit."""
    return is_bare(value) and bool(plain_number(value))


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 1e-3
