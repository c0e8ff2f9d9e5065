"""A table that we read: its columns by field, its rows, and an account of what was left out."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from xl_ipmps.cells.area import letters
from xl_ipmps.cells.grid import Cell, ErrorValue, Uncalculated, Value
from xl_ipmps.inputs.layout.body import Body
from xl_ipmps.inputs.layout.header import Column, Header, is_mapped
from xl_ipmps.inputs.layout.vocabulary import Field, Kind
from xl_ipmps.inputs.log import ON_COLUMNS, Log
from xl_ipmps.inputs.values.dates import is_date
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import Unreadable, listed, quoted
from xl_ipmps.inputs.values.units import Unit

T = TypeVar("T")


class Table:
    """`used` gathers the columns as they are read, `units` their units, `skipped` the rows not.

    The Columns sheet shows `chosen_units`, or why they are `doubted_units`, and may give the whole
    table a `unit`.
    """

    def __init__(
        self, kind: Kind, header: Header, body: Body, log: Log, *, is_matrix: bool = False
    ) -> None:
        self.kind = kind
        self.header = header
        self.page = header.page
        self.body = body
        self.rows = list(body.rows)
        self.log = log
        self.matches = {field: list(found) for field, found in header.matches(kind).items()}
        self.used: dict[Column, Field] = {}
        self.units: dict[Column, str] = {}
        self.chosen_units: dict[Column, str] = {}
        self.doubted_units: dict[Column, str] = {}
        self.unit: Unit | None = None
        self.repeats: set[Column] = set()  # columns that agree with one that was read
        self.skipped = dict.fromkeys(body.repeats, "a repeated header")
        self.is_matrix = is_matrix

    def shares_header(self, other: Table) -> bool:
        """Whether both stand under one header, as in a flat table."""
        return self.header.is_shared_with(other.header)

    def value(self, row: int, column: Column) -> Value | None:
        return self.page.rows[row].get(column.at)

    def values(self, column: Column) -> dict[int, Value]:
        """The filled cells of a column, by row."""
        rows, at = self.page.rows, column.at
        return {row: rows[row][at] for row in self.rows if at in rows[row]}

    def cell(self, row: int, column: Column) -> Cell:
        return self.page.cell(row, column.at)

    def head(self, column: Column) -> Cell:
        """The cell that holds a column's header."""
        below = column.at in self.page.rows.get(self.header.bottom, {})
        return self.cell(self.header.bottom if below else self.header.top, column)

    def place(self, column: Column) -> str:
        """As in "column C", or "row 3" on a page that was turned."""
        return f"row {column.at + 1}" if self.page.turned else f"column {letters(column.at)}"

    def skip(self, rows: Iterable[int], why: str) -> None:
        self.skipped |= dict.fromkeys(rows, why)
        self.rows = [row for row in self.rows if row not in self.skipped]

    def end_above(self, other: Header) -> None:
        """Give up the rows from a header on, where it stands in the table's own columns."""
        is_below = other.page is self.page and other.top > self.header.bottom
        if is_below and any(c.at in other.span for found in self.matches.values() for c in found):
            self.body.rows = [row for row in self.body.rows if row < other.top]
            self.rows = list(self.body.rows)

    def refuse_if_over(self, size: float) -> None:
        """Stop reading at once where the table is past its limit."""
        if size > self.kind.most_rows:
            what = {"Routing": "steps", "Scenarios": "changes"}.get(self.kind.title)
            self.log.error(
                self.header.corner,
                f"{self.kind.title} is too large: the limit is {self.kind.most_rows:,} "
                f"{what or self.kind.title.lower()}.",
                "Plan a part of the plant at a time, and keep other data on sheets of its own.",
            )
            self.log.raise_errors()

    def use(self, field: Field, column: Column) -> Column:
        self.used[column] = field
        return column

    def column(self, field: Field) -> Column | None:
        """The column that has been read for a field."""
        return next((column for column, read in self.used.items() if read is field), None)

    def candidates(self, field: Field) -> list[Column]:
        """The columns that could be meant for a field, and are not read for another."""
        found = [c for c in self.matches.get(field, []) if self.used.get(c, field) is field]
        if len(found) > 1:
            found = [c for c in found if self.values(c)] or found[:1]
        if field.is_numeric:
            is_entry = _is_time if field.holds == "time" else is_numeric
            numeric = [c for c in found if any(map(is_entry, self.values(c).values()))]
            is_needed = any(field is group[0] for group in self.kind.needs)
            found = numeric or [c for c in found if is_needed or self.is_clear(c, field)]
        return found

    def is_clear(self, column: Column, field: Field) -> bool:
        return is_mapped(column, field) or column.label.fields(self.kind).get(field, True)

    def read(self, field: Field, reader: Callable[[Column], dict[int, T]]) -> dict[int, T]:
        """A field's values by row, without empty cells. Two columns for it must agree."""
        found = self.candidates(field)
        if not found:
            return {}
        clear = [column for column in found if self.is_clear(column, field)] or found
        chosen = self.use(field, clear[0])
        values = reader(chosen)
        for other in found:
            if other is not chosen:
                with self.log.on_trial():
                    agrees = reader(other) == values
                if agrees:
                    self.repeats.add(other)
                else:
                    self.tell_of_rivals(field, chosen, other, is_tie=other in clear)
        return values

    def tell_of_rivals(self, field: Field, chosen: Column, other: Column, is_tie: bool) -> None:
        first, second = (f"{quoted(c.label.text)} ({self.place(c)})" for c in (chosen, other))
        remedy = f"Rename one of them, or say which is {field.title} {ON_COLUMNS}."
        if is_tie:
            message = f"{first} and {second} could both be {field.title}."
            self.log.error(self.head(other), message, remedy, other.label.text)
        else:
            message = f"{field.title} was read from {first}, not from {second}."
            self.log.warn(self.head(other), message, remedy, other.label.text)

    def parse(
        self, column: Column, what: str, parser: Callable[[Value], T], instead: T
    ) -> dict[int, T]:
        """Each filled cell through `parser`. One that fails is logged, and gives `instead`."""
        found: dict[int, T] = {}
        parsed: dict[tuple[type, Value], T] = {}
        for row, value in self.values(column).items():
            key = (type(value), value)
            try:
                if key not in parsed:
                    parsed[key] = parser(sound(value))
                found[row] = parsed[key]
            except Unreadable as fault:
                self.log.unreadable(self.cell(row, column), what, value, fault)
                found[row] = instead
        return found

    def refuse_unit(self, column: Column, message: str, remedy: str) -> None:
        """An error about a header's unit. The first release passed over foreign ones."""
        tell = self.log.ask if column.label.is_translated else self.log.error
        tell(self.head(column), message, remedy, column.label.text)

    def fault(self, row: int, field: Field, why: str, remedy: str) -> None:
        """An error about a cell in a column that has been read."""
        if column := self.column(field):
            cell, value = self.cell(row, column), self.value(row, column)
            self.log.unreadable(cell, field.title, value, Unreadable(why, remedy))

    def require(self, field: Field, values: dict[int, T], remedy: str) -> None:
        """An error for each row that has no value."""
        for row in self.rows:
            if row not in values:
                self.fault(row, field, "", remedy)

    def rows_text(self, rows: Iterable[int]) -> str:
        """As in "rows 4, 7 and 9"."""
        word, name = ("column", letters) if self.page.turned else ("row", lambda r: r + 1)
        names = [name(row) for row in sorted(rows)]
        return f"{word}{'s' * (len(names) > 1)} {listed(names, 8)}"


def _is_time(value: Value) -> bool:
    return is_numeric(value) or is_date(value)


def sound(value: Value) -> Value:
    """`value`, unless the cell has failed to give one."""
    if isinstance(value, ErrorValue):
        raise Unreadable("which is an error value", "Mend the formula, or type the value in.")
    if isinstance(value, Uncalculated):
        raise Unreadable(
            "a formula with no stored value",
            "Open the workbook in Excel or LibreOffice, let it calculate, and save it.",
        )
    return value
