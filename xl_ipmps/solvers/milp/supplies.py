"""Constraints on what steps share besides machines and crews: setters and materials."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise

from xl_ipmps.scheduling.records import NEVER, Take
from xl_ipmps.solvers.milp.layout import Node
from xl_ipmps.solvers.milp.variables import Linear, Variables, total


def setters(v: Variables) -> Iterator[Linear]:
    """A setter does one thing at a time, is let go when the run starts, and has a deadline."""
    for q, setting in v.layout.setters.items():
        uses = [(n, True, total(v.sets_up[n].get(m, 0) for m in ms)) for n, ms in setting.items()]
        deadline = next(need.deadline for need in v.shop.needs if need.first == q)
        for node, _, used in uses if deadline < NEVER else ():
            yield v.start[node] <= deadline + max(0.0, node.closes - deadline) * (1 - used)
        uses += [(n, False, v.holds(n, modes)) for n, modes in v.layout.holders.get(q, {}).items()]
        for pair in combinations(sorted(uses, key=lambda use: use[0].v), 2):
            (a, a_sets, a_uses), (b, b_sets, b_uses) = pair
            if a is b or not (a_sets or b_sets):
                continue
            if (a, b) not in v.turns:
                v.turns[a, b] = v.binary("turn", a.name, b.name)
            ahead, apart = v.turns[a, b], 2 - a_uses - b_uses
            for first, second, sets, behind in ((a, b, a_sets, 1 - ahead), (b, a, b_sets, ahead)):
                free = v.start[first] if sets else v.end(first)
                yield v.held_from(second) >= free - first.closes * (behind + apart)


def materials(v: Variables) -> Iterator[Linear]:
    """Stock never goes below 0: what starts before a receipt takes no more than had come."""
    takers: dict[int, dict[Node, float]] = defaultdict(dict)
    for node in v.layout.nodes.values():
        for take in v.shop.takes[node.op.takes : node.op.takes_end]:
            takers[take.queue][node] = take.per
    for name, supply in v.layout.instance.materials.items():
        own = takers[supply.queue]
        limit = v.shop.queues[supply.queue].limit
        yield total(per * v.left[node].units for node, per in own.items()) <= limit
        yield from _before_receipts(v, v.layout.label(name), supply, own)


def _before_receipts(
    v: Variables, material: str, supply: Take, takers: dict[Node, float]
) -> Iterator[Linear]:
    receipts = v.shop.receipts[supply.receipts : supply.receipts_end]
    most = sum(per * node.op.left for node, per in takers.items())
    for number, (stock, receipt) in enumerate(pairwise(receipts), 1):
        if receipt.time == stock.time or stock.total >= most:
            continue
        taken = []
        for node, per in takers.items():
            left, names = v.left[node], [node.name, material, f"receipt{number}"]
            early = v.binary("early", *names)
            yield v.start[node] >= min(receipt.time, node.closes + 1) * (left.made - early)
            units = left.most * early
            if left.least < left.most:
                units = v.new("early_units", names, 0, left.most)
                yield units >= left.units - left.most * (1 - early)
            taken.append(per * units)
        yield total(taken) <= stock.total
