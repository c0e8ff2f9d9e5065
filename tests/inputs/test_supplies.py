"""Materials, receipts and the bill, in tables of their own or among the resources."""

from dataclasses import replace
from itertools import pairwise

import pytest

from tests.support.grids import (
    MATRIX,
    PLANT,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    error,
    read,
    said,
    settings,
    turned,
    with_cell,
    with_column,
)
from xl_ipmps.plant.supplies import Component, Material, Receipt

NEW = settings(["Format", 2])
MATERIALS = [["Material", "Stock"], ["Oak", 120], ["Glue", 7.5]]
RECEIPTS = [["Material", "Quantity", "Date"], ["Oak", 50, 600]]
BILL = [
    ["Product", "Component", "Quantity", "Step"],
    ["Frame", "Oak", 2],
    ["Frame", "Glue", 0.25, 20],
    ["Shelf", "Oak", 1],
]
TAKEN = (
    Component("Frame", "Oak", 2),
    Component("Frame", "Glue", 0.25, 20),
    Component("Shelf", "Oak", 1),
)


def supplied(bill=BILL, **sheets):
    return {"Materials": MATERIALS, "Bill of materials": bill, "Settings": NEW} | sheets


def test_the_three_tables():
    reading = read(**supplied(Receipts=RECEIPTS))
    assert reading.problem == replace(
        PLANT,
        materials=(Material("Oak", 120), Material("Glue", 7.5)),
        receipts=(Receipt("Oak", 50, 600),),
        bill=TAKEN,
    )
    assert reading.warnings == ()


def test_an_export_with_other_headers_several_locations_and_a_parent_named_once():
    stock = [["Item No.", "On hand"], ["oak", 100], ["Glue", 7.5], ["OAK ", 20]]
    bom = [["Parent item", "Item", "Qty per"], ["Frame", "Oak", 2], [None, "Glue", 1]]
    problem = read(Inventory=stock, BOM=bom).problem
    assert problem.materials == (Material("Oak", 120), Material("Glue", 7.5))
    assert problem.bill == (Component("Frame", "Oak", 2), Component("Frame", "Glue", 1))


def test_an_erp_bill_has_rows_for_finished_products_and_for_replaced_components():
    bom = [
        ["Assembly ID", "Component ID", "Per assembly qty", "Start date", "End date"],
        ["Frame", "Oak", 2, "2020-01-01", "9999-12-31"],
        [None, "Frame", 1, "2020-01-01", None],
        ["Frame", "Glue", 1, "2020-01-01", "2026-12-31"],
        ["Frame", "Glue", 3, "2027-06-01", None],
    ]
    problem = read(**supplied(bom, Settings=[*NEW, ["Start date", "2027-03-01"]])).problem
    assert problem.bill == (Component("Frame", "Oak", 2),)


def test_totals_are_skipped():
    clean = supplied(Receipts=RECEIPTS)
    sums = {name: [*clean[name], ["Total", None, 9]] for name in ("Bill of materials", "Receipts")}
    sums["Materials"] = [*MATERIALS, ["Total", 127.5]]
    assert read(**clean | sums).problem == read(**clean).problem


def test_stock_that_nothing_takes_beside_a_component_with_no_stock_is_doubted():
    reading = read(**supplied(with_cell(BILL, "B3", "Adhesive")))
    assert 'without limit: "Adhesive"' in said(reading.warnings)


def test_quantities_are_brought_to_the_unit_of_the_stock():
    stock = with_column(MATERIALS, "Unit", "m", "kg")
    bill = with_cell(with_cell(BILL, "C2", "200 cm"), "C3", "250 g")
    assert read(**supplied(bill, Materials=stock)).problem.bill == TAKEN


def test_what_is_only_on_its_way_starts_with_no_stock():
    problem = read(**supplied(Materials=None, Receipts=RECEIPTS)).problem
    assert problem.materials == (Material("Oak", 0),)


@pytest.mark.parametrize("is_listed", [True, False])
def test_a_component_with_a_route_needs_no_price_or_demand(is_listed):
    products = [*PRODUCTS, ["Leg"]] if is_listed else PRODUCTS
    sheets = {"Products": products, "Routing": [*ROUTING, ["Leg", 10, "Saw", 1]]}
    reading = read(**supplied([*BILL, ["Frame", "leg", 4], ["Leg", "Oak", 1]], **sheets))
    assert (reading.problem.product["Leg"].demand, reading.warnings) == (0, ())
    assert reading.problem.bill[3:] == (Component("Frame", "Leg", 4), Component("Leg", "Oak", 1))


