"""From a formula's ranges to its plant and its plan, with each read once and solved once."""

from __future__ import annotations

import time
from collections.abc import Hashable
from concurrent.futures import Future, wait
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

from xl_ipmps.cells.grid import Grid
from xl_ipmps.excel.arguments import grid_of, is_given, place_of
from xl_ipmps.excel.solves import Solves, Work
from xl_ipmps.excel.volatile import Steadied
from xl_ipmps.inputs.reader import read_tables
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem

PATIENCE = 1.0  # seconds for which a new solve may hold Excel up
QUESTIONS = ("plan", "compare")


class CallingCell(NamedTuple):
    """A cell of the workbook `book`. One that is `previewing` may not start a solve."""

    book: str
    previewing: bool = False
    recalculated_by_us: bool = False


# Any caller but a cell cannot be recalculated later, and so waits for its answer.
calling_cell: ContextVar[CallingCell | None] = ContextVar("calling_cell", default=None)

_solves = Solves()


class StillSolving(Exception):
    """The cell must ask again once `outcome` is done or, with none, once Excel is idle."""

    def __init__(self, outcome: Future[Any] | None) -> None:
        super().__init__()
        self.outcome = outcome


@dataclass(frozen=True)
class _Contents:
    """Arguments that compare by what they hold, whether or not they can be hashed."""

    digest: bytes
    arguments: tuple[object, ...] = field(compare=False)


_steadied: Steadied[_Contents] = Steadied()


class Ranges:
    """The products, resources, routing, settings and changeovers that a formula was given."""

    def __init__(self, *arguments: object) -> None:
        self._arguments = tuple(a if is_given(a) else None for a in arguments)
        self._contents = _Contents(
            sha256(ascii(self._arguments).encode()).digest(), self._arguments
        )
        cell = calling_cell.get()
        if cell and (ranges := self._asker("", cell)):
            others = _solves.results_besides(self._asker(q, cell) for q in QUESTIONS)
            by_us = cell.recalculated_by_us
            self._contents = _steadied.contents(ranges, self._contents, by_us, others)

    def reading(self) -> Reading:
        """Raises InputError with every fault."""
        outcome = _read(self._contents)
        if isinstance(outcome, Reading):
            return outcome
        raise InputError(outcome)

    def solved(self) -> tuple[Problem, Plan]:
        """The plant and its checked plan. Raises StillSolving for a cell that must not wait."""
        from xl_ipmps.solvers import engine

        problem = self.reading().problem
        plan = self.result("plan", problem, lambda stop: engine.solve(problem, should_stop=stop))
        return problem, plan

    def result(self, question: str, problem: Problem, work: Work) -> Any:
        """What `work` returns, from the one run that answers this question about this plant."""
        cell, key = calling_cell.get(), (question, problem)
        if cell is None or not cell.previewing:
            solve = _solves.ask(key, work, self._asker(question, cell))
        elif known := _solves.find(key):
            solve = known
        else:
            raise StillSolving(None)
        if cell is not None:
            patience = 0 if solve.queued else solve.asked_at + PATIENCE - time.monotonic()
            if not wait([solve.outcome], max(0, patience)).done:
                raise StillSolving(solve.outcome)
        if error := solve.outcome.exception():
            raise error.with_traceback(None)  # or each asking would lengthen the kept traceback
        return solve.outcome.result()

    def _asker(self, question: str, cell: CallingCell | None) -> Hashable | None:
        """The ranges' addresses. Arrays have none, so two of them cannot be told apart."""
        places = tuple(place_of(argument) for argument in self._arguments if argument is not None)
        return (question, cell.book, places) if cell and all(places) else None


@lru_cache(maxsize=8)
def _read(contents: _Contents) -> Reading | tuple[Finding, ...]:
    products, resources, routing, settings, changeovers = contents.arguments
    try:
        return read_tables(
            grid_of(products, "Products"),
            grid_of(resources, "Resources"),
            grid_of(routing, "Routing"),
            _unless_empty(grid_of(settings, "Settings")),
            _unless_empty(grid_of(changeovers, "Changeovers")),
        )
    except InputError as error:
        return error.findings


def _unless_empty(grid: Grid) -> Grid | None:
    return grid if grid.cells else None
