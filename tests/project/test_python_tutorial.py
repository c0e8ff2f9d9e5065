"""The Python tutorial runs as it is written, and prints what it says."""

import re
from pathlib import Path

import matplotlib
from matplotlib import pyplot

import xl_ipmps

DOCS = Path(__file__).resolve().parents[2] / "docs"
BLOCK = re.compile(r"```python\n(.*?)```\n(?:```text\n(.*?)```)?", re.DOTALL)


def test_each_block_prints_what_follows_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {}
    for code, printed in BLOCK.findall((DOCS / "tutorial-python.md").read_text(encoding="utf-8")):
        exec(code, names)
        assert capsys.readouterr().out == printed, code
    pyplot.close("all")
    assert {file.name for file in tmp_path.iterdir()} == {"week.png", "week.html", "week.xlsx"}


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (DOCS / "python.md").read_text(encoding="utf-8")
    methods = [name for name in vars(xl_ipmps.Model) if not name.startswith("_")]
    assert all(getattr(xl_ipmps, name) is not None for name in xl_ipmps.__all__)
    assert [name for name in (*xl_ipmps.__all__, *methods) if f"`{name}" not in manual] == []
