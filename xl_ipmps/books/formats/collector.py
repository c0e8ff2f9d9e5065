"""Gathers the rows of any format into Grids, within the limits."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from xl_ipmps.books.formats import limits
from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import ErrorValue, Grid, NamedTable, Value

Row = Mapping[int, Value]

# The Schedule gives the next solve its start, and Columns is input. Nothing is wanted from our
# other sheets.
_ROLES_READ = (None, "schedule", "columns")


def is_read(role: str | None) -> bool:
    """Whether the cells of a sheet with this role are wanted."""
    return role in _ROLES_READ


def with_role(grid: Grid, role: str | None) -> Grid:
    """For a format that tells only after the cells which sheets are ours."""
    return replace(grid, role=role) if is_read(role) else Grid(grid.name, {}, role=role)


def finite(number: float) -> float | ErrorValue:
    """No spreadsheet holds NaN or infinity, but a script can write them into a file."""
    return number if math.isfinite(number) else ErrorValue("#NUM!")


class SheetSize(NamedTuple):
    """Filled rows and cells, counted no further than the limits."""

    rows: int
    cells: int

    def plus(self, rows: list[int]) -> SheetSize:
        """The size with more rows, each given by its number of filled cells."""
        return SheetSize(self.rows + len(rows) - rows.count(0), self.cells + sum(rows))

    @property
    def too_large(self) -> bool:
        """Whether only the top of the sheet is to be read."""
        return self.rows > limits.MOST_SHEET_ROWS or self.cells > limits.MOST_SHEET_CELLS

    @property
    def cells_read(self) -> int:
        """About how many cells reading the sheet will keep."""
        if self.too_large:
            return min(limits.TOP_CELLS, limits.TOP_ROWS * self.cells // self.rows)
        return self.cells


class Collector:
    """One sheet while it is being read."""

    def __init__(self, name: str, role: str | None = None, *, cut_short: bool = False) -> None:
        """`cut_short` says that the sheet is already known to be past the limits."""
        self.name = name
        self.role = role
        self.cut_short = cut_short
        self.tables: list[NamedTable] = []
        self.merged: list[Area] = []
        self.cells: dict[tuple[int, int], Value] = {}
        self._hidden: set[int] = set()
        self._rows = self._rows_seen = 0
        self._top_cells: int | None = None

    @property
    def full(self) -> bool:
        """Whether further rows would be thrown away."""
        return self.cut_short and self._top_cells is not None

    def add(self, row: int, values: Row, hidden: bool = False) -> None:
        """Take the filled cells of one row, by column. An empty row counts towards the limit."""
        self._rows_seen += 1
        if not 0 <= row < limits.SHEET_HEIGHT or self._rows_seen > limits.SHEET_HEIGHT + 1:
            raise limits.too_large(f"{limits.SHEET_HEIGHT:,} rows on a sheet")
        if not values or self.full:
            return
        cells = self.cells
        for column, value in values.items():
            cells[row, column] = value
        if hidden:
            self._hidden.add(row)
        self._rows += 1
        if self._top_cells is None:
            if self._rows >= limits.TOP_ROWS or len(cells) >= limits.TOP_CELLS:
                self._top_cells = len(cells)
        elif self._rows > limits.MOST_SHEET_ROWS or len(cells) > limits.MOST_SHEET_CELLS:
            self._cut()

    def add_repeated(self, rows: range, values: Row, hidden: bool) -> None:
        """Take one row many times over. A few bytes can ask for more than the limits allow."""
        if len(rows) > limits.MOST_SHEET_ROWS or len(rows) * len(values) > limits.MOST_SHEET_CELLS:
            self._cut()
        for row in rows:
            if self.full:
                break
            self.add(row, values, hidden)

    def _cut(self) -> None:
        self.cut_short = True
        self.cells = dict(islice(self.cells.items(), self._top_cells))

    def grid(self) -> Grid:
        """The sheet as read so far."""
        return Grid(
            self.name,
            self.cells,
            tables=tuple(self.tables),
            merged=tuple(self.merged),
            hidden_rows=frozenset(self._hidden),
            role=self.role,
            cut_short=self.cut_short,
        )


def within_limits(grids: Iterable[Grid]) -> list[Grid]:
    """All of `grids`, refused as soon as there are too many sheets or cells."""
    kept = []
    cells = 0
    for grid in grids:
        kept.append(grid)
        cells += 0 if grid.role else len(grid.cells)
        limits.check_sheet_total(len(kept))
        limits.check_cell_total(cells)
    return kept
