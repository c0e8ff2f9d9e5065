"""The cells of Excel 97-2003 workbooks (.xls), through xlrd."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from typing import Any

from xl_ipmps.books import ownership
from xl_ipmps.books.formats import limits
from xl_ipmps.books.formats import xls_records as records
from xl_ipmps.books.formats.collector import Collector, finite, is_read, within_limits
from xl_ipmps.books.number_formats import Shown, format_kind, typed_number
from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import ErrorValue, Grid, Value
from xl_ipmps.inputs.rows import cell_value

# Both binary formats number their errors so.
ERROR_CODES = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
_TEXT, _NUMBER, _DATE, _BOOLEAN, _ERROR = range(1, 6)  # xlrd's cell types


def read_xls(content: bytes) -> list[Grid]:
    """Every worksheet. xlrd does not read tables, so they are found by their headers alone."""
    import xlrd

    if len(content) > limits.LARGEST_XLS:
        raise limits.too_large(f"{limits.megabytes(limits.LARGEST_XLS)} for an .xls file")
    try:
        stream = records.workbook_stream(content)
        try:
            return _read(stream)
        except (AssertionError, LookupError, struct.error, xlrd.formula.FormulaError):
            return _read(records.mended(stream))
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, xlrd.formula.FormulaError) as fault:
        if "encrypted" in str(fault):
            raise limits.password_protected() from None
        raise limits.damaged("its records are incomplete") from fault
    except AssertionError as fault:  # how xlrd checks most records
        raise limits.damaged("its records are incomplete") from fault


def _read(stream: bytes) -> list[Grid]:
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    with xlrd.open_workbook(file_contents=stream, logfile=io.StringIO(), **options) as book:
        return within_limits(_grids(book, stream))


def _grids(book: Any, stream: bytes) -> Iterator[Grid]:
    roles = _roles(book)
    kinds = [_kind(book, style.format_key) for style in book.xf_list]
    starts = records.uncalculated(stream)
    for index, name in enumerate(book.sheet_names()):
        found = Collector(name, roles.get(name))
        if is_read(found.role):
            _read_sheet(book.sheet_by_index(index), kinds, bool(book.datemode), found)
            book.unload_sheet(index)
            if index < len(starts) and not found.cut_short:
                found.cells |= records.without_result(stream, starts[index])
        yield found.grid()


def _read_sheet(sheet: Any, kinds: list[Shown], date_1904: bool, found: Collector) -> None:
    found.merged += (
        Area(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells
    )
    for row in range(sheet.nrows):
        values: dict[int, Value] = {}
        cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        for column, (kind, raw) in enumerate(cells):
            if kind in (_NUMBER, _DATE):
                style = kinds[sheet.cell_xf_index(row, column)]
                values[column] = typed_number(finite(float(raw)), style, date_1904)
            elif kind == _TEXT and raw:
                values[column] = cell_value(raw) or raw
            elif kind == _BOOLEAN:
                values[column] = bool(raw)
            elif kind == _ERROR:
                values[column] = ErrorValue(ERROR_CODES.get(raw, "#VALUE!"))
        layout = sheet.rowinfo_map.get(row)
        found.add(row, values, layout is not None and bool(layout.hidden))
        if found.full:
            break


def _kind(book: Any, identifier: int) -> Shown:
    entry = book.format_map.get(identifier)
    return format_kind(identifier, entry.format_str if entry else None)


def _roles(book: Any) -> dict[str, str]:
    sheets = book.sheet_names()
    shared, local = [], []
    for name in book.name_obj_list:
        if name.scope >= 0:
            local.append((name.name, sheets[name.scope]))
        elif ownership.marked_role(name.name) and name.result and name.result.value:
            position = name.result.value[0].shtxlo
            if 0 <= position < len(sheets):
                shared.append((name.name, ownership.marker_target(sheets[position])))
    return ownership.grid_roles(ownership.owned_sheets(shared, sheets), local)
