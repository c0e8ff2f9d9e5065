"""What every solve promises, whichever method does the work."""

import math
import threading
import time
from dataclasses import replace

import pytest

from benchmarks.generator import from_name
from tests.support.brute_force import best_profit
from tests.support.plants import plant, product, random_features, random_plant
from tests.support.replay import replay
from xl_ipmps.plant.checker import check
from xl_ipmps.plant.errors import InputError, NoPlanError
from xl_ipmps.solvers import construction, engine, methods


@pytest.fixture(scope="module")
def shop():
    return from_name("real-20x10", 1)


@pytest.fixture(scope="module")
def good(shop):
    return engine.solve(shop, work_limit=300)


@pytest.mark.parametrize("method", ["auto", "search"])
def test_no_plan_is_above_and_no_bound_below_the_optimum(method):
    for seed in range(1000, 1030):
        problem = random_plant(seed, random_features(seed))
        optimum = best_profit(problem)
        if optimum is None:
            with pytest.raises(NoPlanError):
                engine.solve(problem, method=method, work_limit=50)
            continue
        plan = engine.solve(problem, method=method, work_limit=50)
        assert plan.profit - 1e-6 <= optimum <= plan.bound + 1e-6
        assert plan.bound <= plan.conventional_bound
        assert plan.status == "optimal" or method == "search"


def test_a_work_limit_gives_the_same_plan_on_any_number_of_threads(shop, good):
    assert engine.solve(shop, work_limit=300, workers=1) == good
    assert engine.solve(shop, work_limit=300, workers=3) == good
    assert engine.solve(shop, work_limit=300, seed=5).operations != good.operations
    assert good.stop_reason == "work limit"
    assert replay(shop, good) == []


def test_solving_again_from_a_plan_never_gives_less(shop, good):
    assert engine.solve(shop, work_limit=1).profit < good.profit
    assert engine.solve(shop, work_limit=1, start=good).profit >= good.profit
    assert engine.solve(shop, time_limit=0, start=good).profit >= good.profit


def test_an_earlier_plan_is_kept_only_where_it_fits_and_earns_more(shop, good):
    poor = engine.solve(shop, work_limit=1)
    kept = engine.better_of(shop, poor, good.operations)
    assert (kept.profit, kept.bound) == (good.profit, poor.bound)
    assert engine.better_of(shop, good, poor.operations) is good
    shorter = replace(
        shop, resources=tuple(replace(r, capacity=r.capacity * 0.9) for r in shop.resources)
    )
    plan = engine.solve(shorter, work_limit=1)
    assert engine.better_of(shorter, plan, good.operations) is plan


def test_a_start_from_a_changed_plant_is_repaired(shop, good):
    first, second, *others = shop.products
    changed = replace(
        shop,
        products=(replace(second, demand=second.demand // 2, minimum=0, batches=1), *others),
        resources=tuple(replace(r, capacity=r.capacity * 0.95, count=1) for r in shop.resources),
    )
    plan = engine.solve(changed, work_limit=100, start=good)
    assert check(changed, plan) == []
    assert first.name not in plan.quantities
    assert plan.profit > changed.profit({})


def test_callbacks_run_on_the_callers_thread_and_can_stop_the_solve(shop):
    seen = []

    def note(progress):
        seen.append((threading.current_thread(), progress.profit))

    plan = engine.solve(
        shop, time_limit=math.inf, on_progress=note, should_stop=lambda: seen[-1][1] is not None
    )
    assert plan.stop_reason == "stopped"
    assert {thread for thread, _ in seen} == {threading.current_thread()}
    assert seen[-1][1] == plan.profit


def test_ctrl_c_keeps_the_best_plan(shop):
    pressed = []

    def press_once(progress):
        if progress.profit is not None and not pressed:
            pressed.append(progress.profit)
            raise KeyboardInterrupt

    plan = engine.solve(shop, time_limit=math.inf, on_progress=press_once)
    assert plan.stop_reason == "stopped"
    assert plan.profit >= pressed[0]


def test_a_solver_that_fails_leaves_the_plan_so_far(shop, good, monkeypatch):
    def crash(*_):
        raise RuntimeError("out of order")

    monkeypatch.setattr(methods.search, "search", crash)
    plan = engine.solve(shop, time_limit=60, start=good)
    assert (plan.stop_reason, plan.status) == ("solver failed", "feasible")
    assert plan.profit >= good.profit


def test_a_plant_that_the_milp_proves_compiles_nothing(monkeypatch):
    prepared = []
    monkeypatch.setattr(methods.search, "is_ready", lambda: False)
    monkeypatch.setattr(methods.search, "prepare", prepared.append)
    monkeypatch.setattr(methods.bounds, "prepare", prepared.append)
    # 9 units take 9 + 1 minutes: one passes the saw before the drill can begin.
    plan = engine.solve(plant(10, product("A", 1, 20, ("Saw", 1), ("Drill", 1))), time_limit=60)
    assert (plan.profit, plan.status, prepared) == (9, "optimal", [])


@pytest.mark.parametrize(
    "options",
    [
        {"method": "fast"},
        {"formulation": "mine"},
        {"time_limit": -1},
        {"time_limit": math.nan},
        {"workers": 0},
        {"method": "search", "formulation": "paper"},
    ],
)
def test_bad_options_are_refused_with_a_remedy(shop, options):
    with pytest.raises(InputError) as error:
        engine.solve(shop, **options)
    assert error.value.findings[0].remedy


def test_a_large_plan_that_comes_after_the_limit_is_waited_for(monkeypatch):
    def slow(run, request):
        run.offer(construction.dispatched(run.instance))
        run.opened = True
        time.sleep(0.3)
        run.offer(construction.dispatched(run.instance, [10.0]))

    monkeypatch.setattr(engine, "carry_out", slow)
    monkeypatch.setattr(engine, "_GRACE", 0)
    monkeypatch.setattr(engine, "_GRACE_PER_OP", 60)
    problem = plant(100, product("A", 1, 10, ("Saw", 1)))
    assert engine.solve(problem, time_limit=0).profit == 10
