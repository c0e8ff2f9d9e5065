"""Tells a row of totals from a product or a resource that happens to be called Total."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.values.durations import clock_minutes
from xl_ipmps.inputs.values.numbers import plain_number
from xl_ipmps.inputs.values.text import name_key

_WORD = (
    r"(?:(?:grand|sub|overall)[- ]?)?totals?|sum|summe|gesamt|gesamtergebnis|ergebnis|totale|totaal"
    r"|average|avg|σ|∑|итого|合计|合計"
)
_EXACT = re.compile(rf"[\W_]*(?:{_WORD})[\W_]*")
_WITHIN = re.compile(rf"[\W_]*(?:{_WORD})\W.*|.*\s(?:{_WORD})[\W_]*")


def is_just_total(value: Value | None) -> bool:
    """Whether the cell says "Total", "Sum" or the like, and nothing else."""
    return isinstance(value, str) and bool(_EXACT.fullmatch(name_key(value[:100])))


def says_total(value: Value | None) -> bool:
    """Whether the cell could label a total: also "Total demand" and "Chairs total"."""
    if not isinstance(value, str):
        return False
    key = name_key(value[:100])
    return bool(_EXACT.fullmatch(key) or _WITHIN.fullmatch(key))


class RunningSum:
    """The sums of one column, as its rows go by, that a row of totals might hold."""

    def __init__(self, values: Iterable[Value | None] = ()) -> None:
        self.whole = self.part = 0.0
        self.count = 0
        for value in values:
            self.add(value)

    def add(self, value: Value | None) -> None:
        if (number := _number(value)) is not None:
            self.whole += number
            self.part += number
            self.count += 1

    def start_part(self) -> None:
        self.part = 0.0

    def is_met_by(self, value: Value | None) -> bool:
        """Whether `value` is the total, the subtotal or the mean so far."""
        number = _number(value)
        if not number or not self.count:
            return False
        sums = (self.whole, self.part, self.whole / self.count)
        return any(math.isclose(number, x, rel_tol=1e-9, abs_tol=0.005) for x in sums)


def _number(value: Value | None) -> float | None:
    if value is None:
        return None
    clock = clock_minutes(value)
    return plain_number(value) if clock is None else clock
