"""After Stop, neither Excel nor the terminal waits for the compiler."""

import subprocess
import sys

import pytest

from tests.support.commands import csv_plant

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
