"""The Schedule sheet gives back the plan that was written to it."""

from dataclasses import replace

import pytest

from tests.support.grids import sheet, with_cell
from tests.support.plans import first_solution, planned
from xl_ipmps.books.file import FileBook
from xl_ipmps.books.render import render
from xl_ipmps.inputs.last_plan import read_last_plan
from xl_ipmps.inputs.log import Log
from xl_ipmps.plant.plan import Operation
from xl_ipmps.report.results import result_sheets
from xl_ipmps.templates import example_problem

SCHEDULE = [
    ["Product", "Step", "Resource", "Quantity", "Start (min)", "End (min)", "No."],
    [1001, 20, "Drill", 4, 2, 14, 2],
    [1001, 10, "Saw", 4, 0, 8, 1],
    ["Total", None, None, 8],
]


def last_operations(grids):
    return read_last_plan(grids, Log()).left


def decided(operations):
    """Each machine's sequence, with the quantities."""
    ordered = sorted(operations, key=lambda o: (o.resource, o.unit, o.start, o.end))
    return [(o.resource, o.unit, o.key, o.quantity) for o in ordered]


def schedule(rows):
    return [sheet("Mine", rows, top=3, role="schedule")]


def test_rows_come_back_in_the_plans_order_however_they_are_sorted():
    first = Operation("1001", 10, "Saw", start=0, end=8, wait=0, quantity=4, transfer_batch=1)
    second = replace(first, step=20, resource="Drill", start=2, end=14)
    assert last_operations(schedule(SCHEDULE)) == (first, second)


@pytest.mark.parametrize(
    ("cell", "value"),
    [("D2", "#REF!"), ("D2", 1.5), ("D2", 0), ("E2", None), ("E1", "x"), ("C3", None)],
)
def test_a_damaged_sheet_gives_no_plan(cell, value):
    assert last_operations(schedule(with_cell(SCHEDULE, cell, value))) == ()


def test_a_sheet_of_the_users_is_not_our_plan():
    assert last_operations([sheet("Schedule", SCHEDULE)]) == ()


@pytest.mark.parametrize("example", ["small", "factory"])  # without a calendar, and with one
def test_a_written_plan_comes_back(example, tmp_path):
    problem = example_problem(example)
    plan = planned(problem, first_solution(problem), bound=1e9)
    (tmp_path / "plan.xlsx").write_bytes(render(result_sheets(problem, plan)))
    found = last_operations(FileBook(tmp_path / "plan.xlsx").grids())
    assert found
    assert decided(found) == decided(plan.operations)
