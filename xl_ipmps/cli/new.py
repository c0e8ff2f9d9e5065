"""`xl-ipmps new`."""

from __future__ import annotations

from argparse import Namespace, RawDescriptionHelpFormatter
from pathlib import Path
from typing import Any

from xl_ipmps.cli import flags
from xl_ipmps.cli.terminal import command_line, say
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.templates import EXAMPLES, write_template

_WITH_FORMULAS = {"formulas": "the small plant, solved by cell formulas (.xlsm only)"}


def add_commands(commands: Any) -> None:
    """Add the command to argparse's subparsers."""
    examples = EXAMPLES | _WITH_FORMULAS
    parser = commands.add_parser(
        "new",
        help="make a workbook to start from",
        description="Make a workbook to start from. An existing file is never written over.",
        epilog="examples:\n" + "\n".join(f"  {name:10}{line}" for name, line in examples.items()),
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "file", metavar="FILE", type=flags.path, help=".xlsx, or .xlsm to get a Solve button"
    )
    parser.add_argument(
        "--example", metavar="NAME", choices=examples, default="small", help="default: small"
    )
    parser.set_defaults(run=_new)


def _new(arguments: Namespace) -> int:
    path = Path(arguments.file).expanduser()
    suffixes = (".xlsx", ".xlsm") if arguments.example in EXAMPLES else (".xlsm",)
    if path.suffix.lower() not in suffixes:
        remedy = f"Let it end in {' or '.join(suffixes)}."
        raise InputError([Finding(f"{path} is not a name for this workbook.", remedy)])
    first = "Type in your plant, then " if arguments.example == "blank" else "Next, "
    if path.suffix.lower() == ".xlsx":
        write_template(path, arguments.example)
        say(f"Made {path}. {first}run: {command_line('solve', path)}")
    else:
        from xl_ipmps.excel.addin import setup_hint
        from xl_ipmps.excel.workbooks import write_macro_workbook

        write_macro_workbook(path, arguments.example)
        say(f"Made {path}. {first}press Solve in Excel.", *filter(None, [setup_hint()]))
    return 0
