"""The products or the resources by name, and the columns that tie a routing to them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from xl_ipmps.cells.grid import Cell, Value
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table, sound
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.log import Log
from xl_ipmps.inputs.tables.named_rows import name_of
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, name_key, nearest, quoted
from xl_ipmps.inputs.values.totals import is_just_total

_MOST_SUGGESTIONS = 25  # each compares a name with all others
_PADDED = re.compile(r"0*(\d+)(?:\.0+)?")
_ONE_MACHINE = re.compile(r"(?i)(.+?)[- #(\[/]+(?:(?:unit|machine|no\.?) ?)?(\d{1,4})[)\]]?")
_CODE_AND_NAME = re.compile(r"\[(.+?)\] (.+)")


class Names:
    """Finds a name however it is written. `what` is "product" or "resource"."""

    def __init__(self, what: str, table: str, names: Iterable[str], *, is_known: bool = True):
        """Where not `is_known`, the table itself is at fault, so no name is called unknown."""
        self.what, self.table, self.is_known = what, table, is_known
        self.by_key = {name_key(name): name for name in names}
        self.suggested: dict[str, str | None] = {}
        self._found: dict[tuple[type, Value], str | None] = {}

    def find(self, value: Value) -> str | None:
        if (cell := (type(value), value)) not in self._found:  # 123 is not 123 shown as 00123
            key = name_key(value)
            self._found[cell] = self.by_key.get(key) or self._loosely(key)
        return self._found[cell]

    def split_number(self, value: Value) -> tuple[Value, int | None]:
        """Saw and 2 for "Saw #2", which is one of identical machines. Else `value` and None."""
        match = None if self.find(value) else _ONE_MACHINE.fullmatch(as_text(value)[:300])
        return (match[1], int(match[2])) if match and self.find(match[1]) else (value, None)

    def require(self, value: Value, cell: Cell, log: Log, title: str = "") -> str | None:
        """The name, or None after an error that suggests the nearest."""
        if name := self.find(value):
            return name
        try:
            sound(value)
            if self.is_known:
                raise Unreadable(f"which is not in {self.table}", self.remedy(value))
        except Unreadable as fault:
            log.unreadable(cell, title or self.what.capitalize(), value, fault)
        return None

    def remedy(self, value: Value) -> str:
        key = name_key(value)
        is_word = not key.isdecimal()  # serial numbers all resemble each other
        if is_word and key not in self.suggested and len(self.suggested) < _MOST_SUGGESTIONS:
            self.suggested[key] = nearest(key, self.by_key)
        if close := self.suggested.get(key):
            return f"Did you mean {quoted(close)}? If not, add it to {self.table}."
        return f"Correct the name, or add it to {self.table}."

    def _loosely(self, key: str) -> str | None:
        """Excel drops the zeros of 001001, and Odoo writes a product as "[code] name"."""
        if match := _PADDED.fullmatch(key):
            found = self._unpadded.get(match[1], [])
            return found[0] if len(found) == 1 else None
        if match := _CODE_AND_NAME.fullmatch(key):
            return self.by_key.get(match[1]) or self.by_key.get(match[2])
        return None

    @cached_property
    def _unpadded(self) -> Mapping[str, list[str]]:
        found: dict[str, list[str]] = {}
        for key, name in self.by_key.items():
            if match := _PADDED.fullmatch(key):
                found.setdefault(match[1], []).append(name)
        return found


def names_in(value: Value, names: Names | None = None) -> list[Value]:
    """The resources that one cell lists. A name of `names` may have a comma or an & in it."""
    if not isinstance(value, str) or (names and names.find(value)):
        return [value]
    parts = [as_text(value)]
    for separator in (";", r"[,|]| \+ "):
        split = ([x] if names and names.find(x) else re.split(separator, x) for x in parts)
        parts = [name.strip() for some in split for name in some]
    found: list[Value] = []
    for part in parts:
        joined = re.split(r" ?[+&/] ?| and ", part)
        if names and not names.find(part) and all(map(names.find, joined)):
            found += joined
        elif (names and names.find(part)) or not (is_dash(part) or part.lower() == "none"):
            found.append(part)
    return found


class Link(NamedTuple):
    """A column of a routing, and the column of another table whose names it uses."""

    owner: Column
    user: Column


def best_name_column(table: Table, field: Field) -> Column:
    """The column of names, where nothing refers to them."""
    return min(table.candidates(field), key=lambda column: _doubt(table, column, field))


def name_column(table: Table, field: Field, names: Names) -> Column:
    """Of the columns that could hold a field, use the one that has most of `names`.

    The rows in which it says Total are skipped.
    """

    def merit(column: Column) -> tuple[bool, bool, int]:
        known = sum(bool(names.find(value)) for value in table.values(column).values())
        is_vague = not table.is_clear(column, field)
        return known * 2 <= len(table.values(column)), is_vague, column.at

    column = table.use(field, min(table.candidates(field), key=merit))
    cells = table.values(column).items()
    table.skip([row for row, x in cells if is_just_total(x) and not names.find(x)], "a total")
    return column


def open_names(table: Table, column: Column, names: Names) -> dict[int, str]:
    """By row, one of `names` or else a new name, spelt as where it first stands."""
    spelling: dict[str, str] = {}

    def parser(value: Value) -> str:
        return names.find(value) or spelling.setdefault(name_key(value), name_of(value))

    found = table.parse(column, column.label.text, parser, "")
    return {row: name for row, name in found.items() if name}


def link(owner: Table, user: Table, field: Field, options: Sequence[Link]) -> Link:
    """Of several columns that could hold the names, the pair in which the names really meet."""
    if len(options) == 1:
        return options[0]
    met = {option: _rows_met(owner, user, option) for option in options}
    most = max(map(len, met.values()))

    def merit(option: Link) -> tuple[object, ...]:
        vague, *rest = _doubt(user, option.user, field)
        own_vague, *own_rest = _doubt(owner, option.owner, field)
        is_poor = len(met[option]) * 2 <= most
        return (is_poor, vague, own_vague, -len(met[option]), own_rest, rest)

    best, *others = sorted(options, key=merit)
    for other in others:
        is_tie = merit(other)[:4] == merit(best)[:4]
        differs = any(met[best].get(row, found) != found for row, found in met[other].items())
        if other.user != best.user and differs:
            if is_tie or len(met[other]) * 2 > most or user.is_clear(other.user, field):
                user.tell_of_rivals(field, best.user, other.user, is_tie)
        elif is_tie and differs and not _repeats(owner, other.owner):
            owner.tell_of_rivals(field, best.owner, other.owner, is_tie=True)
    return best


def _doubt(table: Table, column: Column, field: Field) -> tuple[bool, bool, bool, int]:
    vague = not all(column.label.fields(table.kind).values()) and not column.label.by_hand
    return (vague, _repeats(table, column), column.label.stem != field.key, column.at)


def _repeats(table: Table, column: Column) -> bool:
    values = table.values(column)
    return len(set(values.values())) < len(values)


def _rows_met(owner: Table, user: Table, option: Link) -> dict[int, int]:
    """The row of `owner` that each row of `user` names."""
    rows = {name_key(value): row for row, value in reversed(owner.values(option.owner).items())}
    names = Names("", "", rows)
    found = ((row, names.find(value)) for row, value in user.values(option.user).items())
    return {row: rows[name] for row, name in found if name in rows}


def names_by_row(
    table: Table, field: Field, names: Names, *, fills_down: bool = False
) -> dict[int, str]:
    """The name in each row. Where a column `fills_down`, an empty cell repeats the one above."""

    def read(column: Column) -> dict[int, str]:
        found: dict[int, str | None] = {}
        above = None
        for row in table.rows:
            if (value := table.value(row, column)) is not None:
                found[row] = names.require(value, table.cell(row, column), table.log, field.title)
                above = row
            elif fills_down and above is not None:
                found[row] = found[above]
            else:
                fault = Unreadable("", f"Enter a {names.what}.")
                table.log.unreadable(table.cell(row, column), field.title, None, fault)
        return {row: name for row, name in found.items() if name}

    return table.read(field, read)
