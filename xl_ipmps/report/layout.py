"""The parts that sheets are built from: titles, headline figures, tables and notes."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from xl_ipmps.cells.area import Area, address, on_sheet
from xl_ipmps.report import theme
from xl_ipmps.report.sheet import (
    Formula,
    FormulaRule,
    Line,
    Page,
    Sheet,
    Span,
    Style,
    Value,
    stored,
)
from xl_ipmps.report.wording import printable

_LONGEST_LARGE_FIGURE = 12
_LATE = "Late"


class Figure(NamedTuple):
    """A headline figure. `name` gives its cell a defined name."""

    label: str
    value: Value
    number_format: str | None = None
    note: Value = None
    name: str | None = None


@dataclass(frozen=True)
class Column:
    """A table's column. Without a `number_format`, its values choose one."""

    header: str
    values: Sequence[Value]
    number_format: str | None = None
    total: Value = None


def title(sheet: Sheet, text: str, lead: Value = None, left: int = 0) -> int:
    """A title in the first row and one sentence under it. Returns the next row, after a gap."""
    sheet.write(0, left, text, theme.TITLE)
    sheet.heights.append(Span(0, 0, 30))
    if lead is not None:
        sheet.write(1, left, lead, theme.LEAD)
    return 3


def heading(sheet: Sheet, row: int, text: str, left: int = 0) -> int:
    """A section's heading. Returns the next row."""
    sheet.write(row, left, text, theme.HEADING)
    sheet.heights.append(Span(row, row, 20))
    return row + 1


def figures(sheet: Sheet, top: int, items: Sequence[Figure], spans: Sequence[int]) -> int:
    """Cards side by side, each over its number of columns. Returns the next row, after a gap."""
    left = 0
    for figure, span in zip(items, spans, strict=True):
        sheet.put(top, left, [[figure.label], [figure.value], [figure.note]])
        card = Area(top, left, top + 2, left + span - 1)
        form = figure.number_format or _style_of([figure.value]).number_format
        sheet.paint(card.row(0), theme.FIGURE_LABEL)
        sheet.paint(card.row(1), theme.FIGURE | Style(number_format=form, valign="center"))
        if isinstance(figure.value, str) and len(figure.value) > _LONGEST_LARGE_FIGURE:
            sheet.paint(card.row(1), Style(size=12))
        sheet.paint(card.row(2), theme.FIGURE_NOTE)
        sheet.paint(card.column(span - 1), Style(right=Line(theme.WHITE, "thick")))
        if span > 1:
            sheet.merges.append(card.row(1))
        if figure.name:
            sheet.names[figure.name] = Area.cell(top + 1, left)
        left += span
    sheet.heights += [Span(top, top, 18), Span(top + 1, top + 1, 27), Span(top + 2, top + 2, 17)]
    return top + 4


def table(
    sheet: Sheet, top: int, columns: Sequence[Column], name: str | None = None, left: int = 0
) -> Area:
    """A header, a body and, if any column has a total, a row of totals.

    Returns the area of header and body, which is also what the defined name `name` covers.
    """
    rows: list[Sequence[Value]] = [[column.header for column in columns]]
    rows += zip(*(column.values for column in columns), strict=True)
    area = whole = sheet.put(top, left, rows)
    sheet.paint(area.row(0), theme.HEADER)
    sheet.paint(area.body, theme.BODY)
    sheet.heights.append(Span(top, top, 30))
    if any(column.total is not None for column in columns):
        sheet.put(area.bottom + 1, left, [[column.total for column in columns]], theme.TOTAL)
        whole = area._replace(bottom=area.bottom + 1)
    for index, column in enumerate(columns):
        sheet.paint(whole.column(index), padded(_style_of(column.values, column.number_format)))
    if name:
        sheet.names[name] = area
    return area


