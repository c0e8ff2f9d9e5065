"""Tabu search on the sequences, for fixed sizes, to cut the largest lateness.

Moves shift one op inside a block of a critical path, or to another machine. Each is priced from
heads and tails without being made.
"""

from xl_ipmps.solvers.chance import below, uniform
from xl_ipmps.solvers.compiling import inlined, kernel
from xl_ipmps.solvers.search.kernels.records import NEVER, NONE, Array, Shop, Tabu
from xl_ipmps.solvers.search.kernels.schedule import (
    assign,
    lag,
    move,
    restore,
    retime,
    route_head,
    route_tail,
    save,
    setup,
    update_heads,
    update_tails,
)

ON_TIME = 4e-7


@inlined
def arc(expiry: Array, early: int, late: int) -> int:
    """Where the tabu list keeps "`early` runs before `late`"."""
    return (early * 40503 + late) & (len(expiry) - 1)


@kernel
def critical_path(shop: Shop, path: Array, lateness: float) -> int:
    """Fill `path` with a random longest path, last op first, and return its length."""
    ops, close = shop.ops, 1e-9 * shop.state[0].horizon
    v, seen = NONE, 0
    for position in range(shop.state[0].placed - 1, -1, -1):
        op = ops[shop.order[position]]
        if op.worst < lateness - close:
            break
        if op.head + op.duration - op.deadline >= lateness - close:
            seen += 1
            if seen == 1 or below(shop.state, seen) == 0:
                v = shop.order[position]
    length = 0
    while v != NONE:
        path[length], op = v, ops[v]
        length += 1
        u, seen, before = NONE, 0, ops[op.prev]
        if op.prev != op.machine and before.head + before.duration + op.setup >= op.head - close:
            u, seen = op.prev, 1
        for k in range(op.feeders, op.consumers if op.ready >= op.head - close else 0):
            if ops[shop.links[k]].head + lag(ops, shop.links[k], v) >= op.head - close:
                seen += 1
                if seen == 1 or below(shop.state, seen) == 0:
                    u = shop.links[k]
        v = u
    return length


@kernel
def price_shift(shop: Shop, tabu: Tabu, source: int, target: int, record: float) -> float:
    """The longest path through the ops that change places if path[source] goes to path[target].

    A tabu move that would not beat `record` costs so much that it is only the last resort.
    """
    ops, path, modes, state = shop.ops, tabu.path, shop.modes, shop.state[0]
    v, early, late = path[source], max(source, target), min(source, target)
    before, beyond = ops[ops[path[early]].prev], ops[ops[path[late]].next]
    free, mode, worst, forbidden = before.head + before.duration, before.mode, -NEVER, False
    for k in range(early, late - 1, -1):
        u = v if k == target else path[k - 1 if source > target else k + 1]
        op = ops[u]
        head = max(op.ready, free + setup(modes, shop.changeovers, mode, op.mode))
        worst, free, mode = max(worst, head + op.rest), head + op.duration, op.mode
        if u != v:
            if op.job == ops[v].job and early - late > 1:
                return NEVER
            key = arc(tabu.expiry, u, v) if source > target else arc(tabu.expiry, v, u)
            forbidden |= tabu.expiry[key] > state.clock
    worst = max(worst, free + setup(modes, shop.changeovers, mode, beyond.mode) + beyond.tail)
    state.work += early - late + 1
    if forbidden and worst >= record:
        return NEVER * uniform(shop.state)
    return worst


@kernel
def list_shifts(shop: Shop, tabu: Tabu, late: int, early: int, count: int, record: float) -> int:
    """Add the moves between each op of the block path[late:early + 1] and the block's ends.

    With changeovers the inside of a block matters too, so each op also tries a random place.
    """
    path = tabu.path
    inside = shop.modes[shop.ops[path[late]].mode].table != NONE and early - late > 2
    for k in range(late, early + 1):
        for kind in range(5 if inside else 4):
            end = late + below(shop.state, early - late + 1) if kind == 4 else late
            end = early if kind % 2 else end
            source, target = (end, k) if kind in (2, 3) else (k, end)
            repeated = kind in (2, 3) and (k in (late, early) or abs(source - target) == 1)
            if source != target and not repeated and count < len(tabu.moves):
                listed = tabu.moves[count]
                listed.lateness = price_shift(shop, tabu, source, target, record)
                listed.op, listed.mode = path[source], shop.ops[path[source]].mode
                listed.after = path[target] if source > target else shop.ops[path[target]].prev
                count += 1
    return count


