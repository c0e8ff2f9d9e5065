"""Branches, joins and alternatives, and routings as ERP systems export them."""

from dataclasses import replace
from datetime import datetime

import pytest

from tests.support.grids import (
    PLANT,
    RESOURCES,
    ROUTING,
    error,
    headed,
    read,
    said,
    times,
    with_cell,
    with_column,
)
from xl_ipmps.inputs.tables.route import WHOLE_LOT

JOIN = {10: (), 20: (), 30: (10, 20)}


def feeders(rows):
    return {step.number: step.after for step in read(Routing=rows).problem.products[0].steps}


def ways(problem, step=0):
    found = problem.products[0].steps[step].alternatives
    return [(way.resource, way.time_per_unit, way.setup) for way in found]


@pytest.mark.parametrize("both", ["10, 20", "20;10", "10 20", "0010|0020", "10 and 20", "10,20"])
@pytest.mark.parametrize("none", ["-", "—", "none"])
def test_after_joins_branches(none, both):
    assert feeders(with_column(ROUTING, "After", None, none, both)) == JOIN


def test_a_blank_after_means_the_step_before():
    assert feeders(with_column(ROUTING, "After", None, None, 10.0)) == {
        10: (),
        20: (10,),
        30: (10,),
    }


@pytest.mark.parametrize(
    ("after", "message"),
    [
        (10.2, "a fraction: Excel has taken two steps for one number"),
        ("10.2", "a fraction"),
        (1020, "Excel may have taken two steps for one number"),
        (datetime(2027, 10, 20), "Excel has taken for something other than steps"),
        (15, "no step 15. Its steps are 10, 20 and 30."),
        ("10-20", "Enter step numbers"),
        (30, 'a cycle in the route of "Frame": 30 before 30'),
    ],
)
def test_faults_in_after(after, message):
    found = error(Routing=with_column(ROUTING, "After", None, None, after))
    assert found.startswith("Routing!E4: After is")
    assert message in found


def test_a_cycle_through_blank_cells_is_shown_whole():
    found = error(Routing=with_column(ROUTING, "After", 30))
    assert found.startswith("Routing!E2:")
    assert "10 before 20 before 30 before 10" in found


def test_rows_with_one_step_number_are_alternatives_and_are_listed():
    reading = read(Routing=with_column([*ROUTING, ["Frame", 10, "Drill", 20]], "Setup", 5))
    assert ways(reading.problem) == [("Saw", 15, 5), ("Drill", 20, 0)]
    assert '"Frame" step 10 on "Saw" or "Drill"' in said(reading.notes)


@pytest.mark.parametrize("header", ["Sequence", "Sequence ID", "OprSeq", "Seq.", "Order"])
def test_a_tie_under_a_sequence_header_asks_which_is_meant(header):
    found = error(Routing=with_cell([*ROUTING, ["Frame", 10, "Drill", 20]], "B1", header))
    assert found.startswith("Routing!B7:")
    assert "alternatives or steps in a row" in found


def test_alternatives_must_agree_on_what_they_come_after():
    rows = with_column([*ROUTING, ["Frame", 30, "Saw", 1]], "After", None, None, 10, None, None, 20)
    assert "differs from another row of the same step" in error(Routing=rows)


@pytest.mark.parametrize("step", [("Note",), ("Operation", "Cut", "Bore", "Coat", "Cut", "Coat")])
def test_steps_without_numbers_follow_their_rows_with_a_warning(step):
    reading = read(Routing=with_column(ROUTING, *step, at=1))
    assert reading.problem == PLANT
    assert "follows the order of its rows" in said(reading.warnings)


def test_sap():
    rows = [
        ["Material", "Sequence", "Operation", "Work Center", "Base Quantity", "Unit"],
        ["Frame", 0, "0010", "SAW", 100, "PC"],
        ["Frame", 0, "0020", "DRILL", 1, "PC"],
        ["Frame", 0, "0030", "PAINT", 10, "PC"],
        ["Shelf", 0, "0010", "SAW", 1, "PC"],
        ["Shelf", 0, "0020", "PAINT", 2, "PC"],
    ]
    rows = with_column(rows, "Standard Value", 25, 6, 1800, 12, 1)
    rows = with_column(rows, "Unit", "H", "MIN", "S", "MIN", "HR")
    rows = with_column(rows, "Min. Send-Ahead Qty", 5, 5, 0, 0, 0)
    frame, shelf = PLANT.products
    moved = (replace(frame, transfer_batch=5), replace(shelf, transfer_batch=WHOLE_LOT))
    assert read(Routing=rows).problem.products == moved


