"""The Columns sheet: what it lists, and how the planner's choices on it are read."""

from dataclasses import replace
from datetime import datetime

import pytest

from tests.support.columns import listing, mapped
from tests.support.grids import (
    MATRIX,
    PLANT,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    beside,
    book,
    errors,
    headed,
    said,
    settings,
    sheet,
    times,
    turned,
    with_column,
)
from xl_ipmps.inputs.reader import read_grids
from xl_ipmps.plant.errors import InputError

WAREN = headed(PRODUCTS, "Ware", "VK", "EK", "Bedarf")
ANLAGEN = headed(RESOURCES, "Anlage", "Verfügbar")
PLAN = headed(ROUTING, "Ware", "AVO", "Anlage", "Vorgabe")
MEANINGS = {
    "Ware": "Product",
    "VK": "Price",
    "EK": "Material cost",
    "Bedarf": "Demand",
    "Anlage": "Resource",
    "Verfügbar": ("Capacity", "minutes"),
    "AVO": "Step",
    "Vorgabe": ("Time per unit", "minutes"),
}
TABLES = {"a": "Products", "b": "Resources", "c": "Routing"}
OTHER = [["Gadget", "Weight"], ["Frame", 4], ["Shelf", 7]]


def foreign(a=WAREN, b=ANLAGEN, c=PLAN):
    return [sheet("a", a), sheet("b", b), sheet("c", c)]


def read_with(grids, choices):
    return read_grids([*grids, mapped(grids, choices)])


def refusal(grids, choices):
    with pytest.raises(InputError) as raised:
        read_with(grids, choices)
    return said(raised.value.findings)


def test_it_lists_each_header_with_values_meaning_and_unit():
    rows = with_column(headed(RESOURCES, "Machine", "Available hours"), "Rate", 7)
    assert [row for row in listing(book(Resources=rows)) if row[0] == "Resources"] == [
        ["Resources", "", "", "3 rows", "Resources", "", ""],
        ["Resources", "", "Machine", "Saw; Drill; Paint", "Resource", "", ""],
        ["Resources", "", "Available hours", "2400; 1800; 1200", "Capacity", "hours", ""],
        ["Resources", "", "Rate", "7", "", "", "Not used, and could change the plan."],
    ]


def test_every_missing_table_or_column_points_to_it():
    found = [
        *errors(*foreign(), Products=None, Resources=None, Routing=None),
        *errors(Products=WAREN, Routing=headed(ROUTING, "Product", "Step", "Resource", "Tmie")),
        *errors(Settings=settings(["Price column", "Zzz"], ["Routing sheet", "Zzz"])),
    ]
    assert all("xl-ipmps map" in finding.remedy for finding in found)


@pytest.mark.parametrize(
    ("grids", "tables"),
    [
        (foreign(), TABLES),
        (
            foreign(a=[["Stammdaten"], [], *WAREN[:2], [], *WAREN[2:]]),
            TABLES,
        ),
        (
            [sheet("x", [*WAREN, [], *ANLAGEN, [], *PLAN])],
            {"x!A1": "Products", "x!A5": "Resources", "x!A10": "Routing"},
        ),
        (
            [sheet("x", beside(WAREN, ANLAGEN, PLAN))],
            {"x!A1": "Products", "x!F1": "Resources", "x!I1": "Routing"},
        ),
        (
            [sheet("Routing", WAREN), sheet("Products", ANLAGEN), sheet("Resources", PLAN)],
            {"Routing": "Products", "Products": "Resources", "Resources": "Routing"},
        ),
    ],
    ids=["apart", "titled", "stacked", "side by side", "misnamed"],
)
def test_strange_tables_are_read_once_mapped(grids, tables):
    reading = read_with(grids, MEANINGS | tables)
    assert (reading.problem, reading.warnings) == (PLANT, ())


def test_a_flat_table_and_a_column_with_no_header():
    numbers = {row[0]: row[1:] for row in WAREN}
    flat = [[*row, *numbers[row[0]]] for row in PLAN]
    grids = [sheet("b", headed(ANLAGEN, None, "Verfügbar", "Halle")), sheet("c", flat)]
    choices = MEANINGS | {"b": "Resources", "c": "Products, Routing", "(column A)": "Resource"}
    assert read_with(grids, choices).problem == PLANT


