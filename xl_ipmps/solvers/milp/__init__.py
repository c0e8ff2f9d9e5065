"""The integrated model as a mixed-integer program, written in Pyomo and solved by HiGHS."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from xl_ipmps.solvers.milp.formulations import SUPPORTS, check_formulation, check_milp, supports

if TYPE_CHECKING:
    from xl_ipmps.plant.plan import Formulation
    from xl_ipmps.solvers.run import Run

__all__ = ["SUPPORTS", "check_formulation", "check_milp", "check_solver", "solve_milp", "supports"]


def check_solver(solver: str | None) -> None:
    """Raise InputError unless `solver` can be called. None and highs are the built-in HiGHS."""
    if solver not in (None, "highs"):
        from xl_ipmps.solvers.milp.other_solvers import interface  # loads all of Pyomo

        interface(str(solver))


def solve_milp(
    run: Run,
    formulation: Formulation = "corrected",
    seconds: float = math.inf,
    node_limit: int | None = None,
    solver: str | None = None,
) -> None:
    """Offer `run` each better plan and each tighter bound, until it is over or a limit is met.

    It makes the lateness least, then the profit most and then, where that is part of the proof or
    the run is `finishing`, the finish earliest. Raises InputError for a plant that it cannot model.

    The corrected model starts from the run's best plan. The published one accepts fewer plans,
    so nothing else may offer any to its run: it makes a start of its own. Any `solver` but
    HiGHS is called through Pyomo, with no start and no node limit.
    """
    check_milp(run.problem, formulation)
    if not run.over():
        with run.paused():
            from xl_ipmps.solvers.milp.solving import Solve  # loads Pyomo

        Solve(run, formulation, seconds, node_limit, solver).complete()
