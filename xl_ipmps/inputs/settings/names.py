"""What the settings are called."""

from __future__ import annotations

from typing import NamedTuple

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.labels import Label
from xl_ipmps.inputs.layout.vocabulary import Field, Kind
from xl_ipmps.inputs.values.text import nearest, words

OPERATING_EXPENSE = Field(
    "Operating expense",
    "money",
    "operating cost, opex, oe, fixed cost, fixed expense, overhead, total operating expense",
)
TIME_LIMIT = Field("Time limit", "time", "solve time, solver time, solver time limit, timeout")
SEED = Field("Seed", "count", "random seed")
FORMAT = Field("Format", "count", "format version, workbook format")
CONFIDENCE = Field("Confidence", "share", "confidence level")
TIME_SPREAD = Field("Time spread", "share")
DEMAND_SPREAD = Field("Demand spread", "share")
START_DATE = Field("Start date", "text", "start, plan start, plan start date, period start")
WORKING_DAYS = Field("Working days", "text", "work days, working week, work week")
SHIFTS = Field("Shifts", "text", "shift, shift times, shift hours, working hours")
HOLIDAYS = Field("Holidays", "text", "holiday, public holidays, days off, non working days")
DECIMAL_MARK = Field("Decimal mark", "text", "decimal separator")
DATE_ORDER = Field("Date order", "text")
TIME_UNIT = Field("Time unit", "text", "unit of time")
IGNORE = Field("Ignore", "text", "ignored, ignore column, ignore sheet")
HORIZON = Field("Horizon", "time", "planning horizon, plan horizon, horizon end, plan until")
ROUTING_ROWS = Field("Routing rows", "text")
NOW = Field("Now", "time", "time now, current time, status date, data date, replan from")
STABILITY = Field("Stability", "text", "plan stability")
FROZEN = Field("Frozen", "time", "freeze, frozen hours, frozen period, frozen zone, frozen horizon")
START_LATE = Field("Start late", "time", "late start, start as late as possible, just in time")
SAFETY_BUFFER = Field("Safety buffer", "time", "buffer, safety time, safety lead time")

LISTS = (WORKING_DAYS, SHIFTS, HOLIDAYS)  # these may take several rows or cells
ALL = (
    *(OPERATING_EXPENSE, TIME_LIMIT, SEED, FORMAT, CONFIDENCE, TIME_SPREAD, DEMAND_SPREAD),
    *(START_DATE, *LISTS, DECIMAL_MARK, DATE_ORDER, TIME_UNIT, IGNORE),
    *(NOW, STABILITY, FROZEN, START_LATE, SAFETY_BUFFER),
    *(HORIZON, ROUTING_ROWS),
)
_BY_KEY = {key: setting for setting in ALL for key in setting.keys}
_TABLES = [kind for kind in v.KINDS if kind is not v.SETTINGS]
_COLUMNS = list(dict.fromkeys(field for kind in _TABLES for field in kind.fields))


class ColumnOf(NamedTuple):
    """The setting "Price column", whose value is a header."""

    field: Field


class SheetOf(NamedTuple):
    """The setting "Products sheet", whose value is a sheet's name."""

    kind: Kind


Name = Field | ColumnOf | SheetOf


def setting_named(label: Label) -> Name | None:
    """The setting that a row's label stands for."""
    found = _BY_KEY.get(label.key.rstrip("0123456789")) or _BY_KEY.get(label.key.removesuffix("s"))
    if found:
        return found
    # "Weekly operating expense" is ours; "Working days per month" and "Overhead per hour" are not.
    found = _BY_KEY.get(label.stem) or _BY_KEY.get(label.stem.removesuffix("s"))
    is_a_rate = label.unit.period in ("second", "minute", "hour") or label.unit.per is not None
    if found and found.holds != "text" and not is_a_rate:
        return found
    said = [word for word in words(label.text) if word not in ("for", "name")]
    if rest := _without(said, ("column", "header")):
        return _column_named(rest)
    if rest := _without(said, ("sheet", "file", "tab")):
        kinds = (kind for kind in _TABLES if "".join(rest).removesuffix("s") in kind.names)
        return next(map(SheetOf, kinds), None)
    return None


def nearest_setting(label: Label) -> str | None:
    """The setting that a label may be a misspelling of."""
    titles = {key: setting.title for key, setting in _BY_KEY.items()}
    titles |= {f"{field.key}column": f"{field.title} column" for field in _COLUMNS}
    return nearest(label.stem or label.key, titles, cutoff=0.7) or next(
        (f"{f.title} column" for f in _COLUMNS if f.key == label.key), None
    )


def _without(said: list[str], marks: tuple[str, ...]) -> list[str]:
    """The words without the mark at their start or end; none if there is no such mark."""
    if said and said[0] in marks:
        return said[1:]
    return said[:-1] if said and said[-1] in marks else []


def _column_named(said: list[str]) -> ColumnOf | None:
    """The table's name may come first: "Routing product column"."""
    in_table = any(said[0].removesuffix("s") in kind.names for kind in _TABLES)
    for key in ("".join(said), "".join(said[1:]) if in_table else ""):
        exact = (field for field in _COLUMNS if field.key == key)
        if found := next(exact, None) or next((f for f in _COLUMNS if f.keys.get(key)), None):
            return ColumnOf(found)
    return None
