"""Rules that the listed weeks do not cover, each on a plant that can be worked out by hand."""

from dataclasses import replace
from datetime import datetime

import pytest

import xl_ipmps
from tests.support.brute_force import optimum
from tests.support.plants import product
from tests.support.replay import replay
from xl_ipmps.plant.calendar import Calendar, Period
from xl_ipmps.plant.orders import Order, Pin, StepProgress
from xl_ipmps.plant.problem import Problem, Resource
from xl_ipmps.plant.route import Alternative, Route, Step
from xl_ipmps.plant.supplies import Component, Material

FRIDAY = datetime(2027, 3, 5)


def made_in(name, *ways, scrap=(), throughput=0, demand=0, **fields):
    """A product with one way for each step, and the `scrap` of the first steps."""
    lost = [*scrap, *[0] * len(ways)]
    steps = [Step(10 * n + 10, (way,), (10 * n,) * (n > 0), lost[n]) for n, way in enumerate(ways)]
    return product(name, throughput, demand, *steps, **fields)


def shop(*products, resources=(), **fields):
    """With one machine of each resource that is named and not given."""
    ways = [step.alternatives[0] for item in products for step in item.steps]
    named = (name for way in ways for name in (way.resource, *way.also_needs, *way.setup_needs))
    every = {name: Resource(name) for name in named} | {r.name: r for r in resources}
    return Problem(products, tuple(every.values()), **fields)


def orders(**quantities):
    return tuple(Order(f"For {name}", name, units) for name, units in quantities.items())


def solved(problem):
    plan = xl_ipmps.solve(problem, work_limit=300, workers=1)
    assert replay(problem, plan) == []
    return plan


def runs(plan):
    return sorted((o.start, o.end, o.product, o.step) for o in plan.operations)


def test_a_drill_does_not_starve_while_its_saw_is_closed():
    item = made_in("A", Alternative("Saw", 1), Alternative("Drill", 2))
    problem = shop(item, orders=orders(A=100), downtime=(Period("Saw", 20, 80),))
    assert runs(solved(problem)) == [(0, 160, "A", 10), (41, 241, "A", 20)]
    assert optimum(problem, finish=True).finish == 241


def test_efficiency_divides_the_run_and_not_the_setup():
    item = made_in("A", Alternative("Saw", 8, 20), throughput=1, demand=100)
    plan = solved(shop(item, resources=[Resource("Saw", efficiency=0.8)], until=480))
    assert (plan.profit, runs(plan)) == (46, [(20, 480, "A", 10)])


def test_scrap_multiplies_earlier_times_and_the_material():
    ways = Alternative("Saw", 4), Alternative("Drill", 2), Alternative("Pack", 1)
    item = made_in("A", *ways, scrap=[0, 0.2], throughput=12, material_cost=8, transfer_batch=40)
    supplies = {"materials": (Material("Bar", 50),), "bill": (Component("A", "Bar", 1),)}
    plan = solved(shop(replace(item, demand=100), **supplies))
    assert runs(plan) == [(0, 200, "A", 10), (200, 300, "A", 20), (300, 340, "A", 30)]
    assert [o.to_start or o.quantity for o in sorted(plan.operations, key=lambda o: o.step)] == [
        50,
        50,
        40,
    ]
    assert plan.profit == pytest.approx(40 * 20 - 50 * 8)


@pytest.mark.parametrize(
    ("size", "oven", "pack"), [(4, (4, 184), (176, 186)), (None, (10, 70), (70, 80))]
)
def test_a_load_waits_for_all_its_units_and_a_part_load_takes_as_long(size, oven, pack):
    """In fours, the last load of two leaves at 184, so packing unit 9 must wait until then."""
    baking = Alternative("Oven", 0, time_per_load=60, load_size=size)
    item = made_in("A", Alternative("Mix", 1), baking, Alternative("Pack", 1))
    found = runs(solved(shop(item, orders=orders(A=10))))
    assert found == [(0, 10, "A", 10), (*oven, "A", 20), (*pack, "A", 30)]


def test_extra_hours_open_a_saturday():
    item = made_in("A", Alternative("Saw", 60))
    problem = shop(item, orders=orders(A=10), calendar=Calendar(FRIDAY))
    saturday = Period("Saw", FRIDAY.replace(day=6, hour=9), FRIDAY.replace(day=6, hour=12))
    assert solved(problem).orders[0].finishes_at == datetime(2027, 3, 8, 10)
    finish = solved(replace(problem, extra_hours=(saturday,))).orders[0].finishes_at
    assert finish == datetime(2027, 3, 6, 11)


def test_move_time_runs_through_the_weekend():
    item = made_in("A", Alternative("Paint", 60, move_time=2880), Alternative("Pack", 30))
    plan = solved(shop(item, orders=orders(A=8), calendar=Calendar(FRIDAY)))
    assert plan.orders[0].finishes_at == datetime(2027, 3, 8, 12)


