"""Sheets into an open workbook.

The sheets are rendered into a scratch file, as for the file backend, and Excel copies them over.
So both backends show the same thing, no rule or number format has to be spelt in the user's
language, and the calls to Excel do not depend on the size of the plan. Only formulas and names
are entered afterwards, because copies of them would link to the scratch file.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xl_ipmps.books.live.numbers import around
from xl_ipmps.books.live.platforms import Windows
from xl_ipmps.books.ownership import marker_name, marker_target
from xl_ipmps.books.render import render
from xl_ipmps.cells.area import address, on_sheet
from xl_ipmps.cells.dates import epoch, serial
from xl_ipmps.report.sheet import Block, Formula, Sheet, Value, stored


def put_sheets(book: Any, sheets: Sequence[Sheet], platform: Windows) -> list[str]:
    """Put each sheet under its name, over any sheet of that name. Returns notices."""
    from_1904 = platform.dates_from_1904(book)
    present = {sheet.name for sheet in book.sheets}
    with _scratch_book(book.app, sheets, from_1904, platform) as scratch:
        for sheet in sheets:
            source = scratch.sheets[sheet.name]
            if sheet.name in present:
                _repaint(book.sheets[sheet.name], source, sheet, platform)
            else:
                source.copy(after=book.sheets[-1])
    platform.activate(book)
    _define(book, {name: target for sheet in sheets for name, target in _names(sheet)})
    for sheet in sheets:
        target = book.sheets[sheet.name]
        for block in sheet.blocks:
            _enter_formulas(target, block, epoch(from_1904))
    notices = []
    for sheet in reversed(sheets):  # so that the first is left in view
        target = book.sheets[sheet.name]
        platform.calculate(target)
        _show(target, sheet, platform)
        if sheet.name in present and not _set_print_ranges(target, sheet, platform):
            notices.append(f"Excel would not update the print area of {sheet.name}.")
    return notices


@contextmanager
def _scratch_book(
    app: Any, sheets: Sequence[Sheet], from_1904: bool, platform: Windows
) -> Iterator[Any]:
    content = render([_standalone(sheet) for sheet in sheets], dates_from_1904=from_1904)
    parent = platform.scratch_folder and platform.scratch_folder.expanduser()
    with TemporaryDirectory(prefix="ipmps_", dir=parent, ignore_cleanup_errors=True) as folder:
        path = Path(folder, Path(folder).name + ".xlsx")  # Excel opens each name only once
        path.write_bytes(content)
        scratch = app.books.open(path, update_links=False, read_only=True, add_to_mru=False)
        try:
            yield scratch
        finally:
            scratch.close()


def _standalone(sheet: Sheet) -> Sheet:
    """The sheet with no marker, name or formula that could tie it to the file that it is in."""
    blocks = [
        block._replace(rows=[[stored(value) for value in row] for row in block.rows])
        for block in sheet.blocks
    ]
    return replace(sheet, role=None, names={}, blocks=blocks)


def _repaint(target: Any, source: Any, sheet: Sheet, platform: Windows) -> None:
    """Deleting the old sheet would turn the user's references to it into #REF!."""
    platform.remove_filter(target)
    for index in reversed(range(len(target.charts))):
        target.charts[index].delete()
    target.cells.clear()
    app = target.book.app
    before = platform.copy_charts_with_cells(app, True)
    try:
        platform.copy_cells(source, target)
    finally:
        platform.copy_charts_with_cells(app, before)
    for chart in target.charts:
        for series in chart.series:
            platform.unlink(series, source.book.name)
    if sheet.filter:
        platform.add_filter(target[sheet.filter.a1])


def _names(sheet: Sheet) -> Iterator[tuple[str, str]]:
    if sheet.role:
        yield marker_name(sheet.role), marker_target(sheet.name)
    for name, area in sheet.names.items():
        yield name, on_sheet(sheet.name, area.fixed)


def _define(book: Any, targets: Mapping[str, str]) -> None:
    """Names are pointed anew and never deleted, so formulas that use them live on."""
    known = {name.name.casefold(): name for name in book.names}
    for name, target in targets.items():
        defined = known.get(name.casefold())
        if defined is None:
            book.names.add(name, "=" + target)
        elif defined.refers_to.replace("'", "") != "=" + target.replace("'", ""):
            defined.refers_to = "=" + target


def _enter_formulas(target: Any, block: Block, zero: datetime) -> None:
    formulas = {
        (row, column): value
        for row, values in enumerate(block.rows, block.top)
        for column, value in enumerate(values, block.left)
        if isinstance(value, Formula)
    }
    if plain := [position for position, formula in formulas.items() if not formula.array]:
        area = around(plain)
        rows = block.rows[area.top - block.top : area.bottom - block.top + 1]
        columns = slice(area.left - block.left, area.right - block.left + 1)
        target[area.a1].formula = [[_typed(value, zero) for value in row[columns]] for row in rows]
    for (row, column), formula in formulas.items():
        if formula.array:
            target[address(row, column)].formula_array = "=" + formula.text


def _typed(value: Value, zero: datetime) -> object:
    """What to type to get `value`. After an apostrophe, =A1 and 0010 stay text."""
    if isinstance(value, Formula) and not value.array:
        return "=" + value.text
    shown = stored(value)
    if isinstance(shown, str):
        return "'" + shown
    return serial(shown, zero) if isinstance(shown, datetime) else shown


def _show(target: Any, sheet: Sheet, platform: Windows) -> None:
    """Panes belong to the window, which a sheet that the user has hidden cannot enter."""
    if target.visible in (True, -1):  # Windows says -1, and 2 for "very hidden"
        platform.activate(target)
        platform.freeze(target.book, *sheet.freeze)


def _set_print_ranges(target: Any, sheet: Sheet, platform: Windows) -> bool:
    area, rows = sheet.page.area, sheet.page.repeat_rows
    try:
        target.page_setup.print_area = area.fixed if area else ""
        platform.repeat_rows(target, f"${rows[0] + 1}:${rows[1] + 1}" if rows else "")
    except Exception:  # Excel needs a printer for any change to the page set-up
        return False
    return True
