"""A routing written as a matrix: each route follows the matrix's own order of resources."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from xl_ipmps.cells.grid import Cell, Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.labels import Label, Labels
from xl_ipmps.inputs.layout.matrix import heading_key
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.limits import SLACK_FOR_TOTALS
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.inputs.tables.resource_kinds import Stocks, taking
from xl_ipmps.inputs.tables.resources import Resources
from xl_ipmps.inputs.tables.route import Route
from xl_ipmps.inputs.tables.time_units import time_in_name
from xl_ipmps.inputs.tables.times import TimeColumn
from xl_ipmps.inputs.values.durations import clock_minutes
from xl_ipmps.inputs.values.numbers import is_numeric, plain_number
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, listed, name_key, quoted
from xl_ipmps.inputs.values.totals import RunningSum, says_total
from xl_ipmps.inputs.values.units import unit_of
from xl_ipmps.plant.problem import Alternative, Step

_RESULTS = frozenset({"load", "workload", "utilization", "utilisation", "slack"})
_OPTIONAL = frozenset({v.ON_HAND, *v.PRODUCTS.extras, *v.RESOURCES.extras})
_NOT_VISITED = frozenset({"n/a", "na", "."})


class Line(NamedTuple):
    """A row or a column of the matrix: its heading, and its filled cells."""

    cell: Cell
    heading: Value | None
    values: Mapping[int, Value]


class MatrixRouting:
    """`shares_header` says that the matrix is more columns of Products or of Resources."""

    def __init__(self, table: Table, labels: Labels, products_down: bool, shares_header: bool):
        self.table, self.labels = table, labels
        self.products_down, self.shares_header = products_down, shares_header
        side, *self.columns = table.header.columns
        table.use(v.PRODUCT if products_down else v.RESOURCE, side)
        is_visit = lru_cache(maxsize=None, typed=True)(_is_visit)
        cells = {
            column.at: {
                row: value
                for row in table.rows
                if (value := table.page.at(row, column.at)) is not None and is_visit(value)
            }
            for column in self.columns
        }
        by_row: dict[int, dict[int, Value]] = {row: {} for row in table.rows}
        for at, found in cells.items():
            for row, value in found.items():
                by_row[row][at] = value
        table.refuse_if_over(sum(map(len, cells.values())) / SLACK_FOR_TOTALS)
        self.across = {c.at: Line(table.head(c), c.label.text, cells[c.at]) for c in self.columns}
        self.down = {r: Line(table.cell(r, side), table.value(r, side), by_row[r]) for r in by_row}
        self.totals = [*_totals(self.across), *_totals(self.down)]

    def headings(self, *, of_products: bool) -> list[Value]:
        """The names along one side, without the totals."""
        lines = self.down if of_products == self.products_down else self.across
        found = [line.heading for line in lines.values() if line.values and line not in self.totals]
        return [x for x in found if x] + [_bare(x) for x in found if x and _bare(x)]

    def resources(self) -> list[Value]:
        """Their names, where no table lists them. A unit of time is no part of a name."""
        names: list[Value] = []
        for line in (self.across if self.products_down else self.down).values():
            if line.heading and not says_total(line.heading):
                text, bare = as_text(line.heading), _bare(line.heading)
                names.append(bare if bare and unit_of(text[len(bare) :]) else text)
        return names

    def read(
        self,
        products: Names,
        resources: Names,
        known: Resources | None,
        conventions: Conventions,
    ) -> dict[str, Route]:
        setups = known.default_setups if known else {}
        stocks = known.stocks if known else Stocks()
        resources = known.and_materials(resources) if known else resources
        sides = (products, resources) if self.products_down else (resources, products)
        columns = self._named(self.across, sides[1], self.down.keys())
        rows = self._named(self.down, sides[0], columns.keys())
        self._skip_other_rows(rows)
        takes = self._materials(rows, columns, stocks, conventions)
        lines = columns if self.products_down else rows
        for at in [at for at, name in lines.items() if name in stocks.of]:
            del lines[at]
        times = self._times(rows, columns, conventions)
        product_lines, resource_lines = (rows, columns) if self.products_down else (columns, rows)
        visits: dict[str, list[tuple[int, float]]] = {name: [] for name in product_lines.values()}
        for (row, at), time in times.items():
            product, resource = (row, at) if self.products_down else (at, row)
            visits[product_lines[product]].append((resource, time))
        order = listed(map(quoted, resource_lines.values()))
        self.table.log.note(
            self.table.header.corner,
            f"The routing is a matrix, so every route follows its order of resources ({order}), "
            "with steps numbered 10, 20, 30.",
        )
        routes = {
            name: _route([(resource_lines[at], time) for at, time in sorted(found)], setups)
            for name, found in visits.items()
            if found
        }
        return routes | {name: taking(routes.get(name), found) for name, found in takes.items()}

    def _materials(
        self,
        rows: Mapping[int, str],
        columns: Mapping[int, str],
        stocks: Stocks,
        conventions: Conventions,
    ) -> dict[str, list[tuple[str, float]]]:
        """By product, what it takes in the lines that are materials."""
        takes: dict[str, list[tuple[str, float]]] = {}
        for column in (column for column in self.columns if stocks.of and column.at in columns):
            for row in (row for row in self.across[column.at].values if row in rows):
                product, name = (rows[row], columns[column.at])[:: 1 if self.products_down else -1]
                if name in stocks.of:
                    line = self.across[column.at] if self.products_down else self.down[row]
                    said, read = as_text(line.heading or ""), self.table.use(v.TIME, column)
                    number = stocks.taken(self.table, row, read, name, conventions, said)
                    takes.setdefault(product, []).append((name, number))
        return takes

    def _named(
        self, lines: Mapping[int, Line], names: Names, over: Iterable[int]
    ) -> dict[int, str]:
        """The name of each line that has one. A line of times without one is an error."""
        log, crossing = self.table.log, set(over)
        found: dict[str, int] = {}
        for at, line in lines.items():
            key = line.heading is not None and heading_key(line.heading, names.by_key)
            name = names.by_key[key] if key else line.heading and names.find(line.heading)
            has_times = any(is_numeric(x) for c, x in line.values.items() if c in crossing)
            if name and line not in self.totals:
                if (first := found.setdefault(str(name), at)) != at:
                    why = f"which is already in {lines[first].cell.address}"
                    remedy = "A matrix has each once; for a second visit, use one row per step."
                    fault = Unreadable(why, remedy)
                    log.unreadable(line.cell, names.what.capitalize(), line.heading, fault)
            elif has_times and not self._is_extra(line, names):
                if line.heading:
                    names.require(line.heading, line.cell, log)
                else:
                    log.error(line.cell, f"These times have no {names.what}.", "Enter its name.")
        return {at: name for name, at in found.items()}

    def _is_extra(self, line: Line, names: Names) -> bool:
        """Whether a line holds totals, prices, capacities or the like."""
        if line in self.totals or says_total(line.heading):
            return True
        label = self.labels(line.heading or "")
        if label.matches or label.stem in _RESULTS:
            is_optional = any(
                f in _OPTIONAL and clear for m in label.matches[:1] for f, clear in m.items()
            )
            if is_optional and not self.shares_header:
                message = f"{quoted(label.text)} was not used: a matrix holds only times per unit."
                self.table.log.warn(line.cell, message, "Move it to its own table.", label.text)
            return True
        if self.shares_header and line.heading and line in self.across.values():
            names.remedy(line.heading)
            return not names.suggested.get(name_key(line.heading))
        return False

    def _skip_other_rows(self, rows: Mapping[int, str]) -> None:
        totals = [r for r, line in self.down.items() if line in self.totals]
        self.table.skip([row for row in totals if row not in rows], "a total")
        self.table.skip([row for row in self.table.rows if row not in rows], "no times")

    def _times(
        self, rows: Mapping[int, str], columns: Mapping[int, str], conventions: Conventions
    ) -> dict[tuple[int, int], float]:
        """The minutes by row and column."""
        of_rows, of_columns = _line_of_units(self.across), _line_of_units(self.down)
        row_units = {r: self._unit(self.down[r], name, of_rows.get(r)) for r, name in rows.items()}
        found: dict[tuple[int, int], float] = {}
        for column in self.columns:
            if column.at not in columns:
                continue
            self.table.use(v.TIME, column)
            line = self.across[column.at]
            own = self._unit(
                line, columns[column.at], of_columns.get(column.at), self.products_down
            )
            parts: dict[Label, dict[int, Value]] = {}
            for row, value in line.values.items():
                if row in rows:
                    parts.setdefault(own if own.text else row_units[row], {})[row] = value
            for label, values in parts.items():
                reader = TimeColumn(self.table, Column(column.at, label), v.TIME, conventions)
                found |= {(row, column.at): t for row, t in reader.read(values).items()}
        return found

    def _unit(
        self, line: Line, name: str, beside: Value | None, is_resource: bool = False
    ) -> Label:
        """The unit in or after a line's name, or `beside` it in a line of units."""
        text = as_text(line.heading or "")
        if name_key(_bare(text)) == name_key(name):
            return self.labels(f"Time {text[len(_bare(text)) :]}")
        if beside is None and is_resource and (unit := time_in_name(name)):
            beside = unit.time
        return self.labels("" if beside is None else f"Time ({as_text(beside).strip('()[]')})")


