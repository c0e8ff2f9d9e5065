"""How large the MILP of a plant would be, without building it."""

from __future__ import annotations

from collections import Counter

from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.records import NO_MACHINE, NONE


def pairs(problem: Problem) -> int:
    """The pairs of ops that may meet on a resource. The MILP decides the sequence of each."""
    instance = instance_of(problem)
    shop, names = instance.shop, instance.machines.names
    steps = Counter(
        (op.modes, op.modes_end)
        for op in shop.ops
        if op.parent != NONE or op.done < shop.lines[shop.jobs[op.job].line].most or not op.done
    )
    users: Counter[str] = Counter()
    for (first, end), ops in steps.items():
        modes = [mode for mode in shop.modes[first:end] if mode.queue != NO_MACHINE]
        needs = (need for mode in modes for need in shop.needs[mode.needs : mode.needs_end])
        queues = {mode.queue for mode in modes} | {need.first for need in needs}
        users.update(dict.fromkeys((names[queue].resource for queue in queues), ops))
    return sum(count * (count - 1) // 2 for count in users.values())
