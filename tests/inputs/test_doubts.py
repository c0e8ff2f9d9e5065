"""Whatever was not read, and could bear on the plan, is warned of: once for each table."""

from datetime import datetime, timedelta

import pytest

from tests.support.grids import (
    PLANT,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    beside,
    read,
    said,
    settings,
    sheet,
    with_column,
)
from xl_ipmps.cells.grid import Percentage, Uncalculated

OTHER = [["Gadget", "Weight"], ["Frame", 4], ["Shelf", 7]]


@pytest.mark.parametrize(
    "value",
    [
        *(0, 2.5, "1.234,5", "12 kg", "85%", Percentage(0.85), Uncalculated("=A1")),
        *(datetime(2027, 3, 16), "16.03.2027", "16 März 2027", "CW 12", timedelta(hours=1)),
        *("06:00-14:00", "Mon-Fri", "1h 30m", True, "yes", "x", "Blocked"),
        *("Drill", "saw; paint", "Shelf"),
    ],
    ids=str,
)
def test_numbers_dates_flags_and_our_names_are_doubted(value):
    reading = read(Products=with_column(PRODUCTS, "Zzz", value))
    assert reading.problem == PLANT
    assert reading.left_out == reading.warnings
    assert said(reading.warnings) == (
        'Products!E1: "Zzz" (column E) was not used, and could change the plan. Say what it is, '
        "or choose Ignore, on the Columns sheet (press Columns, or run `xl-ipmps map`)."
    )


@pytest.mark.parametrize(
    "column",
    [
        ("Description", "Frame", "Saw"),
        ("Bezeichnung", "12 mm oak frame", "SHELF"),
        ("Colour", "red", "blue"),
        ("Drawing", "D-1041", "D-1042"),
        ("Weight", "-", "n/a"),
        ("Weight",),
    ],
)
def test_words_stay_quiet(column):
    assert read(Products=with_column(PRODUCTS, *column)).warnings == ()


def test_a_table_has_one_line():
    rows = with_column(with_column(PRODUCTS, "Labour cost", 1, 2), "Shelf life", 5)
    found = read(Products=rows, Resources=with_column(RESOURCES, "Cost per hour", 9)).left_out
    assert [finding.sheet for finding in found] == ["Products", "Resources"]
    assert '"Labour cost" (column E) and "Shelf life" (column F) were' in found[0].message


def test_a_sheet_has_one_line_however_much_is_on_it():
    (finding,) = read(Extras=[["Title"], [], *beside(OTHER, OTHER), [], *OTHER]).left_out
    assert 'This sheet ("Gadget" and "Weight") was not read' in finding.message
    assert read(Help=[["How to use this"], ["Step", "Fill in the products"]]).warnings == ()


@pytest.mark.parametrize(
    ("rows", "cell"), [(beside(RESOURCES, OTHER, gap=6), "I1"), ([*RESOURCES, [], *OTHER], "A6")]
)
def test_another_table_on_a_sheet_that_was_read(rows, cell):
    assert [(f.sheet, f.cell) for f in read(Resources=rows).left_out] == [("Resources", cell)]


def test_numbers_with_no_header():
    (finding,) = read(Routing=with_column(ROUTING, None, 5, 5, 9, 5, 5)).left_out
    assert finding.cell == "E2"


def test_titles_and_totals_stay_quiet():
    rows = [["Printed", datetime(2027, 3, 1)], [], *RESOURCES, ["Total", 5400]]
    assert read(sheet("Resources", rows), Resources=None).warnings == ()


def test_a_column_with_a_warning_of_its_own_gets_no_second():
    reading = read(Products=with_column(PRODUCTS, "Cost", 1, 2))
    assert len(reading.warnings) == len(reading.left_out) == 1


def test_an_unknown_setting_with_a_number_is_left_out():
    reading = read(Settings=settings(["Overtime cap", 5], ["Author", "Kim"]))
    assert [finding.value for finding in reading.left_out] == ["Overtime cap"]


def test_the_setting_ignore_names_columns_and_sheets():
    sheets = {"Products": with_column(PRODUCTS, "Weight (kg)", 4), "Extras": OTHER}
    assert read(Settings=settings(["Ignore", "weight (kg), Extras"]), **sheets).warnings == ()
