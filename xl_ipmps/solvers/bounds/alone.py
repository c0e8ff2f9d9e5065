"""When a line could be finished if it had the plant to itself. It holds for every feature."""

from __future__ import annotations

from collections.abc import Mapping

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.records import NEVER, Op, Shop
from xl_ipmps.solvers.limits import limits_of


def finish_alone(instance: Instance, number: int) -> float:
    """No plan that makes all of line `number` has it finished sooner, on the instance's axis.

    It is 0 where nothing is left to make, or the instance is not complete. It is NEVER where the
    line does not fit, which includes a quote that must be on time and cannot be.
    """
    if not instance.complete:
        return 0.0
    units = instance.shop.lines[number].most
    return max(
        (ends(instance.shop, each)[1] for each in timed_alone(instance, number, units)), default=0.0
    )


def timed_alone(instance: Instance, number: int, units: float) -> list[list[dict[int, list[Op]]]]:
    """For each batch that a line which makes `units` must have, its earliest times by route."""
    shop, limits = instance.shop, limits_of(instance)
    line = shop.lines[number]
    jobs, batches = range(line.jobs, line.jobs_end), limits.batches(line)
    if not (units and batches):
        return []
    sizes = {1: -(-units // batches)}
    if batches > 1 and instance.sales[number].fixed:
        sizes = {shop.jobs[j].batch: shop.jobs[j].least for j in jobs if shop.jobs[j].least}
    return [
        [limits.earliest(j, size) for j in jobs if shop.jobs[j].batch == batch]
        for batch, size in sizes.items()
    ]


def ends(shop: Shop, routes: list[dict[int, list[Op]]]) -> tuple[float, float]:
    """When a batch's work ends at the earliest, and when its Move time has then passed."""
    each = [_ends(shop, timed) for timed in routes]
    return min(end for end, _ in each), min(moved for _, moved in each)


def _ends(shop: Shop, timed: Mapping[int, list[Op]]) -> tuple[float, float]:
    end = moved = 0.0
    for v, options in timed.items():
        if shop.ops[v].consumers == shop.ops[v].links_end:
            end = max(end, min((op.end for op in options), default=NEVER))
            gone = (op.end + shop.modes[op.mode].move for op in options)
            moved = max(moved, min(gone, default=NEVER))
    return end, moved
