"""Several routes, loads, crews, forbidden changeovers and the Horizon."""

from datetime import datetime

import pytest

from tests.support.grids import (
    PLANT,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    error,
    read,
    said,
    settings,
    with_cell,
    with_column,
)
from xl_ipmps.plant.problem import FORBIDDEN

FORMAT_2 = settings(["Format", 2])
ROUTES = [
    ["Product", "Route", "Step", "Resource", "Time per unit"],
    ["Frame", "A", 10, "Saw", 1],
    ["Frame", "A", 20, "Drill", 10],
    ["Frame", "B", 10, "Paint", 10],
    ["Frame", "B", 20, "Saw", 1],
    ["Shelf", None, 10, "Saw", 12],
]


def routes(rows):
    frame = read(Routing=rows).problem.product["Frame"]
    return {r.name: [way.resource for s in r.steps for way in s.alternatives] for r in frame.routes}


def first_step(*columns, **sheets):
    rows = ROUTING
    for header, value in columns:
        rows = with_column(rows, header, value)
    reading = read(Routing=rows, **{"Settings": FORMAT_2, **sheets})
    assert not reading.warnings
    return reading.problem.product["Frame"].steps[0]


@pytest.mark.parametrize("header", ["Route", "Routing No.", "Version", "Production version"])
def test_routes_are_never_spliced(header):
    assert routes(with_cell(ROUTES, "B1", header)) == {"A": ["Saw", "Drill"], "B": ["Paint", "Saw"]}


def test_a_route_is_filled_down_with_its_product():
    rows = [[None, None, *row[2:]] if row[2] == 20 else row for row in ROUTES]
    assert routes(rows) == routes(ROUTES)


def test_a_row_that_could_be_on_either_route_is_refused():
    found = error(Routing=with_cell(ROUTES, "B5", None), Settings=FORMAT_2)
    assert found.startswith('Routing!B5: Route is empty, but "Frame" has several routes.')


def test_a_key_of_the_rows_names_no_routes():
    reading = read(Routing=with_column(ROUTING, "Routing ID", 1, 2, 3, 4, 5))
    assert reading.problem == PLANT and "Routing ID" in said(reading.left_out)


def test_rows_as_alternatives_with_rates_per_time_unit():
    rows = [["ProductionLine", "Product", "ProductionRate"], ["Saw", "Frame", 2]]
    rows += [["Drill", "Frame", 5], ["Saw", "Shelf", 1]]
    chosen = settings(["Routing rows", "alternatives"], ["Time unit", "hours"])
    reading = read(Routing=rows, Settings=chosen)
    (step,) = reading.problem.product["Frame"].steps
    assert [way.time_per_unit for way in step.alternatives] == [30, 12] and not reading.warnings
    assert "per hour or per minute" in error(Routing=rows, Settings=chosen[:2])


def test_loads_moves_scrap_and_crews():
    step = first_step(
        ("Time per load (h)", 2),
        ("Load size", 40),
        ("Move time", "2 days"),
        ("Scrap %", "5%"),
        ("Also needs", "drill, Paint"),
        ("Set-up needs", "Paint"),
    )
    (way,) = step.alternatives
    assert (way.time_per_load, way.load_size, way.move_time, step.scrap) == (120, 40, 2880, 0.05)
    assert (way.also_needs, way.setup_needs) == (("Drill", "Paint"), ("Paint",))


def test_a_load_needs_no_time_per_unit():
    rows = with_column(with_cell(ROUTING, "D2", None), "Time per load", 90)
    way = read(Routing=rows).problem.alternatives[0]
    assert (way.time_per_unit, way.time_per_load) == (0, 90)


def test_an_operator_is_held_only_if_it_is_a_resource():
    step = first_step(("Operator", "Drill"), ("Tool", "Paint"))
    assert step.alternatives[0].also_needs == ("Drill", "Paint")
    assert read(Routing=with_column(ROUTING, "Operator", "Ann")).problem == PLANT


@pytest.mark.parametrize(
    ("header", "value", "message"),
    [
        ("Scrap", "100%", 'Scrap is "100%", so nothing would be left.'),
        ("Load size", 5, "Load size is 5, but the step has no Time per load."),
        ("Move time", -1, "Move time is -1"),
        ("Also needs", "Crew", 'Resource is "Crew", which is not in Resources.'),
        ("Also needs", "Saw", 'Also needs is "Saw", which is the step\'s own resource.'),
    ],
)
def test_bad_input_names_its_cell(header, value, message):
    found = error(Routing=with_column(ROUTING, header, value), Settings=FORMAT_2)
    assert found.startswith(f"Routing!E2: {message}")


def test_stock_on_hand():
    products = read(Products=with_column(PRODUCTS, "Qty on hand", 10)).problem.products
    assert [product.on_hand for product in products] == [10, 0]


def test_a_component_needs_no_price_demand_or_route():
    bill = [["Product", "Component", "Quantity"], ["Frame", "Bolt", 4], ["Frame", "Shelf", 1]]
    reading = read(Products=[*PRODUCTS[:2], ["Shelf"], ["Bolt"]], Settings=FORMAT_2, BOM=bill)
    assert [p.demand for p in reading.problem.products] == [100, 0, 0]


@pytest.mark.parametrize(
    "rows",
    [
        [["Resource", "From", "To", "Minutes"], ["Saw", "Frame", "Shelf", "forbidden"]],
        [["Resource", "From", "Frame", "Shelf"], ["Saw", "Frame", None, "Forbidden"]],
    ],
)
def test_a_changeover_may_be_forbidden(rows):
    assert [c.minutes for c in read(Changeovers=rows).problem.changeovers] == [FORBIDDEN]


@pytest.mark.parametrize(
    ("value", "until"),
    [(4800, 4800), ("80 h", 4800), ("2 weeks", 4800), ("26.03.2027", datetime(2027, 3, 26))],
)
def test_the_horizon_is_minutes_or_a_date_and_makes_capacity_optional(value, until):
    chosen = settings(["Start date", "2027-03-15"], ["Horizon", value])
    problem = read(Resources=with_cell(RESOURCES, "B2", None), Settings=chosen).problem
    assert (problem.until, problem.horizon) == (until, 4800)


@pytest.mark.parametrize("value", ["soon", 0, -5, "2027-03-01"])
def test_a_horizon_that_is_none_is_refused(value):
    chosen = settings(["Horizon", value], ["Start date", "2027-03-15"], ["Format", 2])
    assert error(Settings=chosen).startswith("Settings!B2: Horizon is")


def test_with_no_capacity_or_horizon_demand_needs_a_limit():
    names = [row[:1] for row in RESOURCES]
    assert read(Resources=names, Settings=FORMAT_2).problem.horizon == float("inf")
    found = error(
        Products=with_cell(PRODUCTS, "D2", "unlimited"), Resources=names, Settings=FORMAT_2
    )
    assert found.startswith('Products!D2: Demand is "unlimited", and no Capacity or Horizon')


def test_products_may_say_which_route_is_in_force():
    reading = read(Products=with_column(PRODUCTS, "Routing No.", "b"), Routing=ROUTES)
    assert [route.name for route in reading.problem.product["Frame"].routes] == ["B"]
    assert not reading.warnings
