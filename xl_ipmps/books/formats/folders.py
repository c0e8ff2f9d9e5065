"""A folder of CSV files as a workbook: each file is a sheet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from xl_ipmps.books.formats import encodings, limits
from xl_ipmps.books.formats.collector import within_limits
from xl_ipmps.books.formats.delimited import read_delimited
from xl_ipmps.books.formats.detection import Format, detect, explained, read_content
from xl_ipmps.cells.grid import Grid


def read_folder(folder: Path) -> list[Grid]:
    """Every CSV file directly in `folder`, in order of name."""
    with explained(folder):
        paths = sorted(path for path in folder.iterdir() if is_table_file(path))
        if not paths:
            raise limits.UnreadableError(
                "is a folder with no CSV files in it.",
                "Name a workbook, or a folder with products.csv, resources.csv and routing.csv.",
            )
    return read_files(paths)


def read_files(paths: list[Path]) -> list[Grid]:
    """These text files of one folder."""
    with explained(paths[0].parent if len(paths) > 1 else paths[0]):
        limits.check_sheet_total(len(paths))
        limits.check_text_total(sum(path.stat().st_size for path in paths))
        return within_limits(_grids({path: _text_content(path) for path in paths}))


def is_table_file(path: Path) -> bool:
    """Whether a file may hold a table. Lock files and the like are hidden or start with ~."""
    if path.name.startswith((".", "~")) or path.suffix.lower() not in Format.TEXT.suffixes:
        return False
    if not path.is_file():
        return False
    if path.suffix.lower() != ".txt":
        return True
    # Excel's "Text" and "Unicode Text" are tab-separated .txt; a folder's notes are not.
    with path.open("rb") as stream:
        head = stream.read(4000)
    return b"\t" in head or all(b";" in line for line in head.splitlines()[:2] or [b""])


def _text_content(path: Path) -> bytes:
    with explained(path):
        content = read_content(path)
        if content:  # an export of no rows is an empty sheet
            detect(content, path.suffix)
        return content


def _grids(contents: Mapping[Path, bytes]) -> Iterator[Grid]:
    unicode = {path: encodings.unicode_encoding(content) for path, content in contents.items()}
    legacy = [contents[path] for path, encoding in unicode.items() if encoding is None]
    code_page = encodings.code_page(legacy) if legacy else ""
    for path, content in contents.items():
        encoding = unicode[path] or code_page
        with explained(path):
            encodings.check_decodes(content, encoding)
            grid = read_delimited(path.name, content, encoding)
        yield grid if unicode[path] else replace(grid, code_page=code_page)
