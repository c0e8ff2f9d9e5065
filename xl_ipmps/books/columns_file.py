"""The Columns sheet in a file of its own: for input that we cannot write into, or to use again."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from xl_ipmps.books.formats.folders import COLUMNS_FILE
from xl_ipmps.books.source import Source, read_source
from xl_ipmps.cells.grid import Grid
from xl_ipmps.inputs.columns.choices import ROLE, columns_grids


def columns_path(source: Source) -> Path | None:
    """Where an input's Columns sheet is kept, unless that is in the input itself."""
    if source.content is not None:
        return None
    if not source.path.is_dir():
        return source.path.with_name(f"{source.path.stem}-columns.xlsx")
    own = next((grid.name for grid in columns_grids(source.grids) if grid.delimiter), COLUMNS_FILE)
    return source.path / own


def columns_in(path: Path) -> Grid | None:
    """The Columns sheet of a file, under a name that says where it is."""
    grid = next(iter(columns_grids(read_source(path).grids)), None)
    if grid is None:
        return None
    name = grid.name if grid.delimiter else f"[{path.name}]{grid.name}"
    return replace(grid, name=name, role=ROLE)
