"""The conventional product mix against the integrated plan: the paper's first two studies."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Unpack, overload

from xl_ipmps.plant.checker import verified
from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.scheduling.features import Feature
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.solvers.decisions import Decisions
from xl_ipmps.solvers.timing import plan_of
from xl_ipmps.studies.carry import best_of, carried, improved
from xl_ipmps.studies.changes import NEVER, each_product, postponed
from xl_ipmps.studies.comparison import Comparison, ComparisonTable, lateness
from xl_ipmps.studies.effort import Effort
from xl_ipmps.studies.options import Options
from xl_ipmps.studies.overrun import least_late
from xl_ipmps.studies.ranking import ranking
from xl_ipmps.studies.runner import WIDE_GAP, Runner, Task
from xl_ipmps.studies.support import refuse_unsupported

SUPPORTS: frozenset[Feature] = frozenset()


@overload
def compare(problem: Problem, **options: Unpack[Options]) -> Comparison: ...
@overload
def compare(problem: Mapping[str, Problem], **options: Unpack[Options]) -> ComparisonTable: ...
def compare(
    problem: Problem | Mapping[str, Problem], **options: Unpack[Options]
) -> Comparison | ComparisonTable:
    """Compare one plant, or several by name."""
    if isinstance(problem, Problem):
        return _alone(problem, partial(_compared, problem, options.get("start")), options)
    if not problem:
        raise ValueError("There are no plants to compare.")
    # Small plants go first: they are soon proved, and leave their time to the large ones.
    names = sorted(problem, key=lambda name: _size(problem[name]))
    with Runner(problem[names[-1]].settings, options, solves=3 * len(names)) as runner:
        tasks = [partial(_compared, problem[name], None) for name in names]
        outcomes = dict(zip(names, runner.some(tasks, 0.97, "Plants"), strict=True))
    plants = {name: outcomes[name] for name in problem}
    return ComparisonTable(plants, runner.stopped, tuple(runner.notices))


def compare_with(problem: Problem, integrated: Plan, **options: Unpack[Options]) -> Comparison:
    """The comparison with a plan that is already on show elsewhere, and so must stay as it is."""
    return _alone(problem, partial(_against, problem, verified(problem, integrated)), options)


def _alone(problem: Problem, task: Task[Comparison], options: Options) -> Comparison:
    refuse_unsupported("compare", problem, SUPPORTS)
    with Runner(problem.settings, options, solves=3) as runner:
        comparison = runner.one(task, 1.0, "Comparing")
        runner.caution(comparison.integrated)
    return replace(comparison, stopped=runner.stopped, notices=tuple(runner.notices))


def _size(problem: Problem) -> int:
    return sum(len(product.steps) * product.batches for product in problem.products)


def _compared(problem: Problem, start: Plan | Decisions | None, effort: Effort) -> Comparison:
    """The conventional side gets more of the time than ours. Ours goes on from the better plan."""
    refuse_unsupported("compare", problem, SUPPORTS)
    first = effort.solve(problem, start, 0.3)
    if first.gap > WIDE_GAP and not effort.spent():
        first = best_of(first, effort.solve(problem, first, 0.3))
    found = _against(problem, first, effort)
    better = improved(problem, found.integrated, found.cut_back or found.integrated)
    if better.status != "optimal" and not effort.spent():
        better = best_of(better, effort.solve(problem, better))
    return _settled(problem, found.conventional, found.cut_back, found.cut_back_proved, better)


def _against(problem: Problem, integrated: Plan, effort: Effort) -> Comparison:
    conventional = _conventional(problem, integrated, effort)
    if not lateness(problem, conventional):
        return _settled(problem, conventional, conventional, True, integrated)
    cut = _cut_back(problem, conventional, integrated, effort)
    proved = cut is not None and cut.status == "optimal"
    return _settled(problem, conventional, cut, proved, integrated)


def _settled(
    problem: Problem, conventional: Plan, cut: Plan | None, proved: bool, integrated: Plan
) -> Comparison:
    """Ours gains nothing where it is itself a conventional mix, or a way to cut one back."""
    if integrated.profit >= conventional.profit:
        conventional, cut, proved = integrated, integrated, True
    elif _within(integrated, conventional) and (cut is None or cut.profit < integrated.profit):
        cut, proved = integrated, integrated.status == "optimal"
    cut_back = cut and carried(problem, cut, integrated.bound)
    return Comparison(problem, conventional, cut_back, proved, integrated, ranking(problem))


def _conventional(problem: Problem, integrated: Plan, effort: Effort) -> Plan:
    """The mix in the shortest schedule that we find. Of mixes that tie, one that fits is taken."""
    mix = conventional_mix(problem, effort.left(0.05), effort.node_limit)
    if integrated.profit >= mix.profit:
        return integrated
    decisions = least_late(problem, mix.quantities, effort.part(0.33))
    lifted = postponed(problem, NEVER)
    return verified(lifted, plan_of(lifted, decisions, mix.bound))


def _cut_back(
    problem: Problem, conventional: Plan, integrated: Plan, effort: Effort
) -> Plan | None:
    """The best plan of the plant whose demand is the conventional mix."""
    capped = each_product(problem, partial(_capped, conventional.quantities))
    capped = replace(capped, operating_expense=-problem.profit({}))
    best = None
    for start, share in ((conventional, 0.33), (integrated, 0.5)):
        if best is None or best.status != "optimal":
            with suppress(NoPlanError):
                plan = effort.solve(capped, start, share)
                best = best_of(best or plan, plan)
    return best


def _capped(mix: Mapping[str, int], product: Product) -> Product:
    """Bought-in units must not shrink with the demand, so their profit moves to the expense."""
    price = product.price - product.resale_margin
    return replace(product, demand=mix[product.name], price=price, buy_price=None)


def _within(plan: Plan, mix: Plan) -> bool:
    return all(made <= mix.quantities[name] for name, made in plan.quantities.items())
