"""The Schedule, Dispatch and Problems sheets."""

from datetime import datetime

from tests.report.cases import queued_plan, table, texts, workshop
from tests.support.plants import plant, product, step
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.errors import Finding
from xl_ipmps.report.dispatch import dispatch_sheet
from xl_ipmps.report.problems import problems_sheet
from xl_ipmps.report.schedule import schedule_sheet

FRIDAY = Calendar(datetime(2027, 1, 8))


def test_the_schedule_of_a_plain_plant_has_no_optional_columns():
    sheet = schedule_sheet(*workshop())
    rows = table(sheet, "IPMPS_Operations")
    assert " | ".join(rows[0]) == (
        "Product | Step | Resource | Quantity | Transfer batch | Start (min) | End (min) | "
        "Duration (min) | Wait (min) | Queued (min) | Pin | No. | As planned"
    )
    assert [(*list(row.values())[:-3], row["No."]) for row in rows] == [
        ("Frame", 10, "Saw", 50, 1, 0, 500, 500, 0, 0, 1),
        ("Frame", 20, "Drill", 50, 1, 402, 502, 100, 392, 0, 2),
        ("Shelf", 10, "Saw", 30, 1, 500, 560, 60, 0, 500, 3),
        ("Shelf", 20, "Drill", 30, 1, 502, 592, 90, 0, 0, 4),
    ]
    assert sheet.filter == sheet.names["IPMPS_Operations"]


def test_the_schedule_gains_a_column_for_each_feature_in_use():
    problem = plant(500, product("A", 5, 10, ("Lathe", 4, 15), batches=2), counts={"Lathe": 2})
    rows = table(schedule_sheet(problem, queued_plan(problem, {"A": (3, 4)})), "IPMPS_Operations")
    assert sorted((r["Batch"], r["Quantity"], r["Set-up (min)"]) for r in rows) == [
        (1, 3, 15),
        (2, 4, 15),
    ]
    assert {row["Unit"] for row in rows} <= {1, 2}


def test_work_ends_before_a_weekend_and_starts_after_it():
    items = [product(name, 5, 10, ("Saw", 48)) for name in "AB"]
    problem = plant(2400, *items, calendar=FRIDAY)
    rows = table(
        schedule_sheet(problem, queued_plan(problem, {"A": 10, "B": 1})), "IPMPS_Operations"
    )
    assert [(row["Starts at"], row["Ends at"]) for row in rows] == [
        (datetime(2027, 1, 8, 8), datetime(2027, 1, 8, 16)),
        (datetime(2027, 1, 11, 8), datetime(2027, 1, 11, 8, 48)),
    ]


def test_dates_past_the_year_9999_leave_the_minutes():
    problem = plant(1e13, product("A", 5, 1, ("Saw", 1e12)), calendar=FRIDAY)
    (row,) = table(schedule_sheet(problem, queued_plan(problem, {"A": 1})), "IPMPS_Operations")
    assert row["End (min)"] == 1e12
    assert "Ends at" not in row


def test_dispatch_lists_each_machines_work_in_order():
    rows = table(dispatch_sheet(*workshop()), "IPMPS_Dispatch")
    keys = ("Machine", "Sequence", "Product", "Quantity", "Start (min)", "Goes to")
    assert [tuple(row[key] for key in keys) for row in rows] == [
        ("Saw", 1, "Frame", 50, 0, "Drill"),
        ("Saw", 2, "Shelf", 30, 500, "Drill"),
        ("Drill", 1, "Frame", 50, 402, "Finished"),
        ("Drill", 2, "Shelf", 30, 502, "Finished"),
    ]


def test_dispatch_gives_clock_times_for_set_ups_and_every_branch_of_a_route():
    route = [
        step(1, ("Saw", 6, 30)),
        step(2, ("Mill", 1), after=[1]),
        step(3, ("Oven", 1), after=[1]),
    ]
    problem = plant(2400, product("A", 5, 10, *route), calendar=FRIDAY)
    saw, mill, _ = table(dispatch_sheet(problem, queued_plan(problem, {"A": 10})), "IPMPS_Dispatch")
    assert [f"{saw[key]:%H:%M}" for key in ("Set up at", "Starts at", "Ends at")] == [
        "08:00",
        "08:30",
        "09:30",
    ]
    assert saw["Goes to"] == "Mill, Oven"
    assert mill["Set up at"] is None


def test_problems_link_to_their_cells():
    findings = [Finding("Not a number.", "Enter one.", 'Bob\'s "list"', "C14", "=5 mins")]
    sheet = problems_sheet(findings, warnings=[Finding("No sheet.")])
    assert texts(sheet)[0] == "1 problem to put right"
    assert [tuple(row.values()) for row in table(sheet, "IPMPS_Problems")] == [
        ("Error", 'Bob\'s "list"!C14', "=5 mins", "Not a number.", "Enter one."),
        ("Warning", None, None, "No sheet.", None),
    ]
    assert sheet.cells()[4, 1].text.startswith('HYPERLINK("#\'Bob\'\'s ""list""\'!C14",')


def test_problems_in_another_file_have_no_links():
    sheet = problems_sheet([Finding("Bad.", sheet="routing.csv", cell="B2")], linked=False)
    assert sheet.cells()[4, 1] == "routing.csv!B2"


def test_no_problems_is_said_plainly():
    assert texts(problems_sheet([])) == ["No problems found", "The input can be solved."]


def test_a_long_message_gets_a_taller_row():
    sheet = problems_sheet([Finding("Short."), Finding("A long message. " * 12)])
    short, long = (span.size for span in sheet.heights[-2:])
    assert long > 3 * short
