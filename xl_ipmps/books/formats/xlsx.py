"""The cells of .xlsx and .xlsm files.

The usual libraries will not do: python-calamine reads an error as an empty cell and allocates
every cell up to the last, and openpyxl cannot see a formula and its value in one pass.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from string import ascii_letters
from xml.etree.ElementTree import Element

from xl_ipmps.books.formats import limits, xml_stream
from xl_ipmps.books.formats.addresses import column_number, parse_area
from xl_ipmps.books.formats.alternate_content import style_entries
from xl_ipmps.books.formats.archive import Archive
from xl_ipmps.books.formats.collector import Collector, SheetSize, finite, is_read, within_limits
from xl_ipmps.books.formats.iso_times import iso_moment
from xl_ipmps.books.formats.xlsx_rows import blocks_with_values, measure
from xl_ipmps.books.formats.xlsx_workbook import TRUE, SheetEntry, XlsxWorkbook, unescape
from xl_ipmps.books.number_formats import Kind, Shown, format_kind, typed_number
from xl_ipmps.cells.grid import ErrorValue, Grid, NamedTable, Uncalculated, Value
from xl_ipmps.inputs.rows import cell_value

_DIGITS = "0123456789$"
_Place = tuple[int, int]


def read_xlsx(archive: Archive) -> list[Grid]:
    """Every worksheet. Of our own, only the Schedule and Columns have their cells."""
    book = XlsxWorkbook(archive)
    sheets = [sheet for sheet in book.sheets if sheet.kind == "worksheet"]
    if len({sheet.part for sheet in sheets}) < len(sheets):
        raise limits.damaged("two sheets share one part")
    sizes = _measure_all(book, sheets)
    reader = _CellReader(book)
    grids = within_limits(
        reader.grid(sheet, sizes[sheet])
        if sheet in sizes
        else Grid(sheet.name, {}, role=book.roles[sheet.name])
        for sheet in sheets
    )
    if book.was_never_calculated and not reader.has_results:
        return [replace(g, cells={**g.cells, **reader.zeros.get(g.name, {})}) for g in grids]
    return grids


def read_schedule(book: XlsxWorkbook) -> Grid | None:
    """Our Schedule alone, if the workbook has one."""
    for sheet in book.sheets:
        if sheet.name == book.owned.get("schedule"):
            return _CellReader(book).grid(sheet, measure(book.archive.xml_chunks(sheet.part)))
    return None


def _measure_all(book: XlsxWorkbook, sheets: list[SheetEntry]) -> dict[SheetEntry, SheetSize]:
    """Count before parsing, so that a refusal comes at once."""
    sizes = {}
    cells = 0
    for sheet in sheets:
        role = book.roles.get(sheet.name)
        if is_read(role):
            sizes[sheet] = measure(book.archive.xml_chunks(sheet.part))
            cells += 0 if role else sizes[sheet].cells_read
            limits.check_cell_total(cells)
    return sizes


class _SharedStrings:
    """The workbook's texts, parsed only as far as a cell asks for them."""

    def __init__(self, book: XlsxWorkbook) -> None:
        self._texts: list[Value | None] = []
        self._unread: Iterator[Element] = iter(())
        for part in book.archive.linked(book.part, "sharedStrings"):
            limits.check_text_total(book.archive.entry(part).file_size)
            self._unread = xml_stream.GrowingTree().stream(book.archive.xml_chunks(part), "*")

    def __getitem__(self, index: int) -> Value | None:
        if index >= len(self._texts):
            self._texts += map(_rich_text, islice(self._unread, index + 1 - len(self._texts)))
        if not 0 <= index < len(self._texts):
            raise limits.damaged("a cell's text is missing")
        return self._texts[index]


