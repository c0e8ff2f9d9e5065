"""Constraints on the times of one job. Numbers are those of the paper's equations."""

from __future__ import annotations

from collections.abc import Iterator

from xl_ipmps.scheduling.linear import Term, lags
from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.solvers.milp.layout import Node
from xl_ipmps.solvers.milp.variables import Linear, Variables, total


def release(v: Variables) -> Iterator[Linear]:
    """Equation 13, with dates: nothing starts before time 0, Now or its release, or off its pin."""
    for node in v.layout.nodes.values():
        op, start = node.op, v.new("start", [node.name], 0, node.closes)
        v.start[node] = start
        later = (f.op.release >= op.release and not f.op.done + f.op.stock for f in node.feeders)
        if op.release > 0 and not any(later):
            yield start >= op.release * v.left[node].made
        if op.latest < NEVER:
            yield start <= op.latest * v.left[node].made


def precedence(v: Variables) -> Iterator[Linear]:
    """Equations 8 and 9: a step waits for the first transfer batch, and then never starves."""
    nodes = v.layout.nodes
    for node in nodes.values():
        for feeder in node.feeders:
            for lag in _lags(v, feeder, node):
                minutes = total(t.sign * v.minutes(nodes[t.op], t.units) for t in lag)
                yield v.start[node] >= v.start[feeder] + v.move(feeder) + minutes


def lag_terms(v: Variables) -> Iterator[tuple[Node, float]]:
    """Each node with each number of units whose minutes `precedence` needs."""
    nodes = v.layout.nodes
    for node in nodes.values():
        for feeder in node.feeders:
            for lag in _lags(v, feeder, node):
                yield from ((nodes[term.op], term.units) for term in lag)


def _lags(v: Variables, feeder: Node, node: Node) -> list[list[Term]]:
    if v.layout.in_loads(feeder) or v.layout.in_loads(node):
        return []  # see `loads`
    return lags(v.shop, feeder.v, node.v, feeder.windows, node.windows)


def capacity(v: Variables) -> Iterator[Linear]:
    """Equation 10: a step ends by its resource's deadline, and by any date that it must keep."""
    for node in v.layout.nodes.values():
        yield v.end(node) <= total(node.windows[m].closes * on for m, on in v.on[node].items())
