"""The shipped VBA, xlwings' module included, run by pyOpenVBA's interpreter and model of Excel.

Only what leaves VBA is played by us: files, the shell, AppleScript, xlwings' DLL and COM.
"""

import csv
import re
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import Application, ExcelApplication, Range, Workbook
from pyopenvba.apps.excel._bridge import ExcelBridge
from pyopenvba.interpreter._objects import VBAObject, member, method, setter
from pyopenvba.interpreter._runtime import Interpreter
from pyopenvba.interpreter._values import (
    EMPTY,
    MISSING,
    VBAArray,
    VBAErrorValue,
    VBAInt,
    error,
)

WINDOW = 4242
LEFT_OUT = 0x80020004 - 2**32  # DISP_E_PARAMNOTFOUND
CELL_ERRORS = 0x800A0000 - 2**32

OUTSIDE = """
Function Environ(key): Environ = Application.Outside.Environ(key): End Function
Function GetAttr(path): GetAttr = Application.Outside.Attributes(path): End Function
Function Dir(path, kind): Dir = Application.Outside.Listed(path): End Function
Function MacScript(text): MacScript = Application.Outside.MacScript(text): End Function
Function LoadLibrary(path): LoadLibrary = Application.Outside.LoadLibrary(path): End Function
Function WScript(): Set WScript = Application.Outside: End Function
Function ReadFile(path): ReadFile = "": End Function
Function CreateGUID(): CreateGUID = "guid": End Function
Sub DeleteFile(path): End Sub
Function AppleScriptTask(script, handler, text)
    AppleScriptTask = Application.Outside.AppleScriptTask(script, text)
End Function
Function GetConfigFromFile(path, key, value)
    value = Application.Outside.Setting(path, key)
    GetConfigFromFile = value <> ""
End Function
Function XLPy()
    XLPyLoadDLL
    Set XLPy = Application.Outside.Server(XLPyCommand)
End Function
"""


def with_outside_replaced(bridge, mac):
    """xlwings' module, with the procedures of `OUTSIDE` in place of its own."""
    for name in re.findall(r"(?m)^(?:Function|Sub) (\w+)", OUTSIDE):
        bridge = re.sub(rf"(?ms)^(Public )?Function {name}\(.*?^End Function", "", bridge)
    bridge = re.sub(r"(?m)^(\s*#.*?)'.*$", r"\1", bridge)  # pyOpenVBA allows no comment here
    bridge = bridge.replace(", False) = True", ', False) = "True"')  # nor reads "False" as False
    bridge = re.sub(r"(?m)^.*Declare .*$", "", bridge)
    bridge = re.sub(r"(?m)^(\s*)Kill ", r"\1DeleteFile ", bridge)
    return re.sub(r"(?m)^(?=#Const App)", f"#Const Mac = {mac}\n", bridge) + OUTSIDE


def over_com(value):
    """A VBA value as pywin32 hands it to Python."""
    if isinstance(value, VBAArray):
        spans = [range(low, high + 1) for low, high in value.bounds]
        if len(spans) == 1:
            return tuple(over_com(value.get([i])) for i in spans[0])
        return tuple(tuple(over_com(value.get([r, c])) for c in spans[1]) for r in spans[0])
    if isinstance(value, VBAErrorValue):
        return LEFT_OUT if value.number == 448 else CELL_ERRORS + value.number
    if isinstance(value, VBAInt):
        return int(value)
    assert not isinstance(value, VBAObject), "an object would need calls back to Excel"
    return LEFT_OUT if value is MISSING else None if value is EMPTY else value


def into_vba(value):
    """A Python value as pywin32 hands it to VBA."""
    if not isinstance(value, list):
        return value
    if not isinstance(value[0], list):
        return VBAArray([(0, len(value) - 1)], items=list(value))
    items = [item for column in zip(*value, strict=True) for item in column]
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)


class Outside(VBAObject):
    """The computer around Excel. `home` is the user's folder; Windows paths work under it."""

    def __init__(self, home):
        self.home = Path(home)
        self.commands, self.servers, self.calls = [], set(), []
        self.while_python_runs = lambda: None
        self.call_udf = None

    def real(self, path):
        return Path(path.replace("\\", "/"))

    @method
    def Environ(self, key):
        return {"USERPROFILE": str(self.home), "HOME": str(self.home)}.get(key, "")

    @method
    def Attributes(self, path):
        if not self.real(path).is_file():
            raise error(53)
        return 0

    @method
    def Listed(self, path):
        return self.real(path).name if self.real(path).exists() else ""

    @method
    def MacScript(self, text):
        if "home folder" in text:
            return str(self.home / "Library/Containers/com.microsoft.Excel/Data")
        return text.split('"')[1]

    @method
    def Setting(self, path, key):
        rows = csv.reader(self.real(path).read_text().splitlines())
        return next((value for name, value in rows if name.lower() == key.lower()), "")

    @method
    def LoadLibrary(self, path):
        return int(self.real(path).is_file())

    @method
    def ExpandEnvironmentStrings(self, text):
        return text

    @method
    def Run(self, command, style, wait):
        self.commands.append(command)
        self.while_python_runs()
        return 0

    @method
    def AppleScriptTask(self, script, text):
        self.commands.append((script, *text.split("|")))
        return ""

    @method
    def Server(self, command):
        self.servers.add(command)
        return self

    @method
    def CallUDF(self, module, name, arguments):
        self.calls.append(over_com(arguments))
        return into_vba(self.call_udf(module, name, self.calls[-1]))


