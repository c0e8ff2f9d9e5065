"""A plan worked out by hand passes, and each rule catches a change to it or to its plant."""

import math
from dataclasses import replace

import pytest

from tests.support.plants import plant, product, step
from tests.support.replay import replay
from xl_ipmps.plant.checker import CheckError, check, verified
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Changeover

FRAME = product(
    "Frame",
    10,
    8,
    step(10, ("Saw", 3, 4)),
    step(20, ("Drill", 1), ("Laser", 2), after=[10]),
    step(30, ("Weld", 2), after=[20]),
    material_cost=5,
    transfer_batch=2,
    minimum=4,
    lot_multiple=2,
    family="Steel",
)
PLATE = product("Plate", 7, 5, ("Saw", 1, 9), release=24, due=40, batches=2, buy_price=6)
PLANT = plant(
    {"Saw": 40, "Drill": 40, "Laser": 40, "Weld": 32},
    FRAME,
    PLATE,
    counts={"Saw": 2},
    changeovers=[("Saw", "Steel", "Plate", 3)],
    operating_expense=20,
)
# Sawing sends 2 frames at minute 10. Drilling is faster, so it holds back (3 - 1) x (6 - 2) = 8.
OPERATIONS = {
    "saw": Operation("Frame", 10, "Saw", 4, 22, 0, 6, 2, queued=4, setup=4),
    "drill": Operation("Frame", 20, "Drill", 18, 24, 8, 6, 2),
    "weld": Operation("Frame", 30, "Weld", 20, 32, 0, 6, 2),
    "plate": Operation("Plate", 10, "Saw", 25, 28, 0, 3, 1, queued=1, setup=3),
    "twin": Operation("Plate", 10, "Saw", 24, 25, 0, 1, 1, setup=9, batch=2, unit=2),
}
PROFIT = 6 * 10 + 4 * 7 + 1 * (7 - 6) - 20
PLAN = Plan({"Frame": 6, "Plate": 4}, tuple(OPERATIONS.values()), PROFIT, 99, 20, {"Plate": 1})


def edited(name, **fields):
    operations = OPERATIONS | {name: replace(OPERATIONS[name], **fields)}
    return replace(PLAN, operations=tuple(operations.values()))


def moved(name, minutes):
    o = OPERATIONS[name]
    return edited(name, start=o.start + minutes, end=o.end + minutes, queued=o.queued + minutes)


def with_product(item, **fields):
    products = [replace(p, **fields) if p is item else p for p in PLANT.products]
    return replace(PLANT, products=tuple(products))


def test_the_plan_worked_out_by_hand_passes():
    assert check(PLANT, PLAN) == replay(PLANT, PLAN) == []
    assert verified(PLANT, PLAN) is PLAN


def test_the_order_in_which_operations_are_listed_does_not_matter():
    assert check(PLANT, replace(PLAN, operations=PLAN.operations[::-1])) == []


