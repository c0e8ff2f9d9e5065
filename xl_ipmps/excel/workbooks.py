"""The macro workbooks and the add-in. The same sources always give the same bytes."""

from __future__ import annotations

import io
import zipfile
from pathlib import Path

from xl_ipmps.books.render import render
from xl_ipmps.books.render.workbook import zipped
from xl_ipmps.excel.project import VBA_FOLDER, vba_project
from xl_ipmps.report.sheet import Button, Sheet
from xl_ipmps.templates import input_sheets
from xl_ipmps.templates.guide import BUTTON_ROW
from xl_ipmps.templates.new_file import write_new

FORMULAS_EXAMPLE = "formulas"

_BUTTONS = (
    "Solve",
    "Check",
    "Columns",
    "Promise",
    "Stop",
    "Compare",
    "Sensitivity",
    "Scenarios",
    "Risk",
)
_BUTTON_PITCH = 88  # pixels
_STUDIES_GAP = 20

_RIBBON_PART = "customUI/customUI14.xml"
_ADDIN_EDITS = {
    "[Content_Types].xml": (b"ms-excel.sheet.macroEnabled", b"ms-excel.addin.macroEnabled"),
    "_rels/.rels": (
        b"</Relationships>",
        b'<Relationship Id="rIdRibbon" Target="%s" Type="http://schemas.microsoft.com/office/2007'
        b'/relationships/ui/extensibility"/></Relationships>' % _RIBBON_PART.encode(),
    ),
}


def macro_sheets(example: str) -> list[Sheet]:
    """The sheets of a template, or of `FORMULAS_EXAMPLE`, with buttons on the how-to."""
    from xl_ipmps.excel.showcase import showcase_sheets

    sheets = showcase_sheets() if example == FORMULAS_EXAMPLE else input_sheets(example)
    guide = next(sheet for sheet in sheets if sheet.role == "guide")
    for index, caption in enumerate(_BUTTONS):
        offset = index * _BUTTON_PITCH + _STUDIES_GAP * (index > _BUTTONS.index("Stop"))
        guide.buttons.append(
            Button(BUTTON_ROW, 1, caption, f"Ipmps{caption}", _BUTTON_PITCH - 6, 30, offset, 2)
        )
    return sheets


def macro_workbook(example: str) -> bytes:
    """An .xlsm file with the buttons and every formula's wrapper."""
    return render(macro_sheets(example), vba_project=vba_project())


def write_macro_workbook(path: Path, example: str) -> None:
    """Raises InputError if `path` is taken."""
    write_new(path, macro_workbook(example))


def addin_bytes() -> bytes:
    """The .xlam file: the same macros, with the ribbon in place of buttons."""
    workbook = render([Sheet("IPMPS")], vba_project=vba_project(with_ribbon=True))
    with zipfile.ZipFile(io.BytesIO(workbook)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    for name, (old, new) in _ADDIN_EDITS.items():
        parts[name] = parts[name].replace(old, new)
    parts[_RIBBON_PART] = (VBA_FOLDER / "ribbon.xml").read_text("utf-8").encode()
    return zipped(parts)
