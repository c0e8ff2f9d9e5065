"""The formulas' answers, against a plant that is worked out by hand.

A (throughput 10) takes Saw 4 then Drill 2; B (throughput 1) takes Saw 10. In 42 minutes, ten of A
leave the saw at 40 and the drill at 42, so the drill starts at 22: 4 + a wait of (4 - 2)(10 - 1).
"""

import math
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from xl_ipmps.excel import udfs
from xl_ipmps.excel.udfs import (
    IPMPS_CHECK,
    IPMPS_COMPARE,
    IPMPS_GANTT,
    IPMPS_PROFIT,
    IPMPS_QUANTITIES,
    IPMPS_QUANTITY,
    IPMPS_SCHEDULE,
    IPMPS_START,
    IPMPS_STATUS,
    IPMPS_WAIT,
)
from xl_ipmps.plant.plan import Plan
from xl_ipmps.solvers import engine

pytestmark = pytest.mark.usefixtures("solves")

PRODUCT_HEADERS = ["Product", "Price", "Material cost", "Demand"]
ROUTING_HEADERS = ["Product", "Step", "Resource", "Time per unit"]
PRODUCTS = [PRODUCT_HEADERS, ["A", 15, 5, 12], ["B", 3, 2, 4]]
RESOURCES = [["Resource", "Capacity"], ["Saw", 42], ["Drill", 42]]
ROUTING = [ROUTING_HEADERS, ["A", 10, "Saw", 4], ["A", 20, "Drill", 2], ["B", 10, "Saw", 10]]
PLANT = (PRODUCTS, RESOURCES, ROUTING)
NOT_AVAILABLE = -2146826246  # #N/A, as COM sends it


def changed(rows, row, column, value):
    rows = [list(cells) for cells in rows]
    rows[row][column] = value
    return rows


def test_single_values():
    assert IPMPS_PROFIT(*PLANT) == 100
    assert IPMPS_STATUS(*PLANT) == "optimal"
    assert [IPMPS_QUANTITY(*PLANT, name) for name in ("A", " b ")] == [10, 0]
    assert [IPMPS_START(*PLANT, "A", place) for place in (10, 20.0, "0020", "drill")] == [
        0,
        22,
        22,
        22,
    ]
    assert [IPMPS_WAIT(*PLANT, "A", place) for place in ("Saw", "Drill")] == [0, 18]


def test_tables():
    assert IPMPS_QUANTITIES(*PLANT) == [
        ["Product", "Quantity", "Demand", "Unmet demand", "Bought in", "Throughput"],
        ["A", 10, 12, 2, 0, 100],
        ["B", 0, 4, 4, 0, 0],
    ]
    header, *rows = IPMPS_SCHEDULE(*PLANT)
    assert header[7:10] == ["Set-up (min)", "Start (min)", "End (min)"]
    assert rows == [
        ["A", 10, "Saw", 1, 1, 10, 1, 0, 0, 40, 40, 0, 0],
        ["A", 20, "Drill", 1, 1, 10, 1, 0, 22, 42, 20, 18, 0],
    ]


def test_the_gantt_grid_shows_the_schedule():
    (_, *minutes), saw, drill = IPMPS_GANTT(*PLANT, None, None, 42)
    assert minutes == list(range(42))
    assert saw == ["Saw", *[1] * 40, "", ""]
    assert drill == ["Drill", *[""] * 22, *[1] * 20]


def test_compare_shows_what_the_conventional_mix_promises():
    """In 41 minutes the saw has time for ten of A, but the drill would end at 42."""
    resources = [["Resource", "Capacity"], ["Saw", 41], ["Drill", 41]]
    rows = IPMPS_COMPARE(PRODUCTS, resources, ROUTING)
    profit = next(row for row in rows if "profit" in row[0].lower())
    assert profit[1:4] == [100, 90, 90]
    assert IPMPS_PROFIT(PRODUCTS, resources, ROUTING) == 90


def test_an_unproved_plan_gives_its_bound_and_gap(monkeypatch):
    monkeypatch.setattr(engine, "solve", lambda *_, **__: Plan({}, (), 1900, 2000))
    assert IPMPS_STATUS(*PLANT) == "feasible: bound 2,000, gap 5.00%"


