"""Each row of a long routing as a way to do a step: where, how long, and what else it holds."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.names import Names, names_in
from xl_ipmps.inputs.tables.resources import Resources
from xl_ipmps.inputs.tables.run_times import run_times
from xl_ipmps.inputs.tables.times import minutes
from xl_ipmps.inputs.values.durations import ON_THE_CLOCK
from xl_ipmps.inputs.values.numbers import plain_number, rounded
from xl_ipmps.inputs.values.text import as_text, is_dash, quoted
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant.problem import Alternative


class Ways:
    """`resources` has each row's resource, and `by_row` the rows that have no fault."""

    def __init__(
        self,
        table: Table,
        resources: Mapping[int, str],
        names: Names,
        known: Resources | None,
        quantities: Mapping[int, float],
        conventions: Conventions,
    ) -> None:
        """`quantities` has that of each row's order."""
        self._table, self.resources = table, resources
        self._default_setups = known.default_setups if known else {}
        self._stand_ins = _stand_ins(table, resources, names, known)
        times, loads = run_times(table, quantities, conventions)
        self._setups = minutes(table, v.SETUP, conventions)
        sizes = _load_sizes(table, loads, conventions)
        spreads = amounts.shares(table, v.TIME_SPREAD, conventions)
        self._scrap, moves = _scrap(table, conventions), _move_times(table, conventions)
        needs = _needs(table, names, v.ALSO_NEEDS, v.OPERATOR, v.TOOL)
        setters = _needs(table, names, v.SETUP_NEEDS, v.SETTER)
        self.by_row: dict[int, Alternative] = {}
        for row, resource in resources.items():
            time, setup = times.get(row, math.nan), self._setup(row, resource)
            load, move = loads.get(row, 0.0), moves.get(row, 0.0)
            others = spreads.get(row, 0) + sizes.get(row, 0) + self._scrap.get(row, 0)
            if math.isfinite(time + setup + load + move + others):
                size = int(sizes[row]) if row in sizes else None
                held = needs.get(row, ()), setters.get(row, ())
                self.by_row[row] = Alternative(
                    resource, time, setup, spreads.get(row), move, load, size, *held
                )
                self._check_needs(row)

    def of(self, rows: Sequence[int]) -> tuple[Alternative, ...]:
        """The alternatives of the step in `rows`, with those that can stand in for them."""
        found = {self.by_row[row].resource: self.by_row[row] for row in rows}
        for row in rows:
            for name in self._stand_ins.get(row, ()):
                way = replace(self.by_row[row], resource=name, setup=self._setup(row, name))
                found.setdefault(name, way)
        return tuple(found.values())

    def scrap(self, rows: Sequence[int]) -> float:
        """That of the step in `rows`, whichever resource does it."""
        given = [row for row in rows if row in self._scrap]
        for row in given[1:]:
            if self._scrap[row] != self._scrap[given[0]]:
                why = "which differs from another row of the same step"
                self._table.fault(row, v.SCRAP, why, "Make them agree, or fill in only one.")
        return self._scrap[given[0]] if given else 0.0

    def _setup(self, row: int, resource: str) -> float:
        column = self._table.column(v.SETUP)
        if row in self._setups or (column and self._table.value(row, column) is not None):
            resource = self.resources[row]
        return self._setups.get(row, self._default_setups.get(resource, 0.0))

    def _check_needs(self, row: int) -> None:
        way = self.by_row[row]
        if way.resource in way.also_needs + way.setup_needs:
            for field in (v.ALSO_NEEDS, v.OPERATOR, v.TOOL, v.SETUP_NEEDS, v.SETTER):
                column = self._table.column(field)
                if (
                    column
                    and way.resource.lower()
                    in as_text(self._table.value(row, column) or "").lower()
                ):
                    why = "which is the step's own resource"
                    self._table.fault(row, field, why, "Name only the others that it holds.")


def _listed(table: Table, field: Field, names: Names) -> dict[int, list[str]]:
    def read(column: Column) -> dict[int, list[str]]:
        found = {}
        for row, value in table.values(column).items():
            cell = table.cell(row, column)
            said = (names.require(x, cell, table.log) for x in names_in(value, names))
            found[row] = [name for name in said if name]
        return found

    return table.read(field, read)


