"""The VBA project: our text and the installed xlwings' bridge, built into vbaProject.bin.

It is built when it is needed, so it always names the xlwings that will answer it.
"""

from __future__ import annotations

import tempfile
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from xl_ipmps.plant.errors import IpmpsError

VBA_FOLDER = Path(__file__).with_name("vba")
PROJECT_NAME = "xl-ipmps"
_RIBBON = "IpmpsRibbon"

# (xlwings' text, ours). Its settings get a file of our own, so that other xlwings workbooks keep
# their interpreter. Buttons work on the active workbook, which the add-in itself never is. Nothing
# is imported from a workbook's folder, so no OneDrive address has to be traced to a local path.
_BRIDGE_EDITS = (
    ('PROJECT_NAME As String = "xlwings"', f'PROJECT_NAME As String = "{PROJECT_NAME}"'),
    ('" --wb=" & """" & ThisWorkbook.Name', '" --wb=" & """" & ActiveWorkbook.Name'),
    ('"|" + ThisWorkbook.Name', '"|" + ActiveWorkbook.Name'),
    ('GetConfig("ADD_WORKBOOK_TO_PYTHONPATH", "true")', '"false"'),
    # The workbook's path would cross a command line, where a quote or a percent sign breaks it.
    ('";" & ActiveFullName & ";" & ThisFullName & ";"', '";;;"'),
    ('";" & ThisWorkbook.FullName & ";" & ThisWorkbook.FullName & ";"', '";;;"'),
    # Its procedures stay out of the lists of macros and functions that planners see.
    ("\n#Const App = ", "\nOption Private Module\n#Const App = "),
)


def xlwings_version() -> str:
    """The installed version, found without importing xlwings, which is slow."""
    return distribution("xlwings").version


def xlwings_file(name: str) -> Path:
    """A file inside the installed xlwings package."""
    return Path(str(distribution("xlwings").locate_file(f"xlwings/{name}")))


def our_modules() -> dict[str, str]:
    """The source of each of our modules, by name."""
    paths = [VBA_FOLDER / "ThisWorkbook.cls", *sorted(VBA_FOLDER.glob("*.bas"))]
    return {path.stem: path.read_text("ascii") for path in paths}


def bridge_modules() -> dict[str, str]:
    """xlwings' module and the Dictionary class that it needs on macOS, with their notices."""
    bridge = xlwings_file("xlwings.bas").read_text("utf-8")
    for theirs, ours in _BRIDGE_EDITS:
        if theirs not in bridge:
            raise IpmpsError(
                f"xlwings {xlwings_version()} is not the version that xl-ipmps was made for. "
                "Install xl-ipmps again."
            )
        bridge = bridge.replace(theirs, ours)
    return {
        "xlwings": bridge,
        "Dictionary": xlwings_file("addin/Dictionary.cls").read_text("utf-8"),
    }


@cache
def vba_project(with_ribbon: bool = False) -> bytes:
    """The vbaProject.bin of every macro workbook or, `with_ribbon`, of the add-in."""
    ours = {name: text for name, text in our_modules().items() if with_ribbon or name != _RIBBON}
    return build_project(ours | bridge_modules())


def build_project(modules: dict[str, str]) -> bytes:
    """A vbaProject.bin for a workbook with the code names ThisWorkbook and Sheet1."""
    from pyopenvba import ExcelFile, VBAModuleKind

    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "built.xlsm")
        with ExcelFile.create_new(Path(folder, "seed.xlsm")) as seed:
            project = seed.vba_project()
            for name, text in modules.items():
                source = text.replace("\n", "\r\n")
                if name == "ThisWorkbook":
                    seed.set_module(name, source)
                elif source.startswith("VERSION 1.0 CLASS"):
                    project.add_module(name, source, kind=VBAModuleKind.other)
                else:
                    project.add_module(name, source)
            project.delete_module("Module1")
            seed.save(built)
        with ExcelFile(built) as book:
            return bytes(book.vba_project_bytes())
