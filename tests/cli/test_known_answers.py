"""Whole runs, against optima that were published, proved elsewhere or worked out by hand."""

import csv

import pytest

from tests.support.commands import csv_plant, run

TWO_STEPS = {
    "resources": [("Saw", 100), ("Drill", 100)],
    "routing": [("A", 10, "Saw", 2), ("A", 20, "Drill", 3)],
}

EDGES = {
    "one product with one step": ({}, 300, {"A": 30}, 60),
    "all demands zero": ({"products": [("A", 15, 5, 0)]}, 0, {"A": 0}, 0),
    "a loss-making product": (
        {
            "products": [("A", 15, 5, 10), ("B", 4, 5, 10)],
            "routing": [("A", 10, "Saw", 2), ("B", 10, "Saw", 1)],
        },
        100,
        {"A": 10, "B": 0},
        20,
    ),
    "a resource nobody uses": ({"resources": [("Saw", 60), ("Idle", 5)]}, 300, {"A": 30}, 60),
    # All 10 move together, so the drill starts when the saw ends: 20 + 30 minutes.
    "a transfer batch above demand": (
        {"products": [("A", 15, 5, 10, 500)], **TWO_STEPS},
        100,
        {"A": 10},
        50,
    ),
    # The drill starts after one unit, at minute 2, and needs 30 more.
    "a horizon equal to the makespan": (
        {**TWO_STEPS, "products": [("A", 15, 5, 10)], "resources": [("Saw", 32), ("Drill", 32)]},
        100,
        {"A": 10},
        32,
    ),
}


@pytest.mark.parametrize(("tables", "profit", "quantities", "makespan"), EDGES.values(), ids=EDGES)
def test_edges_are_solved_saved_and_solved_again(tmp_path, tables, profit, quantities, makespan):
    folder = csv_plant(tmp_path / "plant", **tables)
    for _ in range(2):
        plan = run("solve", folder, "--json", "-", "--time-limit", 120).json
        assert (plan["status"], plan["profit"], plan["gap"]) == ("optimal", profit, 0)
        assert (plan["quantities"], plan["makespan"]) == (quantities, makespan)
    assert len(list(tmp_path.glob("*.xlsx"))) == 1


def solved(folder):
    plan = run("solve", folder, "--no-write", "--json", "-", "--time-limit", 120).json
    return plan["status"], plan["profit"]


@pytest.mark.parametrize("family", ["tiny", "tiny-real"])
def test_generated_cases_are_proved_at_the_listed_profit(cases, family):
    with (cases / family / "optima.csv").open(newline="") as file:
        listed = {row["case"]: ("optimal", float(row["profit"])) for row in csv.DictReader(file)}
    assert listed
    assert {case: solved(cases / family / case) for case in listed} == listed


@pytest.mark.parametrize(("case", "profit"), [("p-and-q", -165), ("diablo", 2490)])
def test_textbook_cases_are_proved(cases, case, profit):
    assert solved(cases / "textbook" / case) == ("optimal", profit)
