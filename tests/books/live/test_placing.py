"""Sheets placed in an open workbook are the file backend's, and cost the user nothing."""

import math
import shutil
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

import xl_ipmps
from benchmarks.generator import from_name
from tests.support.live_excel.remote import ComError
from tests.support.plans import first_solution, planned
from xl_ipmps.books.file import FileBook
from xl_ipmps.books.live import LiveBook
from xl_ipmps.books.live.platforms import Windows
from xl_ipmps.books.render import render
from xl_ipmps.cells.area import Area
from xl_ipmps.report.chart import Chart, Series
from xl_ipmps.report.freshness import CHANGED
from xl_ipmps.report.results import result_sheets
from xl_ipmps.report.sheet import Formula, FormulaRule, Sheet, Style
from xl_ipmps.templates import example_problem


def results(problem):
    plan = planned(problem, first_solution(problem), 1e6)
    return result_sheets(problem, plan, solved_at=datetime(2027, 1, 4, 9, 30))


def simple(rows=((1,),), role="plan", name="Plan"):
    sheet = Sheet(name, role)
    sheet.names["IPMPS_Answer"] = sheet.put(0, 0, rows)
    return sheet


def as_saved(book, path, names):
    """What LibreOffice makes of the sheets, read by a library that is not ours."""
    book.save(path)
    formulas, values = (openpyxl.load_workbook(path, data_only=only) for only in (False, True))
    described = {"names": {key: name.attr_text for key, name in formulas.defined_names.items()}}
    for name in names:
        sheet = formulas[name]
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            content = getattr(cell.value, "text", cell.value), values[name][cell.coordinate].value
            if cell.value is not None or cell.fill.fill_type:
                described[name, cell.coordinate] = *content, cell_look(cell)
        described[name, "rules"] = [
            (str(area), rule.type, rule.formula, rule.dxf and rule_look(rule.dxf))
            for group in sheet.conditional_formatting
            for area in sorted(group.sqref.ranges, key=str)
            for rule in group.rules
        ]
        described[name, "merges"] = sorted(map(str, sheet.merged_cells.ranges))
        described[name, "filter"] = sheet.auto_filter.ref
        described[name, "print"] = (
            sheet.print_area,
            sheet.print_title_rows,
            sheet.page_setup.orientation,
        )
        cells = book.sheets[name].api.sheet
        described[name, "widths"] = [
            cells.Columns.getByIndex(n).Width for n in range(sheet.max_column)
        ]
    return described


def cell_look(cell):
    font, place, edges = cell.font, cell.alignment, cell.border
    return (
        (cell.number_format, cell.fill.fgColor.rgb),
        (font.name, font.sz, font.b, font.i, font.u, font.color and font.color.rgb),
        (place.horizontal, place.vertical, place.wrap_text, place.indent),
        [side and side.style for side in (edges.top, edges.bottom, edges.left, edges.right)],
    )


def rule_look(style):
    """Copying a rule, LibreOffice writes out what it leaves unchanged: black, and not bold."""
    font, border = style.font or Font(), style.border
    ink = font.color.rgb if font.color else "FF000000"
    sides = [side and side.style for side in (border.top, border.left)] if border else [None] * 2
    return style.fill and style.fill.bgColor.rgb, ink, bool(font.b), sides


@pytest.mark.filterwarnings("ignore:.*extension is not supported")
def test_cells_formats_and_rules_are_the_file_backends(app, book, tmp_path):
    """Once on new sheets, and once over the larger sheets of another plant."""
    sheets = results(example_problem("small"))
    twin = shutil.copy(book.fullname, tmp_path / "file.xlsx")
    names = list(FileBook(twin).place(sheets).names.values())
    expected = as_saved(app.books.open(twin), tmp_path / "expected.xlsx", names)
    assert expected["Gantt", "rules"]
    assert list(LiveBook(book).place(sheets).names.values()) == names
    assert as_saved(book, tmp_path / "first.xlsx", names) == expected
    LiveBook(book).place(results(from_name("real-4x3")))
    LiveBook(book).place(sheets)
    assert as_saved(book, tmp_path / "again.xlsx", names) == expected
    assert len(app.books) == 2


