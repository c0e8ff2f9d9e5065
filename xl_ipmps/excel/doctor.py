"""Checks of what usually breaks between Excel and Python, each with its remedy."""

from __future__ import annotations

import platform
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from importlib.metadata import PackageNotFoundError, requires
from pathlib import Path
from typing import Literal

from xl_ipmps.excel import addin, interpreter
from xl_ipmps.excel.places import Places, places_here
from xl_ipmps.excel.project import xlwings_version
from xl_ipmps.excel.verdict import Verdict, fine, problem, skipped

REINSTALL = "Install xl-ipmps again, in a virtual environment of its own."
_INTERNET_ZONE = 3
# The values of VBAWarnings under which Excel offers no "Enable Content" for unsigned macros.
_NO_MACROS = {3: "only signed macros may run", 4: "all macros are switched off"}
_SECURITY_KEYS = (
    r"Software\Policies\Microsoft\Office\16.0\Excel\Security",
    r"Software\Microsoft\Office\16.0\Excel\Security",
)
_CHILD_PROCESS_RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
_BLOCKS_OR_WARNS = ("1", "6")
_RULES = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_MANAGED_RULES = r"Software\Policies\Microsoft\Windows Defender\Policy Manager"


def examine(workbooks: Sequence[str] = (), *, in_excel: bool = False) -> Iterator[Verdict]:
    """Every check. Without `workbooks`, the macro workbooks in the current folder are checked."""
    yield fine("Python", f"{platform.python_version()} at {sys.executable}")
    places = places_here()
    verdicts = [check_xlwings(places), *check_setup(places)]
    yield from verdicts
    for path in map(Path, workbooks) if workbooks else sorted(Path().glob("[!~]*.xlsm")):
        yield check_download(path)
    yield check_solver("milp")
    yield check_solver("search")
    if not in_excel:
        return
    if places is None:
        yield problem("Trial in Excel", addin.NO_EXCEL, "Run this on the computer with Excel.")
    elif any(verdict.failed for verdict in verdicts):
        yield skipped("Trial in Excel", "put the problems above right first")
    else:
        from xl_ipmps.excel.trial import try_excel

        yield from try_excel(places)


def check_xlwings(places: Places | None) -> Verdict:
    """The pinned version, with the library that it needs to reach Excel."""
    try:
        version = xlwings_version()
    except PackageNotFoundError:
        return problem("xlwings", "not installed", REINSTALL)
    pin = next(r for r in requires("xl-ipmps") or () if r.startswith("xlwings=="))
    if pin != f"xlwings=={version}":
        remedy = f'Run: "{sys.executable}" -m pip install {pin}'
        return problem("xlwings", f"{version} is installed, but xl-ipmps needs {pin}", remedy)
    if places is not None:
        try:
            import xlwings

            from xl_ipmps.books.live.processes import spare_other_excels

            spare_other_excels()
            xlwings.engines["excel"]
        except Exception:
            library = "pywin32" if places.on_windows else "appscript"
            return problem("xlwings", f"{version} cannot load {library}", REINSTALL)
    return fine("xlwings", version)


def check_setup(places: Places | None) -> Iterator[Verdict]:
    """The add-in, the recorded interpreter, and on Windows the DLL and what blocks macros."""
    if places is None:
        yield skipped("Add-in", addin.NO_EXCEL)
        return
    yield from addin.status(places)
    if places.on_windows:
        yield check_dll(Path(interpreter.recorded(places) or sys.executable))
        yield check_macro_setting(_macro_setting())
        yield check_defender(_child_process_rule())


def check_dll(python: Path) -> Verdict:
    """Formulas need it. VBA looks beside the interpreter and one folder up, and nowhere else."""
    folders = (python.parent, python.parent.parent)
    for bits in (64, 32):  # Excel's own width decides which
        name = f"xlwings{bits}-{xlwings_version()}.dll"
        if not any((folder / name).is_file() for folder in folders):
            found = f"{name} is in neither {folders[0]} nor {folders[1]}"
            return problem("xlwings DLL", found, f"{REINSTALL} Do not use pip's --user.")
    return fine("xlwings DLL", f"found for {python}")


def check_macro_setting(level: int | None) -> Verdict:
    """`level` is the Trust Center's choice, or None for Excel's default."""
    if level not in _NO_MACROS:
        return fine("Macro settings", "macros can be enabled")
    return problem(
        "Macro settings",
        _NO_MACROS[level],
        "In File > Options > Trust Center > Macro Settings, choose 'with notification'. "
        "If that is greyed out, ask your administrator for a trusted location.",
    )


def check_defender(state: str | None) -> Verdict:
    """`state` is that of Defender's rule "Block all Office applications from creating child
    processes", or None where it is not set."""
    if state not in _BLOCKS_OR_WARNS:
        return fine("Microsoft Defender", "no rule was found that keeps Excel from starting Python")
    return problem(
        "Microsoft Defender",
        f"its rule {_CHILD_PROCESS_RULE} keeps Excel from starting programs, so buttons and "
        "formulas cannot reach Python",
        "Close the workbook and run: xl-ipmps solve FILE. For the buttons, ask your administrator "
        "for an exception from the rule.",
    )


def check_download(path: Path) -> Verdict:
    """Windows marks mailed and downloaded files, and Excel then blocks their macros."""
    if not path.is_file():
        return problem(str(path), "there is no such file", "Check the name and the folder.")
    try:
        mark = Path(f"{path}:Zone.Identifier").read_bytes()
    except OSError:
        mark = b""
    zone = re.search(rb"ZoneId=(\d)", mark.replace(b"\0", b""))
    if zone is None or int(zone[1]) < _INTERNET_ZONE:
        return fine(str(path), "not marked as downloaded")
    return problem(
        str(path),
        "came by mail or download, so Excel blocks its macros",
        "If you trust it: close it, right-click it, choose Properties and tick Unblock.",
    )


def check_solver(method: Literal["milp", "search"]) -> Verdict:
    """Solve the small example."""
    subject = "Exact solver" if method == "milp" else "Search"
    try:
        from xl_ipmps.solvers.engine import solve
        from xl_ipmps.templates import example_problem

        plan = solve(example_problem("small"), method=method, work_limit=1000, time_limit=120)
    except Exception as error:
        return problem(subject, f"{type(error).__name__}: {error}", REINSTALL)
    if plan.stop_reason == "solver failed":
        return problem(subject, "failed on the small example", REINSTALL)
    return fine(subject, "gave a checked plan for the small example")


def _macro_setting() -> int | None:
    """A company's policy comes before the user's own choice."""
    levels = (_registry("HKEY_CURRENT_USER", key, "VBAWarnings") for key in _SECURITY_KEYS)
    return next((int(level) for level in levels if level and level.isdigit()), None)


def _child_process_rule() -> str | None:
    """As set by group policy, by device management (one text for all rules), or on the computer."""
    read = partial(_registry, "HKEY_LOCAL_MACHINE")
    managed = re.search(
        rf"{_CHILD_PROCESS_RULE}=(\d)", read(_MANAGED_RULES, "ASRRules") or "", re.I
    )
    return (
        read(rf"Software\Policies\{_RULES}", _CHILD_PROCESS_RULE)
        or (managed and managed[1])
        or read(rf"Software\{_RULES}", _CHILD_PROCESS_RULE)
    )


def _registry(hive: str, key: str, name: str) -> str | None:
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(getattr(winreg, hive), key) as opened:
            return str(winreg.QueryValueEx(opened, name)[0]).strip()
    return None
