"""pandas frames as input. They take the same road as the sheets of a workbook."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from xl_ipmps.cells.grid import Grid
from xl_ipmps.inputs.reader import read_tables
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.inputs.rows import grid_from_rows

if TYPE_CHECKING:
    from pandas import DataFrame, Series


def read_frames(
    products: DataFrame,
    resources: DataFrame | Series[float] | Mapping[str, object],
    routing: DataFrame,
    settings: DataFrame | Series[float] | Mapping[str, object] | None = None,
    changeovers: DataFrame | None = None,
    scenarios: DataFrame | None = None,
) -> Reading:
    """Read frames with the workbook's columns. Settings and capacities may also be a mapping.

    Findings name cells as if each frame stood on a sheet from A1, its header in row 1.
    """
    return read_tables(
        _grid("Products", products, ("Product",)),
        _grid("Resources", resources, ("Resource", "Capacity")),
        _grid("Routing", routing, ("Product",)),
        None if settings is None else _grid("Settings", settings, ("Setting", "Value")),
        None if changeovers is None else _grid("Changeovers", changeovers, ("Resource",)),
        None if scenarios is None else _grid("Scenarios", scenarios, ("Scenario",)),
    )


def _grid(name: str, table: object, headers: tuple[str, ...]) -> Grid:
    """`headers` stand in where the table has none: for its index, and for a mapping's values."""
    import pandas as pd

    if isinstance(table, pd.Series) and len(headers) == 2:
        return grid_from_rows(name, [headers, *table.items()])
    if isinstance(table, Mapping) and len(headers) == 2:
        return grid_from_rows(name, [headers, *table.items()])
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"{name.lower()} must be a pandas DataFrame, not {type(table).__name__}.")
    header: list[object] = [
        " ".join(map(str, c)) if isinstance(c, tuple) else c for c in table.columns
    ]
    rows = [list(row) for row in table.itertuples(index=False, name=None)]
    labelled = any(table.index.names) or not pd.api.types.is_integer_dtype(table.index)
    if labelled and rows:
        header[:0] = [label or headers[0] for label in table.index.names]
        keys = (key if isinstance(key, tuple) else (key,) for key in table.index)
        rows = [[*key, *row] for key, row in zip(keys, rows, strict=True)]
    return grid_from_rows(name, [header, *rows])
