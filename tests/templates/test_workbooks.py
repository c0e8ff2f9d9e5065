"""Templates read back as their plants, guide whoever fills them in, and harm no file."""

import errno
import io
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from tests.support.libreoffice import convert_all
from tests.support.ooxml import faults
from tests.support.plants import random_features, random_plant
from tests.support.weeks import MONDAY, WEEK_FEATURES, random_week, week_features
from xl_ipmps.books.file import FileBook
from xl_ipmps.books.render import render
from xl_ipmps.cells.grid import Percentage
from xl_ipmps.inputs.layout.vocabulary import KINDS, SCENARIOS
from xl_ipmps.inputs.reader import read_grids
from xl_ipmps.inputs.rows import grid_from_rows
from xl_ipmps.inputs.tables.run_times import share_of
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.errors import InputError, IpmpsError
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource, Settings, Step
from xl_ipmps.templates import EXAMPLES, example_problem, template_bytes, write_template
from xl_ipmps.templates.columns import columns_of
from xl_ipmps.templates.rows import Share, table_rows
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


def as_it_can_be_typed(problem):
    """Without what says nothing, such as hours for a day off, or a step that no route has."""

    def typed(resource):
        days = resource.working_days or (problem.calendar and problem.calendar.working_days)
        own = tuple(each for each in resource.day_shifts if each[0] in days)
        return replace(
            resource, day_shifts=own, working_days=days if own else resource.working_days
        )

    def taken(row):
        routes = [*problem.product[row.product].routes]
        routes += [o.route for o in problem.orders if o.route and o.product == row.product]
        return row if any(row.step in route.step for route in routes) else replace(row, step=None)

    resources, bill = tuple(map(typed, problem.resources)), tuple(map(taken, problem.bill))
    return replace(problem, resources=resources, bill=bill)


def read_back(problem):
    """From the rows alone, which is many times quicker than through a file."""
    grids = []
    for title, rows in table_rows(problem).items():
        table = next(kind for kind in KINDS if kind.title == title)
        columns = columns_of(table, {name for row in rows for name in row if row[name] is not None})
        cells = [[row.get(column.name) for column in columns] for row in rows]
        cells = [[Percentage(x.value) if isinstance(x, Share) else x for x in row] for row in cells]
        grids.append(grid_from_rows(title, [[column.header for column in columns], *cells]))
    return read_grids(grids).problem


@pytest.mark.parametrize("seed", range(40))
def test_any_week_reads_back_from_its_rows(seed):
    problem = as_it_can_be_typed(random_week(seed, week_features(seed, share=0.35)))
    assert read_back(problem) == problem


def test_a_week_with_everything_reads_back_from_its_file(tmp_path):
    problem = as_it_can_be_typed(random_week(0, set(WEEK_FEATURES) - {"no_prices", "assembly"}))
    problem = replace(problem, settings=Settings(stability=4, frozen=90, start_late=30))
    (tmp_path / "plant.xlsx").write_bytes(render(table_sheets(problem)))
    assert read(tmp_path / "plant.xlsx").problem == problem


def test_totals_and_far_off_minutes_are_written_so_that_they_read_back():
    steps = (Step(10, (Alternative("Saw", share_of(100, 7)),)),)
    problem = Problem(
        (Product("Pin", 0, 0, 0, (), whole_orders=True),),
        (Resource("Saw"),),
        calendar=Calendar(MONDAY),
        orders=(Order("A", "Pin", 7, due=46_400, steps=steps),),
    )
    assert read_back(problem) == problem


def test_only_the_blank_workbook_has_every_sheet():
    assert opened("blank").sheetnames[1:5] == ["Products", "Resources", "Routing", "Orders"]
    assert "Downtime" not in opened("small").sheetnames


@pytest.mark.parametrize("example", ["blank", "small"])
def test_a_template_follows_the_ooxml_rules(example):
    assert faults(template_bytes(example)) == []


def test_the_blank_workbook_asks_to_be_filled_in(tmp_path):
    write_template(tmp_path / "plant.xlsx", "blank")
    with pytest.raises(InputError, match="Products"):
        read(tmp_path / "plant.xlsx")


@pytest.mark.parametrize(
    "typed",
    [
        {"Orders": ["A", "Stool", 7]},
        {"Orders": ["A", "Stool", 7], "Products": ["Stool"], "Resources": ["Saw"]},
        {"Products": ["Stool", None, None, 7]},
    ],
)
def test_the_blank_workbook_takes_an_order_book_with_no_prices(typed, tmp_path):
    book = opened("blank")
    for title, row in (typed | {"Routing": ["Stool", 10, "Saw", 5]}).items():
        for column, value in enumerate(row, 1):
            book[title].cell(5, column, value)
    book.save(tmp_path / "plant.xlsx")
    reading = read(tmp_path / "plant.xlsx")
    assert [(order.product, order.quantity) for order in reading.problem.orders] == [("Stool", 7)]
    assert reading.warnings == ()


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
        values = [None, 60, 120] if change in ("Extra shift", "Extra hours", "Downtime") else [2]
        for column, value in enumerate(["What if", change, None, *values], 1):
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
