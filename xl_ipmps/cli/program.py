"""Parse the command line, run a command, and turn every failure into a sentence and a code."""

from __future__ import annotations

import gc
import os
import sys
from argparse import Action, ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import xl_ipmps
from xl_ipmps.cli import check, excel, export, new, promise, solve, studies
from xl_ipmps.cli import map as map_command
from xl_ipmps.cli.terminal import say, warn
from xl_ipmps.plant.errors import Finding, InputError, IpmpsError, NoPlanError
from xl_ipmps.solvers.leaving import leave_if_solvers_linger

FAILED, BAD_INPUT, NO_PLAN = 1, 2, 3

_EPILOG = "Exit codes: 0 a plan, 2 bad input or usage, 3 no feasible plan, 1 anything else."


def main(argv: Sequence[str] | None = None) -> int:
    """Run `xl-ipmps` and return its exit code. Set XL_IPMPS_DEBUG=1 to see tracebacks."""
    code = _run(argv)
    if argv is None:  # the process is ours
        leave_if_solvers_linger(code)
        gc.freeze()  # or Python searches all of numba for cycles on its way out
    return code


def _run(argv: Sequence[str] | None) -> int:
    try:
        arguments = _parser().parse_args(argv)
        _refuse_patterns(arguments)
        return int(arguments.run(arguments))
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except BrokenPipeError:
        # Python flushes standard output as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("XL_IPMPS_DEBUG"):
            raise
        code, lines = _explained(error)
        with suppress(OSError):
            warn(*lines)
        return code


def _refuse_patterns(arguments: Namespace) -> None:
    """Windows' terminals leave *.xlsx as it is, and opening that gives a misleading error."""
    for key in ("input", "inputs", "workbooks"):
        given = getattr(arguments, key, None) or []
        for name in [given] if isinstance(given, str) else given:
            if {"*", "?"} & set(Path(name).name) and not os.path.lexists(name):
                message = f"{name} is a pattern, not the name of a file."
                raise InputError([Finding(message, "Give each name in full.")])


def _explained(error: BaseException) -> tuple[int, list[str]]:
    if isinstance(error, InputError):
        return BAD_INPUT, [f"Error: {finding}" for finding in error.findings]
    if isinstance(error, NoPlanError):
        return NO_PLAN, str(error).splitlines()
    if isinstance(error, KeyboardInterrupt):
        return FAILED, ["Interrupted."]
    if isinstance(error, IpmpsError | OSError):
        return FAILED, f"Error: {error}".splitlines()
    if isinstance(error, MemoryError):
        return FAILED, ["Error: the computer ran out of memory. Close other programs and retry."]
    return FAILED, [
        f"Error: xl-ipmps failed unexpectedly ({type(error).__name__}: {error}).",
        "Please report this. Run it again with XL_IPMPS_DEBUG=1 set to see the details.",
    ]


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Argparse would echo control characters in the arguments, after lines of usage."""
        warn(f"Error: {message}.", f"See {self.prog} --help.")
        self.exit(BAD_INPUT)


class _Version(Action):
    """Looks the version up only when asked, because that takes longer than all of --help."""

    def __call__(self, parser: ArgumentParser, *_: object, **__: object) -> None:
        say(f"xl-ipmps {xl_ipmps.__version__}")
        parser.exit()


def _parser() -> ArgumentParser:
    parser = _Parser(
        prog="xl-ipmps",
        description="Decide what a factory should make and when. Start with: xl-ipmps new "
        "plant.xlsx, then xl-ipmps solve plant.xlsx",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (new, solve, check, promise, map_command, export, studies, excel):
        module.add_commands(commands)
    for command in (parser, *commands.choices.values()):
        command.allow_abbrev = False  # or a later flag would break a script's short form
    return parser
