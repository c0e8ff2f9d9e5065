"""The working week as people type it: "Mon-Fri" and "06:00-14:00, 14:00-22:00"."""

from __future__ import annotations

import re
from collections.abc import Iterable

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.values.languages import weekday_numbers
from xl_ipmps.inputs.values.text import Unreadable, as_text
from xl_ipmps.plant.calendar import DAY

Shift = tuple[float, float]

DAYS = ("mondays", "tuesdays", "wednesdays", "thursdays", "fridays", "saturdays", "sundays")
_WHOLE_WEEKS = {"weekdays": 5, "5": 5, "6": 6, "7": 7, "all": 7, "daily": 7, "every day": 7}
_THROUGH = re.compile(r" ?(?:[-–—]|\.\.+|\bto\b|\bthrough\b|\bthru\b|\buntil\b) ?")
_TIME = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?)? ?(?:([ap])\.?m\.?|h)?")
_DAWN = 6 * 60
_DAYS_REMEDY = "Enter days such as Mon-Fri, or Mon, Tue, Sat."
_SHIFTS_REMEDY = "Enter clock times from 0:00 to 24:00, such as 06:00-14:00, 14:00-22:00."


def working_days(value: Value) -> set[int]:
    """The days named, from Monday, 0. The numbers 5, 6 and 7 count days from Monday."""
    text = as_text(value).lower()
    if text in _WHOLE_WEEKS:
        return set(range(_WHOLE_WEEKS[text]))
    parts = re.findall(r"[^ ,;/&+.]+", _THROUGH.sub("-", text.replace(".-", "-")))
    spans = [part.split("-", 1) for part in parts if part != "and"]
    number = _days([name for span in spans for name in span])
    found: set[int] = set()
    for span in spans:
        begin, end = number[span[0]], number[span[-1]]
        found |= {(begin + n) % 7 for n in range((end - begin) % 7 + 1)}
    if not found:
        raise Unreadable("", _DAYS_REMEDY)
    return found


def shifts(value: Value) -> list[Shift]:
    """(begin, end) in minutes after midnight, as typed. A night shift ends after 1440."""
    text = _THROUGH.sub("-", as_text(value).lower())
    if re.fullmatch(r"24 ?(h|hours|/7)", text):
        return [(0, DAY)]
    parts = re.split(r" ?(?:[,;/&+|]|\band\b) ?| (?=\d)", text)
    found = [_shift(part) for part in parts if part]
    if not found:
        raise Unreadable("", _SHIFTS_REMEDY)
    return found


def in_order(typed: Iterable[Shift]) -> tuple[Shift, ...]:
    """The shifts of one working day, where the small hours after a night shift belong to it."""
    found: list[Shift] = []
    for begin, end in typed:
        later = DAY if found and found[-1][1] >= DAY and begin < _DAWN and end <= DAY / 2 else 0
        found.append((begin + later, end + later))
    return tuple(sorted(found))


def _days(names: list[str]) -> dict[str, int]:
    """The number of each name, in English or else in one other language."""
    english = [[n for n, day in enumerate(DAYS) if name and day.startswith(name)] for name in names]
    is_english = all(len(found) == 1 for found in english)
    numbers = [found[0] for found in english] if is_english else weekday_numbers(names)
    if numbers is None:
        raise Unreadable("", _DAYS_REMEDY)
    return dict(zip(names, numbers, strict=True))


def _shift(text: str) -> Shift:
    times = [_TIME.fullmatch(part) for part in text.split("-")]
    if len(times) != 2 or not times[0] or not times[1]:
        raise Unreadable("", _SHIFTS_REMEDY)
    begin, end = _clock(times[0]) % DAY, _clock(times[1])
    only_one_says = bool(times[0][3]) != bool(times[1][3])
    no_half_of_day = not times[1][3] and not times[1][1].startswith("0") and end < begin < 13 * 60
    if no_half_of_day or (only_one_says and (end - begin) % DAY > DAY / 2):
        raise Unreadable("where morning and afternoon are unclear", _SHIFTS_REMEDY)
    return begin, end if end > begin else end + DAY


def _clock(match: re.Match[str]) -> int:
    hour = int(match[1])
    if match[3] and hour <= 12:
        hour = hour % 12 + 12 * (match[3] == "p")
    minutes = hour * 60 + int(match[2] or 0)
    if minutes > DAY:
        raise Unreadable("", _SHIFTS_REMEDY)
    return minutes
