"""Excel's Range, with the values that pywin32 makes of its cells."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from types import SimpleNamespace

import uno
from refusals import require
from spelling import address, corners, to_calc

EVERYTHING = 1023 - 128  # what clearContents can remove, but for drawings
VISIBLE_CELLS = 12
FORMULA_ERRORS = 4
DATE, CURRENCY, LOGICAL = 2, 8, 1024
# LibreOffice's error numbers, and Excel's. COM adds 0x800A0000.
ERRORS = {503: 2036, 521: 2000, 524: 2023, 525: 2029, 532: 2007, 32767: 2042}
VALUE_ERROR = 2015


class Collection:
    @property
    def Count(self):
        return len(list(self))

    def __call__(self, key):
        if isinstance(key, int):
            return list(self)[key - 1]
        return {item.Name.casefold(): item for item in self}[key.casefold()]

    def Item(self, key):
        return self(key)


class Items(list, Collection):
    """A collection whose members are at hand."""


class Range:
    def __init__(self, sheet, left, top, right, bottom):
        self.Worksheet, self.Application = sheet, sheet.Parent.Application
        self.corners = left, top, right, bottom
        self.Row, self.Column = top + 1, left + 1
        self.Rows = SimpleNamespace(Count=bottom - top + 1)
        self.Columns = SimpleNamespace(Count=right - left + 1)
        self.CountLarge = self.Rows.Count * self.Columns.Count
        self.Address = address(*self.corners)

    @classmethod
    def at(cls, sheet, place):
        return cls(sheet, place.StartColumn, place.StartRow, place.EndColumn, place.EndRow)

    @classmethod
    def named(cls, sheet, reference):
        return cls(sheet, *corners(reference))

    def __call__(self, row, column):
        left, top = self.Column + column - 2, self.Row + row - 2
        return Range(self.Worksheet, left, top, left, top)

    @property
    def Count(self):
        if self.CountLarge > 2**31 - 1:
            raise OverflowError("Overflow")
        return self.CountLarge

    @property
    def cells(self):
        return self.Worksheet.sheet.getCellRangeByPosition(*self.corners)

    @property
    def Value2(self):
        return self._shaped(self._plain())

    @property
    def Value(self):
        """Money comes as Decimal, rounded to four places. Dates, but not times, are datetime."""
        rows = self._plain()
        zero = self._zero()
        for part in self.cells.CellFormatRanges:
            kind = self._format(part).Type
            for row, column in self._within(part) if kind & (DATE | CURRENCY | LOGICAL) else ():
                number = rows[row][column]
                if isinstance(number, float) and kind & DATE:
                    require(-657_435 < number < 2_958_466, "Out of present range")
                    rows[row][column] = zero + timedelta(seconds=round(number * 86_400))
                elif isinstance(number, float):
                    rows[row][column] = (
                        bool(number) if kind & LOGICAL else round(Decimal(number), 4)
                    )
        return self._shaped(rows)

    @Value.setter
    def Value(self, data):
        self.Formula = data

    @property
    def Formula(self):
        return self._shaped(self.cells.getFormulaArray())

    @Formula.setter
    def Formula(self, data):
        """As if typed: = starts a formula, an apostrophe starts text, and digits are a number."""
        self.Worksheet.require_unprotected()
        if not isinstance(data, (list, tuple)):
            data = [[data] * self.Columns.Count] * self.Rows.Count
        self.cells.setFormulaArray([[self._typed(value) for value in row] for row in data])

    @property
    def FormulaArray(self):
        return self.cells.ArrayFormula

    @FormulaArray.setter
    def FormulaArray(self, formula):
        self.Worksheet.require_unprotected()
        require(len(formula) <= 255, "Unable to set the FormulaArray property of the Range class")
        require(self.MergeCells is False, "Array formulas are not valid in merged cells")
        self.cells.ArrayFormula = to_calc(formula)

    @property
    def NumberFormat(self):
        codes = {self._format(part).FormatString for part in self.cells.CellFormatRanges}
        return codes.pop() if len(codes) == 1 else None

    @NumberFormat.setter
    def NumberFormat(self, code):
        formats = self.Worksheet.Parent.document.NumberFormats
        english = uno.createUnoStruct("com.sun.star.lang.Locale", "en", "US", "")
        key = formats.queryKey(code, english, True)
        self.cells.NumberFormat = formats.addNew(code, english) if key < 0 else key

    @property
    def MergeCells(self):
        if self.Count == 1:
            return self.MergeArea.Count > 1
        return None if self.cells.getIsMerged() else False

    @property
    def MergeArea(self):
        require(self.CountLarge == 1, "MergeArea works on a single cell only")
        cursor = self.Worksheet.sheet.createCursorByRange(self.cells)
        cursor.collapseToMergedArea()
        return Range.at(self.Worksheet, cursor.RangeAddress)

    def SpecialCells(self, Type):
        assert Type == VISIBLE_CELLS
        self.Worksheet.require_unprotected()
        searched = self.Worksheet.UsedRange if self.CountLarge == 1 else self
        places = searched.cells.queryVisibleCells().RangeAddresses
        require(places, "No cells were found.")
        return SimpleNamespace(Areas=Items(Range.at(self.Worksheet, place) for place in places))

    def Clear(self):
        assert self.corners == corners("A:XFD"), "whole sheets only"
        self.Worksheet.require_unprotected()
        columns = self.Worksheet.used_columns()
        columns.merge(False)
        columns.clearContents(EVERYTHING)
        columns.Columns.IsVisible = True

    def Copy(self, Destination):
        assert self.corners == Destination.corners == corners("A:XFD"), "whole sheets only"
        Destination.Worksheet.require_unprotected()
        require(not self.Worksheet.FilterMode, "a filter's hidden rows would be left out")
        Destination.Worksheet.paste_all(self.Worksheet)

    def AutoFilter(self, Field, Criteria1=None):
        self.Worksheet.require_unprotected()
        require(self.filled(), "AutoFilter method of Range class failed")
        self.Worksheet.set_filter(self.cells.RangeAddress)
        if Criteria1 is not None:
            self.Application.filtering.add(self.Worksheet.Name)

    def filled(self):
        return self.cells.computeFunction(uno.Enum("com.sun.star.sheet.GeneralFunction", "COUNT"))

    def _plain(self):
        """LibreOffice gives "" for an empty cell, and None for an error."""
        cells = self.cells
        rows = [[None if value == "" else value for value in row] for row in cells.getDataArray()]
        for part in cells.queryContentCells(16):
            for row, column in self._within(part):
                rows[row][column] = "" if rows[row][column] is None else rows[row][column]
        for part in cells.queryFormulaCells(FORMULA_ERRORS):
            for row, column in self._within(part):
                error = cells.getCellByPosition(column, row).getError()
                rows[row][column] = 0x800A0000 - 2**32 + ERRORS.get(error, VALUE_ERROR)
        return rows

    def _within(self, part):
        at = part.RangeAddress
        for row in range(at.StartRow, at.EndRow + 1):
            for column in range(at.StartColumn, at.EndColumn + 1):
                yield row + 1 - self.Row, column + 1 - self.Column

    def _format(self, part):
        return self.Worksheet.Parent.document.NumberFormats.getByKey(part.NumberFormat)

    def _zero(self):
        day = self.Worksheet.Parent.document.NullDate
        return datetime(day.Year, day.Month, day.Day)

    def _shaped(self, rows):
        return rows[0][0] if self.Count == 1 else tuple(map(tuple, rows))

    def _typed(self, value):
        if isinstance(value, str):
            is_formula = value.startswith("=")
            require(len(value) <= (8192 if is_formula else 32_767), "too long for a cell")
            texts = re.findall(r'"((?:[^"]|"")*)"', value) if is_formula else []
            require(all(len(text) <= 255 for text in texts), "too long a text in a formula")
            return to_calc(value) if re.match("=.", value) else value
        if isinstance(value, bool):
            return f"={value}()"
        if isinstance(value, datetime):
            value = (value.replace(tzinfo=None) - self._zero()) / timedelta(days=1)
        return repr(float(value))
