"""Inputs modelled on public bug reports, each with the answer that it must give."""

import shutil
from pathlib import Path

import pytest

from xl_ipmps import workflow

CASES = Path(__file__).parents[1] / "cases" / "misread"


def load(case):
    return workflow.load(workflow.open_book(CASES / case))


def solved(case):
    return workflow.solve(load(case), method="milp")


def copy_of(case, folder):
    return Path(shutil.copy(CASES / case, folder))


@pytest.mark.parametrize(
    ("case", "units"),
    [("send-ahead-zero", 100), ("fixed-time", 465), ("due-yyyymmdd", 16), ("per-kg", 960)],
)
def test_units_made(case, units):
    assert sum(solved(case).quantities.values()) == units


@pytest.mark.parametrize(("case", "profit"), [("per-kg", 9600), ("seconds-in-spanish.xlsx", 3355)])
def test_profit(case, profit):
    assert solved(case).profit == pytest.approx(profit)


@pytest.mark.parametrize(("case", "place"), [("colon-under-minutes", "routing.csv!D2")])
def test_asked_about(case, place):
    (warning,) = load(case).reading.warnings
    assert str(warning).startswith(place)
    assert "xl-ipmps map" in warning.remedy
