"""Machines whose sequence need not be decided, because a neighbour's is always as good.

Let every step on a machine begin its route and feed one step on one same next machine. If two
neighbours in its sequence are the other way round on the next machine, swap them: one starts
sooner, and the other still ends before it is needed. So some best plan has the same sequence on
both. The mirror image holds for a machine on which routes end. Changeovers break the swap, as do
releases on a first machine, and due dates or set-ups on a last one.
"""

from __future__ import annotations

from xl_ipmps.scheduling.features import Feature, unsupported
from xl_ipmps.scheduling.records import NEVER, NO_MACHINE
from xl_ipmps.solvers.milp.layout import Layout, Node

SUPPORTS = frozenset(
    {
        Feature.HORIZON,
        Feature.BUDGETS,
        Feature.NO_DEADLINE,
        Feature.EFFICIENCY,
        Feature.SCRAP,
        Feature.ON_HAND,
        Feature.INSTANT_STEPS,
    }
)
"""A swap changes no machine's load and no finish. It does change when an order ends."""


def leaders(layout: Layout) -> dict[Node, Node]:
    """For each node on such a machine, the node whose place in line it copies."""
    found: dict[Node, Node] = {}
    settled: set[int] = set()
    for q, queue in () if unsupported(layout.problem, SUPPORTS) else layout.machines.items():
        if q in settled or layout.resource(next(iter(queue.values()))) in layout.changing:
            continue
        if not any(node.feeders or node.op.release for node in queue):
            neighbours = [node.consumers for node in queue]
        elif not any(node.consumers or _pinned(layout, node) for node in queue):
            neighbours = [node.feeders for node in queue]
        else:
            continue
        copied = {n: each[0] for n, each in zip(queue, neighbours, strict=True) if len(each) == 1}
        places = {layout.shop.modes[m].queue for node in copied.values() for m in node.windows}
        if (
            len(set(copied.values())) == len(queue)
            and len(places) == 1
            and NO_MACHINE not in places
            and all(len(node.windows) == 1 and _swappable(layout, node) for node in queue)
            and not any(node in found for node in copied.values())
        ):
            found |= copied
            settled |= places
    return found


def _pinned(layout: Layout, node: Node) -> bool:
    return node.op.deadline < NEVER or any(layout.shop.modes[m].setup for m in node.windows)


def _swappable(layout: Layout, node: Node) -> bool:
    """Batches are already ordered, and a swap of steps that take no time could close a circle."""
    line = layout.shop.lines[layout.shop.jobs[node.op.job].line]
    return layout.limits.batches(line) == 1 and all(layout.shop.modes[m].time for m in node.windows)
