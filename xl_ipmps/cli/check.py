"""`xl-ipmps check`."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from xl_ipmps.cli import flags
from xl_ipmps.cli.terminal import say


def add_commands(commands: Any) -> None:
    """Add the command to argparse's subparsers."""
    about = "list every fault in the input and show how it was understood; change nothing"
    parser = flags.add_command(commands, "check", about)
    flags.add_input(parser)
    flags.add_columns_flag(parser)
    parser.set_defaults(run=_check)


def _check(arguments: Namespace) -> int:
    from xl_ipmps import workflow

    reading = workflow.load(workflow.open_book(arguments.input), arguments.columns).reading
    say("How the input was understood:", *(f"  {note}" for note in reading.notes), "")
    say(*(f"Warning: {warning}" for warning in reading.warnings))
    say(workflow.verdict(reading))
    return 0