class _CellReader:
    """Turns the cells of one workbook into values."""

    def __init__(self, book: XlsxWorkbook) -> None:
        self._book = book
        self._strings = _SharedStrings(book)
        self._kinds = _style_kinds(book)
        self._date_1904 = book.date_1904
        # The user's formulas that store 0, and whether any stores something else.
        self.zeros: dict[str, dict[_Place, Value]] = {}
        self.has_results = False

    def grid(self, sheet: SheetEntry, size: SheetSize) -> Grid:
        """Read one sheet."""
        archive = self._book.archive
        found = Collector(sheet.name, self._book.roles.get(sheet.name), cut_short=size.too_large)
        tree = xml_stream.GrowingTree()
        blocks = blocks_with_values(archive.xml_chunks(sheet.part))
        self._read_rows(tree.stream(blocks, "*/{*}sheetData"), found)
        merges = tree.document.iterfind("*/{*}mergeCells/{*}mergeCell")
        found.merged += filter(None, (parse_area(merge.get("ref", "")) for merge in merges))
        found.tables += _tables(archive, sheet.part)
        return found.grid()

    def _read_rows(self, rows: Iterable[Element], found: Collector) -> None:
        number = -1
        unknown: dict[_Place, Value] = {}
        for row in rows:
            number = int(row.get("r") or _row_of_cells(row) or number + 2) - 1
            values, formulas = self._row(row)
            for column, formula in formulas:
                self._note_formula(found, (number, column), formula, values.get(column), unknown)
            height = row.get("ht")
            found.add(number, values, row.get("hidden") in TRUE or height in ("0", "0.0"))
            if found.full:
                break
        for place, value in unknown.items():
            found.cells.setdefault(place, value)

    def _row(self, row: Element) -> tuple[dict[int, Value], list[tuple[int, Element]]]:
        """The values of a row, and its formulas, by column. This loop sets the reader's speed."""
        value_tag, formula_tag, text_tag = _cell_tags(row.tag)
        values: dict[int, Value] = {}
        formulas = []
        column = -1
        for cell in row:
            address = cell.get("r")
            column = column_number(address.rstrip(_DIGITS)) if address else column + 1
            if not len(cell):
                continue
            first = cell[0]
            if first.tag == text_tag:
                value = _rich_text(first)
            elif first.tag == value_tag and len(cell) == 1:
                value = self._value(first.text, cell) if first.text else None
            else:
                value = self._mixed_value(cell, row.tag)
                if first.tag == formula_tag:
                    formulas.append((column, first))
            if value is not None:
                values[column] = value
        return values, formulas

    def _mixed_value(self, cell: Element, row_tag: str) -> Value | None:
        """The value of a cell that has a formula, or more than one way of giving its value."""
        stored, formula, text = map(cell.find, _cell_tags(row_tag))
        if text is not None:
            return _rich_text(text)
        if stored is not None and stored.text:
            return self._value(stored.text, cell)
        shows_nothing = stored is not None and cell.get("t") == "str"
        return None if formula is None or shows_nothing else _uncalculated(formula)

    def _value(self, stored: str, cell: Element) -> Value | None:
        type_ = cell.get("t", "n")
        if type_ == "s":
            return self._strings[int(stored)]
        kind = self._kinds.get(cell.get("s", "0"))
        if type_ == "n":
            try:
                number = finite(float(stored))
            except ValueError:  # some exports leave out the type of a text
                return cell_value(stored.strip())
            return number if kind is None else typed_number(number, kind, self._date_1904)
        if type_ == "b":
            return stored.strip().lower() in TRUE
        if type_ == "e":
            return ErrorValue(stored)
        if type_ == "d":
            return iso_moment(stored, kind, self._date_1904)
        # A formula's text, which is also how Google Sheets stores an error.
        return cell_value(unescape(stored))

    def _note_formula(
        self,
        found: Collector,
        place: _Place,
        formula: Element,
        value: Value | None,
        unknown: dict[_Place, Value],
    ) -> None:
        if isinstance(value, Uncalculated):
            # The other cells of an array formula are not even in the file.
            if formula.get("t") == "array" and (area := parse_area(formula.get("ref", ""))):
                top, left, bottom, right = area
                places = ((r, c) for r in range(top, bottom + 1) for c in range(left, right + 1))
                room = max(limits.TOP_CELLS - len(unknown), 0)
                unknown.update(dict.fromkeys(islice(places, room), value))
        elif found.role is None and not self.has_results:
            if value in _stored_zeros(self._date_1904):
                self.zeros.setdefault(found.name, {})[place] = _uncalculated(formula)
            else:
                self.has_results = True


def _row_of_cells(row: Element) -> str:
    """A row need not have a number, even where its cells have addresses."""
    return row[0].get("r", "").lstrip(ascii_letters + "$") if len(row) else ""


@lru_cache
def _stored_zeros(date_1904: bool) -> set[Value]:
    return {typed_number(0.0, kind, date_1904) for kind in Kind}


def _uncalculated(formula: Element) -> Uncalculated:
    # A formula that is filled down is spelt out in its first cell only.
    return Uncalculated("=" + unescape(formula.text or "…"))


@lru_cache
def _cell_tags(row_tag: str) -> tuple[str, str, str]:
    namespace = row_tag.removesuffix("row")
    return namespace + "v", namespace + "f", namespace + "is"


def _tables(archive: Archive, sheet: str) -> Iterator[NamedTable]:
    for table in map(archive.tree, archive.linked(sheet, "table")):
        if area := parse_area(table.get("ref", "")):
            body = area._replace(bottom=area.bottom - int(table.get("totalsRowCount", 0)))
            yield NamedTable(table.get("displayName") or table.get("name", ""), body)


def _rich_text(item: Element) -> Value | None:
    """The text of all runs, without the pronunciation that Japanese Excel adds."""
    if len(item) == 1 and not len(item[0]):
        return cell_value(unescape(item[0].text or ""))
    runs = (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t"))
    return cell_value(unescape("".join(run.text or "" for run in runs)))


def _style_kinds(book: XlsxWorkbook) -> dict[str, Shown]:
    """The styles that make a number more than a number, by index as cells spell it."""
    kinds = {}
    for part in book.archive.linked(book.part, "styles"):
        styles = book.archive.tree(part)
        codes = {
            int(entry.attrib["numFmtId"]): entry.get("formatCode", "")
            for entry in style_entries(styles, "numFmts")
        }
        for index, style in enumerate(style_entries(styles, "cellXfs")):
            identifier = int(style.get("numFmtId", 0))
            kinds[str(index)] = format_kind(identifier, codes.get(identifier))
    return {index: kind for index, kind in kinds.items() if kind is not Kind.NUMBER}
