"""One pass through a schedule that lowers its soft lateness, and prices each job by it.

Soft lateness is the log-sum-exp of all paths' lateness. Unlike the largest, it answers to a change
anywhere, so one pass can make thousands of moves. A pass runs forwards or backwards in time, and
the starts that it leaves are the tails of the next one.
"""

import math

import numpy as np

from xl_ipmps.solvers.chance import uniform
from xl_ipmps.solvers.compiling import entry, inlined, kernel
from xl_ipmps.solvers.pointers import bare
from xl_ipmps.solvers.search.kernels.records import NEVER, NONE, Array
from xl_ipmps.solvers.search.kernels.schedule import lag, setup
from xl_ipmps.solvers.search.sweeps.kernels.records import Graph

_STEPS, _FAR = 16, 12
_EXCESS = np.append(np.log1p(np.exp(-np.arange(_STEPS * _FAR) / _STEPS)), [0.0, 0.0])


@inlined
def softmax(a: float, b: float, softness: float) -> float:
    """Log-sum-exp of two times, from a table."""
    x = min(abs(a - b) * (_STEPS / softness), float(_STEPS * _FAR))
    k = np.uint64(np.int64(x))
    low: float = _EXCESS[k]
    high: float = _EXCESS[k + np.uint64(1)]
    return max(a, b) + softness * (low + (x - int(x)) * (high - low))


@inlined
def weight(minutes: float, softness: float) -> float:
    """The share of a soft maximum that falls to a term so many `minutes` from it."""
    return math.exp(minutes / softness) if minutes > -2 * _FAR * softness else 0.0


@inlined
def between(graph: Graph, a: int, b: int) -> float:
    """The set-up where the sweep meets op `b` right after op `a`."""
    early, late = (b, a) if graph.state[0].backwards else (a, b)
    return setup(graph.modes, graph.changeovers, graph.nodes[early].mode, graph.nodes[late].mode)


@inlined
def arrival(graph: Graph, a: int, b: int) -> float:
    """When the machine is ready for `b`, after the placed op `a`."""
    free: float = graph.ahead[a].start + graph.nodes[a].duration
    return free + between(graph, a, b)


@inlined
def onward(graph: Graph, a: int, b: int) -> float:
    """The tail from the end of `a` through `b`, which is not yet placed."""
    tail: float = graph.nodes[b].duration + graph.behind[b].start
    return tail + between(graph, a, b)


@kernel
def least_gain(graph: Graph) -> float:
    """What a move must save. As in simulated annealing, that is often less than nothing."""
    state = graph.state[0]
    gain: float = 1e-3 * state.softness + state.heat * math.log(uniform(graph.random))
    return gain


@kernel
def by_route(graph: Graph, sides: Array, v: int) -> float:
    """The soft start of `v` by its route alone, in the direction of `sides`."""
    ready: float = sides[v].base
    for k in range(sides[v].feeders, sides[v].feeders_end):
        u = graph.links[k]
        ready = softmax(ready, sides[u].start + lag(graph.nodes, u, v), graph.state[0].softness)
    return ready


@kernel
def use_mode(graph: Graph, v: int, mode: int) -> None:
    """Give `v` the times of `mode`."""
    node, time = graph.nodes[v], graph.modes[mode].time
    batch = graph.batches[node.job]
    node.mode, node.duration = mode, time * batch.size
    node.lead = time * min(batch.size, batch.transfer_batch)
    sides = graph.ahead if graph.state[0].backwards else graph.behind
    sides[v].base = -graph.modes[mode].deadline


@kernel
def enqueue(graph: Graph, v: int, after: int) -> None:
    """Take `v` out of its queue, and put it behind `after`."""
    nodes, node = graph.nodes, graph.nodes[v]
    nodes[node.prev].next, nodes[node.next].prev = node.next, node.prev
    node.prev, node.next = after, nodes[after].next
    nodes[node.next].prev, nodes[after].next = v, v


