"""The cells of Excel's binary workbooks (.xlsb). Record names and layouts follow [MS-XLSB]."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from struct import unpack, unpack_from

from xl_ipmps.books import ownership
from xl_ipmps.books.formats import limits
from xl_ipmps.books.formats.archive import Archive
from xl_ipmps.books.formats.collector import Collector, finite, is_read, within_limits
from xl_ipmps.books.formats.xls import ERROR_CODES
from xl_ipmps.books.number_formats import Kind, Shown, format_kind, typed_number
from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import ErrorValue, Grid, NamedTable, Value
from xl_ipmps.inputs.rows import cell_value

_ROW, _BLANK, _RK, _ERROR, _BOOLEAN, _REAL, _TEXT, _SHARED_TEXT = range(8)
_FORMULA_TEXT, _FORMULA_NUMBER, _FORMULA_BOOLEAN, _FORMULA_ERROR = range(8, 12)
_SHORT_CELLS = range(12, 19)  # _BLANK to _SHARED_TEXT again, for the next column
_STRING, _NAME, _FORMAT, _STYLE, _RICH_TEXT = 19, 39, 44, 47, 62
_END_SHEET, _PROPERTIES, _SHEET, _MERGE, _TABLE = 130, 153, 156, 176, 343
_SHEET_RANGES, _BEGIN_CELL_STYLES = 362, 617
_NONE = 0xFFFFFFFF
_LONGEST_RECORD = 10 * limits.MEGABYTE
# Rows that hold formats only, each followed by another row. A sheet may have a million.
_EMPTY_ROWS = re.compile(
    rb"(?:\x00(?:\x11.{17}|\x19.{25})"
    rb"(?:\x01\x08.{8}|\x0c\x04.{4}|\x25\x06.{6}|\x80\x08\x02..|\x26\x00)*+(?=\x00))*+",
    re.DOTALL,
)


def read_xlsb(archive: Archive, workbook: str) -> list[Grid]:
    """Every worksheet. The format stores a result with each formula, so none is uncalculated."""
    return within_limits(_Reader(archive, workbook).grids())


class _Reader:
    """One workbook's sheets, texts and styles."""

    def __init__(self, archive: Archive, workbook: str) -> None:
        self._archive = archive
        self._workbook = workbook
        self._date_1904 = False
        self._strings = [_text(data, 1)[0] for data in self._linked("sharedStrings", _STRING)]
        self._kinds = self._style_kinds()

    def grids(self) -> Iterator[Grid]:
        """Read the sheets one by one."""
        tabs, names, ranges = [], [], b""
        for kind, data in _records(self._archive.chunks(self._workbook)):
            if kind == _PROPERTIES:
                self._date_1904 = bool(data[0] & 1)
            elif kind == _SHEET:
                link, end = _text(data, 8)
                tabs.append((_text(data, end)[0], link))
                limits.check_sheet_total(len(tabs))
            elif kind == _NAME and ownership.marked_role(_text(data, 9)[0]):
                names.append(data)
            elif kind == _SHEET_RANGES:
                ranges = data
        roles = _roles([name for name, _ in tabs], names, ranges)
        links = self._archive.links(self._workbook)
        for name, link in tabs:
            if link and links[link].kind == "worksheet":
                found = Collector(name, roles.get(name))
                if is_read(found.role):
                    self._read_sheet(links[link].part, found)
                yield found.grid()

    def _read_sheet(self, part: str, found: Collector) -> None:
        for table in self._archive.linked(part, "table"):
            records = _records(self._archive.chunks(table))
            found.tables += (_table(data) for kind, data in records if kind == _TABLE)
        row, column, hidden = 0, -1, False
        values: dict[int, Value] = {}
        for kind, data in _records(self._archive.chunks(part), skip_empty_rows=True):
            if kind in (_ROW, _END_SHEET):
                found.add(row, values, hidden)
                if found.full or kind == _END_SHEET:
                    return
                row, column, values = unpack_from("<I", data)[0], -1, {}
                hidden = bool(data[11] & 0x10)
            elif kind < _STRING or kind == _RICH_TEXT:
                if kind in _SHORT_CELLS:
                    kind, column = kind - _SHORT_CELLS.start + _BLANK, column + 1
                else:
                    column, data = unpack_from("<I", data)[0], data[4:]
                if column >= limits.SHEET_WIDTH:
                    raise limits.damaged("a cell lies outside its sheet")
                if (value := self._value(kind, data)) is not None:
                    values[column] = value
            elif kind == _MERGE:
                found.merged.append(_area(data))
        raise limits.damaged("a sheet has no end")

    def _value(self, kind: int, data: bytes) -> Value | None:
        """`data` is a cell's style, then its content."""
        if kind in (_RK, _REAL, _FORMULA_NUMBER):
            number = _packed_number(data[4:8]) if kind == _RK else unpack_from("<d", data, 4)[0]
            style = self._kinds.get(int.from_bytes(data[:3], "little"), Kind.NUMBER)
            return typed_number(finite(number), style, self._date_1904)
        if kind == _SHARED_TEXT:
            return cell_value(self._strings[unpack_from("<I", data, 4)[0]])
        if kind in (_TEXT, _FORMULA_TEXT, _RICH_TEXT):
            return cell_value(_text(data, 5 if kind == _RICH_TEXT else 4)[0])
        if kind in (_BOOLEAN, _FORMULA_BOOLEAN):
            return bool(data[4])
        if kind in (_ERROR, _FORMULA_ERROR):
            return ErrorValue(ERROR_CODES.get(data[4], "#VALUE!"))
        return None

    def _linked(self, link: str, wanted: int) -> Iterator[bytes]:
        for part in self._archive.linked(self._workbook, link):
            limits.check_text_total(self._archive.entry(part).file_size)
            yield from (d for kind, d in _records(self._archive.chunks(part)) if kind == wanted)

    def _style_kinds(self) -> dict[int, Shown]:
        codes = {}
        formats: list[int] = []
        for part in self._archive.linked(self._workbook, "styles"):
            for kind, data in _records(self._archive.chunks(part)):
                if kind == _FORMAT:
                    codes[unpack_from("<H", data)[0]] = _text(data, 2)[0]
                elif kind == _BEGIN_CELL_STYLES:
                    formats = []  # those so far belong to named styles
                elif kind == _STYLE:
                    formats.append(unpack_from("<H", data, 2)[0])
        return {index: format_kind(key, codes.get(key)) for index, key in enumerate(formats)}


