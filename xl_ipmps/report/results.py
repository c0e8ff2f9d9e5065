"""All the sheets that a solve writes."""

from __future__ import annotations

from collections.abc import Container, Sequence
from datetime import datetime

from xl_ipmps.plant.errors import Finding
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.deliveries import deliveries_sheet
from xl_ipmps.report.dispatch import dispatch_sheet
from xl_ipmps.report.features import Features
from xl_ipmps.report.freshness import InputArea
from xl_ipmps.report.gantt.page import gantt_sheet
from xl_ipmps.report.material_use import material_use_sheet
from xl_ipmps.report.schedule import schedule_sheet
from xl_ipmps.report.sheet import Sheet
from xl_ipmps.report.summary import plan_sheet


def result_sheets(
    problem: Problem,
    plan: Plan,
    *,
    warnings: Sequence[Finding] = (),
    notes: Sequence[Finding] = (),
    inputs: Sequence[InputArea] = (),
    left_out: Sequence[Finding] = (),
    solved_at: datetime | None = None,
    present: Container[str | None] = (),
) -> list[Sheet]:
    """Plan, Schedule, Gantt and Dispatch and, where the plant has any, its orders and materials.

    Give `inputs` only if they are in the same workbook. `present` has the roles of the sheets that
    are there already, none of which may go on showing an earlier plan.
    """
    when = solved_at or datetime.now()
    sheets = [plan_sheet(problem, plan, when, warnings, notes, inputs, left_out)]
    if problem.orders or "deliveries" in present:
        sheets.append(deliveries_sheet(problem, plan))
    sheets += [draw(problem, plan) for draw in (schedule_sheet, gantt_sheet, dispatch_sheet)]
    if problem.materials or Features.of(problem).stock or "materials" in present:
        sheets.append(material_use_sheet(problem, plan))
    return sheets