def _line_of_units(lines: Mapping[int, Line]) -> Mapping[int, Value]:
    """The cells of the row or column that holds units of time, if there is one."""

    def is_unit(value: Value) -> bool:
        unit = unit_of(value) if isinstance(value, str) else None
        return unit is not None and unit.is_timed

    found = (
        line.values for line in lines.values() if not any(map(is_numeric, line.values.values()))
    )
    return next((values for values in found if any(map(is_unit, values.values()))), {})


def _bare(heading: Value) -> str:
    """A heading without the brackets at its end; empty if it has none."""
    text = as_text(heading)
    return text.rpartition("(")[0].strip() or text.rpartition("[")[0].strip()


def _is_visit(value: Value) -> bool:
    clock = clock_minutes(value)
    is_zero = (plain_number(value) if clock is None else clock) == 0
    return not (is_zero or is_dash(value) or name_key(value) in _NOT_VISITED)


def _totals(lines: Mapping[int, Line]) -> list[Line]:
    """The lines, called Total or nothing, that are the sums of the others."""
    suspects = [line for line in lines.values() if not line.heading or says_total(line.heading)]
    others = [line for line in lines.values() if line not in suspects] if suspects else []

    def adds_up(line: Line) -> bool:
        met = [
            RunningSum(o.values.get(at) for o in others).is_met_by(x)
            for at, x in line.values.items()
        ]
        return sum(met) * 2 > len(met)

    return [line for line in suspects[:20] if adds_up(line)]


def _route(visits: list[tuple[str, float]], setups: Mapping[str, float]) -> Route:
    if not all(math.isfinite(time + setups.get(name, 0)) for name, time in visits):
        return Route()
    return Route(
        tuple(
            Step(n, (Alternative(name, time, setups.get(name, 0.0)),), (n - 10,) if n > 10 else ())
            for n, (name, time) in zip(count(10, 10), visits, strict=False)
        )
    )
