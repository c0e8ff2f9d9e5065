"""The cells of CSV files, whatever their encoding and delimiter. Every value stays text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from xl_ipmps.books.formats import limits
from xl_ipmps.books.formats.collector import Collector
from xl_ipmps.cells.grid import Grid, Value
from xl_ipmps.inputs.rows import cell_value

# On a tie the earlier wins: a comma is the likeliest to stand inside a value.
_DELIMITERS = "\t;|,"
_SAMPLE_LINES = 200
_LONGEST_RECORD = limits.MEGABYTE
_DECLARATION = re.compile(r'"?sep=(.)"?[\t;|,]*\s*', re.IGNORECASE)
# A comma between digits or before a space is part of a value, and no sign of a wrong split.
_STRAY_DELIMITER = re.compile(r"[\t;|]|(?<!\d),(?! )|,(?![\d -])")
_TEXT_GUARD = re.compile(r'="([^"]*)"')


def read_delimited(name: str, content: bytes, encoding: str) -> Grid:
    """One file as a sheet, with the row numbers that Excel would show."""
    lines = _lines(content, encoding)
    sample = list(islice(lines, _SAMPLE_LINES))
    declared = _DECLARATION.fullmatch(sample[0]) if sample else None
    if declared and declared[1] not in '"\r':
        delimiter, sample = declared[1], sample[1:]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _clean_fields(sample, candidate))
    found = Collector(name)
    for row, record in enumerate(_records(chain(sample, lines), delimiter)):
        found.add(row, _values(record) if any(record) else {})
        if found.full:
            break
    return replace(found.grid(), delimiter=delimiter)


def _lines(content: bytes, encoding: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
    while line := stream.readline(_LONGEST_RECORD + 1):
        if len(line) > _LONGEST_RECORD:
            raise limits.too_large(f"{_LONGEST_RECORD:,} characters in a line")
        # Joined files repeat the byte-order mark, and old ones end in Ctrl+Z.
        yield line.lstrip("\ufeff").rstrip("\x1a\0")


def _clean_fields(sample: list[str], delimiter: str) -> int:
    """How many values this delimiter would give that hold no other delimiter."""
    try:
        records = list(csv.reader(sample, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return 0
    fields = (field for record in records if len(record) > 1 for field in record)
    return sum(1 for field in fields if not _STRAY_DELIMITER.search(field))


def _records(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    """The rows. A stray quote would swallow those after it, so it is an error."""
    consumed: list[str] = []
    first_line = 1

    def watched() -> Iterator[str]:
        size = 0
        for line in lines:
            size = size + len(line) if consumed else len(line)
            if size > _LONGEST_RECORD:
                raise csv.Error
            consumed.append(line)
            yield line

    try:
        for record in csv.reader(watched(), delimiter=delimiter, skipinitialspace=True):
            if len(consumed) > 1:
                list(csv.reader(consumed, delimiter=delimiter, skipinitialspace=True, strict=True))
            first_line += len(consumed)
            consumed.clear()
            yield record
    except csv.Error:
        raise limits.UnreadableError(
            f'has a quotation mark (") in line {first_line} that is never closed, '
            "or a value there that is far too long.",
            'Close the quotation mark, or write it twice ("") inside a quoted value.',
        ) from None


def _values(record: list[str]) -> dict[int, Value]:
    if len(record) > limits.SHEET_WIDTH:
        raise limits.too_large(f"{limits.SHEET_WIDTH:,} columns")
    return {
        column: _special(text) if text[0] in "#=" else text
        for column, text in enumerate(record)
        if text and text != '=""'
    }


def _special(text: str) -> Value:
    """An exported error value, or the ="0010" with which exports protect leading zeros."""
    guarded = _TEXT_GUARD.fullmatch(text)
    return guarded[1] if guarded else cell_value(text) or text
