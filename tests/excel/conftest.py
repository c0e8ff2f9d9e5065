"""Built files, a computer that is set up, and xlwings' real UDF server with Windows replaced."""

import sys
import threading
import time
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
import xlwings

from tests.support.live_excel.engine import windows_engine
from tests.support.simulated_excel import WINDOW, SimulatedExcel
from xl_ipmps.excel import interpreter, plants
from xl_ipmps.excel.places import mac_places, windows_places
from xl_ipmps.excel.solves import Solves
from xl_ipmps.excel.volatile import Steadied
from xl_ipmps.excel.workbooks import addin_bytes, macro_workbook
from xl_ipmps.solvers import engine

PYWIN32 = ("pythoncom", "pywintypes", "win32api", "win32event", "win32process", "win32com")
WIN32COM = ("client", "server", "server.dispatcher", "server.policy", "server.util")


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """plant.xlsm, formulas.xlsm and xl-ipmps.xlam, in a folder with a space and an accent."""
    folder = tmp_path_factory.mktemp("built") / "Planung für März"
    folder.mkdir()
    (folder / "plant.xlsm").write_bytes(macro_workbook("small"))
    (folder / "formulas.xlsm").write_bytes(macro_workbook("formulas"))
    (folder / "xl-ipmps.xlam").write_bytes(addin_bytes())
    return folder


@pytest.fixture
def solves(monkeypatch):
    """An empty cache. Lists the plants that reach the engine, which waits while `go` is clear."""
    seen = SimpleNamespace(plants=[], go=threading.Event())
    seen.go.set()
    real = engine.solve

    def counted(problem, **options):
        seen.plants.append(problem)
        assert seen.go.wait(120)
        return real(problem, **options)

    monkeypatch.setattr(plants, "_solves", Solves())
    monkeypatch.setattr(plants, "_small_answers", Solves())
    monkeypatch.setattr(plants, "_steadied", Steadied())
    monkeypatch.setattr(engine, "solve", counted)
    yield seen
    seen.go.set()


@pytest.fixture
def server(monkeypatch, solves):
    """Our server module as Windows loads it. `call` enters where xlwings' DLL does."""
    stand_ins = {name: mock.MagicMock() for name in PYWIN32}
    stand_ins |= {f"win32com.{name}": mock.MagicMock() for name in WIN32COM}
    stand_ins["win32com"].server.util.unwrap.side_effect = ValueError("not a Python object")
    stand_ins["win32process"].GetWindowThreadProcessId = lambda window: (0, window)
    windows = windows_engine()
    for name, module in stand_ins.items():
        monkeypatch.setitem(sys.modules, name, module)
    monkeypatch.setattr(xlwings, "_xlwindows", windows, raising=False)
    monkeypatch.setattr(xlwings.engines, "active", xlwings.Engine(impl=windows.engine))
    monkeypatch.setattr(xlwings.engines, "engines_by_name", {"excel": xlwings.engines.active})

    def load(name):
        module = module_from_spec(spec_from_file_location(name, find_spec(name).origin))
        monkeypatch.setitem(sys.modules, name, module)
        module.__spec__.loader.exec_module(module)
        return module

    udfs, com_server = load("xlwings.udfs"), load("xlwings.com_server")
    monkeypatch.setattr(xlwings, "func", udfs.xlfunc)
    monkeypatch.setattr(xlwings, "arg", udfs.xlarg)
    ours = load("xl_ipmps.excel.server")
    ours.app = mock.Mock(calculation="automatic", **{"api.CalculationState": 0})
    ours.xw, ours.PAUSE = SimpleNamespace(apps={WINDOW: ours.app}, _xlwindows=windows), 0.01
    ours.call = com_server.XLPython().CallUDF
    yield ours
    # Its threads live on, and would work out this test's formulas during the next one.
    ours.app.reset_mock(side_effect=True)
    while any(recalculator.calculating for recalculator in ours._recalculators.values()):
        time.sleep(0.01)
    com_server.loop.close()


@pytest.fixture
def python_exe(tmp_path):
    """Where a virtual environment on Windows has its interpreter, with xlwings' DLLs above it."""
    python = tmp_path / "my env" / "Scripts" / "python.exe"
    python.parent.mkdir(parents=True)
    python.touch()
    for bits in (32, 64):
        (python.parent.parent / f"xlwings{bits}-{xlwings.__version__}.dll").touch()
    return python


@pytest.fixture
def windows(tmp_path, python_exe, server):
    """Excel on a Windows computer that has been set up."""
    interpreter.record(windows_places(tmp_path), str(python_exe).replace("/", "\\"))
    excel = SimulatedExcel(tmp_path)
    excel.outside.call_udf = server.call
    return excel


@pytest.fixture
def mac(tmp_path):
    """Excel on a Mac that has been set up, with a space in the interpreter's path."""
    interpreter.record(mac_places(tmp_path), str(Path("/Application Support/bin/python")))
    return SimulatedExcel(tmp_path, mac=True)
