"""Cells as text: names to keep, keys to compare, words to match and values to quote."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import datetime, time, timedelta
from difflib import get_close_matches

from xl_ipmps.cells.grid import ErrorValue, Padded, Percentage, Uncalculated, Value

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_THOUSANDS = re.compile(r"(?<=\d)[,. ](?=000\b)")
_WORD = re.compile(r"[^\W\d_]+|\d+|[/%#$€£¥₹]")
_DASHES = frozenset("-‐‑‒–—―−/／")  # in China, a cell is struck out with a slash
_STOPGAPS = frozenset({"?", "n/a", "na", "tbd", "tba", "tbc", "none", "unknown"})
_LONGEST_QUOTE = 60

_YES = "1 true yes y x ✓ ✔ ja oui si sí sì sim tak wahr vrai verdadero"
_NO = "0 false no n nein nee nej non não nie falsch faux falso"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)

_SPELLINGS = {
    "/": "per",
    "#": "number",
    "avail": "available",
    "avg": "average",
    "centre": "center",
    "centres": "centers",
    "ctr": "center",
    "desc": "description",
    "grp": "group",
    "labour": "labor",
    "mat": "material",
    "matl": "material",
    "max": "maximum",
    "meas": "measure",
    "no": "number",
    "nr": "number",
    "num": "number",
    "op": "operation",
    "oper": "operation",
    "opr": "operation",
    "qty": "quantity",
    "seq": "sequence",
    "std": "standard",
    "workcentre": "workcenter",
    "workcentres": "workcenters",
}


class Unreadable(Exception):
    """A value that cannot be used. `why` goes on from 'Price is "x"', as in 'which is negative'."""

    def __init__(self, why: str = "", remedy: str = "") -> None:
        super().__init__(why, remedy)
        self.why = why
        self.remedy = remedy


def as_text(value: Value) -> str:
    """What the cell shows, without stray spaces or invisible marks. 1001.0 is "1001"."""
    match value:
        case str() if value.isascii():
            return " ".join(value.split())
        case str():
            return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", value)).split())
        case bool():
            return str(value).upper()
        case datetime():
            return str(value.date() if value.time() == time() else value)
        case timedelta():
            minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
            clock = f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
            return f"-{clock}" if value < timedelta() else clock
        case Padded():
            return value.text
        case Percentage():
            return f"{value.share * 100:.12g}%"
        case ErrorValue():
            return value.code
        case Uncalculated():
            return "=" + value.formula.removeprefix("=")
    return f"{value + 0.0:.0f}" if value % 1 == 0 and abs(value) < 1e18 else f"{value:.15g}"


def name_key(value: Value) -> str:
    """Equal for names that differ only by case, spaces, or being a number in one place."""
    text = as_text(value)
    return text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).casefold()


def words(text: str) -> list[str]:
    """The words of a header, in lower case, without accents, and with short forms spelt out."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", _INVISIBLE.sub("", text))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    text = _THOUSANDS.sub("", _CAMEL_HUMP.sub(" ", text)).casefold()
    return [_SPELLINGS.get(word, word) for word in _WORD.findall(text)]


def header_key(text: str) -> str:
    """Equal for headers that differ only by case, spacing or punctuation."""
    return "".join(words(text))


def is_dash(value: Value) -> bool:
    """Whether the cell is struck out with a dash of any length."""
    return isinstance(value, str) and set(value.strip()) <= _DASHES


def is_stopgap(value: Value) -> bool:
    """Whether the cell stands for a value that is not known."""
    return is_dash(value) or name_key(value) in _STOPGAPS


def flag(value: Value) -> bool | None:
    """Whether the cell says yes or no, as a word, a tick, 1 or 0. None if it says neither."""
    return False if is_dash(value) else _FLAGS.get(name_key(value))


def shown(value: Value) -> str:
    """A value fit for a message: short, and with control characters spelt out."""
    text = as_text(value[: 10 * _LONGEST_QUOTE] if isinstance(value, str) else value)
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 3] + "..."
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(value: Value) -> str:
    """`shown`, in quotation marks where the cell holds text."""
    return f'"{shown(value)}"' if isinstance(value, str) else shown(value)


def listed(items: Iterable[object], most: int = 12, last: str = "and") -> str:
    """The items as in "a, b and c", cut short after `most`."""
    texts = [str(item) for item in items]
    if len(texts) > most:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def nearest(key: str, choices: Mapping[str, str], cutoff: float = 0.6) -> str | None:
    """The choice whose key is spelt most like `key`, if any comes close."""
    found = get_close_matches(key[:_LONGEST_QUOTE], choices, n=1, cutoff=cutoff)
    if not found and len(key) > 2:  # two swapped letters ruin the score of a short word
        swaps = (key[:i] + key[i + 1] + key[i] + key[i + 2 :] for i in range(min(len(key) - 1, 20)))
        found = [swap for swap in swaps if swap in choices]
    return choices[found[0]] if found else None
