"""From a formula's ranges to its plant and its plan, which is solved once."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple, cast

from xl_ipmps.excel.arguments import is_given, place_of
from xl_ipmps.excel.handles import Handles
from xl_ipmps.excel.solves import Solves, Work
from xl_ipmps.excel.tables import Contents, as_it_stands
from xl_ipmps.excel.volatile import Steadied
from xl_ipmps.inputs.older import with_a_plan
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.plant.errors import Finding
from xl_ipmps.plant.last_plan import LastPlan
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.replanning import standing as replanning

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
# Filled down a column, these would push each other out of a short list and never all be ready.
_small_answers = Solves(most_kept=1000)
_handles = Handles()
_steadied: Steadied[Contents] = Steadied()


class StillSolving(Exception):
    """The cell must ask again once `outcome` is done or, with none, once Excel is idle."""

    def __init__(self, outcome: Future[Any] | None) -> None:
        super().__init__()
        self.outcome = outcome


class Ranges:
    """The tables that a formula was given, itself or through a handle."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    @classmethod
    def of(cls, *arguments: object, in_order: bool = True) -> Ranges:
        """The ranges as they are now or, if they change at every recalculation, as they were."""
        ranges = cls(Contents.of(tuple(a if is_given(a) else None for a in arguments), in_order))
        cell = calling_cell.get()
        if cell and (key := ranges._asker("", cell)):
            others = _solves.results_besides(ranges._asker(q, cell) for q in QUESTIONS)
            return cls(_steadied.contents(key, ranges._contents, cell.recalculated_by_us, others))
        return ranges

    @classmethod
    def behind(cls, handle: str) -> Ranges:
        """Raises InputError for a handle that is not known."""
        return cls(_handles.contents(handle))

    def handle(self) -> str:
        """A text that stands for these ranges as they are now."""
        return _handles.issue(self._contents, self._asker("", calling_cell.get()))

    def reading(self) -> Reading:
        """Raises InputError with every fault."""
        return self._contents.reading()

    def solved(self) -> tuple[Problem, Plan]:
        """The plant and its checked plan. Raises StillSolving for a cell that must not wait."""
        reading, plan = self._solved()
        return reading.problem, plan

    def dropped(self) -> list[Finding]:
        """What the solve of an older workbook went without, because there was no plan with it."""
        first, (used, _) = self.reading(), self._solved()
        is_same = used.problem == first.problem
        return [] if is_same else [each for each in used.left_out if each not in first.left_out]

    def _solved(self) -> tuple[Reading, Plan]:
        first = self.reading()

        def attempt(stop: Callable[[], bool], reading: Reading) -> tuple[Reading, Plan]:
            reading = reading if reading is first else as_it_stands(reading)
            standing = replanning.Standing(reading.problem, LastPlan())
            return reading, replanning.solve(standing, should_stop=stop)

        plant = first.problem, first.fallbacks is None
        solved = self.result("plan", plant, lambda stop: with_a_plan(first, partial(attempt, stop)))
        return cast(tuple[Reading, Plan], solved)

    def result(self, question: Hashable, plant: Hashable, work: Work) -> Any:
        """What `work` returns, from the one run that answers this question about this plant."""
        cell, key = calling_cell.get(), (question, plant)
        solves = _solves if question in QUESTIONS else _small_answers
        if cell is None or not cell.previewing:
            solve = solves.ask(key, work, self._asker(question, cell))
        elif known := solves.find(key):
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

    def _asker(self, question: Hashable, cell: CallingCell | None) -> Hashable | None:
        """The ranges' addresses. Arrays have none, so two of them cannot be told apart."""
        given = (argument for argument in self._contents.arguments if argument is not None)
        places = tuple(a if isinstance(a, str) else place_of(a) for a in given)
        return (question, cell.book, places) if cell and all(places) else None
