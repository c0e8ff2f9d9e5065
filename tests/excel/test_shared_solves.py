"""Formulas share one solve, never hold Excel up, and are recalculated when it ends."""

import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

from tests.support.simulated_excel import LEFT_OUT, WINDOW
from xl_ipmps.excel import plants, udfs
from xl_ipmps.excel.solves import Solves
from xl_ipmps.excel.volatile import Steadied

RESOURCES = (("Resource", "Capacity"), ("Saw", 40.0))
ROUTING = (("Product", "Step", "Resource", "Time per unit"), ("A", 10.0, "Saw", 4.0))


def ranges(price, sheet="Plant"):
    """Ten units fit, so the profit is ten times the price."""
    products = (("Product", "Price", "Material cost", "Demand"), ("A", price, 0.0, 12.0))
    return tuple(
        ("IPMPS range", sheet, f"${column}:${column}", 1, 1, rows, "", False)
        for column, rows in zip("AFK", (products, RESOURCES, ROUTING), strict=True)
    )


def cell(server, price, name="IPMPS_PROFIT", sheet="Plant", in_wizard=False):
    arguments = (name, (*ranges(price, sheet), LEFT_OUT, LEFT_OUT), "plant.xlsm", WINDOW, in_wizard)
    return server.call("xl_ipmps.excel.server", "answer", arguments)


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def recalculating(server, formula):
    """Make Excel's recalculations work `formula` out. Returns the list of its results."""
    shown = []
    server.app.calculate.side_effect = lambda: shown.append(formula())
    server.app.api.CalculateFull.side_effect = server.app.calculate.side_effect
    return shown


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(plants, "PATIENCE", 0)


def test_a_hundred_concurrent_formulas_cause_one_solve(solves):
    formulas = [udfs.IPMPS_PROFIT, udfs.IPMPS_SCHEDULE, udfs.IPMPS_GANTT, udfs.IPMPS_STATUS] * 25
    together = threading.Barrier(len(formulas))

    def call(formula):
        together.wait(120)
        return formula(*ranges(3.0))

    with ThreadPoolExecutor(len(formulas)) as threads:
        answers = list(threads.map(call, formulas))
    assert answers == answers[:4] * 25
    assert answers[0] == 30
    assert len(solves.plants) == 1


def test_the_same_plant_in_other_cells_is_not_solved_again(solves):
    assert udfs.IPMPS_PROFIT(*ranges(3.0)) == udfs.IPMPS_PROFIT(*ranges("3", "Copy")) == 30
    assert len(solves.plants) == 1
    assert udfs.IPMPS_PROFIT(*ranges(4.0)) == 40


def test_only_the_most_recently_used_are_kept():
    solves, runs = Solves(most_kept=2), []
    for key in "abacab":
        assert (
            solves.ask(key, lambda _, key=key: runs.append(key) or key).outcome.result(120) == key
        )
    assert runs == ["a", "b", "c", "b"]
    assert solves.find("c") is None


def test_an_edit_abandons_the_solve_that_nobody_else_waits_for():
    solves, started = Solves(), threading.Event()

    def until_stopped(should_stop):
        started.set()
        eventually(should_stop)

    solves.ask("first", until_stopped, "these cells")
    assert started.wait(120)
    assert solves.ask("second", lambda _: 2, "these cells").outcome.result(120) == 2
    assert solves.find("first") is None  # its plan was cut short, so it must never be shown


@pytest.mark.parametrize("other", ["other cells", None])
def test_a_solve_that_another_asker_needs_goes_on(other):
    solves, go = Solves(), threading.Event()
    first = solves.ask("first", lambda should_stop: go.wait(120) and should_stop(), "these cells")
    solves.ask("first", None, other)
    solves.ask("second", lambda _: 2, "these cells")
    go.set()
    assert first.outcome.result(120) is False


def test_a_long_solve_returns_at_once_and_recalculates_when_done(server, solves, impatient):
    """So Excel never raises its dialog "waiting for another application"."""
    solves.go.clear()
    shown = recalculating(server, lambda: cell(server, 3.0))
    assert [cell(server, 3.0) for _ in range(100)] == ["Solving..."] * 100
    eventually(lambda: shown)  # the full calculation after a workbook's first call
    solves.go.set()
    eventually(lambda: shown[-1] == 30)
    assert server.app.api.CalculateFull.call_count == 1
    assert len(solves.plants) == 1


def test_an_input_that_changes_at_every_recalculation_still_gets_a_plan(server, solves, impatient):
    """As with =NOW(). The user's next recalculation gets a plan for the cells as they then are."""
    prices = itertools.count(3.0)
    shown = recalculating(server, lambda: cell(server, next(prices)))
    cell(server, next(prices))
    eventually(lambda: (shown and shown[-1] != "Solving...") or len(shown) > 20)
    assert shown[-1] == 40
    server.app.reset_mock(side_effect=True)
    eventually(lambda: cell(server, 100.0) == 1000)


def test_cells_that_change_with_other_plans_are_never_held():
    steadied = Steadied()
    assert [steadied.contents("A:D", n, True, other_results=n) for n in range(5)] == [0, 1, 2, 3, 4]


def test_a_busy_excel_is_asked_again(server, solves, impatient):
    shown = []
    refusals = [OSError("Call was rejected by callee.")] * 5

    def calculate():
        if refusals:
            raise refusals.pop()
        shown.append(cell(server, 3.0))

    server.app.calculate.side_effect = server.app.api.CalculateFull.side_effect = calculate
    cell(server, 3.0)
    eventually(lambda: 30 in shown)
    assert not refusals


def test_a_workbook_that_is_opening_is_not_left_waiting(server, impatient):
    """Excel's sign for the function wizard also shows while a workbook opens."""
    shown = recalculating(server, lambda: cell(server, 3.0, in_wizard=True))
    assert cell(server, 3.0, in_wizard=True) == "Solving..."
    eventually(lambda: 30 in shown)


def test_manual_calculation_is_left_to_the_user(server, solves, impatient):
    mode = mock.PropertyMock(return_value="manual")
    type(server.app).calculation = mode
    cell(server, 3.0)
    eventually(lambda: mode.called and cell(server, 3.0) == 30)
    assert server.app.method_calls == []


def test_tables_keep_their_shape_and_are_never_expanded_into_cells(server, monkeypatch):
    """xlwings' `expand` would write over the user's neighbouring column; Excel's spill cannot."""
    monkeypatch.setattr(plants, "PATIENCE", 120)
    assert cell(server, 3.0, "IPMPS_QUANTITIES")[1] == ["A", 10, 12, 2, 0, 30]
    header_alone = cell(server, 0.0, "IPMPS_SCHEDULE")  # a flat list, which Excel reads as a row
    assert header_alone[:3] == ["Product", "Step", "Resource"]
    assert "expand" not in server.answer.__xlfunc__["ret"]["options"]


def test_a_formula_from_a_newer_workbook_says_so(server):
    assert cell(server, 3.0, "IPMPS_LATER").startswith("IPMPS_LATER needs a newer xl-ipmps.")
