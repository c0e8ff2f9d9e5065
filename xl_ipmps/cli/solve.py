"""`xl-ipmps solve`."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from xl_ipmps.cli import flags


def add_commands(commands: Any) -> None:
    """Add the command to argparse's subparsers."""
    about = "find the most profitable plan that can be scheduled, and write it to the workbook"
    parser = commands.add_parser("solve", help=about, description=about.capitalize() + ".")
    parser.add_argument("input", metavar="INPUT", type=flags.path, help=flags.INPUT_HELP)
    flags.add_solve_flags(parser)
    parser.set_defaults(run=_solve)


def _solve(arguments: Namespace) -> int:
    from xl_ipmps import workflow
    from xl_ipmps.cli import delivery
    from xl_ipmps.cli.progress import watching
    from xl_ipmps.cli.summary import plan_summary
    from xl_ipmps.cli.terminal import warn

    with delivery.loaded(arguments, arguments.input) as loaded, watching() as watch:
        told = loaded.reading.warnings
        plan = workflow.solve(
            loaded,
            on_progress=watch.show,
            should_stop=watch.should_stop,
            **flags.solve_options(arguments),
        )
        watch.clear()
        summary = plan_summary(loaded.reading.problem, plan, len(loaded.reading.left_out))
        warn(*(f"Warning: {each}" for each in loaded.reading.warnings if each not in told))
        delivery.deliver(
            arguments, plan.to_dict(), summary, lambda: workflow.write_plan(loaded, plan)
        )
    return 0
