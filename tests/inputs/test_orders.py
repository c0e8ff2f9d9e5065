"""The Orders table, and the other places in which an order book may stand."""

import random
from datetime import datetime

import pandas as pd
import pytest

from tests.inputs.test_fuzzing import ODD
from tests.support.grids import (
    MATRIX,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    error,
    headed,
    read,
    said,
    settings,
    sheet,
    with_cell,
    with_column,
)
from xl_ipmps import from_frames
from xl_ipmps.inputs.limits import MOST_ORDERS
from xl_ipmps.inputs.reader import read_grids
from xl_ipmps.plant.errors import InputError
from xl_ipmps.plant.orders import Order

ORDERS = [
    ["Order", "Product", "Quantity", "Due"],
    ["SO-1", "Frame", 10, 600],
    ["SO-2", "Shelf", 5, 900],
    ["SO-3", "Frame", 7, None],
]
BOOK = (Order("SO-1", "Frame", 10, 600), Order("SO-2", "Shelf", 5, 900), Order("SO-3", "Frame", 7))
FLAT = [
    ["Work order", "Part", "Order qty", "Due date", "Op", "Work center", "Total minutes"],
    ["W1", "Pin", 49, 600, 10, "Saw", 1],
    ["W1", "Pin", 49, 600, 20, "Drill", 365],
    ["W2", "Pin", 3, 900, 10, "Drill", 100],
]
ALONE = {"Products": None, "Resources": None}
FORMAT_2 = settings(["Format", 2])


def ordered(rows=ORDERS, **sheets):
    return read(**{**ALONE, "Orders": rows, **sheets})


def refused(rows=ORDERS, **sheets):
    return error(**{**ALONE, "Orders": rows, **sheets})


def column(name, header, *values):
    orders = ordered(with_column(ORDERS, header, *values)).problem.orders
    return [getattr(order, name) for order in orders]


def test_orders_and_a_routing_are_enough():
    reading = ordered()
    problem = reading.problem
    assert problem.orders == BOOK
    assert [(r.name, r.capacity) for r in problem.resources] == [
        (name, float("inf")) for name in ("Saw", "Drill", "Paint")
    ]
    assert [(p.name, p.price, p.demand, p.whole_orders) for p in problem.products] == [
        ("Frame", 0, 0, True),
        ("Shelf", 0, 0, True),
    ]
    assert not problem.priced and not reading.warnings


@pytest.mark.parametrize("name", ["Sales orders", "Order book", "Sheet3"])
@pytest.mark.parametrize(
    "headers",
    [("SO No.", "Item", "Open qty", "Delivery date"), ("Job", "Part no", "Qty", "Promised")],
)
def test_other_names_for_the_table_and_its_columns(name, headers):
    reading = read(**ALONE, **{name: headed(ORDERS, *headers)})
    assert reading.problem.orders == BOOK and not reading.warnings


def test_tables_of_names_alone_and_empty_tables_change_nothing():
    names = {"Products": [r[:1] for r in PRODUCTS], "Resources": [r[:1] for r in RESOURCES]}
    empty = {"Products": PRODUCTS[:1], "Resources": RESOURCES[:1]}
    assert ordered(**names).problem == ordered(**empty).problem == ordered().problem


def test_a_table_of_names_catches_a_slip():
    found = refused(Resources=[r[:1] for r in RESOURCES], Routing=with_cell(ROUTING, "C3", "Dril"))
    assert found.startswith('Routing!C3: Resource is "Dril", which is not in Resources.')


def test_with_no_products_table_a_slip_in_the_routing_is_doubted():
    reading = ordered(Routing=with_cell(ROUTING, "A3", "Frmae"))
    assert 'Did you mean "Frame"?' in said(reading.left_out)


def test_orders_go_with_a_matrix():
    assert (
        ordered(Resources=RESOURCES, Routing=MATRIX).problem.products == ordered().problem.products
    )


def test_beside_orders_an_empty_demand_is_none_and_a_transfer_batch_counts():
    products = with_column(with_cell(PRODUCTS, "D2", None), "Transfer batch", None, 2)
    reading = read(Orders=ORDERS, Products=products, Settings=FORMAT_2)
    found = [(p.demand, p.whole_orders, p.transfer_batch) for p in reading.problem.products]
    assert found == [(0, True, 1), (50, False, 2)] and not reading.warnings


