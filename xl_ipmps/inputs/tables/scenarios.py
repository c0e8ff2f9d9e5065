"""The Scenarios table: named changes to prices, demands, capacities and the like."""

from __future__ import annotations

from collections.abc import Mapping

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.layout.table import Table, sound
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.limits import MOST_BATCHES, MOST_MACHINES
from xl_ipmps.inputs.settings.names import OPERATING_EXPENSE, setting_named
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.named_rows import name_of
from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.inputs.tables.times import length_of_time
from xl_ipmps.inputs.values.numbers import rounded
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, listed, name_key, nearest
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant import scenario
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
}
_LIMITS = {v.TRANSFER_BATCH: 10**12, v.BATCHES: MOST_BATCHES, v.COUNT: MOST_MACHINES}
_ALL = frozenset({"all", "*", "all products", "all resources", "every product", "every resource"})
_VALUE_REMEDY = "Enter the new value, or a percentage to add, such as -10%."


def read_scenarios(
    table: Table, products: Names, resources: Names, conventions: Conventions
) -> tuple[Scenario, ...]:
    """Rows with the same name, or with none under one, are one scenario."""
    table.refuse_if_over(len(table.rows))
    labels = Labels()
    cells = {field: table.read(field, table.values) for field in v.SCENARIOS.fields}
    table.skip(
        (r for r in table.rows if r not in cells[v.CHANGE] and r not in cells[v.VALUE]), "a note"
    )
    for field in (v.CHANGE, v.VALUE):
        table.require(field, cells[field], _VALUE_REMEDY if field is v.VALUE else _choices())
    mark_of = conventions.marks(table.page.grid, cells[v.VALUE].values())
    changes: dict[str, tuple[str, list[Change]]] = {}
    name = None
    for row in sorted({*table.rows, *cells[v.SCENARIO]}):
        at = v.SCENARIO
        try:
            name = name_of(cells[at][row]) if row in cells[at] else name
            if name is None:
                raise Unreadable("", "Give the scenario a name.")
            if row not in cells[v.CHANGE] or row not in cells[v.VALUE]:
                continue
            at = v.CHANGE
            field, unit = _changed(sound(cells[at][row]), labels)
            at = v.OF
            target = _target(cells[at].get(row), field, products, resources)
            at = v.VALUE
            value = sound(cells[at][row])
            found = _value(value, mark_of(value), field, unit, conventions)
            change = Change(_FIELDS[field], target, *found)
            changes.setdefault(name_key(name), (name, []))[1].append(change)
        except Unreadable as fault:
            table.fault(row, at, fault.why, fault.remedy)
    return tuple(Scenario(name, tuple(found)) for name, found in changes.values())


def _choices() -> str:
    return f"Enter {listed((field.title.lower() for field in _FIELDS), last='or')}."


def _changed(value: Value, labels: Labels) -> tuple[Field, Unit]:
    label = labels(value)
    if setting_named(label) is OPERATING_EXPENSE:
        return OPERATING_EXPENSE, label.unit
    matches = {**label.fields(v.RESOURCES), **label.fields(v.PRODUCTS)}
    found = [field for field in matches if field in _FIELDS]
    if len(found) == 1 and label.stem != "time":
        return found[0], label.unit
    close = nearest(label.stem, {field.key: field.title.lower() for field in _FIELDS})
    raise Unreadable("", f'Did you mean "{close}"?' if close else _choices())


def _target(value: Value | None, field: Field, products: Names, resources: Names) -> str | None:
    names = resources if field in v.RESOURCES.fields else products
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
