"""An open sheet as a Grid, with its unsaved edits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from xl_ipmps.books.formats import limits
from xl_ipmps.books.live.numbers import Position, around, formats, halves, kind_of
from xl_ipmps.books.live.platforms import Windows
from xl_ipmps.books.number_formats import typed_number
from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import Grid, NamedTable, Value
from xl_ipmps.inputs.rows import grid_from_rows

_MOST_CELLS_IN_A_CALL = 100_000
_LAST_DAY = 2_957_003  # 31 December 9999, counted from 1904


def read_sheet(sheet: Any, role: str | None, platform: Windows) -> Grid:
    """The cells of an xlwings Sheet, as the file backend would read them once saved."""
    used = _area(sheet.used_range)
    most = limits.MOST_SHEET_CELLS
    cut_short = _size(used) > most and platform.count_filled(sheet[used.a1]) > most
    if cut_short:
        used = used._replace(bottom=min(used.bottom, used.top + limits.TOP_ROWS - 1))
    cells: dict[Position, Value] = {}
    for area in _blocks(sheet, used, platform):
        cells |= _cells(sheet, area, platform)
    if role or not cells:
        return Grid(sheet.name, cells, role=role)
    # Only a filled cell beside or above an empty one can start a merged range.
    corners = [(r, c) for r, c in cells if (r + 1, c) not in cells or (r, c + 1) not in cells]
    return Grid(
        sheet.name,
        cells,
        tables=tuple(_table(table) for table in sheet.tables if table.show_headers),
        merged=tuple(sorted(_merged(sheet, corners))),
        hidden_rows=_hidden_rows(sheet, around(cells)),
        cut_short=cut_short,
    )


def _area(cells: Any) -> Area:
    top, left, (height, width) = cells.row - 1, cells.column - 1, cells.shape
    return Area(top, left, top + height - 1, left + width - 1)


def _size(area: Area) -> int:
    return (area.bottom - area.top + 1) * (area.right - area.left + 1)


def _blocks(sheet: Any, area: Area, platform: Windows) -> Iterator[Area]:
    """Areas that hold every filled cell. Formats alone can stretch the used range to the end."""
    if _size(area) <= _MOST_CELLS_IN_A_CALL:
        yield area
        return
    if area.bottom - area.top > area.right - area.left:
        middle = (area.top + area.bottom) // 2
        parts = area._replace(bottom=middle), area._replace(top=middle + 1)
    else:
        middle = (area.left + area.right) // 2
        parts = area._replace(right=middle), area._replace(left=middle + 1)
    for part in parts:
        if platform.count_filled(sheet[part.a1]):
            yield from _blocks(sheet, part, platform)


def _cells(sheet: Any, area: Area, platform: Windows) -> dict[Position, Value]:
    values = platform.values(sheet[area.a1])
    cells = dict(grid_from_rows("", values, top=area.top, left=area.left).cells)
    numbers = {at: value for at, value in cells.items() if isinstance(value, float)}
    if numbers:
        from_1904 = platform.dates_from_1904(sheet.book)
        for positions, code in formats(list(numbers), lambda part: sheet[part.a1].number_format):
            kind = kind_of(code, is_date=False)
            if kind != (as_date := kind_of(code, is_date=True)):
                dates = (at for at in positions if 0 <= numbers[at] <= _LAST_DAY)
                kind = as_date if _is_date(sheet, next(dates, None)) else kind
            cells |= {at: typed_number(numbers[at], kind, from_1904) for at in positions}
    return cells


def _is_date(sheet: Any, at: Position | None) -> bool:
    """Whether Excel takes a cell for a date. One cell stands for all that share its format."""
    return at is not None and isinstance(sheet[Area.cell(*at).a1].value, datetime)


def _table(table: Any) -> NamedTable:
    top, left, bottom, right = _area(table.range)
    return NamedTable(table.name, Area(top, left, bottom - bool(table.show_totals), right))


def _merged(sheet: Any, corners: Sequence[Position]) -> Iterator[Area]:
    """Excel says whether a range has merged cells, but not where, so such a range is halved."""
    area = around(corners)
    block = sheet[area.a1]
    if block.merge_cells is False:
        return
    if len(corners) == 1:
        merged = _area(block.merge_area)
        if (merged.top, merged.left) == corners[0] and _size(merged) > 1:
            yield Area(*merged)
        return
    for half in halves(corners, by_rows=area.left == area.right):
        yield from _merged(sheet, half)


def _hidden_rows(sheet: Any, area: Area) -> frozenset[int]:
    """Hidden rows are read like any other and only get a note, so they may stay unknown."""
    try:
        visible = [_area(part) for part in sheet[area.a1].get_special_cells("visible")]
    except Exception:  # Excel refuses on a protected sheet, and where nothing is visible
        return frozenset()
    shown = {row for part in visible for row in range(part.top, part.bottom + 1)}
    return frozenset(range(area.top, area.bottom + 1)) - shown
