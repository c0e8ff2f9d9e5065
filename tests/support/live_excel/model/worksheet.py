"""Excel's Worksheet, with its tables, charts and page set-up."""

import re
import uuid
from types import SimpleNamespace

from cells import Collection, Items, Range
from charts import ChartObject, copy_charts
from refusals import require
from spelling import LAST_ROW, letters

PAGE_PROPERTIES = [
    "IsLandscape",
    "Width",
    "Height",
    "ScaleToPagesX",
    "ScaleToPagesY",
    "LeftMargin",
    "RightMargin",
    "TopMargin",
    "BottomMargin",
    "HeaderIsOn",
    "FooterIsOn",
    "RightPageFooterContent",
]


class Worksheets(Collection):
    def __init__(self, book):
        self.Parent = book

    def __iter__(self):
        return (Worksheet(self.Parent, sheet) for sheet in self.Parent.document.Sheets)

    @property
    def Count(self):
        return self.Parent.document.Sheets.Count

    def __call__(self, key):
        return Worksheet(
            self.Parent, self.Parent.document.Sheets[key - 1 if isinstance(key, int) else key]
        )


class Worksheet:
    def __init__(self, book, sheet):
        self.Parent = book
        self.sheet = sheet
        self.Cells = Range.named(self, "A:XFD")
        self.PageSetup = PageSetup(self)

    @property
    def Name(self):
        return self.sheet.Name

    @Name.setter
    def Name(self, name):
        require(re.fullmatch(r"[^][:\\/?*]{1,31}", name), "You typed an invalid name for a sheet.")
        require(not self.Parent.ProtectStructure, "Workbook is protected and cannot be changed.")
        self.sheet.Name = name

    @property
    def Index(self):
        return self.sheet.RangeAddress.Sheet + 1

    @property
    def Visible(self):
        return -1 if self.sheet.IsVisible else 0

    @Visible.setter
    def Visible(self, visible):
        self.sheet.IsVisible = bool(visible)

    @property
    def ProtectContents(self):
        return self.sheet.isProtected()

    ProtectDrawingObjects = ProtectContents

    @property
    def UsedRange(self):
        """In Excel, cells that are only formatted count too."""
        cursor = self.sheet.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        left, top, right, bottom = Range.at(self, cursor.RangeAddress).corners
        last_row = self.sheet.getCellRangeByPosition(left, LAST_ROW, right, LAST_ROW)
        if any(part.NumberFormat for part in last_row.CellFormatRanges):
            bottom = LAST_ROW
        return Range(self, left, top, right, bottom)

    @property
    def ListObjects(self):
        return Items(
            SimpleNamespace(
                Name=table.Name,
                Range=Range.at(self, table.DataArea),
                ShowHeaders=table.ContainsHeader,
                ShowTotals=table.TotalsRow,
            )
            for table in self.Parent.document.DatabaseRanges
            if table.DataArea.Sheet == self.Index - 1
        )

    @property
    def AutoFilterMode(self):
        return self._filter() is not None and self._filter().AutoFilter

    @AutoFilterMode.setter
    def AutoFilterMode(self, wanted):
        assert not wanted, "Excel can only turn it off"
        self.require_unprotected()
        self.Parent.Application.filtering.discard(self.Name)
        if self.AutoFilterMode:
            cells = self._filter().ReferredCells
            cells.filter(cells.createFilterDescriptor(True))
            self._filter().AutoFilter = False

    def Range(self, first, last=None):
        first, last = (
            Range.named(self, end) if isinstance(end, str) else end
            for end in (first, last or first)
        )
        return Range(self, *first.corners[:2], *last.corners[2:])

    def ChartObjects(self):
        return Items(ChartObject(self, name) for name in self.sheet.Charts.ElementNames)

    def PivotTables(self):
        return Items(self.sheet.DataPilotTables.ElementNames)

    @property
    def AutoFilter(self):
        if self.AutoFilterMode:
            return SimpleNamespace(Range=Range.at(self, self._filter().DataArea))
        return None

    @property
    def FilterMode(self):
        return self.AutoFilterMode and self.Name in self.Parent.Application.filtering

    def require_unprotected(self):
        require(not self.ProtectContents, "The cell or chart is on a protected sheet.")

    def Activate(self):
        assert self.Visible, "Activate method of Worksheet class failed"
        self.Parent.document.CurrentController.setActiveSheet(self.sheet)

    def Calculate(self):
        self.Parent.document.calculateAll()

    def Protect(self):
        self.sheet.protect("")

    def Delete(self):
        require(not self.Parent.Application.DisplayAlerts, "asks whether to delete the sheet")
        require(not (self.Parent.ProtectStructure or self.Parent.MultiUserEditing), "Delete failed")
        self.Parent.document.Sheets.removeByName(self.Name)

    def Copy(self, Before, After):
        """LibreOffice imports the cells. What else Excel takes along is added here."""
        require(not After.Parent.ProtectStructure, "Workbook is protected and cannot be changed.")
        copy = After.Parent.Worksheets(After.imported(self, After.Index) + 1)
        document = copy.Parent.document
        page = document.createInstance("com.sun.star.style.PageStyle")
        styles = document.StyleFamilies.getByName("PageStyles")
        styles.insertByName(f"Page {styles.Count}", page)
        source = self.Parent.document.StyleFamilies.getByName("PageStyles")[self.sheet.PageStyle]
        for name in PAGE_PROPERTIES:
            page.setPropertyValue(name, source.getPropertyValue(name))
        copy.sheet.PageStyle, copy.sheet.TabColor = page.Name, self.sheet.TabColor
        copy.PageSetup.PrintArea = self.PageSetup.PrintArea
        copy.PageSetup.PrintTitleRows = self.PageSetup.PrintTitleRows
        copy.PageSetup.PrintTitleColumns = self.PageSetup.PrintTitleColumns
        copy.Visible = self.Visible
        copy_charts(self, copy, link="")
        for table in self.ListObjects:
            if not document.DatabaseRanges.hasByName(table.Name):
                place = copy.Range(table.Range.Address).cells.RangeAddress
                document.DatabaseRanges.addNewByName(table.Name, place)
        if self.AutoFilterMode:
            copy.set_filter(copy.Range(Range.at(self, self._filter().DataArea)).cells.RangeAddress)

    def imported(self, source, position):
        """LibreOffice keeps a rule's look in a named style, and would reuse one of that name."""
        styles = source.Parent.document.StyleFamilies.getByName("CellStyles")
        for name in styles.ElementNames:
            if name.startswith("ConditionalStyle"):
                styles[name].Name = f"Rule {uuid.uuid4().hex}"
        sheets = self.Parent.document.Sheets
        index = sheets.importSheet(source.Parent.document, source.Name, position)
        for shape in list(sheets[index].DrawPage):
            sheets[index].DrawPage.remove(shape)  # LibreOffice would cut charts off from the cells
        return index

    def used_columns(self):
        """Stands for all cells, as LibreOffice slows down once it has touched every column."""
        return self.sheet.getCellRangeByPosition(0, 0, self.UsedRange.corners[2] + 9, LAST_ROW)

    def paste_all(self, source):
        """Every cell of another sheet, with sizes, rules and charts."""
        document = self.Parent.document
        sheets, is_foreign = document.Sheets, source.Parent.document != document
        if was_protected := document.isProtected():  # against the visiting sheet, too
            document.unprotect("")
        visitor = sheets[self.imported(source, sheets.Count)] if is_foreign else source.sheet
        columns = Worksheet(self.Parent, visitor).used_columns()
        shapes = self.sheet.DrawPage.Count
        self.sheet.copyRange(self.sheet.getCellByPosition(0, 0).CellAddress, columns.RangeAddress)
        assert self.sheet.DrawPage.Count >= shapes, "pasting has deleted a chart"
        for shape in list(self.sheet.DrawPage)[shapes:]:  # LibreOffice always takes them along
            self.sheet.DrawPage.remove(shape)
        for row in range(source.UsedRange.corners[3] + 1):
            self.sheet.Rows[row].Height = visitor.Rows[row].Height
        if is_foreign:
            sheets.removeByName(visitor.Name)
        if was_protected:
            document.protect("")
        if self.Parent.Application.CopyObjectsWithCells:
            copy_charts(source, self, link=f"[{source.Parent.Name}]")

    def set_filter(self, place):
        self._filters().setByTable(place)
        self._filter().AutoFilter = True

    def _filters(self):
        return self.Parent.document.getPropertyValue("UnnamedDatabaseRanges")

    def _filter(self):
        filters, index = self._filters(), self.Index - 1
        return filters.getByTable(index) if filters.hasByTable(index) else None


