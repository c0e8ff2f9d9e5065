"""One solve of the MILP, in conversation with a run."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Mapping
from itertools import product

import numpy as np

from xl_ipmps.plant.plan import Formulation
from xl_ipmps.solvers.construction import dispatched, filled
from xl_ipmps.solvers.linear.highs import PRECISION, Listener, Options, Outcome, solve
from xl_ipmps.solvers.linear.program import Program
from xl_ipmps.solvers.linear.scaling import Vector
from xl_ipmps.solvers.milp.goals import Goal, goals, needs_finish
from xl_ipmps.solvers.milp.model import Model
from xl_ipmps.solvers.milp.sizes_apart import extreme, in_fractions, wide_columns
from xl_ipmps.solvers.milp.translation import columns_of, published_sequences, solution_in
from xl_ipmps.solvers.repair import resized, shrunk
from xl_ipmps.solvers.run import Run

_MINUTES = 1e-5
"""By how much HiGHS's tolerances may move the end of a step, in a horizon of up to 10,000."""
_REPAIR_NODES = 50
_DIRECT_NODES = 1500
_TOLERANCES = (1e-6, 1e-8)
"""HiGHS's default first. Times a big M it can buy whole units; then the second is tried."""
_FEW_COLUMNS = 600
_FOR_PROOFS: Options = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 20,
}
"""On small models, cheap nodes prove more than heuristics, cuts and strong branching do."""


