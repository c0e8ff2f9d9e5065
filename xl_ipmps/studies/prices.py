"""Why a product is left out or cut, and the price at which the plan would make more of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.report.shortfalls import Shortfalls
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.studies.carry import carried
from xl_ipmps.studies.changes import with_product
from xl_ipmps.studies.effort import Effort
from xl_ipmps.studies.wording import percent

FULL = 0.85
"""From this utilisation on, a resource is blamed; below it, the timing."""
MOST_REFINEMENTS = 6


@dataclass(frozen=True)
class Cut:
    """A product whose demand is not all made.

    At `price_needed` a plan with `quantity_then` earns as much as the base plan. Without such a
    plan, the price is an estimate from throughput per minute, or None where no price helps.
    """

    product: str
    quantity: int
    reason: str
    price_needed: float | None = None
    quantity_then: int | None = None


def most_quantity(problem: Problem, product: Product) -> int:
    """The most that an empty plant could make for the product's Demand."""
    instance = instance_of(problem)
    return int(limits_of(instance).most(instance.shop.lines[instance.line[None, product.name]]))


def wanting(problem: Problem, plan: Plan) -> list[Product]:
    """The products of which one more lot could be sold, and made in an empty plant."""
    return [p for p in problem.products if plan.quantities[p.name] < most_quantity(problem, p)]


def plans_with_more(
    problem: Problem, name: str, base: Plan, prove: bool, effort: Effort
) -> list[Plan]:
    """Plans of `problem` that make more of one product than `base`, at the least cost found.

    The first is forced by a minimum. While solves are proved, the product's gain is then raised
    to break even, and any plan that beats the tie lowers that price (Dinkelbach's method).
    """
    product, made = problem.product[name], base.quantities[name]
    lots = max(1, (most_quantity(problem, product) - made) // product.lot_multiple // 4)
    stock = base.from_stock.get(name, 0)
    plans: list[Plan] = []
    for more in dict.fromkeys((lots * product.lot_multiple, product.lot_multiple)):
        if not plans:
            with suppress(NoPlanError):
                forced = with_product(problem, name, minimum=stock + made + more)
                plans.append(effort.improve(forced, base, prove))
    proved = bool(plans) and plans[0].status == "optimal"
    while proved and len(plans) <= MOST_REFINEMENTS:
        rise = _rise(name, base, plans[-1])
        if rise <= 0 or effort.spent():
            break
        cheaper = with_product(problem, name, material_cost=product.material_cost - rise)
        plan = effort.improve(cheaper, plans[-1], prove)
        found = carried(problem, plan) if plan.quantities[name] > made else None
        if found is None or _rise(name, base, found) >= rise - 1e-9:
            break
        plans.append(found)
        proved = plan.status == "optimal"
    return plans


def cuts(problem: Problem, base: Plan, others: Mapping[str, list[Plan]]) -> tuple[Cut, ...]:
    """Each product that is left out or cut. `others` come from `plans_with_more`."""
    floor = _Floor(problem, base)
    return tuple(
        _cut(floor, product, others.get(product.name, ()))
        for product in problem.products
        if (made := base.quantities[product.name]) + base.from_stock.get(product.name, 0)
        < (product.demand or 0)
        or (product.demand is None and not made)
    )


def _rise(name: str, base: Plan, plan: Plan) -> float:
    """What each unit of `name` must earn more for `plan` to tie with `base`."""
    return (base.profit - plan.profit) / (plan.quantities[name] - base.quantities[name])


class _Floor(Shortfalls):
    """What the base plan earns on each resource."""

    def utilisation(self, resource: str) -> float:
        load = self.loads[resource]
        return load.utilisation if load.available else 1.0

    def tightest(self, product: Product) -> tuple[str, float]:
        """The busiest resource that `product` cannot avoid, and its minutes per unit there."""
        minutes: dict[str, float] = defaultdict(float)
        for step in product.steps:
            way = min(step.alternatives, key=lambda way: self.utilisation(way.resource))
            for name in (way.resource, *way.also_needs):
                minutes[name] += way.time_per_unit
        resource = max(minutes, key=lambda name: (minutes[name] > 0, self.utilisation(name)))
        return resource, minutes[resource]

    def next_better(self, product: Product, resource: str, rate: float) -> tuple[float, str] | None:
        """The lowest throughput per minute above `rate` that `resource` earns, and from what."""
        rates = (
            (self.problem.product[name].gain * self.plan.quantities[name] / minutes, name)
            for name, minutes in self.users[resource].items()
            if minutes and name != product.name
        )
        return min((pair for pair in rates if pair[0] > rate + 1e-9), default=None)


def _cut(floor: _Floor, product: Product, others: Iterable[Plan]) -> Cut:
    problem, base, name = floor.problem, floor.plan, product.name
    made = base.quantities[name]
    lacking = floor.lacking(floor.line(None, name)) if product.gain > 0 else None
    material = lacking[0] if lacking else None
    if made >= most_quantity(problem, product):
        sold = made + base.from_stock.get(name, 0)
        return Cut(name, made, _why_no_more_fits(product, sold, material))
    resource, minutes = floor.tightest(product)
    rival = floor.next_better(product, resource, product.gain / minutes) if minutes else None
    reason = _why_not_chosen(floor, product, resource, minutes, rival)
    if material:
        rival, reason = None, f"{material} runs out, and what else takes it earns more overall."
    ties = [
        (max(0.0, _rise(name, base, plan)), plan.quantities[name])
        for plan in others
        if plan.quantities[name] > made
    ]
    if ties:
        rise, quantity = min(ties)
    elif rival and floor.utilisation(resource) >= FULL:
        rise, quantity = rival[0] * minutes - product.gain, None
    elif product.gain <= 0:
        rise, quantity = -product.gain, None
    else:
        return Cut(name, made, reason)
    price = round(product.material_cost + product.gain + rise, 6)
    if product.buy_price is not None and product.buy_price < price:
        reason += " Only a buy price above the price needed would change that."
    return Cut(name, made, reason, price, quantity)


def _why_no_more_fits(product: Product, made: int, material: str | None) -> str:
    if product.demand is not None and made + product.lot_multiple > product.demand:
        return f"Another lot of {product.lot_multiple:,} would exceed the demand."
    if material:
        return f"{material} runs out."
    dated = product.release or product.due is not None
    when = "between its Release and its Due date or the horizon" if dated else "inside the horizon"
    what = "No more" if made else "Not even one lot"
    return f"{what} can pass through its route {when}, even in an empty plant."


def _why_not_chosen(
    floor: _Floor, product: Product, resource: str, minutes: float, rival: tuple[float, str] | None
) -> str:
    if product.throughput <= 0:
        return "Its price does not exceed its material cost."
    if product.gain <= 0:
        return "Buying it in costs no more than its material."
    busy = percent(floor.utilisation(resource))
    if floor.utilisation(resource) < FULL or not minutes:
        return (
            f"Timing: its busiest resource, {resource}, works {busy} of the time, "
            "but more would push other work past its deadline."
        )
    if rival is None:
        return f"{resource} is {busy} busy, and the work it would displace earns more overall."
    return (
        f"{resource} is {busy} busy. It earns {product.gain / minutes:,.2f} a minute there, "
        f"against {rival[0]:,.2f} for {rival[1]}."
    )
