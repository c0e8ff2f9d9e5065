"""The Schedule sheet: one row per operation. The Gantt and the next solve both read it back."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from xl_ipmps.plant import last_plan as marks
from xl_ipmps.plant.orders import Pin
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.features import Features, has_dates
from xl_ipmps.report.layout import Column
from xl_ipmps.report.machines import crews_text
from xl_ipmps.report.operations import dates_of, in_order, late_orders, run_minutes, used_in_text
from xl_ipmps.report.sheet import Sheet, Span, Style, Validation, Value

# Not IPMPS_Schedule: in Excel a defined name would hide the function IPMPS_SCHEDULE.
TABLE = "IPMPS_Operations"

RESOURCE = "Resource"
UNIT = "Unit"
SETUP = "Set-up (min)"
START = "Start (min)"
END = "End (min)"
NUMBER = "No."
_PIN_HINT = (
    "Change the start or the resource, enter x here, and solve. To fix only one of the two, enter "
    "resource or start. The pin lasts until you clear this cell."
)


def schedule_sheet(problem: Problem, plan: Plan) -> Sheet:
    """A table to sort and filter: the work that is left in order of start, then what is done."""
    sheet = Sheet("Schedule", "schedule", tab_colour=theme.ACCENT)
    lead = "Queued: how long a step that is ready waits for its resource."
    if Features.of(problem).overlap:
        lead = f"Wait: how long a faster step holds back so that it never runs out of work. {lead}"
    top = layout.title(sheet, "Schedule", lead)
    columns = _columns(problem, plan, in_order(plan.operations), plan.finished)
    area = layout.long_table(sheet, top, columns, TABLE)
    layout.mark_late(sheet, area, columns)
    sheet.paint(area._replace(top=area.top + 1 + len(plan.operations)), theme.FADED)
    sheet.widths[-1] = Span(area.right, area.right, 0)
    pins = area.column([column.header for column in columns].index(marks.PIN))
    sheet.paint(pins.body, Style(fill=theme.PANEL, bold=True))
    sheet.validations.append(Validation(pins, "any", hint_title=marks.PIN, hint=_PIN_HINT))
    return sheet


def schedule_headers(problem: Problem, plan: Plan) -> list[str]:
    """The table's headers, from left to right."""
    return [column.header for column in _columns(problem, plan, [], [])]


def _columns(
    problem: Problem, plan: Plan, left: Sequence[Operation], finished: Sequence[Operation]
) -> list[Column]:
    uses, late, rows = Features.of(problem), late_orders(plan), [*left, *finished]
    pins = {pin.key: pin for pin in problem.pins}
    is_dated = has_dates(problem, plan.makespan)
    minutes = theme.number_format(
        time for o in left for time in (o.start, o.end, o.setup, o.wait, o.queued)
    )

    def of_left(value: Callable[[Operation], Value], if_done: Value = None) -> list[Value]:
        return [*map(value, left), *[if_done] * len(finished)]

    def times(value: Callable[[Operation], Value]) -> list[Value]:
        """Finished work keeps only its dates, as the minutes shift when the calendar changes."""
        return [
            *map(value, left),
            *(value(o) if o.end and not is_dated else None for o in finished),
        ]

    done = [*(o.done or None for o in left), *(o.done + o.quantity for o in finished)]
    columns = [
        Column("Order", [o.order for o in rows]) if uses.orders else None,
        Column("Product", [o.product for o in rows]),
        Column("For", [used_in_text(o.used_in) for o in rows]) if uses.sub_assemblies else None,
        Column("Route", [o.route or None for o in rows]) if uses.routes else None,
        Column("Step", [o.step for o in rows], "0"),
        Column(RESOURCE, [o.resource or None for o in rows]),
        Column(UNIT, [o.unit for o in rows]) if uses.twins else None,
        Column("With", of_left(lambda o: crews_text(problem, o))) if uses.crews else None,
        Column("Batch", [o.batch for o in rows]) if uses.batches else None,
        Column("Quantity", of_left(lambda o: o.quantity, 0)),
        Column("To start", of_left(lambda o: o.to_start or o.quantity)) if uses.scrap else None,
        Column("Done", done, theme.WHOLE) if uses.progress else None,
        Column("Transfer batch", of_left(lambda o: o.transfer_batch)) if uses.overlap else None,
        Column(SETUP, of_left(lambda o: o.setup), minutes) if uses.setups else None,
        Column(START, times(lambda o: o.start), minutes),
        Column(END, times(lambda o: o.end), minutes),
        Column("Duration (min)", of_left(lambda o: run_minutes(problem, o)), minutes),
        Column("Wait (min)", of_left(lambda o: o.wait), minutes) if uses.overlap else None,
        Column("Queued (min)", of_left(lambda o: o.queued), minutes),
    ]
    if is_dated:
        dates = [
            *(dates_of(problem, o)[1:] for o in left),
            *((o.starts_at, o.ends_at) for o in finished),
        ]
        columns += [
            Column("Starts at", [start for start, _ in dates]),
            Column("Ends at", [end for _, end in dates]),
        ]
    if uses.dues:
        columns.append(
            layout.late_column([o.order in late for o in left] + [False] * len(finished))
        )
    if uses.progress or problem.now is not None:
        states = of_left(lambda o: _status(o, pins.get(o.key)), marks.DONE)
        columns.append(Column(marks.STATUS, states))
    numbers = [*range(1, len(left) + 1), *[None] * len(finished)]
    return [
        *filter(None, columns),
        Column(marks.PIN, of_left(lambda o: _mark(pins.get(o.key)))),
        Column(NUMBER, numbers, "0"),
        Column(marks.RECORD, list(map(marks.record_of, rows, numbers))),
    ]


def _status(operation: Operation, pin: Pin | None) -> str | None:
    if operation.running:
        return "running"
    return "frozen" if pin and pin.source == "Frozen" else "begun" if operation.done else None


def _mark(pin: Pin | None) -> str | None:
    """A pin of the Pins table is only shown, so that deleting its row there ends it."""
    if pin is None or pin.source != "Schedule":
        return marks.IN_PINS if pin and pin.source == "Pins" else None
    if pin.start is None:
        return marks.PINNED_RESOURCE
    return marks.PINNED if pin.resource else marks.PINNED_START
