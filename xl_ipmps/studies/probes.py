"""The points of a sensitivity study: each is the plant with one thing looser or tighter."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise
from typing import Literal, NamedTuple

from xl_ipmps.plant.plan import Formulation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.solvers.loads import most_by_minutes
from xl_ipmps.studies.changes import each_resource, with_product
from xl_ipmps.studies.wording import round_step

Kind = Literal["transfer_batch", "capacity", "horizon", "base"]

HOUR = 60.0
SHARES = (-0.2, -0.1, -0.05, 0.05, 0.1, 0.2)
EVERY_BATCH_UP_TO = 12
BATCH_STEPS = 7


class Probe(NamedTuple):
    """`value` on the curve of product or resource `name`. A positive `slack` loosens the plant."""

    kind: Kind
    name: str
    value: float
    slack: float

    def plant(self, problem: Problem) -> Problem:
        """The plant at this point. A change of horizon adds the same minutes to every limit."""
        if not self.slack:
            return problem
        if self.kind == "transfer_batch":
            return with_product(problem, self.name, transfer_batch=int(self.value))
        if self.kind == "horizon" and problem.until is not None:
            problem = replace(problem, until=self.value)
        return each_resource(
            problem,
            lambda r: replace(r, capacity=_moved(r.capacity, self.minutes_for(r.name))),
        )

    def minutes_for(self, resource: str) -> float:
        """The minutes that `resource` gains here."""
        mine = self.kind == "horizon" or (self.kind == "capacity" and self.name == resource)
        return self.slack if mine else 0.0

    def within(self, other: Probe) -> bool:
        """Whether every plan of this point is also one of `other`."""
        if self.slack > other.slack:
            return False
        if self.slack <= 0 <= other.slack or self[:2] == other[:2]:
            return True
        narrow, wide = (self, other) if self.slack > 0 else (other, self)
        return (narrow.kind, wide.kind) == ("capacity", "horizon")


BASE = Probe("base", "", 0.0, 0.0)


def horizon_of(problem: Problem) -> float:
    """The horizon or, where some resources have no deadline, the longest Capacity of the others."""
    if problem.horizon < math.inf:
        return problem.horizon
    return max((r.capacity for r in problem.resources if r.capacity < math.inf), default=0.0)


def curves(problem: Problem, formulation: Formulation) -> list[list[Probe]]:
    """The horizon's curve, each resource's and each product's, by rising value."""
    found = [_minutes_curve("horizon", "", horizon_of(problem))]
    limited = [r for r in problem.resources if r.capacity < math.inf]
    found += [_minutes_curve("capacity", r.name, r.capacity) for r in limited]
    for product in problem.products:
        top = most_by_minutes(problem, product) if product.demand is None else product.demand
        # Only in the published model does a batch above the demand differ from the demand.
        now = min(product.transfer_batch, math.inf if formulation == "paper" else max(1, top))
        sizes = sorted({*_batch_sizes(top), int(now)})
        found.append([Probe("transfer_batch", product.name, n, now - n) for n in sizes])
    return found


def levels(curve: list[Probe]) -> Iterator[tuple[int, Probe]]:
    """Each point but the present one, with the round in which it is due.

    Round 0 moves each product whole. That may turn up a better base plan, so round 1 waits for it
    with moving singly and an hour of overtime. Round 2 has the ends of the other curves, and later
    rounds halve what lies between.
    """
    now = next(n for n, probe in enumerate(curve) if not probe.slack)
    if curve[0].kind == "transfer_batch":
        rounds = {0: 1, len(curve) - 1: 0}
    else:
        hour = next(n for n, probe in enumerate(curve) if probe.slack == HOUR)
        rounds = {0: 2, len(curve) - 1: 2, hour: 1}
    rounds[now] = -1
    for number in count(3):
        if len(rounds) == len(curve):
            break
        known = sorted(rounds)
        for low, high in pairwise(known):
            rounds.setdefault((low + high) // 2, number)
    return ((number, curve[n]) for n, number in rounds.items() if n != now)


def _moved(capacity: float, minutes: float) -> float:
    return max(0.0, round(capacity + minutes, 9)) if minutes else capacity


def _minutes_curve(kind: Kind, name: str, capacity: float) -> list[Probe]:
    steps = {0.0, HOUR, *(float(f"{capacity * share:.2g}") for share in SHARES)}
    return [Probe(kind, name, _moved(capacity, step), step) for step in sorted(steps)]


def _batch_sizes(top: int) -> set[int]:
    """1, 2, 5, round steps and `top`."""
    if top <= EVERY_BATCH_UP_TO:
        return {1, *range(1, top + 1)}
    step = int(round_step(top / BATCH_STEPS))
    return {1, 2, 5, top, *range(step, top, step)}
