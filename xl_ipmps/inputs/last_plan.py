"""Our own Schedule sheet read back: the last plan, and what the planner has pinned or changed.

A hidden column has each row as it was planned. Without it, as in Format 1, the cells are the plan.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from xl_ipmps.cells.grid import Cell, Grid, Value
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.table import sound
from xl_ipmps.inputs.limits import LARGEST_NUMBER
from xl_ipmps.inputs.log import Log
from xl_ipmps.inputs.values import dates
from xl_ipmps.inputs.values.durations import clock_minutes
from xl_ipmps.inputs.values.numbers import plain_number
from xl_ipmps.inputs.values.text import Unreadable, as_text, flag, header_key, name_key, quoted
from xl_ipmps.plant import last_plan as marks
from xl_ipmps.plant.calendar import Moment
from xl_ipmps.plant.last_plan import LastPlan, operation_of
from xl_ipmps.plant.orders import Pin, StepKey
from xl_ipmps.plant.plan import Operation

_NEEDED = frozenset({"product", "step", "resource", "quantity", "start", "end"})
_RECORD = header_key(marks.RECORD)
_TITLES = {"startsat": "Starts at", "endsat": "Ends at"}
_TO_PIN = f"To keep it, enter it again with {marks.PINNED} in the row's Pin cell, and solve."
_ELSEWHERE = "Only a start or a resource can be pinned. Enter units that are done in Progress."


@dataclass(frozen=True)
class _Row:
    """One row's cells, each by its header without the unit."""

    page: Page
    number: int
    columns: Mapping[str, int]

    def get(self, key: str) -> Value | None:
        return self.page.rows[self.number].get(self.columns.get(key, -1))

    def cell(self, key: str) -> Cell:
        return self.page.cell(self.number, self.columns[key])


def read_last_plan(grids: Iterable[Grid], log: Log) -> LastPlan:
    """Empty if the sheet is absent or damaged. Logs bad pins, and edits that will be lost."""
    grid = next((grid for grid in grids if grid.role == "schedule"), None)
    rows = [] if grid is None or grid.cut_short else _rows(Page(grid))
    found = _recorded(rows, log) if rows and _RECORD in rows[0].columns else _as_shown(rows)
    left = sorted((each for each in found if each[2] is not None), key=lambda each: each[2] or 0)
    pins: list[Pin] = []
    moved: set[StepKey] = set()
    for row, operation, number in found:
        edits = _edits(row, operation, is_finished=number is None)
        if number is not None and (pin := _pin(row, operation, edits, log)):
            pins.append(pin)
            moved |= {pin.key} if edits and edits <= {"resource", "unit"} else set()
            edits -= {"start", "startsat", "end", "endsat"} if pin.start is not None else set()
            edits -= {"resource", "unit"} if pin.resource else set()
        for key in sorted(edits):
            _warn_of_edit(row, key, log, can_be_pinned=number is not None)
    finished = tuple(operation for _, operation, number in found if number is None)
    return LastPlan(tuple(each[1] for each in left), finished, tuple(pins), frozenset(moved))


def _rows(page: Page) -> list[_Row]:
    """The rows under the header that have a step or a record."""
    for top in page.row_numbers[:50]:
        cells = sorted(page.rows[top].items(), reverse=True)  # of two alike, ours is on the left
        columns = {header_key(as_text(text)).removesuffix("min"): c for c, text in cells}
        if columns.keys() >= _NEEDED or _RECORD in columns:
            rows = (_Row(page, row, columns) for row in page.rows_after(top))
            return [row for row in rows if row.get("step") is not None or row.get(_RECORD)]
    return []


def _recorded(rows: Iterable[_Row], log: Log) -> list[tuple[_Row, Operation, int | None]]:
    found: dict[StepKey, tuple[_Row, Operation, int | None]] = {}
    for row in rows:
        try:
            operation, number = operation_of(str(row.get(_RECORD)))
        except ValueError:
            operation = None
        if operation and operation.key not in found:
            found[operation.key] = row, operation, number
        else:
            message = "This row is not one that a solve wrote, so it was not read and is replaced."
            remedy = "Enter new work in Orders, and its pin in Pins."
            log.warn(row.cell("step" if "step" in row.columns else _RECORD), message, remedy)
    return list(found.values())


def _as_shown(rows: Iterable[_Row]) -> list[tuple[_Row, Operation, int | None]]:
    try:
        return [
            (row, _operation(row), None if _is_done(row) else _whole(row, "number", 0, least=0))
            for row in rows
        ]
    except ValueError:
        return []


def _is_done(row: _Row) -> bool:
    return name_key(row.get("status") or "") == marks.DONE


