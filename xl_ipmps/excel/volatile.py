"""Inputs such as =NOW(), which change at every recalculation.

We recalculate to deliver a plan. That would change such a plant, start another solve, and so on
for ever. So ranges that keep changing under our own recalculations stand for what they held last,
until the user has Excel calculate them again.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")

_CHANGES_THAT_PROVE_IT = 2  # one could be an edit, finished just as we began to recalculate
_MOST_KEPT = 64


@dataclass
class _Seen(Generic[T]):
    contents: T
    results: int
    changes: int = 0


class Steadied(Generic[T]):
    """What each set of ranges is taken to hold."""

    def __init__(self) -> None:
        self._seen: OrderedDict[Hashable, _Seen[T]] = OrderedDict()

    def contents(self, ranges: Hashable, now: T, by_us: bool, other_results: int) -> T:
        """`now`, or the earlier contents. `by_us` says whether the recalculation is ours.

        `other_results` counts the finished solves of other plants, which these ranges may use.
        """
        seen = self._seen.pop(ranges, None)
        if seen is None or not by_us:
            seen = _Seen(now, other_results)
        elif seen.contents != now:
            seen.changes += other_results == seen.results
            if seen.changes < _CHANGES_THAT_PROVE_IT:
                seen.contents = now
        seen.results = other_results
        self._seen[ranges] = seen
        if len(self._seen) > _MOST_KEPT:
            self._seen.popitem(last=False)
        return seen.contents
