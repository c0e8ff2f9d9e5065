"""A plant's time: when each machine is open, and dates, plan minutes and clock minutes.

*Clock minutes* run on from the calendar's start. The *plan's minutes* count only those in which
some resource is open. With no calendar the two are the same.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, time
from functools import cached_property
from typing import TYPE_CHECKING

from xl_ipmps.plant.calendar import Calendar, Moment, Period, timeline
from xl_ipmps.plant.timeline import ALWAYS, DAY, Span, Timeline

if TYPE_CHECKING:
    from xl_ipmps.plant.plan import Operation
    from xl_ipmps.plant.problem import Problem, Resource


class Hours:
    """Get it from `Problem.hours`. Dates may be used only where the plant has a calendar."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._calendar = problem, problem.calendar
        self._periods: dict[str, tuple[list[Period], list[Period]]] = defaultdict(lambda: ([], []))
        for kind, periods in enumerate((problem.downtime, problem.extra_hours)):
            for period in periods:
                self._periods[period.resource][kind].append(period)
        self._machines: dict[tuple[str, int], Timeline] = {}
        self._alike: dict[tuple[object, ...], Timeline] = {}

    def calendar_of(self, resource: Resource) -> Calendar | None:
        """The plant's calendar with the resource's own shifts and working days."""
        calendar = self._calendar
        if calendar and resource.shifts is not None:
            calendar = replace(calendar, shifts=resource.shifts, day_shifts=resource.day_shifts)
        if calendar and resource.working_days is not None:
            calendar = replace(calendar, working_days=resource.working_days)
        return calendar

    def of(self, resource: str, unit: int = 1) -> Timeline:
        """When one machine is open, in clock minutes."""
        if (resource, unit) not in self._machines:
            calendar = self.calendar_of(self._problem.resource[resource])
            down, extra = (tuple(self._spans(each, unit)) for each in self._periods[resource])
            if (key := (calendar, down, extra)) not in self._alike:
                self._alike[key] = timeline(calendar, down, extra)
            self._machines[resource, unit] = self._alike[key]
        return self._machines[resource, unit]

    @cached_property
    def timelines(self) -> frozenset[Timeline]:
        """All the different ones that machines have."""
        found = set()
        for resource in self._problem.resources:
            named = {period.unit for each in self._periods[resource.name] for period in each}
            units = [unit for unit in named if unit]
            plain = (unit for unit in range(1, resource.count + 1) if unit not in named)
            found |= {self.of(resource.name, unit) for unit in (*units, next(plain, 1))}
        return frozenset(found)

    @cached_property
    def plant(self) -> Timeline:
        """The clock minutes that the plan's minutes count."""
        if self._calendar is None:
            return ALWAYS
        return Timeline.any_of(self.timelines or [self._calendar.timeline])

    def clock(self, moment: Moment, *, ending: bool = False) -> float:
        """A date or a number of the plan's minutes, in clock minutes.

        Where `ending`, as for a Due, a date with no clock time is the end of that day's last shift.
        """
        if not isinstance(moment, datetime):
            return self.plant.clock(moment, ending=ending) if moment > 0 else float(moment)
        midnight = self._dated.clock(moment)
        if not ending or moment.time() != time():
            return midnight
        shifts = [span for each in self._calendars for span in each.shifts_on(moment.date())]
        shifts += [span for span in self._extra if midnight <= span[0] < midnight + DAY]
        return max((end for _, end in shifts), default=midnight + DAY)

    def minute(self, moment: Moment, *, ending: bool = False) -> float:
        """`moment` in the plan's minutes."""
        if isinstance(moment, datetime):
            return self.plant.worked(self.clock(moment, ending=ending))
        return moment

    def moment(self, minute: float, *, ending: bool = False) -> datetime | None:
        """One of the plan's minutes as a date: at a break after it or, where `ending`, before."""
        return self.at(self.plant.clock(minute, ending=ending))

    def at(self, clock: float) -> datetime | None:
        """A clock minute as a date, to the second. None with no calendar, or past the year 9999."""
        try:
            return self._calendar.at(clock) if self._calendar else None
        except OverflowError:
            return None

    def clock_of(self, operation: Operation) -> tuple[float, float, float]:
        """The clock minutes at which an operation's set-up begins, its run starts, and it ends."""
        if operation.clock is not None:
            return operation.clock
        clock, start = self.plant.clock, self.plant.clock(operation.start)
        end = clock(operation.end, ending=True) if operation.end != operation.start else start
        return clock(operation.start - operation.setup), start, end

    @cached_property
    def now(self) -> float:
        """The clock minute before which nothing is planned."""
        return 0.0 if self._problem.now is None else max(0.0, self.clock(self._problem.now))

    @cached_property
    def horizon(self) -> float:
        """The clock minute by which all work ends; infinite with no Horizon."""
        until = self._problem.until
        return math.inf if until is None else self.clock(until, ending=True)

    def deadline(self, resource: str, unit: int = 1) -> float:
        """The clock minute by which a machine must have finished. It may be infinite."""
        hours, capacity = self.of(resource, unit), self._problem.resource[resource].capacity
        if self._problem.until is not None:
            return min(hours.last, self.horizon)
        return min(hours.last, hours.clock(capacity, ending=True))

    def budget(self, resource: str) -> float:
        """The most minutes that each of a resource's machines may work. It may be infinite."""
        has_horizon = self._problem.until is not None
        return self._problem.resource[resource].capacity if has_horizon else math.inf

    def available(self, resource: str, unit: int = 1) -> float:
        """The minutes that a machine can work from now on. They may be infinite."""
        hours = self.of(resource, unit)
        left = hours.worked(self.deadline(resource, unit)) - hours.worked(self.now)
        return max(0.0, min(left, self.budget(resource)))

    @property
    def _dated(self) -> Calendar:
        if self._calendar is None:
            raise ValueError("A date needs a calendar with a start date.")
        return self._calendar

    @cached_property
    def _calendars(self) -> set[Calendar]:
        found = (self.calendar_of(resource) for resource in self._problem.resources)
        return {calendar for calendar in found if calendar}

    @cached_property
    def _extra(self) -> list[Span]:
        return self._spans(self._problem.extra_hours, None)

    def _spans(self, periods: Iterable[Period], unit: int | None) -> list[Span]:
        """Minutes here are the calendar's: the plan's own would depend on these very periods."""

        def clock(moment: Moment, ending: bool) -> float:
            if isinstance(moment, datetime):
                return self._dated.clock(moment)
            usual = self._calendar.timeline if self._calendar else ALWAYS
            return usual.clock(moment, ending=ending)

        own = (period for period in periods if unit is None or period.unit in (None, unit))
        return [(clock(period.begin, False), clock(period.end, True)) for period in own]
