"""The hours that machines have had up to Now, also before a Start date that has moved on."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import cached_property

from xl_ipmps.plant.calendar import Moment, Period
from xl_ipmps.plant.last_plan import SECOND
from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.route import Route
from xl_ipmps.plant.timeline import Timeline
from xl_ipmps.scheduling.machines import Axis, Machines
from xl_ipmps.scheduling.records import Mode, Shop


def moment_at(problem: Problem, clock: float) -> Moment:
    """A clock minute as a pin can hold it: not rounded to the second."""
    return problem.calendar.start + timedelta(minutes=clock) if problem.calendar else clock


class Past:
    """The machines' hours and pace, reaching back to the clock minute `earliest`."""

    def __init__(self, problem: Problem, earliest: float) -> None:
        self._problem, self._back = problem, 0.0
        if (calendar := problem.calendar) and earliest < 0:
            start = datetime.combine(calendar.at(earliest).date() - timedelta(1), time())

            def dated(period: Period) -> Period:
                begin, end = (
                    x if isinstance(x, datetime) else calendar.moment(x, ending=ending)
                    for x, ending in ((period.begin, False), (period.end, True))
                )
                return replace(period, begin=begin, end=end)

            self._back = -calendar.clock(start)
            self._problem = replace(
                problem,
                calendar=replace(calendar, start=start),
                downtime=tuple(map(dated, problem.downtime)),
                extra_hours=tuple(map(dated, problem.extra_hours)),
            )
        self._shop = Shop([], [], [], [], [], [], [], [], [], [], [], [])
        self._hours: dict[tuple[bool, tuple[tuple[str, int], ...]], Timeline] = {}

    def worked(self, operation: Operation, begin: float, end: float) -> float:
        """The minutes between two moments in which an operation can run."""
        hours = self._open(operation)
        return hours.worked(end + self._back) - hours.worked(begin + self._back)

    def after(self, operation: Operation, begin: float, minutes: float) -> float:
        """When an operation has had `minutes` of work since `begin`."""
        hours = self._open(operation)
        total = hours.worked(begin + self._back) + minutes
        return hours.clock(total, ending=minutes > 0) - self._back

    def is_down(self, operation: Operation, begin: float, end: float) -> bool:
        """Whether Downtime takes any of its minutes between two moments."""
        if not self._problem.downtime:
            return False
        usual = self._open(operation, with_downtime=False)
        minutes = usual.worked(end + self._back) - usual.worked(begin + self._back)
        return minutes > self.worked(operation, begin, end) + SECOND

    def mode(self, operation: Operation, route: Route) -> Mode | None:
        """The operation's times, if its resource can still do it."""
        item, machines = self._problem.product[operation.product], self._machines
        modes = machines.modes(item, route, route.step[operation.step])
        own = (m for m in modes if machines.places[m].resource == operation.resource)
        return next((self._shop.modes[m] for m in own), None)

    @cached_property
    def _machines(self) -> Machines:
        counts = {resource.name: min(resource.count, 20) for resource in self._problem.resources}
        return Machines(self._problem, self._shop, Axis(self._problem), counts)

    @cached_property
    def _undisturbed(self) -> Problem:
        return replace(self._problem, downtime=())

    def _open(self, operation: Operation, with_downtime: bool = True) -> Timeline:
        key = with_downtime, ((operation.resource, operation.unit), *operation.needs)
        if key not in self._hours:
            problem = self._problem if with_downtime else self._undisturbed
            each = [problem.hours.of(*held) for held in key[1] if held[0] in problem.resource]
            self._hours[key] = Timeline.all_of(each or [problem.hours.plant])
        return self._hours[key]
