"""When can I promise this? The earliest finish of one more order that makes no firm order later."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.plant.checker import verified
from xl_ipmps.plant.errors import Finding, InputError, NoPlanError
from xl_ipmps.plant.last_plan import LastPlan
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.plan import Delivery, Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.timeline import WEEK
from xl_ipmps.replanning.history import moment_at
from xl_ipmps.replanning.insertion import insertions
from xl_ipmps.replanning.standing import Standing, solve
from xl_ipmps.report.theme import amount
from xl_ipmps.report.wording import counted, day_text
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.solution import Solution, solution_of
from xl_ipmps.solvers import listing
from xl_ipmps.solvers.bounds import finish_alone
from xl_ipmps.solvers.construction import carried_over
from xl_ipmps.solvers.run import Run

DEFAULT_TIME_LIMIT = 0.8
_FEW_OPS = 150
_WORK = 400
_MOST_SEARCHES = 3
_MOST_UNITS = 10**9
_MOST_NAMED = 10
_KEPT = 1000.0
"""The importance of a firm order's date, where that of the new order is 1."""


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
    first = seconds / 2 if _is_small(problem) or time_limit else 0.0
    present = present or solve(replace(standing, problem=problem), time_limit=first, **options)
    asked, limits = replace(problem, orders=(*problem.orders, order)), _limits(problem, present)
    best = _earliest(asked, limits, _inserted(asked, present, limits))
    if best and _cannot_be_bettered(asked, present, best):
        return _promise(asked, present, best)
    release = asked.hours.now
    for _ in range(_MOST_SEARCHES):
        try:
            found = _searched(_hurried(asked, limits, release), present, time_limit, options)
        except NoPlanError:
            if best is None:
                raise
            break
        kept = _earliest(asked, limits, [_carried(asked, found.operations)])
        best = _earliest(asked, limits, [best, kept])
        # A firm order is still too late, so the next search lets more of them go first.
        release = 2 * _clock(asked, found.orders[-1]) - asked.hours.now
        if kept or (best and release >= _clock(asked, best.orders[-1])):
            break
    if best is None:
        message = f"No way was found to make {order.name} without making a firm order later."
        raise NoPlanError(message, proved=False)
    return _promise(asked, present, best)


def _is_small(problem: Problem) -> bool:
    return len(instance_of(problem).shop.ops) <= _FEW_OPS


def _searched(
    hurried: Problem, present: Plan, seconds: float | None, options: Mapping[str, Any]
) -> Plan:
    """Search with the new order at the front: the search is quicker to mend than to advance.

    In a large plant, a whole solve would spend the time on its first plans and its bounds. With no
    `seconds`, it then gets a fixed effort, so that a busy computer gives the same answer.
    """
    if not _is_small(hurried) and listing.is_ready():
        listing.prepare(Run(hurried))
        run = Run(hurried, math.inf if seconds is None else seconds, hurried.settings.seed or 0)
        start = carried_over(run.instance, present.operations)
        listing.improve(run, [start], _WORK if seconds is None else None, workers=2)
        if run.best:
            return run.best
    standing = Standing(hurried, LastPlan(present.operations))
    return solve(standing, time_limit=DEFAULT_TIME_LIMIT if seconds is None else seconds, **options)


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
    title = f"the new order for {int(quantity):,} of {name}"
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
    return _timed(problem, carried_over(instance_of(problem), operations))


def _timed(problem: Problem, solution: Solution) -> Plan | None:
    """Only the plan that is promised goes to the checker."""
    plan, score = plan_of(instance_of(problem), solution)
    return None if score.fault else plan


def _clock(problem: Problem, delivery: Delivery) -> float:
    if problem.calendar and delivery.finishes_at:
        return problem.calendar.clock(delivery.finishes_at)
    return delivery.finish or 0.0


def _limits(problem: Problem, present: Plan) -> dict[str, float]:
    """The clock minute that each firm order must not pass: its finish, or its Due if later."""
    fixed = {row.order for row in problem.progress if row.done or row.resource}
    fixed |= {pin.order for pin in problem.pins}
    limits = {}
    for order, delivery in zip(problem.orders, present.orders, strict=True):
        if order.firm or order.name in fixed:
            due = -math.inf if order.due is None else problem.hours.clock(order.due, ending=True)
            limits[order.name] = due + delivery.late if delivery.late else due
            if order.due is None:
                limits[order.name] = _clock(problem, delivery) + bool(problem.calendar) / 120
    return limits


def _inserted(asked: Problem, present: Plan, limits: Mapping[str, float]) -> Iterator[Plan | None]:
    """Quotes stay on time too, and Demand within its own limits."""
    instance = instance_of(asked)
    finishes = []
    for line, sale in zip(instance.shop.lines, instance.sales, strict=True):
        limit = limits.get(sale.name) if sale.order else None
        finishes.append(line.due if limit is None else instance.axis.of_clock(limit))
    end = max((asked.hours.clock_of(o)[2] for o in present.operations), default=0.0)
    until = instance.axis.of_clock(max([end, *limits.values()]) + 52 * WEEK)
    line_number = instance.line[asked.orders[-1].name, asked.orders[-1].product]
    others = solution_of(instance, present.operations)
    sizes = [
        max(size, job.least) for size, job in zip(others.sizes, instance.shop.jobs, strict=True)
    ]
    for solution in insertions(
        instance, replace(others, sizes=sizes), line_number, finishes, until
    ):
        yield _timed(asked, solution)


def _cannot_be_bettered(asked: Problem, present: Plan, plan: Plan) -> bool:
    """Whether the order finishes as soon as it would alone, and costs other work nothing."""
    instance, order = instance_of(asked), asked.orders[-1]
    alone = finish_alone(instance, instance.line[order.name, order.product])
    is_soonest = (plan.orders[-1].finish or 0.0) <= instance.axis.minute(alone) + 1e-6
    return is_soonest and plan.late_cost <= present.late_cost


def _hurried(asked: Problem, limits: Mapping[str, float], release: float) -> Problem:
    """The plant in which the least lateness is the answer: the new order is due at once."""

    def due(order: Order, clock: float, importance: float) -> Order:
        # At midnight exactly, a Due would be the end of that day.
        moment = moment_at(asked, clock + 1e-7 * bool(asked.calendar))
        return replace(order, due=moment, firm=True, late_cost=None, importance=importance)

    *others, new = asked.orders
    new = replace(new, release=moment_at(asked, release))
    kept = (due(o, limits[o.name], _KEPT) if o.name in limits else o for o in others)
    return replace(asked, orders=(*kept, due(new, asked.hours.now, 1.0)))


def _earliest(
    asked: Problem, limits: Mapping[str, float], plans: Iterable[Plan | None]
) -> Plan | None:
    """Of the plans that keep the limits. Of equals the first, which disturbs the least."""

    def keeps(plan: Plan) -> bool:
        firm = (delivery for delivery in plan.orders if delivery.order in limits)
        rounding = 1 / 100 if asked.calendar else 1e-6
        now = asked.hours.plant.clock(asked.hours.plant.worked(asked.hours.now))
        return all(_clock(asked, d) <= max(limits[d.order], now) + rounding for d in firm)

    kept = (plan for plan in plans if plan and keeps(plan))
    return min(kept, key=lambda p: (round(_clock(asked, p.orders[-1]), 2), -p.profit), default=None)


def _promise(asked: Problem, present: Plan, plan: Plan) -> Promise:
    order, delivery = asked.orders[-1], plan.orders[-1]
    instance = instance_of(asked)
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
