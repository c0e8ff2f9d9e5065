"""The ways in which planners and their exports write what the manual writes in one way."""

import pytest

import xl_ipmps
from tests.support.grids import (
    MATRIX,
    PLANT,
    RESOURCES,
    ROUTING,
    error,
    errors,
    headed,
    read,
    said,
    settings,
    sheet,
    times,
    turned,
    with_cell,
    with_column,
)

NEW = settings(["Format", 2])
DATED = settings(["Start date", "2027-03-15"])
ORDERS = [["Order", "Product", "Quantity"], ["A", "Frame", 10], ["B", "Shelf", 5]]
TWO_SAWS = with_column(RESOURCES, "Count", 2)
ALONE = {"Products": None, "Resources": None}


@pytest.mark.parametrize("header", ["Type", "Order type", "Status"])
def test_a_type_or_a_status_may_say_quote(header):
    orders = with_column(ORDERS, header, "Firm", "Quote")
    reading = read(Orders=orders, Settings=NEW)
    assert [order.firm for order in reading.problem.orders] == [True, False]
    assert not reading.warnings


def test_p1_is_a_rank():
    problem = read(Orders=with_column(ORDERS, "Priority", "P1", "p 2"), Settings=NEW).problem
    assert [order.importance for order in problem.orders] == [2, 1]


def test_a_due_that_is_no_date_is_told_of_dates():
    assert "Enter a date" in error(Orders=with_column(ORDERS, "Due", "soon"), Settings=NEW)


@pytest.mark.parametrize("name", ["Saw 2", "Saw #2", "Saw[2]", "Saw-2", "saw (unit 2)"])
def test_one_machine_is_named_by_its_number(name):
    problem = read(
        Resources=TWO_SAWS,
        Downtime=[["Resource", "From", "To"], [name, 0, 60]],
        Pins=[["Product", "Step", "Resource"], ["Frame", 10, name]],
    ).problem
    assert [(x.resource, x.unit) for x in (*problem.downtime, *problem.pins)] == [("Saw", 2)] * 2


@pytest.mark.parametrize("header", ["Which", "Machine", "Machine no", "Unit"])
def test_one_machine_is_named_in_a_column(header):
    reading = read(
        Resources=TWO_SAWS,
        Downtime=[["Resource", header, "From", "To"], ["Saw", 2, 0, 60]],
        Pins=[["Product", "Step", "Resource", header], ["Frame", 10, "Saw", 2]],
    )
    found = (*reading.problem.downtime, *reading.problem.pins)
    assert [(x.resource, x.unit) for x in found] == [("Saw", 2)] * 2 and not reading.warnings


def test_a_machine_that_is_not_there_names_its_cell():
    pins = [["Product", "Step", "Resource"], ["Frame", 10, "Saw 3"]]
    assert error(Resources=TWO_SAWS, Pins=pins, Settings=NEW).startswith("Pins!C2")


@pytest.mark.parametrize("joint", [", ", "; ", " + ", "+", " & ", "/", " and "])
def test_several_resources_in_one_cell(joint):
    both = f"Drill{joint}Paint"
    problem = read(
        Routing=with_column(ROUTING, "Also needs", both, "none"),
        Downtime=[["Resource", "From", "To"], [both, 0, 60]],
    ).problem
    assert [way.also_needs for way in problem.alternatives[:2]] == [("Drill", "Paint"), ()]
    assert [period.resource for period in problem.downtime] == ["Drill", "Paint"]


@pytest.mark.parametrize("header", ["Order", "Order or Product", "Order/Product"])
def test_one_column_of_progress_names_orders_and_products(header):
    progress = [[header, "Step", "Done"], ["A", 10, 4], ["Shelf", 10, 1]]
    problem = read(Orders=ORDERS, Progress=progress, Settings=NEW).problem
    assert [(row.order, row.product) for row in problem.progress] == [
        ("A", "Frame"),
        (None, "Shelf"),
    ]


@pytest.mark.parametrize(
    ("header", "typed", "shares", "is_warned"),
    [
        ("Scrap", ["5%", 0.02], [0.05, 0.02], False),
        ("Scrap", [5, 1], [0.05, 0.01], True),
        ("Scrap %", [5, 1], [0.05, 0.01], False),
        ("Scrap %", [5, 0.5], [0.05, 0.005], True),
    ],
)
def test_scrap_as_a_share_or_in_per_cent(header, typed, shares, is_warned):
    reading = read(Routing=with_column(ROUTING, header, *typed), Settings=NEW)
    assert [step.scrap for step in reading.problem.products[0].steps[:2]] == shares
    assert bool(reading.warnings) == is_warned


def test_an_export_has_zeros_where_there_is_no_load():
    routing = with_column(with_column(ROUTING, "Time per load", 0), "Load size", 0)
    assert read(Routing=routing, Settings=NEW).problem == PLANT


@pytest.mark.parametrize("header", ["Qty per unit", "Usage per unit", "Quantity required"])
def test_the_quantity_in_a_bill(header):
    problem = read(Bill=[["Product", "Material", header], ["Frame", "Tube", 2]]).problem
    assert [(row.component, row.quantity) for row in problem.bill] == [("Tube", 2)]


def test_routes_with_words_for_names_are_never_spliced():
    routing = with_column([*ROUTING[:3], ROUTING[4]], "Routing", "Main", "Spare", "Only")
    assert len(read(Routing=routing).problem.products[0].routes) == 2


