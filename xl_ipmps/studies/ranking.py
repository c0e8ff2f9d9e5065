"""The Theory of Constraints' rule: make first what earns most per minute of the bottleneck."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.instance import Instance, instance_of
from xl_ipmps.scheduling.linear import least_minutes
from xl_ipmps.scheduling.records import SLACK, Line, Op
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.loads import available_minutes, held, most_in_minutes, supply_of


@dataclass(frozen=True)
class Rank:
    """What one unit of a product's Demand, or of a quote, adds to profit.

    It takes `minutes` of the bottleneck, or so many units where that is a material. The rule
    makes `quantity`.
    """

    product: str
    throughput: float
    minutes: float
    quantity: int = 0

    @property
    def per_minute(self) -> float | None:
        """None for a product that does not need the bottleneck."""
        return self.throughput / self.minutes if self.minutes else None


@dataclass(frozen=True)
class Ranking:
    """The best product first. `load` is what full demand asks of the bottleneck, as a share.

    `quantities` come from filling minutes and materials in that order, and promise `profit`.
    The bottleneck is counted by the `unit`.
    """

    bottleneck: str
    load: float
    ranks: tuple[Rank, ...]
    quantities: Mapping[str, int]
    profit: float
    unit: str = "minute"


class _Limit(NamedTuple):
    name: str
    unit: str = "minute"


@dataclass
class _Use:
    """What a line takes of one limit."""

    per_unit: float = 0.0
    setup: float = 0.0

    def of(self, quantity: int) -> float:
        return self.setup + self.per_unit * quantity if quantity else 0.0


@dataclass
class _Claim:
    """A line on its first route: what full demand `wants`, and what the rule has `made`."""

    line: Line
    product: str
    name: str
    gain: float
    wants: int
    made: int
    uses: dict[_Limit, _Use] = field(default_factory=lambda: defaultdict(_Use))


def ranking(problem: Problem) -> Ranking:
    """The bottleneck is the resource or material that full demand overloads most."""
    instance = instance_of(problem)
    room = {_Limit(name): available_minutes(problem, name) for name in problem.resource}
    room |= {_Limit(name, "unit"): supply_of(instance, name) for name in instance.materials}
    claims = _claims(instance)
    asked = _book(instance, claims, room)
    usable = [limit for limit in room if room[limit]]
    tightest = max(usable or room, key=lambda k: _load(asked[k], room[k]), default=_Limit(""))

    def worth(claim: _Claim) -> tuple[bool, float, float]:
        each = claim.uses[tightest].per_unit
        return claim.gain <= 0, -((each and claim.gain / each) or math.inf), -claim.gain

    claims.sort(key=worth)
    _fill(claims, room)
    ranks = [
        Rank(c.name, c.gain, c.uses[tightest].per_unit, c.made)
        for c in claims
        if c.name == c.product or not c.line.least  # firm orders are no choice
    ]
    quantities = dict.fromkeys(problem.product, 0)
    for claim in claims:
        quantities[claim.product] += claim.made
    profit = round(math.fsum([instance.base, *(c.gain * c.made for c in claims)]), 9) + 0.0
    load = asked[tightest] / room[tightest] if usable else 0.0
    return Ranking(tightest.name, load, tuple(ranks), quantities, profit, tightest.unit)


def _load(asked: float, room: float) -> tuple[float, float]:
    """Among resources with no limit, the one with the most work is the most loaded."""
    return asked / room if room else math.inf, asked if room == math.inf else 0.0


def _claims(instance: Instance) -> list[_Claim]:
    claims = []
    for line, sale in zip(instance.shop.lines, instance.sales, strict=True):
        if line.jobs < line.jobs_end:
            item, gain = sale.product, instance.shop.jobs[line.jobs].gain
            wants = most_in_minutes(instance, line)
            if sale.order is None and item.demand is not None:
                wants = item.demand - sale.from_stock
            name = f"{sale.name} ({item.name})" if sale.order else item.name
            least = int(line.least)
            claims.append(
                _Claim(line, item.name, name, gain, int(wants) if gain > 0 else least, least)
            )
    return claims


def _book(
    instance: Instance, claims: list[_Claim], room: Mapping[_Limit, float]
) -> dict[_Limit, float]:
    """Fill in what each line uses, and return what all demand asks.

    The rule knows no alternatives, so such a step goes to the one that it leaves least loaded.
    """
    shop, limits, places = instance.shop, limits_of(instance), instance.machines.places
    materials = {take.queue: _Limit(name, "unit") for name, take in instance.materials.items()}
    asked: dict[_Limit, float] = defaultdict(float)
    steps = [(c, op) for c in claims for op in limits.sized(c.line.jobs, c.wants or 1).values()]

    def use(claim: _Claim, op: Op, m: int) -> _Use:
        once, each = least_minutes(shop.modes[m])
        return _Use(each * (op.left / (claim.wants or 1)), once + limits.least_setup(op, m))

    for claim, op in sorted(steps, key=lambda pair: len(limits.alike(pair[1]))):
        loads = []
        for m in limits.alike(op):
            limit = _Limit(places[m].resource)
            after = asked[limit] + use(claim, op, m).of(claim.wants)
            loads.append((_load(after, room[limit]), limit, m))
        own = use(claim, op, chosen := min(loads)[2])
        taken = [
            (_Limit(name), _Use(0.0, own.setup) if setup_only else own)
            for name, setup_only in held(instance, chosen)
        ]
        for take in shop.takes[op.takes : op.takes_end]:
            taken.append((materials[take.queue], _Use(take.per * op.left / (claim.wants or 1))))
        for limit, more in taken:
            asked[limit] += more.of(claim.wants)
            claim.uses[limit].per_unit += more.per_unit
            claim.uses[limit].setup += more.setup
    return asked


def _fill(claims: list[_Claim], room: Mapping[_Limit, float]) -> None:
    """What must be made first; then as much of each line in turn as every limit still holds."""
    free = {
        limit: most + SLACK - sum(c.uses[limit].of(c.made) for c in claims if limit in c.uses)
        for limit, most in room.items()
    }
    for claim in claims:
        least, most = claim.made, claim.wants
        uses = {limit: use for limit, use in claim.uses.items() if use != _Use()}
        for limit, use in uses.items():
            left = free[limit] + use.of(least) - use.setup
            if left < use.per_unit * most:
                most = int(left / use.per_unit) if left > 0 else 0
        claim.made = max(least, most - most % int(claim.line.lot))
        for limit, use in uses.items():
            free[limit] -= use.of(claim.made) - use.of(least)
