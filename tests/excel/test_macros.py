"""What the shipped VBA does, with xlwings' own module, in a simulated Excel."""

import re
import shlex
import sys
from datetime import timedelta
from unittest import mock

import pytest
import xlwings
from pyopenvba.interpreter._objects import VBAObject, member
from pyopenvba.interpreter._values import MISSING, error

from tests.support.simulated_excel import SimulatedExcel
from xl_ipmps.excel import buttons, plants
from xl_ipmps.excel.places import mac_places
from xl_ipmps.templates import example_problem, write_template

PLANT = ("Products!A:M", "Resources!A:C", "Routing!A:G")
PROFIT = 65 * 58 + 23 * 118 + 44 * 77  # the small example's optimum, before operating expense
MANUAL, AUTOMATIC = -4135, -4105


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(plants, "PATIENCE", 120)


class RibbonControl(VBAObject):
    @member
    def Tag(self):
        return "new_input_sheets"


def older(source):
    return source.replace(xlwings.__version__, "0.1.2")


def test_solve_starts_the_recorded_python_on_the_workbook(windows, built, python_exe):
    windows.run(windows.open(built / "plant.xlsm"), "IpmpsSolve")
    (command,) = windows.outside.commands
    assert f'"{python_exe}" -B -c '.replace("/", "\\") in command
    assert 'from xl_ipmps.excel import buttons; buttons.solve()"  --wb="plant.xlsm"' in command
    assert windows.messages == []


def test_no_folder_of_the_workbook_reaches_python(windows, built):
    """So OneDrive, spaces and accents cannot matter, nor can a stray numpy.py beside it."""
    book = windows.open(built / "plant.xlsm")
    windows.run(book, "IpmpsCheck")
    book.path = "https://example-my.sharepoint.invalid/personal/o'neil/Documents/R&D 100%"
    windows.run(book, "IpmpsCheck")
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == PROFIT
    local, synced = windows.outside.commands
    assert local == synced
    for command in (synced, *windows.outside.servers):
        with mock.patch.object(sys, "path", []):
            xlwings.utils.prepare_sys_path(re.search(r'_path\(\\"(.*?)\\"\)', command)[1])
            assert not any(sys.path)


def test_alerts_and_esc_are_off_while_python_runs(windows, built):
    """Alerts include the dialog "waiting for another application"."""
    excel, seen = windows.host, []
    windows.outside.while_python_runs = lambda: seen.extend(
        [excel.vba_get("DisplayAlerts"), excel.cancel_key]
    )
    windows.run(windows.open(built / "plant.xlsm"), "IpmpsSolve")
    assert seen == [False, 0]
    assert [excel.vba_get("DisplayAlerts"), excel.cancel_key] == [True, 1]


@pytest.mark.parametrize("mode", [AUTOMATIC, MANUAL])
def test_settings_come_back_after_python_is_killed(windows, built, mode):
    book, excel = windows.open(built / "plant.xlsm"), windows.host
    excel.vba_set("Calculation", mode)

    def killed():
        excel.vba_set("Calculation", MANUAL)
        excel.vba_set("ScreenUpdating", False)
        excel.vba_set("StatusBar", "IPMPS: writing the plan")
        raise error(70)

    windows.outside.while_python_runs = killed
    windows.run(book, "IpmpsSolve")
    after = [excel.vba_get(name) for name in ("Calculation", "ScreenUpdating", "StatusBar")]
    assert after == [mode, True, False]
    (message,) = windows.messages
    assert message.startswith("Python did not answer (Permission denied). Run: xl-ipmps doctor")
    assert "Defender" in message and message.endswith("xl-ipmps solve FILE")


@pytest.mark.parametrize("on_mac", [False, True])
def test_a_computer_that_is_not_set_up_is_told_the_command(tmp_path, built, on_mac):
    excel = SimulatedExcel(tmp_path, on_mac)
    excel.run(excel.open(built / "plant.xlsm"), "IpmpsSolve")
    assert excel.outside.commands == []
    assert "Run: xl-ipmps addin install" in excel.messages[0]


def test_a_formula_is_told_when_the_interpreter_has_gone(windows, built, python_exe):
    python_exe.unlink()
    answer = windows.formula(windows.open(built / "plant.xlsm"), "IPMPS_PROFIT", *PLANT)
    assert answer.endswith("Run: xl-ipmps addin install")


def test_the_ribbon_works_on_the_active_plain_workbook(windows, built, tmp_path):
    write_template(tmp_path / "plain.xlsx")
    addin = windows.open(built / "xl-ipmps.xlam")
    windows.open(tmp_path / "plain.xlsx")
    windows.run(addin, "IpmpsRibbonPress", RibbonControl())
    assert 'buttons.new_input_sheets()"  --wb="plain.xlsx"' in windows.outside.commands[0]
    assert windows.formula(addin, "IPMPS_PROFIT", *PLANT) == PROFIT


