"""The few things that xlwings has no call for, in Windows' and in macOS's own terms."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from xl_ipmps.cells.grid import ErrorValue

Rows = list[list[Any]]

_PAGE_LAYOUT_VIEW = 3


class Windows:
    """Excel's COM objects. Arguments are xlwings objects."""

    scratch_folder: Path | None = None
    waits_for_buttons = True
    """Whether Excel takes no input from the user while a button's Python runs."""

    def values(self, cells: Any) -> Rows:
        """As stored. `Value` would round money, and fail the whole block over one bad date."""
        return _rows(cells.api.Value2)

    def count_filled(self, cells: Any) -> int:
        """How many cells hold anything. `Evaluate` would depend on the user's reference style."""
        return int(cells.api.Application.WorksheetFunction.CountA(cells.api))

    def dates_from_1904(self, book: Any) -> bool:
        return bool(book.api.Date1904)

    def is_read_only(self, book: Any) -> bool:
        return bool(book.api.ReadOnly)

    def is_structure_protected(self, book: Any) -> bool:
        return bool(book.api.ProtectStructure)

    def is_protected(self, sheet: Any) -> bool:
        return bool(sheet.api.ProtectContents or sheet.api.ProtectDrawingObjects)

    def is_shared(self, book: Any) -> bool:
        """In the old way, which rules out merging cells, adding rules and deleting sheets."""
        return bool(book.api.MultiUserEditing)

    def has_pivot_tables(self, sheet: Any) -> bool:
        return bool(sheet.api.PivotTables().Count)

    def activate(self, book_or_sheet: Any) -> None:
        """xlwings' own call also asks the system which program is in front, which macOS guards."""
        book_or_sheet.api.Activate()

    def copy_cells(self, source: Any, target: Any) -> None:
        """One whole sheet over another. xlwings would count the cells, which overflows."""
        source.cells.api.Copy(Destination=target.cells.api)

    def copy_charts_with_cells(self, app: Any, wanted: bool) -> bool:
        """Set the option, and return what it was."""
        before = bool(app.api.CopyObjectsWithCells)
        app.api.CopyObjectsWithCells = wanted
        return before

    def unlink(self, series: Any, book_name: str) -> None:
        """Make a chart's series read this workbook's sheet instead of the named workbook's."""
        series.api.Formula = series.api.Formula.replace(f"[{book_name}]", "")

    def filtered_range(self, sheet: Any) -> str:
        """The address of the cells under the sheet's filter; "" if it has none."""
        return str(sheet.api.AutoFilter.Range.Address) if sheet.api.AutoFilterMode else ""

    def remove_filter(self, sheet: Any) -> None:
        sheet.api.AutoFilterMode = False

    def add_filter(self, cells: Any) -> None:
        """A field with no criterion shows the arrows and every row."""
        cells.api.AutoFilter(Field=1)

    def shows_pages(self, book: Any) -> bool:
        """Whether the active sheet is in Page Layout view, which has no frozen panes."""
        return bool(book.api.Windows(1).View == _PAGE_LAYOUT_VIEW)

    def freeze(self, book: Any, rows: int, columns: int) -> None:
        """Freeze panes on the book's active sheet. A split counts from what is in view."""
        window = book.api.Windows(1)
        window.FreezePanes = False
        window.ScrollRow = window.ScrollColumn = 1
        window.SplitRow, window.SplitColumn = rows, columns
        window.FreezePanes = bool(rows or columns)

    def paginate(self, sheet: Any, rows: str, columns: str, pages_wide: int) -> None:
        """`rows` and `columns` are the addresses that each page repeats."""
        page = sheet.page_setup.api
        page.PrintTitleRows, page.PrintTitleColumns = rows, columns
        page.FitToPagesWide = pages_wide

    def calculate(self, sheet: Any) -> None:
        sheet.api.Calculate()


