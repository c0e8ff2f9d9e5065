"""The one function that xlwings' UDF server calls, and the recalculation that ends a cell's wait.

xlwings' own asynchronous mode types each cell's formula in again, which breaks array formulas and
fails on protected sheets. Here a waiting cell is volatile, and one recalculation serves them all.
"""

from __future__ import annotations

import threading
import time
from concurrent.futures import Future
from typing import Any

import xlwings as xw

from xl_ipmps.books.live.processes import spare_other_excels
from xl_ipmps.excel.plants import CallingCell, StillSolving, calling_cell
from xl_ipmps.excel.udfs import FORMULAS

SOLVING = "Solving..."
PAUSE = 0.25  # seconds without a formula call, after which Excel is taken to be idle
MOST_UNANSWERED = 3  # a cell that was deleted never answers a recalculation
MOST_REFUSALS = 2400  # ten minutes of a dialog or an unfinished edit
_CALCULATING = 1  # xlCalculating


class Recalculator:
    """Recalculates one Excel, from a thread of its own, whenever it is idle and has been asked."""

    def __init__(self, process_id: int) -> None:
        self.calculating = False
        self._process_id = process_id
        self._calls = 0
        self._books: frozenset[str] = frozenset()
        self._asked = threading.Event()
        threading.Thread(target=self._serve, name="ipmps-recalculate", daemon=True).start()

    def called_from(self, book: str) -> None:
        """Note that a formula has answered.

        A workbook's other cells may still show a plan from the day it was saved. A search need
        not find that plan again, so its first call is followed by a calculation of all cells.
        """
        self._calls += 1
        if book not in self._books:
            self._books |= {book}
            self._asked.set()

    def after(self, outcome: Future[Any] | None) -> None:
        """Recalculate once `outcome`, if there is one, is done."""
        if outcome is None:
            self._asked.set()
        else:
            outcome.add_done_callback(lambda _: self._asked.set())

    def _serve(self) -> None:
        # Left to itself, xlwings repeats a refused call for ever and without a pause, which would
        # take a whole core for as long as the user edits a cell.
        xw._xlwindows.N_COM_ATTEMPTS = 3
        calculated: frozenset[str] = frozenset()
        while self._asked.wait():
            self._asked.clear()
            books = self._books
            in_full, calculated = books != calculated, books
            unanswered = refusals = 0
            while unanswered < MOST_UNANSWERED and refusals < MOST_REFUSALS:
                calls = self._calls_once_quiet()
                try:
                    if not self._calculate(in_full) or self._calls > calls:
                        break
                    unanswered += 1
                except Exception:  # COM has many ways to say that Excel is busy
                    refusals += 1

    def _calls_once_quiet(self) -> int:
        calls = -1
        while calls != self._calls:
            calls = self._calls
            time.sleep(PAUSE)
        return calls

    def _calculate(self, in_full: bool) -> bool:
        """False where the user calculates by hand, and so also decides when."""
        app = xw.apps[self._process_id]  # COM objects belong to the thread that got them
        if app.calculation == "manual":
            return False
        if app.api.CalculationState == _CALCULATING:
            raise BlockingIOError("Excel is calculating.")
        self.calculating = True
        try:
            if in_full:
                app.api.CalculateFull()
            else:
                app.calculate()
        finally:
            self.calculating = False
        return True


_recalculators: dict[int, Recalculator] = {}


@xw.func  # type: ignore[untyped-decorator]
@xw.arg("arguments", "raw")  # type: ignore[untyped-decorator]
def answer(name: Any, arguments: Any, book: Any, window: Any, in_wizard: Any) -> Any:
    """The value of the formula `name`, for `IpmpsAnswer` in IpmpsCalls.bas.

    `book` is the calling cell's workbook, or empty if a macro calls. `window` is Excel's handle.
    `arguments` come raw, because xlwings' converters would turn error cells into empty ones.
    """
    spare_other_excels()
    if name not in FORMULAS:
        return f"{name} needs a newer xl-ipmps. Upgrade it, then run: xl-ipmps addin install"
    if not book:
        return FORMULAS[name](*arguments)
    recalculator = _recalculator(window)
    # Excel takes no calls during the wizard, so a recalculation of ours shows that it is closed.
    by_us = recalculator.calculating
    token = calling_cell.set(CallingCell(book, in_wizard and not by_us, by_us))
    try:
        return FORMULAS[name](*arguments)
    except StillSolving as pending:
        recalculator.after(pending.outcome)
        return SOLVING
    finally:
        calling_cell.reset(token)
        recalculator.called_from(book)


def _recalculator(window: int) -> Recalculator:
    """One for each Excel process, since a window closes with its workbook."""
    import win32process

    _, process_id = win32process.GetWindowThreadProcessId(window)
    if process_id not in _recalculators:
        _recalculators[process_id] = Recalculator(process_id)
    return _recalculators[process_id]
