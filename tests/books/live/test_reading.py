"""An open workbook reads as its file does, whatever xlwings makes of the cells."""

from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

import pytest
import xlsxwriter

import xl_ipmps
from benchmarks.generator import from_name
from xl_ipmps.books.file import FileBook
from xl_ipmps.books.formats import limits
from xl_ipmps.books.live import LiveBook
from xl_ipmps.cells.grid import ErrorValue, Percentage
from xl_ipmps.templates import example_problem


@pytest.fixture
def both(app, tmp_path):
    """The first sheet that `fill` writes, as the live backend and as the file backend read it."""

    def read(fill, **options):
        with xlsxwriter.Workbook(tmp_path / "cells.xlsx", options) as workbook:
            fill(workbook.add_worksheet(), lambda code: workbook.add_format({"num_format": code}))
        live = LiveBook(app.books.open(tmp_path / "cells.xlsx")).grids()[0]
        return live, FileBook(tmp_path / "cells.xlsx").grids()[0]

    return read


@pytest.mark.parametrize("from_1904", [False, True])
def test_numbers_mean_what_their_formats_show(app, both, from_1904):
    cases = [
        (0.123456, "[$$-409]#,##0.00", 0.123456),
        (15 / 1440, "h:mm", timedelta(minutes=15)),
        (40 / 24, "[h]:mm", timedelta(hours=40)),
        (40 / 24, "h:mm", timedelta(hours=40)),
        (1.5, '0.0 "h"', timedelta(minutes=90)),
        (0.1, "0%", Percentage(0.1)),
        (datetime(2027, 1, 4, 6), "yyyy-mm-dd hh:mm", datetime(2027, 1, 4, 6)),
        (0, "0", 0),
        ("0010", "@", "0010"),
    ]

    def fill(sheet, format_of):
        for row, (value, code, _) in enumerate(cases, 2):
            sheet.write(row, 1, value, format_of(code))

    live, file = both(fill, date_1904=from_1904)
    assert app.books.active.sheets[0]["B3"].value == Decimal("0.1235")
    assert live.cells == file.cells == {(row, 1): case[2] for row, case in enumerate(cases, 2)}


def test_an_error_is_never_a_number_or_empty_but_a_formula_blank_is_empty(app, both):
    def fill(sheet, _):
        sheet.write_row(0, 0, ["=NA()", "=1/0", '=""', '=1+"a"', "=2+3"])

    live, _ = both(fill)
    assert app.books.active.sheets[0]["A1:C1"].value == [None, None, None]
    errors = {(0, 0): "#N/A", (0, 1): "#DIV/0!", (0, 3): "#VALUE!"}
    assert live.cells == {at: ErrorValue(code) for at, code in errors.items()} | {(0, 4): 5}


def test_a_date_out_of_range_is_a_number_and_spoils_no_other_cell(both):
    def fill(sheet, format_of):
        sheet.write_column(0, 0, [46_391, 20_270_104], format_of("yyyy-mm-dd"))

    live, file = both(fill)
    assert live.cells == file.cells == {(0, 0): datetime(2027, 1, 4), (1, 0): 20_270_104}


@pytest.mark.parametrize("rows", [[], [[7]], [[1, "a", 3]], [[1], ["a"], [3]]], ids=str)
def test_one_cell_row_or_column_keeps_its_place(both, rows):
    live, file = both(
        lambda sheet, _: [sheet.write_row(r, 2, row) for r, row in enumerate(rows, 4)]
    )
    expected = {(r, c): v for r, row in enumerate(rows, 4) for c, v in enumerate(row, 2)}
    assert live.cells == file.cells == expected


def test_tables_merged_cells_and_hidden_rows_are_seen(both):
    def fill(sheet, format_of):
        columns = [{"header": "Item", "total_string": "Total"}, {"header": "Price"}]
        options = {"name": "Items", "columns": columns, "data": [["A", 1], ["B", 2]]}
        sheet.add_table("B2:C5", options | {"total_row": True})
        sheet.merge_range("E2:E4", "down", format_of("@"))
        sheet.merge_range("E6:G6", "across", format_of("@"))
        sheet.set_row(2, options={"hidden": True})

    live, file = both(fill)
    assert live == replace(file, merged=tuple(sorted(file.merged)))
    assert live.tables == (("Items", (1, 1, 3, 2)),)
    assert (live.merged, live.hidden_rows) == (((1, 4, 3, 4), (5, 4, 5, 6)), {2})


def test_a_sheet_formatted_to_the_last_row_is_not_fetched(app, both):
    def fill(sheet, format_of):
        sheet.set_column("A:H", 9, format_of("0.00"))
        sheet.write_row(0, 0, range(8))
        sheet.write(900_000, 3, "stray")

    live, file = both(fill)
    assert app.connection.calls["Value2"] == 2
    assert app.books.active.sheets[0].used_range.shape == (1_048_576, 8)
    assert live.cells == file.cells


def test_only_the_top_of_a_huge_sheet_is_read(both, monkeypatch):
    monkeypatch.setattr(limits, "MOST_SHEET_CELLS", 10)
    monkeypatch.setattr(limits, "TOP_ROWS", 3)
    live, _ = both(lambda sheet, _: sheet.write_column(0, 0, range(11)))
    assert (live.cut_short, list(live.cells.values())) == (True, [0, 1, 2])


def test_unsaved_edits_count(book, saw):
    book.sheets["Products"]["B5"].value = 999
    assert xl_ipmps.read(book).products[0].price == 999
    assert xl_ipmps.read(book.fullname) == saw


def test_a_failed_demand_lookup_is_an_error_and_not_unlimited_demand(book):
    book.sheets["Products"]["D5"].formula = '=VLOOKUP("none",A5:B6,2,0)'
    with pytest.raises(xl_ipmps.InputError, match=r"Products!D5.*#N/A"):
        xl_ipmps.read(book)


def test_the_example_with_every_feature_reads_back(opened):
    assert xl_ipmps.read(opened(example_problem("factory"))) == example_problem("factory")


def test_calls_do_not_grow_with_the_plant(app, opened):
    calls = []
    for size in ("job-4x3", "job-40x20"):
        book = opened(from_name(size), f"{size}.xlsx")
        app.connection.calls.clear()
        assert xl_ipmps.read(book) == from_name(size)
        calls.append(app.connection.calls.total())
    assert calls[0] == calls[1]
