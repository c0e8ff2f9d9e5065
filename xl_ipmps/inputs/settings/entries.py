"""Finds the settings: in a table, as bare rows on their sheet, or beside the other tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import Cell, Grid, Value
from xl_ipmps.inputs.doubts import is_data
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.body import find_body
from xl_ipmps.inputs.layout.choice import Survey
from xl_ipmps.inputs.layout.header import Header
from xl_ipmps.inputs.layout.labels import Label, Labels
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.log import ON_COLUMNS, Log
from xl_ipmps.inputs.reading import SourceArea
from xl_ipmps.inputs.settings import names
from xl_ipmps.inputs.settings.names import Name, nearest_setting, setting_named
from xl_ipmps.inputs.values.dates import is_date
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import as_text, is_dash, quoted

_TOP_ROWS = 200
_FOUND_ANYWHERE = (names.OPERATING_EXPENSE, names.TIME_LIMIT, names.SEED)


@dataclass(frozen=True)
class Entry:
    """One value of a setting. `unit` is what stands beside it in a column of units."""

    name: Name
    label: Label
    grid: Grid
    cell: Cell
    value: Value
    unit: str = ""


@dataclass
class Entries:
    """The settings that have a value, the areas they came from, and the pages that were read."""

    log: Log
    labels: Labels
    found: list[Entry] = field(default_factory=list)
    areas: list[SourceArea] = field(default_factory=list)
    pages: list[Page] = field(default_factory=list)

    def of(self, name: Name) -> list[Entry]:
        return [entry for entry in self.found if entry.name == name]

    def add_tables(self, survey: Survey) -> None:
        """Settings tables, and the sheets that are called Settings but have no header."""
        named = survey.pages_named(v.SETTINGS)
        headers = [h for h in survey.candidates(v.SETTINGS) if self._has_settings(survey, h)]
        bare = [
            page
            for page in named
            if all(header.page is not page for header in headers)
            and (survey.is_own(page, v.SETTINGS) or self._knows_any(page))
        ]
        has_own = any(survey.is_own(page, v.SETTINGS) for page in named)
        for header in headers:
            if has_own and not survey.naming(header, v.SETTINGS):
                message = "These settings were not read, because there is a Settings sheet."
                self.log.leave_out(header.corner, message, "Move them there if they are meant.")
            else:
                self._add_table(survey, header)
        for page in bare:
            self._add_bare(page)

    def add_loose(self, pages: Iterable[Page]) -> None:
        """A label such as "Operating expense" with its number, taken out of the page it is on."""
        given = {entry.name for entry in self.found}
        for page in pages:
            for row, column, label, name in list(self._labels_on(page, is_numeric)):
                cells = page.rows[row]
                stands_alone = not is_numeric(cells.get(column + 2))
                is_wanted = name in _FOUND_ANYWHERE and name not in given
                if is_wanted and stands_alone:
                    self._add(page, row, column + 1, label, name)
                    self._add_area(page, Area(row, column, row, column + 1))
                    del cells[column], cells[column + 1]

    def warn_of_stray_expense(self, pages: Iterable[Page]) -> None:
        """Where none was read, point at any operating expense that stands somewhere else."""
        for page in () if self.of(names.OPERATING_EXPENSE) else pages:
            for row in page.row_numbers[:_TOP_ROWS]:
                for column, x in page.rows[row].items():
                    if (
                        not isinstance(x, str)
                        or setting_named(self.labels(x)) is not names.OPERATING_EXPENSE
                    ):
                        continue
                    if is_numeric(page.at(row, column + 1)) or is_numeric(page.at(row + 1, column)):
                        message = f"{quoted(x)} was not read, so operating expense is 0."
                        self.log.leave_out(
                            page.cell(row, column), message, "Enter it in Settings.", x
                        )
                        return

    def _labels_on(
        self, page: Page, is_value: Callable[[Value], bool] = lambda _: True
    ) -> Iterator[tuple[int, int, Label, Name]]:
        named: dict[Value, Name | None] = {}
        for row, cells in page.rows.items():
            for column, value in cells.items():
                is_first = type(value) is str and column + 1 in cells and column - 1 not in cells
                if is_first and is_value(cells[column + 1]):
                    if value not in named:
                        named[value] = setting_named(self.labels(value))
                    if name := named[value]:
                        yield row, column, self.labels(value), name

    def _knows_any(self, page: Page) -> bool:
        return len(page.rows) <= v.SETTINGS.most_rows and any(self._labels_on(page))

    def _has_settings(self, survey: Survey, header: Header) -> bool:
        if v.SETTINGS not in header.kinds:
            return False
        if header.given or survey.is_own(header.page, v.SETTINGS):
            return True
        column = header.matches(v.SETTINGS)[v.SETTING][0]
        rows = zip(header.page.rows_after(header.bottom), range(50), strict=False)
        below = (header.page.at(row, column.at) for row, _ in rows)
        is_titled = column.label.stem in ("setting", "settings")
        return is_titled or any(x is not None and setting_named(self.labels(x)) for x in below)

    def _add_table(self, survey: Survey, header: Header) -> None:
        page, matches = header.page, header.matches(v.SETTINGS)
        left, right = matches[v.SETTING][0].at, matches[v.VALUE][0].at
        units = [column.at for column in matches.get(v.UNIT, [])]
        for other in matches[v.VALUE][1:]:
            message = f"{quoted(other.label.text)} is a second column of values."
            self.log.error(page.cell(header.bottom, other.at), message, "Rename one of the two.")
        rows = find_body(survey, header, (left, right), has_numbers=False).rows
        if len(survey.headers(page)) > 1 if header.given else not survey.is_own(page, v.SETTINGS):
            rows = self._before_other_table(page, rows, left)
        self._add_rows(page, ((row, left, right) for row in rows), units)
        bottom = max([header.bottom, *rows])
        self._add_area(page, Area(header.top, header.span[0], bottom, header.span[-1]))

    def _before_other_table(self, page: Page, rows: Sequence[int], left: int) -> list[int]:
        """On a shared sheet, the table ends at the first gap after the last setting we know."""
        labels = ((at, page.at(row, left)) for at, row in enumerate(rows))
        end = max((at for at, x in labels if x and setting_named(self.labels(x))), default=0)
        while end + 1 < len(rows) and rows[end + 1] == rows[end] + 1:
            end += 1
        return list(rows[: end + 1])

    def _add_bare(self, page: Page) -> None:
        """With no header, each row's first cell is a label and its second the value."""
        if not page.rows:
            return
        page = page.on_its_side if self._runs_across(page) else page
        places: list[tuple[int, int, int]] = []
        for row in page.row_numbers:
            left, *others = sorted(page.rows[row])
            if others:
                places.append((row, left, others[0]))
            elif places and left == places[-1][2]:
                places.append((row, places[-1][1], left))
            elif not self._add_sentence(page, row, left):
                places.append((row, left, left + 1))
        self._add_rows(page, places, ())
        columns = [column for cells in page.rows.values() for column in cells]
        top, bottom = page.row_numbers[0], page.row_numbers[-1]
        self._add_area(page, Area(top, min(columns), bottom, max(columns) + 1))

    def _runs_across(self, page: Page) -> bool:
        """Whether the labels are in one row and their values in the next, as in a frame."""
        if len(page.rows) != 2:
            return False
        upper, lower = (page.rows[row].values() for row in page.row_numbers)
        known = [sum(bool(setting_named(self.labels(x))) for x in row) for row in (upper, lower)]
        return known[0] > 0 == known[1] and not any(map(is_numeric, upper))

    def _add_sentence(self, page: Page, row: int, column: int) -> bool:
        """Take a setting from one cell, such as "Operating expense: 6000", if it has one."""
        text, *value = re.split(r"\s*[:=]\s*", as_text(page.rows[row][column]), maxsplit=1)
        label = self.labels(text)
        name = setting_named(label) if any(value) else None
        if name:
            self.found.append(Entry(name, label, page.grid, page.cell(row, column), value[0]))
        return name is not None

    def _add_rows(
        self, page: Page, places: Iterable[tuple[int, int, int]], units: Sequence[int]
    ) -> None:
        """`places` has each row with the columns of its label and its value."""
        label, name = self.labels(""), None
        for row, left, right in places:
            cells = page.rows[row]
            if left in cells:
                label = self.labels(cells[left])
                name = setting_named(label)
            elif name not in names.LISTS:
                label, name = self.labels(""), None
            if right not in cells or is_dash(cells[right]):
                continue
            if label.is_ignored:
                continue
            if name is None:
                self._warn_of_unknown(page.cell(row, left), label, cells[right])
                continue
            self._add(
                page, row, right, label, name, as_text(cells.get(units[0], "")) if units else ""
            )
            while name is names.HOLIDAYS and is_date(cells.get(right := right + 1, "")):
                self._add(page, row, right, label, name)

    def _add(
        self, page: Page, row: int, column: int, label: Label, name: Name, unit: str = ""
    ) -> None:
        value = page.rows[row][column]
        self.found.append(Entry(name, label, page.grid, page.cell(row, column), value, unit))

    def _add_area(self, page: Page, area: Area) -> None:
        self.areas.append(SourceArea(v.SETTINGS.title, page.grid.name, page.area(*area)))
        self.pages.append(page)

    def _warn_of_unknown(self, cell: Cell, label: Label, value: Value) -> None:
        if not label.text:
            message = f"{quoted(value)} has no setting's name beside it, so it was ignored."
            self.log.warn(cell, message, "Enter the name, or clear the value.", value)
            return
        close = nearest_setting(label) if len(self.log.warnings) < 100 else None
        (self.log.leave_out if close or is_data(value) else self.log.warn)(
            cell,
            f"{quoted(label.text)} is not a setting that we know, so it was ignored.",
            f'Did you mean "{close}"?'
            if close
            else f"Say what it is, or choose Ignore, {ON_COLUMNS}.",
            label.text,
        )
