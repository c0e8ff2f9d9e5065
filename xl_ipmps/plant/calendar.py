"""The plant's working week, and the times at which a resource departs from it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import pairwise

from xl_ipmps.plant.timeline import DAY, WEEK, Span, Timeline

__all__ = ["DAY", "Calendar", "DayShifts", "Moment", "Period", "Shifts", "timeline"]

Moment = float | datetime
"""A local date and time, or a number of the plan's minutes."""
Shifts = tuple[tuple[float, float], ...]
DayShifts = tuple[tuple[int, Shifts], ...]

_FOR_EVER = 520 * WEEK
"""Ten years. What is closed or open until after that is so for good."""


@dataclass(frozen=True)
class Period:
    """Downtime or extra hours of a resource, or of its machine `unit` alone."""

    resource: str
    begin: Moment
    end: Moment
    unit: int | None = None


@dataclass(frozen=True)
class Calendar:
    """When the plant works. Work pauses outside shifts and goes on where it stopped.

    Time 0 is the first working moment at or after `start`; where that is a midnight, of a shift
    that begins then or later. `working_days` count from Monday, 0. `shifts` are (begin, end) in
    minutes after midnight, in order; a night shift ends after 1440 and belongs to the day on
    which it begins. `day_shifts` replace them on some working days. `closed` are part holidays.
    """

    start: datetime
    working_days: tuple[int, ...] = (0, 1, 2, 3, 4)
    shifts: Shifts = ((480, 960),)
    holidays: tuple[date, ...] = ()
    day_shifts: DayShifts = ()
    closed: tuple[tuple[datetime, datetime], ...] = ()

    def __post_init__(self) -> None:
        if not self.working_days or not set(self.working_days) <= set(range(7)):
            raise ValueError("The calendar needs working days from 0 (Monday) to 6 (Sunday).")
        for shifts in (self.shifts, *(shifts for _, shifts in self.day_shifts)):
            if not shifts or any(not 0 <= begin < end for begin, end in shifts):
                raise ValueError("The calendar needs shifts that end after they begin.")
            edges = [edge for shift in shifts for edge in shift] + [shifts[0][0] + DAY]
            if any(later < earlier for earlier, later in pairwise(edges)):
                raise ValueError("The calendar's shifts overlap or are out of order.")

    @property
    def minutes_per_day(self) -> float:
        """Working minutes in one usual working day."""
        return sum(end - begin for begin, end in self.shifts)

    def minute(self, moment: datetime) -> float:
        """Working minutes from time 0 to `moment`; 0 for any earlier moment."""
        return self.timeline.worked(self.clock(moment))

    def moment(self, minute: float, *, ending: bool = False) -> datetime:
        """The clock time of a working minute, to the second.

        At a break, work starts after it and, where `ending`, ends before it.
        Raises OverflowError past the year 9999.
        """
        return self.at(self.timeline.clock(minute, ending=ending))

    def clock(self, moment: datetime) -> float:
        """Clock minutes from `start` to `moment`."""
        return (moment - self.start) / timedelta(minutes=1)

    def at(self, clock: float) -> datetime:
        """The moment `clock` minutes after `start`, to the second."""
        return self.start + timedelta(seconds=round(clock * 60))

    def shifts_on(self, day: date) -> list[Span]:
        """The shifts that begin on `day`, in clock minutes."""
        too_early = day < self.start.date() and self.start.time() == time()
        if too_early or day.weekday() not in self.working_days or day in self._days_off:
            return []
        midnight = self.clock(datetime.combine(day, time()))
        shifts = dict(self.day_shifts).get(day.weekday(), self.shifts)
        return [(midnight + begin, midnight + end) for begin, end in shifts]

    @cached_property
    def timeline(self) -> Timeline:
        """When it is open."""
        return timeline(self, (), ())

    @cached_property
    def _days_off(self) -> frozenset[date]:
        return frozenset(self.holidays)


def timeline(
    calendar: Calendar | None, downtime: Sequence[Span], extra: Sequence[Span]
) -> Timeline:
    """Open in shifts (always, with no calendar) and extra hours, except in downtime."""
    closed, edges = [], [edge for span in (*downtime, *extra) for edge in span]
    if calendar:
        closed = [(calendar.clock(begin), calendar.clock(end)) for begin, end in calendar.closed]
        edges += [end for _, end in closed]
        edges += [calendar.clock(datetime.combine(day, time())) for day in calendar.holidays]
    last = max((edge for edge in edges if 0 < edge < _FOR_EVER), default=0)
    weeks = int((last + 3 * DAY) // WEEK) + 2
    usual = Timeline.of(_shifts(calendar, weeks), closed, weeks)
    return Timeline.of([*usual.between(0, weeks * WEEK), *extra], downtime, weeks)


def _shifts(calendar: Calendar | None, weeks: int) -> Iterator[Span]:
    if calendar is None:
        yield 0, weeks * WEEK
        return
    first = calendar.start.toordinal() - 2  # a night shift may run into the start date
    for day in range(max(1, first), min(first + 7 * weeks + 3, date.max.toordinal())):
        yield from calendar.shifts_on(date.fromordinal(day))
