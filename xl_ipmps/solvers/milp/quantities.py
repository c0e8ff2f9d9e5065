"""Constraints on how much is made, and where. Numbers are those of the paper's equations."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from itertools import pairwise

from xl_ipmps.scheduling.linear import ALL
from xl_ipmps.scheduling.records import NONE
from xl_ipmps.solvers.milp.layout import Node
from xl_ipmps.solvers.milp.routes import lag_terms
from xl_ipmps.solvers.milp.variables import Amount, Linear, Variables, total

_ROUNDING = 1e-7


def demand(v: Variables) -> Iterator[Linear]:
    """Equations 11 and 12: whole lots from the minimum to the demand, in process batches.

    An order is one lot, which a firm order must have.
    """
    layout = v.layout
    for number, line in enumerate(v.shop.lines):
        jobs = [j for batch in layout.jobs(number).values() for j in batch]
        least, most = line.least // line.lot, layout.most(number) // line.lot * bool(jobs)
        if not (least or jobs):
            continue
        lots = v.new("lots", [layout.line_name(number)], min(least, most), most, whole=True)
        if least > most:
            yield lots >= least
        if len(jobs) == 1:
            v.size[jobs[0]] = line.lot * lots
        elif jobs:
            for j in jobs:
                v.size[j] = v.new("size", [layout.job_name(j)], 0, layout.sizes[j][1], whole=True)
            yield total(v.size[j] for j in jobs) == line.lot * lots


def made_or_not(v: Variables) -> Iterator[Linear]:
    """Not in the paper: a job that is not made has no set-up, release, lag or place in line."""
    for j, size in v.size.items():
        made = v.made[j] = v.binary("made", v.layout.job_name(j))
        yield size >= v.layout.sizes[j][0] * made
        yield size <= v.layout.sizes[j][1] * made


def one_route(v: Variables) -> Iterator[Linear]:
    """Not in the paper: a batch takes one route at most, and one if it is begun or pinned."""
    for number, line in enumerate(v.shop.lines):
        batches = v.layout.jobs(number)
        begun = {job.batch for job in v.shop.jobs[line.jobs : line.jobs_end] if job.least}
        for batch in sorted(begun | batches.keys()):
            made = total(v.made[j] for j in batches[batch])
            if batch in begun:
                yield made == 1
            elif len(batches[batch]) > 1:
                yield made <= 1


def units_left(v: Variables) -> Iterator[Linear]:
    """Not in the paper: a step makes what its job or its parent needs, less stock and progress."""
    for j, nodes in v.layout.of_job.items():
        smallest, largest = v.layout.sizes[j]
        whole, made = Amount(v.size[j], v.made[j], smallest, largest), v.made[j]
        known: dict[tuple[int, float, float], Amount] = {(NONE, 1, 0): whole}
        for node in reversed(nodes):
            op = node.op
            if (key := (op.parent, op.per, op.stock + op.done)) not in known:
                parent = whole if op.parent == NONE else v.left[v.layout.nodes[op.parent]]
                if smallest == largest:
                    known[key] = Amount(op.left * made, made, op.left, op.left)
                else:
                    known[key] = yield from _left(v, node, parent)
            v.left[node] = known[key]


def _left(v: Variables, node: Node, parent: Amount) -> Generator[Linear, None, Amount]:
    op, spared = node.op, node.op.stock + node.op.done
    needed = op.per * parent.units
    if op.per % 1:
        rounded = v.new("needed", [node.name], 0, op.left + spared, whole=True)
        yield rounded >= needed - _ROUNDING * parent.made
        yield rounded <= needed + (1 - _ROUNDING) * parent.made
        needed = rounded
    if op.per * parent.least - spared > _ROUNDING * (1 + spared):
        return Amount(needed - spared * parent.made, parent.made, node.least, op.left)
    left, made = v.new("left", [node.name], 0, op.left), v.binary("made", node.name)
    yield left >= needed - spared * parent.made
    yield left <= needed - spared * made
    yield left >= made
    yield left <= op.left * made
    return Amount(left, made, 1.0, op.left)


def published_batches(v: Variables) -> Iterator[Linear]:
    """As published: every product is scheduled, and a full transfer batch always moves."""
    for node in v.layout.nodes.values():
        j, batch, m = node.op.job, node.op.transfer_batch, node.op.modes
        v.made[j], v.left[node] = 1, Amount(v.size[j], 1, *v.layout.sizes[j])
        v.on[node], v.units[node, ALL], v.units[node, batch] = {m: 1}, {m: v.size[j]}, {m: batch}
    yield from ()


def one_mode(v: Variables) -> Iterator[Linear]:
    """Not in the paper: each step runs wholly on one machine of one of its alternatives."""
    for node, left in v.left.items():
        if len(node.windows) == 1:
            v.on[node] = dict.fromkeys(node.windows, left.made)
        else:
            v.on[node] = {m: v.binary("on", node.name, v.layout.mode_name(m)) for m in node.windows}
            yield total(v.on[node].values()) == left.made
        v.units[node, ALL] = yield from _by_mode(v, node, left, "share")


def _by_mode(
    v: Variables, node: Node, amount: Amount, kind: str
) -> Generator[Linear, None, dict[int, Linear]]:
    """`amount`, split so that only the mode that is chosen has any. Lags then need no big M."""
    on = v.on[node]
    if len(on) == 1:
        return dict.fromkeys(on, amount.units)
    if amount.least == amount.most:
        return {m: amount.most * on[m] for m in on}
    parts = {m: v.new(kind, [node.name, v.layout.mode_name(m)], 0, amount.most) for m in on}
    yield total(parts.values()) == amount.units
    for m, part in parts.items():
        yield part <= amount.most * on[m]
        yield part >= amount.least * on[m]
    return parts


def moving_batch(v: Variables) -> Iterator[Linear]:
    """Corrects equations 8 and 9: what moves is B = min(Q, TB), never units that don't exist."""
    known: dict[tuple[int, float], Amount] = {}
    for node, units in lag_terms(v):
        left = v.left[node]
        if (node, units) in v.units or units >= left.most:
            v.units.setdefault((node, units), v.units[node, ALL])
            continue
        if (key := (id(left), units)) not in known:
            known[key] = yield from _smaller_of_two(v, node.name, left, units)
        parts = v.units[node, units] = yield from _by_mode(v, node, known[key], "moving_share")
        for m, part in parts.items() if len(parts) > 1 and units > left.least else ():
            yield part <= v.units[node, ALL][m]


