"""The ways to disturb a schedule. Each leaves it valid, with sizes that need not fit."""

from xl_ipmps.solvers.chance import below, spread, uniform
from xl_ipmps.solvers.compiling import kernel
from xl_ipmps.solvers.search.kernels.insertion import insert_job, random_gap
from xl_ipmps.solvers.search.kernels.records import NEVER, NONE, Array, Lp, Shop
from xl_ipmps.solvers.search.kernels.schedule import move, remove_job, resize, retime
from xl_ipmps.solvers.search.kernels.sizing import allow, converge, reset

# KEEP changes nothing. NUDGE moves one op, SHIFT one job, and REBUILD a job with some rivals.
# ADD, EXCHANGE and DROP change which jobs are made, and REMIX the size of all.
KEEP, NUDGE, SHIFT, REBUILD, ADD, EXCHANGE, DROP, REMIX = range(8)


@kernel
def binding_op(shop: Shop, lp: Lp) -> int:
    """A random op that waits for its machine on a path that limits profit; else any placed op."""
    chosen, total = NONE, 0.0
    for c in range(len(lp.row)):
        v = lp.nonbasic[c]
        if v >= lp.state[0].fixed and lp.variables[v].path_end > lp.variables[v].path:
            total += abs(lp.reduced[c]) + 1e-12
            if uniform(shop.state) * total <= abs(lp.reduced[c]) + 1e-12:
                chosen = v
    found: int = shop.order[below(shop.state, shop.state[0].placed)]
    if chosen != NONE:
        begin, end = lp.variables[chosen].path, lp.variables[chosen].path_end
        found = shop.modes[lp.paths[begin + below(shop.state, end - begin)] // 4].op
    return found


@kernel
def nudge(shop: Shop, v: int) -> bool:
    """Move `v` a few places in its queue, or to another machine at about the same time."""
    ops, op = shop.ops, shop.ops[v]
    mode = op.modes + below(shop.state, op.modes_end - op.modes)
    after = op.prev
    if mode != op.mode:
        retime(shop)
        after = shop.modes[mode].machine
        anchor, middle = after, op.head + uniform(shop.state) * op.duration
        while ops[after].next != anchor and ops[ops[after].next].head < middle:
            after = ops[after].next
    else:
        forward, places = below(shop.state, 2), int(spread(shop.state, 1.0, 3.5))
        after = v if forward else op.prev
        for _ in range(places):
            if forward and ops[after].next != op.machine:
                after = ops[after].next
            elif not forward and after != op.machine:
                after = ops[after].prev
        if after in (v, op.prev):
            return False
    return move(shop, v, mode, after)


@kernel
def absent_job(shop: Shop) -> int:
    """A random job that is not made, the more promising the likelier; NONE if all are."""
    chosen, total = NONE, 0.0
    for j in range(len(shop.jobs)):
        job = shop.jobs[j]
        spare = j > 0 and job.total != NONE and shop.jobs[j - 1].total == job.total
        if not job.present and not (spare and not shop.jobs[j - 1].present):
            total += job.promise + 0.05
            if uniform(shop.state) * total <= job.promise + 0.05:
                chosen = j
    return chosen


@kernel
def rival(shop: Shop, j: int) -> int:
    """A random present job that competes with `j` for a machine, or NONE."""
    job = shop.jobs[j]
    u = random_gap(shop, job.first + below(shop.state, job.end - job.first))
    return NONE if u >= shop.state[0].anchors else int(shop.ops[u].job)


@kernel
def plan_remix(shop: Shop, lp: Lp, targets: Array) -> bool:
    """Aim part of the way to the mix that machine minutes alone suggest under shaken gains."""
    noise = spread(shop.state, 0.02, 0.4)
    for j in range(len(shop.jobs)):
        lp.variables[j].cost = shop.jobs[j].gain * (1 + noise * (2 * uniform(shop.state) - 1))
    reset(shop, lp)
    for j in range(len(shop.jobs)):
        allow(shop, lp, j)
    if not converge(shop, lp, -NEVER, True, False):
        return False
    step = spread(shop.state, 0.03, 0.5)
    for j in range(len(shop.jobs)):
        job, wanted = shop.jobs[j], max(0.0, lp.variables[j].value)
        job.promise += 0.1 * (wanted / job.most - job.promise)
        if job.present:
            size = job.size + step * (wanted - job.size)
            resize(shop.ops, job, size, min(size, job.transfer_batch))
        elif wanted > 0.5:
            targets[j] = step * wanted
    return True


@kernel
def take_out(shop: Shop, j: int, targets: Array, for_good: bool) -> None:
    """Remove `j`, if it is a present job, and list it for insertion unless it may stay out."""
    if j != NONE and shop.jobs[j].present:
        job = shop.jobs[j]
        remove_job(shop, j)
        if not for_good or (job.least > 0 and job.total == NONE):
            targets[j] = max(job.size, 1e-3)


@kernel
def insert_targets(shop: Shop, targets: Array, first_at_random: bool) -> None:
    """Insert in random order each job that has a target size, and clear the targets."""
    while not shop.halt[0]:
        chosen, seen = NONE, 0
        for j in range(len(targets)):
            if targets[j] > 0:
                seen += 1
                chosen = j if below(shop.state, seen) == 0 else chosen
        if chosen == NONE:
            break
        insert_job(shop, chosen, targets[chosen], first_at_random)
        targets[chosen], first_at_random = 0.0, False


@kernel
def disturb(shop: Shop, lp: Lp, targets: Array, change: int) -> bool:
    """Make one change of the given kind; False where none applies. REMIX spoils the LP."""
    if change == REMIX and not plan_remix(shop, lp, targets):
        return False
    if change in (ADD, EXCHANGE):
        j = absent_job(shop)
        if j == NONE:
            return False
        targets[j] = shop.jobs[j].most * (0.1 + 0.9 * uniform(shop.state))
        if change == EXCHANGE:
            take_out(shop, rival(shop, j), targets, True)
    elif change in (NUDGE, SHIFT, REBUILD, DROP):
        if shop.state[0].placed == 0:
            return False
        v = binding_op(shop, lp)
        if change == NUDGE:
            return nudge(shop, v)
        j = shop.ops[v].job
        take_out(shop, j, targets, change == DROP)
        for _ in range(1 + below(shop.state, 3) if change == REBUILD else 0):
            take_out(shop, rival(shop, j), targets, False)
    at_random = change != REMIX and uniform(shop.state) < (0.8 if change == SHIFT else 0.3)
    insert_targets(shop, targets, at_random)
    return not shop.halt[0]
