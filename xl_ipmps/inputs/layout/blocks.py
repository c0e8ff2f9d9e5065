"""Tables whose headers we do not know: blocks of cells with empty rows and columns around them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice

from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import Cell, Value
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.values.dates import is_date
from xl_ipmps.inputs.values.numbers import written
from xl_ipmps.inputs.values.units import unit_of

_TITLE_ROWS = 10
_SAMPLE_ROWS = 200

Rows = Mapping[int, Mapping[int, Value]]


@dataclass(frozen=True, eq=False)
class Block:
    """Cells by row and column. `head` is the row of its headers, if it has any."""

    page: Page
    rows: dict[int, Mapping[int, Value]]
    head: int | None

    @cached_property
    def columns(self) -> list[int]:
        return sorted({c for row, cells in self.rows.items() if row >= self.top for c in cells})

    @property
    def top(self) -> int:
        return next(iter(self.rows)) if self.head is None else self.head

    @property
    def corner(self) -> Cell:
        return self.page.cell(self.top, self.columns[0])

    @property
    def body(self) -> list[int]:
        return [row for row in self.rows if self.head is None or row > self.head]

    def heading(self, column: int) -> Value | None:
        return None if self.head is None else self.rows[self.head].get(column)

    def values(self, column: int) -> list[Value]:
        """The first filled cells of a column, below its header."""
        rows = islice(self.rows.items(), _SAMPLE_ROWS)
        return [
            x[column] for row, x in rows if column in x and row >= self.top and row != self.head
        ]

    def holds(self, row: int, column: int) -> bool:
        return column in self.rows.get(row, {})


def find_blocks(page: Page, taken: Sequence[Area] = ()) -> list[Block]:
    """All that stands on a page outside the `taken` areas, from the top."""
    blocks: list[Block] = []
    for rows in _parts(_free_cells(page, taken)):
        block = Block(page, dict(rows), _header_row(rows))
        above = next((b for b in blocks[:-20:-1] if _lies_below(block, b)), None)
        if above and above.head is not None and block.head is None:
            above.rows.update(rows)  # a blank row does not end a table
        else:
            blocks.append(block)
    return blocks


def runs(numbers: Iterable[int]) -> list[list[int]]:
    """The numbers in order, parted wherever one is missing."""
    groups = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    return [[number for _, number in group] for _, group in groups]


def _free_cells(page: Page, taken: Sequence[Area]) -> Rows:
    free: dict[int, Mapping[int, Value]] = {}
    for row in page.row_numbers:
        cells = page.rows[row]
        for area in taken:
            if cells and area.top <= row <= area.bottom:
                is_within = area.left <= min(cells) and max(cells) <= area.right
                beside = () if is_within else cells.items()
                cells = {c: x for c, x in beside if not area.left <= c <= area.right}
        if cells:
            free[row] = cells
    return free


def _parts(rows: Rows, depth: int = 0) -> Iterator[Rows]:
    """Cut at empty rows, then at empty columns, and again while that parts anything."""
    for band in runs(rows):
        strips = runs({column for row in band for column in rows[row]})
        if len(strips) == 1 or depth > 2:
            yield {row: rows[row] for row in band}
            continue
        strip_of = {column: n for n, strip in enumerate(strips) for column in strip}
        parted: list[dict[int, dict[int, Value]]] = [{} for _ in strips]
        for row in band:
            for column, value in rows[row].items():
                parted[strip_of[column]].setdefault(row, {})[column] = value
        for strip in parted:
            yield from _parts(strip, depth + 1)


def _header_row(rows: Rows) -> int | None:
    """The first row, below any titles, that is about as wide as the block and mostly words."""
    top = list(islice(rows.items(), _TITLE_ROWS))
    width = max(len(cells) for _, cells in top)
    for row, cells in top[:-1]:
        if len(cells) * 2 > width:
            words, below = (sum(map(_is_word, rows[at].values())) for at in (row, row + 1))
            if not any(map(is_date, rows[row + 1].values())):  # a column for each week
                words += sum(map(is_date, cells.values())) * (len(cells) > 2)
            is_header = words == len(cells) or (words > below and words * 3 >= len(cells) * 2)
            return row if is_header else None
    return None


def _is_word(value: Value) -> bool:
    """Text, also where it begins with a figure, as "2nd operation" does."""
    if not isinstance(value, str) or is_date(value):
        return False
    number = written(value)
    return number is None or bool(number.suffix and not unit_of(number.suffix))


def _lies_below(block: Block, other: Block) -> bool:
    is_within = other.columns[0] <= block.columns[0] and block.columns[-1] <= other.columns[-1]
    return is_within and next(reversed(other.rows)) < block.top
