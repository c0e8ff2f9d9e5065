"""The schedule as a graph: linking ops into queues, and timing them.

Invariant: `shop.order[:placed]` lists the ops of all present jobs so that every arc points forward.
"""

from xl_ipmps.solvers.compiling import inlined, kernel
from xl_ipmps.solvers.search.kernels.records import NEVER, NONE, Array, Shop


@inlined
def lag(ops: Array, feeder: int, consumer: int) -> float:
    """The least time between the starts of two steps of a route (equations 8 and 9)."""
    a, b = ops[feeder], ops[consumer]
    least: float = min(a.lead, b.lead) + max(0.0, a.duration - b.duration)
    return least


@inlined
def route_head(ops: Array, links: Array, v: int) -> float:
    """The earliest start of `v` by release and feeders alone."""
    head: float = ops[v].release
    for k in range(ops[v].feeders, ops[v].consumers):
        head = max(head, ops[links[k]].head + lag(ops, links[k], v))
    return head


@inlined
def route_tail(ops: Array, links: Array, v: int) -> float:
    """The tail of `v` by deadline and consumers alone."""
    tail: float = ops[v].duration - ops[v].deadline
    for k in range(ops[v].consumers, ops[v].links_end):
        tail = max(tail, ops[links[k]].tail + lag(ops, v, links[k]))
    return tail


@inlined
def setup(modes: Array, changeovers: Array, previous: int, following: int) -> float:
    """Minutes between two modes on one machine."""
    mode = modes[following]
    minutes: float = mode.setup
    if mode.table != NONE:
        listed = changeovers[mode.table + mode.kinds * modes[previous].kind + mode.kind]
        if listed >= 0:
            minutes = listed
    return minutes


@inlined
def assign(ops: Array, jobs: Array, modes: Array, v: int, mode: int) -> None:
    """Give `v` the machine and times of `mode`, without touching any queue."""
    op = ops[v]
    op.mode, op.machine = mode, modes[mode].machine
    op.time, op.deadline = modes[mode].time, modes[mode].deadline
    op.duration, op.lead = op.time * jobs[op.job].size, op.time * jobs[op.job].moving


@kernel
def resize(ops: Array, job: Array, size: float, moving: float) -> None:
    """Lags are exact where `moving` is min(size, transfer batch), and never too short above."""
    job.size, job.moving = size, moving
    for v in range(job.first, job.end):
        ops[v].duration, ops[v].lead = ops[v].time * size, ops[v].time * moving


@inlined
def join(ops: Array, modes: Array, changeovers: Array, a: int, b: int) -> None:
    """Make `b` directly follow `a`."""
    ops[a].next, ops[b].prev = b, a
    ops[b].setup = setup(modes, changeovers, ops[a].mode, ops[b].mode)


@kernel
def link(ops: Array, modes: Array, changeovers: Array, v: int, after: int) -> None:
    """Put `v`, which is in no queue, directly behind `after`."""
    join(ops, modes, changeovers, v, ops[after].next)
    join(ops, modes, changeovers, after, v)


@kernel
def update_heads(ops: Array, links: Array, order: Array, begin: int, placed: int) -> float:
    """Heads from position `begin` on. Returns the largest lateness."""
    worst: float = ops[order[begin - 1]].worst if begin > 0 else -NEVER
    for position in range(begin, placed):
        v = order[position]
        op = ops[v]
        op.ready = route_head(ops, links, v)
        op.head = max(op.ready, ops[op.prev].head + ops[op.prev].duration + op.setup)
        worst = max(worst, op.head + op.duration - op.deadline)
        op.worst = worst
    return worst


@kernel
def update_tails(ops: Array, links: Array, order: Array, end: int) -> None:
    """Tails before position `end`."""
    for position in range(end - 1, -1, -1):
        v = order[position]
        op = ops[v]
        op.rest = route_tail(ops, links, v)
        op.tail = max(op.rest, op.duration + ops[op.next].setup + ops[op.next].tail)


@kernel
def retime(shop: Shop) -> float:
    """All heads and tails. Returns the largest lateness."""
    placed = shop.state[0].placed
    shop.state[0].work += 2 * placed
    update_tails(shop.ops, shop.links, shop.order, placed)
    return update_heads(shop.ops, shop.links, shop.order, 0, placed)


