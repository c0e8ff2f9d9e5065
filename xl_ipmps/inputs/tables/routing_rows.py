"""The rows of a long routing that are steps, and whose steps they are."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Sequence

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.tables.run_times import waits
from xl_ipmps.inputs.values.numbers import is_numeric, plain_number
from xl_ipmps.inputs.values.text import name_key, quoted
from xl_ipmps.inputs.values.totals import RunningSum, says_total

_DITTO = frozenset({'"', "''", "”", "〃"})


def step_owners(
    table: Table, owner: Sequence[Column], resource: Column, resources: Container[str]
) -> dict[int, int | None]:
    """For each row that is a step, the row that names its owner: itself, or one above it.

    The first filled of the `owner` columns names it. All other rows are skipped. `resources` has
    the key of each resource's name.
    """
    rows = _Rows(table, owner, resource, resources)
    owners: dict[int, int | None] = {}
    skipped: dict[str, list[int]] = {}
    current = None
    for row in table.rows:
        name = rows.names.get(row)
        why = rows.why_no_step(row)
        if why:
            skipped.setdefault(why, []).append(row)
        if name is not None and name not in _DITTO and why in (None, "a heading"):
            current = row
            if rows.last_name != name:
                rows.sum.start_part()
            rows.last_name = name
        if why is None:
            owners[row] = current
            rows.sum.add(rows.time(row))
    for why, found in skipped.items():
        table.skip(found, why)
    table.refuse_if_over(len(owners))
    return owners


class _Rows:
    def __init__(
        self, table: Table, owner: Sequence[Column], resource: Column, resources: Container[str]
    ):
        self.table, self.resource = table, resource
        self.names = {row: x for column in owner[::-1] for row, x in table.values(column).items()}
        self.resources = resources
        self.times = [c for field in v.ROUTING.needs[-1] for c in table.candidates(field)]
        self.steps = [c for c in table.candidates(v.STEP) if _is_numbered(table, c)]
        self.waits = waits(table)
        self.sum = RunningSum()
        self.last_name: Value | None = None
        names = {*self.names.values(), *table.values(resource).values()}
        self.total_like = set(filter(says_total, names))
        self.with_steps = Counter(self.names.get(row) for row in table.values(resource))

    def time(self, row: int) -> Value | None:
        found = (self.table.value(row, column) for column in self.times)
        return next((value for value in found if value is not None), None)

    def why_no_step(self, row: int) -> str | None:
        name, resource = self.names.get(row), self.table.value(row, self.resource)
        has_step = all(is_numeric(self.table.value(row, column)) for column in self.steps[:1])
        time = self.time(row)
        if resource is None and row in self.waits and not says_total(name):
            return None
        if resource is None:
            return self._why_without_resource(row, name, time, has_step and bool(self.steps))
        if name in self.total_like or resource in self.total_like:
            is_known = name_key(resource) in self.resources
            if not has_step or (not self.steps and (not is_known or self._sums_up(resource, time))):
                return "a total" if resource in self.total_like or not is_known else None
        is_bare = self.times and time is None and not (has_step and self.steps)
        is_bare = is_bare and row not in self.waits
        stands_apart = name is None and row in self.table.body.apart
        if is_bare and (stands_apart or name_key(resource) not in self.resources):
            return self._note(row, self.resource)
        return None

    def _sums_up(self, resource: Value, time: Value | None) -> bool:
        return resource in self.total_like and self.sum.is_met_by(time)

    def _why_without_resource(
        self, row: int, name: Value | None, time: Value | None, has_step: bool
    ) -> str | None:
        if any(says_total(self.table.value(row, c)) for c in self.table.header.columns):
            is_product = name in self.total_like and self.with_steps[name] > 0
            if not is_numeric(time) and not has_step and name is not None:
                return "a heading"
            if not has_step or (name in self.total_like and not is_product):
                return "a total"
        if not is_numeric(time) or plain_number(time) == 0:
            is_footer = (
                row in self.table.body.apart and name is not None and not self.with_steps[name]
            )
            if not has_step or is_footer:
                return "a note" if name is None else "a heading"
            return "only a step" if name is None and time is None else None
        return "a total" if not has_step and self.sum.is_met_by(time) else None

    def _note(self, row: int, column: Column) -> str:
        if row not in self.table.body.apart:
            value = self.table.value(row, column) or ""
            self.table.log.warn(
                self.table.cell(row, column),
                f"{quoted(value)} is no resource and has no time, so it was taken for a note.",
                "If it is a step, fill in its row.",
                value,
            )
        return "a note"


def _is_numbered(table: Table, column: Column) -> bool:
    values = table.values(column).values()
    return sum(map(is_numeric, values)) * 2 > len(values)
