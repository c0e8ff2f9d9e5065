"""The rows of a Columns sheet, as the planner left them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import Cell, Grid
from xl_ipmps.inputs.values.text import as_text, header_key, name_key

ROLE = "columns"
HEADERS = ("Sheet", "At", "Header", "Values", "Read as", "Unit", "Note")
IGNORE = "Ignore"
OWN_SETTINGS = "(settings)"  # as a Sheet: rows that give a setting its value under Read as
A_ROW = " (row)"  # after the name of a setting, which heads a row and not a column
_NEEDED = frozenset(map(header_key, ("Sheet", "Header", "Read as")))
_TOP_ROWS, _WIDTH = 10, 20


@dataclass(frozen=True)
class Choice:
    """One row. With no `header` it is about a whole table. `cells` has its Read as and its Unit."""

    header: str
    read_as: str
    unit: str
    cells: tuple[Cell, Cell]

    @property
    def is_ignored(self) -> bool:
        return name_key(self.read_as) == IGNORE.lower()


@dataclass(eq=False)
class TableChoices:
    """What is said of one table. `at` tells it from others on its sheet."""

    sheet: str
    at: str
    table: Choice
    columns: list[Choice] = field(default_factory=list)
    settings: list[Choice] = field(default_factory=list)


def columns_grids(grids: Sequence[Grid]) -> list[Grid]:
    """The sheets that have the Columns sheet's headers, ours first."""
    found = [grid for grid in grids if grid.role in (None, ROLE) and _header_of(grid)]
    return sorted(found, key=lambda grid: grid.role is None)


def read_choices(grid: Grid) -> list[TableChoices]:
    """The rows by table. They may have been sorted, so each names its own."""
    top, places = _header_of(grid) or (0, {})
    tables: dict[tuple[str, str], TableChoices] = {}
    for row in sorted(
        {row for row, column in grid.cells if row > top and column == places["sheet"]}
    ):
        sheet, at, header, read_as, unit = (
            _text(grid, row, places.get(key)) for key in ("sheet", "at", "header", "readas", "unit")
        )
        cells = (
            Cell(grid.name, row, places["readas"]),
            Cell(grid.name, row, places.get("unit", 0)),
        )
        unsaid = TableChoices(sheet, at.upper(), Choice("", "", "", cells))
        table = tables.setdefault((name_key(sheet), at.upper()), unsaid)
        if header.endswith(A_ROW):
            table.settings.append(Choice(header, read_as, unit, cells))
        elif header:
            table.columns.append(Choice(header, read_as, unit, cells))
        else:
            table.table = Choice("", read_as, unit, cells)
    return list(tables.values())


def chosen_area(grid: Grid) -> Area:
    """The cells that a plan depends on: those under Read as and Unit."""
    top, places = _header_of(grid) or (0, {})
    columns = [places["readas"], places.get("unit", places["readas"])]
    bottom = max(row for row, column in grid.cells if column == places["sheet"])
    return Area(top, min(columns), bottom, max(columns))


def _text(grid: Grid, row: int, column: int | None) -> str:
    """A CSV file has an apostrophe before text that would otherwise be a formula."""
    text = "" if column is None else as_text(grid.cells.get((row, column), ""))
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def _header_of(grid: Grid) -> tuple[int, dict[str, int]] | None:
    for row in range(_TOP_ROWS):
        cells = ((c, grid.cells.get((row, c))) for c in reversed(range(_WIDTH)))
        places = {header_key(x[:20]): column for column, x in cells if isinstance(x, str)}
        if places.keys() >= _NEEDED:
            return row, places
    return None