BROKEN_SCHEDULES = {
    "Frame step 10 on Saw needs the machine before it is free": moved("saw", -1),
    "Plate step 10 on Saw needs the machine before it is free": moved("plate", -0.5),
    "runs out of work from step 10": moved("drill", -0.5),
    "starts before step 20 has sent anything": moved("weld", -0.5),
    "ends after the resource's capacity": moved("weld", 0.5),
    "starts before minute 24": moved("twin", -0.5),
    "ends after it is due": moved("twin", 15.5),
    "Drill has the wrong duration": edited("drill", end=25),
    "Laser has the wrong duration": edited("drill", resource="Laser"),
    "uses machine 3": edited("twin", unit=3),
    "uses machine 0": edited("twin", unit=0),
    "needs a set-up of 3 minutes": edited("twin", unit=1),
    "Weld has the wrong quantity": edited("weld", quantity=4, end=28),
    "7 are planned but 6 are scheduled": replace(PLAN, quantities={"Frame": 7, "Plate": 4}),
    "each step of its route": replace(PLAN, operations=PLAN.operations[1:]),
    "exactly once": replace(PLAN, operations=(*PLAN.operations, OPERATIONS["drill"])),
}
BROKEN_FIGURES = {
    "Bolt is not a product": replace(PLAN, quantities={**PLAN.quantities, "Bolt": 0}),
    "Nut is not a product": replace(PLAN, bought={"Nut": 1}),
    "Bolt step 10 on Saw is not in the routing": edited("saw", product="Bolt"),
    "Frame step 15 on Saw is not in the routing": edited("saw", step=15),
    "Frame step 10 on Drill is not in the routing": edited("saw", resource="Drill"),
    "Saw has no valid times": edited("saw", start=math.nan),
    "Weld has no valid times": edited("weld", end=math.inf),
    "not a whole": edited("twin", quantity=1.5, end=25.5),
    "positive number": edited("twin", quantity=0, end=24),
    "wrong quantity or transfer batch": edited("drill", transfer_batch=1),
    "Drill reports the wrong waiting": edited("drill", wait=0),
    "Saw reports the wrong waiting": edited("saw", wait=math.nan),
    "Weld reports the wrong waiting or queueing time": edited("weld", queued=1),
    "needs a set-up of 4 minutes": edited("saw", setup=0),
    "Plate: 6 is above the demand of 5": replace(PLAN, bought={"Plate": 2}, profit=PROFIT + 1),
    "-1 cannot be bought": replace(PLAN, bought={"Plate": -1}, profit=PROFIT - 2),
    "0.5 cannot be bought": replace(PLAN, bought={"Plate": 0.5}, profit=PROFIT - 0.5),
    "Frame: 1 cannot be bought": replace(PLAN, bought={"Plate": 1, "Frame": 1}),
    "The profit is 69, not 69.01": replace(PLAN, profit=PROFIT + 0.01),
    "The profit is 69, not nan": replace(PLAN, profit=math.nan),
    "The bound is below": replace(PLAN, bound=PROFIT - 1),
    "below the profit": replace(PLAN, bound=math.nan),
}
STRICTER_PLANTS = {
    "Frame: 6 is above the demand of 4": with_product(FRAME, demand=4),
    "6 is below the minimum of 8": with_product(FRAME, minimum=8),
    "Plate: 4 is below the minimum of 5": with_product(PLATE, minimum=5),
    "6 is not a multiple of 4": with_product(FRAME, lot_multiple=4),
    "split into 2 batches, more than 1": with_product(PLATE, batches=1),
    "Plate step 10 on Saw ends after it is due": with_product(PLATE, due=27),
    "needs a set-up of 9 minutes": with_product(FRAME, family=None),
    "needs a set-up of 1 minutes": replace(
        PLANT, changeovers=(*PLANT.changeovers, Changeover("Saw", "Frame", "Plate", 1))
    ),
    "The profit is 68": replace(PLANT, operating_expense=21),
}


@pytest.mark.parametrize("fault", BROKEN_SCHEDULES)
def test_a_schedule_that_fails_on_the_shop_floor_is_caught(fault):
    assert fault in " ".join(check(PLANT, BROKEN_SCHEDULES[fault]))
    assert replay(PLANT, BROKEN_SCHEDULES[fault])


@pytest.mark.parametrize("fault", BROKEN_FIGURES)
def test_a_wrong_name_or_figure_is_caught(fault):
    assert fault in " ".join(check(PLANT, BROKEN_FIGURES[fault]))


@pytest.mark.parametrize("fault", STRICTER_PLANTS)
def test_the_same_plan_fails_in_a_stricter_plant(fault):
    assert fault in " ".join(check(STRICTER_PLANTS[fault], PLAN))


def test_a_millionth_of_a_minute_is_allowed_and_no_more():
    assert check(PLANT, moved("weld", 0.9e-6)) == []
    assert len(check(PLANT, moved("weld", 1.1e-6))) == 1


def test_a_broken_plan_is_withheld():
    with pytest.raises(CheckError, match="Frame step 30 on Weld ends after"):
        verified(PLANT, moved("weld", 1))


def test_a_product_that_is_not_made_constrains_nothing():
    problem = plant(1, product("Slow", 5, 9, ("Saw", 100, 100), ("Drill", 100), release=50, due=1))
    assert check(problem, Plan({"Slow": 0}, (), 0, 0)) == []


def test_a_batch_smaller_than_the_transfer_batch_moves_whole():
    problem = plant(9, product("A", 1, 3, ("Saw", 2), ("Drill", 1), transfer_batch=50))
    operations = (
        Operation("A", 10, "Saw", 0, 6, 0, 3, 3),
        Operation("A", 20, "Drill", 6, 9, 0, 3, 3),
    )
    assert check(problem, Plan({"A": 3}, operations, 3, 3)) == []


@pytest.mark.parametrize(
    ("setup", "minute", "fits"), [(0, 2, True), (1, 2, False), (1, 4, False), (1, 5, True)]
)
def test_a_step_of_no_length_holds_its_machine_only_for_a_set_up(setup, minute, fits):
    problem = plant(9, product("A", 1, 1, ("Saw", 4)), product("B", 1, 1, ("Saw", 0, setup)))
    long = Operation("A", 10, "Saw", 0, 4, 0, 1, 1)
    instant = Operation("B", 10, "Saw", minute, minute, 0, 1, 1, queued=minute, setup=setup)
    assert (check(problem, Plan({"A": 1, "B": 1}, (long, instant), 2, 2)) == []) is fits
