"""Input that can be read in two ways gets the right one, or a finding that names the cause."""

from datetime import datetime

import pytest

from tests.support.grids import (
    MATRIX,
    PLANT,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    error,
    errors,
    headed,
    read,
    said,
    settings,
    times,
    turned,
    with_cell,
    with_column,
)

NEW = settings(["Format", 2])
DATED = [*NEW, ["Start date", "2027-03-15"]]
ORDERS = [["Order", "Product", "Quantity"], ["A", "Frame", 10], ["B", "Shelf", 5]]
TWO_ROUTES = [*ROUTING, ["Shelf", 10, "Drill", 1], ["Shelf", 20, "Saw", 9]]
SORTED = [TWO_ROUTES[0], *sorted(TWO_ROUTES[1:], key=lambda row: row[:2])]


def warning(**sheets):
    (finding,) = read(**sheets).warnings
    return str(finding)


@pytest.mark.parametrize("header", ["Variant", "Alt", "Process plan", "Revision", "Routing type"])
def test_a_column_that_changes_where_the_steps_start_again_names_routes(header):
    reading = read(Routing=with_column(TWO_ROUTES, header, *"AAAAABB"))
    routes = reading.problem.product["Shelf"].routes
    assert [[s.alternatives[0].resource for s in route.steps] for route in routes] == [
        ["Saw", "Paint"],
        ["Drill", "Saw"],
    ]
    assert "was read as the name of a whole route" in said(reading.warnings)


def test_rows_that_may_be_whole_routes_are_warned_of():
    assert 'Routing!B7: The steps of "Shelf" start again' in warning(Routing=TWO_ROUTES)
    reading = read(Routing=with_column(SORTED, "Werk", *"AAAABAB"))
    assert '"Werk" was not used. If it names the routes' in said(reading.left_out)
    assert len(reading.warnings) == 1


def test_plain_alternatives_are_not():
    names = (f"The {row[2]}" for row in SORTED[1:])
    assert read(Routing=with_column(SORTED, "Bezeichnung", *names)).warnings == ()


@pytest.mark.parametrize(
    ("typed", "shifts"),
    [
        ("9:00-13:00, 3:00-7:00", ((540, 780), (900, 1140))),
        ("8-12, 1:00-3:00, 3:15-5:00", ((480, 720), (780, 900), (915, 1020))),
        ("22-2, 2-6", ((1320, 1560), (1560, 1800))),
        ("02:00-10:00", ((120, 600),)),
    ],
)
def test_hours_after_a_break(typed, shifts):
    reading = read(Settings=[*DATED, ["Shifts", typed]])
    assert (reading.problem.calendar.shifts, reading.warnings) == (shifts, ())


@pytest.mark.parametrize(
    "sheets",
    [
        {"Settings": [*DATED, ["Shifts", "Mon-Thu 8-16, Fri 2:00-10:00"]]},
        {"Settings": DATED, "Resources": with_column(RESOURCES, "Shifts", "2:00-10:00")},
        {
            "Settings": [*DATED, ["Shifts", "Late"]],
            "Shifts": [["Pattern", "Hours"], ["Late", "2:00-10:00"]],
        },
    ],
)
def test_hours_that_may_be_the_afternoon(sheets):
    assert '"2:00-10:00" was read as 02:00-10:00' in said(read(**sheets).warnings)


def test_a_half_holiday_in_the_night():
    found = warning(Settings=[*DATED, ["Holidays", "2027-03-16 1:00-5:00"]])
    assert "01:00 to 05:00 is before the plant's first shift" in found


def test_shifts_that_nothing_names():
    shifts = [["Shift", "Start", "End"], ["Early", "06:00", "14:00"]]
    assert "These hours were not used" in said(read(Settings=DATED, Shifts=shifts).left_out)
    assert read(Settings=[*DATED, ["Shifts", "Early"]], Shifts=shifts).warnings == ()


@pytest.mark.parametrize(
    ("header", "value"),
    [("Due", 270316), ("Due", "16032027"), ("Due", "16.3."), ("Due", "14:00"), ("Due week", 12)],
)
def test_a_due_that_may_be_a_date(header, value):
    found = warning(Orders=with_column(ORDERS, header, value), Settings=DATED)
    assert found.startswith("Orders!D2") and "not as a date or a clock time" in found


def test_a_date_that_lost_its_format_with_no_calendar():
    assert "not as a date" in warning(Products=with_column(PRODUCTS, "Due", 46462))
    assert read(Products=with_column(PRODUCTS, "Due (min)", 46462)).warnings == ()


