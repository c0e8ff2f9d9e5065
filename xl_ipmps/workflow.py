"""The one road: books -> inputs -> solvers -> checker -> report -> books.

The command line, the buttons, the Python functions and the studies all take it.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from xl_ipmps.books.book import Book, Placement
from xl_ipmps.books.disk import why_not_writable
from xl_ipmps.cells.grid import Grid
from xl_ipmps.inputs.last_plan import last_operations
from xl_ipmps.inputs.reader import read_grids
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.report.wording import counted
from xl_ipmps.solvers.progress import Progress

if TYPE_CHECKING:
    import xlwings

    from xl_ipmps.report.sheet import Sheet

Source: TypeAlias = "str | os.PathLike[str] | xlwings.Book"


@dataclass(frozen=True)
class Loaded:
    """A book that has been read. `start` is its last plan."""

    book: Book
    grids: Sequence[Grid]
    reading: Reading
    start: tuple[Operation, ...] | None


def open_book(source: Source, out: str | os.PathLike[str] | None = None) -> Book:
    """The backend for a path or an xlwings Book. With `out`, results are saved there."""
    target = None if out is None else Path(out).expanduser()
    if target is not None:
        require_writable(target)
    if isinstance(source, str | os.PathLike):
        from xl_ipmps.books.file import FileBook

        return FileBook(Path(source).expanduser(), target)
    if "xlwings" in sys.modules and isinstance(source, sys.modules["xlwings"].Book):
        from xl_ipmps.books.live import LiveBook

        return LiveBook(source, target)
    raise TypeError(f"Expected a path or an xlwings Book, not {type(source).__name__}.")


def require_writable(path: Path) -> None:
    """Refuse an output path now, rather than after a long solve."""
    if cause := why_not_writable(path):
        raise InputError([Finding(f"{path} cannot be written: {cause}.", "Choose another path.")])


def load(book: Book, columns: str | os.PathLike[str] | None = None) -> Loaded:
    """Read the plant and the last plan. Raises InputError with every fault.

    `columns` is a file whose Columns sheet takes the place of the book's own.
    """
    grids = book.grids()
    reading = read_grids(grids, _columns_from(columns))
    last = last_operations(grids)
    return Loaded(book, grids, reading, last or None)


def write_columns(
    book: Book,
    columns: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> tuple[Placement, str]:
    """Write the Columns sheet, also for input with errors, and say what is left to choose.

    It keeps all that the planner has chosen, in the book or in the file `columns`. With `out`, it
    goes to that file alone.
    """
    from xl_ipmps.templates.mapping import map_book

    target = None if out is None else Path(out).expanduser()
    if target is not None:
        require_writable(target)
    tables, placement = map_book(book, _columns_from(columns), target)
    unsettled = sum(bool(line.note) for table in tables for line in table.lines)
    look = (
        f"Look at the {counted(unsettled, 'row')} with a note."
        if unsettled
        else "None needs a look."
    )
    return placement, f"Columns lists {counted(len(tables), 'table')}. {look}"


def _columns_from(file: str | os.PathLike[str] | None) -> Grid | None:
    if file is None:
        return None
    from xl_ipmps.templates.mapping import columns_from

    return columns_from(file)


def solve(loaded: Loaded, **options: Any) -> Plan:
    """A checked plan, starting from the book's last one. `options` are the engine's.

    A work limit promises the same plan on every run, so it starts from nothing, and the last plan
    stays only if it earns more.
    """
    from xl_ipmps.solvers import engine

    problem, start = loaded.reading.problem, loaded.start
    if start is None or options.get("work_limit") is None:
        return engine.solve(problem, start=start, **options)
    return engine.better_of(problem, engine.solve(problem, start=None, **options), start)


def write_plan(loaded: Loaded, plan: Plan) -> Placement:
    """Put the plan's sheets in the book."""
    from xl_ipmps.report.freshness import InputArea
    from xl_ipmps.report.results import result_sheets

    reading = loaded.reading
    cells = {grid.name: grid.cells for grid in loaded.grids}
    inputs = [
        InputArea(at.sheet, at.area, cells[at.sheet], at.unused)
        for at in reading.sources.areas
        if at.table != "Scenarios"  # they have no bearing on the plan
    ]
    sheets = result_sheets(
        reading.problem,
        plan,
        warnings=reading.warnings,
        notes=reading.notes,
        inputs=inputs if loaded.book.holds_input else (),
    )
    return place(loaded, sheets)


def place(loaded: Loaded, sheets: Sequence[Sheet]) -> Placement:
    """Put sheets in the book, and clear mended faults off its Problems sheet, if it has one."""
    if any(grid.role == "problems" for grid in loaded.grids):
        sheets = [*sheets, checked_sheet(loaded.reading)]
    return loaded.book.place(sheets)


def checked_sheet(reading: Reading) -> Sheet:
    """The Problems sheet of input that has no errors."""
    from xl_ipmps.report.problems import problems_sheet

    return problems_sheet((), warnings=reading.warnings, notes=reading.notes)


def progress_text(progress: object) -> str:
    """One line for a solve's time, best profit and gap. A study's progress words itself."""
    if not isinstance(progress, Progress):
        return str(progress)
    parts = [
        f"{progress.seconds:.1f} s",
        "no plan yet" if progress.profit is None else f"best profit {progress.profit:,.2f}",
        "" if progress.gap is None else f"gap {progress.gap:.2%}",
        progress.note,
    ]
    return ", ".join(filter(None, parts))


def verdict(reading: Reading) -> str:
    """What Check says of input that has no errors."""
    problem = reading.problem
    counts = {
        "product": len(problem.products),
        "resource": len(problem.resources),
        "step": sum(len(product.steps) for product in problem.products),
        "warning": len(reading.warnings),
    }
    listed = ", ".join(counted(number, noun) for noun, number in counts.items())
    return f"No errors: {listed}."
