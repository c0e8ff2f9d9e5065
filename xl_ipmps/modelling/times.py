"""Dates and working weeks as a program gives them: as objects, or as the text of a cell."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any

from xl_ipmps.inputs.values import week
from xl_ipmps.inputs.values.text import Unreadable
from xl_ipmps.plant.calendar import Moment, Shifts

When = float | datetime | date | str
"""The plan's minutes, or a local date with or without a time. Text is ISO 8601."""
Days = str | Iterable[int]
"""Text such as Mon-Sat, or numbers from 0 for Monday."""
Hours = str | Shifts
"""Text such as 06:00-14:00, or (begin, end) in minutes after midnight."""


def dated(when: datetime | date | str) -> datetime:
    """A date alone is its midnight."""
    when = datetime.fromisoformat(when) if isinstance(when, str) else when
    if not isinstance(when, datetime):
        return datetime.combine(when, time())
    if when.tzinfo is not None:
        raise ValueError(f"{when} has a time zone. Give the plant's local time, without one.")
    return datetime.combine(when.date(), when.time())  # a pandas Timestamp becomes a plain one


def moment(when: When) -> Moment:
    """As the data classes take it."""
    return dated(when) if isinstance(when, date | str) else float(when)


def end_of(when: When) -> Moment:
    """The end of a period. A date with no time is included whole."""
    found = moment(when)
    whole_day = len(when) <= len("2027-03-01") if isinstance(when, str) else type(when) is date
    return found + timedelta(days=1) if whole_day and isinstance(found, datetime) else found


def working_week(shifts: Hours | None, days: Days | None, usual: Iterable[int]) -> dict[str, Any]:
    """The fields of a Calendar or a Resource that these set. The plant works on `usual` days."""
    fields: dict[str, Any] = {}
    try:
        if days is not None:
            named = week.working_days(days) if isinstance(days, str) else days
            fields["working_days"] = usual = tuple(sorted(named))
        if isinstance(shifts, str):
            typed = week.Week().add(shifts, {})
            worked = tuple(day for day in typed.open_days(usual) if days is None or day in usual)
            if not worked:
                raise Unreadable("", "Give hours for a working day.")
            fields["shifts"], fields["day_shifts"] = typed.shifts()
            fields |= {"working_days": worked} if typed.by_day else {}
        elif shifts is not None:
            fields["shifts"] = tuple((begin, end) for begin, end in shifts)
    except Unreadable as fault:
        given = " and ".join(repr(each) for each in (shifts, days) if each is not None)
        raise ValueError(f"The working week {given} cannot be read. {fault.remedy}") from None
    return fields
