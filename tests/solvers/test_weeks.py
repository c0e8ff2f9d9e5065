"""Orders, hours, supplies and replanning: the listed answers, and brute force on random weeks."""

import csv
from pathlib import Path

import pytest

import xl_ipmps
from tests.support.brute_force import optimum
from tests.support.replay import replay
from tests.support.weeks import WEEK_FEATURES, random_week, week_features

WEEKS = Path(__file__).parents[1] / "cases" / "weeks"
ANSWERS = {
    row["case"]: (float(row["lateness"]), float(row["profit"]))
    for row in csv.DictReader((WEEKS / "optima.csv").read_text(encoding="utf-8").splitlines())
}
PROVED = ("orders", "budget")
TOLERANCE = 1e-4


def solve(problem):
    return xl_ipmps.solve(problem, work_limit=300, workers=1)


def assert_as_good_as_brute_force(problem):
    """Bounds must hold, so that `optimal` is never false."""
    best = optimum(problem, finish=not problem.priced)
    if best is None:
        with pytest.raises((xl_ipmps.NoPlanError, xl_ipmps.InputError)):
            solve(problem)
        return
    plan = solve(problem)
    assert replay(problem, plan) == []
    assert (plan.lateness, plan.profit) == pytest.approx(best[:2], abs=TOLERANCE)
    assert plan.lateness_bound <= best.lateness + TOLERANCE
    assert plan.bound >= best.profit - TOLERANCE
    if not problem.priced and not best.lateness:
        assert plan.makespan == pytest.approx(best.finish, abs=TOLERANCE)
        assert plan.finish_bound <= best.finish + TOLERANCE


@pytest.mark.parametrize("case", ANSWERS)
def test_a_listed_week_gives_its_answer(case):
    problem = xl_ipmps.read(WEEKS / case)
    plan = solve(problem)
    assert (plan.lateness, plan.profit) == pytest.approx(ANSWERS[case])
    assert replay(problem, plan) == []
    assert plan.status == "optimal" or case.rpartition("-")[0] not in PROVED


@pytest.mark.parametrize("case", [case for case in ANSWERS if case.endswith("-1")])
def test_brute_force_gives_the_listed_answer(case):
    assert optimum(xl_ipmps.read(WEEKS / case))[:2] == pytest.approx(ANSWERS[case])


@pytest.mark.parametrize("feature", WEEK_FEATURES)
def test_each_rule_alone_and_with_orders(feature):
    assert_as_good_as_brute_force(random_week(0, [feature]))
    assert_as_good_as_brute_force(random_week(1, [feature, "orders", "setups"]))


@pytest.mark.parametrize("seed", range(20))
def test_supplies_with_orders_and_shifts(seed):
    supplies = ["receipts", "sub_assemblies", "crews", "setters", "on_hand"]
    features = ["quotes", "shifts", "move_time", supplies[seed % 5], supplies[seed // 4]]
    assert_as_good_as_brute_force(random_week(seed, features))


@pytest.mark.parametrize("seed", range(60))
def test_rules_in_combination(seed):
    assert_as_good_as_brute_force(random_week(seed, week_features(seed)))
