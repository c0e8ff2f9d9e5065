"""The arguments and flags that commands share."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any

INPUT_HELP = "a workbook (.xlsx, .xlsm, .xlsb, .xls, .ods) or a folder of CSV files"


def add_command(commands: Any, name: str, about: str) -> ArgumentParser:
    """Add a command to argparse's subparsers. `about` is also its help's first sentence."""
    description = f"{about[0].upper()}{about[1:]}."
    parser: ArgumentParser = commands.add_parser(name, help=about, description=description)
    return parser


def add_input(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", type=path, help=INPUT_HELP)


def add_solve_flags(
    parser: ArgumentParser,
    time_limit_help: str = "seconds to solve for (default: the workbook's Time limit, or 10)",
) -> None:
    """Add every flag of `solve`. The command adds its own INPUT."""
    destination = parser.add_mutually_exclusive_group()
    destination.add_argument(
        "--out", metavar="FILE", type=path, help="write to this workbook and leave INPUT as it is"
    )
    destination.add_argument("--no-write", action="store_true", help="write no workbook")
    parser.add_argument(
        "--json",
        metavar="FILE|-",
        type=path,
        help="also write the result as JSON; - prints it, and nothing else",
    )
    add_columns_flag(parser)
    parser.add_argument("--time-limit", metavar="S", type=seconds, help=time_limit_help)
    parser.add_argument(
        "--seed",
        metavar="N",
        type=whole_number(0),
        help="seed of the search (default: the workbook's Seed, or 0)",
    )
    parser.add_argument(
        "--method",
        choices=("auto", "milp", "search"),
        default="auto",
        help="auto, the default, uses both",
    )
    add_formulation_flag(parser)
    parser.add_argument(
        "--work-limit",
        metavar="N",
        type=whole_number(1),
        help="stop after this much work, so that a seed gives the same plan on every run",
    )
    parser.add_argument(
        "--excel",
        action="store_true",
        help="open INPUT in a hidden Excel, which recalculates and saves it",
    )


def add_columns_flag(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--columns",
        metavar="FILE",
        type=path,
        help="read INPUT by the Columns sheet in this file, which xl-ipmps map wrote",
    )


def add_formulation_flag(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--formulation",
        choices=("corrected", "paper"),
        default="corrected",
        help="paper is the model exactly as published (default: corrected)",
    )


def solve_options(arguments: Namespace) -> dict[str, Any]:
    """The flags that steer the solver, as keyword arguments."""
    names = ("time_limit", "seed", "method", "formulation", "work_limit")
    return {name: getattr(arguments, name) for name in names}


def path(text: str) -> str:
    """An empty path, as an unset shell variable gives, would mean the current folder."""
    if not text.strip():
        raise ArgumentTypeError("the path is empty")
    return text


def seconds(text: str) -> float:
    """A positive, finite number."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise ArgumentTypeError(f"{text!r} is not a number of seconds above 0, such as 30 or 0.5")
    return number


def whole_number(least: int) -> Callable[[str], int]:
    """A flag type for whole numbers from `least` up."""

    def parse(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text) < 2**63):
            raise ArgumentTypeError(f"{text!r} is not a whole number from {least} to 2^63 - 1")
        return int(text)

    return parse
