"""Our own Schedule sheet read back, so that the next solve can start from the last plan."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from xl_ipmps.cells.grid import Grid, Value
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.limits import LARGEST_NUMBER
from xl_ipmps.inputs.values.text import as_text, header_key
from xl_ipmps.plant.plan import Operation

_NEEDED = frozenset({"product", "step", "resource", "quantity", "start", "end"})

Row = Mapping[str, Value]


def last_operations(grids: Iterable[Grid]) -> tuple[Operation, ...]:
    """The operations in the plan's own order; none if the sheet is absent or damaged."""
    grid = next((grid for grid in grids if grid.role == "schedule"), None)
    if grid is None or grid.cut_short:
        return ()
    try:
        rows = sorted(_rows(Page(grid)), key=lambda row: _number(row, "number", 0))
        return tuple(map(_operation, rows))
    except (KeyError, ValueError):
        return ()


def _rows(page: Page) -> list[Row]:
    """The rows under the header that have a step, each by its header without the unit."""
    for top in page.row_numbers[:50]:
        cells = sorted(page.rows[top].items(), reverse=True)  # of two alike, ours is on the left
        columns = {header_key(as_text(text)).removesuffix("min"): c for c, text in cells}
        if columns.keys() >= _NEEDED:
            below = (page.rows[row] for row in page.rows_after(top))
            rows = ({k: row[c] for k, c in columns.items() if c in row} for row in below)
            return [row for row in rows if "step" in row]
    return []


def _operation(row: Row) -> Operation:
    return Operation(
        product=as_text(row["product"]),
        step=_whole(row, "step", least=0),
        resource=as_text(row["resource"]),
        start=_number(row, "start"),
        end=_number(row, "end"),
        wait=_number(row, "wait", 0),
        quantity=_whole(row, "quantity"),
        transfer_batch=_whole(row, "transferbatch", 1),
        queued=_number(row, "queued", 0),
        setup=_number(row, "setup", 0),
        batch=_whole(row, "batch", 1),
        unit=_whole(row, "unit", 1),
    )


def _number(row: Row, key: str, default: float | None = None) -> float:
    value = row.get(key, default)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(key)
    if not abs(value) <= LARGEST_NUMBER:
        raise ValueError(key)
    return float(value)


def _whole(row: Row, key: str, default: int | None = None, least: int = 1) -> int:
    number = _number(row, key, default)
    if number % 1 or number < least:
        raise ValueError(key)
    return int(number)
