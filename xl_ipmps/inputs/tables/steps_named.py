"""Rows that name a step of a batch: by Order or Product, Step, and perhaps Batch and Resource."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.inputs.tables.step_numbers import UNREAD, step_number
from xl_ipmps.inputs.values.text import is_dash, listed, quoted
from xl_ipmps.plant.orders import Order, StepOfBatch, StepProgress
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.route import Route, Step

Path = tuple[tuple[str, int], ...]


class NamedStep(NamedTuple):
    """`at` has nothing done. `units` is the size of the batch, where an order sets it."""

    at: StepProgress
    units: int | None
    only_resource: str | None


class _Part(NamedTuple):
    order: Order | None
    product: str
    routes: Sequence[Route]
    units: int | None
    used_in: Path = ()


class StepFinder:
    """Finds the steps that a table's rows name, and logs the rows that name none."""

    def __init__(self, problem: Problem, conventions: Conventions) -> None:
        self._problem, self._conventions = problem, conventions
        self._names = {
            v.ORDER: Names("order", "Orders", problem.order),
            v.PRODUCT: Names("product", "Products", problem.product),
            v.RESOURCE: Names("resource", "Resources", problem.resource),
        }

    def steps(self, table: Table) -> Iterator[tuple[int, NamedStep]]:
        """Each row with its step. A step may be named once."""
        _tell_machine_from_resource(table)
        orders, products, resources = (self._named(table, field) for field in self._names)
        numbers = table.read(v.STEP, lambda c: table.parse(c, "Step", step_number, UNREAD))
        batches = amounts.counts(table, v.BATCH, self._conventions, 1)
        machines = amounts.counts(table, v.MACHINE, self._conventions, 1)
        if column := table.column(v.RESOURCE):
            split = self._names[v.RESOURCE].split_number
            machines |= {r: n for r, x in table.values(column).items() if (n := split(x)[1])}
        first: dict[object, int] = {}
        for row in table.rows:
            names = [each.get(row) for each in (orders, products, resources)]
            batch, unit = batches.get(row, 1), machines.get(row, 0)
            if "" in names or numbers.get(row) == UNREAD or math.isnan(batch + unit):
                continue
            if not any(names) and row not in numbers:
                continue
            part = self._part(table, row, names[0], names[1])
            step = part and self._step(table, row, part, numbers.get(row), names[2])
            if not part or not step:
                continue
            at = StepProgress(
                product=part.product,
                step=step.number,
                order=part.order.name if part.order else None,
                resource=names[2],
                unit=int(unit) if unit and names[2] else None,
                batch=int(batch),
                used_in=part.used_in,
            )
            if first.setdefault(at.key, row) != row:
                why = f"and this step is in {table.rows_text([first[at.key]])} too"
                _fault(table, row, why, "Keep one of the two.", v.STEP, v.ORDER, v.PRODUCT)
            elif self._exists(table, row, at):
                only = step.alternatives[0].resource if len(step.alternatives) == 1 else None
                yield row, NamedStep(at, part.units, only)

    def _named(self, table: Table, field: Field) -> dict[int, str]:
        """By row. A name that is unknown has been logged, and is empty."""

        def read(column: Column) -> dict[int, str]:
            values = {row: x for row, x in table.values(column).items() if not is_dash(x)}
            names, products = self._names[field], self._names[v.PRODUCT]
            found = {}
            for row, value in values.items():
                if field is v.RESOURCE:
                    value = names.split_number(value)[0]
                is_product = field is v.ORDER and not names.find(value) and products.find(value)
                found[row] = is_product or names.require(value, table.cell(row, column), table.log)
            return {row: name or "" for row, name in found.items()}

        return table.read(field, read)

    def _part(self, table: Table, row: int, name: str | None, product: str | None) -> _Part | None:
        problem = self._problem
        if name is not None and name not in problem.order:  # one column names both
            if product not in (None, name):
                _fault(table, row, "which is not in Orders", "Correct it, or clear it.", v.ORDER)
                return None
            name, product = None, name
        if name is None and product and problem.product[product].demand == 0:
            own = [order.name for order in problem.orders if order.product == product]
            if len(own) != 1:
                _fault(table, row, "which has no Demand", "Enter the Order.", v.PRODUCT, v.ORDER)
                return None
            name = own[0]
        if name is None:
            if product is None:
                _fault(table, row, "", "Enter an order or a product.", v.ORDER, v.PRODUCT)
                return None
            return _Part(None, product, problem.product[product].routes, None)
        order = problem.order[name]
        whole = _Part(order, order.product, problem.routes_of(order), order.quantity)
        if product in (None, order.product):
            return whole
        found = [part for part in self._below(whole) if part.product == product]
        if len(found) != 1:
            why = f"but {quoted(name)} is for {quoted(order.product)}"
            why = f"which {quoted(name)} takes in several places" if found else why
            remedy = "Pin it on the Schedule." if found else "Correct one of the two."
            _fault(table, row, why, remedy, v.PRODUCT)
        return found[0] if len(found) == 1 else None

    def _below(self, part: _Part) -> Iterator[_Part]:
        """The sub-assemblies of `part`, at any depth."""
        route = part.routes[0]
        for line in self._problem.components.get(part.product, ()):
            item = self._problem.product.get(line.component)
            if item and item.steps:
                at = route.taking(line.step)
                units = math.ceil((part.units or 0) * line.quantity * route.started[at] - 1e-9)
                path = (*part.used_in, (part.product, at))
                yield (below := _Part(part.order, item.name, item.routes, units, path))
                yield from self._below(below)

    def _step(
        self, table: Table, row: int, part: _Part, number: int | None, resource: str | None
    ) -> Step | None:
        """An empty Step will do where the route has only one, or only one on that resource."""
        steps = [step for route in part.routes for step in route.steps]
        numbered = [step for step in steps if number in (None, step.number)]
        fitting = [step for step in numbered if resource is None or step.on(resource)]
        if len({step.number for step in fitting}) == 1:
            return fitting[0]
        if number is None or not numbered:
            why = f"which {quoted(part.product)} does not have" * (number is not None)
            known = listed(sorted({step.number for step in steps}), last="or")
            _fault(table, row, why, f"Enter the Step: {known}.", v.STEP, v.ORDER, v.PRODUCT)
        else:
            ways = {quoted(way.resource): None for step in numbered for way in step.alternatives}
            why = f"which cannot do step {number} of {quoted(part.product)}"
            _fault(table, row, why, f"Enter {listed(ways, last='or')}.", v.RESOURCE)
        return None

    def _exists(self, table: Table, row: int, at: StepOfBatch) -> bool:
        limits: Mapping[Field, tuple[int, int, str]] = {
            v.BATCH: (at.batch, self._problem.product[at.made_for].batches, "Batches"),
            v.MACHINE: (
                at.unit or 1,
                self._problem.resource[at.resource].count if at.resource else 1,
                "Count",
            ),
        }
        over = {field: limit for field, limit in limits.items() if limit[0] > limit[1]}
        for field, (_, most, name) in over.items():
            _fault(table, row, f"but {name} is {most}", f"Enter at most {most}.", field, v.RESOURCE)
        return not over


def _tell_machine_from_resource(table: Table) -> None:
    """Beside a Resource column, a Machine column of numbers says which of its machines."""
    columns = table.matches.get(v.RESOURCE, [])
    for column in table.candidates(v.MACHINE):
        if column in columns and len(columns) > 1:
            columns.remove(column)


def place_of(table: Table, row: int, *fields: Field) -> tuple[str, str]:
    """The sheet and the address of a row's cell for the first of `fields` that has a column."""
    column = next(filter(None, map(table.column, fields)), table.header.columns[0])
    cell = table.cell(row, column)
    return cell.sheet, cell.address


def _fault(table: Table, row: int, why: str, remedy: str, *fields: Field) -> None:
    table.fault(row, next(field for field in fields if table.column(field)), why, remedy)
