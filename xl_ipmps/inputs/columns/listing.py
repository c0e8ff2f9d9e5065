"""The rows of a new Columns sheet: every table and header, and what we took it for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from xl_ipmps.cells.grid import Cell, Grid, Value
from xl_ipmps.inputs.columns.choices import A_ROW, OWN_SETTINGS, Choice, TableChoices
from xl_ipmps.inputs.columns.matching import heading, key_of
from xl_ipmps.inputs.doubts import read_areas
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.blocks import Block, find_blocks
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.naming import likeness
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.reader import Reader
from xl_ipmps.inputs.settings.names import setting_named
from xl_ipmps.inputs.values.dates import is_date
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import as_text, name_key, shown
from xl_ipmps.plant.errors import InputError

UNUSED = "Not used, and could change the plan."
_OFFERED = {
    "Start date": "such as 2027-03-15",
    "Working days": "such as Mon-Fri",
    "Shifts": "such as 06:00-14:00, 14:00-22:00",
    "Date order": "day first or month first",
    "Decimal mark": "point or comma",
}
_MOST_TABLES, _MOST_COLUMNS, _MOST_SETTINGS = 20, 250, 60


class Line(NamedTuple):
    """One row. With no `header` it is about the whole table. A `note` asks for a look."""

    header: str
    values: str
    read_as: str = ""
    unit: str = ""
    note: str = ""


@dataclass
class Listed:
    """One table. `lines` begins with its own."""

    sheet: str
    at: str
    lines: list[Line]
    block: Block | None = field(default=None, repr=False)
    corner: Cell | None = None


def list_tables(grids: Sequence[Grid], columns: Grid | None = None) -> list[Listed]:
    """The input as far as it can be understood, with all that the planner has already chosen."""
    reader = Reader.of(grids, columns)
    with suppress(InputError):
        reader.read()
    found = [table for grid in reader.grids for table in _Sheet(reader, Page(grid)).tables()]
    for choices in reader.choices:
        if choices.sheet != OWN_SETTINGS:
            _keep(choices, reader.applied.places.get(choices), found)
    given = {row.header: row for row in reader.applied.settings if row.read_as}
    if given or not reader.entries.areas:
        lines = [Line(name, "", row.read_as, row.unit) for name, row in given.items()]
        lines += (Line(name, hint) for name, hint in _OFFERED.items() if name not in given)
        about = Line("", "optional: type each value under Read as")
        found.append(Listed(OWN_SETTINGS, "", [about, *lines]))
    return found


class _Sheet:
    def __init__(self, reader: Reader, page: Page) -> None:
        self.reader, self.page, self.name = reader, page, page.grid.name
        self.read = [table for table in reader.present if table.page.grid is page.grid]
        log = reader.log
        self.errors = {f.cell: f.message for f in log.errors if f.sheet == self.name}
        self.warnings = {f.cell: f.message for f in log.warnings if f.sheet == self.name}

    def tables(self) -> list[Listed]:
        firsts = [t for t in self.read if self._sharing(t)[0] is t]
        found = [self._read_table(table) for table in firsts]
        settings = [a.area for a in self.reader.entries.areas if a.sheet == self.name]
        areas = read_areas(self.page, self.read, ())
        blocks = [b for b in find_blocks(self.page, areas) if len(b.rows) > 1 or not areas]
        blocks = [b for b in blocks if b.columns[1:] or self._bears(b)]
        blocks.sort(key=lambda block: -len(block.rows))
        for block in blocks[:_MOST_TABLES]:
            # A setting that stands alone beside a table needs no row.
            is_read = any(block.holds(a.bottom, a.left) and a.top < a.bottom for a in settings)
            is_read |= bool(settings) and len(blocks) == 1 and not areas
            if is_read or len(block.rows) > 1:
                found.append(self._other_table(block, is_read, block is blocks[0]))
        found.sort(key=lambda table: table.corner or Cell("", 0, 0))
        if len(found) == 1 and (len(blocks) == 1) != bool(firsts):
            return [replace(found[0], at="")]
        if firsts or settings or not blocks:
            return found
        doubted = self.reader.doubts.doubted_blocks(self.page, ())
        whole = Line("", "the whole sheet", note=UNUSED * bool(doubted))
        return [Listed(self.name, "", [whole]), *found]

    def _sharing(self, table: Table) -> list[Table]:
        return [other for other in self.read if other.shares_header(table)]

    def _read_table(self, table: Table) -> Listed:
        sharing, corner = self._sharing(table), table.header.corner
        sharing = [t for t in sharing if t.is_matrix or _is_evident(t)] or sharing[:1]
        table = sharing[0]
        kinds = ", ".join(t.kind.title for t in sharing if t is table or not t.is_matrix)
        kinds *= table.is_matrix or _is_evident(table)
        lines = [Line("", _size(len(table.body.rows)), kinds)]
        if table.is_matrix:
            units = set(table.chosen_units.values())
            lines = [
                lines[0]._replace(
                    values="a matrix of times", unit="".join(units) * (len(units) == 1)
                )
            ]
        doubted = self.reader.doubts.doubted(table, self.reader.present)
        for column in (*table.header.columns, *table.header.aside)[:_MOST_COLUMNS]:
            line = self._column(column, sharing)
            if not table.is_matrix or (table.kind is not v.ROUTING and line.read_as):
                is_unused = column in doubted and not line.read_as
                lines.append(line._replace(note=line.note or UNUSED * is_unused))
        return Listed(self.name, corner.address, lines, corner=corner)

    def _column(self, column: Column, sharing: Sequence[Table]) -> Line:
        """What was only a guess, or an error, is left for the planner to fill in."""
        head = sharing[0].head(column).address
        line = Line(heading(column), _samples(sharing[-1].values(column).values()))
        if head in self.errors and column.at != sharing[0].header.span[0]:
            return line._replace(note=self.errors[head])
        for table in (table for table in sharing if table.is_matrix or _is_evident(table)):
            if not (read := _field_of(table, column)) or (table.is_matrix and read.holds != "name"):
                continue
            is_sure = table.header.corner.address == head or head not in self.warnings
            is_sure = is_sure and column not in table.doubted_units
            unit = table.chosen_units.get(column, "") if is_sure else ""
            note = table.doubted_units.get(column) or ("" if is_sure else self.warnings[head])
            return line._replace(read_as=read.title, unit=unit, note=note)
        return line

    def _other_table(self, block: Block, is_settings: bool, is_largest: bool) -> Listed:
        labels = self.reader.entries.labels
        named = [kind for kind in v.KINDS if likeness(self.page.name, kind) and self._lacks(kind)]
        kind = v.SETTINGS if is_settings else next(iter(named), None) if is_largest else None
        note = self.errors.get(block.corner.address) or UNUSED * (
            self._bears(block) and not is_settings
        )
        lines = [Line("", _size(len(block.body)), kind.title if kind else "", note=note)]
        for at in block.columns[:_MOST_COLUMNS] if block.head is not None else ():
            column = Column(at, labels(block.heading(at) or ""))
            clear = (
                [f for f, is_clear in column.label.fields(kind).items() if is_clear] if kind else []
            )
            if not (is_settings and setting_named(column.label)):
                lines.append(
                    Line(
                        heading(column), _samples(block.values(at)), clear[0].title if clear else ""
                    )
                )
        if is_settings or _looks_like_settings(block):
            lines += self._settings(block, is_settings)
        return Listed(self.name, block.corner.address, lines, block, block.corner)

    def _bears(self, block: Block) -> bool:
        return any(self.reader.doubts.bear(block.values(c)) for c in block.columns[:_MOST_COLUMNS])

    def _lacks(self, kind: v.Kind) -> bool:
        """Whether the reading failed for want of such a table."""
        is_found = any(table.kind is kind for table in self.reader.present)
        return kind in v.MAIN and bool(self.reader.log.errors) and not is_found

    def _settings(self, block: Block, is_read: bool) -> Iterator[Line]:
        """The names that we know need no row."""
        for row in block.body[:_MOST_SETTINGS]:
            name, *values = (block.rows[row][c] for c in sorted(block.rows[row]))
            label = self.reader.entries.labels(name)
            if values and isinstance(name, str) and not setting_named(label):
                yield Line(as_text(name) + A_ROW, _samples(values[:1]), note=UNUSED * is_read)


def _is_evident(table: Table) -> bool:
    """Where reading has failed, a table may have been picked for want of a better one."""
    header, kind = table.header, table.kind
    is_named = kind in header.given or likeness(table.page.name, kind)
    return bool(is_named or kind in header.kinds or not table.log.errors)


def _field_of(table: Table, column: Column) -> v.Field | None:
    """What a column was read as or, if reading failed before it, what alone it could be."""
    if column in table.used or not table.log.errors:
        return table.used.get(column)
    sole = (f for f, found in table.matches.items() if found == [column])
    return next((f for f in sole if table.is_clear(column, f) or table.kind.is_needed(f)), None)


def _looks_like_settings(block: Block) -> bool:
    """Names down the left, and beside them one value each, of more than one sort."""
    if not 2 <= len(block.columns) <= 4 or len(block.rows) > _MOST_SETTINGS:
        return False
    names, values = (block.values(column) for column in block.columns[:2])
    is_mixed = len({(is_numeric(x), is_date(x)) for x in values}) > 1
    return is_mixed and len(set(names)) == len(names) and not any(map(is_numeric, names))


def _keep(choices: TableChoices, place: Cell | str | None, found: list[Listed]) -> None:
    """Put the planner's choices into the new rows. One that fits nothing now keeps a row too."""
    table = next(
        (t for t in found if _is_at(t, place, is_whole=not choices.at and not choices.columns)),
        None,
    )
    if table is None:
        if not any(
            choice.read_as for choice in (choices.table, *choices.columns, *choices.settings)
        ):
            return
        table = Listed(choices.sheet, choices.at, [Line("", "", note="Not in this input.")])
        is_taken = any(
            (name_key(t.sheet), t.at) == (name_key(table.sheet), table.at) for t in found
        )
        found.append(replace(table, at=f"{table.at} (BEFORE)".strip()) if is_taken else table)
    free = list(range(len(table.lines)))
    for choice in (choices.table, *choices.columns, *choices.settings):
        at = next((n for n in free if key_of(table.lines[n].header) == key_of(choice.header)), None)
        if at is not None:
            free.remove(at)
            table.lines[at] = _with_choice(table.lines[at], choice)
        elif choice.read_as:
            table.lines.append(Line(choice.header, "", choice.read_as, choice.unit))
    if choices.table.is_ignored:
        table.lines = [line._replace(note="") for line in table.lines]


def _is_at(table: Listed, place: Cell | str | None, *, is_whole: bool) -> bool:
    if isinstance(place, Cell):
        holds = table.block and table.block.holds(place.row, place.column)
        return table.sheet == place.sheet and bool(table.corner == place or holds)
    return table.sheet == place and not table.at and (is_whole or table.corner is not None)


def _with_choice(line: Line, choice: Choice) -> Line:
    if not choice.read_as:
        return line._replace(unit=choice.unit or line.unit)
    note = "" if choice.is_ignored or line.note == UNUSED else line.note
    return line._replace(read_as=choice.read_as, unit=choice.unit or line.unit, note=note)


def _samples(values: Iterable[Value]) -> str:
    return "; ".join(islice(dict.fromkeys(shown(x)[:24] for x in islice(values, 50)), 3))


def _size(rows: int) -> str:
    return f"{rows:,} row{'s' * (rows != 1)}"
