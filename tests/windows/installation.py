"""xl-ipmps on the Wine machine, used as a planner uses it."""

import json
import re
import time
from contextlib import contextmanager

from tests.windows.machine import PATIENCE
from tests.windows.stand_in import ExcelProcess, WindowsExcel

APP_KEY = r"HKEY_CURRENT_USER\Software\Microsoft\Windows\CurrentVersion\Uninstall\xl-ipmps"
FAILED, IN_USE = 2, 3  # the exit codes of the installer
READ, WRITE = 1, 2  # FILE_SHARE_READ and FILE_SHARE_WRITE
SEARCH = ("--method", "search", "--work-limit", "1000", "--time-limit", "300")
SMALL_PROFIT = 3872  # the small example's optimum
SMALL_RANGES = ("Products!A:M", "Resources!A:C", "Routing!A:G", "Settings!A:B")


class Installation:
    """`outsider` is a Python that is not the installed one, for playing other programs."""

    def __init__(self, machine, outsider):
        self.machine, self.outsider = machine, outsider
        roaming = machine.home / "AppData" / "Roaming" / "Microsoft"
        self.folder = machine.home / "AppData" / "Local" / "Programs" / "xl-ipmps"
        self.python = self.folder / "program" / "python.exe"
        self.packages = self.folder / "program" / "Lib" / "site-packages"
        self.command = self.folder / "program" / "bin" / "xl-ipmps.exe"
        self.addin = roaming / "Excel" / "XLSTART" / "xl-ipmps.xlam"
        self.menu = roaming / "Windows" / "Start Menu" / "Programs" / "xl-ipmps"
        self.documents = machine.home / "Documents"

    def run(self, *arguments, **options):
        return self.machine.run(self.command, *arguments, **options)

    def plan(self, book, *flags, **options):
        self.run("solve", book, "--json", self.machine.drive / "plan.json", *flags, **options)
        plan = json.loads((self.machine.drive / "plan.json").read_text())
        (self.machine.drive / "plan.json").unlink()
        return plan

    def listed_version(self):
        return self.machine.registry(APP_KEY)[APP_KEY]["DisplayVersion"].strip('"')

    def start_menu(self, entry, **options):
        """Runs what the shortcut names, with a keyboard and a screen that we can reach."""
        script = (
            "import sys, pythoncom; from win32com.shell.shell import *;"
            "link = pythoncom.CoCreateInstance(CLSID_ShellLink, None, 1, IID_IShellLink);"
            "link.QueryInterface(pythoncom.IID_IPersistFile).Load(sys.argv[1]);"
            "print(link.GetPath(0)[0], link.GetArguments(), link.GetWorkingDirectory(), sep='|')"
        )
        found = self.machine.run(self.outsider, "-c", script, self.menu / f"{entry}.lnk")
        program, arguments, folder = found.strip().split("|")
        cwd = self.machine.unix_path(folder)
        return self.machine.run(program, *arguments.split(), cwd=cwd, **options)

    def right_click_solve(self, book, **options):
        """Runs the registry's command line as Explorer does, with the file's path for %1."""
        key = rf"HKEY_CURRENT_USER\Software\Classes\SystemFileAssociations\{book.suffix}\shell"
        quoted = self.machine.registry(key)[key + r"\xl-ipmps\command"]["@"]
        line = re.sub(r"\\(.)", r"\1", quoted[1:-1]).replace("%1", self.machine.windows_path(book))
        return self.run_line(line, **options)

    def remove(self):
        """The uninstaller hands over to a copy of itself, whose last step is to delete our key."""
        self.machine.run(self.folder / "uninstall.exe", "/S")
        wait_for(lambda: APP_KEY not in self.machine.registry(APP_KEY.rpartition("\\")[0]))

    @contextmanager
    def excel(self, application):
        excel = WindowsExcel(ExcelProcess(self.machine, self.outsider, application), self.addin)
        try:
            yield excel
        finally:
            excel.quit()

    @contextmanager
    def holding(self, file, others_may=READ):
        """Another program has `file` open: by default, as Excel has."""
        script = (
            "import sys, win32file;"
            f"held = win32file.CreateFile(sys.argv[1], 0xC0000000, {others_may}, None, 3, 0, None);"
            "print(flush=True); sys.stdin.read()"
        )
        with self.machine.start(self.outsider, "-c", script, file) as holder:
            assert holder.stdout.readline(), holder.stderr.read()
            yield

    @contextmanager
    def policy(self, key, *value):
        """A company's setting, in the words of `reg add`."""
        hive = key.partition("\\")[0] + r"\Software"
        before = self.machine.registry(hive)
        self.machine.run("reg", "add", key, *value)
        try:
            yield
        finally:
            added = self.machine.registry(hive).keys() - before.keys()
            self.machine.run("reg", "delete", min(k for k in added if "Policies" in k), "/f")

    def run_line(self, line, **options):
        """A command line as it stands, with no shell."""
        script = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1]))"
        return self.machine.run(self.outsider, "-c", script, line, **options)


class CalculatingExcel:
    """The little of Excel's Application that the formulas' server uses."""

    Calculation, CalculationState = -4105, 0

    def __init__(self):
        self.Application, self.calculations = self, 0

    def Calculate(self):
        self.calculations += 1

    CalculateFull = Calculate


def settled(excel, application, *formula):
    """A cell's value once it has stopped waiting. It asks again only when Python recalculates."""
    while True:
        before = application.calculations
        if (answer := excel.formula(*formula)) != "Solving...":
            return answer
        excel.process.idle_until(lambda before=before: application.calculations > before)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE / 3
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)
