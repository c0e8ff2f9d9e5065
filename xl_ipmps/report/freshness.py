"""A live formula that notices when the inputs have changed since the plan was solved.

The sheet keeps a copy of the inputs in hidden columns and compares cell by cell. A checksum would
be smaller, but cannot see every change of text, and spreadsheets disagree on how to count letters.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from xl_ipmps.cells.area import LAST_COLUMN, LAST_ROW, Area, on_sheet
from xl_ipmps.report.sheet import Formula, Scalar, Sheet, Span

CHANGED = "The inputs have changed since this plan was solved. Solve again."

# Stands for a cell that is never compared: one that was not read, or that held an error.
_UNKNOWN = "(?)"


class InputArea(NamedTuple):
    """A table that the plan was made from. `cells` are all its sheet's, by (row, column).

    `unused` are parts that were not read, such as a column that looks up the plan's own results.
    """

    sheet: str
    area: tuple[int, int, int, int]
    cells: Mapping[tuple[int, int], object]
    unused: Sequence[tuple[int, int, int, int]] = ()


def watch(sheet: Sheet, inputs: Sequence[InputArea], top: int, left: int) -> Formula:
    """Hide a copy of `inputs` from (`top`, `left`) on. Returns the formula for CHANGED or ""."""
    checks: list[list[Formula]] = []
    row, right = top + len(inputs), left + 1
    for source in inputs:
        area = _with_margin(Area(*source.area))
        copy = sheet.put(row, left, _copy(source, area))
        checks.append(_checks(on_sheet(source.sheet, area.fixed), copy.fixed))
        row, right = copy.bottom + 1, max(right, copy.right)
    differences = sheet.put(top, left, checks)
    sheet.widths.append(Span(left, right, 0))
    # A deleted sheet or an inserted row shows up as an error, which is a change too.
    return Formula(f'IF(IFERROR(SUM({differences.a1}),1)>0,"{CHANGED}","")', "")


def _with_margin(area: Area) -> Area:
    """The next row and column too, where a new product or an optional column would be typed."""
    return area._replace(
        bottom=min(area.bottom + 1, LAST_ROW), right=min(area.right + 1, LAST_COLUMN)
    )


def _copy(source: InputArea, area: Area) -> list[list[Scalar]]:
    """The cells as they were. Of the column beside the table, only the header matters."""
    columns = range(area.left, area.right + 1)
    rows = [
        [_plain(source.cells.get((row, column))) for column in columns]
        for row in range(area.top, area.bottom + 1)
    ]
    beside = (area.top + 1, Area(*source.area).right + 1, area.bottom, area.right)
    for top, left, bottom, right in (*source.unused, beside):
        # An unused column may have a total in the row below the table.
        last = area.bottom if bottom + 1 >= area.bottom else bottom
        for row in range(max(top, area.top), last + 1):
            for column in range(max(left, area.left), min(right, area.right) + 1):
                rows[row - area.top][column - area.left] = _UNKNOWN
    return rows


def _plain(value: object) -> Scalar:
    """What a formula sees in a cell. A percentage is anything with a `share`."""
    if value is None or isinstance(value, str | int | float | datetime):
        return value
    if isinstance(value, timedelta):
        return getattr(value, "number", value / timedelta(days=1))
    return getattr(value, "share", _UNKNOWN)


def _checks(now: str, then: str) -> list[Formula]:
    """Count changed numbers, and changed text. Each is short enough for a live Excel.

    Excel measures them in R1C1 spelling, where fixed references are the shorter kind.
    Numbers get a tolerance, because a recalculation may change their last digits.
    """
    numbers = f"IF(ISNUMBER({now}),--(ABS({now}-{then})>(1+ABS({then}))/10^9),1)"
    texts = f'IF(ISNUMBER({then})+({then}="{_UNKNOWN}"),0,1-EXACT({now},{then}))'
    return [
        Formula(f"SUM(IF(ISNUMBER({then}),{numbers},0))", 0, array=True),
        Formula(f"SUM({texts})", 0, array=True),
    ]