class Mac(Windows):
    """The same through Excel's AppleScript dictionary."""

    # Excel may open files in its own sandbox without asking the user.
    scratch_folder = Path("~/Library/Containers/com.microsoft.Excel/Data")
    waits_for_buttons = False

    def values(self, cells: Any) -> Rows:
        """An error has no value here, only a text."""
        values, texts = _rows(cells.api.value2.get()), _rows(cells.api.string_value.get())
        return [
            [_error_or(value, text) for value, text in zip(*row, strict=True)]
            for row in zip(values, texts, strict=True)
        ]

    def count_filled(self, cells: Any) -> int:
        formula = f"COUNTA({cells.get_address(external=True)})"
        return int(cells.sheet.book.app.api.evaluate(name=formula))

    def dates_from_1904(self, book: Any) -> bool:
        return bool(book.api.date_1904.get())

    def is_read_only(self, book: Any) -> bool:
        return bool(book.api.read_only.get())

    def is_structure_protected(self, book: Any) -> bool:
        return bool(book.api.protect_structure.get())

    def is_protected(self, sheet: Any) -> bool:
        return bool(sheet.api.protect_contents.get() or sheet.api.protect_drawing_objects.get())

    def is_shared(self, book: Any) -> bool:
        return bool(book.api.multi_user_editing.get())

    def has_pivot_tables(self, sheet: Any) -> bool:
        return bool(sheet.api.pivot_tables[1].exists())

    def activate(self, book_or_sheet: Any) -> None:
        book_or_sheet.api.activate_object()

    def copy_cells(self, source: Any, target: Any) -> None:
        source.cells.api.copy_range(destination=target.cells.api)

    def copy_charts_with_cells(self, app: Any, wanted: bool) -> bool:
        before = bool(app.api.copy_objects_with_cells.get())
        app.api.copy_objects_with_cells.set(wanted)
        return before

    def unlink(self, series: Any, book_name: str) -> None:
        series.api.formula.set(series.api.formula.get().replace(f"[{book_name}]", ""))

    def filtered_range(self, sheet: Any) -> str:
        if not sheet.api.autofilter_mode.get():
            return ""
        return str(sheet.api.autofilter_object.range_object.get_address())

    def remove_filter(self, sheet: Any) -> None:
        sheet.api.autofilter_mode.set(False)

    def add_filter(self, cells: Any) -> None:
        cells.api.autofilter_range(field=1)

    def shows_pages(self, book: Any) -> bool:
        return "page_layout_view" in str(book.api.windows[1].view.get())

    def freeze(self, book: Any, rows: int, columns: int) -> None:
        window = book.api.windows[1]
        window.freeze_panes.set(False)
        window.scroll_row.set(1)
        window.scroll_column.set(1)
        window.split_row.set(rows)
        window.split_column.set(columns)
        window.freeze_panes.set(bool(rows or columns))

    def paginate(self, sheet: Any, rows: str, columns: str, pages_wide: int) -> None:
        page = sheet.page_setup.api
        page.print_title_rows.set(rows)
        page.print_title_columns.set(columns)
        page.fit_to_pages_wide.set(pages_wide)

    def calculate(self, sheet: Any) -> None:
        sheet.api.calculate()


def platform_of(book_or_app: Any) -> Windows:
    """The terms that this Excel understands."""
    return Mac() if type(book_or_app.impl).__module__ == "xlwings._xlmac" else Windows()


def _rows(block: Any) -> Rows:
    """One cell arrives as a bare value and, on macOS, one row as a flat list."""
    if not isinstance(block, list | tuple):
        return [[block]]
    return [list(row) for row in block] if isinstance(block[0], list | tuple) else [list(block)]


def _error_or(value: object, text: object) -> object:
    """AppleScript's `missing value` is neither a number nor text."""
    if isinstance(value, str | int | float):
        return value
    return ErrorValue(text) if isinstance(text, str) and text.startswith("#") else None
