"""`xl-ipmps map`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from xl_ipmps.cli import flags
from xl_ipmps.cli.terminal import command_line, say, warn


def add_commands(commands: Any) -> None:
    """Add the command to argparse's subparsers."""
    about = "write a Columns sheet, on which you say what each table and column is"
    parser = flags.add_command(commands, "map", about)
    flags.add_input(parser)
    parser.add_argument(
        "--out",
        metavar="FILE",
        type=flags.path,
        help="write it to this .xlsx or .csv file, for use with --columns",
    )
    flags.add_columns_flag(parser)
    parser.set_defaults(run=_map)


def _map(arguments: Namespace) -> int:
    from xl_ipmps import workflow

    book = workflow.open_book(arguments.input)
    placement, verdict = workflow.write_columns(book, arguments.columns, arguments.out)
    warn(*placement.notices)
    flag = ["--columns", placement.path] if arguments.out else []
    solve = command_line("solve", Path(arguments.input).expanduser(), *flag)
    say(
        verdict,
        f"Saved to {placement.path}: {', '.join(placement.names.values())}.",
        f"Correct Read as and Unit there, save, and run: {solve}",
    )
    return 0
