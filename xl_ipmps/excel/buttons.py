"""What the buttons and the ribbon run. Each takes an xlwings Book, by default the calling one.

None of them raises, because xlwings would show the planner a traceback.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import xlwings

from xl_ipmps import workflow
from xl_ipmps.books.book import Placement
from xl_ipmps.books.live import LiveBook
from xl_ipmps.books.live.platforms import platform_of
from xl_ipmps.books.live.processes import spare_other_excels
from xl_ipmps.books.live.settings import held, status_bar
from xl_ipmps.books.live.stopping import stop_requests
from xl_ipmps.plant.errors import Finding, InputError, IpmpsError, NoPlanError
from xl_ipmps.report.problems import problems_sheet
from xl_ipmps.solvers.leaving import leave_if_solvers_linger

Show = Callable[[str], None]
Action = Callable[[Any, Show], Placement]

ASKED = ("IPMPS_Asked_Product", "IPMPS_Asked_Quantity")
_STARTED_BY_EXCEL = "--from_xl=1"


def solve(book: Any = None) -> None:
    """Solve the workbook as it stands, and write the result sheets."""
    _press(book, _solve)


def check(book: Any = None) -> None:
    """List the input's faults, or how it was understood, on the Problems sheet."""
    _press(book, _check)


def columns(book: Any = None) -> None:
    """List what each column was taken for on the Columns sheet, where it can be corrected."""
    _press(book, _columns)


def new_input_sheets(book: Any = None) -> None:
    """Add the empty input sheets that the workbook lacks."""
    _press(book, _new_input_sheets)


def promise(book: Any = None) -> None:
    """Say when one more order could be finished. The macro leaves it in the names `ASKED`."""
    _press(book, _promise)


def compare(book: Any = None) -> None:
    """Set the conventional product mix against the integrated plan."""
    _press(book, partial(_study, "compare"))


def sensitivity(book: Any = None) -> None:
    """Show how profit moves with transfer batches, capacities and prices."""
    _press(book, partial(_study, "sensitivity"))


def scenarios(book: Any = None) -> None:
    """Solve each what-if of the Scenarios sheet."""
    _press(book, partial(_study, "scenarios"))


def risk(book: Any = None) -> None:
    """Simulate the plan under uncertain times and demands."""
    _press(book, partial(_study, "risk"))


def _press(book: Any, action: Action) -> None:
    spare_other_excels()
    _perform(_caller() if book is None else book, action)
    if book is None and _STARTED_BY_EXCEL in sys.argv:
        leave_if_solvers_linger(0)


def _perform(book: Any, action: Action) -> None:
    """Message boxes wait for the user, so they come after Excel's settings are back."""
    # Alerts include the dialog "Excel is waiting for another application". On a Mac the planner
    # goes on working, and without them closing a workbook would drop its edits unasked.
    quiet = {"display_alerts": False} if platform_of(book).waits_for_buttons else {}
    try:
        with held(book.app, **quiet), status_bar(book.app) as show:
            notices = _run(book, action, lambda text: show(f"IPMPS: {text}")).notices
    except IpmpsError as error:
        book.app.alert(str(error), "IPMPS", mode="critical")
    except Exception as error:
        message = f"IPMPS failed unexpectedly ({type(error).__name__}: {error})."
        book.app.alert(f"{message} In a terminal, run: xl-ipmps doctor", "IPMPS", mode="critical")
    else:
        if notices and book.app.visible:  # a script's hidden Excel has nobody to press OK
            book.app.alert("\n".join(notices), "IPMPS", mode="info")


def _caller() -> Any:
    try:
        return xlwings.Book.caller()
    except (KeyError, FileNotFoundError):  # xlwings cuts a name such as "Q=3.xlsx" short
        return xlwings.books.active  # which is the one that our macros mean


def _run(book: Any, action: Action, show: Show) -> Placement:
    """What the planner has to mend goes on the Problems sheet, and the last plan stays."""
    show("reading the workbook")
    try:
        return action(book, show)
    except InputError as error:
        findings = error.findings
    except NoPlanError as error:
        findings = (Finding(str(error)),)
    try:
        return LiveBook(book).place([problems_sheet(findings)])
    except IpmpsError as error:
        raise IpmpsError("\n".join([*map(str, findings[:5]), "", str(error)])) from error


def _solve(book: Any, show: Show) -> Placement:
    with stop_requests(book) as stop:
        loaded = workflow.load(LiveBook(book))
        plan = workflow.solve(loaded, on_progress=_reporter(show, stop.hint), should_stop=stop)
    show("writing the plan")
    return workflow.write_plan(loaded, plan)


def _promise(book: Any, show: Show) -> Placement:
    from xl_ipmps.replanning.promise_sheet import promise_sheet

    product, quantity = (_taken(book, name) for name in ASKED)
    with stop_requests(book) as stop:
        loaded = workflow.load(LiveBook(book))
        show(f"looking for the earliest finish. {stop.hint}")
        try:
            answer = workflow.promise(loaded, product, float(quantity), should_stop=stop)
        except (InputError, NoPlanError) as error:  # about the question, not about any cell
            raise IpmpsError(str(error)) from error
    return workflow.place(loaded, [promise_sheet(answer)])


def _taken(book: Any, name: str) -> str:
    """The constant that a name stands for. The name is deleted."""
    if name not in book.names:
        raise IpmpsError("Press Promise, which asks for the product and the quantity.")
    constant = str(book.names[name].refers_to).removeprefix("=")
    book.names[name].delete()
    return constant[1:-1].replace('""', '"') if constant.startswith('"') else constant


def _study(name: str, book: Any, show: Show) -> Placement:
    from xl_ipmps.studies.catalogue import study_sheets

    with stop_requests(book) as stop:
        loaded = workflow.load(LiveBook(book))
        progress = _reporter(show, stop.hint)
        result = workflow.study(loaded, name, on_progress=progress, should_stop=stop)
    show("writing the results")
    placement = workflow.place(loaded, study_sheets(result))
    return replace(placement, notices=(*map(str, loaded.dropped), *placement.notices))


def _reporter(show: Show, hint: str) -> Callable[[object], None]:
    return lambda progress: show(f"{workflow.progress_text(progress)}. {hint}")


def _check(book: Any, show: Show) -> Placement:
    loaded = workflow.load(LiveBook(book))
    return loaded.book.place([workflow.checked_sheet(loaded.reading)])


def _columns(book: Any, show: Show) -> Placement:
    placement, _ = workflow.write_columns(LiveBook(book))
    return placement


def _new_input_sheets(book: Any, show: Show) -> Placement:
    from xl_ipmps.templates import input_sheets

    taken = {sheet.name.casefold() for sheet in book.sheets}
    tables = [sheet for sheet in input_sheets("blank") if sheet.role is None]
    missing = [sheet for sheet in tables if sheet.name.casefold() not in taken]
    if not missing:
        return Placement(None, {}, ("This workbook already has all the input sheets.",))
    show("adding the input sheets")
    return LiveBook(book).place(missing)
