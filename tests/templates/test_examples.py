"""Each worked example is what its how-to sheet says."""

import pytest

from tests.support.brute_force import find_schedule
from tests.support.replay import replay
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.solvers.engine import solve
from xl_ipmps.templates import example_problem
from xl_ipmps.templates.examples.small import STORY


def test_no_schedule_holds_the_small_examples_conventional_mix():
    problem = example_problem("small")
    mix = conventional_mix(problem, 60).quantities
    assert "{Chair} chairs, {Table} tables and {Bookcase} bookcases".format(**mix) in STORY
    assert find_schedule(problem, {name: (made,) for name, made in mix.items()}) is None


def test_the_small_example_is_proved_and_makes_some_of_everything():
    """CP-SAT proves the same profit."""
    plan = solve(example_problem("small"), method="milp", time_limit=300)
    assert (plan.status, plan.profit) == ("optimal", 3872)
    assert all(plan.quantities.values())


@pytest.mark.parametrize("example", ["orders", "assembly", "shop", "factory"])
def test_the_larger_examples_have_plans_that_run(example):
    problem = example_problem(example)
    plan = solve(problem, time_limit=0)
    assert plan.operations and replay(problem, plan) == []


def test_the_factory_uses_every_feature():
    factory = example_problem("factory")
    steps = [step for product in factory.products for step in product.steps]
    assert len(factory.products) == 30
    assert factory.changeovers and factory.calendar.holidays and factory.downtime
    assert len({resource.shifts for resource in factory.resources}) == 3
    assert max(resource.count for resource in factory.resources) > 1
    assert max(len(step.alternatives) for step in steps) > 1 < max(len(s.after) for s in steps)
    assert any(way.setup for step in steps for way in step.alternatives)
    for field in ("minimum", "release", "due", "lot_multiple", "batches", "buy_price", "family"):
        assert len({getattr(product, field) for product in factory.products}) > 1, field
