"""A sheet as the reader sees it. Files, live workbooks, UDF ranges and frames all become this."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from xl_ipmps.cells.area import Area, address


@dataclass(frozen=True)
class ErrorValue:
    """A cell that shows an error such as #N/A. It is neither a number nor empty."""

    code: str


@dataclass(frozen=True)
class Uncalculated:
    """A formula whose value the file does not store."""

    formula: str


@dataclass(frozen=True)
class Percentage:
    """A number formatted as a percentage: 10% has the share 0.1."""

    share: float


class TimeSpan(timedelta):
    """A cell's duration, with the `number` that the cell holds: 1.5 if it shows as 1.5 h."""

    number: float


class Padded(float):
    """A whole number that its format shows with leading zeros, as `text`: 00123."""

    text: str


# Time-formatted cells (0:15, 40:00) are timedelta and date cells are datetime.
Value = str | float | bool | datetime | timedelta | Percentage | ErrorValue | Uncalculated


PASSED_OVER = "passed over"
"""The role of an empty grid that stands for a workbook in a folder of CSV files."""


class NamedTable(NamedTuple):
    """An Excel table. `area` has its header row and its body, but no totals row."""

    name: str
    area: Area


@dataclass(frozen=True)
class Grid:
    """The filled cells of one sheet by (row, column), counted from 0. Empty cells are absent.

    `role` is set on a sheet that we wrote ("plan", "schedule", ...), which is never input.
    `delimiter` is set for CSV, where every value is text and it hints at the decimal mark.
    `cut_short` marks a sheet past the size limit, of which only the first rows are here.
    `code_page` is the encoding that was assumed for a CSV file that is not Unicode.
    """

    name: str
    cells: Mapping[tuple[int, int], Value]
    tables: tuple[NamedTable, ...] = ()
    merged: tuple[Area, ...] = ()
    hidden_rows: frozenset[int] = frozenset()
    role: str | None = None
    delimiter: str | None = None
    cut_short: bool = False
    code_page: str | None = None


class Cell(NamedTuple):
    """One cell of a workbook, counted from 0."""

    sheet: str
    row: int
    column: int

    @property
    def address(self) -> str:
        """The cell as Excel names it, without the sheet: C14."""
        return address(self.row, self.column)
