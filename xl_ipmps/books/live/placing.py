"""Sheets into an open workbook.

The sheets are rendered into a scratch file, as for the file backend, and Excel copies them over.
So both backends show the same thing, no rule or number format has to be spelt in the user's
language, and the calls to Excel do not depend on the size of the plan. Only formulas and names
are entered afterwards, because copies of them would link to the scratch file.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xl_ipmps.books.live.numbers import around
from xl_ipmps.books.live.platforms import Windows
from xl_ipmps.books.live.transaction import transaction
from xl_ipmps.books.ownership import choose_names, marker_name, marker_target
from xl_ipmps.books.render import render
from xl_ipmps.cells.area import address, letters, on_sheet
from xl_ipmps.cells.dates import epoch, serial
from xl_ipmps.report.sheet import Block, Formula, Sheet, Value, stored

_OUR_NAME = re.compile(r"\bipmps_\w+")


def put_sheets(book: Any, sheets: Sequence[Sheet], platform: Windows) -> list[str]:
    """Put each sheet under its name, over any sheet of that name: all or none. Returns notices."""
    from_1904 = platform.dates_from_1904(book)
    taken = [sheet.name for sheet in book.sheets]
    present = [sheet.name for sheet in sheets if sheet.name in taken]
    wanted = {name: f"Last {name}" for name in present}
    spares = choose_names(wanted, [*taken, *(sheet.name for sheet in sheets)], {})
    names = {name.name.casefold(): name for name in book.names}
    known = names.keys() | {name.casefold() for sheet in sheets for name in sheet.names}
    drafts = [*(_standalone(sheet, known) for sheet in sheets), *map(Sheet, spares.values())]
    with (
        _scratch_book(book.app, drafts, from_1904, platform) as scratch,
        transaction(book, platform) as changes,
    ):
        for name, spare in spares.items():
            changes.back_up(book.sheets[name], scratch.sheets[spare])
        for sheet in sheets:
            source = scratch.sheets[sheet.name]
            if sheet.name in present:
                changes.repaint(book.sheets[sheet.name], source, with_charts=bool(sheet.charts))
            else:
                changes.add(source)
            # At once, because the drop-down lists of the next sheet may use these names.
            for name, target in _names(sheet):
                changes.define(name, target, names.get(name.casefold()))
        platform.activate(book)
        for sheet in sheets:
            target = book.sheets[sheet.name]
            for block in sheet.blocks:
                _enter_formulas(target, block, epoch(from_1904))
    notices = changes.notices
    for sheet in reversed(sheets):  # so that the first is left in view
        notices += _finish(book.sheets[sheet.name], sheet, sheet.name in present, platform)
    return notices


@contextmanager
def _scratch_book(
    app: Any, sheets: Sequence[Sheet], from_1904: bool, platform: Windows
) -> Iterator[Any]:
    with scratch_folder(platform) as folder:
        path = folder / f"{folder.name}.xlsx"  # Excel opens each name only once
        path.write_bytes(render(sheets, dates_from_1904=from_1904))
        scratch = app.books.open(path, update_links=False, read_only=True, add_to_mru=False)
        try:
            yield scratch
        finally:
            with suppress(Exception):  # a stray window is no reason to report the plan as lost
                scratch.close()


@contextmanager
def scratch_folder(platform: Windows) -> Iterator[Path]:
    """A new folder in which Excel may open and save files without asking."""
    parent = platform.scratch_folder and platform.scratch_folder.expanduser()
    with TemporaryDirectory(prefix="ipmps_", dir=parent, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def _standalone(sheet: Sheet, known_names: Collection[str]) -> Sheet:
    """The sheet with no marker, name or formula that could tie it to the file that it is in.

    A drop-down list goes too if it needs a name that the workbook will not have.
    """
    blocks = [
        block._replace(rows=[[stored(value) for value in row] for row in block.rows])
        for block in sheet.blocks
    ]
    validations = [
        validation
        for validation in sheet.validations
        if all(name in known_names for name in _OUR_NAME.findall(validation.source.casefold()))
    ]
    return replace(sheet, role=None, names={}, blocks=blocks, validations=validations)


def _names(sheet: Sheet) -> Iterator[tuple[str, str]]:
    if sheet.role:
        yield marker_name(sheet.role), marker_target(sheet.name)
    for name, area in sheet.names.items():
        yield name, on_sheet(sheet.name, area.fixed)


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


def _finish(target: Any, sheet: Sheet, repainted: bool, platform: Windows) -> Iterator[str]:
    """What the results can do without. Yields a notice for each thing that Excel refuses."""
    steps: dict[str, Callable[[], None]] = {
        "calculate": lambda: platform.calculate(target),
        "freeze the headings of": lambda: _show(target, sheet, platform),
    }
    if repainted:  # Excel needs a printer for any change to the page set-up
        steps["update the print area of"] = lambda: _set_print_ranges(target, sheet, platform)
    if repainted and (area := sheet.filter):
        steps["put the filter on"] = lambda: platform.add_filter(target[area.a1])
    for what, step in steps.items():
        try:
            step()
        except Exception:
            yield f"Excel would not {what} {sheet.name}."


def _show(target: Any, sheet: Sheet, platform: Windows) -> None:
    """Panes belong to the window, which a sheet that the user has hidden cannot enter."""
    if target.visible in (True, -1):  # Windows says -1, and 2 for "very hidden"
        platform.activate(target)
        if not platform.shows_pages(target.book):
            platform.freeze(target.book, *sheet.freeze)


def _set_print_ranges(target: Any, sheet: Sheet, platform: Windows) -> None:
    area, rows, columns = sheet.page.area, sheet.page.repeat_rows, sheet.page.repeat_columns
    target.page_setup.print_area = area.fixed if area else ""
    platform.paginate(
        target,
        f"${rows[0] + 1}:${rows[1] + 1}" if rows else "",
        f"${letters(columns[0])}:${letters(columns[1])}" if columns else "",
        sheet.page.pages_wide,
    )
