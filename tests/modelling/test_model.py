"""A plant built in code means what the same rows mean on the sheets."""

import math
from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xl_ipmps
from tests.report.cases import at, bicycles, order_book
from xl_ipmps import Model, Period


def workshop(**plant):
    model = Model(**plant)
    for name in ("Saw", "Drill", "Oven"):
        model.add_resource(name, capacity=100)
    model.add_product("Peg", price=3, material_cost=1, demand=100, transfer_batch=100)
    return model


def feeders(model):
    return {step.number: step.after for step in model.problem().product["Peg"].steps}


@pytest.mark.parametrize(("after", "units"), [(None, 50), ((), 100)])
def test_steps_follow_each_other_unless_told_otherwise(after, units):
    model = workshop()
    model.add_step("Peg", "Saw", 1)
    model.add_step("Peg", "Drill", 1, after=after)
    plan = model.solve()
    assert (plan.quantities, plan.profit, plan.status) == ({"Peg": units}, 2 * units, "optimal")


def test_branches_alternatives_and_numbers_out_of_order():
    model = workshop()
    model.add_step("Peg", "Oven", 1, step=50, after=[10, 20])
    model.add_step("Peg", "Drill", 1, step=20)
    first = model.add_step("Peg", "Saw", 1, step=10)
    model.add_step("Peg", "Drill", 2, step=first)
    assert feeders(model) == {10: (), 20: (10,), 50: (10, 20)}
    assert [w.resource for w in model.problem().products[0].step[10].alternatives] == [
        "Saw",
        "Drill",
    ]


def test_routes_are_kept_apart_and_an_order_may_have_its_own():
    model = workshop()
    model.add_step("Peg", "Saw", 1, route="by hand")
    model.add_step("Peg", "Oven", 1, route="cast")
    model.add_order("A", "Peg", 5)
    model.add_step("Peg", "Drill", 1, order="A")
    problem = model.problem()
    assert [(r.name, len(r.steps)) for r in problem.products[0].routes] == [
        ("by hand", 1),
        ("cast", 1),
    ]
    assert problem.order["A"].steps[0].alternatives[0].resource == "Drill"


def test_an_order_book_with_shifts_as_text():
    model = Model(start="2027-03-01")
    saw, oven = model.add_resource("Saw"), model.add_resource("Oven", shifts="6-14, 14-22")
    door = model.add_product("Door")
    model.add_step(door, saw, 60)
    model.add_step(door, oven, 10)
    model.add_order("SO-1", door, 6, due="2027-03-01 16:00")
    model.add_order("SO-2", door, 4, at(2, 9), importance=2)
    assert model.problem() == order_book()[0]


def bicycle_model():
    model = Model(horizon=1000, operating_expense=50)
    for name in ("Welder", "Bench", "Fitter"):
        model.add_resource(name)
    model.add_product("Bike", 100, 40, demand=3, transfer_batch=1, on_hand=2)
    model.add_product("Frame", transfer_batch=1, on_hand=1)
    model.add_step("Bike", "Bench", 10, setup=5, setup_needs="Fitter", scrap=0.2)
    model.add_step("Frame", "Welder", 10, also_needs=["Fitter"])
    model.add_order("SO-1", "Bike", 6, due=100)
    model.add_order("SO-2", "Bike", 4, due=280, late_cost_per_day=720, price=110)
    model.add_order("Q-3", "Bike", 1, firm=False, price=45)
    model.add_order("Q-4", "Bike", 8, firm=False)
    model.add_material("Tube", 20)
    model.add_receipt("Tube", 10, 200)
    model.add_component("Bike", "Frame")
    model.add_component("Frame", "Tube", 3)
    return model


def test_supplies_quotes_and_crews():
    assert bicycle_model().problem() == bicycles()[0]


def test_no_demand_is_no_limit_until_there_are_orders():
    model = Model(horizon=100)
    model.add_resource("Saw")
    for name, demand in (("Peg", None), ("Cap", math.inf)):
        model.add_step(model.add_product(name, 1, demand=demand), "Saw", 1)
    assert [product.demand for product in model.problem().products] == [None, None]
    model.add_order("A", "Peg", 1)
    assert [product.demand for product in model.problem().products] == [0, None]


