"""One process batch as ops: its route, its sub-assemblies, its materials, progress and pins."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from xl_ipmps.plant.orders import Order, Pin, StepOfBatch, StepProgress
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.plant.route import Route
from xl_ipmps.scheduling import fixings
from xl_ipmps.scheduling.bill import Bill, Stock
from xl_ipmps.scheduling.fixings import Path
from xl_ipmps.scheduling.machines import Axis, Machines
from xl_ipmps.scheduling.records import NEVER, Job, Op, Queue, Receipt, Shop, Take
from xl_ipmps.scheduling.timing import whole_units


class Task(NamedTuple):
    """An op's name within its job."""

    product: str
    step: int
    route: str = ""
    used_in: Path = ()


class Batch(NamedTuple):
    """What a job is built from. `routes` are those chosen, by product.

    Where it `nets`, stock that has come by the clock minute `due` replaces its sub-assemblies.
    """

    order: Order | None
    product: Product
    routes: Mapping[str, Route]
    fixed: Sequence[StepOfBatch]
    nets: bool
    due: float


class Jobs:
    """Fills a shop's jobs, ops, links, takes and receipts. `materials` names their queues."""

    def __init__(
        self, problem: Problem, shop: Shop, axis: Axis, machines: Machines, bill: Bill, stock: Stock
    ) -> None:
        self._shop, self._axis, self._machines = shop, axis, machines
        self._bill, self._stock = bill, stock
        self._now = self._thaw = axis.now
        if any(pin.source == "Frozen" for pin in problem.pins):
            self._thaw = axis.of_clock(problem.hours.now + (problem.settings.frozen or 0))
        self.tasks: list[Task] = []
        self.materials: dict[str, Take] = {}
        self._feeders: list[list[int]] = []

    def add(self, job: Job, batch: Batch, units: float) -> None:
        """Add `job`, which makes `units` if it makes the whole line."""
        job.ops = len(self._shop.ops)
        self._part(batch, batch.product, (), units)
        job.ops_end = len(self._shop.ops)
        self._shop.jobs.append(job)

    def link(self) -> None:
        """Once all jobs are in, list each op's neighbours and each line's last steps."""
        shop, links = self._shop, self._shop.links
        consumers: list[list[int]] = [[] for _ in shop.ops]
        for v, feeders in enumerate(self._feeders):
            for u in feeders:
                consumers[u].append(v)
        for op, before, beyond in zip(shop.ops, self._feeders, consumers, strict=True):
            op.feeders, op.consumers = len(links), len(links) + len(before)
            links += before + beyond
            op.links_end = len(links)
        if self._thaw > self._now:
            self._keep_out_of_frozen_hours(consumers)
        for line in shop.lines:
            line.sinks = len(links)
            for job in shop.jobs[line.jobs : line.jobs_end]:
                links += [v for v in range(job.ops, job.ops_end) if not consumers[v]]
            line.sinks_end = len(links)

    def _keep_out_of_frozen_hours(self, consumers: Sequence[Sequence[int]]) -> None:
        """Only what is running or pinned, and what that needs, may start in them."""
        needed = [False] * len(self._shop.ops)
        for v, op in reversed(list(enumerate(self._shop.ops))):
            needed[v] = (
                bool(op.running) or op.latest < NEVER or any(needed[u] for u in consumers[v])
            )
            if not needed[v]:
                op.release = max(op.release, self._thaw)

    def _part(
        self, batch: Batch, item: Product, used_in: Path, units: float
    ) -> tuple[list[Op], list[int]]:
        """Add the ops of one part, after those of what it takes. Return them and its last steps."""
        route = batch.routes.get(item.name) or item.routes[0]
        rows = fixings.of_part(batch.fixed, item.name, used_in) if batch.fixed else []
        done = fixings.done_by_step(rows, fixings.allowed(rows, [route])[0]) if rows else {}
        takes = self._bill.takes(item, route)
        numbers: dict[int, int] = {}
        for step in route.ordered:
            op, modes = self._op(batch, item), self._machines.modes(item, route, step)
            op.mode, op.modes, op.modes_end = modes.start, modes.start, modes.stop
            op.done = float(done.get(step.number, 0))
            feeders = [numbers[feeder] for feeder in step.after]
            if step.number in takes and not op.done:
                path = (*used_in, (item.name, step.number))
                feeders += self._components(batch, op, takes[step.number], path, units)
            for row in rows:
                if row.step == step.number:
                    self._fix(op, row)
                elif row.step in step.after and isinstance(row, StepProgress) and row.arrive:
                    op.release = max(op.release, self._axis.of(row.arrive))
            numbers[step.number] = len(self._shop.ops)
            self._shop.ops.append(op)
            self._feeders.append(feeders)
            self.tasks.append(Task(item.name, step.number, route.name, used_in))
        fed = {feeder for step in route.steps for feeder in step.after}
        last = [v for number, v in numbers.items() if number not in fed]
        return [self._shop.ops[v] for v in numbers.values()], last

    def _op(self, batch: Batch, item: Product) -> Op:
        order, sold = batch.order, batch.product
        op = Op(len(self._shop.jobs), transfer_batch=float(item.transfer_batch))
        release = order.release if order else sold.release
        op.release = max(self._now, self._axis.of(release)) if release else self._now
        if order:
            op.waives, op.transfer_batch = 1, NEVER if item.whole_orders else op.transfer_batch
        elif sold.due is not None:
            op.deadline = self._axis.of(sold.due, ending=True)
        return op

    def _components(
        self, batch: Batch, op: Op, components: Mapping[str, float], path: Path, units: float
    ) -> list[int]:
        """Give `op` its materials, add its sub-assemblies, and return their last steps."""
        shop, feeders, made = self._shop, [], []
        for name, per in components.items():
            if part := self._bill.made(name):
                needed = whole_units(units * per)
                spare = needed - fixings.begun(fixings.of_part(batch.fixed, name, path), path)
                stock, ready = self._stock.net(name, max(0.0, spare) * batch.nets, batch.due)
                op.release = max(op.release, self._axis.of_clock(ready))
                ops, last = self._part(batch, part, path, needed - stock)
                made += [(each, per, stock) for each in ops]
                feeders += last
        for each, per, stock in made:
            each.parent, each.per, each.stock = len(shop.ops), per, float(stock)
        op.takes = len(shop.takes)
        for name, per in components.items():
            if not self._bill.made(name):
                supply = self.materials.get(name) or self._add_material(name)
                shop.takes.append(Take(supply.queue, per, supply.receipts, supply.receipts_end))
        op.takes_end = len(shop.takes)
        return feeders

    def _add_material(self, name: str) -> Take:
        shop, lots = self._shop, self._stock.lots[name]
        first, totals = len(shop.receipts), list(accumulate(quantity for _, quantity in lots))
        for (clock, _), total in zip(lots, totals, strict=True):
            shop.receipts.append(Receipt(self._axis.of_clock(clock), total))
        self.materials[name] = Take(len(shop.queues), 1.0, first, len(shop.receipts))
        shop.queues.append(Queue(limit=totals[-1]))
        return self.materials[name]

    def _fix(self, op: Op, row: StepOfBatch) -> None:
        places = self._machines.places
        if row.resource is not None:
            modes = [
                m
                for m in range(op.modes, op.modes_end)
                if places[m].resource == row.resource and row.unit in (None, places[m].unit)
            ]
            if not modes:
                fixings.refuse(row, f"cannot be on {row.resource}")
            op.mode, op.modes, op.modes_end = modes[0], modes[0], modes[-1] + 1
        if not isinstance(row, Pin):
            op.running = int(row.resource is not None)
        elif row.start is not None:
            op.latest = self._axis.of(row.start)
            op.release = max(op.release, op.latest)
