"""The moves on the list. Each leaves every op behind its feeders."""

from xl_ipmps.scheduling.records import NONE, Shop
from xl_ipmps.solvers.chance import below, spread, uniform
from xl_ipmps.solvers.compiling import inlined, kernel
from xl_ipmps.solvers.listing.kernels.lists import position_at, shift
from xl_ipmps.solvers.listing.kernels.model import minutes_for
from xl_ipmps.solvers.listing.kernels.records import KEPT, Array, Walk
from xl_ipmps.solvers.listing.kernels.retiming import disturb


@kernel
def waiting_op(shop: Shop, walk: Walk, target: int) -> int:
    """A random op that waits for another job, on the longest path to `target`; else `target`."""
    ops, chosen, seen, v = shop.ops, target, 0, target
    reach = spread(walk.random, 2.0, 200.0)
    while ops[v].cause != NONE and seen < reach and walk.position[v] >= walk.state[0].since:
        u = ops[v].cause
        if ops[u].job != ops[v].job or ops[v].modes_end - ops[v].modes > 1:
            seen += 1
            chosen = v if below(walk.random, seen) == 0 else chosen
        v = u
    walk.state[0].work += seen
    return chosen


@inlined
def ahead_of(ops: Array, v: int, places: int) -> int:
    """The op that holds `v` up or, some `places` before that, one on the same machine; or NONE."""
    u: int = (
        ops[v].cause
        if ops[v].cause != NONE and ops[ops[v].cause].job != ops[v].job
        else ops[v].prev
    )
    for _ in range(places):
        if u != NONE and ops[u].prev != NONE:
            u = ops[u].prev
    return u


@kernel
def set_mode(shop: Shop, walk: Walk, v: int) -> None:
    """Give `v` another mode at random: of two, mostly the quicker."""
    op = shop.ops[v]
    others = op.modes_end - op.modes - 1
    if others > 0:
        disturb(shop.ops, walk, v)
        a = op.modes + (op.mode - op.modes + 1 + below(walk.random, others)) % (others + 1)
        b = op.modes + (op.mode - op.modes + 1 + below(walk.random, others)) % (others + 1)
        left = max(op.left, 1.0)
        quicker = minutes_for(shop.modes[b], left, left) < minutes_for(shop.modes[a], left, left)
        op.mode = b if quicker else a


@kernel
def reassign(shop: Shop, walk: Walk, v: int) -> None:
    """Move `v` to another machine at about the time it is ready, at times in exchange for an op."""
    ops, op = shop.ops, shop.ops[v]
    own, span = shop.modes[op.mode].queue, op.end - op.start
    set_mode(shop, walk, v)
    if uniform(walk.random) < 0.7:
        waited = (op.head - op.ready) * uniform(walk.random)
        time = op.start - waited + span * (uniform(walk.random) - 0.5)
        shift(shop, walk, v, position_at(walk, time), False)
    position, step = walk.position[v], 2 * below(walk.random, 2) - 1
    for _ in range(4 * len(shop.queues) if uniform(walk.random) < 0.3 else 0):
        position += step
        if not 0 <= position < walk.state[0].until:
            return
        u = walk.listed[position]
        if ops[u].left > 0 and shop.modes[ops[u].mode].queue == shop.modes[op.mode].queue:
            for mode in range(ops[u].modes, ops[u].modes_end):
                if shop.modes[mode].queue == own:
                    disturb(ops, walk, u)
                    ops[u].mode = mode
            return


@kernel
def slide_job(shop: Shop, walk: Walk, first: int, end: int, minutes: float) -> None:
    """Move the ops from `first` to `end`, which are of one job, by about `minutes` each."""
    for k in range(end - first):
        v = first + k if minutes < 0 else end - 1 - k
        if shop.ops[v].left > 0:
            to = position_at(walk, shop.ops[v].start + minutes)
            if (to < walk.position[v]) == (minutes < 0):
                shift(shop, walk, v, to, False)


@kernel
def thread_job(shop: Shop, walk: Walk, first: int, end: int, time: float) -> None:
    """Put the ops from `first` to `end` of one job where they would follow on from `time`."""
    ops, patience = shop.ops, spread(walk.random, 0.7, 3.0)
    for v in range(first, end):
        op, mode = ops[v], shop.modes[ops[v].mode]
        shift(shop, walk, v, position_at(walk, time), False)
        moving = min(op.left, op.transfer_batch)
        taken = op.end - op.start if op.end > op.start else minutes_for(mode, op.left, op.left)
        time += patience * taken * (0.2 + 0.8 * moving / max(op.left, 1.0)) + mode.move


@kernel
def resequence(shop: Shop, walk: Walk, v: int) -> None:
    """Let `v`, or its job, go before what holds it up."""
    ops, random, draw = shop.ops, walk.random, uniform(walk.random)
    if ops[v].modes_end - ops[v].modes > 1 and uniform(random) < 0.4:
        reassign(shop, walk, v)
        return
    if uniform(random) < 0.05:
        job, sign = shop.jobs[ops[v].job], 2 * below(random, 2) - 1
        minutes = sign * walk.totals[KEPT].finish * spread(random, 0.005, 0.5)
        slide_job(shop, walk, job.ops, job.ops_end, minutes)
        return
    u = ahead_of(ops, v, 0 if uniform(random) < 0.5 else int(spread(random, 1.0, 12.0)))
    if u == NONE:
        return
    walk.state[0].favoured = ops[v].job
    own, theirs = shop.jobs[ops[v].job], shop.jobs[ops[u].job]
    gap = ops[v].start - ops[u].start + 1e-3
    if draw < 0.3:
        shift(shop, walk, v, walk.position[u], uniform(random) < 0.7)
    elif draw < 0.6:
        shift(shop, walk, u, walk.position[v], uniform(random) < 0.7)
    elif draw < 0.68:
        slide_job(shop, walk, own.ops if uniform(random) < 0.5 else v, own.ops_end, -gap)
    elif draw < 0.78:
        thread_job(shop, walk, v, own.ops_end, ops[u].start)
    elif draw < 0.9:
        first = theirs.ops if uniform(random) < 0.5 else u
        slide_job(shop, walk, first, theirs.ops_end, gap * spread(random, 1.0, 4.0))
    elif draw < 0.95 and ops[u].job != ops[v].job:
        slide_job(shop, walk, theirs.ops, theirs.ops_end, gap)
        slide_job(shop, walk, own.ops, own.ops_end, -gap)
    else:
        thread_job(shop, walk, u, theirs.ops_end, ops[u].start + gap * spread(random, 1.0, 20.0))


@kernel
def restore_some(shop: Shop, walk: Walk) -> bool:
    """Move an op back towards its place in the last plan; False if none has left it."""
    ops: Array = shop.ops
    since, count = walk.state[0].since, walk.state[0].until - walk.state[0].since
    first, v = below(walk.random, count), NONE
    for k in range(min(count, 200)):
        if ops[walk.listed[since + (first + k) % count]].moved > 0:
            v = walk.listed[since + (first + k) % count]
            break
    if v == NONE:
        return False
    op, u = ops[v], ops[v].prev
    if shop.modes[op.mode].queue != op.old_queue:
        reassign(shop, walk, v)
    elif uniform(walk.random) < 0.5:
        while ops[u].prev != NONE and ops[ops[u].prev].rank > op.old_place:
            u = ops[u].prev
        shift(shop, walk, v, walk.position[u], uniform(walk.random) < 0.7)
    else:
        shift(shop, walk, u, walk.position[v], uniform(walk.random) < 0.7)
    return True
