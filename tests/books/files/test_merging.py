"""Our sheets go into the user's workbook, and nothing of the user's changes."""

import re
import shutil

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from tests.support.libreoffice import recalculate
from tests.support.ooxml import faults, parts
from tests.support.raw_workbooks import MAIN, OFFICE, TYPE, edit, xlsx, xlsx_parts, zipped
from tests.support.sample_sheets import SOLVED_AT, sample_sheets
from xl_ipmps.books.book import SaveError
from xl_ipmps.books.file import FileBook
from xl_ipmps.books.merge import styles
from xl_ipmps.books.render import render
from xl_ipmps.report.sheet import Sheet

WORKBOOK, LINKS, TYPES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"
SHARED = {WORKBOOK, LINKS, TYPES, "xl/styles.xml"}
pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")  # by openpyxl
ALL_SHEETS = ["Products", "Chart", "Notes", "Plan", "Schedule", "Study"]


def solve(path, profit=100.0, **options):
    """Place the sample sheets, and check that no rule is broken that was not broken before."""
    before = path.read_bytes()
    placement = FileBook(path).place(sample_sheets(profit, **options))
    assert placement.path == path
    if found := faults(path):
        assert set(found) <= set(faults(before))
    return placement


def changed(before, path):
    after = parts(path)
    return {name for name in before if before[name] != after.get(name)}


def names(path):
    return {name: entry.attr_text for name, entry in load(path).defined_names.items()}


def load(path):
    return openpyxl.load_workbook(path, data_only=True)


def test_the_users_parts_stay_byte_for_byte(plant):
    before = parts(plant)
    placement = solve(plant)
    assert changed(before, plant) == SHARED
    assert placement.names == {"plan": "Plan", "schedule": "Schedule", "study": "Study"}
    assert placement.notices == ()
    book = load(plant)
    assert (book.sheetnames, book.active.title) == (ALL_SHEETS, "Notes")
    assert book["Products"]["B2"].number_format == "0.0 €"
    assert (names(plant)["Rate"], list(book["Notes"].defined_names)) == ("0.2", ["Mine"])


def test_our_sheets_look_as_they_were_described(plant):
    solve(plant)
    book = load(plant)
    plan, cell = book["Plan"], book["Plan"]["B1"]
    assert (cell.value, cell.font.b, cell.number_format) == (100, True, "0.000")
    assert (cell.fill.fgColor.rgb, plan["A2"].font.b) == ("FFFFEECC", False)
    assert plan.column_dimensions["D"].font.i
    (rules,) = plan.conditional_formatting
    assert rules.rules[0].dxf.fill.bgColor.rgb == "FF00AA55"
    assert book["Schedule"].print_area == "'Schedule'!$A$1:$B$2"
    assert (list(book["Study"].tables), len(book["Study"]._charts)) == (["IPMPS_Points"], 1)


def test_a_second_solve_adds_nothing(plant):
    solve(plant)
    first = parts(plant)
    solve(plant, 7.0)
    assert parts(plant).keys() == first.keys()
    assert not changed(first, plant) & {WORKBOOK, LINKS, "xl/styles.xml"}
    assert load(plant)["Plan"]["B1"].value == 7


def test_only_the_roles_given_are_replaced(plant):
    solve(plant)
    before = parts(plant)
    FileBook(plant).place(sample_sheets(7.0)[1:2])
    assert changed(before, plant) - SHARED == {"xl/worksheets/sheet5.xml"}
    assert [load(plant)[name]["B2"].value for name in ("Schedule", "Study")] == [7, 100]


def test_a_sheet_without_a_role_is_always_a_new_one(plant):
    placement = FileBook(plant).place([Sheet("Products"), Sheet("Products", hidden=True)])
    assert placement.names == {}
    added = load(plant).worksheets[-2:]
    assert [sheet.title for sheet in added] == ["Products (IPMPS)", "Products (IPMPS 2)"]
    assert [sheet.sheet_state for sheet in added] == ["visible", "hidden"]


