"""What a cell's number format says about its number: a date, a duration or a percentage."""

from __future__ import annotations

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from xl_ipmps.cells.dates import from_serial
from xl_ipmps.cells.grid import ErrorValue, Padded, Percentage, TimeSpan, Value
from xl_ipmps.inputs.values.units import Unit, unit_of


class Kind(Enum):
    """How a number is shown. DAYS is Excel's time format; HOURS is one such as 0.0 "h"."""

    NUMBER = auto()
    PERCENTAGE = auto()
    DATE = auto()
    DAYS = auto()
    HOURS = auto()
    MINUTES = auto()
    SECONDS = auto()


class Padding(NamedTuple):
    """A format such as 00000, which shows a code with its leading zeros."""

    digits: int


Shown = Kind | Padding

_SECONDS_IN = {Kind.DAYS: 86_400, Kind.HOURS: 3_600, Kind.MINUTES: 60, Kind.SECONDS: 1}
_TIME_UNITS = {"hour": Kind.HOURS, "minute": Kind.MINUTES, "second": Kind.SECONDS}
# ECMA-376 part 1, 18.8.30. Those from 27 up, but for 45 to 47, are East Asian and Thai.
_BUILT_IN = {
    **dict.fromkeys((9, 10, 67, 68), Kind.PERCENTAGE),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 34, 35, 36), Kind.DATE),
    **dict.fromkeys((*range(50, 59), *range(71, 75), 77, 81), Kind.DATE),
    **dict.fromkeys((*range(18, 22), 32, 33, 45, 46, 47, 75, 76, 78, 79, 80), Kind.DAYS),
}
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(h+|m+|s+)\]|\[[^\]]*\]|general|am/pm|a/p|(.)', re.S)
_LONGEST_CODE = 255


def format_kind(identifier: int, code: str | None) -> Shown:
    """The kind of a file's number format. Built-in formats come without their code."""
    return _BUILT_IN.get(identifier, Kind.NUMBER) if code is None else code_kind(code)


@lru_cache(maxsize=1024)
def code_kind(code: str) -> Shown:
    """The kind of a format code such as [h]:mm, judged by its section for positive numbers."""
    symbols = literal = ""
    for text, escaped, elapsed, symbol in _TOKEN.findall(code[:_LONGEST_CODE].lower()):
        if symbol == ";":
            break
        symbols += elapsed + symbol
        literal += text + escaped
    has_clock = "h" in symbols or "s" in symbols
    has_month = "mmm" in symbols or re.search(r"d\W*m|m\W*d", symbols) is not None
    if "y" in symbols or has_month or ("d" in symbols and not has_clock):
        return Kind.DATE
    if has_clock or "m" in symbols:
        return Kind.DAYS
    if "%" in symbols:
        return Kind.PERCENTAGE
    if symbols[1:] and not symbols.strip("0") and not literal.strip():
        return Padding(len(symbols))
    return unit_kind(literal)


def unit_kind(literal: str) -> Kind:
    """The kind of a number that is shown with this text beside it."""
    word = literal.lower().strip(" .\xa0").replace("sek", "sec")  # not the Swedish krona
    unit = unit_of(word) if word != "m" and any(map(str.isalpha, word)) else None  # or metres
    if unit is None or unit != Unit(time=unit.time, per=unit.per and 1, pieces=unit.pieces):
        return Kind.NUMBER
    return _TIME_UNITS.get(unit.time or "", Kind.NUMBER)


def typed_number(number: float | ErrorValue, kind: Shown, date_1904: bool = False) -> Value:
    """The value that `number` stands for. One too large for its format stays a number."""
    if kind is Kind.NUMBER or isinstance(number, ErrorValue):
        return number
    if isinstance(kind, Padding):
        return _padded(number, kind.digits)
    if kind is Kind.PERCENTAGE:
        return Percentage(number)
    try:
        if kind is Kind.DATE:
            return from_serial(number, date_1904) if number >= 0 else number
        span = TimeSpan(seconds=number * _SECONDS_IN[kind])
    except (OverflowError, ValueError):
        return number
    span.number = number
    return span


def _padded(number: float, digits: int) -> float:
    if number < 0 or number % 1 or len(f"{number:.0f}") >= digits:
        return number
    padded = Padded(number)
    padded.text = f"{number:0{digits}.0f}"
    return padded
