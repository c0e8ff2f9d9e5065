"""Studies where the search does the work and nothing is proved. A work limit replaces the clock."""

from dataclasses import replace

import pytest

from benchmarks.generator import from_name
from xl_ipmps.plant.checker import check
from xl_ipmps.plant.problem import Settings
from xl_ipmps.plant.scenario import Change, Scenario
from xl_ipmps.studies.catalogue import run_study
from xl_ipmps.studies.simulation import simulate

PLANT = replace(
    from_name("job-8x6"),
    scenarios=(
        Scenario("Overtime", (Change("capacity", None, 0.05, relative=True),)),
        Scenario("Rent", (Change("operating_expense", None, 0),)),
    ),
    settings=Settings(confidence=0.9, time_spread=0.1),
)
BRIEF = {"work_limit": 5, "method": "search"}


@pytest.mark.parametrize(
    ("name", "options"), [("compare", {}), ("sensitivity", {"points": 8}), ("scenarios", {})]
)
def test_a_work_limit_gives_the_same_result_on_any_number_of_workers(name, options):
    one, three = (run_study(name, PLANT, workers=n, **BRIEF, **options) for n in (1, 3))
    assert one.to_dict() == three.to_dict()


def test_the_main_points_come_first_and_move_profit_the_right_way():
    result = run_study("sensitivity", PLANT, points=18, **BRIEF)
    curves = (result.horizon, *result.capacity.values(), *result.transfer_batch.values())
    assert sum(point.solved for curve in curves for point in curve) <= 18
    for name, curve in result.transfer_batch.items():
        assert curve[-1].value == PLANT.product[name].demand
    assert result.hour_worth() > 0
    assert "moving profit by about" in result.finding
    assert result.transfer_batch[result.matters_most][-1].profit < result.base.profit


def test_a_lucky_search_does_not_pass_for_an_effect():
    overtime, rent = (result := run_study("scenarios", PLANT, **BRIEF)).cases
    assert overtime.plan.profit > result.base.profit
    assert rent.plan.profit == result.base.profit + PLANT.operating_expense


def test_the_safe_plan_holds_and_is_not_needlessly_safe():
    result = run_study("risk", PLANT, **BRIEF)
    assert check(PLANT, result.safe.plan) == []
    assert result.base.on_time < 0.5
    assert 0.88 <= simulate(PLANT, result.safe.plan, 10_000, seed=99).on_time <= 0.94