def test_settings_and_a_calendar():
    settings = [
        ["Setting", "Value"],
        ["Operating expense", 30],
        ["Start date", datetime(2027, 1, 4)],
        ["Shifts", "08:00-08:30"],
    ]
    assert IPMPS_PROFIT(*PLANT, settings) == 70
    assert [row[-2:] for row in IPMPS_SCHEDULE(*PLANT, settings)] == [
        ["Starts at", "Ends at"],
        ["2027-01-04 08:00", "2027-01-05 08:10"],
        ["2027-01-04 08:22", "2027-01-05 08:12"],
    ]


def test_changeovers_count():
    """With 10 more minutes there is room for one B, unless changing to and from it takes 3."""
    resources = [["Resource", "Capacity"], ["Saw", 50], ["Drill", 52]]
    products = changed(PRODUCTS, 1, 3, 10)
    changeovers = [
        ["Resource", "From", "To", "Minutes"],
        ["Saw", "A", "B", 3],
        ["Saw", "B", "A", 3],
    ]
    assert IPMPS_PROFIT(products, resources, ROUTING) == 101
    assert IPMPS_PROFIT(products, resources, ROUTING, None, changeovers) == 100


def test_batches_on_twin_machines_and_bought_in_units():
    products = [[*PRODUCT_HEADERS, "Batches", "Buy price"], ["A", 15, 5, 25, 2, 14]]
    resources = [["Resource", "Capacity", "Count"], ["Saw", 45, 2]]
    plant = products, resources, [[*ROUTING_HEADERS, "Setup"], ["A", 10, "Saw", 4, 5]]
    assert IPMPS_QUANTITIES(*plant)[1] == ["A", 20, 25, 0, 5, 205]
    assert [IPMPS_START(*plant, "A", 10, None, None, batch) for batch in (None, 2)] == [5, 5]
    assert IPMPS_START(*plant, "A", 10, batch=3) == 'The plan has no batch 3 of "A".'
    assert sorted(row[3] for row in IPMPS_SCHEDULE(*plant)[1:]) == [1, 2]
    assert [row[1] for row in IPMPS_GANTT(*plant)[1:]] == [-1, -1]


@pytest.mark.parametrize(
    ("arguments", "sentence"),
    [
        (("AA", 10), 'There is no product "AA". Did you mean "A"?'),
        (("", 10), "The product is empty. Give a name from the Products table."),
        ((NOT_AVAILABLE, 10), "The product is #N/A. Correct the cell that it comes from."),
        (
            ([["A"], ["B"]], 10),
            "The product is given as 2 cells. Give one, and fill the formula down.",
        ),
        (("A", 30), '"A" has no step or resource 30. Its steps are 10 and 20.'),
        (("A", None), "The step is empty. Give a step's number or a resource's name."),
        (("A", 10, None, None, 1.5), "Batch is 1.5. Give a whole number from 1 to 100."),
    ],
)
def test_a_wrong_argument_gets_a_sentence_and_starts_no_solve(solves, arguments, sentence):
    assert IPMPS_START(*PLANT, *arguments) == sentence
    assert solves.plants == []


def test_an_operation_that_the_plan_lacks_gets_a_sentence():
    assert IPMPS_START(*PLANT, "B", 10) == 'The plan makes no "B".'
    revisit = [*ROUTING, ["A", 30, "Saw", 0.1]]
    assert "steps 10 and 30" in IPMPS_START(PRODUCTS, RESOURCES, revisit, "A", "Saw")
    slow = PRODUCTS, [*RESOURCES, ["File", 42]], [*ROUTING, ["A", 20, "File", 50]]
    assert "alternative" in IPMPS_START(*slow, "A", "File")


def test_a_number_that_is_both_a_step_and_a_resource_is_not_guessed():
    resources = [["Resource", "Capacity"], [20, 42], [10, 42]]
    plant = PRODUCTS[:2], resources, [ROUTING_HEADERS, ["A", 10, 20, 4], ["A", 20, 10, 2]]
    assert "is a step and a resource" in IPMPS_START(*plant, "A", 20)
    assert [IPMPS_START(*plant, "A", place) for place in ("Step 20", "resource 20")] == [22, 0]


