"""The corrected MILP finds and proves what brute force, CP-SAT and the textbooks know."""

import csv
import math
import random
from dataclasses import replace

import pytest

from tests.support import magnitudes
from tests.support.brute_force import best_profit
from tests.support.plants import (
    FEATURES,
    PAPER_FEATURES,
    plant,
    product,
    random_features,
    random_plant,
)
from tests.support.replay import replay
from xl_ipmps.inputs.reader import read_grids
from xl_ipmps.inputs.rows import grid_from_rows
from xl_ipmps.solvers.construction import dispatched, filled
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.solvers.milp import sizes_apart, solve_milp, solving
from xl_ipmps.solvers.run import Run


def solved(problem, warm=False):
    run = Run(problem)
    if warm:
        run.offer(filled(run.instance, dispatched(run.instance), lambda: False))
    solve_milp(run)
    return run


def assert_proved(problem, expected, warm=False):
    run = solved(problem, warm)
    assert run.proved
    if expected is None:
        assert (run.best, run.bound) == (None, -math.inf)
    else:
        assert run.profit == pytest.approx(expected, rel=1e-13, abs=1e-9)
        assert replay(problem, run.best) == []


def read(folder):
    files = [(f.stem, f.read_text(encoding="utf-8").splitlines()) for f in folder.glob("*.csv")]
    return read_grids([grid_from_rows(name, list(csv.reader(t))) for name, t in files]).problem


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_agrees_with_brute_force(feature):
    for seed in range(6):
        problem = random_plant(seed, [feature])
        assert_proved(problem, best_profit(problem), warm=seed % 2)


@pytest.mark.parametrize("seed", range(60))
def test_features_in_combination_agree_with_brute_force(seed):
    problem = random_plant(seed, random_features(seed))
    assert_proved(problem, best_profit(problem), warm=seed % 2)


@pytest.mark.parametrize("seed", range(12))
def test_steps_of_no_length_with_changeovers_agree_with_brute_force(seed):
    problem = random_plant(seed, ["zero_times", "changeovers", "revisits"])
    assert_proved(problem, best_profit(problem))


@pytest.mark.parametrize("seed", range(30))
def test_narrowing_the_sizes_first_loses_no_optimum(seed, monkeypatch):
    monkeypatch.setattr(solving, "_DIRECT_NODES", 0)
    monkeypatch.setattr(sizes_apart, "_NARROW", 1)
    problem = random_plant(seed, random_features(seed))
    assert_proved(problem, best_profit(problem), warm=seed % 2)


def random_line(seed):
    """One route for all, so that the first and last machines may copy a neighbour's order."""
    rng = random.Random(seed)
    route = "WXYZ"[: rng.randint(2, 4)]
    setups = {name: rng.choice([0, 0, 6]) for name in route}
    products = [
        product(
            name,
            rng.randint(2, 20),
            2,
            *((r, rng.randint(1, 7), rng.randint(0, setups[r])) for r in route),
            transfer_batch=rng.randint(1, 2),
            **rng.choice([{}] * 6 + [{"release": 5}, {"due": 20}]),
        )
        for name in "ABC"
    ]
    return plant({name: rng.randint(22, 38) for name in route}, *products)


@pytest.mark.parametrize("seed", range(30))
def test_copying_orders_along_a_line_loses_no_optimum(seed):
    problem = random_line(seed)
    assert_proved(problem, best_profit(problem), warm=seed % 2)


@pytest.mark.parametrize(
    "disguise",
    [
        lambda problem, _: magnitudes.with_times(problem, 0.001),
        lambda problem, _: magnitudes.with_times(problem, 1e5 / 3),
        lambda problem, seed: magnitudes.with_prices(problem, 1e6, seed),
    ],
    ids=["thousandths", "long horizon", "millions and cents"],
)
def test_awkward_units_change_nothing(disguise):
    for seed in range(8):
        problem = disguise(random_plant(seed, random_features(seed)), seed)
        assert_proved(problem, best_profit(problem))


def test_steps_within_tolerance_of_nothing_lose_neither_the_plan_nor_the_bound():
    for seed in range(12):
        problem = magnitudes.with_specks(random_plant(seed, random_features(seed)), seed)
        run, best = solved(problem), best_profit(problem)
        assert run.profit == pytest.approx(-math.inf if best is None else best)
        assert run.bound >= run.profit


