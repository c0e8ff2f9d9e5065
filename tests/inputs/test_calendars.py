"""Hours as people type them: for the plant, for one resource, and as departures from them."""

from datetime import date, datetime, time, timedelta

import pytest

from tests.support.grids import PLANT, PRODUCTS, RESOURCES, error, read, said, settings, with_column
from xl_ipmps.plant.calendar import Period

MONDAY = datetime(2027, 3, 1)
NEW = ["Format", 2]
DATED = settings(NEW, ["Start date", MONDAY])
LASTING = "Resource", "Start", "Duration (h)"
TWINS = with_column(RESOURCES, "Count", 2)
PATTERNS = [["Pattern", "Hours"], ["Early", "6-14"], ["Late", "14-22"], ["Weekend", "Sat-Sun 8-12"]]


def calendar(*rows, **sheets):
    return read(Settings=[*DATED, *rows], **sheets).problem.calendar


def hours_by_day(keeper):
    """Each working day's shifts, in hours."""
    shifts = {day: dict(keeper.day_shifts).get(day, keeper.shifts) for day in keeper.working_days}
    return {day: [(a / 60, b / 60) for a, b in spans] for day, spans in shifts.items()}


def on(days, *shifts):
    return {key: list(shifts) for key in days}


def saw(*cells, headers=("Shifts", "Working days"), **sheets):
    rows = RESOURCES
    for header, cell in zip(headers, cells, strict=False):
        rows = with_column(rows, header, cell)
    return {"Resources": rows, "Settings": DATED} | sheets


def at(day, hour=0):
    return MONDAY + timedelta(days=day - 1, hours=hour)


def periods(*rows, header=("Resource", "From", "To"), table="Downtime", **sheets):
    return {table: [list(header), *rows], "Settings": DATED} | sheets


WEEKDAYS = range(5)
TYPED = {
    "8:00-12:00, 1:00-5:00": on(WEEKDAYS, (8, 12), (13, 17)),
    "08:00-12:00, 01:00-05:00": on(WEEKDAYS, (8, 12), (13, 17)),
    "7:30-12, 12:30-4": on(WEEKDAYS, (7.5, 12), (12.5, 16)),
    "8-12 and 1-5pm": on(WEEKDAYS, (8, 12), (13, 17)),
    "8-12, 1am-5am": on(WEEKDAYS, (1, 5), (8, 12)),
    "06:00-14:30, 14:00-22:30": on(WEEKDAYS, (6, 14), (14, 22.5)),
    "06:00-14:30, 14:00-22:30, 22:00-06:30": on(WEEKDAYS, (6, 14), (14, 22), (22, 30)),
    "06:00-22:00, 08:00-16:00": on(WEEKDAYS, (6, 22)),
    "Early 06:00-14:00; Late shift: 14:00-22:00": on(WEEKDAYS, (6, 14), (14, 22)),
    "Mon-Thu 08:00-17:30, Fri 08:00-14:00": on(range(4), (8, 17.5)) | on([4], (8, 14)),
    "Mo-Do 8-17 Uhr\nFr 8-14 Uhr": on(range(4), (8, 17)) | on([4], (8, 14)),
    "Mon, Wed: 8-12, 1-5; Sat: 8am to 12pm": on([0, 2], (8, 12), (13, 17)) | on([5], (8, 12)),
    "8-16 (Mon-Fri), 8-12 (Sat)": on(WEEKDAYS, (8, 16)) | on([5], (8, 12)),
    "8-16, Wed closed, Fri 8-12": on([0, 1, 3], (8, 16)) | on([4], (8, 12)),
    "Monday to Sunday 24h": on(range(7), (0, 24)),
    "24/7": on(range(7), (0, 24)),
}


@pytest.mark.parametrize("text", TYPED)
def test_hours_mean_the_same_for_the_plant_and_for_a_resource(text):
    assert hours_by_day(calendar(["Shifts", text])) == TYPED[text]
    problem = read(**saw(text)).problem
    assert hours_by_day(problem.hours.calendar_of(problem.resource["Saw"])) == TYPED[text]
    assert problem.resource["Drill"] == PLANT.resource["Drill"]


def test_the_afternoon_may_be_on_a_row_of_its_own():
    assert calendar(["Shifts", "8-12"], [None, "1-5"]).shifts == ((480, 720), (780, 1020))


def test_shifts_on_a_day_that_is_no_working_day_are_warned_of():
    rows = [*DATED, ["Shifts", "Mon-Sat 8-16"], ["Working days", "Mon-Fri"]]
    assert "disagree on Sat" in said(read(Settings=rows).warnings)


