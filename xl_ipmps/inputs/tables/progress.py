"""Where the shop stands: the Progress and Pins tables, and the status columns of an ERP list."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.locate import Tables
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.moments import dated
from xl_ipmps.inputs.tables.orders import Orders
from xl_ipmps.inputs.tables.plant import Plant
from xl_ipmps.inputs.tables.statuses import State, states
from xl_ipmps.inputs.tables.steps_named import NamedStep, StepFinder, place_of
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import flag, is_dash, name_key
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant.orders import Pin, StepOfBatch, StepProgress
from xl_ipmps.plant.problem import Problem, Step

_LEFT = ("remaining", "open", "outstanding")
_ALL = frozenset({"all", "done", "complete", "completed", "finished"})


def with_progress(
    problem: Problem, plant: Plant, tables: Tables, conventions: Conventions
) -> Problem:
    """`problem` with its progress and pins. A row of Progress overrules an ERP list's."""
    finder, routing, orders = StepFinder(problem, conventions), tables.routing, plant.orders
    rows: list[StepProgress] = []
    is_flat = bool(orders and routing and orders.table.shares_header(routing))
    if orders and not is_flat:
        rows += _of_orders(problem, orders, conventions)
    if orders and routing and (is_flat or plant.own_routes):
        rows += _of_operations(problem, plant, routing, is_flat, conventions)
    if table := tables.get(v.PROGRESS):
        done, state = _done(table, conventions), states(table)
        steps = finder.steps(table)
        said = (
            each for each in steps if each[0] in done or each[0] in state or each[1].at.resource
        )
        rows += (_progress(table, row, named, done, state) for row, named in said)
    pins = tuple(_pins(table, finder, conventions)) if (table := tables.get(v.PINS)) else ()
    if not rows and not pins:
        return problem
    return replace(problem, progress=tuple({row.key: row for row in rows}.values()), pins=pins)


def _progress(
    table: Table, row: int, named: NamedStep, done: Mapping[int, float], state: Mapping[int, State]
) -> StepProgress:
    """Where there is a Status, it says whether the step is running on its Resource."""
    at, says = named.at, state.get(row)
    units = _units(table, row, named, done, says)
    resource = (at.resource or named.only_resource) if says is State.RUNNING else at.resource
    is_finished = named.units is not None and units >= named.units
    if is_finished or says not in (None, State.RUNNING):
        resource = None
    cell = place_of(table, row, v.DONE if row in done else v.STATUS, v.RESOURCE)
    return replace(at, resource=resource, unit=at.unit if resource else None, cell=cell, done=units)


def _of_orders(
    problem: Problem, orders: Orders, conventions: Conventions
) -> Iterator[StepProgress]:
    """An order's completed units have left its last steps, and so at least all the others."""
    table = orders.table
    done, state = _done(table, conventions), states(table)
    if _is_what_is_left(table, v.QUANTITY):
        done = {}
    for row, name in orders.names.items():
        order = problem.order[name]
        route = problem.routes_of(order)[0]
        at = StepProgress(product=order.product, step=0, order=name)
        found = _progress(table, row, NamedStep(at, order.quantity, None), done, state)
        feeders = {number for step in route.steps for number in step.after}
        for number in route.step if found.done else ():
            is_least = number in feeders and found.done < order.quantity
            is_told = number in feeders and found.done > order.quantity
            units = order.quantity if is_told else found.done
            yield replace(found, step=number, done=units, assumed=is_least)


def _of_operations(
    problem: Problem, plant: Plant, table: Table, is_flat: bool, conventions: Conventions
) -> Iterator[StepProgress]:
    """A list of orders' operations. Its work centre is where a step belongs, running or not."""
    done, state = _done(table, conventions), states(table)
    if not done and not state:
        return
    assert plant.orders
    is_net = _is_what_is_left(table, v.TOTAL_TIME) or _is_what_is_left(
        plant.orders.table, v.QUANTITY
    )
    shared = Counter(order.product for order in problem.orders)
    for order in problem.orders:
        route = plant.own_routes.get(order.name)
        if route is None and is_flat and shared[order.product] == 1:
            route = plant.routes.get(order.product, {}).get("")
        steps = route.rows if route else {}
        # Where all of an order's steps are "in progress", that is said of the order.
        running = [any(state.get(row) is State.RUNNING for row in rows) for rows in steps.values()]
        own = {} if len(running) > 1 and all(running) else state
        for step in route.steps if route else ():
            at = StepProgress(product=order.product, step=step.number, order=order.name)
            found = [
                _progress(table, row, NamedStep(at, order.quantity, resource), done, own)
                for row, resource in _ways(table, step, steps[step.number], plant)
                if row in done or row in own
            ]
            if furthest := max(found, key=lambda r: (r.done, bool(r.resource)), default=None):
                is_counted = is_net and furthest.done < order.quantity
                yield replace(furthest, done=0) if is_counted else furthest


def _ways(table: Table, step: Step, rows: Sequence[int], plant: Plant) -> Iterator[tuple[int, str]]:
    column = table.column(v.RESOURCE)
    for row in rows:
        name = plant.resource_names.find(table.value(row, column) or "") if column else None
        yield row, name if name and step.on(name) else step.alternatives[0].resource


def _is_what_is_left(table: Table, field: Field) -> bool:
    """Whether a column such as Remaining quantity has the done units taken off already."""
    column = table.column(field)
    return column is not None and any(word in column.label.key for word in _LEFT)


def _done(table: Table, conventions: Conventions) -> dict[int, float]:
    """Units by row. A share of the batch is negative, so that "all" is -1."""

    def parser(value: Value, mark: str | None, unit: Unit) -> float:
        if is_dash(value):
            return amounts.NOT_GIVEN
        if not is_numeric(value) and (name_key(value) in _ALL or flag(value) is not None):
            return 0.0 if flag(value) is False else -1.0
        if unit.percent or amounts.percentage(value, mark) is not None:
            return -amounts.share(value, mark, in_percent=unit.percent)
        remedy = 'Enter the units that have left the step, or "all".'
        return amounts.whole(amounts.number(value, mark, remedy) * unit.scale, 0)

    found = amounts.numbers(table, v.DONE, conventions, parser)
    return {row: units for row, units in found.items() if not math.isnan(units)}


def _units(
    table: Table, row: int, named: NamedStep, done: Mapping[int, float], state: State | None
) -> int:
    """A finished step has all its units, since some that it lost are not made again there."""
    units = done.get(row, 0.0)
    share = 1.0 if state is State.FINISHED else -units
    if share <= 0:
        return int(units)
    if named.units is None:
        field = v.DONE if units < 0 else v.STATUS
        table.fault(row, field, "but only an order has a set quantity", "Enter the units done.")
        return 0
    return max(int(units), math.floor(share * named.units + 1e-9))


def _pins(table: Table, finder: StepFinder, conventions: Conventions) -> Iterator[Pin]:
    starts = dated(table, v.START, conventions)
    for row, named in finder.steps(table):
        if row in starts or named.at.resource:
            cell = place_of(table, row, v.START if row in starts else v.RESOURCE)
            same: dict[str, Any] = {f.name: getattr(named.at, f.name) for f in fields(StepOfBatch)}
            if (start := starts.get(row)) == start:  # not NaN
                yield replace(Pin(**same), cell=cell, start=start)
        elif not table.log.errors:
            message = "This pin has neither a Resource nor a Start, so it fixes nothing."
            table.log.warn(table.cell(row, table.header.columns[0]), message, "Enter one or both.")