def _operation(row: _Row) -> Operation:
    product, resource, order = (row.get(key) for key in ("product", "resource", "order"))
    unset = 0 if _is_done(row) else None
    if product is None or (resource is None and unset is None):
        raise ValueError("names")
    starts_at, ends_at = (
        _to_the_second(x) if isinstance(x, datetime) else None
        for x in map(row.get, ("startsat", "endsat"))
    )
    return Operation(
        product=as_text(product),
        step=_whole(row, "step", least=0),
        resource=as_text(resource or ""),
        start=_number(row, "start", unset),
        end=_number(row, "end", unset),
        wait=_number(row, "wait", 0),
        quantity=_whole(row, "quantity", unset, least=int(unset is None)),
        transfer_batch=_whole(row, "transferbatch", 1),
        queued=_number(row, "queued", 0),
        setup=_number(row, "setup", 0),
        batch=_whole(row, "batch", 1),
        unit=_whole(row, "unit", 1),
        order=None if order is None else as_text(order),
        starts_at=starts_at,
        ends_at=ends_at,
        route=as_text(row.get("route") or ""),
        done=_whole(row, "done", 0, least=0),
        running=name_key(row.get("status") or "") == "running",
    )


def _number(row: _Row, key: str, default: float | None = None) -> float:
    value = default if (value := row.get(key)) is None else value
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(key)
    if not abs(value) <= LARGEST_NUMBER:
        raise ValueError(key)
    return float(value)


def _whole(row: _Row, key: str, default: int | None = None, least: int = 1) -> int:
    number = _number(row, key, default)
    if number % 1 or number < least:
        raise ValueError(key)
    return int(number)


def _to_the_second(moment: datetime) -> datetime:
    return (moment + timedelta(seconds=0.5)).replace(microsecond=0)


def _edits(row: _Row, o: Operation, is_finished: bool) -> set[str]:
    """The columns that hold something else than a solve wrote."""
    if _RECORD not in row.columns:
        minutes = plain_number(row.get("duration") or 0) or 0
        return {"start"} if o.end - o.start < minutes - 1e-6 else set()
    planned: dict[str, Value | None] = {
        "start": o.start,
        "end": o.end,
        "startsat": o.starts_at,
        "endsat": o.ends_at,
        "resource": o.resource,
        "unit": o.unit,
        "quantity": 0 if is_finished else o.quantity,
        "done": o.done + o.quantity * is_finished,
    }
    edits = {key for key, value in planned.items() if _differs(row.get(key), value)}
    return edits | ({"status"} if _is_done(row) and not is_finished else set())


def _differs(found: Value | None, planned: Value | None) -> bool:
    if found is None or planned is None or found == planned:
        return False
    if isinstance(planned, datetime):
        try:
            return abs(dates.moment(found, None) - planned) > timedelta(seconds=1)
        except Unreadable:
            return not isinstance(found, datetime) or found.year != planned.year
    if isinstance(planned, int | float) and (number := plain_number(found)) is not None:
        return abs(number - planned) > 1e-6 + 1e-13 * abs(planned)
    return name_key(found) != name_key(planned)


def _pin(row: _Row, o: Operation, edits: set[str], log: Log) -> Pin | None:
    mark = row.get("pin")
    if mark is None or flag(mark) is False or name_key(mark) == name_key(marks.IN_PINS):
        return None
    has_start, has_resource = (
        name_key(mark) != other for other in (marks.PINNED_RESOURCE, marks.PINNED_START)
    )
    typed = next((key for key in ("startsat", "start") if key in edits), None)
    start: Moment = o.starts_at or o.start
    try:
        start = _typed_start(row.get(typed), typed, o) if typed and has_start else start
    except Unreadable as fault:
        log.unreadable(row.cell(typed or "pin"), "The pinned start", row.get(typed or ""), fault)
    unit = plain_number(row.get("unit") or 0) or 0
    keeps_unit = "unit" in edits or "resource" not in edits
    cell = row.cell(
        (typed if has_start else None) or ("resource" if "resource" in edits else "pin")
    )
    return Pin(
        product=o.product,
        step=o.step,
        order=o.order,
        resource=as_text(row.get("resource") or o.resource) if has_resource else None,
        unit=int(unit) if has_resource and keeps_unit and 1 <= unit <= LARGEST_NUMBER else None,
        batch=o.batch,
        used_in=o.used_in,
        cell=(cell.sheet, cell.address),
        start=start if has_start else None,
        source="Schedule",
    )


def _typed_start(value: Value | None, key: str, o: Operation) -> Moment:
    """A time with no day is on the day that was planned."""
    value = sound(value or 0)
    if o.starts_at and (minutes := clock_minutes(value)) is not None and minutes < 1440:
        return datetime.combine(o.starts_at, time()) + timedelta(minutes=minutes)
    if key == "startsat" or (o.starts_at and dates.is_date(value)):
        return _to_the_second(dates.moment(value, None))
    number = plain_number(value)
    if number is None or not 0 <= number <= LARGEST_NUMBER:
        raise Unreadable("", "Enter a number of minutes from the start of the plan.")
    return number


def _warn_of_edit(row: _Row, key: str, log: Log, can_be_pinned: bool) -> None:
    value = row.get(key)
    can_be_pinned = can_be_pinned and key in ("start", "startsat", "resource", "unit")
    log.warn(
        row.cell(key),
        f"{_TITLES.get(key, key.capitalize())} of step {as_text(row.get('step') or '')} of "
        f"{as_text(row.get('order') or row.get('product') or '')} was changed to "
        f"{quoted(0 if value is None else value)}{' with no pin' * can_be_pinned}, so a solve "
        "writes over it.",
        _TO_PIN if can_be_pinned else _ELSEWHERE,
        value,
    )
