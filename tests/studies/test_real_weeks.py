"""Studies of plants with orders, shifts and supplies, against figures worked by hand."""

import json
from dataclasses import replace
from datetime import date, datetime
from statistics import NormalDist

import pytest

from tests.report.cases import table
from tests.support.brute_force import optimum
from tests.support.grids import error, read, settings
from tests.support.ooxml import faults
from tests.support.plants import plant, product
from tests.support.weeks import random_week, week_features
from xl_ipmps import (
    FORBIDDEN,
    Calendar,
    Change,
    Component,
    InputError,
    Material,
    Order,
    Period,
    Problem,
    Product,
    Resource,
    Scenario,
    Settings,
    compare,
    risk,
    scenarios,
    sensitivity,
    solve,
)
from xl_ipmps.books.render import render
from xl_ipmps.plant.checker import check
from xl_ipmps.studies.candidates import candidates
from xl_ipmps.studies.carry import with_less
from xl_ipmps.studies.catalogue import study_sheets
from xl_ipmps.studies.changes import changed, with_product
from xl_ipmps.studies.hours import extra_shift
from xl_ipmps.studies.simulation import simulate

AMPLE = {"time_limit": 600}


def day(number, hour=0):
    """Of the week that begins on Monday, 1 March 2027."""
    return datetime(2027, 3, number, hour)


def unpriced(name, *steps):
    return Product(name, 0, 0, 0, product(name, 0, 0, *steps).steps)


# From 8 to 16, the saw needs until Wednesday 12:00 for an order that is due on Tuesday.
BOOK = Problem(
    (unpriced("A", ("Saw", 60)), unpriced("B", ("Drill", 60))),
    (Resource("Saw"), Resource("Drill")),
    calendar=Calendar(day(1)),
    orders=(Order("Long", "A", 20, due=day(2)), Order("Short", "B", 7, due=day(1))),
)
# Flour allows 30 loaves, which earn 5 a kilo, or 15 cakes, which earn 4.
BAKERY = plant(
    100,
    product("Loaf", 5, 20, ("Oven", 1)),
    product("Cake", 8, 20, ("Oven", 1)),
    materials=(Material("Flour", 30),),
    bill=(Component("Loaf", "Flour", 1), Component("Cake", "Flour", 2)),
)


def shown(result):
    """The result, once it has proved fit for JSON and for a workbook."""
    json.dumps(result.to_dict(), allow_nan=False)
    assert faults(render(study_sheets(result))) == []
    return result


def what_if(problem, **named):
    listed = tuple(Scenario(name, (change,)) for name, change in named.items())
    return shown(scenarios(replace(problem, scenarios=listed), **AMPLE))


def test_scenarios_change_hours_and_leave_the_promises_where_they_were():
    result = what_if(
        BOOK,
        monday=Change("extra_shift", "Saw", begin=day(1)),
        tuesday=Change("extra_shift", "Saw", begin=day(2)),
        broken=Change("downtime", "Drill", begin=day(1, 8), end=day(1, 10)),
        idle=Change("demand", None, -0.2, relative=True),
    )
    assert [row[:4] for row in result.rows()] == [
        ["Scenario", "Lateness (min)", "Lateness saved", "Orders on time"],
        ["Base plan", 1200, 0, 1],
        ["monday", 0, 1200, 2],
        ["tuesday", 240, 960, 1],
        ["broken", 1200 + 1020, -1020, 0],
        ["idle", 1200, 0, 1],
    ]
    assert "monday, saves 1,200 minutes of lateness" in result.finding
    assert "changed by idle" in result.notices[0]


def test_a_saturday_lengthens_a_week_that_ends_with_its_capacity_and_not_one_with_a_horizon():
    week = plant(2400, product("A", 1, None, ("Saw", 1)), calendar=Calendar(day(1)))
    saturday, closed = (
        Change("extra_hours", None, begin=day(6)),
        Change("downtime", None, begin=day(3)),
    )
    assert [c.plan.profit for c in what_if(week, a=saturday, b=closed).cases] == [2880, 1920]
    assert "after the Horizon" in what_if(replace(week, until=day(5)), a=saturday).cases[0].reason


def test_a_due_in_working_minutes_stays_on_the_clock():
    week = plant(2400, product("A", 1, None, ("Saw", 1), due=960), calendar=Calendar(day(1)))
    assert changed(week, Change("extra_shift", "Saw", begin=day(1))).products[0].due == 1440


