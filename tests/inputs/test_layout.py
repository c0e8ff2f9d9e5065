"""Tables are found wherever they stand, and notes and totals are not taken for data."""

from dataclasses import replace

import pytest

from tests.support.grids import (
    MATRIX,
    PLANT,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    beside,
    book,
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
from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import NamedTable
from xl_ipmps.inputs.reader import read_grids, read_tables

BLANK = [[]]
NO_SHEETS = {"Products": None, "Resources": None, "Routing": None}
GROUPED = [
    ROUTING[0],
    ["Frame"],
    *([None, *row[1:]] for row in ROUTING[1:4]),
    ["Shelf"],
    *([None, *row[1:]] for row in ROUTING[4:]),
]
SAME = {
    "titles and notes": {
        "Products": [["Price list 2027"], ["From sales, in euros"], [], *PRODUCTS, [], ["By Kim"]]
    },
    "a title that is a header too": {"Products": [["Products"], *PRODUCTS]},
    "a title with a number": {"Resources": [["Week", 12], *RESOURCES]},
    "a note beside": {"Resources": beside(RESOURCES, [["Notes"], ["Saw is new"], [], [], ["x"]])},
    "a note to the left": {"Routing": beside([["Check"], [], ["this"]], ROUTING)},
    "a note in two cells": {"Products": [*PRODUCTS, [], ["Note:", "prices are net"]]},
    "blank rows": {"Routing": [ROUTING[0], [], *ROUTING[1:3], [], [], *ROUTING[3:]]},
    "a blank column": {"Routing": [[*row[:2], None, *row[2:]] for row in ROUTING]},
    "blank columns everywhere": {
        "Products": [[x for cell in row for x in (cell, None)] for row in PRODUCTS]
    },
    "cells of spaces": {"Products": [*PRODUCTS, [" ", "\xa0", None, "  "]]},
    "rows of formulas that give 0": {"Products": [*PRODUCTS, ["", 0, 0, 0]]},
    "a totals row": {"Products": [*PRODUCTS, ["Total", None, None, 150]]},
    "a full totals row": {"Products": [*PRODUCTS, ["TOTAL:", 150, 65, 150]]},
    "a total on top": {"Products": [PRODUCTS[0], ["Total demand", 150, 65, 150], *PRODUCTS[1:]]},
    "a total with no label": {"Resources": [*RESOURCES, [None, 5400]]},
    "a total of capacity": {"Resources": [*RESOURCES, [], ["Total capacity", 5400]]},
    "a total of the routing": {"Routing": [*ROUTING, ["Total", None, None, 66]]},
    "a total that sums the steps too": {"Routing": [*ROUTING, ["Total", 90, None, 66]]},
    "a total that counts resources": {"Routing": [*ROUTING, ["Total", None, 5, 66]]},
    "subtotals": {
        "Routing": [
            *ROUTING[:4],
            ["Frame Total", None, None, 24],
            *ROUTING[4:],
            [None, None, "Subtotal", 42],
            [None, None, None, 66],
        ]
    },
    "extra columns": {
        "Products": with_column(with_column(PRODUCTS, "Colour", "red"), "Weight (kg)", 3, "#N/A")
    },
    "columns in another order": {"Routing": [row[::-1] for row in ROUTING]},
    "rows in another order": {"Routing": [ROUTING[0], *ROUTING[:0:-1]]},
    "a header on every printed page": {
        "Routing": [*ROUTING[:3], ["Page 1"], [], ROUTING[0], *ROUTING[3:]]
    },
    "products left blank": {
        "Routing": [[None, *row[1:]] if row[1] in (20, 30) else row for row in ROUTING]
    },
    "ditto marks": {"Routing": with_cell(ROUTING, "A3", '"')},
    "products as headings": {"Routing": GROUPED},
    "a heading of two cells in a route": {
        "Routing": [*ROUTING[:3], [], ["Finishing", "in hall B"], *ROUTING[3:]]
    },
    "another table below": {"Resources": [*RESOURCES, [], ["Operator", "Wage"], ["Kim", 31]]},
    "products across the top": {"Products": turned(PRODUCTS)},
    "resources across the top": {"Resources": turned(RESOURCES)},
    "an empty corner": {"Products": with_cell(PRODUCTS, "A1", None)},
    "a row of units under the header": {
        "Resources": [RESOURCES[0], [None, "(hours)"], ["Saw", 40], ["Drill", 30], ["Paint", 20]]
    },
    "a header broken over two rows": {
        "Products": [
            [None, "Selling", "Material"],
            ["Product", "price", "cost", "Demand"],
            *PRODUCTS[1:],
        ]
    },
    "a header that goes on below": {
        "Routing": [
            ["Product", "Step", "Work", "Time"],
            [None, None, "center", "per unit"],
            *ROUTING[1:],
        ]
    },
    "stacked on one sheet": NO_SHEETS | {"Data": PRODUCTS + BLANK + RESOURCES + BLANK + ROUTING},
    "stacked with no gaps": NO_SHEETS | {"Data": ROUTING + RESOURCES + PRODUCTS},
    "stacked with titles": NO_SHEETS
    | {"Data": [["Items"], *PRODUCTS, [], ["Machines"], *RESOURCES, [], ["Routes"], *ROUTING]},
    "side by side": NO_SHEETS | {"Data": beside(PRODUCTS, RESOURCES, ROUTING)},
    "side by side at other heights": NO_SHEETS
    | {"Data": beside(ROUTING, BLANK * 2 + RESOURCES, BLANK + PRODUCTS)},
    "all on the sheet of one": NO_SHEETS
    | {"Products": beside(RESOURCES, PRODUCTS + BLANK + ROUTING)},
    "other sheet names": NO_SHEETS
    | {"ITEMS": PRODUCTS, "Work centers": RESOURCES, "routes": ROUTING},
    "file names": NO_SHEETS
    | {"product.csv": PRODUCTS, "machines.csv": RESOURCES, "x.csv": ROUTING},
    "no telling names": NO_SHEETS | {"Sheet1": ROUTING, "Sheet2": RESOURCES, "Sheet3": PRODUCTS},
    "one flat table": {
        "Products": None,
        "Routing": beside(
            ROUTING, [PRODUCTS[0][1:], *[PRODUCTS[1][1:]] * 3, PRODUCTS[2][1:]], gap=0
        ),
    },
    "sheets of other things": {
        "Parts": [["Part", "Cost"], ["Screw", 0.1]],
        "Help": [PRODUCTS[0], ["Its name", "What it sells for", "What goes in", "How many"]],
    },
    "a report's head and foot": {
        "Routing": [
            ["Plant:", 1000],
            [],
            ROUTING[0],
            ["-----"] * 4,
            *ROUTING[1:],
            [],
            ["Rows:", 5],
        ],
        "Products": [*PRODUCTS, [], ["Exchange rate", 1.1]],
        "Resources": [*RESOURCES, [], ["Updated", "2027-03-01"]],
    },
    "a matrix with its header repeated": {"Routing": [*MATRIX[:2], [], MATRIX[0], MATRIX[2]]},
    "a matrix": {"Routing": MATRIX},
    "a matrix the other way round": {"Routing": with_cell(turned(MATRIX), "A1", "Machine")},
    "a matrix with a zero": {"Routing": with_cell(MATRIX, "C3", 0)},
    "a matrix with a dash": {"Routing": with_cell(MATRIX, "C3", "–")},
    "a matrix with an empty corner": {"Routing": [["Times"], [], *with_cell(MATRIX, "A1", None)]},
    "a matrix with totals": {
        "Routing": [*with_column(MATRIX, "Total", 24, 42), ["Total", 27, 6, 33, 66]]
    },
    "a matrix with loads and capacities": {
        "Routing": [*MATRIX, ["Total load", 2100, 600, 1800], ["Capacity", 2400, 1800, 1200]]
    },
    "a matrix with a column of words": {
        "Routing": [[r[0], x, *r[1:]] for r, x in zip(MATRIX, ["Note", "big", "flat"], strict=True)]
    },
    "a matrix beside the prices": {
        "Routing": None,
        "Products": beside(PRODUCTS, [row[1:] for row in MATRIX], gap=0),
    },
    "a matrix beside the capacities": {
        "Routing": None,
        "Resources": beside(RESOURCES, [row[1:] for row in turned(MATRIX)], gap=0),
    },
    "a matrix under the other tables": NO_SHEETS
    | {"Data": RESOURCES + BLANK + PRODUCTS + BLANK + with_cell(MATRIX, "A1", None)},
    "a matrix above the other tables": NO_SHEETS
    | {"Data": MATRIX + BLANK + PRODUCTS + BLANK + RESOURCES},
    "a matrix between the other tables": NO_SHEETS
    | {"Data": beside(RESOURCES, BLANK + MATRIX, PRODUCTS)},
}


@pytest.mark.parametrize("form", SAME)
def test_each_layout_gives_the_same_plant(form):
    assert read(**SAME[form]).problem == PLANT


def test_the_clean_layout_has_no_warnings():
    assert read().warnings == ()


def test_cells_are_named_where_the_table_really_stands():
    moved = sheet("Routing", with_cell(ROUTING, "D3", "5 mins?"), top=11, left=2)
    assert error(moved, Routing=None).startswith('Routing!F14: Time per unit is "5 mins?". Enter')


def test_cells_are_named_rightly_in_a_table_on_its_side():
    assert error(Products=turned(with_cell(PRODUCTS, "D3", 1.5))).startswith("Products!C4: Demand")


def test_merged_cells_hold_for_each_of_their_rows():
    rows = [[None, *row[1:]] if row[1] in (20, 30) else row for row in ROUTING]
    rows = with_column(rows, "Setup", 5)
    merged = (Area(1, 0, 3, 0), Area(4, 0, 5, 0), Area(1, 4, 2, 4))
    frame = read(sheet("Routing", rows, merged=merged), Routing=None).problem.products[0]
    assert [step.alternatives[0].setup for step in frame.steps] == [5, 5, 0]


def test_a_merged_header_gives_its_unit_to_the_columns_below():
    rows = [["Product", "Step", "Resource", "Time (sec)"], [None, None, None, "Run", "Setup"]]
    rows += [[*row[:3], row[3] * 60, 120] for row in ROUTING[1:]]
    merged = (*(Area(0, c, 1, c) for c in range(3)), Area(0, 3, 0, 4))
    problem = read(sheet("Routing", rows, merged=merged), Routing=None).problem
    assert times(problem) == times(PLANT)
    assert problem.products[0].steps[0].alternatives[0].setup == 2


def test_excel_tables_are_found_by_name_even_where_they_touch():
    rows = beside(with_cell(PRODUCTS, "B2", 1), PRODUCTS, RESOURCES, gap=0)
    areas = {"LastYear": (0, 3), "Products": (4, 7), "Resources": (8, 9)}
    tables = tuple(NamedTable(n, Area(0, left, 3, right)) for n, (left, right) in areas.items())
    reading = read(sheet("Data", rows, tables=tables), Products=None, Resources=None)
    assert reading.problem == PLANT
    assert "Data!A1: This table was not read" in said(reading.warnings)


def test_rows_typed_under_an_excel_table_count_and_those_after_a_gap_are_warned_of():
    rows = [*RESOURCES, [], ["Lathe", 600]]
    table = NamedTable("Resources", Area(0, 0, 2, 1))
    reading = read(sheet("Resources", rows, tables=(table,)), Resources=None)
    assert reading.problem == PLANT
    assert "Resources!A6: This is below the end of the Excel table" in said(reading.warnings)


@pytest.mark.parametrize("routing", [ROUTING, GROUPED, MATRIX])
@pytest.mark.parametrize("name", ["Total", "Total Care", "Sum", "Item", "Price"])
def test_a_product_may_have_any_name(name, routing):
    def renamed(rows):
        return [[name if cell == "Shelf" else cell for cell in row] for row in rows]

    problem = read(Products=renamed(PRODUCTS), Routing=renamed(routing)).problem
    assert problem.products == (PLANT.products[0], replace(PLANT.products[1], name=name))


@pytest.mark.parametrize("routing", [ROUTING, MATRIX])
@pytest.mark.parametrize("name", ["Total", "Setup", "Machine", "Time"])
def test_a_resource_may_have_any_name(name, routing):
    def renamed(rows):
        return [[name if cell == "Paint" else cell for cell in row] for row in rows]

    problem = read(Resources=renamed(RESOURCES), Routing=renamed(routing)).problem
    assert problem.products[1].steps[1].alternatives[0].resource == name
    assert times(problem) == times(PLANT)


def test_a_product_that_only_sounds_like_a_total_needs_a_route():
    assert "has no route" in error(Products=[*PRODUCTS, ["Total Care", 7, 2, 30]])


def test_a_nameless_row_that_is_no_total_is_an_error():
    assert error(Products=[*PRODUCTS, [None, 7, 2, 30]]).startswith("Products!A4: Product is empty")
    assert len(errors(Routing=[*ROUTING, [None, None, None, 7]])) == 2


def test_steps_under_a_misspelt_heading_do_not_join_the_product_above():
    assert 'A6: Product is "Shelv"' in error(Routing=with_cell(GROUPED, "A6", "Shelv"))


def test_a_step_of_words_after_a_blank_row_does_not_end_the_routing():
    found = errors(Routing=[*ROUTING, [], ["Shelf", "last", "Saw", "long"]])
    assert [finding.cell for finding in found] == ["B8", "D8"]


def test_two_tables_that_could_both_be_meant_are_an_error():
    message = error(Products=None, January=PRODUCTS, February=with_cell(PRODUCTS, "B2", 1))
    assert "could both be the Products table" in message


def test_settings_can_say_which_sheet_is_meant():
    sheets = {"January": with_cell(PRODUCTS, "B2", 1), "February": PRODUCTS, "Products": None}
    assert read(Settings=settings(["Products sheet", "february"]), **sheets).problem == PLANT


def test_the_sheet_with_the_right_name_wins_and_its_copy_is_warned_of():
    reading = read(**{"Products (2)": with_cell(PRODUCTS, "B2", 1)})
    assert reading.problem == PLANT
    assert "Products (2)!A1: This table was not read" in said(reading.warnings)


@pytest.mark.parametrize("header", [["Product", "Prise", "Cost", "Demand"], list("abcd")])
def test_an_old_copy_is_never_read_in_place_of_a_sheet_with_a_faulty_header(header):
    assert "no Price column" in said(errors(Products=headed(PRODUCTS, *header), Old=PRODUCTS))


def test_our_own_sheets_are_never_input():
    schedule = sheet("Schedule", with_cell(ROUTING, "D2", 99), role="schedule")
    assert read(schedule, Routing=None, Data=ROUTING).problem == PLANT


def test_a_missing_table_is_named_with_the_headers_it_needs():
    assert "no Resources table" in error(Resources=None)
    assert "Product, Resource and Time per unit" in error(Routing=None)
    assert len(errors(**NO_SHEETS)) == 3


def test_a_matrix_says_that_its_order_is_the_route():
    reading = read(Routing=[[row[0], *row[:0:-1]] for row in MATRIX])
    assert times(reading.problem) == [3, 6, 15, 30, 12]
    assert 'its order of resources ("Paint", "Drill" and "Saw")' in said(reading.notes)


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("C1", "Dril", 'C1: Resource is "Dril", which is not in Resources. Did you mean "Drill"?'),
        ("D1", "Pain", 'D1: Resource is "Pain"'),
        ("B1", "Sow", 'B1: Resource is "Sow"'),
        ("A3", "Shelv", 'A3: Product is "Shelv"'),
        ("C1", "Saw", 'C1: Resource is "Saw", which is already in B1'),
        ("C1", None, "C1: These times have no resource"),
        ("C2", "#N/A", "C2: Time per unit is #N/A"),
        ("C2", -1, "C2: Time per unit is -1, which is negative"),
        ("C2", "x", 'C2: Time per unit is "x"'),
    ],
)
def test_faults_in_a_matrix_are_located(cell, value, message):
    assert message in error(Routing=with_cell(MATRIX, cell, value))


