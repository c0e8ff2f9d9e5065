"""The MILP on orders, supplies and progress: lateness, then profit, then the finish."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

import xl_ipmps
from tests.support.brute_force import optimum
from tests.support.plants import plant, product, step
from tests.support.weeks import WEEK_FEATURES, random_week, week_features
from xl_ipmps.plant.errors import InputError
from xl_ipmps.plant.orders import Order, StepProgress
from xl_ipmps.solvers import engine, milp
from xl_ipmps.solvers.construction import dispatched, filled
from xl_ipmps.solvers.milp.model import Model
from xl_ipmps.solvers.milp.size import pairs
from xl_ipmps.solvers.run import Run

WEEKS = Path(__file__).parents[2] / "cases" / "weeks"
CALENDARS = {"shifts", "holidays", "downtime", "extra_hours"}


def assert_agrees(problem, warm):
    run, best = Run(problem), optimum(problem, finish=True)
    run.finishing = True
    if warm:
        run.offer(filled(run.instance, dispatched(run.instance), lambda: False))
    milp.solve_milp(run)
    assert run.proved
    assert (run.best is None) == (best is None)
    if best is not None:
        assert (run.best.lateness, run.profit, run.best.makespan) == pytest.approx(best[:3])
        assert run.earliest


def supported_weeks(features_of, first, count):
    weeks = (random_week(seed, set(features_of(seed))) for seed in range(first, first + 50))
    found = (problem for problem in weeks if milp.supports(problem))
    return [next(found) for _ in range(count)]


@pytest.mark.parametrize("feature", [f for f in WEEK_FEATURES if f not in CALENDARS])
def test_each_rule_agrees_with_brute_force(feature):
    for n, problem in enumerate(supported_weeks(lambda _: ["orders", "setups", feature], 0, 2)):
        assert_agrees(problem, warm=n % 2)


@pytest.mark.parametrize("first", range(0, 1500, 50))
def test_rules_in_combination_agree_with_brute_force(first):
    [problem] = supported_weeks(lambda seed: set(week_features(seed, 0.25)) - CALENDARS, first, 1)
    assert_agrees(problem, warm=first % 100)


@pytest.mark.parametrize("first", range(0, 500, 50))
def test_minutes_late_count_the_nights_of_one_calendar(first):
    def features_of(seed):
        return set(week_features(seed)) - CALENDARS - {"pins", "no_machine"} | {
            "holidays",
            "orders",
        }

    [problem] = supported_weeks(features_of, first, 1)
    assert Run(problem).instance.axis.by_clock
    assert_agrees(problem, warm=first % 100)


@pytest.mark.parametrize("seed", range(6))
def test_loads_and_parts_of_a_free_size_agree_with_brute_force(seed):
    problem = random_week(seed, ["loads", "alternatives", *["sub_assemblies"] * (seed % 2)])
    bill = tuple(replace(row, quantity=1.5) for row in problem.bill)
    assert_agrees(replace(problem, bill=bill), warm=False)


def test_demand_that_is_begun_need_not_go_back_to_its_first_step():
    """The saw has made 3 and has no minutes left, or enough for its set-up and 2 more."""
    done = StepProgress(product="A", step=10, done=3)
    item = product("A", 5, 9, ("Saw", 10, 4), ("Drill", 2, 1))
    plans = [
        engine.solve(plant({"Saw": saw, "Drill": 99}, item, progress=(done,)), method="milp")
        for saw in (3, 24)
    ]
    assert [(plan.status, plan.profit) for plan in plans] == [("optimal", 15), ("optimal", 25)]


def listed(*families):
    with (WEEKS / "optima.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["case"].rpartition("-")[0] in families]


@pytest.mark.parametrize("row", listed("orders", "budget"), ids=lambda row: row["case"])
def test_listed_weeks_are_proved(row):
    plan = engine.solve(xl_ipmps.read(WEEKS / row["case"]), method="milp", time_limit=60)
    assert plan.status == "optimal"
    assert (plan.lateness, plan.profit) == pytest.approx(
        (float(row["lateness"]), float(row["profit"]))
    )


def test_a_step_with_a_head_start_begins_before_its_feeder():
    """The drill has 5 units waiting, and the saw is held by an order that is due sooner."""
    items = product("A", 0, 0, ("Saw", 1), ("Drill", 4)), product("B", 0, 0, ("Saw", 10))
    orders = Order("1", "A", 10, due=40), Order("2", "B", 1, due=10)
    done = StepProgress(product="A", order="1", step=10, done=5)
    problem = plant(999, *items, orders=orders, progress=(done,))
    plan = engine.solve(problem, method="milp")
    assert (plan.status, plan.lateness, plan.makespan) == ("optimal", 0, 40)


def test_sequences_are_not_copied_where_orders_are_due():
    """On a plain line the last machine copies the first, and here it may not."""
    items = product("A", 1, 1, ("Saw", 1), ("Mill", 9)), product("B", 1, 1, ("Saw", 2), ("Mill", 1))
    plain = plant(99, *items)
    for problem, copies in (plain, True), (replace(plain, orders=(Order("1", "B", 1, 3),)), False):
        model = Model(problem, "corrected")
        assert model.build(lambda: False)
        assert bool(model.variables.leader) == copies


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (
            random_week(1, ["downtime", "orders"]),
            {"method": "milp"},
            "resources that keep different hours",
        ),
        (random_week(1, ["holidays", "move_time"]), {"method": "milp"}, "Move time across closed"),
        (random_week(1, ["orders"]), {"formulation": "paper"}, "paper .* cannot model orders"),
        (
            plant(99, product("Pot", 1, 9000, step(1, ("Kiln", 0, 0, None, 0, 30, 4)))),
            {"method": "milp"},
            "loads in a batch with over 1,000 possible sizes, as Pot has",
        ),
    ],
)
def test_what_it_cannot_model_is_refused_by_name(problem, options, words):
    assert "method" not in options or not milp.supports(problem)
    with pytest.raises(InputError, match=words):
        engine.solve(problem, **options)


def test_pairs_counts_orders_and_crews_but_not_work_that_is_done():
    item = product(
        "A", 1, 0, ("Saw", 1), step(20, ("Mill", 1, 0, None, 0, 0, None, ("Crew",)), after=[10])
    )
    orders = tuple(Order(name, "A", 2) for name in "123")
    problem = plant(dict.fromkeys(["Saw", "Mill", "Crew"], 99), item, orders=orders)
    assert pairs(problem) == 3 + 3 + 3
    done = StepProgress(product="A", order="1", step=10, done=2)
    assert pairs(replace(problem, progress=(done,))) == 1 + 3 + 3
