"""Doubt by default: what was not read gets a warning if it could bear on the plan."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import Cell, ErrorValue, Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.blocks import Block, find_blocks
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.log import ON_COLUMNS, Log
from xl_ipmps.inputs.reading import SourceArea
from xl_ipmps.inputs.reading_notes import unused_columns
from xl_ipmps.inputs.values.dates import is_date
from xl_ipmps.inputs.values.durations import clock_minutes
from xl_ipmps.inputs.values.numbers import written
from xl_ipmps.inputs.values.text import (
    as_text,
    flag,
    header_key,
    is_stopgap,
    listed,
    name_key,
    nearest,
    quoted,
)
from xl_ipmps.inputs.values.units import Unit, unit_of

_SAMPLE = 500
_MOST_BLOCKS = 200
_PROSE = re.compile("(?:description|notes?|comments?|remarks?)$")
# Words that switch a row on or off, or rank it, as a flag does.
_STATES = re.compile(
    "(?:in)?active|blocked|obsolete|discontinued|(?:on )?hold|cancell?ed|closed|open|released|done"
    "|quote|down|broken|urgent|rush|high|medium|low|on|off|make|buy"
    "|primary|alternat(?:iv)?e|fixed|variable|forecast"
    "|(?:day|night|early|late)(?: shift)?"
)
# Whatever words such a column holds, they say who is held, or whether a row counts.
_TELLING = frozenset({v.OPERATOR, v.TOOL, v.SETTER, v.STATUS})
_DAY = "(?:mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|nes|ur)?(?:day)?"
_TIMES = re.compile(
    rf"(?:(?:\d[\d:.]*+(?: ?[ap]m)?|{_DAY}|(?:cw|kw|wk?|week) ?\d+)(?:[-–,;/ ]++|$)|to )+"
)
_HOW_OFTEN = re.compile(
    r"(?:per|every) \w+|(?:hour|dai|week|month|year)ly|(?:second|minute|hour|day|week)s"
)
_REMEDY = f"Say what {{}} is, or choose Ignore, {ON_COLUMNS}."


@dataclass(frozen=True)
class Doubts:
    """`names` are the keys of the products and resources, and `ignored` of headers and sheets.

    `quiet` has the sheets, and the corners of tables, that the Columns sheet ignores.
    """

    log: Log
    names: Container[str]
    ignored: Container[str]
    quiet: Container[Cell | str]

    def about_columns(self, table: Table, tables: Sequence[Table]) -> None:
        """One warning for all of a table's unused columns. One that has its own keeps that."""
        spare = [
            c
            for c in self.doubted(table, tables)
            if not self.log.count_as_left_out([table.head(c)])
        ]
        if spare:
            said = listed(f"{quoted(c.label.text)} ({table.place(c)})" for c in spare)
            hints = (
                f"{quoted(c.label.text)}: {hint}" if spare[1:] else hint[0].upper() + hint[1:]
                for c in spare[:5]
                if (hint := _hint(table, c))
            )
            self.log.leave_out(
                table.head(spare[0]),
                f"{said} {'were' if spare[1:] else 'was'} not used, and could change the plan.",
                " ".join([*hints, _REMEDY.format("each" if spare[1:] else "it")]),
                spare[0].label.text,
            )

    def doubted(self, table: Table, tables: Sequence[Table]) -> list[Column]:
        """The unused columns that could bear on the plan."""
        sharing = [t for t in tables if t.shares_header(table)]
        if sharing[0] is not table or any(t.is_matrix for t in sharing):
            return []
        return [
            column
            for column in unused_columns(table, tables)
            if not column.label.is_ignored
            and header_key(column.label.text) not in self.ignored
            and self._column_bears(sharing[-1], column)
        ]

    def about_page(self, page: Page, read: Sequence[Area]) -> None:
        """One warning for a sheet that was not read, or for each other table on one that was."""
        if page.grid.name in self.quiet or any(
            header_key(name) in self.ignored for name in (page.name, page.grid.name)
        ):
            return
        blocks = [b for b in self.doubted_blocks(page, read) if b.corner not in self.quiet]
        for part in [[block] for block in blocks[:20]] if read else filter(None, [blocks]):
            cells = (page.cell(r, c) for b in part for r in islice(b.rows, 5) for c in b.rows[r])
            if not self.log.count_as_left_out([page.grid.name, *cells] if not read else cells):
                block = max(part, key=lambda block: len(block.rows))
                headers = listed((quoted(x) for c in block.columns if (x := block.heading(c))), 6)
                what = f"This {'table' if read else 'sheet'}" + f" ({headers})" * bool(headers)
                message = f"{what} was not read, and could change the plan."
                self.log.leave_out(block.corner, message, _REMEDY.format("it"))

    def doubted_blocks(self, page: Page, read: Sequence[Area]) -> list[Block]:
        """Beside a table that was read, a line on its own is a title, a note or a total."""
        blocks = (b for b in find_blocks(page, read) if not read or len(b.rows) > 1)
        bearing = (b for b in blocks if any(self.bear(b.values(c)) for c in b.columns[:_SAMPLE]))
        return list(islice(bearing, _MOST_BLOCKS))

    def bear(self, values: Iterable[Value]) -> bool:
        """Whether a fair part of a column is numbers, dates, flags or names that we plan with."""
        filled = (x for x in values if not is_stopgap(x) and not isinstance(x, ErrorValue))
        sample = list(islice(filled, _SAMPLE))
        return bool(sample) and sum(map(self._bears, sample)) * 4 >= len(sample)

    def _bears(self, value: Value) -> bool:
        if not isinstance(value, str):
            return True
        text = name_key(value[:200])
        parts = re.split(r" ?[,;|+/] ?", text)
        if _HOW_OFTEN.fullmatch(text):
            return True
        return is_data(text) or text in self.names or any(part in self.names for part in parts)

    def _column_bears(self, table: Table, column: Column) -> bool:
        values = table.values(column)
        named = [c for c, field in table.used.items() if field.holds == "name"]
        others = list(
            islice(
                (
                    x
                    for row, x in values.items()
                    if not any(_same(x, table.value(row, c)) for c in named)
                ),
                _SAMPLE,
            )
        )
        is_prose = _PROSE.search(column.label.key)
        if not others or is_prose or column in table.repeats:
            return False
        clear = {f for found in column.label.matches[:1] for f, is_so in found.items() if is_so}
        words = [x for x in others if not is_stopgap(x)]
        if words and clear & _TELLING:
            return True
        if v.MEASURE in clear and not all(map(_is_pieces, words)):
            return True
        return self.bear(others) or bool(_hint(table, column))


