"""The live backend."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from xl_ipmps.books.book import Placement, SaveError
from xl_ipmps.books.formats.collector import is_read
from xl_ipmps.books.live import saving
from xl_ipmps.books.live.placing import put_sheets
from xl_ipmps.books.live.platforms import platform_of
from xl_ipmps.books.live.processes import spare_other_excels
from xl_ipmps.books.live.reading import read_sheet
from xl_ipmps.books.live.settings import held
from xl_ipmps.books.ownership import choose_names, grid_roles, marked_role, owned_sheets, sheet_of
from xl_ipmps.cells.area import LAST_ROW
from xl_ipmps.cells.grid import Grid
from xl_ipmps.report.sheet import Sheet


class LiveBook:
    """An xlwings Book. It is saved after `place` only if there is a path to `save_as`."""

    holds_input = True

    def __init__(self, book: Any, save_as: Path | None = None) -> None:
        spare_other_excels()
        if save_as is not None:
            saving.require_usable(book.name, save_as, saving.is_file_of(book, save_as))
        self._book = book
        self._save_as = save_as
        self._platform = platform_of(book)

    def grids(self) -> list[Grid]:
        """Every worksheet as it stands. Of our own, only Schedule and Columns are read."""
        roles = grid_roles(*self._marks())
        grids = []
        for sheet in self._book.sheets:
            if is_read(role := roles.get(sheet.name)):
                grids.append(read_sheet(sheet, role, self._platform))
            else:
                grids.append(Grid(sheet.name, {}, role=role))
        return grids

    def place(self, sheets: Sequence[Sheet]) -> Placement:
        """Add these sheets, replacing ours of the same roles and touching nothing else."""
        book, (owned, _) = self._book, self._marks()
        # A sheet with no role becomes the user's, so it has a key that nothing of ours has.
        keyed = {sheet.role or f"new {number}": sheet for number, sheet in enumerate(sheets)}
        notices = [
            f"{owned.pop(key)} holds a table of yours, so the results went to a new sheet."
            for key, sheet in keyed.items()
            if key in owned and self._holds_users_table(owned[key], sheet)
        ]
        wanted = {key: sheet.name for key, sheet in keyed.items()}
        names = choose_names(wanted, [sheet.name for sheet in book.sheets], owned)
        self._require_access([owned.get(key) for key in keyed])
        named = [replace(sheet, name=names[key]) for key, sheet in keyed.items()]
        quiet = {"screen_updating": False, "display_alerts": False, "enable_events": False}
        with saving.explained():
            # Before any change, which AutoSave would write to the file that the book came from.
            path = self._save_as and saving.move(book, self._save_as, self._platform)
            with held(book.app, calculation="manual", **quiet):
                notices += put_sheets(book, named, self._platform)
            if path:
                book.save()
        if self._save_as and path and path != self._save_as:
            notices.append(saving.instead(self._save_as, path))
        by_role = {key: name for key, name in names.items() if keyed[key].role}
        return Placement(path, by_role, tuple(notices))

    def _holds_users_table(self, name: str, ours: Sheet) -> bool:
        sheet = self._book.sheets[name]
        return len(sheet.tables) > len(ours.tables) or self._platform.has_pivot_tables(sheet)

    def _marks(self) -> tuple[dict[str, str], list[tuple[str, str]]]:
        """Our sheets by role, and each marker that is local to a sheet, with that sheet."""
        shared, local = [], []
        for defined in self._book.names:
            full_name = defined.name
            name = full_name.rpartition("!")[2]
            if marked_role(name) and name == full_name:
                shared.append((name, defined.refers_to))
            elif marked_role(name):
                local.append((name, sheet_of(full_name) or ""))
        return owned_sheets(shared, [sheet.name for sheet in self._book.sheets]), local

    def _require_access(self, existing: Sequence[str | None]) -> None:
        """Refuse before any sheet changes. None stands for a sheet that has to be added."""
        book = self._book
        if book.sheets[0].cells.shape[0] <= LAST_ROW:
            raise SaveError(
                "This workbook is in the old .xls format, which cannot hold the results. "
                "Save it as .xlsx, close it and open it again."
            )
        if self._platform.is_shared(book):
            raise SaveError(
                "This is a shared workbook of the old kind, which cannot take the results. "
                "Use Review > Unshare Workbook."
            )
        if None in existing and self._platform.is_structure_protected(book):
            raise SaveError(
                "The workbook's structure is protected, so no sheet can be added. "
                "Turn off Review > Protect Workbook."
            )
        for name in filter(None, existing):
            if self._platform.is_protected(book.sheets[name]):
                raise SaveError(f"The sheet {name} is protected. Use Review > Unprotect Sheet.")
