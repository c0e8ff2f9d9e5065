"""Pins that cannot hold say when they could, and the frozen hours stay as they are."""

from dataclasses import replace

import pytest

from tests.replanning.shops import (
    at,
    pin,
    planned,
    random_book,
    runs,
    said,
    standing,
    two_orders,
)
from xl_ipmps import InputError
from xl_ipmps.plant.calendar import Period
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Settings

FIRST = planned(two_orders())


@pytest.mark.parametrize(
    ("fields", "why", "earliest"),
    [
        ({"pins": (pin("A-1", 20, start=60),)}, "step 10 cannot feed it by then", 100),
        ({"pins": (pin("A-1", 10, start=5),), "now": 30}, "that is before Now", 30),
        (
            {"pins": (pin("A-1", 10, start=0), pin("B-1", 10, "Saw", 40))},
            "step 10 of A-1 is in its way",
            100,
        ),
        (
            {"pins": (pin("B-1", 10, "Saw", 10),), "progress": (said("A-1", 10, 5, "Saw"),)},
            "step 10 of A-1 is in its way",
            50,
        ),
        (
            {"pins": (pin("A-1", 10, start=20),), "downtime": (Period("Saw", 10, 45),)},
            "Saw is closed then",
            45,
        ),
    ],
)
def test_a_pin_that_cannot_hold_is_refused_with_the_earliest_start(fields, why, earliest):
    with pytest.raises(InputError) as refusal:
        standing(two_orders(**fields))
    (finding,) = refusal.value.findings
    assert f"but {why}. The earliest start that holds is minute {earliest}." in finding.message


def test_other_work_flows_around_a_pin():
    found = runs(planned(two_orders(pins=(pin("B-1", 10, "Saw", 50),)), FIRST))
    assert found["B-1", 10] == ("Saw", 50, 110)
    assert found["A-1", 10] == ("Saw", 110, 210)


def test_a_pin_for_later_says_that_the_step_has_not_begun():
    plan = planned(two_orders(now=125, pins=(pin("B-1", 10, "Saw", 300),)), FIRST)
    assert runs(plan)["B-1", 10] == ("Saw", 300, 360)


def test_a_pin_that_has_come_true_is_no_fault():
    problem = two_orders(pins=(pin("B-1", 10, "Saw", 100),))
    for now in (125, 170):
        assert planned(replace(problem, now=now), FIRST).lateness == 0


def rushed(problem, frozen):
    rush = Order("A-9", "A", 3, due=problem.now, importance=100)
    return replace(problem, orders=(*problem.orders, rush), settings=Settings(frozen=frozen))


def test_a_rush_order_waits_for_the_frozen_hours():
    found = runs(planned(rushed(two_orders(now=50), frozen=60), FIRST))
    assert [found[key] for key in runs(FIRST)][1:3] == [("Drill", 100, 150), ("Saw", 100, 160)]
    assert found["A-9", 10][1] >= 110


def test_frozen_work_that_cannot_hold_is_not_blamed_on_a_pin():
    frozen = replace(pin("B-1", 20, start=10), source="Frozen")
    with pytest.raises(InputError, match=r"is frozen at minute 10, .* Shorten Frozen"):
        planned(two_orders(pins=(frozen,)))


def test_frozen_work_keeps_its_place_behind_a_delay_and_gives_way_to_a_pin():
    late = two_orders(now=50, progress=(said("A-1", 10, 2, "Saw"),), settings=Settings(frozen=200))
    assert runs(planned(late, FIRST))["B-1", 10] == ("Saw", 130, 190)
    pinned = replace(late, progress=(), pins=(pin("B-1", 20, start=160), pin("A-1", 20, start=190)))
    assert runs(planned(pinned, FIRST))["A-1", 20] == ("Drill", 190, 240)


@pytest.mark.parametrize("seed", range(15))
def test_frozen_hours_hold_in_any_shop(seed):
    problem = random_book(seed)
    problem = replace(problem, now=at(0, 11, 7))
    settled = planned(problem, planned(replace(problem, now=None)))
    plan = planned(rushed(problem, frozen=1440), settled)

    def frozen(some):
        within = (o for o in some.operations if o.starts_at < at(1, 11, 7))
        return {o.key: (o.resource, o.unit, o.starts_at) for o in within}

    assert frozen(settled)
    assert frozen(plan) == frozen(settled)
