"""Every failure is a sentence and an exit code, and costs the user nothing."""

import os

import pytest

from tests.support.commands import csv_plant, run
from xl_ipmps import SaveError, workflow
from xl_ipmps.solvers import engine


@pytest.fixture
def folder(tmp_path):
    return csv_plant(tmp_path / "plant")


def failing(error):
    def fail(*arguments, **options):
        raise error

    return fail


@pytest.fixture
def no_solve(monkeypatch):
    monkeypatch.setattr(engine, "solve", failing(AssertionError("the solve was started")))


@pytest.mark.parametrize(
    "flags",
    [
        *(["--time-limit", value] for value in ("0", "-1", "nan", "inf", "1,5", "")),
        *(["--seed", value] for value in ("-1", "1.5", "²", "9" * 30, "9" * 5000)),
        ["--work-limit", "0"],
        ["--method", "fast"],
        ["--formulation", "Paper"],
        ["--out", ""],
        ["--out", "a.xlsx", "--no-write"],
        ["--time", "5"],
    ],
    ids=lambda flags: " ".join(flags)[:40],
)
def test_bad_flags_are_named(folder, no_solve, flags):
    outcome = run("solve", folder, *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert flags[0] in outcome.err


@pytest.mark.parametrize(
    "arguments",
    [[], ["plan"], ["solve"], ["new", "a.csv"], ["new", "a.xlsx", "--example", "formulas"]],
)
def test_bad_usage(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    outcome = run(*arguments)
    assert (outcome.code, outcome.err[:7], list(tmp_path.iterdir())) == (2, "Error: ", [])


@pytest.mark.parametrize("command", ["solve", "check"])
def test_all_input_errors_come_at_once(tmp_path, command):
    folder = csv_plant(tmp_path / "p", [("A", "cheap", 5, 9)], routing=[("A", 10, "Sow", 2)])
    outcome = run(command, folder)
    assert (outcome.code, outcome.out, list(tmp_path.iterdir())) == (2, "", [folder])
    assert all(text in outcome.err for text in ("csv!B2", "cheap", "csv!C2", "Saw"))


@pytest.mark.parametrize("name", ["absent.xlsx", "nul\0.xlsx", "x" * 5000 + ".xlsx"], ids=len)
def test_input_that_is_not_there(tmp_path, name):
    assert run("solve", tmp_path / name, "--json", tmp_path / "plan.json").code == 2


def test_minimums_that_cannot_be_met(tmp_path):
    folder = csv_plant(tmp_path / "plant", [("A", 15, 5, 100, 1, 31)])
    outcome = run("solve", folder, "--json", "-")
    assert (outcome.code, outcome.out, list(tmp_path.iterdir())) == (3, "", [folder])
    assert "Saw" in outcome.err


@pytest.mark.parametrize("flag", ["--out", "--json"])
@pytest.mark.parametrize("name", ["absent/plan.{}", "folder.{}", "plant/products.csv/plan.{}"])
def test_an_unusable_output_is_noticed_before_the_solve(folder, no_solve, flag, name):
    suffix = "xlsx" if flag == "--out" else "json"
    (folder.parent / f"folder.{suffix}").mkdir()
    outcome = run("solve", folder, flag, folder.parent / name.format(suffix))
    assert (outcome.code, "cannot be written" in outcome.err) == (2, True)


def test_a_folder_that_refuses_files_is_noticed_before_the_solve(folder, no_solve, monkeypatch):
    monkeypatch.setattr("pathlib.Path.touch", failing(PermissionError(13, "Access denied")))
    outcome = run("solve", folder, "--out", folder.parent / "plan.xlsx")
    assert (outcome.code, "access denied" in outcome.err) == (2, True)


@pytest.mark.parametrize("target", ["plant.xlsx", "./plant.xlsx", "link.json", "other.xlsx"])
def test_json_never_overwrites_a_workbook(tmp_path, monkeypatch, no_solve, target):
    monkeypatch.chdir(tmp_path)
    run("new", "plant.xlsx"), run("new", "other.xlsx")
    os.link("plant.xlsx", "link.json")
    before = (tmp_path / target).read_bytes()
    assert run("solve", "plant.xlsx", "--json", target).code == 2
    assert (tmp_path / target).read_bytes() == before


@pytest.mark.parametrize("source", ["", "routing.csv"])
def test_json_never_overwrites_a_table_of_the_input(folder, no_solve, source):
    table = (folder / "products.csv").rename(folder / "products.txt")
    before = table.read_bytes()
    outcome = run("solve", folder / source, "--json", table)
    assert (outcome.code, table.read_bytes(), "--json" in outcome.err) == (2, before, True)


def test_a_plan_that_cannot_be_saved_is_still_shown(folder, monkeypatch):
    monkeypatch.setattr(workflow, "write_plan", failing(SaveError("The disk is full.")))
    outcome = run("solve", folder)
    assert (outcome.code, "Net profit 300" in outcome.out) == (1, True)
    assert outcome.err.endswith("Error: The disk is full.\n")


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ZeroDivisionError("oops"), "ZeroDivisionError: oops"),
        (MemoryError(), "out of memory"),
        (KeyboardInterrupt(), "Interrupted"),
    ],
)
def test_anything_else_is_exit_code_1(folder, monkeypatch, error, words):
    monkeypatch.setattr(engine, "solve", failing(error))
    outcome = run("solve", folder)
    assert (outcome.code, words in outcome.err, "Traceback" in outcome.err) == (1, True, False)


def test_the_debug_switch_gives_the_traceback(folder, monkeypatch):
    monkeypatch.setattr(engine, "solve", failing(ZeroDivisionError()))
    monkeypatch.setenv("XL_IPMPS_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        run("solve", folder)
