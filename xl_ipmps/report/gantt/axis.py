"""Time divided into columns, with ticks at round minutes or round clock times."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time
from itertools import pairwise
from typing import NamedTuple

from xl_ipmps.plant.calendar import DAY
from xl_ipmps.plant.hours import Hours
from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.features import has_dates
from xl_ipmps.report.wording import day_text

# Times often fall exactly on the edge or the middle of a column, where a spreadsheet might round
# otherwise than Python. This moves the tipping points to where no time falls.
NUDGE = 0.000001

SCREEN_COLUMNS = 290
"""The most columns that one screen, or one printed page, shows."""

_PIXELS = 1060
_WIDE_PIXELS = 6
_CLOCK_MINUTES = (1, 2, 5, 10, 15, 20, 30, 60, 120, 240, 360, 480, 720)
_CROWDED = 15
_DAY_LABEL_PIXELS = 72
_CLOCK_LABEL_PIXELS = 40


class Tick(NamedTuple):
    """A label that begins at the left edge of a column."""

    column: int
    label: str


@dataclass(frozen=True)
class Axis:
    """`columns` of `minutes` each, from the plan's minute `origin`. `days` need a calendar."""

    minutes: float
    columns: int
    ticks: tuple[Tick, ...] = ()
    days: tuple[Tick, ...] = ()
    origin: float = 0.0

    @property
    def pixels(self) -> int:
        """The width of a column, so that the chart about fills a screen unless it is far wider."""
        if self.columns > SCREEN_COLUMNS + 10:
            return _WIDE_PIXELS
        return max(4, min(24, round(_PIXELS / self.columns)))

    def nearest(self, minute: float) -> int:
        """The column edge nearest to a minute."""
        return math.floor((minute - self.origin) / self.minutes + (0.5 + NUDGE))

    def covering(self, minute: float) -> int:
        """The number of columns that it takes to reach a minute."""
        return -math.floor(NUDGE - min((minute - self.origin) / self.minutes, 1e18))


def time_axis(problem: Problem, operations: Sequence[Operation], most: int | None = None) -> Axis:
    """At most `most` columns, from Now to the horizon or the last operation, whichever is later.

    Work that ends very early gets the whole width, and the horizon lies beyond the chart.
    """
    most = most or _columns_needed(operations)
    makespan = max((operation.end for operation in operations), default=0.0)
    first = min((operation.start - operation.setup for operation in operations), default=0.0)
    now = max(0.0, min(problem.hours.plant.worked(problem.hours.now), first))
    end = max(makespan, problem.horizon)
    if end == math.inf or 0 < makespan - now < (problem.horizon - now) / 3:
        end = makespan + (makespan - now) * 0.05
    end = end if end > now else now + 1.0
    if has_dates(problem, end):
        return _by_clock(problem, now, end, most)
    return _by_minutes(now, end, most)


def _columns_needed(operations: Sequence[Operation]) -> int:
    """Finer columns cost more formulas, so only set-ups and crowded machines get them."""
    queues = Counter((operation.resource, operation.unit) for operation in operations)
    crowded = any(length > _CROWDED for length in queues.values())
    return SCREEN_COLUMNS if crowded or any(operation.setup for operation in operations) else 170


def minutes_text(minutes: float) -> str:
    """2,400 or 0.25."""
    return f"{minutes:,.6f}".rstrip("0").rstrip(".")


def _round_numbers(least: float, leads: Sequence[float] = (1, 2, 5)) -> Iterator[float]:
    """Round numbers from `least` up, for three powers of ten."""
    power = math.floor(math.log10(least))
    numbers = (float(f"{lead}e{p}") for p in range(power, power + 3) for lead in leads)
    return (number for number in numbers if number >= least * (1 - 1e-9))


def _divides(part: float, whole: float) -> bool:
    return math.isclose(whole / part, round(whole / part), rel_tol=1e-9)


def _by_minutes(now: float, end: float, most: int) -> Axis:
    """Ticks that divide the span evenly if there are any, and columns that divide the ticks."""
    rounding = next(_round_numbers((end - now) / 10))
    origin = now // rounding * rounding
    span = end - origin
    hours = (minutes for minutes in (15, 30, 60, 120, 240, 480, 1440) if minutes >= span / 13)
    steps = [step for step in (*_round_numbers(span / 13), *hours) if step <= span / 5]
    step = next((step for step in steps if _divides(step, span)), steps[0])
    widths = _round_numbers(span / most, (1, 2, 2.5, 3, 4, 5, 6, 8))
    minutes = next((width for width in widths if _divides(width, step)), 0.0)
    minutes = minutes or next(_round_numbers(span / most))
    bare = _bare(minutes, origin, end)
    marks = (origin + n * step for n in range(math.ceil(span / step - NUDGE)))
    ticks = {bare.nearest(mark): minutes_text(mark) for mark in marks}
    return _with_ticks(bare, [Tick(*tick) for tick in ticks.items()])


