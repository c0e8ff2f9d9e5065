"""One workbook gives the same grids in whichever format it is saved."""

from datetime import datetime, timedelta

import pytest
import xlsxwriter

from tests.support.libreoffice import convert_all
from tests.support.ooxml import parts
from tests.support.raw_workbooks import as_strict, zipped
from tests.support.sample_sheets import sample_sheets
from xl_ipmps.books.file import FileBook
from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import ErrorValue, NamedTable, Percentage
from xl_ipmps.inputs.values.text import as_text

MORNING = datetime(2027, 1, 4, 6, 30)
# What is typed, its number format, a formula's result, and what must be read.
CELLS = [
    ("Fräse 旋盤  x\ny", None, None, "Fräse 旋盤  x\ny"),
    ("0010", None, None, "0010"),
    (-1234.5, "#,##0.00 [$€-407];[Red]-#,##0.00", None, -1234.5),
    (True, None, None, True),
    (0.125, "0.0%", None, Percentage(0.125)),
    (15 / 1440, "h:mm", None, timedelta(minutes=15)),
    (40 / 24, "[h]:mm", None, timedelta(hours=40)),
    (40 / 24, "h:mm", None, timedelta(hours=40)),
    (90 / 86400, "mm:ss", None, timedelta(seconds=90)),
    (1.5, '0.0 "h"', None, timedelta(minutes=90)),
    (7, '0 "pcs"', None, 7.0),
    (123, "00000", None, 123.0),
    (MORNING, "yyyy-mm-dd hh:mm", None, MORNING),
    (datetime(2027, 3, 1), "dd/mm/yyyy", None, datetime(2027, 3, 1)),
    ("=2*3", None, 6, 6.0),
    ("=1-1", None, 0, 0.0),
    ('="a"&"b"', None, "ab", "ab"),
    ("=NA()", None, "#N/A", ErrorValue("#N/A")),
    ("=1/0", "0%", "#DIV/0!", ErrorValue("#DIV/0!")),
]
FORMS = ["xlsx", "strict.xlsx", "libreoffice.xlsx", "xls", "ods"]


def write(path, date_1904):
    with xlsxwriter.Workbook(path, {"date_1904": date_1904}) as book:
        sheet = book.add_worksheet("Tom's & Co")
        for row, (typed, code, result, _) in enumerate(CELLS, 2):
            style = book.add_format({"num_format": code}) if code else None
            sheet.write(row, 27, typed, style, *([] if result is None else [result]))
        layout = book.add_worksheet("Layout")
        layout.merge_range("E2:E4", "Frame")
        layout.write_formula("G1", '=IF(1,"",1)', None, " ")
        layout.write_comment("G2", "not a value")
        columns = [{"header": "Item", "total_string": "Total"}, {"header": "Price"}]
        table = {"name": "Items", "columns": columns, "total_row": True}
        layout.add_table("A6:B9", table | {"data": [["a", 1], ["b", 2]]})
        layout.set_row(6, None, None, {"hidden": True})
        layout.hide()
    FileBook(path).place(sample_sheets())
    return path


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    return [write(folder / f"{year}.xlsx", year == 1904) for year in (1900, 1904)]


@pytest.fixture(scope="module", params=FORMS)
def saved(request, books, tmp_path_factory):
    """The form, and the grids of the 1900 and the 1904 workbook saved in it."""
    folder, paths = tmp_path_factory.mktemp("saved"), books
    if request.param == "strict.xlsx":
        paths = [folder / book.name for book in books]
        for book, path in zip(books, paths, strict=True):
            path.write_bytes(zipped(as_strict(parts(book))))
    elif request.param != "xlsx":
        paths = convert_all(books, request.param.split(".")[-1], folder)
    return request.param, [FileBook(path).grids() for path in paths]


def test_values_keep_their_meaning_and_address(saved):
    for grids in saved[1]:
        assert grids[0].name == "Tom's & Co"
        assert grids[0].cells == {(row, 27): cell[-1] for row, cell in enumerate(CELLS, 2)}


def test_a_code_keeps_the_zeros_that_its_format_shows(saved):
    assert "00123" in map(as_text, saved[1][0][0].cells.values())


def test_merges_hidden_rows_and_tables_are_reported(saved):
    form, (grids, _) = saved
    layout = grids[1]
    assert layout.merged == (Area(1, 4, 3, 4),)
    assert layout.hidden_rows == {6}
    assert layout.cells[6, 0] == "a"
    assert (1, 6) not in layout.cells
    if form in ("xlsx", "strict.xlsx"):
        assert layout.tables == (NamedTable("Items", Area(5, 0, 7, 1)),)
    elif form != "xls":  # LibreOffice forgets which row holds the totals
        assert [(table.name, table.area[:2]) for table in layout.tables] == [("Items", (5, 0))]


def test_a_formula_that_shows_nothing_is_an_empty_cell(saved):
    form, (grids, _) = saved
    # XlsxWriter cannot store "", so there the formula stores a space.
    assert grids[1].cells.get((0, 6)) == (" " if form in ("xlsx", "strict.xlsx") else None)


def test_our_sheets_are_known_and_only_the_schedule_is_read(saved):
    grids = saved[1][0]
    assert [grid.role for grid in grids] == [None, None, "plan", "schedule", "study"]
    assert [bool(grid.cells) for grid in grids[2:]] == [False, True, False]
    assert grids[3].cells[1, 1] == 100
