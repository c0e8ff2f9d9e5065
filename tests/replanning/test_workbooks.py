"""Replanning as a planner does it: in the workbook, from one day to the next."""

import shutil
from datetime import time, timedelta
from pathlib import Path

import pytest

import xl_ipmps
from tests.replanning.shops import MONDAY, at
from tests.replanning.workbooks import Workbook
from tests.support.commands import run

ORDERS = [
    ["Order", "Product", "Quantity", "Due"],
    ["SO-1", "Gate", 20, at(1, 16)],
    ["SO-2", "Post", 40, at(2, 16)],
    ["SO-3", "Gate", 30, at(4, 16)],
    ["SO-4", "Post", 25, at(9, 16)],
]
ROUTING = [
    ["Product", "Step", "Resource", "Time per unit", "Setup"],
    ["Gate", 10, "Saw", 15, 20],
    ["Gate", 20, "Welder", 22.3, 0],
    ["Gate", 20, "Robot", 60, 0],
    ["Post", 10, "Saw", 12, 20],
    ["Post", 20, "Paint", 9, 30],
]
PROGRESS = ["Order", "Step", "Done", "Resource"]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    settings = [["Setting", "Value"], ["Start date", MONDAY]]
    path = tmp_path_factory.mktemp("week") / "week.xlsx"
    assert Workbook(path, Orders=ORDERS, Routing=ROUTING, Settings=settings).solve().code == 0
    return path


@pytest.fixture
def book(solved, tmp_path):
    return Workbook(shutil.copy(solved, tmp_path))


def test_five_days_lose_no_order_pin_or_finished_unit(book):
    quantities, done = {row[0]: row[2] for row in ORDERS[1:]}, {}

    def morning(day):
        book.set("Now", at(day, 8))
        plan, rows = book.solve().json, book.rows()
        assert {order["order"] for order in plan["orders"]} == quantities.keys()
        assert all(o["starts_at"] >= at(day, 8).isoformat() for o in plan["operations"])
        assert len(rows) == 2 * len(quantities)
        for row in rows:
            key, units = (row["Order"], row["Step"]), row["Done"] or 0
            assert row["Quantity"] + units == quantities[row["Order"]]
            assert (row["Status"] == "done") == (row["Quantity"] == 0)
            assert units >= done.get(key, 0)
            done[key] = units
        return rows

    rows = morning(1)
    assert sum(done.values()) > 20

    behind = next(row for row in rows if row["Status"] == "running")
    stuck = [behind["Order"], behind["Step"], (behind["Done"] or 0) + 1, behind["Resource"]]
    book.replace(Progress=[PROGRESS, stuck])
    morning(2)
    assert done[behind["Order"], behind["Step"]] == stuck[2]

    book.replace(Progress=[PROGRESS], Orders=[*ORDERS, ["SO-5", "Gate", 5, at(4, 16)]])
    quantities["SO-5"] = 5
    book.type("SO-4", 20, Starts_at=at(9, 10), Pin="x")
    morning(3)
    assert {"Order": "SO-5", "Change": "new"}.items() <= next(
        row for row in book.rows("Changes", "Change") if row["Order"] == "SO-5"
    ).items()

    book.set("Start date", at(4, 0))
    morning(4)
    assert [book.row("SO-4", 20)[name] for name in ("Starts at", "Pin")] == [at(9, 10), "x"]

    book.type("SO-4", 20, Pin=None)
    morning(7)
    assert book.row("SO-4", 20)["Starts at"] < at(9, 10)
    assert done["SO-1", 20] == 20
    first = next(row for row in book.rows("Deliveries", "Status") if row["Order"] == "SO-1")
    assert (first["Status"], first["Finishes at"]) == ("Done", None)


def test_every_row_can_be_pinned_as_it_stands(book):
    before = book.rows()
    with book.edited() as sheets:
        for number in range(len(before)):
            sheets["Schedule"].cell(5 + number, list(before[0]).index("Pin") + 1, "X ")
    for _ in range(2):
        assert book.solve().code == 0
        assert [(r["Starts at"], r["Pin"]) for r in book.rows()] == [
            (r["Starts at"], "x") for r in before
        ]


@pytest.mark.parametrize("typed", ["2027-03-12 09:30", at(11, 9, 30)])
def test_a_start_is_pinned_however_it_is_typed(book, typed):
    book.type("SO-4", 20, Starts_at=typed, Pin="yes")
    book.solve()
    assert book.row("SO-4", 20)["Starts at"] == at(11, 9, 30)


def test_a_time_alone_is_on_the_planned_day(book):
    book.type("SO-1", 10, Starts_at=time(15), Pin="x")
    planned = xl_ipmps.read(book.path).pins[0].start
    assert planned == at(0, 15)


def test_a_step_is_pinned_to_another_resource(book):
    book.type("SO-3", 20, Resource="robot", Pin="resource")
    for _ in range(2):
        book.solve()
        assert [book.row("SO-3", 20)[name] for name in ("Resource", "Pin")] == ["Robot", "resource"]