def test_bad_input_is_one_short_sentence_and_check_lists_it_all(solves):
    products = changed(changed(PRODUCTS, 1, 1, "x" * 300), 2, 3, -1)
    for name in ("IPMPS_PROFIT", "IPMPS_SCHEDULE", "IPMPS_GANTT", "IPMPS_COMPARE"):
        sentence = udfs.FORMULAS[name](products, RESOURCES, ROUTING)
        assert sentence.startswith("Products!B2: ")
        assert sentence.endswith(" IPMPS_CHECK lists 1 more.")
        assert len(sentence) <= 255
    assert [row[:3] for row in IPMPS_CHECK(products, RESOURCES, ROUTING)] == [
        ["Kind", "Sheet", "Cell"],
        ["Error", "Products", "B2"],
        ["Error", "Products", "D3"],
    ]
    assert IPMPS_CHECK(*PLANT)[1][0] == "OK"
    assert solves.plants == []


def test_minimums_that_cannot_be_met_are_explained_and_tried_once(solves):
    products = [[*PRODUCT_HEADERS, "Minimum"], ["A", 15, 5, 12, 12], ["B", 3, 2, 4, None]]
    first, second = (IPMPS_PROFIT(products, RESOURCES, ROUTING) for _ in range(2))
    assert first == second
    assert "minimum" in first.lower()
    assert len(solves.plants) == 1


def test_a_crash_is_a_sentence_too(monkeypatch):
    monkeypatch.setattr(engine, "solve", lambda *_, **__: 1 / 0)
    assert IPMPS_PROFIT(*PLANT).endswith("Please report this: ZeroDivisionError: division by zero")


@pytest.mark.parametrize("nothing", [None, "", 5, [], [[None]], [PRODUCT_HEADERS], "Products"])
def test_a_range_without_products_is_explained(nothing):
    sentence = IPMPS_PROFIT(nothing, RESOURCES, ROUTING)
    assert isinstance(sentence, str)
    assert "unexpectedly" not in sentence


def test_currency_cells_arrive_as_decimals():
    assert IPMPS_PROFIT(changed(PRODUCTS, 1, 1, Decimal("15.1000")), RESOURCES, ROUTING) == 101


def test_times_arrive_as_fractions_of_a_day():
    rows = changed(changed(RESOURCES, 1, 1, 42 / 1440), 2, 1, 42 / 1440)
    packed = ("IPMPS range", "Sheet 1", "$C$3:$D$5", 3, 3, rows, "4 4 2 1 [h]:mm\n", False)
    assert IPMPS_PROFIT(PRODUCTS, packed, changed(ROUTING, 1, 3, timedelta(minutes=4))) == 100


def test_a_formula_blank_is_empty_and_an_error_is_neither_empty_nor_a_number():
    unlimited = changed(PRODUCTS, 1, 3, ""), RESOURCES, ROUTING
    assert IPMPS_QUANTITIES(*unlimited)[1] == ["A", 10, "", "", 0, 100]
    assert "Warning" in [row[0] for row in IPMPS_CHECK(*unlimited)]
    for column, letter in ((1, "B"), (2, "C"), (3, "D")):
        sentence = IPMPS_PROFIT(changed(PRODUCTS, 1, column, NOT_AVAILABLE), RESOURCES, ROUTING)
        assert sentence.startswith(f"Products!{letter}2: ")
        assert "#N/A" in sentence


def test_a_range_of_one_row_keeps_its_dimension():
    assert IPMPS_PROFIT(*PLANT, ("Operating expense", 30.0)) == 70


def test_a_table_holds_only_finite_numbers_and_short_text(monkeypatch):
    """One NaN, None or long text would turn the whole array into #VALUE!."""
    awkward = [[math.nan, math.inf, None, 2**40, "x" * 300]]
    monkeypatch.setattr(udfs.spills, "quantities", lambda *_: awkward)
    (row,) = IPMPS_QUANTITIES(*PLANT)
    assert row == ["", "", "", 2**40, "x" * 252 + "..."]
    assert type(row[3]) is float


def test_a_handle_takes_the_place_of_the_three_ranges_in_every_formula(solves):
    plant = udfs.IPMPS_PLANT(ROUTING, PRODUCTS, RESOURCES)
    for formula in (IPMPS_PROFIT, IPMPS_STATUS, IPMPS_QUANTITIES, IPMPS_SCHEDULE, IPMPS_COMPARE):
        assert formula(plant) == formula(*PLANT)
    assert IPMPS_CHECK(plant)[1][0] == "OK"
    assert IPMPS_GANTT(plant, 42) == IPMPS_GANTT(*PLANT, slots=42)
    assert IPMPS_QUANTITY(plant, "A") == IPMPS_QUANTITY(plant, None, None, "A") == 10
    assert (IPMPS_START(plant, "A", 20), IPMPS_WAIT(plant, "A", "Drill", 1)) == (22, 18)
    assert IPMPS_START(plant, "A", 20, 2) == 'The plan has no batch 2 of "A".'


