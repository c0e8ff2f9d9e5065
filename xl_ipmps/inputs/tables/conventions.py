"""How this input writes its numbers, dates and times, where one cell alone does not say."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from xl_ipmps.cells.grid import Grid, Value
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.values.dates import Order, date_orders
from xl_ipmps.inputs.values.durations import WorkingTime
from xl_ipmps.inputs.values.numbers import decimal_marks, written
from xl_ipmps.inputs.values.week import Week
from xl_ipmps.plant.calendar import Calendar
from xl_ipmps.plant.hours import Hours

MarkOf = Callable[[Value], str | None]


@dataclass
class Conventions:
    """Filled in from Settings before any other table is read.

    `has_start_date` also holds where a fault in the calendar has left `calendar` empty.
    `patterns` are the named shifts, by key. `hours` follow once the resources have been read.
    With orders or a Horizon, no resource `needs_capacity`.
    """

    tables: Sequence[Table]
    setting_values: Sequence[Value] = ()
    decimal_mark: str | None = None
    date_order: Order | None = None
    time_unit: str | None = None
    working: WorkingTime = field(default_factory=WorkingTime)
    calendar: Calendar | None = None
    has_start_date: bool = False
    needs_capacity: bool = True
    patterns: dict[str, Week] = field(default_factory=dict)
    hours: Hours | None = None
    rows_are_alternatives: bool = False

    def marks(
        self,
        grid: Grid,
        column: Iterable[Value],
        on_guess: Callable[[Value], None] | None = None,
        *,
        is_whole: bool = False,
    ) -> MarkOf:
        """What gives the decimal mark for each value of a column.

        `on_guess` is for a column in which 1,234 can hardly be a fraction, such as a demand. It is
        told of each value that is read as thousands for that reason alone.
        """
        found = {self.decimal_mark} if self.decimal_mark else decimal_marks(column)

        def mark_of(value: Value) -> str | None:
            number = written(value) if isinstance(value, str) else None
            if not isinstance(value, str) or not number or not number.is_ambiguous:
                return None
            if marks := found or self._marks_near(grid):
                return next(iter(marks)) if len(marks) == 1 else None
            has_comma = bool(re.search(r"\d,\d", value))
            if grid.delimiter == "," and not has_comma:
                return "."
            # Some ERP systems write five pieces as 5.000 or, with semicolons, as 5,000.
            may_be_padded = is_whole and all(x % 1 == 0 for x in number.readings.values())
            if on_guess is None or (may_be_padded and (grid.delimiter == ";" or not has_comma)):
                return None
            on_guess(value)
            return "." if has_comma else ","

        return mark_of

    def order(self, column: Iterable[Value]) -> Order | None:
        """Whether day or month comes first in a column of dates, if anything settles it."""
        if self.date_order:
            return self.date_order
        orders = date_orders(column) or self._all_orders
        return next(iter(orders)) if len(orders) == 1 else None

    def _marks_near(self, grid: Grid) -> set[str]:
        """The marks on the same sheet, or in CSV files that were saved alike."""
        source = grid.delimiter or grid.name
        if source not in self._marks:
            near = (t for t in self.tables if (t.page.grid.delimiter or t.page.grid.name) == source)
            self._marks[source] = decimal_marks(_numeric_cells(near))
        return self._marks[source]

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        return {}

    @cached_property
    def _all_orders(self) -> set[Order]:
        return date_orders([*self.setting_values, *_numeric_cells(self.tables)])


def _numeric_cells(tables: Iterable[Table]) -> Iterator[Value]:
    for table in tables:
        matched = [c for f, columns in table.matches.items() if f.is_numeric for c in columns]
        for column in table.header.columns[1:] if table.is_matrix else matched:
            yield from table.values(column).values()
