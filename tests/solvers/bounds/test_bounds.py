"""No bound is ever below an optimum, and each sees what the conventional model cannot."""

import math
from dataclasses import replace

import pytest

from benchmarks.generator import from_name
from tests.support import magnitudes
from tests.support.brute_force import best_profit
from tests.support.plants import FEATURES, plant, product, random_features, random_plant
from xl_ipmps.solvers import bounds
from xl_ipmps.solvers.bounds import lagrangian
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.solvers.run import Run


def lagrangian_bound(problem, work=20):
    run = Run(problem)
    bounds.tighten(run, node_limit=work)
    return run.bound


def assert_valid(problem, best):
    if best is not None:
        assert best <= bounds.quick_bound(problem) < math.inf
        assert best <= lagrangian_bound(problem) < math.inf


@pytest.mark.parametrize("feature", FEATURES)
def test_valid_for_each_feature(feature):
    for seed in range(8):
        problem = random_plant(seed, [feature])
        assert_valid(problem, best_profit(problem))


@pytest.mark.parametrize("first", range(0, 120, 20))
def test_valid_for_features_in_combination(first):
    for seed in range(first, first + 20):
        problem = random_plant(seed, random_features(seed))
        assert_valid(problem, best_profit(problem))


@pytest.mark.parametrize("seed", range(10))
def test_valid_in_awkward_units(seed):
    problem = replace(random_plant(seed, random_features(seed)), operating_expense=0)
    for disguised in (
        magnitudes.with_times(problem, 0.001),
        magnitudes.with_prices(problem, 1e6, seed),
        magnitudes.with_specks(problem, seed),
    ):
        assert_valid(disguised, best_profit(disguised))
    if (best := best_profit(problem)) is not None:
        assert_valid(magnitudes.with_small_pieces(problem, 10**5), round(best * 10**5, 2))


def test_valid_when_the_kernels_run_out_of_room(monkeypatch):
    monkeypatch.setattr(lagrangian, "_CURVE_ROWS", 2 * lagrangian.STAGES[-1].periods + 2)
    for seed in range(10):
        problem = random_plant(seed, ["alternatives", "assembly"])
        assert_valid(problem, best_profit(problem))


def test_the_quick_bound_sees_heads_tails_and_dates():
    """The mill waits 30 minutes for its first piece. A and B share the first 40 minutes."""
    line = [product(n, 1, 99, ("Saw", 10), ("Oven", 20), ("Mill", 20)) for n in "AB"]
    problem = plant({"Saw": 990, "Oven": 990, "Mill": 500}, *line)
    assert (conventional_mix(problem, 60).bound, math.floor(bounds.quick_bound(problem))) == (
        25,
        23,
    )
    early = [product(name, 1, 99, ("Saw", 1), due=40) for name in "AB"]
    assert bounds.quick_bound(plant(100, *early, product("C", 1, 5, ("Saw", 1)))) == pytest.approx(
        45
    )


def test_multipliers_see_a_ramp_up_that_grows_with_the_batch():
    """Whole batches move, so sizes a then b take a + max(a, b) + b minutes: 30 each at best."""
    products = [product(n, 1, 100, ("Saw", 1), ("Mill", 1), transfer_batch=100) for n in "AB"]
    problem = plant(90, *products)
    assert bounds.quick_bound(problem) > 88
    assert 60 <= lagrangian_bound(problem, work=200) <= 63


def test_multipliers_close_most_of_the_gap_on_a_small_flow_line():
    problem = from_name("flow-6x5")
    assert lagrangian_bound(problem, work=200) < 0.98 * conventional_mix(problem, 60).bound


def test_minimums_that_cannot_flow_are_proved_impossible():
    problem = plant(10, product("A", 1, 9, ("Saw", 2), ("Mill", 2), transfer_batch=4, minimum=4))
    assert bounds.quick_bound(problem) == lagrangian_bound(problem) == -math.inf


def test_a_work_limit_gives_the_same_bound():
    problem = from_name("real-20x10")
    assert lagrangian_bound(problem, work=100) == lagrangian_bound(problem, work=100) < math.inf


def test_a_run_that_is_over_is_left_alone():
    run = Run(from_name("shop-50x20"))
    run.stopped = True
    bounds.tighten(run)
    assert run.bound == math.inf
