"""The working week as people type it: "Mon-Fri", "06:00-14:00", "Mon-Thu 8-17, Fri 8-14"."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.values.languages import weekday_numbers
from xl_ipmps.inputs.values.text import Unreadable, as_text, name_key
from xl_ipmps.plant.calendar import DAY, DayShifts, Shifts

Shift = tuple[float, float]

DAYS = ("mondays", "tuesdays", "wednesdays", "thursdays", "fridays", "saturdays", "sundays")
_WHOLE_WEEKS = {"weekdays": 5, "5": 5, "6": 6, "7": 7, "all": 7, "daily": 7, "every day": 7}
_THROUGH = re.compile(r" ?(?:[-–—]|\.\.+|\bto\b|\bthrough\b|\bthru\b|\buntil\b) ?")
_TIME = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?)? ?(?:([ap])\.?m\.?|h|uhr)?")
_CLOCK = r"\d[\d:.h]{0,7}+(?: ?(?:[ap]\.?m\.?|h\b|uhr\b))?+"
_CLOSED = ("closed", "off", "none")
_HOURS = re.compile(rf"({_CLOCK}-{_CLOCK}|24 ?(?:hours|hrs|h)\b|\b(?:{'|'.join(_CLOSED)})\b)")
_FILLER = re.compile(r"^(?:[-,;:/&+|()= ]|and\b)++|(?:[-,;:/&+|()= ]|\band|\bfrom)++$")
_SHIFT_NAME = re.compile(r"\b(?:early|late|night|(?<!every )day|morning|afternoon|shift)s?\b")
_SMALL_HOURS = re.compile(r"([1-5])(?:[:.][0-5]\d)?-([2-9]|1[01])(?:[:.][0-5]\d)?")
_DAWN, _NOON = 6 * 60, 12 * 60
_DAYS_REMEDY = "Enter days such as Mon-Fri, or Mon, Tue, Sat."
_SHIFTS_REMEDY = "Enter clock times from 0:00 to 24:00, such as 06:00-14:00, 14:00-22:00."


def working_days(value: Value) -> set[int]:
    """The days named, from Monday, 0. The numbers 5, 6 and 7 count days from Monday."""
    text = as_text(value).lower()
    if text in _CLOSED:
        raise Unreadable("so it is never open", _DAYS_REMEDY)
    if text in ("weekend", "weekends"):
        return {5, 6}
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


@dataclass
class Week:
    """Shifts as they were typed: those of named weekdays, and the `usual` ones of any other day.

    A pattern `is_used` once other hours have named it.
    """

    usual: list[Shift] = field(default_factory=list)
    by_day: dict[int, list[Shift]] = field(default_factory=dict)
    is_used: bool = False

    def add(self, value: Value, patterns: Mapping[str, Week], days: Iterable[int] = ()) -> Week:
        """Take in hours or the names of patterns. Hours that name no days are for `days`."""
        key = name_key(value)
        names = [key] if key in patterns else re.split(r" ?(?:[,;/&+|]|\band\b) ?", key)
        if all(name in patterns for name in names):
            for pattern in (patterns[name] for name in names):
                pattern.is_used = True
                self.usual += pattern.usual
                for day, found in pattern.by_day.items():
                    self.by_day.setdefault(day, []).extend(found)
            return self
        for named, texts in _clauses(as_text(value).lower()):
            for found in [self.by_day.setdefault(d, []) for d in named or days] or [self.usual]:
                for text in texts:
                    found.append(_shift(text, found[-1] if found else None))
        return self

    def open_days(self, usual_days: Iterable[int]) -> tuple[int, ...]:
        """The days that have hours, if the usual shifts are worked on `usual_days`."""
        days = {*self.by_day, *(usual_days if self.usual else ())}
        return tuple(day for day in sorted(days) if self.by_day.get(day, self.usual))

    def shifts(self) -> tuple[Shifts, DayShifts]:
        """The commonest shifts, and the days that have others. The week must have some."""
        days = {day: _in_order(found) for day, found in sorted(self.by_day.items()) if found}
        usual = _in_order(self.usual) or Counter(days.values()).most_common(1)[0][0]
        return usual, tuple((day, found) for day, found in days.items() if found != usual)


def doubt_of_hours(value: Value, read: Week) -> tuple[str, str] | None:
    """A warning and its remedy, where hours such as 2:00-10:00 have been read as the morning."""
    shifts = {shift for found in (read.usual, *read.by_day.values()) for shift in _in_order(found)}
    spans = _HOURS.findall(_THROUGH.sub("-", as_text(value).lower()))
    for span in filter(_may_be_pm, spans):
        if (shift := _shift(span, None)) in shifts:
            remedy = "Use 24 hours, as in 14:00-22:00, or 02:00-10:00 for the night."
            return f'"{span}" was read as {shifts_text((shift,))}, in the morning.', remedy
    return None


def days_text(days: Iterable[int]) -> str:
    return ", ".join(DAYS[day][:3].title() for day in sorted(days))


def shifts_text(shifts: Shifts) -> str:
    clocks = ([f"{int(x) // 60 % 24:02}:{int(x) % 60:02}" for x in shift] for shift in shifts)
    return ", ".join(map("-".join, clocks))


def hours_text(days: Iterable[int], shifts: Shifts, day_shifts: DayShifts) -> str:
    """A week in the form in which it can be typed."""
    alike: dict[Shifts, list[int]] = {}
    for day in days:
        alike.setdefault(dict(day_shifts).get(day, shifts), []).append(day)
    return "; ".join(f"{days_text(on)}, {shifts_text(hours)}" for hours, on in alike.items())


def _clauses(text: str) -> list[tuple[set[int], list[str]]]:
    """The days, if any, and the hours of each part of "Mon-Thu 8-12, 13-17; Fri 8-12"."""
    text = _THROUGH.sub("-", _SHIFT_NAME.sub(" ", text))
    if match := re.fullmatch(r"24 ?[/x] ?([567])", text):
        return [(set(range(int(match[1]))), ["0-24"])]
    parts = _HOURS.split(text)
    gaps, hours = [_FILLER.sub("", gap) for gap in parts[::2]], parts[1::2]
    if not hours or (gaps[0] and gaps[-1]):
        raise Unreadable("", _SHIFTS_REMEDY)
    way = -1 if gaps[-1] else 1  # the days may follow their hours
    clauses: list[tuple[set[int], list[str]]] = []
    for gap, span in zip(gaps[::way], hours[::way], strict=False):
        if gap or not clauses:
            clauses.append((_days_of_hours(gap), []))
        clauses[-1][1].extend([span if "-" in span else "0-24"] * (span not in _CLOSED))
    return [(days, spans[::way]) for days, spans in clauses]


def _days_of_hours(text: str) -> set[int]:
    with suppress(Unreadable):
        if not re.search(r"\d", text):
            return working_days(text) if text else set()
    raise Unreadable("", _SHIFTS_REMEDY)


def _in_order(typed: Iterable[Shift]) -> Shifts:
    """The shifts of one working day, where the small hours after a night shift belong to it.

    Of two that overlap, as at a handover, the later takes over when it begins.
    """
    found: list[Shift] = []
    for begin, end in typed:
        later = DAY if found and found[-1][1] >= DAY and begin < _DAWN and end <= DAY / 2 else 0
        found.append((begin + later, end + later))
    apart: list[Shift] = []
    for begin, end in sorted(found, key=lambda shift: (shift[0], -shift[1])):
        end = min(end, apart[0][0] + DAY) if apart else end
        if not apart or end > max(begin, apart[-1][1]):
            apart[-1:] = [*((first, min(last, begin)) for first, last in apart[-1:]), (begin, end)]
    return tuple(apart)


def _days(names: list[str]) -> dict[str, int]:
    """The number of each name, in English or else in one other language."""
    english = [[n for n, day in enumerate(DAYS) if name and day.startswith(name)] for name in names]
    is_english = all(len(found) == 1 for found in english)
    numbers = [found[0] for found in english] if is_english else weekday_numbers(names)
    if numbers is None:
        raise Unreadable("", _DAYS_REMEDY)
    return dict(zip(names, numbers, strict=True))


def _shift(text: str, before: Shift | None) -> Shift:
    times = [_TIME.fullmatch(part) for part in text.split("-")]
    if len(times) != 2 or not times[0] or not times[1]:
        raise Unreadable("", _SHIFTS_REMEDY)
    begin, end = _clock(times[0]) % DAY, _clock(times[1])
    if before and _NOON - 60 <= before[1] <= _NOON + 120 and not times[0][3]:
        # After the lunch break, 1:00-5:00 is the afternoon.
        after_lunch = begin % _NOON + _NOON, end % _NOON + _NOON
        follows = before[1] <= after_lunch[0] < min(_NOON + 180, after_lunch[1])
        if follows and times[1][3] != "a" and (begin < before[0] or end < begin < _NOON + 60):
            return after_lunch
    if before and _NOON <= before[1] <= begin + _NOON < before[1] + 240 and _may_be_pm(text):
        return begin + _NOON, end + _NOON  # after a break in the afternoon
    only_one_says = bool(times[0][3]) != bool(times[1][3])
    no_half_of_day = not times[1][3] and not times[1][1].startswith("0") and end < begin < 13 * 60
    if no_half_of_day or (only_one_says and (end - begin) % DAY > DAY / 2):
        raise Unreadable("where morning and afternoon are unclear", _SHIFTS_REMEDY)
    return begin, end if end > begin else end + DAY


def _may_be_pm(text: str) -> bool:
    """Whether hours could be an afternoon's on a clock of 12 hours, as 1:00-5:00 could."""
    match = _SMALL_HOURS.fullmatch(text)
    return bool(match and int(match[1]) < int(match[2]))


def _clock(match: re.Match[str]) -> int:
    hour = int(match[1])
    if match[3] and hour <= 12:
        hour = hour % 12 + 12 * (match[3] == "p")
    minutes = hour * 60 + int(match[2] or 0)
    if minutes > DAY:
        raise Unreadable("", _SHIFTS_REMEDY)
    return minutes
