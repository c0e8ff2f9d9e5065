"""The functions that scripts call."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, cast

from xl_ipmps import workflow
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.last_plan import LastPlan
from xl_ipmps.plant.plan import Formulation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.replanning import standing as replanning
from xl_ipmps.solvers.progress import Progress

if TYPE_CHECKING:
    from pandas import DataFrame

    from xl_ipmps.replanning.promise import Promise
    from xl_ipmps.solvers.engine import Method


class SolveOptions(TypedDict, total=False):
    """The keyword arguments of `solve` and `solve_workbook`."""

    time_limit: float | None
    seed: int | None
    method: Method
    formulation: Formulation
    solver: str | None
    work_limit: int | None
    workers: int | None
    on_progress: Callable[[Progress], None] | None
    should_stop: Callable[[], bool] | None


def read(source: workflow.Source, *, columns: str | os.PathLike[str] | None = None) -> Problem:
    """The plant in a workbook, a folder of CSV files or an open xlwings Book.

    `columns` is a file with a Columns sheet to read it by.
    Raises InputError with every fault. What is doubtful but readable gets a UserWarning.
    """
    reading = workflow.load(workflow.open_book(source), columns).reading
    _warn(reading.warnings)
    return _problem_of(reading)


def from_frames(
    products: DataFrame | None = None,
    resources: DataFrame | Mapping[str, object] | None = None,
    routing: DataFrame | None = None,
    settings: DataFrame | Mapping[str, object] | None = None,
    *,
    changeovers: DataFrame | None = None,
    scenarios: DataFrame | None = None,
    **tables: DataFrame | None,
) -> Problem:
    """The plant in pandas frames that have the columns of the workbook's sheets.

    Other `tables` go by their sheets' names: `orders`, `bill_of_materials`. Beside orders, products
    and resources are optional, and a flat list of open operations needs only `routing`.
    """
    from xl_ipmps.inputs.frames import read_frames

    reading = read_frames(products, resources, routing, settings, changeovers, scenarios, **tables)
    _warn(reading.warnings)
    return _problem_of(reading)


def solve(problem: Problem, *, start: Plan | None = None, **options: Unpack[SolveOptions]) -> Plan:
    """The most profitable checked plan that is found within `time_limit` seconds.

    Limit and seed default to the workbook's settings, then to 10 and 0. `start` is a plan to
    improve on, which counts as followed up to `problem.now`. Ctrl+C returns the best plan so far.
    Raises NoPlanError if minimums are not met.
    """

    def attempt(reading: Reading) -> tuple[Plan, tuple[Finding, ...]]:
        standing = _standing(reading.problem, start)
        return replanning.solve(standing, **options), standing.warnings

    (plan, doubts), dropped = workflow.or_without_new_parts(_reading_of(problem), attempt)
    _warn([*dropped, *doubts])
    return plan


def promise(
    source: Problem | workflow.Source,
    product: str,
    quantity: int,
    *,
    start: Plan | None = None,
    time_limit: float | None = None,
) -> Promise:
    """When one more order could be finished with no firm order later, and what it would displace.

    It goes beside the workbook's last plan or, for a Problem, beside `start`, and changes neither.
    Raises NoPlanError if it cannot fit.
    """
    from xl_ipmps.replanning.promise import promise

    if isinstance(source, Problem):
        standing = _standing(source, start)
        _warn(standing.warnings)
    else:
        loaded = workflow.load(workflow.open_book(source))
        _warn(loaded.reading.warnings)
        standing = _standing(loaded.reading.problem, start) if start else loaded.standing
    return promise(standing, product, quantity, time_limit=time_limit)


def pyomo_model(
    problem: Problem, *, formulation: Formulation = "corrected", max_lateness: float | None = None
) -> Any:
    """The MILP as a Pyomo ConcreteModel, whose objective is `net_profit`.

    Where orders can be late, it has a variable `lateness`, which is at most `max_lateness`.
    With no prices, it minimises that if it is not limited, and otherwise the finish.
    Raises InputError, naming the feature, for a plant that the MILP cannot model.
    """
    from xl_ipmps.solvers.milp import files

    return files.pyomo_model(_required(problem), formulation, max_lateness)


def solve_workbook(
    source: workflow.Source,
    *,
    out: str | os.PathLike[str] | None = None,
    columns: str | os.PathLike[str] | None = None,
    **options: Unpack[SolveOptions],
) -> Plan:
    """Read a workbook, solve it from its last plan, and write the result sheets into it.

    A path is saved in place, and an xlwings Book is left open and unsaved. Either is saved as
    `out` instead, if that is given. A UserWarning says when results had to go somewhere else.
    """
    loaded = workflow.load(workflow.open_book(source, out), columns)
    _warn(loaded.reading.warnings)
    plan = workflow.solve(loaded, **options)
    _warn(loaded.dropped)
    _warn(workflow.write_plan(loaded, plan).notices)
    return plan


def write_workbook(
    path: str | os.PathLike[str], problem: Problem, plan: Plan | None = None
) -> None:
    """Write a plant's input sheets, and a plan's result sheets, to a new .xlsx file.

    Raises InputError if the file is there already, and CheckError if the plan does not fit.
    """
    from xl_ipmps.books.render import render
    from xl_ipmps.plant.checker import verified
    from xl_ipmps.report.results import result_sheets
    from xl_ipmps.templates.new_file import write_new
    from xl_ipmps.templates.sheets import table_sheets

    target = Path(path).expanduser()
    if target.suffix.lower() != ".xlsx":
        raise InputError([Finding(f"{target} is not an .xlsx file.", "End its name in .xlsx.")])
    sheets = table_sheets(_required(problem))
    if plan is not None:
        standing = _as_planned(problem, plan)
        sheets = [*result_sheets(standing, verified(standing, plan)), *sheets]
    write_new(target, render(sheets))


def check(problem: Problem, plan: Plan) -> list[str]:
    """One sentence for each rule of the plant that `plan` breaks; none if it can be carried out."""
    from xl_ipmps.plant import checker

    return checker.check(_as_planned(_required(problem), plan), plan)


def _problem_of(reading: Reading) -> Problem:
    """Older input keeps its reading, so that a solve can go without what leaves no plan."""
    if reading.fallbacks:
        reading.problem.derived[Reading] = reading
    return reading.problem


def _reading_of(problem: Problem) -> Reading:
    return cast(Reading, _required(problem).derived.get(Reading) or Reading(problem))


def _required(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise TypeError(
            f"Expected a Problem, not {type(problem).__name__}. Get one from read() or "
            "Model.problem(). To solve a workbook in place, use solve_workbook()."
        )
    return problem


def _as_planned(problem: Problem, plan: Plan) -> Problem:
    """`problem`, with the work that the plan took to be done because its last plan was followed."""
    solved = plan.problem
    if solved and replace(solved, progress=(), pins=()) == replace(problem, progress=(), pins=()):
        return solved if problem.now is not None else problem
    return problem


def _standing(problem: Problem, start: Plan | None) -> replanning.Standing:
    last = LastPlan(start.operations, start.finished) if start else LastPlan()
    return replanning.standing_of(problem, last)


def _warn(messages: Iterable[object]) -> None:
    for message in messages:
        warnings.warn(str(message), stacklevel=3)
