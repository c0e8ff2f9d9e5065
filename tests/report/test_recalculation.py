"""The sheets' formulas, worked out by LibreOffice. All workbooks share one start of it."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from tests.report.cases import (
    AWKWARD_NAMES,
    at,
    bicycles,
    job_shop,
    listed_plan,
    order_book,
    queued_plan,
    workshop,
)
from tests.support.libreoffice import convert, convert_all
from tests.support.plants import plant, product
from xl_ipmps.books.render import render
from xl_ipmps.cells.grid import ErrorValue, Percentage
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.errors import Finding
from xl_ipmps.report.freshness import CHANGED, InputArea
from xl_ipmps.report.gantt.colours import PALETTE
from xl_ipmps.report.problems import problems_sheet
from xl_ipmps.report.results import result_sheets
from xl_ipmps.report.sheet import Formula, Sheet, stored

# LibreOffice saves data bars with an extension that openpyxl does not know.
pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")


def bought_in():
    problem = plant(100, product("A", 6.1, 10, ("Saw", 25), material_cost=4.2, buy_price=9.7))
    return problem, queued_plan(problem, {"A": 4})


def dated():
    problem, plan = job_shop(8, 3, 3, seed=5, setups=True)
    return replace(problem, calendar=Calendar(datetime(2027, 1, 4, 9, 7))), plan


def with_schedule(sheets, edit):
    """The sheets after the user has edited the Schedule's rows, which include the header."""
    schedule = sheets[1]
    block = next(b for b in schedule.blocks if b.area == schedule.names["IPMPS_Operations"])
    schedule.blocks.remove(block)
    rows = edit([list(row) for row in block.rows])
    schedule.names["IPMPS_Operations"] = schedule.put(block.top, block.left, rows)
    return sheets


def changed(row, **values):
    def edit(rows):
        for key, value in values.items():
            rows[row][[header.split()[0] for header in rows[0]].index(key)] = value
        return rows

    return with_schedule(result_sheets(*workshop()), edit)


INPUT = {
    (0, 0): "Product",
    (0, 1): "Demand",
    (0, 2): "Time",
    (0, 3): "Remark",
    (1, 0): "A*",
    (1, 1): 0.0,
    (1, 2): timedelta(minutes=1 / 7),
    (2, 0): "旋盤 😀\x07_x0041_",
    (2, 2): 0.3,
    (3, 0): True,
    (3, 1): Percentage(0.1),
    (3, 2): datetime(2027, 1, 4, 6, 30),
    (4, 0): "1001",
    (4, 1): ErrorValue("#N/A"),
}
TYPED = INPUT | {
    (1, 2): Formula("1/7/1440", None),
    (2, 1): Formula('""', None),
    (2, 2): Formula("0.1+0.2", None),
    (3, 1): 0.1,
    (4, 1): Formula("NA()", None),
}
EDITS = {
    "number": {(2, 2): 0.3001},
    "text of the same length": {(1, 0): "AB"},
    "zero cleared": {(1, 1): None},
    "zero typed": {(2, 1): 0},
    "date": {(3, 2): datetime(2027, 1, 4, 6, 31)},
    "new row": {(5, 0): "B"},
    "new column": {(0, 4): "Minimum"},
    "error": {(2, 2): Formula("1/0", None), (1, 0): Formula("1/0", None)},
}


def watched(edits):
    user = Sheet("Bob's plant")
    user.put(0, 0, [[(TYPED | edits).get((row, col)) for col in range(9)] for row in range(9)])
    inputs = [InputArea(user.name, (0, 0, 4, 3), INPUT, unused=[(1, 3, 4, 3)])]
    return [result_sheets(*workshop(), inputs=inputs)[0], user]


UNTOUCHED = {
    "workshop": lambda: result_sheets(*workshop()),
    "nothing made": lambda: result_sheets(workshop()[0], queued_plan(workshop()[0], {})),
    "bought in": lambda: result_sheets(*bought_in()),
    "calendar": lambda: result_sheets(*dated()),
    "orders": lambda: result_sheets(*order_book(now=at(1, 7))),
    "supplies": lambda: result_sheets(*bicycles()),
    "replanned": lambda: result_sheets(
        *listed_plan(replace(workshop()[0], now=330), {"Frame": 20})
    ),
    "crowded": lambda: result_sheets(*job_shop(60, 2, 4, seed=1, setups=True)),
    "mid-size": lambda: result_sheets(*job_shop(20, 8, 5, seed=2)),
    "names": lambda: result_sheets(*job_shop(0, 0, 2, seed=3, names=AWKWARD_NAMES)),
    "problems": lambda: [problems_sheet([Finding("Bad.", "", "a\"b'c", "B2", "=1+1")])],
}
BOOKS = UNTOUCHED | {
    "sorted": lambda: with_schedule(
        result_sheets(*dated()),
        lambda rows: [["Note", *rows[0]]] + [[None, *r] for r in rows[:0:-1]],
    ),
    "moved": lambda: changed(3, Resource="Oven", Start=700, End=900),
    "spoilt": lambda: changed(3, Start="soon"),
    "deleted": lambda: with_schedule(result_sheets(*workshop()), lambda rows: rows[:3] + rows[4:]),
    "same inputs": lambda: watched(
        {(8, 8): "far off", (2, 3): "unused", (5, 3): 9, (2, 4): "beside"}
    ),
    **{name: lambda edits=edits: watched(edits) for name, edits in EDITS.items()},
}


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """By case: its sheets as described, and the workbook as LibreOffice works it out."""
    folder = tmp_path_factory.mktemp("recalculation")
    sheets = {name: build() for name, build in BOOKS.items()}
    paths = [folder / f"{name}.xlsx" for name in sheets]
    for path in paths:
        path.write_bytes(render(sheets[path.stem], {"schedule": "Bob's list"}))
    results = {path.stem: path for path in convert_all(paths, "xlsx", folder / "out")}
    return lambda name: (sheets[name], openpyxl.load_workbook(results[name], data_only=True))


