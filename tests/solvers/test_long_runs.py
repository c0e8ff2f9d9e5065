"""The transfer rule over runs of months, where timing leaps over most units."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from benchmarks.order_books import MONDAY, PATTERNS
from xl_ipmps.plant.calendar import Calendar, Period
from xl_ipmps.plant.checker import check
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource, Step
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.timing import delivered, lead_in
from xl_ipmps.solvers.construction import dispatched


def two_steps(rng):
    def way(name):
        plain = Alternative(name, rng.randint(5, 40), move_time=rng.choice([0, 90]))
        return replace(plain, load_size=7, time_per_load=20) if rng.random() < 0.25 else plain

    steps = Step(1, (way("A"),)), Step(2, (way("B"),), after=(1,))
    stops = [(rng.choice("AB"), MONDAY + timedelta(rng.randrange(60))) for _ in range(3)]
    return Problem(
        (Product("P", 0, 0, 0, steps, transfer_batch=rng.randint(1, 9)),),
        tuple(Resource(name, shifts=rng.choice(PATTERNS)) for name in "AB"),
        calendar=Calendar(MONDAY),
        orders=(Order("1", "P", rng.randint(100, 900)),),
        downtime=tuple(
            Period(name, day, day + timedelta(rng.randint(1, 9))) for name, day in stops
        ),
    )


def test_the_second_step_starts_when_the_most_pressing_of_all_units_allows():
    for seed in range(120):
        instance = instance_of(problem := two_steps(random.Random(seed)))
        plan, _ = plan_of(instance, dispatched(instance))
        assert check(problem, plan) == []
        shop, (feeder, op) = instance.shop, instance.shop.ops
        by_unit = (
            delivered(shop, feeder, op, min(n - 1 + op.transfer_batch, op.left))[0]
            - lead_in(shop.modes[op.mode], n, op.left)
            for n in range(1, int(op.left) + 1)
        )
        assert op.head == pytest.approx(max(0, *by_unit)), seed
