"""Why a plan makes no more. Each number is worked out by hand."""

from dataclasses import replace

import pytest

from tests.report.cases import bicycles, chain, listed_plan
from tests.support.plants import plant, product
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Alternative, Product
from xl_ipmps.plant.supplies import Component, Material, Receipt
from xl_ipmps.report.shortfalls import Shortfalls


def said(problem, sizes):
    return Shortfalls(*listed_plan(problem, sizes)).sentences()


def test_a_resource_that_closes_early_is_named_with_what_a_horizon_would_change():
    peg = product("Peg", 10, 1000, ("Lathe", 60), ("Paint", 1))
    (sentence,) = said(plant({"Lathe": 480, "Paint": 60}, peg), {})
    assert sentence.startswith("Peg: none of 1,000 made. Paint closes at minute 60")
    assert "only at minute 61" in sentence
    assert "With a Horizon of 480" in sentence
    assert sentence.endswith("that makes 7.")


def test_an_idle_twin_is_put_to_work_by_batches():
    problem = plant(480, product("Peg", 10, 1000, ("Lathe", 60)), counts={"Lathe": 2})
    assert said(problem, {"Peg": 8})[0].endswith("Batches = 2 makes 16.")


def test_no_remedy_is_offered_that_would_not_help():
    (sentence,) = said(plant(480, product("Peg", 10, 1000, ("Lathe", 60))), {"Peg": 8})
    assert "Batches" not in sentence
    assert "Horizon" not in sentence


def test_a_remedy_that_ignores_other_work_says_so():
    items = product("Peg", 10, 99, ("Lathe", 60)), product("Cap", 1, 1, ("Saw", 1))
    (sentence,) = said(plant(480, *items, counts={"Lathe": 2}), {"Peg": 8, "Cap": 1})
    assert sentence.endswith("makes 16, with the plant to itself.")


@pytest.mark.parametrize(
    ("peg", "made", "words"),
    [
        (product("Peg", -1, 9, ("Saw", 1)), 0, "A unit earns nothing."),
        (product("Peg", 5, 9, ("Saw", 1), lot_multiple=4), 8, "lot of 4 would pass its Demand"),
        (product("Peg", 5, 9, ("Saw", 10), due=35), 3, "It is due at minute 35"),
        (product("Peg", 5, 9, ("Saw", 5)), 2, "Saw is busy 100% of the time, also with Cap."),
        (product("Peg", 5, 9, ("Drill", 2), ("Saw", 1), release=85), 2, "Saw is busy 92%"),
    ],
)
def test_what_holds_a_product_back(peg, made, words):
    cap = product("Cap", 9, 9 if peg.due is None else 0, ("Saw", 10))
    sizes = {"Cap": cap.demand, "Peg": made}
    (sentence,) = said(plant(100, peg, cap), {name: n for name, n in sizes.items() if n})
    assert words in sentence


def test_a_budget_is_not_called_a_closing_time():
    problem = plant(100, product("Peg", 5, 20, ("Saw", 10)), until=500)
    assert said(problem, {"Peg": 10}) == [
        "Peg: 10 of 20 made. Saw may work 100 minutes, which is too few for more."
    ]


def test_a_material_that_is_used_up():
    assert Shortfalls(*bicycles()).sentences() == [
        "Bike: none of 3 made. There is too little Tube: 3 is left, and it would take 3.75."
    ]


def test_a_receipt_after_the_horizon_is_not_counted_as_left():
    supplies = {"materials": (Material("Oak", 3),), "receipts": (Receipt("Oak", 50, 101),)}
    peg = product("Peg", 5, 9, ("Saw", 1))
    problem = plant(100, peg, until=100, bill=(Component("Peg", "Oak", 1),), **supplies)
    assert "too little Oak: 0 is left" in said(problem, {"Peg": 3})[0]


@pytest.mark.parametrize(
    ("quote", "words"),
    [
        ({"quantity": 5, "due": 40}, "It would be late, even alone."),
        ({"quantity": 11}, "It does not fit the time on Saw, even alone."),
        ({"quantity": 5}, "Other work comes first. Saw is busy 80%."),
    ],
)
def test_why_a_quote_is_declined(quote, words):
    problem = plant(100, Product("Peg", 5, 0, 0, chain(Alternative("Saw", 10))))
    orders = Order("A", "Peg", 8), Order("Q", "Peg", firm=False, **quote)
    assert (
        Shortfalls(*listed_plan(replace(problem, orders=orders), {"A": 8})).declined("Q") == words
    )


def test_a_crew_that_leaves_early_is_named_in_place_of_its_machine():
    peg = Product("Peg", 5, 0, 9, chain(Alternative("Saw", 10, also_needs=("Crew",))))
    assert "Crew closes at minute 35" in said(plant({"Saw": 100, "Crew": 35}, peg), {"Peg": 3})[0]
