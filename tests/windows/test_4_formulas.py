"""Cell formulas: from the installed VBA, through xlwings' DLL and COM, to the installed Python."""

from dataclasses import replace

import pytest

from benchmarks.generator import from_name
from tests.windows.installation import SMALL_PROFIT, SMALL_RANGES, CalculatingExcel, settled
from xl_ipmps.books.render import render
from xl_ipmps.templates import write_template
from xl_ipmps.templates.sheets import table_sheets

PLANT, SETTINGS = SMALL_RANGES[:3], SMALL_RANGES[3]


@pytest.fixture(scope="module")
def application():
    return CalculatingExcel()


@pytest.fixture(scope="module")
def excel(installed, application):
    with installed.excel(application) as running:
        yield running


@pytest.fixture
def cell(excel, application, tmp_path, request):
    """Works a formula out in a new copy of the small example."""
    path = tmp_path / f"{request.node.name} é.xlsx"
    write_template(path)
    excel.open(path)
    return lambda *formula: settled(excel, application, excel.addin, *formula)


def test_a_value_a_table_and_a_left_out_argument(cell):
    assert cell("IPMPS_PROFIT", *PLANT, SETTINGS) == SMALL_PROFIT
    assert cell("IPMPS_QUANTITIES", *PLANT, SETTINGS)[1][:2] == ("Chair", 65)
    assert cell("IPMPS_PROFIT", *PLANT) == 65 * 58 + 23 * 118 + 44 * 77


def test_any_script_crosses_com_both_ways(cell):
    assert "椅子 é" in cell("IPMPS_QUANTITY", *PLANT, "椅子 é", SETTINGS)


def test_a_changed_price_gives_a_new_plan_and_an_error_cell_is_named(cell, excel):
    price = excel.range("Products!B5")
    price.vba_set("Value", price.vba_get("Value") + 100)
    assert cell("IPMPS_PROFIT", *PLANT, SETTINGS) >= SMALL_PROFIT + 65 * 100
    price.vba_set("Formula", "=1/0")
    assert "B5" in cell("IPMPS_PROFIT", *PLANT, SETTINGS)


def test_a_long_solve_shows_solving_until_python_has_excel_calculate(excel, application, tmp_path):
    plant = from_name("shop-20x10")
    plant = replace(plant, settings=replace(plant.settings, time_limit=8))
    (tmp_path / "long.xlsx").write_bytes(render(table_sheets(plant)))
    excel.open(tmp_path / "long.xlsx")
    tables = [f"{name}!A:Z" for name in ("Products", "Resources", "Routing", "Settings")]
    assert excel.formula(excel.addin, "IPMPS_PROFIT", *tables) == "Solving..."
    assert settled(excel, application, excel.addin, "IPMPS_PROFIT", *tables) > 0
