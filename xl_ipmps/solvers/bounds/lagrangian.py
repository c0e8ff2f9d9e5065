"""A Lagrangian relaxation of the rule that a machine does one thing at a time.

Take any multiplier for each minute of each resource, and charge it to whatever runs then. A plan
uses no minute twice, so its profit is at most the charge for all minutes, plus what each line would
earn net of charges with the plant to itself. A minute that routes, dates or ramp-up keep every line
from using needs no multiplier, which is how this gets below the conventional bound. The multipliers
only have to be good, not right.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource, Step
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.records import SLACK
from xl_ipmps.solvers.bounds.kernels.arrays import Multipliers, Workspace, routes_of
from xl_ipmps.solvers.bounds.kernels.sizes import MOST_TRIALS
from xl_ipmps.solvers.bounds.kernels.subgradient import iterate
from xl_ipmps.solvers.compiling import announced
from xl_ipmps.solvers.linear.highs import solve
from xl_ipmps.solvers.linear.scaling import Vector
from xl_ipmps.solvers.loads import Loads
from xl_ipmps.solvers.run import Run


class Stage(NamedTuple):
    """So many `rounds` with so many `periods`; `step` is a share of a typical multiplier."""

    periods: int
    rounds: int
    step: float


STAGES = (
    Stage(12, 40, 0.2),
    Stage(24, 120, 0.15),
    Stage(40, 300, 0.1),
    Stage(64, 700, 0.06),
    Stage(96, 1200, 0.03),
)
_CROWD = 14
"""Beyond this many tasks per resource, so many rush to a cheap period that steps must shrink."""
_CURVE_ROWS = 2**18
_ROWS_PER_UNIT = 7_000
"""Modes times periods that a round covers in one unit of work, about a millisecond."""
_UNITS_PER_CALL = 30
_ROUNDS_PER_PROOF = 25


def load_kernels(run: Run) -> None:
    """Call the kernels once, on the smallest plant there is."""
    line = Product("", 1, 0, 1, (Step(1, (Alternative("", 1),)),))
    with announced(run, Path(__file__).with_name("kernels")):
        next(Relaxation(Problem((line,), (Resource("", 1),)), 0).proving())


def tighten_by_multipliers(run: Run, seconds: float, work_limit: int | None) -> None:
    """Go through the stages, each finer than the last, and prove a bound after each."""
    relaxation = Relaxation(run.problem, run.seed)
    deadline = time.monotonic() + min(seconds, run.remaining())
    work = math.inf if work_limit is None else float(work_limit)
    for stage in STAGES:
        units = relaxation.units(stage.periods)
        rounds = int(min(stage.rounds, work / units - _ROUNDS_PER_PROOF))
        if rounds < stage.rounds / 4 or run.over() or time.monotonic() >= deadline:
            return
        work -= (rounds + _ROUNDS_PER_PROOF) * units
        # Under a work limit, the clock must not shape the steps.
        hurry = deadline if work_limit is None else math.inf
        for _ in relaxation.iterating(stage._replace(rounds=rounds), hurry):
            if run.over() or time.monotonic() >= deadline:
                break
        earnings = []
        for earned in relaxation.proving():
            if run.over():
                return
            earnings.append(earned)
        run.tighten(relaxation.bound(earnings))


class Relaxation:
    """Multipliers that start from the conventional model's duals and improve by subgradients."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._instance = problem, instance_of(problem)
        self._routes = routes_of(self._instance)
        self._random = np.random.default_rng(abs(seed))
        ends = [r.capacity if problem.until is None else problem.horizon for r in problem.resources]
        self._capacities = np.array([[max(end, SLACK)] for end in ends], float)
        self._counts = np.array([[r.count] for r in problem.resources], float)
        values, self._typical = self._duals()
        self._sizes = np.stack([self._routes.lines["largest"]] * 2, axis=1)
        self._space = self._new_workspace()
        self.set_multipliers(np.array([0.0, 1.0]), values)

    def set_multipliers(self, edges: Vector, values: Vector) -> None:
        """Start again from `values`, for periods whose `edges` are shares of each capacity."""
        self._edges = edges
        knots = self._capacities * edges
        minutes, trend, use = np.diff(knots) * self._counts, 0 * values, 0 * values
        self._multipliers = Multipliers(
            knots, minutes, values, values.copy(), trend, use, self._sizes
        )

    def units(self, periods: int) -> float:
        """The work of one round."""
        return len(self._routes.modes) * (periods + 16) / _ROWS_PER_UNIT

    def iterating(self, stage: Stage, deadline: float) -> Iterator[None]:
        """Hold a stage's rounds, a few at a time. Steps fall to nothing in time for `deadline`."""
        self._refine(stage.periods)
        crowd = len(self._routes.modes) / len(set(self._routes.modes["resource"]))
        first_step = stage.step * self._typical * min(1.0, _CROWD / crowd) ** 1.5
        at_once = math.ceil(_UNITS_PER_CALL / self.units(stage.periods))
        began, done, rounds = time.monotonic(), 0, stage.rounds
        while done < rounds:
            turns = np.arange(done, min(done + at_once, rounds))
            steps = first_step * (1.02 - turns / rounds) ** 2
            draws = self._random.random((len(turns), len(self._routes.lines), 2))
            iterate(self._routes, self._multipliers, self._space, done, steps, draws)
            done += len(turns)
            pace = done / max(time.monotonic() - began, 1e-9)
            rounds = int(min(stage.rounds, (deadline - began) * pace - 2 * _ROUNDS_PER_PROOF))
            yield

    def proving(self) -> Iterator[float]:
        """The most that the lines earn net of charge, a few at a time."""
        lines, nothing = self._routes.lines, (np.zeros(0), np.zeros((0, 0, 2)))
        for first in range(0, len(lines), 25):
            some = self._routes._replace(lines=lines[first : first + 25])
            yield iterate(some, self._multipliers, self._space, 0, *nothing)

    def bound(self, earnings: list[float]) -> float:
        """The bound on net profit, or minus infinity where it is below any mix's profit."""
        terms = [*earnings, float((self._multipliers.average * self._multipliers.minutes).sum())]
        gained = sum(terms) + 1e-10 * sum(abs(term) for term in terms if math.isfinite(term))
        lines = self._routes.lines
        worst = np.minimum(lines["gain"] * lines["least"], lines["gain"] * lines["most"])
        if gained < worst.sum() - 1e-6 * (1 + abs(worst).sum()):
            return -math.inf
        return self._instance.base + gained

    def _duals(self) -> tuple[Vector, float]:
        """Each resource's multiplier, and a typical one even where no load binds."""
        loads = Loads(self._instance)
        outcome = solve(loads.program, relaxed=True)
        values = np.zeros_like(self._capacities)
        for index, resource in enumerate(self._problem.resources):
            if outcome.prices is not None and resource.name in loads.rows:
                values[index] = max(0.0, outcome.prices[loads.rows[resource.name]])
        lines, modes = self._routes
        at_stake = abs(lines["gain"] * lines["most"]).sum()
        sizes = np.repeat(lines["most"], lines["end_mode"] - lines["first_mode"])
        minutes = (modes["time"] * sizes + modes["setup"]).sum()
        used = np.unique(modes["resource"])
        return values, float(max(values[used].mean(), 0.2 * at_stake / (minutes or 1.0)))

    def _refine(self, periods: int) -> None:
        """Cut time afresh, finest at both ends, where the plant ramps up and down."""
        even = np.linspace(-1, 1, periods + 1)
        edges = (1 + np.sign(even) * (1 - (1 - abs(even)) ** 2.2)) / 2
        new, old = ((each[1:] + each[:-1]) / 2 for each in (edges, self._edges))
        values = np.array([np.interp(new, old, row) for row in self._multipliers.average])
        self.set_multipliers(edges, values)

    def _new_workspace(self) -> Workspace:
        lines, resources = self._routes.lines, len(self._capacities)
        modes = int((lines["end_mode"] - lines["first_mode"]).max())
        return Workspace(
            totals=np.zeros((resources, STAGES[-1].periods + 1, 2)),
            total_rows=np.zeros(resources, np.int64),
            kept=np.empty((_CURVE_ROWS, 2)),
            ends=np.zeros(modes + 1, np.int64),
            scratch=np.empty((_CURVE_ROWS, 2)),
            starts=np.zeros((4, modes)),
            trials=np.zeros((2 * MOST_TRIALS + 3, 2)),
            gap_from=np.zeros(2 * MOST_TRIALS + 3),
            slack=SLACK + 1e-12 * self._problem.horizon,
        )
