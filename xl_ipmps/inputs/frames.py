"""pandas frames as input. They take the same road as the sheets of a workbook."""

from __future__ import annotations

from collections.abc import Mapping

from xl_ipmps.cells.grid import Grid
from xl_ipmps.inputs.layout.naming import kind_named
from xl_ipmps.inputs.layout.vocabulary import KINDS, Kind
from xl_ipmps.inputs.reader import read_tables
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.inputs.rows import grid_from_rows


def read_frames(*in_order: object, **by_name: object) -> Reading:
    """Read frames with the workbook's columns, in the order of `KINDS` or by the tables' names.

    A table of two columns, such as Settings, may also be a mapping. Findings name cells as if each
    frame stood on a sheet from A1, its header in row 1.
    """
    frames = dict(zip(KINDS, in_order, strict=False))
    frames |= {kind_named(name): frame for name, frame in by_name.items()}
    given = {kind: frame for kind, frame in frames.items() if frame is not None}
    return read_tables(**{kind.identifier: _grid(kind, frame) for kind, frame in given.items()})


def _grid(kind: Kind, table: object) -> Grid:
    import pandas as pd

    # These stand in where the table has no headers: for its index, and for a mapping's values.
    name, headers = kind.title, tuple(column.name for column in kind.shown[:2])
    if isinstance(table, pd.Series | Mapping) and len(kind.needs) <= 2:
        return grid_from_rows(name, [headers, *table.items()])
    if not isinstance(table, pd.DataFrame):
        raise TypeError(
            f"{kind.identifier} must be a pandas DataFrame, not {type(table).__name__}."
        )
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
