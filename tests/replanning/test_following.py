"""With Now set, the last plan counts as followed, except where Progress says otherwise."""

import math
import random
from dataclasses import replace
from datetime import timedelta

import pytest

import xl_ipmps
from tests.replanning.shops import (
    MONDAY,
    at,
    made_to_order,
    planned,
    random_book,
    runs,
    said,
    standing,
    two_orders,
)
from tests.support.plants import plant, product
from xl_ipmps import InputError
from xl_ipmps.plant.calendar import Calendar, Period
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.supplies import Component

FIRST = planned(two_orders())


def progress(problem, last=FIRST):
    rows = standing(problem, last).problem.progress
    return {(row.order, row.step): (row.done, row.resource) for row in rows}


def test_the_first_plan_is_the_one_that_these_tests_assume():
    assert runs(FIRST) == {
        ("A-1", 10): ("Saw", 0, 100),
        ("A-1", 20): ("Drill", 100, 150),
        ("B-1", 10): ("Saw", 100, 160),
        ("B-1", 20): ("Drill", 160, 190),
    }


def test_what_was_to_be_done_by_now_is_done_or_running():
    assert progress(two_orders(now=125)) == {
        ("A-1", 10): (10, None),
        ("A-1", 20): (5, "Drill"),
        ("B-1", 10): (2, "Saw"),
    }


def test_a_delay_holds_back_its_route_and_the_queue_behind_it():
    problem = two_orders(now=125, progress=(said("A-1", 10, 7, "Saw"),))
    assert progress(problem) == {("A-1", 10): (7, "Saw")}
    assert runs(planned(problem, FIRST))["A-1", 10] == ("Saw", 125, 155)


def test_a_step_that_was_set_aside_leaves_its_machine_to_the_next():
    found = progress(two_orders(now=125, progress=(said("A-1", 10, 7),)))
    assert found == {("A-1", 10): (7, None), ("B-1", 10): (2, "Saw")}


def test_a_breakdown_before_now_delays_what_it_stopped():
    found = progress(two_orders(now=150, downtime=(Period("Saw", 50, 80),)))
    assert found == {("A-1", 10): (10, None), ("A-1", 20): (4, "Drill"), ("B-1", 10): (2, "Saw")}


def test_a_step_ahead_of_the_plan_has_come_through_its_feeders():
    now = standing(two_orders(now=50, progress=(said("B-1", 20, 1, "Drill"),)), FIRST)
    assert {(r.order, r.step): r.done for r in now.problem.progress}["B-1", 10] == 6
    assert "Step 10 of B-1 counts as done" in str(now.warnings[0])


def test_an_exception_typed_after_the_solve_comes_to_the_same():
    late = two_orders(now=125, progress=(said("A-1", 10, 7, "Saw"),))
    as_planned = planned(two_orders(now=125), FIRST)
    assert progress(late, as_planned) == progress(late)
    assert "planned again" in str(standing(late, as_planned).warnings[0])


def test_a_now_that_was_too_late_can_be_taken_back():
    all_done = planned(two_orders(now=9999), FIRST)
    assert (len(all_done.operations), len(all_done.finished)) == (0, 4)
    assert progress(two_orders(now=125), all_done) == progress(two_orders(now=125))


def test_a_row_left_in_progress_is_believed_and_warned_of():
    late = two_orders(now=125, progress=(said("A-1", 10, 7, "Saw"),))
    later = standing(replace(late, now=300), planned(late, FIRST))
    assert [row.done for row in later.problem.progress] == [7]
    assert "stood still" in str(later.warnings[0])


def test_with_no_now_finished_work_is_planned_again_with_a_warning():
    now = standing(two_orders(), planned(two_orders(now=125), FIRST))
    assert not now.problem.progress
    assert "Now is not set" in str(now.warnings[0])


def test_a_finished_step_that_was_deleted_from_the_last_plan_is_not_done_again():
    tidied = replace(planned(two_orders(now=125), FIRST), finished=())
    now = standing(two_orders(now=130), tidied)
    assert {(r.order, r.step): r.done for r in now.problem.progress}["A-1", 10] == 10
    assert "Step 10 of A-1 counts as done" in str(now.warnings[0])
    assert "work done: 3, of which running: 2." in str(now.notes[0])


def test_orders_that_go_by_their_row_are_warned_of():
    problem = two_orders(orders=(Order("Row 2", "A", 4),))
    assert "no name" in str(standing(replace(problem, now=9), planned(problem)).warnings[0])


def test_an_order_that_is_cut_or_gone_keeps_no_more_than_it_is_for():
    problem = two_orders(now=500, orders=(Order("A-1", "A", 4),))
    assert progress(problem) == {("A-1", 10): (4, None), ("A-1", 20): (4, None)}


def test_units_at_a_subcontractor_are_not_back_before_their_move_time():
    problem = two_orders()
    first, second = problem.products[0].steps
    sent = replace(first, alternatives=(replace(first.alternatives[0], move_time=500),))
    item = replace(problem.products[0], steps=(sent, second))
    problem = replace(problem, products=(item, problem.products[1]))
    plan = planned(problem)
    for now in (120, 300):
        plan = planned(replace(problem, now=now), plan)
        assert runs(plan)["A-1", 20] == ("Drill", 600, 650)


