"""The bill of materials: what a route takes, how far it expands, and stock netted against it."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from graphlib import TopologicalSorter
from typing import TypeVar

from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.plant.route import Route

T = TypeVar("T")

MOST_LEVELS = 50
MOST_OPERATIONS = 300_000
"""Steps of all orders and Demand together, with their sub-assemblies."""


class Bill:
    """Raises InputError where the plant expands past a limit."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._stocked = {material.name for material in problem.materials} | problem.product.keys()
        self._steps: dict[str, int] = {}
        levels: dict[str, int] = {}
        graph = {name: [c.component for c in rows] for name, rows in problem.components.items()}
        for name in TopologicalSorter(graph).static_order():
            if item := self.made(name):
                below = [part.name for part in self._parts(item, item.routes[0])]
                levels[name] = 1 + max((levels[part] for part in below), default=0)
                self._steps[name] = self.steps(item, item.routes[0])
        if levels and levels[top := max(levels, key=levels.__getitem__)] > MOST_LEVELS:
            message = f"The bill of {top} has {levels[top]} levels, and the limit is {MOST_LEVELS}."
            raise InputError([Finding(message, "List the lowest levels as materials.")])
        steps = sum(self.steps(p, p.routes[0]) for p in problem.products if p.demand != 0)
        for order in problem.orders:
            steps += self.steps(problem.product[order.product], problem.routes_of(order)[0])
        if steps > MOST_OPERATIONS:
            message = f"The plant expands to {steps:,} steps, and the limit is {MOST_OPERATIONS:,}."
            raise InputError([Finding(message, "Plan fewer orders, or fewer sub-assemblies.")])

    def made(self, name: str) -> Product | None:
        """The product of that name, if it has a route."""
        item = self._problem.product.get(name)
        return item if item and item.steps else None

    def takes(self, item: Product, route: Route) -> dict[int, dict[str, float]]:
        """By step, what a good unit takes of each component that is not unlimited."""
        takes: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for row in self._problem.components.get(item.name, ()):
            if row.quantity and row.component in self._stocked:
                at = route.taking(row.step)
                takes[at][row.component] += row.quantity * route.started[at]
        return takes

    def steps(self, item: Product, route: Route) -> int:
        """The steps of one batch, with its sub-assemblies."""
        return len(route.steps) + sum(self._steps[part.name] for part in self._parts(item, route))

    def uses(self, item: Product, route: Route) -> Counter[str]:
        """The most units of each resource that one batch may hold, over all its steps."""
        ways = [way for step in route.steps for way in step.alternatives]
        uses = Counter(name for w in ways for name in (w.resource, *w.also_needs, *w.setup_needs))
        for part in self._parts(item, route):
            for each in part.routes:
                uses += self.uses(part, each)
        return uses

    def choices(self, item: Product, route: Route) -> dict[str, Product]:
        """The sub-assemblies, at any depth, that have several routes."""
        found: dict[str, Product] = {}
        for part in self._parts(item, route):
            found |= {part.name: part} if part.other_routes else {}
            found |= self.choices(part, part.routes[0])
        return found

    def _parts(self, item: Product, route: Route) -> Iterator[Product]:
        for components in self.takes(item, route).values() if self._problem.bill else ():
            yield from filter(None, map(self.made, components))


class Stock:
    """What there is of each material and product, as lots of [clock minute, quantity]."""

    def __init__(self, problem: Problem) -> None:
        self.lots: dict[str, list[list[float]]] = defaultdict(lambda: [[0.0, 0.0]])
        for product in (product for product in problem.products if product.on_hand):
            self.lots[product.name][0][1] += product.on_hand
        for material in problem.materials:
            self.lots[material.name][0][1] += material.stock
        dated = ((problem.hours.clock(r.date), r.material, r.quantity) for r in problem.receipts)
        for clock, name, quantity in sorted(dated):
            self.lots[name].append([max(0.0, clock), quantity])
        self._taken: dict[tuple[str, int], float] = defaultdict(float)

    def net(self, name: str, wanted: float, by: float) -> tuple[int, float]:
        """Take up to `wanted` whole units that come `by` then: how many, and when they are in."""
        lots = [lot for lot in self.lots.get(name, ()) if lot[0] <= max(by, 0.0)]
        units = math.floor(min(wanted, sum(quantity for _, quantity in lots)) + 1e-9)
        left, ready = float(units), 0.0
        for number, lot in enumerate(lots):
            if left > 1e-9 and lot[1] > 0:
                taken = min(left, lot[1])
                lot[1], left, ready = lot[1] - taken, left - taken, lot[0]
                self._taken[name, number] += taken
        return units, ready

    def for_any_one(self, routes: Iterable[T]) -> Iterator[T]:
        """Each of `routes` nets the same stock. The most that any one takes is then gone."""
        most: dict[tuple[str, int], float] = defaultdict(float)
        for route in routes:
            self._taken.clear()
            yield route
            for (name, number), taken in self._taken.items():
                self.lots[name][number][1] += taken
                most[name, number] = max(most[name, number], taken)
        for (name, number), taken in most.items():
            self.lots[name][number][1] -= taken