def test_what_is_typed_for_promise_stays_off_the_command_line(windows, built):
    book = windows.open(built / "plant.xlsm")
    windows.host.typed = ["Chair", False, '12" & del *', 1500.0]  # the first time, Cancel
    for _ in range(2):
        windows.run(book, "IpmpsPromise")
    (command,) = windows.outside.commands
    assert "buttons.promise()" in command and "del *" not in command
    asked = [book.vba_get("Names", [name]).vba_get("RefersTo") for name in buttons.ASKED]
    assert asked == ['="12"" & del *"', "=1500"]


def test_help_needs_no_python_and_fits_a_message_box(tmp_path, built):
    excel = SimulatedExcel(tmp_path)
    excel.run(excel.open(built / "xl-ipmps.xlam"), "IpmpsRibbonHelp", RibbonControl())
    assert "xl-ipmps doctor" in excel.messages[0]
    assert len(excel.messages[0]) < 1024


def test_a_workbook_from_before_an_upgrade_works_through_the_addin(windows, built):
    book = windows.open(built / "plant.xlsm", edit=older)
    assert "Could not load xlwings64-0.1.2.dll" in windows.formula(book, "IPMPS_PROFIT", *PLANT)
    windows.open(built / "xl-ipmps.xlam")
    windows.model.activate_workbook(book)
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == PROFIT
    assert windows.formula(book, "IPMPS_QUANTITIES", *PLANT)[1][:2] == ("Chair", 65)


def test_on_a_mac_an_old_workbook_uses_the_addins_script(mac, built, tmp_path):
    mac.open(built / "xl-ipmps.xlam")
    mac.run(mac.open(built / "plant.xlsm", edit=older), "IpmpsRisk")
    ((script, _, python, statement, book, *_),) = mac.outside.commands
    assert script == mac_places(tmp_path).script.name
    assert python == str(mac_places(tmp_path).launcher)
    assert (statement.split()[-1], book) == ("buttons.risk()", "plant.xlsm")
    assert '"' not in statement  # it lies between quotes on a command line
    assert shlex.split(f'"{statement}"') == [statement]


def test_on_a_mac_stop_leaves_the_name_that_python_looks_for(mac, built):
    book = mac.open(built / "plant.xlsm")
    mac.run(book, "IpmpsStop")
    assert book.vba_get("Names", ["IPMPS_Stop"]).vba_get("Visible") is False


def test_on_a_mac_a_formula_says_what_to_use_instead(mac, built):
    answer = mac.formula(mac.open(built / "plant.xlsm"), "IPMPS_PROFIT", *PLANT)
    assert answer == "IPMPS formulas need Excel for Windows. Use the Solve button."


def test_the_function_wizard_starts_no_solve_but_shows_a_known_plan(windows, built, solves, server):
    book = windows.open(built / "plant.xlsm")
    server.app.calculation = "manual"
    windows.host.in_wizard = True
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == "Solving..."
    assert solves.plants == []
    windows.host.in_wizard = False
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == PROFIT
    windows.host.in_wizard = True
    assert windows.formula(book, "IPMPS_QUANTITY", *PLANT, "Chair") == 65


def test_a_cell_is_volatile_only_while_it_waits(windows, built, solves, monkeypatch):
    book = windows.open(built / "plant.xlsm")
    monkeypatch.setattr(plants, "PATIENCE", 0)
    solves.go.clear()
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == "Solving..."
    assert windows.host.volatile
    solves.go.set()
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT, in_cell=False) == PROFIT  # a macro waits
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == PROFIT
    assert not windows.host.volatile
    assert len(solves.plants) == 1


def test_whole_columns_send_only_what_is_filled(windows, built):
    book = windows.open(built / "plant.xlsm")
    windows.range("Routing!A900:G900").vba_set("NumberFormat", "0.0")
    assert windows.formula(book, "IPMPS_PROFIT", "Products!1:1048576", *PLANT[1:]) == PROFIT
    ((_, sent, *_),) = windows.outside.calls
    assert [(len(r[5]), len(r[5][0])) for r in sent[:3]] == [(7, 13), (8, 3), (16, 7)]


def test_optional_ranges_and_single_values_arrive(windows, built):
    book = windows.open(built / "plant.xlsm")
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT, "Settings!A:B") == PROFIT - 6000
    assert windows.formula(book, "IPMPS_QUANTITY", *PLANT, "Products!A6") == 23
    wait = windows.formula(book, "IPMPS_WAIT", *PLANT, "table", 40, MISSING, "Changeovers!A:D", 1)
    assert wait == (39 - 23) * (23 - 2)