def test_business_central():
    items = [
        ["No.", "Description", "Routing No.", "Unit Price", "Unit Cost", "Demand"],
        ["1000", "Frame, red", "R-1", 90, 45, 100],
        ["1001", "Frame, blue", "R-1", 95, 45, 10],
    ]
    centers = [["No.", "Name", "Capacity", "Unit of Measure Code", "Available hours"]]
    centers += [[100, "Saw", 1, "MINUTES", 40], [200, "Drill", 1, "MINUTES", 30]]
    lines = [
        ["Routing No.", "Operation No.", "Next Operation No.", "Type", "No.", "Work Center No."],
        ["R-1", "10", "30", "Work Center", "100", "100"],
        ["R-1", "20", "30", "Machine Center", "210", "200"],
        ["R-1", "30", None, "Work Center", "100", "100"],
    ]
    lines = with_column(lines, "Setup Time", 0.5, 0, 0)
    lines = with_column(lines, "Run Time", 150, 0.1, 3)
    lines = with_column(lines, "Lot Size", 10, 0, 1)
    lines = with_column(lines, "Run Time Unit of Meas. Code", "MINUTES", "HOURS", "MINUTES")
    lines = with_column(lines, "Setup Time Unit of Meas. Code", *["HOURS"] * 3)
    problem = read(Products=items, Resources=centers, Routing=lines).problem
    assert [product.name for product in problem.products] == ["1000", "1001"]
    assert [(r.name, r.capacity) for r in problem.resources] == [("100", 2400), ("200", 1800)]
    assert times(problem) == [15, 6, 3] * 2
    assert ways(problem) == [("100", 15, 30)]
    assert {step.number: step.after for step in problem.products[1].steps} == JOIN


ODOO_OPERATIONS = [
    ["Bill of Material", "Operation", "Sequence", "Work Center", "Manual Duration", "Blocked By"],
    ["[F1] Frame", "Cut", 1, "Saw", 15],
    ["[F1] Frame", "Bore", 2, "Drill", 6],
    ["[F1] Frame", "Coat", 3, "Paint", 3, "Cut,Bore"],
    ["[S1] Shelf", "Cut", 100, "Saw", 12],
    ["[S1] Shelf", "Coat", 101, "Paint", 30],
]
ODOO_CENTERS = [
    ["Work Center", "Capacity", "Time Efficiency", "Setup Time", "Alternative Workcenters"],
    ["Saw", 1, 100, 10, "Drill"],
    ["Drill", 1, 100, 5],
    ["Paint", 4, 100, 0],
]


def test_odoo():
    centers = [[*row, None][:5] for row in ODOO_CENTERS]
    centers = with_column(centers, "Available minutes", 2400, 1800, 1200)
    reading = read(Resources=centers, Routing=ODOO_OPERATIONS)
    frame, shelf = reading.problem.products
    assert [resource.capacity for resource in reading.problem.resources] == [2400, 1800, 1200]
    assert ways(reading.problem) == [("Saw", 15, 10), ("Drill", 15, 5)]
    assert [step.after for step in (*frame.steps, *shelf.steps)] == [(), (), (1, 2), (), (100,)]
    assert "pieces per cycle" in said(reading.warnings)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Resources": ODOO_CENTERS},
        {"Resources": [row[:2] for row in ODOO_CENTERS], "Routing": ODOO_OPERATIONS},
    ],
)
def test_odoos_capacity_is_never_taken_for_minutes(sheets):
    assert "Odoo's is pieces per cycle" in error(**sheets)


def test_erpnext():
    rows = headed(ROUTING, "item_code", "Sequence ID", "Workstation", "time_in_mins")
    rows = with_column(with_cell(rows, "D2", 75), "Batch Size", 5, 1, 1, 1, 1)
    assert read(Routing=rows).problem == PLANT


EPICOR = [
    ["PartNum", "OprSeq", "ResourceGrpId", "ProdStandard", "StdFormat", "StdBasis"],
    ["Frame", 10, "Saw", 25, "HP", "C"],
    ["Frame", 20, "Drill", 10, "PH", "E"],
    ["Frame", 30, "Paint", 3000, "MP", "M"],
    ["Shelf", 10, "Saw", 12, "MP", "E"],
    ["Shelf", 20, "Paint", 2, "PH", "E"],
]


def test_epicor():
    rows = with_column(with_column(EPICOR, "ResourceId", None, "DR-2"), "EstSetHours", 0.5)
    problem = read(Routing=rows).problem
    assert times(problem) == times(PLANT)
    assert ways(problem) == [("Saw", 15, 30)]


def test_epicors_standard_means_nothing_without_its_format():
    assert "Add the column StdFormat" in error(Routing=[row[:4] for row in EPICOR])
    assert "Enter HP, MP, PH or PM" in error(Routing=with_cell(EPICOR, "E2", "HR"))


def test_frepple():
    resources = with_column(headed(RESOURCES, "name", "available"), "maximum", 2)
    rows = [["item", "name", "duration_per", "duration", "size_multiple"]]
    rows += [[row[0], row[2], f"00:{row[3]:02}:00", "01:00:00", 5] for row in ROUTING[1:]]
    problem = read(Resources=resources, Routing=rows).problem
    assert times(problem) == times(PLANT)
    assert ways(problem) == [("Saw", 15, 60)]
    assert (problem.resources[0].count, problem.products[0].lot_multiple) == (2, 5)


def test_a_misspelt_product_does_not_make_its_after_look_wrong():
    rows = with_column(with_cell(ROUTING, "A2", "Fram"), "After", None, "-", "10, 20")
    assert 'A2: Product is "Fram"' in error(Routing=rows)