def _stand_ins(
    table: Table, resources: Mapping[int, str], names: Names, known: Resources | None
) -> dict[int, list[str]]:
    """The other resources that will do as well, as each row or its resource says."""
    own = _listed(table, v.STAND_INS, names)
    if known is None:
        return own
    listed = _listed(known.table, v.STAND_INS, names)
    by_name = {name: listed[row] for row, name in known.names.items() if row in listed}
    return {row: by_name[name] for row, name in resources.items() if name in by_name} | own


def _needs(table: Table, names: Names, own: Field, *others: Field) -> dict[int, tuple[str, ...]]:
    """One of the `others`, such as Operator, counts only where it names our resources."""
    for field in others:
        cells = (x for column in table.candidates(field) for x in table.values(column).values())
        if not any(names.find(name) for value in set(cells) for name in names_in(value, names)):
            table.matches.pop(field, None)
    found: dict[int, tuple[str, ...]] = {}
    for field in (own, *others):
        for row, listed in _listed(table, field, names).items():
            found[row] = tuple(dict.fromkeys((*found.get(row, ()), *listed)))
            _check_list(table, row, field, listed)
    return found


def _check_list(table: Table, row: int, field: Field, held: Sequence[str]) -> None:
    """A step holds one of each: neither two of one, nor one of two."""
    column = table.column(field)
    assert column
    value = table.value(row, column) or ""
    if len(set(held)) < len(held):
        remedy = "A step holds one of each. For a pair, list a resource that stands for both."
        table.fault(row, field, "which names a resource twice", remedy)
    elif as_text(value).count("/") > "".join(held).count("/") and held[1:]:
        message = f"{quoted(value)} was read as all of them together, and not as a choice."
        remedy = "Put + between them if so. For a choice, list one resource with a Count."
        table.log.warn(table.cell(row, column), message, remedy, value)


def _load_sizes(
    table: Table, loads: Mapping[int, float], conventions: Conventions
) -> dict[int, float]:
    counted = amounts.counts(table, v.LOAD_SIZE, conventions, 0)
    sizes = {row: size for row, size in counted.items() if size}  # an export has 0 for none
    for row in sizes.keys() - loads.keys():
        why = "but the step has no Time per load"
        table.fault(row, v.LOAD_SIZE, why, "Enter one, or clear the Load size.")
    return sizes


def _scrap(table: Table, conventions: Conventions) -> dict[int, float]:
    if _is_set_aside(table, v.SCRAP):
        return {}
    found = _in_percent(table, conventions) or amounts.shares(table, v.SCRAP, conventions)
    for row in [row for row, share in found.items() if share >= 1]:
        table.fault(row, v.SCRAP, "so nothing would be left", "Enter less than 100%, such as 2%.")
        found[row] = math.nan
    return found


def _in_percent(table: Table, conventions: Conventions) -> dict[int, float]:
    """No scrap is 100%, so where a bare number is 1 or more, all count per cent: 0.5 too."""
    bare: list[float] = []

    def parser(value: Value, mark: str | None, unit: Unit) -> float:
        if is_dash(value):
            return amounts.NOT_GIVEN
        if (share := amounts.percentage(value, mark)) is None:
            bare.append(amounts.number(value, mark, "Enter a percentage, such as 2%."))
            share = rounded(bare[-1] / 100)
        return amounts.not_negative(share)

    found = amounts.numbers(table, v.SCRAP, conventions, parser)
    column = table.column(v.SCRAP)
    if column is None or max(bare, default=0) < 1:
        return {}
    if not column.label.unit.percent or any(0 < number < 1 for number in bare):
        least = min(filter(None, bare))
        message = f"{quoted(column.label.text)} was read in per cent: {least:g} is {least:g}%."
        table.log.warn(table.head(column), message, "Add % signs to be clear.")
    return found


def _move_times(table: Table, conventions: Conventions) -> dict[int, float]:
    """They run on the clock, so a day has 24 hours."""
    if _is_set_aside(table, v.MOVE_TIME):
        return {}
    return minutes(table, v.MOVE_TIME, replace(conventions, working=ON_THE_CLOCK))


def _is_set_aside(table: Table, field: Field) -> bool:
    """The first release told planners to fold these into their times."""
    columns = table.matches.get(field, [])
    if not table.log.is_older or any(column.label.is_chosen for column in columns):
        return False
    for column in columns:
        if all(is_dash(x) or plain_number(x) == 0 for x in table.values(column).values()):
            table.use(field, column)
            continue
        table.log.leave_out(
            table.head(column),
            f"{quoted(column.label.text)} was not applied, since your times may include it.",
            "To apply it, add the setting Format with the value 2.",
            column.label.text,
        )
    return True
