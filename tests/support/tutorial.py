"""The planner's tutorial, carried out as it is written."""

import re
import shlex
from contextlib import chdir
from datetime import datetime
from pathlib import Path

from tests.replanning.workbooks import Workbook
from tests.support.commands import run

PAGE = Path(__file__).parents[2] / "docs" / "tutorial.md"
_STEP = re.compile(
    r"<!-- (?P<verb>sheet|add to|edit): (?P<sheet>.+) -->\n(?P<table>(?:\|.*\n)+)"
    r"|```console\n\$ xl-ipmps (?P<command>.+)\n(?P<answer>[^`]*)```"
    r"|!\[.*\]\((?P<picture>.+)\)"
)


def follow(folder, on_picture=lambda workbook, picture: None):
    """Yield each command's outcome, with the start of the answer that the page gives."""
    book = None
    for step in _STEP.finditer(PAGE.read_text(encoding="utf-8")):
        if step["command"]:
            with chdir(folder):
                outcome = run(*shlex.split(step["command"]))
            yield outcome, step["answer"].strip()
        elif step["picture"]:
            on_picture(book.path, PAGE.parent / step["picture"])
        elif book is None:
            book = Workbook(folder / "week.xlsx", **{step["sheet"]: _rows(step["table"])})
        else:
            _enter(book, step["verb"], step["sheet"], _rows(step["table"]))


def _enter(book, verb, sheet, rows):
    if verb == "sheet":
        book.replace(**{sheet: rows})
    for row in rows[1:] if verb == "add to" else ():
        book.set(*row)
    for order, step, *cells in rows[1:] if verb == "edit" else ():
        book.type(order, step, **dict(zip(rows[0][2:], cells, strict=True)))


def _rows(table):
    header, _, *rows = (line.strip("|").split("|") for line in table.splitlines())
    return [[_as_excel_takes(cell.strip()) for cell in row] for row in (header, *rows)]


def _as_excel_takes(text):
    if re.fullmatch(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?", text):
        return datetime.fromisoformat(text)
    return int(text) if text.isdigit() else text
