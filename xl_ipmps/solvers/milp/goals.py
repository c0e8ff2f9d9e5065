"""The MILP's objectives as a run sees them. Each is maximised, so two are negated."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from xl_ipmps.solvers.milp import objectives
from xl_ipmps.solvers.milp.variables import Linear, Variables
from xl_ipmps.solvers.run import Run


class Goal(NamedTuple):
    """`best` is its value in the run's best plan, and `met` whether that is proved.

    `bounded` gives the run a bound. `per_minute` is its change if all work is a minute late.
    """

    expression: Linear
    best: Callable[[], float]
    met: Callable[[], bool]
    bounded: Callable[[float], None]
    per_minute: float


def needs_finish(run: Run) -> bool:
    """Whether the finish may be one of the goals."""
    return run.finishing or not run.problem.priced


def goals(run: Run, v: Variables) -> Iterator[Goal]:
    """In order of rank. Ask for the next only when the last is done with."""
    axis = run.instance.axis
    lines = [v.shop.lines[number] for number in v.late]
    if importance := sum(line.importance for line in lines):
        yield Goal(
            -objectives.lateness(v),
            lambda: -run.score.lateness,
            lambda: run.least_late,
            lambda bound: run.raise_bounds(lateness=-bound),
            importance,
        )
    yield Goal(
        objectives.net_profit(v),
        lambda: run.profit,
        lambda: run.best is not None and run.most_profitable,
        run.tighten,
        sum(line.late_cost for line in lines),
    )
    # A plan that is less late may earn less, so until then no profit can be demanded of it.
    if v.finish is not None and run.least_late and (run.finishing or not run.score.lateness):
        yield Goal(
            -v.finish,
            lambda: -axis.minute(run.score.finish),
            lambda: run.earliest,
            lambda bound: run.raise_bounds(finish=_on_axis(run, -bound)),
            1.0,
        )


def _on_axis(run: Run, minute: float) -> float:
    """The first time on the instance's axis that is no sooner than one of the plan's minutes."""
    if not run.instance.axis.by_clock or minute <= 0:
        return minute
    return run.problem.hours.plant.clock(minute, ending=True)
