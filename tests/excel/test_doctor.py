"""Each check of `doctor` passes on a sound computer, and names the remedy on a broken one."""

import os
from pathlib import Path
from unittest import mock

import pytest
import xlwings

from xl_ipmps.cli import main
from xl_ipmps.excel import doctor, trial
from xl_ipmps.excel.places import mac_places, windows_places
from xl_ipmps.solvers import engine


@pytest.fixture
def no_excel(monkeypatch, tmp_path):
    monkeypatch.setattr(doctor, "places_here", lambda: None)
    monkeypatch.chdir(tmp_path)


def test_a_sound_installation_without_excel_passes(no_excel, capsys):
    assert main(["doctor"]) == 0
    lines = [line.split(":")[0].split(maxsplit=1) for line in capsys.readouterr().out.splitlines()]
    assert lines == [
        ["ok", "Python"],
        ["ok", "xlwings"],
        ["skipped", "Add-in"],
        ["ok", "Exact solver"],
        ["ok", "Search"],
    ]


def test_a_broken_solver_and_a_missing_excel_fail(no_excel, capsys, monkeypatch):
    monkeypatch.setattr(engine, "solve", lambda *_, **__: __import__("no_such_solver"))
    assert main(["doctor", "--excel"]) == 1
    printed = capsys.readouterr().out
    assert "PROBLEM  Exact solver: ModuleNotFoundError" in printed
    assert "PROBLEM  Trial in Excel: Excel runs on Windows and macOS only." in printed


def test_excel_is_not_started_before_it_is_set_up(monkeypatch, tmp_path):
    monkeypatch.setattr(doctor, "places_here", lambda: mac_places(tmp_path))
    monkeypatch.setattr(doctor, "check_solver", lambda method: doctor.fine(method, ""))
    *before, trial = doctor.examine(in_excel=True)
    assert {"Add-in", "Interpreter for Excel", "AppleScript"} <= {
        v.subject for v in before if v.failed
    }
    assert (trial.subject, trial.outcome) == ("Trial in Excel", "skipped")


def test_another_xlwings_is_named_with_the_command_that_mends_it(monkeypatch):
    monkeypatch.setattr(doctor, "xlwings_version", lambda: "0.1.2")
    assert doctor.check_xlwings(None).remedy.endswith(f"install xlwings=={xlwings.__version__}")


def test_an_xlwings_that_cannot_reach_excel_is_reported(monkeypatch, tmp_path):
    monkeypatch.setattr(xlwings, "engines", {})
    assert "cannot load pywin32" in doctor.check_xlwings(windows_places(tmp_path)).found


def test_the_dll_is_looked_for_where_vba_looks(python_exe):
    assert not doctor.check_dll(python_exe).failed
    assert not doctor.check_dll(python_exe.parent.with_name("python.exe")).failed
    next(python_exe.parents[1].glob("xlwings32*")).unlink()
    assert doctor.check_dll(python_exe).found.startswith(f"xlwings32-{xlwings.__version__}.dll")


def test_settings_that_block_all_our_macros_are_reported():
    blocked = [doctor.check_macro_setting(level).failed for level in (None, 1, 2, 3, 4)]
    assert blocked == [False, False, False, True, True]


RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"


@pytest.mark.parametrize(
    ("values", "blocked"),
    [
        ({}, False),
        ({RULE: "1"}, True),
        ({RULE: "2"}, False),  # only audits
        ({"ASRRules": f"be9ba2d9-53ea-4cdc-84e5-9b1eeee46550=0|{RULE.lower()}=1"}, True),
        ({"ASRRules": f"be9ba2d9-53ea-4cdc-84e5-9b1eeee46550=1|{RULE.lower()}=0"}, False),
    ],
)
def test_defenders_rule_is_named_with_the_way_round_it(tmp_path, monkeypatch, values, blocked):
    monkeypatch.setattr(doctor, "_registry", lambda hive, key, name: values.get(name))
    (verdict,) = [
        v for v in doctor.check_setup(windows_places(tmp_path)) if "Defender" in v.subject
    ]
    assert (verdict.failed, "xl-ipmps solve FILE" in verdict.remedy) == (blocked, blocked)


@pytest.mark.parametrize(("zone", "blocked"), [(None, False), (1, False), (3, True), (4, True)])
def test_a_downloaded_workbook_is_reported(tmp_path, zone, blocked):
    path = tmp_path / "mailed.xlsm"
    path.touch()
    if zone:  # a stream of the file on Windows, and a second file elsewhere
        Path(f"{path}:Zone.Identifier").write_text(f"[ZoneTransfer]{os.linesep}ZoneId={zone}")
    verdict = doctor.check_download(path)
    assert (verdict.failed, "Unblock" in verdict.remedy) == (blocked, blocked)
    assert doctor.check_download(tmp_path / "absent.xlsm").failed


def excel_that(monkeypatch, *, profit):
    """An Excel whose Plan sheet shows `profit`, and whose Gantt has a rule."""
    monkeypatch.setattr(trial, "PATIENCE", 0.01)
    monkeypatch.setattr(trial, "POLL", 0)
    monkeypatch.setattr(trial.threading, "Timer", mock.Mock())
    app = mock.MagicMock()
    book = app.books.open.return_value
    book.names[""].configure_mock(refers_to="=Gantt!$1:$9", **{"refers_to_range.value": profit})
    monkeypatch.setattr(trial, "_allow_time", lambda *_: None)
    app.status_bar, book.app = False, app
    book.sheets[""].used_range.conditional_formats = ["a rule"]
    return app


@pytest.mark.parametrize(("profit", "outcome"), [(3872.0, "ok"), (3871.0, "PROBLEM")])
def test_the_trial_compares_excels_plan_with_the_right_one(tmp_path, monkeypatch, profit, outcome):
    app = excel_that(monkeypatch, profit=profit)
    verdicts = trial.trials(app, tmp_path, mac_places(tmp_path))
    outcomes = {verdict.subject: verdict.outcome for verdict in verdicts}
    assert len(outcomes) == 3 + 2 * len(trial.BUTTONS)
    assert outcomes["Solve button"] == outcomes["Add-in's Solve, solved workbook"] == outcome
    assert (outcomes["Gantt sheet"], outcomes["Formulas"]) == ("ok", "skipped")


def test_on_windows_each_trial_is_reported_although_others_fail(tmp_path, monkeypatch):
    app = excel_that(monkeypatch, profit=None)
    app.macro.side_effect = app.books.open.return_value.macro.side_effect = OSError(
        "Macros are disabled"
    )
    verdicts = list(trial.trials(app, tmp_path, windows_places(tmp_path)))
    assert [verdict.failed for verdict in verdicts] == [True] * (5 + 2 * len(trial.BUTTONS))
    assert verdicts[0].found == "OSError: Macros are disabled"
    assert verdicts[2].found.startswith("expected 3872.0 for IPMPS_PROFIT, but found")


def test_an_excel_that_does_not_start_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(xlwings, "App", mock.Mock(side_effect=OSError("Class not registered")))
    places = windows_places(tmp_path)
    places.settings.parent.mkdir()
    (verdict,) = trial.try_excel(places)
    assert verdict.failed
    assert "could not be started" in verdict.found
    assert list(places.settings.parent.iterdir()) == []
