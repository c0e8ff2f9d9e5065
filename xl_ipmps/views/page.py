"""A plan as one web page, which `gantt.js` draws.

Names reach the page only as escaped text or as JSON, and the script shows them only as text. The
page's security policy lets no other script run, and nothing be fetched.
"""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from string import Template

from xl_ipmps.plant.plan import Delivery, Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import wording
from xl_ipmps.report.features import has_dates
from xl_ipmps.report.gantt.colours import BARS, job_name
from xl_ipmps.report.machines import crews_text, machine_label
from xl_ipmps.report.operations import used_in_text
from xl_ipmps.report.theme import amount
from xl_ipmps.views.timetable import timetable


def page(problem: Problem, plan: Plan, left_out: int = 0, headed: bool = True) -> str:
    """`left_out` counts the warnings of input that was not used."""
    template, script = (
        (files(__package__) / name).read_text(encoding="utf-8")
        for name in ("page.html", "gantt.js")
    )
    lines = wording.headline_lines(problem, plan, left_out)
    header = "<h1>Production plan</h1>" + "".join(f"<p>{escape(line)}</p>" for line in lines)
    return Template(template).substitute(
        header=header.encode("ascii", "xmlcharrefreplace").decode() if headed else "",
        data=json.dumps(_data(problem, plan), separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _data(problem: Problem, plan: Plan) -> dict[str, object]:
    table, calendar = timetable(problem, plan), problem.calendar
    numbers = {id(operation): number for number, operation in enumerate(plan.operations)}
    hours = {each: number for number, each in enumerate(table.closed)}
    deliveries = {delivery.order: delivery for delivery in plan.orders}
    return {
        "zero": calendar.start.isoformat()
        if calendar and has_dates(problem, plan.makespan)
        else None,
        "span": [table.begin, table.end],
        "colours": {code: [style.fill, style.colour] for code, style in BARS.items()},
        "closed": list(table.closed.values()),
        "operations": [_described(problem, o, deliveries) for o in plan.operations],
        "rows": [
            {
                "name": row.machine.label,
                "resource": row.machine.resource,
                "closed": hours[row.hours],
                "bars": [
                    [*(round(t, 3) for t in bar[:3]), bar.colour, numbers[id(bar.operation)]]
                    for bar in row.bars
                ],
            }
            for row in table.rows
        ],
    }


def _described(
    problem: Problem, o: Operation, deliveries: Mapping[str, Delivery]
) -> dict[str, object]:
    """A fact that is a number is a clock minute, which the script writes out."""
    delivery = deliveries.get(o.order or "")
    due = problem.order[o.order].due if o.order else None
    late = delivery.late if delivery else 0
    begin, start, end = (round(clock, 3) for clock in problem.hours.clock_of(o))
    facts = {
        "Order": o.order,
        "Product": o.product,
        "For": used_in_text(o.used_in),
        "Step": str(o.step),
        "Machine": machine_label(problem, o.resource, o.unit),
        "With": crews_text(problem, o),
        "Quantity": amount(o.quantity),
        "To start": o.to_start and amount(o.to_start),
        "Set up": begin if o.setup else None,
        "Start": start,
        "End": end,
        "Due": None if due is None else problem.hours.clock(due, ending=True),
        "Late by": wording.duration(late) if late else None,
    }
    return {"job": job_name(o), "facts": {k: v for k, v in facts.items() if v is not None}}
