"""A Solver-style sheet lists kilos and money among its resources. Those rows are materials."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table, sound
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.quantities import Quantity, Units, measure, quantity, unit_in_name
from xl_ipmps.inputs.tables.route import Route
from xl_ipmps.inputs.tables.time_units import time_in_name
from xl_ipmps.inputs.values.numbers import written
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, listed, quoted, words
from xl_ipmps.inputs.values.units import PACKS, TIME_WORDS, Unit, unit_of
from xl_ipmps.plant.route import Alternative, Step

NO_MACHINE = "(no machine)"

_WORKS = "machine time labor person people human crew operator tool equipment work center resource"
_IS_USED_UP = "material ingredient part component stock consumable money budget cash supply"
_IS_MATERIAL = dict.fromkeys(_WORKS.split(), False) | dict.fromkeys(_IS_USED_UP.split(), True)
_SUSPECTS = re.compile(
    "(?:.* )?(?:materials?|budget|cash|money|funds)|flour|sugar|butter|milk|eggs|steel|aluminiu?m"
    "|wood|lumber|timber|plastic|fabric|leather|resin"
)
_TIME_IN_NAME = {"time", *(word for word in TIME_WORDS if word[2:] or word == "hr")} - {"day"}
_CLEAR = "Add a column Kind to Resources, and enter machine or material."


@dataclass
class Stocks:
    """How much there is of each such material. `rows` are theirs in Resources."""

    of: dict[str, float] = field(default_factory=dict)
    rows: dict[int, str] = field(default_factory=dict)
    units: Units = field(default_factory=Units)

    def taken(
        self, table: Table, row: int, column: Column, name: str, conventions: Conventions, said: str
    ) -> float:
        """What one unit takes, from the cell in which a machine has its time.

        `said` is how the routing calls the material, perhaps with a unit of its own.
        """
        value = table.value(row, column)
        try:
            mark = conventions.marks(table.page.grid, table.values(column).values())(value or 0)
            number, unit = quantity(sound("" if value is None else value), mark)
            return self.units.taken(name, Quantity(number, unit or measure(unit_in_name(said))))
        except Unreadable as fault:
            what = f"The quantity of {quoted(name)}"
            table.log.unreadable(table.cell(row, column), what, value, fault)
            return 0.0


def taking(route: Route | None, materials: Iterable[tuple[str, float]]) -> Route:
    """A product that needs nothing but materials is made in no time, on no machine."""
    alone = Route((Step(10, (Alternative(NO_MACHINE, 0.0),)),))
    return replace(route or alone, takes=tuple(materials))


@contextmanager
def without(table: Table, rows: Mapping[int, object]) -> Iterator[None]:
    """Inside, the table does not have those rows."""
    every = table.rows
    table.rows = [row for row in every if row not in rows]
    try:
        yield
    finally:
        table.rows = every


def read_stocks(
    table: Table, names: Mapping[int, str], conventions: Conventions, beside: Sequence[Column]
) -> Stocks:
    """Kind says which rows are materials, or else a unit does. Real doubt is an error.

    `beside` has the routing's columns.
    """
    column = next(iter(table.candidates(v.CAPACITY)), None)
    units = {row: unit for row in names if (unit := _unit(table, row, column, names[row]))}
    if all(len(unit) == 1 and unit.isupper() for unit in units.values()):
        units = {}  # "Lathe (L)" is the large one, and "Lathe (S)" the small
    has_steps = any(v.STEP in other.label.fields(v.ROUTING) for other in beside)
    if has_steps and len(units) == len(names) and all(map(_is_material, units.values())):
        units = {}  # a route has machines, so these are the units of their goods
    kinds = {row: bool(_is_material(unit)) for row, unit in units.items()} | _kinds(table)
    stocks = Stocks(rows={row: name for row, name in names.items() if kinds.get(row)})
    if column and not column.label.unit.time and not table.column(v.KIND):
        filled = table.values(column).keys() - kinds
        unsure = {row: name for row, name in names.items() if row in filled}
        _ask(table, unsure, set(kinds.values()))
    if not stocks.rows or not table.log.admits("Material in Resources", table.header.corner):
        return Stocks()
    for row, name in stocks.rows.items():
        stocks.of[name] = _stock(table, row, column, stocks, units.get(row, ""), conventions)
    said = listed(map(quoted, stocks.of))
    message = f"Read as materials, and not as machines: {said}."
    said_by = [units.get(row, "") for row in stocks.rows]
    is_weak = any(len(unit) == 1 or measure(unit) == "pieces" for unit in said_by)  # "Press (t)"
    if has_steps and is_weak and not table.column(v.KIND):
        table.log.warn(table.header.corner, message, _CLEAR)
    else:
        table.log.note(table.header.corner, message)
    if not conventions.time_unit and not any(other.label.unit.is_timed for other in beside):
        _warn_of_hours(table, {row: names[row] for row, unit in units.items() if _is_hours(unit)})
    return stocks


def _is_hours(unit: str) -> bool:
    return unit_of(unit) == Unit(time="hour")


def _warn_of_hours(table: Table, names: Mapping[int, str]) -> None:
    """On such a sheet, what a product takes is in the unit of the limit."""
    rows = [row for row, name in names.items() if not time_in_name(name)]
    if rows and (column := table.column(v.RESOURCE)):
        table.log.warn(
            table.cell(rows[0], column),
            f"The Capacity of {listed(quoted(names[row]) for row in rows)} is in hours, but times "
            "in the routing that name no unit were read in minutes.",
            "Add the setting Time unit, with hours or minutes.",
        )


def _kinds(table: Table) -> dict[int, bool]:
    """By row, whether Kind says material. A column such as Type counts only if some row does."""

    def said(value: Value) -> set[bool]:
        found = (_IS_MATERIAL.get(word.removesuffix("s")) for word in words(as_text(value)))
        return {kind for kind in found if kind is not None}

    def parser(value: Value) -> bool | None:
        if len(said(value)) != 1 and not is_dash(value):
            raise Unreadable("", "Enter machine or material.")
        return next(iter(said(value)), None)

    for column in table.candidates(v.KIND):
        kinds = [said(value) for value in table.values(column).values()]
        if {True} in kinds or all(kinds):
            found = table.parse(table.use(v.KIND, column), v.KIND.title, parser, None)
            return {row: kind for row, kind in found.items() if kind is not None}
    return {}


def _unit(table: Table, row: int, capacity: Column | None, name: str) -> str:
    """The unit in a row's Capacity, in its Unit, or in its name; empty if there is none."""
    value = table.value(row, capacity) if capacity else None
    number = written(value) if isinstance(value, str) else None
    beside = (table.value(row, column) for column in table.matches.get(v.UNIT, []))
    said = [(number.suffix or number.currency or "") if number else ""]
    said += [*(as_text(x) for x in beside if x is not None), unit_in_name(name)]
    said += ["minutes"] * bool(_TIME_IN_NAME.intersection(words(name)))
    return next((text for text in said if _is_material(text) is not None), "")


