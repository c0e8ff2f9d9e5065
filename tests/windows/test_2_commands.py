"""The commands, saving and locks, `addin` and `doctor`, on Windows' Python."""

import shutil
import time

import openpyxl
import pytest

from tests.support.commands import csv_plant
from tests.windows.installation import READ, SEARCH, SMALL_PROFIT, WRITE, wait_for
from xl_ipmps.solvers.compiling import NOTE
from xl_ipmps.templates import write_template

PATIENT = ("--time-limit", "300")


@pytest.fixture
def book(folder):
    write_template(folder / "plant é.xlsx")
    return folder / "plant é.xlsx"


def sheets(path):
    return openpyxl.load_workbook(path).sheetnames


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_new_check_and_solve_twice(installed, folder):
    installed.run("new", "椅子.xlsx", cwd=folder)
    installed.run("check", "椅子.xlsx", cwd=folder)
    assert installed.plan("椅子.xlsx", *PATIENT, cwd=folder)["profit"] == SMALL_PROFIT
    first = sheets(folder / "椅子.xlsx")
    assert installed.plan("椅子.xlsx", *PATIENT, cwd=folder)["profit"] == SMALL_PROFIT
    assert "Plan" in first and sheets(folder / "椅子.xlsx") == first
    assert names_in(folder) == ["椅子.xlsx"]


@pytest.mark.parametrize("example", ["assembly", "shop", "factory"])
def test_each_example_gets_a_plan(installed, folder, example):
    installed.run("new", folder / "plant.xlsx", "--example", example)
    assert installed.plan(folder / "plant.xlsx", *SEARCH)["profit"] > 0


@pytest.mark.parametrize("study", ["compare", "sensitivity", "scenarios", "risk"])
def test_each_study_adds_its_sheets(installed, book, study):
    before = sheets(book)
    installed.run(study, book, "--time-limit", "5")
    assert set(sheets(book)) > set(before)


def test_bad_input_and_an_impossible_plant_have_their_exit_codes(installed, folder):
    bad = csv_plant(folder / "bad", routing=[("A", 10, "Saw", "soon")])
    assert '"soon"' in installed.run("solve", bad, code=2)
    impossible = csv_plant(folder / "impossible", products=[("A", 15, 5, 100, 1, 50)])
    assert "Saw" in installed.run("solve", impossible, code=3)


def test_a_pattern_that_cmd_does_not_expand_is_explained(installed, book):
    assert "is a pattern" in installed.run("check", "*.xlsx", cwd=book.parent, code=2)


def test_a_reader_that_has_gone_costs_no_plan_and_gets_no_complaint(installed, book):
    with installed.machine.start(installed.command, "solve", book, *PATIENT) as process:
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert "Plan" in sheets(book)


def test_a_name_that_windows_forbids_is_refused_before_the_solve(installed, book):
    printed = installed.run("solve", book, "--out", "what?.xlsx", cwd=book.parent, code=2)
    assert "what?.xlsx" in printed and names_in(book.parent) == [book.name]


def test_a_workbook_that_excel_holds_stays_as_it_is_and_gets_a_copy(installed, book):
    before = book.read_bytes()
    with installed.holding(book):
        assert "plant é-results.xlsx" in installed.run("solve", book, *PATIENT)
    assert book.read_bytes() == before
    assert "Plan" in sheets(book.with_name("plant é-results.xlsx"))
    assert names_in(book.parent) == ["plant é-results.xlsx", book.name]


def test_saving_waits_for_a_scanner_that_holds_the_workbook_for_a_moment(installed, book):
    with installed.machine.start(installed.command, "solve", book, *PATIENT) as process:
        with installed.holding(book, others_may=READ | WRITE):
            wait_for(lambda: any(draft.stat().st_size for draft in book.parent.glob(".*.tmp")))
            time.sleep(0.3)
        process.communicate()
    assert "Plan" in sheets(book) and names_in(book.parent) == [book.name]


def test_a_read_only_workbook_stays_as_it_is(installed, book):
    before = book.read_bytes()
    installed.machine.run("attrib", "+r", book)
    assert "read-only" in installed.run("solve", book, *PATIENT)
    assert book.read_bytes() == before


def test_no_other_python_or_package_on_the_computer_is_picked_up(installed, book):
    theirs = installed.machine.home / "AppData/Roaming/Python/Python312/site-packages"
    theirs.mkdir(parents=True)
    (theirs / "theirs.pth").write_text("import os; os._exit(9)\n")
    (book.parent / "numpy.py").write_text("raise SystemExit(9)\n")
    variables = dict.fromkeys(("PYTHONPATH", "PYTHONHOME"), ".")
    try:
        plan = installed.plan(book, *PATIENT, cwd=book.parent, variables=variables)
    finally:
        shutil.rmtree(theirs.parents[1])
    assert plan["profit"] == SMALL_PROFIT


def test_the_addin_can_be_removed_and_installed_again(installed):
    installed.run("addin", "remove")
    assert not installed.addin.exists()
    assert "not installed" in installed.run("addin", "status", code=1)
    installed.run("addin", "install")
    assert "PROBLEM" not in installed.run("addin", "status")


def test_doctor_finds_the_policies_that_block_the_buttons(installed):
    macros = r"HKCU\Software\Policies\Microsoft\Office\16.0\Excel\Security"
    defender = r"HKLM\Software\Policies\Microsoft\Windows Defender"
    rules = defender + r"\Windows Defender Exploit Guard\ASR\Rules"
    with (
        installed.policy(macros, "/v", "VBAWarnings", "/t", "REG_DWORD", "/d", "4"),
        installed.policy(rules, "/v", "d4f940ab-401b-4efc-aadc-ad5f3c50688a", "/d", "1"),
    ):
        printed = installed.run("doctor", code=1)
    assert printed.count("PROBLEM") == 2
    assert "all macros are switched off" in printed and "Defender" in printed


def test_python_under_its_short_path_finds_the_compiled_solver(installed, book):
    script = "import sys, win32api; print(win32api.GetShortPathName(sys.executable))"
    short = installed.machine.run(installed.python, "-c", script).strip()
    search = ("solve", book, *SEARCH)
    assert "~" in short and NOTE not in installed.machine.run(short, "-m", "xl_ipmps", *search)


def test_without_excel_solve_with_excel_says_so_and_still_solves(installed, book):
    assert "Excel could not be started" in installed.run("solve", book, "--excel", *PATIENT)
    assert "Plan" in sheets(book)
