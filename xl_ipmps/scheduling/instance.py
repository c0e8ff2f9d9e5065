"""The one flattening of a Problem: lines, jobs, ops and modes, each with a stable name."""

from __future__ import annotations

import math
import threading
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product
from typing import cast

from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.orders import Order, StepOfBatch
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.plant.route import Route
from xl_ipmps.scheduling import fixings
from xl_ipmps.scheduling.bill import Bill, Stock
from xl_ipmps.scheduling.jobs import Batch, Jobs, Task
from xl_ipmps.scheduling.machines import Axis, Machines
from xl_ipmps.scheduling.records import (
    NEVER,
    NO_MACHINE,
    NONE,
    SLACK,
    Job,
    Line,
    Shop,
    restore,
    saved,
)

_MOST_BATCHES = 1000
_MOST_VARIANTS = 12
_MOST_CELLS = 8_000_000
"""Lines that may be split, times all batches. The search's LP grows with this."""


@dataclass
class Sale:
    """What a line sells: an `order`, or with None the `product`'s Demand.

    `from_stock` units need not be made, and are there at `stocked_at`.
    """

    product: Product
    order: Order | None
    routes: tuple[Route, ...]
    fixed: dict[int, list[StepOfBatch]]
    from_stock: int = 0
    stocked_at: float = 0.0

    @property
    def name(self) -> str:
        """The order's name, or the product's."""
        return (self.order or self.product).name

    @property
    def firm(self) -> bool:
        """Whether it is an order that must be made. What is begun or pinned is."""
        return self.order is not None and (self.order.firm or bool(self.fixed))

    @property
    def price(self) -> float:
        """What one unit sells for."""
        own = self.order.price if self.order else None
        return self.product.price if own is None else own