def test_times_and_currency_are_read_by_their_formats(windows, built, solves):
    book = windows.open(built / "plant.xlsm")
    for cell, value, form in [
        ("Routing!D6", timedelta(minutes=15) / timedelta(days=1), "h:mm"),
        ("Resources!B7", 40 / 24, "[h]:mm"),
        ("Resources!B8", 40, '0 "h"'),
        ("Products!B5", 89, "$#,##0.00"),
    ]:
        windows.range(cell).vba_set("Value", value)
        windows.range(cell).vba_set("NumberFormat", form)
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == PROFIT
    small = example_problem("small")
    assert (solves.plants[0].products, solves.plants[0].resources) == (
        small.products,
        small.resources,
    )


def test_an_error_cell_is_named_and_a_formula_blank_is_empty(windows, built, solves):
    book = windows.open(built / "plant.xlsm")
    windows.range("Products!F5").vba_set("Formula", '=""')
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == PROFIT
    windows.range("Products!D6").vba_set("Formula", "=NA()")
    answer = windows.formula(book, "IPMPS_PROFIT", *PLANT)
    assert answer.startswith("Products!D6: ")
    assert "#N/A" in answer
    assert len(solves.plants) == 1


@pytest.mark.parametrize("cell", ["D6", "D40"])
def test_a_cell_that_is_not_calculated_yet_starts_no_solve(windows, built, solves, cell):
    book = windows.open(built / "plant.xlsm")
    windows.range(f"Products!{cell}").vba_set("Formula", "=30+5" if cell == "D6" else '=""')
    with windows.uncalculated(f"Products!{cell}"):
        assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == "Solving..."
    assert windows.outside.calls == []
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == PROFIT


def test_the_addin_knows_the_calling_cell_although_caller_is_lost(windows, built):
    windows.open(built / "xl-ipmps.xlam")
    book = windows.open(built / "plant.xlsm")
    windows.formula(book, "IPMPS_CHECK", *PLANT)
    assert windows.outside.calls[0][2] == "plant.xlsm"


def test_a_plant_in_a_cell_serves_the_other_formulas(windows, built, solves):
    book = windows.open(built / "plant.xlsm")
    handle = windows.formula(book, "IPMPS_PLANT", "Settings!A:B", *PLANT[::-1], "Changeovers!A:D")
    windows.range("Scenarios!Z1").vba_set("Value", handle)
    assert windows.formula(book, "IPMPS_PROFIT", "Scenarios!Z1") == PROFIT - 6000
    assert windows.formula(book, "IPMPS_QUANTITY", handle, "Products!A6") == 23
    assert len(solves.plants) == 1


def test_a_range_is_known_by_its_excel_table(windows, built):
    book = windows.open(built / "plant.xlsm")
    windows.formula(book, "IPMPS_PLANT", "Resources!A4:C8")
    assert windows.outside.calls[0][1][0][-1] == "Resources"


def test_a_workbook_of_the_first_release_still_answers(windows, built):
    """Its wrappers need three arguments, and its own Packed sends no table's name."""

    def first_release(source):
        source = source.replace("Optional resources, Optional routing", "resources, routing")
        return source.replace(", TableName(given))", ")")

    book = windows.open(built / "plant.xlsm", edit=first_release)
    assert windows.formula(book, "IPMPS_PROFIT", *PLANT) == PROFIT
    handle = windows.formula(book, "IPMPS_PLANT", *PLANT)
    assert windows.formula(book, "IPMPS_QUANTITY", handle, "", "", "Table") == 23


def test_several_ranges_in_one_argument_are_refused(windows, built):
    book = windows.open(built / "plant.xlsm")
    answer = windows.formula(book, "IPMPS_PROFIT", "Products!A4:D6,A7:D7", *PLANT[1:])
    assert answer == "Products is given as several ranges. Select one block of cells."


def test_the_showcases_formulas_all_answer(windows, built):
    """Each is taken from the file, and called with the ranges that its references stand for."""
    book = windows.open(built / "formulas.xlsm")
    cells = ("A5", "D5", "F5", "H5", "J5", "D9", "K9")
    answers = []
    for cell in cells:
        text = windows.range(f"Formulas!{cell}").vba_get("Formula")
        name, arguments = re.fullmatch(r"=(\w+)\((.*)\)", text).groups()
        given = [
            windows.model.sheet(1).sheet.vba_get("Evaluate", [a]) for a in arguments.split(",")
        ]
        answers.append(windows.formula(book, name, *given))
    profit, status, quantity, start, wait, quantities, gantt = answers
    assert (profit, status, quantity, wait) == (PROFIT - 6000, "optimal", 65, (14 - 6) * (65 - 4))
    assert 0 < start < 2400
    assert (len(quantities), len(quantities[0]), len(gantt), len(gantt[0])) == (4, 6, 5, 49)
