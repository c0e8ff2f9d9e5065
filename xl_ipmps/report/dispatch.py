"""The Dispatch sheet: for each machine, what to run next, how many and when."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from xl_ipmps.cells.area import Area, address
from xl_ipmps.plant.calendar import DAY
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.features import Features, has_dates
from xl_ipmps.report.layout import Column
from xl_ipmps.report.machines import Machine, crews_text, machine_label, machines
from xl_ipmps.report.operations import dates_of, hours_of, late_orders, route_of, used_in_text
from xl_ipmps.report.sheet import FormulaRule, Line, Sheet, Span, Style
from xl_ipmps.report.shifts import Shift, Shifts

# Beyond this many days of work, an operation is listed only in the shift in which it begins.
MOST_DAYS_LISTED = 10_000

_FIRST_JOB = Style(fill=theme.PANEL, top=Line(theme.ACCENT))
_DATE = "ddd d mmm hh:mm"


class _Row(NamedTuple):
    """The `sequence`th job of a machine or, where it is `continued`, a later shift of that job."""

    machine: Machine
    sequence: int
    operation: Operation
    shift: Shift | None = None
    continued: bool = False


def dispatch_sheet(problem: Problem, plan: Plan) -> Sheet:
    """A list to print for the shop floor."""
    sheet = Sheet("Dispatch", "dispatch", tab_colour=theme.ACCENT)
    own_hours = not problem.hours.timelines <= {problem.hours.plant}
    by_shift = bool(problem.orders or own_hours) and has_dates(problem, plan.makespan)
    lead = "What each machine runs, in order. Filter on Machine to print one machine's list"
    top = layout.title(
        sheet, "Dispatch", lead + (", or on Day for one day's." if by_shift else ".")
    )
    rows = [
        _Row(machine, sequence, operation)
        for machine in machines(problem, plan.operations)
        for sequence, operation in enumerate(machine.operations, 1)
    ]
    rows = _by_shift(problem, rows) if by_shift else rows
    columns = [
        Column("Machine", [row.machine.label for row in rows]),
        *(_shift_columns(rows) if by_shift else ()),
        Column("Sequence", [row.sequence for row in rows]),
        *_work(problem, rows),
        *_times(problem, plan, rows),
        *_handling(problem, plan, rows),
    ]
    area = layout.long_table(sheet, top, columns, "IPMPS_Dispatch")
    if rows:
        layout.mark_late(sheet, area, columns)
        _mark_groups(sheet, area, by_shift)
    return sheet


def _by_shift(problem: Problem, rows: Sequence[_Row]) -> list[_Row]:
    """A row for each shift in which a job is worked on, so that no day's list misses one."""
    clocks = [problem.hours.clock_of(row.operation) for row in rows]
    every = sum(end - begin for begin, _, end in clocks) <= MOST_DAYS_LISTED * DAY
    shifts, listed = Shifts(problem), []
    for row, (begin, start, end) in zip(rows, clocks, strict=True):
        end = start if row.machine.only_sets_up(row.operation) else end
        spans = list(hours_of(problem, row.operation).between(begin, end)) if every else []
        own = shifts.over(row.machine.resource, spans or [(begin, begin)])
        listed += [row._replace(shift=shift, continued=n > 0) for n, shift in enumerate(own)]
    return listed


def _shift_columns(rows: Sequence[_Row]) -> list[Column]:
    shifts = [row.shift for row in rows if row.shift]
    day = Column("Day", [shift.day for shift in shifts], "ddd d mmm")
    names = [shift.name for shift in shifts]
    return [day, Column("Shift", names)] if any(names) else [day]


def _work(problem: Problem, rows: Sequence[_Row]) -> list[Column]:
    """Quantities stand only in a job's first row, so that they add up."""
    uses, work = Features.of(problem), [row.operation for row in rows]
    to_start = [None if r.continued else r.operation.to_start or r.operation.quantity for r in rows]
    columns = [
        Column("Order", [o.order for o in work]) if uses.orders else None,
        Column("Product", [o.product for o in work]),
        Column("For", [used_in_text(o.used_in) for o in work]) if uses.sub_assemblies else None,
        Column("Step", [o.step for o in work], "0"),
        Column("Batch", [o.batch for o in work]) if uses.batches else None,
        Column("Quantity", ["continued" if r.continued else r.operation.quantity for r in rows]),
        Column("To start", to_start) if uses.scrap else None,
    ]
    return list(filter(None, columns))


