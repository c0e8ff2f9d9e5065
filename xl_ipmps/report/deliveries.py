"""The Deliveries sheet: what becomes of each order, and why."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from xl_ipmps.cells.area import address
from xl_ipmps.plant.calendar import DAY
from xl_ipmps.plant.plan import Delivery, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme, wording
from xl_ipmps.report.features import Features, has_dates
from xl_ipmps.report.layout import Column
from xl_ipmps.report.sheet import FormulaRule, Sheet
from xl_ipmps.report.shortfalls import Shortfalls

MOST_ON_PLAN = 10

_LATE, _DECLINED = "Late", "Declined"


def deliveries_sheet(problem: Problem, plan: Plan) -> Sheet:
    """The latest orders first, then the declined, then the rest as they fall due."""
    sheet = Sheet("Deliveries", "deliveries", tab_colour=theme.ACCENT)
    lead = wording.orders_sentence(plan) or "This plant has no orders."
    top = layout.title(sheet, "Deliveries", lead)
    columns = delivery_columns(problem, plan, by_urgency(plan))
    area = layout.long_table(sheet, top, columns, "IPMPS_Deliveries")
    sheet.widths.append(sheet.widths.pop()._replace(size=58))
    if plan.orders:
        status = f"${address(top + 1, 3)}"
        sheet.rules += [
            FormulaRule(area.body.column(0), f'{status}="{_LATE}"', theme.ALARM),
            FormulaRule(area.body.column(3), f'{status}="{_LATE}"', theme.ALARM),
            FormulaRule(area.body, f'{status}="{_DECLINED}"', theme.FADED),
        ]
    return sheet


def by_urgency(plan: Plan) -> list[Delivery]:
    """The orders as the sheet lists them."""
    return sorted(
        plan.orders, key=lambda d: (-d.late, d.taken, math.inf if d.due is None else d.due)
    )


def delivery_columns(
    problem: Problem, plan: Plan, deliveries: Sequence[Delivery] | None = None
) -> list[Column]:
    """The table of `deliveries`, which are all the plan's unless given."""
    rows = plan.orders if deliveries is None else deliveries
    orders = [problem.order[delivery.order] for delivery in rows]
    # A plan knows only that these are finished by Now, and not whether they were on time.
    done = {o.order for o in plan.finished} - {o.order for o in plan.operations}
    rows = [replace(d, finish=None, finishes_at=None) if d.order in done else d for d in rows]
    columns = [
        Column("Order", [d.order for d in rows]),
        Column("Product", [d.product for d in rows]),
        Column("Quantity", [d.quantity for d in rows]),
        Column("Status", ["Done" if d.order in done else status(d) for d in rows]),
    ]
    if Features.of(problem).stock:
        columns.append(Column("From stock", [d.from_stock or None for d in rows], theme.WHOLE))
    columns += _times(problem, plan, rows)
    if any(order.importance != 1 for order in problem.orders):
        columns.append(Column("Importance", [order.importance for order in orders]))
    if any(order.late_cost for order in problem.orders):
        columns.append(Column("Late cost", [d.late_cost or None for d in rows], theme.DECIMAL))
    return [*columns, Column("Why", reasons(problem, plan, rows))]


def reasons(problem: Problem, plan: Plan, deliveries: Sequence[Delivery]) -> list[str | None]:
    """Why each is late or declined, if it is."""
    shortfalls = Shortfalls(problem, plan)
    return [why(d) if d.taken else shortfalls.declined(d.order) for d in deliveries]


def _times(problem: Problem, plan: Plan, rows: Sequence[Delivery]) -> list[Column]:
    late = [d.late or None for d in rows]
    form = theme.number_format(time or 0 for d in rows for time in (d.finish, d.due, d.late))
    if not has_dates(problem, plan.makespan):
        return [
            Column("Finish (min)", [d.finish for d in rows], form),
            Column("Due (min)", [d.due for d in rows], form),
            Column("Late by (min)", late, form),
        ]
    return [
        Column("Finishes at", [d.finishes_at for d in rows], theme.DATE_TIME),
        Column("Due at", [d.due_at for d in rows], theme.DATE_TIME),
        Column("Late by (min)", late, theme.WHOLE),
        Column("Late by (days)", [m and m / DAY for m in late], theme.DECIMAL),
    ]


def status(delivery: Delivery) -> str:
    """Declined, Late, On time, or Taken where there is no Due."""
    if not delivery.taken:
        return _DECLINED
    return _LATE if delivery.late > 0 else "Taken" if delivery.due is None else "On time"


def why(delivery: Delivery) -> str | None:
    """What makes an order that is taken late; None if it is not."""
    if not delivery.late > 0:
        return None
    reasons = []
    if delivery.late_anyway > 0:
        alone = wording.duration(delivery.late_anyway)
        reasons.append(f"Too late from the start: by {alone}, even alone.")
    if delivery.queued_at is not None and delivery.late > delivery.late_anyway + 1e-6:
        wait = delivery.queued  # in open minutes, which make no days
        queued = f"{theme.amount(round(wait, 2))} min" if wait < 600 else f"{wait / 60:,.1f} h"
        reasons.append(f"Waits longest for {delivery.queued_at}: {queued}.")
    return " ".join(reasons) or "Too late from the start: it waits for no other work."


def late_sentences(plan: Plan) -> list[str]:
    """A line for each of the latest orders."""
    late = [delivery for delivery in by_urgency(plan) if delivery.late > 0]
    lines = [
        f"{d.order} ({d.product}) is {wording.duration(d.late)} late. {why(d)}"
        for d in late[:MOST_ON_PLAN]
    ]
    if more := len(late) - len(lines):
        lines.append(f"... and {more:,} more. Deliveries lists them all.")
    return lines