def test_a_moment_in_two_columns():
    reading = read(
        Orders=with_column(with_column(ORDERS, "Due time", "12:30"), "Due date", *["16.3.27"] * 2),
        Downtime=[
            ["Machine", "Start date", "Start time", "End date", "End time"],
            ["Saw", "2027-03-16", "09:00", datetime(2027, 3, 17), "1:00 pm"],
        ],
        Settings=DATED,
    )
    (down,), dues = reading.problem.downtime, [order.due for order in reading.problem.orders]
    assert dues == [datetime(2027, 3, 16, 12, 30), datetime(2027, 3, 16)]
    assert (down.begin, down.end) == (datetime(2027, 3, 16, 9), datetime(2027, 3, 17, 13))
    assert reading.warnings == ()


def test_downtime_on_a_date():
    def sheets(*edges):
        rows = [["Resource", "Date", "From", "To"], ["Saw", "2027-03-16", *edges]]
        return {"Downtime": rows, "Settings": DATED}

    assert "Downtime!C2: From is 9, which is no clock time" in error(**sheets(9, 12))
    assert "on the next day" in warning(**sheets("10:00", "2:00"))
    assert read(**sheets("22:00", "2:00")).warnings == ()


def test_a_short_downtime_may_be_in_hours():
    rows = [["Resource", "From", "Duration"], ["Saw", "2027-03-16 09:00", 4]]
    assert '"Duration" was read in minutes' in warning(Downtime=rows, Settings=DATED)


@pytest.mark.parametrize("header", ["Time (h.mm)", "Duration (hh:mm)", "Time (mm:ss)"])
def test_a_plain_number_under_a_clock_header(header):
    routing = with_cell(ROUTING, "D1", header)
    assert "a plain number" in error(Routing=routing, Settings=NEW)
    assert "It was read in" in warning(Routing=routing)


def test_sek_is_seconds_and_money():
    products = with_cell(PRODUCTS, "B1", "Price (SEK)")
    problem = read(Products=products, Routing=with_cell(ROUTING, "D1", "Time (Sek.)")).problem
    assert times(problem) == [0.25, 0.1, 0.05, 0.2, 0.5]


@pytest.mark.parametrize(
    ("cell", "header"),
    [("B1", "Price (cents)"), ("B1", "Price (per box)"), ("D1", "Demand (dozens)")],
)
def test_a_unit_that_cannot_be_converted(cell, header):
    assert "was not converted" in warning(Products=with_cell(PRODUCTS, cell, header))


@pytest.mark.parametrize("name", ["Saw (hours)", "Saw hours"])
@pytest.mark.parametrize("form", ["long", "matrix", "turned"])
def test_a_resource_named_with_its_unit_of_time(name, form):
    matrix = with_cell(MATRIX, "B1", name)
    long = [[name if x == "Saw" else x for x in row] for row in ROUTING]
    routing = {
        "long": long,
        "matrix": matrix,
        "turned": turned(with_cell(matrix, "A1", "Resource")),
    }
    resources = [RESOURCES[0], [name, 40], *RESOURCES[2:]]
    reading = read(Resources=resources, Routing=routing[form])
    assert [r.capacity for r in reading.problem.resources] == [2400, 1800, 1200]
    assert times(reading.problem) == [900, 6, 3, 720, 30]
    assert "in the unit of its name" in said(reading.warnings)


def test_a_material_with_its_unit_as_the_last_word():
    def sheets(name):
        return {"Resources": [*RESOURCES, [name, 50]], "Routing": with_column(MATRIX, name, 2, 1)}

    assert [m.name for m in read(**sheets("Glue kg")).problem.materials] == ["Glue kg"]
    assert read(**sheets("Mixer 50 kg")).problem.materials == ()
    assert "or a quantity of material" in error(**sheets("Screws (boxes)"), Settings=NEW)


@pytest.mark.parametrize(
    "column",
    [
        ("Operator", "Kim", "Kim"),
        ("Mould", "M1"),
        ("Status", "Phased out"),
        ("Time type", "per batch", "per unit"),
        ("Zeitart", "fixed", "variable"),
    ],
)
def test_words_that_bear_on_a_routing(column):
    (finding,) = read(Routing=with_column(ROUTING, *column)).left_out
    assert finding.value == column[0]