@kernel
def put_before(shop: Shop, early: int, late: int) -> bool:
    """Mend the order for a new arc from `early` to `late`; False, unchanged, if it is a circle.

    Of the ops between the two, those that `late` leads to move behind `early`.
    """
    ops, order, state = shop.ops, shop.order, shop.state[0]
    low, high = ops[late].position, ops[early].position
    if early >= state.anchors or late >= state.anchors or high < low:
        return True
    state.stamp += 1
    state.work += (high - low) // 2
    ops[late].mark = state.stamp
    for position in range(low, high):
        op = ops[order[position]]
        if op.mark == state.stamp:
            ops[op.next].mark = state.stamp
            for k in range(op.consumers, op.links_end):
                ops[shop.links[k]].mark = state.stamp
    if ops[early].mark == state.stamp:
        return False
    kept, delayed = low, 0
    for position in range(low, high + 1):
        v = order[position]
        if ops[v].mark == state.stamp:
            shop.scratch[delayed] = v
            delayed += 1
        else:
            order[kept], ops[v].position = v, kept
            kept += 1
    for k in range(delayed):
        order[kept + k], ops[shop.scratch[k]].position = shop.scratch[k], kept + k
    return True


@kernel
def relink(shop: Shop, v: int, mode: int, after: int) -> None:
    """Take `v` out of its queue and put it on `mode` behind `after`."""
    ops = shop.ops
    join(ops, shop.modes, shop.changeovers, ops[v].prev, ops[v].next)
    assign(ops, shop.jobs, shop.modes, v, mode)
    link(ops, shop.modes, shop.changeovers, v, after)


@kernel
def move(shop: Shop, v: int, mode: int, after: int) -> bool:
    """`relink`, keeping the order valid; False, unchanged, where that would close a circle."""
    ops = shop.ops
    old_mode, old_after = ops[v].mode, ops[v].prev
    relink(shop, v, mode, after)
    if put_before(shop, after, v) and put_before(shop, v, ops[v].next):
        return True
    relink(shop, v, old_mode, old_after)
    return False


@kernel
def remove_job(shop: Shop, j: int) -> None:
    """Take a present job out of every queue."""
    ops, order, job = shop.ops, shop.order, shop.jobs[j]
    kept = shop.state[0].placed
    for v in range(job.first, job.end):
        join(ops, shop.modes, shop.changeovers, ops[v].prev, ops[v].next)
        kept = min(kept, ops[v].position)
    for position in range(kept, shop.state[0].placed):
        v = order[position]
        if ops[v].job != j:
            order[kept], ops[v].position = v, kept
            kept += 1
    job.present = 0
    shop.state[0].placed = kept
    shop.state[0].work += kept // 4


@kernel
def save(shop: Shop, slots: Array) -> None:
    """Write the schedule to `slots`."""
    placed = shop.state[0].placed
    for position in range(placed):
        v, slot = shop.order[position], slots[position]
        slot.op, slot.mode, slot.size = v, shop.ops[v].mode, shop.jobs[shop.ops[v].job].size
    slots[placed].op = NONE
    shop.state[0].work += placed // 4


@kernel
def restore(shop: Shop, slots: Array) -> None:
    """Make `slots` the schedule. It is not yet timed."""
    ops, anchors = shop.ops, shop.state[0].anchors
    for anchor in range(anchors, len(ops)):
        ops[anchor].prev, ops[anchor].next = anchor, anchor
    for j in range(len(shop.jobs)):
        shop.jobs[j].present = 0
    placed = 0
    while slots[placed].op != NONE:
        v, size = slots[placed].op, slots[placed].size
        job = shop.jobs[ops[v].job]
        job.present, job.size, job.moving = 1, size, min(size, job.transfer_batch)
        assign(ops, shop.jobs, shop.modes, v, slots[placed].mode)
        link(ops, shop.modes, shop.changeovers, v, ops[ops[v].machine].prev)
        shop.order[placed], ops[v].position = v, placed
        placed += 1
    shop.state[0].placed = placed
    shop.state[0].work += 2 * placed
