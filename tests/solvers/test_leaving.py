"""After Stop, neither Excel nor the terminal waits for the compiler."""

import subprocess
import sys
import threading

import pytest

from tests.support.commands import csv_plant
from xl_ipmps.solvers import search
from xl_ipmps.studies.catalogue import run_study
from xl_ipmps.templates import example_problem

# A compiler that never ends, and a user who asks to stop as soon as it has begun.
SCRIPT = """
import atexit, sys, threading
from unittest import mock
from xl_ipmps import workflow
from xl_ipmps.solvers import engine

begun = threading.Event()
def compile_for_ever(run, request):
    real(run, request)
    begun.set()
    threading.Event().wait()
real, engine.carry_out = engine.carry_out, compile_for_ever
solve = workflow.solve
workflow.solve = lambda loaded, **_: solve(loaded, method="milp", should_stop=begun.is_set)
atexit.register(print, "exit handlers ran")
"""
WAYS_IN = {
    "terminal": """
from xl_ipmps.cli import main
sys.argv[1:] = ["solve", sys.argv[1]]
sys.exit(main())
""",
    "button": """
from xl_ipmps.books.file import FileBook
from xl_ipmps.excel import buttons
buttons._caller, buttons.LiveBook = mock.MagicMock, lambda _: FileBook(sys.argv[1])
buttons.solve()
""",
}


@pytest.mark.parametrize("way", WAYS_IN)
def test_the_process_ends_with_the_plan_saved(way, tmp_path):
    command = [sys.executable, "-c", SCRIPT + WAYS_IN[way], csv_plant(tmp_path / "plant")]
    done = subprocess.run([*command, "--from_xl=1"], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "exit handlers ran")
    assert (tmp_path / "plant-results.xlsx").exists()


def test_a_stopped_study_does_not_wait_for_the_compiler(monkeypatch):
    begun, released = threading.Event(), threading.Event()
    monkeypatch.setattr(search, "is_ready", lambda: False)
    monkeypatch.setattr(search, "prepare", lambda run: (begun.set(), released.wait(60), 1 / 0))
    try:
        plant = example_problem("shop")
        result = run_study("compare", plant, time_limit=1, should_stop=begun.is_set, method="milp")
    finally:
        released.set()
    assert begun.is_set() and result.stopped