def test_calls_do_not_grow_with_the_plan(app, book):
    LiveBook(book).place(results(from_name("job-3x2")))
    calls = []
    for size in ("job-4x3", "job-12x8"):
        app.connection.calls.clear()
        LiveBook(book).place(results(from_name(size)))
        calls.append(app.connection.calls.total())
    assert calls[1] <= calls[0] + 10  # a name is left alone if its range stays the same


def test_the_users_formulas_and_sheets_survive_a_second_placing(book):
    mine = book.sheets["Scenarios"]
    mine.name = "Plan"
    assert LiveBook(book).place([simple([[1], [2]])]).names == {"plan": "Plan (IPMPS)"}
    book.sheets["Plan (IPMPS)"].name = "Bob's"
    mine["H1:I1"].formula = [["=SUM(IPMPS_Answer)", "='Bob''s'!A1"]]
    before = [sheet.name for sheet in book.sheets], len(book.names)
    assert LiveBook(book).place([simple([[10], [20], [30]])]).names == {"plan": "Bob's"}
    assert mine["H1:I1"].value == [60, 10]
    assert ([sheet.name for sheet in book.sheets], len(book.names)) == before


def test_a_sheet_that_the_user_deleted_comes_back_and_one_they_hid_stays_hidden(book):
    LiveBook(book).place([simple()])
    book.sheets["Plan"].delete()
    LiveBook(book).place([simple([[2]])])
    book.sheets["Plan"].visible = False
    LiveBook(book).place([simple([[3]])])
    assert (book.names["IPMPS_Answer"].refers_to_range.value, book.sheets["Plan"].visible) == (3, 0)


def test_a_copy_of_our_sheet_is_not_input(book):
    book.names.add("Scenarios!IPMPS_Sheet_plan", "=Scenarios!$A$1")
    assert {grid.name: grid.role for grid in LiveBook(book).grids()}["Scenarios"] == "copy"


def test_text_stays_text_and_one_nan_spoils_no_neighbour(book):
    texts = ["=A1", "+x", "0010", "1/2", "TRUE", "'quoted", 'a"b', "#N/A"]
    between_formulas = [Formula("1+1", 2), *texts, None, math.nan, Formula("2+2", 4)]
    LiveBook(book).place([simple([between_formulas, [0, *texts, None, math.nan, 0]])])
    rows = book.sheets["Plan"]["A1:L2"].value
    assert rows == [[2, *texts, None, None, 4], [0, *texts, None, None, 0]]


def test_no_rule_or_number_format_is_ever_spelt_out_to_excel(app, book):
    """An Excel in another language would refuse the English ones."""
    app.connection.failing = {"FormatConditions", "Validation", "NumberFormat"}
    sheet = simple()
    sheet.paint(Area.cell(0, 0), Style(number_format="#,##0.00"))
    sheet.rules.append(FormulaRule(Area.cell(0, 0), "AND(A1>0.5,TRUE)", Style(bold=True)))
    for _ in range(2):
        LiveBook(book).place([sheet])
    cell = book.sheets["Plan"]["A1"].api.cells.getCellByPosition(0, 0)
    assert (cell.String, cell.ConditionalFormat.Count) == ("1.00", 1)


def test_charts_are_replaced_and_read_their_own_workbook(app, book):
    app.api.CopyObjectsWithCells = False
    for length in (5, 3):
        sheet = simple([["x", "y"], *([n, n * n] for n in range(length))], name="My chart")
        series = Series(Area.cell(0, 1), Area(1, 0, length, 0), Area(1, 1, length, 1), "#0072B2")
        sheet.charts.append(Chart("line", 0, 3, (series,)))
        LiveBook(book).place([sheet])
    formulas = [s.api.Formula for chart in book.sheets["My chart"].charts for s in chart.series]
    assert formulas == ["=SERIES(,,'My chart'!$B$2:$B$4,1)"]
    assert app.api.CopyObjectsWithCells is False


