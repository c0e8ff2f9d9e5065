"""The CP-SAT peer solves the same problem as we do, or comparing with it would mean nothing."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest

from benchmarks.catalogue import find_cases
from benchmarks.contenders import CONTENDERS
from tests.support.brute_force import best_profit
from tests.support.plants import FEATURES, plant, product, random_features, random_plant
from xl_ipmps.plant.checker import check
from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.templates import example_problem


@pytest.fixture(scope="module")
def proved_profit():
    """OR-Tools stays out of the process that runs the other tests."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:

        def solve(problem):
            try:
                plan = pool.submit(CONTENDERS["cpsat"], problem, 300, 0, float).result()
            except NoPlanError as error:
                assert error.proved
                return None
            assert (plan.status, check(problem, plan)) == ("optimal", [])
            return plan.profit

        yield solve


@pytest.mark.parametrize("feature", [*FEATURES, "some", "all"])
def test_cpsat_agrees_with_brute_force(feature, proved_profit):
    for seed in range(40 if feature == "some" else 6):
        features = {"some": random_features(seed), "all": FEATURES}.get(feature, [feature])
        problem = random_plant(seed, features)
        assert proved_profit(problem) == pytest.approx(best_profit(problem)), seed


@pytest.mark.parametrize("folder", ["tiny", "tiny-real"])
def test_cpsat_proves_the_known_optima(folder, cases, proved_profit):
    found = find_cases(str(cases / folder))
    assert len(found) == 10
    assert [proved_profit(case.problem()) for case in found] == [case.optimum for case in found]


def test_cpsat_proves_the_small_example(proved_profit):
    assert proved_profit(example_problem("small")) == 3872


def test_a_time_in_seconds_costs_no_unit(proved_profit):
    assert proved_profit(plant(10, product("A", 1, 99, ("Saw", 0.166666666667)))) == 60
