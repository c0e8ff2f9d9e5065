"""The Python behind the buttons, on an open workbook."""

import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest
import xlwings

from benchmarks.generator import from_name
from tests.support.commands import run
from xl_ipmps import workflow
from xl_ipmps.books.live import LiveBook, stopping
from xl_ipmps.books.live.platforms import Mac, Windows
from xl_ipmps.books.live.processes import spare_other_excels
from xl_ipmps.excel import buttons, trial
from xl_ipmps.plant.problem import Settings
from xl_ipmps.plant.scenario import Change, Scenario
from xl_ipmps.report.sheet import Sheet
from xl_ipmps.solvers import engine
from xl_ipmps.studies import catalogue
from xl_ipmps.templates import example_problem


def text_of(sheet):
    return " ".join(str(value) for row in sheet["A1:H30"].value for value in row)


def profit(book):
    return book.names["IPMPS_NetProfit"].refers_to_range.value


def settings(app):
    return app.calculation, app.screen_updating, app.display_alerts, app.status_bar


def on_each_report(monkeypatch, callback):
    """Calls back with the progress while Excel shows it."""
    solve = engine.solve

    def watched(problem, on_progress, **options):
        return solve(problem, on_progress=lambda p: (on_progress(p), callback(p)), **options)

    monkeypatch.setattr(engine, "solve", watched)


def test_solve_shows_progress_with_alerts_off_and_fills_the_calling_book(app, book, monkeypatch):
    """With alerts off, Excel does not say that it is waiting for another application."""
    before, seen = settings(app), []
    monkeypatch.setattr(xlwings.Book, "_mock_caller", book, raising=False)
    on_each_report(monkeypatch, lambda _: seen.append((app.status_bar, app.display_alerts)))
    buttons.solve()
    assert (profit(book), book.sheets.active.name) == (300, "Plan")
    assert " s, best profit 300.00, gap 0.00%" in seen[-1][0]
    assert not any(alerts for _, alerts in seen)
    assert (settings(app), app.alerts) == (before, [])


def test_a_book_on_onedrive_needs_no_path_and_no_cell_of_the_users_changes(app, book):
    book.sheets["Products"]["P5"].value = "a neighbouring note"
    app.connection.failing = {"FullName", "Path"}
    before = LiveBook(book).grids()
    buttons.solve(book)
    assert (profit(book), LiveBook(book).grids()[: len(before)]) == (300, before)


def test_a_name_that_xlwings_cuts_short_still_finds_its_book(opened, monkeypatch):
    book = opened(example_problem("small"), "Q=3 plan.xlsx")
    monkeypatch.setattr(xlwings.Book, "caller", lambda: {}["q"])
    buttons.check()
    assert "No problems found" in text_of(book.sheets["Problems"])


def test_stop_keeps_the_best_plan_and_an_old_stop_does_not_count(app, opened, monkeypatch):
    book, stop_reasons = opened(replace(from_name("job-10x8"), settings=Settings(300))), []
    book.names.add(stopping.STOP_NAME, "=1")

    def press_stop(progress):
        if progress.profit is not None and not stop_reasons:
            stop_reasons.append(stopping.STOP_NAME in book.names)
            book.names.add(stopping.STOP_NAME, "=1")

    on_each_report(monkeypatch, press_stop)
    buttons.solve(book)
    assert "before the solve was stopped" in text_of(book.sheets["Plan"])
    assert (stop_reasons, stopping.STOP_NAME in book.names, app.alerts) == ([False], False, [])


@pytest.mark.parametrize("excel_in_front", [True, False])
def test_escape_stops_only_while_excel_is_in_front(app, book, monkeypatch, excel_in_front):
    spare_other_excels()
    looks, pid = threading.Semaphore(0), app.pid

    def owner(window, process):
        process.contents.value = pid if excel_in_front else pid + 1
        looks.release()

    keyboard = SimpleNamespace(
        GetAsyncKeyState=lambda key: -32768 * (key == 27),
        GetForegroundWindow=int,
        GetWindowThreadProcessId=owner,
    )
    monkeypatch.setattr(stopping, "_windows_keyboard", lambda: keyboard)
    with stopping.stop_requests(book) as stop:
        assert looks.acquire(timeout=60) and looks.acquire(timeout=60)
        assert (stop(), "Esc" in stop.hint) == (excel_in_front, True)


def test_bad_input_is_listed_with_links_and_the_last_plan_stays_until_it_is_mended(app, book):
    buttons.solve(book)
    before, price = text_of(book.sheets["Schedule"]), book.sheets["Products"]["B5"]
    good, price.value = price.value, "cheap"
    buttons.solve(book)
    problems = book.sheets.active
    assert (problems.name, text_of(book.sheets["Schedule"])) == ("Problems", before)
    assert "cheap" in text_of(problems)
    assert any("HYPERLINK" in f and "'!B5" in f for (f,) in problems["B1:B9"].formula)
    price.value = good
    buttons.solve(book)
    assert "No problems found" in text_of(problems)
    assert (book.sheets.active.name, app.alerts) == ("Plan", [])


def test_minimums_that_cannot_be_met_are_a_problem_too(book):
    book.sheets["Products"]["D5:F5"].value = [9000, 1, 9000]
    buttons.solve(book)
    assert "minimum" in text_of(book.sheets["Problems"]).lower()


def test_problems_go_in_a_message_box_if_no_sheet_can_be_added(app, book):
    book.sheets["Products"]["B5"].value = "cheap"
    book.api.Protect()
    buttons.check(book)
    (alert,) = app.alerts
    assert "Products!B5" in alert and "protected" in alert


