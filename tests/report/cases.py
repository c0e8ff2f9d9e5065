"""Plants and plans for the report's tests, made without a solver."""

import io
import random
from dataclasses import replace
from datetime import datetime

import openpyxl

from tests.support.plans import planned, queued
from tests.support.plants import plant, product
from xl_ipmps.books.render import render
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.checker import verified
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource, Step
from xl_ipmps.plant.supplies import Component, Material, Receipt
from xl_ipmps.report.sheet import stored
from xl_ipmps.scheduling import planning
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.machines import Machine
from xl_ipmps.scheduling.solution import Solution

AWKWARD_NAMES = (
    "=A1",
    "+x",
    'a"b',
    "A*",
    "AB",
    "A?",
    "<b>",
    "<r>x</r>",
    "bell\x07",
    "1001",
    "_x0041_",
    "#N/A",
    "it's & co",
    "~",
    "旋盤",
)


def queued_plan(problem, sizes, seed=0):
    """Batches of the given sizes by product, one after the other, each on a machine by chance."""
    chance = random.Random(seed)

    def machine(step):
        resource = chance.choice(step.alternatives).resource
        return Machine(resource, chance.randint(1, problem.resource[resource].count))

    return planned(problem, queued(problem, sizes, machine), bound=-1e99)


def fitted(problem, plan, spare=0):
    """The plant with every capacity set to the plan's makespan, and `spare` minutes."""
    resources = tuple(replace(r, capacity=plan.makespan + spare) for r in problem.resources)
    return replace(problem, resources=resources)


def workshop(**fields):
    """Frames hold the saw 0-500 and the drill 402-502; shelves 500-560 and 502-592. No stools."""
    problem = plant(
        {"Saw": 1000, "Drill": 800, "Oven": 1000},
        product("Frame", 30, 60, ("Saw", 10), ("Drill", 2)),
        product("Shelf", 12.5, 30, ("Saw", 2), ("Drill", 3)),
        product("Stool", 1, None, ("Saw", 9)),
    )
    problem = replace(problem, operating_expense=400, **fields)
    return problem, queued_plan(problem, {"Frame": 50, "Shelf": 30})


def job_shop(products, resources, steps, seed=0, setups=False, names=None):
    """A plant that makes all of its products, in times from a blink to an hour a unit."""
    chance = random.Random(seed)
    machines = list(names or (f"M{n}" for n in range(resources)))
    items = [
        product(
            name,
            5,
            20,
            *(
                (
                    machine,
                    chance.choice([0.0001, 0.01, 1 / 3, 2, 5, 7.5, 20, 60]),
                    setups * chance.choice([0, 1, 45]),
                )
                for machine in chance.choices(machines, k=steps)
            ),
            transfer_batch=chance.choice([1, 5]),
        )
        for name in names or (f"P{n}" for n in range(products))
    ]
    counts = {machine: chance.randint(1, 2) for machine in machines} if setups else {}
    problem = plant(dict.fromkeys(machines, 1), *items, counts=counts)
    plan = queued_plan(problem, {item.name: chance.randint(1, 20) for item in items}, seed)
    return fitted(problem, plan), plan


def table(sheet, name):
    """A named table's rows, as dictionaries of what the cells show."""
    area, cells = sheet.names[name], sheet.cells()
    header, *rows = (
        [stored(cells.get((row, column))) for column in range(area.left, area.right + 1)]
        for row in range(area.top, area.bottom + 1)
    )
    return [dict(zip(header, row, strict=True)) for row in rows]


def texts(sheet):
    """All the text that a sheet shows, from the top."""
    shown = (stored(value) for _, value in sorted(sheet.cells().items()))
    return [value for value in shown if isinstance(value, str)]


def opened(sheets, names=None, data_only=False):
    """The rendered sheets as openpyxl reads them."""
    return openpyxl.load_workbook(io.BytesIO(render(sheets, names)), data_only=data_only)


def at(day, hour=0, minute=0):
    """A moment in March 2027, whose 1st is a Monday."""
    return datetime(2027, 3, day, hour, minute)


def chain(*ways, scrap=0.0):
    """Steps 10, 20 ... in a row, from Alternatives. The last has the `scrap`."""
    return tuple(
        Step(10 * n, (way,), (10 * n - 10,) if n > 1 else (), scrap * (n == len(ways)))
        for n, way in enumerate(ways, 1)
    )


def listed_plan(problem, sizes):
    """Orders, or products' Demand, of the given sizes one after the other, on first choices."""
    instance = instance_of(problem)
    shop, jobs, listed = instance.shop, [0.0] * len(instance.shop.jobs), []
    lines = {
        sale.name: line for sale, line in zip(instance.sales, shop.lines, strict=True) if line.most
    }
    for name, size in sizes.items():
        j = lines[name].jobs
        jobs[j] = size
        listed += [(v, shop.ops[v].modes) for v in range(shop.jobs[j].ops, shop.jobs[j].ops_end)]
    plan = planning.plan_of(instance, Solution(jobs, listed))[0]
    return problem, verified(problem, replace(plan, bound=plan.profit, lateness_bound=0.0))


def order_book(**fields):
    """No prices. The saw works 08:00-16:00, and the oven 06:00-14:00 and 14:00-22:00.

    SO-1 is sawn Mon 08:00-14:00 and baked until 15:00. SO-2 is sawn from Mon 14:00 to Tue 10:00
    and baked until 10:40, which is 100 minutes late.
    """
    steps = chain(Alternative("Saw", 60), Alternative("Oven", 10))
    problem = Problem(
        (Product("Door", 0, 0, 0, steps, whole_orders=True),),
        (Resource("Saw"), Resource("Oven", shifts=((360, 840), (840, 1320)))),
        calendar=Calendar(at(1)),
        orders=(
            Order("SO-1", "Door", 6, due=at(1, 16)),
            Order("SO-2", "Door", 4, due=at(2, 9), importance=2),
        ),
        **fields,
    )
    return listed_plan(problem, {"SO-1": 6, "SO-2": 4})


def bicycles():
    """Every kind of money, a sub-assembly, a crew and a receipt, in plain minutes.

    SO-1 gets 2 bikes from stock, and 4 are made from 5 frames: 1 in stock, and 4 welded 0-40 from
    12 tubes. Assembly runs 45-95. SO-2's 5 frames wait for tubes until 200; it ends at 300.
    """
    assembly = Alternative("Bench", 10, setup=5, setup_needs=("Fitter",))
    welding = Alternative("Welder", 10, also_needs=("Fitter",))
    problem = Problem(
        (
            Product("Bike", 100, 40, 3, chain(assembly, scrap=0.2), on_hand=2),
            Product("Frame", 0, 0, 0, chain(welding), on_hand=1),
        ),
        (Resource("Welder"), Resource("Bench"), Resource("Fitter")),
        operating_expense=50,
        until=1000,
        orders=(
            Order("SO-1", "Bike", 6, due=100),
            Order("SO-2", "Bike", 4, due=280, late_cost=0.5, price=110),
            Order("Q-3", "Bike", 1, firm=False, price=45),
            Order("Q-4", "Bike", 8, firm=False),
        ),
        materials=(Material("Tube", 20),),
        receipts=(Receipt("Tube", 10, 200),),
        bill=(Component("Bike", "Frame", 1), Component("Frame", "Tube", 3)),
    )
    return listed_plan(problem, {"SO-1": 4, "SO-2": 4})


def prose(sheet):
    """All its text on one line."""
    return " ".join(" ".join(texts(sheet)).split())


def named(sheet, name):
    return sheet.cells()[sheet.names[name][:2]]
