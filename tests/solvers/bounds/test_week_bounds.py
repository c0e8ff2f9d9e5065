"""Every bound holds for every rule of a real week, and the lower bounds see queues."""

import math
from datetime import datetime

import pytest

from tests.support.brute_force import optimum
from tests.support.plants import plant, product
from tests.support.weeks import WEEK_FEATURES, random_week, week_features
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.orders import Order
from xl_ipmps.scheduling.solution import solution_of
from xl_ipmps.solvers import bounds
from xl_ipmps.solvers.construction import dispatched
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.solvers.run import Run

MONDAY = datetime(2027, 3, 1)


def assert_valid(problem):
    if (best := optimum(problem, finish=True)) is None:
        return 0
    run = Run(problem)
    mix = conventional_mix(problem, 60)
    run.conventional_bound = mix.bound
    bounds.tighten(run, node_limit=20)
    assert min(mix.bound, bounds.quick_bound(problem)) >= best.profit
    bounds.raise_lower(run)
    assert run.lateness_bound <= best.lateness + 1e-6
    run.raise_bounds(lateness=best.lateness)
    run.offer(solution_of(run.instance, best.plan.operations))
    bounds.raise_lower(run)
    assert run.bound >= best.profit
    assert run.instance.axis.minute(run.finish_bound) <= best.finish + 1e-6
    shop = run.instance.shop
    for line in shop.lines:
        assert line.least <= sum(mix.sizes[line.jobs : line.jobs_end]) <= line.most
    return 1


@pytest.mark.parametrize("feature", WEEK_FEATURES)
def test_valid_for_each_rule(feature):
    assert sum(assert_valid(random_week(seed, ["orders", feature])) for seed in range(2, 4))


@pytest.mark.parametrize("first", range(0, 40, 10))
def test_valid_for_rules_in_combination(first):
    seeds = range(first, first + 10)
    assert sum(assert_valid(random_week(seed, week_features(seed))) for seed in seeds)


def lower(*route, orders, **fields):
    run = Run(plant(math.inf, product("A", 0, 0, *route), orders=tuple(orders), **fields))
    bounds.raise_lower(run)
    return run.lateness_bound, run.finish_bound


def test_an_order_that_is_late_even_alone():
    """3 units pass the saw and then the mill one by one: 10 + 3 x 20 minutes."""
    order = Order("1", "A", 3, due=50, importance=2)
    assert lower(("Saw", 10), ("Mill", 20), orders=[order]) == (40, 70)


def test_a_queue_makes_orders_late_that_alone_are_on_time():
    """The nth of 20 ends at 10 n, so together they are 10 (1 + ... + 19) minutes late."""
    lateness, finish = lower(("Saw", 10), orders=[Order(str(n), "A", 1, 10) for n in range(20)])
    assert 0.99 * 1900 <= lateness <= 1900
    assert finish == 200


def test_nights_count():
    """One order a day fits, so the second is 24 hours late and the third 48."""
    orders = [Order(str(n), "A", 1, MONDAY) for n in range(3)]
    lateness, finish = lower(
        ("Saw", 480), orders=orders, calendar=Calendar(MONDAY, shifts=((480, 960),))
    )
    assert 0.99 * 72 * 60 <= lateness <= 72 * 60
    assert finish == 2 * 1440 + 960


def test_alternatives_share_a_load_by_their_speed_and_whole_minutes_round_it_up():
    """Together they make one unit in 1 / (1/3 + 1/7) = 2.1 minutes."""
    orders = [Order(str(n), "A", 1) for n in range(41)]
    assert lower([("Saw", 3), ("Laser", 7)], orders=orders) == (0, math.ceil(41 * 2.1))


def test_all_demand_counts_for_the_finish_once_a_plan_makes_it():
    run = Run(plant(99, *(product(name, 1, 2, ("Saw", 5)) for name in "AB")))
    bounds.raise_lower(run)
    assert run.finish_bound == 0
    assert run.offer(dispatched(run.instance, [2, 2]))
    bounds.raise_lower(run)
    assert run.earliest


def test_late_costs_that_no_plan_avoids_lower_the_bound_on_profit():
    orders = Order("1", "A", 2, due=5, late_cost=3), Order("2", "A", 1, 4, firm=False, late_cost=1)
    problem = plant(math.inf, product("A", 50, 0, ("Saw", 10)), orders=orders)
    assert conventional_mix(problem, 60).bound == 150
    assert bounds.quick_bound(problem) == pytest.approx(150 - 45 - 6)