def test_panes_follow_the_latest_description(book):
    for freeze in ((4, 2), (6, 1)):
        sheet = simple()
        sheet.freeze = freeze
        LiveBook(book).place([sheet])
        view = book.api.document.CurrentController
        assert (view.ActiveSheet.Name, view.SplitRow, view.SplitColumn) == ("Plan", *freeze)


def test_the_plan_says_when_the_inputs_have_changed(book):
    def says_so():
        return any(CHANGED in row for row in book.sheets["Plan"]["A1:H8"].value)

    xl_ipmps.solve_workbook(book)
    assert not says_so()
    book.sheets["Routing"]["D5"].value = 7.25
    assert says_so()
    xl_ipmps.solve_workbook(book)
    assert not says_so()


@pytest.mark.parametrize("mode", ["automatic", "manual"])
@pytest.mark.parametrize("failing", [None, "Open", "Copy", "Formula", "EnableEvents"])
def test_excels_settings_come_back_whatever_happens(app, book, mode, failing):
    app.calculation = mode
    app.connection.failing = {failing}
    try:
        LiveBook(book).place([simple([[Formula("1+1", 0)]])])
        outcome = book.sheets["Plan"]["A1"].value
    except xl_ipmps.SaveError as error:
        outcome = f"{failing} failed" in str(error)
    app.connection.failing = set()
    assert outcome == (True if failing else 2)
    settings = app.calculation, app.screen_updating, app.display_alerts, app.enable_events
    assert (settings, len(app.books)) == ((mode, True, True, True), 1)


def test_without_a_printer_the_results_still_arrive(app, book):
    LiveBook(book).place([simple()])
    app.connection.failing = {"PrintArea"}
    (notice,) = LiveBook(book).place([simple([[2]])]).notices
    assert ("print area" in notice, book.sheets["Plan"]["A1"].value) == (True, 2)


def test_protection_is_named_before_anything_changes(book):
    LiveBook(book).place([simple()])
    book.api.Protect()
    with pytest.raises(xl_ipmps.SaveError, match="Protect Workbook"):
        LiveBook(book).place([simple([[2]]), simple(role="gantt", name="Gantt")])
    book.sheets["Plan"].api.Protect()
    with pytest.raises(xl_ipmps.SaveError, match="Plan is protected"):
        LiveBook(book).place([simple([[2]])])
    assert book.sheets["Plan"]["A1"].value == 1


def state_of(book):
    sheets = {
        sheet.name: (sheet.used_range.formula, len(sheet.charts), sheet.api.AutoFilterMode)
        for sheet in book.sheets
    }
    return sheets, {name.name: name.refers_to for name in book.names}, book.sheets.active.name


def charted(rows, **named):
    sheet = simple([["x", "y"], *rows], **named)
    series = Series(Area.cell(0, 1), Area(1, 0, 1, 0), Area(1, 1, 1, 1), "#0072B2")
    sheet.charts.append(Chart("line", 0, 3, (series,)))
    sheet.filter = Area(0, 0, len(rows), 1)
    return sheet


def test_whichever_call_fails_the_book_holds_all_the_old_results_or_all_the_new(app, opened):
    book = opened([Sheet("Mine")])
    LiveBook(book).place([charted([[1, Formula("A2+Mine!A1", 1)]])])
    before = state_of(book)
    added = Sheet("Gantt", "gantt")
    added.put(0, 0, [[Formula("2+2", 4)]])
    new = [charted([[5, 6], [7, Formula("A3*2", 14)]]), added]
    undone = []
    for failing_call in count(1, 31):
        app.connection.calls.clear()
        app.connection.failing_call = failing_call
        with suppress(xl_ipmps.SaveError, ComError):
            LiveBook(book).place(new)
            break
        app.connection.failing_call = None
        assert state_of(book) == before, failing_call
        undone.append(app.connection.calls["Clear"] > 0)
    app.connection.failing_call = None
    assert sum(undone) >= 3
    assert (book.sheets["Plan"]["B3"].value, book.sheets["Gantt"]["A1"].value) == (14, 4)