def test_the_users_sheets_tables_and_names_keep_what_they_are_called(tmp_path):
    path = tmp_path / "clash.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("PLAN").add_table("A1:A2", {"name": "ipmps_points"})
        book.define_name("IPMPS_Profit", "=PLAN!$A$2")
    for _ in range(2):
        placement = solve(path)
        book = openpyxl.load_workbook(path)
        assert book.sheetnames == ["PLAN", "Plan (IPMPS)", "Schedule", "Study"]
        assert names(path)["IPMPS_Profit"] == "PLAN!$A$2"
        assert book["Plan (IPMPS)"]["B2"].value == "=IPMPS_Profit_2*2"
        assert book["Study"]["D1"].value == "=SUM(IPMPS_Points_2[Profit])"
        assert "IPMPS_Profit_2" in placement.notices[0]


def test_our_sheet_is_found_after_renaming_and_stays_where_it_was_moved(plant):
    solve(plant)
    book = openpyxl.load_workbook(plant)
    book["Plan"].title = "Boss's <plan>"
    for entry in book.defined_names.values():
        entry.attr_text = re.sub("^'?Plan'?!", "'Boss''s <plan>'!", entry.attr_text)
    book.move_sheet("Schedule", -4)
    book.active = 0
    book["Notes"].sheet_view.tabSelected = False
    book.save(plant)
    assert solve(plant, 7.0).names["plan"] == "Boss's <plan>"
    book = load(plant)
    assert book.sheetnames == ["Schedule", "Products", "Chart", "Notes", "Boss's <plan>", "Study"]
    assert book["Boss's <plan>"]["B1"].value == 7
    assert book["Schedule"].sheet_view.tabSelected


@pytest.mark.parametrize("left_behind", ["#REF!", "'Plan'!"])
def test_a_deleted_sheet_comes_back_with_its_names(plant, left_behind):
    solve(plant)
    book = openpyxl.load_workbook(plant)
    del book["Plan"]
    for entry in book.defined_names.values():
        entry.attr_text = re.sub("^'?Plan'?!", left_behind, entry.attr_text)
    book.save(plant)
    assert solve(plant).notices == ()
    assert names(plant)["IPMPS_Profit"] == "'Plan'!$B$1"


def test_a_copy_of_our_sheet_is_neither_replaced_nor_input(plant):
    solve(plant)
    book = openpyxl.load_workbook(plant)
    copy = book.copy_worksheet(book["Plan"])
    for name in ("IPMPS_Sheet_plan", "IPMPS_Profit"):  # as Excel does
        local = openpyxl.workbook.defined_name.DefinedName(name, attr_text="'Plan Copy'!$B$1")
        copy.defined_names.add(local)
    book.save(plant)
    solve(plant, 7.0)
    assert [load(plant)[name]["B1"].value for name in ("Plan", "Plan Copy")] == [7, 100]
    assert FileBook(plant).grids()[-1].role == "copy"


def test_comments_and_charts_that_the_user_put_on_our_sheet_stay(plant):
    solve(plant)
    book = openpyxl.load_workbook(plant)
    book["Plan"]["B1"].comment = openpyxl.comments.Comment("Too low", "")
    chart = openpyxl.chart.BarChart()
    chart.add_data(openpyxl.chart.Reference(book["Plan"], 2, 1, 2, 2))
    book["Plan"].add_chart(chart)
    book["Study"]["A1"].comment = openpyxl.comments.Comment("Why?", "")
    book.save(plant)
    solve(plant, 7.0)
    book = load(plant)
    assert (book["Plan"]["B1"].value, book["Plan"]["B1"].comment.text) == (7, "Too low")
    assert book["Study"]["A1"].comment.text == "Why?"
    assert [len(book[name]._charts) for name in ("Plan", "Study")] == [1, 1]


