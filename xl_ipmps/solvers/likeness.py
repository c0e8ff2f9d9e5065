"""A product mix with shifts, budgets or supplies, begun from a plainer plant that is much like it.

The mix search has an LP for the quantities and is far the better at them, but knows one calendar
only. Its plan for the likeness proves nothing: it is a start for the list search.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from xl_ipmps.plant.problem import FORBIDDEN, Problem, Product, Resource
from xl_ipmps.plant.route import Alternative
from xl_ipmps.scheduling.features import Feature, unsupported, up_to
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.scheduling.timing import resize
from xl_ipmps.solvers import construction, search
from xl_ipmps.solvers.run import Run

SUPPORTS = up_to(Feature.PINS) - {
    Feature.ORDERS,
    Feature.ROUTES,
    Feature.LOADS,
    Feature.SUB_ASSEMBLIES,
    Feature.NO_DEADLINE,
    Feature.NOW,
    Feature.PROGRESS,
    Feature.PINS,
}
_USED_UP = 0.97


def applies(problem: Problem) -> bool:
    """Whether `problem` is a product mix that has a likeness."""
    return problem.priced and not unsupported(problem, SUPPORTS)


def start_from_likeness(
    run: Run, mix: Sequence[float], work_limit: int | None, workers: int
) -> Solution | None:
    """Search the likeness for as long as `run` allows. The result may break the plant's limits."""
    from xl_ipmps.solvers.conventional import conventional_mix

    search.prepare(run)
    alike = run.aside(_likeness(run.instance, mix))
    search.search(alike, conventional_mix(alike.problem, 0.0).sizes, None, work_limit, workers)
    return construction.carried_over(run.instance, alike.best.operations) if alike.best else None


def _likeness(instance: Instance, mix: Sequence[float]) -> Problem:
    """Each resource works without a break, as much more slowly as it is closed."""
    problem, hours = instance.problem, instance.problem.hours
    resources, pace = [], {}
    for resource in problem.resources:
        last = hours.deadline(resource.name)
        minutes = min(hours.plant.worked(last), problem.horizon)
        pace[resource.name] = max(1e-3, hours.of(resource.name).worked(last) / (minutes or 1))
        efficiency = resource.efficiency * pace[resource.name]
        resources.append(Resource(resource.name, minutes, resource.count, efficiency=efficiency))

    def plain(way: Alternative) -> Alternative:
        return Alternative(way.resource, way.time_per_unit, way.setup / pace[way.resource])

    def product(item: Product, most: float | None) -> Product:
        steps = (replace(s, alternatives=tuple(map(plain, s.alternatives))) for s in item.steps)
        return replace(item, steps=tuple(steps), demand=item.demand if most is None else int(most))

    rationed = _rationed(instance, mix)
    changeovers = (
        replace(
            c, minutes=problem.horizon if c.minutes == FORBIDDEN else c.minutes / pace[c.resource]
        )
        for c in problem.changeovers
    )
    products = (product(item, rationed.get(item.name)) for item in problem.products if item.steps)
    return Problem(tuple(products), tuple(resources), changeovers=tuple(changeovers))


def _rationed(instance: Instance, mix: Sequence[float]) -> dict[str, float]:
    """The quantity in `mix` of each product that draws on a material or budget that runs out."""
    shop = instance.shop
    used = [0.0] * len(shop.queues)
    draws: list[tuple[int, int]] = []
    with instance.lock:
        for j, size in enumerate(mix):
            resize(shop, j, size)
        for op in shop.ops:
            modes = shop.modes[op.modes : op.modes_end]
            amounts = [(mode.queue, mode.time / len(modes)) for mode in modes]
            amounts += [(take.queue, take.per) for take in shop.takes[op.takes : op.takes_end]]
            for queue, each in amounts:
                used[queue] += each * op.left
                draws.append((shop.jobs[op.job].line, queue))
    limits = [queue.limit if queue.limit < NEVER else math.inf for queue in shop.queues]
    lines = {line for line, queue in draws if used[queue] >= _USED_UP * limits[queue]}
    sold = ((instance.sales[n], shop.lines[n]) for n in lines)
    return {sale.name: sale.from_stock + sum(mix[line.jobs : line.jobs_end]) for sale, line in sold}
