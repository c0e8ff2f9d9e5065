"""The parts of the set-up, the Start menu and Explorer's Solve that need no Windows."""

import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from installer import desktop
from xl_ipmps.excel import addin, interpreter
from xl_ipmps.excel.places import windows_places
from xl_ipmps.templates import write_template

OURS = r"C:\Users\Zoë\xl-ipmps\program\bin"


@given(st.lists(st.sampled_from(["", r"%HOME%\bin", '"C:\\a;b"', OURS + "2", " "])).map(";".join))
def test_removal_gives_back_the_path_as_it_was(path):
    extended = desktop.with_folder(path, OURS)
    assert extended.split(";")[-1] == OURS and desktop.with_folder(extended, OURS) == extended
    assert desktop.without_folder(extended, OURS) == path


@pytest.mark.parametrize("spelling", [OURS.upper(), OURS + "\\", f'"{OURS}"'])
def test_our_folder_is_known_however_it_is_spelt(spelling):
    assert desktop.with_folder(f"a;{spelling};b", OURS) == f"a;{spelling};b"
    assert desktop.without_folder(f"a;{spelling};b", OURS) == "a;b"


def test_a_new_workbook_takes_the_first_free_name(tmp_path):
    for name in ("Plant.xlsx", "Plant 2.xlsx", "Plant 4.xlsx"):
        (tmp_path / name).touch()
    assert desktop.free_name(tmp_path) == tmp_path / "Plant 3.xlsx"


@pytest.mark.parametrize("typed, wanted", [("\n", ["week (7)-results.xlsx"]), ("", [])])
def test_enter_opens_the_file_that_got_the_plan(tmp_path, monkeypatch, typed, wanted):
    def solve(arguments):
        for name in ("week (7)-results.xlsx", "saved by a colleague.xlsx"):
            (tmp_path / name).touch()
        return 0

    opened = []
    monkeypatch.setattr(desktop, "command", solve)
    monkeypatch.setattr(desktop, "_open", lambda path: opened.append(path.name) or 0)
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    write_template(tmp_path / "week (7).xlsx")
    assert (desktop.solve(str(tmp_path / "week (7).xlsx")), opened) == (0, wanted)


@pytest.mark.parametrize("taken_over", [False, True])
def test_removal_spares_the_addin_of_another_installation(tmp_path, monkeypatch, taken_over):
    places, other = windows_places(tmp_path), tmp_path / "python.exe"
    kernels, theirs = (tmp_path / "xl-ipmps" / name for name in ("0123456789abcdef", "plans"))
    for folder in (kernels, theirs, places.addin.parent):
        folder.mkdir(parents=True)
    for file in (other, places.addin):
        file.touch()
    interpreter.record(places, str(other if taken_over else Path(desktop.sys.executable)))
    monkeypatch.setattr(addin, "require_places", lambda: places)
    monkeypatch.setattr(desktop, "_change_path", lambda change: None)
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    assert desktop.take_down() == 0
    ours = (places.addin, places.settings.parent, kernels)
    assert [path.exists() for path in ours] == [taken_over] * 3 and theirs.exists()
