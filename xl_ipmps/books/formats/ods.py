"""The cells of OpenDocument spreadsheets (.ods)."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from xl_ipmps.books import ownership
from xl_ipmps.books.formats import limits, xml_stream
from xl_ipmps.books.formats.addresses import parse_area
from xl_ipmps.books.formats.archive import Archive
from xl_ipmps.books.formats.collector import Collector, SheetSize, finite, with_role, within_limits
from xl_ipmps.books.formats.iso_times import iso_moment
from xl_ipmps.books.number_formats import Kind, Padding, Shown, typed_number, unit_kind
from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import ErrorValue, Grid, NamedTable, Uncalculated, Value
from xl_ipmps.inputs.rows import cell_value

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPREADSHEET = f"*/{_OFFICE}body/{_OFFICE}spreadsheet"
_ROW, _COLUMN = _TABLE + "table-row", _TABLE + "table-column"
_GROUPS = {_TABLE + "table"} | {
    f"{_TABLE}table-{group}"
    for line in ("row", "column")
    for group in (f"{line}-group", f"{line}s", f"header-{line}s")
}
_RANGE_LISTS = (_TABLE + "named-expressions", _TABLE + "database-ranges")
_ROW_START = b"<table:table-row "
_STRUCTURE = re.compile(rb"table:table(?:>| |-row-group|-rows|-header-rows)")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_SHEET = r"\$?(?:'((?:[^']|'')*)'|([^.':]*))\."
_RANGE = re.compile(rf"{_SHEET}([^:]*)(?::{_SHEET}(.*))?")
_LONGEST_GAP = 255


def read_ods(archive: Archive) -> list[Grid]:
    """Every sheet."""
    manifest = "META-INF/manifest.xml"
    if manifest in archive and archive.tree(manifest).find("*/{*}encryption-data") is not None:
        raise limits.password_protected()
    reader = _Reader(archive)
    reader.read()
    names = [
        (element.get(_TABLE + "name", ""), _range(element.get(_TABLE + "cell-range-address", "")))
        for element in reader.others.iter(_TABLE + "named-range")
    ]
    owned = ownership.owned_sheets(
        ((name, ownership.marker_target(sheet)) for name, (sheet, _) in names),
        (sheet.name for sheet in reader.sheets),
    )
    roles = ownership.grid_roles(owned)
    tables = _tables(reader.others)
    return within_limits(
        with_role(replace(sheet.grid(), tables=tables.get(sheet.name, ())), roles.get(sheet.name))
        for sheet in reader.sheets
    )


class _Reader:
    """Walks the one part that holds all sheets, dropping each row once it is read."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._tree = xml_stream.GrowingTree()
        self.sheets: list[Collector] = []
        self.others = Element("others")
        self._table: Element | None = None
        self._oversized = _oversized_sheets(archive)
        self._row = 0
        self._column_styles: list[str | None] = []
        self._kinds: dict[str | None, Shown] | None = None

    def read(self) -> None:
        """Fill `sheets`, and `others` with what stands beside them: names and tables."""
        for block in self._wanted_blocks():
            self._tree.feed(block)
            self._drain(self._tree.document.find(_SPREADSHEET), finished=False)
        self._tree.close()
        self._drain(self._tree.document.find(_SPREADSHEET), finished=True)

    def _wanted_blocks(self) -> Iterator[bytes]:
        chunks = self._archive.xml_chunks("content.xml")
        for block, whole_rows in xml_stream.row_blocks(chunks, _ROW_START):
            unwanted = whole_rows and self.sheets and self.sheets[-1].full
            if not unwanted or _STRUCTURE.search(block):
                yield block

    def _drain(self, parent: Element | None, *, finished: bool) -> None:
        if parent is None:
            return
        if parent.tag == _TABLE + "table" and parent is not self._table:
            self._begin_sheet(parent)
        for child in self._tree.take(parent, finished=finished):
            if child.tag == _ROW:
                self._read_row(child)
            elif child.tag == _COLUMN:
                room = limits.SHEET_WIDTH - len(self._column_styles)
                repeats = min(_count(child, "number-columns-repeated"), room)
                self._column_styles += [child.get(_TABLE + "default-cell-style-name")] * repeats
            elif child.tag in _GROUPS:
                self._drain(child, finished=True)
            elif child.tag in _RANGE_LISTS and parent.tag == _OFFICE + "spreadsheet":
                self.others.append(child)
        if len(parent) and parent[-1].tag in _GROUPS:
            self._drain(parent[-1], finished=False)

    def _begin_sheet(self, table: Element) -> None:
        limits.check_sheet_total(len(self.sheets) + 1)
        limits.check_cell_total(sum(len(sheet.cells) for sheet in self.sheets))
        if self._kinds is None:
            shared = [self._archive.tree("styles.xml")] if "styles.xml" in self._archive else []
            self._kinds = _unit_styles([*shared, self._tree.document])
        self.sheets.append(
            Collector(table.get(_TABLE + "name", ""), cut_short=len(self.sheets) in self._oversized)
        )
        self._table, self._row, self._column_styles = table, 0, []

    def _read_row(self, row: Element) -> None:
        found, top = self.sheets[-1], self._row
        self._row += _count(row, "number-rows-repeated")
        if not found.full and (values := self._values(row, top)):
            hidden = row.get(_TABLE + "visibility", "visible") != "visible"
            found.add_repeated(range(top, self._row), values, hidden)

    def _values(self, row: Element, top: int) -> dict[int, Value]:
        values: dict[int, Value] = {}
        column = 0
        for cell in row:
            repeats = _count(cell, "number-columns-repeated")
            height, width = (
                _count(cell, "number-rows-spanned"),
                _count(cell, "number-columns-spanned"),
            )
            if height > 1 or width > 1:
                self.sheets[-1].merged.append(
                    Area(top, column, top + height - 1, column + width - 1)
                )
            value = _value(cell)
            if value is not None:
                if column + repeats > limits.SHEET_WIDTH:
                    raise limits.too_large(f"{limits.SHEET_WIDTH:,} columns")
                for at in range(column, column + repeats):
                    values[at] = self._with_unit(value, cell, at) if self._kinds else value
            column += repeats
        return values

    def _with_unit(self, value: Value, cell: Element, column: int) -> Value:
        inherited = self._column_styles[column] if column < len(self._column_styles) else None
        kind = (self._kinds or {}).get(cell.get(_TABLE + "style-name", inherited))
        return typed_number(value, kind) if kind and isinstance(value, float) else value


