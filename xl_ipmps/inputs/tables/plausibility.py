"""Input that can be read, but that hangs together badly."""

from __future__ import annotations

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.tables.resources import Resources
from xl_ipmps.inputs.values.text import listed, quoted
from xl_ipmps.plant.problem import Problem


def check_periods(products: Table, resources: Table) -> None:
    """Demand per week against hours per day would plan a fifth of the week."""
    capacity, demand = resources.column(v.CAPACITY), products.column(v.DEMAND)
    period = capacity.label.unit.period if capacity else None
    if not capacity or not period:
        return
    other = demand.label.unit.period if demand else None
    said, head = f"{quoted(capacity.label.text)} is for one {period}", resources.head(capacity)
    remedy = "Give the capacity for the whole period that is planned, such as minutes per week."
    counted = (c for c in resources.header.columns if c is not capacity and not c.label.stem)
    has_factor = any(column.label.unit.time in ("day", "shift", "week") for column in counted)
    tell = resources.log.ask if capacity.label.is_translated else resources.log.error
    if demand and other and other != period:
        message = f"{said}, but {quoted(demand.label.text)} is for one {other}."
        tell = resources.log.ask if demand.label.is_translated else tell
        tell(head, message, "Give both for the same period.", capacity.label.text)
    elif not other and period in ("hour", "shift", "day"):
        if has_factor or period != "day":
            message = f"{said}, not for the plan's period."
            tell(head, message, remedy, capacity.label.text)
        else:
            resources.log.warn(head, f"{said}, so the plan covers one day.", remedy)


def warn_of_tiny_capacities(problem: Problem, resources: Resources) -> None:
    """A resource with no time for even one unit of anything has most likely lost its unit."""
    shortest: dict[str, float] = {}
    for way in (w for p in problem.products for step in p.steps for w in step.alternatives):
        shortest[way.resource] = min(way.time_per_unit, shortest.get(way.resource, float("inf")))
    rows = [
        r for r, n in resources.names.items() if 0 < resources.capacities[r] < shortest.get(n, 0)
    ]
    if rows and (column := resources.table.column(v.CAPACITY)):
        resources.table.log.warn(
            resources.table.cell(rows[0], column),
            f"The capacity of {listed(quoted(resources.names[row]) for row in rows)} is too "
            "short for one unit of any product.",
            'Capacity is in minutes unless its header says otherwise, as in "Capacity (hours)".',
            resources.table.value(rows[0], column),
        )
