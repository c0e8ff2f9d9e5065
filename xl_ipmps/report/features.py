"""Which optional features a plant uses. Sheets have columns only for those."""

from __future__ import annotations

from typing import NamedTuple, cast

from xl_ipmps.plant.calendar import DAY
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.features import Feature, features_of


class Features(NamedTuple):
    """These follow from the plant and not from the plan, so columns stay put between solves."""

    setups: bool
    twins: bool
    batches: bool
    buying: bool
    orders: bool
    dues: bool
    routes: bool
    scrap: bool
    stock: bool
    sub_assemblies: bool
    crews: bool
    progress: bool
    demand: bool
    overlap: bool

    @classmethod
    def of(cls, problem: Problem) -> Features:
        """What `problem` uses."""
        if cls not in problem.derived:
            used, ways = features_of(problem), problem.alternatives
            stocked = {m.name for m in problem.materials} | {r.material for r in problem.receipts}
            demand = not problem.orders or any(p.demand != 0 for p in problem.products)
            problem.derived[cls] = cls(
                setups=any(c.minutes for c in problem.changeovers) or any(w.setup for w in ways),
                twins=any(resource.count > 1 for resource in problem.resources),
                batches=any(product.batches > 1 for product in problem.products),
                buying=any(product.buy_price is not None for product in problem.products),
                orders=bool(problem.orders),
                dues=Feature.DUE_DATES in used,
                routes=Feature.ROUTES in used or any(p.route_name for p in problem.products),
                scrap=Feature.SCRAP in used,
                stock=Feature.ON_HAND in used or not stocked.isdisjoint(problem.product),
                sub_assemblies=Feature.SUB_ASSEMBLIES in used,
                crews=Feature.CREWS in used or Feature.SETTERS in used,
                progress=Feature.PROGRESS in used,
                demand=demand,
                overlap=demand or not all(product.whole_orders for product in problem.products),
            )
        return cast(Features, problem.derived[cls])


def has_dates(problem: Problem, minute: float) -> bool:
    """Whether the plant has a calendar whose dates reach as far as one of the plan's minutes."""
    hours = problem.hours
    return hours.at(hours.plant.clock(minute, ending=True) + 7 * DAY) is not None
