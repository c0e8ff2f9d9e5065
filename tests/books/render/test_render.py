import io
import zipfile
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import pytest
from openpyxl.utils.escape import unescape
from python_calamine import CalamineWorkbook

from tests.report.cases import AWKWARD_NAMES, opened, workshop
from tests.support.ooxml import faults, parts
from xl_ipmps.books.render import render
from xl_ipmps.cells.area import Area
from xl_ipmps.plant.errors import Finding
from xl_ipmps.report import layout
from xl_ipmps.report.chart import Chart, Series
from xl_ipmps.report.freshness import InputArea
from xl_ipmps.report.problems import problems_sheet
from xl_ipmps.report.results import result_sheets
from xl_ipmps.report.sheet import Button, Formula, Sheet, Span, Style, Table, Validation

TEXTS = (*AWKWARD_NAMES, " padded ", "two\nlines", "_x005F_x0041_", "_x0041_x0042_", "a\rb")


def one_of_everything():
    sheet = Sheet("Bob's")
    area = sheet.put(0, 0, [["Name", "Value"], *([name, n] for n, name in enumerate(TEXTS))])
    sheet.tables.append(Table("Things", area))
    sheet.validations.append(Validation(area.body.column(1), "whole", hint="A count."))
    sheet.validations.append(Validation(Area.cell(0, 4), "list", ("yes", "no")))
    sheet.put(0, 6, [[Formula("B2:B3", 0, spill=(2, 1))], [1]])
    sheet.buttons.append(Button(3, 4, "Solve", "Solve"))
    series = Series(Area.cell(0, 1), area.body.column(0), area.body.column(1), "#0072B2")
    for kind in ("line", "scatter", "column", "bar"):
        sheet.charts.append(Chart(kind, 25, 0, (series,), "=Sheet!A1 <b>\x07"))
    return sheet


def test_an_outside_validator_accepts_every_kind_of_sheet():
    inputs = [InputArea("Bob's", (0, 0, 1, 1), {(0, 0): "Name"})]
    sheets = result_sheets(*workshop(), inputs=inputs)
    sheets += [one_of_everything(), problems_sheet([Finding("Bad.", "", "Bob's", "A2")])]
    assert faults(render(sheets)) == []


def test_text_stays_text():
    sheet = Sheet("Names")
    sheet.put(0, 0, [[text, Formula("A1", text)] for text in TEXTS])
    rows = opened([sheet], data_only=True).active.iter_rows()
    assert [[(c.data_type, unescape(c.value)) for c in row] for row in rows] == [
        [("s", text)] * 2 for text in TEXTS
    ]


def test_another_reader_finds_the_same_values():
    values = ["=A1", 1.5, -3, True, datetime(2027, 1, 4, 6, 30)]
    sheet = Sheet("Values")
    layout.table(sheet, 0, [layout.Column(str(n), [value]) for n, value in enumerate(values)])
    for dates_from_1904 in (False, True):
        content = io.BytesIO(render([sheet], dates_from_1904=dates_from_1904))
        assert (
            CalamineWorkbook.from_filelike(content).get_sheet_by_index(0).to_python()[1] == values
        )


def test_charts_hold_names_as_text():
    chart = ElementTree.fromstring(parts(render([one_of_everything()]))["xl/charts/chart1.xml"])
    categories = chart.find(".//{*}cat/{*}strRef")
    assert categories.find("{*}f").text == f"'Bob''s'!$A$2:$A${len(TEXTS) + 1}"
    stored = [unescape(value.text) for value in categories.findall(".//{*}v")]
    assert stored[: len(AWKWARD_NAMES)] == list(AWKWARD_NAMES)
    assert chart.find(".//{*}title//{*}f") is None


def test_later_styles_are_painted_over_earlier_ones():
    sheet = Sheet("Styles")
    sheet.paint(Area.whole_columns(0, 1), Style(size=8))
    sheet.put(0, 0, [[1, 2], [3, None]], Style(bold=True, fill="#FF0000"))
    sheet.paint(Area(1, 1, 2, 2), Style(fill="#00FF00"))
    cells = opened([sheet]).active
    assert [
        (cells[at].font.sz, cells[at].font.b, cells[at].fill.fgColor.rgb)
        for at in ("A1", "B2", "C3")
    ] == [(8, True, "FFFF0000"), (8, True, "FF00FF00"), (11, False, "FF00FF00")]


def test_sizes_of_zero_hide_rows_and_columns():
    sheet = Sheet("Sizes", widths=[Span(1, 1, 0)], heights=[Span(0, 0, 30), Span(1, 1, 0)])
    cells = opened([sheet]).active
    assert cells.column_dimensions["B"].hidden
    assert (cells.row_dimensions[1].height, cells.row_dimensions[2].hidden) == (30, True)


def test_names_and_the_mark_of_ownership_follow_a_renamed_sheet():
    ours = Sheet("Plan", "plan", names={"IPMPS_Gap": Area.cell(4, 3)})
    book = opened([Sheet("Plan"), ours], names={"plan": "Our plan"})
    assert book.sheetnames == ["Plan", "Our plan"]
    assert {name: target.value for name, target in book.defined_names.items()} == {
        "IPMPS_Gap": "'Our plan'!$D$5",
        "IPMPS_Sheet_plan": "'Our plan'!$1:$1048576",
    }


def test_only_a_macro_workbook_has_buttons():
    plain = parts(render([one_of_everything()]))
    macro = parts(render([one_of_everything()], vba_project=b"project"))
    assert not any("vml" in name or "vba" in name for name in plain)
    assert macro["xl/vbaProject.bin"] == b"project"
    assert b"[0]!Solve" in macro["xl/drawings/vmlDrawing1.vml"]
    assert b'codeName="Sheet1"' in macro["xl/worksheets/sheet1.xml"]
    assert b"macroEnabled" in macro["[Content_Types].xml"]


def test_the_bytes_hold_no_time_of_writing():
    content = render([one_of_everything()])
    assert content == render([one_of_everything()])
    assert {entry.date_time[0] for entry in zipfile.ZipFile(io.BytesIO(content)).filelist} == {1980}
    assert openpyxl.load_workbook(io.BytesIO(content)).properties.modified.year == 2000


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_excel_would_refuse_is_not_dropped_in_silence():
    sheet = Sheet("Hints", validations=[Validation(Area.cell(0, 0), "whole", hint="x" * 300)])
    with pytest.raises(ValueError, match="Excel would not accept"):
        render([sheet])


def test_a_ragged_block_is_refused():
    with pytest.raises(ValueError, match="one length"):
        Sheet("Ragged").put(0, 0, [[1, 2], [3]])
