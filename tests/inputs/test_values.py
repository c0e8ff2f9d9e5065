"""Numbers and names as people type them, and what is said of those that cannot be read."""

from datetime import datetime

import pytest

from tests.support.grids import (
    PLANT,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    error,
    errors,
    read,
    said,
    settings,
    times,
    with_cell,
    with_column,
)
from xl_ipmps.cells.grid import ErrorValue, Percentage, Uncalculated


def priced(*prices):
    return with_column(PRODUCTS, "Price", *prices, at=1)


def prices(reading):
    return [product.price for product in reading.problem.products]


@pytest.mark.parametrize(
    "text",
    [
        *(
            "1234.5",
            " 1234.50 ",
            "+1234.5",
            "'1234.5",
            "1.2345E+3",
            "1,234.50",
            "1.234,5",
            "1234,5",
        ),
        *(
            "1 234,50",
            "1\xa0234.5",
            "1\u202f234,5",
            "1'234.50",
            "1’234.50",
            "$1,234.50",
            "$ 1234.5",
        ),
        *("1.234,50 €", "€1234,5", "EUR 1234.5", "1234.5 usd", "£1,234.50 each", "R$ 1.234,50"),
        *("１２３４．５", "١٢٣٤٫٥", "1 234,5 kr", "1234,50 zł", "1234.5 €/pc"),
    ],
)
def test_numbers_stored_as_text(text):
    assert prices(read(Products=priced(text, 60))) == [1234.5, 60]


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (("1,234", "60.5"), [1234, 60.5]),
        (("1,234", "60,5"), [1.234, 60.5]),
        (("1.234", "60,5"), [1234, 60.5]),
        (("1.234", "0.125"), [1.234, 0.125]),
        (("1,234", "1,234,567"), [1234, 1234567]),
        (("$1,234", "12,34,567"), [1234, 1234567]),
        (("0,125", "1234,567"), [0.125, 1234.567]),
        (("90,-", ".5"), [90, 0.5]),
    ],
)
def test_the_column_settles_the_decimal_mark(column, expected):
    assert prices(read(Products=priced(*column))) == expected


@pytest.mark.parametrize("delimiter", [None, ",", ";", "\t"])
def test_1234_with_a_comma_is_never_guessed(delimiter):
    message = error(Products=priced("1,234", "60"), delimiter=delimiter)
    assert message.startswith('Products!B2: Price is "1,234", which could be 1.234 or 1234.')


def test_1234_with_a_point_is_plain_only_between_commas():
    assert prices(read(Products=priced("1.234", 60), delimiter=",")) == [1.234, 60]
    assert "could be 1.234 or 1234" in error(Products=priced("1.234", 60), delimiter=";")


def test_the_rest_of_the_sheet_or_a_setting_settles_the_decimal_mark():
    assert prices(read(Products=with_cell(priced("1,234", 60), "C2", "0,5")))[0] == 1.234
    point = settings(["Decimal mark", "point"])
    assert prices(read(Products=priced("1,234", 60), Settings=point))[0] == 1234


def test_a_demand_or_a_capacity_has_thousands_and_we_say_so():
    reading = read(
        Products=with_cell(PRODUCTS, "D2", "1,200"),
        Resources=with_cell(RESOURCES, "B2", "2,400"),
        Settings=settings(["Operating expense", "6,000"]),
    )
    problem = reading.problem
    assert (problem.products[0].demand, problem.horizon, problem.operating_expense) == (
        1200,
        2400,
        6000,
    )
    assert said(reading.warnings).count("marking thousands") == 3


def test_a_demand_that_may_be_padded_with_decimals_is_not_guessed():
    assert "5 or 5000" in error(Products=with_cell(PRODUCTS, "D2", "5,000"), delimiter=";")


@pytest.mark.parametrize("step", ["0010", "10.0", " 10 ", "Op 10", "OP-010"])
def test_steps_stored_as_text(step):
    assert read(Routing=with_cell(ROUTING, "B2", step)).problem == PLANT


