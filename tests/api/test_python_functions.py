"""The names that scripts rely on."""

import pickle

import openpyxl
import pandas as pd
import pytest

import xl_ipmps
from tests.support.commands import csv_plant
from xl_ipmps.templates import example_problem, write_template


@pytest.fixture
def workbook(tmp_path):
    write_template(tmp_path / "plant.xlsx")
    return tmp_path / "plant.xlsx"


def test_the_public_names_are_these_and_no_others():
    first_release = """read from_frames solve solve_workbook compare sensitivity scenarios risk
        Problem Plan IpmpsError InputError NoPlanError SaveError"""
    since = """check plot_gantt promise pyomo_model write_workbook Model CheckError Alternative
        Calendar Change Changeover Component Delivery Material Operation Order Period Pin Product
        Receipt Resource Route Scenario Settings Step StepProgress"""
    names = [*first_release.split(), *since.split()]
    assert set(xl_ipmps.__all__) == {*names, "FORBIDDEN"}
    found = [getattr(xl_ipmps, name) for name in names]
    assert [each.__name__ for each in found] == names
    assert pickle.loads(pickle.dumps(found)) == found  # as a process pool sends them
    assert not hasattr(xl_ipmps, "Decisions")


def test_frames_and_a_folder_give_one_problem_and_its_plan(tmp_path):
    folder = csv_plant(tmp_path / "plant")
    frames = [pd.read_csv(folder / f"{name}.csv") for name in ("products", "resources", "routing")]
    problem = xl_ipmps.from_frames(*frames)
    plan = xl_ipmps.solve(problem, time_limit=60, seed=0)
    assert problem == xl_ipmps.read(folder) == xl_ipmps.read(str(folder))
    assert (plan.profit, plan.bound, plan.gap, plan.status) == (300, 300, 0, "optimal")
    assert plan.quantities == {"A": 30}
    assert [(o.product, o.resource, o.start, o.end) for o in plan.operations] == [
        ("A", "Saw", 0, 60)
    ]


def test_solve_workbook_returns_the_plan_that_it_wrote(workbook):
    plan = xl_ipmps.solve_workbook(workbook, time_limit=60)
    book = openpyxl.load_workbook(workbook, data_only=True)
    ((sheet, cell),) = book.defined_names["IPMPS_NetProfit"].destinations
    assert book[sheet][cell].value == plan.profit
    assert xl_ipmps.read(workbook) == example_problem("small")


def test_a_script_hears_when_results_went_elsewhere(workbook):
    workbook.with_name("~$plant.xlsx").touch()
    with pytest.warns(UserWarning, match="plant-results.xlsx"):
        xl_ipmps.solve_workbook(workbook)


def test_doubtful_input_warns_at_the_caller(tmp_path):
    with pytest.warns(UserWarning, match="no limit") as caught:
        xl_ipmps.read(csv_plant(tmp_path / "plant", [("A", 15, 5, "")]))
    assert caught[0].filename == __file__


def test_bad_input_raises_with_its_cells(tmp_path):
    with pytest.raises(xl_ipmps.InputError) as caught:
        xl_ipmps.read(csv_plant(tmp_path / "plant", [("A", "cheap", 5, 9)]))
    assert [(f.sheet, f.cell) for f in caught.value.findings] == [("products.csv", "B2")]


def test_a_wrong_argument_says_what_was_expected(workbook):
    with pytest.raises(TypeError, match="solve_workbook"):
        xl_ipmps.solve(workbook)
    with pytest.raises(TypeError, match="path or an xlwings Book"):
        xl_ipmps.read(7)
    with pytest.raises(TypeError, match="timelimit"):
        xl_ipmps.solve_workbook(workbook, timelimit=1)
