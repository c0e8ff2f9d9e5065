"""A grid indexed by row, with merged cells filled in and blank text left out."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterator
from functools import cached_property

from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import Cell, ErrorValue, Grid, Value
from xl_ipmps.inputs.rows import ERROR_TEXTS
from xl_ipmps.inputs.values.text import as_text

# A CSV file holds errors as text, in the language of the Excel that saved it.
_ERRORS = ERROR_TEXTS | {
    *("#NV", "#WERT!", "#BEZUG!", "#ZAHL!", "#N/D", "#N/B", "#VALEUR!", "#NOM?"),
    *("#¡VALOR!", "#¡REF!", "#VALORE!", "#ERROR!"),
}
_CODE_FENCE = re.compile("```[a-z]*")  # around a table that was copied from a chat
_WIDEST_MERGE = 256


class Page:
    """`rows[row][column]` is a value. A `turned` page swaps the grid's rows and columns."""

    def __init__(self, grid: Grid, *, turned: bool = False) -> None:
        self.grid = grid
        self.turned = turned
        self.name = re.sub(r"(?i)^\[.*\]|\.(csv|tsv|txt|xls[xmb]?|ods)$", "", grid.name)
        self.rows: dict[int, dict[int, Value]] = {}
        for (row, column), value in grid.cells.items():
            if type(value) is str and not value[:1].isalnum():
                text = as_text(value)
                if not text or _CODE_FENCE.fullmatch(text):
                    continue
                value = ErrorValue(text) if text in _ERRORS else value
            if turned:
                row, column = column, row
            self.rows.setdefault(row, {})[column] = value
        self.row_numbers = sorted(self.rows)
        self.tables = () if turned else grid.tables
        self._merged_across: dict[tuple[int, int], Value] = {}
        for area in grid.merged:
            self._fill(self._turn(area))

    @cached_property
    def on_its_side(self) -> Page:
        """The same sheet with rows for columns."""
        return Page(self.grid, turned=not self.turned)

    def at(self, row: int, column: int) -> Value | None:
        """What a cell shows, also where it is merged with the cell to its left."""
        value = self.rows.get(row, {}).get(column)
        return self._merged_across.get((row, column)) if value is None else value

    def rows_after(self, row: int) -> Iterator[int]:
        """The numbers of the filled rows below `row`."""
        numbers = self.row_numbers
        return (numbers[at] for at in range(bisect_right(numbers, row), len(numbers)))

    def cell(self, row: int, column: int) -> Cell:
        """The cell as the sheet has it."""
        return Cell(self.grid.name, *((column, row) if self.turned else (row, column)))

    def area(self, top: int, left: int, bottom: int, right: int) -> Area:
        """The area as the sheet has it."""
        return self._turn(Area(top, left, bottom, right))

    def clear(self, rows: range, columns: Container[int]) -> None:
        """Forget some cells."""
        for row in (row for row in self.row_numbers if row in rows):
            self.rows[row] = {c: x for c, x in self.rows[row].items() if c not in columns}
        self.rows = {row: cells for row, cells in self.rows.items() if cells}
        self.row_numbers = sorted(self.rows)

    def _turn(self, area: Area) -> Area:
        return Area(area.left, area.top, area.right, area.bottom) if self.turned else area

    def _fill(self, area: Area) -> None:
        value = self.rows.get(area.top, {}).get(area.left)
        if value is None:
            return
        numbers = self.row_numbers
        for row in numbers[bisect_left(numbers, area.top) : bisect_right(numbers, area.bottom)]:
            self.rows[row][area.left] = value
        for column in range(area.left + 1, min(area.right, area.left + _WIDEST_MERGE) + 1):
            self._merged_across[area.top, column] = value
