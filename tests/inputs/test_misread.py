"""Inputs modelled on public bug reports, each with the answer that it must give."""

import shutil
import zipfile
from functools import cache
from pathlib import Path

import pytest

from tests.support.columns import choose_in_file
from tests.support.commands import run
from xl_ipmps import workflow

CASES = Path(__file__).parents[1] / "cases" / "misread"
# fmt: off
GERMAN = {
    "Artikel": "Products", "Artikel/Artikel": "Product", "Verkaufspreis": "Price",
    "Materialkosten": "Material cost", "Bedarf": "Demand", "Transportlos": "Transfer batch",
    "Liefertermin": "Due",
    "Arbeitsplätze": "Resources", "Arbeitsplatz": "Resource", "Kapazität (min)": "Capacity",
    "Anzahl": "Count",
    "Arbeitsplan": "Routing", "Arbeitsplan/Artikel": "Product", "Vorgang": "Step",
    "Stückzeit (min)": "Time per unit", "Rüstzeit (min)": "Setup",
    "Einstellungen": "Settings", "Einstellung": "Setting", "Wert": "Value",
    "Betriebskosten": "Operating expense", "Startdatum": "Start date",
    "Arbeitstage": "Working days", "Schichten": "Shifts",
}
# fmt: on


def load(case):
    return workflow.load(workflow.open_book(CASES / case))


@cache
def solved(case):
    return workflow.solve(load(case), work_limit=1)


def copy_of(case, folder):
    return shutil.copyfile(CASES / case, folder / case)


@pytest.mark.parametrize(
    ("case", "units"),
    [
        ("send-ahead-zero", 100),
        ("fixed-time", 465),
        ("due-yyyymmdd", 16),
        ("per-kg", 960),
        ("two-routes", 19),
        ("operator-column", 8),
        ("on-hand", 40),
        ("half-holiday", 12),
        ("start-in-night-shift", 24),
        ("short-friday", 47),
    ],
)
def test_units_made(case, units):
    assert sum(solved(case).quantities.values()) == units


@pytest.mark.parametrize(
    ("case", "profit"),
    [
        ("per-kg", 9600),
        ("seconds-in-spanish.xlsx", 3355),
        ("wrapped-styles.xlsx", 3355),
        ("on-hand", 500),
        ("zero-time-step", 20),
        ("two-orders", 70),
        ("materials-as-resources", 131),
    ],
)
def test_profit(case, profit):
    assert solved(case).profit == pytest.approx(profit)


@pytest.mark.parametrize(
    ("case", "place"),
    [("colon-under-minutes", "routing.csv!D2"), ("delivery-date-column", "products.csv!E1")],
)
def test_asked_about(case, place):
    (warning,) = load(case).reading.warnings
    assert str(warning).startswith(place)
    assert "xl-ipmps map" in warning.remedy


@pytest.mark.parametrize(
    ("case", "start", "end"),
    [
        ("afternoon-shift", "15T08:00", "15T17:00"),
        ("handover", "15T06:00", "16T09:30"),
        ("short-friday", "15T08:00", "22T08:30"),
        ("resource-shifts", "15T14:00", "15T18:00"),
    ],
)
def test_clock_times(case, start, end):
    (work,) = solved(case).to_dict()["operations"]
    assert (work["starts_at"], work["ends_at"]) == (f"2027-03-{start}:00", f"2027-03-{end}:00")


def test_two_orders_of_one_product_stay_two():
    assert sorted(operation.quantity for operation in solved("two-orders").operations) == [3, 4]


@pytest.mark.parametrize(
    ("case", "sentences"),
    [
        ("nothing-made", ["Paint closes at minute 60", "With a Horizon of 480"]),
        ("idle-twin", ["Batches = 2 makes 16"]),
        ("delivery-date-column", ["This plan leaves something out"]),
    ],
)
def test_a_surprising_plan_is_explained(case, sentences):
    said = run("solve", CASES / case, "--no-write", "--work-limit", 1).out
    assert [sentence for sentence in sentences if sentence not in said] == []


def test_german_points_to_the_map_and_solves_once_mapped(tmp_path):
    path = copy_of("german.xlsx", tmp_path)
    assert "xl-ipmps map" in run("solve", path).err
    run("map", path)
    choose_in_file(path, GERMAN)
    outcome = run("solve", path, "--method", "milp", "--json", "-")
    assert outcome.json["profit"] == pytest.approx(3355)
    assert "Warning" not in outcome.err


def test_a_code_keeps_the_zeros_that_its_cell_shows():
    assert list(solved("leading-zeros.xlsx").quantities) == ["00123"]


@pytest.mark.parametrize("case", ["formulas-all-zero.xlsx", "wrapped-styles.xlsx"])
def test_solves_twice(case, tmp_path):
    path = copy_of(case, tmp_path)
    first, second = (run("solve", path, "--method", "milp", "--json", "-").json for _ in range(2))
    assert first["profit"] == second["profit"]


def test_plain_cells_stay_plain_in_a_workbook_with_one_fill(tmp_path):
    path = copy_of("one-fill.xlsx", tmp_path)
    run("solve", path, "--method", "milp")
    with zipfile.ZipFile(path) as archive:
        assert b'fillId="1"' not in archive.read("xl/styles.xml")
        assert b"gray125" in archive.read("xl/styles.xml").split(b"<fill>")[1]


def test_every_case_has_a_test():
    source = Path(__file__).read_text("utf-8")
    assert [case.name for case in CASES.iterdir() if f'"{case.name}"' not in source] == []
