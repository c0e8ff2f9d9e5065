"""What was agreed for each order: its dates, its price, and what being late means."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.amounts import NOT_GIVEN
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.moments import dated
from xl_ipmps.inputs.tables.statuses import FIRMNESS
from xl_ipmps.inputs.values.durations import ON_THE_CLOCK
from xl_ipmps.inputs.values.numbers import plain_number
from xl_ipmps.inputs.values.text import Unreadable, as_text, flag, is_dash, listed, name_key, quoted
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant.calendar import Moment

_PERIODS = ("minute", "hour", "day", "week")
_SORT_OF_ORDER = re.compile("(?:order)?(?:type|kind|category|status|state)")
_RANKED = ("critical", "urgent", "rush", "very high", "high", "medium", "normal", "low", "very low")


@dataclass(frozen=True)
class Terms:
    """By row, without empty cells. Late costs are per clock minute."""

    dues: Mapping[int, Moment]
    releases: Mapping[int, Moment]
    firm: Mapping[int, bool]
    late_costs: Mapping[int, float]
    importances: Mapping[int, float]
    prices: Mapping[int, float]


def read_terms(table: Table, conventions: Conventions) -> Terms:
    due = v.DUE if table.candidates(v.DUE) else v.PROMISED
    terms = Terms(
        dated(table, due, conventions),
        dated(table, v.RELEASE, conventions),
        _firm(table),
        _late_costs(table, conventions),
        amounts.numbers(table, v.IMPORTANCE, conventions, _importance) or _from_ranks(table),
        amounts.money(table, v.PRICE, conventions, dash=NOT_GIVEN),
    )
    if terms.prices and (column := table.column(v.PRICE)) and not table.is_clear(column, v.PRICE):
        message = f"{quoted(column.label.text)} was read as the price of one unit."
        table.log.warn(table.head(column), message, "Head it Price if so, and rename it if not.")
    undated = [row for row, cost in terms.late_costs.items() if cost and row not in terms.dues]
    if undated and (column := table.column(v.LATE_COST)):
        message = f"With no Due, the Late cost in {table.rows_text(undated)} is never charged."
        table.log.warn(table.cell(undated[0], column), message, "Enter a Due, or clear the cost.")
    return terms


def _firm(table: Table) -> dict[int, bool]:
    """Where Firm does not say, a Type or a Status may call the order a quote."""
    firm = table.read(v.FIRM, lambda column: table.parse(column, "Firm", _is_firm, True))
    for column in (c for c in table.header.columns if _SORT_OF_ORDER.fullmatch(c.label.key)):
        cells = table.values(column).items()
        if quotes := [row for row, x in cells if FIRMNESS.get(name_key(x)) is False]:
            firm = dict.fromkeys(quotes, False) | firm
            if not column.label.fields(v.ORDERS):
                table.use(v.FIRM, column)
    return firm


def _is_firm(value: Value) -> bool:
    found = True if is_dash(value) else FIRMNESS.get(name_key(value), flag(value))
    if found is None:
        raise Unreadable("", "Enter yes, or no for a quote.")
    return found


def _importance(value: Value, mark: str | None, unit: Unit) -> float:
    remedy = "Enter a number: at 2, each minute late counts twice. For ranks, head it Priority."
    return (
        NOT_GIVEN if is_dash(value) else amounts.not_negative(amounts.number(value, mark, remedy))
    )


def _late_costs(table: Table, conventions: Conventions) -> dict[int, float]:
    """There may be a column for each period."""
    found: dict[int, float] = {}
    for column in table.candidates(v.LATE_COST):
        table.use(v.LATE_COST, column)
        for row, cost in _per_minute(table, column, conventions).items():
            if found.setdefault(row, cost) is not cost:
                fault = Unreadable("but the order has another", "Keep one of the two.")
                table.log.unreadable(
                    table.cell(row, column), "Late cost", table.value(row, column), fault
                )
    return found


def _per_minute(table: Table, column: Column, conventions: Conventions) -> dict[int, float]:
    label, unit = column.label, column.label.unit
    mark_of = amounts.marks(table, column, conventions, is_large=False)

    def parser(value: Value) -> float:
        if is_dash(value):
            return NOT_GIVEN
        remedy = "Enter an amount for the whole order, such as 200."
        return amounts.not_negative(amounts.number(value, mark_of(value), remedy)) * unit.scale

    costs = amounts.given(table.parse(column, "Late cost", parser, math.nan))
    if unit.period in _PERIODS and not (unit.per or unit.percent or label.puzzling):
        table.units[column] = f"per {unit.period}"
        return {row: cost / ON_THE_CLOCK.minutes_in(unit.period) for row, cost in costs.items()}
    if costs:
        message = f"{quoted(label.text)} does not say that it is an order's cost for a time late."
        remedy = 'Head it "Late cost per day", "per hour" or "per minute".'
        table.log.error(table.head(column), message, remedy, label.text)
    return {}


def _from_ranks(table: Table) -> dict[int, float]:
    """The last rank has importance 1, as has an order with none, and each rank before it 1 more."""
    ranks = amounts.given(table.read(v.PRIORITY, lambda c: table.parse(c, "Priority", _rank, 0.0)))
    column = table.column(v.PRIORITY)
    if column is None or not ranks:
        return {}
    last_first = sorted(set(ranks.values()), reverse=True)
    least = 1 if len(ranks) == len(table.rows) else 2
    importance = {rank: float(n) for n, rank in enumerate(last_first, least)}
    spelt = {rank: as_text(table.value(row, column) or 0) for row, rank in ranks.items()}
    said = [f"{spelt[rank]} has importance {importance[rank]:g}" for rank in last_first[::-1]]
    said += ["none has importance 1"] * (least - 1)
    table.log.note(
        table.head(column),
        f"{quoted(column.label.text)} was read as a rank, with the first most important: "
        f"{listed(said, 6)}. To weigh lateness yourself, give an Importance.",
    )
    return {row: importance[rank] for row, rank in ranks.items()}


def _rank(value: Value) -> float:
    key = name_key(value)
    if is_dash(value):
        return NOT_GIVEN
    if key in _RANKED:
        return _RANKED.index(key)
    if len(key) == 1 and "a" <= key <= "e":
        return ord(key) - ord("a") + 1
    if (number := plain_number(re.sub(r"^p ?(?=\d)", "", key))) is None:
        raise Unreadable("", "Enter a rank, 1 first, or high, medium or low.")
    return number
