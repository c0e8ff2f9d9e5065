"""CSV files as people and programs save them."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_ipmps.books.file import FileBook
from xl_ipmps.books.formats.delimited import read_delimited
from xl_ipmps.cells.grid import ErrorValue
from xl_ipmps.plant.errors import InputError

ROWS = [["Product", "Time, min", "After"], ["Fräse", "1,5", "10;20"], ['a"b\nc', "2,25 €", "10"]]


def as_text(rows, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue()


def cells(rows):
    return {(r, c): value for r, row in enumerate(rows) for c, value in enumerate(row) if value}


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_with_any_delimiter(read, encoding, delimiter):
    (grid,) = read("plant.csv", as_text(ROWS, delimiter=delimiter).encode(encoding))
    assert (grid.cells, grid.delimiter) == (cells(ROWS), delimiter)
    assert grid.code_page == ("cp1252" if encoding == "cp1252" else None)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Château", "5×20 “big”", "£5"]),
        ("cp1252", ["Rør", "Stål", "Skæring"]),
        ("cp1250", ["Łoże", "Piła", "Krzesło"]),
        ("cp1251", ["Стол", "Пила"]),
        ("cp1253", ["Τραπέζι", "Πριόνι"]),
        ("cp932", ["テーブル", "旋盤"]),
    ],
)
def test_windows_code_pages(read, encoding, names):
    rows = [["Product", "Price"], *([name, "1"] for name in names)]
    assert read("plant.csv", as_text(rows).encode(encoding))[0].cells == cells(rows)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sep=:\r\na,b:1", [["a,b", "1"]]),
        ('"SEP=;"\na,b,c;1', [["a,b,c", "1"]]),
        (
            "Plant, week 12\nItem;Price\nA;1,5",
            [["Plant, week 12"], ["Item", "Price"], ["A", "1,5"]],
        ),
        ('a, "b,c"\r\r1, 2\r\x1a', [["a", "b,c"], [], ["1", "2"]]),
        ('5" pipe,="0010",=A1,#N/A', [['5" pipe', "0010", "=A1", ErrorValue("#N/A")]]),
    ],
)
def test_oddities(read, text, rows):
    assert read("plant.csv", text.encode())[0].cells == cells(rows)


@given(
    st.lists(st.lists(st.text('ab1,;\t"\n.', max_size=5), min_size=3, max_size=3), max_size=3),
    st.sampled_from(",;\t"),
)
def test_quoted_values_come_back_as_they_were(body, delimiter):
    rows = [["Product", "Price", "Demand"], *body]
    text = f"sep={delimiter}\n" + as_text(rows, delimiter=delimiter)
    assert read_delimited("a.csv", text.encode(), "utf-8").cells == cells(rows)


@pytest.mark.parametrize("rest", ["C,3\n", 'C,3\n"D",4\n'])
def test_a_stray_quote_does_not_swallow_rows(refusal, rest):
    assert "line 2" in refusal("plant.csv", f'A,1\n"B,2\n{rest}'.encode())


def test_text_that_breaks_its_own_encoding_is_refused_by_line(refusal):
    assert "line 2" in refusal("plant.csv", b"\xef\xbb\xbfa,1\nFr\xe4se,2\n")


def test_a_folder_is_its_tables_and_so_is_one_of_them(tmp_path):
    for name in ("Items.CSV", "routing.csv", "._routing.csv", "~$routing.csv", "notes.txt"):
        (tmp_path / name).write_text("a,b\n")
    (tmp_path / "resources.txt").write_text("a\tb\n", encoding="utf-16")
    (tmp_path / "settings.csv").touch()
    (tmp_path / "old.csv").mkdir()
    for path in (tmp_path, tmp_path / "Items.CSV"):
        names = {grid.name for grid in FileBook(path).grids()}
        assert names == {"Items.CSV", "resources.txt", "routing.csv", "settings.csv"}


def test_any_other_file_stands_alone(tmp_path, read):
    (tmp_path / "products.csv").write_text("a,b\n")
    assert [grid.name for grid in read("week 12.csv", b"a,b\n")] == ["week 12.csv"]


def test_a_folder_without_tables_and_a_missing_file_are_explained(tmp_path):
    with pytest.raises(InputError, match="no CSV files"):
        FileBook(tmp_path).grids()
    with pytest.raises(InputError, match=r"plnat\.xlsx does not exist"):
        FileBook(tmp_path / "plnat.xlsx").grids()


def test_a_letter_pasted_into_utf8_from_a_code_page(read):
    content = "Name,Stock\nVâsî-Ruçgé,1\n".encode() + "Feë,2\n".encode("cp1252")
    cells = read("a.csv", content)[0].cells
    assert (cells[1, 0], cells[2, 0]) == ("Vâsî-Ruçgé", "Feë")
