"""The Shift patterns table, and the hours that resources keep."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.table import Table, sound
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.names import best_name_column
from xl_ipmps.inputs.values import week
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, listed, name_key, quoted
from xl_ipmps.inputs.values.week import Week
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.problem import Resource


def read_patterns(table: Table) -> dict[str, Week]:
    """The patterns by the keys of their names. A row with no name goes on from the one above."""
    names = table.values(table.use(v.PATTERN, best_name_column(table, v.PATTERN)))
    hours, begins, ends = (_cells(table, field) for field in (v.HOURS, v.BEGIN, v.END))
    days = _working_days(table)
    patterns: dict[str, Week] = {}
    pattern = None
    for row in table.rows:
        pattern = patterns.setdefault(name_key(names[row]), Week()) if row in names else pattern
        is_split = row in begins or not table.column(v.HOURS)
        span = "-".join(_clock(cells.get(row, "")) for cells in (begins, ends))
        try:
            if pattern is None:
                table.fault(row, v.PATTERN, "", "Enter a name for these hours.")
            else:
                typed = span if is_split else sound(hours.get(row, ""))
                pattern.add(typed, {}, days.get(row, ()))
                _warn_of_mornings(table, row, v.BEGIN if is_split else v.HOURS, typed, pattern)
        except Unreadable as fault:
            table.fault(row, v.BEGIN if is_split else v.HOURS, fault.why, fault.remedy)
    return patterns


def warn_of_unused_patterns(table: Table, patterns: Mapping[str, Week]) -> None:
    """A list of shifts is often meant as the plant's own."""
    if patterns and not any(pattern.is_used for pattern in patterns.values()):
        table.log.leave_out(
            table.header.corner,
            "These hours were not used, since no Shifts names them.",
            "Enter their names, as in Early + Late, in the setting Shifts or in a Shifts column "
            "of Resources.",
        )


def with_own_hours(
    table: Table, resources: Mapping[int, Resource], conventions: Conventions
) -> dict[int, Resource]:
    """The resources by row, with their Shifts and Working days."""
    typed, days = _cells(table, v.SHIFTS), _working_days(table)
    found = dict(resources)
    for row in (row for row in resources if row in typed or row in days):
        try:
            own = Week().add(sound(typed[row]), conventions.patterns) if row in typed else None
            if own:
                _warn_of_mornings(table, row, v.SHIFTS, typed[row], own)
            if conventions.calendar:
                found[row] = _keeping(resources[row], own, days.get(row), conventions.calendar)
            elif not conventions.has_start_date and days.get(row) != ():
                raise Unreadable("but the plan has no calendar", "Add the setting Start date.")
        except Unreadable as fault:
            known = listed(map(quoted, conventions.patterns), last="or")
            remedy = fault.remedy + f" Or name a pattern: {known}." * bool(known and not fault.why)
            table.fault(row, v.SHIFTS if row in typed else v.WORKING_DAYS, fault.why, remedy)
    return found


def _warn_of_mornings(table: Table, row: int, field: Field, typed: Value, read: Week) -> None:
    if (doubt := week.doubt_of_hours(typed, read)) and (column := table.column(field)):
        table.log.warn(table.cell(row, column), *doubt, typed)


def _keeping(
    resource: Resource, own: Week | None, days: tuple[int, ...] | None, calendar: Calendar
) -> Resource:
    """Working days narrow the days that the hours name, as where a pattern is shared."""
    if own is None:
        return replace(resource, working_days=days or None)
    worked = tuple(d for d in own.open_days(days or calendar.working_days) if d in (days or [d]))
    if not worked:
        raise Unreadable("so it is never open", "Give it hours on one of its Working days.")
    shifts, day_shifts = own.shifts()
    named = worked if days or own.by_day else None
    return replace(resource, shifts=shifts, day_shifts=day_shifts, working_days=named)


def _cells(table: Table, field: Field) -> dict[int, Value]:
    return {row: x for row, x in table.read(field, table.values).items() if not is_dash(x)}


def _working_days(table: Table) -> dict[int, tuple[int, ...]]:
    """A cell that cannot be read gives no days."""
    found: dict[int, tuple[int, ...]] = {}
    for row, value in _cells(table, v.WORKING_DAYS).items():
        try:
            found[row] = tuple(sorted(week.working_days(sound(value))))
        except Unreadable as fault:
            found[row] = ()
            table.fault(row, v.WORKING_DAYS, fault.why, fault.remedy)
    return found


def _clock(value: Value) -> str:
    """A time of day, with the leading zero that marks it as one of 24 hours."""
    if isinstance(value, datetime):
        return f"{value:%H:%M}"
    return as_text(value).zfill(5) if isinstance(value, timedelta) else as_text(value)
