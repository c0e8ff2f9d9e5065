"""Changes to the order of the list. Each leaves every op behind its feeders."""

from xl_ipmps.scheduling.records import NO_MACHINE, NONE, Shop
from xl_ipmps.solvers.compiling import kernel
from xl_ipmps.solvers.listing.kernels.records import Array, Walk


@kernel
def shift(shop: Shop, walk: Walk, v: int, to: int, deep: bool) -> None:
    """Move `v` to the position `to`, taking along the steps of its route that it would pass.

    Where `deep`, it takes along their machines' ops too, so that only its own sequence changes.
    """
    ops: Array = shop.ops
    listed, marks, state, source = walk.listed, walk.marks, walk.state[0], walk.position[v]
    if source >= state.until:
        return
    to = max(0, min(to, state.until - 1))
    step, stays, along = -1 if to < source else 1, source, 0
    state.stamp += 1
    marks[v] = state.stamp
    for position in range(source, to + step, step):
        u = listed[position]
        if deep and step > 0 and ops[u].prev not in (NONE, v) and marks[ops[u].prev] == state.stamp:
            marks[u] = state.stamp
        if marks[u] == state.stamp:
            op = ops[u]
            walk.scratch[along] = u
            along += 1
            for k in (
                range(op.feeders, op.consumers) if step < 0 else range(op.consumers, op.links_end)
            ):
                marks[shop.links[k]] = state.stamp
            if deep and step < 0 and u != v and op.prev != NONE and op.left > 0:
                marks[op.prev] = state.stamp
        else:
            listed[stays], walk.position[u] = u, stays
            stays += step
    for k in range(along):
        listed[stays + k * step], walk.position[walk.scratch[k]] = walk.scratch[k], stays + k * step
    state.low, state.high = min(state.low, source, to), max(state.high, source, to)
    state.work += abs(to - source) // 3


@kernel
def position_at(walk: Walk, time: float) -> int:
    """About where in the list ops start at `time`."""
    low, high = 0, len(walk.kept)
    while low < high:
        middle = (low + high) // 2
        if walk.keys[walk.kept[middle]] < time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def sort_by_start(shop: Shop, walk: Walk) -> None:
    """Put the list in order of start as far as that changes no sequence. Moves are then short."""
    ops: Array = shop.ops
    keys, last, listed, previous = walk.keys, walk.loads, walk.listed, 0.0
    for q in range(len(last)):
        last[q] = 0.0
    for position in range(len(listed)):
        v = listed[position]
        op, mode = ops[v], shop.modes[ops[v].mode]
        key = max(op.start, last[mode.queue]) if op.left > 0 else previous
        for k in range(op.feeders, op.consumers):
            key = max(key, keys[shop.links[k]])
        for turn in range(2 if op.left > 0 else 0):
            for k in range(mode.needs, mode.needs_end):
                key = last[shop.needs[k].first] = max(key, last[shop.needs[k].first])
            for k in range(op.takes, op.takes_end):
                key = last[shop.takes[k].queue] = max(key, last[shop.takes[k].queue])
            last[mode.queue] = key if turn and mode.queue != NO_MACHINE else last[mode.queue]
        keys[v] = previous = key
        at = position
        while at > 0 and keys[listed[at - 1]] > key:
            listed[at] = listed[at - 1]
            at -= 1
        listed[at] = v
        walk.state[0].work += 1 + (position - at) // 4
