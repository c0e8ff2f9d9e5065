"""The conventional model: minutes and materials are the only limits, and sequence is ignored."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.scheduling.features import Feature, up_to
from xl_ipmps.scheduling.instance import Instance, instance_of
from xl_ipmps.scheduling.linear import least_minutes
from xl_ipmps.scheduling.records import NO_MACHINE, NONE, SLACK, Line, Op
from xl_ipmps.scheduling.timing import minutes_for
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.linear.program import Program, Terms, times

SUPPORTS = up_to(Feature.PINS)
"""Every rule that it does not know is only left out, so its optimum is a bound on any plant."""


class _Units(NamedTuple):
    """No more units than an op has left, which are at most `most`. If `exact`, 0 or `most`."""

    terms: Terms
    most: float
    exact: bool = False


class Loads:
    """A program over each line's `lots` and the `sizes` of its jobs. Every plan is a solution.

    Batches that are alike count as one. A step's units may be shared among its alternatives, and
    each one that is used costs its shortest set-up once. There is one of `rows` for the `minutes`
    of each resource that has a limit, and `work` has them by op and resource. `most` limits each
    line further.
    """

    def __init__(self, instance: Instance, most: Sequence[float] | None = None) -> None:
        self.instance, self._shop, self._limits = instance, instance.shop, limits_of(instance)
        self.program = Program(instance.base)
        self.available = {
            name: available_minutes(instance.problem, name) for name in instance.machines.queues
        }
        self._counted = {n for n, m in self.available.items() if m < math.inf}
        self.lots: list[int] = []
        self.sizes: dict[int, tuple[int, float]] = {}
        """By job, a column and the units that each 1 in it stands for."""
        self.switches: list[int] = []
        self.minutes: dict[str, Terms] = defaultdict(list)
        self.work: dict[int, dict[str, Terms]] = defaultdict(dict)
        self._taken: dict[int, Terms] = defaultdict(list)
        self._switched: dict[tuple[tuple[int, float], ...], int] = {}
        for number, line in enumerate(self._shop.lines):
            self._add_line(line, most_in_minutes(instance, line) if most is None else most[number])
        self.rows = {
            name: self.program.row(terms, most=self.available[name])
            for name, terms in self.minutes.items()
            if self.available[name] < math.inf
        }
        for name, take in instance.materials.items():
            self.program.row(self._taken[take.queue], most=supply_of(instance, name) + SLACK)

    def _add_line(self, line: Line, most: float) -> None:
        shop, program = self._shop, self.program
        jobs = [j for j in range(line.jobs, line.jobs_end) if self._limits.first_like(j) == j]
        if all(shop.jobs[j].gain <= 0 for j in jobs):
            most = min(most, line.least)
        # A minimum above `most` leaves the limits crossed, which HiGHS reports as infeasible.
        lots = program.column(line.least // line.lot, most // line.lot, whole=True)
        self.lots.append(lots)
        exact = line.lot == line.most and self._limits.batches(line) == 1
        exact = exact and self.instance.complete
        if len(jobs) == 1:
            self.sizes[jobs[0]] = lots, line.lot
        elif jobs:
            unit = line.lot if exact else 1.0
            self.sizes |= {j: (program.column(0, most // unit, whole=True), unit) for j in jobs}
            program.row([(lots, -line.lot), *map(self.sizes.__getitem__, jobs)], least=0, most=0)
            for batch, least in {shop.jobs[j].batch: shop.jobs[j].least for j in jobs}.items():
                if least:
                    own = (self.sizes[j] for j in jobs if shop.jobs[j].batch == batch)
                    program.row(own, least=least)
        for j in jobs:
            column, unit = self.sizes[j]
            program.gains[column] = shop.jobs[j].gain * unit
            for v, units in self._units(j, line.lot if exact else most, exact).items():
                self._add_op(v, units)

    def _units(self, j: int, most: float, exact: bool) -> dict[int, _Units]:
        """An incomplete instance may lack a sub-assembly's routes: those count as none."""
        column, unit = self.sizes[j]
        ops = self._limits.sized(j, most)
        if exact:
            return {v: _Units([(column, op.left)], op.left, True) for v, op in ops.items()}
        found = {NONE: _Units([(column, unit)], most)}
        for v, op in reversed(ops.items()):
            if op.parent == NONE or self.instance.complete:
                terms = times(op.per, found[op.parent].terms)
                if op.stock or op.done:
                    left = self.program.column(0, op.left)
                    self.program.row([*terms, (left, -1)], most=op.stock + op.done)
                    terms = [(left, 1.0)]
                found[v] = _Units(terms, op.left)
        return {v: found[v] for v in ops if v in found}

    def _add_op(self, v: int, units: _Units) -> None:
        shop, op = self._shop, self._shop.ops[v]
        for take in shop.takes[op.takes : op.takes_end]:
            self._taken[take.queue] += times(take.per, units.terms)
        if not self._counted:
            return
        places = self.instance.machines.places
        modes = list({places[m].resource: m for m in self._limits.alike(op)}.values())
        if not all(any(n in self._counted for n, _ in held(self.instance, m)) for m in modes):
            return
        shares = [units.terms]
        if len(modes) > 1:
            shares = [[(self.program.column(0, units.most), 1.0)] for _ in modes]
            total = [term for share in shares for term in share]
            self.program.row(total + times(-1, units.terms), least=0, most=0)
        for m, share in zip(modes, shares, strict=True):
            setup, run = self._minutes(op, m, units._replace(terms=share))
            self.work[v][places[m].resource] = setup + run
            for name, setup_only in held(self.instance, m):
                self.minutes[name] += setup if setup_only else setup + run

    def _minutes(self, op: Op, m: int, units: _Units) -> tuple[Terms, Terms]:
        """Those of the set-up, and those of the run."""
        mode, setup = self._shop.modes[m], self._limits.least_setup(op, m)
        if units.exact:
            run = minutes_for(mode, units.most, units.most)
            return times(setup / units.most, units.terms), times(run / units.most, units.terms)
        once, each = least_minutes(mode)
        used = [(self._switch(units), 1.0)] if setup or once else []
        return times(setup, used), times(each, units.terms) + (times(once, used) if once else [])

    def _switch(self, units: _Units) -> int:
        """A binary that is 1 wherever `units` is positive."""
        if (key := tuple(units.terms)) not in self._switched:
            self._switched[key] = switch = self.program.column(0, 1, whole=True)
            self.switches.append(switch)
            self.program.row([*units.terms, (switch, -units.most)], most=0)
        return self._switched[key]


