"""The Promise sheet: the answer for one more order, and all that it would displace."""

from __future__ import annotations

from xl_ipmps.replanning.promise import Promise
from xl_ipmps.report import layout, theme
from xl_ipmps.report.layout import Column, Figure
from xl_ipmps.report.sheet import Sheet


def promise_sheet(answer: Promise) -> Sheet:
    """It is an answer and no plan, so the other result sheets stay as they are."""
    sheet = Sheet("Promise", "promise", tab_colour=theme.ACCENT)
    row = layout.title(sheet, "Promise", answer.sentences()[0])
    layout.set_widths(sheet, [26, 26, 18, 18])
    is_dated = answer.finishes_at is not None
    figures = [
        Figure("Finish" + " (min)" * (not is_dated), answer.finishes_at or answer.finish),
        Figure("Other work loses", answer.cost, theme.DECIMAL),
        Figure("Profit changes by", answer.profit_change, theme.DECIMAL),
    ]
    count = len(figures) if answer.plan.priced else 1
    row = layout.figures(sheet, row, figures[:count], [2, 1, 1][:count])
    row = layout.heading(sheet, row, "What it displaces")
    if rows := answer.displaced:
        unit, minutes = ("hours", 60) if is_dated else ("min", 1)
        columns = [
            Column("Order", [each.order or "Demand" for each in rows]),
            Column("Product", [each.product for each in rows]),
            Column(f"Later by ({unit})", [round(each.later / minutes, 2) or None for each in rows]),
            Column("Units lost", [each.units_lost or None for each in rows], theme.WHOLE),
        ]
        row = layout.table(sheet, row, columns).bottom + 2
    said = "No firm order becomes late, or more late." if rows else "Nothing."
    layout.notes(
        sheet, row, [said, "The plan is unchanged. To book it, add it to Orders and solve."]
    )
    return sheet