def _records(chunks: Iterable[bytes], skip_empty_rows: bool = False) -> Iterator[tuple[int, bytes]]:
    """Each record's type and data. Both type and size are stored seven bits to a byte."""
    buffer = b""
    for chunk in chunks:
        buffer += chunk
        position = 0
        while True:
            if skip_empty_rows and buffer[position : position + 1] == b"\0":
                empty = _EMPTY_ROWS.match(buffer, position)
                position = empty.end() if empty else position
            try:
                kind, start = _small_number(buffer, position)
                size, start = _small_number(buffer, start)
            except IndexError:
                break
            if size > _LONGEST_RECORD:
                raise limits.damaged("a record is too long")
            if start + size > len(buffer):
                break
            position = start + size
            yield kind, buffer[start:position]
        buffer = buffer[position:]
    if buffer:
        raise limits.damaged("its last record is incomplete")


def _small_number(buffer: bytes, position: int) -> tuple[int, int]:
    number = buffer[position]
    if number < 0x80:
        return number, position + 1
    number &= 0x7F
    for length in (1, 2, 3):
        byte = buffer[position + length]
        number |= (byte & 0x7F) << 7 * length
        if byte < 0x80:
            break
    return number, position + length + 1


def _text(data: bytes, start: int) -> tuple[str, int]:
    """The string at `start`, and where it ends."""
    (length,) = unpack_from("<I", data, start)
    end = start + 4 + (0 if length == _NONE else 2 * length)
    return data[start + 4 : end].decode("utf-16-le", "replace"), end


def _packed_number(data: bytes) -> float:
    """An RK number: 30 bits of an integer or of a float's top, perhaps in hundredths."""
    (bits,) = unpack("<i", data)
    number = (
        bits >> 2 if bits & 2 else unpack("<d", bytes(4) + bytes([data[0] & 0xFC]) + data[1:])[0]
    )
    return number / 100 if bits & 1 else float(number)


def _area(data: bytes) -> Area:
    top, bottom, left, right = unpack_from("<4I", data)
    if bottom >= limits.SHEET_HEIGHT or right >= limits.SHEET_WIDTH:
        raise limits.damaged("a range lies outside its sheet")
    return Area(top, left, bottom, right)


def _table(data: bytes) -> NamedTable:
    area = _area(data)
    (totals,) = unpack_from("<I", data, 28)
    name, end = _text(data, 64)
    return NamedTable(_text(data, end)[0] or name, area._replace(bottom=area.bottom - totals))


def _roles(sheets: list[str], markers: list[bytes], ranges: bytes) -> dict[str, str]:
    """A marker's formula is one reference, which names its sheet by an index into `ranges`."""
    shared, local = [], []
    for data in markers:
        (scope,) = unpack_from("<I", data, 5)
        name, end = _text(data, 9)
        formula = data[end + 4 :]
        if scope != _NONE:
            local.append((name, sheets[scope]))
        elif formula and formula[0] & 0x1F in range(0x1A, 0x1E):
            (position,) = unpack_from("<i", ranges, 8 + 12 * unpack_from("<H", formula, 1)[0])
            if 0 <= position < len(sheets):
                shared.append((name, ownership.marker_target(sheets[position])))
    return ownership.grid_roles(ownership.owned_sheets(shared, sheets), local)
