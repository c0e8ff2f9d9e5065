"""From a workbook to its results: books -> inputs -> solvers -> checker -> report -> books.

The command line, the buttons and the Python functions all go through here.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from xl_ipmps.books.book import Book, Placement
from xl_ipmps.books.disk import why_not_writable
from xl_ipmps.cells.grid import Grid
from xl_ipmps.inputs.last_plan import read_last_plan
from xl_ipmps.inputs.log import Log
from xl_ipmps.inputs.older import with_a_plan
from xl_ipmps.inputs.reader import read_grids
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.plant.errors import Finding, InputError, NoPlanError
from xl_ipmps.plant.last_plan import LastPlan
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.replanning import standing as replanning
from xl_ipmps.report.wording import counted
from xl_ipmps.solvers.progress import Progress

if TYPE_CHECKING:
    import xlwings

    from xl_ipmps.replanning.promise import Promise
    from xl_ipmps.report.sheet import Sheet
    from xl_ipmps.studies.catalogue import Result
    from xl_ipmps.studies.compare_result import Comparison, ComparisonTable

Source: TypeAlias = "str | os.PathLike[str] | xlwings.Book"
T = TypeVar("T")


@dataclass
class Loaded:
    """A book that has been read. Its plant has the progress and the pins of its `standing`.

    Where the new parts of an older workbook leave no plan, solving reads it again without them.
    `dropped` then has the warnings that this added.
    """

    book: Book
    grids: Sequence[Grid]
    reading: Reading
    standing: replanning.Standing
    dropped: tuple[Finding, ...] = ()

    @property
    def start(self) -> tuple[Operation, ...] | None:
        """The operations of its last plan."""
        return self.standing.start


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
    last = read_last_plan(grids, log := Log())
    log.raise_errors()
    warnings = log.all_warnings()
    return with_a_plan(reading, lambda each: _standing_at(book, grids, each, last, warnings))


def _standing_at(
    book: Book, grids: Sequence[Grid], reading: Reading, last: LastPlan, more: Sequence[Finding]
) -> Loaded:
    standing = replanning.standing_of(reading.problem, last)
    warnings = (*reading.warnings, *more, *standing.warnings)
    notes = (*reading.notes, *standing.notes)
    reading = replace(reading, problem=standing.problem, warnings=warnings, notes=notes)
    return Loaded(book, grids, reading, standing)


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
    count = sum(table.corner is not None for table in tables)
    return placement, f"Columns lists {counted(count, 'table')}. {look}"


def _columns_from(file: str | os.PathLike[str] | None) -> Grid | None:
    if file is None:
        return None
    from xl_ipmps.templates.mapping import columns_from

    return columns_from(file)


def solve(loaded: Loaded, **options: Any) -> Plan:
    """A checked plan, starting from the book's last one. `options` are the engine's.

    A work limit promises the same plan on every run, so it starts from nothing, and the last plan
    stays only if it earns more. With Now set, the last plan is part of the input.
    """
    return _with_fallbacks(loaded, lambda each: _solve(each, options))


def study(loaded: Loaded, name: str, **options: Any) -> Result:
    """One of the studies, starting from the book's last plan unless there is a work limit."""
    from xl_ipmps.studies.catalogue import run_study

    def run(each: Loaded) -> Result:
        start = each.start if options.get("work_limit") is None else None
        return run_study(name, each.reading.problem, start=start, **options)

    return _with_fallbacks(loaded, run)


def compare_plants(
    readings: Mapping[str, Reading], **options: Any
) -> tuple[ComparisonTable, list[str]]:
    """A row for each plant, and what the older ones among them had to go without."""
    from xl_ipmps.studies.compare import compare

    table = compare({name: each.problem for name, each in readings.items()}, **options)
    plants, warnings = dict(table.plants), []

    def again(name: str, error: Exception, reading: Reading) -> Comparison:
        if reading is readings[name]:
            raise error
        return compare(reading.problem, **options)

    for name, error in table.plants.items():
        if isinstance(error, InputError | NoPlanError) and not table.stopped:
            with suppress(InputError, NoPlanError):  # its row keeps the first reason
                attempt = partial(again, name, error)
                plants[name], dropped = or_without_new_parts(readings[name], attempt)
                warnings += [f"{name}: {each}" for each in dropped]
    return replace(table, plants=plants), warnings


