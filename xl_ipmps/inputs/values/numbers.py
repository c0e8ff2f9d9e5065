"""Numbers stored as text: signs, currencies, thousands separators and either decimal mark."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.limits import LARGEST_NUMBER
from xl_ipmps.inputs.values.text import Unreadable, as_text
from xl_ipmps.inputs.values.units import CURRENCIES

_LONGEST = 60
_SIGNS = str.maketrans("−–‒’ʼ٫٬", "---''.'")
_MONEY = "|".join(
    [
        r"(?:us|ca|au|nz|hk|[acrs])?\$",
        "[¢-¥\u20a0-\u20bf]",
        *(
            rf"{code}(?![a-z])\.?"
            for code in [*CURRENCIES, "zł", "kč", "fr", "元", "円"]
            if code != "$"
        ),
    ]
)
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_MONEY})? ?(?P<inner>[-+]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?:[.,]-{0,2}(?!\w))?(?P<exponent>e[-+]?\d{1,3})?"
    rf"(?P<trailing>-?) ?(?P<after>{_MONEY})? ?(?P<suffix>.*)",
    re.IGNORECASE,
)
_WITH_MARK = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?P<gap>[{other}' ])(?:\d{{2,3}}(?P=gap))*\d{{3}})(?:[{mark}]\d+)?"
    )
    for mark, other in (".,", ",.")
}


class Written(NamedTuple):
    """A number as it was typed. `readings` has its value under each decimal mark that fits."""

    readings: Mapping[str, float]
    currency: str | None = None
    suffix: str = ""

    @property
    def is_ambiguous(self) -> bool:
        """Whether the decimal mark decides its value, as in 1,234."""
        return len(set(self.readings.values())) > 1

    def value(self, mark: str | None) -> float:
        """Its value, where `mark` is the decimal mark of the numbers around it, if known."""
        if not self.is_ambiguous:
            return next(iter(self.readings.values()))
        if mark is None:
            small, large = sorted(self.readings.values(), key=abs)
            raise Unreadable(
                f"which could be {small:.12g} or {large:.12g}",
                "Enter it as a number with no thousands separator, or add the setting "
                "Decimal mark (point or comma).",
            )
        return self.readings[mark]


@lru_cache(maxsize=8192)
def written(text: str) -> Written | None:
    """The number that `text` begins with, or None if there is none."""
    if len(text) > _LONGEST:
        return None
    if text.isascii() and text.isdigit():
        return Written(dict.fromkeys(".,", float(text)))
    text = _plain(text)
    bracketed = text.startswith("(") and text.endswith(")")
    match = _NUMBER.fullmatch(text[1:-1].strip() if bracketed else text)
    if not match:
        return None
    signs = match["sign"] + match["inner"] + match["trailing"] + "-" * bracketed
    readings = {
        mark: float(signs + _bare(match["digits"], mark) + (match["exponent"] or "")) + 0.0
        for mark, pattern in _WITH_MARK.items()
        if len(signs) < 2 and pattern.fullmatch(match["digits"])
    }
    if match["before"] in ("$", "£") and "." in readings and len(set(readings.values())) > 1:
        del readings[","]  # those who put these signs first write a decimal point
    money = (match["before"] or match["after"] or "").lower().rstrip(".")
    currency = CURRENCIES.get(money, money.upper()) or None
    return Written(readings, currency, match["suffix"]) if readings else None


def decimal_marks(values: Iterable[Value | None]) -> set[str]:
    """The decimal marks that some of `values` cannot do without."""
    texts = {v for v in values if isinstance(v, str) and ("," in v or "." in v)}
    numbers = filter(None, map(written, texts))
    return {mark for n in numbers if len(n.readings) == 1 for mark in n.readings}


def is_numeric(value: Value | None) -> bool:
    """Whether the cell is data rather than words: no text, or text that begins as a number."""
    if not isinstance(value, str):
        return value is not None
    return any(map(str.isdigit, value[:8])) and written(value) is not None


def plain_number(value: Value | None) -> float | None:
    """The number in a cell, where that needs no knowledge of its column."""
    if isinstance(value, str):
        number = written(value)
        return number.value(".") if number else None
    return float(value) if isinstance(value, int | float) else None


def rounded(number: float) -> float:
    """To 12 significant digits, so that 0:20 read as a fraction of a day is exactly 20."""
    return float(f"{number:.12g}")


def within_reason(number: float) -> float:
    """`number`, if it is one that a solver can work with."""
    if not abs(number) <= LARGEST_NUMBER:
        raise Unreadable("which is too large", f"Enter a number up to {LARGEST_NUMBER:,.0f}.")
    return number


def _plain(text: str) -> str:
    """With ASCII digits and signs, and without the apostrophe that forces text."""
    text = as_text(text)
    if not text.isascii():
        wide = (unicodedata.normalize("NFKC", c) if c > "\uff00" else c for c in text)
        text = "".join(str(int(c)) if c.isdecimal() else c for c in wide).translate(_SIGNS)
    return text.removeprefix("'")


def _bare(digits: str, mark: str) -> str:
    return "".join("." if c == mark else c for c in digits if c == mark or c.isdigit())
