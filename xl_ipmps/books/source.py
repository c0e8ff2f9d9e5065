"""The input as it was on disk when we read it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from xl_ipmps.books.formats.archive import Archive
from xl_ipmps.books.formats.detection import Format, detect, explained, read_content, read_workbook
from xl_ipmps.books.formats.folders import read_files, read_folder
from xl_ipmps.books.formats.xlsx_workbook import XlsxWorkbook
from xl_ipmps.cells.grid import Grid
from xl_ipmps.inputs.columns.choices import ROLE
from xl_ipmps.inputs.layout.naming import is_table_name

WRITABLE_SUFFIXES = (".xlsx", ".xlsm")


@dataclass(frozen=True)
class Source:
    """`path` is the file or folder that the grids came from.

    `content` is the file's bytes if it is a workbook that we can write into, and otherwise None.
    """

    path: Path
    grids: list[Grid]
    content: bytes | None = None
    is_signed: bool = False

    def has_same_input(self, other: Source) -> bool:
        """Whether the user's sheets have the same names and cells in both."""
        mine, theirs = (
            {grid.name: grid.cells for grid in source.grids if grid.role in (None, ROLE)}
            for source in (self, other)
        )
        return mine == theirs


def read_source(path: Path) -> Source:
    """Read a workbook, a CSV file or a folder of them. Raises InputError if it cannot."""
    with explained(path):
        if path.is_dir():
            return Source(path, read_folder(path))
        content = read_content(path)
        format_ = detect(content, path.suffix)
        if format_ is Format.TEXT:
            return _read_text(path)
        grids = read_workbook(content, format_)
        if format_ is not Format.XLSX or path.suffix.lower() not in WRITABLE_SUFFIXES:
            return Source(path, grids)
        book = XlsxWorkbook(Archive(content))
        if book.is_strict:
            return Source(path, grids)
        return Source(path, grids, content, is_signed=bool(book.archive.linked("", "origin")))


def _read_text(path: Path) -> Source:
    """A file named for one table, such as products.csv, stands for its folder."""
    if is_table_name(path.stem):
        return Source(path.parent, read_folder(path.parent))
    return Source(path, read_files([path]))
