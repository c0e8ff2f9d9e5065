"""Constraints among the steps that share a machine or a crew. Numbers are those of the paper."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, permutations

from pyomo.core import Constraint

from xl_ipmps.scheduling.linear import least_minutes
from xl_ipmps.scheduling.records import FORBIDDEN, NEVER, NONE
from xl_ipmps.scheduling.timing import setup_after
from xl_ipmps.solvers.milp.layout import Node
from xl_ipmps.solvers.milp.variables import Linear, Variables, total
from xl_ipmps.solvers.windows import crowded_spans

_SHORT_QUEUE = 8
_INSTANT = 1e-5
"""The share of the horizon below which a solver's tolerance could hide a step's length."""


def either_order(v: Variables) -> Iterator[Linear]:
    """Equation 14: of two steps that hold one machine or crew, one is `before` the other."""
    for queue in v.layout.holders.values():
        for first, second in combinations(() if next(iter(queue)) in v.leader else queue, 2):
            if len(first.windows) == len(second.windows) == 1:
                if (first, second) not in v.before:
                    yield from _always_together(v, first, second)
                continue
            if (first, second) not in v.before:
                v.before[first, second] = v.binary("before", first.name, second.name)
                leads = _leads(v, first, second)
                v.before[second, first] = (
                    0 if leads else v.binary("before", second.name, first.name)
                )
            together = v.holds(first, queue[first]) + v.holds(second, queue[second]) - 1
            yield v.before[first, second] + v.before[second, first] >= together
    for queue in v.layout.holders.values():
        for first, second in permutations(queue if next(iter(queue)) in v.leader else (), 2):
            v.before[first, second] = v.before[v.leader[first], v.leader[second]]


def _always_together(v: Variables, first: Node, second: Node) -> Iterator[Linear]:
    """One binary settles it. What is not made goes first, so that it adds no alternatives."""
    if _leads(v, first, second):
        v.before[first, second], v.before[second, first] = 1, 0
        return
    ahead = v.before[first, second] = v.binary("before", first.name, second.name)
    v.before[second, first] = 1 - ahead
    if v.layout.published:
        yield Constraint.Skip  # the builder looks at the clock only between constraints
        return
    made = v.left[first].made, v.left[second].made
    yield ahead >= 1 - made[0]
    if v.shop.jobs[first.op.job].line != v.shop.jobs[second.op.job].line:
        yield ahead <= 1 - made[0] + made[1]


def _leads(v: Variables, first: Node, second: Node) -> bool:
    """Whether the route, or the numbering of batches, puts `first` ahead on any machine."""
    layout, jobs = v.layout, (first.op.job, second.op.job)
    if jobs[0] != jobs[1]:
        number = v.shop.jobs[jobs[0]].line
        return (
            first is layout.of_job[jobs[0]][0]
            and second is layout.of_job[jobs[1]][0]
            and number == v.shop.jobs[jobs[1]].line
            and layout.interchangeable(number)
            and len(layout.jobs(number)[1]) == 1
        )
    upstream = set(second.feeders)
    for node in reversed(layout.of_job[jobs[1]]):
        if node in upstream:
            upstream.update(node.feeders)
    return first in upstream


def running_first(v: Variables) -> Iterator[Linear]:
    """Not in the paper: nothing comes before a step on the machine on which it is running."""
    for queue in v.layout.machines.values():
        for node in (node for node in queue if node.op.running):
            for other in (other for other in queue if other is not node):
                together = v.on[node][queue[node]] + v.on[other][queue[other]]
                yield v.before[other, node] + together <= 2


def setups(v: Variables) -> Iterator[Linear]:
    """Not in the paper: a machine is held for the set-up, which begins no sooner than Now."""
    for queue in v.layout.machines.values():
        if v.layout.resource(next(iter(queue.values()))) in v.layout.changing:
            yield from _changeovers(v, queue)
            continue
        for node, m in queue.items():
            if minutes := setup_after(v.shop, NONE, replace(node.op, mode=m)):
                v.setup[node][m], v.sets_up[node][m] = minutes * v.on[node][m], v.on[node][m]
    for node in v.layout.nodes.values():
        if v.setup[node]:
            yield v.held_from(node) >= v.layout.limits.now * v.left[node].made


def _changeovers(v: Variables, queue: dict[Node, int]) -> Iterator[Linear]:
    """The steps form one chain, and each pays for the one directly before it and no other.

    A changeover that is forbidden is no link of it.
    """
    follows: dict[tuple[Node | None, Node], Linear] = {}
    for node, m in queue.items():
        op, machine = replace(node.op, mode=m), v.layout.mode_name(m)
        minutes: dict[Node | None, float] = {None: setup_after(v.shop, NONE, op)}
        follows[None, node] = v.binary("first", node.name, machine)
        for other, theirs in queue.items():
            if other is not node and (each := setup_after(v.shop, theirs, op)) != FORBIDDEN:
                minutes[other] = each
                follows[other, node] = v.binary("follows", other.name, node.name, machine)
                yield follows[other, node] <= v.before[other, node]
        yield total(follows[other, node] for other in minutes) == v.on[node][m]
        setup = v.setup[node][m] = v.new("setup", [node.name, machine], 0, max(minutes.values()))
        yield setup == total(each * follows[other, node] for other, each in minutes.items())
        v.sets_up[node][m] = total(follows[other, node] for other in minutes if minutes[other])
    yield total(follows[None, node] for node in queue) <= 1
    for node, m in queue.items():
        links = (follows[node, other] for other in queue if (node, other) in follows)
        yield total(links) <= v.on[node][m]


def no_overlap(v: Variables) -> Iterator[Linear]:
    """Equations 6 and 7. Big M is the most by which the two windows could overlap."""
    layout = v.layout
    ends = {node: v.end(node) for node in layout.nodes.values()}
    holds = {node: v.held_from(node) for node in layout.nodes.values()}
    changing = {n for n in ends if any(layout.resource(m) in layout.changing for m in n.windows)}
    for (first, second), before in v.before.items():
        if isinstance(before, int) and not before:
            continue
        opens = 0.0 if second in changing else second.opens
        big_m = max(0.0, first.closes - opens)
        unmade = min(first.closes, opens) * (1 - v.left[second].made)
        yield holds[second] >= ends[first] - big_m * (1 - before) - unmade


def budgets(v: Variables) -> Iterator[Linear]:
    """Not in the paper: with a Horizon, Capacity limits the minutes that a machine works."""
    holders, setters = v.layout.holders, v.layout.setters
    for q in sorted(holders.keys() | setters.keys()):
        if (limit := v.shop.queues[q].limit) < NEVER:
            held = [(n, m) for n, modes in holders.get(q, {}).items() for m in modes]
            setting = [(n, m) for n, modes in setters.get(q, {}).items() for m in modes]
            runs = total(v.run(node, m) for node, m in held)
            yield runs + total(v.setup[node].get(m, 0) for node, m in held + setting) <= limit


def no_circles(v: Variables) -> Iterator[Linear]:
    """Not in the paper: steps that take no time could each wait for the other, so rank them."""
    shortest, nodes = _INSTANT * v.layout.horizon, v.layout.nodes.values()
    brief = [
        node
        for node in nodes
        if min(sum(least_minutes(v.shop.modes[m])) for m in node.windows) <= shortest
    ]
    rank = {node: v.new("rank", [node.name], 0, len(brief) - 1) for node in brief}
    arcs = v.before | {(feeder, node): 1 for node in brief for feeder in node.feeders}
    for (first, second), before in arcs.items():
        if first in rank and second in rank:
            yield rank[second] >= rank[first] + 1 - len(brief) * (1 - before)


def triangle_cuts(v: Variables) -> Iterator[Linear]:
    """Three steps on a machine are in a line, not a circle. Worth their rows on short queues."""
    for queue in v.layout.holders.values():
        nodes = [node for node in queue if len(node.windows) == 1 and node not in v.leader]
        for a, b, c in combinations(nodes if len(nodes) <= _SHORT_QUEUE else (), 3):
            turns = v.before[a, b] + v.before[b, c] + v.before[c, a]
            if not isinstance(turns, int):
                yield 1, turns, 2


def load_cuts(v: Variables) -> Iterator[Linear]:
    """The conventional model's limits. Equations 6, 7 and 10 imply them, their relaxation not."""
    layout = v.layout
    for queue in layout.holders.values():
        held = [(node, m) for node, modes in queue.items() for m in modes]
        work = [v.run(n, m) + layout.limits.least_setup(n.op, m) * v.on[n][m] for n, m in held]
        if any(layout.resource(m) in layout.changing for _, m in held):
            closes = max(node.windows[m].closes for node, m in held)
            paid = total(v.run(node, m) + v.setup[node].get(m, 0) for node, m in held)
            yield paid <= max(0.0, closes - layout.limits.now)
        for span, inside in crowded_spans([node.windows[m] for node, m in held]):
            yield total(work[index] for index in inside) <= span.closes - span.opens