class PageSetup:
    def __init__(self, worksheet):
        self._worksheet, self._sheet = worksheet, worksheet.sheet

    @property
    def PrintArea(self):
        return ",".join(Range.at(self._worksheet, at).Address for at in self._sheet.PrintAreas)

    @PrintArea.setter
    def PrintArea(self, reference):
        self._sheet.PrintAreas = [self._place(reference)] if reference else []

    @property
    def PrintTitleRows(self):
        rows = self._sheet.TitleRows
        return f"${rows.StartRow + 1}:${rows.EndRow + 1}" if self._sheet.PrintTitleRows else ""

    @PrintTitleRows.setter
    def PrintTitleRows(self, reference):
        if reference:
            self._sheet.TitleRows = self._place(reference)
        self._sheet.PrintTitleRows = bool(reference)

    @property
    def PrintTitleColumns(self):
        at = self._sheet.TitleColumns
        address = f"${letters(at.StartColumn)}:${letters(at.EndColumn)}"
        return address if self._sheet.PrintTitleColumns else ""

    @PrintTitleColumns.setter
    def PrintTitleColumns(self, reference):
        if reference:
            self._sheet.TitleColumns = self._place(reference)
        self._sheet.PrintTitleColumns = bool(reference)

    @property
    def FitToPagesWide(self):
        return self._style().ScaleToPagesX

    @FitToPagesWide.setter
    def FitToPagesWide(self, pages):
        self._style().ScaleToPagesX = pages

    def _style(self):
        styles = self._worksheet.Parent.document.StyleFamilies.getByName("PageStyles")
        return styles[self._sheet.PageStyle]

    def _place(self, reference):
        return self._worksheet.Range(reference).cells.RangeAddress
