"""What one product could do with the plant to itself, timed by the rules of `scheduling`.

Each step goes to the machine on which it ends first. So what is found to fit does fit, but a
cleverer choice of machines may fit a little more.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.records import NEVER, SLACK, Job, Line, Shop, restore, saved
from xl_ipmps.scheduling.timing import deliver, place, resize


class Obstacle(NamedTuple):
    """The first limit that is broken: a `resource`'s deadline or budget, or else a Due.

    `end` is the plan's minute at which the step at fault would end.
    """

    kind: Literal["deadline", "budget", "due", "route"]
    resource: str = ""
    end: float = 0.0


def obstacle(instance: Instance, line: Line, units: float) -> Obstacle | None:
    """What keeps a line from making `units` in equal batches on its best route; None if nothing."""
    jobs = list(enumerate(instance.shop.jobs[line.jobs : line.jobs_end], line.jobs))
    routes = sum(job.batch == 1 for _, job in jobs)
    found = None
    with instance.lock:
        for route in range(routes):
            tried = _try(instance, line, jobs[route::routes], units)
            if tried is None:
                return None
            found = found or tried
    return found or Obstacle("route")


def most_units(instance: Instance, line: Line) -> int:
    """The most units of a line that are found to fit, in whole lots."""
    fits, fails = 0, int(min(line.most, 1e12) // line.lot) + 1
    while fails - fits > 1:
        lots = (fits + fails) // 2
        fits, fails = (fits, lots) if obstacle(instance, line, lots * line.lot) else (lots, fails)
    return int(fits * line.lot)


def _try(
    instance: Instance, line: Line, jobs: list[tuple[int, Job]], units: float
) -> Obstacle | None:
    shop = instance.shop
    instance.clear()
    for j in range(line.jobs, line.jobs_end):
        resize(shop, j, 0.0)
    for number, (j, job) in enumerate(jobs):
        resize(shop, j, (units + number) // len(jobs))
        for v in (v for v in range(job.ops, job.ops_end) if shop.ops[v].left > 0):
            _place_soonest(shop, v)
            if found := _fault(instance, v):
                return found
    deliver(shop, line)
    return Obstacle("due") if line.strict and line.late else None


def _place_soonest(shop: Shop, v: int) -> None:
    op = shop.ops[v]
    tried = [(0.0, 0.0, op.modes)]
    if op.modes_end - op.modes > 1:
        before, tried = saved(shop.queues), []
        for mode in range(op.modes, op.modes_end):
            op.mode = mode
            place(shop, v)
            queue = shop.queues[shop.modes[op.mode].queue]
            tried.append((op.fault + max(0.0, queue.total - queue.limit), op.end, op.mode))
            restore(shop.queues, before)
    op.mode = min(tried)[2]
    place(shop, v)


def _fault(instance: Instance, v: int) -> Obstacle | None:
    shop, op, names = instance.shop, instance.shop.ops[v], instance.machines.names
    mode = shop.modes[op.mode]
    crews = [need.taken for need in shop.needs[mode.needs : mode.needs_end] if need.taken > 0]
    for q in (mode.queue, *crews):
        if shop.queues[q].total > shop.queues[q].limit + SLACK:
            return Obstacle("budget", names[q].resource)
    if op.fault <= 0:
        return None
    end = instance.axis.minute(op.end) if op.end < NEVER / 2 else NEVER
    held = [instance.machines.places[op.mode], *(names[q] for q in crews)]
    resource = min(held, key=lambda machine: instance.problem.hours.deadline(*machine)).resource
    return Obstacle("due" if op.end > op.deadline + SLACK else "deadline", resource, end)