@kernel
def list_transfers(shop: Shop, tabu: Tabu, v: int, count: int, record: float) -> int:
    """Add, for each other machine that `v` may use, the move to its best gap."""
    ops, modes, op = shop.ops, shop.modes, shop.ops[v]
    own, before, beyond = op.mode, ops[op.prev], ops[op.next]
    closed = before.head + before.duration + beyond.tail
    closed += setup(modes, shop.changeovers, before.mode, beyond.mode)
    for mode in range(op.modes, op.modes_end):
        if mode == own or count == len(tabu.moves):
            continue
        assign(ops, shop.jobs, modes, v, mode)
        ready, rest = route_head(ops, shop.links, v), route_tail(ops, shop.links, v)
        listed, after = tabu.moves[count], op.machine
        listed.lateness, listed.op, listed.mode = NEVER, v, mode
        while True:
            a, b = ops[after], ops[ops[after].next]
            head = max(ready, a.head + a.duration + setup(modes, shop.changeovers, a.mode, mode))
            late = head + max(
                rest, op.duration + setup(modes, shop.changeovers, mode, b.mode) + b.tail
            )
            if late < listed.lateness:
                listed.lateness, listed.after = late, after
            after = a.next
            shop.state[0].work += 1
            if after == op.machine or head + rest > listed.lateness:
                break
        listed.lateness = max(listed.lateness, closed)
        recent = tabu.expiry[arc(tabu.expiry, v, op.machine)] > shop.state[0].clock
        if recent and listed.lateness >= record:
            listed.lateness = NEVER * uniform(shop.state)
        count += 1
    assign(ops, shop.jobs, modes, v, own)
    return count


@kernel
def list_moves(shop: Shop, tabu: Tabu, lateness: float, record: float) -> int:
    """Fill `tabu.moves` from one critical path, and return their number."""
    ops, path = shop.ops, tabu.path
    length = critical_path(shop, path, lateness)
    count, late = 0, 0
    for k in range(length):
        if k + 1 == length or ops[path[k]].prev != path[k + 1]:
            if k > late:
                count = list_shifts(shop, tabu, late, k, count, record)
            late = k + 1
        if ops[path[k]].modes_end - ops[path[k]].modes > 1:
            count = list_transfers(shop, tabu, path[k], count, record)
    return count


@kernel
def forbid_return(shop: Shop, tabu: Tabu, v: int, old_next: int, until: int) -> None:
    """Make tabu the sequences that `v` has just left by moving from in front of `old_next`."""
    ops, op = shop.ops, shop.ops[v]
    if op.machine != ops[old_next].machine:
        tabu.expiry[arc(tabu.expiry, v, ops[old_next].machine)] = until
    elif old_next != op.machine and ops[old_next].position < op.position:
        u = old_next
        while u != v:
            tabu.expiry[arc(tabu.expiry, v, u)], u = until, ops[u].next
    else:
        u = op.next
        while u != old_next:
            tabu.expiry[arc(tabu.expiry, u, v)], u = until, ops[u].next


@kernel
def make_best_move(shop: Shop, tabu: Tabu, count: int, tenure: int) -> float:
    """Make the cheapest listed move that closes no circle. The new lateness, or NEVER."""
    ops, state = shop.ops, shop.state[0]
    while count:
        best, ties = 0, 1
        for k in range(1, count):
            if tabu.moves[k].lateness < tabu.moves[best].lateness:
                best, ties = k, 1
            elif tabu.moves[k].lateness == tabu.moves[best].lateness:
                ties += 1
                best = k if below(shop.state, ties) == 0 else best
        chosen = tabu.moves[best]
        if chosen.lateness >= NEVER:
            break
        v = chosen.op
        old_next, new_next = ops[v].next, ops[chosen.after].next
        low = min(ops[v].position, ops[new_next if new_next < state.anchors else v].position)
        high = max(
            ops[v].position, ops[chosen.after if chosen.after < state.anchors else v].position
        )
        if move(shop, v, chosen.mode, chosen.after):
            forbid_return(shop, tabu, v, old_next, state.clock + tenure + below(shop.state, tenure))
            update_tails(ops, shop.links, shop.order, high + 1)
            state.work += 30 + state.placed + high - low
            return update_heads(ops, shop.links, shop.order, low, state.placed)
        chosen.lateness = NEVER
    return NEVER


@kernel
def shorten(shop: Shop, tabu: Tabu, patience: int, goal: float) -> float:
    """Search until `patience` moves bring no record, or `goal` or the longest work is reached.

    Leaves the best schedule in the shop, untimed, and returns its lateness.
    """
    state = shop.state[0]
    lateness = record = retime(shop)
    save(shop, tabu.best)
    tenure = 4 + below(shop.state, 7)
    state.clock += 20
    give_up = state.clock + patience
    end = state.work + state.longest
    while state.clock < give_up and state.work < end and record > goal and not shop.halt[0]:
        state.clock += 1
        count = list_moves(shop, tabu, lateness, record - ON_TIME)
        lateness = make_best_move(shop, tabu, count, tenure)
        if lateness >= NEVER:
            break
        if lateness < record - 1e-9:
            record, give_up = lateness, state.clock + patience
            save(shop, tabu.best)
    restore(shop, tabu.best)
    return record