@pytest.mark.parametrize(("resource", "time"), [(None, None), ("-", 0), ("Drill", None)])
def test_a_wait_needs_neither_resource_nor_time(resource, time):
    routing = with_cell(with_cell(ROUTING, "C3", resource), "D3", time)
    reading = read(Routing=with_column(routing, "Move time", None, 600), Settings=NEW)
    (way,) = reading.problem.products[0].steps[1].alternatives
    assert (way.time_per_unit, way.move_time) == (0, 600) and not reading.warnings
    assert way.resource in reading.problem.resource


def test_rows_of_another_shape_are_told_where_they_belong():
    assert "under Move time" in error(Routing=with_cell(ROUTING, "C3", None))
    crew = [*ROUTING[:2], ["Frame", 10, "Paint", None], *ROUTING[2:]]
    assert "Also needs" in error(Routing=crew)
    assert "Also needs" not in error(Routing=with_cell(ROUTING, "D3", None))


def test_a_matrix_alone_is_one_order_for_each_row():
    reading = read(Routing=[*MATRIX, ["Total", 27, 6, 33]], **ALONE)
    assert [(o.name, o.quantity) for o in reading.problem.orders] == [("Frame", 1), ("Shelf", 1)]
    assert times(reading.problem) == times(PLANT)
    assert len(reading.warnings) == 1 and "an order for one" in said(reading.warnings)


def test_a_columns_sheet_brings_in_a_matrix():
    jobs = [["Job", "Machine 1", "Machine 2"], [1, 60, 120], [2, 180, 60]]
    columns = [["Sheet", "Header", "Read as", "Unit"], ["Data", None, "Routing", "seconds"]]
    problem = read(sheet("Columns", columns), Data=jobs, Routing=None, **ALONE).problem
    assert list(problem.resource) == ["Machine 1", "Machine 2"] and times(problem) == [1, 2, 3, 1]
    assert errors(Data=jobs, Routing=None, **ALONE)


@pytest.mark.parametrize("is_turned", [False, True])
def test_beside_orders_a_matrix_needs_no_resources(is_turned):
    matrix = headed(MATRIX, "Resource" if is_turned else "Product", "Saw (h)", "Drill", "Paint")
    problem = read(Routing=turned(matrix) if is_turned else matrix, Orders=ORDERS, **ALONE).problem
    assert list(problem.resource) == ["Saw", "Drill", "Paint"]
    assert times(problem) == [900, 6, 3, 720, 30]


def test_a_column_for_each_step_is_no_matrix():
    assert errors(Routing=headed(MATRIX, "Job", "O1", "O2", "O3"), **ALONE)


def test_england_has_holidays():
    problem = read(Settings=settings(["Start date", "2027-03-15"], ["Holidays", "England"])).problem
    assert "2027-03-29" in map(str, problem.calendar.holidays)  # Easter Monday, unlike Scotland


def test_a_version_of_each_step_does_not_cut_a_route_up():
    reading = read(Routing=with_column(ROUTING, "Version", 1, 1, 2, 1, 1))
    assert reading.problem == PLANT and '"Version"' in said(reading.left_out)
    routing = with_column(with_cell(ROUTING, "B4", 10), "Version", 1, 1, 2, 1, 1)
    assert len(read(Routing=routing).problem.products[0].routes) == 2


def test_an_order_may_be_overdue_at_the_start():
    problem = read(Orders=with_column(ORDERS, "Due", -60, "-2 h"), Settings=NEW).problem
    assert [order.due for order in problem.orders] == [-60, -120]
    assert xl_ipmps.solve(problem, time_limit=0.2).lateness >= 180 + 10 * 24


def test_a_step_of_no_time_needs_no_resource():
    problem = read(Routing=with_cell(with_cell(ROUTING, "C3", None), "D3", 0)).problem
    assert times(problem) == [15, 0, 3, 12, 30]


def test_a_machine_beside_its_work_centre_is_the_only_one_closed():
    downtime = [["Work center", "Machine", "From", "To"], ["Saw", "Saw 2", 0, 60]]
    assert [p.unit for p in read(Resources=TWO_SAWS, Downtime=downtime).problem.downtime] == [2]


def test_a_date_with_its_time_and_a_duration_are_a_period():
    downtime = [["Resource", "Date", "Hours"], ["Saw", "2027-03-16 08:00", 2]]
    (period,) = read(Downtime=downtime, Settings=DATED).problem.downtime
    assert (str(period.begin), str(period.end)) == ("2027-03-16 08:00:00", "2027-03-16 10:00:00")


def test_resources_with_shifts_need_no_capacity():
    resources = with_column(RESOURCES, "Shifts", "06:00-14:00", at=1)
    assert read(Resources=resources, Settings=DATED).problem.resources[0].shifts == ((360, 840),)


def test_an_empty_order_book_is_one_error():
    assert "The Orders table has no rows" in error(Products=None, Orders=ORDERS[:1])


def test_steps_by_name_with_crews_as_rows_are_told_the_cause():
    routing = [
        ["Product", "Operation", "Resource", "Time per unit", "After"],
        ["Frame", "wind", "Saw", 5, None],
        ["Frame", "wind", "Drill", 5, None],
        ["Frame", "cure", "/", 60, "wind"],
        ["Shelf", "cut", "Saw", 1, None],
    ]
    found = said(errors(Routing=routing))
    assert all(x in found for x in ("Also needs", "under Move time", "several rows have that name"))


def test_after_may_have_a_wide_comma():
    routing = with_column(ROUTING, "After", None, "-", "10\uff0c20")
    assert read(Routing=routing).problem.products[0].steps[2].after == (10, 20)


def test_a_slip_in_a_matrix_that_stands_alone_names_its_cell():
    assert error(Routing=with_cell(MATRIX, "B2", "ca. 15"), **ALONE).startswith("Routing!B2")
