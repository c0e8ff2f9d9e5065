"""Names that fit on bars."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from xl_ipmps.plant.plan import Operation
from xl_ipmps.report.gantt.bars import Bar
from xl_ipmps.report.gantt.colours import CLOSED, IDLE, PAUSED, SETUP
from xl_ipmps.report.wording import printable

FONT_SIZE = 9
_LONGEST = 60
_PADDING = 3
_ENDING = re.compile(r"(\d{1,4}\w?|[ -]\w)$")
_NUMBER = re.compile(r"\d[\d/.-]*$")


class Label(NamedTuple):
    """Text that begins in a column and ends inside its bar."""

    column: int
    text: str
    bar: Bar


def bar_labels(bars: Sequence[Bar], codes: Sequence[int], pixels: int) -> Iterator[Label]:
    """A label for each of a machine's bars that is wide enough for one."""
    for index, bar in enumerate(bars):
        limit = bars[index + 1].first if index + 1 < len(bars) else len(codes)
        begin, end = _longest_run(codes, bar.first + bar.shared, limit)
        if text := _name(bar.operation, (end - begin) * pixels - _PADDING):
            yield Label(begin, text, bar)


def _longest_run(codes: Sequence[int], first: int, limit: int) -> tuple[int, int]:
    """Of a bar's cells, the most in a row that do not pause: a name needs one background."""
    longest, begin = (first, first), first
    for column in range(first, limit):
        if codes[column] in (IDLE, SETUP, CLOSED):
            break
        begin = column + 1 if codes[column] > PAUSED else begin
        if column + 1 - begin > longest[1] - longest[0]:
            longest = begin, column + 1
    return longest


def _name(operation: Operation, room: int) -> str:
    """The fullest name that fits. Of an order's, its number says most."""
    product, order = one_line(operation.product), one_line(operation.order or "")
    name = f"{order} {product}" if order else product
    if operation.used_in:
        name = f"{product} for {order or one_line(operation.made_for)}"
    number = _NUMBER.search(order)
    texts = (f"{name} × {operation.quantity:,}", name, order, number and number[0])
    fitting = (text for text in texts if text and text_pixels(text) <= room)
    return next(fitting, "") or shortened(order or product, room)


@lru_cache(maxsize=4096)
def one_line(name: str) -> str:
    """A name without line breaks or control characters, and short enough for a formula."""
    text = printable(name)
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 11]}…{text[-10:]}"


@lru_cache(maxsize=4096)
def shortened(name: str, pixels: int) -> str:
    """As much of a name as fits, or nothing. A number or letter at its end is kept."""
    if text_pixels(name) <= pixels:
        return name
    ending = _ENDING.search(name)
    tail = ending[0].strip() if ending else ""
    for kept in range(min(len(name) - len(tail) - 1, pixels // 3), -1 if tail else 1, -1):
        text = f"{name[:kept].rstrip(' ,-')}…{tail}"
        if text_pixels(text) <= pixels:
            return text
    return ""


def text_pixels(text: str) -> float:
    """Roughly how wide Calibri is at FONT_SIZE."""
    return sum(map(_character_pixels, text))


@lru_cache(maxsize=1024)
def _character_pixels(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 12
    if character in "mwMW@%":
        return 10
    if character in " .,:;'!|iljtfrI()-":
        return 3.6
    return 7.4 if character.isupper() or character == "…" else 6.1
