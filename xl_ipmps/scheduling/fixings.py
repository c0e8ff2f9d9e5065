"""Progress and pins, looked up by the batch and the step that they speak of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NoReturn

from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.orders import StepOfBatch, StepProgress
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.route import Route

Path = tuple[tuple[str, int], ...]
"""A sub-assembly's `used_in`."""


class Fixings:
    """The rows that say something, by (order, product that is sold) and then by batch."""

    def __init__(self, problem: Problem) -> None:
        self._rows: dict[tuple[str | None, str], dict[int, list[StepOfBatch]]] = {}
        for row in (*(r for r in problem.progress if r.done or r.resource), *problem.pins):
            batches = self._rows.setdefault((row.order, row.made_for), defaultdict(list))
            batches[row.batch].append(row)

    def of(self, order: str | None, product: str) -> dict[int, list[StepOfBatch]]:
        """The rows of one order, or of a product's Demand, by batch."""
        return self._rows.get((order, product), {})


def of_part(rows: Sequence[StepOfBatch], product: str, used_in: Path) -> list[StepOfBatch]:
    """Those of a batch's `rows` that speak of one part."""
    return [row for row in rows if (row.product, row.used_in) == (product, used_in)]


def begun(rows: Sequence[StepOfBatch], used_in: Path = ()) -> int:
    """The units of a part that stock cannot replace: those done, and one for any of `rows`."""
    done = (row.done for row in rows if isinstance(row, StepProgress) and row.used_in == used_in)
    return max([min(1, len(rows)), *done])


def done_by_step(rows: Sequence[StepOfBatch], route: Route) -> dict[int, int]:
    """The units that have left each step. Raises InputError where one is ahead of its feeder."""
    done = {row.step: row.done for row in rows if isinstance(row, StepProgress)}
    for row in rows:
        for feeder in route.step[row.step].after:
            if done.get(row.step, 0) > done.get(feeder, 0):
                refuse(row, f"has more done than step {feeder}, which feeds it")
    return done


def allowed(rows: Sequence[StepOfBatch], routes: Sequence[Route]) -> Sequence[Route]:
    """The routes that a part with these `rows` may take. One that is begun stays on the first."""
    if not rows:
        return routes
    fitting = [route for route in routes if all(_fits(row, route) for row in rows)]
    if not fitting:
        odd = next((row for row in rows if not any(_fits(row, r) for r in routes)), rows[0])
        refuse(odd, "is not in the routing" + f" on {odd.resource}" * bool(odd.resource))
    return fitting[:1] if any(isinstance(row, StepProgress) for row in rows) else fitting


def refuse(row: StepOfBatch, what: str) -> NoReturn:
    """Raise the InputError that `row` contradicts the plant."""
    table = "Progress" if isinstance(row, StepProgress) else "Pins"
    whose = f"{row.product} for {row.order}" if row.order else row.product
    message = f"Step {row.step} of {whose} {what}."
    raise InputError([Finding(message, f"Correct it in {table}.", *row.cell)])


def _fits(row: StepOfBatch, route: Route) -> bool:
    step = route.step.get(row.step) if row.route in (None, route.name) else None
    return step is not None and (row.resource is None or step.on(row.resource) is not None)