@pytest.mark.parametrize(
    ("text", "whole", "parts"),
    [
        ("2027-03-02 12:00 to 2027-03-02 16:00", [], [(at(2, 12), at(2, 16))]),
        ("2027-03-02 12:00-16:00, 2027-03-04", [4], [(at(2, 12), at(2, 16))]),
        ("2027-03-02 12:00 to 4:00 pm", [], [(at(2, 12), at(2, 16))]),
        ("2027-03-02 12:00 to 2027-03-03", [], [(at(2, 12), at(4))]),
        (at(2, 12), [], [(at(2, 12), at(3))]),
    ],
)
def test_half_holidays(text, whole, parts):
    found = calendar(["Holidays", text])
    assert ([day.day for day in found.holidays], list(found.closed)) == (whole, parts)


@pytest.mark.parametrize("place", ["DE-BY", "Germany, Bayern", "DE (BY)", "DE-BY, 2027-03-02"])
def test_public_holidays_of_a_region(place):
    easter_monday, corpus_christi = date(2027, 3, 29), date(2027, 5, 27)
    assert {easter_monday, corpus_christi} < set(calendar(["Holidays", place]).holidays)
    assert (date(2027, 3, 2) in calendar(["Holidays", place]).holidays) == ("2027" in place)
    assert corpus_christi not in calendar(["Holidays", "Germany"]).holidays


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Holidays", "DE-XX"], "DE-BY"),
        (["Holidays", "Atlantis"], "enter a country"),
        (["Holidays", "2027-03-02 16:00 to 2027-03-02 12:00"], "must run forwards"),
        (["Shifts", "closed"], "never open"),
        (["Shifts", "Someday 8-16"], "Enter clock times"),
    ],
)
def test_a_bad_setting_names_its_cell(row, message):
    found = error(Settings=[*DATED, row])
    assert found.startswith("Settings!B4") and message in found


def test_patterns_are_shared_and_add_up():
    resources = with_column(RESOURCES, "Shifts", "Early + Late", "late", "Early, Weekend")
    problem = read(Resources=resources, Settings=DATED, **{"Shift patterns": PATTERNS}).problem
    assert [hours_by_day(problem.hours.calendar_of(r)) for r in problem.resources] == [
        on(WEEKDAYS, (6, 14), (14, 22)),
        on(WEEKDAYS, (14, 22)),
        on(WEEKDAYS, (6, 14)) | on([5, 6], (8, 12)),
    ]
    assert calendar(["Shifts", "Late"], Shifts=PATTERNS).shifts == ((840, 1320),)


def test_a_pattern_may_have_columns_for_its_days_and_times():
    patterns = [
        ["Shift", "Days", "Start", "End"],
        ["Nights", "Mon-Thu", time(22), time(6)],
        [None, "Fri", "18:00", "23:00"],
    ]
    found = read(**saw("Nights", Shifts=patterns)).problem.resource["Saw"]
    assert hours_by_day(found) == on(range(4), (22, 30)) | on([4], (18, 23))


def test_working_days_of_its_own_keep_the_plants_shifts():
    found = read(**saw(None, "Mon-Sat")).problem.resource["Saw"]
    assert (found.shifts, found.working_days) == (None, (0, 1, 2, 3, 4, 5))


def test_a_due_date_counts_the_minutes_in_which_any_resource_is_open():
    products = with_column(PRODUCTS, "Due", at(2), at(2, 15))
    frame, shelf = read(**saw("14:00-22:00", Products=products)).problem.products
    assert (frame.due, shelf.due) == (2 * 14 * 60, (14 + 7) * 60)


@pytest.mark.parametrize("cell", ["85%", 0.85, 85])
def test_efficiency(cell):
    assert read(**saw(cell, headers=["Efficiency"])).problem.resource["Saw"].efficiency == 0.85


def test_efficiency_is_not_applied_to_an_older_workbook():
    reading = read(**saw("85%", headers=["Efficiency"], Settings=None))
    assert reading.problem == PLANT
    assert "Resources!C1" in said(reading.left_out)


def test_a_capacity_may_be_unlimited():
    resources = with_column(RESOURCES, "Capacity", "unlimited", 5, 5, at=1)
    assert read(Resources=resources).problem.resource["Saw"].capacity == float("inf")


