from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import groupby, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.report.cases import (
    at,
    bicycles,
    chain,
    job_shop,
    listed_plan,
    order_book,
    queued_plan,
    texts,
    workshop,
)
from tests.support.plants import plant, product
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource
from xl_ipmps.report.gantt import page
from xl_ipmps.report.gantt.axis import time_axis
from xl_ipmps.report.gantt.bars import SHIFT, place
from xl_ipmps.report.gantt.chart import Panel, draw_gantts
from xl_ipmps.report.gantt.colours import CLOSED, IDLE, LATE, OVERRUN, PAUSED, SETUP, SEVERAL
from xl_ipmps.report.gantt.grid import plain_grid
from xl_ipmps.report.gantt.labels import shortened
from xl_ipmps.report.machines import machines
from xl_ipmps.report.results import result_sheets
from xl_ipmps.report.sheet import Formula, Sheet, stored


def one_saw(capacity, *ways, **fields):
    """One unit each of products 1, 2, 3 ..., which take the saw for (minutes, set-up)."""
    items = [product(f"P{n}", 1, 1, ("Saw", *way)) for n, way in enumerate(ways, 1)]
    problem = plant(capacity, *items, **fields)
    return problem, queued_plan(problem, {item.name: 1 for item in items})


def saw_row(problem, plan, columns=10):
    return plain_grid(problem, plan.operations, columns)[1][1:]


def test_the_plain_grid_shows_which_product_runs_when():
    problem, plan = workshop()
    assert plain_grid(problem, plan.operations, 10) == [
        ["Resource", 0, 100, 200, 300, 400, 500, 600, 700, 800, 900],
        ["Saw", 1, 1, 1, 1, 1, 2, "", "", "", ""],
        ["Drill", "", "", "", "", 1, 2, "", "", "", ""],
        ["Oven", *[""] * 10],
    ]


@pytest.mark.parametrize(
    ("minutes", "expected"),
    [
        ([400, 1, 599], [1, 1, 1, 1, 2, 3, 3, 3, 3, 3]),
        ([0, 0, 1000], [1, 2, 3, 3, 3, 3, 3, 3, 3, 3]),
        ([998, 1, 1], [1, 1, 1, 1, 1, 1, 1, 1, 2, 3]),
        ([500, *[1] * 7], [1, 1, 1, SEVERAL, 5, 6, 7, 8, "", ""]),
    ],
)
def test_no_operation_vanishes_for_being_short(minutes, expected):
    assert saw_row(*one_saw(1000, *((m,) for m in minutes))) == expected


def test_set_ups_are_drawn_apart_however_short():
    expected = [SETUP, SETUP, 1, 1, 1, SETUP, 2, 2, 2, ""]
    assert saw_row(*one_saw(1000, (400, 200), (299, 1))) == expected


def test_each_machine_has_a_row():
    problem, plan = one_saw(100, (50,), counts={"Saw": 2})
    assert [row[0] for row in plain_grid(problem, plan.operations)[1:]] == ["Saw #1", "Saw #2"]


def test_a_crowd_of_idle_machines_is_left_out():
    problem, plan = one_saw(100, (50,), counts={"Saw": 10**6})
    assert len(plain_grid(problem, plan.operations)) == 2


@pytest.mark.parametrize("seed", range(20))
def test_every_bar_is_visible_and_close_to_its_true_time(seed):
    problem, plan = job_shop(12, 4, 4, seed, setups=seed % 2)
    axis = time_axis(problem, plan.operations)
    rows = plain_grid(problem, plan.operations, axis.columns)[1:]
    for machine, (_, *cells) in zip(machines(problem, plan.operations), rows, strict=True):
        for bar in place(machine, axis):
            assert abs(bar.first - bar.operation.start / axis.minutes) <= SHIFT + 1.001
            assert cells[bar.first] in (SEVERAL, int(bar.operation.product[1:]) + 1)


@pytest.mark.parametrize(
    ("horizon", "labels"),
    [(2400, ["0", "200", "400"]), (480, ["0", "60", "120"]), (55, ["0", "5", "10"])],
)
def test_ticks_are_round(horizon, labels):
    assert [tick.label for tick in time_axis(one_saw(horizon, (1,))[0], []).ticks[:3]] == labels


