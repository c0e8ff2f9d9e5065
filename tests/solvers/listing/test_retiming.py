"""The compiled, incremental timing against the plain one and the checker."""

import numpy as np
import pytest

from benchmarks.order_books import from_name
from tests.support.weeks import random_week, week_features
from xl_ipmps.plant.checker import check
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.solvers import listing
from xl_ipmps.solvers.construction import dispatched
from xl_ipmps.solvers.listing import tuning
from xl_ipmps.solvers.listing.kernels.annealing import FINISH, LATENESS, LOSS
from xl_ipmps.solvers.listing.walker import Walker
from xl_ipmps.solvers.run import Run


def walked(problem, lead, work):
    """A hot walk, whose best solution comes from a long run of trials that were timed in part."""
    listing.prepare(Run(problem))
    instance = instance_of(problem)
    walker = Walker(instance, 7, np.zeros(1, np.int64))
    walker.go_to(dispatched(instance))
    walker.anneal(0)
    first = walker.score
    tuning.aim(walker, lead, first)
    walker.state["acceptance"], walker.state["urging"] = 0.1, 5
    walker.anneal(work)
    return walker, first


def assert_same_score(problem, walker):
    plan, score = plan_of(instance_of(problem), walker.best())
    assert walker.score == pytest.approx(score, abs=1e-5)
    assert score.fault or check(problem, plan) == []
    return score


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_every_feature_is_timed_alike_compiled_and_plain(first):
    plans = 0
    for seed in range(first, first + 30):
        problem = random_week(seed, week_features(seed))
        if instance_of(problem).shop.ops:
            walker, _ = walked(problem, (LATENESS, LOSS, FINISH)[seed % 3], 100_000)
            plans += not assert_same_score(problem, walker).fault
    assert plans > 15


@pytest.mark.parametrize(
    ("name", "lead"),
    [
        ("book-60x8", LATENESS),
        ("bill-12x6", LATENESS),
        ("shifts-20x8", LOSS),
        ("book-700x30", LATENESS),
    ],
)
def test_long_lists_are_improved_and_timed_alike(name, lead):
    problem = from_name(name, 1)
    walker, first = walked(problem, lead, 20_000_000)
    assert bool(walker.state["window"]) is (name == "book-700x30")
    assert assert_same_score(problem, walker)[: 2 + lead] < first[: 2 + lead]
    assert score_of(instance_of(problem), walker.best()).fault == 0
