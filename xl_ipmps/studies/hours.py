"""The same plant with other opening hours, and every date and deadline where it was on the clock.

The plan's minutes count those in which any resource is open, and a Due with no clock time is the
end of that day's last shift. Left alone, both would move with the hours, and pass for an effect.
"""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from xl_ipmps.plant.calendar import Moment, Period
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Problem, Product, Resource
from xl_ipmps.plant.scenario import Change
from xl_ipmps.plant.timeline import DAY, Span

SHIFT = 480.0
"""The minutes of an extra shift."""


def extra_shift(problem: Problem, resource: str, day: date) -> Span | None:
    """In clock minutes: after that day's last shift or, on a day off, from the usual start.

    It ends early where the resource opens anyway. None where it is open already, or down.
    """
    calendar = problem.hours.calendar_of(problem.resource[resource])
    assert calendar is not None
    usual = calendar.clock(datetime.combine(day, time())) + calendar.shifts[0][0]
    begin = max((end for _, end in calendar.shifts_on(day)), default=usual)
    closed = next(problem.hours.of(resource).gaps(begin, begin + SHIFT), None)
    if closed is None or closed[0] != begin:
        return None
    clock = problem.hours.clock
    down = (p for p in problem.downtime if p.resource == resource and p.unit is None)
    is_down = any(clock(p.begin) <= begin and closed[1] <= clock(p.end) for p in down)
    return None if is_down else closed


def with_hours(problem: Problem, change: Change) -> Problem:
    """`problem` with the change's downtime or extra hours. Raises ValueError if it cannot be."""
    opens = change.field != "downtime"
    if change.begin is None:
        raise ValueError("The change does not say from when.")
    if problem.calendar is None and (opens or isinstance(change.begin, datetime)):
        raise ValueError("Extra hours and dates need a calendar: add the setting Start date.")
    names = problem.resource if change.target is None else [change.target]
    spans = {name: _spans(problem, name, change, change.begin) for name in names}
    late = [_is_too_late(problem, name, own[0][0]) for name, own in spans.items() if own]
    if opens and late and all(late):
        raise ValueError("The extra hours come after the Horizon or Capacity has ended all work.")
    periods = tuple(
        Period(name, _moment(problem, begin), _moment(problem, end))
        for name, own in spans.items()
        for begin, end in own
    )
    if not periods:
        return problem
    if opens:
        plant = replace(problem, extra_hours=problem.extra_hours + periods)
    else:
        plant = replace(problem, downtime=problem.downtime + periods)
    resources = tuple(
        _with_deadline(problem, plant, r, spans[r.name] if opens else []) if r.name in spans else r
        for r in problem.resources
    )
    plant = replace(plant, resources=resources)
    return _on_the_clock(problem, plant) if problem.calendar else plant


def _spans(problem: Problem, name: str, change: Change, begin: Moment) -> list[Span]:
    """A To with no clock time, or none at all, is the end of its day."""
    hours, end = problem.hours, change.end
    if end is None:
        if not isinstance(begin, datetime):
            raise ValueError("The change does not say until when.")
        end = datetime.combine(begin, time())
    if isinstance(end, datetime) and end.time() == time():
        end += timedelta(days=1)
    first, last = hours.clock(begin), hours.clock(end, ending=not isinstance(end, datetime))
    if last <= first:
        raise ValueError("The change ends before it starts.")
    calendar = hours.calendar_of(problem.resource[name])
    if calendar is None or change.field == "downtime":
        return [(first, last)]
    day = calendar.at(first).date()
    days = [day + timedelta(n) for n in range(min(366, math.ceil((last - first) / DAY)))]
    if change.field == "extra_shift":
        return [span for day in days if (span := extra_shift(problem, name, day))]
    if not calendar.at(first).time() == calendar.at(last).time() == time():
        return [(first, last)]
    midnights = (first + n * DAY for n in range(len(days)))  # whole days keep the usual shifts
    return [(at + opens, at + closes) for at in midnights for opens, closes in calendar.shifts]


def _is_too_late(problem: Problem, name: str, begin: float) -> bool:
    hours = problem.hours
    if problem.until is None:
        return hours.of(name).worked(begin) > problem.resource[name].capacity + 1e-6
    until = problem.until  # with no clock time, it follows that day's last shift
    whole_day = isinstance(until, datetime) and until.time() == time()
    return begin >= max(hours.horizon, hours.clock(until) + DAY * whole_day)


def _with_deadline(old: Problem, new: Problem, resource: Resource, extra: list[Span]) -> Resource:
    """A Capacity that is a deadline ends when it did, or with extra hours that directly follow."""
    if old.until is not None or resource.capacity == math.inf:
        return resource
    ends = [end for begin, end in extra if not _is_too_late(old, resource.name, begin)]
    deadline = max([old.hours.deadline(resource.name), *ends])
    return replace(resource, capacity=round(new.hours.of(resource.name).worked(deadline), 9))


def _moment(problem: Problem, clock: float) -> Moment:
    return problem.calendar.start + timedelta(minutes=clock) if problem.calendar else clock


def _on_the_clock(old: Problem, new: Problem) -> Problem:
    def fixed(moment: Moment, ending: bool = False) -> Moment:
        at = _moment(old, old.hours.clock(moment, ending=ending))
        if ending and isinstance(at, datetime) and at.time() == time():  # that would mean all day
            return at - timedelta(microseconds=1)
        return at

    def minute(of_plan: float, ending: bool = False) -> float:
        return round(new.hours.plant.worked(old.hours.clock(of_plan, ending=ending)), 9)

    def product(p: Product) -> Product:
        due = p.due and minute(p.due, ending=True)
        return replace(p, release=p.release and minute(p.release), due=due)

    def order(o: Order) -> Order:
        due = None if o.due is None else fixed(o.due, ending=True)
        return replace(o, due=due, release=o.release and fixed(o.release))

    until = old.until
    return replace(
        new,
        products=tuple(map(product, new.products)),
        orders=tuple(map(order, new.orders)),
        until=until if until is None or isinstance(until, datetime) else fixed(until, ending=True),
        now=old.now and fixed(old.now),
        receipts=tuple(replace(r, date=r.date and fixed(r.date)) for r in new.receipts),
        progress=tuple(replace(p, arrive=p.arrive and fixed(p.arrive)) for p in new.progress),
        pins=tuple(replace(p, start=None if p.start is None else fixed(p.start)) for p in new.pins),
    )
