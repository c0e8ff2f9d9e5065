"""What the sheets say of orders, hours and supplies. The cases' docstrings have the timetables."""

from dataclasses import replace

import pytest

from tests.report.cases import (
    at,
    bicycles,
    chain,
    listed_plan,
    named,
    order_book,
    prose,
    table,
    texts,
    workshop,
)
from xl_ipmps.cli.summary import plan_summary
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.plant.calendar import Calendar, Period
from xl_ipmps.plant.errors import Finding
from xl_ipmps.plant.orders import Order, StepProgress
from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource
from xl_ipmps.report.deliveries import why
from xl_ipmps.report.flow import flow
from xl_ipmps.report.mix import sales
from xl_ipmps.report.results import result_sheets
from xl_ipmps.report.sheet import stored
from xl_ipmps.report.wording import status_sentence
from xl_ipmps.solvers.progress import Progress
from xl_ipmps.workflow import progress_text, verdict


def sheets(case, **options):
    return {sheet.name: sheet for sheet in result_sheets(*case, **options)}


def columns(case, sheet, name, *headers):
    return [tuple(row[h] for h in headers) for row in table(sheets(case)[sheet], f"IPMPS_{name}")]


def test_deliveries_lead_with_the_late_order_and_say_why():
    headers = ("Order", "Status", "Finishes at", "Due at", "Late by (min)", "Why")
    assert columns(order_book(), "Deliveries", "Deliveries", *headers) == [
        ("SO-2", "Late", at(2, 10, 40), at(2, 9), 100, "Waits longest for Saw: 360 min."),
        ("SO-1", "On time", at(1, 15), at(1, 16), None, None),
    ]


def test_deliveries_give_stock_late_costs_and_why_quotes_are_declined():
    headers = ("Order", "Status", "From stock", "Finish (min)", "Late cost", "Why")
    assert columns(bicycles(), "Deliveries", "Deliveries", *headers) == [
        ("SO-2", "Late", None, 300, 10, "Waits longest for Tube: 200 min."),
        ("Q-3", "Declined", None, None, None, "It would earn nothing."),
        (
            "Q-4",
            "Declined",
            None,
            None,
            None,
            "There is too little Tube: 3 is left, and it would take 30.",
        ),
        ("SO-1", "On time", 2, 95, None, None),
    ]


def test_an_order_that_was_too_late_from_the_start_blames_no_resource():
    late = order_book()[1].orders[1]
    assert why(replace(late, late_anyway=100)) == "Too late from the start: by 100 min, even alone."
    assert why(replace(late, late_anyway=30, queued=5000)).endswith("for Saw: 83.3 h.")


def test_a_plant_with_no_prices_is_judged_by_lateness():
    problem, plan = order_book()
    sheet = sheets((problem, replace(plan, lateness_bound=150, stop_reason="time limit")))["Plan"]
    figures = [named(sheet, f"IPMPS_{name}") for name in ("OnTime", "Lateness", "Bound", "Gap")]
    assert figures == [1, 200, 150, 0.25]
    assert texts(sheet)[1] == "1 of 2 orders on time, 1 late."
    assert "no plan has less lateness than 150" in texts(sheet)[2]
    assert "SO-2 (Door) is 100 min late." in prose(sheet)
    assert not {"Net profit", "Price", "Demand"} & set(texts(sheet))
    assert named(sheet, "IPMPS_NetProfit") == 0


def test_a_gap_that_has_no_bound_behind_it_says_so():
    assert "nothing is proved for lack of a bound" in prose(sheets(order_book())["Plan"])


def test_whole_orders_have_no_columns_that_only_repeat_the_quantity():
    idle = {"Transfer batch", "Wait (min)", "For orders"}
    whole, mixed = (
        {*texts(s["Plan"]), *texts(s["Schedule"])} for s in map(sheets, (order_book(), bicycles()))
    )
    assert (idle & whole, idle & mixed) == (set(), idle)


