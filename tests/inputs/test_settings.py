"""Settings, the calendar, and dates for Release and Due."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from tests.support.grids import (
    PLANT,
    PRODUCTS,
    RESOURCES,
    beside,
    error,
    read,
    said,
    settings,
    with_column,
)
from xl_ipmps.cells.grid import Percentage
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.problem import Settings

MONDAY = datetime(2027, 3, 1)
STARTS = ["Start date", MONDAY]


def calendar(*rows):
    return read(Settings=settings(STARTS, *rows)).problem.calendar


def due(value, *rows, header="Due", other=None):
    products = with_column(PRODUCTS, header, value, other)
    return read(Products=products, Settings=settings(STARTS, *rows)).problem.products[0].due


@pytest.mark.parametrize(
    "sheets",
    [
        {"Settings": settings(["Operating expense", 6000], ["Seed", None], ["Format", 1])},
        {
            "Settings": [
                ["Parameter", "Value", "Note"],
                ["Weekly operating expenses ($)", "$6,000", "x"],
            ]
        },
        {"Settings": [["My settings"], [], ["OPEX:", 6000]]},
        {"Settings": [["Operating expense: 6000"]]},
        {"Settings": [["Operating expense", "Format"], [6000, 1]]},
        {"Settings": settings(["Fixed costs (k€)", 6])},
        {"Parameters": [["Name", "Value"], ["operating_expense", 6000]]},
        {"Sheet4": settings(["Operating expense", 6000])},
        {"Products": [*PRODUCTS, [], *settings(["Operating expense", 6000])]},
        {"Products": [*settings(["Operating expense", 6000]), [], *PRODUCTS]},
        {"Products": [*PRODUCTS, [], ["Operating expense", 6000]]},
        {"Products": [["Operating expense", 6000], [], *PRODUCTS]},
        {"Resources": beside(RESOURCES, [["Operating expense", 6000]])},
    ],
)
def test_operating_expense_wherever_it_is_written(sheets):
    reading = read(**sheets)
    assert (reading.problem, reading.warnings) == (replace(PLANT, operating_expense=6000), ())


def test_how_to_solve():
    rows = settings(
        ["Time limit", 30],
        ["Seed", "7"],
        ["Confidence", Percentage(0.9)],
        ["Time spread", "5 %"],
        ["Demand spread (%)", 20],
    )
    assert read(Settings=rows).problem.settings == Settings(30, 7, 0.9, 0.05, 0.2)


@pytest.mark.parametrize(
    "row",
    [
        ["Time limit (s)", 120],
        ["Time limit (min)", 2],
        ["Time limit", "2 min"],
        ["Time limit", timedelta(minutes=2)],
        ["Time limit", 2, "minutes"],
    ],
)
def test_the_time_limit_is_in_seconds_unless_it_says_otherwise(row):
    assert read(Settings=[["Setting", "Value", "Unit"], row]).problem.settings.time_limit == 120


@pytest.mark.parametrize(
    "rows", [settings(["Operating expence", 6000]), [["Operating expence", 6000]]]
)
def test_a_misspelt_setting_is_warned_of(rows):
    assert 'Did you mean "Operating expense"?' in said(read(Settings=rows).warnings)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Operating expense", "#REF!"], "an error value"),
        (["Operating expense", -5], "negative"),
        (["Time limit", 0], "above 0"),
        (["Time limit", "long"], "a number of seconds"),
        (["Seed", 1.5], "not a whole number"),
        (["Confidence", "100%"], "below 100%"),
        (["Decimal mark", "x"], "point or comma"),
        (["Start date", "soon"], "such as 2027-03-15"),
        (["Start date", "2027-02-30"], "no such date"),
        (["Start date", "03/04/2027"], "could be 3 April or 4 March"),
        (["Start date", "2027-03-01T08:00+01:00"], "time zone"),
    ],
)
def test_a_setting_that_cannot_be_read(row, message):
    found = error(Settings=settings(row))
    assert found.startswith(f"Settings!B2: {row[0]} is")
    assert message in found


def test_a_setting_given_twice_must_agree():
    assert "also set in Settings!B2" in error(Settings=settings(["Seed", 1], ["Random seed", 2]))


def test_a_later_format_is_refused_before_anything_else():
    assert "Upgrade xl-ipmps" in error(Settings=settings(["Format", 3]), Products=None)


@pytest.mark.parametrize(
    "start",
    [
        *("2027-03-15", "2027/3/15", "15.03.2027", "15/3/27", "3/15/2027", "15 Mar 2027"),
        *("Mon 15-Mar-27", "March 15th, 2027", "2027-03-15 00:00:00", "2027年3月15日"),
        *("3/15/2027 12:00 AM", 46461, "20270315", date(2027, 3, 15)),
    ],
)
def test_dates_as_people_type_them(start):
    problem = read(Settings=settings(["Start date", start])).problem
    assert problem.calendar == Calendar(datetime(2027, 3, 15))


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon-Fri", (0, 1, 2, 3, 4)),
        ("Monday to Saturday", (0, 1, 2, 3, 4, 5)),
        ("Sun – Thu", (0, 1, 2, 3, 6)),
        ("mo, Tues; Thurs and Sat.", (0, 1, 3, 5)),
        (6, (0, 1, 2, 3, 4, 5)),
    ],
)
def test_working_days(text, days):
    assert calendar(["Working days", text]).working_days == days


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("06:00-14:00, 14:00-22:00", [(6, 14), (14, 22)]),
        ("13–17; 8–12", [(8, 12), (13, 17)]),
        ("8am to 4:30 pm", [(8, 16.5)]),
        ("0600-1400 1400-2200", [(6, 14), (14, 22)]),
        ("22:00-06:00, 6:00-14:00, 14:00-22:00", [(6, 14), (14, 22), (22, 30)]),
        ("22:00-02:00, 02:30-06:00", [(22, 26), (26.5, 30)]),
        ("0-8, 8-16, 16-24", [(0, 8), (8, 16), (16, 24)]),
        ("24h", [(0, 24)]),
    ],
)
def test_shifts(text, hours):
    assert calendar(["Shifts", text]).shifts == tuple((a * 60, b * 60) for a, b in hours)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Shifts", "9-5"], "morning and afternoon are unclear"),
        (["Shifts", "1-5pm"], "morning and afternoon are unclear"),
        (["Shifts", 2], "Enter clock times"),
        (["Working days", "T"], "Enter days such as Mon-Fri"),
        (["Holidays", "2027-03-02, Easter"], "Enter dates"),
    ],
)
def test_a_calendar_that_cannot_be_read(row, message):
    dated = with_column(PRODUCTS, "Due", MONDAY)
    assert message in error(Settings=settings(STARTS, row), Products=dated)


@pytest.mark.parametrize(
    "rows",
    [
        [["Holidays", "2027-03-02, 2027-03-03; 2027-03-04"]],
        [["Holidays", "2027-03-02 to 2027-03-04"]],
        [["Holidays", "Mar 2, 2027, Mar 3, 2027 and Mar 4, 2027"]],
        [["Holidays", date(2027, 3, day)] for day in (4, 2, 3)],
        [["Holidays", date(2027, 3, 2)], [None, date(2027, 3, 3)], [None, "4.3.2027"]],
        [["Holidays", *(date(2027, 3, day) for day in (2, 3, 4))]],
    ],
)
def test_holidays_in_one_cell_or_many(rows):
    assert calendar(*rows).holidays == tuple(date(2027, 3, day) for day in (2, 3, 4))


def test_a_calendar_without_a_start_date_is_warned_of_and_not_used():
    reading = read(Settings=settings(["Shifts", 2], ["Working days", 5]))
    assert reading.problem == PLANT
    assert said(reading.warnings).count("Start date is not") == 2


def test_a_due_day_lasts_to_its_end_and_a_release_day_begins_at_its_start():
    tuesday = date(2027, 3, 2)
    products = with_column(with_column(PRODUCTS, "Release", tuesday), "Due date", tuesday, 700)
    frame, shelf = read(Products=products, Settings=settings(STARTS)).problem.products
    assert (frame.release, frame.due, shelf.due) == (480, 960, 700)


def test_due_dates_count_working_minutes():
    assert due("2027-03-08 10:00") == 5 * 480 + 120
    assert due("2027-03-03", ["Holidays", "2027-03-02"]) == 2 * 480
    assert due("2027-03-01", ["Shifts", "22:00-06:00"]) == 480
    assert due(2, header="Due (days)") == 960
    assert due(46448) == due(46448, header="Due (min or date)") == 960


def test_day_and_month_are_settled_by_other_dates_or_a_setting_but_never_guessed():
    assert due("02/03/2027", other="15/03/2027") == 960
    assert due("03/02/2027", ["Holidays", "12/25/2027"]) == 960
    assert due("02/03/2027", ["Date order", "day first"]) == 960
    products = with_column(PRODUCTS, "Due", "02/03/2027")
    assert "2 March or 3 February" in error(Products=products, Settings=settings(STARTS))


def test_a_date_needs_a_calendar():
    assert "Add the setting Start date" in error(Products=with_column(PRODUCTS, "Due", MONDAY))


def test_a_due_date_before_the_start_is_warned_of():
    products = with_column(PRODUCTS, "Due", date(2027, 2, 1))
    assert "none of this can be made" in said(
        read(Products=products, Settings=settings(STARTS)).warnings
    )


@pytest.mark.parametrize(
    "sheets",
    [
        {"Summary": [["Operating expense", 5]]},
        {"Products": with_column(PRODUCTS, "Operating expense", 5)},
    ],
)
def test_an_operating_expense_that_is_not_read_is_warned_of(sheets):
    assert "so operating expense is 0" in said(read(**sheets).warnings)
