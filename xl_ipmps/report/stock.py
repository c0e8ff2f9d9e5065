"""What a plan does to the stock of each material, and of each product that is in stock."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from xl_ipmps.plant.checker import TOLERANCE
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.operations import hours_of
from xl_ipmps.scheduling.bill import Stock
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.solution import matched


class Movement(NamedTuple):
    """A receipt or, with a `change` below 0, a withdrawal, at a clock minute.

    It is for `job`, an order or a product's Demand, and for `operation` unless it is sold as it is.
    """

    clock: float
    change: float
    job: str = ""
    operation: Operation | None = None


@dataclass
class Use:
    """One item's `movements` in order of time, and the jobs that are `waiting` for a receipt.

    What is `made` here never runs out: more is made.
    """

    name: str
    stock: float
    movements: list[Movement]
    made: bool
    waiting: list[str] = field(default_factory=list)

    @property
    def received(self) -> float:
        """The sum of its receipts."""
        return sum(max(0.0, movement.change) for movement in self.movements)

    @property
    def used(self) -> float:
        """The sum of its withdrawals."""
        return round(sum(max(0.0, -movement.change) for movement in self.movements), 6)

    @property
    def levels(self) -> list[float]:
        """The stock at first, and after each movement."""
        levels = accumulate((movement.change for movement in self.movements), initial=self.stock)
        return [max(0.0, round(level, 6)) for level in levels]

    @property
    def left(self) -> float:
        """The stock after all movements."""
        return self.levels[-1]

    @property
    def scarcity(self) -> tuple[bool, bool, float]:
        """The lower the scarcer: what jobs wait for, then what comes nearest to running out."""
        return not self.waiting, self.made, min(self.levels) / (max(self.levels) or 1)

    @property
    def runs_out(self) -> float | None:
        """When a withdrawal first leaves none, or too little for the next without a receipt."""
        taken = [
            (m, left)
            for m, left in zip(self.movements, self.levels[1:], strict=True)
            if m.change < 0
        ]
        wanted = [-movement.change for movement, _ in taken[1:]]
        for (movement, left), following in zip(taken, [*wanted, TOLERANCE], strict=False):
            if left < following - TOLERANCE / 2 and not self.made:
                return movement.clock
        return None


def uses(problem: Problem, plan: Plan) -> list[Use]:
    """The materials in the plant's order, then the products of which there is stock."""
    lots = Stock(problem).lots
    names = dict.fromkeys([*(material.name for material in problem.materials), *lots])
    if not names:
        return []
    movements: dict[str, list[Movement]] = defaultdict(list)
    for name, movement in _withdrawals(problem, plan):
        if movement.change:
            movements[name].append(movement)
    found, made = [], {product.name for product in problem.products if product.steps}
    for name in names:
        (_, stock), *receipts = lots[name]
        own = [Movement(clock, quantity) for clock, quantity in receipts] + movements[name]
        own.sort(key=lambda movement: (round(movement.clock, 5), movement.change < 0))
        found.append(Use(name, stock, own, name in made))
        queued = (delivery.order for delivery in plan.orders if delivery.queued_at == name)
        found[-1].waiting = list(dict.fromkeys([*_waiting(problem, found[-1]), *queued]))
    return found


def _withdrawals(problem: Problem, plan: Plan) -> Iterator[tuple[str, Movement]]:
    hours = problem.hours
    for name, units in plan.from_stock.items():
        yield name, Movement(0.0, -units, name)
    instance = instance_of(problem)
    for sale in (sale for sale in instance.sales if sale.order):
        clock = instance.axis.clock(sale.stocked_at)
        yield sale.product.name, Movement(clock, -sale.from_stock, sale.name)
    shop, names = instance.shop, {take.queue: name for name, take in instance.materials.items()}
    netted: dict[int, dict[str, float]] = defaultdict(dict)
    for op, task in zip(shop.ops, instance.tasks, strict=True):
        if op.stock:
            netted[op.parent][task.product] = op.stock
    for v, o in matched(instance, plan.operations) if problem.bill else ():
        takes = shop.takes[shop.ops[v].takes : shop.ops[v].takes_end]
        taken = {names[take.queue]: take.per * o.quantity for take in takes} | netted[v]
        for name, quantity in taken.items():
            yield name, Movement(hours.clock_of(o)[1], -quantity, o.order or o.made_for, o)


def _waiting(problem: Problem, use: Use) -> Iterator[str]:
    """The jobs with a step that starts as soon as it can after a receipt that it needs."""
    receipts = iter(movement for movement in use.movements if movement.change > 0)
    left, needed = use.stock, None
    for movement in (movement for movement in use.movements if movement.change < 0):
        left += movement.change
        while left < -TOLERANCE and (needed := next(receipts, None)):
            left += needed.change
        if needed and needed.clock > problem.hours.now and (o := movement.operation):
            hours = hours_of(problem, o)
            if hours.worked(movement.clock) - hours.worked(needed.clock) <= TOLERANCE:
                yield movement.job
