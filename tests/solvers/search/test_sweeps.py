"""The sweeps of large plants, against the timing rules and against their own derivatives."""

import numpy as np
import pytest

from benchmarks import generator
from tests.support.plants import random_features, random_plant
from tests.support.replay import replay
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.search import search
from xl_ipmps.solvers.search.layout import Layout
from xl_ipmps.solvers.search.sweeps.descent import Descent
from xl_ipmps.solvers.search.sweeps.rounds import descend


def begun(name, seed):
    run = Run(generator.from_name(name, seed))
    layout = Layout(run.instance)
    descent = Descent(layout, np.random.default_rng(seed))
    descent.begin(conventional_mix(run.problem, 0).sizes, None)
    return run, layout, descent.graph


@pytest.mark.parametrize("seed", range(4))
def test_a_sweep_that_moves_ops_ends_when_the_model_says(seed):
    run, layout, graph = begun("shop-30x10", seed)
    graph.state["softness"], graph.state["heat"] = 50, 25
    latenesses = []
    for count in range(6):
        latenesses.append(graph.sweep(backwards=bool(count % 2), reach=6))
        finish = score_of(run.instance, layout.solution(graph.slots())).finish
        assert finish - layout.horizon == pytest.approx(latenesses[-1])
    assert min(latenesses) < latenesses[0]


def test_a_jobs_cost_is_what_one_more_unit_adds_to_the_soft_lateness():
    _, _, graph = begun("shop-30x10", 0)
    graph.state["softness"] = 400
    graph.sweep(backwards=False)
    costs, before = graph.batches["cost"].copy(), float(graph.state["soft"])
    for j in np.argsort(-costs)[:5]:
        graph.batches["size"][j] += 0.5
        graph.sweep(backwards=False)
        graph.batches["size"][j] -= 0.5
        assert (graph.state["soft"] - before) / 0.5 == pytest.approx(costs[j], rel=0.05)


def test_plans_with_any_feature_keep_the_rules():
    planned = 0
    for seed in range(40):
        run = Run(problem := random_plant(seed, random_features(seed)))
        if (layout := Layout(run.instance)).op_of:
            descend(run, layout, [0.0] * len(run.instance.shop.jobs), None, 10, 1)
        if run.best:
            planned += 1
            assert replay(problem, run.best) == []
    assert planned >= 25


@pytest.mark.parametrize(("name", "gap"), [("shop-400x40", 0.03), ("real-300x40", 0.08)])
def test_a_large_plant_comes_near_its_bound_and_a_work_limit_repeats(name, gap):
    problem = generator.from_name(name, 5)
    runs = [Run(problem, seed=1), Run(problem, seed=1)]
    mix = conventional_mix(problem, 0)
    for workers, run in enumerate(runs, 1):
        descend(run, Layout(run.instance), mix.sizes, None, 300, workers)
    assert runs[0].best.operations == runs[1].best.operations
    assert runs[0].profit > (1 - gap) * mix.bound


def test_a_large_plant_goes_on_from_its_last_plan():
    problem = generator.from_name("shop-400x40", 5)
    mix, first, warm, cold = conventional_mix(problem, 0).sizes, *(Run(problem) for _ in range(3))
    search(first, mix, None, 200)
    search(warm, mix, first.solution, 10)
    search(cold, mix, None, 10)
    assert warm.profit > cold.profit