def test_a_matrix_takes_its_unit_from_its_own_row():
    grids = book(Routing=MATRIX)
    assert times(read_with(grids, {"Routing": ("Routing", "hours")}).problem)[0] == 900
    choices = {key: x for key, x in MEANINGS.items() if key not in ("AVO", "Vorgabe")} | TABLES
    assert read_with(foreign(c=headed(MATRIX, "Teil", *MATRIX[0][1:])), choices).problem == PLANT


@pytest.mark.parametrize(
    ("unit", "value", "minutes"),
    [
        ("seconds", 90, 1.5),
        ("pieces per hour", 30, 2),
        ("hours per 100", 5, 3),
        ("mm:ss", "02:30", 2.5),
        ("h:mm", "02:30", 150),
    ],
)
def test_the_unit_overrules_the_header(unit, value, minutes):
    grids = book(Routing=with_column(ROUTING, "Time (min)", *[value] * 5, at=3))
    reading = read_with(grids, {"Time (min)": ("Time per unit", unit)})
    assert (times(reading.problem), reading.warnings) == ([minutes] * 5, ())


def test_a_unit_is_never_filled_in_or_read_by_guess():
    choices = MEANINGS | TABLES | {"Vorgabe": "Time per unit"}
    assert 'in "Vorgabe" gives its unit of time' in refusal(foreign(), choices)
    grids = book(Routing=headed(ROUTING, "Product", "Step", "Resource", "Time (TMU)"))
    assert "no unit of time" in said(read_with(grids, {}).warnings)


def test_a_column_may_be_read_as_another_or_not_at_all():
    rows = with_column(with_column(PRODUCTS, "Minimum", 9, 9), "Net", 70, 50)
    reading = read_with(
        book(Products=rows), {"Minimum": "Ignore", "Net": "Price", "Price": "Ignore"}
    )
    assert [(p.price, p.minimum) for p in reading.problem.products] == [(70, 0), (50, 0)]
    assert reading.warnings == ()


def test_ignored_sheets_and_tables_are_neither_read_nor_warned_of():
    grids = book(
        Resources=[*RESOURCES, [], *OTHER],
        Routing=with_column(ROUTING, None, 5, 5, 9, 5, 5),
        Extras=beside(OTHER, OTHER),
        Items=with_column(PRODUCTS, "Price", 1, 1, at=1),
    )
    assert len(read_with(grids, {}).left_out) == 4
    ignored = dict.fromkeys(["Resources!A6", "Routing!E2", "Extras", "Items"], "Ignore")
    reading = read_with(grids, ignored)
    assert (reading.problem, reading.warnings) == (PLANT, ())


@pytest.mark.parametrize("header", [[["Was", "Wert"]], []])
def test_settings_in_another_language(header):
    rows = [*header, ["Fixkosten", 700], ["Beginn", datetime(2027, 3, 15)], ["Stand", 3]]
    choices = {"Kopf": "Settings", "Fixkosten": "Operating expense", "Beginn": "Start date"}
    choices |= {"Stand": "Ignore"} | ({"Was": "Setting", "Wert": "Value"} if header else {})
    reading = read_with(book(Kopf=rows), choices)
    assert (reading.problem.operating_expense, reading.problem.calendar.start.day) == (700, 15)
    assert reading.warnings == ()


def test_next_weeks_export_may_have_other_names_places_and_columns():
    columns = mapped(foreign(), MEANINGS | TABLES)
    later = [
        sheet("c-12", [row[::-1] for row in PLAN], top=2),
        sheet("a-12", with_column(WAREN, "Gewicht", 3)),
        sheet("b-12", turned(ANLAGEN)),
    ]
    reading = read_grids(later, columns)
    assert reading.problem == PLANT
    assert [finding.value for finding in reading.warnings] == ["Gewicht"]


def test_a_mapped_column_that_has_gone_is_warned_of():
    columns = mapped(book(Products=with_column(PRODUCTS, "Los", 5)), {"Los": "Transfer batch"})
    assert 'has no column "Los" (Transfer batch)' in said(read_grids(book(), columns).warnings)


