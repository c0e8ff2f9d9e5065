"""An Excel of our own, out of sight, that never outlives its job."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import xlwings

from xl_ipmps.books.live.book import LiveBook
from xl_ipmps.books.live.processes import spare_other_excels
from xl_ipmps.plant.errors import Finding, InputError, IpmpsError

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
def hidden_book(path: Path, out: Path | None) -> Iterator[LiveBook]:
    """The workbook, recalculated. Placing sheets saves it, as `out` if that is given."""
    with hidden_excel() as app:
        book = _opened(app, path)
        app.calculate()
        yield LiveBook(book, out or path)


def _opened(app: Any, path: Path) -> Any:
    if path.suffix.lower() not in _SUFFIXES:
        message = f"--excel works on {', '.join(_SUFFIXES)} files, and {path} is not one."
        raise InputError([Finding(message, "Leave out --excel.")])
    if not path.is_file():
        raise InputError([Finding(f"There is no file {path}.", "Check its name and folder.")])
    app.enable_events = False  # a macro that runs on opening might show a dialog
    try:
        return app.books.open(
            path,
            update_links=False,
            password=_NO_PASSWORD,
            write_res_password=_NO_PASSWORD,
            ignore_read_only_recommended=True,
            add_to_mru=False,
        )
    except Exception as error:
        remedy = "Check that it opens in Excel without a password or a repair."
        raise InputError([Finding(f"Excel could not open {path}.", remedy)]) from error
