"""`solve --excel`, and scripts that drive a workbook."""

import runpy
from pathlib import Path

import openpyxl
import pytest
import xlwings

from tests.support.commands import csv_plant, run
from xl_ipmps.books.live.platforms import Windows
from xl_ipmps.books.render import render
from xl_ipmps.report.sheet import Formula
from xl_ipmps.solvers import engine
from xl_ipmps.templates.sheets import table_sheets

EXAMPLE = Path(__file__).parents[3] / "examples" / "price_sweep.py"


@pytest.fixture
def path(tmp_path, saw):
    """The first product's price is a formula whose stored value, 1, is out of date."""
    sheets = table_sheets(saw)
    row = sheets[0].blocks[0].rows[1]
    row[1] = Formula(f"{row[1]}+0", 1)
    (tmp_path / "plant.xlsx").write_bytes(render(sheets))
    return tmp_path / "plant.xlsx"


def has_plan(path):
    return "Gantt" in openpyxl.load_workbook(path).sheetnames


@pytest.mark.parametrize("out", [None, "copy.xlsx"])
def test_it_recalculates_solves_saves_and_quits(app, path, out):
    flags = ["--out", path.with_name(out)] if out else []
    plan = run("solve", path, "--excel", "--json", "-", *flags).json
    assert plan["profit"] == 300
    assert has_plan(path.with_name(out or path.name))
    assert (has_plan(path), app.api.Quits) == (not out, 1)


@pytest.mark.parametrize(("failing", "code"), [("Open", 2), ("Value2", 1), ("Save", 1), ("", 1)])
def test_it_quits_whatever_happens(app, path, monkeypatch, failing, code):
    app.connection.failing = {failing or "nothing"}
    if not failing:
        monkeypatch.setattr(engine, "solve", lambda *_, **__: signal_interrupt())
    outcome = run("solve", path, "--excel")
    assert (outcome.code, app.api.Quits, has_plan(path)) == (code, 1, False)


def signal_interrupt():
    raise KeyboardInterrupt


def test_excel_opens_and_saves_only_in_its_own_folder(app, path, tmp_path, monkeypatch):
    """Elsewhere a Mac would ask for access, and OneDrive would save each change to the input."""
    sandbox, opened, open_book = tmp_path / "sandbox", [], xlwings.main.Books.open
    sandbox.mkdir()
    monkeypatch.setattr(Windows, "scratch_folder", sandbox)
    monkeypatch.setattr(
        xlwings.main.Books, "open", lambda *a, **k: opened.append(a[1]) or open_book(*a, **k)
    )
    app.api.sync(str(path.parent / "OneDrive"))
    (path.parent / "OneDrive").mkdir()
    path = path.rename(path.parent / "OneDrive" / path.name)
    before, app.connection.failing = path.read_bytes(), {"SaveAs"}
    assert run("solve", path, "--excel", "--out", path.with_name("copy.xlsx")).code == 0
    assert (path.read_bytes() == before, has_plan(path.with_name("copy.xlsx"))) == (True, True)
    assert all(file.is_relative_to(sandbox) for file in opened)
    assert list(sandbox.iterdir()) == []


def test_a_workbook_that_is_open_elsewhere_is_saved_beside_itself(app, path):
    path.with_name("~$plant.xlsx").touch()
    path.with_name("plant-results.xlsx").write_text("mine")
    assert "read-only" in run("solve", path, "--excel").err
    assert (has_plan(path), has_plan(path.with_name("plant-results-2.xlsx"))) == (False, True)


def test_it_refuses_what_excel_would_damage(app, path, tmp_path):
    path.with_name("mine.xlsx").write_text("mine")
    assert run("solve", path, "--excel", "--out", path.with_name("mine.xlsx")).code == 2
    assert run("solve", path, "--excel", "--out", path.with_name("new.ods")).code == 2
    assert run("solve", csv_plant(tmp_path / "tables"), "--excel").code == 2
    assert (path.with_name("mine.xlsx").read_text(), app.api.Quits) == ("mine", 3)


def test_without_excel_the_file_backend_takes_over(path, monkeypatch):
    monkeypatch.setattr(xlwings.engines, "active", None)
    outcome = run("solve", path, "--excel")
    assert (outcome.code, has_plan(path)) == (0, True)
    assert "Excel could not be started" in outcome.err


def test_the_example_script_solves_for_three_prices(app, path, capsys):
    before = path.read_bytes()
    runpy.run_path(EXAMPLE)["main"](str(path))
    lines = [f"A at {price}: make 30, net profit {30 * price}.00" for price in (8, 10, 12)]
    assert capsys.readouterr().out.splitlines() == lines
    assert (app.api.Quits, path.read_bytes()) == (1, before)