def _oversized_sheets(archive: Archive) -> set[int]:
    """The positions of sheets that a count of their bytes shows to be past the limits."""
    sizes = [SheetSize(0, 0)]  # the first is what precedes all sheets
    for block, _ in xml_stream.row_blocks(archive.xml_chunks("content.xml"), _ROW_START):
        for index, piece in enumerate(block.split(b"<table:table ")):
            if index:
                limits.check_sheet_total(len(sizes))
                sizes.append(SheetSize(0, 0))
            if not sizes[-1].too_large:
                rows = piece.split(b"</table:table-row>")
                sizes[-1] = sizes[-1].plus([row.count(b"office:value-type=") for row in rows])
    return {position for position, size in enumerate(sizes[1:]) if size.too_large}


def _count(element: Element, attribute: str) -> int:
    count = element.get(_TABLE + attribute)
    return 1 if count is None else max(int(count), 1)


def _value(cell: Element) -> Value | None:
    kind = cell.get(_OFFICE + "value-type")
    formula = cell.get(_TABLE + "formula")
    if formula is not None:
        shown = _shown(cell)
        if cell.get(_CALC_TYPE) == "error" or _ERROR.fullmatch(shown):
            return ErrorValue(shown or "#VALUE!")
        # A result of "" has no type either, but it has its paragraph.
        if kind is None and cell.find(_TEXT + "p") is None:
            return Uncalculated("=" + formula.partition("=")[2])
    if kind in ("float", "currency", "percentage"):
        stored = cell.get(_OFFICE + "value")
        if stored is None and formula is not None:
            return Uncalculated("=" + formula.partition("=")[2])
        number = finite(float(stored or _shown(cell)))
        return typed_number(number, Kind.PERCENTAGE) if kind == "percentage" else number
    if kind in ("date", "time"):
        return iso_moment(cell.attrib[f"{_OFFICE}{kind}-value"])
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value") in ("true", "1")
    return cell_value(cell.get(_OFFICE + "string-value") or _shown(cell))


def _shown(cell: Element) -> str:
    """A cell's own paragraphs. Those of its comment lie deeper."""
    return "\n".join("".join(_runs(child)) for child in cell if child.tag == _TEXT + "p")


def _runs(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag == _TEXT + "s":
            yield " " * min(int(child.get(_TEXT + "c", 1)), _LONGEST_GAP)
        elif child.tag == _TEXT + "tab":
            yield "\t"
        elif child.tag == _TEXT + "line-break":
            yield "\n"
        elif child.tag.startswith(_TEXT):
            yield from _runs(child)
        yield child.tail or ""


def _padding(style: Element, literal: str) -> Padding | None:
    number = style.find(_NUMBER + "number")
    if number is None or literal.strip() or number.get(_NUMBER + "grouping") == "true":
        return None
    digits = min(int(number.get(_NUMBER + "min-integer-digits", 1)), 255)
    is_whole = number.get(_NUMBER + "decimal-places", "0") == "0"
    return Padding(digits) if is_whole and digits > 1 else None


def _unit_styles(documents: Iterable[Element]) -> dict[str | None, Shown]:
    """The cell styles that show a unit of time after a number, or zeros before it, by name."""
    formats: dict[str | None, Shown] = {}
    kinds: dict[str | None, Shown] = {}
    for document in documents:
        for number in document.iter(_NUMBER + "number-style"):
            literal = "".join(text.text or "" for text in number.iterfind(_NUMBER + "text"))
            formats[number.get(_STYLE + "name")] = _padding(number, literal) or unit_kind(literal)
        for style in document.iter(_STYLE + "style"):
            inherited = kinds.get(style.get(_STYLE + "parent-style-name"), Kind.NUMBER)
            own = formats.get(style.get(_STYLE + "data-style-name"), Kind.NUMBER)
            has_own = _STYLE + "data-style-name" in style.attrib
            kinds[style.get(_STYLE + "name", "")] = own if has_own else inherited
    return {name: kind for name, kind in kinds.items() if kind is not Kind.NUMBER}


def _range(address: str) -> tuple[str, str]:
    """$'My sheet'.$A$1:.$B$2 as its sheet and $A$1:$B$2."""
    match = _RANGE.fullmatch(address)
    if match is None:
        return "", ""
    sheet = match[1].replace("''", "'") if match[1] else match[2] or ""
    return sheet, ":".join(filter(None, (match[3], match[6])))


def _tables(others: Element) -> dict[str, tuple[NamedTable, ...]]:
    """Named database ranges, which is what Excel's tables become, by sheet."""
    tables: dict[str, tuple[NamedTable, ...]] = {}
    for element in others.iter(_TABLE + "database-range"):
        name = element.get(_TABLE + "name", "")
        sheet, cells = _range(element.get(_TABLE + "target-range-address", ""))
        if name and not name.startswith("__Anonymous") and (area := parse_area(cells)):
            tables[sheet] = (*tables.get(sheet, ()), NamedTable(name, area))
    return tables
