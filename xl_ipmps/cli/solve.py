"""`xl-ipmps solve`."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from xl_ipmps.cli import flags


def add_commands(commands: Any) -> None:
    """Add the command to argparse's subparsers."""
    about = "find the best plan that can be scheduled, and write it to the workbook"
    parser = flags.add_command(commands, "solve", about)
    flags.add_input(parser)
    flags.add_solve_flags(parser)
    parser.add_argument(
        "--html",
        metavar="FILE",
        type=flags.path,
        help="also write the plan as one web page, with a Gantt chart to zoom and filter",
    )
    parser.add_argument(
        "--solver",
        metavar="NAME",
        help="solve the MILP alone, with this solver of Pyomo's, such as cbc, glpk or gurobi",
    )
    parser.set_defaults(run=_solve)


def _solve(arguments: Namespace) -> int:
    from xl_ipmps import workflow
    from xl_ipmps.cli import delivery
    from xl_ipmps.cli.progress import watching
    from xl_ipmps.cli.summary import plan_summary
    from xl_ipmps.cli.terminal import warn_of

    page = None if arguments.html is None else delivery.page_path(arguments)
    with delivery.loaded(arguments, arguments.input) as loaded, watching() as watch:
        plan = workflow.solve(
            loaded,
            on_progress=watch.show,
            should_stop=watch.should_stop,
            solver=arguments.solver,
            **flags.solve_options(arguments),
        )
        watch.clear()
        warn_of(loaded.dropped)
        problem, left_out = loaded.reading.problem, len(loaded.reading.left_out)
        summary = plan_summary(problem, plan, left_out)
        try:
            delivery.deliver(
                arguments, plan.to_dict(), summary, lambda: workflow.write_plan(loaded, plan)
            )
        finally:
            if page is not None:
                from xl_ipmps.views.page import page as page_text

                delivery.save_page(arguments, page, page_text(problem, plan, left_out))
    return 0
