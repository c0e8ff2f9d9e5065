"""The first sheet of a new workbook: how to use it, and what each column means."""

from __future__ import annotations

import textwrap
from itertools import count

from xl_ipmps.cells.area import Area
from xl_ipmps.inputs.layout.vocabulary import SETTINGS
from xl_ipmps.report import layout, theme
from xl_ipmps.report.sheet import Page, Sheet, Span, Style
from xl_ipmps.templates.columns import FIRST_SHEETS, SHEETS, needed_count

BUTTON_ROW = 3
"""This row and the next stay free for a macro workbook's buttons."""

LINE_LENGTH = 125
STEPS = (
    "1. Name your Products and Resources, and list each product's steps in Routing. Then enter "
    "Orders (when will they be done?), or prices, Demand and Capacity (what pays best?), or both. "
    "Type under a table's last row to add to it.",
    "2. Press Solve if you have the button. If not, save and close, and run:  "
    "xl-ipmps solve FILE.xlsx",
    "3. Read Plan (what to make), Deliveries (each order), Schedule and Gantt (when), and Dispatch "
    "(each machine's list).",
    "Times are working minutes from the start of the period. Columns with pale headers are "
    "optional. Select any header to see what it means. Solving never changes your own sheets.",
)
_ADDING = (
    "Leave empty or delete what you do not need. To add one, give a sheet its name and its headers."
)


def guide_sheet(story: str) -> Sheet:
    """The how-to, with `story` about the example's plant. Its role keeps it from being read."""
    sheet = Sheet("Start here", "guide", tab_colour=theme.ACCENT, page=Page(landscape=False))
    layout.set_widths(sheet, [2, 14, 17, 96])
    layout.title(sheet, "What to make, and when", "The most profitable mix that really fits.", 1)
    sheet.heights.append(Span(BUTTON_ROW - 1, BUTTON_ROW - 1, 6))
    row = BUTTON_ROW + 2
    for heading, sentences in (("How to", STEPS), ("This plant", [story] if story else [])):
        if sentences:
            row = layout.heading(sheet, row, heading, left=1)
            lines = [[line] for text in sentences for line in textwrap.wrap(text, LINE_LENGTH)]
            row = sheet.put(row, 1, lines, theme.LEAD).bottom + 2
    row = _columns(sheet, layout.heading(sheet, row, "The columns", left=1))
    _other_sheets(
        sheet, layout.heading(sheet, row + 2, "More sheets, for when you need them", left=1)
    )
    return sheet


def _columns(sheet: Sheet, top: int) -> int:
    """Returns the last row."""
    rows: list[list[str]] = []
    for table in FIRST_SHEETS:
        first = top + len(rows)
        rows.append([table.title, "", table.purpose])
        if table is not SETTINGS:  # whose rows explain themselves
            rows += [["", column.name, column.meaning] for column in table.shown]
            rows += [
                ["You can add:" * (not n), c.name, c.meaning] for n, c in enumerate(table.rare)
            ]
            body = Area(first + 1, 1, top + len(rows) - 1, 3)
            sheet.paint(body, theme.BODY)
            sheet.paint(Area(body.top, 2, first + needed_count(table), 2), Style(bold=True))
        sheet.paint(Area(first, 1, first, 3), theme.TOTAL)
    return sheet.put(top, 1, [[text or None for text in row] for row in rows]).bottom


def _other_sheets(sheet: Sheet, top: int) -> None:
    sheet.put(top, 1, [[_ADDING]], theme.LEAD)
    for row, table in zip(count(top + 1, 2), SHEETS[len(FIRST_SHEETS) :], strict=False):
        headers = ", ".join(column.name for column in table.shown)
        purpose = table.purpose.removeprefix("Optional. ")
        sheet.put(row, 1, [[table.title, None, purpose]], theme.TOTAL)
        sheet.put(row + 1, 1, [[None, None, headers]], theme.BODY)
