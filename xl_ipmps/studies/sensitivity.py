"""Profit against transfer batches, capacities and the horizon: the paper's third study and more."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar, Unpack

from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.features import features_of
from xl_ipmps.solvers import search
from xl_ipmps.studies.cache import Cache
from xl_ipmps.studies.candidates import candidates
from xl_ipmps.studies.carry import carried, with_less
from xl_ipmps.studies.effort import Effort, is_small
from xl_ipmps.studies.extras import valued
from xl_ipmps.studies.options import Options
from xl_ipmps.studies.prices import cuts, plans_with_more, wanting
from xl_ipmps.studies.probes import BASE, Probe, curves, levels
from xl_ipmps.studies.runner import Runner
from xl_ipmps.studies.sensitivity_result import Curve, Sensitivity
from xl_ipmps.studies.support import ANY_PLANT, refuse_unsupported

SUPPORTS = ANY_PLANT
T = TypeVar("T")

BASE_SHARE = 0.25
EXTRAS_SHARE = 0.5
FIRST_PASS_SHARE = 0.7
MAIN_WEIGHT = 2
LEAST_SECONDS = 0.05
SECONDS_PER_OP = 0.003
"""Beside the least, where no LP can give a point its quantities and a search must find them."""
SECONDS_FOR_FREE_POINTS = 0.3


def sensitivity(
    problem: Problem, *, points: int | None = None, **options: Unpack[Options]
) -> Sensitivity:
    """Solve the points that tell most first, while the time lasts.

    `points` limits how many are solved beside the base plan, those for prices included.
    Curves of profit are for a product mix; an order book has only the extras.
    """
    if points is not None and points < 1:
        raise InputError([Finding(f"The number of points is {points}.", "Give 1 or more.")])
    refuse_unsupported("sensitivity", problem, SUPPORTS)
    with Runner(problem.settings, options, solves=6) as runner:
        base = runner.solve(problem, options.get("start"), BASE_SHARE, "Base plan")
        has_curves = not problem.orders and (problem.priced or not features_of(problem))
        wanted = candidates(problem, base, has_curves) if features_of(problem) else []
        tried = wanted[: points and (points + has_curves) // (1 + has_curves)]
        share = min(EXTRAS_SHARE, len(tried) / 30) if has_curves else 0.97
        base, extras = valued(problem, base, tried, runner, share)
        result = Sensitivity(problem, base, {}, {}, (), ())
        if has_curves:
            sweep = _Sweep(
                problem, base, runner, math.inf if points is None else points - len(tried)
            )
            sweep.first_pass()
            sweep.second_pass()
            result = sweep.result()
    notices = [*result.notices, *runner.notices]
    if len(extras) < len(tried):
        notices.append(
            f"Of {len(tried):,} extra shifts and supplies, the {len(extras):,} most promising were "
            "tried; a longer time limit would add more."
        )
    return replace(result, extras=tuple(extras), stopped=runner.stopped, notices=tuple(notices))


class _Sweep:
    """Decides which points to solve, from which plans, and for how long."""

    def __init__(self, problem: Problem, base: Plan, runner: Runner, points: float) -> None:
        self.problem, self.runner, self.points = problem, runner, points
        self.curves = {curve[0][:2]: curve for curve in curves(problem, base.formulation)}
        self.rounds: dict[int, list[Probe]] = defaultdict(list)
        for curve in self.curves.values():
            for number, probe in levels(curve):
                self.rounds[number].append(probe)
        probes = [probe for due in self.rounds.values() for probe in due]
        self.cache = Cache(problem, probes, base)
        self.conventional_bound = base.conventional_bound
        self.shown: set[Probe] = set()
        self.with_more: dict[str, list[Plan]] = {}
        began = time.perf_counter()
        carried(problem, base)
        self.check_seconds = max(1e-6, time.perf_counter() - began)
        self.prove = base.status == "optimal" and is_small(problem)
        self.least = LEAST_SECONDS
        self.least += SECONDS_PER_OP * len(base.operations) * (not search.supports(problem))
        if self.prove:
            # A proof cut short is time lost, so fewer points are better than hurried ones.
            fair = runner.remaining() * runner.width / (2 * len(self.rounds[0] + self.rounds[1]))
            self.least = max(self.least, min(fair, base.seconds))
        self.solved_beside: dict[Probe, Plan] = {}

    def first_pass(self) -> None:
        """The main questions, then prices, then ever finer points."""
        keep = self.runner.remaining() * (0.1 if self.prove else 1 - FIRST_PASS_SHARE)
        wanted = [product.name for product in wanting(self.problem, self.cache.base)]
        self._round(0, len(wanted), keep, self.runner.remaining() * 0.5)
        checks = min(len(self.rounds[1]) * self.check_seconds, self.runner.remaining() / 4)
        self._round(1, len(wanted), keep, checks)
        if names := self._allowed(wanted):
            self._price(names, self._share(len(names), self._later(1), keep), keep)
        for number in sorted(self.rounds.keys() - {0, 1}):
            self._round(number, 0, keep, keep)

    def second_pass(self) -> None:
        """Unproved points again, the main ones first. The first pass may have raised the base."""
        reopened = self._allowed(sorted(filter(self._open, self.shown)))
        probes = [p for p in self.solved_beside if not self.cache.proved(p)]
        self._solve(reopened + probes, self._restart, 0.97, "Improving", 0.0)

    def result(self) -> Sensitivity:
        """Every point that was reached, with its plan checked there."""
        centre = self.cache.point(BASE)
        assert centre.plan is not None
        base = replace(centre.plan, conventional_bound=self.conventional_bound)
        shown: dict[str, dict[str, Curve]] = defaultdict(dict)
        for (kind, name), curve in self.curves.items():
            shown[kind][name] = tuple(
                self.cache.point(probe)
                if probe.slack
                else replace(centre, value=probe.value, plan=base, solved=False)
                for probe in curve
                if probe in self.shown or not probe.slack
            )
        missing = sum(map(len, self.rounds.values())) - len(self.shown)
        notice = f"{missing:,} points are left out; a longer time limit would add them."
        return Sensitivity(
            self.problem,
            base,
            shown["transfer_batch"],
            shown["capacity"],
            shown["horizon"][""],
            cuts(self.problem, base, self.with_more),
            notices=(notice,) if missing and self.points else (),
        )

    def _round(self, number: int, prices: int, keep: float, at_least: float) -> None:
        """Solve one round's points. It aims to leave `keep` seconds, and must leave `at_least`."""
        due = self.rounds[number]
        open_ = dict.fromkeys(filter(self._open, due))
        probes = self._allowed(sorted(open_, key=self._promise, reverse=True))
        weight = len(probes) * (MAIN_WEIGHT if number < 2 else 1)
        share = self._share(weight, self._later(number) + prices, keep)
        self._solve(probes, self._neighbour, share, "Points", at_least)
        self._show([probe for probe in due if probe not in open_ or not self._open(probe)])

    def _later(self, number: int) -> int:
        """How many points of the rounds after `number` are open."""
        return sum(self._open(p) for n, due in self.rounds.items() if n > number for p in due)

    def _open(self, probe: Probe) -> bool:
        """Whether a solve could change the point: not if it is proved, or between equal ones."""
        cache = self.cache
        if probe in cache.solved or cache.proved(probe):
            return False
        looser = [BASE, *self.curves[probe[:2]], *self.curves["horizon", ""]]
        return not any(
            other in cache.solved
            and probe.within(other)
            and cache.profit(other) <= cache.profit(probe) > -math.inf
            for other in looser
        )

    def _promise(self, probe: Probe) -> tuple[bool, float, float]:
        """The horizon; the curves that have moved most; then resources, and the best earners."""
        base = self.cache.base
        profits = [self.cache.profit(p) for p in self.curves[probe[:2]] if p in self.cache.solved]
        moved = max((abs(profit - base.profit) for profit in profits), default=0.0)
        earns = math.inf
        if probe.kind == "transfer_batch":
            earns = base.quantities[probe.name] * self.problem.product[probe.name].gain
        return probe.kind == "horizon", moved, earns

    def _allowed(self, wanted: list[T]) -> list[T]:
        allowed = wanted[: int(min(self.points, len(wanted)))]
        self.points -= len(allowed)
        return allowed

    def _share(self, now: int, later: int, keep: float) -> float:
        """The share of the remaining time for `now` points, if the pass is to leave `keep`."""
        remaining = self.runner.remaining()
        if not now or remaining <= keep:
            return 0.0
        return (1 - keep / remaining) * now / (now + min(later, MAIN_WEIGHT * self.points))

    def _solve(
        self,
        probes: Sequence[Probe],
        start: Callable[[Probe], Plan],
        share: float,
        stage: str,
        keep: float,
    ) -> None:
        base = self.cache.base
        tasks = [partial(_solved, self.problem, p, start(p), self.prove) for p in probes]
        outcomes = self.runner.some(tasks, share, stage, self.least, keep)
        for probe, outcome in zip(probes, outcomes, strict=True):
            if outcome is not None:
                self.cache.record(probe, outcome)
                self.solved_beside[probe] = base

    def _neighbour(self, probe: Probe) -> Plan:
        """A looser point starts from its best plan, a tighter one from its looser neighbour's."""
        if probe.slack >= 0:
            return self.cache.plan(probe) or self.cache.base
        looser = [p for p in self.curves[probe[:2]] if probe.slack < p.slack < 0]
        nearest = min(self.cache.solved.intersection(looser), key=lambda p: p.slack, default=BASE)
        return self.cache.plan(nearest) or self.cache.base

    def _restart(self, probe: Probe) -> Plan:
        """A point that missed a better base plan must not put that down to its own change."""
        missed = self.solved_beside.get(probe) is not self.cache.base
        return self.cache.base if missed else self.cache.plan(probe) or self.cache.base

    def _price(self, names: Sequence[str], share: float, keep: float) -> None:
        base = self.cache.base
        tasks = [partial(plans_with_more, self.problem, name, base, self.prove) for name in names]
        outcomes = self.runner.some(tasks, share, "Prices", self.least, keep)
        for name, plans in zip(names, outcomes, strict=True):
            if isinstance(plans, list):
                self.with_more[name] = plans
                for plan in plans:
                    self.cache.offer(BASE, plan)

    def _show(self, probes: Sequence[Probe]) -> None:
        """Each point costs a check at the end, so those that needed no solve may have to go."""
        seconds = max(self.runner.remaining() / 10, SECONDS_FOR_FREE_POINTS)
        free = [probe for probe in probes if probe not in self.cache.solved]
        chosen = {
            *self.cache.solved.intersection(probes),
            *free[: int(seconds / self.check_seconds)],
        }
        self.shown |= chosen
        self.runner.reserve(len(chosen) * self.check_seconds)


def _solved(problem: Problem, probe: Probe, start: Plan, prove: bool, effort: Effort) -> Plan:
    """A larger transfer batch must not seem to cost more than making less of that product does."""
    plant = probe.plant(problem)
    if probe.kind == "transfer_batch" and probe.slack < 0 and not search.supports(plant):
        start = with_less(plant, start, probe.name) or start
    return effort.improve(plant, start, prove)