def _smaller_of_two(
    v: Variables, name: str, left: Amount, batch: float
) -> Generator[Linear, None, Amount]:
    size, made = left.units, left.made
    if batch <= left.least:
        return Amount(batch * made, made, batch, batch)
    moving, full = v.new("moving", [name], 0, batch), v.binary("full", name)
    yield full <= made
    yield moving >= batch * full + left.least * (made - full)
    yield moving <= batch * full + (batch - 1) * (made - full)
    yield size >= moving
    yield size <= moving + (left.most - batch) * full
    return Amount(moving, made, left.least, batch)


def twins_in_order(v: Variables) -> Iterator[Linear]:
    """Symmetry: identical machines are numbered in the order of their lowest-numbered nodes."""
    machines = v.layout.machines
    for resource in sorted(v.layout.twins):
        queues = [q for q in v.layout.instance.machines.queues[resource] if q in machines]
        for lower, queue in pairwise(queues):
            for node, m in machines[queue].items():
                if node in machines[lower]:
                    earlier = (v.on[n][k] for n, k in machines[lower].items() if n.v < node.v)
                    yield v.on[node][m] <= total(earlier)


def batches_in_order(v: Variables) -> Iterator[Linear]:
    """Symmetry: a line's batches are numbered as they start, those that are not made first."""
    for number in filter(v.layout.interchangeable, range(len(v.shop.lines))):
        for first, second in pairwise(v.layout.jobs(number).values()):
            yield total(v.made[j] for j in first) <= total(v.made[j] for j in second)
            starts = [total(v.start[v.layout.of_job[j][0]] for j in b) for b in (first, second)]
            yield starts[0] <= starts[1]
