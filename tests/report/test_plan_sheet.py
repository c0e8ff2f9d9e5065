from dataclasses import replace
from datetime import datetime

import pytest

from tests.report.cases import named, prose, queued_plan, table, texts, workshop
from tests.support.plants import plant, product
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.errors import Finding
from xl_ipmps.report.results import result_sheets
from xl_ipmps.report.sheet import Formula, stored
from xl_ipmps.report.summary import MOST_FINDINGS, plan_sheet
from xl_ipmps.report.wording import conventional_sentence, status_sentence

NOON = datetime(2027, 1, 4, 12, 5)


def test_headline_figures():
    problem, plan = workshop()
    sheet = plan_sheet(problem, replace(plan, bound=1600), NOON)
    assert isinstance(named(sheet, "IPMPS_NetProfit"), Formula)
    assert stored(named(sheet, "IPMPS_NetProfit")) == 50 * 30 + 30 * 12.5 - 400
    assert named(sheet, "IPMPS_Bound") == 1600
    assert named(sheet, "IPMPS_Gap") == pytest.approx(125 / 2000)
    assert named(sheet, "IPMPS_Makespan") == 592
    assert "Solved on Mon 4 Jan 2027 at 12:05" in prose(sheet)


def test_each_product_shows_quantity_demand_unmet_demand_and_throughput():
    rows = table(plan_sheet(*workshop(), NOON), "IPMPS_Products")
    keys = ("Product", "Quantity", "Demand", "Unmet demand", "Throughput")
    assert [tuple(row[key] for key in keys) for row in rows] == [
        ("Frame", 50, 60, 10, 1500),
        ("Shelf", 30, 30, 0, 375),
        ("Stool", 0, "no limit", None, 0),
    ]
    assert "Bought in" not in rows[0]


def test_each_resource_shows_its_load_and_the_busiest_is_the_bottleneck():
    rows = table(plan_sheet(*workshop(), NOON), "IPMPS_Resources")
    assert [tuple(row.values()) for row in rows] == [
        ("Saw", 1000, 560, 440, 0.56, "Bottleneck"),
        ("Drill", 800, 190, 610, 0.2375, None),
        ("Oven", 1000, 0, 1000, 0, None),
    ]


def test_set_ups_count_as_busy_and_twins_add_minutes():
    problem = plant(100, product("A", 5, 10, ("Lathe", 4, 10)), counts={"Lathe": 2})
    (row,) = table(plan_sheet(problem, queued_plan(problem, {"A": 10}), NOON), "IPMPS_Resources")
    assert (row["Available (min)"], row["Busy (min)"], row["Utilisation"]) == (200, 50, 0.25)
    assert (row["Of busy: set-up (min)"], row["Machines"]) == (10, 2)


def test_bought_in_units_meet_demand_and_earn_their_margin():
    problem = plant(100, product("A", 6, 10, ("Saw", 25), material_cost=4, buy_price=9))
    (row,) = table(plan_sheet(problem, queued_plan(problem, {"A": 4}), NOON), "IPMPS_Products")
    assert (row["Bought in"], row["Unmet demand"], row["Throughput"]) == (6, 0, 4 * 6 + 6 * 1)


def test_a_plan_that_makes_nothing_has_no_bottleneck():
    problem, _ = workshop()
    sheet = plan_sheet(problem, queued_plan(problem, {}), NOON)
    assert not any(row["Bottleneck"] for row in table(sheet, "IPMPS_Resources"))
    assert stored(named(sheet, "IPMPS_NetProfit")) == -400


def test_only_a_proof_is_called_optimal():
    _, plan = workshop()
    assert status_sentence(plan).startswith("Optimal")
    nearly = replace(plan, bound=plan.profit + 0.05, stop_reason="stopped")
    assert status_sentence(nearly) == (
        "Feasible: the best plan found before the solve was stopped. "
        "The gap is under 0.01%: no plan can earn more than 1,475.05."
    )


@pytest.mark.parametrize(
    ("bound", "promised", "words"),
    [
        (1575, 1875, "promises 1,875, or 400 more. The bound closes 75% of that gap."),
        (1475, 1875, "closes 100%"),
        (1475.5, 1875, "closes 99%"),
        (1475, 1475, "this plan earns all of it"),
    ],
)
def test_the_share_of_the_conventional_gap_that_the_bound_closes(bound, promised, words):
    plan = replace(workshop()[1], bound=bound, conventional_bound=promised)
    assert words in conventional_sentence(plan)


def test_the_paper_formulation_carries_its_caveat():
    problem, plan = workshop()
    assert "published model" not in prose(plan_sheet(problem, plan, NOON))
    words = prose(plan_sheet(problem, replace(plan, formulation="paper"), NOON))
    assert "those of the published model, whose optimum can be lower" in words


def test_warnings_notes_and_alternatives_are_listed():
    problem = plant(100, product("A", 5, 10, [("Saw", 2), ("Laser", 1)]))
    warning = Finding("Demand is empty.", "Enter one.", "Items", "D5")
    note = Finding("Cycle time was read in seconds.", sheet="Routes")
    words = prose(plan_sheet(problem, queued_plan(problem, {"A": 1}), NOON, [warning], [note]))
    assert "Warnings Items!D5: Demand is empty. Enter one." in words
    assert "Read as alternatives Laser or Saw: A step 10." in words
    assert "How the input was understood Routes: Cycle time was read in seconds." in words


def test_a_flood_of_warnings_is_cut_short_and_says_so():
    warnings = [Finding(f"Warning {n}.") for n in range(MOST_FINDINGS + 7)]
    assert "and 7 more" in prose(plan_sheet(*workshop(), NOON, warnings))


def test_a_calendar_dates_the_makespan():
    problem, plan = workshop(calendar=Calendar(datetime(2027, 1, 8)))
    assert "ends Mon 11 Jan 09:52" in texts(plan_sheet(problem, plan, NOON))


def test_defined_names_are_the_same_for_every_plan():
    problem, plan = workshop()
    for each in (plan, queued_plan(problem, {})):
        names = [name for sheet in result_sheets(problem, each) for name in sheet.names]
        assert sorted(name.removeprefix("IPMPS_") for name in names) == [
            *("Bound", "Dispatch", "Gap", "Makespan", "NetProfit"),
            *("Operations", "Products", "Resources"),
        ]