def test_a_matrix_of_numbered_products_and_resources_needs_its_corner():
    sheets = {
        "Products": with_column(PRODUCTS, "Product", 1, 2, at=0),
        "Resources": [RESOURCES[0], [1, 100], [2, 100]],
    }
    matrix = [["Machine", 1, 2], [1, 1, 2], [2, 3, 4]]
    assert times(read(Routing=matrix, **sheets).problem) == [1, 3, 2, 4]
    assert "both ways round" in error(Routing=with_cell(matrix, "A1", None), **sheets)


def test_ranges_of_one_sheet_are_read_by_the_role_they_are_given():
    ranges = [
        sheet("Data", rows, left=n * 9) for n, rows in enumerate([PRODUCTS, RESOURCES, MATRIX])
    ]
    reading = read_tables(*ranges, settings=sheet("Data", [["Operating expense", 50]], left=30))
    assert reading.problem == replace(PLANT, operating_expense=50)


def test_the_order_of_the_sheets_does_not_matter():
    assert read_grids(book()[::-1]).problem == PLANT


def test_set_ups_in_a_matrix_are_warned_of():
    reading = read(Routing=[*MATRIX, ["Setup", 5, 5, 5], ["Load", 2100, 600, 1800]])
    assert reading.problem == PLANT
    assert said(reading.warnings).startswith('Routing!A4: "Setup" was not used')