class Instance:
    """`shop` holds the records, `sales` describes its lines and `tasks` names its ops.

    A plan's profit is `base`, plus each job's gain times its size, less late costs. An instance is
    not `complete` if a limit on its size has left out some ways to split or route a line.
    Hold `lock` while timing `shop`. Raises InputError for a plant that contradicts itself.
    """

    def __init__(self, problem: Problem, axis: Axis | None = None) -> None:
        self.problem = problem
        self.shop = Shop([], [], [], [], [], [], [], [], [], [], [], [])
        self.axis = axis or Axis(problem)
        self.lock = threading.RLock()
        self.complete = True
        self._bill, self._stock = Bill(problem), Stock(problem)
        self.sales = self._sales()
        counts = self._batch_counts()
        self.machines = Machines(problem, self.shop, self.axis, self._uses(counts))
        self._jobs = Jobs(problem, self.shop, self.axis, self.machines, self._bill, self._stock)
        self.tasks: list[Task] = self._jobs.tasks
        self.materials = self._jobs.materials
        self._money = [-problem.operating_expense]
        for sale, count in zip(self.sales, counts, strict=True):
            self._add_line(sale, count)
        self._jobs.link()
        self.base = math.fsum(self._money)
        self._empty = saved(self.shop.queues)

    @cached_property
    def op(self) -> dict[tuple[int, Task], int]:
        """Each op by its job and its task."""
        return {(op.job, self.tasks[v]): v for v, op in enumerate(self.shop.ops)}

    @cached_property
    def line(self) -> dict[tuple[str | None, str], int]:
        """Each line by its order's name (None for Demand) and its product's."""
        sales = enumerate(self.sales)
        return {(s.order.name if s.order else None, s.product.name): n for n, s in sales}

    def clear(self) -> None:
        """Empty the queues, before ops are timed anew."""
        restore(self.shop.queues, self._empty)

    def _sales(self) -> list[Sale]:
        """In the order in which stock goes to them: orders by Due, then Demand."""
        problem, fixed = self.problem, fixings.Fixings(self.problem)
        orders = [
            Sale(problem.product[o.product], o, problem.routes_of(o), fixed.of(o.name, o.product))
            for o in sorted(problem.orders, key=self._due_clock)
        ]
        return orders + [Sale(p, None, p.routes, fixed.of(None, p.name)) for p in problem.products]

    def _due_clock(self, order: Order | None) -> float:
        if order is None or order.due is None:
            return math.inf
        return self.problem.hours.clock(order.due, ending=True)

    def _batch_counts(self) -> list[int]:
        def wanted(sale: Sale) -> int:
            units = sale.order.quantity if sale.order else sale.product.demand
            return sale.product.batches if units is None else min(sale.product.batches, units)

        counts = list(map(wanted, self.sales))
        split, cap = sum(n > 1 for n in counts), min(_MOST_BATCHES, max(counts, default=1))
        while cap > 1 and split * sum(min(n, cap) for n in counts) > _MOST_CELLS:
            cap -= 1 + cap // 50
        self.complete = max(counts, default=0) <= cap
        return [max([min(n, cap), *s.fixed]) for n, s in zip(counts, self.sales, strict=True)]

    def _uses(self, counts: Sequence[int]) -> Counter[str]:
        uses: Counter[str] = Counter()
        if any(resource.count > 1 for resource in self.problem.resources):
            known: dict[int, Counter[str]] = {}
            for sale, count in zip(self.sales, counts, strict=True):
                for route in sale.routes if count else ():
                    if id(route) not in known:
                        known[id(route)] = self._bill.uses(sale.product, route)
                    uses.update({name: n * count for name, n in known[id(route)].items()})
        return uses

    def _add_line(self, sale: Sale, batches: int) -> None:
        shop, item = self.shop, sale.product
        line = Line(jobs=len(shop.jobs))
        begun = {number: float(fixings.begun(rows)) for number, rows in sale.fixed.items()}
        if sale.order:
            self._order_terms(line, sale, sale.order, sum(begun.values()))
        else:
            self._demand_terms(line, sale)
        for number, rows in sale.fixed.items():
            if number > item.batches or sum(begun.values()) > line.most:
                fixings.refuse(rows[0], f"has more done or pinned than {sale.name} is for")
        self._money.append(sale.from_stock * (sale.price - item.material_cost))
        due = self._due_clock(sale.order)
        for number in range(1, batches + 1) if line.most else ():
            rows, first = sale.fixed.get(number, []), len(shop.ops)
            nets = sale.firm and number >= max(sale.fixed, default=0)
            for routes in self._stock.for_any_one(self._variants(sale, rows)):
                cost = item.material_cost * max(routes[item.name].started.values())
                gain = sale.price - cost - (0 if sale.order else item.resale_margin)
                job = Job(len(shop.lines), number, gain=gain, least=begun.get(number, 0))
                self._jobs.add(job, Batch(sale.order, item, routes, rows, nets, due), line.most)
            if batches > 1 and any(op.stock for op in shop.ops[first:]):
                self.complete = False  # the stock has gone to this batch, so it is the last
                break
        line.jobs_end = len(shop.jobs)
        line.least = -(-max(line.least, sum(begun.values())) // line.lot) * line.lot
        if not sale.order:
            self._limit_demand(line, sale)
        shop.lines.append(line)

    def _order_terms(self, line: Line, sale: Sale, order: Order, begun: float) -> None:
        if sale.firm:
            spare = max(0.0, order.quantity - begun)
            sale.from_stock, ready = self._stock.net(order.product, spare, self._due_clock(order))
            sale.stocked_at = self.axis.of_clock(ready)
        line.most = float(order.quantity - sale.from_stock)
        line.lot, line.least = max(line.most, 1.0), line.most * sale.firm
        if order.due is not None:
            line.due, line.late_cost = self.axis.of(order.due, ending=True), order.late_cost or 0.0
            line.importance = float(order.importance * (sale.firm and order.late_cost is None))
            line.strict = float(not sale.firm and order.late_cost is None)

    def _demand_terms(self, line: Line, sale: Sale) -> None:
        item = sale.product
        demand = math.inf if item.demand is None else item.demand
        begun = sum(map(fixings.begun, sale.fixed.values()))
        spare = max(0, min(item.on_hand, demand - begun))
        sale.from_stock = self._stock.net(item.name, spare, 0.0)[0] if spare else 0
        line.most, line.lot = min(NEVER, demand - sale.from_stock), float(item.lot_multiple)
        line.least = float(max(0, item.minimum - sale.from_stock))
        self._money.append(item.bought(sale.from_stock) * item.resale_margin)

    def _limit_demand(self, line: Line, sale: Sale) -> None:
        """Bring `most` down to what minutes and materials could allow."""
        jobs = self.shop.jobs[line.jobs : line.jobs_end]
        if line.most >= NEVER:
            line.most = sum(self._most_units(job) for job in jobs if job.batch == 1)
        if line.most >= NEVER and any(job.gain > 0 for job in jobs):
            message = f"Nothing limits how many of {sale.name} are made."
            raise InputError([Finding(message, "Enter a Demand, a Capacity or a Horizon.")])
        most = line.least if line.most >= NEVER else min(line.most, 2.0**53)
        line.most = most // line.lot * line.lot

    def _most_units(self, job: Job) -> float:
        shop, most = self.shop, NEVER
        units = {NONE: 1.0}
        for v in reversed(range(job.ops, job.ops_end)):
            op = shop.ops[v]
            units[v] = units[op.parent] * op.per
            rates = sum(map(self._most_on, range(op.modes, op.modes_end)))
            takes = shop.takes[op.takes : op.takes_end]
            supplies = [(shop.queues[take.queue].limit + SLACK) / take.per for take in takes]
            if (limit := min([rates, *supplies])) < NEVER:
                most = min(most, (limit + op.done) / units[v])
        return most

    def _most_on(self, number: int) -> float:
        mode = self.shop.modes[number]
        minutes = min(mode.deadline, self.shop.queues[mode.queue].limit)
        each = mode.time + (mode.load_time / mode.load_size if 0 < mode.load_size < 1e15 else 0)
        if mode.queue == NO_MACHINE or not each or minutes >= NEVER:
            return NEVER
        return (minutes + SLACK) / each

    def _variants(self, sale: Sale, rows: Sequence[StepOfBatch]) -> list[dict[str, Route]]:
        """The ways to choose a route for the product and for each sub-assembly that has several."""
        variants: list[dict[str, Route]] = []
        for route in fixings.allowed(fixings.of_part(rows, sale.product.name, ()), sale.routes):
            parts = self._bill.choices(sale.product, route)
            self.complete &= not parts
            options = [
                fixings.allowed([row for row in rows if row.product == name], part.routes)
                for name, part in parts.items()
            ]
            for chosen in islice(product(*options), _MOST_VARIANTS):
                variants.append({sale.product.name: route, **dict(zip(parts, chosen, strict=True))})
        return variants


def instance_of(problem: Problem) -> Instance:
    """The instance of `problem`, which is built once."""
    if Instance not in problem.derived:
        problem.derived.setdefault(Instance, Instance(problem))
    return cast(Instance, problem.derived[Instance])
