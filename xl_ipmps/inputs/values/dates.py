"""Dates as cells hold them and as people type them. 03/04/2027 is never guessed."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Literal

from xl_ipmps.cells.dates import DAY_ZERO
from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.values.languages import month_number, weekday_number
from xl_ipmps.inputs.values.text import Unreadable, as_text

Order = Literal["day first", "month first"]
Closed = tuple[datetime, datetime]

REMEDY = "Enter a date, such as 2027-03-15."
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_FIRST_YEAR, _LAST_YEAR = 1950, 2200
_LONGEST_HOLIDAY = 366

_ORDINAL = "(?:st|nd|rd|th)?"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(?:"
    r"(?P<y1>\d{4})[-/.年] ?(?P<m1>\d\d?|[a-z]{3,9})[-/.月] ?(?P<d1>\d\d?)日?"
    r"|(?P<a>\d\d?)(?P<gap>[-/.]) ?(?P<b>\d\d?)(?P=gap) ?(?P<y2>\d{4}|\d\d)"
    rf"|(?P<d3>\d\d?){_ORDINAL}\.?[-/ ]?(?P<m3>[a-z]{{3,9}})\.?,?[-/ ]?(?P<y3>\d{{4}}|\d\d)"
    rf"|(?P<m4>[a-z]{{3,9}})\.? (?P<d4>\d\d?){_ORDINAL},? (?P<y4>\d{{4}})"
    r"|(?P<y5>\d{4})(?P<m5>\d\d)(?P<d5>\d\d)"
    r")(?!\d)"
    r"(?:(?:t|,? )(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.\d+)?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?(?P<zone> ?(?:z|utc|[-+]\d\d:?\d\d)(?![-/.\w]))?)?"
)
_IN_WORDS = re.compile(
    r"(?P<before>\b[^\W\d_]{2,}\.?,? )?(?<![\d.-])(?P<date>\d\d?[-/.]\d\d?[-/.]\d{2,4}"
    r"|(?P<day>\d\d?)(?:er|º)?\.?[-/ ]?(?:de )?(?P<month>[^\W\d_]{3,})\.?,?[-/ ]?(?:del? )?"
    r"(?P<year>\d{4}|\d\d)(?![\d:]|[-/.]\d))"
)
_ENGLISH = re.compile("to|and|until|through|mon$|tue|wed|thu|fri|sat|sun$")
_THROUGH = re.compile(r" ?(?:-|–|—|\.\.+|to|until|through) ?")
_CLOCK_RANGE = re.compile(r"(\d:\d\d) ?[-–—] ?(\d\d?:\d\d)")  # which is no time zone
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(?::00)?(?: ?([ap])\.?m\.?)?")
_UNTIL = re.compile(f"{_THROUGH.pattern}({_CLOCK.pattern})")
_BETWEEN = re.compile(r"[ ,;|]*(?:and )?")


def is_date(value: Value) -> bool:
    """Whether the cell holds a date, and not a plain number or a length of time."""
    if isinstance(value, datetime):
        return value.year > 1900
    return isinstance(value, str) and not value.isdigit() and bool(_DATE.fullmatch(_lower(value)))


def is_compact(number: float) -> bool:
    """Whether a number spells a day, as 20270315 does."""
    year, month, day = number // 10_000, number // 100 % 100, number % 100
    return _FIRST_YEAR <= year <= _LAST_YEAR and 1 <= month <= 12 and day in range(1, 32)


def date_orders(values: Iterable[Value | None]) -> set[Order]:
    """The orders of day and month that some of `values` cannot do without."""
    orders: set[Order] = set()
    for text in {value for value in values if isinstance(value, str)}:
        for match in _DATE.finditer(_lower(text)):
            if match["a"] and match["gap"] != "." and max(int(match["a"]), int(match["b"])) > 12:
                orders.add("day first" if int(match["a"]) > 12 else "month first")
    return orders


def moment(value: Value, order: Order | None) -> datetime:
    """The date and time in a cell. A plain number is Excel's count of days, or 20270315."""
    if isinstance(value, datetime):
        return _plausible(value.replace(tzinfo=None))
    text = _lower(as_text(value))
    if match := _DATE.fullmatch(text):
        return _matched(match, order)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days = float(text.replace(",", "."))
        return _plausible(DAY_ZERO + timedelta(seconds=round(days * 86_400)))
    raise Unreadable("", REMEDY)


def time_of_day(value: Value) -> timedelta | None:
    """The time since midnight, where a cell holds a clock time and no date."""
    if isinstance(value, timedelta):
        return value if timedelta() <= value <= timedelta(days=1) else None
    match = _CLOCK.fullmatch(as_text(value).lower()) if isinstance(value, str) else None
    if not match:
        return None
    hours = int(match[1]) % 12 + 12 * (match[3] == "p") if match[3] else int(match[1])
    return time_of_day(timedelta(hours=hours, minutes=int(match[2])))


