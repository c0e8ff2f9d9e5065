"""The process that plays EXCEL.EXE, run by Windows' Python.

It has the windows by which xlwings finds Excel, starts commands as VBA does and loads xlwings' DLL.
The objects that it offers over COM live in the tests: `tests/windows/stand_in.py` is the other end
of standard input and output.
"""

import ctypes
import pickle
import struct
import subprocess
import sys
import time
import traceback
from datetime import UTC, datetime

import pythoncom
import win32api
import win32con
import win32event
import win32gui
from win32com.client import VARIANT
from win32com.server import policy, util
from win32com.server.exception import COMException

OBJID_NATIVEOM = 0xFFFFFFF0
NAMED = "named arguments"  # as in sitecustomize.py
MEMBERS = [""]  # by dispatch id; 0 is the default member


class Handle:
    """An object of the tests'."""

    def __init__(self, number):
        self.number = number


def send(*message):
    pickler = pickle.Pickler(sys.stdout.buffer)
    pickler.persistent_id = lambda value: value.number if isinstance(value, Handle) else None
    pickler.dump(message)
    sys.stdout.buffer.flush()


def receive():
    unpickler = pickle.Unpickler(sys.stdin.buffer)
    unpickler.persistent_load = Handle
    return unpickler.load()


def ask(*request):
    send("ask", *request)
    succeeded, answer = receive()
    if not succeeded:
        raise COMException(answer, scode=-2146827284, source="Microsoft Excel")
    return answer


class Forwarding(policy.BasicWrapPolicy):
    """IDispatch for a Handle."""

    def _wrap_(self, handle):
        super()._wrap_(handle)
        self._obj_ = handle

    def _getdispid_(self, name, flags):
        if name not in MEMBERS:
            MEMBERS.append(name)
        return MEMBERS.index(name)

    def _invokeex_(self, dispid, locale, flags, arguments, keywords, provider):
        if dispid == pythoncom.DISPID_NEWENUM:
            return util.NewEnum([to_com(item) for item in ask("list", self._obj_)])
        arguments = from_com(arguments)
        if flags & (pythoncom.DISPATCH_PROPERTYPUT | pythoncom.DISPATCH_PROPERTYPUTREF):
            return ask("set", self._obj_, MEMBERS[dispid], *arguments)
        if dispid:
            return to_com(ask("get", self._obj_, MEMBERS[dispid]))
        at = arguments.index(NAMED) if NAMED in arguments else len(arguments)
        named = dict(zip(arguments[at + 1 :: 2], arguments[at + 2 :: 2], strict=True))
        return to_com(ask("call", self._obj_, arguments[:at], named))


def to_com(value):
    if isinstance(value, Handle):
        return util.wrap(value, usePolicy=Forwarding)
    if isinstance(value, tuple | list):
        return [to_com(item) for item in value]  # a tuple would be taken for several results
    return value.replace(tzinfo=UTC) if isinstance(value, datetime) else value


def from_com(value):
    if isinstance(value, tuple):
        return tuple(map(from_com, value))
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.time())
    is_object = isinstance(value, pythoncom.TypeIIDs[pythoncom.IID_IDispatch])
    return util.unwrap(value) if is_object else value


def from_vba(value):
    """A list is VBA's Array(), a tuple is a block of cells, and a bytes is an error's code."""
    if isinstance(value, list):
        return VARIANT(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, [from_vba(v) for v in value])
    if isinstance(value, tuple):
        return [from_vba(item) for item in value]
    if isinstance(value, bytes):
        return VARIANT(pythoncom.VT_ERROR, int(value))
    return value


class Excel:
    """Each public method is a request that the tests may make."""

    def start(self, application):
        """Returns Application.Hwnd."""
        self._application, self._messages = to_com(application), []
        handlers = {0x3D: self._hand_out_application}  # WM_GETOBJECT
        parent, windows = 0, []
        for name in ("XLMAIN", "XLDESK", "EXCEL7"):
            kind = win32gui.WNDCLASS()
            kind.lpszClassName, kind.lpfnWndProc = name, handlers
            win32gui.RegisterClass(kind)
            style = win32con.WS_VISIBLE | (win32con.WS_CHILD if parent else win32con.WS_CAPTION)
            parent = win32gui.CreateWindow(name, "Excel", style, 0, 0, 400, 300, parent, 0, 0, None)
            windows.append(parent)
        self._window = windows[0]
        return self._window

    def _hand_out_application(self, window, message, flags, wanted):
        if wanted & 0xFFFFFFFF != OBJID_NATIVEOM:
            return 0
        interface = ctypes.c_void_p()
        unwrap = ctypes.PyDLL(pythoncom.__file__).PyCom_InterfaceFromPyObject
        identity = bytes(memoryview(pythoncom.IID_IDispatch))
        unwrap(ctypes.py_object(self._application), identity, ctypes.byref(interface), False)
        return ctypes.windll.oleacc.LresultFromObject(identity, flags, interface)

    def launch(self, command):
        """As WScript.Run does."""
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            creationflags=subprocess.CREATE_NO_WINDOW,
        )

    def exit_code(self):
        return self._process.poll()

    def idle(self, seconds):
        """Answer COM calls. Returns the texts of the message boxes, which are closed."""
        end, texts = time.monotonic() + seconds, []
        while time.monotonic() < end:
            win32event.MsgWaitForMultipleObjects([], False, 50, win32event.QS_ALLINPUT)
            pythoncom.PumpWaitingMessages()
        dialog = win32gui.FindWindowEx(0, 0, "#32770", None)
        if dialog and win32gui.IsWindowVisible(dialog):
            texts.append(win32gui.GetDlgItemText(dialog, 0xFFFF))
            win32gui.PostMessage(dialog, win32con.WM_COMMAND, win32con.IDOK, 0)
        return texts

    def escape(self, down):
        win32gui.SetForegroundWindow(self._window)
        win32api.keybd_event(win32con.VK_ESCAPE, 0, 0 if down else win32con.KEYEVENTF_KEYUP)

    def load_library(self, path):
        try:
            self._library = ctypes.WinDLL(path)
        except OSError:
            return 0
        return 1

    def call_udf(self, command, *arguments):
        """VBA's XLPy.CallUDF. The DLL starts `command` the first time."""
        server = pythoncom.ObjectFromAddress(self._activate(command, 1), pythoncom.IID_IDispatch)
        member = server.GetIDsOfNames("CallUDF")
        return server.Invoke(member, 0, pythoncom.DISPATCH_METHOD, True, *map(from_vba, arguments))

    def end_server(self, command):
        """VBA's KillPy."""
        self._activate(command, -1)

    def _activate(self, command, mode):
        variant = ctypes.create_string_buffer(24)
        failed = self._library.XLPyDLLActivateAuto(variant, command.encode("mbcs"), mode)
        (pointer,) = struct.unpack_from("P", variant, 8)
        if failed:
            raise RuntimeError(ctypes.wstring_at(pointer))
        return pointer


def serve(excel):
    while sys.stdin.buffer.peek(1):
        name, *arguments = receive()
        try:
            send("done", getattr(excel, name)(*arguments))
        except Exception:
            send("failed", traceback.format_exc())


if __name__ == "__main__":
    serve(Excel())
