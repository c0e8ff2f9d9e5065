"""When each machine is open, worked out minute by minute from the plant's raw fields.

It shares no code with `plant/timeline.py`. Shifts and periods must lie on whole minutes.
"""

import math
from datetime import datetime, time, timedelta
from functools import cache, cached_property

import numpy as np

DAY = 1440
NOISE = 1e-7


class Always:
    """Open for ever."""

    def worked(self, clock):
        return max(0, clock)

    def begin(self, minutes):
        return minutes

    end = begin


class Open:
    """Open in the minutes that `flags` marks, and never after them."""

    def __init__(self, flags):
        self._minutes = memoryview(np.flatnonzero(flags))
        self._before = memoryview(np.concatenate([[0], np.cumsum(flags)]))

    def worked(self, clock):
        """The open minutes before `clock`."""
        if clock >= len(self._before) - 1:
            return len(self._minutes)
        whole = max(0, math.floor(clock))
        is_open = self._before[whole + 1] - self._before[whole]
        return self._before[whole] + is_open * max(0, clock - whole)

    def begin(self, minutes):
        """When work goes on after so many open minutes: at a break, after it."""
        if minutes + NOISE >= len(self._minutes):
            return math.inf
        whole = max(0, math.floor(minutes + NOISE))
        return self._minutes[whole] + minutes - whole

    def end(self, minutes):
        """When so many open minutes are over: at a break, before it."""
        if minutes - NOISE > len(self._minutes):
            return math.inf
        whole = math.ceil(minutes - NOISE) - 1
        return self._minutes[whole] + minutes - whole if whole >= 0 else self.begin(minutes)


ALWAYS = Always()


class OpeningHours:
    """Clock minutes count from the calendar's start, for `days` days."""

    def __init__(self, problem, days):
        self.problem, self.calendar, self.days = problem, problem.calendar, days
        self.is_plain = not (problem.calendar or problem.downtime)
        self.together = cache(self._together)
        self._flags = cache(self._machine_flags)
        self._alike = {}

    @cached_property
    def plant(self):
        """The plan's minutes: those in which any machine is open."""
        if not self.calendar:
            return ALWAYS
        machines = [(r.name, n + 1) for r in self.problem.resources for n in range(r.count)]
        return Open(np.logical_or.reduce([self._flags(*machine) for machine in machines]))

    def clock(self, moment, ending=False):
        """A date, or one of the plan's minutes, as a clock minute."""
        if not isinstance(moment, datetime):
            return (
                moment if moment <= 0 else (self.plant.end if ending else self.plant.begin)(moment)
            )
        midnight = self._since_start(moment)
        if not ending or moment.time() != time():
            return midnight
        shifts = [s for r in self.problem.resources for s in self._shifts(r, moment.date())]
        extra = [self._span(period) for period in self.problem.extra_hours]
        shifts += [span for span in extra if 0 <= span[0] - midnight < DAY]
        return max((end for _, end in shifts), default=midnight + DAY)

    def date(self, clock):
        return self.calendar and self.calendar.start + timedelta(seconds=round(clock * 60))

    def _together(self, *machines):
        """Open while each of the (resource, unit) is. Equal hours are the same object."""
        if self.is_plain or not machines:
            return ALWAYS
        flags = np.logical_and.reduce([self._flags(*machine) for machine in machines])
        if (key := np.packbits(flags).tobytes()) not in self._alike:
            self._alike[key] = Open(flags)
        return self._alike[key]

    def _machine_flags(self, name, unit):
        flags = np.full(self.days * DAY, self.calendar is None)

        def mark(spans, is_open):
            for begin, end in spans:
                assert begin % 1 == end % 1 == 0, "hours must lie on whole minutes"
                flags[max(0, int(begin)) : max(0, int(end))] = is_open

        def own(periods):
            return [self._span(p) for p in periods if p.resource == name and p.unit in (None, unit)]

        for n in range(-1, self.days + 1) if self.calendar else ():
            day = self.calendar.start.date() + timedelta(n)
            mark(self._shifts(self.problem.resource[name], day), True)
        if self.calendar:
            mark((map(self._since_start, part) for part in self.calendar.closed), False)
        mark(own(self.problem.extra_hours), True)
        mark(own(self.problem.downtime), False)
        return flags

    def _shifts(self, resource, day):
        """Those that begin on `day`. A start with no clock time leaves out the night before."""
        calendar = self.calendar
        days = calendar.working_days if resource.working_days is None else resource.working_days
        is_early = calendar.start.time() == time() and day < calendar.start.date()
        if is_early or day.weekday() not in days or day in calendar.holidays:
            return []
        keeper = calendar if resource.shifts is None else resource
        midnight = self._since_start(datetime.combine(day, time()))
        shifts = dict(keeper.day_shifts).get(day.weekday(), keeper.shifts)
        return [(midnight + begin, midnight + end) for begin, end in shifts]

    def _span(self, period):
        edges = period.begin, period.end
        return tuple(map(self._since_start, edges)) if self.calendar else edges

    def _since_start(self, moment):
        return (moment - self.calendar.start).total_seconds() / 60
