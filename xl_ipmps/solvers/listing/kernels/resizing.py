"""The moves on sizes. Each leaves every line in whole lots, and within its limits."""

from xl_ipmps.scheduling.records import NONE, Shop
from xl_ipmps.solvers.chance import below, spread, uniform
from xl_ipmps.solvers.compiling import kernel
from xl_ipmps.solvers.listing.kernels.moves import ahead_of, set_mode, thread_job
from xl_ipmps.solvers.listing.kernels.records import KEPT, Array, Walk
from xl_ipmps.solvers.listing.kernels.retiming import set_size


@kernel
def grow(shop: Shop, walk: Walk, j: int, units: float) -> None:
    """Add `units`, which may be negative, to job `j`. One that is new gets a place at random."""
    job, random = shop.jobs[j], walk.random
    is_new = job.size == 0
    set_size(shop, walk, j, job.size + units)
    if is_new and uniform(random) < 0.9:
        for v in range(job.ops, job.ops_end):
            if uniform(random) < 0.3:
                set_mode(shop, walk, v)
        time = walk.totals[KEPT].finish * (1.3 * uniform(random) - 0.2)
        thread_job(shop, walk, job.ops, job.ops_end, time)


@kernel
def rival_route(shop: Shop, j: int) -> int:
    """The other job of the same batch that has a size, or NONE."""
    line = shop.lines[shop.jobs[j].line]
    for k in range(line.jobs, line.jobs_end):
        if k != j and shop.jobs[k].batch == shop.jobs[j].batch and shop.jobs[k].size > 0:
            return k
    return NONE


@kernel
def change_total(shop: Shop, walk: Walk, j: int, units: float) -> float:
    """Change job `j`, and so its line, by about `units`. Returns the change that was made."""
    job, line, total = shop.jobs[j], shop.lines[shop.jobs[j].line], 0.0
    for k in range(line.jobs, line.jobs_end):
        total += shop.jobs[k].size
    room = line.most - total if units > 0 else min(total - line.least, job.size - job.least)
    lots = min(max(1, int(abs(units) / line.lot + 0.5)), int(room / line.lot + 1e-9))
    if lots <= 0 or rival_route(shop, j) != NONE:
        return 0.0
    units = lots * line.lot * (1 if units > 0 else -1)
    grow(shop, walk, j, units)
    return units


@kernel
def share(shop: Shop, walk: Walk, j: int) -> None:
    """Give job `j` the whole batch from its other route, or units from another batch."""
    line, giver = shop.lines[shop.jobs[j].line], rival_route(shop, j)
    if giver != NONE:
        units = shop.jobs[giver].size
    else:
        giver = line.jobs + below(walk.random, line.jobs_end - line.jobs)
        spare = shop.jobs[giver].size - shop.jobs[giver].least
        if giver == j or spare <= 0:
            return
        units = min(spare, int(spread(walk.random, 1.0, 1.5 * spare + 1)))
        if shop.jobs[j].size == 0 and uniform(walk.random) < 0.5:
            units = int(spare / 2) + 1.0
    grow(shop, walk, giver, -units)
    grow(shop, walk, j, min(units, shop.lines[shop.jobs[j].line].most))


@kernel
def neighbour_on_machine(shop: Shop, walk: Walk, v: int) -> int:
    """A random op on the machine that `v` has or last had, or NONE."""
    ops: Array = shop.ops
    for _ in range(3 * len(shop.queues)):
        u = below(walk.random, len(ops))
        alike = shop.modes[ops[u].mode].queue == shop.modes[ops[v].mode].queue
        if alike and ops[u].left > 0 and ops[u].job != ops[v].job:
            return u
    return NONE


@kernel
def resize_some(shop: Shop, walk: Walk, urgent: int) -> None:
    """Make less of the job of the op `urgent` or, with NONE, more or less of any.

    Mostly another job on one of its machines then takes up or gives the minutes.
    """
    ops, random = shop.ops, walk.random
    j = walk.flexible[below(random, len(walk.flexible))] if urgent == NONE else ops[urgent].job
    job, line = shop.jobs[j], shop.lines[shop.jobs[j].line]
    if line.jobs_end - line.jobs > 1 and (line.least == line.most or uniform(random) < 0.4):
        share(shop, walk, j)
        return
    units = spread(random, 0.7, line.most + 1) if uniform(random) < 0.5 else 1.0
    if job.size > 0 and (urgent != NONE or job.size == line.most or uniform(random) < 0.3):
        units = -job.size if uniform(random) < 0.05 else -units
    v = job.ops + below(random, job.ops_end - job.ops) if urgent == NONE else urgent
    u = ahead_of(ops, v, below(random, 3)) if ops[v].left > 0 and uniform(random) < 0.5 else NONE
    u = neighbour_on_machine(shop, walk, v) if u == NONE else u
    units = change_total(shop, walk, j, units)
    if units != 0 and u != NONE and ops[u].job != j and uniform(random) < 0.6:
        own, theirs = shop.modes[ops[v].mode].time, shop.modes[ops[u].mode].time
        ratio = own / theirs if own > 0 and theirs > 0 else 1.0
        change_total(shop, walk, ops[u].job, -units * min(ratio, 1e6) * spread(random, 0.6, 1.6))
