"""The earliest finish of one more order that makes no firm order later."""

import math
from dataclasses import replace

import pytest

import xl_ipmps
from tests.replanning.shops import (
    made_to_order,
    pin,
    planned,
    random_book,
    two_orders,
)
from tests.support.plants import plant, product
from xl_ipmps import InputError, NoPlanError
from xl_ipmps.plant.orders import Order
from xl_ipmps.replanning.promise_sheet import promise_sheet
from xl_ipmps.solvers import listing
from xl_ipmps.solvers.run import Run


def promise(problem, name, quantity, time_limit=0.2):
    return xl_ipmps.promise(problem, name, quantity, start=planned(problem), time_limit=time_limit)


def test_it_takes_the_slack_of_an_order_but_not_its_due():
    answer = promise(two_orders(), "a", 2)
    assert (answer.finish, answer.displaced) == (160, (("B-1", "B", 20, 0),))
    assert answer.sentences()[0] == "2 of A can be finished by minute 160."


def test_it_says_what_demand_it_displaces_and_what_that_costs():
    problem = plant(100, product("A", 5, 50, ("Saw", 2)), product("B", 3, 0, ("Saw", 4)))
    answer = promise(problem, "B", 5, time_limit=1)
    assert (answer.finish, answer.displaced) == (20, ((None, "A", 0, 10),))
    assert (answer.cost, answer.profit_change) == (50, -35)


def test_what_cannot_fit_the_horizon_is_no_promise():
    item = made_to_order("A", ("Saw", 10), on_hand=5)
    problem = plant(math.inf, item, orders=(Order("A-1", "A", 5, due=50),), until=100)
    with pytest.raises(NoPlanError, match="needs 200 for order NEW"):
        promise(problem, "A", 20)


def test_in_a_large_plant_it_overtakes_work_that_can_wait():
    """The last order is late, so the saw has no gap. Only a new sequence makes room."""
    waiting = [Order(f"A-{n}", "A", 1, due=9999) for n in range(160)]
    late = Order("A-late", "A", 1, release=1600, due=1)
    problem = plant(math.inf, made_to_order("A", ("Saw", 10)), orders=(*waiting, late))
    answer = promise(problem, "A", 1, time_limit=None)
    assert (answer.finish, answer.plan.orders[-2].finish) == (10, 1610)


def test_in_a_large_plant_it_sends_other_work_to_another_machine():
    """The saw is full up to each Due. The new order can go nowhere else, but the others can."""
    flexible = made_to_order("A", [("Saw", 10), ("Laser", 10)])
    orders = tuple(Order(f"A-{n}", "A", 1, due=10 * n + 10) for n in range(160))
    problem = plant(math.inf, flexible, made_to_order("B", ("Saw", 5)), orders=orders)
    on_the_saw = tuple(pin(order.name, 10, "Saw") for order in orders)
    last = planned(replace(problem, pins=on_the_saw))
    listing.prepare(Run(problem))
    answer = xl_ipmps.promise(problem, "B", 1, start=last)
    assert (answer.finish, answer.plan.lateness) == (5, 0)


def test_in_a_large_plant_demand_gives_way_no_more_than_it_must():
    waiting = tuple(Order(f"B-{n}", "B", 1, due=900) for n in range(160))
    products = product("A", 5, 50, ("Saw", 2)), product("C", 3, 0, ("Saw", 4))
    capacities = {"Saw": 100, "Drill": 900}
    problem = plant(capacities, *products, made_to_order("B", ("Drill", 1)), orders=waiting)
    listing.prepare(Run(problem))
    answer = promise(problem, "C", 5, time_limit=None)
    assert (answer.finish, answer.cost) == (20, 50)


def test_a_product_with_no_route_takes_the_longest_of_its_orders():
    problem = two_orders()
    item, steps = replace(problem.products[0], steps=()), problem.products[0].steps
    orders = (
        Order("A-1", "A", 1, due=900, steps=steps),
        Order("A-2", "A", 1, due=900, steps=steps[:1]),
    )
    answer = promise(replace(problem, products=(item,), orders=orders), "A", 4)
    assert (answer.route_of, answer.finish) == ("A-1", 60)


def test_it_takes_only_the_stock_that_firm_orders_leave():
    item = made_to_order("A", ("Saw", 10), on_hand=8)
    problem = plant(math.inf, item, orders=(Order("A-1", "A", 5, due=10),))
    assert [promise(problem, "A", units).finish for units in (3, 5)] == [0, 20]


@pytest.mark.parametrize(("name", "quantity"), [("C", 1), ("A", 0), ("A", 1.5), ("A", math.nan)])
def test_a_bad_question_is_refused(name, quantity):
    with pytest.raises(InputError):
        promise(two_orders(), name, quantity)


@pytest.mark.parametrize("seed", range(12))
def test_no_firm_order_gets_later_in_any_shop(seed):
    problem = random_book(seed)
    answer = promise(problem, "B", 7, time_limit=0)
    for was, now in zip(planned(problem).orders, answer.plan.orders, strict=False):
        assert now.late <= was.late + 1e-6
    assert answer.plan.orders[-1].finish == answer.finish


def test_the_sheet_lists_what_is_displaced():
    cells = list(promise_sheet(promise(two_orders(), "A", 2)).cells().values())
    assert cells[cells.index("Finish (min)") + 1] == 160
    assert cells[cells.index("B-1") :][:3] == ["B-1", "B", 20]
