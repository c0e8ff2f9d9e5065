"""The conventional product mix against the integrated plan: the paper's first two studies."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Unpack, overload

from xl_ipmps.plant.checker import verified
from xl_ipmps.plant.errors import Finding, InputError, NoPlanError
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.scheduling.features import Feature
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.solution import solution_of
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.studies.carry import best_of, carried, improved, rank, with_proofs
from xl_ipmps.studies.changes import NEVER, postponed
from xl_ipmps.studies.compare_result import Comparison, ComparisonTable
from xl_ipmps.studies.effort import Effort
from xl_ipmps.studies.options import Options, Start
from xl_ipmps.studies.overrun import least_overrun, overrun, totals
from xl_ipmps.studies.ranking import ranking
from xl_ipmps.studies.runner import WIDE_GAP, Runner, Task
from xl_ipmps.studies.support import ANY_PLANT, refuse_unsupported

SUPPORTS = ANY_PLANT - {Feature.FORBIDDEN, Feature.PINS}
"""With those two, the conventional mix may have no schedule at all, however late."""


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
    _refuse(problem)
    with Runner(problem.settings, options, solves=3) as runner:
        comparison = runner.one(task, 1.0, "Comparing")
        runner.caution(comparison.integrated)
    return replace(comparison, stopped=runner.stopped, notices=tuple(runner.notices))


def _refuse(problem: Problem) -> None:
    refuse_unsupported("compare", problem, SUPPORTS)
    if problem.orders and not problem.priced:
        remedy = "Enter prices, or run Sensitivity or Scenarios, which work on lateness."
        message = "The compare study sets profits side by side, and this order book has no prices."
        raise InputError([Finding(message, remedy)])


def _size(problem: Problem) -> int:
    return sum(len(product.steps) * product.batches for product in problem.products) + len(
        problem.orders
    )


def _compared(problem: Problem, start: Start | None, effort: Effort) -> Comparison:
    """The conventional side gets more of the time than ours. Ours goes on from the better plan."""
    _refuse(problem)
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
    if not (problem.orders or overrun(problem, conventional)):
        return _settled(problem, conventional, conventional, True, integrated)
    cut, proved = _cut_back(problem, conventional, integrated, effort)
    return _settled(problem, conventional, cut, proved, integrated)


def _settled(
    problem: Problem, conventional: Plan, cut: Plan | None, proved: bool, integrated: Plan
) -> Comparison:
    """Ours gains nothing where it is itself a conventional mix, or a way to cut one back."""
    if integrated.profit >= conventional.profit:
        conventional, cut, proved = integrated, integrated, True
    elif _within(problem, integrated, conventional) and (not cut or rank(integrated) < rank(cut)):
        cut, proved = integrated, integrated.status == "optimal"
    cut_back = cut
    if cut_back and cut_back.lateness <= integrated.lateness + 1e-6:
        cut_back = with_proofs(cut_back, integrated)
    elif cut_back:  # the bound on profit is for plans that are no later
        cut_back = replace(cut_back, bound=conventional.bound)
    return Comparison(problem, conventional, cut_back, proved, integrated, ranking(problem))


def _conventional(problem: Problem, integrated: Plan, effort: Effort) -> Plan:
    """The mix in the shortest schedule that we find. Of mixes that tie, one that fits is taken."""
    mix = conventional_mix(problem, effort.left(0.05), effort.node_limit)
    if integrated.profit >= mix.profit:
        return integrated
    plan = least_overrun(problem, mix.sizes, effort.part(0.33))
    # Stock goes to quotes only once they are promised, which can leave the lifted plant short.
    promised = carried(_lifted(problem, plan), plan) or replace(plan, profit=mix.profit)
    return replace(promised, bound=mix.bound)


def _lifted(problem: Problem, mix: Plan) -> Problem:
    """The plant as the conventional mix sees it: nothing comes too late, or costs for that."""

    def product(p: Product) -> Product:
        return replace(p, demand=mix.quantities[p.name] + p.on_hand) if p.demand is None else p

    def order(o: Order) -> Order:
        return replace(o, late_cost=0.0) if o.late_cost or not o.firm else o

    products, orders = tuple(map(product, problem.products)), tuple(map(order, problem.orders))
    return postponed(replace(problem, products=products, orders=orders), NEVER)


def _cut_back(
    problem: Problem, conventional: Plan, integrated: Plan, effort: Effort
) -> tuple[Plan | None, bool]:
    """The best plan of the plant whose demand is the conventional mix, and whether it is proved."""
    capped = _capped(problem, conventional)
    best = None
    for start, share in ((conventional, 0.33), (integrated, 0.5)):
        if best is None or best.status != "optimal":
            with suppress(NoPlanError):
                plan = effort.solve(capped, start, share)
                best = best_of(best or plan, plan)
    return best and carried(problem, best), bool(best and best.status == "optimal")


def _capped(problem: Problem, mix: Plan) -> Problem:
    """Bought-in units must not shrink with the demand, so their profit moves to the expense."""
    products, orders, expense = [], {}, problem.operating_expense
    for sale, made in zip(instance_of(problem).sales, _made(problem, mix), strict=True):
        item = sale.product
        if sale.order is None:
            price, demand = item.price - item.resale_margin, made + sale.from_stock
            products.append(replace(item, demand=demand, price=price, buy_price=None))
            expense -= item.resale_margin * (item.demand or 0)
        elif made or sale.firm:
            orders[sale.name] = replace(sale.order, price=sale.price)
    kept = tuple(orders[name] for name in problem.order if name in orders)
    return replace(problem, products=tuple(products), orders=kept, operating_expense=expense)


def _made(problem: Problem, plan: Plan) -> list[int]:
    instance = instance_of(problem)
    return totals(instance, solution_of(instance, plan.operations).sizes)


def _within(problem: Problem, plan: Plan, mix: Plan) -> bool:
    return all(map(operator.le, _made(problem, plan), _made(problem, mix)))