def test_our_sheet_is_left_to_a_user_who_has_made_a_table_on_it(plant):
    solve(plant)
    book = openpyxl.load_workbook(plant)
    book["Schedule"].add_table(openpyxl.worksheet.table.Table(displayName="Jobs", ref="A1:B2"))
    book.save(plant)
    assert '"Schedule"' in solve(plant, 7.0).notices[0]
    assert solve(plant, 8.0).names["schedule"] == "Schedule (IPMPS)"
    assert [load(plant)[name]["B2"].value for name in ("Schedule", "Schedule (IPMPS)")] == [100, 8]
    assert {grid.name: grid.role for grid in FileBook(plant).grids()}["Schedule"] == "copy"


def test_our_charts_go_when_the_new_sheet_has_none(plant):
    before = {name for name in parts(plant) if "chart" in name}
    solve(plant)
    FileBook(plant).place([Sheet("Study", "study")])
    assert {name for name in parts(plant) if "chart" in name} == before
    assert faults(plant) == []


def test_our_sheet_is_left_to_a_user_who_has_put_a_chart_beside_ours(plant):
    sheets = sample_sheets()
    sheets[2].charts *= 2
    FileBook(plant).place(sheets)
    (drawing,) = (name for name, xml in parts(plant).items() if b"IPMPS_Chart" in xml)
    edit(plant, drawing, "IPMPS_Chart 2", "Chart 2")
    placement = solve(plant)
    assert placement.names["study"] == "Study (IPMPS)"
    assert [len(load(plant)[name]._charts) for name in ("Study", "Study (IPMPS)")] == [2, 1]


def test_a_calculation_chain_is_dropped_once_it_may_list_our_old_cells(plant):
    chain = f'<calcChain xmlns="{MAIN}"><c r="D1" i="1"/></calcChain>'
    plant.write_bytes(zipped(parts(plant) | {"xl/calcChain.xml": chain}))
    link = f'<Relationship Id="c" Type="{OFFICE}/calcChain" Target="calcChain.xml"/>'
    edit(plant, LINKS, "</Rel", link + "</Rel")
    kind = f'<Override PartName="/xl/calcChain.xml" ContentType="{TYPE}.calcChain+xml"/>'
    edit(plant, TYPES, "</Types", kind + "</Types")
    solve(plant)
    edit(plant, "xl/calcChain.xml", "/>", '/><c r="B2" i="4"/>')
    FileBook(plant).place([Sheet("Plan", "plan")])
    assert "xl/calcChain.xml" not in parts(plant)
    assert faults(plant, schema=False) == []


def test_namespace_prefixes_are_kept(plant):
    content = parts(plant)
    for part in (WORKBOOK, "xl/styles.xml"):
        xml = re.sub(r"<(/?)(?=\w)", r"<\1x:", content[part].decode())
        unused = (
            'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" xmlns:x15='
            '"http://schemas.microsoft.com/office/spreadsheetml/2010/11/main" mc:Ignorable="x15"'
        )
        content[part] = xml.replace("xmlns=", unused + " xmlns:x=")
    plant.write_bytes(zipped(content))
    solve(plant)
    assert b'<x:sheet name="Plan"' in parts(plant)[WORKBOOK]
    assert b"xmlns:x15=" in parts(plant)["xl/styles.xml"]
    assert load(plant)["Plan"]["B1"].font.b


def test_a_chart_sheet_counts_among_the_tabs(tmp_path):
    path = tmp_path / "chart.xlsx"
    with xlsxwriter.Workbook(path) as book:
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Data!$A$1:$A$2"})
        book.add_chartsheet("Plan").set_chart(chart)
        book.add_worksheet("Data")
    assert solve(path).names["plan"] == "Plan (IPMPS)"
    assert b'Print_Area" localSheetId="3">Schedule!' in parts(path)[WORKBOOK]


def test_a_workbook_without_styles_or_views_gets_them(tmp_path):
    path = tmp_path / "bare.xlsx"
    path.write_bytes(xlsx("<row><c><v>1</v></c></row>"))
    solve(path)
    assert (load(path)["S1"]["A1"].font.b, load(path)["Plan"]["B1"].font.b) == (False, True)