@pytest.mark.parametrize("pieces", [10**3, 10**6])
def test_huge_quantities_lose_neither_the_plan_nor_the_bound(pieces):
    for seed in range(6):
        problem = random_plant(seed, ["setups", "assembly"])
        carried_over = best_profit(replace(problem, operating_expense=0)) * pieces
        run = solved(magnitudes.with_small_pieces(problem, pieces))
        assert carried_over <= run.profit <= run.bound <= run.profit * (1 + 1e-5)


@pytest.mark.parametrize("folder", ["tiny", "tiny-real"])
def test_tiny_cases_are_proved(cases, folder):
    optima = (cases / folder / "optima.csv").read_text(encoding="utf-8").splitlines()
    for row in csv.DictReader(optima):
        assert_proved(read(cases / folder / row["case"]), float(row["profit"]))


@pytest.mark.parametrize(
    ("case", "batches", "profit"), [("p-and-q", 1, -165), ("p-and-q", 2, 255), ("diablo", 1, 2490)]
)
def test_textbook_plants_are_proved(cases, case, batches, profit):
    problem = read(cases / "textbook" / case)
    products = tuple(replace(p, batches=batches) for p in problem.products)
    assert_proved(replace(problem, products=products), profit)


@pytest.mark.parametrize(
    ("problem", "profit"),
    [
        (plant(10, product("A", 3, 9, ("Saw", 2))), 15),
        (plant(10, product("A", 3, 0, ("Saw", 2)), operating_expense=4), -4),
        (plant(10, product("A", -3, 9, ("Saw", 2))), 0),
        (plant(10, product("A", -3, 9, ("Saw", 2), minimum=2)), -6),
        (plant({"Saw": 10, "Idle": 0}, product("A", 3, 9, ("Saw", 2))), 15),
        (plant({"Saw": 0}, product("A", 3, 9, ("Saw", 2))), 0),
        (plant(12, product("A", 1, 4, ("Saw", 2), ("Mill", 1), transfer_batch=50)), 4),
        (plant(11, product("A", 1, 4, ("Saw", 2), ("Mill", 1), transfer_batch=50)), 3),
        (plant(10, *(product(n, 1, 5, ("Saw", 2)) for n in "ABC"), counts={"Saw": 10**6}), 15),
        (plant(10, product("A", 1, 3, ("Saw", 6), batches=10**6), counts={"Saw": 2}), 2),
        (plant(10, product("A", 3, 9, ("Saw", 2), release=20)), 0),
        (plant(10, product("A", 3, 9, ("Saw", 2), minimum=6)), None),
        (plant({}), 0),
    ],
)
def test_edges_worked_by_hand(problem, profit):
    assert_proved(problem, profit)


def test_a_worthless_batch_is_made_where_it_shortens_a_changeover():
    products = [
        product(name, gain, 1, ("Oven", 1)) for name, gain in [("A", 9), ("B", 9), ("X", -1)]
    ]
    changeovers = [("Oven", "A", "B", 50), ("Oven", "B", "A", 50)]
    assert_proved(plant(3, *products, changeovers=changeovers), 17)


@pytest.mark.parametrize("seed", range(10))
def test_profit_moves_the_right_way_with_batch_capacity_and_demand(seed):
    problem = random_plant(
        seed, random_features(seed, [f for f in PAPER_FEATURES if f != "minimums"])
    )
    profit = solved(problem).profit

    def with_products(change):
        return solved(replace(problem, products=tuple(map(change, problem.products)))).profit

    longer = tuple(replace(r, capacity=r.capacity + 3) for r in problem.resources)
    assert with_products(lambda p: replace(p, transfer_batch=p.transfer_batch + 2)) <= profit
    assert with_products(lambda p: replace(p, demand=p.demand and p.demand + 2)) >= profit
    assert solved(replace(problem, resources=longer)).profit >= profit
    assert conventional_mix(problem, 60).profit >= profit


@pytest.mark.parametrize(("horizon", "jobs"), [(55, 6), (54, 5)])
def test_single_units_make_a_classic_job_shop(shared_data, horizon, jobs):
    """Fisher and Thompson's 6 x 6 has a shortest makespan of 55."""
    problem = read(shared_data / "jobshop" / "ft06")
    resources = tuple(replace(r, capacity=horizon) for r in problem.resources)
    assert_proved(replace(problem, resources=resources), jobs)
