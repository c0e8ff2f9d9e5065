"""Excel's Application, Workbook and Name."""

import re
from pathlib import Path
from types import SimpleNamespace

import uno
from cells import Collection, Items, Range
from refusals import require
from spelling import address, on_sheet, properties, to_calc
from worksheet import Worksheets

AUTOMATIC = -4105
PAGE_LAYOUT = 3
FILTERS = {".xlsx": "Calc MS Excel 2007 XML", ".xlsm": "Calc MS Excel 2007 VBA XML"}


class Application:
    Hwnd = 1
    Visible = ScreenUpdating = DisplayAlerts = EnableEvents = CopyObjectsWithCells = True

    def __init__(self, desktop):
        self.desktop = desktop
        self.Application = self
        self.Workbooks = Workbooks(self)
        self.Quits = 0
        self.WorksheetFunction = SimpleNamespace(CountA=lambda cells: cells.filled())
        self._calculation, self._status = AUTOMATIC, False
        self.read_only, self.shared, self.in_page_layout = set(), set(), set()
        self.cloud, self.filtering = "", set()

    def sync(self, folder):
        """Make a folder OneDrive's: its workbooks are saved as soon as they change."""
        self.cloud = folder

    @property
    def StatusBar(self):
        return self._status

    @StatusBar.setter
    def StatusBar(self, text):
        require(text is False or len(text) <= 255, "Unable to set the StatusBar property")
        self._status = text

    @property
    def ActiveWorkbook(self):
        return list(self.Workbooks)[-1]

    @property
    def Calculation(self):
        require(self.Workbooks.Count, "Unable to get the Calculation property")
        return self._calculation

    @Calculation.setter
    def Calculation(self, mode):
        require(self.Workbooks.Count, "Unable to set the Calculation property")
        self._calculation = mode
        for book in self.Workbooks:
            book.document.enableAutomaticCalculation(mode == AUTOMATIC)

    def Calculate(self):
        for book in self.Workbooks:
            book.document.calculateAll()

    def Run(self, macro, *arguments):
        """`macro` is Name or 'Book.xlsm'!Name, in any module of that workbook."""
        book_name, _, name = macro.rpartition("!")
        book = self.Workbooks(book_name.strip("'")) if book_name else self.ActiveWorkbook
        libraries = book.document.BasicLibraries
        for library in libraries.ElementNames:
            for module in libraries[library].ElementNames:
                if re.search(rf"(Sub|Function) {name}\(", libraries[library][module]):
                    place = f"{library}.{module}.{name}?language=Basic&location=document"
                    script = book.document.ScriptProvider.getScript(f"vnd.sun.star.script:{place}")
                    return script.invoke(arguments, (), ())[0]
        raise KeyError(macro)

    def Intersect(self, found, within):
        a, b = found.Areas, within.corners
        clipped = [(*map(max, c.corners[:2], b[:2]), *map(min, c.corners[2:], b[2:])) for c in a]
        areas = [Range(within.Worksheet, *c) for c in clipped if c[0] <= c[2] and c[1] <= c[3]]
        return SimpleNamespace(Areas=Items(areas)) if areas else None

    def Quit(self):
        """LibreOffice is slow to start, so it stays for the next test."""
        for book in list(self.Workbooks):
            require(not (self.DisplayAlerts and book.document.isModified()), "asks about saving")
            book.Close(False)
        self.Quits += 1


class Workbooks(Collection):
    def __init__(self, application):
        self.Application = application

    def __iter__(self):
        for document in self.Application.desktop.Components:
            if document.supportsService("com.sun.star.sheet.SpreadsheetDocument"):
                yield Workbook(self.Application, document)

    def Add(self):
        return self._load("private:factory/scalc")

    def Open(self, path, update_links=None, read_only=None, *options):
        taken = [book.Name.casefold() for book in self]
        require(Path(path).name.casefold() not in taken, "two workbooks with the same name")
        book = self._load(Path(path).as_uri())
        if read_only:
            self.Application.read_only.add(book.document.URL)
        return book

    def _load(self, url):
        always_run_macros = properties(MacroExecutionMode=4)
        document = self.Application.desktop.loadComponentFromURL(
            url, "_blank", 0, always_run_macros
        )
        assert document is not None, "Excel cannot open the file"
        document.IsAdjustHeightEnabled = False  # slow over a block of formulas
        return Workbook(self.Application, document)


