"""The most profitable plan that finishes on time often enough.

Every time per unit is padded by some number of its standard deviations, and the padded plant is
solved. The simulation judges the plans: it sets the padding, and then moves single lots.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from statistics import NormalDist

from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Alternative, Problem, Product, Step
from xl_ipmps.scheduling.features import Feature
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.records import Shop
from xl_ipmps.scheduling.solution import Solution, solution_of
from xl_ipmps.studies.carry import checked
from xl_ipmps.studies.effort import Effort
from xl_ipmps.studies.replay import Futures, time_spread
from xl_ipmps.studies.runner import Runner
from xl_ipmps.studies.simulation import CELLS
from xl_ipmps.studies.support import ANY_PLANT

SUPPORTS = ANY_PLANT - {Feature.DUE_DATES, Feature.PINS}
"""Safety is bought by making less, which is no answer to a promised date or a pinned start."""
MOST_SAMPLES, FEWEST_SAMPLES = 10_000, 1_000
STANDARD_ERRORS = 2.0
"""The margin on the search's own samples, for a plan that is picked because it passes them."""
HALVINGS = 7
MOST_TRIALS = 500
ROUNDS = ((1.0, 0.85), (1.1, 0.95), (1.0, 1.25, 0.7, 0.9))
"""The paddings to solve at, as multiples of the one behind the best safe plan so far."""


@dataclass(frozen=True)
class _Found:
    """A plan that is safe enough, and the padding that led to it."""

    plan: Plan
    padding: float


def safe_plan(problem: Problem, base: Plan, confidence: float, runner: Runner) -> Plan | None:
    """None where no plan that was tried is on time often enough."""
    guess = max(1.0, NormalDist().inv_cdf(min(max(confidence, 0.5), 0.9999)))
    task = partial(_from_sequences, problem, confidence, base, guess)
    best = runner.one(task, 0.25, "A first safe plan")
    solved = partial(_solved, problem, confidence, base.status == "optimal")
    for number, multiples in enumerate(ROUNDS):
        if best and best.plan.profit >= base.profit:
            break
        start, padding = (best.plan, best.padding or guess) if best else (base, guess)
        tasks = [partial(solved, start, padding * m) for m in multiples]
        for found in runner.some(tasks, 0.95 / (len(ROUNDS) - number), "Better safe plans", 0.5):
            best = _better(best, found) if isinstance(found, _Found) else best
    return replace(best.plan, formulation=base.formulation) if best else None


def padded(problem: Problem, deviations: float) -> Problem:
    """The plant in which every time per unit is longer by so many standard deviations."""

    def way(w: Alternative) -> Alternative:
        factor = 1 + deviations * time_spread(problem, w)
        return replace(
            w, time_per_unit=w.time_per_unit * factor, time_per_load=w.time_per_load * factor
        )

    def slower(steps: tuple[Step, ...]) -> tuple[Step, ...]:
        return tuple(replace(s, alternatives=tuple(map(way, s.alternatives))) for s in steps)

    def product(p: Product) -> Product:
        others = tuple(replace(route, steps=slower(route.steps)) for route in p.other_routes)
        return replace(p, steps=slower(p.steps), other_routes=others)

    orders = tuple(replace(order, steps=slower(order.steps)) for order in problem.orders)
    return replace(problem, products=tuple(map(product, problem.products)), orders=orders)


class _Judge:
    """Says whether a solution is safe enough, always on the same samples."""

    def __init__(self, problem: Problem, confidence: float, seed: int) -> None:
        self.instance = instance_of(problem)
        steps = max(1, len(self.instance.shop.ops))
        samples = max(FEWEST_SAMPLES, min(MOST_SAMPLES, CELLS // steps))
        error = math.sqrt(confidence * (1 - confidence) / samples)
        self._needed = min(1.0, confidence + STANDARD_ERRORS * error)
        self._futures = Futures(problem, seed, 0, samples)

    def solution(self, plan: Plan) -> Solution:
        """That of a plan, which may be the padded plant's."""
        return solution_of(self.instance, plan.operations)

    def passed(self, solution: Solution) -> Plan | None:
        """The checked plan of `solution`, if it is safe enough."""
        if score_of(self.instance, solution).fault:
            return None
        safe = self._futures.holds(solution, self._needed)
        return checked(self.instance.problem, solution) if safe else None


def _better(first: _Found | None, second: _Found | None) -> _Found | None:
    if first is None or second is None:
        return first or second
    return second if second.plan.profit > first.plan.profit else first


def _solved(
    problem: Problem, confidence: float, prove: bool, start: Plan, padding: float, effort: Effort
) -> _Found | None:
    """New sequences from a solve of the padded plant, and their best safe quantities."""
    with suppress(NoPlanError):
        plan = effort.improve(padded(problem, padding), start, prove, 0.6)
        return _from_sequences(problem, confidence, plan, padding, effort)
    return None


def _from_sequences(
    problem: Problem, confidence: float, plan: Plan, padding: float, effort: Effort
) -> _Found | None:
    """The best safe quantities for `plan`'s sequences: bisection on the padding."""
    judge = _Judge(problem, confidence, effort.seed)
    as_it_is = judge.passed(judge.solution(plan))
    best = _Found(as_it_is, padding) if as_it_is else None
    low, high = 0.0, padding if best else math.inf
    for turn in range(HALVINGS):
        if best and effort.spent():
            break
        padding = (low + high) / 2 if high < math.inf else padding * (1.5 if turn else 1.05)
        smaller = effort.resized(padded(problem, padding), plan)
        passed = judge.passed(judge.solution(smaller)) if smaller else None
        if passed:
            best = _better(best, _Found(passed, padding))
        low, high = (low, padding) if passed or smaller is None else (padding, high)
    return replace(best, plan=_polished(judge, best.plan, effort)) if best else None


def _polished(judge: _Judge, plan: Plan, effort: Effort) -> Plan:
    """Padding is blunt: take every move of a few lots that earns more and is still safe."""
    trials = count()
    while True:
        solution = judge.solution(plan)
        for sizes in _richer(judge.instance.shop, solution.sizes):
            if effort.spent() or next(trials) >= MOST_TRIALS:
                return plan
            if passed := judge.passed(replace(solution, sizes=sizes)):
                plan = passed
                break
        else:
            return plan


def _richer(shop: Shop, sizes: Sequence[float]) -> Iterator[list[float]]:
    """One lot more; then one lot fewer of a job for just enough of another to earn more."""
    jobs, made = shop.jobs, [j for j, size in enumerate(sizes) if size]
    totals = [sum(sizes[line.jobs : line.jobs_end]) for line in shop.lines]
    growing = sorted((j for j in made if jobs[j].gain > 0), key=lambda j: -jobs[j].gain)
    for cut in (None, *made):
        fewer, lost = list(sizes), 0.0
        if cut is not None:
            line = shop.lines[jobs[cut].line]
            fewer[cut], lost = sizes[cut] - line.lot, jobs[cut].gain * line.lot
            if fewer[cut] < jobs[cut].least or totals[jobs[cut].line] - line.lot < line.least:
                continue
        for j in growing:
            line = shop.lines[jobs[j].line]
            more = (max(0, math.floor(lost / (jobs[j].gain * line.lot) + 1e-9)) + 1) * line.lot
            if j != cut and totals[jobs[j].line] + more <= line.most:
                yield [*fewer[:j], sizes[j] + more, *fewer[j + 1 :]]