def test_a_unit_that_takes_longer_than_a_day_is_done_in_the_end():
    problem = plant(math.inf, made_to_order("A", ("Oven", 1000)), orders=(Order("A-1", "A", 1),))
    plan, left = planned(problem), []
    for now in (400, 400, 800, 1000):
        plan = planned(replace(problem, now=now), plan)
        left.append([o.worked for o in plan.operations])
    assert left == [[400], [400], [800], []]


def test_demand_and_sub_assemblies_are_followed_too():
    products = product("A", 9, 5, ("Weld", 10)), made_to_order("Leg", ("Saw", 2))
    problem = plant(500, *products, bill=(Component("A", "Leg", 4),))
    first = xl_ipmps.solve(problem, time_limit=1)
    plan = planned(replace(problem, now=60), first)
    assert [(o.product, o.quantity, o.done, o.running) for o in plan.operations] == [
        ("A", 3, 2, True)
    ]
    assert [(o.product, o.quantity) for o in plan.finished] == [("Leg", 20)]
    assert plan.profit == first.profit


@pytest.mark.parametrize(
    "calendar", [Calendar(at(1, 0)), Calendar(at(1, 10)), Calendar(MONDAY - timedelta(7))]
)
def test_another_start_date_leaves_the_past_as_it_was(calendar):
    order = Order("A-1", "A", 100)
    item = made_to_order("A", ("Saw", 1), ("Drill", 10))
    problem = plant(math.inf, item, orders=(order,), calendar=Calendar(MONDAY))
    found = progress(replace(problem, calendar=calendar, now=at(1, 10)), planned(problem))
    assert found == {("A-1", 10): (100, None), ("A-1", 20): (50, "Drill")}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([said("A-1", 10, 11)], "Step 10 of A-1 has 11 done, but the order is for 10."),
        ([said("A-1", 20, 3)], "Step 20 of A-1 has 3 done, but step 10, which feeds it, has 0."),
        (
            [said("A-1", 10, 1, "Saw"), said("B-1", 10, 1, "Saw")],
            "Step 10 of B-1 is running on Saw, and so is step 10 of A-1.",
        ),
    ],
)
def test_contradictions_are_refused(rows, message):
    with pytest.raises(InputError) as refusal:
        standing(two_orders(progress=tuple(rows)))
    assert [finding.message for finding in refusal.value.findings] == [message]


def units_gone(problem, o, now):
    """By walking the clock minute by minute."""
    way = problem.product[o.product].step[o.step].on(o.resource)
    hours = [problem.hours.of(*held) for held in ((o.resource, o.unit), *o.needs)]
    halves = range(round(2 * o.clock[1]), round(2 * min(now, o.clock[2])))
    minutes = sum(all(any(h.between(n / 2, n / 2 + 0.5)) for h in hours) for n in halves) / 2
    units = minutes // way.time_per_load * way.load_size if way.load_size else 0
    return min(o.quantity, int(units or (way.time_per_unit and minutes // way.time_per_unit)))


@pytest.mark.parametrize("seed", range(15))
def test_following_a_plan_day_by_day_loses_and_moves_nothing(seed):
    problem, rng = random_book(seed), random.Random(seed)
    plan, done = planned(problem), {}
    for day in range(3):
        problem = replace(problem, now=at(day, rng.randint(9, 20), rng.randrange(60)))
        last, plan = plan, planned(problem, plan)
        for o in last.operations:
            done[o.key] = o.done + units_gone(problem, o, problem.hours.now)
        found = {o.key: o.done for o in plan.operations}
        assert found | {o.key: o.done + o.quantity for o in plan.finished} == done
        machines = {o.key: (o.resource, o.unit) for o in plan.operations if o.running}
        for o in last.operations:
            if o.clock[1] < problem.hours.now < o.clock[2]:
                assert machines[o.key] == (o.resource, o.unit)
        again, once = (
            {(r.key, r.done, r.resource) for r in standing(problem, each).problem.progress}
            for each in (plan, last)
        )
        assert again == once


@pytest.mark.parametrize("seed", range(30))
def test_any_one_exception_and_breakdown_leave_a_plan(seed):
    problem, rng = random_book(seed), random.Random(seed)
    first = planned(problem)
    o = rng.choice(first.operations)
    row = said(o.order, o.step, rng.randrange(o.quantity), rng.choice([None, o.resource]))
    down = Period(rng.choice("PQRS"), at(0, rng.randint(8, 15)), at(1, rng.randint(8, 15)))
    problem = replace(problem, now=at(1, rng.randint(8, 18)), progress=(row,), downtime=(down,))
    plan = planned(problem, first)
    (own,) = (each for each in plan.operations if each.key == o.key)
    assert (own.done, own.running) == (row.done, row.resource is not None)
    assert {each.key for each in (*plan.operations, *plan.finished)} == {
        each.key for each in first.operations
    }
