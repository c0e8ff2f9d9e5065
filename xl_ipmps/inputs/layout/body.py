"""The rows under a header, up to wherever the table ends."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.choice import Survey, wording
from xl_ipmps.inputs.layout.header import Header
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import is_dash, is_stopgap, name_key


@dataclass
class Body:
    """`rows` that have something in a column we read. `apart` are those after a blank row.

    `repeats` are rows that repeat the header. `end` is the row at which something else began.
    """

    rows: list[int] = field(default_factory=list)
    apart: set[int] = field(default_factory=set)
    repeats: list[int] = field(default_factory=list)
    end: int | None = None


def find_body(
    survey: Survey, header: Header, used: Sequence[int], *, has_numbers: bool = True
) -> Body:
    """Blank rows do not end a table; the next header in its `used` columns does.

    Where rows need not have numbers, a row of words cannot be told from a strange header.
    """
    page, body = header.page, Body()
    others = _header_rows(survey.headers(page), header, used)
    table_end = header.excel_table.area.bottom if header.excel_table else None
    heads = [x for column in used if (x := page.rows[header.bottom].get(column)) is not None]
    previous, apart = header.bottom, False
    for row in page.rows_after(header.bottom):
        cells = page.rows[row]
        filled = [cells[column] for column in used if column in cells]
        if not filled:
            continue
        apart = apart or row > previous + 1
        previous = row
        if others.get(row, header) is None or filled == heads:
            body.repeats.append(row)
            continue
        if row in others:
            break
        has_data = any(map(is_numeric, filled))
        if (apart and table_end is not None and row > table_end) or (
            has_numbers
            and (apart or not has_data)
            and len(cells) > 1
            and _is_strange_header(survey.labels, filled, apart)
            and not _goes_on(header, body.rows, row)
        ):
            body.end = row
            break
        body.rows.append(row)
        if apart:
            body.apart.add(row)
        apart = apart and not has_data
    return body


def _header_rows(
    headers: Iterable[Header], own: Header, used: Collection[int]
) -> Mapping[int, Header | None]:
    """The headers further down in the same columns, by row. A repeat of `own` is None."""
    rows: dict[int, Header | None] = {}
    for other in headers:
        is_sure = (
            other.given
            or other.kinds
            or sum(bool(c.label.stem and c.label.matches) for c in other.columns) > 2
        )
        if is_sure and other.top > own.bottom and any(c.at in used for c in other.columns):
            repeats = wording(other) == wording(own) and not (other.excel_table or other.given)
            rows |= dict.fromkeys(range(other.top, other.bottom + 1), None if repeats else other)
    return rows


def _is_strange_header(labels: Labels, filled: Sequence[Value], apart: bool) -> bool:
    """Whether a row heads a table that we do not know, or a matrix."""
    fields = (labels(value).fields(v.ROUTING) for value in filled)
    names_its_rows = any(found.get(v.PRODUCT) or found.get(v.RESOURCE) for found in fields)
    is_data = (is_numeric(x) or is_stopgap(x) or name_key(x) == "x" for x in filled)
    all_words = len(filled) > 1 and not any(is_data)
    return (apart and names_its_rows) or (all_words and (apart or names_its_rows))


def _goes_on(header: Header, above: Sequence[int], row: int) -> bool:
    """Whether a row of a routing is a step or has one below it, and so must not end the table."""
    if v.ROUTING not in header.kinds:
        return False
    page, matches = header.page, header.matches(v.ROUTING)
    following = next(page.rows_after(row), None)

    def cells(field: v.Field, at: int) -> list[Value]:
        found = (page.at(at, column.at) for column in matches.get(field, []))
        return [value for value in found if value is not None and not is_dash(value)]

    def is_named_before(names: Sequence[Value]) -> bool:
        return any(x in names for earlier in above[-500:] for x in cells(v.RESOURCE, earlier))

    for at in (row, following):
        if at is not None and any(map(is_numeric, cells(v.TIME, at))):
            resources = cells(v.RESOURCE, at)
            if not all(map(is_numeric, resources)) or is_named_before(resources):
                return True
    return is_named_before(cells(v.RESOURCE, row))