@pytest.mark.parametrize(
    ("here", "there", "name"),
    [
        (1001, "1001", "1001"),
        ("1001", 1001.0, "1001"),
        ("001001", 1001, "001001"),
        (12345678901234, "12345678901234", "12345678901234"),
        ("Big  shelf ", " BIG\xa0SHELF", "Big shelf"),
        ("E\u0301tage\u0300re", "ÉTAGÈRE", "Étagère"),
        ("Полка", "полка\u200b", "Полка"),
        ("棚Ａ", "棚A", "棚Ａ"),
        *((name, name, name) for name in ("=A1", "+x", 'a"b', "A*", "<b>", "a\x07b", "-", "NA")),
    ],
)
def test_a_name_is_the_same_however_it_is_stored(here, there, name):
    routing = with_cell(with_cell(ROUTING, "A5", there), "A6", here)
    problem = read(Products=with_cell(PRODUCTS, "A3", here), Routing=routing).problem
    assert problem.products[1].name == name
    assert times(problem) == times(PLANT)


def test_names_that_differ_by_an_accent_or_a_leading_zero_stay_apart():
    for one, other in (("Cote", "Côte"), ("007", "7")):
        routing = with_column(ROUTING, "Product", *[one] * 3, *[other] * 2, at=0)
        problem = read(
            Products=with_column(PRODUCTS, "Product", one, other, at=0), Routing=routing
        ).problem
        assert [len(product.steps) for product in problem.products] == [3, 2]


def test_empty_demand_means_no_limit_with_a_warning():
    reading = read(Products=with_cell(PRODUCTS, "D2", None))
    assert reading.problem.products[0].demand is None
    assert said(reading.warnings).startswith('Products!D2: Demand is empty for "Frame"')
    assert read(Products=with_cell(PRODUCTS, "D2", "Unlimited")).warnings == ()


def test_a_dash_is_no_cost_or_no_entry():
    rows = with_column(with_cell(PRODUCTS, "C2", "$ -"), "Transfer batch", "-")
    frame = read(Products=rows).problem.products[0]
    assert (frame.material_cost, frame.transfer_batch) == (0, 1)


@pytest.mark.parametrize(
    ("table", "cell", "value", "message"),
    [
        ("Products", "B2", None, "Price is empty."),
        ("Products", "C2", None, "Material cost is empty."),
        ("Products", "B2", "-", 'Price is "-".'),
        ("Products", "C2", "(45)", 'Material cost is "(45)", which is negative.'),
        ("Products", "B2", True, "Price is TRUE."),
        ("Products", "B2", "12k", 'Price is "12k".'),
        ("Products", "B2", "1,2,3", 'Price is "1,2,3".'),
        ("Products", "B2", "10-12", 'Price is "10-12".'),
        ("Products", "B2", Percentage(0.1), "Price is 10%."),
        ("Products", "B2", 1e300, "Price is 1e+300, which is too large."),
        ("Products", "B2", datetime(2027, 5, 1), "Price is 2027-05-01, which is a date"),
        ("Products", "D2", 10.5, "Demand is 10.5, which is not a whole number."),
        ("Products", "D2", -1, "Demand is -1, which is negative."),
        ("Products", "D2", "-", 'Demand is "-".'),
        ("Products", "D2", ErrorValue("#N/A"), "Demand is #N/A, which is an error value."),
        ("Products", "D2", " #NV", "Demand is #NV, which is an error value."),
        ("Products", "D2", -2146826246, "Demand is #N/A, which is an error value."),
        (
            "Products",
            "D2",
            Uncalculated("A1*2"),
            "Demand is =A1*2, a formula with no stored value.",
        ),
        ("Resources", "B2", None, "Capacity is empty."),
        ("Resources", "B2", "nan", 'Capacity is "nan".'),
        ("Routing", "D2", -5, "Time per unit is -5, which is negative."),
        ("Routing", "D2", "−5 min", 'Time per unit is "−5 min", which is negative.'),
        ("Routing", "D2", None, "Time per unit is empty."),
        ("Routing", "D2", "5 kg", 'Time per unit is "5 kg".'),
        ("Routing", "D2", "a\x1b[2J", r'Time per unit is "a\x1b[2J".'),
        ("Routing", "B2", 10.5, "Step is 10.5."),
        ("Routing", "B2", None, "Step is empty."),
        ("Routing", "C2", None, "Resource is empty."),
        ("Routing", "C2", "#REF!", "Resource is #REF!, which is an error value."),
        (
            "Routing",
            "C2",
            "Sow",
            'Resource is "Sow", which is not in Resources. Did you mean "Saw"?',
        ),
        (
            "Routing",
            "A2",
            "Fram",
            'Product is "Fram", which is not in Products. Did you mean "Frame"?',
        ),
    ],
)
def test_a_fault_is_told_once_with_its_cell_and_value(table, cell, value, message):
    rows = {"Products": PRODUCTS, "Resources": RESOURCES, "Routing": ROUTING}[table]
    assert error(**{table: with_cell(rows, cell, value)}).startswith(f"{table}!{cell}: {message}")


