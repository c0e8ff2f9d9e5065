"""A sheet's <sheetData>: the one part of a workbook that XlsxWriter does not write for us.

XlsxWriter writes text that looks like <r>...</r> as markup, stores a formula's result "#N/A" as an
error and leaves control characters in such results unescaped, so a name would not stay text. It
also cannot combine inline strings with tables.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import lru_cache
from xml.sax.saxutils import escape

from xl_ipmps.books.render.formats import Formats
from xl_ipmps.cells.area import LAST_ROW, Area, letters
from xl_ipmps.cells.dates import serial
from xl_ipmps.report.sheet import Formula, Scalar, Sheet, Style, Styled, Value

LONGEST_TEXT = 32_767

_UNSAFE = re.compile(r"_(?=x[0-9A-Fa-f]{4})|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def encoded(text: str) -> str:
    """Text with _xHHHH_ for what XML cannot hold, and for an underscore that would read as such."""
    return _UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:LONGEST_TEXT])


def is_whole_columns(area: Area) -> bool:
    """Whether a style on `area` belongs to its columns rather than to its cells."""
    return area.top == 0 and area.bottom == LAST_ROW


def sheet_data(sheet: Sheet, formats: Formats, zero: datetime) -> tuple[str, Area]:
    """The XML of all rows, and the area that they use."""
    values: dict[int, dict[int, Value]] = defaultdict(dict)
    for block in sheet.blocks:
        for row, cells in enumerate(block.rows, block.top):
            values[row].update(item for item in enumerate(cells, block.left) if item[1] is not None)
    heights = {row: s.size for s in sheet.heights for row in range(s.first, s.last + 1)}
    ranges = [styled.area for styled in sheet.styles if not is_whole_columns(styled.area)]
    bottom = max([0, *values, *heights, *(area.bottom for area in ranges)])
    right = max([0, *(area.right for area in ranges + [block.area for block in sheet.blocks])])
    rows = []
    for row, (styles, painted) in enumerate(_row_styles(sheet.styles, formats, bottom)):
        filled = values.get(row, {})
        if filled or painted or row in heights:
            cells_xml = _cells(row, sorted(painted.union(filled)), filled, styles, zero)
            rows.append(f'<row r="{row + 1}"{_height(heights.get(row))}>{cells_xml}</row>')
    return f"<sheetData>{''.join(rows)}</sheetData>", Area(0, 0, bottom, right)


def _row_styles(
    styles: list[Styled], formats: Formats, bottom: int
) -> Iterator[tuple[Mapping[int, str], set[int]]]:
    """For each row, the style attribute by column, and the cells to write even where empty.

    Styles change only at the edge of a range, so the rows between two edges share one answer.
    """
    edges = {0} | {s.area.top for s in styles} | {s.area.bottom + 1 for s in styles}
    known: dict[tuple[int, ...], str] = {}
    attributes: dict[int, str] = {}
    painted: set[int] = set()
    for row in range(bottom + 1):
        if row in edges:
            layers: dict[int, list[int]] = defaultdict(list)
            attributes, painted = {}, set()
            for index, (area, _) in enumerate(styles):
                if area.top <= row <= area.bottom:
                    columns = range(area.left, area.right + 1)
                    painted.update(() if is_whole_columns(area) else columns)
                    for column in columns:
                        layers[column].append(index)
            for column, indices in layers.items():
                if (key := tuple(indices)) not in known:
                    style = Style()
                    for index in indices:
                        style |= styles[index].style
                    known[key] = f' s="{formats.index(style)}"'
                attributes[column] = known[key]
        yield attributes, painted


def _height(points: float | None) -> str:
    if points is None:
        return ""
    return f' ht="{points:g}" customHeight="1"' if points else ' hidden="1"'


def _cells(
    row: int,
    columns: list[int],
    values: Mapping[int, Value],
    styles: Mapping[int, str],
    zero: datetime,
) -> str:
    number, cells = str(row + 1), []
    for column in columns:
        value = values.get(column)
        rest = (
            _formula(value, row, column, zero)
            if isinstance(value, Formula)
            else _constant(value, zero)
        )
        cells.append(f'<c r="{letters(column)}{number}"{styles.get(column, "")}{rest}')
    return "".join(cells)


@lru_cache(maxsize=16_384, typed=True)
def _constant(value: Scalar, zero: datetime) -> str:
    """A cell's XML after its place and style. Most values recur."""
    if value is None:
        return "/>"
    if isinstance(value, str):
        space = ' xml:space="preserve"' if value != value.strip() or "\n" in value else ""
        return f' t="inlineStr"><is><t{space}>{escape(encoded(value))}</t></is></c>'
    kind, content = _stored(value, zero)
    return f"{kind}>{content}</c>"


def _formula(formula: Formula, row: int, column: int, zero: datetime) -> str:
    kind, content = _stored(formula.value, zero)
    array = ""
    if formula.array or formula.spill:
        height, width = formula.spill or (1, 1)
        array = f' t="array" ref="{Area(row, column, row + height - 1, column + width - 1).a1}"'
        kind += ' cm="1"' if formula.spill else ""
    return f"{kind}><f{array}>{escape(encoded(formula.text))}</f>{content}</c>"


def _stored(value: Scalar, zero: datetime) -> tuple[str, str]:
    """A cell's type attribute and its <v> element."""
    if value is None:
        return "", ""
    if isinstance(value, str):
        return ' t="str"', f"<v>{escape(encoded(value))}</v>"
    if isinstance(value, bool):
        return ' t="b"', f"<v>{value:d}</v>"
    number = serial(value, zero) if isinstance(value, datetime) else float(value)
    if not math.isfinite(number):
        return ' t="e"', "<v>#NUM!</v>"
    return "", f"<v>{repr(number + 0.0).removesuffix('.0')}</v>"
