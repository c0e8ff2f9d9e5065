"""A plant is consistent, and its arithmetic is that of a hand calculation."""

import math
import pickle
from dataclasses import replace

import pytest

from tests.support.plants import FEATURES, plant, product, random_plant, step
from xl_ipmps.plant.problem import Alternative, Changeover, Problem, Resource, Step

SAW = ("Saw", 2)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Resource("Saw", -1), "Saw: capacity cannot be -1"),
        (lambda: Resource("Saw", math.nan), "capacity cannot be nan"),
        (lambda: Resource("Saw", 10, 0), "count cannot be 0"),
        (lambda: Alternative("Saw", -1), "time per unit cannot be -1"),
        (lambda: Alternative("Saw", math.nan), "time per unit cannot be nan"),
        (lambda: Alternative("Saw", 1, -1), "setup cannot be -1"),
        (lambda: Alternative("Saw", 1, 0, -0.1), "spread cannot be -0.1"),
        (lambda: Changeover("Saw", "A", "B", -1), "minutes cannot be -1"),
        (lambda: Step(10, ()), "Step 10 needs a resource"),
        (lambda: step(10, SAW, ("Saw", 3)), "'Saw' is listed twice"),
        (lambda: product("A", math.nan, 5, SAW), "price cannot be nan"),
        (lambda: product("A", 1, -1, SAW), "demand cannot be -1"),
        (lambda: product("A", 1, 5), "A has no route"),
        (lambda: product("A", 1, 5, step(10, SAW), step(10, SAW)), "step 10 is listed twice"),
        (lambda: product("A", 1, 5, step(10, SAW, after=[10])), "circle"),
        (lambda: product("A", 1, 5, step(1, SAW, after=[2]), step(2, SAW, after=[1])), "circle"),
        (lambda: product("A", 1, 5, step(10, SAW, after=[5])), "has no step 5"),
        (lambda: product("A", 1, None, SAW, buy_price=1), "needs a demand"),
        (lambda: product("A", 1, None, [SAW, ("Laser", 0)]), "takes no time"),
        (lambda: plant(9, product("A", 1, 5, SAW), product("A", 2, 5, SAW)), "'A' is listed twice"),
        (lambda: Problem((), (Resource("Saw", 1), Resource("Saw", 2))), "'Saw' is listed twice"),
        (lambda: plant({"Drill": 9}, product("A", 1, 5, SAW)), "no resource 'Saw'"),
        (lambda: plant({}, changeovers=[("Saw", "A", "B", 1)]), "no resource 'Saw'"),
        (lambda: plant({"Saw": 9}, changeovers=[("Saw", "A", "B", 1)] * 2), "listed twice"),
        (lambda: plant({}, operating_expense=math.nan), "operating expense cannot be nan"),
    ],
)
def test_an_inconsistent_plant_cannot_be_built(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize(
    ("field", "least"),
    [
        *[(field, 0) for field in ("minimum", "release", "due", "buy_price", "demand_spread")],
        *[(field, 1) for field in ("transfer_batch", "lot_multiple", "batches")],
    ],
)
def test_each_product_field_has_a_least_value(field, least):
    assert getattr(product("A", 1, 5, SAW, **{field: least}), field) == least
    with pytest.raises(ValueError, match=f"A: {field.replace('_', ' ')} cannot be {least - 1}"):
        product("A", 1, 5, SAW, **{field: least - 1})


def test_the_route_puts_feeders_first_whatever_their_numbers():
    steps = step(10, SAW, after=[20, 30]), step(20, SAW, after=[30]), step(30, SAW)
    assert [s.number for s in product("A", 1, 5, *steps).route] == [30, 20, 10]


def test_profit_is_that_of_the_papers_example():
    terms = {"A": (65, 11), "B": (71, 14), "C": (90, 30)}
    products = [product(n, p - m, 100, SAW, material_cost=m) for n, (p, m) in terms.items()]
    problem = plant(2400, *products, operating_expense=3000)
    assert problem.profit({"A": 55, "B": 51, "C": 55}) == 6177
    assert problem.profit({"A": 34, "B": 49, "C": 69}) == 5769
    assert problem.profit({}) == -3000


def test_profit_in_cents_has_no_rounding_noise():
    assert plant(9, product("A", 0.1, 3, SAW, material_cost=0.2)).profit({"A": 3}) == 0.3


@pytest.mark.parametrize(
    ("buy_price", "bought", "gain", "profit"),
    [(None, 0, 6, 18), (8, 2, 4, 22), (10, 0, 6, 18), (12, 0, 6, 18), (1, 2, -3, 36)],
)
def test_unmet_demand_is_bought_only_where_that_pays(buy_price, bought, gain, profit):
    item = product("A", 6, 5, SAW, material_cost=4, buy_price=buy_price)
    assert (item.bought(3), item.gain) == (bought, gain)
    assert plant(9, item).profit({"A": 3}) == profit


def test_the_most_specific_changeover_wins():
    white = product("White", 1, 5, ("Booth", 1, 50), family="Light")
    black = product("Black", 1, 5, ("Booth", 1, 60), family="Dark")
    way = white.steps[0].alternatives[0]
    rules = [("Black", "White"), ("Black", "Light"), ("Dark", "White"), ("Dark", "Light")]
    rules = [("Booth", *rule, minutes) for minutes, rule in enumerate(rules)]
    for first in range(4):
        problem = plant(99, white, black, changeovers=reversed(rules[first:]))
        assert problem.setup(black, white, way) == first
        assert problem.setup(None, white, way) == problem.setup(white, white, way) == 50
        assert problem.setup(white, black, black.steps[0].alternatives[0]) == 60
        assert problem.setup(black, white, replace(way, resource="Oven")) == 50


def test_the_shortest_changeover_is_kept_by_resource_and_target():
    rules = [
        ("Saw", "A", "B", 5),
        ("Saw", "C", "B", 2),
        ("Saw", "D", "B", 9),
        ("Oven", "A", "B", 7),
    ]
    problem = plant({"Saw": 9, "Oven": 9}, changeovers=rules)
    assert problem.shortest_changeover == {("Saw", "B"): 2, ("Oven", "B"): 7}


def test_the_horizon_is_the_largest_capacity():
    assert plant({"Saw": 480, "Oven": 960}).horizon == 960
    assert plant({}).horizon == 0


def test_a_plant_can_key_a_cache_and_travel_to_another_process():
    problem = random_plant(1, FEATURES)
    assert {problem: "plan"}[pickle.loads(pickle.dumps(problem))] == "plan"
    assert problem != replace(problem, operating_expense=problem.operating_expense + 1)
