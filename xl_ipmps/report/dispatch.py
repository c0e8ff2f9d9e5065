"""The Dispatch sheet: for each machine, what to run next, how many and when."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from xl_ipmps.cells.area import address
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.features import Features, calendar_until
from xl_ipmps.report.layout import Column
from xl_ipmps.report.machines import machine_label, machines
from xl_ipmps.report.sheet import FormulaRule, Line, Sheet, Span, Style

_FIRST_JOB = Style(fill=theme.PANEL, top=Line(theme.ACCENT))


def dispatch_sheet(problem: Problem, plan: Plan) -> Sheet:
    """A list to print for the shop floor."""
    sheet = Sheet("Dispatch", "dispatch", tab_colour=theme.ACCENT)
    lead = "What each machine runs, in order. Filter on Machine to print one machine's list."
    top = layout.title(sheet, "Dispatch", lead)
    uses = Features.of(problem)
    jobs = [
        (machine.label, order, operation)
        for machine in machines(problem, plan.operations)
        for order, operation in enumerate(machine.operations, 1)
    ]
    rows = [operation for _, _, operation in jobs]
    onward = _onward(problem, rows)
    columns = [
        Column("Machine", [label for label, _, _ in jobs]),
        Column("Order", [order for _, order, _ in jobs]),
        Column("Product", [o.product for o in rows]),
        Column("Step", [o.step for o in rows], "0"),
        Column("Batch", [o.batch for o in rows]) if uses.batches else None,
        Column("Quantity", [o.quantity for o in rows]),
        *_times(problem, plan, rows, uses.setups),
        Column("Transfer batch", [o.transfer_batch for o in rows]),
        Column("Goes to", [onward.get((o.product, o.batch, o.step), "Finished") for o in rows]),
        Column("Done", [None] * len(rows)),
    ]
    area = layout.long_table(sheet, top, list(filter(None, columns)), "IPMPS_Dispatch")
    if rows:
        order = f"${address(top + 1, 1)}"
        sheet.rules += [
            FormulaRule(area.body.column(0), f"{order}>1", theme.FADED),
            FormulaRule(area.body.column(0), f"{order}=1", _FIRST_JOB | Style(bold=True)),
            FormulaRule(area.body._replace(left=1), f"{order}=1", _FIRST_JOB),
        ]
        sheet.heights.append(Span(top + 1, area.bottom, 18))
        sheet.paint(area.body.column(area.right), Style(left=Line(theme.RULE)))
    return sheet


def _times(problem: Problem, plan: Plan, rows: Sequence[Operation], setups: bool) -> list[Column]:
    """When to set up, start and end: by the clock where there is a calendar."""
    prepare = [round(o.start - o.setup, 9) if o.setup else None for o in rows]
    if calendar := calendar_until(problem, plan.makespan):
        form = "ddd d mmm hh:mm"
        columns = [
            Column("Set up at", [m if m is None else calendar.moment(m) for m in prepare], form),
            Column("Starts at", [calendar.moment(o.start) for o in rows], form),
            Column("Ends at", [calendar.moment(o.end, ending=o.end > o.start) for o in rows], form),
        ]
    else:
        form = theme.number_format(time for o in rows for time in (o.start, o.end, o.setup))
        columns = [
            Column("Set up at (min)", prepare, form),
            Column("Start (min)", [o.start for o in rows], form),
            Column("End (min)", [o.end for o in rows], form),
        ]
    return columns if setups else columns[1:]


def _onward(problem: Problem, rows: Sequence[Operation]) -> Mapping[tuple[str, int, int], str]:
    """The machines that each (product, batch, step) feeds."""
    fed: dict[tuple[str, int, int], dict[str, None]] = defaultdict(dict)
    for o in rows:
        for feeder in problem.product[o.product].step[o.step].after:
            fed[o.product, o.batch, feeder][machine_label(problem, o.resource, o.unit)] = None
    return {key: ", ".join(labels) for key, labels in fed.items()}