def _times(problem: Problem, plan: Plan, rows: Sequence[_Row]) -> list[Column]:
    """When to set up, start and end: by the clock where there is a calendar."""
    dated = has_dates(problem, plan.makespan)
    times = []
    for row in rows:
        o = row.operation
        begin, start, end = dates_of(problem, o) if dated else problem.hours.clock_of(o)
        end = start if row.machine.only_sets_up(o) else end
        times.append((begin if o.setup else None, start, end))
    if dated:
        headers, form = ("Set up at", "Starts at", "Ends at"), _DATE
    else:
        headers = ("Set up at (min)", "Start (min)", "End (min)")
        form = theme.number_format(t for each in times for t in each if isinstance(t, int | float))
    columns = [Column(header, [t[n] for t in times], form) for n, header in enumerate(headers)]
    return columns if Features.of(problem).setups else columns[1:]


def _handling(problem: Problem, plan: Plan, rows: Sequence[_Row]) -> list[Column]:
    uses, late, work = Features.of(problem), late_orders(plan), [row.operation for row in rows]
    onward = _onward(problem, plan.operations)
    columns = [
        layout.late_column(o.order in late for o in work) if uses.dues else None,
        Column("With", [_with(problem, row) for row in rows]) if uses.crews else None,
        Column("Transfer batch", [o.transfer_batch for o in work]) if uses.overlap else None,
        Column("Goes to", [onward[id(o)] for o in work]),
        Column("Done", [None] * len(rows)),
    ]
    return list(filter(None, columns))


def _with(problem: Problem, row: _Row) -> str | None:
    """A machine's crews, or the machine at which a crew works."""
    o = row.operation
    if row.machine.runs(o):
        return crews_text(problem, o)
    return machine_label(problem, o.resource, o.unit) + " (set-up)" * row.machine.only_sets_up(o)


def _onward(problem: Problem, operations: Sequence[Operation]) -> dict[int, str]:
    """By an operation's id, the machines that it feeds: on its route, or else in its parent's."""
    fed: dict[tuple[object, ...], dict[str, None]] = defaultdict(dict)
    for o in operations:
        label = machine_label(problem, o.resource, o.unit)
        fed[o.order, o.batch, (*o.used_in, (o.product, o.step))][label] = None
        for feeder in route_of(problem, o).step[o.step].after:
            fed[o.order, o.batch, o.used_in, o.product, feeder][label] = None
    return {
        id(o): ", ".join(
            fed.get((o.order, o.batch, o.used_in, o.product, o.step))
            or fed.get((o.order, o.batch, o.used_in), ["Finished"])
        )
        for o in operations
    }


def _mark_groups(sheet: Sheet, area: Area, by_day: bool) -> None:
    """A machine's name and a day stand out in their first row, and fade in the others."""
    body, row = area.body, area.top + 1
    machine = f"EXACT(${address(row, 0)},${address(row - 1, 0)})"
    sheet.rules += [
        FormulaRule(body.column(0), machine, theme.FADED),
        FormulaRule(body.column(0), f"NOT({machine})", _FIRST_JOB | Style(bold=True)),
        FormulaRule(body._replace(left=1), f"NOT({machine})", _FIRST_JOB),
    ]
    if by_day:
        day = f"${address(row, 1)}=${address(row - 1, 1)}"
        sheet.rules += [
            FormulaRule(body.column(1), day, theme.FADED),
            FormulaRule(body._replace(left=1), f"NOT({day})", Style(top=Line(theme.MUTED))),
        ]
    sheet.heights.append(Span(row, area.bottom, 18))
    sheet.paint(body.column(area.right), Style(left=Line(theme.RULE)))
