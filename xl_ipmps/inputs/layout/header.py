"""The header of one table, and how well it fits each kind of table."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from xl_ipmps.cells.grid import Cell, NamedTable
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.labels import Label
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.vocabulary import Field, Kind
from xl_ipmps.inputs.values.numbers import is_numeric

_CAPTION_ROWS = 4


class Column(NamedTuple):
    """One column of a table, by its place on the page."""

    at: int
    label: Label


@dataclass(frozen=True, eq=False)
class Header:
    """`columns` from left to right, headed in rows `top` to `bottom`.

    `aside` has the columns beyond a gap that seem to belong to something else. `given` has the
    kinds of table that the Columns sheet says it is.
    """

    page: Page
    top: int
    bottom: int
    columns: tuple[Column, ...]
    aside: tuple[Column, ...] = ()
    given: tuple[Kind, ...] = ()

    @cached_property
    def span(self) -> range:
        return range(self.columns[0].at, self.columns[-1].at + 1)

    @property
    def corner(self) -> Cell:
        return self.page.cell(self.bottom, self.span[0])

    def overlaps(self, other: Header) -> bool:
        is_level = self.top <= other.bottom and other.top <= self.bottom
        is_beside = self.span[-1] < other.span[0] or other.span[-1] < self.span[0]
        is_same_page = self.page.grid is other.page.grid and self.page.turned == other.page.turned
        return is_same_page and is_level and not is_beside

    def is_shared_with(self, other: Header) -> bool:
        """Whether two tables stand under one header, as in a flat table."""
        return self.bottom == other.bottom and self.overlaps(other)

    @cached_property
    def excel_table(self) -> NamedTable | None:
        """The Excel table that this is the header of."""
        tables = (t for t in self.page.tables if self.top <= t.area.top <= self.bottom)
        return next((t for t in tables if t.area.left in self.span), None)

    @cached_property
    def captions(self) -> list[tuple[Cell, str]]:
        """The titles and notes just above the table, nearest first."""
        found = []
        for row in range(self.bottom - 1, self.top - _CAPTION_ROWS - 1, -1):
            cells = self.page.rows.get(row, {})
            above = {c: x for c, x in cells.items() if self.span[0] - 1 <= c <= self.span[-1]}
            if any(map(is_numeric, above.values())):
                break
            found += [(self.page.cell(row, c), str(text)) for c, text in sorted(above.items())]
        return found

    def matches(self, kind: Kind) -> dict[Field, list[Column]]:
        """The columns that may stand for each field. One mapped by hand stands alone."""
        if kind not in self._matches:
            found: dict[Field, list[Column]] = {}
            for column in self.columns:
                for field in column.label.fields(kind):
                    found.setdefault(field, []).append(column)
            for field, columns in found.items():
                usual = [c for c in columns if not c.label.is_last_resort] or columns
                found[field] = [c for c in columns if is_mapped(c, field)] or usual
            self._matches[kind] = found
        return self._matches[kind]

    def lacks(self, kind: Kind) -> list[Field]:
        """The fields that a table of this kind must have, and this header has not."""
        found = self.matches(kind)
        return [group[0] for group in kind.needs if not any(field in found for field in group)]

    def resembles(self, kind: Kind) -> bool:
        """Whether it could be such a table with a header or two missing or misspelt."""
        known = {column for columns in self.matches(kind).values() for column in columns}
        return len(known) > 1 and len(self.lacks(kind)) * 2 <= len(kind.needs)

    @cached_property
    def kinds(self) -> frozenset[Kind]:
        """The kinds of table for which it has every column."""
        return frozenset(kind for kind in v.KINDS if self.resembles(kind) and not self.lacks(kind))

    @cached_property
    def evident_kinds(self) -> frozenset[Kind]:
        """Those of `kinds` that its columns alone can show, whatever the table is called."""
        return frozenset(kind for kind in self.kinds if not kind.by_name)

    @cached_property
    def _matches(self) -> dict[Kind, dict[Field, list[Column]]]:
        return {}


def is_mapped(column: Column, field: Field) -> bool:
    """Whether Settings or the Columns sheet names this column for the field."""
    return column.label.by_hand and field in column.label.matches[0]
