"""When can I promise this? The earliest finish of one more order that makes no firm order later."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.plant.checker import verified
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.plan import Delivery, Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.replanning.hurrying import DEFAULT_TIME_LIMIT, Hurrying, is_small
from xl_ipmps.replanning.standing import Standing, solve
from xl_ipmps.report.theme import amount
from xl_ipmps.report.wording import counted, day_text
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.construction import carried_over

_MOST_UNITS = 10**9
_MOST_NAMED = 10


class Displaced(NamedTuple):
    """An order that finishes `later` by clock minutes, or a quote or Demand with `units_lost`."""

    order: str | None
    product: str
    later: float
    units_lost: int


@dataclass(frozen=True)
class Promise:
    """The earliest `finish` that was found, in the plan's minutes, and the `plan` that keeps it.

    `cost` is the profit that other work loses, and `profit_change` what is gained in spite of it.
    A product with no route of its own takes that of the order `route_of`.
    """

    product: str
    quantity: int
    finish: float
    finishes_at: datetime | None
    displaced: tuple[Displaced, ...]
    cost: float
    profit_change: float
    plan: Plan
    route_of: str | None = None

    def __repr__(self) -> str:
        return f"<Promise: {self.sentences()[0]}>"

    def sentences(self) -> list[str]:
        """The answer in words, a line each."""
        at = self.finishes_at
        when = f"{day_text(at)} {at.year} {at:%H:%M}" if at else f"minute {self.finish:,.10g}"
        lines = [f"{self.quantity:,} of {self.product} can be finished by {when}."]
        if self.route_of:
            lines.append(f"It takes the steps of {self.route_of}, and its times per unit.")
        if not self.displaced:
            lines.append("It displaces nothing.")
        else:
            lines.append("No firm order becomes late, or more late, but it displaces:")
            lines += [f"  {_told(each)}" for each in self.displaced[:_MOST_NAMED]]
            lines += [f"  and {len(self.displaced) - _MOST_NAMED:,} more"] * (
                len(self.displaced) > _MOST_NAMED
            )
        if self.plan.priced:
            lines.append(
                f"Other work loses {amount(self.cost)}, and with this order profit changes by "
                f"{'+' * (self.profit_change > 0)}{amount(self.profit_change)}."
            )
        return lines

    def to_dict(self) -> dict[str, Any]:
        """As it is written to JSON."""
        return {
            "product": self.product,
            "quantity": self.quantity,
            "finish": self.finish,
            "finishes_at": self.finishes_at and self.finishes_at.isoformat(timespec="seconds"),
            "route_of": self.route_of,
            "displaced": [each._asdict() for each in self.displaced],
            "cost": self.cost,
            "profit_change": self.profit_change,
        }


def promise(
    standing: Standing,
    product: str,
    quantity: float,
    *,
    time_limit: float | None = None,
    **options: Any,
) -> Promise:
    """A firm order may finish later than now only as far as its Due. Other work may give way.

    "Now" is the last plan, or with none a short solve. Raises NoPlanError if the order cannot fit.
    `options` are the engine's.
    """
    seconds = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    settings = replace(standing.problem.settings, stability=0.0, start_late=None)
    problem = replace(standing.problem, settings=settings)
    order = _order(problem, product, quantity)
    present = _carried(problem, standing.start) if standing.start else None
    first = seconds / 2 if is_small(problem) or time_limit else 0.0
    present = present or solve(replace(standing, problem=problem), time_limit=first, **options)
    asked = replace(problem, orders=(*problem.orders, order))
    return _promise(asked, present, Hurrying(asked, present).earliest(time_limit, options))


def _order(problem: Problem, product: str, quantity: float) -> Order:
    names = Names("product", "Products", problem.product)
    faults = []
    if (name := names.find(product)) is None:
        faults.append(Finding(f'There is no product "{product}".', names.remedy(product)))
    if isinstance(quantity, bool) or not (1 <= quantity <= _MOST_UNITS and quantity % 1 == 0):
        remedy = f"Enter a whole number from 1 to {_MOST_UNITS:,}."
        faults.append(Finding(f"The quantity is {quantity}.", remedy))
    if faults or name is None:
        raise InputError(faults)
    title = "NEW"
    while title in problem.order:
        title += "'"
    if model := _model(problem, name):
        return Order(title, name, int(quantity), price=model.price, steps=model.steps)
    if not problem.product[name].steps:
        raise InputError([Finding(f"{name} has no route.", "Add its steps to Routing.")])
    return Order(title, name, int(quantity))


def _model(problem: Problem, product: str) -> Order | None:
    """Where only orders have routes, that with the most steps: others may list only open ones."""
    own = [order for order in reversed(problem.orders) if order.product == product]
    is_routed = problem.product[product].steps
    return None if is_routed else max(own, key=lambda order: len(order.steps), default=None)


def _carried(problem: Problem, operations: Iterable[Operation]) -> Plan | None:
    """The plan that has these sequences, if it breaks no limit."""
    instance = instance_of(problem)
    plan, score = plan_of(instance, carried_over(instance, operations))
    return None if score.fault else plan


def _clock(problem: Problem, delivery: Delivery) -> float:
    if problem.calendar and delivery.finishes_at:
        return problem.calendar.clock(delivery.finishes_at)
    return delivery.finish or 0.0


def _promise(asked: Problem, present: Plan, solution: Solution) -> Promise:
    instance = instance_of(asked)
    plan = plan_of(instance, solution)[0]
    order, delivery = asked.orders[-1], plan.orders[-1]
    number = instance.line[order.name, order.product]
    line, item = instance.shop.lines[number], asked.product[order.product]
    gain = max((job.gain for job in instance.shop.jobs[line.jobs : line.jobs_end]), default=0.0)
    stocked = delivery.from_stock * (instance.sales[number].price - item.material_cost)
    model = _model(replace(asked, orders=asked.orders[:-1]), order.product)
    change = round(plan.profit - present.profit, 6) + 0.0
    return Promise(
        product=order.product,
        quantity=order.quantity,
        finish=delivery.finish or 0.0,
        finishes_at=delivery.finishes_at,
        displaced=tuple(sorted(_displaced(asked, present, plan), key=lambda d: (-d[3], -d[2]))),
        cost=max(0.0, round(gain * line.most + stocked - change, 6)),
        profit_change=change,
        plan=verified(asked, plan),
        route_of=model.name if model else None,
    )


def _displaced(asked: Problem, present: Plan, plan: Plan) -> Iterator[Displaced]:
    for was, now in zip(present.orders, plan.orders, strict=False):
        if was.taken and not now.taken:
            yield Displaced(was.order, was.product, 0.0, was.quantity)
        elif was.taken and (later := round(_clock(asked, now) - _clock(asked, was), 2)) > 0.02:
            yield Displaced(was.order, was.product, later, 0)
    before, after = _for_demand(present), _for_demand(plan)
    for name, units in before.items():
        if units > after[name]:
            yield Displaced(None, name, 0.0, units - after[name])


def _for_demand(plan: Plan) -> dict[str, int]:
    units = {name: made + plan.from_stock.get(name, 0) for name, made in plan.quantities.items()}
    for delivery in plan.orders:
        units[delivery.product] -= (delivery.quantity - delivery.from_stock) * delivery.taken
    return units


def _told(each: Displaced) -> str:
    if each.units_lost:
        what = f"{counted(each.units_lost, 'unit')} of {each.product}"
        return f"the quote {each.order}, for {what}" if each.order else f"{what} for Demand"
    by = f"{each.later / 60:,.1f} hours" if each.later >= 120 else f"{each.later:,.3g} minutes"
    return f"{each.order}, by {by}"