def _is_material(unit: str) -> bool | None:
    """None where the text is no unit. An m may be a metre or a minute."""
    if not unit or unit.lower() == "m":
        return None
    if measure(unit):
        return True
    return False if (found := unit_of(unit)) and found.is_timed else None


def _ask(table: Table, unsure: Mapping[int, str], kinds: set[bool]) -> None:
    """Rows with no unit are machines, unless they sound like materials or both kinds have units."""

    def is_suspect(name: str) -> bool:
        unit = unit_in_name(name)
        is_counted = (measure(unit) and unit != "m") or PACKS.fullmatch(unit.lower())
        return bool(_SUSPECTS.fullmatch(" ".join(words(name))) or is_counted)

    asked = [row for row, name in unsure.items() if len(kinds) == 2 or is_suspect(name)]
    rows, column = asked or [*unsure] * (True in kinds), table.column(v.RESOURCE)
    if rows and column:
        said = listed(quoted(unsure[row]) for row in rows)
        message = f"{said} could be minutes of a machine, or a quantity of material."
        message += " It was read as minutes." * (table.log.is_older or not asked)
        tell = table.log.ask if asked else table.log.warn
        tell(table.cell(rows[0], column), message, _CLEAR, unsure[rows[0]])


def _stock(
    table: Table,
    row: int,
    column: Column | None,
    stocks: Stocks,
    unit: str,
    conventions: Conventions,
) -> float:
    """An empty Capacity is no limit, where that is allowed."""
    name, value = stocks.rows[row], table.value(row, column) if column else None
    if column is None or value is None:
        if column and conventions.needs_capacity:
            table.use(v.CAPACITY, column)
            table.fault(row, v.CAPACITY, "", 'Enter how much there is, or "unlimited".')
        return math.inf
    try:
        mark = amounts.marks(table, table.use(v.CAPACITY, column), conventions, is_large=True)
        number, own = quantity(sound(value), mark(value))
        found = Quantity(number * column.label.unit.scale, own or measure(unit))
        return amounts.not_negative(stocks.units.convert(name, found))
    except Unreadable as fault:
        table.fault(row, v.CAPACITY, fault.why, fault.remedy)
        return 0.0
