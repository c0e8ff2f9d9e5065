"""How the input was understood: each table's place, columns and units, and what was left out."""

from __future__ import annotations

from collections.abc import Sequence

from xl_ipmps.cells.area import Area
from xl_ipmps.cells.grid import Cell, Percentage, Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.reading import SourceArea
from xl_ipmps.inputs.values.numbers import is_numeric, plain_number
from xl_ipmps.inputs.values.text import listed, nearest, quoted

_FACTOR = "Fold it into the times per unit or the capacities."
# Columns that would change a plan but that the model has no place for: the values at which they
# change nothing, and what to do otherwise.
_NOT_APPLIED = {
    key: (neutral, remedy)
    for headers, neutral, remedy in (
        ("efficiency, time efficiency, oee, performance, yield, uptime", (1, 100), _FACTOR),
        ("scrap, scrap rate, scrap factor, downtime", (0,), _FACTOR),
        ("cavities, concurrent capacities, per cycle", (0, 1), _FACTOR),
        ("cleanup time, teardown, teardown time", (0,), "Add it to Setup."),
        ("wait time, move time, queue time", (0,), "Leave room for it in the capacities."),
        ("price unit, per", (0, 1), "Give prices and costs for one unit."),
        (
            "batch, batch size, lot size",
            (0, 1),
            "Call it Transfer batch or Lot multiple if it is one.",
        ),
        ("purchase price", (0,), "Call it Buy price or Material cost if it is one."),
        ("moq, minimum order quantity", (0, 1), "Call it Minimum if that many must be made."),
    )
    for key in v.keys_of(headers)
}


def source_area(table: Table, tables: Sequence[Table]) -> SourceArea:
    header, page = table.header, table.page
    bottom = max([header.bottom, *table.body.rows[-1:]])
    area = page.area(header.top, header.span[0], bottom, header.span[-1])
    is_read = table.is_matrix or bottom == header.bottom
    spare = [] if is_read else [c.at for c in _unused(table, tables) if c.at in header.span]
    unused = tuple(page.area(header.bottom + 1, at, bottom, at) for at in spare)
    return SourceArea(table.kind.title, page.grid.name, area, unused)


def area_text(area: Area) -> str:
    corners = (Cell("", area.top, area.left), Cell("", area.bottom, area.right))
    return ":".join(corner.address for corner in corners)


def note_reading(table: Table, tables: Sequence[Table]) -> None:
    """Notes on what was read of a table, and warnings of what may have been meant but was not."""
    log, corner = table.log, table.header.corner
    if not table.body.rows and table.kind in v.OPTIONAL:
        return
    lines = "columns" if table.page.turned else "rows"
    count = f"{len(table.rows):,} {lines if len(table.rows) != 1 else lines[:-1]}"
    area = area_text(source_area(table, tables).area)
    log.note(corner, f"{table.kind.title}: {count} from {area}. {_columns(table)}.")
    if spare := [c for c in _unused(table, tables) if table.values(c) and c.label.text]:
        said = listed(f"{quoted(c.label.text)} ({table.place(c)})" for c in spare)
        log.note(corner, f"Not used: {said}.")
    for column in [] if table.is_matrix else spare[:100]:
        _warn_if_meant(table, column)
    _note_rows(table)


def _unused(table: Table, tables: Sequence[Table]) -> list[Column]:
    """The columns that neither this table reads, nor another under the same header."""
    level = (table.page, table.header.bottom)
    taken = {c.at for t in tables if (t.page, t.header.bottom) == level for c in t.used}
    return [c for c in (*table.header.columns, *table.header.aside) if c.at not in taken]


def _columns(table: Table) -> str:
    if table.is_matrix:
        units = sorted({unit for column, unit in table.units.items() if column not in table.used})
        return f"It is a matrix of times in {listed(units) or 'minutes'}"
    said = []
    for column, field in sorted(table.used.items(), key=lambda item: item[0].at):
        is_plain = not column.label.text or field.key in (column.label.key, column.label.stem)
        details = [table.place(column).removeprefix("column ")]
        details += [quoted(column.label.text)] * (not is_plain)
        details += [table.units[column]] if column in table.units else []
        said.append(f"{field.title} ({', '.join(details)})")
    return ", ".join(said)


def _note_rows(table: Table) -> None:
    log, corner = table.log, table.header.corner
    reasons: dict[str, list[int]] = {}
    for row, why in sorted(table.skipped.items()):
        reasons.setdefault(why, []).append(row)
    if reasons:
        said = (f"{table.rows_text(rows)} ({why})" for why, rows in reasons.items())
        log.note(corner, f"Skipped: {'; '.join(said)}.")
    hidden = () if table.page.turned else table.page.grid.hidden_rows.intersection(table.rows)
    if hidden:
        log.note(corner, f"Hidden or filtered rows count too: {table.rows_text(hidden)}.")
    if (end := table.body.end) is not None:
        cells = table.page.rows[end]
        if table.header.excel_table and any(is_numeric(cells.get(c.at)) for c in table.used):
            log.warn(
                table.page.cell(end, table.header.span[0]),
                f"This is below the end of the Excel table that holds {table.kind.title}, "
                "so it was not read.",
                "If it belongs there, extend the table over it.",
            )
        else:
            log.note(corner, f"Something else begins in {table.rows_text([end])}.")


def _warn_if_meant(table: Table, column: Column) -> None:
    label, head = column.label, table.head(column)
    said = f"The column {quoted(label.text)} was not used."
    absent = [f for f in table.kind.fields if not table.column(f) and f.holds != "name"]
    rule = _NOT_APPLIED.get(label.key) or _NOT_APPLIED.get(label.stem)
    if rule:
        if any(_number(x) not in (None, *rule[0]) for x in table.values(column).values()):
            table.log.warn(head, said, rule[1], label.text)
    elif column in table.header.aside:
        if any(label.fields(table.kind).get(field) for field in absent):
            table.log.warn(head, said, "If it belongs to the table, close the gap.", label.text)
    elif home := _home_of(label.stem, table):
        table.log.warn(head, said, f"It is read only in {home.title}.", label.text)
    elif not label.fields(table.kind) and (title := _resembled(label.stem or label.key, absent)):
        table.log.warn(head, said, f'Did you mean "{title}"?', label.text)


def _home_of(key: str, table: Table) -> v.Kind | None:
    """The table that an optional column belongs in, if it stands in another."""
    homes = {
        f.key: kind
        for kind in (*v.OPTIONAL, v.RESOURCES, v.ROUTING, v.PRODUCTS)
        for f in kind.fields
        if f.is_numeric and not kind.is_needed(f)
    }
    is_own = any(field.key == key for field in table.kind.fields)
    return None if is_own else homes.get(key.removesuffix("time"))


def _resembled(key: str, fields: Sequence[v.Field]) -> str | None:
    """The field that a header is a misspelling of, or has the name of within it."""
    fields = [f for f in fields if f not in (v.UNIT, v.RUN_UNIT, v.SETUP_UNIT, v.MARGIN, v.NEXT)]
    titles = {field.key: field.title for field in fields}
    synonyms = {k: f.title for f in fields for k, is_clear in f.keys.items() if is_clear and k[4:]}
    within = (title for own, title in titles.items() if key.startswith(own) or key.endswith(own))
    return nearest(key, titles, 0.75) or nearest(key, synonyms, 0.86) or next(within, None)


def _number(value: Value) -> float | None:
    return value.share if isinstance(value, Percentage) else plain_number(value)
