"""Finds a routing written as a matrix, by the names of the products and resources around it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

from xl_ipmps.cells.grid import Cell, Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.blocks import find_blocks
from xl_ipmps.inputs.layout.header import Column, Header
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import is_dash, name_key
from xl_ipmps.inputs.values.totals import is_just_total

_SAMPLE = 6
_A_STEP = re.compile(r"(?:o|op|operation|step|stage|task) ?\d+")


@dataclass(frozen=True)
class Matrix:
    """The first column of `header` holds the names down the side; `products_down` says whose."""

    header: Header
    products_down: bool


@dataclass(frozen=True)
class Roll:
    """The keys of the products or of the resources, with the table that lists them.

    `cells` have such names for other reasons than to head a matrix.
    """

    keys: frozenset[str]
    cells: frozenset[Cell]
    header: Header


def find_matrices(page: Page, labels: Labels, products: Roll, resources: Roll) -> list[Matrix]:
    """Every matrix on a page. One whose names fit both ways round is there twice."""
    found = [
        Matrix(header, products_down)
        for products_down, down, across in (
            (True, products, resources),
            (False, resources, products),
        )
        for header in _headers(page, labels, down, across)
    ]
    return [m for m in found if not _corner_denies(m)] or found


def bare_matrix(page: Page, labels: Labels) -> Matrix | None:
    """A page's one table, if it is nothing but times with a name for each row and column.

    Products run down the side, unless the corner says that resources do.
    """
    blocks = [block for block in find_blocks(page) if len(block.rows) > 1]
    if len(blocks) != 1 or (block := blocks[0]).head is None:
        return None
    side, *others = (Column(c, labels(block.heading(c) or "")) for c in block.columns)
    names = [name_key(x) for x in block.values(side.at)]
    cells = [block.values(column.at) for column in others]
    are_times = (sum(is_numeric(x) or is_dash(x) for x in c) * 2 >= len(c) for c in cells)
    if not others or len(set(names)) < len(names) or not all(are_times):
        return None
    for column in others:
        text = name_key(column.label.text)
        if _A_STEP.fullmatch(text) or (column.label.matches and not text[-1:].isdigit()):
            return None
    header = Header(page, block.head, block.head, (side, *others))
    return Matrix(header, not side.label.fields(v.ROUTING).get(v.RESOURCE))


def heading_key(value: Value, names: Container[str]) -> str | None:
    """The name that heads a row or column of a matrix, with or without a unit after it."""
    key = name_key(value)
    if key in names or key[-1:] not in (")", "]"):
        return key if key in names else None
    bare = key.rpartition("(")[0].strip() or key.rpartition("[")[0].strip()
    return bare if bare in names else None


def _headers(page: Page, labels: Labels, down: Roll, across: Roll) -> Iterator[Header]:
    taken: set[int] = set()
    seen: set[object] = set()  # a header may be repeated on each printed page
    is_named = cache(lambda value: heading_key(value, across.keys))
    for row in page.row_numbers:
        cells = page.rows[row]
        named = sorted(c for c, x in cells.items() if is_named(x) and _heads(page, row, c, across))
        if all(is_just_total(cells[c]) for c in named):
            continue
        if taken.intersection(named) and _is_body(cells, down.keys, named[-1]):
            continue
        below = list(islice(page.rows_after(row), _SAMPLE))
        side = _side(page, row, below, down, named)
        if side is None or _names(cells, side, down.keys):
            continue
        named = [c for c in named if c > side]
        sample = [page.rows[r] for r in below if _names(page.rows[r], side, down.keys)]
        heads = tuple((c, cells[c]) for c in named)
        if heads not in seen and _holds_times(sample, named):
            seen.add(heads)
            places = range(side, _right_edge(cells, sample[0], named[-1]) + 1)
            taken.update(named)
            yield Header(page, row, row, tuple(Column(c, labels(cells.get(c, ""))) for c in places))


def _heads(page: Page, row: int, column: int, roll: Roll) -> bool:
    return _names(page.rows[row], column, roll.keys) and page.cell(row, column) not in roll.cells


def _right_edge(cells: dict[int, Value], below: dict[int, Value], right: int) -> int:
    """Takes in columns with a wrong or missing name, so that their times are not lost unseen."""
    while True:
        if right + 1 in cells or is_numeric(below.get(right + 1)):
            right += 1
        elif (
            isinstance(cells.get(right + 2), str)
            and isinstance(below.get(right + 2), float)
            and right + 3 not in cells
        ):
            right += 2
        else:
            return right


def _names(cells: dict[int, Value], column: int, names: Container[str]) -> bool:
    return column in cells and heading_key(cells[column], names) is not None


def _is_body(cells: dict[int, Value], down: Container[str], right: int) -> bool:
    """Whether the row is one of a matrix, with a time that happens to be a name too."""
    return any(_names(cells, column, down) for column in cells if column < right)


def _side(
    page: Page, row: int, below: Sequence[int], down: Roll, named: Sequence[int]
) -> int | None:
    """The nearest column to the left with names in it, in the first rows under the header.

    It may be the very list of those names, where the matrix is more columns of their table.
    """
    own = down.header
    shares_header = (own.page, own.bottom) == (page, row) and named[0] <= own.span[-1] + 2
    counts = Counter(
        column
        for r in below
        for column in page.rows[r]
        if column < named[-1] and column not in named
        if _heads(page, r, column, down)
        or (shares_header and _names(page.rows[r], column, down.keys))
    )
    is_near = {c for c in counts if any(c in page.rows[r] for r in below[:3])}
    return max(
        is_near, key=lambda c: (c < named[0], counts[c] * 2 > max(counts.values()), c), default=None
    )


def _holds_times(rows: Sequence[dict[int, Value]], named: Sequence[int]) -> bool:
    values = [cells[c] for cells in rows[:3] for c in named if c in cells]
    return sum(is_numeric(x) or is_dash(x) for x in values) * 2 >= max(1, len(values))


def _corner_denies(matrix: Matrix) -> bool:
    """Whether the corner says that the names down the side are of the other sort."""
    corner = matrix.header.columns[0].label.fields(v.ROUTING)
    return bool(corner.get(v.RESOURCE if matrix.products_down else v.PRODUCT))
