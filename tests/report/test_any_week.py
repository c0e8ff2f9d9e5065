"""For random plants with any features, the sheets agree with the plan that the checker passed."""

import pytest

from tests.report.cases import table
from tests.support.brute_force import optimum
from tests.support.weeks import random_week, week_features
from xl_ipmps.report.results import result_sheets
from xl_ipmps.report.stock import uses
from xl_ipmps.views.page import page


def planned(seed):
    """The first week from `seed` on that has a plan."""
    problem = random_week(seed, week_features(seed, 0.3))
    best = optimum(problem)
    return (problem, best.plan) if best else planned(seed + 1000)


@pytest.mark.parametrize("seed", range(20))
def test_money_minutes_and_stock_add_up(seed):
    problem, plan = planned(seed)
    sheets = {sheet.name: sheet for sheet in result_sheets(problem, plan)}
    earned = sum(row.get("Throughput", 0) for row in table(sheets["Plan"], "IPMPS_Products"))
    assert earned - plan.late_cost - problem.operating_expense == pytest.approx(plan.profit)
    assert all(row["Utilisation"] <= 1 + 1e-6 for row in table(sheets["Plan"], "IPMPS_Resources"))
    for use in uses(problem, plan):
        assert use.stock + use.received - use.used == pytest.approx(use.left, abs=1e-5)
    jobs = [
        row for row in table(sheets["Dispatch"], "IPMPS_Dispatch") if row["Quantity"] != "continued"
    ]
    assert len(jobs) == sum(1 + len(o.needs + o.setup_needs) for o in plan.operations)
    assert page(problem, plan).count('"facts":') == len(plan.operations)
