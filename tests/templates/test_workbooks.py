"""Templates read back as their plants, guide whoever fills them in, and harm no file."""

import errno
import io
from pathlib import Path

import openpyxl
import pytest

from tests.support.libreoffice import convert_all
from tests.support.ooxml import faults
from tests.support.plants import random_features, random_plant
from xl_ipmps.books.file import FileBook
from xl_ipmps.books.render import render
from xl_ipmps.inputs.layout.vocabulary import KINDS, SCENARIOS
from xl_ipmps.inputs.reader import read_grids
from xl_ipmps.plant.errors import InputError, IpmpsError
from xl_ipmps.templates import EXAMPLES, example_problem, template_bytes, write_template
from xl_ipmps.templates.columns import columns_of
from xl_ipmps.templates.sheets import table_sheets

CHANGES = SCENARIOS.shown[1].choices
WORKED = [name for name in EXAMPLES if name != "blank"]


def read(path):
    return read_grids(FileBook(path).grids())


def opened(example):
    return openpyxl.load_workbook(io.BytesIO(template_bytes(example)))


@pytest.mark.parametrize("example", WORKED)
def test_an_example_reads_back_as_its_plant_with_no_warning(example, tmp_path):
    write_template(tmp_path / "plant.xlsx", example)
    reading = read(tmp_path / "plant.xlsx")
    assert reading.problem == example_problem(example)
    assert reading.warnings == ()


def test_examples_survive_being_saved_by_libreoffice(tmp_path):
    for example in WORKED:
        write_template(tmp_path / f"{example}.xlsx", example)
    saved = convert_all([tmp_path / f"{name}.xlsx" for name in WORKED], "xlsx", tmp_path / "saved")
    assert [read(path).problem for path in saved] == list(map(example_problem, WORKED))


@pytest.mark.parametrize("seed", range(15))
def test_any_plant_reads_back_from_its_sheets(seed, tmp_path):
    """With lots, a random minimum may be out of reach, and the reader rightly refuses that."""
    features = set(random_features(seed))
    problem = random_plant(seed, features - {"minimums"} if "lots" in features else features)
    (tmp_path / "plant.xlsx").write_bytes(render(table_sheets(problem)))
    assert read(tmp_path / "plant.xlsx").problem == problem


@pytest.mark.parametrize("example", ["blank", "small"])
def test_a_template_follows_the_ooxml_rules(example):
    assert faults(template_bytes(example)) == []


def test_the_blank_workbook_asks_to_be_filled_in(tmp_path):
    write_template(tmp_path / "plant.xlsx", "blank")
    with pytest.raises(InputError, match="Products"):
        read(tmp_path / "plant.xlsx")


def test_rows_typed_under_a_table_count_even_if_the_table_did_not_grow(tmp_path):
    """Excel extends a table as one types. LibreOffice does not."""
    book = opened("small")
    book["Products"].append(["Stool", 48, 14, 70])
    book["Routing"].append(["Stool", 10, "Lathe", 12])
    book.save(tmp_path / "plant.xlsx")
    assert read(tmp_path / "plant.xlsx").problem.product["Stool"].demand == 70


def test_every_change_on_offer_is_understood(tmp_path):
    book = opened("blank")
    book["Products"]["A5"], book["Products"]["B5"], book["Products"]["C5"] = "Stool", 48, 14
    book["Products"]["D5"], book["Resources"]["A5"], book["Resources"]["B5"] = 70, "Saw", 480
    for column, value in enumerate(["Stool", 10, "Saw", 5], 1):
        book["Routing"].cell(5, column, value)
    for row, change in enumerate(CHANGES, 5):
        for column, value in enumerate(["What if", change, None, 2], 1):
            book["Scenarios"].cell(row, column, value)
    book.save(tmp_path / "plant.xlsx")
    (scenario,) = read(tmp_path / "plant.xlsx").problem.scenarios
    assert len({change.field for change in scenario.changes}) == len(CHANGES)


@pytest.mark.parametrize("table", KINDS, ids=lambda table: table.title)
def test_each_input_is_an_excel_table_whose_headers_explain_themselves(table):
    sheet = opened("blank")[table.title]
    headers = sheet[sheet.tables[table.title.replace(" ", "_")].ref][0]
    hints = {str(rule.sqref): rule.prompt for rule in sheet.data_validations.dataValidation}
    assert [cell.value for cell in headers] == [column.header for column in columns_of(table)]
    assert all(hints[cell.coordinate] for cell in headers)


def test_routing_offers_the_names_and_keeps_after_as_text():
    book = opened("small")
    rules = {str(r.sqref): r for r in book["Routing"].data_validations.dataValidation}
    for cells, name, target in (
        ("A5:A15", "IPMPS_Product_Header", "'Products'!$A$4"),
        ("C5:C15", "IPMPS_Resource_Header", "'Resources'!$A$4"),
    ):
        assert rules[cells].type == "list" and name in rules[cells].formula1
        assert book.defined_names[name].value == target
    assert book["Routing"]["F4"].value == "After"
    assert book["Routing"].column_dimensions["F"].number_format == "@"


def test_a_file_is_never_written_over(tmp_path):
    (tmp_path / "plant.xlsx").write_bytes(b"mine")
    with pytest.raises(InputError, match="already exists"):
        write_template(tmp_path / "plant.xlsx")
    assert (tmp_path / "plant.xlsx").read_bytes() == b"mine"


@pytest.mark.parametrize(
    ("name", "example", "message"),
    [("absent/plant.xlsx", "small", "does not exist"), ("plant.xlsx", "huge", "blank, small")],
)
def test_a_refusal_says_why_and_leaves_nothing(name, example, message, tmp_path):
    with pytest.raises(InputError, match=message):
        write_template(tmp_path / name, example)
    assert list(tmp_path.iterdir()) == []


def test_a_full_disk_leaves_no_half_written_file(tmp_path, monkeypatch):
    class FullDisk(io.FileIO):
        def write(self, content):
            super().write(content[:100])
            raise OSError(errno.ENOSPC, "No space left on device")

    template_bytes()  # loads the libraries while files still open as usual
    monkeypatch.setattr(Path, "open", lambda path, mode: FullDisk(path, mode))
    with pytest.raises(IpmpsError, match="No space left"):
        write_template(tmp_path / "plant.xlsx")
    assert list(tmp_path.iterdir()) == []
