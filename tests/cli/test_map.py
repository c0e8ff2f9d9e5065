"""`xl-ipmps map` and `--columns`."""

import csv
import shlex

import openpyxl
import pytest

from tests.support.columns import choose_in_file
from tests.support.commands import csv_plant, run
from xl_ipmps import workflow
from xl_ipmps.templates import EXAMPLES, write_template


def strange_plant(folder):
    csv_plant(folder)
    (folder / "products.csv").write_text("Product,=VK,Material cost,Demand\nA,15,5,100\n")
    return folder


def profit(*arguments):
    return run("solve", *arguments, "--no-write", "--json", "-").json["profit"]


def test_a_folder_gets_a_columns_workbook_that_is_input_from_then_on(tmp_path):
    folder = strange_plant(tmp_path / "week1")
    assert run("check", folder).code == 2
    assert "columns.xlsx" in run("map", folder).out
    choose_in_file(folder / "columns.xlsx", {"=VK": "Price"})
    assert profit(folder) == 300
    assert run("map", folder).code == 0
    assert profit(strange_plant(tmp_path / "week2"), "--columns", folder / "columns.xlsx") == 300


def test_a_csv_file_holds_no_formula_and_reads_back(tmp_path):
    folder, out = strange_plant(tmp_path / "plant"), tmp_path / "erp.csv"
    run("map", folder, "--out", out)
    text = out.read_text("utf-8-sig")
    out.write_text(text.replace(",'=VK,15,,", ",'=VK,15,Price,"))
    assert profit(folder, "--columns", out) == 300


def test_the_next_command_can_be_pasted_whatever_the_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    csv_plant(tmp_path / "week 1")
    command = run("map", "week 1", "--out", "our erp.csv").out.partition("run: xl-ipmps ")[2]
    assert shlex.split(command) == ["solve", "week 1", "--columns", "our erp.csv"]


def test_other_files_are_neither_written_over_nor_taken_for_columns(tmp_path):
    folder = csv_plant(tmp_path / "plant")
    before = (folder / "routing.csv").read_bytes()
    assert "not written over" in run("map", folder, "--out", folder / "routing.csv").err
    assert (folder / "routing.csv").read_bytes() == before
    assert "has no Columns sheet" in run("check", folder, "--columns", folder / "routing.csv").err


@pytest.mark.parametrize("example", [name for name in EXAMPLES if name != "blank"])
def test_an_example_gives_no_warning_and_mapping_it_changes_nothing(example, tmp_path):
    path = tmp_path / "plant.xlsx"
    write_template(path, example)
    before = workflow.load(workflow.open_book(path)).reading
    assert "None needs a look" in run("map", path).out
    after = workflow.load(workflow.open_book(path)).reading
    assert (after.problem, after.warnings, before.warnings) == (before.problem, (), ())


def test_every_choice_has_a_drop_down(tmp_path):
    folder = csv_plant(tmp_path / "plant")
    run("map", folder)
    sheet = openpyxl.load_workbook(folder / "columns.xlsx")["Columns"]
    lists = sheet.data_validations.dataValidation
    rows = [row[0].row for row in sheet.iter_rows(min_row=5) if ".csv" in (row[0].value or "")]
    assert all(any(f"{c}{row}" in rule for rule in lists) for row in rows for c in "EF")
    tables = next(rule for rule in lists if "E5" in rule).formula1.replace("$", "")
    assert {"Products", "Ignore"} <= {cell.value for (cell,) in sheet[tables]}


def test_an_open_workbook_gets_no_copy_that_a_solve_would_not_read(tmp_path):
    write_template(tmp_path / "plant.xlsx")
    (tmp_path / "~$plant.xlsx").touch()
    outcome = run("map", tmp_path / "plant.xlsx")
    assert (outcome.code, "--out FILE" in outcome.err) == (1, True)
    assert len(list(tmp_path.iterdir())) == 2


def test_a_folder_of_one_workbook_for_each_table(tmp_path):
    (folder := tmp_path / "export").mkdir()
    for path in strange_plant(tmp_path / "csv").iterdir():
        rows = csv.reader(path.read_text().replace("=VK", "VK").splitlines())
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(folder / f"{path.stem}.xlsx")
    assert "products.xlsx!A1: Products has no Price" in run("check", folder).err
    run("map", folder)
    choose_in_file(folder / "columns.xlsx", {"VK": "Price"})
    assert profit(folder) == 300
