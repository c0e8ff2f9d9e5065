"""The Changes sheet: what is different from the last plan, by order and by machine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from xl_ipmps.plant.changes import OrderChange, SequenceChange, order_changes, sequence_changes
from xl_ipmps.plant.last_plan import LastPlan
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.layout import Column
from xl_ipmps.report.machines import machine_label
from xl_ipmps.report.operations import late_orders
from xl_ipmps.report.sheet import Sheet, Style, Value
from xl_ipmps.report.wording import counted

ROLE = "changes"
_MOST_NAMED = 8


def changes_sheet(problem: Problem, plan: Plan, last: LastPlan) -> Sheet:
    """Orders that are earlier, later, new or gone, and machines that have a new sequence."""
    orders, machines = order_changes(problem, last, plan), sequence_changes(last, plan)
    sheet = Sheet("Changes", ROLE, tab_colour=theme.ACCENT)
    row = layout.title(sheet, "Changes", changes_sentence(orders, machines, plan))
    layout.set_widths(sheet, [22, 22, 12, 22, 22, 14, 10])
    row = layout.heading(sheet, row, "Orders" if problem.orders else "Products")
    if orders:
        columns = _order_columns(problem, plan, orders)
        area = layout.table(sheet, row, columns, "IPMPS_Order_Changes")
        layout.mark_late(sheet, area, columns)
        row = area.bottom + 1
    else:
        row = layout.notes(sheet, row, ["All finish when they did in the last plan."])
    row = layout.heading(sheet, row + 1, "Machines with a new sequence")
    if machines:
        area = layout.table(sheet, row, _machine_columns(problem, machines), "IPMPS_New_Sequences")
        sheet.paint(area.body.column(3), Style(wrap=False))
    else:
        layout.notes(sheet, row, ["None: every machine keeps its sequence."])
    return sheet


def changes_sentence(
    orders: Sequence[OrderChange], machines: Sequence[SequenceChange], plan: Plan
) -> str:
    """As in "Since the last plan: 2 later, 1 new. 3 of 40 operations changed place."."""
    counts = Counter(each.change for each in orders)
    said = ", ".join(f"{number:,} {change}" for change, number in counts.items())
    moved = sum(len(machine.moved) for machine in machines)
    places = f"{moved:,} of {counted(len(plan.operations), 'operation')} changed place."
    return f"Since the last plan: {said or 'no finish has moved'}. {places}"


def _order_columns(problem: Problem, plan: Plan, rows: Sequence[OrderChange]) -> list[Column]:
    def when(clock: float | None) -> Value:
        return None if clock is None else problem.hours.at(clock) or round(clock, 2)

    unit, late = " (min)" * (problem.calendar is None), late_orders(plan)
    by, per = ("hours", 60) if problem.calendar else ("min", 1)
    columns = [
        Column("Order", [row.order or "Demand" for row in rows]),
        Column("Product", [row.product for row in rows]),
        Column("Change", [row.change for row in rows]),
        Column(f"Finish was{unit}", [when(row.was) for row in rows]),
        Column(f"Finish is{unit}", [when(row.is_now) for row in rows]),
        Column(f"By ({by})", [round(r.shift / per, 2) or None for r in rows], "+#,##0.0;-#,##0.0"),
    ]
    return columns + [layout.late_column(row.order in late for row in rows)] * bool(late)


def _machine_columns(problem: Problem, rows: Sequence[SequenceChange]) -> list[Column]:
    return [
        Column("Machine", [machine_label(problem, row.resource, row.unit) for row in rows]),
        Column("Changed place", [len(row.moved) for row in rows], theme.WHOLE),
        Column("New", [len(row.new) for row in rows], theme.WHOLE),
        Column("Their places now", [_places(row) for row in rows]),
    ]


def _places(machine: SequenceChange) -> str:
    def name(o: Operation) -> str:
        return f"{o.order or o.product} step {o.step}" + " (new)" * (o.key in new)

    new = {o.key for o in machine.new}
    changed = new | {o.key for o in machine.moved}
    places = [f"{n}. {name(o)}" for n, o in enumerate(machine.queue, 1) if o.key in changed]
    more = [f"and {len(places) - _MOST_NAMED:,} more"] * (len(places) > _MOST_NAMED)
    return ",  ".join([*places[:_MOST_NAMED], *more])
