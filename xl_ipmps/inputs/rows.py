"""Rows of Python, numpy or pandas values as a Grid: for frames, UDF ranges and live sheets."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real

from xl_ipmps.cells.grid import ErrorValue, Grid, Percentage, Uncalculated, Value

# Windows hands over an error cell as the status code 0x800A0000 plus Excel's number for the error.
_COM_BASE = 0x800A0000 - 2**32
_ERROR_CODES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
ERROR_TEXTS = frozenset(_ERROR_CODES.values())


def grid_from_rows(
    name: str, rows: Iterable[Iterable[object]], *, top: int = 0, left: int = 0
) -> Grid:
    """The grid whose cell (`top`, `left`) holds the first value of the first row."""
    cells = {}
    for r, row in enumerate(rows, top):
        for c, raw in enumerate(row, left):
            if raw is not None and (value := cell_value(raw)) is not None:
                cells[r, c] = value
    return Grid(name, cells)


def cell_value(raw: object) -> Value | None:
    """`raw` as a cell holds it. None, "", NaN, NaT and NA are an empty cell."""
    if isinstance(raw, str):
        return ErrorValue(str(raw)) if raw in ERROR_TEXTS else str(raw) or None
    if raw is None or isinstance(raw, bool | ErrorValue | Uncalculated | Percentage):
        return raw
    if type(raw).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(raw, date | time | timedelta):
        return _moment(raw)
    if type(raw).__module__ == "numpy":
        return cell_value(_from_numpy(raw))
    if isinstance(raw, Real | Decimal):
        return _number(raw)
    if isinstance(raw, list | tuple):
        return ", ".join(map(str, raw)) or None
    return str(raw)


def _number(raw: Real | Decimal) -> Value | None:
    if isinstance(raw, int) and abs(raw) > 2**53:
        return str(raw)  # a long article number: a float would change its last digits
    number = math.nan if isinstance(raw, Decimal) and raw.is_nan() else float(raw)
    if math.isnan(number):
        return None
    if 2000 <= number - _COM_BASE < 2100:
        return ErrorValue(_ERROR_CODES.get(int(number) - _COM_BASE, "#ERROR!"))
    return number


def _moment(raw: date | time | timedelta) -> datetime | timedelta:
    """Plain standard-library values, with the clock time as it reads, whatever the zone."""
    if isinstance(raw, timedelta):
        return timedelta(seconds=raw.total_seconds())
    if isinstance(raw, time):
        return datetime.combine(date.min, raw, None) - datetime.min
    clock = raw.time() if isinstance(raw, datetime) else time()
    return datetime.combine(date(raw.year, raw.month, raw.day), clock)


def _from_numpy(raw: object) -> object:
    import numpy as np  # already loaded, since `raw` comes from it

    if isinstance(raw, np.datetime64):
        return raw.astype("datetime64[us]").item()
    if isinstance(raw, np.timedelta64):
        return raw.astype("timedelta64[us]").item()
    if isinstance(raw, np.floating):
        return float(str(raw))  # a float32 0.1 means 0.1, not 0.10000000149
    return raw.tolist() if isinstance(raw, np.generic | np.ndarray) else str(raw)
