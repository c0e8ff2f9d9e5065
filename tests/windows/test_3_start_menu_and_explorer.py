"""What a planner does with no terminal and no macros."""

import openpyxl
import pytest

from tests.windows.installation import SMALL_PROFIT, wait_for
from xl_ipmps.templates import write_template


@pytest.fixture
def opened(machine):
    """Waits until Windows is asked to open a workbook, and gives that one's name."""
    note = machine.drive / "opened.txt"

    def name():
        wait_for(lambda: note.exists() and note.read_bytes().endswith(b"\n"))
        path = note.read_text("cp437").strip().strip('"')
        note.unlink()
        return path.rpartition("\\")[2]

    yield name
    assert not note.exists()


def test_the_start_menu_has_three_entries(installed):
    entries = sorted(path.stem for path in installed.menu.iterdir())
    assert entries == ["New xl-ipmps workbook", "Remove xl-ipmps", "xl-ipmps doctor"]


def test_new_workbook_opens_one_in_documents_and_writes_over_none(installed, opened):
    (installed.documents / "Plant.xlsx").write_text("theirs")
    installed.start_menu("New xl-ipmps workbook")
    assert opened() == "Plant 2.xlsx"
    assert (installed.documents / "Plant.xlsx").read_text() == "theirs"
    assert "Products" in openpyxl.load_workbook(installed.documents / "Plant 2.xlsx").sheetnames


def test_doctor_finds_all_in_order_and_its_window_stays(installed):
    printed = installed.start_menu("xl-ipmps doctor", typed="\n")
    assert "ok       xlwings DLL" in printed and "PROBLEM" not in printed
    assert printed.endswith("Press Enter to close this window.\n")


def test_right_click_solves_whatever_the_name_and_enter_opens_the_plan(installed, folder, opened):
    book = folder / "-o & %PATH% ^ (1).xlsx"
    write_template(book)
    assert f"Net profit {SMALL_PROFIT:,}" in installed.right_click_solve(book)
    assert "Plan" in openpyxl.load_workbook(book).sheetnames

    book = installed.documents / "week 7.xlsx"
    write_template(book)
    installed.right_click_solve(book, typed="\n")
    assert opened() == "week 7.xlsx"


def test_right_click_on_an_open_workbook_offers_the_copy(installed, opened):
    book = installed.documents / "open.xlsx"
    write_template(book)
    with installed.holding(book):
        installed.right_click_solve(book, typed="\n")
    assert opened() == "open-results.xlsx"


def test_right_click_shows_what_is_wrong_and_opens_nothing(installed, folder, opened):
    write_template(folder / "blank.xlsx", "blank")
    printed = installed.right_click_solve(folder / "blank.xlsx", typed="\n", code=2)
    assert "Error: " in printed and "Press Enter to close this window." in printed
