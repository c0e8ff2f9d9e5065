"""The plant machine by machine, and what each one runs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.operations import in_order

MOST_IDLE_MACHINES = 200


class Machine(NamedTuple):
    """One of a resource's machines, with its operations in order of start."""

    resource: str
    unit: int
    label: str
    capacity: float
    operations: list[Operation]


def machine_label(problem: Problem, resource: str, unit: int) -> str:
    """Lathe, or Lathe #2 where there are several."""
    return f"{resource} #{unit}" if problem.resource[resource].count > 1 else resource


def crews_text(problem: Problem, operation: Operation) -> str | None:
    """The people and tools that an operation holds beside its machine."""
    names = [machine_label(problem, *crew) for crew in operation.needs]
    names += [f"{machine_label(problem, *crew)} (set-up)" for crew in operation.setup_needs]
    return ", ".join(names) or None


def machines(problem: Problem, operations: Iterable[Operation]) -> list[Machine]:
    """Every machine in the plant's order; only those with work, if too many have none."""
    queues: dict[str, dict[int, list[Operation]]] = defaultdict(lambda: defaultdict(list))
    for operation in in_order(operations):
        queues[operation.resource][operation.unit].append(operation)
    idle = sum(resource.count - len(queues[resource.name]) for resource in problem.resources)
    return [
        Machine(
            r.name, unit, machine_label(problem, r.name, unit), r.capacity, queues[r.name][unit]
        )
        for r in problem.resources
        for unit in (sorted(queues[r.name]) if idle > MOST_IDLE_MACHINES else range(1, r.count + 1))
    ]
