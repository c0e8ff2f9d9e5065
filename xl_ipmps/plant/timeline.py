"""When something is open, in clock minutes, and its open minutes as clock time and back."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, count

DAY = 1440
WEEK = 7 * DAY
NOISE = 2e-7
"""Minutes of rounding that must not carry a start or an end across a closed time."""

Span = tuple[float, float]


@dataclass(frozen=True)
class Timeline:
    """Open in `spans`, which are apart and in order. The last of the `weeks` repeats for ever."""

    spans: tuple[Span, ...] = ((0, WEEK),)
    weeks: int = 1

    @classmethod
    def of(cls, opened: Iterable[Span], closed: Iterable[Span], weeks: int) -> Timeline:
        """Open wherever any of `opened` is and none of `closed`. Spans may overlap."""
        shut = _merged([*closed, (-math.inf, 0), (weeks * WEEK, math.inf)])
        spans, index = [], 0
        for begin, end in _merged(opened):
            while begin < end:
                while shut[index][1] <= begin:
                    index += 1
                if begin < shut[index][0]:
                    spans.append((begin, min(end, shut[index][0])))
                begin = shut[index][1]
        return ALWAYS if spans == [(0, weeks * WEEK)] else cls(tuple(spans), weeks)

    @classmethod
    def any_of(cls, timelines: Iterable[Timeline]) -> Timeline:
        """Open while at least one is."""
        first, *others = each = list(dict.fromkeys(timelines))
        if not others:
            return first
        weeks = max(timeline.weeks for timeline in each)
        return cls.of((span for t in each for span in t.between(0, weeks * WEEK)), (), weeks)

    @classmethod
    def all_of(cls, timelines: Iterable[Timeline]) -> Timeline:
        """Open while every one is."""
        first, *others = each = list(dict.fromkeys(timelines))
        if not others:
            return first
        end = WEEK * (weeks := max(timeline.weeks for timeline in each))
        closed = (gap for other in others for gap in other.gaps(0, end))
        return cls.of(first.between(0, end), closed, weeks)

    def __hash__(self) -> int:
        return self._hash

    def between(self, begin: float, end: float) -> Iterator[Span]:
        """The open spans from `begin` to `end`, cut to those. Neighbours may touch."""
        first = bisect_right(self.spans, begin, key=lambda span: span[1])
        for opens, closes in self.spans[first:]:
            if opens >= end:
                return
            yield max(opens, begin), min(closes, end)
        for week in count(max(1, int((begin - self.repeats) // WEEK))) if self.weekly else ():
            for opens, closes in self._last_week:
                opens, closes = opens + week * WEEK, closes + week * WEEK
                if opens >= end:
                    return
                if closes > begin:
                    yield max(opens, begin), min(closes, end)

    def gaps(self, begin: float, end: float) -> Iterator[Span]:
        """The closed spans from `begin` to `end`."""
        for opens, closes in (*self.between(begin, end), (end, end)):
            if opens > begin:
                yield begin, opens
            begin = closes

    @property
    def repeats(self) -> float:
        """The clock minute at which the week that repeats begins."""
        return (self.weeks - 1) * WEEK

    @cached_property
    def weekly(self) -> float:
        """The open minutes of the week that repeats."""
        return sum(closes - opens for opens, closes in self._last_week)

    @cached_property
    def totals(self) -> list[float]:
        """The open minutes before each span, and after the last."""
        return list(accumulate((closes - opens for opens, closes in self.spans), initial=0.0))

    @property
    def last(self) -> float:
        """The clock minute at which it closes for good; infinite if it never does."""
        return math.inf if self.weekly else self.spans[-1][1] if self.spans else 0.0

    def worked(self, clock: float) -> float:
        """The open minutes before `clock`."""
        if self is ALWAYS or (clock == math.inf and self.weekly):
            return max(clock, 0.0)
        weeks = max(0, (clock - self.repeats) // WEEK) if self.weekly else 0
        clock -= weeks * WEEK
        index = bisect_right(self.spans, (clock, math.inf)) - 1
        if index < 0:
            return weeks * self.weekly
        opens, closes = self.spans[index]
        return weeks * self.weekly + self.totals[index] + min(clock, closes) - opens

    def clock(self, minutes: float, *, ending: bool = False) -> float:
        """When it has been open for `minutes`: after a break or, where `ending`, before it.

        Infinite where it never has been.
        """
        if self is ALWAYS or minutes == math.inf:
            return minutes
        probe = minutes - NOISE if ending and minutes > NOISE else minutes + NOISE
        weeks = 0.0
        if probe >= self.totals[-1]:
            if not self.weekly:
                return math.inf
            weeks = (probe - self.totals[-1]) // self.weekly + 1
        index = bisect_left(self.totals, probe - weeks * self.weekly) - 1
        index = min(max(index, 0), len(self.spans) - 1)
        opens, closes = self.spans[index]
        inside = minutes - weeks * self.weekly - self.totals[index]
        return weeks * WEEK + min(max(opens, opens + inside), closes)

    @cached_property
    def _last_week(self) -> list[Span]:
        begin = self.repeats
        return [(max(opens, begin), closes) for opens, closes in self.spans if closes > begin]

    @cached_property
    def _hash(self) -> int:
        return hash(self.spans)


ALWAYS = Timeline()


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for begin, end in sorted(spans):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif begin < end:
            merged.append((begin, end))
    return merged
