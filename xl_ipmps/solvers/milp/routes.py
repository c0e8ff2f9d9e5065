"""Constraints on the times of one job. Numbers are those of the paper's equations."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from xl_ipmps.scheduling.linear import Term, fixed_lag, lags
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
            if _in_loads(v, feeder, node):
                yield from _after_loads(v, feeder, node)
                continue
            for lag in _lags(v, feeder, node):
                minutes = total(t.sign * v.minutes(nodes[t.op], t.units) for t in lag)
                yield v.start[node] >= v.start[feeder] + v.move(feeder) + minutes


def lag_terms(v: Variables) -> Iterator[tuple[Node, float]]:
    """Each node with each number of units whose minutes `precedence` needs."""
    nodes = v.layout.nodes
    for node in nodes.values():
        for feeder in node.feeders:
            for lag in () if _in_loads(v, feeder, node) else _lags(v, feeder, node):
                yield from ((nodes[term.op], term.units) for term in lag)


def _lags(v: Variables, feeder: Node, node: Node) -> list[list[Term]]:
    return lags(v.shop, feeder.v, node.v, feeder.windows, node.windows)


def _in_loads(v: Variables, *nodes: Node) -> bool:
    return any(v.shop.modes[m].load_size for node in nodes for m in node.windows)


def _after_loads(v: Variables, feeder: Node, node: Node) -> Iterator[Linear]:
    """The size is given, so each pair of modes has a lag of its own."""
    lag = {
        (theirs, own): fixed_lag(
            v.shop, replace(feeder.op, mode=theirs), replace(node.op, mode=own)
        )
        for theirs in feeder.windows
        for own in node.windows
    }
    for own, on in v.on[node].items():
        big_m = max(lag[theirs, own] for theirs in feeder.windows) - min(lag.values())
        minutes = total(lag[theirs, own] * each for theirs, each in v.on[feeder].items())
        yield v.start[node] >= v.start[feeder] + minutes - big_m * (v.left[node].made - on)


def capacity(v: Variables) -> Iterator[Linear]:
    """Equation 10: a step ends by its resource's deadline, and by any date that it must keep."""
    for node in v.layout.nodes.values():
        yield v.end(node) <= total(node.windows[m].closes * on for m, on in v.on[node].items())
