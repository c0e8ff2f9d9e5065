"""`xl-ipmps map`."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from xl_ipmps.cli import flags
from xl_ipmps.cli.terminal import say, warn


def add_commands(commands: Any) -> None:
    """Add the command to argparse's subparsers."""
    about = "write a Columns sheet, on which you say what each table and column is"
    parser = commands.add_parser("map", help=about, description=about[0].upper() + about[1:] + ".")
    parser.add_argument("input", metavar="INPUT", type=flags.path, help=flags.INPUT_HELP)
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
    flag = f" --columns {arguments.out}" if arguments.out else ""
    say(
        verdict,
        f"Saved to {placement.path}: {', '.join(placement.names.values())}.",
        f"Correct Read as and Unit there, save, and run: xl-ipmps solve {arguments.input}{flag}",
    )
    return 0
