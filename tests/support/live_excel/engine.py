"""A private copy of xlwings' Windows engine, with Windows itself replaced."""

import ctypes
import re
import sys
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from unittest import mock

import xlwings
import xlwings.conversion  # loads numpy and pandas, which must outlast the stand-ins below

from tests.support.live_excel.remote import ComError, Connection, Proxy

OTHER_EXCEL = 4242
MEMBERS = Path(__file__).parents[3] / "docs" / "excel-members.md"

_STAND_INS = [
    "atexit",
    "pythoncom",
    "pywintypes",
    "subprocess",
    "win32api",
    "win32com",
    "win32com.client",
    "win32con",
    "win32gui",
    "win32process",
    "win32timezone",
    "xlwings._win32patch",
]


@contextmanager
def attach(pipe):
    """An xlwings App for the LibreOffice that listens on `pipe`; `xlwings.App()` gives it too.

    `app.connection` counts calls and can make them fail. `app.alerts` lists the message boxes.
    """
    connection = Connection(pipe)
    windows = windows_engine()
    windows.DispatchEx = lambda name: connection.application
    windows.get_excel_hwnds = lambda: [connection.application.Hwnd]
    windows.get_xl_app_from_hwnd = lambda window: windows.COMRetryObjectWrapper(
        connection.application
    )
    app = xlwings.App(impl=windows.App(add_book=False))
    app.connection, app.alerts = connection, []
    windows.win32api.MessageBox = lambda window, text, title, style: app.alerts.append(text) or 1
    try:
        with loaded(windows) as ended, mock.patch.object(xlwings.engines, "active", app.engine):
            yield app
        assert not (connection.reached and ended), "xlwings would end somebody's Excel"
        unread = connection.reached - listed_members()
        assert not unread, f"read up on {unread}, and list them in {MEMBERS}"
    finally:
        connection.close()


def listed_members():
    """Every word in the `code` of the page that lists what we ask of Excel."""
    return set(re.findall(r"\w+", " ".join(re.findall("`(.+?)`", MEMBERS.read_text("utf-8")))))


@contextmanager
def loaded(windows):
    """xlwings with this engine, beside somebody's Excel that has no workbook window.

    The block stands for a process: it ends with xlwings' exit handler. Yields the commands that
    were run to end other processes.
    """
    ended = []

    def run(command, **_):
        if command[0] == "taskkill":
            ended.append(command)
        return mock.Mock(stdout=f"\nImage Name\n===\nEXCEL.EXE {OTHER_EXCEL} Console 1 90,000 K")

    windows.subprocess.run = run
    with mock.patch.object(xlwings, "_xlwindows", windows, create=True):
        yield ended
        windows.cleanup()


def windows_engine():
    """A new copy of the module `xlwings._xlwindows`, which loads on any system."""
    modules = {name: mock.MagicMock() for name in _STAND_INS}
    modules["pywintypes"].configure_mock(com_error=ComError, TimeType=datetime)
    modules["atexit"].register = lambda function: function
    modules["pythoncom"].configure_mock(__file__="", ole_error=ComError)
    modules["win32com.client"].configure_mock(
        CDispatch=Proxy, CoClassBaseClass=Proxy, DispatchBaseClass=Proxy
    )
    modules["win32timezone"].TimeZoneInfo.utc = lambda: UTC
    modules["win32process"].GetWindowThreadProcessId = lambda window: (0, window)
    path = Path(xlwings.__file__).with_name("_xlwindows.py")
    spec = spec_from_file_location("xlwings._xlwindows_on_libreoffice", path)
    windows = module_from_spec(spec)
    libraries = dict.fromkeys(("PyDLL", "oledll", "windll"), mock.MagicMock())
    with (
        mock.patch.dict(sys.modules, modules),
        mock.patch.multiple(ctypes, create=True, **libraries),
    ):
        spec.loader.exec_module(windows)
    windows.get_excel_hwnds = list  # the search for Excel's windows would never end
    return windows
