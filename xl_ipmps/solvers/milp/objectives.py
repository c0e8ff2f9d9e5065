"""What is made best, in turn: lateness, net profit and the finish."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.solvers.milp.layout import Node
from xl_ipmps.solvers.milp.variables import Linear, Variables, total


def minutes_late(v: Variables) -> Iterator[Linear]:
    """Not in the paper: an order is late by the last of its steps to end, with its Move time."""
    layout = v.layout
    for number, line in enumerate(v.shop.lines):
        sinks = v.shop.links[line.sinks : line.sinks_end]
        last = [layout.nodes[u] for u in sinks if u in layout.nodes]
        if last and line.due < NEVER and (line.importance or line.late_cost):
            latest = max(n.closes + v.shop.modes[m].move for n in last for m in n.windows)
            late = v.new("late", [layout.line_name(number)], 0, max(0.0, latest - line.due))
            v.late[number] = late
            for node in last:
                yield late >= v.end(node) + v.move(node) - line.due * v.left[node].made
            if instance_of(layout.problem).axis.by_clock:
                yield from _closed_hours(v, number, last, latest)


def _closed_hours(v: Variables, number: int, last: list[Node], latest: float) -> Iterator[Linear]:
    """Minutes late are on the clock: an order that ends `past` a closing is late for all of it."""
    hours, name = v.layout.problem.hours.plant, v.layout.line_name(number)
    due, late = instance_of(v.layout.problem).shop.lines[number].due, v.late[number]
    gaps = list(hours.gaps(max(due, 0.0), hours.clock(latest)))
    edges = [*(hours.worked(closes) for closes, _ in gaps), latest]
    past = [v.binary("past", name, f"closing{n + 1}") for n in range(len(gaps))]
    for earlier, later in pairwise(past):
        yield later <= earlier
    opened = total((b - a) * each for (a, b), each in zip(pairwise(edges), past, strict=True))
    for node in last if gaps else ():
        yield v.end(node) <= edges[0] + opened
    v.late[number] = late + total((b - a) * each for (a, b), each in zip(gaps, past, strict=True))
    if (overdue := v.shop.lines[number].due - due) > 0 > due:
        unfinished = v.new("unfinished", [name], 0, 1)
        for node in last:
            yield unfinished >= v.left[node].made
        v.late[number] += overdue * unfinished


def finish(v: Variables) -> Iterator[Linear]:
    """Not in the paper: the end of all work. No machine ends before its load allows."""
    layout = v.layout
    v.finish = v.new("finish", ["all"], 0, layout.horizon)
    for node in layout.nodes.values():
        if not node.consumers:
            yield v.finish >= v.end(node)
    for queue in layout.holders.values():
        held = [(node, m) for node, modes in queue.items() for m in modes]
        load = total(v.run(node, m) + v.setup[node].get(m, 0) for node, m in held)
        changing = any(layout.resource(m) in layout.changing for _, m in held)
        opens = layout.limits.now if changing else min(n.windows[m].opens for n, m in held)
        first = next(iter(queue))
        yield v.finish >= load + opens * v.holds(first, queue[first])


def lateness(v: Variables) -> Linear:
    """Importance times minutes late, over the firm orders that have no Late cost."""
    return total(v.shop.lines[number].importance * late for number, late in v.late.items())


def net_profit(v: Variables) -> Linear:
    """Equation 5, less late costs. A unit earns its throughput less what buying it would have."""
    gains = total(v.shop.jobs[j].gain * size for j, size in v.size.items())
    costs = total(v.shop.lines[number].late_cost * late for number, late in v.late.items())
    return v.layout.instance.base + gains - costs