def test_with_no_prices_and_no_lateness_it_is_judged_by_its_finish():
    problem = order_book()[0]
    problem = replace(problem, orders=problem.orders[:1])
    plan = replace(listed_plan(problem, {"SO-1": 6})[1], finish_bound=405)
    sheet = sheets((problem, plan))["Plan"]
    figures = [named(sheet, f"IPMPS_{name}") for name in ("Makespan", "Bound", "Gap")]
    assert figures == [540, 405, 0.25]
    assert status_sentence(replace(plan, finish_bound=540)) == (
        "Optimal: it is proved that no plan as punctual ends sooner."
    )


def test_the_mix_adds_up_with_stock_order_prices_scrap_and_late_costs():
    sheet = sheets(bicycles())["Plan"]
    bike, frame = table(sheet, "IPMPS_Products")
    headers = ("Quantity", "From stock", "For orders", "Unmet demand", "Order prices add")
    assert [bike[header] for header in headers] == [8, 2, 10, 3, 40]
    assert (bike["Scrap costs"], bike["Throughput"]) == (2 * 40, 10 * 60 + 40 - 80)
    assert (frame["Quantity"], frame["As components"]) == (0, 9)
    assert stored(named(sheet, "IPMPS_NetProfit")) == 560 - 50 - 10
    assert texts(sheet).index("Orders on time") < texts(sheet).index("Net profit")


def test_a_finished_order_still_pays_for_its_scrap():
    peg = Product("Peg", 10, 4, 0, chain(Alternative("Saw", 1), scrap=0.2))
    done = StepProgress(order="A", product="Peg", step=10, done=8)
    problem = Problem((peg,), (Resource("Saw"),), orders=(Order("A", "Peg", 8),), progress=(done,))
    (row,) = sales(*listed_plan(problem, {"A": 8}))
    assert row.throughput == 8 * 10 - 10 * 4


def test_loads_count_open_minutes_until_the_work_ends():
    case = order_book(downtime=(Period("Oven", at(1, 18), at(1, 20)),))
    assert columns(case, "Plan", "Resources", "Resource", "Available (min)", "Busy (min)") == [
        ("Saw", 480 + 160, 600),
        ("Oven", 840 + 280, 100),
    ]


def test_crews_have_loads_and_a_material_can_be_the_bottleneck():
    assert columns(bicycles(), "Plan", "Resources", "Resource", "Busy (min)", "Bottleneck") == [
        ("Welder", 90, None),
        ("Bench", 105, None),
        ("Fitter", 95, None),
    ]
    assert "Tube" in texts(sheets(bicycles())["Plan"])


def test_material_use():
    sheet = sheets(bicycles())["Material use"]
    assert [tuple(row.values()) for row in table(sheet, "IPMPS_MaterialUse")] == [
        ("Tube", 20, 10, 27, 3, 0, "SO-2"),
        ("Bike", 2, 0, 2, 0, None, None),
        ("Frame", 1, 0, 1, 0, None, None),
    ]
    (series,), cells = sheet.charts[0].series, sheet.cells()
    rows = range(series.x.top, series.x.bottom + 1)
    line = [(cells[row, series.x.left], cells[row, series.y.left]) for row in rows]
    assert list(dict.fromkeys(line)) == [(0, 20), (0, 8), (200, 8), (200, 18), (200, 3), (300, 3)]


def test_the_schedule_names_orders_parts_and_crews_and_how_many_to_start():
    headers = ("Order", "Product", "For", "With", "Quantity", "To start", "Late")
    assert columns(bicycles(), "Schedule", "Operations", *headers) == [
        ("SO-1", "Frame", "Bike step 10", "Fitter", 4, 4, None),
        ("SO-1", "Bike", None, "Fitter (set-up)", 4, 5, None),
        ("SO-2", "Frame", "Bike step 10", "Fitter", 5, 5, "Late"),
        ("SO-2", "Bike", None, None, 4, 5, "Late"),
    ]


