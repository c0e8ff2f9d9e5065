"""What is known of every point of a sensitivity study.

A plan counts at every point where it fits, and a bound at every tighter point. So the curves are
monotone whether or not their points are proved, and many points need no solve.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from xl_ipmps.plant.checker import check
from xl_ipmps.plant.errors import IpmpsError, NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.features import features_of
from xl_ipmps.scheduling.records import SLACK
from xl_ipmps.studies.carry import carried, with_bound
from xl_ipmps.studies.probes import BASE, Probe
from xl_ipmps.studies.wording import status_of


@dataclass(frozen=True)
class Point:
    """A point of a curve, with its plan, checked against the plant at that point.

    A point that was not `solved` has the plan of another.
    """

    value: float
    plan: Plan | None
    status: str
    solved: bool

    @property
    def profit(self) -> float | None:
        """None where there is no plan."""
        return None if self.plan is None else self.plan.profit


class _Needs:
    """What a plan asks of capacities and transfer batches, where those are all the limits."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._extra = {r.name: -r.capacity for r in problem.resources}
        self._largest: dict[str, float] = defaultdict(lambda: math.inf)
        for o in plan.operations:
            extra = o.end - problem.resource[o.resource].capacity - SLACK
            self._extra[o.resource] = max(self._extra[o.resource], extra)
            if o.transfer_batch < o.quantity:
                self._largest[o.product] = min(self._largest[o.product], o.transfer_batch)
        self._most_extra = max(self._extra.values(), default=-math.inf)
        self._late = {name for name, extra in self._extra.items() if extra > 0}
        self._finer = {n for n, b in self._largest.items() if b < problem.product[n].transfer_batch}

    def met_at(self, probe: Probe) -> bool:
        if probe.kind == "transfer_batch":
            fits = probe.value <= self._largest[probe.name]
            return fits and not self._late and self._finer <= {probe.name}
        if self._finer:
            return False
        if probe.kind == "capacity":
            return self._extra[probe.name] <= probe.slack and self._late <= {probe.name}
        return self._most_extra <= probe.slack


class Cache:
    """The best plan and the lowest bound of each probe. `solved` are those with a solve."""

    def __init__(self, problem: Problem, probes: Iterable[Probe], base: Plan) -> None:
        self.problem = problem
        self._is_core = not features_of(problem)
        self.solved: set[Probe] = set()
        self._bounds = dict.fromkeys((BASE, *probes), math.inf)
        self._best: dict[Probe, Plan] = {}
        self._errors: dict[Probe, IpmpsError] = {}
        self.record(BASE, base)

    @property
    def base(self) -> Plan:
        """The best plan that fits the unchanged plant."""
        return self._best[BASE]

    def plan(self, probe: Probe) -> Plan | None:
        """The best plan that fits `probe`, with the times of the plant that it was made for."""
        return self._best.get(probe)

    def profit(self, probe: Probe) -> float:
        """The best plan's profit, or minus infinity."""
        return self._best[probe].profit if probe in self._best else -math.inf

    def proved(self, probe: Probe) -> bool:
        """Whether no solve could find more, or any plan."""
        return self._bounds[probe] <= self.profit(probe)

    def record(self, source: Probe, outcome: Plan | IpmpsError) -> None:
        """Take in what a solve of `source` found."""
        self.solved.add(source)
        if isinstance(outcome, Plan):
            self.offer(source, outcome)
            self._tighten(source, outcome.bound)
        else:
            self._errors[source] = outcome
            if isinstance(outcome, NoPlanError) and outcome.proved:
                self._tighten(source, -math.inf)

    def offer(self, source: Probe, plan: Plan) -> None:
        """Take in a plan of `source`'s plant whose bound says nothing about it."""
        # In the published model even a product that is not made needs time.
        corrected = plan.formulation != "paper"
        fits: Callable[[Probe], bool] = source.within
        if corrected and self._is_core:
            fits = _Needs(self.problem, plan).met_at
        elif corrected and not source.within(BASE) and plan.profit > self.profit(BASE):
            self.offer(BASE, carried(self.problem, plan) or self.base)
        for probe in self._bounds:
            if plan.profit > self.profit(probe) and fits(probe):
                self._best[probe] = plan

    def point(self, probe: Probe) -> Point:
        """What to show for `probe`."""
        bound, solved = self._bounds[probe], probe in self.solved
        if probe not in self._best:
            status = "infeasible" if self.proved(probe) else status_of(self._errors.get(probe))
            return Point(probe.value, None, status, solved)
        plant, plan = probe.plant(self.problem), with_bound(self._best[probe], bound)
        # Most plans hold as they are, and can then share their operations.
        found = carried(plant, plan, bound) if check(plant, plan) else plan
        return Point(probe.value, found, found.status if found else "no plan", solved)

    def _tighten(self, source: Probe, bound: float) -> None:
        for probe, known in self._bounds.items():
            if bound < known and probe.within(source):
                self._bounds[probe] = bound
