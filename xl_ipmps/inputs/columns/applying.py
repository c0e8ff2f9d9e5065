"""Turns the planner's choices into the headers, pages and names that the reader goes by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xl_ipmps.cells.grid import Cell
from xl_ipmps.inputs.columns.choices import A_ROW, OWN_SETTINGS, Choice, TableChoices
from xl_ipmps.inputs.columns.matching import Finder, key_of, pages_called, paired
from xl_ipmps.inputs.columns.meanings import chosen_label, field_of, kinds_of, stated_unit
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.blocks import find_blocks
from xl_ipmps.inputs.layout.choice import Given
from xl_ipmps.inputs.layout.header import Column, Header
from xl_ipmps.inputs.layout.labels import Label, Labels
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.vocabulary import Kind
from xl_ipmps.inputs.log import Log
from xl_ipmps.inputs.values.text import Unreadable, listed, quoted

# The share of its headers that a table must still have: on its own sheet, and on another.
_ON_ITS_SHEET, _ELSEWHERE = 0.5, 0.75


class Applied:
    """`pages` are those left to read, without the cells of ignored tables.

    `places` has where each table was found: its corner, or the name of a whole sheet. `quiet` are
    the sheets, and the corners of tables, whose contents are ignored. `settings` are the rows
    that give a setting its value.
    """

    def __init__(self, tables: Sequence[TableChoices], pages: Sequence[Page], log: Log) -> None:
        self.pages = list(pages)
        self.log = log
        self.given = Given()
        self.assigned: dict[Kind, list[Page]] = {}
        self.renamed: dict[str, Label] = {}
        self.places: dict[TableChoices, Cell | str] = {}
        self.quiet: set[Cell | str] = set()
        self._finder = Finder(Labels())
        self._first: dict[Kind, Choice] = {}
        self.settings = [c for t in tables if t.sheet == OWN_SETTINGS for c in t.columns]
        tables = [table for table in tables if table.sheet != OWN_SETTINGS]
        listed_pages = {page for table in tables for page in pages_called(table.sheet, pages)}
        unlisted = [page for page in pages if page not in listed_pages]
        found = {table: self._find(table, unlisted) for table in tables}
        for table, (page, header) in found.items():
            self._apply(table, page, header)
        for table, (page, header) in found.items():
            if page and table.table.is_ignored:
                self._ignore(table, page, header)

    def _find(self, table: TableChoices, unlisted: list[Page]) -> tuple[Page | None, Header | None]:
        own = pages_called(table.sheet, self.pages)
        share = _ON_ITS_SHEET if own else _ELSEWHERE
        header = self._finder.header(table, own or unlisted, share) if table.columns else None
        if header:
            self.places[table] = header.corner
            return next(p for p in self.pages if p.grid is header.page.grid), header
        if own:
            self.places[table] = _cell_at(table.at, own[0]) or own[0].grid.name
        return (own[0] if own else None), None

    def _apply(self, table: TableChoices, page: Page | None, header: Header | None) -> None:
        if table.table.is_ignored:
            return
        kinds = kinds_of(table.table, self.log)
        columns = (*header.columns, *header.aside) if header else ()
        pairs = paired(columns, table.columns)
        rest = [c for c in table.columns if c.read_as and not any(c is p for p in pairs.values())]
        for choice in table.settings if v.SETTINGS in kinds else ():
            self._rename_setting(choice)
        given = header and self._relabelled(header, kinds, pairs)
        if given and not (kinds == (v.SETTINGS,) and given.lacks(v.SETTINGS) and not table.at):
            self.given.headers.append(given)
        elif page and not rest:  # a matrix, or settings with no header
            self.assigned |= {kind: [*self.assigned.get(kind, []), page] for kind in kinds}
        self._warn_of_missing(table, kinds, page, header, rest)
        for kind in kinds if page else ():
            self._take(kind, table.table)

    def _relabelled(
        self, header: Header, kinds: tuple[Kind, ...], pairs: dict[Column, Choice]
    ) -> Header:
        chosen = {
            column: Column(
                column.at,
                chosen_label(column.label, choice, field_of(choice, kinds, self.log), self.log),
            )
            for column, choice in pairs.items()
        }
        joined = [c for c in header.aside if c in chosen and chosen[c].label.is_chosen]
        columns = tuple(chosen.get(c, c) for c in (*header.columns, *joined))
        aside = tuple(chosen.get(c, c) for c in header.aside if c not in joined)
        return replace(header, columns=columns, aside=aside, given=kinds)

    def _rename_setting(self, choice: Choice) -> None:
        name = choice.header.removesuffix(A_ROW)
        if (setting := field_of(choice, [v.SETTINGS], self.log)) or choice.is_ignored:
            label = chosen_label(self._finder.labels(name), choice, setting, self.log)
            key = setting.key if setting else ""
            self.renamed[key_of(name)] = replace(
                label, key=key, stem=key, matches=(), by_hand=False
            )

    def _take(self, kind: Kind, choice: Choice) -> None:
        if choice.unit and (unit := stated_unit(choice, None, self.log)):
            self.given.units[kind] = unit
        first = self._first.setdefault(kind, choice)
        if first is not choice and kind is not v.SETTINGS:
            why = f"but {first.cells[0].address} says so of another table"
            remedy = "Choose Ignore for one of them, or join them into one table."
            self.log.unreadable(choice.cells[0], "Read as", kind.title, Unreadable(why, remedy))

    def _warn_of_missing(
        self,
        table: TableChoices,
        kinds: tuple[Kind, ...],
        page: Page | None,
        header: Header | None,
        rest: list[Choice],
    ) -> None:
        rest = [choice for choice in rest if not choice.is_ignored]
        remedy = "If that is right, delete the row. If not, run `xl-ipmps map` again."
        if kinds and (page is None or (header is None and rest)):
            message = f"The input has no table like {quoted(table.sheet)}, for {kinds[0].title}."
            self.log.warn(table.table.cells[0], message, remedy)
        elif header and rest:
            said = listed(f"{quoted(choice.header)} ({choice.read_as})" for choice in rest)
            message = f"{quoted(header.corner.sheet)} has no column {said}."
            self.log.warn(rest[0].cells[0], message, remedy)

    def _ignore(self, table: TableChoices, page: Page, header: Header | None) -> None:
        others = [h for h in self.given.headers if h.page.grid is page.grid]
        if not table.at:
            self.quiet.add(page.grid.name)
            is_used = any(page in pages for pages in self.assigned.values())
            if not is_used and not any(h.given for h in others) and page in self.pages:
                self.pages.remove(page)
        elif isinstance(corner := self.places[table], Cell) and not (header and header.page.turned):
            self.quiet.add(corner)
            _clear(page, corner, header, [*others, *self._finder.known(page)])


def _cell_at(at: str, page: Page) -> Cell | None:
    digits = at.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
    row = int(digits) - 1 if digits.isdecimal() and len(digits) < 8 else -1
    # A block's corner may itself be empty.
    columns = {c for near in range(row, row + 3) for c in page.rows.get(near, {})}
    return next((cell for c in columns if (cell := page.cell(row, c)).address == at), None)


def _clear(page: Page, corner: Cell, header: Header | None, others: Sequence[Header]) -> None:
    """Take an ignored table's cells off its page, down to the next header."""
    for block in find_blocks(page):
        places = header.span if header else block.columns
        is_meant = block.corner == corner
        if is_meant or (header and any(block.holds(header.bottom, c) for c in places)):
            below = (h.top for h in others if h.top > corner.row and set(h.span) & set(places))
            page.clear(range(corner.row, min(below, default=max(block.rows) + 1)), places)