def test_a_moved_step_gives_up_a_start_that_it_cannot_keep(book):
    book.replace(Downtime=[["Resource", "From", "To"], ["Robot", at(0, 8), at(14, 8)]])
    book.type("SO-3", 20, Resource="Robot", Pin="x")
    assert "only pinned to Robot" in book.solve().err
    assert book.row("SO-3", 20)["Starts at"] == at(14, 8)


def test_a_pin_of_the_table_ends_with_its_row(book):
    book.replace(Pins=[["Order", "Step", "Start"], ["SO-4", 20, at(11, 9)]])
    book.solve()
    assert [book.row("SO-4", 20)[name] for name in ("Starts at", "Pin")] == [at(11, 9), "in Pins"]
    book.replace(Pins=[["Order", "Step", "Start"]])
    assert xl_ipmps.read(book.path).pins == ()


def test_an_edit_with_no_pin_is_warned_of_by_check_and_by_solve(book):
    cell = book.type("SO-4", 20, Starts_at=at(11, 9))
    warning = f"{cell}: Starts at of step 20 of SO-4 was changed to 2027-03-12 09:00:00 with no pin"
    assert warning in run("check", book.path).out
    assert warning in book.solve().err
    assert "Warning" not in book.solve().err


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"Starts_at": at(0, 8)}, "The earliest start that holds is 2027-03-01 13:20."),
        ({"Starts_at": "soon"}, 'The pinned start is "soon".'),
        ({"Resource": "Saw"}, "pinned to Saw, which cannot do it. Enter Welder or Robot"),
    ],
)
def test_a_bad_pin_is_named_by_its_cell_and_the_last_plan_stays(book, cells, message):
    cell = book.type("SO-1", 20, **cells, Pin="x")
    before = Path(book.path).read_bytes()
    outcome = book.solve()
    assert (outcome.code, Path(book.path).read_bytes()) == (2, before)
    assert outcome.err.startswith(f"Error: {cell}: ")
    assert message in outcome.err


def test_all_contradictions_are_named_by_their_cells(book):
    rows = [["SO-1", 10, 21], ["SO-2", 10, 1, "Saw"], ["SO-2", 20, 5], ["SO-3", 10, 1, "Saw"]]
    book.replace(Progress=[PROGRESS, *rows])
    book.set("Now", at(0, 12))
    outcome = book.solve()
    cells = [line.split(": ")[1] for line in outcome.err.splitlines()]
    assert (outcome.code, cells) == (2, ["Progress!C2", "Progress!C4", "Progress!C5"])
    assert "step 10 of SO-2 (Progress!C3)" in outcome.err


def test_a_damaged_cell_costs_no_finished_work(book):
    book.set("Now", at(1, 8))
    book.solve()
    before = xl_ipmps.read(book.path).progress
    book.type("SO-4", 20, Quantity="?", Product=None)
    with pytest.warns(UserWarning, match="Only a start or a resource can be pinned"):
        assert xl_ipmps.read(book.path).progress == before != ()


def test_changes_says_what_is_later_and_what_is_gone(book):
    down = [["Resource", "From", "To"], ["Saw", at(0, 8), at(7, 8)]]
    book.replace(Orders=ORDERS[:2], Downtime=down)
    was = book.row("SO-1", 20)["Ends at"]
    book.solve()
    later, *gone = book.rows("Changes", "Change")
    assert (later["Order"], later["Change"], later["Finish was"]) == ("SO-1", "later", was)
    assert later["Finish is"] - was == timedelta(hours=later["By (hours)"]) == timedelta(7)
    assert sorted((r["Order"], r["Change"]) for r in gone) == [(o[0], "gone") for o in ORDERS[2:]]


def test_promise_changes_nothing(book):
    before = Path(book.path).read_bytes()
    answer = run("promise", book.path, "post", 2, "--time-limit", 0.2, "--json", "-").json
    assert answer["finishes_at"] == "2027-03-01T09:02:00"
    assert "can be finished by Mon 1 Mar 2027 09:02." in run("promise", book.path, "Post", 2).out
    assert Path(book.path).read_bytes() == before
    assert 'Did you mean "Post"?' in run("promise", book.path, "Pots", 2).err


def test_a_schedule_of_format_1_is_followed_by_its_dates(tmp_path):
    (old,) = (Path(__file__).parents[1] / "project" / "format-1").glob("*.xlsx")
    book = Workbook(shutil.copy(old, tmp_path))
    rows = book.rows()
    now = rows[len(rows) // 2]["Starts at"]
    with book.edited() as sheets:
        sheets["Settings"].append(["Now", now])
    done = {(r.product, r.step, r.batch): r.done for r in xl_ipmps.read(book.path).progress}
    past = [row for row in rows if row["Ends at"] <= now]
    assert past
    assert all(done[r["Product"], r["Step"], r.get("Batch", 1)] == r["Quantity"] for r in past)
    assert book.solve().code == 0
    assert sum(row["Status"] == "done" for row in book.rows()) > 0
