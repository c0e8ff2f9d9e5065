"""What a solver decides: batch sizes and machine orders. Start times follow from them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from xl_ipmps.plant.plan import Operation
from xl_ipmps.scheduling.machines import Machine

__all__ = ["Decisions", "Machine", "Task"]


class Task(NamedTuple):
    """One step (by its number) of one process batch (from 1) of a product."""

    product: str
    batch: int
    step: int


@dataclass(frozen=True)
class Decisions:
    """`sizes` by (product, batch), and each machine's tasks in order.

    Every step of a batch with a positive size is in exactly one order. Other tasks are ignored.
    """

    sizes: Mapping[tuple[str, int], int]
    orders: Mapping[Machine, tuple[Task, ...]]

    @classmethod
    def of(cls, operations: Iterable[Operation]) -> Decisions:
        """The decisions behind a schedule."""
        sizes = {}
        orders: dict[Machine, list[Task]] = defaultdict(list)
        for o in sorted(operations, key=lambda o: (o.start, o.end)):
            sizes[o.product, o.batch] = o.quantity
            orders[Machine(o.resource, o.unit)].append(Task(o.product, o.batch, o.step))
        return cls(sizes, {machine: tuple(order) for machine, order in orders.items()})

    @property
    def quantities(self) -> dict[str, int]:
        """The total of each product that has a batch."""
        totals: dict[str, int] = defaultdict(int)
        for (product, _), size in self.sizes.items():
            totals[product] += size
        return dict(totals)
