"""An Excel of our own, out of sight, that never outlives its job."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import xlwings

from xl_ipmps.books import disk
from xl_ipmps.books.book import Placement, SaveError
from xl_ipmps.books.formats.detection import explained
from xl_ipmps.books.live import saving
from xl_ipmps.books.live.book import LiveBook
from xl_ipmps.books.live.placing import scratch_folder
from xl_ipmps.books.live.platforms import platform_of
from xl_ipmps.books.live.processes import spare_other_excels
from xl_ipmps.cells.grid import Grid
from xl_ipmps.plant.errors import Finding, InputError, IpmpsError
from xl_ipmps.report.sheet import Sheet

_SUFFIXES = (".xlsx", ".xlsm", ".xlsb")
# Excel ignores a password that it does not need. Given none, it would ask in a hidden dialog.
_NO_PASSWORD = "none"


class NoExcelError(IpmpsError):
    """There is no Excel on this computer that xlwings can start."""


@contextmanager
def hidden_excel() -> Iterator[Any]:
    """A new xlwings App with no window and no dialogs. The user's own Excel is left alone."""
    spare_other_excels()
    try:
        app = xlwings.App(visible=False, add_book=False)
    except Exception as error:  # each platform has its own way of saying so
        raise NoExcelError("Excel could not be started on this computer.") from error
    try:
        app.display_alerts = False
        yield app
    finally:
        try:
            app.quit()
        except Exception:
            with suppress(Exception):  # it has gone already
                app.kill()


@contextmanager
def hidden_book(path: Path, out: Path | None) -> Iterator[HiddenBook]:
    """The workbook, recalculated. Placing sheets saves it, as `out` if that is given.

    Excel only ever sees a copy. In a OneDrive folder it would save every change to the input,
    and on a Mac it would ask for access to the file in a dialog that nobody sees.
    """
    with ExitStack() as folders, hidden_excel() as app:
        content = _content(path)
        in_place = out is None or (out.exists() and out.samefile(path))
        saving.require_usable(path.name, out or path, in_place)
        copy = folders.enter_context(scratch_folder(platform_of(app))) / path.name
        copy.write_bytes(content)
        book = _opened(app, copy, path)
        app.calculate()
        yield HiddenBook(book, copy, path, out or path, content if in_place else None)


@dataclass(frozen=True)
class HiddenBook:
    """`book` is open from `copy`, a copy of `source`. `target` holds `replacing`, or is new."""

    book: Any
    copy: Path
    source: Path
    target: Path
    replacing: bytes | None
    holds_input = True

    def grids(self) -> list[Grid]:
        """Every worksheet, as Excel has calculated it."""
        return LiveBook(self.book).grids()

    def place(self, sheets: Sequence[Sheet]) -> Placement:
        """Add the sheets, then save and close the workbook."""
        placement = LiveBook(self.book).place(sheets)
        with saving.explained():
            self.book.save()
            self.book.close()
        content = self.copy.read_bytes()
        with suppress(disk.ChangedMeanwhileError, OSError):
            if self.replacing is None or not disk.obstacle(self.target):
                disk.save(self.target, content, self.replacing, like=self.source)
                return replace(placement, path=self.target)
        beside = saving.free_path(self.target)
        try:
            disk.save(beside, content, None, like=self.source)
        except OSError as fault:
            message = f"The results could not be saved: {fault.strerror}."
            raise SaveError(f"{message} Save them elsewhere with --out.") from fault
        notices = (*placement.notices, saving.instead(self.target, beside))
        return replace(placement, path=beside, notices=notices)


def _content(path: Path) -> bytes:
    if path.suffix.lower() not in _SUFFIXES:
        message = f"--excel works on {', '.join(_SUFFIXES)} files, and {path} is not one."
        raise InputError([Finding(message, "Leave out --excel.")])
    with explained(path):
        return path.read_bytes()


def _opened(app: Any, copy: Path, path: Path) -> Any:
    app.enable_events = False  # a macro that runs on opening might show a dialog
    try:
        return app.books.open(
            copy,
            update_links=False,
            password=_NO_PASSWORD,
            write_res_password=_NO_PASSWORD,
            ignore_read_only_recommended=True,
            add_to_mru=False,
        )
    except Exception as error:
        remedy = "Check that it opens in Excel without a password or a repair."
        raise InputError([Finding(f"Excel could not open {path}.", remedy)]) from error