def long_table(
    sheet: Sheet, top: int, columns: Sequence[Column], name: str, widths: Sequence[float] = ()
) -> Area:
    """A table that fills its sheet: filtered, with a header that stays in view and on each page."""
    area = sheet.filter = table(sheet, top, columns, name)
    # The filter's buttons take the bottom of the header.
    sheet.paint(area.row(0), Style(valign="top"))
    sheet.heights.append(Span(top, top, 32))
    set_widths(sheet, widths or map(_width_of, columns))
    sheet.freeze = (top + 1, 0)
    sheet.page = Page(repeat_rows=(top, top))
    return area


def late_column(late: Iterable[bool]) -> Column:
    """A column to filter on, which `mark_late` colours."""
    return Column(_LATE, [_LATE if each else None for each in late])


def mark_late(sheet: Sheet, area: Area, columns: Sequence[Column]) -> None:
    """Redden the Order and Late cells of late rows, if the table has a `late_column`."""
    headers = [column.header for column in columns]
    if _LATE in headers and area.bottom > area.top:
        flag = address(area.top + 1, area.left + headers.index(_LATE))
        marked = (area.body.column(headers.index(header)) for header in ("Order", _LATE))
        sheet.rules += [FormulaRule(cells, f'${flag}<>""', theme.ALARM) for cells in marked]


def notes(
    sheet: Sheet,
    top: int,
    sentences: Iterable[str],
    style: Style = theme.NOTE,
    line_length: int = 130,
) -> int:
    """Sentences broken into lines that run over the empty cells beside them. Returns the next row.

    Merged cells would not do: spreadsheets never fit a row's height to them.
    """
    lines = [
        [line]
        for sentence in sentences
        for line in textwrap.wrap(
            printable(sentence), line_length, subsequent_indent="   ", break_on_hyphens=False
        )
    ]
    if lines:
        sheet.put(top, 0, lines, style)
    return top + len(lines)


def set_widths(sheet: Sheet, widths: Iterable[float]) -> None:
    """Give consecutive columns their widths, in characters."""
    sheet.widths += [Span(column, column, width) for column, width in enumerate(widths)]


def text_width(texts: Iterable[str], least: float = 12, most: float = 40) -> float:
    """A column width that fits `texts`, within limits."""
    return min(most, max(least, max(map(len, texts), default=0) + 3))


def link(sheet_name: str, cell: str, text: str) -> Formula:
    """A link to a cell of the user's. Being formulas, any number of links fit in one block."""
    target, shown = (
        part.replace('"', '""') for part in ("#" + on_sheet(sheet_name, cell), text[:255])
    )
    return Formula(f'HYPERLINK("{target}","{shown}")', text[:255])


def _style_of(values: Sequence[Value], number_format: str | None = None) -> Style:
    """Alignment and number format to suit a column's values."""
    if number_format is not None:
        return Style(align="right", number_format=number_format)
    shown = set(map(stored, values))
    if numbers := [value for value in shown if isinstance(value, int | float)]:
        return Style(align="right", number_format=theme.number_format(numbers))
    if any(isinstance(value, datetime) for value in shown):
        return Style(align="right", number_format=theme.DATE_TIME)
    return Style(align="left", indent=1)


def padded(style: Style) -> Style:
    """Keep numbers and their header off the right edge. LibreOffice 7 misplaces a right indent."""
    if style.number_format is None:
        return style
    sections = style.number_format.split(";")
    sections += [] if len(sections) == 4 or "@" in sections[-1] else ["@"]
    return style | Style(number_format=";".join(f"{section}_)" for section in sections))


def _width_of(column: Column) -> float:
    shown = set(map(stored, column.values))
    if any(isinstance(value, datetime) for value in shown):
        return len(column.number_format or theme.DATE_TIME) + 2
    texts = [value for value in shown if isinstance(value, str)]
    largest = max((abs(value) for value in shown if isinstance(value, int | float)), default=0)
    return text_width([*texts, f"{largest:,.2f}"], least=max(8, len(column.header) + 1))