class Toolbar(VBAObject):
    def __init__(self, enabled):
        self.enabled = enabled

    @method
    def Controls(self, index):
        return self

    @member
    def Enabled(self):
        return self.enabled


class Book(Workbook):
    vba_type_name = "Workbook"

    @member
    def Date1904(self):
        return False


class Host(Application):
    """What the model lacks, and one VBA project for each workbook."""

    vba_type_name = "Application"
    mac = in_wizard = volatile = False
    cancel_key, depth = 1, 0
    caller = VBAErrorValue(2023)

    @member
    def Outside(self):
        return self.outside

    @member
    def OperatingSystem(self):
        return "Macintosh (Intel) Version 14.5" if self.mac else "Windows (64-bit) NT 10.00"

    @member
    def Path(self):
        return "/Applications/Microsoft Excel.app" if self.mac else r"C:\Office"

    @member
    def Hwnd(self):
        return VBAInt(WINDOW, "Long")

    @member
    def Caller(self):
        """The reference promises a cell only to the function that the cell calls itself."""
        return self.caller if self.depth == 1 else Host.caller

    @member
    def ThisCell(self):
        if self.caller is Host.caller:
            raise error(1004)
        return self.caller

    @member
    def EnableCancelKey(self):
        return self.cancel_key

    @setter("EnableCancelKey")
    def set_cancel_key(self, value):
        self.cancel_key = value

    @method
    def CommandBars(self, name):
        return Toolbar(not self.in_wizard)

    @method
    def InputBox(self, Prompt, Title, Type):
        assert len(Prompt) <= 255
        return self.typed.pop(0)

    @method
    def Volatile(self):
        self.volatile = True

    @method
    def MacroOptions(self, Macro, Description, Category, ArgumentDescriptions):
        self.described[Macro] = (Description, Category, over_com(ArgumentDescriptions))

    @method
    def Run(self, Macro, *arguments):
        assert len(arguments) <= 30
        name, procedure = Macro.split("!")
        before = self._this_workbook
        self._this_workbook, project = self.projects[name.strip("'")]
        self.depth += 1
        try:
            return project.run(procedure, arguments)
        finally:
            self.depth -= 1
            self._this_workbook = before


class SimulatedExcel:
    """`open` workbooks, then `run` their macros or work out a `formula`."""

    def __init__(self, home, mac=False):
        self.model = ExcelApplication()
        self.host = self.model.application
        self.host.__class__ = Host
        self.host.mac, self.host.projects, self.host.described = mac, {}, {}
        self.outside = self.host.outside = Outside(home)

    def open(self, path, edit=lambda source: source):
        """Open a workbook and make it the active one. `edit` may change each module's source."""
        book = self.model.open_workbook(path)
        book.__class__ = Book
        if Path(path).suffix != ".xlsx":
            project = Interpreter(ExcelBridge(self.host))
            with ExcelFile(path) as file:
                modules = file.vba_modules()
            for name in modules.keys() - {"ThisWorkbook", "Sheet1", "Dictionary"}:
                source = edit(modules[name].replace("\r\n", "\n"))
                if name == "xlwings":
                    source = with_outside_replaced(source, self.host.mac)
                project.add_module(source, name=name)
            self.host.projects[Path(path).name] = book, project
        return book

    def run(self, book, macro, *arguments):
        return over_com(self.host.Run(f"'{book.name}'!{macro}", *arguments))

    def range(self, reference):
        sheet, cells = reference.split("!")
        return self.model.sheet(sheet).sheet.vba_get("Range", [cells])

    @contextmanager
    def uncalculated(self, reference):
        """To a formula, a cell that Excel has yet to calculate has its formula but no value."""
        cell, get = self.range(reference), Range.vba_get
        at = cell.vba_get("Row"), cell.vba_get("Column")

        def without_it(block, name, *arguments, **named):
            value = get(block, name, *arguments, **named)
            if name == "Value2" and get(block, "Worksheet") is get(cell, "Worksheet"):
                index = [at[0] - get(block, "Row") + 1, at[1] - get(block, "Column") + 1]
                value.set(index, EMPTY)
            return value

        with mock.patch.object(Range, "vba_get", without_it):
            yield

    def formula(self, book, name, *arguments, in_cell=True):
        """What a cell gets from a formula of `book`. Text such as Products!A:D is a range."""
        given = [self.range(a) if isinstance(a, str) and "!" in a else a for a in arguments]
        self.host.volatile = False
        self.host.caller = self.model.sheet(1).sheet.vba_get("Range", ["Z1"])
        if not in_cell:
            self.host.caller = Host.caller
        return self.run(book, name, *given)

    @property
    def messages(self):
        return [d[1] for _, project in self.host.projects.values() for d in project.dialogs]
