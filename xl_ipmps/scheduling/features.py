"""What a plant uses beyond the core. Each solver, bound, cut and study lists what it supports.

The core is Demand with limits, lots, dates and Buy price; routes that branch and join; transfer
batches; set-ups and changeovers; alternatives, Count and Batches; and one calendar for all.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from enum import StrEnum

from xl_ipmps.plant.problem import FORBIDDEN, Problem
from xl_ipmps.scheduling.machines import Axis


class Feature(StrEnum):
    """The values are the planner's words, for messages. A new one goes last."""

    ORDERS = "orders"
    DUE_DATES = "due dates on orders"
    ROUTES = "several routes for a product"
    FORBIDDEN = "forbidden changeovers"
    INSTANT_STEPS = "steps that hold no machine"
    HORIZON = "a Horizon"
    BUDGETS = "capacities as budgets"
    NO_DEADLINE = "resources with no Capacity or Horizon"
    CLOCK_TIME = "times that run by the clock across closed hours"
    MOVE_TIME = "Move time"
    EFFICIENCY = "Efficiency"
    SCRAP = "Scrap"
    LOADS = "Time per load"
    ON_HAND = "stock On hand"
    MATERIALS = "a bill of materials"
    RECEIPTS = "receipts"
    SUB_ASSEMBLIES = "sub-assemblies"
    CREWS = "Also needs"
    SETTERS = "Set-up needs"
    SHARED_CREWS = "crews or tools with a Count above 1"
    NOW = "Now"
    PROGRESS = "Progress"
    PINS = "Pins"


def _finite(problem: Problem) -> list[bool]:
    return [resource.capacity < math.inf for resource in problem.resources]


def _has_scrap(problem: Problem) -> bool:
    routes = [route.steps for product in problem.products for route in product.routes]
    return any(s.scrap for steps in (*routes, *(o.steps for o in problem.orders)) for s in steps)


_USES: dict[Feature, Callable[[Problem], object]] = {
    Feature.ORDERS: lambda p: p.orders or not all(product.steps for product in p.products),
    Feature.DUE_DATES: lambda p: any(order.due is not None for order in p.orders),
    Feature.ROUTES: lambda p: any(product.other_routes for product in p.products),
    Feature.FORBIDDEN: lambda p: any(row.minutes == FORBIDDEN for row in p.changeovers),
    Feature.INSTANT_STEPS: lambda p: not all(way.holds_machine for way in p.alternatives),
    Feature.HORIZON: lambda p: p.until is not None,
    Feature.BUDGETS: lambda p: p.until is not None and any(_finite(p)),
    Feature.NO_DEADLINE: lambda p: p.until is None and not all(_finite(p)),
    Feature.CLOCK_TIME: lambda p: Axis(p).by_clock or p.hours.plant.last < math.inf,
    Feature.MOVE_TIME: lambda p: any(way.move_time for way in p.alternatives),
    Feature.EFFICIENCY: lambda p: any(resource.efficiency != 1 for resource in p.resources),
    Feature.SCRAP: _has_scrap,
    Feature.LOADS: lambda p: any(way.time_per_load or way.load_size for way in p.alternatives),
    Feature.ON_HAND: lambda p: any(product.on_hand for product in p.products),
    Feature.MATERIALS: lambda p: p.bill,
    Feature.RECEIPTS: lambda p: p.receipts,
    Feature.SUB_ASSEMBLIES: lambda p: any(
        row.component in p.product and p.product[row.component].steps for row in p.bill
    ),
    Feature.CREWS: lambda p: any(way.also_needs for way in p.alternatives),
    Feature.SETTERS: lambda p: any(way.setup_needs for way in p.alternatives),
    Feature.SHARED_CREWS: lambda p: any(
        p.resource[name].count > 1 for w in p.alternatives for name in w.also_needs + w.setup_needs
    ),
    Feature.NOW: lambda p: p.now is not None,
    Feature.PROGRESS: lambda p: p.progress,
    Feature.PINS: lambda p: p.pins,
}


def up_to(last: Feature) -> frozenset[Feature]:
    """Every feature as far as `last`. One that is added after it is thus not assumed."""
    features = list(Feature)
    return frozenset(features[: features.index(last) + 1])


def features_of(problem: Problem) -> frozenset[Feature]:
    """All that `problem` uses."""
    return frozenset(feature for feature in Feature if _USES[feature](problem))


def unsupported(problem: Problem, supported: Iterable[Feature]) -> list[Feature]:
    """What `problem` uses and `supported` does not list."""
    listed = set(supported)
    return [feature for feature in Feature if feature not in listed and _USES[feature](problem)]
