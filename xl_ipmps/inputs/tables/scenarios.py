"""The Scenarios table: named changes to prices, demands, capacities, hours and the like."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.layout.table import Table, sound
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.limits import MOST_BATCHES, MOST_MACHINES
from xl_ipmps.inputs.settings.names import OPERATING_EXPENSE, setting_named
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.moments import dated
from xl_ipmps.inputs.tables.named_rows import name_of
from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.inputs.tables.times import length_of_time
from xl_ipmps.inputs.values import dates
from xl_ipmps.inputs.values.numbers import rounded
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, listed, name_key, nearest
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant import scenario
from xl_ipmps.plant.calendar import Moment
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.scenario import Change, Scenario

_FIELDS: Mapping[Field, scenario.Field] = {
    v.PRICE: "price",
    v.COST: "material_cost",
    v.DEMAND: "demand",
    v.MINIMUM: "minimum",
    v.TRANSFER_BATCH: "transfer_batch",
    v.BATCHES: "batches",
    v.BUY_PRICE: "buy_price",
    v.CAPACITY: "capacity",
    v.COUNT: "count",
    OPERATING_EXPENSE: "operating_expense",
    v.STOCK: "stock",
}
_HOURS: Mapping[str, scenario.Field] = {
    **dict.fromkeys(("extra shift", "add a shift", "add shift", "shift"), "extra_shift"),
    **dict.fromkeys(("extra hours", "extra day", "overtime", "saturday", "sunday"), "extra_hours"),
    **dict.fromkeys(("downtime", "breakdown", "maintenance", "closed"), "downtime"),
}
_WHEN_REMEDY = "Enter a date under From, and for part of a day, clock times under From and To."
_LIMITS = {v.TRANSFER_BATCH: 10**12, v.BATCHES: MOST_BATCHES, v.COUNT: MOST_MACHINES}
_ALL = frozenset({"all", "*", "all products", "all resources", "every product", "every resource"})
_VALUE_REMEDY = "Enter the new value, or a percentage to add, such as -10%."


def read_scenarios(
    table: Table,
    products: Names,
    resources: Names,
    conventions: Conventions,
    stocked: Names | None = None,
) -> tuple[Scenario, ...]:
    """Rows with the same name, or with none under one, are one scenario.

    Until it is known what is `stocked`, a change of stock is of nothing: see `with_stocks`.
    """
    table.refuse_if_over(len(table.rows))
    labels = Labels()
    cells = {
        field: table.read(field, table.values) for field in (v.SCENARIO, v.CHANGE, v.OF, v.VALUE)
    }
    table.skip(
        (r for r in table.rows if r not in cells[v.CHANGE] and r not in cells[v.VALUE]), "a note"
    )
    hours = {row: kind for row, x in cells[v.CHANGE].items() if (kind := _HOURS.get(name_key(x)))}
    begins, ends = (dated(table, field, conventions) for field in (v.BEGIN, v.END))
    table.require(v.CHANGE, cells[v.CHANGE], _choices())
    table.require(v.VALUE, {**cells[v.VALUE], **hours}, _VALUE_REMEDY)
    mark_of = conventions.marks(table.page.grid, cells[v.VALUE].values())
    changes: dict[str, tuple[str, list[Change]]] = {}
    name = None
    for row in sorted({*table.rows, *cells[v.SCENARIO]}):
        at = v.SCENARIO
        try:
            name = name_of(cells[at][row]) if row in cells[at] else name
            if name is None:
                raise Unreadable("", "Give the scenario a name.")
            if row in hours:
                at = v.OF
                change = Change(hours[row], _target(cells[at].get(row), v.COUNT, resources))
                change = _timed(
                    table, row, replace(change, begin=begins.get(row), end=ends.get(row))
                )
                changes.setdefault(name_key(name), (name, []))[1].append(change)
                continue
            if row in begins or row in ends:
                at = v.BEGIN if row in begins else v.END
                raise Unreadable("but only a change of hours has a time", "Leave it empty.")
            if row not in cells[v.CHANGE] or row not in cells[v.VALUE]:
                continue
            at = v.CHANGE
            field, unit = _changed(sound(cells[at][row]), labels)
            at = v.OF
            names = resources if field in v.RESOURCES.fields else products
            names = (stocked or Names("", "", (), is_known=False)) if field is v.STOCK else names
            target = _target(cells[at].get(row), field, names)
            at = v.VALUE
            value = sound(cells[at][row])
            found = _value(value, mark_of(value), field, unit, conventions)
            change = Change(_FIELDS[field], target, *found)
            changes.setdefault(name_key(name), (name, []))[1].append(change)
        except Unreadable as fault:
            table.fault(row, at, fault.why, fault.remedy)
    return tuple(Scenario(name, tuple(found)) for name, found in changes.values())


def with_stocks(problem: Problem, table: Table | None, conventions: Conventions) -> Problem:
    """Materials are read last, so scenarios that change a stock are read again."""
    if table is None or all(c.field != "stock" for s in problem.scenarios for c in s.changes):
        return problem
    products = Names("product", "Products", problem.product)
    resources = Names("resource", "Resources", problem.resource)
    names = [*problem.product, *(material.name for material in problem.materials)]
    stocked = Names("material", "Materials or Products", names)
    return replace(
        problem, scenarios=read_scenarios(table, products, resources, conventions, stocked)
    )


def _timed(table: Table, row: int, change: Change) -> Change:
    """`change`, after an error for whatever is wrong with its times."""
    begin, end = change.begin, change.end
    if any(isinstance(moment, float) and math.isnan(moment) for moment in (begin, end)):
        return change
    for field in (v.BEGIN, v.END):
        value = table.value(row, column) if (column := table.column(field)) else None
        if value is not None and dates.time_of_day(value) is not None:
            table.fault(row, field, "a clock time with no date", "Put the date before it.")
            return change
    if (column := table.column(v.VALUE)) and row in table.values(column):
        table.fault(row, v.VALUE, "but a change of hours has no value", _WHEN_REMEDY)
    elif begin is None or (end is None and not isinstance(begin, datetime)):
        table.fault(row, v.CHANGE, "but the row does not say when", _WHEN_REMEDY)
    elif _is_backwards(begin, end):
        table.fault(row, v.END, "which is not after From", "Enter a later To.")
    return change


def _is_backwards(begin: Moment, end: Moment | None) -> bool:
    if isinstance(begin, datetime) and isinstance(end, datetime):
        return end.date() < begin.date() if end.time() == time() else end <= begin
    return isinstance(begin, int | float) and isinstance(end, int | float) and end <= begin


def _choices() -> str:
    names = [*(field.title.lower() for field in _FIELDS), "extra shift", "extra hours", "downtime"]
    return f"Enter {listed(names, len(names), last='or')}."


def _changed(value: Value, labels: Labels) -> tuple[Field, Unit]:
    label = labels(value)
    if setting_named(label) is OPERATING_EXPENSE:
        return OPERATING_EXPENSE, label.unit
    if v.ON_HAND in label.fields(v.PRODUCTS):
        return v.STOCK, label.unit
    matches = {**label.fields(v.RESOURCES), **label.fields(v.PRODUCTS)}
    found = [field for field in matches if field in _FIELDS]
    if len(found) == 1 and label.stem != "time":
        return found[0], label.unit
    close = nearest(label.stem, {field.key: field.title.lower() for field in _FIELDS})
    raise Unreadable("", f'Did you mean "{close}"?' if close else _choices())


def _target(value: Value | None, field: Field, names: Names) -> str | None:
    if value is not None and field is not OPERATING_EXPENSE and (name := names.find(sound(value))):
        return name
    if value is None or is_dash(value) or name_key(value) in _ALL or not names.is_known:
        return None
    if field is OPERATING_EXPENSE:
        raise Unreadable("but operating expense is the whole plant's", "Leave it empty.")
    raise Unreadable(f"which is not in {names.table}", names.remedy(value))


def _value(
    value: Value, mark: str | None, field: Field, unit: Unit, conventions: Conventions
) -> tuple[float, bool]:
    """The value, and whether it is a share to add."""
    share = amounts.percentage(value, mark)
    if share is None and unit.percent:
        share = rounded(amounts.number(value, mark, _VALUE_REMEDY) / 100)
    if share is not None:
        if share < -1:
            raise Unreadable("which takes off more than all", "Enter -100% or more.")
        return share, True
    if as_text(value).startswith(("+", "-")):
        raise Unreadable("but only a percentage can be added or taken off", _VALUE_REMEDY)
    if field is v.CAPACITY:
        stated = Unit(time=unit.time or conventions.time_unit)
        return rounded(length_of_time(value, mark, stated, conventions.working)), False
    found = amounts.not_negative(amounts.number(value, mark, _VALUE_REMEDY))
    if field.holds == "count":
        found = amounts.whole(found, int(field in _LIMITS), _LIMITS.get(field, 10**12))
    return found, False
