"""The plant's calendar: Start date, Working days, Shifts and Holidays."""

from __future__ import annotations

import re
from contextlib import nullcontext
from dataclasses import replace
from datetime import date, datetime

from xl_ipmps.inputs.settings import names
from xl_ipmps.inputs.settings.entries import Entries, Entry
from xl_ipmps.inputs.settings.values import each, one
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.values import dates, week
from xl_ipmps.inputs.values.durations import WorkingTime
from xl_ipmps.inputs.values.public_holidays import public_holidays
from xl_ipmps.inputs.values.text import Unreadable, as_text
from xl_ipmps.plant.calendar import DAY, Calendar

_ANY_DAY = datetime(2000, 1, 1)
_COUNTRY_FIRST = re.compile(r"([^\d;]+?)(?: ?[,;+] ?(\d.*))?|([A-Z]{2}-\d+)")


def read_calendar(entries: Entries, conventions: Conventions) -> None:
    """Give `conventions` the calendar, and the length of a working day."""
    log = entries.log
    starts, days_off = entries.of(names.START_DATE), entries.of(names.HOLIDAYS)
    order = conventions.order(entry.value for entry in [*starts, *days_off])
    conventions.has_start_date = bool(starts)
    errors_before = len(log.errors)
    start = one(entries, names.START_DATE, lambda entry: dates.moment(entry.value, order))
    # With no start date, "Shifts: 2" is the planner's own note and no reason to stop.
    with nullcontext() if starts else log.on_trial():
        calendar = _working_week(entries, Calendar(start or _ANY_DAY), conventions)
        calendar = _with_holidays(entries, calendar, order)
        is_sound = len(log.errors) == (errors_before if starts else 0)
    if starts or (is_sound and entries.of(names.SHIFTS)):
        own = dict(calendar.day_shifts)
        shifts = [span for day in calendar.working_days for span in own.get(day, calendar.shifts)]
        weekly = sum(end - begin for begin, end in shifts)
        conventions.working = WorkingTime(calendar.minutes_per_day, weekly)
    if start and is_sound:
        conventions.calendar = calendar
        log.note(starts[0].cell, _described(calendar))
    for setting in () if starts else names.LISTS:
        for entry in entries.of(setting)[:1]:
            (log.ask if setting is names.SHIFTS and is_sound else log.warn)(
                entry.cell,
                f"{setting.title} is set but Start date is not, so the plan has no dates.",
                "Add the setting Start date to see dates and clock times.",
            )


def _working_week(entries: Entries, calendar: Calendar, conventions: Conventions) -> Calendar:
    if days := each(entries, names.WORKING_DAYS, lambda entry: week.working_days(entry.value)):
        calendar = replace(calendar, working_days=tuple(sorted({d for _, x in days for d in x})))
    typed = week.Week()
    found = each(entries, names.SHIFTS, lambda entry: typed.add(entry.value, conventions.patterns))
    if not found:
        return calendar
    for entry, _ in found:
        if doubt := week.doubt_of_hours(entry.value, typed):
            entries.log.warn(entry.cell, *doubt, entry.value)
    entry, with_hours = found[-1][0], typed.open_days(calendar.working_days)
    worked = tuple(day for day in with_hours if not days or day in calendar.working_days)
    if not worked:
        fault = Unreadable("so the plant is never open", "Give hours for its Working days.")
        entries.log.unreadable(entry.cell, "Shifts", entry.value, fault)
        return calendar
    if days and (odd := {*with_hours} ^ {*calendar.working_days}):
        message = f"Shifts and Working days disagree on {week.days_text(odd)}: the plant is closed."
        entries.log.warn(
            entry.cell, message, "Make them agree, or clear Working days.", entry.value
        )
    shifts, day_shifts = typed.shifts()
    return replace(calendar, working_days=worked, shifts=shifts, day_shifts=day_shifts)


def _with_holidays(entries: Entries, calendar: Calendar, order: dates.Order | None) -> Calendar:
    def parser(entry: Entry) -> tuple[list[date], list[dates.Closed]]:
        match = _COUNTRY_FIRST.fullmatch(as_text(entry.value))
        public = match and public_holidays(match[1] or match[3], calendar.start.date())
        if not match or public is None:
            try:
                return dates.days_off(entry.value, order)
            except Unreadable as fault:
                country = " For public holidays enter a country, such as Germany or DE-BY."
                raise Unreadable(fault.why, fault.remedy + country * bool(match)) from None
        whole, parts = dates.days_off(match[2], order) if match[2] else ([], [])
        return [*public, *whole], parts

    read = each(entries, names.HOLIDAYS, parser)
    for entry, (_, parts) in read:
        for begin, end in parts:
            if end.date() == begin.date() and begin.hour < 6 and _is_before_work(end, calendar):
                message = f"{begin:%H:%M} to {end:%H:%M} is before the plant's first shift."
                remedy = "For the afternoon use 24 hours, as in 13:00-17:00."
                entries.log.warn(entry.cell, message, remedy, entry.value)
    found = [days for _, days in read]
    return replace(
        calendar,
        holidays=tuple(sorted({day for whole, _ in found for day in whole})),
        closed=tuple(sorted({part for _, parts in found for part in parts})),
    )


def _is_before_work(moment: datetime, calendar: Calendar) -> bool:
    minute = moment.hour * 60 + moment.minute
    return all(minute <= begin and end <= DAY for begin, end in calendar.shifts)


def _described(calendar: Calendar) -> str:
    hours = week.hours_text(calendar.working_days, calendar.shifts, calendar.day_shifts)
    holidays = len(calendar.holidays) + len(calendar.closed)
    return (
        f"The plan starts on {calendar.moment(0):%Y-%m-%d at %H:%M}. The plant works {hours}"
        + f": {calendar.minutes_per_day:g} minutes a day" * (not calendar.day_shifts)
        + (f", with {holidays} holiday{'s' * (holidays > 1)}." if holidays else ".")
    )
