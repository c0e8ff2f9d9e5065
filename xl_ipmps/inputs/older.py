"""Input that does not say Format 2 must still solve, even where its new parts are of no use.

An *addition* is any table, column or setting that the first release passed over. Only what that
release read is listed here, so a new one needs no entry.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field, Kind
from xl_ipmps.inputs.log import Log, Place
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.inputs.settings import names
from xl_ipmps.inputs.settings.entries import Entries
from xl_ipmps.plant.errors import Finding, InputError, NoPlanError

# fmt: off
FIRST_COLUMNS: Mapping[Kind, Collection[Field]] = {
    v.PRODUCTS: {
        v.PRODUCT, v.PRICE, v.MARGIN, v.COST, v.DEMAND, v.TRANSFER_BATCH, v.MINIMUM, v.RELEASE,
        v.DUE, v.LOT_MULTIPLE, v.BATCHES, v.BUY_PRICE, v.FAMILY, v.DEMAND_SPREAD, v.ROUTE,
    },
    v.RESOURCES: {v.RESOURCE, v.CAPACITY, v.COUNT, v.SETUP, v.STAND_INS, v.UNIT, v.SETUP_UNIT},
    v.ROUTING: {
        v.PRODUCT, v.ROUTE, v.RESOURCE, v.TIME, v.STEP, v.SETUP, v.AFTER, v.NEXT, v.BASE_QUANTITY,
        v.TIME_SPREAD, v.STAND_INS, v.TRANSFER_BATCH, v.LOT_MULTIPLE, v.UNIT, v.RUN_UNIT,
        v.SETUP_UNIT,
    },
    v.SETTINGS: {v.SETTING, v.VALUE, v.UNIT},
    v.CHANGEOVERS: {v.RESOURCE, v.FROM, v.TO, v.MINUTES, v.UNIT},
    v.SCENARIOS: {v.SCENARIO, v.CHANGE, v.VALUE, v.OF},
}
_FIRST_SETTINGS = {
    names.OPERATING_EXPENSE, names.TIME_LIMIT, names.SEED, names.FORMAT, names.CONFIDENCE,
    names.TIME_SPREAD, names.DEMAND_SPREAD, names.START_DATE, names.WORKING_DAYS, names.SHIFTS,
    names.HOLIDAYS, names.DECIMAL_MARK, names.DATE_ORDER, names.TIME_UNIT,
}
# fmt: on

T = TypeVar("T")
Without = Mapping[str, str]
"""The additions to leave out, each with the reason."""
Attempt = Callable[[Without, Collection[str] | None], tuple[Reading, list[str]]]
"""Reads again without some additions and, if given, with only some. It also lists all it met."""


def gate_settings(entries: Entries) -> None:
    """Take out the new settings that this reading goes without."""
    entries.found = [
        entry
        for entry in entries.found
        if not isinstance(entry.name, Field)
        or entry.name in (*_FIRST_SETTINGS, names.IGNORE)
        or entries.log.admits(f"The setting {entry.name.title}", entry.cell)
    ]


def gate_columns(tables: Iterable[Table]) -> None:
    """Take out the new columns that this reading goes without."""
    for table in tables:
        first = FIRST_COLUMNS.get(table.kind, table.kind.fields)
        # What stands in for a column that the first release needed cannot be left out.
        unmet = [
            g for g in table.kind.needs if not any(f in first and f in table.matches for f in g)
        ]
        for field in [
            f for f in table.matches if f not in first and not any(f in g for g in unmet)
        ]:
            filled = [column for column in table.matches[field] if table.values(column)]
            name = f"{field.title} in {table.kind.title}"
            if filled and not table.log.admits(name, table.head(filled[0])):
                del table.matches[field]


def admits_table(kind: Kind, place: Place, log: Log) -> bool:
    return kind in FIRST_COLUMNS or log.admits(f"The {kind.title} table", place)


def without_unreadable(attempt: Attempt) -> Reading:
    """The reading with as many additions as can be read. Raises InputError if none is to blame."""
    _, additions = attempt({}, ())
    kept: list[str] = []
    without: dict[str, str] = {}
    for name in additions * 2:  # twice, since one may need another that comes after it
        try:
            if name not in kept:
                attempt({}, [*kept, name])
                kept.append(name)
                without.pop(name, None)
        except InputError as error:
            without[name] = f"it could not be read. {_first(error.findings)}"
    return with_fallbacks(attempt(without, kept)[0], attempt, kept, without)


def with_fallbacks(
    reading: Reading, attempt: Attempt, additions: list[str], without: Without
) -> Reading:
    """`reading`, with what to solve in its place if it has no plan."""
    if not additions:
        return reading
    return replace(reading, fallbacks=partial(_fallbacks, attempt, additions, without))


def with_a_plan(reading: Reading, work: Callable[[Reading], T]) -> T:
    """`work` on the reading or, where an addition leaves no plan, on one without that.

    Additions are left out one at a time for as long as that fails quickly, and then all together.
    """
    try:
        return work(reading)
    except (InputError, NoPlanError) as error:
        refusal = error
    is_quick = _is_sure(refusal)
    why = _first(refusal.findings) if isinstance(refusal, InputError) else str(refusal)
    fallbacks = reading.fallbacks(f"there is no plan with it. {why}") if reading.fallbacks else []
    for read in fallbacks:
        try:
            if is_quick or read is fallbacks[-1]:
                return work(read())
        except (InputError, NoPlanError) as error:
            is_quick = _is_sure(error)
    raise refusal


def _is_sure(error: InputError | NoPlanError) -> bool:
    return isinstance(error, InputError) or error.proved


def _fallbacks(
    attempt: Attempt, additions: list[str], without: Without, reason: str
) -> list[Callable[[], Reading]]:
    def read(dropped: list[str]) -> Reading:
        gone = {**without, **dict.fromkeys(dropped, reason)}
        left = [name for name in additions if name not in dropped]
        return with_fallbacks(attempt(gone, None)[0], attempt, left, gone)

    singles = [[name] for name in reversed(additions)] if additions[1:] else []
    return [partial(read, dropped) for dropped in (*singles, additions)]


def _first(findings: tuple[Finding, ...]) -> str:
    return str(findings[0]) + f" There are {len(findings):,} errors in all." * bool(findings[1:])
