"""Headers in any spelling, and never a guess between two columns."""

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
    settings,
    with_cell,
    with_column,
)


@pytest.mark.parametrize(
    "headers",
    [
        ("PRODUCT", " price ", "Material\ncost", "demand:"),
        ("Item", "Selling price", "Raw material cost", "Weekly demand"),
        ("SKU", "Unit price ($)", "Unit cost", "Forecast (units/week)"),
        ("Part No.", "Price per unit", "Materials", "Max demand"),
        ("product_name", "sales_price", "material_cost", "demand_qty"),
        ("ItemCode", "SellingPrice", "MatCost", "MarketDemand"),
        ("Name", "Price in EUR", "Variable cost/pc", "Qty"),
        ("Product(s)", "Price*", "Material\xa0cost [€]", "Demand per week"),
        ("Material", "Price", "Cost", "Orders"),
        ("Product", "Price", "Material", "Demand"),
    ],
)
def test_products_under_everyday_headers(headers):
    assert read(Products=headed(PRODUCTS, *headers)).problem == PLANT


@pytest.mark.parametrize(
    "headers",
    [
        ("Machine", "Available minutes"),
        ("Work centre", "Minutes available per week"),
        ("Workstation", "Weekly capacity"),
        ("Name", "Minutes"),
        ("Machines", "Available time (min)"),
        ("Department", "Capacity, mins"),
    ],
)
def test_resources_under_everyday_headers(headers):
    assert read(Resources=headed(RESOURCES, *headers)).problem == PLANT


@pytest.mark.parametrize(
    "headers",
    [
        ("Item", "Op", "Machine", "Cycle time"),
        ("Part #", "Op. No.", "Work Center", "Run time (min/pc)"),
        ("SKU", "Seq", "Station", "Minutes per unit"),
        ("Job", "Step number", "WC", "Processing time"),
        ("Product", "Order", "Resource", "Time/unit"),
        ("Product", "Step", "Resource", "Std mins"),
    ],
)
def test_routing_under_everyday_headers(headers):
    assert read(Routing=headed(ROUTING, *headers)).problem == PLANT


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("Transfer batch size", "transfer_batch"),
        ("Min", "minimum"),
        ("Min. qty", "minimum"),
        ("Demand (min)", "minimum"),
        ("Earliest start", "release"),
        ("Deadline (min)", "due"),
        ("Order multiple", "lot_multiple"),
        ("Max batches", "batches"),
        ("Buy-in price", "buy_price"),
    ],
)
def test_optional_columns_under_everyday_headers(header, field):
    frame, shelf = read(Products=with_column(PRODUCTS, header, 4)).problem.products
    assert getattr(frame, field) == 4
    assert shelf == PLANT.products[1]


def test_a_margin_stands_in_for_price_and_cost():
    rows = [["Product", "Contribution margin", "Demand"], ["Frame", 45, 100], ["Shelf", -2, 50]]
    assert [p.throughput for p in read(Products=rows).problem.products] == [45, -2]


@pytest.mark.parametrize(
    ("column", "at"), [(("Margin", 45, 40), 1), (("Margin", 45, 40), 2), (("Margin", "50%", 40), 2)]
)
def test_a_margin_stands_in_for_either(column, at):
    assert read(Products=with_column(PRODUCTS, *column, at=at)).problem == PLANT


def test_a_margin_beside_price_and_cost_is_not_used():
    assert read(Products=with_column(PRODUCTS, "Margin", 1, 2)).problem == PLANT


def test_a_margin_in_percent_needs_a_price():
    rows = [["Product", "Margin %", "Demand"], ["Frame", 45, 100], ["Shelf", 40, 50]]
    assert "no price that it is a share of" in said(errors(Products=rows))


@pytest.mark.parametrize(
    "sheets",
    [
        {"Products": with_column(PRODUCTS, "Selling price", 1, 2)},
        {"Products": with_column(PRODUCTS, "Price (old)", 1, 2)},
        {"Products": with_column(PRODUCTS, "Price2", 1, 2)},
        {"Products": with_column(PRODUCTS, "Forecast", 1, 2)},
        {"Resources": with_column(RESOURCES, "Available hours", 1, 2, 3)},
        {"Routing": with_column(ROUTING, "Cycle time", 1, 2, 3, 4, 5)},
        {"Routing": with_column(ROUTING, "Operation", 3, 2, 1, 2, 1)},
        {"Routing": with_column(ROUTING, "Machine", "Drill", "Saw", "Saw", "Saw", "Saw")},
        {"Products": with_column(PRODUCTS, "Item", "Shelf", "Frame")},
    ],
)
def test_two_columns_that_could_both_be_meant_are_an_error(sheets):
    assert "could both be" in error(**sheets)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Resources": with_column(RESOURCES, "Available hours", 40, 30, 20)},
        {"Products": with_column(PRODUCTS, "List price")},
        {"Products": with_column(PRODUCTS, "SKU", "A-1", "A-2")},
        {"Products": with_column(PRODUCTS, "Description", "Big", "Flat")},
        {"Products": with_column(PRODUCTS, "Material", "Steel", "Oak")},
        {"Routing": with_column(ROUTING, "Operation", "Cut", "Bore", "Coat", "Cut", "Coat")},
    ],
)
def test_a_second_column_that_cannot_be_meant_or_agrees_is_no_trouble(sheets):
    reading = read(**sheets)
    assert (reading.problem, reading.warnings) == (PLANT, ())