def test_a_machine_that_is_down_gets_no_extra_shift():
    book = replace(BOOK, downtime=(Period("Saw", day(1, 12), day(2, 12)),))
    assert [extra_shift(book, "Saw", date(2027, 3, n)) for n in (1, 2)] == [None, (2400, 2880)]


def test_a_scenario_changes_a_stock():
    result = what_if(BAKERY, more=Change("stock", "Flour", 1, relative=True))
    assert (result.base.profit, result.cases[0].plan.profit) == (140, 260)


def test_changes_of_hours_and_stock_are_read():
    header = ["Scenario", "Change", "Of", "Value", "From", "To"]
    dated = settings(["Start date", day(1)], ["Format", 2])
    rows = [
        ["Weekend", "Saturday", None, None, day(6)],
        ["Repair", "Breakdown", "saw", None, day(2, 8), day(2, 12)],
        ["Spare", "Stock", "frame", 5],
    ]
    found = read(Scenarios=[header, *rows], Settings=dated).problem.scenarios
    assert [scenario.changes[0] for scenario in found] == [
        Change("extra_hours", None, begin=day(6)),
        Change("downtime", "Saw", begin=day(2, 8), end=day(2, 12)),
        Change("stock", "Frame", 5),
    ]
    for row, message in (
        (["X", "Downtime", "Saw"], "does not say when"),
        (["X", "Downtime", "Saw", None, day(3), day(2)], "not after From"),
        (["X", "Downtime", "Saw", None, "08:00", "12:00"], "no date"),
        (["X", "Price", "Frame", 9, day(3)], "only a change of hours"),
        (["X", "Stock", "Steel", 9], "not in Materials or Products"),
    ):
        assert message in error(Scenarios=[header, row], Settings=dated)


def test_sensitivity_names_the_machine_and_the_day():
    result = shown(sensitivity(BOOK, **AMPLE))
    saved = {(e.name, e.day): e.effect.lateness for e in result.extras if e.day}
    assert {key: minutes for key, minutes in saved.items() if minutes} == {
        ("Saw", date(2027, 3, 1)): 1200,
        ("Saw", date(2027, 3, 2)): 960,
    }
    assert "an extra shift on Saw on Mon 1 Mar saves 1,200 minutes of lateness" in result.finding


def test_the_shifts_that_a_late_order_waits_through_are_tried_first():
    # The drill is busier than the saw, but nothing waits for it. The platers hold no machine.
    plated = unpriced("B", ("Drill", 60), ("Platers", 0))
    book = replace(
        BOOK,
        products=(BOOK.products[0], plated),
        resources=(*BOOK.resources, Resource("Platers")),
        orders=(BOOK.orders[0], Order("Stock", "B", 40)),
    )
    extras = list(map(str, candidates(book, solve(book, work_limit=50), has_curves=False)))
    assert extras[:3] == [
        "an extra shift on Saw on Mon 1 Mar",
        "an extra shift on Saw on Tue 2 Mar",
        "one more Saw",
    ]
    assert "an extra shift on Drill on Fri 5 Mar" in extras
    assert not [extra for extra in extras if "Platers" in extra]


def test_the_material_that_runs_out_is_tried_first():
    salted = replace(
        BAKERY,
        materials=(Material("Salt", 500), *BAKERY.materials),
        bill=(Component("Loaf", "Salt", 1), *BAKERY.bill),
    )
    extras = candidates(salted, solve(salted, work_limit=50), has_curves=True)
    assert list(map(str, extras)) == ["3 more Flour", "50 more Salt"]


def test_a_product_that_moves_whole_is_cut_alone():
    flow = product("Flow", 1, 80, ("Saw", 1), ("Drill", 1))
    shop = plant(100, flow, product("Solo", 1, 100, ("Press", 1)))
    whole = with_product(shop, "Flow", transfer_batch=80)
    plan = with_less(whole, solve(shop, work_limit=50), "Flow")
    assert plan.quantities == {"Flow": 40, "Solo": 100}


def test_sensitivity_values_a_material_and_says_that_it_runs_out():
    result = shown(sensitivity(BAKERY, **AMPLE))
    (flour,) = result.extras
    assert (flour.amount, flour.effect.profit, flour.proved) == (3, 11, True)  # 19 and 7
    assert result.finding.endswith("Beyond that, 3 more Flour adds 11.")
    assert result.extras_finding == "Against the plan's profit of 140, 3 more Flour adds 11."
    assert [(cut.product, cut.reason[:14]) for cut in result.cuts] == [("Cake", "Flour runs out")]


