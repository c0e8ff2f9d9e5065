import json
from dataclasses import replace
from itertools import product as combinations

import pytest

import xl_ipmps
from tests.support.brute_force import best_profit, find_schedule
from tests.support.plants import plant, product, random_features, random_plant
from xl_ipmps.plant.checker import check
from xl_ipmps.studies.compare import compare, compare_with
from xl_ipmps.studies.ranking import ranking

# Ten Long fill both machines on paper, but move as one batch: only five fit. Short earns less per
# minute, and can use the half of the saw's time that Long leaves.
LONG = product("Long", 10, 10, ("Saw", 10), ("Drill", 10), transfer_batch=10)
SHORT = product("Short", 4, 10, ("Saw", 10))
PLANT = plant(100, LONG, SHORT)


@pytest.fixture(scope="module")
def result():
    return compare(PLANT, time_limit=600)


def lifted(problem):
    return replace(
        problem,
        products=tuple(replace(p, due=None) for p in problem.products),
        resources=tuple(replace(r, capacity=1e9) for r in problem.resources),
    )


def test_the_three_columns(result):
    assert result.rows() == [
        ["", "Conventional", "Cut back", "Integrated"],
        ["Net profit", 100, 50, 70],
        ["Minutes needed", 200, 100, 100],
        ["Minutes late", 100, 0, 0],
        ["Gain over the cut-back", "", "", 20],
        ["Long", 10, 5, 5],
        ["Short", 0, 0, 5],
    ]
    assert result.finding == (
        "The conventional mix promises 100 but runs 100 minutes late; cut back it earns 50, "
        "and the integrated plan 70: 20 more (+40%)."
    )


def test_json_has_the_mix_and_two_plans(result):
    written = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    mix = written["conventional"]
    assert (mix["quantities"], mix["profit"], mix["makespan"]) == (
        {"Long": 10, "Short": 0},
        100,
        200,
    )
    assert [written["cut_back"][key] for key in ("profit", "bound", "status")] == [
        50,
        70,
        "feasible",
    ]
    assert [written["integrated"][key] for key in ("profit", "status")] == [70, "optimal"]


def test_p_and_q_is_promised_300_and_earns_minus_165(cases):
    found = compare(xl_ipmps.read(cases / "textbook" / "p-and-q"), time_limit=600)
    assert (found.conventional.profit, found.conventional.quantities) == (300, {"P": 100, "Q": 30})
    assert found.conventional.makespan > 2400
    assert found.cut_back.profit < found.integrated.profit == -165
    assert (found.ranking.bottleneck, found.ranking.profit) == ("B", 300)
    assert [(r.product, r.per_minute) for r in found.ranking.ranks] == [("P", 3), ("Q", 2)]


def test_on_diablo_all_agree(cases):
    found = compare(xl_ipmps.read(cases / "textbook" / "diablo"), time_limit=600)
    assert [plan.profit for plan in found.plans.values()] == [2490] * 3
    assert (found.overrun, found.ranking.profit) == (0, 2490)
    assert "all three agree at 2,490" in found.finding


def test_of_two_equal_mixes_the_one_that_fits_is_taken():
    found = compare(plant(100, LONG, replace(SHORT, price=10)), time_limit=600)
    assert (found.conventional.profit, found.overrun, found.gain) == (100, 0, 0)


def test_a_missed_due_date_is_late_even_inside_the_horizon():
    found = compare(plant(100, product("A", 1, 80, ("Saw", 1), due=50)), time_limit=600)
    assert (found.conventional.makespan, found.overrun, found.cut_back.profit) == (80, 30, 50)


def test_cutting_back_keeps_the_profit_of_bought_units():
    found = compare(plant(100, replace(LONG, demand=14, buy_price=7), SHORT), time_limit=600)
    assert (found.conventional.profit, found.cut_back.profit) == (10 * 10 + 4 * 3, 5 * 10 + 9 * 3)


@pytest.mark.parametrize("seed", range(12))
def test_no_other_cut_back_earns_more(seed):
    features = set(random_features(seed)) - {"minimums", "batches"}
    problem = random_plant(seed, features)
    found = compare(problem, time_limit=600)
    assert check(lifted(problem), found.conventional) == []
    assert check(problem, found.cut_back) == check(problem, found.integrated) == []
    assert found.integrated.profit == pytest.approx(best_profit(problem))
    assert found.conventional.profit >= max(found.integrated.profit, found.ranking.profit)
    mix = found.conventional.quantities
    assert all(found.cut_back.quantities[name] <= mix[name] for name in mix)
    choices = [range(0, mix[p.name] + 1, p.lot_multiple) for p in problem.products]
    for quantities in (dict(zip(mix, made, strict=True)) for made in combinations(*choices)):
        if problem.profit(quantities) > found.cut_back.profit + 1e-9:
            assert find_schedule(problem, {n: (q,) for n, q in quantities.items() if q}) is None


def test_a_plan_on_show_stays_as_it_is():
    shown = xl_ipmps.solve(plant(100, replace(LONG, demand=2), SHORT))
    shown = replace(shown, bound=100)
    assert compare_with(PLANT, shown, time_limit=600).integrated is shown


def test_several_plants_give_a_row_each_even_without_a_plan():
    plants = {
        "tight": PLANT,
        "hopeless": plant(100, replace(LONG, minimum=6)),
        "easy": plant(100, SHORT),
    }
    table = compare(plants, time_limit=600)
    assert table.rows()[1:] == [
        ["tight", 2, 2, 100, 100, 200, 50, 70, 20, 40, "optimal"],
        ["hopeless", *[""] * 9, "infeasible"],
        ["easy", 1, 1, 100, 40, 100, 40, 40, 0, 0, "optimal"],
    ]
    assert table.to_dict()["plants"]["tight"]["integrated"]["profit"] == 70


def test_a_stopped_comparison_is_complete():
    found = compare(PLANT, should_stop=lambda: True)
    assert found.stopped
    assert found.conventional.profit == 100
    assert check(PLANT, found.integrated) == []


def test_the_ranking_counts_machines_set_ups_lots_and_minimums():
    problem = plant(
        100,
        product("Rich", 30, 10, ("Saw", 10, 5), ("Twins", 12)),
        product("Quick", 8, 21, ("Saw", 2), lot_multiple=4),
        product("Owed", 1, 9, ("Saw", 5), minimum=2),
        product("Free", 1, 7, [("Saw", 1), ("Press", 3)]),
        counts={"Twins": 2},
    )
    found = ranking(problem)
    assert (found.bottleneck, found.load) == ("Saw", pytest.approx((105 + 42 + 45) / 100))
    assert [rank.product for rank in found.ranks] == ["Free", "Quick", "Rich", "Owed"]
    # The saw: 10 owed, 40 for Quick, 45 for Rich, and 5 left for a third Owed.
    assert found.quantities == {"Rich": 4, "Quick": 20, "Owed": 3, "Free": 7}
