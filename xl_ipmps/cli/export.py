"""`xl-ipmps export`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from xl_ipmps.cli import flags
from xl_ipmps.cli.terminal import say, warn_of
from xl_ipmps.plant.errors import Finding, InputError


def add_commands(commands: Any) -> None:
    """Add the command to argparse's subparsers."""
    about = "write the MILP as an LP or MPS file, with the net profit as its objective"
    parser = flags.add_command(commands, "export", about)
    flags.add_input(parser)
    parser.add_argument("file", metavar="FILE", type=flags.path, help="ends in .lp or .mps")
    flags.add_columns_flag(parser)
    flags.add_formulation_flag(parser)
    parser.add_argument(
        "--max-lateness",
        metavar="MINUTES",
        type=float,
        help="allow only plans with no more lateness than this (default: any)",
    )
    parser.set_defaults(run=_export)


def _export(arguments: Namespace) -> int:
    from xl_ipmps import workflow
    from xl_ipmps.books import disk
    from xl_ipmps.solvers.milp import files

    path = Path(arguments.file).expanduser()
    if (kind := path.suffix.lower()[1:]) not in ("lp", "mps"):
        raise InputError([Finding(f"{path} is no LP or MPS file.", "End its name in .lp or .mps.")])
    if reason := disk.why_not_writable(path) or (path.exists() and disk.obstacle(path)):
        raise InputError([Finding(f"{path} cannot be written: {reason}.", "Give another name.")])
    reading = workflow.load(workflow.open_book(arguments.input), arguments.columns).reading
    warn_of(reading.warnings)
    model = files.pyomo_model(reading.problem, arguments.formulation, arguments.max_lateness)
    disk.save(path, files.text_of(model, kind), path.read_bytes() if path.exists() else None)
    say(f"Wrote {path}: {model.nvariables():,} variables and {model.nconstraints():,} constraints.")
    if not reading.problem.priced:
        measure = "lateness" if hasattr(model, "least_lateness") else "finish"
        say(f"The plant has no prices, so the file minimises its {measure}.")
    elif hasattr(model, "lateness") and arguments.max_lateness is None:
        say(
            "A plan first makes the variable lateness least. This file leaves it free, so its "
            "optimum may earn more: limit it with --max-lateness."
        )
    return 0
