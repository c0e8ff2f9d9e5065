import json
from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks.generator import from_name
from tests.support.brute_force import best_profit
from tests.support.plants import plant, product, random_features, random_plant
from xl_ipmps.plant.checker import check
from xl_ipmps.studies.sensitivity import sensitivity

EXACT = {"time_limit": 3000, "method": "milp"}


def plants_and_points(problem, result):
    """Each point with its plant, built here and not by the study."""
    for name, curve in result.transfer_batch.items():
        for point in curve:
            products = [
                replace(p, transfer_batch=point.value) if p.name == name else p
                for p in problem.products
            ]
            yield replace(problem, products=tuple(products)), point
    for name, curve in result.capacity.items():
        for point in curve:
            resources = [
                replace(r, capacity=point.value) if r.name == name else r for r in problem.resources
            ]
            yield replace(problem, resources=tuple(resources)), point
    for point in result.horizon:
        more = point.value - problem.horizon
        resources = [replace(r, capacity=max(0, r.capacity + more)) for r in problem.resources]
        yield replace(problem, resources=tuple(resources)), point


def assert_sound(problem, result):
    """Every plan holds at its point, and every curve is monotone and meets the base plan."""
    for changed, point in plants_and_points(problem, result):
        assert point.plan is None or check(changed, point.plan) == []
    falling = [curve[::-1] for curve in result.transfer_batch.values()]
    for curve in (*falling, *result.capacity.values(), result.horizon):
        profits = [point.profit for point in curve if point.plan]
        assert all(a <= b for a, b in pairwise(profits))
        assert result.base.profit in profits


@pytest.fixture(scope="module")
def two_steps():
    # Q units that move B at a time take Q + min(B, Q) minutes. Solo has a press to itself.
    flow = product("Flow", 2, 100, ("Saw", 1), ("Drill", 1), transfer_batch=20)
    return sensitivity(plant(100, flow, product("Solo", 1, 3, ("Press", 1))), **EXACT)


def test_transfer_batches_run_from_one_to_the_demand(two_steps):
    curve = two_steps.transfer_batch["Flow"]
    assert [point.value for point in curve] == [1, 2, 5, 20, 40, 60, 80, 100]
    assert [point.profit for point in curve] == [2 * max(100 - p.value, 50) + 3 for p in curve]
    assert two_steps.matters_most == "Flow"


def test_a_transfer_batch_above_the_demand_is_the_demand():
    problem = plant(5, product("A", 1, 3, ("Saw", 1), ("Drill", 1), transfer_batch=50))
    curve = sensitivity(problem, **EXACT).transfer_batch["A"]
    assert [(point.value, point.profit) for point in curve] == [(1, 3), (2, 3), (3, 2)]


def test_overtime_pays_only_where_work_ends_last(two_steps):
    assert [two_steps.hour_worth(name) for name in ("Saw", "Drill", "Press")] == [0, 40, 0]
    assert two_steps.finding == (
        "The transfer batch of Flow matters most, moving profit by 98; an hour of overtime "
        "is worth most on Drill, 40, and 40 on all resources at once."
    )


def test_json_has_value_profit_and_status(two_steps):
    written = json.loads(json.dumps(two_steps.to_dict(), allow_nan=False))
    assert written["transfer_batch"]["Solo"] == [
        {"value": size, "profit": 163, "status": "optimal"} for size in (1, 2, 3)
    ]
    assert written["capacity"]["Drill"][0] == {"value": 80, "profit": 123, "status": "optimal"}
    assert list(written["capacity"]) == ["Saw", "Drill", "Press"]


@pytest.mark.parametrize("seed", range(8))
def test_every_point_of_a_small_plant_is_its_optimum(seed):
    problem = random_plant(seed, set(random_features(seed)) - {"unlimited_demand"})
    if best_profit(problem) is None:
        problem = replace(problem, products=tuple(replace(p, minimum=0) for p in problem.products))
    result = sensitivity(problem, **EXACT)
    assert_sound(problem, result)
    for changed, point in plants_and_points(problem, result):
        best = best_profit(changed)
        assert point.profit == pytest.approx(best)
        assert point.status == ("infeasible" if best is None else "optimal")


def test_a_point_without_a_plan_is_marked_and_the_rest_stands():
    result = sensitivity(plant(100, product("A", 1, 200, ("Saw", 1), minimum=92)), **EXACT)
    assert [(point.value, point.profit, point.status) for point in result.capacity["Saw"][:3]] == [
        (80, None, "infeasible"),
        (90, None, "infeasible"),
        (95, 95, "optimal"),
    ]


def test_each_cut_product_has_its_reason_and_price():
    problem = plant(
        100,
        product("Star", 10, 60, ("Saw", 2)),
        product("Weak", 6, 10, ("Saw", 4), material_cost=5),
        product("Loss", -3, 10, ("Press", 1), material_cost=8),
        product("Bought", 9, 10, ("Saw", 2), material_cost=1, buy_price=5),
        product("Huge", 99, 1, ("Press", 101)),
        product("Pallet", 1, 25, ("Oven", 1), lot_multiple=10),
    )
    cuts = {cut.product: cut for cut in sensitivity(problem, **EXACT).cuts}
    # A minute of the saw is worth 5.
    assert {name: cut.price_needed for name, cut in cuts.items()} == {
        "Star": None,
        "Weak": 5 + 4 * 5,
        "Loss": 8,
        "Bought": 1 + 2 * 5,
        "Huge": None,
        "Pallet": None,
    }
    assert cuts["Weak"].reason == (
        "Saw is 100% busy. It earns 1.50 a minute there, against 5.00 for Star."
    )
    for name, words in {
        "Star": "No more can pass",
        "Loss": "material cost",
        "Bought": "buy price",
        "Huge": "Not even one lot",
        "Pallet": "Another lot of 10",
    }.items():
        assert words in cuts[name].reason


@pytest.mark.parametrize("seed", range(6))
def test_the_price_needed_is_exactly_where_the_optimum_tips(seed):
    problem = random_plant(seed, ("setups",))
    result = sensitivity(problem, **EXACT)
    priced = [cut for cut in result.cuts if cut.quantity_then]
    assert priced
    for cut in priced:
        for nudge in (-0.01, 0.01):
            price = max(cut.price_needed + nudge, problem.product[cut.product].price)
            products = [
                replace(p, price=price) if p.name == cut.product else p for p in problem.products
            ]
            dearer = replace(problem, products=tuple(products))
            beaten = best_profit(dearer) > dearer.profit(result.base.quantities) + 1e-9
            assert beaten == (nudge > 0)


def test_unproved_curves_are_monotone_and_marked():
    problem = from_name("real-20x10")
    result = sensitivity(problem, time_limit=4)
    assert_sound(problem, result)
    assert list(result.transfer_batch) == list(problem.product)
    assert "feasible" in {point.status for point in result.horizon}


def test_a_stopped_study_still_has_its_base_plan():
    problem = from_name("job-10x8")
    result = sensitivity(problem, time_limit=600, should_stop=lambda: True)
    assert result.stopped
    assert_sound(problem, result)


def test_the_papers_formulation_is_carried_only_where_it_holds():
    # As published, Slow holds up the drill for 40 minutes per unit of its batch, made or not.
    slow = product("Slow", 0, 3, ("Saw", 40), ("Drill", 40))
    problem = plant(100, product("A", 1, 5, ("Saw", 1)), slow)
    curve = sensitivity(problem, formulation="paper", time_limit=3000).transfer_batch["Slow"]
    assert [point.status for point in curve] == ["optimal", "optimal", "infeasible"]
