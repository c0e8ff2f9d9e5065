"""A solver that goes wrong, or does not know a rule, must not pass for one that has a proof."""

import math

import pytest

from tests.support.plants import plant, product, step
from xl_ipmps.plant.checker import CheckError
from xl_ipmps.plant.route import Route
from xl_ipmps.plant.supplies import Component
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers import bounds, milp
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.solvers.run import Run

LASER = (Route("Laser", (step(10, ("Laser", 1)),)),)


def test_a_plan_that_the_checker_rejects_is_kept_for_the_test_to_fail_on(rejected_offers):
    run = Run(plant(10, product("A", 1, 9, ("Saw", 2))))
    run.instance.shop.modes[0].time = 1
    with pytest.raises(CheckError) as failure:
        run.offer(Solution([9], [(0, 0)]))
    assert rejected_offers.pop() is failure.value


def test_the_lagrangian_bound_is_off_with_several_routes():
    """It would see only the first, on which 2 fit where 10 do."""
    run = Run(plant({"Saw": 10, "Laser": 10}, product("A", 1, 99, ("Saw", 5), other_routes=LASER)))
    bounds.tighten(run)
    assert run.bound == math.inf


def test_an_incomplete_instance_gets_plans_from_the_milp_but_only_the_conventional_bound():
    frame = product("Frame", 0, 0, ("Saw", 5), other_routes=LASER)
    bike = product("Bike", 1, 99, ("Bench", 1))
    resources = dict.fromkeys(["Saw", "Laser", "Bench"], 10)
    run = Run(plant(resources, bike, frame, bill=(Component("Bike", "Frame", 1),)))
    assert not (run.instance.complete or milp.supports(run.problem))
    milp.solve_milp(run)
    bounds.raise_lower(run)
    assert (run.profit, run.bound, run.finish_bound) == (5, math.inf, 0)
    assert bounds.quick_bound(run.problem) == math.inf
    assert conventional_mix(run.problem, 60).bound == 10
