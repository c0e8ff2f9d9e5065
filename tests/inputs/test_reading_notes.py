"""The notes of how the input was understood, where it came from, and the limits of its size."""

import re

import pytest

from tests.support.grids import (
    PLANT,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    error,
    errors,
    headed,
    read,
    said,
    sheet,
    with_column,
)
from xl_ipmps.cells.area import Area
from xl_ipmps.inputs.limits import MOST_PRODUCTS, MOST_STEPS
from xl_ipmps.inputs.reading import SourceArea


def test_the_notes_name_tables_columns_units_and_all_that_was_left_out():
    rows = with_column(headed(RESOURCES, "Machine", "Available hours"), "Colour", "red")
    resources = sheet("Plant", [*rows, ["Total", 5400]], 2, 1, hidden_rows=frozenset({4, 20}))
    notes = said(read(resources, Resources=None, Sales=[["x"]]).notes).splitlines()
    assert [note for note in notes if not note.startswith(("Products", "Routing"))] == [
        'Plant!B3: Resources: 3 rows from B3:D7. Resource (B, "Machine"), '
        'Capacity (C, "Available hours", hours).',
        'Plant!B3: Not used: "Colour" (column D).',
        "Plant!B3: Skipped: row 7 (a total).",
        "Plant!B3: Hidden or filtered rows count too: row 5.",
        'Not read: "Sales".',
    ]


def test_a_guessed_code_page_is_told():
    assert "cp1252" in said(read(sheet("Routing", ROUTING, code_page="cp1252"), Routing=None).notes)


def test_sources_have_each_table_and_its_unused_columns():
    products = sheet("Products", with_column(PRODUCTS, "Colour", "red"), top=2)
    areas = read(products, Products=None).sources.areas
    assert areas[0] == SourceArea("Products", "Products", Area(2, 0, 4, 4), (Area(3, 4, 4, 4),))
    assert [area.table for area in areas] == ["Products", "Resources", "Routing"]


@pytest.mark.parametrize("size", [MOST_PRODUCTS + 1, 3 * MOST_PRODUCTS])
def test_too_many_products_are_refused_with_the_limit_alone(size):
    rows = [PRODUCTS[0], *([f"P{n}", 2, 1, 1] for n in range(size))]
    assert "the limit is 5,000 products" in error(Products=rows)


def test_too_many_steps_are_refused_with_the_limit_alone():
    rows = [ROUTING[0], *(["Frame", n, "Saw", 1] for n in range(MOST_STEPS + 1))]
    assert "the limit is 50,000 steps" in error(Routing=rows)


def test_a_sheet_that_was_cut_short_is_refused_only_if_it_is_needed():
    assert "too large" in error(sheet("Routing", ROUTING, cut_short=True), Routing=None)
    assert read(sheet("History", [["x", 1]], cut_short=True)).problem == PLANT


def test_one_cause_gives_one_error_with_a_count_and_the_first_cells():
    rows = [*ROUTING, *(["Frame", 100 + n, "Saw", -1 - n % 2] for n in range(1200))]
    assert error(Routing=rows) == (
        "Routing!D7: Time per unit is -1, which is negative. This goes for 1,200 cells: D7, "
        'D8 ("-2"), D9, D10 ("-2"), D11 and 1,195 more. Enter 0 or more.'
    )


def test_each_cause_and_each_of_a_few_suggestions_has_its_own_error():
    rows = [*ROUTING, *(["Frame", 100 + n, ("Sow", "Dril")[n % 2], f"x{n}"] for n in range(400))]
    rows += (["Shelf", 100 + n, "Saw", None] for n in range(50))
    found = errors(Routing=rows)
    assert [re.search(r"for (\d+) cells", f.message)[1] for f in found] == [
        "200",
        "400",
        "200",
        "50",
    ]
    assert ['"Saw"' in found[0].remedy, '"Drill"' in found[2].remedy] == [True, True]


def test_hundreds_of_unknown_names_are_one_cause():
    rows = [*ROUTING, *([f"Q-{n}", 10, "Saw", 1] for n in range(300))]
    assert "This goes for 300 cells" in error(Routing=rows)


def test_warnings_are_joined_too():
    rows = with_column([PRODUCTS[0], *([f"P{n}", 2, 1, 1] for n in range(9))], "Due", *[0] * 9)
    (warning,) = read(
        Products=rows, Routing=[ROUTING[0], *([r[0], 1, "Saw", 1] for r in rows[1:])]
    ).warnings
    assert "This goes for 9 cells" in warning.message


def test_a_stray_cell_in_the_last_row_and_column_does_no_harm():
    cells = dict(sheet("Routing", ROUTING).cells) | {(1_048_575, 16_383): "end"}
    assert read(sheet("Routing", [], cells=cells), Routing=None).problem == PLANT
