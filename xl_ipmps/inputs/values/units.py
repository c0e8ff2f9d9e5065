"""Units as people write them in headers, unit columns and cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from xl_ipmps.inputs.values.languages import in_english
from xl_ipmps.inputs.values.text import words

_TIMES = {
    "millisecond": "ms msec millisecond milliseconds",
    "second": "s sec secs second seconds sekunden seg",
    "minute": "m min mins minute minutes mn minuten minutos",
    "hour": "h hr hrs hour hours hur stunden heures horas",
    "day": "d day days",
    "week": "wk wks week weeks",
    "month": "month months mth",
    "year": "yr year years annum",
    "shift": "shift shifts",
}
TIME_WORDS = {word: unit for unit, spellings in _TIMES.items() for word in spellings.split()}
MINUTES = {"millisecond": 1 / 60_000, "second": 1 / 60, "minute": 1.0, "hour": 60.0}
_PERIODS = {
    "hourly": "hour",
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "annual": "year",
    "yearly": "year",
}
_RATES = {"pph": "hour", "uph": "hour", "ppm": "minute", "upm": "minute"}
_PIECES = frozenset(
    {"unit", "units", "piece", "pieces", "pc", "pcs", "pce", "ea", "each", "parts", "st", "stk"}
)
_ONE_PIECE = _PIECES | {"item", "items", "part", "product", "u"}
# What each unit of quantity measures, and its size. A ton may be metric, short or long.
MEASURES = {
    "g": ("mass", 0.001),
    "kg": ("mass", 1.0),
    "t": ("mass", 1000.0),
    "lb": ("mass", 0.45359237),
    "ton": ("ton", 1.0),
    "ml": ("volume", 0.001),
    "l": ("volume", 1.0),
    "hl": ("volume", 100.0),
}
_MEASURE_WORDS = {
    word: measure
    for measure, spellings in {
        "g": "gram grams",
        "kg": "kgs kilo kilos kilogram kilograms",
        "t": "tonne tonnes",
        "lb": "lbs",
        "ton": "tons",
        "ml": "millilitre millilitres milliliter milliliters",
        "l": "ltr litre litres liter liters",
        "hl": "hectolitre hectolitres hectoliter hectoliters",
    }.items()
    for word in (measure, *spellings.split())
}
# Units of quantity that we cannot convert.
PACKS = re.compile("(?:dozen|box|carton|pack|crate|pallet|bag|sack|drum|barrel|roll)(e?s)?|(cases)")
_SCALES = {"k": 1e3, "000": 1e3, "thousand": 1e3, "thousands": 1e3, "million": 1e6, "millions": 1e6}
_CODES = (
    "usd eur gbp chf jpy cny rmb inr cad aud nzd sek nok dkk pln czk huf brl mxn zar krw rub "
    "sgd hkd aed kr rs"
)
CURRENCIES = {code: code.upper() for code in _CODES.split()} | {
    "$": "$",
    "€": "EUR",
    "£": "GBP",
    "¥": "¥",
    "₹": "INR",
    "dollars": "$",
    "euro": "EUR",
    "euros": "EUR",
}


@dataclass(frozen=True)
class Unit:
    """The unit "h per 100 pcs" has `time` and `per`; "pcs/h" has `pieces` and `period`.

    `measure` takes the place of pieces: "kg/h", or "min per kg".
    """

    time: str | None = None
    period: str | None = None
    per: float | None = None
    per_batch: bool = False
    pieces: bool = False
    currency: str | None = None
    scale: float = 1.0
    percent: bool = False
    measure: str | None = None

    @property
    def is_rate(self) -> bool:
        """Whether it counts pieces in a time, not time for a piece."""
        return self.period is not None and self.time is None

    @property
    def is_timed(self) -> bool:
        """Whether it says how a number becomes minutes."""
        return self.time is not None or self.period is not None


def split_unit(said: Sequence[str]) -> tuple[Unit, list[str]]:
    """The unit that some words state, and the words that are no part of it."""
    found: dict[str, Any] = {}
    rest: list[str] = []
    at = 0
    while at < len(said):
        facts, length = _after_per(said[at + 1 :]) if said[at] == "per" else _word(said, at)
        if facts is None or any(found.get(k, v) != v for k, v in facts.items()):
            rest += said[at : at + length]
        else:
            found |= facts
        at += length
    return Unit(**found), rest


@lru_cache(maxsize=256)
def unit_of(text: str) -> Unit | None:
    """The unit that all of `text` states, or None if it says anything else."""
    said = ["hour" if word == "standard" else word for word in words(text)]  # German "Std"
    unit, rest = split_any_language(said)
    return unit if said and not rest else None


def split_any_language(said: Sequence[str]) -> tuple[Unit, list[str]]:
    """As `split_unit`, for words that are meant to be a unit, such as those in brackets."""
    unit, rest = split_unit(said)
    if not rest:
        return unit, rest
    english = zip(said, in_english(said), strict=True)
    return split_unit([other if word in rest else word for word, other in english])


def _word(said: Sequence[str], at: int) -> tuple[dict[str, Any] | None, int]:
    word, following = said[at], said[at + 1 : at + 2]
    if word in _SCALES:
        return {"scale": _SCALES[word]}, 2 if word == "000" and following == ["s"] else 1
    if word[0] in "kt" and word[1:] in ("eur", "usd", "gbp", "chf"):
        return {"scale": 1e3, "currency": CURRENCIES[word[1:]]}, 1
    if word in CURRENCIES:
        return {"currency": CURRENCIES[word]}, 1
    if word in TIME_WORDS:
        return {"time": TIME_WORDS[word]}, 1
    if word in _PERIODS:
        return {"period": _PERIODS[word]}, 1
    if word in _RATES:
        return {"period": _RATES[word], "pieces": True}, 1
    if word in _PIECES:
        return {"pieces": True}, 1
    if word in _MEASURE_WORDS:
        stands_out = len(said) == 1 or following == ["per"] or said[at - 1] in ("in", *_SCALES)
        return {"measure": _MEASURE_WORDS[word]} if word[1:] or stands_out else None, 1
    if word in ("%", "percent", "pct"):
        return {"percent": True}, 1
    return ({} if word == "in" and following else None), 1


def _after_per(said: Sequence[str]) -> tuple[dict[str, Any] | None, int]:
    """What "per" and the words after it say, and how many words that takes."""
    word = said[0] if said else ""
    many = {"hundred": 100.0, "thousand": 1000.0, "dozen": 12.0}.get(word)
    if word.isdecimal() and len(word) < 10:
        many = float(word)
    if many and said[1:] and said[1] in _MEASURE_WORDS:
        return {"per": many, "measure": _MEASURE_WORDS[said[1]]}, 3
    if word in _MEASURE_WORDS:
        return {"per": 1.0, "measure": _MEASURE_WORDS[word]}, 2
    if many:
        return {"per": many}, 3 if set(said[1:2]) & _ONE_PIECE else 2
    if word in _ONE_PIECE:
        return {"per": 1.0}, 2
    if word in TIME_WORDS:
        return {"period": TIME_WORDS[word]}, 2
    if word in ("batch", "lot"):
        return {"per_batch": True}, 3 if list(said[1:2]) == ["size"] else 2
    if word in ("period", "machine", "resource"):
        return {}, 2
    return None, 1
