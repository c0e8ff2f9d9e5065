"""The plant machine by machine, and what each one runs. A person or a tool is a machine here."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.operations import in_order

MOST_IDLE_MACHINES = 200


class Machine(NamedTuple):
    """One of a resource's machines, with the operations that hold it, in order of start.

    It must have finished by `deadline`, which is one of the plan's minutes and may be infinite.
    """

    resource: str
    unit: int
    label: str
    deadline: float
    operations: list[Operation]

    def runs(self, operation: Operation) -> bool:
        """Whether it is the operation's own machine, and not one that it also needs."""
        return (operation.resource, operation.unit) == self[:2]

    def only_sets_up(self, operation: Operation) -> bool:
        """Whether it is free again once the operation's run starts."""
        return self[:2] in operation.setup_needs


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
    for o in in_order(operations):
        for resource, unit in ((o.resource, o.unit), *o.needs, *o.setup_needs):
            queues[resource][unit].append(o)
    idle = sum(resource.count - len(queues[resource.name]) for resource in problem.resources)
    hours = problem.hours
    return [
        Machine(
            r.name,
            unit,
            machine_label(problem, r.name, unit),
            round(hours.plant.worked(hours.deadline(r.name, unit)), 7),
            queues[r.name][unit],
        )
        for r in problem.resources
        for unit in (sorted(queues[r.name]) if idle > MOST_IDLE_MACHINES else range(1, r.count + 1))
    ]