def test_a_kit_with_no_route_gives_its_components_to_its_parent():
    bill = [BILL[0], ["Frame", "Kit", 2, 20], ["Kit", "Bag", 3], ["Bag", "Oak", 0.5]]
    assert read(**supplied(bill)).problem.bill == (Component("Frame", "Oak", 3, 20),)


@pytest.mark.parametrize(
    ("sheets", "place", "message"),
    [
        (supplied(with_cell(BILL, "B3", "Gleu")), "Bill of materials!B3", 'Did you mean "Glue"'),
        (supplied(with_cell(BILL, "A4", "Shelv")), "Bill of materials!A4", 'Did you mean "Shelf"'),
        (supplied([*BILL, ["Bed", "Oak", 9]]), "Bill of materials!A5", "no such product"),
        (supplied(None), "Materials!A1", 'Nothing takes "Oak" and "Glue"'),
    ],
)
def test_what_would_be_left_out_silently_is_warned_of(sheets, place, message):
    (warning,) = read(**sheets).left_out
    assert str(warning).startswith(f"{place}:") and message in str(warning)


CIRCLE = [*BILL, ["Frame", "Shelf", 1], ["Shelf", "Leg", 1], ["Leg", "Frame", 1]]


@pytest.mark.parametrize(
    ("sheets", "place", "message"),
    [
        (
            supplied(CIRCLE),
            "Bill of materials!B7",
            '"Frame" takes "Shelf" takes "Leg" takes "Frame"',
        ),
        (supplied([*BILL, ["Shelf", "Shelf", 1]]), "Bill of materials!B5", '"Shelf" takes "Shelf"'),
        (
            supplied([*BILL, ["Frame", "Kit", 1e9], ["Kit", "Oak", 1e9]]),
            "Bill of materials!C5",
            "takes more than",
        ),
        (supplied(with_cell(BILL, "C2", -1)), "Bill of materials!C2", "negative"),
        (supplied(with_cell(BILL, "C2", None)), "Bill of materials!C2", "is empty"),
        (supplied(with_cell(BILL, "B2", None)), "Bill of materials!B2", "is empty"),
        (supplied(with_cell(BILL, "D3", 25)), "Bill of materials!D3", "Enter 10, 20 or 30"),
        (
            supplied(with_cell(BILL, "C3", "1 l"), Materials=with_cell(MATERIALS, "B3", "7 kg")),
            "Bill of materials!C3",
            "counted in kg",
        ),
        (supplied(Materials=with_cell(MATERIALS, "B2", "lots")), "Materials!B2", '"lots"'),
        (supplied(Receipts=with_cell(RECEIPTS, "A2", "Oka")), "Receipts!A2", 'Did you mean "Oak"'),
        (supplied(Receipts=with_cell(RECEIPTS, "C2", None)), "Receipts!C2", "when it arrives"),
        (supplied(Receipts=with_cell(RECEIPTS, "C2", "2027-03-02")), "Receipts!C2", "Start date"),
    ],
)
def test_bad_supplies_name_their_cell(sheets, place, message):
    found = error(**sheets)
    assert found.startswith(f"{place}:") and message in found


@pytest.mark.parametrize(("levels", "wide", "message"), [(60, 1, "levels"), (40, 2, "expands to")])
def test_a_bill_past_a_limit_is_refused(levels, wide, message):
    names = [["Frame"], *([f"Part {n}.{k}" for k in range(wide)] for n in range(levels))]
    bill = [[a, b, 1] for above, below in pairwise(names) for a in above for b in below]
    routing = [*ROUTING, *([name, 10, "Saw", 1] for level in names[1:] for name in level)]
    found = error(**supplied([BILL[0], *bill], Routing=routing, Materials=None))
    assert found.startswith("Bill of materials!A") and message in found


def test_an_older_workbook_goes_without_a_bill_that_cannot_be_read():
    reading = read(**supplied(CIRCLE, Settings=None))
    assert reading.problem.bill == ()
    assert "circle" in said(reading.left_out)


