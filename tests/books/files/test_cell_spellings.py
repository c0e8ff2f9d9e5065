"""Cells as other programs spell them. An error or an unknown result is never an empty cell."""

import io
import re
from datetime import datetime, timedelta
from struct import pack

import openpyxl
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from tests.support import binary_workbooks as binary
from tests.support.raw_workbooks import ods_parts, xlsx, xlsx_parts, zipped
from xl_ipmps.books.number_formats import Kind, code_kind, format_kind, typed_number
from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import ErrorValue, NamedTable, Percentage, Uncalculated


@pytest.mark.parametrize(
    ("xml", "value"),
    [
        ('t="e"><v>#SPILL!</v>', ErrorValue("#SPILL!")),
        ('t="str"><f>NA()</f><v>#N/A</v>', ErrorValue("#N/A")),  # Google Sheets
        ("><f>B1*2</f>", Uncalculated("=B1*2")),
        ("><f>B1*2</f><v/>", Uncalculated("=B1*2")),
        ('t="str"><f>B1</f>', Uncalculated("=B1")),
        ('><f t="shared" si="0"/>', Uncalculated("=…")),
        ('t="str"><f>""</f><v></v>', None),
        ("><v>NaN</v>", ErrorValue("#NUM!")),
        ("><v>Saw</v>", "Saw"),
        ('t="inlineStr"><is><r><t>a</t></r><r><rPr/><t>b</t></r></is>', "ab"),
        ('t="inlineStr"><is><t>旋盤</t><rPh><t>センバン</t></rPh></is>', "旋盤"),
        ('t="inlineStr"><is><t>a_x000D__x005F_x0041_</t></is>', "a\r_x0041_"),
        ('t="inlineStr"><is><t>_xD83D__xDE00_<![CDATA[<b>]]></t></is>', "😀<b>"),
        ('t="d"><v>2027-01-04T06:30:00Z</v>', datetime(2027, 1, 4, 6, 30)),
        ('t="d" s="1"><v>00:14:59.99999999999712</v>', timedelta(minutes=15)),
        ('t="d" s="1"><v>1900-01-01T16:00:00</v>', timedelta(hours=40)),
        ('t="d" s="1"><v>PT40H</v>', timedelta(hours=40)),
        ('s="1"><v>1e300</v>', 1e300),
    ],
)
def test_xlsx_cell(read, xml, value):
    (grid,) = read("a.xlsx", xlsx(f'<row r="2"><c r="B2" {xml}</c></row>', formats=["[h]:mm"]))
    assert grid.cells == ({} if value is None else {(1, 1): value})


def test_rows_and_cells_need_no_addresses(read):
    rows = '<row/><row><c/><c><v>1</v></c></row><row><c r="C9"><v>2</v></c><c><v>3</v></c></row>'
    assert read("a.xlsx", xlsx(rows))[0].cells == {(1, 1): 1, (8, 2): 2, (8, 3): 3}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_prefixes_encodings_and_the_case_of_part_names_do_not_matter(read, encoding):
    content = xlsx_parts('<row r="1"><c r="A1" t="s"><v>0</v></c></row>', strings=["<t>é</t>"])
    sheet = re.sub(r"<(/?)", r"<\1x:", content.pop("xl/worksheets/sheet1.xml"))
    content["xl/Worksheets/Sheet1.xml"] = sheet.replace("xmlns", "xmlns:x").encode(encoding)
    assert read("a.xlsx", zipped(content))[0].cells == {(0, 0): "é"}


