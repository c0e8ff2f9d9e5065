"""The simulation against closed forms. 40,000 samples put a share within 0.01 of its value."""

import math
from dataclasses import replace
from statistics import NormalDist

import pytest

from tests.support.plans import planned, queued
from tests.support.plants import plant, product, random_features, random_plant
from xl_ipmps.plant.problem import Settings
from xl_ipmps.solvers.engine import solve
from xl_ipmps.studies import simulation
from xl_ipmps.studies.simulation import simulate

SAMPLES = 40_000
NORMAL = NormalDist()


def run(problem, seed=0, **quantities):
    """Simulate the products in the order given, one batch each."""
    return simulate(problem, planned(problem, queued(problem, quantities), math.inf), SAMPLES, seed)


def uncertain(capacity, *products, **fields):
    return plant(capacity, *products, settings=Settings(time_spread=0.1), **fields)


def test_runs_on_one_machine_add_up_to_a_normal():
    # 300 +- 30 and 400 +- 40, with a fixed changeover of 50, is 750 +- 50.
    a, b = product("A", 1, 100, ("Saw", 3)), product("B", 1, 100, ("Saw", 4, 5))
    result = run(uncertain(800, a, b, changeovers=[("Saw", "A", "B", 50)]), A=100, B=100)
    assert result.on_time == pytest.approx(NORMAL.cdf(1), abs=0.01)
    assert result.makespan_at(0.9) == pytest.approx(750 + 50 * NORMAL.inv_cdf(0.9), abs=2)


def test_parallel_machines_must_both_be_on_time_and_share_the_blame():
    a, b = product("A", 1, 100, ("Saw", 3)), product("B", 1, 100, ("Drill", 2.8))
    result = run(uncertain(330, a, b), A=100, B=100)
    assert result.on_time == pytest.approx(NORMAL.cdf(1) * NORMAL.cdf(50 / 28), abs=0.01)
    saw_later = NORMAL.cdf(20 / math.hypot(30, 28))
    shares = {operation.resource: share for operation, share in result.critical}
    assert shares == pytest.approx({"Saw": saw_later, "Drill": 1 - saw_later}, abs=0.01)


@pytest.mark.parametrize(("first", "second"), [(10, 2), (2, 10)])
def test_overlapped_steps_end_one_transfer_batch_after_the_slower(first, second):
    # 20 units at 10 +- 1 and a batch of 10 at 2 +- 0.2, whichever comes first.
    a = product("A", 1, 20, ("Saw", first), ("Drill", second), transfer_batch=10)
    result = run(uncertain(230, a), A=20)
    assert result.on_time == pytest.approx(NORMAL.cdf(10 / math.hypot(20, 2)), abs=0.01)
    assert [share for _, share in result.critical] == [1, 1]


def test_release_due_and_a_rows_own_spread_count():
    a = product("A", 1, 100, ("Saw", 1, 0, 0.2), release=50, due=160)
    assert run(uncertain(999, a), A=100).on_time == pytest.approx(NORMAL.cdf(0.5), abs=0.01)


def test_uncertain_demand_gives_the_newsvendors_profit():
    a = product("A", 6, 1000, ("Saw", 1), material_cost=4, demand_spread=0.1)
    result = run(plant(1000, a, operating_expense=500), A=1000)
    unsold = 100 * NORMAL.pdf(0)
    assert result.on_time == 1
    assert result.mean_profit == pytest.approx(6000 - 500 - 10 * unsold, abs=10)
    assert result.profit_at(0.05) == pytest.approx(5500 + 1000 * NORMAL.inv_cdf(0.05), abs=35)


def test_bought_in_units_follow_the_demand():
    a = product("A", 10, 1000, ("Saw", 1), buy_price=7, demand_spread=0.1)
    result = run(plant(100, a), A=100)
    assert result.mean_profit == pytest.approx(100 * 10 + 900 * 3, abs=6)
    assert result.profits.std() == pytest.approx(300, rel=0.02)


def test_late_units_earn_nothing():
    # Unit k is finished in time where the time per unit is at most 100 / k.
    expected = sum(NormalDist(1, 0.1).cdf(100 / k) for k in range(1, 101))
    result = run(uncertain(100, product("A", 1, 100, ("Saw", 1), material_cost=9)), A=100)
    assert result.mean_profit == pytest.approx(expected, abs=0.1)


def test_a_seed_repeats_and_another_differs():
    problem = uncertain(100, product("A", 1, 100, ("Saw", 1)))
    assert run(problem, A=100).on_time == run(problem, A=100).on_time
    assert run(problem, A=100).on_time != run(problem, seed=1, A=100).on_time


def test_blocks_of_samples_are_not_copies(monkeypatch):
    monkeypatch.setattr(simulation, "CELLS", 3000)
    result = run(uncertain(100, product("A", 1, 100, ("Saw", 1))), A=100)
    assert len(set(result.makespans)) == SAMPLES


@pytest.mark.parametrize("seed", range(30))
def test_without_spread_every_sample_is_the_plan(seed):
    problem = random_plant(seed, set(random_features(seed)) - {"minimums"})
    plan = solve(problem, method="milp", time_limit=600)
    result = simulate(replace(problem, settings=Settings()), plan, 3, seed)
    assert result.on_time == 1
    assert list(result.profits) == pytest.approx([plan.profit] * 3)
    assert list(result.makespans) == pytest.approx([plan.makespan] * 3)
