"""A linear program with some whole columns, built row by row."""

from __future__ import annotations

import math
from collections.abc import Iterable

Terms = list[tuple[int, float]]
"""A linear expression, as pairs of column and factor."""


class Program:
    """Maximise `offset` plus each column times its gain. Every column has finite limits."""

    def __init__(self, offset: float = 0.0) -> None:
        self.offset = offset
        self.gains: list[float] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.whole: list[bool] = []
        self.row_lower: list[float] = []
        self.row_upper: list[float] = []
        self.row_ends: list[int] = []
        self.columns: list[int] = []
        self.factors: list[float] = []

    def column(self, lower: float, upper: float, gain: float = 0.0, *, whole: bool = False) -> int:
        """Add a variable and return its index."""
        self.gains.append(gain)
        self.lower.append(lower)
        self.upper.append(upper)
        self.whole.append(whole)
        return len(self.gains) - 1

    def maximise(self, offset: float, terms: Terms) -> None:
        """Replace the objective."""
        self.offset, self.gains = offset, [0.0] * len(self.gains)
        for column, gain in terms:
            self.gains[column] += gain

    def row(
        self,
        terms: Iterable[tuple[int, float]],
        *,
        least: float = -math.inf,
        most: float = math.inf,
    ) -> int:
        """Add a constraint and return its index. A column may occur in several terms."""
        summed: dict[int, float] = {}
        for column, factor in terms:
            summed[column] = summed.get(column, 0.0) + factor
        self.columns += summed
        self.factors += summed.values()
        self.row_ends.append(len(self.columns))
        self.row_lower.append(least)
        self.row_upper.append(most)
        return len(self.row_ends) - 1


def times(factor: float, terms: Terms) -> Terms:
    """`terms` multiplied by `factor`."""
    return [(column, factor * own) for column, own in terms]
