"""One Wine machine for all tests.

Compiling the solvers takes minutes, so the numbered files follow the life of one installation.
"""

import shutil
from types import SimpleNamespace

import pytest

from installer import nsis, program
from tests.windows.installation import Installation
from tests.windows.machine import CACHE, interpreter_package, new_machine

BUILT = CACHE / "run" / "built"
# Longer than NSIS can hold, with a variable that must stay one, and a last semicolon.
OWN_PATH = r"%USERPROFILE%\tools;" + "".join(rf"C:\their own\folder {n};" for n in range(60))


@pytest.fixture(scope="session")
def machine():
    """With a PATH of the user's own, and a program for workbooks that notes what it is to open."""
    with new_machine() as made:
        path = ("/v", "Path", "/t", "REG_EXPAND_SZ", "/d", OWN_PATH, "/f")
        made.run("reg", "add", r"HKCU\Environment", *path)
        made.run("reg", "add", r"HKCR\.xlsx", "/ve", "/d", "Workbook", "/f")
        opener = r'cmd.exe /c echo "%1"> C:\opened.txt'
        made.run("reg", "add", r"HKCR\Workbook\shell\open\command", "/ve", "/d", opener, "/f")
        yield made


@pytest.fixture(scope="session")
def setups(machine):
    """The installer of this checkout, and an earlier one with other macros and one more module."""
    folder = BUILT / "program"
    program.lay_out(interpreter_package(machine), folder)
    made = SimpleNamespace(current=BUILT / "current.exe", earlier=BUILT / "earlier.exe")
    nsis.pack(folder, made.current, for_tests=True, compress=False)

    packages = folder / program.PACKAGES
    (packages / "xl_ipmps" / "obsolete.py").touch()
    with (packages / "xl_ipmps" / "excel" / "vba" / "IpmpsLink.bas").open("a") as module:
        module.write("' An earlier release.\n")
    (metadata,) = packages.glob("xl_ipmps-*/METADATA")
    metadata.write_text(metadata.read_text().replace("\nVersion: ", "\nVersion: 0.0.", 1))
    nsis.pack(folder, made.earlier, for_tests=True, compress=False)
    yield made
    shutil.rmtree(BUILT)


@pytest.fixture(scope="session")
def planner(machine, setups):
    """Nothing is installed yet. `files` and `keys` are what the machine has at this point."""
    installation = Installation(machine, BUILT / "program" / "python.exe")
    installation.files = set(machine.drive.rglob("*"))
    installation.keys = {hive: machine.registry(hive) for hive in ("HKCU", r"HKLM\Software")}
    return installation


@pytest.fixture(scope="session")
def installed(planner, setups):
    """The current version, installed over whatever was there."""
    planner.machine.run(setups.current, "/S")
    return planner


@pytest.fixture
def folder(machine):
    """An empty folder with an awkward name."""
    made = machine.drive / "R&D 100% 計画"
    made.mkdir()
    yield made
    shutil.rmtree(made)