def test_sub_assemblies_come_first_and_stock_is_used_before_them():
    """Of 5 bikes 1 is in stock; of their 4 frames 1; and 3 frames take 6 tubes."""
    bike = made_in("Bike", Alternative("Prepare", 1), Alternative("Bench", 10), on_hand=1)
    frame, tube = (
        made_in("Frame", Alternative("Weld", 20), on_hand=1),
        made_in("Tube", Alternative("Saw", 5)),
    )
    bill = Component("Bike", "Frame", 1, 20), Component("Frame", "Tube", 2)
    plan = solved(shop(bike, frame, tube, orders=orders(Bike=5), bill=bill))
    later = [run for run in runs(plan) if run[2:] != ("Bike", 10)]
    assert later == [(0, 30, "Tube", 10), (30, 90, "Frame", 10), (90, 130, "Bike", 20)]


def bikes(frames_on_hand, **fields):
    """Ten bikes take 5 minutes each on the bench, and their frames 10 to weld."""
    bike = made_in("Bike", Alternative("Bench", 5))
    frame = made_in("Frame", Alternative("Weld", 10), on_hand=frames_on_hand)
    bill = (Component("Bike", "Frame", 1),)
    return shop(bike, frame, orders=orders(Bike=10), bill=bill, **fields)


WELDING = {"order": "For Bike", "product": "Frame", "step": 10, "used_in": (("Bike", 10),)}


@pytest.mark.parametrize("batches", [1, 2])
@pytest.mark.parametrize(
    ("fixed", "finish"),
    [
        ({"pins": (Pin(**WELDING, start=5),)}, 5 + 60 + 50),
        ({"progress": (StepProgress(**WELDING, done=2),)}, 40 + 50),
        ({"progress": (StepProgress(**WELDING, done=6),)}, 50),
    ],
)
def test_a_sub_assembly_that_is_pinned_or_begun_still_gets_its_stock(fixed, finish, batches):
    problem = bikes(4, **fixed)
    bike, frame = problem.products
    problem = replace(problem, products=(replace(bike, batches=batches), frame))
    assert solved(problem).makespan == finish


def test_each_route_of_an_order_finds_the_same_stock_and_the_next_order_the_rest():
    problem = bikes(20, resources=[Resource("Robot")])
    bike, frame = problem.products
    bike = replace(bike, other_routes=(Route("Robot", (Step(15, (Alternative("Robot", 2),)),)),))
    both = (*problem.orders, Order("Next", "Bike", 10))
    plan = xl_ipmps.solve(replace(problem, products=(bike, frame), orders=both), work_limit=300)
    assert runs(plan) == [(0, 20, "Bike", 15), (20, 40, "Bike", 15)]


@pytest.mark.parametrize(
    ("needs", "count", "finish"),
    [("setup_needs", 1, 160), ("also_needs", 1, 260), ("also_needs", 2, 130)],
)
def test_a_setter_is_held_for_the_setup_and_a_crew_to_the_end(needs, count, finish):
    items = (
        made_in(name, Alternative(f"Press {name}", 10, 30, **{needs: ("Kim",)})) for name in "AB"
    )
    problem = shop(*items, resources=[Resource("Kim", count=count)], orders=orders(A=10, B=10))
    assert solved(problem).makespan == finish


def test_a_step_works_only_while_its_crew_is_there():
    item = made_in("A", Alternative("Press", 60, also_needs=("Kim",)))
    mornings = Resource("Kim", shifts=((360, 720),))
    plan = solved(shop(item, resources=[mornings], orders=orders(A=6), calendar=Calendar(FRIDAY)))
    assert plan.orders[0].finishes_at == datetime(2027, 3, 8, 10)


@pytest.mark.parametrize("needs", ["also_needs", "setup_needs"])
def test_work_that_can_never_be_done_ends_in_a_message(needs):
    item = made_in("A", Alternative("Press", 60, 30, **{needs: ("Kim",)}))
    nights = Resource("Kim", shifts=((1320, 1800),))
    with pytest.raises(xl_ipmps.NoPlanError, match="Press and Kim are never open together"):
        solved(shop(item, resources=[nights], orders=orders(A=6), calendar=Calendar(FRIDAY)))


def test_downtime_of_one_machine_leaves_its_twin_open():
    items = (made_in(name, Alternative("Lathe", 10)) for name in "AB")
    twins, down = Resource("Lathe", count=2), Period("Lathe", 0, 50, unit=1)
    plan = solved(shop(*items, resources=[twins], orders=orders(A=10, B=4), downtime=(down,)))
    assert sorted((o.unit, o.start, o.end) for o in plan.operations) == [(1, 50, 90), (2, 0, 100)]
