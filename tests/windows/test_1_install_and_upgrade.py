"""From a profile with no Python to a solved workbook, and on to the next version."""

import shutil

import pytest

import xl_ipmps
from installer import ROOT
from tests.windows.conftest import OWN_PATH
from tests.windows.installation import (
    FAILED,
    IN_USE,
    SEARCH,
    SMALL_PROFIT,
    SMALL_RANGES,
    CalculatingExcel,
    settled,
)
from xl_ipmps.solvers.compiling import NOTE


@pytest.fixture(scope="module")
def earlier(planner, setups):
    """The earlier version, and a macro workbook that it has made."""
    assert not [path for path in planner.files if "python" in path.name.lower()]
    planner.machine.run(setups.earlier, "/S")
    planner.book = planner.documents / "from before.xlsm"
    planner.run("new", planner.book)
    return planner


def profit_by_formula(installation, book):
    application = CalculatingExcel()
    with installation.excel(application) as excel:
        return settled(excel, application, excel.open(book), "IPMPS_PROFIT", *SMALL_RANGES)


def test_the_first_search_does_not_wait_for_the_compiler(earlier):
    assert NOTE not in earlier.run("solve", earlier.book, *SEARCH, "--no-write")


def test_the_new_installation_solves_a_workbook_and_answers_a_formula(earlier):
    assert earlier.plan(earlier.book, "--time-limit", "300")["profit"] == SMALL_PROFIT
    assert profit_by_formula(earlier, earlier.book) == SMALL_PROFIT


def test_nothing_is_written_outside_the_profile(earlier):
    machine = earlier.machine
    added = set(machine.drive.rglob("*")) - earlier.files
    assert [path for path in added if not path.is_relative_to(machine.home)] == []
    assert "ipmps" not in str(machine.registry(r"HKLM\Software")).lower()


def test_the_command_joins_the_users_path_and_the_rest_of_that_is_whole(earlier):
    script = (
        "import winreg; key = winreg.OpenKey(winreg.HKEY_CURRENT_USER, 'Environment');"
        "print(*winreg.QueryValueEx(key, 'Path'))"
    )
    commands = earlier.machine.windows_path(earlier.command.parent)
    assert earlier.machine.run(earlier.outsider, "-c", script) == f"{OWN_PATH};{commands} 2\n"
    terminal = {"WINEPATH": commands}  # Wine does not take this PATH from the registry
    printed = earlier.machine.run("cmd", "/c", "xl-ipmps", "--version", variables=terminal)
    assert printed.startswith("xl-ipmps 0.0.")


def test_an_upgrade_changes_nothing_while_excel_has_the_addin_or_formulas_run(earlier, setups):
    with earlier.holding(earlier.addin):
        earlier.machine.run(setups.current, "/S", code=IN_USE)
    application = CalculatingExcel()
    with earlier.excel(application) as excel:
        formula = (excel.open(earlier.book), "IPMPS_PROFIT", *SMALL_RANGES)
        excel.formula(*formula)
        earlier.machine.run(setups.current, "/S", code=IN_USE)
        assert settled(excel, application, *formula) == SMALL_PROFIT
    assert earlier.listed_version().startswith("0.0.")


def test_a_second_installation_elsewhere_is_refused(earlier, setups):
    earlier.machine.run(setups.current, "/S", r"/D=C:\elsewhere", code=FAILED)
    assert not (earlier.machine.drive / "elsewhere").exists()


def test_an_upgrade_replaces_all_of_ours_and_keeps_workbooks_working(earlier, request, folder):
    addin, book = earlier.addin.read_bytes(), earlier.book.read_bytes()
    upgraded = request.getfixturevalue("installed")
    assert upgraded.listed_version() == xl_ipmps.__version__
    assert upgraded.run("--version") == f"xl-ipmps {xl_ipmps.__version__}\n"
    assert not (upgraded.packages / "xl_ipmps" / "obsolete.py").exists()
    left = {path.name for path in upgraded.folder.iterdir()}
    assert left == {"program", "setup.log", "uninstall.exe"}
    assert upgraded.addin.read_bytes() != addin and earlier.book.read_bytes() == book
    upgraded.run("addin", "status")

    assert profit_by_formula(upgraded, earlier.book) == SMALL_PROFIT
    assert upgraded.plan(earlier.book, "--time-limit", "300")["profit"] == SMALL_PROFIT
    shutil.copy(ROOT / "tests" / "project" / "format-1" / "factory.xlsx", folder)
    assert upgraded.plan(folder / "factory.xlsx", *SEARCH)["profit"] > 0