@pytest.mark.parametrize(("failing", "protected"), [("Copy", 0), ("Formula", 0), ("Formula", 1)])
def test_a_call_that_excel_keeps_refusing_leaves_the_last_plan(app, opened, failing, protected):
    book = opened([Sheet("Mine")])
    LiveBook(book).place([charted([[1, 2]])])
    book.sheets["Plan"]["A1:B2"].api.AutoFilter(Field=1, Criteria1="5")
    if protected:
        book.api.Protect()
    before, app.connection.failing = state_of(book), {failing}
    with pytest.raises(xl_ipmps.SaveError, match=f"{failing} failed"):
        LiveBook(book).place([charted([[3, Formula("1+1", 2)], [4, 5]])])
    app.connection.failing = set()
    assert state_of(book) == before


def test_if_excel_will_not_go_back_either_the_last_plan_is_kept_and_named(app, book, monkeypatch):
    LiveBook(book).place([simple([[1]])])
    copy_cells = Windows.copy_cells

    def only_once(*arguments):
        copy_cells(*arguments)
        app.connection.failing = {"Copy"}

    monkeypatch.setattr(Windows, "copy_cells", only_once)
    with pytest.raises(xl_ipmps.SaveError, match="kept on: Last Plan"):
        LiveBook(book).place([simple([[2]])])
    assert book.sheets["Last Plan"]["A1"].value == 1
    assert {grid.name: grid.role for grid in LiveBook(book).grids()}["Last Plan"] == "copy"


def test_the_users_chart_and_page_layout_view_stay_on_our_sheet(book):
    LiveBook(book).place([charted([[1, 2]])])
    book.api.Windows(1).View = 3
    assert LiveBook(book).place([simple([[2]])]).notices == ()
    assert (len(book.sheets["Plan"].charts), book.api.Windows(1).View) == (1, 3)


def test_a_sheet_of_ours_with_the_users_table_is_left_to_them(book):
    book.names.add("IPMPS_Sheet_plan", "=Routing!$1:$1048576")
    before = book.sheets["Routing"]["A1:G6"].value
    placement = LiveBook(book).place([simple()])
    assert (placement.names, book.sheets["Routing"]["A1:G6"].value) == ({"plan": "Plan"}, before)
    assert "Routing holds a table of yours" in placement.notices[0]


def test_a_shared_workbook_is_refused(book):
    book.api.share()
    with pytest.raises(xl_ipmps.SaveError, match="Unshare Workbook"):
        LiveBook(book).place([simple()])


def test_saving_elsewhere_keeps_autosave_from_the_input(app, book, tmp_path):
    path = Path(book.fullname)
    before = path.read_bytes()
    app.api.sync(str(path.parent))
    LiveBook(book, tmp_path / "out.xlsx").place([simple()])
    assert path.read_bytes() == before
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Plan"]["A1"].value == 1


def test_a_book_that_was_opened_read_only_is_saved_beside_itself(app, tmp_path):
    (path := tmp_path / "plant.xlsx").write_bytes(render([Sheet("Mine")]))
    placement = LiveBook(app.books.open(path, read_only=True), path).place([simple()])
    assert (placement.path.name, len(placement.notices)) == ("plant-results.xlsx", 1)


def test_a_book_is_left_unsaved(book):
    before = Path(book.fullname).read_bytes()
    assert LiveBook(book).place([simple()]).path is None
    assert Path(book.fullname).read_bytes() == before