@kernel
def best_next(graph: Graph, u: int) -> int:
    """The op that should run next on the machine of `u`: itself, or one soon after it.

    The ops that are overtaken count as one block: `length` is the path through all of it, `out`
    the paths that enter by a route and leave at its end, and `off` those the other way round.
    """
    nodes, ahead, behind, state = graph.nodes, graph.ahead, graph.behind, graph.state[0]
    soft, before, last = state.softness, nodes[u].prev, u
    length, begin = nodes[u].duration, arrival(graph, before, u)
    out, off = ahead[u].ready + length, length + behind[u].ready
    best, most = u, least_gain(graph)
    for _ in range(state.reach):
        w = nodes[last].next
        if w >= state.anchors:
            break
        ready, minutes, rest = ahead[w].ready, nodes[w].duration, behind[w].ready
        gap, beyond = between(graph, last, w), nodes[w].next
        new_out = softmax(out + gap, ready, soft) + minutes
        new_length = length + gap + minutes
        new_off = softmax(off, new_length + rest, soft)
        if nodes[w].waiting == 0:
            old = softmax(begin + new_length, new_out, soft) + onward(graph, w, beyond)
            old = softmax(old, softmax(begin + new_off, new_out + rest, soft), soft)
            end = softmax(arrival(graph, before, w), ready, soft) + minutes
            then = end + between(graph, w, u)
            new = softmax(then + length, out, soft) + onward(graph, last, beyond)
            new = softmax(new, softmax(then + off, end + rest, soft), soft)
            new += state.heat * (uniform(graph.random) - 0.5)
            if old - new > most:
                best, most = w, old - new
        last, length, out, off = w, new_length, new_out, new_off
    return best


@kernel
def overtake(graph: Graph, v: int, u: int) -> None:
    """Put `v` in front of `u`, and take it out of the tails of the ops that it has passed."""
    nodes, behind, w = graph.nodes, graph.behind, graph.nodes[v].prev
    enqueue(graph, v, nodes[u].prev)
    while w != v:
        tail = onward(graph, w, nodes[w].next)
        behind[w].start = softmax(tail, behind[w].ready, graph.state[0].softness)
        w = nodes[w].prev


@kernel
def through(graph: Graph, v: int, mode: int, before: int, beyond: int) -> float:
    """How much the paths through `v` weigh on `mode` between two ops, as a lateness."""
    use_mode(graph, v, mode)
    soft, ahead, behind = graph.state[0].softness, graph.ahead[v], graph.behind[v]
    ahead.ready, behind.ready = by_route(graph, graph.ahead, v), by_route(graph, graph.behind, v)
    head = softmax(arrival(graph, before, v), ahead.ready, soft)
    minutes: float = graph.nodes[v].duration
    return head + minutes + softmax(onward(graph, v, beyond), behind.ready, soft)


@kernel
def choose_machine(graph: Graph, v: int) -> None:
    """Make `v` the next op of another machine if that is better."""
    nodes, node, soft = graph.nodes, graph.nodes[v], graph.state[0].softness
    own, best, after, most = node.mode, node.mode, node.prev, least_gain(graph)
    staying = through(graph, v, own, node.prev, node.next)
    closed = arrival(graph, node.prev, node.next) + nodes[node.next].duration
    closed += graph.behind[node.next].start
    for mode in range(node.modes, node.modes_end):
        anchor = graph.modes[mode].machine
        if anchor != graph.modes[own].machine:
            a = nodes[anchor].waiting
            b = nodes[a].next
            other = arrival(graph, a, b) + nodes[b].duration + graph.behind[b].start
            saved = softmax(staying, other, soft)
            saved -= softmax(through(graph, v, mode, a, b), closed, soft)
            if saved > most:
                best, after, most = mode, a, saved
    through(graph, v, best, node.prev, node.next)
    enqueue(graph, v, after)


