"""What a notebook shows of a plan."""

from __future__ import annotations

from html import escape

from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.wording import headline_lines
from xl_ipmps.views.frames import frames
from xl_ipmps.views.page import page

# A notebook stores its output, and should not grow by megabytes.
MOST_DRAWN = 2000

_MOST_ROWS = 12
_ORDERS = ["order", "product", "quantity", "status", "late", "why"]


def notebook_html(problem: Problem, plan: Plan) -> str:
    """The headline, the latest orders or the mix, and the page's Gantt chart in a frame."""
    tables = frames(problem, plan)
    table = tables["mix"]
    if plan.orders:
        table = tables["orders"].sort_values("late", ascending=False, kind="stable")[_ORDERS]
    lines = "<br>".join(map(escape, headline_lines(problem, plan)))
    parts = [f"<p>{lines}</p>", table.fillna({"why": ""}).to_html(index=False, max_rows=_MOST_ROWS)]
    if 0 < len(plan.operations) <= MOST_DRAWN:
        rows = len(
            {(o.resource, o.unit) for o in plan.operations} | {(r, 1) for r in problem.resource}
        )
        parts.append(
            f'<iframe sandbox="allow-scripts" title="Gantt chart" '
            f'style="width:100%;height:{min(640, 150 + 30 * rows)}px;border:0" '
            f'srcdoc="{escape(page(problem, plan, headed=False))}"></iframe>'
        )
    return "\n".join(parts)
