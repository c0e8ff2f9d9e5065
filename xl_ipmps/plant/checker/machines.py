"""Each machine, person and tool: one thing at a time, with the right set-ups, within its limits."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xl_ipmps.plant.checker.tasks import Task, differ, label, later
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.timeline import Timeline


class _Hold(NamedTuple):
    """A task's hold on one machine, in clock minutes, and the minutes that it works."""

    begins: float
    ends: float
    minutes: float
    task: Task


def machine_faults(problem: Problem, tasks: Sequence[Task]) -> Iterator[str]:
    """Operations of no length at the same instant count in the order in which they are listed."""
    holds: dict[tuple[str, int], list[_Hold]] = defaultdict(list)
    queues: dict[tuple[str, int], list[Task]] = defaultdict(list)
    for task in sorted(tasks, key=lambda task: (task.starts, task.ends)):
        o = task.operation
        if not task.way.holds_machine:
            yield from [f"{label(o)} needs a set-up of 0 minutes."] if o.setup else ()
            continue
        queues[o.resource, o.unit].append(task)
        minutes = o.setup + task.gone(o.quantity) - task.first_minute
        for machine in ((o.resource, o.unit), *o.needs):
            holds[machine].append(_Hold(task.begins, task.ends, minutes, task))
        hours = task.hours
        if o.setup_needs:
            hours = Timeline.all_of([hours, *(problem.hours.of(*each) for each in o.setup_needs)])
        for machine in o.setup_needs:
            ready = hours.clock(hours.worked(task.starts), ending=True)
            holds[machine].append(_Hold(task.begins, ready, o.setup, task))
        yield from _own_faults(task, hours)
    changeovers = {(c.resource, c.previous, c.following): c.minutes for c in problem.changeovers}
    running = {
        (row.order, row.product, row.used_in, row.batch, row.step)
        for row in problem.progress
        if row.resource
    }
    for queue in queues.values():
        for previous, task in zip([None, *queue], queue, strict=False):
            o = task.operation
            is_running = (o.order, o.product, o.used_in, o.batch, o.step) in running
            setup = 0.0 if is_running else _setup(problem, changeovers, previous, task)
            if is_running and previous:
                yield f"{label(o)} is running, so it must come first."
            if setup == math.inf:
                yield f"{label(o)} follows a product that it may not follow."
            elif differ(o.setup, setup):
                yield f"{label(o)} needs a set-up of {setup:g} minutes."
    for machine, own in holds.items():
        yield from _hold_faults(problem, machine, sorted(own, key=lambda hold: hold[:2]))


def _own_faults(task: Task, setup_hours: Timeline) -> Iterator[str]:
    o, way = task.operation, task.way
    held = [sorted(name for name, _ in each) for each in (o.needs, o.setup_needs)]
    if held != [sorted(way.also_needs), sorted(way.setup_needs if o.setup else ())]:
        yield f"{label(o)} does not hold the other resources that it needs."
    if later(o.setup, setup_hours.worked(task.starts) - setup_hours.worked(task.begins)):
        yield f"{label(o)} needs the machine before it is free."


def _setup(
    problem: Problem,
    changeovers: dict[tuple[str, str, str], float],
    previous: Task | None,
    task: Task,
) -> float:
    if previous is None:
        return task.way.setup
    o, last = task.operation, previous.operation
    if o.order and (o.product, o.route, o.step) == (last.product, last.route, last.step):
        return 0.0
    old, new = problem.product[last.product], problem.product[o.product]
    pairs = ((a, b) for a in (old.name, old.family) for b in (new.name, new.family) if a and b)
    listed = (changeovers.get((o.resource, *pair)) for pair in pairs)
    return next((minutes for minutes in listed if minutes is not None), task.way.setup)


def _hold_faults(problem: Problem, machine: tuple[str, int], holds: list[_Hold]) -> Iterator[str]:
    hours, capacity = problem.hours.of(*machine), problem.resource[machine[0]].capacity
    free = 0.0
    for hold in holds:
        o = hold.task.operation
        what = "the machine" if machine == (o.resource, o.unit) else machine[0]
        if later(free, hours.worked(hold.begins)) or later(0, hold.begins):
            yield f"{label(o)} needs {what} before it is free."
        free = max(free, hours.worked(hold.ends))
        if problem.until is None and later(hours.worked(hold.ends), capacity):
            yield f"{label(o)} ends after the resource's capacity."
    if problem.until is not None and later(math.fsum(h.minutes for h in holds), capacity):
        yield f"{machine[0]} works more minutes than its capacity."