def test_a_duration_leaves_out_the_night():
    rows = columns(order_book(), "Schedule", "Operations", "Ends at", "Duration (min)")
    assert (at(2, 10), 240) in rows


def test_dispatch_lists_a_job_in_each_shift_that_works_on_it():
    headers = ("Machine", "Day", "Shift", "Order", "Quantity", "Late")
    assert columns(order_book(), "Dispatch", "Dispatch", *headers) == [
        ("Saw", at(1), "08:00-16:00", "SO-1", 6, None),
        ("Saw", at(1), "08:00-16:00", "SO-2", 4, "Late"),
        ("Saw", at(2), "08:00-16:00", "SO-2", "continued", "Late"),
        ("Oven", at(1), "14:00-22:00", "SO-1", 6, None),
        ("Oven", at(2), "06:00-14:00", "SO-2", 4, "Late"),
    ]


@pytest.mark.parametrize(
    ("shifts", "expected"),
    [
        (((1320, 1800),), [(at(1), "22:00-06:00")]),
        (((420, 720), (750, 930)), [(at(1), "07:00-15:30")]),
        (((480, 720),), [(at(1), "08:00-12:00"), (at(1), "Other hours"), (at(2), "08:00-12:00")]),
    ],
)
def test_shifts_are_named_as_the_floor_names_them(shifts, expected):
    problem = Problem(
        (Product("Peg", 0, 0, 0, chain(Alternative("Saw", 400))),),
        (Resource("Saw"),),
        calendar=Calendar(at(1), shifts=shifts),
        orders=(Order("A", "Peg", 1),),
        extra_hours=(Period("Saw", at(1, 12), at(1, 13)),) * (len(expected) > 1),
    )
    case = listed_plan(problem, {"A": 1})
    assert columns(case, "Dispatch", "Dispatch", "Day", "Shift") == expected


def test_a_crew_has_its_own_list_and_a_part_goes_to_its_assembly():
    rows = columns(bicycles(), "Dispatch", "Dispatch", "Machine", "With", "End (min)", "Goes to")
    assert rows[0] == ("Welder", "Fitter", 40, "Bench")
    assert [row[1:3] for row in rows if row[0] == "Fitter"] == [
        ("Welder", 40),
        ("Bench (set-up)", 45),
        ("Welder", 250),
    ]


def test_lead_time_and_work_in_progress():
    # Frames are in the shop for 502 minutes and shelves for 92, within 592.
    assert flow(*workshop()) == pytest.approx((297, 594 / 592, (50 * 502 + 30 * 92) / 592))
    assert "Mean lead time is 297 min." in prose(sheets(workshop())["Plan"])


def test_plan_and_terminal_say_what_calm_has_cost_and_that_input_is_left_out():
    problem, plan = order_book()
    plan = replace(plan, calm_cost=(40, 0))
    sheet = sheets((problem, plan), left_out=[Finding("A column was not used.")])["Plan"]
    lines = plan_summary(problem, plan, left_out=1)
    assert texts(sheet)[1:3] == lines[:2]
    assert lines[0].startswith("This plan leaves something out")
    assert lines[2] == "Lateness 200 (bound 0, gap 100.00%)"
    for words in (prose(sheet), " ".join(lines)):
        assert "has cost 40 minutes of lateness." in words
        assert "Optimal" not in words


def test_no_sheet_goes_on_showing_orders_that_are_gone():
    found = sheets(workshop(), present={"deliveries", "materials"})
    assert table(found["Deliveries"], "IPMPS_Deliveries") == []
    assert table(found["Material use"], "IPMPS_MaterialUse") == []


def test_the_progress_line_and_check_speak_of_orders():
    problem, plan = order_book()
    progress = Progress(2.0, 0.0, 0.0, 0.0, headline=replace(plan, lateness_bound=150).headline)
    assert progress_text(progress) == "2.0 s, best lateness 200.00, gap 25.00%"
    assert verdict(Reading(problem)).startswith("No errors: 2 orders, 1 product,")
