"""Put a whole job into a timed schedule, on every machine at once, where it delays least."""

from xl_ipmps.solvers.chance import below
from xl_ipmps.solvers.compiling import kernel
from xl_ipmps.solvers.search.kernels.records import NEVER, NONE, Shop
from xl_ipmps.solvers.search.kernels.schedule import (
    assign,
    link,
    resize,
    retime,
    route_head,
    setup,
)


@kernel
def mark_ancestors(shop: Shop, v: int) -> None:
    """Stamp `v` and all that leads to it. A later step must not go in front of any of them."""
    ops, stack, state = shop.ops, shop.scratch, shop.state[0]
    ops[v].mark, stack[0], height = state.stamp, v, 1
    while height:
        height -= 1
        op = ops[stack[height]]
        for k in range(op.feeders, op.consumers + 1):
            u = shop.links[k] if k < op.consumers else op.prev
            if u < state.anchors and ops[u].mark != state.stamp:
                ops[u].mark, stack[height] = state.stamp, u
                height += 1
        state.work += 1


@kernel
def choose_gap(shop: Shop, v: int, limit: float, pinned: int) -> float:
    """Aim `v` at the gap that ends it first with no lateness above `limit`, else the least late.

    Sets its mode, head and `prev` (the op to follow) without linking it. Gaps in front of a stamped
    op are closed. Where `pinned` is an op, only the first open gap from there on counts.
    Returns the lateness of the longest path through `v`.
    """
    ops, modes, op, stamp = shop.ops, shop.modes, shop.ops[v], shop.state[0].stamp
    best_late, best_end, best_mode, best_after, best_head = NEVER, NEVER, NONE, NONE, 0.0
    for mode in range(op.modes, op.modes_end):
        if pinned != NONE and modes[mode].machine != ops[pinned].machine:
            continue
        assign(ops, shop.jobs, modes, v, mode)
        ready, following = route_head(ops, shop.links, v), op.machine
        while True:
            a, b = ops[ops[following].prev], ops[following]
            head = max(ready, a.head + a.duration + setup(modes, shop.changeovers, a.mode, mode))
            rest = max(-op.deadline, setup(modes, shop.changeovers, mode, b.mode) + b.tail)
            late, end = max(limit, head + op.duration + rest), head + op.duration
            if pinned != NONE or late < best_late or (late == best_late and end < best_end):
                best_late, best_end, best_mode, best_after, best_head = (
                    late,
                    end,
                    mode,
                    b.prev,
                    head,
                )
            following = b.prev
            shop.state[0].work += 1
            if following in (op.machine, pinned) or a.mark == stamp:
                break
            if pinned == NONE and ready + op.duration + rest > best_late:
                break
    assign(ops, shop.jobs, modes, v, best_mode)
    op.head, op.prev = best_head, best_after
    return best_late


@kernel
def trial_lateness(shop: Shop, j: int, limit: float, pinned_op: int, pinned: int) -> float:
    """Above `limit` exactly where the job cannot be threaded through the gaps within it."""
    for v in range(shop.jobs[j].first, shop.jobs[j].end):
        late = choose_gap(shop, v, limit, pinned if v == pinned_op else NONE)
        if late > limit:
            return late
    return limit


@kernel
def random_gap(shop: Shop, v: int) -> int:
    """An op, or an anchor, that `v` could follow."""
    ops = shop.ops
    after: int = shop.modes[
        ops[v].modes + below(shop.state, ops[v].modes_end - ops[v].modes)
    ].machine
    anchor, u, seen = after, ops[after].next, 1
    while u != anchor:
        seen += 1
        if below(shop.state, seen) == 0:
            after = u
        u = ops[u].next
    return after


@kernel
def insert_job(shop: Shop, j: int, size: float, at_random: bool) -> None:
    """Insert an absent job, with one step in a random gap if `at_random`."""
    ops, job, state = shop.ops, shop.jobs[j], shop.state[0]
    low = max(retime(shop), -state.horizon)
    resize(ops, job, size, min(size, job.transfer_batch))
    pinned_op = job.first + below(shop.state, job.end - job.first) if at_random else NONE
    pinned = random_gap(shop, pinned_op) if at_random else NONE
    state.stamp += 1
    high, step = low, state.horizon / 16
    while trial_lateness(shop, j, high, pinned_op, pinned) > high:
        low, high, step = high, high + step, 2 * step
    for _ in range(6 if high > low else 0):
        middle = (low + high) / 2
        if trial_lateness(shop, j, middle, pinned_op, pinned) > middle:
            low = middle
        else:
            high = middle
    for v in range(job.first, job.end):
        choose_gap(shop, v, high, pinned if v == pinned_op else NONE)
        link(ops, shop.modes, shop.changeovers, v, ops[v].prev)
        ops[v].tail = ops[v].duration + max(-ops[v].deadline, ops[ops[v].next].tail)
        mark_ancestors(shop, v)
    merge_into_order(shop, j)
    job.present = 1


@kernel
def merge_into_order(shop: Shop, j: int) -> None:
    """Sort the order anew, with the linked job `j` in it, by counting each op's arcs down."""
    ops, order, state, job = shop.ops, shop.order, shop.state[0], shop.jobs[j]
    for v in range(job.first, job.end):
        order[state.placed] = v
        state.placed += 1
    found = 0
    for position in range(state.placed):
        op = ops[order[position]]
        op.position = op.consumers - op.feeders + (op.prev < state.anchors)
        if op.position == 0:
            order[found] = order[position]
            found += 1
    for position in range(state.placed):
        op = ops[order[position]]
        for k in range(op.consumers, op.links_end + 1):
            u = shop.links[k] if k < op.links_end else op.next
            if u < state.anchors:
                ops[u].position -= 1
                if ops[u].position == 0:
                    order[found] = u
                    found += 1
        op.position = position
    state.work += 2 * state.placed
