"""Excel on the Wine machine, put together from three parts.

    the installed VBA, in pyOpenVBA's interpreter
        -> guest/excel.py: cmd.exe or xlwings' DLL -> the installed Python
            -> COM -> guest/excel.py -> any Python object here, such as the model over LibreOffice

No command line is written here: each comes out of the VBA.
"""

import csv
import pickle
import re
import time
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from pyopenvba.interpreter._objects import member, method
from pyopenvba.interpreter._values import VBAArray, VBAInt

from tests.support.simulated_excel import Host, Outside, SimulatedExcel, into_vba, over_com
from tests.windows.machine import PATIENCE

GUEST = Path(__file__).with_name("guest")
_PLAIN = (type(None), bool, int, float, str, bytes, tuple, list, dict, datetime, Decimal)


class ExcelProcess:
    """Offers `application` over COM. `messages` lists the boxes that Python has shown."""

    def __init__(self, machine, python, application):
        self.machine, self.messages = machine, []
        self._objects, self._application = [], application
        self._process = machine.start(python, "-B", GUEST / "excel.py")
        self.window = self.request("start", application)

    def request(self, *request):
        self._send(request)
        while True:
            assert self._process.stdout.peek(1), self._process.stderr.read().decode("cp1252")
            unpickler = pickle.Unpickler(self._process.stdout)
            unpickler.persistent_load = self._objects.__getitem__
            kind, *content = unpickler.load()
            if kind != "ask":
                assert kind == "done", content[0]
                return content[0]
            try:
                answer = True, self._answer(*content)
            except Exception as error:
                answer = False, repr(error)
                print("Excel refused:", content[0], *content[2:], answer[1])  # shown on a failure
            self._send(answer)

    def idle_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            self.messages += self.request("idle", 0.2)

    def close(self):
        self._process.communicate(timeout=PATIENCE)

    def _answer(self, verb, target, *details):
        if verb == "list":
            return list(target)
        if verb == "set":
            return setattr(target, *details)
        if verb == "call":
            return target(*map(self._here, details[0]), **details[1])
        (name,) = details
        if name == "Hwnd":
            return self.window
        value = getattr(target, name)
        is_path = name in ("FullName", "Path") and value.startswith("/")
        return self.machine.windows_path(Path(value)) if is_path else value

    def _here(self, value):
        is_path = isinstance(value, str) and value.startswith("C:\\")
        return str(self.machine.unix_path(value)) if is_path else value

    def _send(self, message):
        pickler = pickle.Pickler(self._process.stdin)
        pickler.persistent_id = self._number
        pickler.dump(message)
        self._process.stdin.flush()

    def _number(self, value):
        if type(value) in _PLAIN or value in (datetime, Decimal):
            return None
        self._objects.append(value)
        return len(self._objects) - 1


class WindowsOutside(Outside):
    """What leaves VBA goes to the Wine machine. `while_python_runs` is called again and again."""

    def __init__(self, process):
        super().__init__(process.machine.home)
        self.process, self.machine = process, process.machine

    def real(self, path):
        return self.machine.unix_path(path) if path[1:3] == ":\\" else Path("/nowhere")

    @method
    def Environ(self, key):
        folder = {"USERPROFILE": self.home, "TEMP": self.home / "Temp"}.get(key.upper())
        return self.machine.windows_path(folder) if folder else ""

    @method
    def Setting(self, path, key):
        rows = csv.reader(self.real(path).read_text("cp1252").splitlines())
        return next((value for name, value in rows if name.lower() == key.lower()), "")

    @method
    def LoadLibrary(self, path):
        # pyOpenVBA compiles as 32-bit Office does, and there is no 32-bit Wine here.
        return self.process.request("load_library", path.replace("xlwings32", "xlwings64"))

    @method
    def Run(self, command, style, wait):
        def ended():
            self.while_python_runs()
            return self.process.request("exit_code") is not None

        self.commands.append(command)
        self.process.request("launch", command)
        self.process.idle_until(ended)
        log = self.real(re.search(r'2> "(.*?)"', command)[1])
        errors = log.read_text("cp1252")
        log.unlink()
        assert (self.process.request("exit_code"), errors) == (0, "")
        return 0

    @method
    def CallUDF(self, module, name, arguments):
        (command,) = self.servers
        answer = self.process.request("call_udf", command, module, name, _as_sent(arguments))
        return into_vba(_as_lists(answer))


class WindowsHost(Host):
    vba_type_name = "Application"

    @member
    def Hwnd(self):
        return VBAInt(self.outside.process.window, "Long")


class WindowsExcel(SimulatedExcel):
    """With the add-in loaded from the start-up folder, as Excel loads it."""

    def __init__(self, process, addin):
        super().__init__(process.machine.home)
        self.host.__class__ = WindowsHost
        self.outside = self.host.outside = WindowsOutside(process)
        self.process, self.addin = process, self.open(addin)

    def quit(self):
        for command in self.outside.servers:
            self.process.request("end_server", command)
        self.process.close()


def _as_sent(value):
    """In the terms of `from_vba` in guest/excel.py."""
    if isinstance(value, VBAArray) and len(value.bounds) == 1:
        ((low, high),) = value.bounds
        return [_as_sent(value.get([index])) for index in range(low, high + 1)]
    return _with_errors(over_com(value))


def _with_errors(value):
    if isinstance(value, tuple):
        return tuple(map(_with_errors, value))
    return b"%d" % value if type(value) is int and value < -2_000_000_000 else value


def _as_lists(value):
    return [_as_lists(item) for item in value] if isinstance(value, tuple) else value
