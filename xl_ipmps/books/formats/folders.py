"""A folder of CSV files, or of workbooks, as one workbook: each file is a sheet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from xl_ipmps.books.formats import encodings, limits
from xl_ipmps.books.formats.collector import within_limits
from xl_ipmps.books.formats.delimited import read_delimited
from xl_ipmps.books.formats.detection import Format, detect, explained, read_content, read_workbook
from xl_ipmps.cells.grid import PASSED_OVER, Grid
from xl_ipmps.plant.errors import InputError

COLUMNS_FILE = "columns.xlsx"
_MOST_OPENED, _LARGEST_OPENED = 5, 2_000_000  # of the workbooks that are passed over


def read_folder(folder: Path) -> list[Grid]:
    """Every CSV file directly in `folder`, in order of name or, if it has none, every workbook."""
    with explained(folder):
        paths = sorted(path for path in folder.iterdir() if is_table_file(path))
        books = sorted(filter(_is_workbook, folder.iterdir()))
        if not paths and not books:
            raise limits.UnreadableError(
                "is a folder with no CSV files in it.",
                "Name a workbook, or a folder with products.csv, resources.csv and routing.csv.",
            )
        if not paths:
            return within_limits(grid for path in books for grid in _sheets_of(path))
        results = {path for path in books[:_MOST_OPENED] if _has_only_results(path)}
    passed_over = [Grid(path.name, {}, role=PASSED_OVER) for path in books if path not in results]
    return read_files(paths) + passed_over


def _has_only_results(path: Path) -> bool:
    with suppress(InputError):
        return path.stat().st_size <= _LARGEST_OPENED and not _sheets_of(path)
    return False


def _is_workbook(path: Path) -> bool:
    suffixes = (suffix for kind in Format if kind is not Format.TEXT for suffix in kind.suffixes)
    is_data = not path.name.startswith((".", "~")) and path.name != COLUMNS_FILE
    return is_data and path.suffix.lower() in suffixes and path.is_file()


def _sheets_of(path: Path) -> list[Grid]:
    """A file's only sheet takes the file's name, as a CSV file does."""
    with explained(path):
        content = read_content(path)
        grids = read_workbook(content, detect(content, path.suffix))
    own = [grid for grid in grids if grid.role is None and grid.cells]
    if len(own) == 1:
        return [replace(own[0], name=path.name)]
    return [replace(grid, name=f"[{path.name}]{grid.name}") for grid in own]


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
        return encodings.without_stray_bytes(content)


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