def test_formulas_saved_by_openpyxl_are_uncalculated_over_their_whole_range(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = openpyxl.worksheet.formula.ArrayFormula("A1:B1", "=C1:D1")
    book.save(content)
    unknown = Uncalculated("=C1:D1")
    assert read("a.xlsx", content.getvalue())[0].cells == {(0, 0): unknown, (0, 1): unknown}


def test_the_zero_that_xlsxwriter_stores_for_a_formula_is_not_a_result(read):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet().write_row(0, 0, [0, "=5*4"])
    assert read("a.xlsx", content.getvalue())[0].cells == {(0, 0): 0, (0, 1): Uncalculated("=5*4")}


@pytest.mark.parametrize(
    ("xml", "value"),
    [
        ('table:formula="of:=1+1">', Uncalculated("=1+1")),
        ('table:formula="of:=1+1" office:value-type="float">', Uncalculated("=1+1")),
        (
            'table:formula="of:=x" office:value-type="float" office:value="0">'
            "<text:p>Err:502</text:p>",
            ErrorValue("Err:502"),
        ),
        ('office:value-type="time" office:time-value="-P1DT1.5S">', -timedelta(1, 1.5)),
        ("><text:p>a<text:tab/><text:span>b</text:span>c</text:p>", "a\tbc"),
    ],
)
def test_ods_cell_in_a_repeated_row_of_a_group(read, xml, value):
    rows = (
        '<table:table-row table:number-rows-repeated="3"/><table:table-row-group>'
        '<table:table-row table:number-rows-repeated="2" table:visibility="filter">'
        f'<table:table-cell table:number-columns-repeated="4"/><table:table-cell {xml}'
        "</table:table-cell></table:table-row></table:table-row-group>"
    )
    (grid,) = read("a.ods", zipped(ods_parts(rows)))
    assert grid.cells == {(3, 4): value, (4, 4): value}
    assert grid.hidden_rows == {3, 4}


@pytest.mark.parametrize("count", [1, 9])
def test_an_xls_file_may_miscount_its_texts(read, count):
    texts = binary.old_record(0xFC, pack("<2I", 2, count) + b"\x01\0\0a\x01\0\0b")
    cells = b"".join(binary.old_record(0xFD, pack("<3HI", n, 0, 0, n)) for n in range(2))
    assert read("a.xls", binary.xls(cells, texts))[0].cells == {(0, 0): "a", (1, 0): "b"}


def test_a_defined_name_that_xlrd_cannot_work_out_does_no_harm(read):
    def name(text, formula):
        head = pack("<HBBHHH4B", 0, 0, 1, len(formula), 0, 0, 0, 0, 0, 0)
        return binary.old_record(0x18, head + b"\0" + text + formula)

    names = name(b"a", b"") + name(b"b", b"\x23" + pack("<I", 1))
    number = binary.old_record(0x203, pack("<3Hd", 0, 0, 0, 5))
    assert read("a.xls", binary.xls(number, names))[0].cells == {(0, 0): 5}


def test_an_xls_formula_has_no_result_until_a_spreadsheet_has_calculated_it(read):
    formula = binary.old_record(6, pack("<3HQHIH", 2, 1, 0, 0xFFFF000000000003, 0, 0, 0))
    calculated_by = binary.old_record(0x1C1, bytes(8))
    assert read("a.xls", binary.xls(formula))[0].cells == {(2, 1): Uncalculated("=…")}
    assert read("a.xls", binary.xls(formula, calculated_by))[0].cells == {}


def test_xlsb_cells(read):
    formula = bytes(10)
    plain = [
        (7, pack("<I", 1), "Säge"),
        (6, binary.wide("😀"), "😀"),
        (5, pack("<d", -0.1), -0.1),
        (2, pack("<i", -7 << 2 | 2), -7),
        (2, pack("<i", 1234 << 2 | 3), 12.34),
        (2, pack("<d", 2.5)[4:], 2.5),
        (4, b"\1", True),
        (8, binary.wide("ab") + formula, "ab"),
        (9, pack("<d", 6) + formula, 6),
    ]
    rows = binary.row(0) + b"".join(binary.cell(k, at, d) for at, (k, d, _) in enumerate(plain))
    rows += binary.row(2) + binary.cell(1, 0) + binary.row(3, hidden=True)
    rows += binary.cell(3, 0, b"\x2a") + binary.cell(11, 1, b"\x07" + formula)
    for style, number in enumerate([0.25, 0.25, 1.25], 1):
        rows += binary.cell(5, style + 1, pack("<d", number), style)
    content = binary.xlsb(
        rows,
        after=binary.record(176, pack("<4I", 5, 6, 1, 2)),
        strings=["unused", "Säge"],
        formats=["0%", "[h]:mm", "d/m/yy"],
        date_1904=True,
        table=("Items", 4, 2, 1),
    )
    expected = [value for *_, value in plain]
    second_opinion = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
    assert second_opinion.to_python()[0] == expected
    (grid,) = read("a.xlsb", content)
    special = [ErrorValue("#N/A"), ErrorValue("#DIV/0!"), Percentage(0.25), timedelta(hours=6)]
    assert grid.cells == {
        (row, column): value
        for row, values in ((0, expected), (3, [*special, datetime(1904, 1, 2, 6)]))
        for column, value in enumerate(values)
    }
    assert (grid.hidden_rows, grid.merged) == ({3}, (Area(5, 1, 6, 2),))
    assert grid.tables == (NamedTable("Items", Area(0, 0, 2, 1)),)


def test_our_sheet_is_known_in_an_xlsb_file(read):
    assert read("a.xlsb", binary.xlsb(b"", role="schedule"))[0].role == "schedule"


@pytest.mark.parametrize(
    ("kind", "codes"),
    [
        (
            Kind.NUMBER,
            ["General", "GENERAL", "0.00E+00", "@", '0"%"', '0 "days"', "[Red]0", "# ?/?"],
        ),
        (Kind.NUMBER, ["_-* #,##0 [$Kč-405]_-;-* #,##0", '0 "/h"', r"0\ \m\m", "[$USD] 0"]),
        (Kind.DATE, ["m/d/yy h:mm", "mmm", "dddd", "[$-F800]dddd, mmmm dd", "dd.mm. hh:mm"]),
        (Kind.DAYS, ["[h]", "[mm]:ss", "[$-409]h:mm AM/PM;@", "mm:ss.0", 'd "d" h:mm', "[m]"]),
        (Kind.PERCENTAGE, ["0%", "+0.0%;-0.0%"]),
        (Kind.NUMBER, ['0 "m"', '0 "pcs/h"', '0 "EUR/h"', '0 "min/kg"', '0 "h/100"', '0 "kg"']),
        (Kind.SECONDS, ['0 "seg"', '0 "秒"', '0" s/pc"', '0 "Sek."']),
        (Kind.HOURS, ['0 "horas"', '0.0 "Std."', '0 "hrs"']),
        (Kind.MINUTES, ['0 "min"', r"0.0\ \m\i\n"]),
    ],
)
def test_number_formats(kind, codes):
    assert {code: code_kind(code) for code in codes} == dict.fromkeys(codes, kind)


def test_a_number_shown_with_a_unit_is_a_duration_that_remembers_the_number():
    span = typed_number(1.5, Kind.HOURS)
    assert (span, span.number) == (timedelta(minutes=90), 1.5)


def test_built_in_formats_agree_with_openpyxl():
    for identifier, code in openpyxl.styles.numbers.BUILTIN_FORMATS.items():
        assert format_kind(identifier, None) is code_kind(code), code


def test_dates_count_as_excel_does_around_the_day_that_never_was():
    days = [typed_number(serial, Kind.DATE) for serial in (1, 59, 61)]
    assert days == [datetime(1900, 1, 1), datetime(1900, 2, 28), datetime(1900, 3, 1)]
