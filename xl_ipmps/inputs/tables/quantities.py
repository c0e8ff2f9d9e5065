"""Quantities of materials. Each material has its own unit: the first that is stated for it."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.values.numbers import rounded, within_reason, written
from xl_ipmps.inputs.values.text import Unreadable, as_text, header_key, is_dash, name_key, quoted
from xl_ipmps.inputs.values.units import MEASURES, unit_of

_OTHER_UNITS = {
    "m": ("length", 1.0, "metre metres meter meters"),
    "cm": ("length", 0.01, ""),
    "mm": ("length", 0.001, ""),
    "ft": ("length", 0.3048, "foot feet"),
    "yd": ("length", 0.9144, "yds yard yards"),
    "m2": ("area", 1.0, "sqm squaremetres squaremeters"),
    "sq ft": ("area", 0.09290304, "ft2 squarefeet"),
    "m3": ("volume", 1000.0, "cbm cubicmetres cubicmeters"),
    "oz": ("mass", 0.028349523125, "ounce ounces"),
    "gal": ("gallon", 1.0, "gallon gallons"),
    "board feet": ("board feet", 1.0, "boardft bdft"),
    "kWh": ("energy", 1.0, ""),
}
_SPELLINGS = {
    spelling: unit
    for unit, (*_, others) in _OTHER_UNITS.items()
    for spelling in (header_key(unit), *others.split())
}
_SIZES = {unit: (what, size) for unit, (what, size, _) in _OTHER_UNITS.items()} | MEASURES
_UNIT_IN_NAME = re.compile(
    r".+?(?:[(\[](.+)[)\]]|(?:,| in) (.+))|(.+) of .+"
    r"|(?i:.*[^\d ] (kgs?|kilos|grams|lbs|tonnes|lit(?:re|er)s|ml|met(?:re|er)s|gallons))"
)


class Quantity(NamedTuple):
    """A `number` that could not be read is NaN, and one with no limit is infinite."""

    number: float
    unit: str | None = None


def measure(text: str) -> str | None:
    """The unit of weight, size, money or pieces that all of `text` states."""
    if found := _SPELLINGS.get(header_key(text)):
        return found
    unit = unit_of(text)
    if unit is None or unit.time:
        return None
    return unit.measure or unit.currency or ("pieces" if unit.pieces else None)


def unit_in_name(name: str) -> str:
    """What may be a unit in "Flour (kg)", "Flour, kg", "Flour kg" or "kg of flour"."""
    match = _UNIT_IN_NAME.fullmatch(name)
    return next(filter(None, match.groups())) if match else ""


def quantity(value: Value, mark: str | None) -> Quantity:
    """The number in a cell, and the unit that follows it there."""
    if name_key(value) in amounts.NO_LIMIT:
        return Quantity(math.inf)
    found = written(value) if isinstance(value, str) else None
    if found and found.suffix and (unit := measure(found.suffix)):
        return Quantity(within_reason(found.value(mark)), unit)
    return Quantity(amounts.number(value, mark, "Enter a quantity, such as 12.5."))


def read_quantities(table: Table, which: Field, conventions: Conventions) -> dict[int, Quantity]:
    """By row, with the unit of the cell, or else of the Unit column, or else of the header."""
    beside = table.read(v.MEASURE, table.values)

    def read(column: Column) -> dict[int, Quantity]:
        mark_of = amounts.marks(table, column, conventions, is_large=False)
        amounts.warn_of_strange_unit(table, column, which)
        stated = column.label.unit
        scale, found = stated.scale / (stated.per or 1), {}

        def parser(value: Value) -> Quantity:
            return Quantity(0.0) if is_dash(value) else quantity(value, mark_of(value))

        for row, (number, unit) in table.parse(
            column, which.title, parser, Quantity(math.nan)
        ).items():
            if not unit and not is_dash(said := beside.get(row, "")):
                unit = measure(as_text(said)) or name_key(said)
            found[row] = Quantity(number * scale, unit or stated.measure)
        return found

    return table.read(which, read)


@dataclass
class Units:
    """The unit in which each material is counted, and those that are said to be `unlimited`."""

    of: dict[str, str] = field(default_factory=dict)
    unlimited: set[str] = field(default_factory=set)

    def taken(self, material: str, found: Quantity) -> float:
        """`convert`, for a quantity that comes or goes."""
        if found.number == math.inf:
            raise Unreadable("", "Enter a quantity, such as 12.5.")
        return amounts.not_negative(self.convert(material, found))

    def convert(self, material: str, found: Quantity) -> float:
        """Raises Unreadable where one unit is no multiple of the other."""
        if material not in self.of and (first := measure(unit_in_name(material)) or found.unit):
            self.of[material] = first
        if found.unit is None or found.unit == self.of[material]:
            return found.number
        own = self.of[material]
        (what, size), (own_what, own_size) = (_SIZES.get(u, (u, 1.0)) for u in (found.unit, own))
        if what != own_what:
            why = f"in {found.unit}, but {quoted(material)} is counted in {own}"
            raise Unreadable(why, f"Convert it to {own}.")
        return rounded(found.number * size / own_size)