@given(st.floats(0.01, 1e12), st.integers(1, 300))
def test_any_horizon_fits_into_the_columns_allowed(horizon, most):
    axis = time_axis(one_saw(horizon, (1,))[0], [], most)
    assert 1 <= axis.columns <= most
    assert axis.columns * axis.minutes >= horizon * (1 - 1e-5)


def test_days_skip_the_weekend_and_holidays():
    calendar = Calendar(datetime(2027, 1, 8), holidays=(date(2027, 1, 11),))
    axis = time_axis(one_saw(1440, (1,), calendar=calendar)[0], [])
    assert [(day.column * axis.minutes, day.label) for day in axis.days] == [
        (0, "Fri 8 Jan"),
        (480, "Tue 12 Jan"),
        (960, "Wed 13 Jan"),
    ]
    assert [tick.label for tick in axis.ticks[:5]] == ["08:00", "09:00", "10:00", "11:00", "12:00"]


@given(
    st.integers(0, 7 * 1440),
    st.sampled_from([((480, 960),), ((360, 720), (750, 1000)), ((1320, 1800),), ((0, 1440),)]),
    st.sampled_from([5, 90, 480, 2400, 10_000, 500_000]),
)
def test_clock_ticks_tell_the_time_of_their_column(offset, shifts, horizon):
    calendar = Calendar(datetime(2027, 1, 4) + timedelta(minutes=offset), shifts=shifts)
    axis = time_axis(one_saw(horizon, (1,), calendar=calendar)[0], [])
    assert axis.days
    for column, label in axis.ticks:
        edges = (max(0, column - 0.51), column + 0.51)
        early, late = (calendar.moment(edge * axis.minutes) for edge in edges)
        told = (datetime.combine(day.date(), time.fromisoformat(label)) for day in (early, late))
        assert any(early - timedelta(minutes=1) < moment <= late for moment in told)
    assert all(one.column < other.column for one, other in pairwise(axis.ticks))


def test_work_that_ends_early_fills_the_chart_and_the_horizon_is_still_named():
    problem, plan = one_saw(100_000, (100,))
    assert saw_row(problem, plan, 50).count(1) > 20
    assert "100,000 →" in texts(page.gantt_sheet(problem, plan))


def test_the_sheet_has_names_on_bars_a_legend_the_horizon_and_rows_by_product():
    sheet = page.gantt_sheet(*workshop())
    shown = texts(sheet)
    assert {"Frame × 50", "Legend", "Horizon", "1,000", "By product", "20  Drill"} <= set(shown)
    assert "Stool" not in shown
    assert sheet.freeze == (4, 2)
    assert sheet.page.landscape


@pytest.mark.parametrize(
    ("name", "pixels", "label"),
    [
        ("Bookcase", 60, "Bookcase"),
        ("Bookcase", 34, "Book…"),
        ("Bracket 17", 34, "Br…17"),
        ("Bookcase", 9, ""),
    ],
)
def test_names_are_cut_to_fit_their_bar(name, pixels, label):
    assert shortened(name, pixels) == label


def test_a_very_large_plan_is_a_fixed_picture_and_says_so(monkeypatch):
    monkeypatch.setattr(page, "MOST_LIVE_OPERATIONS", 3)
    sheet = page.gantt_sheet(*workshop())
    assert not any(isinstance(value, Formula) for value in sheet.cells().values())
    assert "fixed picture" in texts(sheet)[1]
    assert "Frame × 50" in texts(sheet)


def late_cells(problem, *plans):
    """How many cells are red in each row that has any."""
    sheet = Sheet("Compare")
    draw_gantts(sheet, 0, problem, [Panel("Plan", plan.operations) for plan in plans])
    cells = sheet.cells()
    saws = [row for (row, _), value in sorted(cells.items()) if value == "Saw"]
    return [sum(v == OVERRUN for (r, _), v in cells.items() if r == row) for row in saws]