class Workbook:
    FileFormat = None

    def __init__(self, application, document):
        self.Application = application
        self.document = document
        self.Worksheets = Worksheets(self)
        self.Names = Names(self)

    @property
    def FullName(self):
        url = self.document.URL
        return uno.fileUrlToSystemPath(url) if url else self.document.Title

    @property
    def Name(self):
        return Path(self.FullName).name

    @property
    def Path(self):
        return str(Path(self.FullName).parent) if self.document.URL else ""

    @property
    def Date1904(self):
        return self.document.NullDate.Year == 1904

    @property
    def ReadOnly(self):
        return self.document.isReadonly() or self.document.URL in self.Application.read_only

    @property
    def MultiUserEditing(self):
        return self.document.URL in self.Application.shared

    @property
    def AutoSaveOn(self):
        cloud = self.Application.cloud
        return bool(cloud) and self.Path.startswith(cloud) and not self.ReadOnly

    def share(self):
        self.Application.shared.add(self.document.URL)

    @property
    def ProtectStructure(self):
        return self.document.isProtected()

    @property
    def ActiveSheet(self):
        return self.Worksheets(self.document.CurrentController.ActiveSheet.Name)

    def Windows(self, index):
        return Window(self)

    def Activate(self):
        """Each document has a window of its own here, so none has to come to the front."""

    def Protect(self):
        self.document.protect("")

    def Save(self):
        require(not self.ReadOnly, "The file is read-only")
        self._store(Path(self.FullName))

    def SaveAs(self, path, FileFormat=None, Password=None):
        require(not (self.Application.DisplayAlerts and Path(path).exists()), "asks to replace")
        require(path != self.FullName or not self.ReadOnly, "The file is read-only")
        self._auto_save()
        self._store(Path(path))

    def _auto_save(self):
        if self.AutoSaveOn and self.document.isModified():
            self.Save()

    def _store(self, path):
        self.document.storeAsURL(path.as_uri(), properties(FilterName=FILTERS[path.suffix]))

    def Close(self, SaveChanges):
        self._auto_save()
        self.Application.read_only.discard(self.document.URL)
        self.document.close(True)


class Window:
    ScrollRow = ScrollColumn = 1
    SplitRow = SplitColumn = 0

    def __init__(self, book):
        self._controller = book.document.CurrentController
        self._in_page_layout = book.Application.in_page_layout
        self._sheet = book.document.URL, self._controller.ActiveSheet.Name

    @property
    def View(self):
        return PAGE_LAYOUT if self._sheet in self._in_page_layout else 1

    @View.setter
    def View(self, view):
        (self._in_page_layout.add if view == PAGE_LAYOUT else self._in_page_layout.discard)(
            self._sheet
        )

    @property
    def FreezePanes(self):
        return self._controller.hasFrozenPanes()

    @FreezePanes.setter
    def FreezePanes(self, frozen):
        require(self.View != PAGE_LAYOUT, "Unable to set the FreezePanes property")
        self._controller.freezeAtPosition(self.SplitColumn * frozen, self.SplitRow * frozen)


class Names(Collection):
    def __init__(self, book):
        self._book = book

    def __iter__(self):
        document = self._book.document
        for name in document.NamedRanges.ElementNames:
            yield Name(self._book, document.NamedRanges, name, name)
        for sheet in document.Sheets:
            for name in sheet.NamedRanges.ElementNames:
                yield Name(self._book, sheet.NamedRanges, name, on_sheet(sheet.Name, name))

    @property
    def Count(self):
        self._listed = list(self)  # xlwings counts, and then asks for each name by its number
        return len(self._listed)

    def __call__(self, key):
        if isinstance(key, int):
            return self._listed[key - 1]
        if "!" in key:
            return super().__call__(key)
        ranges = self._book.document.NamedRanges
        return Name(self._book, ranges, key, ranges.getByName(key).Name)

    def Add(self, name, refers_to):
        scope, _, local = name.rpartition("!")
        is_cell = re.fullmatch(r"(?i)[a-z]{1,3}\d+|r\d*c?\d*|c\d*", local)
        require(re.fullmatch(r"[^\W\d][\w.]{0,254}", local) and not is_cell, "not a valid name")
        sheets = self._book.document.Sheets
        owner = (
            sheets.getByName(scope.strip("'").replace("''", "'")) if scope else self._book.document
        )
        origin = uno.createUnoStruct("com.sun.star.table.CellAddress")
        owner.NamedRanges.addNewByName(local, to_calc(refers_to[1:]), origin, 0)
        return Name(self._book, owner.NamedRanges, local, name)


class Name:
    def __init__(self, book, ranges, key, name):
        self._book, self._ranges, self._key = book, ranges, key
        self.Name = name

    @property
    def RefersTo(self):
        named = self._ranges.getByName(self._key)
        if named.ReferredCells is None or "#REF!" in named.Content:
            return "=" + named.Content.lstrip("$")
        cells = self.RefersToRange
        return "=" + on_sheet(cells.Worksheet.Name, address(*cells.corners))

    @RefersTo.setter
    def RefersTo(self, formula):
        self._ranges.getByName(self._key).Content = to_calc(formula[1:])

    @property
    def RefersToRange(self):
        at = self._ranges.getByName(self._key).ReferredCells.RangeAddress
        return Range.at(self._book.Worksheets(at.Sheet + 1), at)

    def Delete(self):
        self._ranges.removeByName(self._key)
