"""Which extras are worth a solve, and in what order."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import zip_longest
from typing import NamedTuple

from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.scenario import Change
from xl_ipmps.report.loads import loads
from xl_ipmps.report.stock import uses
from xl_ipmps.scheduling.instance import Instance, instance_of
from xl_ipmps.scheduling.records import NONE
from xl_ipmps.scheduling.solution import matched, placing, solution_of
from xl_ipmps.studies.extras import Extra
from xl_ipmps.studies.hours import SHIFT, extra_shift
from xl_ipmps.studies.probes import HOUR

MOST_SHIFTS = 200
MOST_DAYS = 92


class _Work(NamedTuple):
    """The clock minutes from when an operation could start until it ends, and what it holds up."""

    comes: float
    ends: float
    delays: float


def candidates(problem: Problem, base: Plan, has_curves: bool) -> list[Extra]:
    """The most promising first, each kind by turns. Without curves, machines are tried too."""
    use = {load.resource.name: load.utilisation for load in loads(problem, base)}
    work = _work(problem, base)
    delays = {name: sum(each.delays for each in own) for name, own in work.items()}
    crews = {name for way in problem.alternatives for name in way.also_needs + way.setup_needs}
    held = crews | {way.resource for way in problem.alternatives if way.holds_machine}
    resources = [r for r in problem.resources if r.name in held]
    resources.sort(key=lambda r: (-delays.get(r.name, 0), -use[r.name]))
    counts = [
        Extra("count", r.name, 1, Change("count", r.name, r.count + 1))
        for r in resources
        if r.name in crews or not has_curves
    ]
    hours = [
        Extra("hour", r.name, HOUR, Change("capacity", r.name, r.capacity + HOUR))
        for r in resources
        if r.capacity < math.inf and not has_curves
    ]
    shifts = _shifts(problem, base, use, {name: work[name] for name in work if name in held})
    kinds = shifts[::2], shifts[1::2], list(_materials(problem, base)), counts, hours
    return [extra for turn in zip_longest(*kinds) for extra in turn if extra]


def _materials(problem: Problem, base: Plan) -> Iterator[Extra]:
    """The scarcest first. One unit seldom helps: add a tenth, or enough for any one order."""
    instance, stocks = instance_of(problem), {m.name: m.stock for m in problem.materials}
    for use in sorted(uses(problem, base), key=lambda use: use.scarcity):
        if use.name in instance.materials:
            orders = (-m.change for m in use.movements if m.operation and m.operation.order)
            more = math.ceil(max(1, (use.stock + use.received) / 10, *orders) - 1e-9)
            stock = stocks[use.name] if use.name in stocks else problem.product[use.name].on_hand
            yield Extra("material", use.name, more, Change("stock", use.name, stock + more))


def _work(problem: Problem, base: Plan) -> dict[str, list[_Work]]:
    instance, hours = instance_of(problem), problem.hours
    work, ops = defaultdict(list), instance.shop.ops
    with instance.lock:
        list(placing(instance, solution_of(instance, base.operations)))
        delays = _delays(instance)
        for v, o in matched(instance, base.operations):
            comes = hours.plant.clock(o.start - o.queued, ending=True)
            if ops[v].cause != NONE:
                comes = min(comes, instance.axis.clock(ops[ops[v].cause].end, ending=True))
            for name, _ in ((o.resource, o.unit), *o.needs, *o.setup_needs):
                work[name].append(_Work(comes, hours.clock_of(o)[2], delays[v]))
    return work


def _delays(instance: Instance) -> dict[int, float]:
    """By timed op, the lateness that a shift could save in the orders that wait for it."""
    shop, delays = instance.shop, defaultdict[int, float](float)
    for line in (line for line in shop.lines if line.late):
        sinks = (v for v in shop.links[line.sinks : line.sinks_end] if shop.ops[v].left)
        v = max(sinks, key=lambda v: shop.ops[v].end)
        while v != NONE:
            delays[v] += (line.importance or 1.0) * min(line.late, 2 * SHIFT)
            v = shop.ops[v].cause
    return delays


def _shifts(
    problem: Problem, base: Plan, use: dict[str, float], work: dict[str, list[_Work]]
) -> list[Extra]:
    """Those that late orders wait through; then busy resources, where their queue is longest."""
    calendar, hours = problem.calendar, problem.hours
    if calendar is None:
        return []
    first = calendar.at(hours.now).date()
    last = calendar.at(hours.plant.clock(base.makespan, ending=True)).date()
    found: list[tuple[tuple[float, float], Extra]] = []
    for name, own in work.items():
        days = []
        for day in (first + timedelta(n) for n in range(min(MOST_DAYS, (last - first).days + 1))):
            begin, end = extra_shift(problem, name, day) or (0.0, 0.0)
            if end - begin >= HOUR and end > hours.now and begin < hours.deadline(name):
                change = Change("extra_shift", name, begin=datetime.combine(day, time()))
                queue = [each.delays for each in own if each.comes < end and each.ends > begin]
                days.append((queue, Extra("shift", name, end - begin, change, day)))
        days.sort(key=lambda pair: -len(pair[0]))
        for n, (queue, extra) in enumerate(days, 1):
            busy = use[name] ** 2 * (1 + bool(queue)) / n**0.5
            found.append(((max(queue, default=0.0), busy), extra))
    found.sort(key=lambda pair: pair[0], reverse=True)
    return [extra for _, extra in found[:MOST_SHIFTS]]
