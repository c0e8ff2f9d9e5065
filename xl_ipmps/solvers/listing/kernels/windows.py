"""A long list is improved one window at a time, with the rest held only by its latest times.

A change near the start would otherwise have to be timed all the way to the end.
"""

from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, Shop
from xl_ipmps.solvers.chance import below, uniform
from xl_ipmps.solvers.compiling import kernel
from xl_ipmps.solvers.listing.kernels.model import clock_at, transfer, worked
from xl_ipmps.solvers.listing.kernels.records import Array, Walk


@kernel
def latest_end(shop: Shop, v: int) -> float:
    """By when `v` must end, so that its consumers beyond the window keep their latest starts."""
    ops: Array = shop.ops
    op, latest = ops[v], NEVER
    for k in range(op.consumers, op.links_end):
        consumer = ops[shop.links[k]]
        if consumer.left > 0 and consumer.latest_head < NEVER:
            timeline, move = shop.modes[consumer.mode].timeline, shop.modes[op.mode].move
            spare = consumer.latest_head - transfer(shop, op, consumer)
            arrival = worked(shop, timeline, op.end + move)[0] + spare
            latest = min(latest, clock_at(shop, timeline, arrival, False)[0] - move)
    return latest


@kernel
def close_window(shop: Shop, walk: Walk) -> None:
    """Set the `bar` of each op and queue: the end past which a line beyond would be later."""
    ops: Array = shop.ops
    until = walk.state[0].until
    for q in range(len(shop.queues)):
        walk.bars[q] = NEVER
    for position in range(len(ops) - 1, -1, -1):
        v = walk.listed[position]
        op, mode = ops[v], shop.modes[ops[v].mode]
        op.latest_head = NEVER
        if op.left > 0:
            op.bar, op.was = latest_end(shop, v), op.end
        if op.left > 0 and position >= until:
            line = shop.lines[shop.jobs[op.job].line]
            end = min(op.bar, walk.bars[mode.queue], op.deadline)
            if op.consumers == op.links_end and line.importance + line.late_cost + line.strict > 0:
                end = min(end, max(line.due, line.finish) - mode.move)
            head = min(worked(shop, mode.timeline, min(end, 1e12))[0], mode.deadline) - op.duration
            op.latest_head = op.head if op.latest < NEVER else max(op.head, head)
            if mode.queue != NO_MACHINE:
                begins = op.latest_head - op.setup
                walk.bars[mode.queue] = clock_at(shop, mode.timeline, begins, False)[0]
    walk.state[0].work += 3 * len(ops)


@kernel
def choose_window(shop: Shop, walk: Walk) -> None:
    """Put the window on a target: of two, the one that is the later."""
    state, count = walk.state[0], len(shop.ops)
    position, worst = below(walk.random, count), -1.0
    for _ in range(2 if state.targets else 0):
        v = walk.targets[below(walk.random, state.targets)]
        line = shop.lines[shop.jobs[shop.ops[v].job].line]
        cost = line.late * (line.importance + line.late_cost)
        if cost > worst:
            position, worst = walk.position[v], cost
    until = max(position + int(state.window * (0.1 + 0.5 * uniform(walk.random))), state.window)
    state.until = min(count, (until // state.stride + 1) * state.stride)
    state.since = max(0, state.until - state.window)
    close_window(shop, walk)