def test_dates_weeks_and_the_other_tables():
    model = workshop(
        start=date(2027, 3, 1), shifts="Mon-Thu 8-16, Sat 8-12", holidays=["2027-03-02"]
    )
    model.add_step("Peg", "Saw", 1)
    model.add_step(model.add_product("Cap", due=date(2027, 3, 3), family="Lids"), "Saw", 1)
    model.add_downtime("Saw", "2027-03-04", "2027-03-04")
    model.add_extra_hours("Saw", at(7, 8), at(7, 12))
    model.add_changeover("Saw", "Peg", "Lids", xl_ipmps.FORBIDDEN)
    model.add_progress("Peg", 10, done=4, resource="Saw")
    model.add_pin("Cap", 10, start="2027-03-01T09:00")
    model.add_scenario("Dear", xl_ipmps.Change("price", "Peg", 0.1, relative=True))
    problem = model.problem()
    assert problem.calendar.working_days == (0, 1, 2, 3, 5)
    assert problem.product["Cap"].due == 2 * 480
    assert problem.downtime == (Period("Saw", at(4), at(5)),)
    assert problem.extra_hours == (Period("Saw", at(7, 8), at(7, 12)),)
    assert (problem.progress[0].done, problem.pins[0].start) == (4, at(1, 9))
    assert (problem.changeovers[0].minutes, problem.scenarios[0].name) == (math.inf, "Dear")


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda m: m.add_step("Peg", "Lathe", 1), "no resource 'Lathe'"),
        (lambda m: m.add_step("Peg", "Saw", -1), "time.per.unit"),
        (lambda m: m.add_resource("Saw"), "already has"),
        (lambda m: m.add_resource("Lathe", shifts="now and then"), "cannot be read"),
        (lambda m: m.add_order("A", "Peg", 2.5), "whole number"),
        (lambda m: m.add_product("Cap", transfer_batch=2.5), "transfer_batch must be a whole"),
        (lambda m: m.add_step("Peg", "Saw", 1, after=[10.5]), "after must be a whole"),
        (lambda m: m.add_order("A", "Peg", 2, due=math.nan), "due is nan"),
        (lambda m: m.add_order("A", "Peg", 2, due=pd.NaT), "due is NaT"),
        (lambda m: m.add_order("A", "Peg", 2, due="2027-03-01"), "needs a start date"),
        (lambda m: m.add_order("A", "Peg", 2, due=datetime.now(UTC)), "time zone"),
        (lambda m: m.add_component("Peg", "Glue"), "no material or product 'Glue'"),
        (lambda m: m.add_downtime("Saw", 60, 30), "in order"),
        (lambda m: m.solve(), "Peg has no route"),
        (lambda m: Model(shifts="24h"), "need a start date"),
    ],
)
def test_a_mistake_is_named_where_it_is_made(mistake, words):
    with pytest.raises(ValueError, match=words):
        mistake(workshop())


@pytest.mark.parametrize("number", [float, np.int64, np.float64])
def test_numbers_from_a_frame_give_the_same_plant(number):
    def built(n):
        model = Model(horizon=n(100))
        model.add_resource("Saw", count=n(2))
        model.add_product("Peg", 3.0, 1.0, n(9), n(2), minimum=n(2), batches=n(2), on_hand=n(1))
        model.add_step("Peg", "Saw", 1.0, step=n(10))
        model.add_step("Peg", "Saw", time_per_load=5.0, load_size=n(3), after=n(10))
        model.add_step("Peg", "Saw", 1.0, after=[n(20)])
        model.add_order("A", "Peg", n(4))
        model.add_progress("A", n(10), done=n(1))
        return repr(model.problem())  # 2 equals 2.0, but their reprs differ

    assert built(number) == built(int)


def test_one_holiday_needs_no_list():
    calendar = Model(start="2027-03-01", holidays="2027-03-02").problem().calendar
    assert calendar.holidays == (date(2027, 3, 2),)


@pytest.mark.parametrize("name", ["solve", "pyomo_model", "compare", "risk"])
def test_a_model_in_place_of_its_problem_gets_the_remedy(name):
    with pytest.raises(TypeError, match=r"Model\.problem\(\)"):
        getattr(xl_ipmps, name)(workshop())


def test_the_checker_finds_what_a_changed_plan_breaks():
    problem, plan = order_book()
    assert xl_ipmps.check(problem, plan) == []
    assert xl_ipmps.check(problem, replace(plan, operations=plan.operations[1:]))


@pytest.mark.parametrize("case", [order_book, bicycles])
def test_a_written_workbook_holds_the_plant_and_its_plan(tmp_path, case):
    problem, plan = case()
    xl_ipmps.write_workbook(path := tmp_path / "plant.xlsx", problem, plan)
    assert {"Plan", "Deliveries", "Orders"} <= set(
        openpyxl.load_workbook(path, read_only=True).sheetnames
    )
    assert xl_ipmps.check(xl_ipmps.read(path), plan) == []
    assert xl_ipmps.read(path).orders == problem.orders


def test_nothing_is_written_over_and_no_faulty_plan_is_written(tmp_path):
    problem, plan = order_book()
    (path := tmp_path / "plant.xlsx").write_text("mine")
    with pytest.raises(xl_ipmps.InputError, match="already exists"):
        xl_ipmps.write_workbook(path, problem)
    with pytest.raises(xl_ipmps.CheckError):
        xl_ipmps.write_workbook(tmp_path / "new.xlsx", problem, replace(plan, lateness=0))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
