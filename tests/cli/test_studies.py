"""The studies' commands, from a workbook to its new sheets and the JSON."""

import json

import openpyxl
import pytest

from tests.support.plants import plant, product
from xl_ipmps.books.render import render
from xl_ipmps.cli import main
from xl_ipmps.plant.scenario import Change, Scenario
from xl_ipmps.templates.sheets import table_sheets

LONG = product("Long", 10, 10, ("Saw", 10), ("Drill", 10), transfer_batch=10)
SHORT = product("Short", 4, 10, ("Saw", 10))
OVERTIME = Scenario("Overtime", (Change("capacity", None, 120),))


def workbook(path, *products, **fields):
    path.write_bytes(render(table_sheets(plant(100, *products, **fields))))
    return str(path)


@pytest.fixture
def source(tmp_path):
    return workbook(tmp_path / "plant.xlsx", LONG, SHORT, scenarios=(OVERTIME,))


def printed_json(capsys, *arguments):
    assert main([*arguments, "--time-limit", "3000", "--json", "-"]) == 0
    return json.loads(capsys.readouterr().out)


def test_all_studies_share_a_workbook_and_replace_their_own_sheets(source, capsys):
    inputs = openpyxl.load_workbook(source).sheetnames
    for _ in range(2):
        assert printed_json(capsys, "compare", source)["integrated"]["profit"] == 70
        assert printed_json(capsys, "sensitivity", source)["transfer_batch"]["Long"][0] == {
            "value": 1,
            "profit": 94,
            "status": "optimal",
        }
        assert printed_json(capsys, "scenarios", source)["scenarios"]["Overtime"]["profit"] == 84
        assert printed_json(capsys, "risk", source)["base"]["on_time"] == 1
    assert sorted(set(openpyxl.load_workbook(source).sheetnames) - set(inputs)) == [
        "Comparison",
        "Comparison Gantt",
        "Left out",
        "Risk",
        "Risk Gantt",
        "Scenario results",
        "Sensitivity",
    ]


def test_the_summary_has_the_finding_and_progress_goes_to_standard_error(source, capsys):
    assert main(["scenarios", source, "--no-write"]) == 0
    printed = capsys.readouterr()
    assert printed.out.startswith(
        "Against the base plan's profit of 70, the best scenario, Overtime, adds 14."
    )
    assert "Base plan" in printed.err


def test_several_inputs_give_a_table_and_only_the_first_is_written_to(source, tmp_path, capsys):
    other = workbook(tmp_path / "easy.xlsx", SHORT)
    before = (tmp_path / "easy.xlsx").read_bytes()
    assert list(printed_json(capsys, "compare", source, other)["plants"]) == ["plant", "easy"]
    assert "Plants compared" in openpyxl.load_workbook(source).sheetnames
    assert main(["compare", source, other, "--out", other]) == 2
    assert (tmp_path / "easy.xlsx").read_bytes() == before


def test_the_input_at_fault_is_named(source, tmp_path, capsys):
    assert main(["compare", source, str(tmp_path / "absent.xlsx")]) == 2
    assert "absent.xlsx" in capsys.readouterr().err
    assert main(["compare", source, source]) == 2
    assert "given twice" in capsys.readouterr().err


def test_the_risk_flags(source, capsys):
    flags = ["--no-write", "--confidence", "95%", "--samples", "50", "--seed", "7"]
    written = printed_json(capsys, "risk", source, *flags)
    assert [written[key] for key in ("confidence", "samples", "seed")] == [0.95, 50, 7]
    assert main(["risk", source, "--confidence", "95"]) == 2


@pytest.mark.parametrize("study", ["compare", "sensitivity", "risk"])
def test_minimums_that_cannot_be_met_exit_with_3(study, tmp_path, capsys):
    hopeless = workbook(tmp_path / "p.xlsx", product("A", 1, 20, ("Saw", 10), minimum=11))
    assert main([study, hopeless]) == 3
    assert "Saw" in capsys.readouterr().err
