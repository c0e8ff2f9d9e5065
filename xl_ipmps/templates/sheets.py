"""One sheet for each input table: an Excel table with hints, drop-downs and entry checks."""

from __future__ import annotations

from datetime import datetime, time

from xl_ipmps.cells.area import Area
from xl_ipmps.inputs.layout.schema import Kind, Shown
from xl_ipmps.inputs.layout.vocabulary import CHANGEOVERS, SCENARIOS
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.sheet import Page, Scalar, Sheet, Span, Style, Table, Validation
from xl_ipmps.templates.columns import FIRST_SHEETS, SHEETS, columns_of, needed_count
from xl_ipmps.templates.rows import Entry, Row, Share, table_rows

HEADER_ROW = 3
EMPTY_ROWS = 5
OPTIONAL_HEADER = theme.HEADER | Style(fill="#DCE4EF", colour=theme.ACCENT)
# A drop-down lists the names under these header cells, so it follows as rows come and go.
NAME_HEADERS = {"Products": "IPMPS_Product_Header", "Resources": "IPMPS_Resource_Header"}

_LEFT = Style(align="left", indent=1)
_RIGHT = Style(align="right", indent=2)  # clear of the filter button
_LOOKS: dict[str, Style] = {
    "steps": _LEFT | Style(number_format="@"),  # or Excel may turn 20,40 into 20.4
    "money": _RIGHT | Style(number_format=theme.DECIMAL),
    "whole": _RIGHT,
    "number": _RIGHT,
    "minutes": _RIGHT,
    "moment": _RIGHT,
    "share": _RIGHT | Style(number_format="0%"),
}


def table_sheets(problem: Problem) -> list[Sheet]:
    """Sheets that read back as `problem`. With no products, there is one for every table."""
    rows = table_rows(problem)
    offered = (*FIRST_SHEETS, CHANGEOVERS, SCENARIOS) if problem.products else SHEETS
    return [
        _sheet(table, rows.get(table.title) or [{}] * EMPTY_ROWS)
        for table in SHEETS
        if table in offered or rows.get(table.title)
    ]


def _sheet(table: Kind, rows: list[Row]) -> Sheet:
    tab = theme.MUTED if table in FIRST_SHEETS or any(rows) else None
    sheet = Sheet(table.title, freeze=(HEADER_ROW + 1, 0), gridlines=True, tab_colour=tab)
    used = {name for row in rows for name, entry in row.items() if entry is not None}
    columns = columns_of(table, used)
    sheet.page = Page(repeat_rows=(HEADER_ROW, HEADER_ROW))
    cells = [[_cell(row.get(column.name)) for column in columns] for row in rows]
    area = sheet.put(HEADER_ROW, 0, [[column.header for column in columns], *cells])
    sheet.tables.append(Table(table.title.replace(" ", "_"), area))
    sheet.paint(area.row(0), theme.HEADER)
    sheet.paint(area.row(0)._replace(left=needed_count(table)), OPTIONAL_HEADER)
    sheet.heights.append(Span(HEADER_ROW, HEADER_ROW, 32))
    for index, column in enumerate(columns):
        _dress(sheet, area.column(index), column, [row.get(column.name) for row in rows])
    if table.title in NAME_HEADERS:
        sheet.names[NAME_HEADERS[table.title]] = Area.cell(HEADER_ROW, 0)
    layout.title(sheet, table.title, table.purpose)
    return sheet


def _cell(entry: Entry) -> Scalar:
    return entry.value if isinstance(entry, Share) else entry


def _dress(sheet: Sheet, area: Area, column: Shown, entries: list[Entry]) -> None:
    """Width, formats, the header's hint and the entry check of one column."""
    sheet.widths.append(Span(area.left, area.left, _width(column, entries)))
    sheet.paint(Area.whole_columns(area.left, area.left), _LOOKS.get(column.entry, _LEFT))
    for row, entry in enumerate(entries, area.top + 1):
        if number_format := _own_format(entry):
            sheet.paint(Area.cell(row, area.left), Style(number_format=number_format))
    hint = Validation(area.row(0), "any", hint_title=column.name, hint=column.meaning)
    sheet.validations += filter(None, [hint, _entry_check(area.body, column)])


def _width(column: Shown, entries: list[Entry]) -> float:
    if column.entry == "moment" and any(isinstance(entry, datetime) for entry in entries):
        return 25
    if column.entry in _LOOKS:
        return max(len(column.name), len(column.unit) + 2, 6) + 5
    return layout.text_width((e for e in entries if isinstance(e, str)), least=18, most=70)


def _own_format(entry: Entry) -> str | None:
    if isinstance(entry, Share):
        digits = "0%" if round(entry.value, 2) == entry.value else "0.0#%"
        return f"+{digits};-{digits}" if entry.added else digits
    if isinstance(entry, datetime):
        return "ddd d mmm yyyy" if entry.time() == time() else theme.DATE_TIME
    return None


def _entry_check(area: Area, column: Shown) -> Validation | None:
    """Checks only warn, because the reader takes more than they can describe, such as 1.5 h."""
    if column.entry in ("product", "resource"):
        table = f"{column.entry.capitalize()}s"
        header = NAME_HEADERS[table]
        source = f"OFFSET({header},1,0,MAX(1,COUNTA(OFFSET({header},1,0,5000,1))),1)"
        error = f"This name is not on the {table} sheet yet."
        return Validation(area, "list", source=source, error=error, strict=False)
    if column.choices:
        error = "Choose one from the list."
        return Validation(area, "list", column.choices, error=error, strict=False)
    if column.entry == "whole":
        error = f"This should be a whole number, {column.least} or more."
        return Validation(area, "whole", minimum=column.least, error=error, strict=False)
    if column.entry in ("money", "number", "minutes", "share"):
        return Validation(area, "decimal", error="This should be 0 or more.", strict=False)
    return None
