"""From the MILP's columns to a solution, and back."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush

from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.records import NO_MACHINE
from xl_ipmps.scheduling.solution import Solution, placing, solution_of
from xl_ipmps.solvers.linear.scaling import Vector
from xl_ipmps.solvers.milp.layout import Layout, Node
from xl_ipmps.solvers.milp.model import Model
from xl_ipmps.solvers.milp.variables import Linear


def solution_in(model: Model, values: Vector) -> Solution | None:
    """The sizes, modes and sequences in `values`; None where tolerance lets them run in a circle.

    Start times, which carry tolerance, only say who comes first to a material.
    """
    v, layout = model.variables, model.layout

    def value(expression: Linear) -> float:
        constant, terms = model.linear(expression)
        return constant + sum(factor * float(values[column]) for column, factor in terms)

    sizes = [0.0] * len(layout.shop.jobs)
    for j, size in v.size.items():
        sizes[j] = float(int(value(size) + 1e-3))
    modes = {
        node: max(on, key=lambda m: value(on[m])) if len(on) > 1 else next(iter(on))
        for node, on in v.on.items()
        if sizes[node.op.job] and (value(v.left[node].made) > 0.5 or not node.op.done)
    }
    ahead: dict[Node, list[Node]] = {
        node: [f for f in node.feeders if f in modes] for node in modes
    }
    for queue in layout.holders.values():
        held = [node for node in queue if modes.get(node) in queue[node]]
        turn = {b: sum(value(v.before[a, b]) for a in held if a is not b) for b in held}
        held.sort(key=turn.__getitem__)
        for place, node in enumerate(held[1:]):
            ahead[node].append(held[place])
    times = {n: (round(value(v.start[n]), 4), value(v.held_from(n)), n.v) for n in modes}
    try:
        solution = Solution(sizes, [(node.v, modes[node]) for node in _sorted(ahead, times)])
    except CycleError:
        return None
    if not layout.padded:
        return solution
    return solution_of(
        instance_of(layout.problem), plan_of(layout.instance, solution)[0].operations
    )


def _sorted(
    ahead: Mapping[Node, list[Node]], times: Mapping[Node, tuple[float, ...]]
) -> list[Node]:
    """By time, as far as each node still follows those that are `ahead` of it."""
    sorter, listed = TopologicalSorter(ahead), []
    sorter.prepare()
    free: list[tuple[tuple[float, ...], Node]] = []
    while sorter.is_active():
        for node in sorter.get_ready():
            heappush(free, (times[node], node))
        listed.append(heappop(free)[1])
        sorter.done(listed[-1])
    return listed


def columns_of(model: Model, solution: Solution) -> dict[int, float]:
    """The values that `solution` gives to sizes, modes and sequences."""
    v, layout, fixed = model.variables, model.layout, _Fixed(model)
    sizes, placed = _renumbered(layout, solution)
    modes = _modes(layout, {node: m for node, (_, m) in placed.items()})
    for j, size in v.size.items():
        fixed.set(size, sizes.get(j, 0))
        fixed.set(v.made[j], j in sizes)
    for node, choices in v.on.items():
        for m, on in choices.items():
            fixed.set(on, modes.get(node) == m)
    held: dict[Node, set[int]] = defaultdict(set)
    for q, queue in layout.holders.items():
        for node in (node for node in queue if modes.get(node) in queue[node]):
            held[node].add(q)
    place = {node: (placed[node][0] if node in placed else -1, node.v) for node in v.on}
    for (a, b), before in v.before.items():
        together = len(a.windows) == len(b.windows) == 1 or held[a] & held[b]
        if a not in v.leader:
            fixed.set(before, bool(together) and place[a] < place[b])
    for (a, b), turn in v.turns.items():
        fixed.set(turn, place[a] < place[b])
    return fixed.columns


def published_sequences(model: Model, solution: Solution) -> dict[int, float]:
    """A solution's sequences for the published model, in which left-out products need a place too.

    They go first, each as early as its lags allow, where they delay the others least.
    """
    layout = model.layout
    idle: dict[Node, float] = {}
    position = {v: n for n, (v, _) in enumerate(solution.listed)}
    for node in layout.nodes.values():
        times = ((idle[f], layout.shop.modes[f.op.modes].time) for f in node.feeders)
        idle[node] = max((at + time * node.op.transfer_batch for at, time in times), default=0.0)
    place = {node: (position.get(node.v, -math.inf), idle[node], node.v) for node in idle}
    fixed = _Fixed(model)
    for (a, b), before in model.variables.before.items():
        fixed.set(before, place[a] < place[b])
    return fixed.columns


class _Fixed:
    """Columns whose values follow from those of expressions in one variable."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.columns: dict[int, float] = {}

    def set(self, expression: Linear, value: float) -> None:
        constant, terms = self._model.linear(expression)
        for column, factor in terms:
            self.columns[column] = (value - constant) / factor


def _renumbered(
    layout: Layout, solution: Solution
) -> tuple[dict[int, float], dict[Node, tuple[int, int]]]:
    """Sizes, and each node's place and mode, with batches numbered as
    `batches_in_order` demands."""
    shop, instance = layout.shop, layout.instance
    with instance.lock:
        timed = {v: (shop.ops[v].start, shop.ops[v].mode) for v in placing(instance, solution)}
    position = {v: n for n, v in enumerate(timed)}
    sizes, placed = {}, {}
    for number, line in enumerate(shop.lines):
        jobs = {j: j for j in range(line.jobs, line.jobs_end) if solution.sizes[j]}
        if layout.interchangeable(number) and (batches := layout.limits.batches(line)) > 1:
            first = {
                j: next(v for v in range(shop.jobs[j].ops, len(shop.ops)) if v in timed)
                for j in jobs
            }
            latest_first = sorted(jobs, key=lambda j: (-timed[first[j]][0], -position[first[j]]))
            routes = (line.jobs_end - line.jobs) // batches
            for back, j in enumerate(latest_first, 1):
                jobs[j] = layout.limits.first_like(j) + (batches - back) * routes
        for old, new in jobs.items():
            sizes[new] = solution.sizes[old]
            for node in layout.of_job.get(new, ()):
                if (v := node.v - shop.jobs[new].ops + shop.jobs[old].ops) in timed:
                    placed[node] = position[v], timed[v][1]
    return sizes, placed


def _modes(layout: Layout, modes: Mapping[Node, int]) -> dict[Node, int]:
    """Each node's mode, with twins numbered as `twins_in_order` demands."""
    units: dict[str, dict[int, int]] = defaultdict(dict)
    places, renumbered = layout.instance.machines.places, dict(modes)
    for node in sorted(modes, key=lambda node: node.v):
        resource, unit = places[modes[node]]
        if resource in layout.twins and layout.shop.modes[modes[node]].queue != NO_MACHINE:
            wanted = units[resource].setdefault(unit, len(units[resource]) + 1)
            own = {places[m].unit: m for m in node.windows if places[m].resource == resource}
            renumbered[node] = own.get(wanted, next(iter(own.values()), modes[node]))
    return renumbered
