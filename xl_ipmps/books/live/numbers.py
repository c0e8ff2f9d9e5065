"""What the numbers of an open sheet stand for: durations, dates or percentages."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence

from xl_ipmps.books.number_formats import Kind, Shown, code_kind
from xl_ipmps.cells.area import Area

Position = tuple[int, int]

_CLOCK = re.compile(r"\[?([^\W\d])\1?\]?(:([^\W\d])\3?){1,2}([.,]0+)?(;@)?")
_LITERAL_OR_WORD = re.compile(r'("[^"]*"|[\\_*].|\[[^\]]*\])|([^\W\d_]+)')
_ENGLISH_CODES = re.compile(r"[dhmsy]+|e|[ap]m?", re.IGNORECASE)


def kind_of(code: str, is_date: bool) -> Shown:
    """The kind of a format as Excel reports it, which may be in the user's language.

    General is then "Standard" and h:mm is "t:mm", so only the shape of the code can be trusted,
    and whether Excel handed the cell over as a date.
    """
    if _CLOCK.fullmatch(code):
        return Kind.DAYS
    english = _LITERAL_OR_WORD.sub(
        lambda found: found[0] if found[1] or _ENGLISH_CODES.fullmatch(found[2]) else "", code
    )
    return Kind.DATE if is_date and english != code else code_kind(english)


def formats(
    positions: Sequence[Position], format_of: Callable[[Area], str | None]
) -> Iterator[tuple[Sequence[Position], str]]:
    """Groups of positions, each with its number format.

    Excel names a range's format only if all its cells share it, so a mixed range is halved. The
    calls depend on how many differently formatted blocks there are, not on their size.
    """
    area = around(positions)
    code = format_of(area)
    if code is not None or len(positions) == 1:
        yield positions, code or ""
        return
    is_tall, is_wide = area.top < area.bottom, area.left < area.right
    by_rows = is_tall and (not is_wide or format_of(area.row(0)) is not None)
    for half in halves(positions, by_rows):
        yield from formats(half, format_of)


def around(positions: Collection[Position]) -> Area:
    """The smallest rectangle that holds the positions."""
    rows, columns = zip(*positions, strict=True)
    return Area(min(rows), min(columns), max(rows), max(columns))


def halves(positions: Sequence[Position], by_rows: bool) -> tuple[list[Position], list[Position]]:
    """The positions on either side of their middle row, or of their middle column."""
    axis = 0 if by_rows else 1
    middle = (min(p[axis] for p in positions) + max(p[axis] for p in positions)) // 2
    return [p for p in positions if p[axis] <= middle], [p for p in positions if p[axis] > middle]
