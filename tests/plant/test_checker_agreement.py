"""On random plants the checker agrees with brute force and with the shop-floor replay."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from tests.support.breakages import BREAKAGES, broken
from tests.support.brute_force import optimum
from tests.support.plants import random_features, random_plant
from tests.support.replay import replay
from tests.support.weeks import WEEK_FEATURES, random_week, week_features
from xl_ipmps.plant.checker import check


def faults(problem, plan):
    """Without waiting and queueing, which the oracles work out only for the paper's plants."""
    return [fault for fault in check(problem, plan) if "waiting or queueing" not in fault]


def solved(problems):
    return [(p, best) for p in problems if (best := optimum(p)) and best.schedule]


@pytest.fixture(scope="module")
def plants():
    return solved(random_plant(seed, random_features(seed)) for seed in range(200))


@pytest.fixture(scope="module")
def weeks():
    alone = [random_week(seed, [feature]) for feature in WEEK_FEATURES for seed in range(2)]
    return solved(alone + [random_week(seed, week_features(seed, 0.3)) for seed in range(150)])


def test_every_schedule_that_brute_force_finds_passes(plants, weeks):
    assert len(plants) > 130
    assert len(weeks) > 170
    for problem, best in plants:
        assert check(problem, best.plan) == replay(problem, best.plan) == [], problem
    for problem, best in weeks:
        assert faults(problem, best.plan) == replay(problem, best.plan) == [], problem


def test_a_moved_operation_passes_exactly_when_the_replay_runs_through(plants):
    rng, verdicts = random.Random(0), Counter()
    for problem, best in plants * 6:
        _, plan = broken("moved", problem, best, rng, by=[0.25, 1, 5, 10])
        passes = not check(problem, plan)
        assert passes == (not replay(problem, plan)), (problem, plan)
        verdicts[passes] += 1
    assert min(verdicts[True], verdicts[False]) > 100


@pytest.mark.parametrize("kind", BREAKAGES)
def test_a_changed_week_passes_exactly_when_the_replay_runs_through(weeks, kind):
    rng, refused = random.Random(kind), 0
    tried = filter(None, (broken(kind, problem, best, rng) for problem, best in weeks))
    for (problem, plan), _ in zip(tried, range(200 if kind == "moved" else 30), strict=False):
        found, seen = faults(problem, plan), replay(problem, plan)
        assert bool(found) == bool(seen), (found, seen, problem, plan)
        refused += bool(found)
    assert refused >= 3


def test_no_plan_passes_with_less_time_than_it_takes(plants):
    for problem, best in plants:
        last = max(placed.end for placed in best.schedule)
        if last > 0:
            resources = tuple(replace(r, capacity=last - 0.01) for r in problem.resources)
            found = check(replace(problem, resources=resources), best.plan)
            assert "capacity" in " ".join(found)