def has_clock_time(value: Value) -> bool:
    """Whether a date is text that spells out its time of day, be that 00:00."""
    match = _DATE.fullmatch(_lower(value)) if isinstance(value, str) else None
    return bool(match and match["hour"])


def days_off(value: Value, order: Order | None) -> tuple[list[date], list[Closed]]:
    """The whole days and the parts of days in a list of dates and ranges.

    As in "2027-01-01, 2027-12-24 12:00-16:00, 2027-12-27 to 2027-12-31". A date with one clock
    time is closed from then on.
    """
    text = _lower(as_text(value))
    if not isinstance(value, str) or not _DATE.search(text):
        return _split([(moment(value, order),) * 2])
    text = _CLOCK_RANGE.sub(r"\1 to \2", text)
    ranges: list[Closed] = []
    end = 0
    while match := _DATE.search(text, end):
        found, between = _matched(match, order), text[end : match.start()]
        if ranges and _THROUGH.fullmatch(between):
            ranges[-1] = ranges[-1][0], found
        elif _BETWEEN.fullmatch(between):
            ranges.append((found, found))
        else:
            break
        end = match.end()
        if (until := _UNTIL.match(text, end)) and (clock := time_of_day(until[1])):
            ranges[-1] = found, datetime.combine(found, time()) + clock % timedelta(days=1)
            end = until.end()
    if not _BETWEEN.fullmatch(text[end:]):
        raise Unreadable("", "Enter dates with commas between them: 2027-01-01, 2027-12-25.")
    return _split(ranges)


def _split(ranges: Iterable[Closed]) -> tuple[list[date], list[Closed]]:
    """A range lasts through its last day, unless it ends at a clock time."""
    whole: list[date] = []
    parts: list[Closed] = []
    for begin, end in ranges:
        length = (end.date() - begin.date()).days
        if not 0 <= length <= _LONGEST_HOLIDAY or (end < begin and end.time() != time()):
            raise Unreadable("", "A range must run forwards, for at most a year.")
        if begin.time() == end.time() == time():
            whole += [begin.date() + timedelta(days) for days in range(length + 1)]
        elif end == begin or end.time() == time():
            parts.append((begin, datetime.combine(end, time()) + timedelta(1)))
        else:
            parts.append((begin, end))
    return whole, parts


def _lower(text: str) -> str:
    """In lower case, and with English for a date in words such as "lunes, 15 de marzo de 2027"."""
    return _IN_WORDS.sub(_in_english, as_text(text).lower())


def _in_english(match: re.Match[str]) -> str:
    before, spelt = match["before"] or "", match["date"]
    if (name := match["month"]) and not _month(name) and (number := month_number(name)):
        spelt = f"{match['day']} {_MONTHS[number - 1]} {match['year']}"
    word = before.strip("., ")
    if word and not _ENGLISH.match(word) and weekday_number(word) is not None:
        before = ""
    return before + spelt


def _matched(match: re.Match[str], order: Order | None) -> datetime:
    if match["zone"]:
        raise Unreadable("which has a time zone", "Enter the plant's own clock time, with no zone.")
    if match["a"]:
        year, (day, month) = match["y2"], _day_and_month(match, order)
    else:
        n = next(n for n in "1345" if match[f"y{n}"])
        year, day, month = match[f"y{n}"], int(match[f"d{n}"]), _month(match[f"m{n}"])
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    try:
        full_year = int(year) + 2000 * (len(year) == 2)
        return _plausible(datetime(full_year, month, day, hour, minute, second))
    except ValueError:
        raise Unreadable("but there is no such date", REMEDY) from None


def _day_and_month(match: re.Match[str], order: Order | None) -> tuple[int, int]:
    first, second = int(match["a"]), int(match["b"])
    if second > 12:
        return second, first
    if first > 12 or first == second or 0 in (first, second):
        return first, second
    if order is None and match["gap"] != ".":  # nobody writes the month first with dots
        one, other = (
            f"{d} {_MONTHS[m - 1].title()}" for d, m in ((first, second), (second, first))
        )
        raise Unreadable(
            f"which could be {one} or {other}",
            "Write it as year-month-day, or add the setting Date order (day first or month first).",
        )
    return (second, first) if order == "month first" and match["gap"] != "." else (first, second)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((n for n, name in enumerate(_MONTHS, 1) if name.startswith(text)), 0)


def _plausible(value: datetime) -> datetime:
    if not _FIRST_YEAR <= value.year <= _LAST_YEAR:
        raise Unreadable(f"which is in the year {value.year}", REMEDY)
    return value
