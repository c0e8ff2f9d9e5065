"""Rectangles of cells, and how formulas spell them. Rows and columns count from 0."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

LAST_ROW = 1_048_575
LAST_COLUMN = 16_383


@cache
def letters(column: int) -> str:
    """A column's letters: 0 is A and 26 is AA."""
    rest, digit = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + digit)


def address(row: int, column: int, *, fixed: bool = False) -> str:
    """B3, or $B$3 where `fixed`."""
    return f"${letters(column)}${row + 1}" if fixed else f"{letters(column)}{row + 1}"


def on_sheet(sheet_name: str, reference: str) -> str:
    """`reference` as another sheet's formula spells it."""
    return "'" + sheet_name.replace("'", "''") + "'!" + reference


class Area(NamedTuple):
    """A rectangle with both corners included."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def cell(cls, row: int, column: int) -> Area:
        """One cell."""
        return cls(row, column, row, column)

    @classmethod
    def whole_columns(cls, left: int, right: int) -> Area:
        """Every row of some columns. Styling them costs nothing per cell."""
        return cls(0, left, LAST_ROW, right)

    @property
    def a1(self) -> str:
        """B3:D9, or B3 for one cell."""
        return self._spelt(fixed=False)

    @property
    def fixed(self) -> str:
        """$B$3:$D$9, or $B$3 for one cell."""
        return self._spelt(fixed=True)

    @property
    def body(self) -> Area:
        """All rows but the first, which is a table's header."""
        return self._replace(top=self.top + 1)

    def column(self, index: int) -> Area:
        """One of the area's columns, counted from its left edge."""
        return self._replace(left=self.left + index, right=self.left + index)

    def row(self, index: int) -> Area:
        """One of the area's rows, counted from its top edge."""
        return self._replace(top=self.top + index, bottom=self.top + index)

    def _spelt(self, fixed: bool) -> str:
        first = address(self.top, self.left, fixed=fixed)
        last = address(self.bottom, self.right, fixed=fixed)
        return first if first == last else f"{first}:{last}"
