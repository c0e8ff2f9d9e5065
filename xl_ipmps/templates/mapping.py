"""Writing the Columns sheet, and taking it from another file."""

from __future__ import annotations

import os
from pathlib import Path

from xl_ipmps.books import destinations, disk
from xl_ipmps.books.book import Book, Placement, SaveError
from xl_ipmps.books.columns_file import columns_in
from xl_ipmps.books.file import FileBook
from xl_ipmps.books.render import render
from xl_ipmps.cells.grid import Grid
from xl_ipmps.inputs.columns.choices import ROLE
from xl_ipmps.inputs.columns.listing import Listed, list_tables
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.templates.columns_sheet import columns_csv, columns_sheet


def columns_from(file: str | os.PathLike[str]) -> Grid:
    """The Columns sheet of a workbook or a CSV file. Raises InputError if it has none."""
    path = Path(file).expanduser()
    if (grid := columns_in(path)) is None:
        remedy = "Name a file that `xl-ipmps map` has written to."
        raise InputError([Finding(f"{path.name} has no Columns sheet.", remedy)])
    return grid


def map_book(book: Book, columns: Grid | None, out: Path | None) -> tuple[list[Listed], Placement]:
    """List the book's tables, keeping the choices in `columns`, else in `out`, else in the book."""
    grids = book.grids()
    if out is not None:
        destinations.require_suffix(out, (".xlsx", ".csv", *[".xlsm"] * out.exists()))
    out = out or (book.columns_path if isinstance(book, FileBook) else None)
    earlier = columns_in(out) if out and out.exists() else None
    tables = list_tables(grids, columns or earlier)
    if target := out or (book.path if isinstance(book, FileBook) else None):
        _require_free(target)
    if out is None:
        return tables, book.place([columns_sheet(tables)])
    if out.suffix.lower() not in (".xlsx", ".xlsm"):
        if out.exists() and not earlier:
            remedy = "It is not written over. Choose another name."
            raise InputError([Finding(f"{out} exists, and is no Columns file.", remedy)])
        return tables, _save(out, columns_csv(tables))
    if out.exists():
        return tables, FileBook(out).place([columns_sheet(tables)])
    return tables, _save(out, render([columns_sheet(tables)]))


def _require_free(path: Path) -> None:
    """Results would go to a copy, but choices made there would never reach the input."""
    if path.exists() and (obstacle := disk.obstacle(path)):
        raise SaveError(
            f"{path.name} {obstacle}. Free it, or write to another file with --out FILE and solve "
            "with --columns FILE."
        )


def _save(path: Path, content: bytes) -> Placement:
    try:
        disk.save(path, content, path.read_bytes() if path.exists() else None)
    except (OSError, disk.ChangedMeanwhileError) as fault:
        raise SaveError(f"{path} could not be saved. Name another file with --out.") from fault
    return Placement(path, {ROLE: "Columns"})
