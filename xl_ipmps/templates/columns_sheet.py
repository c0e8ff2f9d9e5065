"""The Columns sheet: a row for each table and header, with drop-downs that follow the table."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence

from xl_ipmps.cells.area import Area, address
from xl_ipmps.inputs.columns.choices import HEADERS, IGNORE, OWN_SETTINGS, ROLE
from xl_ipmps.inputs.columns.listing import Listed
from xl_ipmps.inputs.columns.meanings import UNITS, fields_offered
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.report import layout, theme
from xl_ipmps.report.sheet import FormulaRule, Page, Sheet, Span, Style, Validation

_TOP = 3
_READ_AS, _UNIT, _NOTE = (HEADERS.index(header) for header in ("Read as", "Unit", "Note"))
_LISTS = len(HEADERS) + 1  # the first of the hidden columns that the drop-downs draw on
_LEAD = "Choose what each table (bold) and each column is, or Ignore. Then solve again."


def columns_sheet(tables: Sequence[Listed]) -> Sheet:
    sheet = Sheet("Columns", ROLE, freeze=(_TOP + 1, 0), tab_colour=theme.MUTED)
    layout.title(sheet, "Columns", _LEAD)
    rows = [[text or None for text in row] for row in _rows(tables)]
    area = sheet.put(_TOP, 0, rows)
    sheet.page = Page(area=area._replace(top=0), repeat_rows=(_TOP, _TOP))
    sheet.paint(area.row(0), theme.HEADER)
    # As text, or Excel would turn a header that is typed again, such as 1/2, into a date.
    sheet.paint(area.body, theme.BODY | Style(number_format="@", align="left"))
    for column in (0, 1, 3, _NOTE):
        sheet.paint(area.body.column(column), Style(colour=theme.MUTED))
    widths = [layout.text_width((row[c] or "" for row in rows), 8, 44) for c in range(_READ_AS)]
    layout.set_widths(sheet, [*widths, 24, 18, 70])
    if any(table.sheet != OWN_SETTINGS for table in tables):
        _mark(sheet, area.body)
        _add_lists(sheet, tables)
    return sheet


def columns_csv(tables: Sequence[Listed]) -> bytes:
    """The same rows, with no text that a spreadsheet would take for a formula."""
    stream = io.StringIO()
    rows = (["'" * text.startswith(tuple("=+-@")) + text for text in row] for row in _rows(tables))
    csv.writer(stream).writerows(rows)
    return stream.getvalue().encode("utf-8-sig", "replace")


def _rows(tables: Sequence[Listed]) -> list[Sequence[str]]:
    return [HEADERS, *((t.sheet, t.at, *line) for t in tables for line in t.lines)]


def _mark(sheet: Sheet, body: Area) -> None:
    header, read_as, note = (f"${address(body.top, c)}" for c in (2, _READ_AS, _NOTE))
    is_open = f'AND({read_as}="",{note}<>"")'
    sheet.rules.append(FormulaRule(body.column(_READ_AS), is_open, Style(fill=theme.PALE_RED)))
    sheet.rules.append(FormulaRule(body, f'{header}=""', Style(bold=True, fill="#DCE4EF")))


def _add_lists(sheet: Sheet, tables: Sequence[Listed]) -> None:
    """A list in a cell is limited to 255 characters, so these stand on the sheet."""
    lists = {
        "Table": [*(kind.title for kind in v.KINDS), "Products, Routing", IGNORE],
        "Units": list(UNITS),
        "Any": [IGNORE, *sorted(field.title for field in fields_offered([]))],
    }
    lists |= {k.title: [IGNORE, *(field.title for field in fields_offered([k]))] for k in v.KINDS}
    height = max(map(len, lists.values()))
    padded = [[name, *titles, *[None] * (height - len(titles))] for name, titles in lists.items()]
    area = sheet.put(_TOP, _LISTS, list(zip(*padded, strict=True)))
    sheet.widths.append(Span(area.left, area.right, 0))

    def offer(cells: Area, source: str) -> None:
        error = "This is not in the list."
        sheet.validations.append(
            Validation(cells, "list", source=source, error=error, strict=False)
        )

    def whole(name: str) -> str:
        column = area.body.column(list(lists).index(name))
        return column._replace(bottom=_TOP + len(lists[name])).fixed

    row, start = _TOP + 1, address(_TOP + 1, _LISTS, fixed=True)
    for table in tables:
        own = Area.cell(row, _READ_AS)
        if table.sheet == OWN_SETTINGS:  # which come last, and take any text
            break
        offer(own, whole("Table"))
        if table.lines[1:]:
            shift = f"IFERROR(MATCH({own.fixed},{area.row(0).fixed},0),3)-1"
            length = f"COUNTA(OFFSET({start},0,{shift},{height},1))"
            below = own._replace(top=row + 1, bottom=row + len(table.lines) - 1)
            offer(below, f"OFFSET({start},0,{shift},{length},1)")
        row += len(table.lines)
    offer(Area(_TOP + 1, _UNIT, row - 1, _UNIT), whole("Units"))