def test_a_vague_header_gives_way_to_a_clear_one_with_a_warning():
    reading = read(Products=with_column(PRODUCTS, "Cost", 70, 50))
    assert reading.problem == PLANT
    assert 'read from "Material cost" (column C), not from "Cost"' in said(reading.warnings)


def test_the_column_of_names_is_the_one_that_the_routing_uses():
    products = with_column(headed(PRODUCTS, "Name", *PRODUCTS[0][1:]), "Item", "A-1", "A-2")
    assert read(Products=products).problem == PLANT


def test_settings_map_any_header_by_hand():
    mapping = settings(
        ["Product column", "品名"],
        ["Column: Price", "VK-Preis"],
        ["Routing time per unit column", "Zeit"],
    )
    products = with_column(headed(PRODUCTS, "品名", "VK-Preis", "Cost", "Demand"), "Price", 1, 2)
    routing = with_column(ROUTING, "Zeit (sec)", 900, 360, 180, 720, 1800, at=3)
    assert read(Settings=mapping, Products=products, Routing=routing).problem == PLANT


def test_a_header_mapped_by_hand_must_exist():
    message = error(Settings=settings(["Price column", "Net"]))
    assert message.startswith('Settings!B2: Price column is "Net", but no table has that header')


def test_a_misspelt_required_column_is_an_error_that_names_it():
    message = error(Products=headed(PRODUCTS, "Product", "Price", "Material cost", "Demnad"))
    assert message.startswith("Products!D1: Products has no Demand column")
    assert "Did you mean" in error(Resources=headed(RESOURCES, "Resource", "Capacty"))
    assert 'Did you mean "Step"' in error(Routing=with_cell(ROUTING, "B1", "Stpe"))


@pytest.mark.parametrize(
    ("table", "header", "meant"),
    [
        ("Products", "Tranfer batch", "Transfer batch"),
        ("Products", "Minimun", "Minimum"),
        ("Products", "Relase", "Release"),
        ("Products", "Deu", "Due"),
        ("Products", "Lot mutliple", "Lot multiple"),
        ("Products", "Batch size", "Transfer batch"),
        ("Resources", "Cuont", "Count"),
        ("Routing", "Setpu (min)", "Setup"),
        ("Routing", "Aftr", "After"),
        ("Routing", "Setup by fitter", "Setup"),
    ],
)
def test_a_misspelt_optional_column_is_warned_of(table, header, meant):
    rows = {"Products": PRODUCTS, "Resources": RESOURCES, "Routing": ROUTING}[table]
    reading = read(**{table: with_column(rows, header, 5)})
    (warning,) = reading.warnings
    assert (warning.sheet, warning.value) == (table, header)
    assert meant in warning.remedy


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Products": with_column(PRODUCTS, "Setup time", 5)}, "It is read only in Routing"),
        ({"Routing": with_column(ROUTING, "Due", 5)}, "It is read only in Products"),
        ({"Resources": with_column(RESOURCES, "Qty", 2)}, "the number of identical machines"),
        ({"Products": with_column(PRODUCTS, "Margin", 0.5, 0.6, at=2)}, "look like shares"),
        ({"Routing": with_column(ROUTING, "Time spread (%)", 0.5)}, "read as 50%"),
        ({"Routing": with_column(ROUTING, "Base quantity", 5)}, "was divided by"),
        (
            {"Routing": with_column(with_cell(ROUTING, "D1", "Cycle time"), "Lot size", 5)},
            "was divided by",
        ),
        (
            {"Settings": settings(["Start date", "2027-03-01"]), "Holidays": [["2027-03-02"]]},
            "not read",
        ),
    ],
)
def test_a_reading_that_may_not_be_the_one_meant_is_warned_of(sheets, message):
    assert message in said(read(**sheets).warnings)