def test_a_handle_changes_with_the_cells_and_a_table_may_follow_its_name():
    settings = [["Operating expense", 30]]
    assert udfs.IPMPS_PLANT(*PLANT) == udfs.IPMPS_PLANT(*PLANT)
    assert IPMPS_PROFIT(udfs.IPMPS_PLANT("settings", settings, *PLANT)) == 70
    assert IPMPS_PROFIT(udfs.IPMPS_PLANT(changed(PRODUCTS, 1, 1, 16), *PLANT[1:])) == 110


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda: IPMPS_PROFIT("IPMPS plant 0123456789ab"), "Ctrl+Alt+F9"),
        (lambda: IPMPS_PROFIT("Chair"), 'The plant is "Chair"'),
        (lambda: IPMPS_PROFIT(udfs.IPMPS_PLANT(*PLANT), RESOURCES), "Give them to IPMPS_PLANT"),
        (lambda: IPMPS_PROFIT(udfs.IPMPS_PLANT("Prodcts", *PLANT)), 'no table "Prodcts"'),
        (lambda: IPMPS_PROFIT(udfs.IPMPS_PLANT(*PLANT, "Settings")), "No range follows"),
        (lambda: IPMPS_PROFIT(udfs.IPMPS_PLANT(*PLANT[:2])), "Routing"),
        (lambda: IPMPS_QUANTITY(udfs.IPMPS_PLANT(*PLANT)), "The product is empty"),
    ],
)
def test_a_misused_handle_gets_a_sentence(call, says):
    assert says in call()


@pytest.fixture
def order_book():
    """One saw, and 2 minutes a unit. Rush first ends at 10, which leaves Big 5 minutes late."""
    orders = [["Order", "Product", "Quantity", "Due"], ["Big", "A", 10, 25], ["Rush", "A", 5, 10]]
    routing = [ROUTING_HEADERS, ["A", 10, "Saw", 2]]
    return udfs.IPMPS_PLANT("Orders", orders, routing, "Settings", [["Time limit", 2]])


def test_an_order_book_needs_no_products_or_resources(order_book):
    header, *rows = udfs.IPMPS_ORDERS(order_book)
    assert header[:7] == [
        *("Order", "Product", "Quantity", "Status"),
        *("Finish (min)", "Due (min)", "Late by (min)"),
    ]
    assert [row[:7] for row in rows] == [
        ["Big", "A", 10, "Late", 30, 25, 5],
        ["Rush", "A", 5, "On time", 10, 10, ""],
    ]
    assert [row[-1] for row in IPMPS_SCHEDULE(order_book)] == ["Order", "Rush", "Big"]
    assert IPMPS_QUANTITIES(order_book)[1][:4] == ["A", 15, 0, 0]
    assert IPMPS_START(order_book, "big", "Saw") == 10
    assert "Give an order's name" in IPMPS_START(order_book, "A", "Saw")
    assert udfs.IPMPS_ORDERS(*PLANT).startswith("This plant has no orders.")


def test_a_promise_comes_after_the_firm_orders_and_changes_no_plan(order_book):
    before = udfs.IPMPS_ORDERS(order_book)
    header, answer = udfs.IPMPS_PROMISE(order_book, "a", 3)
    assert (header[0], answer[0], answer[-1]) == ("Finish (min)", 36, "")
    assert udfs.IPMPS_ORDERS(order_book) == before
    assert udfs.IPMPS_PROMISE(order_book, "A", 2.5).startswith("The quantity is")


def test_older_input_goes_without_a_new_setting_that_leaves_no_plan_and_says_so():
    products = [[*PRODUCT_HEADERS, "Minimum"], ["A", 15, 5, 12, 10], ["B", 3, 2, 4, 0]]
    plant = (products, RESOURCES, ROUTING)
    assert IPMPS_PROFIT(*plant, [["Horizon", 5]]) == 100
    assert "Horizon" in IPMPS_STATUS(*plant, [["Horizon", 5]])
    assert isinstance(IPMPS_PROFIT(*plant, [["Horizon", 5], ["Format", 2]]), str)
