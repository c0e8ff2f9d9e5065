"""A program that was written against the first release, and ran on it, runs unchanged."""

import runpy
import sys
from pathlib import Path

FORMAT_1 = Path(__file__).parent / "format-1"


def test_it_runs_to_its_end(tmp_path, monkeypatch, capsys):
    program = str(FORMAT_1 / "program.py")
    monkeypatch.setattr(sys, "argv", [program, str(FORMAT_1 / "factory.xlsx"), str(tmp_path)])
    runpy.run_path(program, run_name="__main__")
    assert capsys.readouterr().out == "done\n"
