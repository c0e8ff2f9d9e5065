"""`doctor --excel`: the buttons, the Gantt, the formulas and the add-in, in a real Excel."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xl_ipmps.api import solve_workbook
from xl_ipmps.books.ownership import marker_name, sheet_of
from xl_ipmps.excel import showcase
from xl_ipmps.excel.buttons import ASKED
from xl_ipmps.excel.places import ADDIN_FILE, Places
from xl_ipmps.excel.verdict import Verdict, fine, problem, skipped
from xl_ipmps.excel.workbooks import FORMULAS_EXAMPLE, write_macro_workbook
from xl_ipmps.solvers.engine import solve
from xl_ipmps.templates import example_problem, write_template

PATIENCE = 60.0  # seconds to wait for one result
SOLVE_SECONDS = 50.0
STUDY_SECONDS = 1.0
POLL = 0.5
BUTTONS = {
    "solve": "plan",
    "check": "problems",
    "columns": "columns",
    "promise": "promise",
    "compare": "compare",
    "sensitivity": "sensitivity",
    "scenarios": "scenario_results",
    "risk": "risk",
    "new_input_sheets": None,
}
"""Each function of `buttons`, and the role of the sheet that it writes."""
REPORT = "Please report this, with all that doctor has printed."
_PLAN_PROFIT = "IPMPS_NetProfit"
_PRICE_RISE = 40
_STALE = "from before the press"
_OPTIONAL_SHEET = "Changeovers"


class _Unmet(Exception):
    """Excel did not show what it should have."""


def try_excel(places: Places) -> Iterator[Verdict]:
    """Start a hidden Excel of our own, and try everything on scratch workbooks."""
    from xl_ipmps.books.live.hidden import hidden_excel

    # On a Mac, Excel may open files in this folder without asking. The name has a space and an
    # accent because those are what break.
    scratch = TemporaryDirectory("é", "trial ", places.settings.parent, ignore_cleanup_errors=True)
    try:
        with scratch as folder, hidden_excel() as app:
            yield fine("Excel", f"version {app.version}")
            yield from trials(app, Path(folder), places)
    except Exception as error:
        yield problem("Excel", f"{type(error).__name__}: {error}", "Check that Excel starts.")


def trials(app: Any, folder: Path, places: Places) -> Iterator[Verdict]:
    """The workbook is tried on its own first, and then again with the add-in loaded."""
    write_macro_workbook(folder / "trial.xlsm", FORMULAS_EXAMPLE)
    book = app.books.open(folder / "trial.xlsm")
    attempt = partial(_attempt, app)
    yield attempt("Solve button", partial(_button, book))
    yield attempt("Gantt sheet", partial(_gantt, book, places.on_windows))
    if places.on_windows:
        yield attempt("Formulas", partial(_formulas, book))
        app.books.open(places.addin)  # a hidden Excel loads no add-in by itself
        yield attempt("Formulas through the add-in", partial(_price_change, book))
        yield attempt("A long formula", partial(_long_formula, app, folder / "shop.xlsx"))
    else:
        yield skipped("Formulas", "they need Excel for Windows")
    for state in ("fresh", "solved"):
        write_template(path := folder / f"{state}.xlsx", "small")
        if state == "solved":
            solve_workbook(path, time_limit=SOLVE_SECONDS)
        plain = app.books.open(path)
        for action in BUTTONS:
            subject = f"Add-in's {action.replace('_', ' ').capitalize()}, {state} workbook"
            yield attempt(subject, partial(_addin, plain, action))


def _attempt(app: Any, subject: str, trial: Callable[[], str]) -> Verdict:
    """A message box in a hidden Excel would wait for ever, so a trial that hangs ends Excel."""
    watchdog = threading.Timer(3 * PATIENCE, app.kill)
    watchdog.start()
    try:
        return fine(subject, trial())
    except _Unmet as unmet:
        return problem(subject, str(unmet), REPORT)
    except Exception as error:
        return problem(subject, f"{type(error).__name__}: {error}", REPORT)
    finally:
        watchdog.cancel()


def _button(book: Any) -> str:
    _allow_time(book, SOLVE_SECONDS)
    _press_twice(book, book.macro("IpmpsSolve"), "plan")
    return _plan_written(book)


def _addin(book: Any, action: str) -> str:
    _allow_time(book, SOLVE_SECONDS if action == "solve" else STUDY_SECONDS)
    press = partial(_press, book, action)
    if role := BUTTONS[action]:
        _press_twice(book, press, role)
        return _plan_written(book) if action == "solve" else "wrote its sheet, twice"
    for _ in range(2):
        if _OPTIONAL_SHEET in [sheet.name for sheet in book.sheets]:
            book.sheets[_OPTIONAL_SHEET].delete()
        press()
        _await("the new input sheet", lambda: book.sheets[_OPTIONAL_SHEET].name, _OPTIONAL_SHEET)
    return "added a missing sheet, twice"


def _press(book: Any, action: str) -> None:
    if action == "promise":  # as its macro would after asking, which a hidden Excel cannot
        product = book.sheets["Products"]["A5"].value
        for name, constant in zip(ASKED, (f'="{product}"', "=1"), strict=True):
            book.names.add(name, constant)
    book.app.macro(f"'{ADDIN_FILE}'!IpmpsPress")(action)


def _press_twice(book: Any, press: Callable[[], object], role: str) -> None:
    """The second press writes over the first one's sheet, which takes other calls than adding."""

    def sheet() -> Any:
        return book.sheets[sheet_of(book.names[marker_name(role)].refers_to)]

    def is_written() -> bool:
        is_idle = book.app.status_bar in (False, "FALSE")
        return is_idle and sheet().used_range.shape != (1, 1) and sheet()["A1"].value != _STALE

    for turn in ("first", "second"):
        if marker_name(role) in book.names:
            sheet()["A1"].value = _STALE
        press()
        _await(f"that the {turn} press wrote its sheet", is_written, True)


