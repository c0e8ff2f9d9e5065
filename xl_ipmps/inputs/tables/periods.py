"""The Downtime and Extra hours tables."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.limits import MOST_MACHINES
from xl_ipmps.inputs.locate import Tables
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.moments import dated
from xl_ipmps.inputs.tables.names import Names, name_column, names_in
from xl_ipmps.inputs.tables.times import minutes
from xl_ipmps.inputs.values import dates
from xl_ipmps.inputs.values.durations import ON_THE_CLOCK, is_bare
from xl_ipmps.inputs.values.text import name_key, quoted
from xl_ipmps.plant.calendar import DAY, Moment, Period
from xl_ipmps.plant.problem import Problem, Resource

_EVERY = frozenset({"all", "all resources", "all machines", "plant", "*"})
_REMEDY = "Enter a date and a clock time, such as 2027-03-15 14:00."
_NOON = timedelta(hours=12)
_MOST_EXTRA_DAYS = 366
_LONGEST = 100 * 365 * DAY


def read_hours(tables: Tables, resources: Sequence[Resource], conventions: Conventions) -> Problem:
    """A plant with no products yet, but with its Downtime and Extra hours.

    From now on, `conventions` turns dates into the minutes of that plant.
    """
    plant = Problem((), tuple(resources), calendar=conventions.calendar)
    names = Names("resource", "Resources", plant.resource, is_known=bool(resources))
    if table := tables.get(v.EXTRA_HOURS):
        plant = replace(plant, extra_hours=_periods(table, plant, names, conventions))
    if table := tables.get(v.DOWNTIME):
        plant = replace(plant, downtime=_periods(table, plant, names, conventions))
    conventions.hours = plant.hours if resources else None
    return plant


def _periods(
    table: Table, plant: Problem, names: Names, conventions: Conventions
) -> tuple[Period, ...]:
    table.refuse_if_over(len(table.rows))
    machines = _machines(table, plant, names, conventions)
    periods: list[Period] = []
    for row, (begin, end) in _spans(table, plant, conventions).items():
        for name, unit in machines.get(row, ()):
            period = Period(name, begin, end, unit)
            periods += _in_shifts(period, plant) if table.kind is v.EXTRA_HOURS else [period]
        table.refuse_if_over(len(periods) / 10)
    if table.kind is v.DOWNTIME:
        _check_ever_open(table, replace(plant, downtime=tuple(periods)), machines)
    return tuple(periods)


def _machines(
    table: Table, plant: Problem, names: Names, conventions: Conventions
) -> dict[int, list[tuple[str, int | None]]]:
    """By row, each resource and which of its machines."""
    column = name_column(table, v.RESOURCE, names)
    units = amounts.counts(table, v.MACHINE, conventions, 1, MOST_MACHINES)
    cells = table.values(column)
    found: dict[int, list[tuple[str, int | None]]] = {}
    table.require(v.RESOURCE, cells, "Enter a resource, or All.")
    for other in (c for c in table.candidates(v.RESOURCE) if c is not column):
        for row, cell in table.values(other).items():  # "Saw 2" beside the work centre "Saw"
            of, number = names.split_number(cell)
            if number and row in cells and names.find(of) == names.find(cells[row]):
                units[row] = number
                table.use(v.MACHINE, other)
    for row, cell in cells.items():
        for value, unit in map(names.split_number, names_in(cell, names) or [cell]):
            field = v.MACHINE if unit is None and row in units else v.RESOURCE
            if unit is None and units.get(row, 0) > 0:
                unit = int(units[row])
            if not names.find(value) and name_key(value) in _EVERY:
                found.setdefault(row, []).extend((name, unit) for name in plant.resource)
            elif name := names.require(value, table.cell(row, column), table.log):
                found.setdefault(row, []).append((name, unit))
                count = plant.resource[name].count
                if unit is not None and not 0 < unit <= count:
                    why = f"but the Count of {quoted(name)} is {count}"
                    table.fault(row, field, why, "Name one of its machines, or raise its Count.")
    return found


def _spans(
    table: Table, plant: Problem, conventions: Conventions
) -> dict[int, tuple[Moment, Moment]]:
    days = dated(table, v.DATE, conventions)
    begins, ends = (_edges(table, field, conventions) for field in (v.BEGIN, v.END))
    on_the_clock = replace(conventions, working=ON_THE_CLOCK)
    lengths = {} if table.column(v.END) else minutes(table, v.DURATION, on_the_clock)
    _warn_of_short_durations(table, lengths, conventions)
    found = {}
    for row in table.rows:
        day, begin, end = days.get(row), begins.get(row), ends.get(row)
        if isinstance(day, datetime) and not _are_clock_times(table, row, begin, end):
            continue
        if isinstance(day, datetime) and end is None and begin is None and row not in lengths:
            begin = end = day
        elif isinstance(day, datetime) and isinstance(begin, timedelta):
            begin += datetime.combine(day, time())
        elif begin is None and (end is not None or _has_clock_time(day)):
            begin = day
        if isinstance(end, timedelta) and isinstance(begin, datetime):
            end += datetime.combine(begin, time())
            end += timedelta(days=end < begin and isinstance(day, datetime))  # overnight
        elif isinstance(end, datetime) and _is_whole_day(table, row, begin, end):
            end += timedelta(days=1)
        if row in lengths and isinstance(begin, datetime | float | int):
            end = _after(begin, lengths[row])
        if any(isinstance(x, float) and math.isnan(x) for x in (day, begin, end)):
            continue
        if begin is None or isinstance(begin, timedelta):
            _tell_of_edge(table, row, v.BEGIN, begin, conventions)
        elif end is None or isinstance(end, timedelta):
            _tell_of_edge(table, row, v.END, end, conventions)
        elif plant.hours.clock(end) > plant.hours.clock(begin):
            found[row] = begin, end
        else:
            why = "so it ends before it starts" if end != begin else "which is when it starts"
            field = v.DURATION if row in lengths else v.END
            table.fault(row, field, why, "Make it end after From.")
    return found


def _are_clock_times(table: Table, row: int, *edges: Moment | timedelta | None) -> bool:
    """Beside a Date, a From of 9 or 0900 is not a minute of the plan, nor 2:00 surely the night."""
    remedy = "Enter a clock time of 24 hours, such as 09:00 or 14:00."
    for field, edge in zip((v.BEGIN, v.END), edges, strict=True):
        if isinstance(edge, int | float) and not math.isnan(edge):
            table.fault(row, field, "which is no clock time, but the row has a Date", remedy)
            return False
    begin, end = edges
    if isinstance(begin, timedelta) and isinstance(end, timedelta) and end < begin < _NOON:
        column = table.column(v.END)
        assert column
        message = f"To is {quoted(end)}, which was read as that time on the next day."
        table.log.warn(table.cell(row, column), message, "For the afternoon, use 24 hours.")
    return True


def _warn_of_short_durations(
    table: Table, lengths: Mapping[int, float], conventions: Conventions
) -> None:
    """Maintenance lists count in hours as often as in minutes."""
    column = table.column(v.DURATION)
    if not column or column.label.unit.time or conventions.time_unit or not lengths:
        return
    if max(lengths.values()) <= 24 and any(map(is_bare, table.values(column).values())):
        message = f"{quoted(column.label.text)} was read in minutes."
        table.log.warn(table.head(column), message, 'Head it "Duration (h)" or "Duration (min)".')


def _has_clock_time(day: Moment | None) -> bool:
    return isinstance(day, datetime) and day.time() != time()


def _after(begin: Moment, length: float) -> Moment:
    if isinstance(begin, datetime) and not math.isnan(length):
        return begin + timedelta(minutes=min(length, _LONGEST))
    return length if isinstance(begin, datetime) else begin + length


def _edges(table: Table, field: Field, conventions: Conventions) -> dict[int, Moment | timedelta]:
    """A clock time with no date is the time since midnight."""
    rows, clocks = table.rows, {}
    columns = table.candidates(field)
    for column in () if columns[1:] else columns:  # of two, one has the dates
        found = ((row, dates.time_of_day(x)) for row, x in table.values(column).items())
        clocks = {row: clock for row, clock in found if clock is not None}
    table.rows = [row for row in rows if row not in clocks]
    others = dated(table, field, conventions)
    table.rows = rows
    return {**others, **clocks}


def _is_whole_day(table: Table, row: int, begin: Moment | timedelta | None, end: datetime) -> bool:
    """Whether a To means all of its day. A cell cannot tell a date alone from its 00:00."""
    column = table.column(v.END)
    value: Value | None = table.value(row, column) if column else None
    if end.time() != time() or begin == end:
        return end.time() == time()
    if isinstance(value, str):
        return not dates.has_clock_time(value)
    is_that_night = isinstance(begin, datetime) and timedelta() < end - begin < timedelta(days=1)
    if column and not is_that_night and isinstance(begin, datetime) and begin.time() != time():
        message = f"To is {quoted(end)}, which was read as the end of that day."
        remedy = "Add a clock time, such as 00:01, if it ends sooner."
        table.log.warn(table.cell(row, column), message, remedy, value)
    return not is_that_night


def _tell_of_edge(
    table: Table, row: int, field: Field, edge: timedelta | None, conventions: Conventions
) -> None:
    why = "" if edge is None else "a clock time with no date"
    start = "" if conventions.has_start_date else " Dates need the setting Start date."
    at_fault = next(filter(table.column, (field, v.DURATION, v.DATE)), v.RESOURCE)
    if at_fault is not field and field is v.BEGIN:
        why = "but nothing says from when"
    table.fault(row, at_fault, why, _REMEDY + start)


def _in_shifts(period: Period, plant: Problem) -> list[Period]:
    """Extra days are worked in the resource's usual shifts, and not round the clock."""
    begin, end = period.begin, period.end
    calendar = plant.hours.calendar_of(plant.resource[period.resource])
    if calendar is None or not (isinstance(begin, datetime) and isinstance(end, datetime)):
        return [period]
    if not begin.time() == end.time() == time():
        return [period]
    days = (begin + timedelta(n) for n in range(min((end - begin).days, _MOST_EXTRA_DAYS)))
    return [
        replace(period, begin=day + timedelta(minutes=opens), end=day + timedelta(minutes=closes))
        for day in days
        for opens, closes in calendar.shifts
    ]


def _check_ever_open(
    table: Table, plant: Problem, machines: Mapping[int, list[tuple[str, int | None]]]
) -> None:
    rows = {name: row for row, named in machines.items() for name, unit in named if unit is None}
    for name, row in rows.items():
        units = range(1, plant.resource[name].count + 1)
        if not any(plant.hours.of(name, unit).spans for unit in units):
            why = "which is never open with this downtime"
            table.fault(row, v.RESOURCE, why, "Shorten it, or take the resource out of Routing.")