def held(instance: Instance, m: int) -> Iterator[tuple[str, bool]]:
    """The resources that mode `m` holds one of, each with whether only for the set-up."""
    mode, names = instance.shop.modes[m], instance.machines.names
    if mode.queue != NO_MACHINE:
        yield names[mode.queue].resource, False
    for need in instance.shop.needs[mode.needs : mode.needs_end]:
        yield names[need.first].resource, bool(need.setup_only)


def available_minutes(problem: Problem, resource: str) -> float:
    """The minutes that all of a resource's machines can work together. They may be infinite."""
    listed = len(instance_of(problem).machines.queues[resource])
    minutes = [problem.hours.available(resource, unit + 1) for unit in range(listed)]
    spare = problem.resource[resource].count - listed  # these keep the hours of the last
    return math.fsum([*minutes, spare and spare * minutes[-1]])


def supply_of(instance: Instance, material: str) -> float:
    """All that there is of a material by the Horizon."""
    take, by = instance.materials[material], instance.axis.of_clock(instance.problem.hours.horizon)
    receipts = instance.shop.receipts[take.receipts : take.receipts_end]
    return max((receipt.total for receipt in receipts if receipt.time <= by), default=0.0)


def most_in_minutes(instance: Instance, line: Line) -> float:
    """The most that `line` may make and that the plant's minutes could hold."""
    shop, limits, most = instance.shop, limits_of(instance), 0.0
    if line.least >= line.most or line.lot >= line.most:
        return line.most
    for j in (j for j in range(line.jobs, line.jobs_end) if limits.first_like(j) == j):
        ops = shop.ops[shop.jobs[j].ops : shop.jobs[j].ops_end]
        most += min(op.done + _most_units(instance, op) for op in ops if op.parent == NONE)
    return min(line.most, most) // 1


def _most_units(instance: Instance, op: Op) -> float:
    places = instance.machines.places
    modes = {places[m].resource: instance.shop.modes[m] for m in limits_of(instance).alike(op)}
    rates = {name: least_minutes(mode)[1] for name, mode in modes.items()}
    return sum(
        (available_minutes(instance.problem, name) + SLACK) / each if each else math.inf
        for name, each in rates.items()
    )


def most_by_minutes(problem: Problem, product: Product) -> int:
    """The most for the product's Demand that the plant's minutes could hold."""
    instance = instance_of(problem)
    return int(most_in_minutes(instance, instance.shop.lines[instance.line[None, product.name]]))
