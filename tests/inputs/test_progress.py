"""Progress, Pins, an ERP list's status, and the settings of replanning."""

from datetime import datetime

import pytest

from tests.support.grids import error, read, said, settings
from xl_ipmps.plant.problem import Settings

ORDERS = [["Order", "Product", "Quantity"], ["SO-1", "Frame", 10], ["SO-2", "Shelf", 8]]
START = ["Start date", "2027-03-01"]
FLAT = ["Work order", "Part", "Order qty", "Op", "Work center", "Time per unit"]


def sheets(*rows, **more):
    return {"Orders": ORDERS, "Settings": settings(["Format", 2], *rows), **more}


def progress(**more):
    reading = read(**sheets(**more))
    assert not reading.warnings
    return [(r.order, r.product, r.step, r.done, r.resource) for r in reading.problem.progress]


def flat(headers, *rows):
    steps = [
        ["WO-1", "Pin", 10, n, name, 2] for n, name in ((10, "Saw"), (20, "Mill"), (30, "Pack"))
    ]
    table = [[*FLAT, *headers], *([*step, *row] for step, row in zip(steps, rows, strict=True))]
    reading = read(Products=None, Resources=None, Routing=None, Operations=table)
    return [(r.step, r.done, r.resource) for r in reading.problem.progress], said(reading.warnings)


def test_a_step_is_named_by_order_or_product_in_any_spelling():
    rows = [
        ["Order", "Product", "Step", "Done", "Resource"],
        ["so-1 ", None, "0010", "all", "Saw"],
        ["SO-1", "Frame", 20, "50%", "drill"],
        ["SO-2", None, None, "3", "Saw"],
        [None, "Shelf", 10, 4, None],
    ]
    assert progress(Progress=rows) == [
        ("SO-1", "Frame", 10, 10, None),
        ("SO-1", "Frame", 20, 5, "Drill"),
        ("SO-2", "Shelf", 10, 3, "Saw"),
        (None, "Shelf", 10, 4, None),
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["SO-9", 10, 1, None], 'Progress!A2: Order is "SO-9", which is not in Orders.'),
        (["SO-1", 40, 1, None], 'Progress!B2: Step is 40, which "Frame" does not have.'),
        (["SO-1", None, 1, None], "Progress!B2: Step is empty. Enter the Step: 10, 20 or 30."),
        (["SO-1", 10, -1, None], "Progress!C2: Done is -1, which is too small."),
        (["SO-1", 10, 1, "Paint"], 'Progress!D2: Resource is "Paint", which cannot do step 10'),
        (["SO-2", 10, 2, None], "Progress!B3: Step is 10, and this step is in row 2 too."),
    ],
)
def test_a_bad_row_is_named(row, message):
    rows = [["Order", "Step", "Done", "Resource"], row, ["SO-2", 10, 1, None]]
    assert error(**sheets(Progress=rows)).startswith(message)


def test_a_pin_has_a_resource_a_start_or_both():
    rows = [
        ["Order", "Step", "Resource", "Start"],
        ["SO-1", 10, "Saw", None],
        ["SO-1", 20, None, "2027-03-02 09:00"],
        ["SO-2", 10, "Saw", 90],
    ]
    pins = read(**sheets(START, Pins=rows)).problem.pins
    assert [(pin.resource, pin.start, pin.cell[1]) for pin in pins] == [
        ("Saw", None, "C2"),
        (None, datetime(2027, 3, 2, 9), "D3"),
        ("Saw", 90, "D4"),
    ]


def test_an_erp_lists_status_and_completed_quantity_are_progress():
    found = flat(["Status", "Qty completed"], ["Complete", 9], ["In progress", 4], ["Open", None])
    assert found == ([(10, 10, None), (20, 4, "Mill"), (30, 0, None)], "")
    assert flat(["Completed qty"], [10], [4], [None]) == ([(10, 10, None), (20, 4, None)], "")
    assert flat(["System status"], ["CNF REL"], ["PCNF REL"], [None])[0][0] == (10, 10, None)


def test_a_status_on_all_of_an_orders_steps_is_the_orders():
    assert flat(["Status"], *[["In progress"]] * 3) == ([], "")


def test_an_unknown_status_is_not_passed_over():
    assert 'Status is "Z7", which we do not know' in flat(["Status"], ["Done"], ["Z7"], [None])[1]


def test_an_orders_completed_units_have_left_all_its_steps():
    orders = [[*ORDERS[0], "Status", "Produced"], [*ORDERS[1], "Open", 0], [*ORDERS[2], "WIP", 3]]
    assert progress(Orders=orders) == [("SO-2", "Shelf", step, 3, None) for step in (10, 20)]
    orders[0][2] = "Remaining quantity"
    assert progress(Orders=orders) == []


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([["Stability", "off"], ["Frozen", 8]], Settings(stability=0, frozen=480)),
        ([["Stability", "High"], ["Frozen", "1 day"]], Settings(stability=4, frozen=1440)),
        ([["Stability", 2.5], ["Frozen (min)", 90]], Settings(stability=2.5, frozen=90)),
        ([["Stability", True], ["Start late", "yes"]], Settings(stability=1, start_late=0)),
        ([["Start late", "on"], ["Safety buffer", "1 day"]], Settings(start_late=480)),
        ([["Start late", "no"], ["Safety buffer", 60]], Settings()),
        ([["Start late", "Until due"]], Settings(start_late=0, until_due=True)),
        ([["Start late", "2 h"]], Settings(start_late=120)),
    ],
)
def test_settings(rows, expected):
    assert read(**sheets(START, ["Now", 0], *rows)).problem.settings == expected


@pytest.mark.parametrize("value", ["2027-03-02 12:00", datetime(2027, 3, 2, 12), 46448.5])
def test_now_is_a_date_in_any_form(value):
    assert read(**sheets(START, ["Now", value])).problem.now == datetime(2027, 3, 2, 12)


@pytest.mark.parametrize(
    ("rows", "why"),
    [([["Now", "2027-03-02"]], "the plan has no calendar"), ([START, ["Now", "9:30"]], "no day")],
)
def test_a_now_that_could_be_any_time_is_refused(rows, why):
    assert why in error(**sheets(*rows))
