"""Constraints on steps that work in loads. Not in the paper."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from xl_ipmps.scheduling.linear import ALL, fixed_lag
from xl_ipmps.scheduling.records import Op
from xl_ipmps.solvers.milp.layout import Node
from xl_ipmps.solvers.milp.variables import Linear, Variables, total


def whole_loads(v: Variables) -> Iterator[Linear]:
    """A part load takes as long as a full one."""
    for node, left in v.left.items():
        for m, on in v.on[node].items():
            if size := v.shop.modes[m].load_size:
                fewest, most = ((units - 1) // size + 1 for units in (left.least, left.most))
                if fewest == most:
                    v.loads[node, m] = most * on
                    continue
                names = node.name, v.layout.mode_name(m)
                loads = v.loads[node, m] = v.new("loads", names, 0, most, whole=True)
                yield size * loads >= v.units[node, ALL][m]


def load_lags(v: Variables) -> Iterator[Linear]:
    """The transfer rule to and from loads is not linear, so each size has lags of its own."""
    layout = v.layout
    for j, nodes in layout.of_job.items():
        arcs = [(f, n) for n in nodes for f in n.feeders if any(map(layout.in_loads, (f, n)))]
        if not arcs:
            continue
        sizes = layout.possible_sizes(j)
        chosen = [v.made[j]]
        if len(sizes) > 1:
            chosen = [v.binary("of_size", layout.job_name(j), str(size)) for size in sizes]
            yield total(chosen) == v.made[j]
            yield total(n * each for n, each in zip(sizes, chosen, strict=True)) == v.size[j]
        sized = [layout.limits.sized(j, size) for size in sizes]
        for feeder, node in arcs:
            yield from _lags(v, feeder, node, sized, chosen)


def _lags(
    v: Variables, feeder: Node, node: Node, sized: list[dict[int, Op]], chosen: list[Linear]
) -> Iterator[Linear]:
    lags = {
        (theirs, own): [
            fixed_lag(v.shop, replace(ops[feeder.v], mode=theirs), replace(ops[node.v], mode=own))
            if feeder.v in ops
            else 0.0
            for ops in sized
        ]
        for theirs, own in product(feeder.windows, node.windows)
    }
    shortest = min(map(min, lags.values()))
    for (theirs, own), by_size in lags.items():
        lag = total(minutes * each for minutes, each in zip(by_size, chosen, strict=True))
        other = v.left[feeder].made - v.on[feeder][theirs] + v.left[node].made - v.on[node][own]
        yield v.start[node] >= v.start[feeder] + lag - (max(by_size) - shortest) * other
