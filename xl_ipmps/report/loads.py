"""How busy a plan keeps each resource, and the Plan sheet's table of that."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from xl_ipmps.cells.area import Area, address
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem, Resource
from xl_ipmps.report import layout, theme
from xl_ipmps.report.features import Features
from xl_ipmps.report.layout import Column
from xl_ipmps.report.operations import run_minutes
from xl_ipmps.report.sheet import DataBar, FormulaRule, Sheet


class Load(NamedTuple):
    """Open minutes over all of a resource's machines. `busy` includes `setup`.

    What has no Capacity or Horizon is `available` until the plan's last work ends.
    """

    resource: Resource
    busy: float
    setup: float
    available: float

    @property
    def utilisation(self) -> float:
        """The share of the available minutes in which it works."""
        return self.busy / self.available if self.available else 0.0


def loads(problem: Problem, plan: Plan) -> list[Load]:
    """Each resource's load, as a machine or as a crew, in the plant's order."""
    busy: dict[str, float] = defaultdict(float)
    setup: dict[str, float] = defaultdict(float)
    for o in plan.operations:
        minutes = run_minutes(problem, o)
        for name, _ in ((o.resource, o.unit), *o.needs):
            busy[name] += minutes
        for name, _ in ((o.resource, o.unit), *o.needs, *o.setup_needs):
            busy[name] += o.setup
            setup[name] += o.setup
    end = problem.hours.plant.clock(plan.makespan, ending=True)
    return [
        Load(r, round(busy[r.name], 6), round(setup[r.name], 6), _available(problem, r, end))
        for r in problem.resources
    ]


def _available(problem: Problem, resource: Resource, end: float) -> float:
    """A Count may be huge, but only a machine that a period names has hours of its own."""
    hours, periods = problem.hours, (*problem.downtime, *problem.extra_hours)
    named = {p.unit for p in periods if p.resource == resource.name and p.unit}
    plain = next(unit for unit in count(1) if unit not in named)
    total = 0.0
    for unit, machines in (dict.fromkeys(named, 1) | {plain: resource.count - len(named)}).items():
        minutes = hours.available(resource.name, unit)
        if minutes == math.inf:
            own = hours.of(resource.name, unit)
            minutes = max(0.0, own.worked(end) - own.worked(hours.now))
        total += minutes * machines
    return round(total, 6)


def bottlenecks(all_loads: Sequence[Load]) -> list[Load]:
    """The loads with the highest utilisation; none where nothing runs."""
    highest = max((load.utilisation for load in all_loads), default=0.0)
    return [load for load in all_loads if highest > 0 and load.utilisation >= highest - 1e-9]


def load_columns(problem: Problem, plan: Plan, marks: bool = True) -> list[Column]:
    """One row per resource, with the busiest marked as the bottleneck unless `marks` is off."""
    all_loads, uses = loads(problem, plan), Features.of(problem)
    marked = {load.resource.name for load in bottlenecks(all_loads) if marks}
    minutes = theme.number_format(m for x in all_loads for m in (x.busy, x.setup, x.available))
    names = [load.resource.name for load in all_loads]
    columns = [
        Column("Resource", names),
        Column("Available (min)", [x.available for x in all_loads], minutes),
        Column("Busy (min)", [x.busy for x in all_loads], minutes),
        Column("Idle (min)", [max(0, round(x.available - x.busy, 6)) for x in all_loads], minutes),
        Column("Utilisation", [x.utilisation for x in all_loads], theme.PERCENT),
        Column("Bottleneck", ["Bottleneck" if name in marked else None for name in names]),
    ]
    if uses.setups:
        columns.append(Column("Of busy: set-up (min)", [x.setup for x in all_loads], minutes))
    if uses.twins:
        columns.append(Column("Machines", [x.resource.count for x in all_loads]))
    return columns


def load_table(sheet: Sheet, top: int, problem: Problem, plan: Plan, marks: bool) -> Area:
    """The loads, each with a bar."""
    area = layout.table(sheet, top, load_columns(problem, plan, marks), "IPMPS_Resources")
    if problem.resources:
        # LibreOffice draws no data bar in a cell that another rule formats.
        for part in (area.body._replace(right=3), area.body._replace(left=5)):
            sheet.rules.append(FormulaRule(part, f'${address(top + 1, 5)}<>""', theme.WARNING))
        sheet.rules.append(DataBar(area.body.column(4), theme.BAR))
    return area