def or_without_new_parts(first: Reading, work: Callable[[Reading], T]) -> tuple[T, list[Finding]]:
    """What `work` gives, and a warning for each part of older input that it had to go without."""
    used, result = with_a_plan(first, lambda reading: (reading, work(reading)))
    return result, [warning for warning in used.left_out if warning not in first.left_out]


def _with_fallbacks(loaded: Loaded, work: Callable[[Loaded], T]) -> T:
    """`work` on the book, which is left with the reading that was used."""

    def attempt(reading: Reading) -> T:
        tried = loaded
        if reading is not loaded.reading:
            tried = _standing_at(loaded.book, loaded.grids, reading, loaded.standing.last, ())
        result = work(tried)
        told = loaded.reading.warnings
        loaded.dropped = tuple(each for each in tried.reading.warnings if each not in told)
        loaded.reading, loaded.standing = tried.reading, tried.standing
        return result

    return with_a_plan(loaded.reading, attempt)


def _solve(loaded: Loaded, options: Mapping[str, Any]) -> Plan:
    from xl_ipmps.solvers import engine

    problem, start = loaded.reading.problem, loaded.start
    if start is None or options.get("work_limit") is None or problem.now is not None:
        return replanning.solve(loaded.standing, **options)
    fresh = replanning.solve(loaded.standing, start=None, **options)
    return replace(engine.better_of(problem, fresh, start), finished=fresh.finished)


def promise(loaded: Loaded, product: str, quantity: float, **options: Any) -> Promise:
    """When one more order could be finished, beside the book's last plan. Nothing is written.

    `options` are the engine's.
    """
    from xl_ipmps.replanning.promise import promise

    return promise(loaded.standing, product, quantity, **options)


def write_plan(loaded: Loaded, plan: Plan) -> Placement:
    """Put the plan's sheets in the book."""
    from xl_ipmps.report import changes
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
        left_out=reading.left_out,
        present={grid.role for grid in loaded.grids},
    )
    # A Changes sheet that is there must not go stale, even if it has lost its use.
    is_replanned = loaded.start and (reading.problem.orders or reading.problem.now is not None)
    if is_replanned or any(grid.role == changes.ROLE for grid in loaded.grids):
        sheets.append(changes.changes_sheet(reading.problem, plan, loaded.standing.last))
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
    """One line for a solve's time, best result and gap. A study's progress words itself."""
    if not isinstance(progress, Progress):
        return str(progress)
    measure, value, gap = "profit", progress.profit, progress.gap
    if progress.headline:
        measure, value, _, gap = progress.headline
    parts = [
        f"{progress.seconds:.1f} s",
        "no plan yet" if value is None else f"best {measure} {value:,.2f}",
        "" if gap is None else f"gap {gap:.2%}",
        progress.note,
    ]
    return ", ".join(filter(None, parts))


def verdict(reading: Reading) -> str:
    """What Check says of input that has no errors."""
    problem = reading.problem
    routes = [route.steps for product in problem.products for route in product.routes]
    counts = {
        **({"order": len(problem.orders)} if problem.orders else {}),
        "product": len(problem.products),
        "resource": len(problem.resources),
        **({"material": len(problem.materials)} if problem.materials else {}),
        "step": sum(map(len, [*routes, *(order.steps for order in problem.orders)])),
        "warning": len(reading.warnings),
    }
    listed = ", ".join(counted(number, noun) for noun, number in counts.items())
    return f"No errors: {listed}."
