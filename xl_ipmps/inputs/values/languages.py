"""The names of units, months and weekdays in other languages, from CLDR through Babel.

Loading them takes a fifth of a second, so they are asked for only once English has failed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Literal, TypeVar

from xl_ipmps.inputs.values.text import words

if TYPE_CHECKING:
    from babel import Locale

T = TypeVar("T")

_LANGUAGES = (
    "de de_AT fr es it pt nl sv da no fi pl cs sk hu ro sl hr tr el bg ru uk id vi zh zh_Hant ja ko"
)
_UNITS = {
    **{f"duration-{unit}": unit for unit in ("second", "minute", "hour", "day", "week", "month")},
    "duration-year": "year",
    "mass-gram": "gram",
    "mass-kilogram": "kg",
    "mass-tonne": "tonne",
    "volume-liter": "litre",
}
# English words that are a unit somewhere: "timer" is Danish for hours, and "Std" is German.
_ENGLISH = "time timer standard man mon an or sat ton tons tone den tag god let gun jam nap perc mp"
_PIECES = (  # CLDR has no word for these
    "stück einheit einheiten pièce pièces unité unités pieza piezas pza unidad unidades ud uds "
    "pezzo pezzi pz unità peça peças unidade stuk stuks styck szt sztuk ks kus adet шт 個 个 件 개"
)


def in_english(said: Sequence[str]) -> list[str]:
    """Words with English in the place of each unit, and of "per": "pro", "stunde" is per hour."""
    known = _unit_words()
    return [known.get(word, word) for word in said]


def month_number(name: str) -> int | None:
    """1 for "janvier" or "ene."; None for what is no month, or not the same one everywhere."""
    return _calendar_words("months").get(" ".join(words(name)))


def weekday_number(name: str) -> int | None:
    """0 for "Montag" or "lun."; None for what is no day, or not the same one everywhere."""
    return _calendar_words("days").get(" ".join(words(name)))


def weekday_numbers(names: Sequence[str]) -> list[int] | None:
    """The days of a list that is all in one language, which settles "Mo" to "Do"."""
    keys = [" ".join(words(name)) for name in names]
    languages = (_agreed(_calendar_names(locale, "days")) for locale in _locales())
    found = {tuple(days[key] for key in keys) for days in languages if set(keys) <= days.keys()}
    return list(found.pop()) if len(found) == 1 else None


@cache
def _locales() -> list[Locale]:
    from babel import Locale

    return [Locale.parse(language) for language in _LANGUAGES.split()]


@cache
def _unit_words() -> Mapping[str, str]:
    pairs = [pair for locale in _locales() for pair in _unit_names(locale)]
    found = {word: unit for word, unit in _agreed(pairs).items() if word not in _ENGLISH.split()}
    return found | dict.fromkeys(words(_PIECES), "piece")


def _unit_names(locale: Locale) -> Iterator[tuple[str, str]]:
    from babel.units import format_compound_unit, format_unit

    lengths: tuple[Literal["long", "short"], ...] = ("long", "short")
    for unit, english in _UNITS.items():
        for text in {format_unit(n, unit, at, locale=locale) for at in lengths for n in (1, 2, 5)}:
            name = [word for word in words(text) if not word.isdigit()]
            # Short forms such as "a" or "sem" for the longer units are too easily something else.
            least = 2 if english in ("second", "minute", "hour") else 3
            if len(name) == 1 and (len(name[0]) >= least or not name[0].isascii()):
                yield name[0], english
    rate = format_compound_unit(2, "mass-gram", 1, "duration-minute", "long", locale=locale)
    said = words(rate or "")
    if len(said) == 4 and len(said[2]) > 2:
        yield said[2], "per"


@cache
def _calendar_words(what: Literal["months", "days"]) -> Mapping[str, int]:
    return _agreed(pair for locale in _locales() for pair in _calendar_names(locale, what))


def _calendar_names(locale: Locale, what: Literal["months", "days"]) -> Iterator[tuple[str, int]]:
    for context in getattr(locale, what).values():
        for width in ("wide", "abbreviated", "short"):
            for number, name in context.get(width, {}).items():
                yield " ".join(words(name)), number


def _agreed(pairs: Iterable[tuple[str, T]]) -> dict[str, T]:
    """Without the words that have two meanings."""
    meanings: dict[str, set[T]] = {}
    for word, meaning in pairs:
        meanings.setdefault(word, set()).add(meaning)
    return {word: found.pop() for word, found in meanings.items() if len(found) == 1}