def test_panels_share_a_time_scale_and_only_the_overrun_is_red():
    problem, late = one_saw(1000, (900,), (300,))
    minutes = time_axis(problem, late.operations).minutes
    assert late_cells(problem, late, queued_plan(problem, {"P1": 1})) == [200 / minutes, 0]


def test_the_smallest_overrun_of_a_due_date_shows():
    problem, plan = one_saw(1000, (500.5,))
    problem = replace(problem, products=(replace(problem.products[0], due=500),))
    assert late_cells(problem, plan) == [1]


def test_a_larger_plant_costs_a_live_excel_no_more_calls():
    def calls(sheet):
        return [len(part) for part in (sheet.blocks, sheet.widths, sheet.names, sheet.rules)]

    small, large = (result_sheets(*job_shop(n, n // 2, 3)) for n in (4, 60))
    assert list(map(calls, small)) == list(map(calls, large))


def stretches(case, machine):
    """The numbers in a machine's row, each with the minutes for which it lasts."""
    axis, cells = time_axis(case[0], case[1].operations), page.gantt_sheet(*case).cells()
    row = min(row for (row, column), value in cells.items() if (column, value) == (0, machine))
    first = 4 + axis.columns
    codes = [stored(cells.get((row, first + column))) or IDLE for column in range(axis.columns)]
    return [(code, len(list(run)) * axis.minutes) for code, run in groupby(codes)]


def test_closed_time_is_shaded_and_late_work_pauses_over_it():
    # The chart runs while the oven is open: from 06:00, and without 22:00-06:00.
    assert stretches(order_book(), "Saw")[:5] == [
        (CLOSED, 120),
        (1, 360),
        (LATE, 120),
        (LATE + PAUSED, 480),
        (LATE, 120),
    ]
    assert {"SO-1 Door × 6", "Late", "Paused (any pale bar)"} <= set(
        texts(page.gantt_sheet(*order_book()))
    )


def test_a_crew_has_a_row_and_a_part_says_which_order_it_is_for():
    assert [code for code, _ in stretches(bicycles(), "Fitter") if code] == [1, 2]
    assert any(text.startswith("Frame for SO-2") for text in texts(page.gantt_sheet(*bicycles())))


def test_work_pauses_while_its_crew_is_away():
    way = Alternative("Press", 600, also_needs=("Crew",))
    problem = Problem(
        (Product("Lid", 1, 0, 1, chain(way)),),
        (Resource("Press", shifts=((0, 1440),)), Resource("Crew")),
        calendar=Calendar(at(1)),
    )
    found = stretches(listed_plan(problem, {"Lid": 1}), "Press")
    assert found[:4] == [(IDLE, 480), (1, 480), (1 + PAUSED, 960), (1, 120)]


def test_a_step_that_holds_no_machine_cuts_no_bar_short():
    items = product("A", 1, 1, ("Saw", 100)), product("B", 1, 1, ("Oven", 50), ("Saw", 0))
    assert stretches(listed_plan(plant(100, *items), {"A": 1, "B": 1}), "Saw") == [(1, 100)]


def test_a_replanned_chart_begins_on_the_day_of_now():
    problem, plan = one_saw(4800, (900,), calendar=Calendar(at(1)), now=at(10, 9))
    assert time_axis(problem, plan.operations).days[0] == (0, "Wed 10 Mar")


def test_a_long_order_book_is_drawn_wide_with_a_row_for_each_order():
    peg = Product("Peg", 0, 0, 0, chain(Alternative("Saw", 60), Alternative("Oven", 60)))
    orders = tuple(Order(f"SO-{n}", "Peg", 1) for n in range(160))
    problem = Problem((peg,), (Resource("Saw"), Resource("Oven")), orders=orders)
    sheet = page.gantt_sheet(*listed_plan(problem, dict.fromkeys(problem.order, 1)))
    assert texts(sheet).count("159") == 2
    assert texts(sheet).count("SO-59") == 3
    assert sheet.page.pages_wide > 1


def test_the_scale_names_the_time_at_which_a_long_break_ends():
    calendar = Calendar(at(1), shifts=((420, 720), (1290, 1440)))
    ticks = time_axis(one_saw(900, (1,), calendar=calendar)[0], []).ticks
    assert "21:30" in [tick.label for tick in ticks]
