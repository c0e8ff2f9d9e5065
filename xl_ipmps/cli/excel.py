"""`xl-ipmps addin` and `xl-ipmps doctor`."""

from __future__ import annotations

import time
from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from xl_ipmps.cli import flags
from xl_ipmps.cli.terminal import say

if TYPE_CHECKING:
    from xl_ipmps.excel.verdict import Verdict

_TICK = 0.2


def add_commands(subparsers: Any) -> None:
    """Add both commands."""
    purpose = "set up Excel: the IPMPS ribbon tab, and the Python that buttons and formulas use"
    addin = flags.add_command(subparsers, "addin", purpose)
    addin.add_argument(
        "action",
        choices=("install", "remove", "status"),
        help="install again after each upgrade; status exits with 1 unless all is in place",
    )
    addin.add_argument(
        "--no-compile",
        action="store_true",
        help="leave compiling the solver to the first large solve",
    )
    addin.set_defaults(run=_addin)

    purpose = "check what usually breaks, and print the remedy"
    doctor = flags.add_command(subparsers, "doctor", purpose)
    doctor.add_argument(
        "workbooks", nargs="*", metavar="FILE", help="macro workbooks to check as well"
    )
    doctor.add_argument(
        "--excel",
        action="store_true",
        help="also try the button, the formulas and the Gantt in a real, hidden Excel",
    )
    doctor.set_defaults(run=_doctor)


def _addin(arguments: Namespace) -> int:
    from xl_ipmps.excel import addin

    if arguments.action == "status":
        return _report(addin.status(addin.require_places()))
    change = addin.install if arguments.action == "install" else addin.remove
    say(*change(addin.require_places()))
    if arguments.action == "install" and not arguments.no_compile:
        _compile()
        say("The solver is ready.")
    return 0


def _compile() -> None:
    """Compile all that is not compiled yet, on a thread, so that Ctrl+C is heard meanwhile."""
    from concurrent.futures import ThreadPoolExecutor, wait

    from xl_ipmps.cli.progress import watching
    from xl_ipmps.plant.problem import Problem
    from xl_ipmps.solvers import preparing
    from xl_ipmps.solvers.run import Run

    run, pool = Run(Problem((), ())), ThreadPoolExecutor(1, "ipmps-compile")
    with watching() as watch:
        job = pool.submit(preparing.prepare, run)
        pool.shutdown(wait=False)
        while not wait([job], _TICK).done:
            if watch.should_stop():
                raise KeyboardInterrupt
            if run.note:
                watch.show(f"{time.monotonic() - run.began:.0f} s. {run.note}")
    job.result()


def _doctor(arguments: Namespace) -> int:
    from xl_ipmps.excel import doctor

    with suppress(Exception):  # the checks say what is wrong
        _compile()
    return _report(doctor.examine(arguments.workbooks, in_excel=arguments.excel))


def _report(verdicts: Iterable[Verdict]) -> int:
    """Print each verdict as it comes, so that a check that hangs can be told from the last line."""
    failed = False
    for verdict in verdicts:
        say(f"{verdict.outcome:<7}  {verdict.subject}: {verdict.found}")
        if verdict.remedy:
            say(f"{'':<7}  {verdict.remedy}")
        failed |= verdict.failed
    return int(failed)
