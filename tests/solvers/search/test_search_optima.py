"""The search alone, against brute force and published optima."""

import csv

import pytest

import xl_ipmps
from tests.support.brute_force import best_profit
from tests.support.plants import FEATURES, random_features, random_plant
from tests.support.replay import replay
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.search import search


def searched(problem, optimum, work=1500):
    """The search's own best plan. It is told the optimum only so that it stops there."""
    run = Run(problem)
    run.tighten(optimum)
    search(run, conventional_mix(problem, 10).sizes, work_limit=work)
    return run.best


def assert_finds_optimum(problem):
    optimum = best_profit(problem)
    if optimum is None:
        run = Run(problem)
        search(
            run,
            [
                line.least
                for line in run.instance.shop.lines
                for _ in range(line.jobs, line.jobs_end)
            ],
            work_limit=20,
        )
        assert run.best is None
        return
    plan = searched(problem, optimum)
    assert plan.profit == pytest.approx(optimum)
    assert replay(problem, plan) == []


@pytest.mark.parametrize("feature", sorted(FEATURES))
def test_each_feature_agrees_with_brute_force(feature):
    for seed in range(12):
        assert_finds_optimum(random_plant(seed, {feature}))


@pytest.mark.parametrize("first", range(0, 200, 25))
def test_combinations_of_features_agree_with_brute_force(first):
    for seed in range(first, first + 25):
        assert_finds_optimum(random_plant(seed, random_features(seed)))


@pytest.mark.parametrize("folder", ["tiny", "tiny-real"])
def test_proved_optima_are_found(cases, folder):
    with (cases / folder / "optima.csv").open() as file:
        for row in csv.DictReader(file):
            problem = xl_ipmps.read(cases / folder / row["case"])
            assert searched(problem, float(row["profit"])).profit == float(row["profit"])


@pytest.mark.parametrize(("case", "optimum"), [("p-and-q", -165), ("diablo", 2490)])
def test_textbook_optima_are_found(cases, case, optimum):
    assert searched(xl_ipmps.read(cases / "textbook" / case), optimum).profit == optimum


@pytest.mark.parametrize(("case", "optimum"), [("jobshop/ft06", 6), ("jobshop/la01", 10)])
def test_published_optima_are_found(shared_data, case, optimum):
    assert searched(xl_ipmps.read(shared_data / case), optimum).profit == optimum
