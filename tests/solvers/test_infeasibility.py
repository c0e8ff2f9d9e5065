"""Each way in which minimums and firm orders can fail is explained, with the limit."""

import math
from dataclasses import replace
from datetime import datetime

import pytest

from tests.support.plants import plant, product, step
from xl_ipmps.plant.calendar import Calendar, Period
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import FORBIDDEN, Problem, Resource
from xl_ipmps.plant.supplies import Component, Material, Receipt
from xl_ipmps.solvers.infeasibility import explain

FREE = product("Stool", 1, 9, ("Saw", 1))


def needed(name, minimum, *route, **fields):
    return product(name, 1, 9, *route, minimum=minimum, **fields)


@pytest.mark.parametrize(
    ("products", "words"),
    [
        (
            [needed("Bed", 9, ("Saw", 1), lot_multiple=2)],
            "Bed's minimum of 9, or 10 in lots of 2, is above its demand of 9.",
        ),
        (
            [needed("Bed", 2, ("Saw", 2)), needed("Cot", 3, ("Saw", 2, 1.5), ("Mill", 1))],
            "Saw has 10 minutes, but needs 11.5 for the minimums of Cot and Bed.",
        ),
        (
            [needed("Bed", 4, ("Saw", 2), ("Mill", 2), transfer_batch=4)],
            "at most 2 of Bed can get through step 20 on Mill by minute 10",
        ),
        (
            [needed(name, 8, [("Saw", 1), ("Mill", 1)]) for name in ("Bed", "Cot", "Desk")],
            "The minutes of Saw and Mill are too few for Bed, Cot and Desk",
        ),
        (
            [needed("Bed", 3, ("Saw", 1), due=4), needed("Cot", 3, ("Saw", 1), due=5)],
            "Saw needs 6 minutes for the minimums of Bed and Cot, all due by minute 5.",
        ),
        (
            [needed(name, 1, ("Saw", 3), ("Mill", 4)) for name in ("Bed", "Cot")],
            "no sequence fits it in, because steps wait for each other and for set-ups. The "
            "tightest resource is Mill: it needs 8 of its 10 minutes for the minimums of Bed "
            "and Cot.",
        ),
    ],
)
def test_the_cause_is_named(products, words):
    message = explain(plant(10, FREE, *products), proved=True)
    assert words in message
    assert "cannot be met" in message
    assert "Stool" not in message


def test_running_out_of_time_is_not_called_impossible():
    message = explain(plant(10, needed("Bed", 2, ("Saw", 2))), proved=False)
    assert "minimums of Bed was found in time" in message
    assert "cannot" not in message


def test_the_published_model_is_blamed_for_its_own_faults():
    assert "Use the corrected formulation" in explain(plant(10, FREE), True, "paper")


def test_long_lists_are_cut_short():
    message = explain(plant(10, *(needed(f"P{n}", 1, ("Saw", 1)) for n in range(500))), True)
    assert "P7 and 492 more" in message


BED, COT = (product(name, 1, 0, ("Saw", 10), ("Mill", 10)) for name in ("Bed", "Cot"))
BOOK = Order("SO-1", "Bed", 3), Order("SO-2", "Cot", 2), Order("Quote", "Cot", 50, firm=False)
MONDAY = datetime(2027, 3, 1)
STEEL = {"materials": (Material("Steel", 2),), "bill": (Component("Bed", "Steel", 1),)}


def book(capacity=math.inf, **fields):
    return plant(capacity, BED, COT, orders=BOOK, **fields)


def apart():
    """The welder works mornings, and the one who must help afternoons."""
    weld = product("Bed", 1, 0, step(10, ("Welder", 1, 0, None, 0, 0, None, ("Helper",))))
    shifts = {"Welder": ((360, 720),), "Helper": ((720, 1080),)}
    resources = tuple(Resource(name, shifts=own) for name, own in shifts.items())
    return Problem((weld,), resources, calendar=Calendar(MONDAY), orders=BOOK[:1])


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (book(45), "Saw has 45 minutes within its Capacity, but needs 50 for orders SO-1 and SO-2"),
        (book(45, until=500), "Saw has 45 minutes within its Capacity, but needs 50"),
        (book(until=45), "Saw has 45 minutes within the Horizon, but needs 50"),
        (book(until=60, now=20), "Saw has 40 minutes within the Horizon"),
        (book(until=60, downtime=(Period("Mill", 0, 30),)), "Mill has 30 minutes within the Hor"),
        (
            replace(book(until=35), orders=BOOK[:1]),
            "order SO-1 cannot get through step 20 on Mill by minute 35 (the Horizon).",
        ),
        (
            replace(
                book(until=35, calendar=Calendar(MONDAY, shifts=((480, 960),))), orders=BOOK[:1]
            ),
            "by 2027-03-01 08:35 (the Horizon).",
        ),
        (book(**STEEL), "Stock and receipts give 2 of Steel, but it takes 3 to make order SO-1."),
        (
            book(until=99, receipts=(Receipt("Steel", 9, 200),), **STEEL),
            "2 of Steel by the Horizon",
        ),
        (
            book(until=99, receipts=(Receipt("Steel", 9, 90),), **STEEL),
            "SO-1 cannot get through step 10 on Saw, which takes Steel, by minute 99 (the Horizon)",
        ),
        (
            book(changeovers=[("Saw", "Bed", "Cot", FORBIDDEN), ("Saw", "Cot", "Bed", FORBIDDEN)]),
            "Changeovers are Forbidden from Bed to Cot on Saw and from Cot to Bed on Saw.",
        ),
        (apart(), "Welder and Helper are never open together, so order SO-1 can never be made."),
    ],
)
def test_the_order_and_the_limit_are_named(problem, words):
    message = explain(problem, proved=True)
    assert words in message
    assert "SO-1" in message
    assert "Quote" not in message
    assert "Minimum" not in message