def test_mapping_again_keeps_every_choice_and_sorting_does_no_harm():
    grids = [*foreign(), sheet("d", beside(OTHER, OTHER))]
    columns = mapped(grids, MEANINGS | TABLES | {"d!D1": "Ignore"})
    chosen = {(row[0], row[1], row[2], row[4]) for row in listing(grids, columns) if row[4]}
    assert len(chosen) == 14
    assert {(row[0], row[1], row[2], row[4]) for row in listing(grids[:3], columns)} >= chosen
    last = max(row for row, _ in columns.cells)
    cells = {(row and last + 1 - row, column): x for (row, column), x in columns.cells.items()}
    assert read_grids(grids, replace(columns, cells=cells)).problem == PLANT


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"Price": "Prise"}, 'Columns!E4: Read as is "Prise", which is no column of Products'),
        ({"Products": "Things"}, "which is no table that we know"),
        ({"Capacity": ("Capacity", "furlongs")}, "which is no unit that we know"),
        ({"Demand": ("Demand", "hours")}, "but Demand is not a time"),
        ({"Resources": "Routing"}, "says so of another table"),
    ],
)
def test_a_choice_that_will_not_do(choices, words):
    assert words in refusal(book(), choices)


@pytest.mark.parametrize("header", ["1. Material", datetime(2027, 3, 1)])
def test_headers_may_begin_with_a_figure_or_be_dates(header):
    grids = foreign(a=headed(WAREN, "Ware", "2. VK", "3. EK", header))
    name = header if isinstance(header, str) else "2027-03-01"
    choices = {key: x for key, x in MEANINGS.items() if key not in ("VK", "EK", "Bedarf")}
    choices |= {"2. VK": "Price", "3. EK": "Material cost", name: "Demand"}
    assert read_with(grids, choices | TABLES).problem == PLANT


def test_it_can_hold_the_settings_that_an_export_lacks():
    grids = book(Products=with_column(PRODUCTS, "Termin", "2027/03/15"))
    choices = {"Termin": "Due", "Start date": "15.03.2027", "Shifts": "6-9"}
    assert read_with(grids, choices).problem.products[0].due == 180
    assert ["(settings)", "", "Shifts", "", "6-9", "", ""] in listing(grids, mapped(grids, choices))
    assert 'Start date is "soon"' in refusal(book(), {"Start date": "soon"})


LOTS = [["Los", "Ware"], ["L1", "Frame"], ["L2", "Frame"], ["L3", "Shelf"]]
AS_ORDERS = {"d": "Orders", "Los": "Order", "Ware": "Product"}


def test_orders_with_no_quantity_are_single_units_once_each_column_is_settled():
    grids = [sheet("Routing", ROUTING), sheet("d", with_column(LOTS, "Menge?", 5))]
    assert "Orders has no Quantity column" in refusal(grids, AS_ORDERS)
    reading = read_with(grids, AS_ORDERS | {"Menge?": "Ignore"})
    assert [(order.product, order.quantity) for order in reading.problem.orders] == [
        ("Frame", 1),
        ("Frame", 1),
        ("Shelf", 1),
    ]
    assert "each is planned as one unit" in said(reading.warnings)


def test_a_column_that_has_a_meaning_is_not_called_unused_when_reading_fails():
    bill = [["Product", "Component", "Quantity"], ["Frame", "Tube", 2]]
    rows = [row for row in listing([*book(Routing=None), sheet("BOM", bill)]) if row[0] == "BOM"]
    assert [row[4:] for row in rows[1:]] == [[title, "", ""] for title in bill[0]]


def test_a_list_of_products_is_not_taken_for_the_missing_routing():
    products = [["Product", "Name", "Price", "Cost"], ["P1", "Frame", 9, 2]]
    (error,) = errors(Products=with_column(products, "Demand", 3), Routing=None)
    assert "There is no Routing table" in error.message


def test_a_missing_column_is_not_sought_in_a_header_with_another_meaning():
    routing = headed(ROUTING, "Product", "Step", "Min production", "Time per unit")
    found = said(errors(Routing=routing))
    assert "Did you mean" not in found
    assert "In a matrix of times, head each column with a resource's name" in found


def test_missing_products_may_be_an_order_book():
    assert "An order book needs only Orders and Routing" in said(errors(Products=None))