def _bare(minutes: float, origin: float, end: float) -> Axis:
    return Axis(minutes, max(1, Axis(minutes, 1, origin=origin).covering(end)), origin=origin)


def _with_ticks(bare: Axis, ticks: Sequence[Tick], days: Sequence[Tick] = ()) -> Axis:
    ticks, days = (tuple(t for t in row if t.column < bare.columns) for row in (ticks, days))
    return replace(bare, ticks=ticks, days=days)


def _by_clock(problem: Problem, now: float, end: float, most: int) -> Axis:
    """Open time only: where the whole plant is closed, the chart takes no room."""
    plant, first = problem.hours.plant, _day_begins(problem, now)
    usual = first + (plant.repeats // DAY + 7) * DAY if plant.weekly else first
    lengths = [
        plant.worked(usual + DAY * (n + 1)) - plant.worked(usual + DAY * n) for n in range(7)
    ]
    origin, day = plant.worked(first), round(max(lengths), 6) or DAY
    origin = origin if now - origin < (end - now) / 2 else now
    least = (end - origin) / most
    widths = [width for width in (*_CLOCK_MINUTES, day / 2, day) if least <= width <= day]
    minutes = min(widths) if widths else day * math.ceil(least / day)
    bare = _bare(next(_round_numbers(least)) if least <= 0.5 else minutes, origin, end)
    every = math.ceil(_DAY_LABEL_PIXELS * bare.minutes / bare.pixels / day)
    dates = 7 * math.ceil(every / (sum(map(bool, lengths)) or 7)) if every > 2 else 1
    last = plant.clock(end, ending=True)
    begins = (first + n * DAY for n in range(dates, math.ceil((last - first) / DAY), dates))
    starts = sorted({origin, *(round(plant.worked(clock), 7) for clock in begins)} - {end})
    starts = starts[:: 2 if every == 2 else 1]
    days = [Tick(bare.nearest(m), day_text(_moment(problem.hours, m))) for m in starts]
    clock = list(_clock_ticks(problem.hours, bare, [*starts, end])) if every == 1 else []
    return _with_ticks(
        bare,
        _spaced(clock, _CLOCK_LABEL_PIXELS / bare.pixels),
        _spaced(days, _DAY_LABEL_PIXELS / bare.pixels - 1),
    )


def _moment(hours: Hours, minute: float) -> datetime:
    return hours.moment(minute) or hours.moment(minute, ending=True) or datetime.max


def _day_begins(problem: Problem, minute: float) -> float:
    """The clock minute at which the working day of a plan's minute begins.

    That is midnight, unless a night shift that the whole plant keeps runs over it.
    """
    hours = problem.hours
    calendars = [c for c in set(map(hours.calendar_of, problem.resources)) if c]
    shifts = calendars[0].shifts if len(calendars) == 1 else ((0, DAY),)
    opening = shifts[0][0] if shifts[-1][1] > DAY else 0
    begins = hours.clock(datetime.combine(_moment(hours, minute), time())) + opening
    return begins if begins <= hours.plant.clock(minute) + NUDGE else begins - DAY


def _clock_ticks(hours: Hours, axis: Axis, edges: Sequence[float]) -> Iterator[Tick]:
    """When the plant opens, each day or after a long break, and round times while it works."""
    least = _CLOCK_LABEL_PIXELS * axis.minutes / axis.pixels
    step = next((minutes for minutes in _CLOCK_MINUTES if minutes >= least), None)
    for start, closing in pairwise(edges):
        opening = _moment(hours, start)
        if step is None:
            yield from [Tick(axis.nearest(start), f"{opening:%H:%M}")] * (opening.time() != time())
            continue
        yield Tick(axis.nearest(start), f"{opening:%H:%M}")
        base = hours.clock(opening.replace(minute=0, second=0))
        closed = hours.plant.gaps(base, base + DAY)
        reopenings = {end for begin, end in closed if begin > base and end - begin >= step}
        rounds = (base + minutes for minutes in range(step, 1500, step))
        clear = {c for c in rounds if not any(0 < c - end < step for end in reopenings)}
        for clock in sorted(reopenings | clear):
            minute = hours.plant.worked(clock)
            if start < minute < closing and (moment := hours.moment(minute)) == hours.at(clock):
                yield Tick(axis.nearest(minute), f"{moment:%H:%M}")


def _spaced(ticks: Sequence[Tick], columns: float) -> list[Tick]:
    """Ticks whose labels have room. Of two that are too close, the later one stays."""
    kept: list[Tick] = []
    for tick in reversed(ticks):
        if not kept or kept[-1].column - tick.column >= columns:
            kept.append(tick)
    return kept[::-1]
