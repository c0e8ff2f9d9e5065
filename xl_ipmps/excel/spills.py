"""The tables that formulas spill. Their columns are the same for every plant, so that users'
formulas on them keep working; only a calendar adds some, at the right."""

from __future__ import annotations

from xl_ipmps.excel.plants import Ranges
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.features import has_dates
from xl_ipmps.report.operations import dates_of, in_order

Rows = list[list[str | float | None]]

MOST_FINDINGS = 500
QUANTITY_HEADERS = ("Product", "Quantity", "Demand", "Unmet demand", "Bought in", "Throughput")
SCHEDULE_HEADERS = (
    *("Product", "Step", "Resource", "Unit", "Batch", "Quantity", "Transfer batch"),
    *("Set-up (min)", "Start (min)", "End (min)", "Duration (min)", "Wait (min)", "Queued (min)"),
)


def quantities(problem: Problem, plan: Plan) -> Rows:
    """In the order of the Products table, by which the Gantt grid numbers them."""
    rows: Rows = [[*QUANTITY_HEADERS]]
    for product in problem.products:
        made, bought = plan.quantities[product.name], plan.bought.get(product.name, 0)
        unmet = None if product.demand is None else product.demand - made - bought
        earned = made * product.throughput + bought * product.resale_margin
        rows.append([product.name, made, product.demand, unmet, bought, round(earned, 9) + 0.0])
    return rows


def schedule(problem: Problem, plan: Plan) -> Rows:
    """Dates are text that sorts, because a formula cannot give its cells a date format."""
    operations = in_order(plan.operations)
    rows: Rows = [[*SCHEDULE_HEADERS], *map(_schedule_row, operations)]
    if has_dates(problem, plan.makespan):
        rows[0] += ["Starts at", "Ends at"]
        for row, operation in zip(rows[1:], operations, strict=True):
            row += [f"{moment:%Y-%m-%d %H:%M}" for moment in dates_of(problem, operation)[1:]]
    return rows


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


def _schedule_row(o: Operation) -> list[str | float | None]:
    return [
        *(o.product, o.step, o.resource, o.unit, o.batch, o.quantity, o.transfer_batch),
        *(o.setup, o.start, o.end, round(o.end - o.start, 9), o.wait, o.queued),
    ]
