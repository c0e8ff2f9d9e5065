import json
from dataclasses import replace

import pytest

from tests.support.brute_force import best_profit
from tests.support.plants import plant, product, random_features, random_plant
from xl_ipmps.plant.checker import check
from xl_ipmps.plant.errors import InputError
from xl_ipmps.plant.scenario import Change, Scenario
from xl_ipmps.studies.changes import changed
from xl_ipmps.studies.scenarios import scenarios

# Per minute of the saw, A earns 5 and B 3. The base plan is 30 A and 20 B.
PLANT = plant(
    100,
    product("A", 10, 30, ("Saw", 2), material_cost=10),
    product("B", 6, None, ("Saw", 2)),
    operating_expense=100,
)


def study(problem=PLANT, **named):
    listed = tuple(Scenario(name, tuple(changes)) for name, changes in named.items())
    return scenarios(replace(problem, scenarios=listed), time_limit=600)


def test_each_scenario_changes_the_base_plant_alone():
    result = study(
        cheap=[Change("price", "A", -0.25, relative=True)],
        slump=[Change("demand", None, -0.5, relative=True)],
        long=[Change("capacity", "Saw", 120), Change("operating_expense", None, 0.1, True)],
        down=[Change("count", "Saw", 0)],
    )
    assert result.base.profit == 320
    assert [case.plan.profit for case in result.cases] == [200, 260, 370, -100]
    assert result.finding == (
        "Against the base plan's profit of 320, the best scenario, long, adds 50; "
        "the worst, down, costs 420."
    )


def test_a_scenario_without_a_plan_does_not_sink_the_others():
    result = study(
        order=[Change("minimum", "B", 51)],
        absurd=[Change("capacity", None, -2, relative=True)],
        stranger=[Change("price", "C", 1)],
        fine=[Change("demand", "A", 50)],
    )
    written = json.loads(json.dumps(result.to_dict(), allow_nan=False))["scenarios"]
    assert [(case["status"], case["profit"]) for case in written.values()] == [
        ("infeasible", None),
        ("no plan", None),
        ("no plan", None),
        ("optimal", 400),
    ]
    assert "B" in written["order"]["reason"]
    assert "capacity cannot be -100" in written["absurd"]["reason"]
    assert "no plan for order, absurd and stranger" in result.finding


@pytest.mark.parametrize(
    ("demand", "share", "expected"), [(25, -0.1, 23), (30, 0.1, 33), (4, -1, 0)]
)
def test_a_percentage_of_units_is_rounded_to_the_nearest(demand, share, expected):
    problem = plant(10, product("A", 1, demand, ("Saw", 1)))
    assert changed(problem, Change("demand", "A", share, True)).products[0].demand == expected


def test_no_scenarios_is_an_error_that_shows_how_to_write_one():
    with pytest.raises(InputError, match="Scenario, Change, Of and Value"):
        scenarios(PLANT)


@pytest.mark.parametrize("seed", range(8))
def test_random_plants_agree_with_brute_force(seed):
    problem = random_plant(seed, set(random_features(seed)) - {"minimums"})
    result = study(
        problem,
        short=[Change("capacity", None, -0.3, True)],
        dear=[Change("price", "A", 1, True)],
        forced=[Change("minimum", "B", 3)],
    )
    for case in result.with_base:
        assert (case.plan and case.plan.profit) == pytest.approx(best_profit(case.problem))
        assert case.plan is None or check(case.problem, case.plan) == []
