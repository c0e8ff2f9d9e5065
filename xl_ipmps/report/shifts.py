"""The shift and the working day to which a moment belongs, as the shop floor names them."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from xl_ipmps.plant.calendar import DAY, Calendar
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.timeline import NOISE, Span

# Hours on either side of a pause of this length are one shift with a break in it.
_LONGEST_BREAK = 90
_LONGEST_SHIFT = 720


class Shift(NamedTuple):
    """`day` is the midnight of the day on which it begins. One of 24 hours has no `name`."""

    day: datetime
    name: str | None


class Shifts:
    """Those of a plant that has a calendar."""

    def __init__(self, problem: Problem) -> None:
        found = {r.name: problem.hours.calendar_of(r) for r in problem.resources}
        self._calendars = {name: calendar for name, calendar in found.items() if calendar}
        self._days: dict[tuple[str, date], list[tuple[Span, Shift]]] = {}

    def over(self, resource: str, spans: Iterable[Span]) -> list[Shift]:
        """The shifts of a resource that some spans of clock minutes reach into, in order."""
        found = []
        for begin, end in spans:
            shift, until = self._at(resource, begin + NOISE)
            found.append(shift)
            while until < end - NOISE:
                shift, until = self._at(resource, until + NOISE)
                found.append(shift)
        return list(dict.fromkeys(found))

    def _at(self, resource: str, clock: float) -> tuple[Shift, float]:
        """The shift at a clock minute, and when it ends."""
        calendar = self._calendars[resource]
        today = (calendar.start + timedelta(minutes=clock)).date()
        near = self._on(resource, today - timedelta(days=1)) + self._on(resource, today)
        midnight = datetime.combine(today, time())
        until = max(calendar.clock(midnight) + DAY, clock + 1)
        for (begin, end), shift in near:
            if begin <= clock < end:
                return shift, end
            until = min(until, begin) if begin > clock else until
        return Shift(midnight, "Other hours"), until

    def _on(self, resource: str, day: date) -> list[tuple[Span, Shift]]:
        if (resource, day) not in self._days:
            calendar, midnight = self._calendars[resource], datetime.combine(day, time())
            spans = _without_breaks(calendar.shifts_on(day))
            self._days[resource, day] = [(s, Shift(midnight, _name(calendar, s))) for s in spans]
        return self._days[resource, day]


def _without_breaks(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for begin, end in spans:
        first, last = joined[-1] if joined else (begin, begin)
        if 0 < begin - last <= _LONGEST_BREAK and end - first <= _LONGEST_SHIFT:
            joined[-1] = first, end
        else:
            joined.append((begin, end))
    return joined


def _name(calendar: Calendar, span: Span) -> str | None:
    begin, end = span
    return None if end - begin >= DAY else f"{calendar.at(begin):%H:%M}-{calendar.at(end):%H:%M}"