class Solve(Listener):
    """Builds the model and lets HiGHS trade plans and bounds with the run, one goal at a time."""

    _goal: Goal

    def __init__(
        self,
        run: Run,
        formulation: Formulation,
        seconds: float,
        node_limit: int | None,
        solver: str | None,
    ) -> None:
        self._run, self._solver = run, None if solver == "highs" else solver
        self._model = Model(run.problem, formulation, needs_finish(run))
        self._deadline = time.monotonic() + min(seconds, run.remaining())
        self._nodes = sys.maxsize if node_limit is None else node_limit
        self._known = -math.inf

    def complete(self) -> None:
        """Solve until the run is over, a limit is met, or HiGHS has nothing more to say."""
        if not self._model.build(self._stopped):
            return
        program = self._model.program
        for goal in goals(self._run, self._model.variables):
            self._goal = goal
            program.maximise(*self._model.linear(self._goal.expression))
            if self._solver and not self.over():
                self._hand_over(self._solver)
            elif not self.over():
                self._pursue(program)
            if (best := self._goal.best()) == -math.inf or self._stopped():
                return
            self._model.keep(goal.expression, best - self._doubt(best) / 10)

    def _hand_over(self, solver: str) -> None:
        from xl_ipmps.solvers.milp.other_solvers import solve_with  # loads all of Pyomo

        self._take(solve_with(solver, self._model, self._goal.expression, self._seconds()))

    def _pursue(self, program: Program) -> None:
        """A small model that resists a short try is solved with sizes in fractions, which narrows
        their ranges for the exact solve."""
        start = self._published_start() if self._model.layout.published else None
        if wide_columns(program) and len(program.gains) <= _FEW_COLUMNS:
            direct = self._solve(program, _DIRECT_NODES, start)
            if self._model.layout.published and direct.values is not None:
                start = direct.values
            if (
                not direct.finished
                and self._solve(in_fractions(program), self._nodes, start).finished
            ):
                self._narrow(program)
        for tolerance in _TOLERANCES:
            if not self._solve(program, self._nodes, start, tolerance).finished:
                return

    def _narrow(self, program: Program) -> None:
        """Cut each size's range to what plans as good as the best one need."""
        best = self._goal.best() - 1e3 * self._doubt(self._goal.best())
        for column, sign in product(wide_columns(program), (-1, 1)):
            if best == -math.inf or self._nodes <= 0 or self.over():
                return
            outcome = solve(
                extreme(program, column, sign, best),
                self._seconds(),
                self._nodes,
                listener=_Stop(self),
                options={**_FOR_PROOFS, "mip_abs_gap": 0.9},
            )
            self._nodes -= max(outcome.nodes, 1)
            if outcome.bound > -math.inf:
                limits = program.upper if sign > 0 else program.lower
                limits[column] = sign * min(sign * limits[column], math.floor(outcome.bound + 0.01))

    def _solve(
        self, program: Program, nodes: int, start: Vector | None, tolerance: float = _TOLERANCES[0]
    ) -> Outcome:
        if start is None and not self.over():
            self._known = -math.inf
            start = self.suggestion()
        if self._nodes < 0 or self.over():
            return Outcome(None, math.inf, finished=False)
        options = _FOR_PROOFS if len(program.gains) <= _FEW_COLUMNS else {}
        outcome = solve(
            program,
            self._seconds(),
            min(nodes, self._nodes),
            start=start,
            listener=self,
            options={**options, "mip_feasibility_tolerance": tolerance},
        )
        self._nodes -= outcome.nodes + 1
        self._take(outcome)
        return outcome

    def _take(self, outcome: Outcome) -> None:
        if outcome.values is not None:
            self.improved(outcome.values)
            self._repair(outcome.values, outcome.bound)
        best, doubt = self._goal.best(), self._doubt(outcome.bound)
        reached = outcome.finished and abs(outcome.bound - best) <= doubt
        self._prove(best if reached else outcome.bound + doubt)

    def _stopped(self) -> bool:
        return self._run.over() or time.monotonic() >= self._deadline

    def over(self) -> bool:
        return self._stopped() or self._goal.met()

    def bounded(self, bound: float) -> None:
        self._prove(bound + self._doubt(bound) * bool(self._goal.per_minute))

    def _prove(self, bound: float) -> None:
        # A bound below a checked plan is a numerical failure, and proves nothing.
        if bound >= self._goal.best() and self._run.instance.complete:
            (self._goal.bounded if bound > -math.inf else self._run.tighten)(bound)

    def improved(self, values: Vector) -> None:
        if self._model.layout.published and (values := self._without_leaks(values)).size == 0:
            return
        program = self._model.program
        promised = program.offset + float(np.dot(program.gains, values))
        self._known = max(self._known, promised)
        found = solution_in(self._model, values) if promised > self._goal.best() else None
        if fitting := found and shrunk(self._run.instance, found):
            self._run.offer(fitting)

    def suggestion(self) -> Vector | None:
        solution, best = self._run.solution, self._goal.best()
        if solution is None or best <= self._known + self._doubt(best):
            return None
        self._known = best
        if self._model.layout.published:
            return None
        return self._completed(columns_of(self._model, solution))

    def _published_start(self) -> Vector | None:
        instance = self._model.layout.instance
        quick = filled(instance, dispatched(instance), self.over)
        values = self._completed(published_sequences(self._model, quick))
        if values is not None:
            self.improved(values)
        return values

    def _without_leaks(self, values: Vector) -> Vector:
        """A solution whose sequences are exactly 0 or 1, so that no big M bought time; or nothing.

        The checker knows only the corrected rules, so it would not notice.
        """
        terms = (self._model.linear(before)[1] for before in self._model.variables.before.values())
        ahead = {column: round(values[column]) for each in terms for column, _ in each}
        if all(abs(values[column] - value) < 1e-12 for column, value in ahead.items()):
            return values
        exact = self._completed(ahead)
        return np.zeros(0) if exact is None else exact

    def _completed(self, fixed: Mapping[int, float]) -> Vector | None:
        """HiGHS can complete a partial start itself, but reports that problem's bounds as ours."""
        program = self._model.program
        stop = _Stop(self)
        return solve(program, self._seconds(), _REPAIR_NODES, fixed=fixed, listener=stop).values

    def _repair(self, values: Vector, bound: float) -> None:
        """Win back what rounding down, or a tolerance, has cost a solution."""
        best = self._goal.best()
        if bound > best + self._doubt(best) and not self._model.layout.published:
            found = solution_in(self._model, values)
            if fitting := found and resized(
                self._run.instance, found, self._seconds(), _REPAIR_NODES
            ):
                self._run.offer(fitting)

    def _doubt(self, value: float) -> float:
        """How far from `value` HiGHS's arithmetic may be."""
        earned = abs(value - self._model.program.offset)
        minutes = _MINUTES * max(1.0, self._model.layout.horizon / 1e4)
        doubt = PRECISION * earned + 1e-9 + minutes * self._goal.per_minute
        return doubt if math.isfinite(earned) else 0.0

    def _seconds(self) -> float:
        return max(0.0, self._deadline - time.monotonic())


class _Stop(Listener):
    """Ends a side solve when the main one is over, and hears nothing else of it."""

    def __init__(self, main: Listener) -> None:
        self._main = main

    def over(self) -> bool:
        return self._main.over()