def test_an_order_with_no_name_is_called_after_its_row():
    assert [o.name for o in ordered(with_cell(ORDERS, "A3", None)).problem.orders][1] == "Row 3"
    assert ordered([row[1:] for row in ORDERS]).problem.orders[0].name == "Row 2"


def test_lines_tell_the_rows_of_one_order_apart():
    rows = with_column(with_cell(ORDERS, "A3", "SO-1"), "Line", 1, 2, 1)
    assert [o.name for o in ordered(rows).problem.orders] == ["SO-1/1", "SO-1/2", "SO-3/1"]


def test_totals_and_notes_are_no_orders():
    rows = [*ORDERS, ["Total", None, 22], [], ["Printed on Monday"]]
    assert ordered(rows).problem.orders == BOOK


@pytest.mark.parametrize(
    ("header", "per_minute"),
    [
        ("Late cost per day", 1),
        ("Late cost (€/day)", 1),
        ("Penalty per hour", 24),
        ("Late cost per minute", 1440),
    ],
)
def test_late_costs_are_per_clock_minute(header, per_minute):
    assert column("late_cost", header, 1440, 0, "-") == [per_minute, 0, None]


def test_firm_importance_and_price():
    assert column("firm", "Firm", "No", None, "quote") == [False, True, False]
    assert column("importance", "Importance", 2.5, None, 0) == [2.5, 1, 0]
    assert column("price", "Unit price", "$12.50", 0, None) == [12.5, 0, None]


def test_priority_is_a_rank_and_a_note_says_how():
    assert column("importance", "Priority", 1, 30, 2) == [3, 1, 2]
    assert column("importance", "Priority", "low", "High", None) == [2, 3, 1]
    notes = said(ordered(with_column(ORDERS, "Priority", 1, 2, 2)).notes)
    assert "1 has importance 2 and 2 has importance 1" in notes


def test_dates_stay_dates():
    rows = with_column(ORDERS, "Due", "16.03.2027", datetime(2027, 3, 17, 14), 20270318, at=3)
    orders = ordered(rows, Settings=settings(["Start date", "2027-03-15"])).problem.orders
    assert [f"{o.due:%d %H}" for o in orders] == ["16 00", "17 14", "18 00"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (with_cell(ORDERS, "B3", "Shelv"), 'B3: Product is "Shelv", which has no route. Did you'),
        (with_cell(ORDERS, "B3", None), "B3: Product is empty."),
        (with_cell(ORDERS, "A4", "so-1"), 'A4: Order is "so-1", which is already in A2'),
        (with_cell(ORDERS, "C2", 0), "C2: Quantity is 0"),
        (with_cell(ORDERS, "C2", 2.5), "C2: Quantity is 2.5"),
        (with_cell(ORDERS, "C2", None), "C2: Quantity is empty"),
        (with_cell(ORDERS, "D2", "soon"), 'D2: Due is "soon"'),
        (with_cell(ORDERS, "D2", "2027-02-30"), 'D2: Due is "2027-02-30"'),
        (with_cell(ORDERS, "D2", "2027-03-15"), 'D2: Due is "2027-03-15", which is a date, but'),
        (with_column(ORDERS, "Firm", "maybe"), 'E2: Firm is "maybe"'),
        (with_column(ORDERS, "Importance", -1), "E2: Importance is -1"),
        (with_column(ORDERS, "Priority", "asap"), 'E2: Priority is "asap"'),
        (with_column(ORDERS, "Late cost", 50), 'E1: "Late cost" does not say'),
        (headed(ORDERS, "Order", "Product", "Qantity", "Due"), "C1: Orders has no Quantity column"),
    ],
)
def test_bad_input_names_its_cell(rows, message):
    assert refused(rows).startswith(f"Orders!{message}")


@pytest.mark.parametrize(
    ("header", "values", "warning"),
    [
        ("Firm", ["no"], 'there is no price for "SO-1"'),
        ("Release", [700], 'Release is after Due for "SO-1"'),
        ("Price", [5, 5], 'There is no price for "SO-3"'),
        ("Late cost per day", [None, None, 5], "the Late cost in row 4 is never charged"),
    ],
)
def test_terms_that_cannot_be_meant_get_a_warning(header, values, warning):
    assert warning in said(ordered(with_column(ORDERS, header, *values)).warnings)


