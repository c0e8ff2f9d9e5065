"""The tables that formulas spill. Users' own formulas count on their columns, so what only some
plants have, such as dates, is added at the right."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from xl_ipmps.excel.plants import Ranges
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.deliveries import delivery_columns
from xl_ipmps.report.features import Features, has_dates
from xl_ipmps.report.layout import Column
from xl_ipmps.report.machines import crews_text
from xl_ipmps.report.mix import sales
from xl_ipmps.report.operations import dates_of, in_order, run_minutes, used_in_text
from xl_ipmps.report.sheet import Value

if TYPE_CHECKING:
    from xl_ipmps.replanning.promise import Promise

Rows = list[list[object]]

MOST_FINDINGS = 500
QUANTITY_HEADERS = ("Product", "Quantity", "Demand", "Unmet demand", "Bought in", "Throughput")
SCHEDULE_HEADERS = (
    *("Product", "Step", "Resource", "Unit", "Batch", "Quantity", "Transfer batch"),
    *("Set-up (min)", "Start (min)", "End (min)", "Duration (min)", "Wait (min)", "Queued (min)"),
)


def quantities(problem: Problem, plan: Plan) -> Rows:
    """In the order of the Products table, by which the Gantt grid numbers them."""
    rows: Rows = [[*QUANTITY_HEADERS]]
    for own in sales(problem, plan):
        name, demand, earned = own.product.name, own.product.demand, round(own.throughput, 9) + 0.0
        rows.append([name, own.made, demand, own.unmet, own.bought, earned])
    return rows


def schedule(problem: Problem, plan: Plan) -> Rows:
    """The work that is left, in order of start."""
    operations, uses = in_order(plan.operations), Features.of(problem)
    added = []
    if has_dates(problem, plan.makespan):
        dates = [dates_of(problem, o) for o in operations]
        added += [
            Column("Starts at", [d[1] for d in dates]),
            Column("Ends at", [d[2] for d in dates]),
        ]
    if uses.orders:
        added.append(Column("Order", [o.order for o in operations]))
    if uses.sub_assemblies:
        added.append(Column("For", [used_in_text(o.used_in) for o in operations]))
    if uses.routes:
        added.append(Column("Route", [o.route for o in operations]))
    if uses.crews:
        added.append(Column("With", [crews_text(problem, o) for o in operations]))
    rows: Rows = [[*SCHEDULE_HEADERS], *(_schedule_row(problem, o) for o in operations)]
    return [[*a, *b] for a, b in zip(rows, _rows(added), strict=True)] if added else rows


def orders(problem: Problem, plan: Plan) -> Rows:
    """The Deliveries sheet's table, in the order of the Orders table."""
    return _rows(delivery_columns(problem, plan))


def promise(answer: Promise) -> Rows:
    """One row under its headers."""
    displaced = ", ".join(each.order or f"{each.product} for Demand" for each in answer.displaced)
    figures: dict[str, Value] = {
        "Finish (min)": answer.finish,
        "Finishes at": answer.finishes_at,
        "Other work loses": answer.cost,
        "Profit changes by": answer.profit_change,
        "Displaces": displaced,
    }
    return _rows([Column(header, [value]) for header, value in figures.items()])


def findings(ranges: Ranges) -> Rows:
    """The first row under the header says either Error or OK."""
    try:
        reading = ranges.reading()
    except InputError as error:
        found = [("Error", finding) for finding in error.findings]
    else:
        found = [("OK", Finding("The input has no errors."))]
        found += [("Warning", finding) for finding in reading.warnings]
        found += [("Note", finding) for finding in reading.notes]
    if len(found) > MOST_FINDINGS:
        found[MOST_FINDINGS:] = [("Note", Finding(f"And {len(found) - MOST_FINDINGS:,} more."))]
    rows: Rows = [["Kind", "Sheet", "Cell", "Finding", "Remedy"]]
    return rows + [[kind, f.sheet, f.cell, f.message, f.remedy] for kind, f in found]


def _schedule_row(problem: Problem, o: Operation) -> list[object]:
    return [
        *(o.product, o.step, o.resource, o.unit, o.batch, o.quantity, o.transfer_batch),
        *(o.setup, o.start, o.end, run_minutes(problem, o), o.wait, o.queued),
    ]


def _rows(columns: Sequence[Column]) -> Rows:
    """Dates are text that sorts, because a formula cannot give its cells a date format."""
    rows = zip(*([column.header, *column.values] for column in columns), strict=True)
    return [[f"{v:%Y-%m-%d %H:%M}" if isinstance(v, datetime) else v for v in row] for row in rows]
