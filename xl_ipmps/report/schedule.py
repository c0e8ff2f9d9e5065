"""The Schedule sheet: one row per operation. The Gantt and the warm start both read it back."""

from __future__ import annotations

from collections.abc import Sequence

from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.features import Features, has_dates
from xl_ipmps.report.layout import Column
from xl_ipmps.report.machines import crews_text
from xl_ipmps.report.operations import dates_of, in_order, late_orders, run_minutes, used_in_text
from xl_ipmps.report.sheet import Sheet

# Not IPMPS_Schedule: in Excel a defined name would hide the function IPMPS_SCHEDULE.
TABLE = "IPMPS_Operations"

RESOURCE = "Resource"
UNIT = "Unit"
SETUP = "Set-up (min)"
START = "Start (min)"
END = "End (min)"
NUMBER = "No."


def schedule_sheet(problem: Problem, plan: Plan) -> Sheet:
    """A table to sort and filter, in order of start."""
    sheet = Sheet("Schedule", "schedule", tab_colour=theme.ACCENT)
    lead = (
        "Wait: how long a faster step holds back so that it never runs out of work. "
        "Queued: how long it then waits for its resource."
    )
    top = layout.title(sheet, "Schedule", lead)
    columns = _columns(problem, plan, in_order(plan.operations))
    area = layout.long_table(sheet, top, columns, TABLE)
    layout.mark_late(sheet, area, columns)
    return sheet


def schedule_headers(problem: Problem, plan: Plan) -> list[str]:
    """The table's headers, from left to right."""
    return [column.header for column in _columns(problem, plan, [])]


def _columns(problem: Problem, plan: Plan, rows: Sequence[Operation]) -> list[Column]:
    uses, late = Features.of(problem), late_orders(plan)
    minutes = theme.number_format(
        time for o in rows for time in (o.start, o.end, o.setup, o.wait, o.queued)
    )
    columns = [
        Column("Order", [o.order for o in rows]) if uses.orders else None,
        Column("Product", [o.product for o in rows]),
        Column("For", [used_in_text(o.used_in) for o in rows]) if uses.sub_assemblies else None,
        Column("Route", [o.route or None for o in rows]) if uses.routes else None,
        Column("Step", [o.step for o in rows], "0"),
        Column(RESOURCE, [o.resource for o in rows]),
        Column(UNIT, [o.unit for o in rows]) if uses.twins else None,
        Column("With", [crews_text(problem, o) for o in rows]) if uses.crews else None,
        Column("Batch", [o.batch for o in rows]) if uses.batches else None,
        Column("Quantity", [o.quantity for o in rows]),
        Column("To start", [o.to_start or o.quantity for o in rows]) if uses.scrap else None,
        Column("Done", [o.done or None for o in rows], theme.WHOLE) if uses.progress else None,
        Column("Transfer batch", [o.transfer_batch for o in rows]),
        Column(SETUP, [o.setup for o in rows], minutes) if uses.setups else None,
        Column(START, [o.start for o in rows], minutes),
        Column(END, [o.end for o in rows], minutes),
        Column("Duration (min)", [run_minutes(problem, o) for o in rows], minutes),
        Column("Wait (min)", [o.wait for o in rows], minutes),
        Column("Queued (min)", [o.queued for o in rows], minutes),
    ]
    if has_dates(problem, plan.makespan):
        dates = [dates_of(problem, o) for o in rows]
        columns += [
            Column("Starts at", [start for _, start, _ in dates]),
            Column("Ends at", [end for _, _, end in dates]),
        ]
    if uses.dues:
        columns.append(layout.late_column(o.order in late for o in rows))
    return [*filter(None, columns), Column(NUMBER, range(1, len(rows) + 1), "0")]