@pytest.mark.parametrize(
    ("sheets", "place", "message"),
    [
        (saw("8-16", Settings=settings(NEW)), "Resources!C2", "Add the setting Start date"),
        ({"Settings": settings(NEW, ["Shifts", "8-16"])}, "Settings!B3", "Start date is not"),
        (periods(["Saw", at(2), None], header=LASTING), "Downtime!C2", "Duration is empty"),
        (periods(["Saw", at(2), 0], header=LASTING), "Downtime!C2", "Make it end after From"),
        (saw("Sat 8-12", "Mon-Fri"), "Resources!C2", "never open"),
        (saw(None, "none"), "Resources!D2", "never open"),
        (saw("Erly", Shifts=PATTERNS), "Resources!C2", '"early"'),
        (saw(0, headers=["Efficiency"]), "Resources!C2", "above 0"),
        (saw("Early", Shifts=[*PATTERNS, ["Odd", "2"]]), "Shifts!B5", "Enter clock times"),
        (periods(["Saw", at(3, 8), at(2, 8)]), "Downtime!C2", "ends before it starts"),
        (periods(["Saw", 90, 30], Settings=settings(NEW)), "Downtime!C2", "ends before it starts"),
        (periods(["Saw", at(2, 8), None]), "Downtime!C2", "To is empty"),
        (periods(["Saw", "soon", at(2)]), "Downtime!B2", '"soon"'),
        (periods(["Sow", at(2), at(2)]), "Downtime!A2", 'Did you mean "Saw"'),
        (periods(["Saw 2", at(2), at(2)]), "Downtime!A2", 'the Count of "Saw" is 1'),
        (periods(["Saw 0", at(2), at(2)]), "Downtime!A2", 'the Count of "Saw" is 1'),
        (periods(["Saw", "8:00", "9:00"]), "Downtime!B2", "a clock time with no date"),
        (periods(["Saw", at(2, 8), 900], Settings=settings(NEW)), "Downtime!B2", "Start date"),
        (periods(["Saw", at(1), datetime(2099, 12, 31)]), "Downtime!A2", "never open"),
        (periods(["Saw", at(3), at(1)], table="Extra hours"), "Extra hours!C2", "before it starts"),
    ],
)
def test_bad_hours_name_their_cell(sheets, place, message):
    found = error(**sheets)
    assert found.startswith(f"{place}:") and message in found


@pytest.mark.parametrize(
    ("begin", "end", "span"),
    [
        (at(2, 8), at(2, 12), (at(2, 8), at(2, 12))),
        ("2027-03-02", "2027-03-02", (at(2), at(3))),
        (date(2027, 3, 2), date(2027, 3, 3), (at(2), at(4))),
        ("2027-03-02 00:00", "2027-03-03 00:00", (at(2), at(3))),
        (at(2, 18), at(3), (at(2, 18), at(3))),
        (at(2, 8), time(12), (at(2, 8), at(2, 12))),
        (60, "2 h", (60, 120)),
    ],
)
def test_downtime(begin, end, span):
    assert read(**periods(["saw", begin, end])).problem.downtime == (Period("Saw", *span),)


def test_a_date_may_have_a_column_of_its_own():
    rows = ["Saw", at(2), "22:00", "06:00"], ["Drill", at(3), None, None]
    found = read(**periods(*rows, header=("Machine", "Date", "Start", "End"))).problem.downtime
    assert found == (Period("Saw", at(2, 22), at(3, 6)), Period("Drill", at(3), at(4)))


def test_a_duration_may_take_the_place_of_the_end():
    rows = ["Saw", at(2, 8), 2.5], ["Drill", at(2), "2 days"], ["Paint", 60, 1]
    found = [(p.begin, p.end) for p in read(**periods(*rows, header=LASTING)).problem.downtime]
    assert found == [(at(2, 8), at(2, 10.5)), (at(2), at(4)), (60, 120)]


def test_downtime_of_one_machine_or_of_all():
    rows = ["Saw", 0, 5, 2], ["Saw #1", 5, 9, None], ["All", 9, 12, None]
    sheets = periods(*rows, header=("Resource", "From", "To", "Which"), Resources=TWINS)
    found = [(period.resource, period.unit) for period in read(**sheets).problem.downtime]
    assert found == [("Saw", 2), ("Saw", 1), ("Saw", None), ("Drill", None), ("Paint", None)]


def test_an_extra_day_is_worked_in_the_usual_shifts():
    rows = ["Saw", at(6), at(6)], ["Drill", at(2, 16), at(2, 19)]
    found = read(**periods(*rows, table="Overtime")).problem.extra_hours
    assert found == (Period("Saw", at(6, 8), at(6, 16)), Period("Drill", at(2, 16), at(2, 19)))


@pytest.mark.parametrize(
    "sheets",
    [
        saw(2, Settings=None),
        periods(["Saw", 90, 30], Settings=None),
        {"Shifts": [*PATTERNS, ["Odd", 2]]},
    ],
)
def test_an_older_workbook_goes_without_hours_that_cannot_be_read(sheets):
    reading = read(**sheets)
    assert reading.problem == PLANT
    assert reading.left_out
