"""Seeded order books and plants with shifts, named like `book-300x30`: a kind, then a size.

`book` is orders x machines, with no prices, shifts for each machine and some downtime. `bill` adds
three levels of sub-assemblies and two shared crews, under one calendar. `shifts` is the product
mix `shop` of the same size, with mixed shifts and a horizon of four weeks.
"""

from __future__ import annotations

import math
import random
import re
from dataclasses import replace
from datetime import datetime, timedelta

from benchmarks.generator import generate
from xl_ipmps.plant.calendar import Calendar, Period
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource, Step
from xl_ipmps.plant.supplies import Component

NAME = re.compile(r"(book|bill|shifts)-([1-9]\d*)x([1-9]\d*)")
MONDAY = datetime(2027, 3, 1)
PATTERNS = (((480, 960),), ((420, 720), (750, 930)), ((360, 840), (840, 1320)), ((0, 1440),))
QUANTITIES = (10, 20, 25, 40)
LOAD = 0.85
"""Of the busiest machine, up to the last due date."""


def from_name(name: str, seed: int = 0) -> Problem:
    """The plant that a name such as `book-100x20` stands for."""
    if not (match := NAME.fullmatch(name)):
        raise ValueError(f"{name!r} is not like book-100x20. The kinds are book, bill and shifts.")
    kind = {"book": _book, "bill": _bill, "shifts": _shifts}[match[1]]
    return kind(random.Random(f"{name} {seed}"), int(match[2]), int(match[3]))


def _book(rng: random.Random, count: int, machines: int) -> Problem:
    """The busiest machines work longest, and orders fall due over the time that the work takes."""
    names = [f"M{n + 1}" for n in range(machines)]
    products = [_product(rng, f"P{n + 1}", names, 3, 7) for n in range(max(2, count // 3))]
    orders = _orders(rng, count, products)
    loads = _loads(orders, products)
    ranked = sorted(names, key=lambda name: loads.get(name, 0) * rng.uniform(0.7, 1.3))
    shifts = {name: PATTERNS[len(PATTERNS) * n // machines] for n, name in enumerate(ranked)}
    daily = {name: sum(end - begin for begin, end in shifts[name]) for name in names}
    days = math.ceil(max(loads.get(name, 0) / daily[name] for name in names) / LOAD)
    calendar = Calendar(MONDAY)
    dues = (calendar.moment(480 * rng.randint(4, max(4, days)), ending=True) for _ in orders)
    outages = [
        (rng.choice(names), MONDAY + timedelta(rng.randrange(days), hours=10)) for _ in names[::5]
    ]
    return Problem(
        tuple(products),
        tuple(Resource(name, shifts=shifts[name]) for name in names),
        calendar=calendar,
        orders=tuple(replace(order, due=due) for order, due in zip(orders, dues, strict=True)),
        downtime=tuple(Period(name, begin, begin + timedelta(1)) for name, begin in outages),
    )


def _bill(rng: random.Random, count: int, machines: int) -> Problem:
    """Each product takes two sub-assemblies, and each of those one part."""
    names, crews = [f"M{n + 1}" for n in range(machines)], {"Fitters": 3, "Welders": 2}
    levels = [
        [_with_crews(rng, _product(rng, f"{kind}{n + 1}", names, 1, 3), crews) for n in range(12)]
        for kind in ("P", "Unit", "Part")
    ]
    bill = [Component(p.name, c.name, 1) for p in levels[0] for c in rng.sample(levels[1], 2)]
    bill += [Component(p.name, rng.choice(levels[2]).name, rng.randint(1, 2)) for p in levels[1]]
    orders = _orders(rng, count, levels[0])
    span = 4500 * count // machines
    return Problem(
        tuple(product for level in levels for product in level),
        (*map(Resource, names), *(Resource(name, count=n) for name, n in crews.items())),
        orders=tuple(
            replace(o, due=60.0 * (rng.randint(2000, 2000 + 2 * span) // 60)) for o in orders
        ),
        bill=tuple(bill),
    )


def _shifts(rng: random.Random, products: int, machines: int) -> Problem:
    plain = generate("shop", products, machines, rng.randrange(1000))
    resources = tuple(Resource(r.name, shifts=rng.choice(PATTERNS[:3])) for r in plain.resources)
    end = MONDAY + timedelta(25)
    return replace(plain, resources=resources, calendar=Calendar(MONDAY), until=end)


def _product(rng: random.Random, name: str, machines: list[str], least: int, most: int) -> Product:
    chosen = rng.sample(range(len(machines)), min(len(machines), rng.randint(least, most)))
    visits = sorted(chosen, key=lambda n: rng.gauss(n, 0.15 * len(machines)))
    steps = tuple(
        Step(10 * n + 10, (Alternative(machines[m], rng.randint(2, 20)),), (10 * n,) if n else ())
        for n, m in enumerate(visits)
    )
    return Product(name, 0, 0, 0, steps, whole_orders=True)


def _with_crews(rng: random.Random, product: Product, crews: dict[str, int]) -> Product:
    def staffed(step: Step) -> Step:
        needs = (rng.choice(list(crews)),) if rng.random() < 0.35 else ()
        return replace(step, alternatives=(replace(step.alternatives[0], also_needs=needs),))

    return replace(product, steps=tuple(map(staffed, product.steps)))


def _orders(rng: random.Random, count: int, products: list[Product]) -> list[Order]:
    return [
        Order(f"SO-{n + 1}", rng.choice(products).name, rng.choice(QUANTITIES), importance=weight)
        for n, weight in enumerate(rng.choices((1, 2, 4), (3, 1, 1), k=count))
    ]


def _loads(orders: list[Order], products: list[Product]) -> dict[str, float]:
    routes, loads = {product.name: product.steps for product in products}, {}
    for order in orders:
        for way in (step.alternatives[0] for step in routes[order.product]):
            loads[way.resource] = loads.get(way.resource, 0) + way.time_per_unit * order.quantity
    return loads