def test_dates_follow_a_1904_workbook(plant):
    edit(plant, WORKBOOK, "<workbookPr", '<workbookPr date1904="1"')
    solve(plant)
    assert load(plant)["Plan"]["B3"].value == SOLVED_AT


def test_a_workbook_with_no_room_for_styles_is_left_alone(plant, monkeypatch):
    monkeypatch.setattr(styles, "_MOST_CELL_STYLES", 4)
    before = plant.read_bytes()
    with pytest.raises(SaveError, match="cell formats"):
        FileBook(plant).place(sample_sheets())
    assert plant.read_bytes() == before


def test_macros_and_the_code_names_that_they_rely_on_stay(tmp_path):
    path = tmp_path / "macros.xlsm"
    path.write_bytes(render([Sheet("Input"), Sheet("Plan", "plan")], vba_project=b"project"))
    before = parts(path)
    FileBook(path).place(sample_sheets())
    assert changed(before, path) == SHARED | {"xl/worksheets/sheet2.xml"}
    assert load(path)["Plan"].sheet_properties.codeName == "Sheet2"
    assert b"macroEnabled" in parts(path)[TYPES]
    assert faults(path, schema=False) == []

    plain = FileBook(path, tmp_path / "plain.xlsx").place(sample_sheets())
    assert "no macros" in plain.notices[0]
    assert "xl/vbaProject.bin" not in parts(plain.path)
    assert faults(plain.path) == []


def test_the_users_formulas_follow_through_saves_by_libreoffice(plant):
    solve(plant)
    shutil.copy(recalculate(plant), plant)
    assert load(plant)["Notes"]["A1"].value == 101
    before = parts(plant)
    assert "Ctrl+Shift+F9" in solve(plant, 7.0).notices[0]
    theirs = {"xl/worksheets/sheet1.xml", "xl/worksheets/sheet3.xml", "xl/sharedStrings.xml"}
    assert theirs <= before.keys() - changed(before, plant)
    assert b'fullCalcOnLoad="1"' in parts(plant)[WORKBOOK]
    book = load(recalculate(plant))
    assert book.sheetnames == ALL_SHEETS
    assert (book["Notes"]["A1"].value, book["Study"]["D1"].value) == (8, 9)
    assert len(book["Study"]._charts) == 1


PIECES = ["=A1", "+x", 'a"b', "A*", "<b>", "&", "'", "\0", "\x1b", "\r", "_x0041_", "]]>", "😀"]
MARKUP = ['<c r="A1" s="1"', ' cm="1"><f', "<pageMargins", ' r:id="rId1"', "IPMPS_Profit", "<f>"]


@settings(max_examples=25)
@given(
    product=st.lists(st.sampled_from(PIECES + MARKUP) | st.text(max_size=3), min_size=1).map(
        "".join
    ),
    sheet=st.text("aé '\"&<!#(),.$=😀", min_size=1, max_size=12).filter(
        lambda s: "'" not in s[0] + s[-1]
    ),
)
def test_hostile_names_stay_text(tmp_path_factory, product, sheet):
    path = tmp_path_factory.mktemp("hostile") / "a.xlsx"
    path.write_bytes(zipped(xlsx_parts("")))
    edit(path, WORKBOOK, "</sheets>", '</sheets><definedNames><definedName name="IPMPS_Profit">1'
         "</definedName></definedNames>")  # fmt: skip
    sheets = sample_sheets(product=f"[{product}]")
    sheets[1].name = sheets[2].name = sheet
    for _ in range(2):
        placement = FileBook(path).place(sheets)
    assert faults(path, schema=False) == []
    grids = FileBook(path).grids()
    assert (len(grids), placement.names["schedule"]) == (4, sheet)
    assert grids[2].cells[1, 0] == f"[{product}]"
    assert CalamineWorkbook.from_path(path).sheet_names[2:] == [sheet, f"{sheet} (IPMPS)"]