def test_the_limit_on_orders():
    rows = [ORDERS[0], *([f"SO-{n}", "Frame", 1, 60] for n in range(MOST_ORDERS))]
    assert len(ordered(rows).problem.orders) == MOST_ORDERS >= 10_000
    assert "the limit is 10,000 orders" in refused([*rows, ["One more", "Frame", "x"]])


def test_products_with_quantities_and_no_prices_are_an_order_book():
    rows = [["Product", "Demand", "Due", "Batches"], ["Frame", 10, 600, 2], ["Shelf", 5, 900, 1]]
    reading = read(Products=rows, Resources=None)
    assert reading.problem.orders == (
        Order("Frame", "Frame", 10, 600),
        Order("Shelf", "Shelf", 5, 900),
    )
    assert [(p.demand, p.batches) for p in reading.problem.products] == [(0, 2), (0, 1)]
    assert not reading.warnings


def test_unpriced_demand_beside_orders_is_made_too():
    problem = ordered(Products=[["Product", "Demand"], ["Frame", 4], ["Shelf"]]).problem
    assert problem.orders == (*BOOK, Order("Demand for Frame", "Frame", 4))
    assert [p.demand for p in problem.products] == [0, 0]


def test_with_no_prices_a_cost_makes_no_loss():
    reading = ordered(Products=[["Product", "Material cost"], ["Frame", 4], ["Shelf", 2]])
    assert not reading.problem.priced and "Material cost" in said(reading.left_out)


def test_products_that_repeat_beside_an_order_column_are_orders():
    rows = [["Order", *PRODUCTS[0]], ["A", "Frame", 90, 45, 3], ["B", "Frame", 80, 45, 4]]
    problem = read(Products=rows).problem
    assert [(o.name, o.quantity, o.price) for o in problem.orders] == [("A", 3, 90), ("B", 4, 80)]
    assert problem.product["Frame"].material_cost == 45


def flat(rows=FLAT):
    return read_grids([sheet("Export", rows)])


def test_a_flat_list_of_operations_keeps_its_totals():
    reading = flat()
    orders = reading.problem.orders
    assert [(o.name, o.product, o.quantity, o.due) for o in orders] == [
        ("W1", "Pin", 49, 600),
        ("W2", "Pin", 3, 900),
    ]
    totals = [o.quantity * s.alternatives[0].time_per_unit for o in orders for s in o.steps]
    assert totals == pytest.approx([1, 365, 100], rel=3e-16, abs=0) and totals[0] <= 1
    assert reading.problem.product["Pin"].steps == () and not reading.warnings


def test_a_flat_list_may_name_an_order_once_and_have_subtotals():
    rows = [FLAT[0], FLAT[1], [None] * 4 + FLAT[2][4:], ["W1 Total", *[None] * 5, 366], FLAT[3]]
    assert flat(rows).problem == flat().problem


def test_the_rows_of_one_order_must_agree():
    with pytest.raises(InputError, match="C3: Order qty is 50, which differs from C2"):
        flat(with_cell(FLAT, "C3", 50))


def test_a_bare_duration_in_a_flat_list_is_doubted():
    assert "the time for one unit" in said(flat(with_cell(FLAT, "G1", "Duration")).warnings)
    assert not flat(with_cell(FLAT, "G1", "Minutes per unit")).warnings


def test_a_textbook_job_shop_is_one_unit_of_each_job():
    rows = [["Job", "Op", "Machine", "Duration"], ["A", 1, "M1", 3], ["A", 2, "M2", 2]]
    assert flat(rows).problem.orders == (Order("A", "A", 1),)


def test_an_order_may_have_a_route_of_its_own_beside_its_products():
    routing = [*with_column(ROUTING, "Order"), [None, 10, "Laser", 2, "SO-3"]]
    problem = ordered(Routing=routing).problem
    assert [len(order.steps) for order in problem.orders] == [0, 0, 1]
    assert len(problem.product["Frame"].steps) == 3
    assert 'Routing!E7: Order is "SO-9"' in refused(Routing=with_cell(routing, "E7", "SO-9"))


def test_routes_by_order_need_no_products_at_all():
    routing = [["Order", "Step", "Resource", "Total hours"], ["A", 10, "Saw", 2]]
    (order,) = ordered([["Order", "Quantity"], ["A", 8]], Routing=routing).problem.orders
    assert (order.product, order.steps[0].alternatives[0].time_per_unit) == ("A", 15)


