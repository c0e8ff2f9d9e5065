"""Buttons: RunPython's own command line, and COM calls back to the model over LibreOffice."""

from contextlib import contextmanager
from dataclasses import replace

import pytest

from benchmarks.generator import from_name
from tests.support.live_excel import libreoffice_app
from tests.windows.installation import SMALL_PROFIT
from tests.windows.stand_in import GUEST
from xl_ipmps.books.render import render
from xl_ipmps.templates import write_template
from xl_ipmps.templates.sheets import table_sheets


@pytest.fixture(scope="module", autouse=True)
def named_arguments(installed):
    """Has the installed Python load guest/sitecustomize.py."""
    (file,) = installed.python.parent.glob("*._pth")
    shipped = file.read_bytes()
    guest = installed.machine.windows_path(GUEST)
    file.write_bytes(shipped + f"{guest}\r\nimport site\r\n".encode())
    yield
    file.write_bytes(shipped)


@pytest.fixture
def opened(installed):
    """Gives Excel with a workbook open, and that workbook as xlwings sees it from here."""

    @contextmanager
    def open_in_both(path):
        with libreoffice_app() as app, installed.excel(app.connection.application) as excel:
            excel.open(path)
            yield excel, app.books.open(path)

    return open_in_both


def press(excel, action):
    excel.run(excel.addin, "IpmpsPress", action)
    assert excel.messages + excel.process.messages == []


def profit(book):
    return book.names["IPMPS_NetProfit"].refers_to_range.value


@pytest.mark.parametrize("solved_before", [False, True], ids=["fresh", "solved by the command"])
def test_solve_twice(installed, opened, folder, solved_before):
    path = folder / "week 7 é.xlsx"
    write_template(path)
    if solved_before:
        installed.run("solve", path)
    with opened(path) as (excel, book):
        press(excel, "solve")
        assert profit(book) == SMALL_PROFIT
        sheets = book.sheet_names

        book.sheets["Products"]["B5"].value += 100
        press(excel, "solve")
        assert profit(book) >= SMALL_PROFIT + 65 * 100
        assert book.sheet_names == sheets and len(excel.outside.commands) == 2


def test_esc_ends_a_long_solve_and_keeps_its_plan(opened, folder):
    plant = from_name("shop-20x10")
    plant = replace(plant, settings=replace(plant.settings, time_limit=3600))
    (folder / "long.xlsx").write_bytes(render(table_sheets(plant)))
    with opened(folder / "long.xlsx") as (excel, book):

        def hold_escape_while_there_is_a_plan():
            excel.process.request("escape", "best profit" in str(book.app.status_bar))

        excel.outside.while_python_runs = hold_escape_while_there_is_a_plan
        press(excel, "solve")
        assert profit(book) > 0
