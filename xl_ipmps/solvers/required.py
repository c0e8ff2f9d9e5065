"""The firm orders and the minimums: the least that they need, and their names for a message."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.linear import least_minutes
from xl_ipmps.scheduling.records import NONE, SLACK, Op
from xl_ipmps.scheduling.timing import minutes_for
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.loads import available_minutes, held

_NAMES_SHOWN = 8


class Required:
    """`lines` must be made. By name and line, they need at least these `minutes` and `materials`.

    `ops` are their steps, at their least sizes. `material` names the materials' queues.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, self._shop, self._limits = instance, instance.shop, limits_of(instance)
        self.lines = [n for n, line in enumerate(self._shop.lines) if line.least]
        kinds = ("firm orders" if instance.sales[n].order else "minimums" for n in self.lines)
        self.kinds = " and ".join(dict.fromkeys(kinds)) or "minimums"
        self.ops: dict[int, Op] = {}
        self.minutes: dict[str, dict[int, float]] = defaultdict(dict)
        self.materials: dict[str, dict[int, float]] = defaultdict(dict)
        self.material = {take.queue: name for name, take in instance.materials.items()}
        for n in self.lines:
            self._add_line(n)

    def _add_line(self, n: int) -> None:
        """What every route needs. Steps with alternatives need no one resource."""
        line, limits = self._shop.lines[n], self._limits
        jobs = [j for j in range(line.jobs, line.jobs_end) if self._shop.jobs[j].batch == 1]
        if limits.batches(line) > 1 and self._instance.sales[n].fixed:
            return  # its batches differ in what is left to do
        routes = [self._needs_of(limits.sized(j, line.least), limits.batches(line)) for j in jobs]
        for kind, needs in enumerate((self.minutes, self.materials)):
            for name in routes[0][kind] if routes else ():
                if least := min(route[kind].get(name, 0.0) for route in routes):
                    needs[name][n] = least

    def _needs_of(self, ops: Mapping[int, Op], batches: int) -> tuple[dict[str, float], ...]:
        minutes: dict[str, float] = defaultdict(float)
        materials: dict[str, float] = defaultdict(float)
        for v, op in ops.items():
            if op.parent != NONE and not self._instance.complete:
                continue
            self.ops[v] = op
            for take in self._shop.takes[op.takes : op.takes_end]:
                materials[self.material[take.queue]] += take.per * op.left
            options = [self._held(op, m, batches) for m in self._limits.alike(op)]
            for name in options[0]:
                minutes[name] += min(option.get(name, 0.0) for option in options)
        return minutes, materials

    def _held(self, op: Op, m: int, batches: int) -> dict[str, float]:
        mode, setup = self._shop.modes[m], self._limits.least_setup(op, m)
        once, each = least_minutes(mode)
        run = once + each * op.left if batches > 1 else minutes_for(mode, op.left, op.left)
        minutes: dict[str, float] = defaultdict(float)
        for name, setup_only in held(self._instance, m):
            minutes[name] += setup if setup_only else setup + run
        return minutes

    def share(self, resource: str) -> float:
        """The share of a resource's minutes that it needs."""
        available = available_minutes(self._instance.problem, resource)
        return sum(self.minutes[resource].values()) / (available + SLACK)

    def largest_first(self, needs: Mapping[int, float]) -> str:
        """The lines of `needs` by name."""
        return self.named(sorted(needs, key=lambda n: -needs[n]))

    def named(self, lines: Iterable[int], minimum: str = "") -> str:
        """Such as "orders 1 and 2 and the minimum of Bed"."""
        sales = [self._instance.sales[n] for n in lines]
        orders, products = ([s.name for s in sales if bool(s.order) == o] for o in (True, False))
        minimum = minimum or f"minimum{'s' * (len(products) > 1)}"
        parts = [f"order{'s' * (len(orders) > 1)} {listed(orders)}"] * bool(orders)
        return " and ".join(parts + [f"the {minimum} of {listed(products)}"] * bool(products))


def listed(names: Iterable[str], last: str = "and") -> str:
    """Such as "A, B and C", cut short where there are many."""
    shown = list(names)
    if len(shown) > _NAMES_SHOWN + 1:
        shown[_NAMES_SHOWN:] = [f"{len(shown) - _NAMES_SHOWN:,} more"]
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)