def test_a_crash_is_a_message_box_after_the_settings_are_back(app, book, monkeypatch):
    app.status_bar = "Another macro's text"
    before = settings(app)
    monkeypatch.setattr(workflow, "solve", lambda *_, **__: 1 / 0)
    buttons.solve(book)
    assert (settings(app), ["ZeroDivisionError" in alert for alert in app.alerts]) == (
        before,
        [True],
    )


def test_new_input_sheets_adds_only_what_is_missing(app, opened):
    mine = Sheet("products")
    mine.write(0, 0, "mine")
    book = opened([mine])
    buttons.new_input_sheets(book)
    names = [sheet.name for sheet in book.sheets]
    assert names[:6] == ["products", "Resources", "Routing", "Orders", "Settings", "Changeovers"]
    assert [table.name for table in book.sheets["Routing"].tables] == ["Routing"]
    assert "OFFSET" in book.sheets["Routing"]["C5"].api.cells.Validation.Formula1
    assert (book.sheets[0].used_range.value, app.alerts) == ("mine", [])
    buttons.new_input_sheets(book)
    assert app.alerts == ["This workbook already has all the input sheets."]


def test_a_drop_down_list_is_left_out_if_its_table_is_the_users_own(opened):
    book = opened([Sheet("products")])
    buttons.new_input_sheets(book)
    assert book.sheets["Routing"]["A5"].api.cells.Validation.Formula1 == ""


def test_on_a_mac_alerts_stay_on_while_the_planner_works(app, book, monkeypatch):
    seen = []
    monkeypatch.setattr(Windows, "waits_for_buttons", Mac.waits_for_buttons)
    on_each_report(monkeypatch, lambda _: seen.append(app.display_alerts))
    buttons.solve(book)
    assert seen and all(seen)


@pytest.mark.parametrize("state", ["fresh", "solved"])
@pytest.mark.parametrize("action", trial.BUTTONS)
def test_each_button_twice_as_doctor_presses_it(
    app, opened, saw, action, state, monkeypatch, studied
):
    """Each has a workbook of its own, since LibreOffice seldom outlives all presses on one."""
    dearer = Scenario("Dearer", (Change("price", "A", 11),))
    book = opened(replace(saw, scenarios=(dearer,), settings=Settings(1, time_spread=0.1)))
    if state == "solved":
        path = book.fullname
        book.close()
        assert run("solve", path).code == 0
        book = app.books.open(path)
    monkeypatch.setattr(xlwings.App, "macro", lambda *_: lambda name: getattr(buttons, name)(book))
    monkeypatch.setattr(trial, "_optimum", lambda: 300.0)
    monkeypatch.setattr(trial, "PATIENCE", 0)
    assert trial._addin(book, action).endswith("twice")
    assert app.alerts == []
    assert len(book.sheets.active.charts) > 0 or action not in catalogue.STUDIES
    assert not [sheet.name for sheet in book.sheets if sheet.name.startswith("Last ")]


@pytest.fixture
def studied(monkeypatch, results={}):  # noqa: B006
    """Each study is worked out once for all presses, since it is the placing that differs."""
    run_study = catalogue.run_study

    def once(name, problem, **options):
        if name not in results:
            results[name] = run_study(name, problem, **options)
        return results[name]

    monkeypatch.setattr(catalogue, "run_study", once)


def test_what_the_planner_chooses_on_the_columns_sheet_is_input(app, book):
    book.sheets["Products"]["E5"].value = 7
    buttons.columns(book)
    sheet = book.sheets.active
    rows = sheet["A1:H40"].value
    sheet[[cells[4] for cells in rows].index("Transfer batch"), 4].value = "Ignore"
    assert sheet.name == "Columns"
    buttons.columns(book)
    assert workflow.load(LiveBook(book)).reading.problem.products[0].transfer_batch != 7


@pytest.fixture
def order_book(opened):
    """Rush goes first and ends at 10, and Big at 30."""
    tables = {
        "Orders": [
            ["Order", "Product", "Quantity", "Due"],
            ["Big", "A", 10, 99],
            ["Rush", "A", 5, 10],
        ],
        "Routing": [["Product", "Step", "Resource", "Time per unit"], ["A", 10, "Saw", 2]],
        "Materials": [["Material", "On hand"], ["Oak", 100]],
        "Bill of materials": [["Product", "Component", "Quantity"], ["A", "Oak", 1]],
        "Settings": [["Time limit", 2]],
    }
    sheets = [Sheet(name) for name in tables]
    for sheet in sheets:
        sheet.put(0, 0, tables[sheet.name])
    return opened(sheets)


def test_a_pin_typed_on_the_schedule_holds_and_the_order_sheets_follow(app, order_book):
    buttons.solve(order_book)
    table = order_book.names["IPMPS_Operations"].refers_to_range
    header = table.value[0]
    assert table[2, header.index("Order")].value == "Big"
    table[2, header.index("Start (min)")].value = 50
    table[2, header.index("Pin")].value = "x"
    buttons.solve(order_book)
    header, *rows = order_book.names["IPMPS_Deliveries"].refers_to_range.value
    assert {row[0]: row[header.index("Finish (min)")] for row in rows} == {"Rush": 10, "Big": 70}
    assert "Big" in text_of(order_book.sheets["Changes"])
    assert "Oak" in text_of(order_book.sheets["Material use"])
    assert app.alerts == []


def test_a_promise_of_an_unknown_product_is_a_message_and_leaves_nothing(app, order_book):
    for name, constant in zip(buttons.ASKED, ('="12"" plank"', "=3"), strict=True):
        order_book.names.add(name, constant)
    buttons.promise(order_book)
    assert ['no product "12" plank"' in alert for alert in app.alerts] == [True]
    assert (len(order_book.names), len(order_book.sheets)) == (0, 5)
