"""A solution as a Plan, with times rebuilt exactly, so that no solver's tolerance reaches one."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from copy import copy
from dataclasses import replace

from xl_ipmps.plant.plan import Delivery, Operation, Plan
from xl_ipmps.plant.route import Route
from xl_ipmps.scheduling.instance import Instance, Sale
from xl_ipmps.scheduling.objective import Score, timed_score
from xl_ipmps.scheduling.records import NO_MACHINE, NONE, Line, Op
from xl_ipmps.scheduling.solution import Solution, placing
from xl_ipmps.scheduling.timeline import clock_at, worked
from xl_ipmps.scheduling.timing import lag, setup_span, transfer, whole_units


def plan_of(instance: Instance, solution: Solution) -> tuple[Plan, Score]:
    """The plan that `solution` leads to, with no bound. It is unchecked, and may break limits."""
    problem, shop = instance.problem, instance.shop
    with instance.lock:
        waits: dict[int, Counter[str]] = defaultdict(Counter)
        operations = {v: _operation(instance, v, waits) for v in placing(instance, solution)}
        score = timed_score(instance, list(operations))
        quantities = dict.fromkeys(problem.product, 0)
        bought, from_stock, deliveries = {}, {}, {}
        for number, (line, sale) in enumerate(zip(shop.lines, instance.sales, strict=True)):
            made = int(sum(job.size for job in shop.jobs[line.jobs : line.jobs_end]))
            quantities[sale.product.name] += made
            if sale.order:
                deliveries[sale.name] = _delivery(instance, line, sale, made, waits[number])
            else:
                bought[sale.name] = sale.product.bought(made + sale.from_stock)
                from_stock[sale.name] = sale.from_stock
        ordered = _numbered(instance, operations)
    orders = tuple(deliveries[order.name] for order in problem.orders)
    plan = Plan(
        quantities=quantities,
        operations=ordered,
        profit=0.0 - score.loss,
        bound=math.inf,
        operating_expense=problem.operating_expense,
        bought={name: units for name, units in bought.items() if units},
        orders=orders,
        lateness=score.lateness,
        late_cost=round(math.fsum(delivery.late_cost for delivery in orders), 9),
        priced=problem.priced,
        problem=copy(problem),  # without its instance, which a kept plan need not keep alive
        from_stock={name: units for name, units in from_stock.items() if units},
    )
    return plan, score


def _operation(instance: Instance, v: int, waits: dict[int, Counter[str]]) -> Operation:
    """The op that has just been placed. What it waits for is added to its line's `waits`."""
    shop, axis, hours, task = (
        instance.shop,
        instance.axis,
        instance.problem.hours,
        instance.tasks[v],
    )
    op, job = shop.ops[v], shop.jobs[shop.ops[v].job]
    mode, sale, names = shop.modes[op.mode], instance.sales[job.line], instance.machines.names
    machine, needs = instance.machines.places[op.mode], shop.needs[mode.needs : mode.needs_end]
    start = axis.minute(op.start)
    queued = start - axis.minute(clock_at(shop, mode.timeline, op.ready, False)[0])
    if sale.order:
        waits[job.line].update(_waits(instance, op, queued))
    clock = (setup_span(shop, op)[0], op.start, op.end) if axis.by_clock else None
    started = _route(instance, sale, v).started[task.step]
    dated = instance.problem.calendar is not None
    return Operation(
        product=task.product,
        step=task.step,
        resource=machine.resource,
        start=round(start, 10),
        end=round(axis.minute(op.end), 10),
        wait=round(_held_back(instance, op), 10),
        quantity=int(op.left),
        transfer_batch=int(min(op.units, op.transfer_batch)),
        queued=round(max(0.0, queued), 10),
        setup=float(op.setup),
        batch=job.batch,
        unit=machine.unit,
        order=sale.order.name if sale.order else None,
        starts_at=hours.at(axis.clock(op.start)) if dated else None,
        ends_at=hours.at(axis.clock(op.end, ending=op.end > op.start)) if dated else None,
        route=task.route,
        done=int(op.done),
        to_start=int(whole_units(op.left * started)) if started > 1 else None,
        used_in=task.used_in,
        needs=tuple(names[need.taken][:] for need in needs if not need.setup_only),
        setup_needs=tuple(names[need.taken][:] for need in needs if need.setup_only and op.setup),
        clock=clock,
        running=bool(op.running),
    )


