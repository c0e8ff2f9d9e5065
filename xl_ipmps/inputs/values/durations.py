"""Lengths of time, in minutes: 5, "1.5 h", "1h 30m", 0:15, or 60 pieces per hour."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta

from xl_ipmps.cells.dates import as_duration
from xl_ipmps.cells.grid import TimeSpan, Value
from xl_ipmps.inputs.values.numbers import written
from xl_ipmps.inputs.values.text import Unreadable, as_text
from xl_ipmps.inputs.values.units import MINUTES, TIME_WORDS, Unit, unit_of

_CLOCK = re.compile(
    r"(?P<sign>-?)(?:(?P<days>\d{1,5}) days?,? )?(?P<first>\d{1,6}):(?P<second>[0-5]\d)"
    r"(?::(?P<third>[0-5]\d(?:[.,]\d{1,9})?))?(?: ?(?:h|hrs?|hours?))?"
)
_PART = r"(\d{1,6}) ?([a-z]+)"
_PARTS = re.compile(rf"(?:{_PART},? ?(?:and )?){{2,3}}")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,6}) ?h ?([0-5]\d)")
_ISO = re.compile(r"pt(?=\d)(?:(\d{1,6})h)?(?:(\d{1,6})m)?(?:(\d{1,6}(?:\.\d+)?)s)?")


@dataclass(frozen=True)
class WorkingTime:
    """Working minutes in a day and in a week, where the calendar gives them."""

    day: float | None = None
    week: float | None = None

    def minutes_in(self, unit: str) -> float:
        """The minutes in one second, hour, day ..."""
        minutes = MINUTES.get(unit) or {"day": self.day, "week": self.week}.get(unit)
        if minutes is None:
            shifts = ", or add the setting Shifts" if unit in ("day", "week") else ""
            raise Unreadable(
                f"but nothing says how many working minutes a {unit} has",
                f"Give it in minutes or hours{shifts}.",
            )
        return minutes


ON_THE_CLOCK = WorkingTime(24 * 60, 7 * 24 * 60)


def clock_minutes(value: Value, *, minutes_first: bool = False) -> float | None:
    """The minutes in a value that needs no unit, such as 0:15 or "1h 30m"; None for any other.

    Where `minutes_first`, the text "1:30" is a minute and a half.
    """
    if isinstance(value, datetime) and value.year <= 1900:
        value = as_duration(value)
    if isinstance(value, timedelta):
        return value / timedelta(minutes=1)
    if not isinstance(value, str) or value.isdigit():
        return None
    text = as_text(value).lower()
    if match := _CLOCK.fullmatch(text):
        minutes = int(match["first"]) * 60.0 + int(match["second"])
        if match["third"]:
            minutes += float(match["third"].replace(",", ".")) / 60
        elif minutes_first:
            minutes /= 60
        return (minutes + 1440 * int(match["days"] or 0)) * (-1 if match["sign"] else 1)
    if match := _HOURS_AND_MINUTES.fullmatch(text) or _ISO.fullmatch(text):
        return sum(float(n or 0) * w for n, w in zip(match.groups(), (60, 1, 1 / 60), strict=False))
    if _PARTS.fullmatch(text):
        parts = [(int(n), TIME_WORDS.get(word, "")) for n, word in re.findall(_PART, text)]
        if all(unit in MINUTES for _, unit in parts):
            return sum(n * MINUTES[unit] for n, unit in parts)
    return None


def is_bare(value: Value) -> bool:
    """Whether the cell has a number with no unit of its own."""
    return isinstance(value, int | float) or (
        isinstance(value, str) and not re.search(r"[:a-df-zA-DF-Z]", value)
    )


def is_two_part_clock(value: Value) -> bool:
    """Whether the cell shows, or was typed as, 2:30: hours and minutes, or minutes and seconds."""
    if isinstance(value, TimeSpan) and not math.isclose(value / timedelta(days=1), value.number):
        return False  # its number format names its unit
    if isinstance(value, timedelta):
        return bool(value) and round(value.total_seconds()) % 60 == 0
    match = re.fullmatch(r"(\d+):(\d\d)", as_text(value)) if isinstance(value, str) else None
    return match is not None and any(map(int, match.groups()))


def number_and_unit(value: Value, mark: str | None) -> tuple[float, Unit | None]:
    """The number in a cell, and the unit of time that the cell itself gives it, if any."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value), None
    number = written(value) if isinstance(value, str) else None
    if number is None or number.currency:
        raise Unreadable
    if not number.suffix:
        return number.value(mark), None
    unit = unit_of(number.suffix) if re.fullmatch(r"[\w /.,]+", number.suffix) else None
    if unit is None or not unit.is_timed or unit.scale != 1 or unit.currency:
        raise Unreadable
    return number.value(mark), unit


def to_minutes(number: float, unit: Unit, working: WorkingTime) -> float:
    """`number` of `unit` in minutes. A rate gives the minutes for one piece."""
    if unit.period is None or unit.time is not None:
        return number * unit.scale * working.minutes_in(unit.time or "minute")
    if number == 0:
        raise Unreadable("so nothing would ever be finished", "Enter a rate above 0.")
    return working.minutes_in(unit.period) / (number * unit.scale)
