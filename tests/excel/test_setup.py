"""`addin install | remove | status`, on folders laid out as Windows and macOS have them."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import xlwings

from xl_ipmps.cli import main
from xl_ipmps.cli.progress import Watch
from xl_ipmps.excel import addin, interpreter, workbooks
from xl_ipmps.excel.places import mac_places, windows_places
from xl_ipmps.excel.project import build_project
from xl_ipmps.plant.errors import IpmpsError
from xl_ipmps.solvers import compiling, preparing


@pytest.fixture(params=[windows_places, mac_places])
def places(request, tmp_path, monkeypatch):
    places = request.param(tmp_path)
    monkeypatch.setattr(addin, "places_here", lambda: places)
    monkeypatch.setattr(preparing, "prepare", lambda run: None)
    return places


def problems(places):
    return {v.subject: v.found for v in addin.status(places) if v.failed}


def test_install_status_and_remove(places, capsys):
    assert main(["addin", "status"]) == 1
    assert "xl-ipmps addin install" in capsys.readouterr().out
    assert "addin install" in addin.setup_hint()
    assert [main(["addin", action]) for action in ("install", "install", "status")] == [0, 0, 0]
    assert places.addin.read_bytes() == workbooks.addin_bytes()
    assert interpreter.recorded(places) == sys.executable
    assert addin.setup_hint() == ""
    assert [main(["addin", action]) for action in ("remove", "status", "remove")] == [0, 1, 0]
    assert capsys.readouterr().out.endswith("The add-in is not installed.\n")
    assert not places.addin.exists()
    assert not places.settings.exists()


def test_install_compiles_and_shows_that_it_does(places, monkeypatch, capsys):
    shown = threading.Event()

    def compile_until_shown(run):
        with run.paused(compiling.NOTE):
            assert shown.wait(60)

    show = Watch.show
    monkeypatch.setattr(Watch, "show", lambda *arguments: (show(*arguments), shown.set()))
    monkeypatch.setattr(preparing, "prepare", compile_until_shown)
    assert (main(["addin", "install", "--no-compile"]), shown.is_set()) == (0, False)
    assert main(["addin", "install"]) == 0
    printed = capsys.readouterr()
    assert compiling.NOTE in printed.err and printed.out.endswith("The solver is ready.\n")


def test_without_excel_the_command_says_what_to_do(monkeypatch, capsys):
    monkeypatch.setattr(addin, "places_here", lambda: None)
    assert main(["addin", "install"]) == 1
    assert "xl-ipmps solve FILE" in capsys.readouterr().err


def test_the_addin_goes_where_excel_starts_from(tmp_path):
    roaming = windows_places(tmp_path, str(tmp_path / "moved")).addin
    assert roaming == tmp_path / "moved/Microsoft/Excel/XLSTART/xl-ipmps.xlam"
    script = mac_places(tmp_path).script.relative_to(tmp_path).as_posix()
    folder = "Library/Application Scripts/com.microsoft.Excel"
    assert script == f"{folder}/xlwings-{xlwings.__version__}.applescript"


def test_after_an_upgrade_status_asks_for_install_which_mends_it(places, monkeypatch):
    with monkeypatch.context() as before:
        before.setattr(workbooks, "vba_project", lambda **_: build_project({"Old": "' older"}))
        addin.install(places)
    assert "is not the one for this xl-ipmps" in problems(places)["Add-in"]
    addin.install(places)
    assert problems(places) == {}


def test_an_interpreter_that_has_gone_or_is_another_is_reported(places, python_exe):
    addin.install(places)
    interpreter.record(places, str(python_exe))
    assert "which is not this one" in problems(places)["Interpreter for Excel"]
    python_exe.unlink()
    assert "no longer exists" in problems(places)["Interpreter for Excel"]


def test_the_users_other_settings_stay(places):
    places.settings.parent.mkdir(parents=True)
    places.settings.write_text(
        f'"SHOW CONSOLE","True"\n\n"{places.interpreter_key.lower()}","old"\n'
    )
    addin.install(places)
    assert "old" not in places.settings.read_text().splitlines()[1].split('"')
    assert len(places.settings.read_text().splitlines()) == 2
    addin.remove(places)
    assert places.settings.read_text() == '"SHOW CONSOLE","True"\n'


def test_an_addin_that_excel_has_locked_gets_a_remedy(places, monkeypatch):
    def locked(path, content):
        raise PermissionError(13, "Permission denied", str(path))

    workbooks.addin_bytes()
    monkeypatch.setattr(Path, "write_bytes", locked)
    with pytest.raises(IpmpsError, match=r"xl-ipmps\.xlam cannot be used.*Close Excel"):
        addin.install(places)
    assert interpreter.recorded(places) is None


def test_windows_settings_are_in_the_code_page_that_vba_reads(tmp_path, monkeypatch):
    monkeypatch.setattr(interpreter.locale, "getencoding", lambda: "cp1252")
    places = windows_places(tmp_path)
    interpreter.record(places, r"C:\Users\José M\python.exe")
    assert (
        places.settings.read_bytes() == b'"INTERPRETER_WIN","C:\\Users\\Jos\xe9 M\\python.exe"\r\n'
    )
    with pytest.raises(IpmpsError, match="plain letters"):
        interpreter.record(places, r"C:\Users\田中\python.exe")


def test_a_store_python_that_hides_the_addin_is_noticed(tmp_path):
    places = windows_places(tmp_path, str(tmp_path / "Packages/Python/LocalCache/Roaming"))
    with pytest.raises(IpmpsError, match="Microsoft Store"):
        addin.install(places)


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_the_mac_launcher_starts_an_interpreter_whose_path_needs_quotes(tmp_path):
    python = tmp_path / "Application Support" / "o'neil's $python"
    python.parent.mkdir()
    python.symlink_to(sys.executable)
    places = mac_places(tmp_path)
    interpreter.record(places, str(python))
    started = subprocess.run([places.launcher, "-c", "print(6 * 7)"], capture_output=True)
    assert started.stdout == b"42\n"
    assert interpreter.recorded(places) == str(python)
