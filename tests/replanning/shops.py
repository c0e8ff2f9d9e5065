"""Order books for the tests of replanning, a quick plan for one, and a brute force."""

import math
import random
from dataclasses import replace
from datetime import datetime

from tests.support.plants import plant, product
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.checker import verified
from xl_ipmps.plant.last_plan import LastPlan
from xl_ipmps.plant.orders import Order, Pin, StepProgress
from xl_ipmps.replanning.standing import solve, standing_of

MONDAY = datetime(2027, 3, 1)


def at(day, hour, minute=0):
    """Day 0 is the Monday on which the plans start."""
    return MONDAY.replace(day=1 + day, hour=hour, minute=minute)


def made_to_order(name, *route, **fields):
    return product(name, 0, 0, *route, **{"whole_orders": "transfer_batch" not in fields, **fields})


def two_orders(**fields):
    """A-1 saws from 0 to 100 and drills to 150. B-1 saws from 100 to 160 and drills to 190."""
    orders = (Order("A-1", "A", 10, due=150), Order("B-1", "B", 6, due=400))
    products = (
        made_to_order("A", ("Saw", 10), ("Drill", 5)),
        made_to_order("B", [("Saw", 10), ("Laser", 50)], ("Drill", 5)),
    )
    return plant(math.inf, *products, **{"orders": orders, **fields})


def standing(problem, last=None):
    return standing_of(problem, LastPlan(last.operations, last.finished) if last else LastPlan())


def planned(problem, last=None):
    """The first plan that a solve has, with no search. The work limit makes it repeatable."""
    now = standing(problem, last)
    return verified(now.problem, solve(now, time_limit=0, work_limit=0))


def said(order, step, done, resource=None):
    return StepProgress(product=order[0], order=order, step=step, done=done, resource=resource)


def pin(order, step, resource=None, start=None):
    return Pin(product=order[0], order=order, step=step, resource=resource, start=start)


def runs(plan):
    return {(o.order, o.step): (o.resource, o.start, o.end) for o in plan.operations}


def random_book(seed, crews=True):
    """Six orders on shifts, with overlap, set-ups, twins, an oven, a crew and move times."""
    rng = random.Random(seed)
    products = []
    for name in "ABC":
        route = [
            [(r, rng.choice([3, 7.5, 12]), rng.choice([0, 20])) for r in rng.sample("PQRS", n)]
            for n in rng.choices([1, 1, 2], k=rng.randint(2, 4))
        ]
        item = made_to_order(name, *route, **rng.choice([{}, {"transfer_batch": 2}]))
        extras = [
            {},
            {},
            {"move_time": 300},
            {"also_needs": ("Crew",) * crews},
            {"setup_needs": ("Crew",) * crews},
            {"time_per_unit": 0, "time_per_load": 45, "load_size": 4},
        ]
        steps = (
            replace(s, alternatives=tuple(replace(way, **extra) for way in s.alternatives))
            for s, extra in zip(item.steps, rng.choices(extras, k=4), strict=False)
        )
        products.append(replace(item, steps=tuple(steps)))
    orders = tuple(
        Order(f"{name}-{n}", name, rng.randint(1, 30), due=at(rng.randint(0, 4), 12))
        for n, name in enumerate(rng.choices("ABC", k=6))
    )
    capacities = dict.fromkeys(["P", "Q", "R", "S", "Crew"], math.inf)
    counts = {"P": 2, "Crew": rng.randint(1, 2)}
    problem = plant(capacities, *products, counts=counts, orders=orders, calendar=Calendar(MONDAY))
    late_shift = replace(problem.resources[1], shifts=((840, 1320),))
    return replace(problem, resources=(problem.resources[0], late_shift, *problem.resources[2:]))


def tiny_book(seed):
    """Three orders of two steps that move whole, one begun and one pinned, for `least_lateness`."""
    rng = random.Random(seed)
    products = [
        made_to_order(
            name,
            *(
                [(r, rng.randint(1, 9), rng.choice([0, 5])) for r in rng.sample("PQ", n)]
                for n in rng.choices([1, 2], k=2)
            ),
        )
        for name in "ABC"
    ]
    orders = tuple(Order(f"{n}-1", n, rng.randint(3, 6), due=rng.randint(30, 120)) for n in "ABC")
    running = rng.choice([None, products[0].steps[0].alternatives[0].resource])
    step = rng.choice(products[1].steps)
    start = rng.choice([None, rng.randint(20, 110), rng.randint(20, 110)])
    return plant(
        {"P": math.inf, "Q": math.inf},
        *products,
        orders=orders,
        now=20,
        progress=(said("A-1", 10, rng.randint(1, 2), running),),
        pins=(pin("B-1", step.number, step.alternatives[-1].resource, start),),
    )


def every_finish(problem):
    """The orders' finishes in every plan without needless waits. It uses no code of the package.

    Routes are chains that move whole, of different products, with no calendar.
    """
    done = {(row.order, row.step): row for row in problem.progress}
    pins = {(row.order, row.step): row for row in problem.pins}
    routes = {order.name: problem.product[order.product].steps for order in problem.orders}
    running = {row.resource: key for key, row in done.items() if row.resource}

    def extended(nexts, ready, free):
        if all(n == len(routes[name]) for name, n in nexts.items()):
            yield ready
        for order in (
            order for order in problem.orders if nexts[order.name] < len(routes[order.name])
        ):
            step = routes[order.name][nexts[order.name]]
            row, fixed = (rows.get((order.name, step.number)) for rows in (done, pins))
            for way in step.alternatives:
                if any(each and each.resource not in (None, way.resource) for each in (row, fixed)):
                    continue
                is_running = running.get(way.resource) == (order.name, step.number)
                if way.resource in running and way.resource not in free and not is_running:
                    continue
                set_up = free.get(way.resource, problem.now) + way.setup * (not is_running)
                start = max(ready[order.name], set_up)
                if fixed and fixed.start is not None:
                    if start > fixed.start:
                        continue
                    start = fixed.start
                end = start + (order.quantity - (row.done if row else 0)) * way.time_per_unit
                yield from extended(
                    nexts | {order.name: nexts[order.name] + 1},
                    ready | {order.name: end},
                    free | {way.resource: end},
                )

    yield from extended(dict.fromkeys(routes, 0), dict.fromkeys(routes, problem.now), {})


def least_lateness(problem):
    """None if no plan keeps the pins."""
    plans = every_finish(problem)
    late = (sum(max(0, ends[o.name] - o.due) for o in problem.orders) for ends in plans)
    return min(late, default=None)
