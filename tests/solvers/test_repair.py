"""Resizing, against trying every size in the same sequences."""

import math
import random
from dataclasses import replace
from itertools import product as every

import pytest

from benchmarks.generator import from_name
from tests.support.plants import plant, product, random_features, random_plant
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.construction import dispatched, filled
from xl_ipmps.solvers.repair import resized, shrunk
from xl_ipmps.solvers.run import Run


def random_solution(shop, seed):
    """Every job, dealt step by step onto random machines."""
    rng = random.Random(seed)
    routes, listed = [list(range(job.ops, job.ops_end)) for job in shop.jobs], []
    while left := [route for route in routes if route]:
        v = rng.choice(left).pop(0)
        listed.append((v, rng.randrange(shop.ops[v].modes, shop.ops[v].modes_end)))
    return Solution([rng.randint(1, 6) for _ in routes], listed)


def checked_profit(problem, solution):
    run = Run(problem)
    assert solution is None or run.offer(solution)
    return run.profit


def best_in_these_sequences(problem, solution):
    run = Run(problem)
    shop = run.instance.shop
    for sizes in every(*(range(int(shop.lines[job.line].most) + 1) for job in shop.jobs)):
        run.offer(replace(solution, sizes=sizes))
    return run.profit


def first_plan(instance):
    return filled(instance, dispatched(instance), lambda: False)


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_the_best_sizes(seed):
    problem = random_plant(seed, set(random_features(seed)) - {"unlimited_demand"})
    solution = random_solution(instance_of(problem).shop, seed)
    fitted = resized(instance_of(problem), solution, math.inf)
    assert checked_profit(problem, fitted) == best_in_these_sequences(problem, solution)


def test_with_no_time_a_plan_that_fits_is_kept():
    instance = instance_of(from_name("shop-50x20"))
    start = first_plan(instance)
    assert resized(instance, start, 0).sizes == start.sizes


def test_a_large_plant_with_every_feature_gains():
    problem = from_name("real-30x10")
    start = first_plan(instance_of(problem))
    fitted = resized(instance_of(problem), start, math.inf, node_limit=1)
    assert checked_profit(problem, fitted) > checked_profit(problem, start)


def test_shrinking_keeps_minimums_and_lots():
    a, b = (
        product("A", 1, 100, ("Saw", 1), minimum=100),
        product("B", 1, 100, ("Saw", 1), lot_multiple=7),
    )
    smaller = shrunk(instance_of(plant(195, a, b)), Solution([100, 98], [(0, 0), (1, 1)]))
    assert smaller.sizes == [100, 91]