@kernel
def place(graph: Graph, v: int) -> None:
    """Time `v`, the next op of its queue."""
    nodes, ahead, state = graph.nodes, graph.ahead, graph.state[0]
    node, side, a = nodes[v], ahead[v], nodes[v].prev
    side.start = softmax(arrival(graph, a, v), side.ready, state.softness)
    side.hard = max(side.base, ahead[a].hard + nodes[a].duration + between(graph, a, v))
    side.key = max(side.start + node.duration, ahead[a].key)
    for k in range(side.feeders, side.feeders_end):
        u = graph.links[k]
        side.hard = max(side.hard, ahead[u].hard + lag(nodes, u, v))
        side.key = max(side.key, ahead[u].key)
    node.waiting, nodes[graph.modes[node.mode].machine].waiting = NONE, v
    for k in range(graph.behind[v].feeders, graph.behind[v].feeders_end):
        w = graph.links[k]
        nodes[w].waiting -= 1
        ahead[w].ready = by_route(graph, ahead, w)
    ending = closing(graph, v)
    state.soft = softmax(state.soft, side.start + ending, state.softness)
    state.hard = max(state.hard, side.hard + ending)


@inlined
def closing(graph: Graph, v: int) -> float:
    """The lateness of a path that ends with `v`, if `v` started at 0."""
    node, rest = graph.nodes[v], graph.behind[v].base
    if node.next >= graph.state[0].anchors:
        rest = max(rest, onward(graph, v, node.next))
    minutes: float = node.duration + rest
    return minutes


@kernel
def price(graph: Graph) -> None:
    """Pass each path's weight back through the schedule, and charge it to the jobs on it."""
    nodes, ahead, state = graph.nodes, graph.ahead, graph.state[0]
    for position in range(state.count - 1, -1, -1):
        v = graph.placed[position]
        node, side, time = nodes[v], ahead[v], graph.modes[nodes[v].mode].time
        batch, a = graph.batches[node.job], node.prev
        ending = weight(side.start + closing(graph, v) - state.soft, state.softness)
        node.flow += ending
        queued = node.flow * weight(arrival(graph, a, v) - side.start, state.softness)
        nodes[a].flow += queued
        batch.cost += node.flow * time
        batch.setups += queued * graph.modes[node.mode].setup
        for k in range(side.feeders, side.feeders_end):
            u = graph.links[k]
            fed = node.flow * weight(ahead[u].start + lag(nodes, u, v) - side.start, state.softness)
            nodes[u].flow += fed
            if batch.size > batch.transfer_batch:  # the two steps overlap
                batch.cost -= fed * min(time, graph.modes[nodes[u].mode].time)


@entry
def sweep(arrays: Graph) -> None:
    """Place the ops of `order`, and list them in `placed`. With `reach`, sequences may change.

    An op overtakes others only once its feeders are placed, so no circle can arise. An anchor's
    `waiting` is the last op placed on its machine.
    """
    graph = bare(arrays)
    nodes, state = graph.nodes, graph.state[0]
    state.soft, state.hard = -NEVER, -NEVER
    for v in range(state.anchors, len(nodes)):
        nodes[v].prev, nodes[v].next, nodes[v].waiting, nodes[v].flow = v, v, v, 0.0
    for position in range(state.count):
        v = graph.order[position]
        node, side = nodes[v], graph.ahead[v]
        use_mode(graph, v, node.mode)
        node.prev, node.next, node.flow = v, v, 0.0
        enqueue(graph, v, nodes[graph.modes[node.mode].machine].prev)
        node.waiting = side.feeders_end - side.feeders
        if node.waiting == 0:
            side.ready = side.base
    position = 0
    for count in range(state.count):
        while nodes[graph.order[position]].waiting == NONE:
            position += 1
        u = graph.order[position]
        v = best_next(graph, u)
        if v != u:
            overtake(graph, v, u)
        if state.reach and nodes[v].modes_end - nodes[v].modes > 1:
            choose_machine(graph, v)
        place(graph, v)
        graph.placed[count] = v
    price(graph)