def is_data(value: Value) -> bool:
    """Whether a cell holds a number, a date, a time or a flag, and not words about something."""
    if not isinstance(value, str):
        return True
    text = as_text(value[:200]).lower()
    if (number := written(text)) and (not number.suffix or unit_of(number.suffix)):
        return True
    is_time = _TIMES.fullmatch(text[:60]) or is_date(text) or clock_minutes(text) is not None
    return bool(is_time or flag(text) is not None or _STATES.fullmatch(text))


def read_areas(page: Page, tables: Sequence[Table], settings: Iterable[SourceArea]) -> list[Area]:
    """Where a sheet holds what was read, or is judged as a column of a table that was."""
    areas = [source.area for source in settings if source.sheet == page.grid.name]
    for table in (table for table in tables if table.page.grid is page.grid):
        header = table.header
        bottom = max([header.bottom, *table.body.rows[-1:], *table.body.repeats[-1:]])
        areas.append(table.page.area(header.top, header.span[0], bottom, header.span[-1]))
        for column in header.aside:
            end = bottom
            while column.at in table.page.rows.get(end + 1, {}):
                end += 1
            areas.append(table.page.area(header.top, column.at, end, column.at))
    return areas


def _is_pieces(unit: Value) -> bool:
    return unit_of(as_text(unit)) == Unit(pieces=True) or name_key(unit) == "nos"


def _same(one: Value, other: Value | None) -> bool:
    return one == other or (other is not None and name_key(one) == name_key(other))


def _hint(table: Table, column: Column) -> str | None:
    """What a header may have been meant for."""
    label = column.label
    absent = [f for f in table.kind.fields if not table.column(f) and f.holds != "name"]
    if column in table.header.aside:
        is_ours = any(label.fields(table.kind).get(field) for field in absent)
        return "if it belongs to the table, close the gap." if is_ours else None
    if label.fields(table.kind).keys() & {v.OPERATOR, v.TOOL, v.SETTER}:
        return "for steps to hold them, list them in Resources."
    if home := _home_of(label.stem, table):
        return f"it is read only in {home.title}."
    if not label.fields(table.kind) and (title := _resembled(label.stem or label.key, absent)):
        return f'did you mean "{title}"?'
    return None


def _home_of(key: str, table: Table) -> v.Kind | None:
    """The table that an optional column belongs in, if it stands in another."""
    homes = {
        f.key: kind
        for kind in (*v.OPTIONAL, v.RESOURCES, v.ROUTING, v.PRODUCTS)
        for f in kind.fields
        if f.is_numeric and not kind.is_needed(f)
    }
    is_own = any(field.key == key for field in table.kind.fields)
    return None if is_own else homes.get(key.removesuffix("time"))


def _resembled(key: str, fields: Sequence[v.Field]) -> str | None:
    """The field that a header is a misspelling of, or has the name of within it."""
    fields = [f for f in fields if f not in (v.UNIT, v.RUN_UNIT, v.SETUP_UNIT, v.MARGIN, v.NEXT)]
    titles = {field.key: field.title for field in fields}
    synonyms = {k: f.title for f in fields for k, is_clear in f.keys.items() if is_clear and k[4:]}
    within = (title for own, title in titles.items() if key.startswith(own) or key.endswith(own))
    longer = (title for own, title in synonyms.items() if key[5:] and own.endswith(key))
    return (
        next(longer, None)
        or nearest(key, titles, 0.75)
        or nearest(key, synonyms, 0.86)
        or next(within, None)
    )
