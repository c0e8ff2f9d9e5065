"""Columns of moments, such as Due: minutes from the start of the plan, or dates."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from itertools import permutations

from xl_ipmps.cells.dates import DAY_ZERO
from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.times import TimeColumn
from xl_ipmps.inputs.values import dates
from xl_ipmps.inputs.values.durations import is_bare
from xl_ipmps.inputs.values.numbers import plain_number, rounded
from xl_ipmps.inputs.values.text import Unreadable, as_text, quoted
from xl_ipmps.plant.calendar import Moment
from xl_ipmps.plant.problem import Problem, Resource

_SERIALS = range(36_526, 73_051)  # Excel's numbers for the days from 2000 to 2099
_DAY_AND_MONTH = re.compile(r"\d\d?\.\d\d?\.")


def moments(
    table: Table, field: Field, conventions: Conventions, *, is_end: bool = False
) -> dict[int, float]:
    """A field in the plan's minutes. Where it `is_end`, a day with no clock time counts in full."""
    found = dated(table, field, conventions)
    hours = conventions.hours or Problem((), (Resource(""),), calendar=conventions.calendar).hours
    return {
        row: rounded(hours.minute(x, ending=is_end)) if isinstance(x, datetime) else x
        for row, x in found.items()
    }


def dated(table: Table, field: Field, conventions: Conventions) -> dict[int, Moment]:
    """A field as it is given: dates, or minutes. A cell that cannot be read gives NaN."""

    def read(column: Column) -> dict[int, Moment]:
        values = table.values(column)
        days = {row: x for row, x in values.items() if _is_dated(x, column, conventions)}
        undated = {row: value for row, value in values.items() if row not in days}
        found: dict[int, Moment] = {**TimeColumn(table, column, field, conventions).read(undated)}
        _ask_of_compact_dates(table, column, field, undated)
        _warn_of_other_dates(table, column, field, undated, conventions)
        if days:
            table.chosen_units[column] = "dates" * (not undated)
            table.units[column] = "dates" + f" and {table.units[column]}" * bool(undated)
        order = conventions.order(days.values())
        for row, value in days.items():
            try:
                found[row] = _dated(value, order, conventions)
            except Unreadable as fault:
                table.log.unreadable(table.cell(row, column), field.title, value, fault)
                found[row] = math.nan
        return found

    clocks = _split_off_clock_times(table, field)
    found = table.read(field, read)
    for row, value in table.values(table.use(field, clocks)).items() if clocks else ():
        if isinstance(day := found.get(row), datetime):
            found[row] = datetime.combine(day, time()) + (dates.time_of_day(value) or timedelta())
    return found


def _split_off_clock_times(table: Table, field: Field) -> Column | None:
    """Exports give a moment in two columns, such as Start date and Start time."""
    columns = table.candidates(field)
    for days, clocks in permutations(columns) if len(columns) == 2 else ():
        dated_rows, times = table.values(days), table.values(clocks)
        if (
            times.keys() <= dated_rows.keys()
            and all(map(dates.is_date, dated_rows.values()))
            and all(dates.time_of_day(x) is not None for x in times.values())
        ):
            table.matches[field].remove(clocks)
            return clocks
    return None


def _warn_of_other_dates(
    table: Table,
    column: Column,
    field: Field,
    undated: Mapping[int, Value],
    conventions: Conventions,
) -> None:
    """Of lengths of time that may be meant as dates or clock times: 270316, 16.3., 14:00."""
    label = column.label
    bare = {row: n for row, x in undated.items() if is_bare(x) and (n := plain_number(x))}
    odd = [row for row in bare if _DAY_AND_MONTH.fullmatch(as_text(undated[row]))]
    if bare and (not label.unit.time or "date" in label.spelling):
        is_far = min(bare.values()) >= _SERIALS.start
        odd += [row for row, number in bare.items() if is_far and not dates.is_compact(number)]
    if label.unit.time == "week" and "weeks" not in label.spelling:  # that of the year?
        odd += bare
    if conventions.has_start_date and "h:m" not in label.spelling:
        odd += [row for row, x in undated.items() if dates.time_of_day(x)]
    if odd:
        table.log.warn(
            table.cell(min(odd), column),
            f"{field.title} is {quoted(undated[min(odd)])}, which was read as so much working time "
            "from the start of the plan, and not as a date or a clock time.",
            "If it is one, write it as 2027-03-15 14:00, and give the setting Start date. If not, "
            'put its unit in the header, as in "(min)", "(weeks)" or "(h:mm)".',
            undated[min(odd)],
        )


def _ask_of_compact_dates(
    table: Table, column: Column, field: Field, undated: Mapping[int, Value]
) -> None:
    rows = (row for row, x in undated.items() if dates.is_compact(plain_number(x) or 0))
    if (row := next(rows, None)) is not None:
        table.log.ask(
            table.cell(row, column),
            f"{field.title} is {quoted(undated[row])}, which looks like a date, but the plan has "
            "no calendar, so it counts as minutes.",
            "Add the setting Start date.",
            undated[row],
        )


def _is_dated(value: Value, column: Column, conventions: Conventions) -> bool:
    """Dates that have lost their format count too: 46400 near the start date, or 20270315."""
    if dates.is_date(value):
        return True
    number = plain_number(value) if is_bare(value) else None
    if number is None or not (dates.is_compact(number) or _SERIALS.start <= number < _SERIALS.stop):
        return False
    if "date" in (column.label.says or column.label.key) and not column.label.unit.time:
        return True
    calendar = conventions.calendar
    if dates.is_compact(number):  # as minutes it would be 37 years or more
        return conventions.has_start_date
    if calendar is None or (column.label.unit.time and "date" not in column.label.text.lower()):
        return False
    return abs(number - (calendar.start - DAY_ZERO).days) < 366


def _dated(value: Value, order: dates.Order | None, conventions: Conventions) -> Moment:
    moment = dates.moment(value, order)
    if conventions.calendar:
        return moment
    if conventions.has_start_date:
        return math.nan
    raise Unreadable(
        "which is a date, but the plan has no calendar",
        "Add the setting Start date, or enter working minutes from the start of the plan.",
    )
