"""`xl-ipmps promise`."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from xl_ipmps.cli import flags


def add_commands(commands: Any) -> None:
    """Add the command to argparse's subparsers."""
    about = "say when one more order can be finished, with no firm order later; change nothing"
    parser = flags.add_command(commands, "promise", about)
    flags.add_input(parser)
    parser.add_argument("product", metavar="PRODUCT", help="what the customer asks for")
    parser.add_argument(
        "quantity", metavar="QUANTITY", type=flags.whole_number(1), help="how many units"
    )
    parser.add_argument(
        "--time-limit",
        metavar="S",
        type=flags.seconds,
        help="seconds for each search (default: under 1)",
    )
    parser.add_argument(
        "--json", metavar="FILE|-", type=flags.path, help="also write the answer as JSON"
    )
    flags.add_columns_flag(parser)
    parser.set_defaults(run=_promise, out=None, excel=False, no_write=True)


def _promise(arguments: Namespace) -> int:
    from xl_ipmps import workflow
    from xl_ipmps.cli import delivery
    from xl_ipmps.cli.progress import watching

    with delivery.loaded(arguments, arguments.input) as loaded, watching() as watch:
        answer = workflow.promise(
            loaded,
            arguments.product,
            arguments.quantity,
            time_limit=arguments.time_limit,
            # Its figures would mean nothing to the planner, but a wait for the compiler must show.
            on_progress=lambda progress: watch.show(progress.note) if progress.note else None,
            should_stop=watch.should_stop,
        )
        watch.clear()
        delivery.publish(arguments.json, answer.to_dict(), answer.sentences())
    return 0
