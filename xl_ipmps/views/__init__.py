"""A plan outside a workbook: pandas frames, a plot, a web page and a notebook's display.

This module is `Plan.views`. Every import of the package loads it, so it loads nothing itself.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from xl_ipmps.plant.errors import IpmpsError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from xl_ipmps.plant.plan import Plan
    from xl_ipmps.plant.problem import Problem


def to_frames(plan: Plan) -> dict[str, DataFrame]:
    """The frames `mix`, `schedule`, `loads` and `orders`."""
    from xl_ipmps.views.frames import frames

    return frames(_problem_of(plan), plan)


def plot_gantt(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw a plan by machine with Matplotlib, on `ax` or in a new figure. Returns the axes."""
    try:
        from xl_ipmps.views.plot import plot
    except ModuleNotFoundError as missing:
        message = 'plot_gantt needs Matplotlib. Install it with: pip install "xl-ipmps[plot]"'
        raise ImportError(message, name=missing.name) from missing
    return plot(_problem_of(plan), plan, ax)


def to_html(plan: Plan) -> str:
    """One page that needs no network, with a Gantt chart to zoom and filter."""
    from xl_ipmps.views.page import page

    return page(_problem_of(plan), plan)


def display(plan: Plan) -> str | None:
    """What a notebook shows. With None it falls back on the plan's repr."""
    from xl_ipmps.views.notebook import notebook_html

    return None if plan.problem is None else notebook_html(plan.problem, plan)


def _problem_of(plan: Plan) -> Problem:
    if plan.problem is None:
        raise IpmpsError("This plan has no plant. Give it one: replace(plan, problem=problem).")
    return plan.problem