def test_all_faults_come_in_one_go_in_the_order_of_the_sheets():
    found = errors(
        Products=with_cell(with_cell(PRODUCTS, "B3", "?"), "D2", 0.5),
        Resources=with_cell(RESOURCES, "B4", -1),
        Routing=with_cell(with_cell(ROUTING, "C2", "Sow"), "D6", "x"),
        Settings=settings(["Seed", "x"]),
    )
    assert [f"{f.sheet}!{f.cell}={f.value}" for f in found] == [
        *("Settings!B2=x", "Products!D2=0.5", "Products!B3=?", "Resources!B4=-1"),
        *("Routing!C2=Sow", "Routing!D6=x"),
    ]


def test_a_missing_table_does_not_hide_the_faults_of_the_others():
    found = errors(Resources=None, Routing=with_cell(ROUTING, "D2", "x"))
    assert [finding.cell for finding in found] == ["", "D2"]


def test_duplicates():
    assert 'A4: Product is "FRAME", which is already in A2' in error(
        Products=[*PRODUCTS, ["FRAME", 1, 1, 1]]
    )
    assert "already in A2" in error(Resources=[*RESOURCES, ["saw ", 1]])
    assert "already has in row 2" in error(Routing=[*ROUTING, ROUTING[1]])


def test_a_product_without_a_route():
    assert error(Routing=ROUTING[:4]).startswith(
        'Products!A3: Product is "Shelf", which has no route'
    )


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Minimum": 101}, "above the demand of 100"),
        ({"Transfer batch": 0}, "Transfer batch is 0, which is too small"),
        ({"Batches": 101}, "above the limit"),
        ({"Demand spread": 10}, "as a share is 1000%"),
    ],
)
def test_terms_that_cannot_hold(columns, message):
    rows = PRODUCTS
    for header, value in columns.items():
        rows = with_column(rows, header, value)
    assert message in error(Products=rows)


def test_no_limit_to_demand_needs_something_else_to_limit_it():
    endless = with_cell(PRODUCTS, "D3", None)
    assert "no end to buying" in error(Products=with_column(endless, "Buy price", None, 30))
    timeless = with_cell(with_cell(ROUTING, "D5", 0), "D6", 0)
    assert "takes no time to make" in error(Products=endless, Routing=timeless)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Time spread", "10%"),
        ("Time spread", Percentage(0.1)),
        ("Time spread", 0.1),
        ("Spread (%)", 10),
    ],
)
def test_spreads(header, value):
    steps = read(Routing=with_column(ROUTING, header, value)).problem.products[0].steps
    assert [step.alternatives[0].spread for step in steps] == [0.1, None, None]


def test_two_currencies_are_warned_of():
    assert "$ and EUR" in said(read(Products=priced("$90", "60 €")).warnings)
