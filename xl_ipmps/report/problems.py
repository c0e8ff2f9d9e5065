"""The Problems sheet: what is wrong with the input, with a link to each cell."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from xl_ipmps.cells.area import address
from xl_ipmps.plant.errors import Finding
from xl_ipmps.report import layout, theme
from xl_ipmps.report.layout import Column
from xl_ipmps.report.sheet import FormulaRule, Sheet, Span, Style, Value
from xl_ipmps.report.wording import counted

_WIDTHS = (12, 24, 18, 62, 52)
_TALLEST_ROW = 409
_CELLS = re.compile(r"[A-Z]{1,3}\d+(:[A-Z]{1,3}\d+)?")


def problems_sheet(
    findings: Sequence[Finding],
    *,
    warnings: Sequence[Finding] = (),
    notes: Sequence[Finding] = (),
    linked: bool = True,
) -> Sheet:
    """Errors, then warnings, then notes. `linked` says that their sheets are in this workbook."""
    sheet = Sheet("Problems", "problems", tab_colour=theme.RED if findings else theme.GREEN)
    kinds = ["Error"] * len(findings) + ["Warning"] * len(warnings) + ["Note"] * len(notes)
    rows = [*findings, *warnings, *notes]
    if findings:
        title = f"{counted(len(findings), 'problem')} to put right"
        lead = "Correct the input, then solve again. Any earlier plan is left as it was."
    else:
        title = "No problems found"
        lead = "The input can be solved" + (", but see the warnings." if warnings else ".")
    top = layout.title(sheet, title, lead)
    if not rows:
        return sheet
    columns = [
        Column("Kind", kinds),
        Column("Where", [_place(finding, linked) for finding in rows]),
        Column("Value", [finding.value or None for finding in rows]),
        Column("What was found", [finding.message for finding in rows]),
        Column("What to do", [finding.remedy or None for finding in rows]),
    ]
    body = layout.long_table(sheet, top, columns, "IPMPS_Problems", _WIDTHS).body
    sheet.paint(body, Style(wrap=True, valign="top"))
    sheet.heights += [Span(row, row, _height(f)) for row, f in enumerate(rows, body.top)]
    if linked:
        sheet.paint(body.column(1), theme.LINK)
    for kind, style in (("Error", theme.ALARM), ("Warning", theme.WARNING)):
        sheet.rules.append(FormulaRule(body.column(0), f'{address(top + 1, 0)}="{kind}"', style))
    return sheet


def _height(finding: Finding) -> float:
    """LibreOffice does not fit rows to wrapped text when it opens a workbook."""
    texts = (f"{finding.sheet}!{finding.cell}", finding.value, finding.message, finding.remedy)
    lines = max(
        sum(math.ceil(len(line) / (width - 2)) for line in text.splitlines())
        for text, width in zip(texts, _WIDTHS[1:], strict=True)
    )
    return min(_TALLEST_ROW, 4 + 13 * lines)


def _place(finding: Finding, linked: bool) -> Value:
    text = "!".join(part for part in (finding.sheet, finding.cell) if part)
    if linked and finding.sheet:
        cell = finding.cell if _CELLS.fullmatch(finding.cell) else "A1"
        return layout.link(finding.sheet, cell, text)
    return text or None