def _allow_time(book: Any, seconds: float) -> None:
    """A busy computer may not reach the optimum in the usual time. A proof still ends a solve."""
    settings = book.sheets["Settings"]
    names = settings["A1:A40"].value
    row = next(row for row, name in enumerate(names) if str(name).startswith("Time limit"))
    settings[row, 1].value = seconds


def _plan_written(book: Any) -> str:
    profit = _optimum()
    _await(
        "the Plan sheet's profit", lambda: book.names[_PLAN_PROFIT].refers_to_range.value, profit
    )
    return f"wrote a plan that earns {profit:,.0f}, twice"


def _gantt(book: Any, on_windows: bool) -> str:
    def cells() -> Any:
        return book.sheets[sheet_of(book.names[marker_name("gantt")].refers_to)].used_range

    _await("that the Gantt has colour rules", lambda: len(cells().conditional_formats) > 0, True)
    if not on_windows:
        return "has its colour rules"
    _await("that the Gantt shows a bar", lambda: any(map(_is_coloured, cells().api.Cells)), True)
    return "its rules colour the bars"


def _is_coloured(cell: Any) -> bool:
    """By a conditional format, that is."""
    return bool(cell.DisplayFormat.Interior.Color != cell.Interior.Color)


def _formulas(book: Any) -> str:
    sheet = book.sheets[showcase.SHEET_NAME]
    book.app.api.CalculateFull()
    _await("IPMPS_PROFIT", lambda: sheet[showcase.PROFIT].value, _optimum())
    spilled = sheet[showcase.TABLES_ROW + 1, showcase.QUANTITIES_COLUMN]
    _await("IPMPS_QUANTITIES", lambda: spilled.value, example_problem("small").products[0].name)
    row = sheet[showcase.TABLES_ROW + 1, showcase.GANTT_COLUMN + 1].resize(1, showcase.SLOTS)
    _await("that IPMPS_GANTT shows a bar", lambda: any(map(_is_coloured, row.api.Cells)), True)
    return "a single value, a table and the Gantt grid are right"


def _price_change(book: Any) -> str:
    sheet = book.sheets[showcase.SHEET_NAME]
    sheet[showcase.FIRST_PRICE].value += _PRICE_RISE
    _await("IPMPS_PROFIT", lambda: sheet[showcase.PROFIT].value, _optimum(_PRICE_RISE))
    return "the profit followed a change of price"


def _long_formula(app: Any, path: Path) -> str:
    """In a workbook without macros, on a plant that takes longer than a cell may hold Excel up."""
    write_template(path, "shop")
    cell = app.books.open(path).sheets.add()["A1"]
    cell.formula = "=IPMPS_PROFIT(Products!A:Z,Resources!A:Z,Routing!A:Z)"
    _await("that IPMPS_PROFIT gives a number", lambda: isinstance(cell.value, float), True)
    return "was filled in when its solve ended"


@cache
def _optimum(price_rise: float = 0) -> float:
    """What Excel must show, worked out without it."""
    plant = example_problem("small")
    first, *others = plant.products
    dearer = replace(first, price=first.price + price_rise)
    return solve(replace(plant, products=(dearer, *others)), time_limit=SOLVE_SECONDS).profit


def _await(what: str, look: Callable[[], object], expected: object) -> None:
    """Buttons on a Mac, and long formulas, answer some time after they were started."""
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            seen = look()
        except Exception as error:  # the sheet is not there yet, or Excel is busy
            seen = error
        if _same(seen, expected):
            return
        if time.monotonic() > deadline:
            raise _Unmet(f"expected {expected} for {what}, but found {seen!r}")
        time.sleep(POLL)


def _same(seen: object, expected: object) -> bool:
    if isinstance(seen, float | Decimal) and isinstance(expected, float):
        return math.isclose(seen, expected, abs_tol=1e-3)
    return seen == expected
