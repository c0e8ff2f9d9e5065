"""A whole workbook from sheets. The same sheets always give the same bytes."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from datetime import datetime

from xl_ipmps.books.ownership import marker_name, marker_target
from xl_ipmps.books.render.cells import sheet_data
from xl_ipmps.books.render.charts import add_charts
from xl_ipmps.books.render.formats import Formats
from xl_ipmps.books.render.worksheet import add_buttons, furnish
from xl_ipmps.cells.area import Area, on_sheet
from xl_ipmps.cells.dates import epoch
from xl_ipmps.report.sheet import Sheet

_CREATED = datetime(2000, 1, 1)
_SHEET_DATA = re.compile(r"<sheetData/>|<sheetData>.*</sheetData>", re.DOTALL)
_DIMENSION = re.compile(r'<dimension ref="[^"]*"/>')


def render(
    sheets: Sequence[Sheet],
    names: Mapping[str, str] | None = None,
    *,
    vba_project: bytes | None = None,
    defined_names: Mapping[str, str] | None = None,
    dates_from_1904: bool = False,
) -> bytes:
    """An .xlsx file or, with a `vba_project` (vbaProject.bin), an .xlsm with the sheets' buttons.

    `names` renames sheets by role. `defined_names` adds workbook-level names for formulas, without
    the equals sign. The code names are ThisWorkbook, and Sheet1, Sheet2 ... in order. Sheet n is
    the part xl/worksheets/sheet<n>.xml, and all its text is inline.
    """
    import xlsxwriter

    buffer = io.BytesIO()
    workbook = xlsxwriter.Workbook(buffer, {"in_memory": True, "date_1904": dates_from_1904})
    workbook.set_properties({"created": _CREATED})
    workbook.set_size(2200, 1300)
    formats, zero = Formats(workbook), epoch(dates_from_1904)
    shown = next(sheet for sheet in sheets if not sheet.hidden)
    references = dict(defined_names or {})
    cells = {}
    for number, sheet in enumerate(sheets, 1):
        worksheet = workbook.add_worksheet((names or {}).get(sheet.role or "", sheet.name))
        data, _ = cells[f"xl/worksheets/sheet{number}.xml"] = sheet_data(sheet, formats, zero)
        if 'cm="1"><f' in data:
            # This cell is discarded, but makes XlsxWriter add the part that dynamic arrays need.
            worksheet.write_dynamic_array_formula(0, 0, 0, 0, "=0")
        furnish(worksheet, sheet, formats)
        add_charts(workbook, worksheet, sheet, zero)
        references |= {key: on_sheet(worksheet.name, a.fixed) for key, a in sheet.names.items()}
        if sheet.role:
            references[marker_name(sheet.role)] = marker_target(worksheet.name)
        if vba_project is not None:
            worksheet.set_vba_name(f"Sheet{number}")
            add_buttons(worksheet, sheet)
        if sheet.hidden:
            worksheet.hide()
        elif sheet is shown:
            worksheet.activate()
    for name, reference in references.items():
        workbook.define_name(name, "=" + reference)
    if vba_project is not None:
        workbook.set_vba_name("ThisWorkbook")
        workbook.add_vba_project(io.BytesIO(vba_project), is_stream=True)
    workbook.close()
    return _with_cells(buffer, cells)


def _with_cells(package: io.BytesIO, cells: Mapping[str, tuple[str, Area]]) -> bytes:
    """The package with each sheet's cells put in."""
    with zipfile.ZipFile(package) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    for name, (data, used) in cells.items():
        before, after = _SHEET_DATA.split(parts[name].decode())
        before = _DIMENSION.sub(f'<dimension ref="{used.a1}"/>', before)
        parts[name] = (before + data + after).encode()
    return zipped(parts, compresslevel=3)


def zipped(parts: Mapping[str, bytes], compresslevel: int | None = None) -> bytes:
    """A package with no trace of the time or the system."""
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as target:
        for name, content in parts.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            target.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel)
    return result.getvalue()
