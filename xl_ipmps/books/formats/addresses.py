"""Cell addresses such as B2:D9, as files spell them."""

from __future__ import annotations

import re
from functools import lru_cache

from xl_ipmps.books.formats import limits
from xl_ipmps.cells.area import Area

_CELL = r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})"
_AREA = re.compile(f"{_CELL}(?::{_CELL})?")


@lru_cache(maxsize=limits.SHEET_WIDTH)
def column_number(letters: str) -> int:
    """0 for A, 26 for AA."""
    number = 0
    for letter in letters.lstrip("$").upper()[:4]:
        number = number * 26 + ord(letter) - ord("A") + 1
    if not 0 < number <= limits.SHEET_WIDTH:
        raise limits.damaged("a cell lies outside its sheet")
    return number - 1


def parse_area(reference: str) -> Area | None:
    """The cells of a range, or None if it is no plain range, such as #REF!."""
    match = _AREA.fullmatch(reference)
    if match is None:
        return None
    top, bottom = int(match[2]) - 1, int(match[4] or match[2]) - 1
    left, right = column_number(match[1]), column_number(match[3] or match[1])
    return Area(top, left, min(bottom, limits.SHEET_HEIGHT - 1), right)
