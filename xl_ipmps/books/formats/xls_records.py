"""The records of an .xls file ([MS-XLS]), for what xlrd does not tell or is too strict about."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator

from xl_ipmps.books.formats import limits
from xl_ipmps.books.ownership import MARKER_PREFIX
from xl_ipmps.cells.grid import Uncalculated, Value

COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_FORMULA, _END, _NAME, _SHEET, _TEXTS, _TEXT_CELL = 0x06, 0x0A, 0x18, 0x85, 0xFC, 0xFD
_RECALCULATED_BY, _UNUSED = 0x01C1, 0x01C0
_EMPTY_RESULT = 3
_MARKERS = [MARKER_PREFIX.lower().encode(encoding) for encoding in ("ascii", "utf-16-le")]


def workbook_stream(content: bytes) -> bytes:
    """The records, out of the compound file that all but the oldest versions wrap them in."""
    from xlrd.compdoc import CompDoc

    if not content.startswith(COMPOUND_FILE):
        return content
    # Some libraries enter the same sectors for two streams, which other readers do not mind.
    document = CompDoc(content, logfile=io.StringIO(), ignore_workbook_corruption=True)
    for name in ("Workbook", "Book"):
        memory, start, size = document.locate_named_stream(name)
        if memory:
            return bytes(memory[start : start + size])
    raise limits.not_a_workbook("another kind of Office document")


def mended(stream: bytes) -> bytes:
    """With the count of texts that the cells need, and with no defined names but ours.

    xlrd gives up on a wrong count, and on a name whose formula it cannot work out.
    """
    result = bytearray(stream)
    cells = (at for kind, at, _ in _records(stream, 0, to_the_end=True) if kind == _TEXT_CELL)
    texts = max((struct.unpack_from("<I", stream, at + 6)[0] + 1 for at in cells), default=0)
    for kind, at, size in _records(stream, 0):
        if kind == _TEXTS:
            struct.pack_into("<I", result, at + 4, texts)
        elif kind == _NAME and not any(m in stream[at : at + size].lower() for m in _MARKERS):
            struct.pack_into("<H", result, at - 4, _UNUSED)
    return bytes(result)


def uncalculated(stream: bytes) -> list[int]:
    """Where each worksheet starts, if no spreadsheet has calculated the file."""
    records = list(_records(stream, 0))
    if any(kind == _RECALCULATED_BY for kind, _, _ in records):
        return []
    sheets = (at for kind, at, _ in records if kind == _SHEET and stream[at + 5] == 0)
    return [struct.unpack_from("<I", stream, at)[0] for at in sheets] or [0]


def without_result(stream: bytes, start: int) -> dict[tuple[int, int], Value]:
    """A sheet's formulas that store "", as libraries do: the format cannot leave a result out."""
    return {
        struct.unpack_from("<HH", stream, at): Uncalculated("=…")
        for kind, at, _ in _records(stream, start)
        if kind == _FORMULA
        and stream[at + 6] == _EMPTY_RESULT
        and stream[at + 12 : at + 14] == b"\xff\xff"
    }


def _records(
    stream: bytes, position: int, *, to_the_end: bool = False
) -> Iterator[tuple[int, int, int]]:
    """The type of each record of one sheet or of the workbook, and its data's start and size."""
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == _END and not to_the_end:
            return
        yield kind, position + 4, size
        position += 4 + size
