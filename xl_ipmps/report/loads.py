"""How busy a plan keeps each resource, and the Plan sheet's table of that."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from xl_ipmps.cells.area import Area, address
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem, Resource
from xl_ipmps.report import layout, theme
from xl_ipmps.report.features import Features
from xl_ipmps.report.layout import Column
from xl_ipmps.report.sheet import DataBar, FormulaRule, Sheet


class Load(NamedTuple):
    """Minutes over all of a resource's machines. `busy` includes `setup`."""

    resource: Resource
    busy: float
    setup: float

    @property
    def available(self) -> float:
        """The minutes that its machines could work."""
        return self.resource.capacity * self.resource.count

    @property
    def utilisation(self) -> float:
        """The share of those minutes in which they are held."""
        return self.busy / self.available if self.available else 0.0


def loads(problem: Problem, plan: Plan) -> list[Load]:
    """Each resource's load, in the plant's order."""
    busy: dict[str, float] = defaultdict(float)
    setup: dict[str, float] = defaultdict(float)
    for operation in plan.operations:
        busy[operation.resource] += operation.end - operation.start + operation.setup
        setup[operation.resource] += operation.setup
    return [Load(r, round(busy[r.name], 6), round(setup[r.name], 6)) for r in problem.resources]


def bottlenecks(all_loads: Sequence[Load]) -> list[Load]:
    """The loads with the highest utilisation; none where nothing runs."""
    highest = max((load.utilisation for load in all_loads), default=0.0)
    return [load for load in all_loads if highest > 0 and load.utilisation >= highest - 1e-9]


def load_table(sheet: Sheet, top: int, all_loads: Sequence[Load], uses: Features) -> Area:
    """One row per resource, with the bottleneck marked."""
    marked = {load.resource.name for load in bottlenecks(all_loads)}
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
    area = layout.table(sheet, top, columns, "IPMPS_Resources")
    if all_loads:
        # LibreOffice draws no data bar in a cell that another rule formats.
        for part in (area.body._replace(right=3), area.body._replace(left=5)):
            sheet.rules.append(FormulaRule(part, f'${address(top + 1, 5)}<>""', theme.WARNING))
        sheet.rules.append(DataBar(area.body.column(4), theme.BAR))
    return area