def test_sensitivity_values_a_crew():
    def manned(item):
        (step,) = item.steps
        way = replace(step.alternatives[0], also_needs=("Fitter",))
        return replace(item, steps=(replace(step, alternatives=(way,)),))

    shop = plant(100, product("A", 3, 100, ("Saw", 1)), product("B", 2, 100, ("Drill", 1)))
    resources = (*shop.resources, Resource("Fitter", 100))
    shop = Problem(tuple(map(manned, shop.products)), resources)
    (fitter,) = sensitivity(shop, points=2, **AMPLE).extras
    assert (str(fitter), fitter.effect.profit) == ("one more Fitter", 200)


def test_the_conventional_mix_counts_materials():
    result = shown(compare(BAKERY, **AMPLE))
    assert [plan.profit for plan in result.plans.values()] == [140] * 3
    rule = result.ranking
    assert (rule.bottleneck, rule.unit, rule.profit) == ("Flour", "unit", 140)


def test_the_conventional_mix_takes_a_quote_that_cannot_be_on_time():
    shop = plant(100, product("A", 10, 0, ("Saw", 1)), product("B", 1, 100, ("Saw", 1)))
    quote = Order("Quote", "A", 60, due=50, firm=False)
    result = shown(compare(replace(shop, orders=(Order("Firm", "A", 10), quote)), **AMPLE))
    assert [plan.profit for plan in result.plans.values()] == [730, 130, 190]
    assert "makes 1 order late" in result.finding
    quantities = table(study_sheets(result)[0], "IPMPS_Comparison_Quantities")
    assert {row["Product"]: row["Demand and orders"] for row in quantities} == {"A": 70, "B": 100}


def test_what_compare_cannot_do_is_refused_by_name():
    with pytest.raises(InputError, match="no prices"):
        compare(BOOK)
    a, b = BAKERY.products
    with pytest.raises(InputError, match="forbidden changeovers"):
        compare(plant(9, a, b, changeovers=[("Oven", "Loaf", "Cake", FORBIDDEN)]))


def test_each_order_has_its_chance_by_its_own_hours():
    # Short takes 420 +- 42 of Monday's 480 minutes, and Long 1,200 +- 120 of the 960 that it has.
    book = replace(BOOK, settings=Settings(time_spread=0.1, confidence=0.9))
    result = shown(risk(book, samples=40_000, **AMPLE))
    chances = {order.planned.order: order.on_time for order in result.base.orders}
    expected = {"Short": NormalDist(420, 42).cdf(480), "Long": NormalDist(1200, 120).cdf(960)}
    assert chances == pytest.approx(expected, abs=0.01)
    assert result.base.on_time == chances["Short"]
    assert "due dates on orders" in result.notices[0]
    assert [row[0].split()[0] for row in result.rows()[-2:]] == ["Short", "Long"]


def test_with_no_prices_and_no_dues_risk_says_when_the_work_ends():
    # 1,200 minutes and 1.645 x 120 more end at 15:17 on the third day.
    book = replace(BOOK, orders=(Order("Long", "A", 20),), settings=Settings(time_spread=0.1))
    finding = shown(risk(book, samples=40_000, **AMPLE)).finding
    assert finding.startswith(
        "The work is planned to end on Wed 3 Mar 12:00, and ends on Wed 3 Mar 15:1"
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_weeks(seed):
    while optimum(problem := random_week(seed, week_features(seed))) is None:
        seed += 1000
    plan = solve(problem, work_limit=200)
    certain = simulate(replace(problem, settings=Settings()), plan, 2, seed)
    assert certain.on_time == 1
    assert [*certain.profits, *certain.makespans] == pytest.approx(
        [plan.profit] * 2 + [plan.makespan] * 2
    )
    assert [o.mean_late for o in certain.orders] == pytest.approx(
        [o.planned.late for o in certain.orders]
    )
    slow = Scenario("Slow", (Change("downtime", problem.resources[0].name, begin=1, end=4),))
    (case,) = scenarios(replace(problem, scenarios=(slow,)), work_limit=200).cases
    best = optimum(case.problem)
    assert (case.plan is None) == (best is None)
    if best:
        assert check(case.problem, case.plan) == []
        assert (case.plan.lateness, case.plan.profit) == pytest.approx((best.lateness, best.profit))