def test_orders_in_other_units_than_pieces():
    assert "UoM" in warning(Orders=with_column(ORDERS, "UoM", "kg", "t"), Settings=NEW)
    assert read(Orders=with_column(ORDERS, "UoM", "EA", "pcs"), Settings=NEW).warnings == ()


def test_an_order_on_hold():
    found = warning(Orders=with_column(ORDERS, "Status", "On hold", "Open"), Settings=NEW)
    assert "planned like any other" in found


def test_finished_goods_in_a_stock_list_are_on_hand():
    problem = read(Inventory=[["Item", "On hand"], ["Frame", 5]]).problem
    assert ([p.on_hand for p in problem.products], problem.materials) == ([5, 0], ())


def test_a_scenario_may_call_stock_on_hand():
    rows = [["Scenario", "Change", "Of", "Value"], ["More", "On hand", "Frame", 5]]
    assert read(Scenarios=rows).problem.scenarios[0].changes[0].field == "stock"


def test_a_step_holds_one_of_each():
    def sheets(held):
        return {"Routing": with_column(ROUTING, "Also needs", held), "Settings": NEW}

    assert "names a resource twice" in error(**sheets("Drill; Drill"))
    assert "not as a choice" in warning(**sheets("Drill/Paint"))


def test_a_list_of_machines_with_no_resources_table():
    routing = with_cell(ROUTING, "C2", "Saw, Drill")
    found = warning(Products=None, Resources=None, Orders=ORDERS, Routing=routing)
    assert '"Saw, Drill" was read as one machine' in found


def test_a_resource_called_s_is_no_unit():
    routing = [ROUTING[0], ["Frame", 10, "S", 5], ["Shelf", 10, "S", 5]]
    book = {"Products": None, "Orders": ORDERS, "Routing": routing, "Settings": NEW}
    resources = headed([[], ["S", 80], ["T", 120]], "Resource", "Efficiency")
    assert read(**book, Resources=resources).problem.resource["S"].efficiency == 0.8
    hours = [["Resource", "From", "To"], ["S", 0, 60]]
    assert len(read(**book, Resources=None, Downtime=hours).problem.downtime) == 1
    assert read(Resources=turned(with_cell(RESOURCES, "B1", "min"))).problem == PLANT


def test_an_orders_revenue_may_be_its_total():
    found = warning(Orders=with_column(ORDERS, "Revenue", 900, 300), Settings=NEW)
    assert "was read as the price of one unit" in found


def test_a_load_time_may_be_for_loading():
    reading = read(Routing=with_column(ROUTING, "Load time", 2))
    assert reading.problem == PLANT and reading.left_out[0].value == "Load time"


@pytest.mark.parametrize(("stock", "taken"), [("Stock (boxes)", "Qty"), ("Stock", "Qty (%)")])
def test_supplies_in_a_unit_that_cannot_be_converted(stock, taken):
    bill = [["Product", "Component", taken], ["Frame", "Glue", 2]]
    assert "was not converted" in warning(Materials=[["Material", stock], ["Glue", 5]], BOM=bill)


def test_machines_stay_machines_beside_the_unit_of_their_goods():
    assert read(Resources=with_column(RESOURCES, "Unit", "kg", "kg", "pcs")).problem == PLANT


def test_a_step_that_is_read_as_a_material_is_warned_of():
    routing = with_cell(ROUTING, "C3", "Drill (units)")
    reading = read(Resources=with_cell(RESOURCES, "A3", "Drill (units)"), Routing=routing)
    assert 'Read as materials, and not as machines: "Drill (units)"' in said(reading.warnings)


def test_a_limit_in_hours_among_materials():
    limits = [["Resource", "Available", "Unit"], ["Oven", 8, "hours"], ["Cocoa", 50, "kg"]]
    matrix = [["Product", "Oven", "Cocoa"], ["Frame", 0.5, 2], ["Shelf", 1, 1]]
    assert "were read in minutes" in warning(Resources=limits, Routing=matrix)
    reading = read(Resources=limits, Routing=matrix, Settings=settings(["Time unit", "hours"]))
    assert (times(reading.problem), reading.warnings) == ([30, 60], ())


def test_a_serial_number_is_not_taken_for_a_misspelling_of_another():
    resources = [["Resource", "Capacity"], ["40012", 600]]
    routing = [["Product", "Step", "Resource", "Time"], ["Frame", 10, "40013", 5]]
    found = said(errors(Resources=resources, Routing=routing))
    assert '"40013", which is not in Resources. Correct the name' in found
