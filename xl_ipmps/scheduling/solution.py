"""What a solver decides: sizes, modes and the order of a list. All times follow from these."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError
from heapq import heapify, heappop, heappush

from xl_ipmps.plant.plan import Operation
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.jobs import Task
from xl_ipmps.scheduling.machines import Machine
from xl_ipmps.scheduling.records import NO_MACHINE, Shop
from xl_ipmps.scheduling.timing import deliver, place, resize


@dataclass(frozen=True)
class Solution:
    """Each job's size, and (op, mode) for all ops that have units left, feeders first.

    The list is also the sequence on each machine, and the order in which crews and materials are
    given out. `not_before` holds ops back, as when they are to start late.
    """

    sizes: Sequence[float]
    listed: Sequence[tuple[int, int]]
    not_before: Mapping[int, float] = field(default_factory=dict)


def placing(instance: Instance, solution: Solution) -> Iterator[int]:
    """Time `solution` in the instance's shop, whose lock the caller holds. Yields each op."""
    shop = instance.shop
    instance.clear()
    for j, size in enumerate(solution.sizes):
        resize(shop, j, float(size))
    for v, mode in solution.listed:
        op = shop.ops[v]
        if op.left > 0:
            release = op.release
            op.mode, op.release = mode, max(release, solution.not_before.get(v, 0.0))
            place(shop, v)
            op.release = release
            yield v
    for line in shop.lines:
        deliver(shop, line)


def in_order(shop: Shop, listed: Sequence[tuple[int, int]], keep: bool) -> list[tuple[int, int]]:
    """`listed`, changed as little as puts each op after its feeders.

    With `keep`, no machine's sequence changes, and CycleError is raised where that cannot be.
    """
    position = {v: n for n, (v, _) in enumerate(listed)}
    following: list[list[int]] = [[] for _ in listed]
    waits, last = [0] * len(listed), {NO_MACHINE: 0}
    for n, (v, mode) in enumerate(listed):
        op, queue = shop.ops[v], shop.modes[mode].queue
        before = [position[u] for u in shop.links[op.feeders : op.consumers] if u in position]
        if keep and queue != NO_MACHINE and queue in last:
            before.append(last[queue])
        for earlier in before:
            following[earlier].append(n)
        waits[n], last[queue] = len(before), n
    free, ordered = [n for n, count in enumerate(waits) if not count], []
    heapify(free)
    while free:
        ordered.append(listed[n := heappop(free)])
        for later in following[n]:
            waits[later] -= 1
            if not waits[later]:
                heappush(free, later)
    if len(ordered) < len(listed):
        raise CycleError("The sequences contradict the routes.")
    return ordered


def mode_on(instance: Instance, v: int, machine: Machine) -> int | None:
    """The mode of op `v` on `machine` or, failing that, on one of the same resource."""
    op, places = instance.shop.ops[v], instance.machines.places
    modes = [m for m in range(op.modes, op.modes_end) if places[m].resource == machine.resource]
    return next((m for m in modes if places[m] == machine), modes[0] if modes else None)


def matched(instance: Instance, operations: Iterable[Operation]) -> list[tuple[int, Operation]]:
    """The instance's op for each of a plan's operations that it still has, in the plan's order.

    The plan may be that of a changed plant. A batch goes to the job that has most of its steps.
    """
    batches: dict[tuple[int, int], list[tuple[int, Task, Operation]]] = defaultdict(list)
    for n, o in enumerate(operations):
        if (line := instance.line.get((o.order, o.made_for))) is not None:
            batches[line, o.batch].append((n, Task(o.product, o.step, o.route, o.used_in), o))
    found: list[tuple[int, int, Operation]] = []
    for (number, batch), own in batches.items():
        options = [
            [(n, instance.op[j, task], o) for n, task, o in own if (j, task) in instance.op]
            for j in range(instance.shop.lines[number].jobs, instance.shop.lines[number].jobs_end)
            if instance.shop.jobs[j].batch == batch
        ]
        found += {v: (n, v, o) for n, v, o in max(options, key=len, default=[])}.values()
    return [(v, operation) for _, v, operation in sorted(found, key=lambda each: each[0])]


def solution_of(instance: Instance, operations: Iterable[Operation]) -> Solution:
    """As much of a plan as the instance still allows. It may lack ops, and break limits."""
    shop, sizes, listed = instance.shop, [0.0] * len(instance.shop.jobs), []
    for v, o in matched(instance, operations):
        if not o.used_in:
            sizes[shop.ops[v].job] = float(o.quantity + o.done)
        modes = range(shop.ops[v].modes, shop.ops[v].modes_end)
        own = [m for m in modes if instance.machines.places[m] == (o.resource, o.unit)]
        held = {*o.needs, *o.setup_needs}
        mode = max(own, key=lambda m: _holds(instance, m, held)) if len(own) > 1 else None
        mode = mode_on(instance, v, Machine(o.resource, o.unit)) if mode is None else mode
        listed.append((v, modes[0] if mode is None else mode))
    return Solution(sizes, in_order(shop, listed, keep=False))


def _holds(instance: Instance, mode: int, units: set[tuple[str, int]]) -> int:
    """How many of a mode's needs one of `units` could meet."""
    shop, names = instance.shop, instance.machines.names
    needs = shop.needs[shop.modes[mode].needs : shop.modes[mode].needs_end]
    return sum(any(unit in units for unit in names[need.first : need.end]) for need in needs)
