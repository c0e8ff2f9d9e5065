"""The Resources table."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.limits import MOST_MACHINES
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.inputs.tables.resource_kinds import Stocks, read_stocks, without
from xl_ipmps.inputs.tables.shifts import with_own_hours
from xl_ipmps.inputs.tables.times import TimeColumn, minutes
from xl_ipmps.inputs.values.numbers import is_numeric, plain_number, rounded
from xl_ipmps.inputs.values.text import Unreadable, is_dash, name_key, quoted
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant.problem import Resource

# Headers that only Odoo's or Business Central's exports have. Their Capacity is not a time.
_ERP_MARKS = frozenset(
    v.keys_of(
        "time efficiency, alternative workcenters, oee target, cleanup time, manual duration, "
        "blocked by, bill of material, unit of measure code, shop calendar code, "
        "work center group code, routing no, next operation no"
    )
)
_FEW_MINUTES = 60
_BEST_EFFICIENCY = 5  # a bare number above it is a percentage


@dataclass
class Resources:
    """`by_row` has a stand-in for each value that could not be read. `stocks` are the rest."""

    table: Table
    names: Mapping[int, str]
    capacities: Mapping[int, float]
    setups: Mapping[int, float]
    by_row: Mapping[int, Resource]
    stocks: Stocks

    @property
    def default_setups(self) -> dict[str, float]:
        """By name, the set-up for steps that have none of their own."""
        return {name: self.setups[row] for row, name in self.names.items() if row in self.setups}

    def and_materials(self, names: Names) -> Names:
        """`names`, with the other rows that a routing may name."""
        every = [*names.by_key.values(), *self.stocks.of]
        return Names(names.what, names.table, every) if self.stocks.of else names

    def build(self) -> tuple[Resource, ...]:
        return tuple(self.by_row.values())


def read_resources(
    table: Table, names: Mapping[int, str], conventions: Conventions, beside: Sequence[Column]
) -> Resources:
    """`beside` has the routing's columns, which may tell which system the data came from."""
    _set_aside_erp_capacity(table, beside)
    _tell_days_from_capacity(table, conventions)
    stocks = read_stocks(table, names, conventions, beside)
    with without(table, stocks.rows):
        machines = {row: name for row, name in names.items() if row not in stocks.rows}
        return _read_machines(table, machines, stocks, conventions)


def _read_machines(
    table: Table, names: Mapping[int, str], stocks: Stocks, conventions: Conventions
) -> Resources:
    capacities = dict.fromkeys(names, math.inf) | _capacities(table, conventions)
    counts = amounts.counts(table, v.COUNT, conventions, 1, MOST_MACHINES)
    if (column := table.column(v.COUNT)) and not table.is_clear(column, v.COUNT):
        message = f"{quoted(column.label.text)} was read as the number of identical machines."
        table.log.warn(table.head(column), message, "Head it Count if so, and rename it if not.")
    efficiencies = _efficiencies(table, conventions)
    by_row = {
        row: Resource(
            name,
            _or(capacities[row], math.inf),
            int(_or(counts.get(row, 1), 1)),
            efficiency=_or(efficiencies.get(row, 1.0), 1.0),
        )
        for row, name in names.items()
    }
    setups = minutes(table, v.SETUP, conventions)
    by_row = with_own_hours(table, by_row, conventions)
    return Resources(table, names, capacities, setups, by_row, stocks)


def _or(number: float, instead: float) -> float:
    return instead if math.isnan(number) else number


def _capacities(table: Table, conventions: Conventions) -> dict[int, float]:
    def read(column: Column) -> dict[int, float]:
        values = table.values(column)
        free = {row for row, x in values.items() if name_key(x) in amounts.NO_LIMIT}
        limited = {row: x for row, x in values.items() if row not in free}
        found = TimeColumn(table, column, v.CAPACITY, conventions).read(limited)
        return found | dict.fromkeys(free, math.inf)

    capacities = table.read(v.CAPACITY, read)
    if conventions.needs_capacity:
        remedy = 'Enter the minutes that it can work, such as 2400, or "unlimited".'
        table.require(v.CAPACITY, capacities, remedy)
    return capacities


def _tell_days_from_capacity(table: Table, conventions: Conventions) -> None:
    """Days are a capacity where they are numbers, and there is no other or no calendar."""
    capacities, days = table.matches.get(v.CAPACITY, []), table.matches.get(v.WORKING_DAYS, [])
    for column in [column for column in days if column in capacities]:
        is_length = all(map(is_numeric, table.values(column).values())) and table.values(column)
        is_alone = len(capacities) == 1 and (table.log.is_older or v.SHIFTS not in table.matches)
        if is_length and (is_alone or not conventions.has_start_date):
            days.remove(column)
        else:
            capacities.remove(column)


def _efficiencies(table: Table, conventions: Conventions) -> dict[int, float]:
    """85% may be written 0.85 or, as in Odoo, 85."""

    def parser(value: Value, mark: str | None, unit: Unit) -> float:
        if is_dash(value):
            return amounts.NOT_GIVEN
        remedy = "Enter a percentage above 0, such as 85%."
        if (found := amounts.percentage(value, mark)) is None:
            found = amounts.number(value, mark, remedy)
            found = rounded(found / 100) if found > _BEST_EFFICIENCY else found
        if not 0.001 <= found <= 100:
            raise Unreadable("", remedy)
        return found

    if not table.log.is_older or any(c.label.is_chosen for c in table.candidates(v.EFFICIENCY)):
        return amounts.numbers(table, v.EFFICIENCY, conventions, parser)
    with table.log.on_trial():
        found = amounts.numbers(table, v.EFFICIENCY, conventions, parser)
    if set(found.values()) - {1} and (column := table.column(v.EFFICIENCY)):
        table.log.leave_out(
            table.head(column),
            f"{quoted(column.label.text)} was not applied: your times may allow for it already.",
            "To divide run times by it, add the setting Format with the value 2.",
            column.label.text,
        )
    return {}


def _set_aside_erp_capacity(table: Table, beside: Sequence[Column]) -> None:
    """Odoo's Capacity is pieces per cycle, and Business Central's is a number of machines."""
    is_marked = any(column.label.key in _ERP_MARKS for column in table.header.columns)
    if not is_marked and not any(column.label.key in _ERP_MARKS for column in beside):
        return
    candidates = table.candidates(v.CAPACITY)
    for column in candidates:
        values = table.values(column).values()
        if column.label.text.lower() != "capacity" or column.label.by_hand or not values:
            continue
        numbers = [plain_number(x) if not _has_unit(x) else None for x in values]
        is_small = all(number is not None and number < _FEW_MINUTES for number in numbers)
        said = (
            f"{quoted(column.label.text)} in an ERP export is not a time: Odoo's is pieces per "
            "cycle, and Business Central's is a number of machines."
        )
        if len(candidates) > 1 and (is_small or is_marked):
            table.matches[v.CAPACITY].remove(column)
            if set(numbers) != {1}:
                remedy = "Divide the times per unit by the pieces, or head the machines Count."
                table.log.warn(table.head(column), f"{said} It was not used.", remedy)
        elif is_small:
            remedy = 'Add a column "Available minutes". If these are minutes, add "(min)".'
            table.log.error(table.head(column), said, remedy, column.label.text)
        elif is_marked:
            remedy = 'If that is right, head it "Capacity (min)".'
            table.log.warn(table.head(column), f"{said} It was read as minutes.", remedy)


def _has_unit(value: object) -> bool:
    return isinstance(value, str) and any(c.isalpha() or c == ":" for c in value)