def test_a_total_for_a_route_that_several_orders_share_is_refused():
    routing = [[*ROUTING[0][:3], "Total time"], ["Frame", 10, "Saw", 30], ["Shelf", 10, "Saw", 30]]
    assert refused(Routing=routing).startswith("Routing!D2: Total time is 30, but this row is for")


def test_order_in_a_routing_may_be_the_order_of_its_steps():
    routing = with_cell(ROUTING, "B1", "Order")
    named = with_column(routing, "Operation", "Cut", "Bore", "Coat", "Cut", "Coat")
    assert ordered(Routing=routing).problem == ordered(Routing=named).problem == ordered().problem


def test_a_column_that_counts_orders_makes_no_order_book():
    reading = read(Products=with_column(PRODUCTS, "Orders", 3, 4), Settings=FORMAT_2)
    assert not reading.problem.orders


def test_frames_need_no_products_or_resources():
    def frame(rows):
        return pd.DataFrame(rows[1:], columns=rows[0])

    assert from_frames(routing=frame(ROUTING), orders=frame(ORDERS)) == ordered().problem
    assert from_frames(routing=frame(FLAT)) == flat().problem
    full = from_frames(frame(PRODUCTS), frame(RESOURCES), frame(ROUTING), orders=frame(ORDERS))
    assert full.orders == BOOK


def test_jobs_with_due_dates_are_orders_of_one_unit():
    jobs, routing = [["Job", "Due"], ["Frame", 50], ["Shelf", 60]], with_cell(ROUTING, "A1", "Job")
    orders = read(**ALONE, Jobs=jobs, Routing=routing).problem.orders
    assert orders == (Order("Frame", "Frame", 1, 50), Order("Shelf", "Shelf", 1, 60))


def test_a_machine_called_like_a_unit_makes_no_resources_table_of_a_flat_list():
    assert list(flat(with_cell(FLAT, "F2", "M")).problem.resource) == ["M", "Drill"]


def test_with_no_resources_table_two_spellings_of_a_machine_are_doubted():
    assert "were read as two machines" in said(flat(with_cell(FLAT, "F4", "Drill.")).warnings)


def test_quantities_in_tonnes():
    rows, routing = with_cell(ORDERS, "C1", "Quantity (t)"), with_cell(ROUTING, "D1", "Min per kg")
    assert ordered(rows, Routing=routing).problem.alternatives[0].time_per_unit == 15_000


def damaged(seed):
    """An order book in one of its forms, with a few cells changed or cleared."""
    rng = random.Random(seed)
    orders, routing = ORDERS, with_column(ROUTING, "Order", None, None, None, None, "SO-2")
    for header, value in (("Late cost per day", 5), ("Priority", 1), ("Price", 9), ("Firm", "no")):
        orders = with_column(orders, header, value)
    for header, value in (
        ("Route", "A"),
        ("Scrap", 0.1),
        ("Also needs", "Paint"),
        ("Time per load", 5),
    ):
        routing = with_column(routing, header, value) if rng.random() < 0.5 else routing
    sheets = rng.choice(
        [
            {"Orders": orders, "Routing": routing},
            {"Orders": orders, "Routing": routing, "Products": PRODUCTS, "Resources": RESOURCES},
            {"Products": with_column(orders, "Batches", 2, 1, 2), "Routing": ROUTING},
            {"Export": with_column(FLAT, "Material cost", 1, 1, 1)},
            {"Export": FLAT},
        ]
    ) | {"Settings": settings(["Horizon", 900], ["Format", rng.choice([2, None])])}
    grids = [sheet(name, rows) for name, rows in sheets.items()]
    for _ in range(rng.choice([1, 1, 2, 5])):
        cells = rng.choice(grids).cells
        place = rng.choice(list(cells))
        cells[place] = rng.choice([*ODD, "Order", "Job", "Frame", "SO-1", "Total time", "Quantity"])
        if rng.random() < 0.3:
            del cells[place]
    return grids


def test_a_damaged_order_book_gives_a_plant_or_a_remedy():
    refused = 0
    for seed in range(150):
        try:
            assert read_grids(damaged(seed)).problem.products, seed
        except InputError as refusal:
            assert refusal.findings, seed
            assert all(f.remedy and str(f).isprintable() for f in refusal.findings), seed
            refused += 1
    assert 0 < refused < 150
