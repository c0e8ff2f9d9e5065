"""What one thing more is worth: a shift on one day, a machine, a crew or some of a material."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import zip_longest
from typing import Literal

from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.scenario import Change
from xl_ipmps.report.loads import loads
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.solution import matched
from xl_ipmps.studies.carry import best_of, improved, rank
from xl_ipmps.studies.changes import changed
from xl_ipmps.studies.effect import NO_EFFECT, Effect, effect
from xl_ipmps.studies.effort import Effort
from xl_ipmps.studies.hours import extra_shift
from xl_ipmps.studies.probes import HOUR
from xl_ipmps.studies.runner import Runner
from xl_ipmps.studies.wording import figure

MOST_SHIFTS = 200
MOST_DAYS = 92
LEAST_SECONDS = 0.25
SECONDS_PER_OP = 5e-4
"""Beside the least: building, timing and checking a changed plant."""
FINALISTS = 6


@dataclass(frozen=True)
class Extra:
    """`amount` more of the resource or material `name`: minutes, machines or units.

    Once it is solved, it has a `plan` and that plan's `effect`, which may be `proved`.
    """

    kind: Literal["shift", "hour", "count", "material"]
    name: str
    amount: float
    change: Change
    day: date | None = None
    plan: Plan | None = None
    effect: Effect = NO_EFFECT
    proved: bool = False

    def __str__(self) -> str:
        if self.day:
            return f"an extra shift on {self.name} on {self.day:%a} {self.day.day} {self.day:%b}"
        if self.kind == "hour":
            return f"an hour more on {self.name}"
        return f"{'one' if self.amount == 1 else figure(self.amount)} more {self.name}"

    @property
    def title(self) -> str:
        """Its words, to begin a row with."""
        return str(self)[0].upper() + str(self)[1:]


def candidates(problem: Problem, base: Plan, has_curves: bool) -> list[Extra]:
    """The most promising first, each kind by turns. Without curves, machines are tried too."""
    use = {load.resource.name: load.utilisation for load in loads(problem, base)}
    resources = sorted(problem.resources, key=lambda r: -use[r.name])
    crews = {name for way in problem.alternatives for name in way.also_needs + way.setup_needs}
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
    shifts = _shifts(problem, base, use)
    kinds = shifts[::2], shifts[1::2], list(_materials(problem, base)), counts, hours
    return [extra for turn in zip_longest(*kinds) for extra in turn if extra]


def _materials(problem: Problem, base: Plan) -> Iterator[Extra]:
    """A tenth more in stock, since one unit seldom makes anything; or enough for any one order."""
    instance, stocks = instance_of(problem), {m.name: m.stock for m in problem.materials}
    shop, largest = instance.shop, defaultdict[int, float](float)
    for v, operation in matched(instance, base.operations):
        for take in (
            shop.takes[shop.ops[v].takes : shop.ops[v].takes_end] if operation.order else ()
        ):
            largest[take.queue] = max(largest[take.queue], take.per * operation.quantity)
    for name, take in instance.materials.items():
        more = math.ceil(max(1, shop.queues[take.queue].limit / 10, largest[take.queue]) - 1e-9)
        stock = stocks[name] if name in stocks else problem.product[name].on_hand
        yield Extra("material", name, more, Change("stock", name, stock + more))


def _shifts(problem: Problem, base: Plan, use: dict[str, float]) -> list[Extra]:
    """Busy resources first, on the days on which most work is left waiting for them."""
    calendar, hours = problem.calendar, problem.hours
    if calendar is None:
        return []
    waiting: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for o in base.operations:
        for name, _ in ((o.resource, o.unit), *o.needs, *o.setup_needs):
            waiting[name].append(
                (hours.plant.clock(o.start - o.queued, ending=True), hours.clock_of(o)[2])
            )
    first = calendar.at(hours.now).date()
    last = calendar.at(hours.plant.clock(base.makespan, ending=True)).date()
    found: list[tuple[float, Extra]] = []
    for name, spans in waiting.items():
        own = []
        for day in (first + timedelta(n) for n in range(min(MOST_DAYS, (last - first).days + 1))):
            begin, end = extra_shift(problem, name, day) or (0.0, 0.0)
            if end - begin >= HOUR and end > hours.now and begin < hours.deadline(name):
                change = Change("extra_shift", name, begin=datetime.combine(day, time()))
                queue = sum(comes < end and ends > begin for comes, ends in spans)
                own.append((queue, Extra("shift", name, end - begin, change, day)))
        own.sort(key=lambda pair: -pair[0])
        found += [
            (use[name] ** 2 * (1 + bool(queue)) / n**0.5, extra)
            for n, (queue, extra) in enumerate(own, 1)
        ]
    return [extra for _, extra in sorted(found, key=lambda pair: -pair[0])[:MOST_SHIFTS]]


def valued(
    problem: Problem, base: Plan, extras: Sequence[Extra], runner: Runner, share: float
) -> tuple[Plan, list[Extra]]:
    """The base plan, which may have gained too, and the extras that were reached, the best first.

    More searching must not pass for an effect. So each extra's plan is taken back to the
    unchanged plant, and the extra is measured against the best plan that this has then.
    """
    keep = runner.remaining() * (1 - share)
    least = LEAST_SECONDS + SECONDS_PER_OP * len(base.operations)
    reached, due = dict[int, Extra](), dict(enumerate(extras))
    for part, stage in ((0.65, "Extra shifts and supplies"), (1.0, "The best extras")):
        spare = max(0.0, runner.remaining() - keep)
        tasks = [partial(_solved, problem, base, extra) for extra in due.values()]
        outcomes = runner.some(
            tasks, part * spare / (runner.remaining() or 1), stage, least, keep + spare * (1 - part)
        )
        for (n, extra), outcome in zip(due.items(), outcomes, strict=True):
            if isinstance(outcome, tuple):
                reached[n] = replace(extra, plan=outcome[0])
                base = best_of(base, outcome[1])
        reached = {n: _against(base, extra) for n, extra in reached.items()}
        best = sorted(reached, key=lambda n: reached[n].effect, reverse=True)
        due = {n: reached[n] for n in [n for n in best if not reached[n].proved][:FINALISTS]}
    return base, [reached[n] for n in best]


def _against(base: Plan, extra: Extra) -> Extra:
    """The base plan's sequences hold with more of anything, so no extra is worth less than none."""
    assert extra.plan is not None
    proved = base.status == extra.plan.status == "optimal"
    return replace(extra, effect=max(NO_EFFECT, effect(base, extra.plan)), proved=proved)


def _solved(problem: Problem, base: Plan, extra: Extra, effort: Effort) -> tuple[Plan, Plan]:
    """The best plan with `extra`, and the best without it."""
    plant, prove = changed(problem, extra.change), base.status == "optimal"
    start = extra.plan if extra.plan and rank(extra.plan) < rank(base) else base
    plan = effort.improve(plant, start, prove, 1.0 if prove else 0.6)
    if not prove:
        base = improved(problem, base, plan)
        with suppress(NoPlanError):
            base = best_of(base, effort.improve(problem, plan, False))
    return improved(plant, plan, base), base