def _route(instance: Instance, sale: Sale, v: int) -> Route:
    task = instance.tasks[v]
    routes = instance.problem.product[task.product].routes if task.used_in else sale.routes
    return next(route for route in routes if route.name == task.route)


def _held_back(instance: Instance, op: Op) -> float:
    """The paper's I: how long a faster step holds back, so as never to starve."""
    shop, wait = instance.shop, 0.0
    for u in shop.links[op.feeders : op.consumers]:
        feeder, moving = shop.ops[u], min(op.units, op.transfer_batch)
        theirs, own = shop.modes[feeder.mode], shop.modes[op.mode]
        if feeder.parent == op.parent and feeder.left > moving and not own.load_size:
            first = theirs.time * moving
            wait = max(wait, lag(theirs.time, own.time, feeder.left, moving) - first)
    return wait


def _waits(instance: Instance, op: Op, queued: float) -> dict[str, float]:
    """The plan's minutes that `op` waits for its machine or a crew, and for a material."""
    shop, names, mode = instance.shop, instance.machines.names, instance.shop.modes[op.mode]
    waits = {}
    if queued > 0 and mode.queue != NO_MACHINE:
        theirs = shop.modes[shop.ops[op.cause].mode].queue if op.cause != NONE else mode.queue
        crew = mode.needs < mode.needs_end and theirs != mode.queue
        waits[names[shop.needs[mode.needs].first if crew else mode.queue].resource] = queued
    if op.takes < op.takes_end:
        feeders = [shop.ops[u] for u in shop.links[op.feeders : op.consumers]]
        fed = [transfer(shop, feeder, op) for feeder in feeders if feeder.left > 0]
        if short := op.ready - max([worked(shop, mode.timeline, op.release)[0], *fed]):
            waits[_last_to_come(instance, op)] = short
    return waits


def _last_to_come(instance: Instance, op: Op) -> str:
    shop, own = instance.shop, {take.queue for take in instance.shop.takes[op.takes : op.takes_end]}

    def comes(name: str) -> float:
        take = instance.materials[name]
        receipts, total = (
            shop.receipts[take.receipts : take.receipts_end],
            shop.queues[take.queue].total,
        )
        return next((r.time for r in receipts if r.total >= total - 1e-6), math.inf)

    return max((name for name, take in instance.materials.items() if take.queue in own), key=comes)


def _delivery(
    instance: Instance, line: Line, sale: Sale, made: int, waits: Counter[str]
) -> Delivery:
    order, axis, hours = sale.order, instance.axis, instance.problem.hours
    assert order is not None
    due = None if order.due is None else hours.clock(order.due, ending=True)
    delivery = Delivery(
        order=order.name,
        product=order.product,
        quantity=order.quantity,
        taken=made + sale.from_stock > 0,
        due=None if order.due is None else hours.minute(order.due, ending=True),
        due_at=None if due is None else hours.at(due),
        from_stock=sale.from_stock,
    )
    if not delivery.taken:
        return delivery
    finish = max(line.finish, sale.stocked_at, axis.of_clock(hours.now))
    longest = max(waits, key=waits.__getitem__, default=None)
    return replace(
        delivery,
        finish=round(axis.minute(finish), 10),
        finishes_at=hours.at(axis.clock(finish, ending=line.finish > 0)),
        late=round(line.late, 9),
        late_cost=round(line.late * line.late_cost, 9),
        queued_at=longest,
        queued=round(waits[longest], 9) if longest else 0.0,
    )


def _numbered(instance: Instance, operations: dict[int, Operation]) -> tuple[Operation, ...]:
    """In order of start, with batches numbered as they start unless progress or pins name them."""
    shop, numbers = instance.shop, {}
    seen: Counter[int] = Counter()
    ordered = []
    for v in sorted(operations, key=lambda v: (round(shop.ops[v].start, 10), operations[v].end)):
        j, operation = shop.ops[v].job, operations[v]
        if j not in numbers:
            line = shop.jobs[j].line
            seen[line] += 1
            numbers[j] = operation.batch if instance.sales[line].fixed else seen[line]
        renumber = numbers[j] != operation.batch
        ordered.append(replace(operation, batch=numbers[j]) if renumber else operation)
    return tuple(ordered)
