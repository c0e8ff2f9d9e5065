"""The Changeovers and Scenarios tables."""

import pytest

from tests.support.grids import (
    PLANT,
    PRODUCTS,
    RESOURCES,
    error,
    read,
    said,
    settings,
    with_cell,
    with_column,
)
from xl_ipmps.cells.grid import Percentage
from xl_ipmps.plant.problem import Changeover
from xl_ipmps.plant.scenario import Change, Scenario

FAMILIES = with_column(PRODUCTS, "Family", "Dark", "dark ")
CHANGEOVERS = [
    ["Resource", "From", "To", "Minutes"],
    ["Paint", "Frame", "Shelf", 30],
    ["Paint", "Dark", "Frame", 6],
]
SCENARIOS = [["Scenario", "Change", "Of", "Value"], ["Dearer", "Price", "Frame", 95]]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Changeovers": CHANGEOVERS},
        {"Changovers": [*with_cell(CHANGEOVERS, "A3", None), ["Total", None, None, 36]]},
        {
            "Setups": [
                ["Machine", "From product", "To product", "Setup hours"],
                ["paint", "FRAME", "shelf", 0.5],
                ["Paint", "DARK", "Frame", "6 min"],
            ]
        },
        {"Resources": [*RESOURCES, [], *CHANGEOVERS]},
        {
            "Changeovers": [
                ["Resource", "From", "Shelf", "Frame"],
                ["Paint", "Frame", 30, "-"],
                [None, "Dark", None, 6],
            ]
        },
    ],
)
def test_changeovers_between_products_and_families(sheets):
    problem = read(Products=FAMILIES, **sheets).problem
    assert problem.changeovers == tuple(Changeover(*row) for row in CHANGEOVERS[1:])
    assert [product.family for product in problem.products] == ["Dark", "Dark"]
    assert problem.resources == PLANT.resources


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (with_cell(CHANGEOVERS, "A2", "Pain"), 'A2: Resource is "Pain"'),
        (with_cell(CHANGEOVERS, "B3", "Drak"), 'Did you mean "Dark"?'),
        (with_cell(CHANGEOVERS, "C3", None), "C3: To is empty"),
        (with_cell(CHANGEOVERS, "D3", None), "D3: Minutes is empty"),
        (with_cell(CHANGEOVERS, "D3", -1), "negative"),
        ([*CHANGEOVERS, CHANGEOVERS[1]], "is in row 2 too"),
        ([row[1:] for row in CHANGEOVERS], "no Resource column"),
        (with_cell(CHANGEOVERS, "D1", "Minuts"), 'Did you mean "Minutes"?'),
    ],
)
def test_faults_in_changeovers(rows, message):
    assert message in error(Products=FAMILIES, Changeovers=rows)


def test_scenarios_gather_their_rows_and_tell_values_from_percentages():
    rows = [
        *SCENARIOS,
        [None, "Weekly demand", None, Percentage(-0.1)],
        ["Overtime", "capacity (hours)", "saw", 45],
        ["dearer", "Operating expense", None, "+5%"],
        ["Overtime", "Count", "all", 2],
    ]
    dearer = (
        Change("price", "Frame", 95),
        Change("demand", None, -0.1, relative=True),
        Change("operating_expense", None, 0.05, relative=True),
    )
    overtime = (Change("capacity", "Saw", 2700), Change("count", None, 2))
    scenarios = read(Scenarios=rows).problem.scenarios
    assert scenarios == (Scenario("Dearer", dearer), Scenario("Overtime", overtime))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["A", "Prise", "Frame", 1], 'B2: Change is "Prise". Did you mean "price"?'),
        (["A", "Price", "Saw", 1], 'C2: Of is "Saw", which is not in Products'),
        (["A", "Demand", "Frame", 1.5], "D2: Value is 1.5, which is not a whole number"),
        (["A", "Demand", "Frame", "+10"], "only a percentage can be added"),
        (["A", "Demand", "Frame", "-150%"], "more than all"),
        (["A", "Count", "Saw", 0], "too small"),
        (["A", "Price", "Frame", None], "D2: Value is empty"),
        ([None, "Price", "Frame", 1], "A2: Scenario is empty"),
    ],
)
def test_faults_in_scenarios(row, message):
    assert message in error(Scenarios=[SCENARIOS[0], row])


def test_empty_optional_tables_are_no_trouble():
    reading = read(Changeovers=CHANGEOVERS[:1], Scenarios=SCENARIOS[:1], Settings=settings())
    assert (reading.problem, reading.warnings) == (PLANT, ())


def test_a_planners_own_sheet_of_the_same_name_is_only_warned_of():
    reading = read(Scenarios=[["Year", "Best", "Worst"], [2027, 5, 1]])
    assert reading.problem == PLANT
    assert "not read as Scenarios" in said(reading.warnings)
