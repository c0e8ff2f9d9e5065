"""Finds every header on a page: at any place, side by side, stacked, on one row or two."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column, Header
from xl_ipmps.inputs.layout.labels import Label, Labels
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.values.numbers import is_numeric

_WIDEST_GAP = 4
_COMMON = 50


def find_headers(page: Page, labels: Labels) -> list[Header]:
    """All that looks like the header of one of our tables, from the top."""
    return _Scan(page, labels).headers()


def first_header(page: Page, labels: Labels) -> Header | None:
    """The first row of several words, for a sheet on which we know no header."""
    for row in page.row_numbers:
        cells = page.rows[row]
        if len(cells) > 1:
            return Header(page, row, row, tuple(Column(c, labels(cells[c])) for c in sorted(cells)))
    return None


class _Scan:
    def __init__(self, page: Page, labels: Labels) -> None:
        self.page = page
        self.labels = labels
        self.shapes: Counter[tuple[int, ...]] = Counter()
        self.header_end: dict[int, int] = {}  # by column, the last row of the header above

    def headers(self) -> list[Header]:
        found: list[Header] = []
        for row in self.page.row_numbers:
            if self._may_be_header(self.page.rows[row]):
                for build in (self._two_row_headers, self._one_row_headers):
                    for header in build(row):
                        found.append(header)
                        self.header_end |= dict.fromkeys(header.span, header.bottom)
        return found

    def _may_be_header(self, cells: Mapping[int, Value]) -> bool:
        # Most of a long table is rows of the same few shapes, which need no closer look.
        shape = tuple(c if type(x) is str and not x[0].isdigit() else ~c for c, x in cells.items())
        self.shapes[shape] += 1
        if self.shapes[shape] > _COMMON and min(shape, default=-1) < 0:
            return False
        known = sum(1 for x in cells.values() if type(x) is str and self.labels(x).matches)
        return known > 1 or (known == 1 and not any(map(is_numeric, cells.values())))

    def _free(self, row: int) -> list[int]:
        """The filled columns of a row that no header has taken."""
        cells = self.page.rows.get(row, {})
        return sorted(c for c in cells if self.header_end.get(c, -1) < row)

    def _one_row_headers(self, row: int) -> list[Header]:
        columns = [Column(c, self._refined(row, c)) for c in self._free(row)]
        return [
            header
            for header in self._grouped(columns, row, row)
            if any(map(header.resembles, v.KINDS)) and not self._is_data(header)
        ]

    def _two_row_headers(self, row: int) -> list[Header]:
        if row + 1 not in self.page.rows:
            return []
        places = sorted({*self._free(row), *self._free(row + 1)})
        columns = [Column(c, self._stacked(row, c)) for c in places]
        return [h for h in self._grouped(columns, row, row + 1) if self._has_two_rows(h)]

    def _has_two_rows(self, header: Header) -> bool:
        """Whether the lower row goes on with the header, and is not the first row of data."""
        upper, lower = self.page.rows[header.top], self.page.rows[header.bottom]
        places = [column.at for column in header.columns]
        if not header.kinds or any(is_numeric(r.get(c)) for r in (upper, lower) for c in places):
            return False
        own = tuple(Column(c, self.labels(upper[c])) for c in places if c in upper)
        alone = replace(header, columns=own).kinds if own else frozenset()
        if not own or (alone and not alone & header.kinds):
            return False
        below = [c for c in header.columns if c.at in lower and lower[c.at] != upper.get(c.at)]
        units = sum(self.labels(lower[c.at]).is_unit for c in below)
        adding = [c for c in below if c.label.matches and not self._stands_apart(header.top, c.at)]
        names_go_on = all(c in adding or not _names_rows(c.label) for c in below)
        return units > 1 or (bool(adding) and names_go_on)

    def _stands_apart(self, row: int, column: int) -> bool:
        """Whether the cell below a header is neither a header, a unit, nor the rest of one."""
        upper, lower = (self._label(r, column) for r in (row, row + 1))
        joined = self.labels(f"{upper.text} {lower.text}")
        return not (joined.matches or lower.matches or lower.is_unit)

    def _label(self, row: int, column: int) -> Label:
        value = self.page.at(row, column)
        return self.labels("" if value is None else value)

    def _stacked(self, row: int, column: int) -> Label:
        """The header that a cell and the cell below it make together."""
        upper, lower = (self._label(r, column) for r in (row, row + 1))
        if not lower.text or lower is upper:
            return upper
        if upper.matches and self._stands_apart(row, column):
            spans_columns = column not in self.page.rows[row] or upper is self._label(
                row, column + 1
            )
            return lower if spans_columns else self.labels(f"{upper.text} ({lower.text})")
        return self._refined(row + 1, column)

    def _refined(self, row: int, column: int) -> Label:
        """A header, completed by the word or the unit above it: "Transfer" over "batch"."""
        upper, lower = (self._label(r, column) for r in (row - 1, row))
        if not upper.text or upper is lower or lower.by_hand:
            return lower
        joined = self.labels(f"{upper.text} {lower.text}")
        if lower.is_unit and not joined.matches:
            joined = self.labels(f"{upper.text} ({lower.text})")
        adds_nothing = joined.key == upper.key and lower.stem  # as "Product" over "(Price)"
        has_two_units = not upper.stem and lower.unit.is_timed
        if joined.matches and not (adds_nothing and lower.matches) and not has_two_units:
            return joined
        takes_time = any(f.holds == "time" for matches in lower.matches for f in matches)
        if takes_time and upper.unit.time and upper.matches and not lower.unit.is_timed:
            return replace(lower, unit=replace(lower.unit, time=upper.unit.time))
        return lower

    def _grouped(self, columns: Sequence[Column], top: int, bottom: int) -> list[Header]:
        """The tables in one row. A gap parts two tables, but a table may have gaps of its own."""
        headers: list[Header] = []
        is_open = False
        for run in self._runs(columns, top, bottom):
            new = Header(self.page, top, bottom, run)
            if is_open and self._is_data(new):
                is_open = False
            elif is_open and (joined := self._joined(headers[-1], new)):
                headers[-1] = joined
            else:
                headers.append(new)
                is_open = any(column.label.matches for column in run) and not self._is_data(new)
        return [self._with_names(header) for header in headers]

    def _joined(self, last: Header, new: Header) -> Header | None:
        """`last` with the columns beyond its gap, unless they are another table's."""
        between = range(last.span[-1], new.span[-1] + 1)
        if new.excel_table or len({self.header_end.get(c) for c in between[:50]} - {None}) > 1:
            return None
        if new.span[0] in self.header_end and last.span[-1] not in self.header_end:
            return None
        both = replace(last, columns=last.columns + new.columns)
        if not last.evident_kinds and both.evident_kinds - new.evident_kinds:
            return both
        if new.evident_kinds or (last.kinds and _opens_table(new)):
            return None
        is_near = new.span[0] - last.span[-1] <= _WIDEST_GAP and not last.aside
        if is_near and (new.columns[0].label.matches or len(new.columns) == 1):
            return both
        return replace(last, aside=last.aside + new.columns)

    def _runs(self, columns: Sequence[Column], top: int, bottom: int) -> list[tuple[Column, ...]]:
        edges = {t.area.left for t in self.page.tables if top <= t.area.top <= bottom}
        runs: list[list[Column]] = []
        for column in columns:
            if runs and column.at == runs[-1][-1].at + 1 and column.at not in edges:
                runs[-1].append(column)
            else:
                runs.append([column])
        return [tuple(run) for run in runs]

    def _is_data(self, header: Header) -> bool:
        """Whether these are cells of a table that began higher up, or a label with its number."""
        cells = self.page.rows.get(header.bottom, {})
        above = self.page.rows.get(header.top - 1, {})
        places = [column.at for column in header.columns]
        continues = any(c in self.header_end and c in above for c in places)
        if any(is_numeric(cells.get(c)) for c in places):
            return not header.evident_kinds or (continues and sum(c in above for c in places) > 1)
        return continues and not any(map(header.resembles, v.KINDS))

    def _with_names(self, header: Header) -> Header:
        """With the column of names to its left, where the corner was left empty."""
        left = header.span[0] - 1
        is_units = all(column.label.is_unit for column in header.columns)
        if header.evident_kinds or is_units or not self.page.at(header.bottom + 1, left):
            return header
        if self.page.at(header.bottom, left) or any(_names_rows(c.label) for c in header.columns):
            return header
        unheaded = Label("", matches=({v.PRODUCT: False, v.RESOURCE: False},))
        named = replace(header, columns=(Column(left, unheaded), *header.columns))
        return named if named.evident_kinds else header


def _names_rows(label: Label) -> bool:
    return any(field.holds == "name" for matches in label.matches for field in matches)


def _opens_table(header: Header) -> bool:
    return len(header.columns) > 1 and _names_rows(header.columns[0].label)