def test_an_older_products_sheet_may_be_called_materials():
    reading = read(Products=None, Materials=[["Material", *PRODUCTS[0][1:]], *PRODUCTS[1:]])
    assert (reading.problem, reading.warnings) == (PLANT, ())


ONE_UNIT_MISSING = [RESOURCES[0], ["Saw", "40 h"], ["Drill", 9], ["Paint", "20 h"], ["Oak (kg)", 5]]


def solver_sheet(name, *, capacity=55, header=None, cells=(), routing="matrix", **sheets):
    resources = [*RESOURCES, [name, capacity]]
    if header:
        resources = with_column(resources, header, *cells)
    matrix = with_column(MATRIX, name, 2, 0.5)
    rows = [*ROUTING, ["Frame", 40, name, 2], ["Shelf", None, name, 0.5]]
    layouts = {"matrix": matrix, "turned": turned(matrix), "long": rows}
    return {"Resources": resources, "Routing": layouts[routing], "Settings": NEW} | sheets


@pytest.mark.parametrize("routing", ["matrix", "turned", "long"])
@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("Oak", {"header": "Kind", "cells": ["Machine", None, "labour", "raw material"]}),
        ("Oak", {"header": "Unit", "cells": ["min", "min", "min", "board feet"]}),
        ("Oak (kg)", {"header": "Unit", "cells": ["min", "min", "min", None]}),
        ("Oak", {"header": "Unit", "cells": ["min", "min", "min"], "capacity": "55 kg"}),
        ("Budget ($)", {"header": "Type", "cells": ["machine", "machine", "machine", "money"]}),
    ],
)
def test_a_material_among_the_resources(name, terms, routing):
    reading = read(**solver_sheet(name, routing=routing, **terms))
    taken = Component("Frame", name, 2), Component("Shelf", name, 0.5)
    assert reading.problem == replace(PLANT, materials=(Material(name, 55),), bill=taken)
    assert reading.warnings == ()


def test_a_material_is_not_converted_as_the_times_are():
    resources = [["Resource", "Capacity (hours)"], ["Saw", 40], ["Drill", 30], ["Paint", 20]]
    sheets = solver_sheet("Oak (kg)", Resources=[*resources, ["Oak (kg)", 55]])
    problem = read(**sheets | {"Settings": [*NEW, ["Time unit", "hours"]]}).problem
    assert (problem.materials[0].stock, problem.bill[0].quantity) == (55, 2)
    assert problem.resources == PLANT.resources


def test_a_product_may_need_nothing_but_materials():
    resources = [["Resource", "Available"], ["Oak (kg)", 55], ["Glue (l)", 9]]
    matrix = [["Product", "Oak (kg)", "Glue (l)"], ["Frame", 2, 1], ["Shelf", 1, 0]]
    problem = read(Resources=resources, Routing=matrix).problem
    assert len(problem.bill) == 3
    assert not any(way.holds_machine for way in problem.alternatives)


@pytest.mark.parametrize(
    ("sheets", "place"),
    [
        (solver_sheet("Flour"), "Resources!A5"),
        (solver_sheet("Lathe (L)"), "Resources!A5"),
        (solver_sheet("Oak (kg)", Resources=ONE_UNIT_MISSING), "Resources!A3"),
        (solver_sheet("Oak", header="Kind", cells=[None, "vat", None, "material"]), "Resources!C3"),
    ],
)
def test_real_doubt_is_an_error_that_asks(sheets, place):
    found = error(**sheets)
    assert found.startswith(f"{place}:") and "machine or material" in found


def test_beside_materials_a_plain_name_is_a_machine_with_a_warning():
    reading = read(**solver_sheet("Oak (kg)"))
    assert reading.problem.resources == PLANT.resources
    assert '"Saw", "Drill" and "Paint" could be' in said(reading.warnings)


def test_in_an_older_workbook_doubt_is_a_warning():
    reading = read(**solver_sheet("Flour", Settings=None))
    assert "Flour" in reading.problem.resource
    assert "read as minutes" in said(reading.warnings)


@pytest.mark.parametrize("name", ["Crane (5 t)", "Oven (2)", "Steel saw", "Press (old)"])
def test_other_brackets_and_names_are_machines(name):
    reading = read(**solver_sheet(name))
    assert (name in reading.problem.resource, reading.warnings) == (True, ())