def differences(sheet, worksheet):
    found = {}
    for (row, column), value in sheet.cells().items():
        expected, cell = stored(value), worksheet.cell(row + 1, column + 1)
        if isinstance(expected, str):
            shown = cell.value or ""
            # openpyxl decodes _x005F_, but no other escape.
            same = expected in (shown, unescape(str(shown))) and cell.data_type != "e"
        elif isinstance(expected, datetime):
            same = abs(cell.value - expected) < timedelta(seconds=1)
        else:
            same = isinstance(cell.value, int | float) and abs(cell.value - expected) < 1e-7
        if not same:
            found[cell.coordinate] = (value, cell.value)
    return found


def saw_and_oven(case):
    """The numbers behind the Saw's and the Oven's row, as runs of (number, minutes)."""
    sheets, book = case
    gantt, runs = sheets[2], {}
    grid = [(r, c) for (r, c), v in gantt.cells().items() if "IF(LOOKUP" in str(v)]
    for name, row in (("Saw", 4), ("Oven", 6)):
        codes = [book["Gantt"].cell(r + 1, c + 1).value for r, c in sorted(grid) if r == row]
        found = re.finditer(r"(.)\1*", "".join(map(str, codes)))
        runs[name] = [(int(run[1]), len(run[0]) * 1000 / len(codes)) for run in found]
    return runs


@pytest.mark.parametrize("name", UNTOUCHED)
def test_stored_values_are_what_libreoffice_calculates(recalculated, name):
    sheets, book = recalculated(name)
    for sheet, worksheet in zip(sheets, book, strict=True):
        assert differences(sheet, worksheet) == {}


def test_bars_stay_when_the_schedule_is_sorted_and_gains_a_column(recalculated):
    sheets, book = recalculated("sorted")
    moved = differences(sheets[2], book["Gantt"]).values()
    assert moved
    assert all(formula.text.startswith("MATCH(") for formula, _ in moved)


def test_a_bar_follows_its_times_and_its_resource(recalculated):
    assert saw_and_oven(recalculated("workshop")) == {
        "Saw": [(1, 500), (2, 60), (0, 440)],
        "Oven": [(0, 1000)],
    }
    assert saw_and_oven(recalculated("moved")) == {
        "Saw": [(1, 500), (0, 500)],
        "Oven": [(0, 700), (2, 200), (0, 100)],
    }


@pytest.mark.parametrize("name", ["spoilt", "deleted"])
def test_a_lost_row_takes_only_its_own_bar_away(recalculated, name):
    assert saw_and_oven(recalculated(name))["Saw"] == [(1, 500), (0, 500)]


def test_a_recalculation_raises_no_false_alarm(recalculated):
    assert not recalculated("same inputs")[1]["Plan"]["A3"].value


@pytest.mark.parametrize("name", EDITS)
def test_the_plan_says_when_the_inputs_have_changed(recalculated, name):
    assert recalculated(name)[1]["Plan"]["A3"].value == CHANGED


def test_the_formulas_that_watch_the_inputs_are_short_enough_for_a_live_excel():
    inputs = [InputArea("x" * 31, (100_000, 700, 100_001, 710), {})]
    cells = result_sheets(*workshop(), inputs=inputs)[0].cells().values()
    arrays = [value.text for value in cells if isinstance(value, Formula) and value.array]
    lengths = [len(re.sub(r"\$[A-Z]+\$(\d+)", r"R\1C999", text)) for text in arrays]
    assert not any(re.search(r"[A-Z]\d", text) for text in arrays)
    assert len(lengths) == 2
    assert max(lengths) < 255


def test_rules_colour_the_bars(tmp_path):
    path = tmp_path / "plan.xlsx"
    path.write_bytes(render(result_sheets(*workshop())))
    rows = convert(path, "html").read_text(encoding="utf-8").split("<tr")
    saw = next(row for row in rows if "Frame × 50" in row)
    assert [saw.count(f'bgcolor="{style.fill}"') for style in PALETTE[:3]] == [50, 6, 0]
