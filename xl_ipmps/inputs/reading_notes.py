"""How the input was understood: each table's place, columns and units, and what was left out."""

from __future__ import annotations

from collections.abc import Sequence

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.reading import SourceArea
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import listed, quoted


def source_area(table: Table, tables: Sequence[Table]) -> SourceArea:
    header, page = table.header, table.page
    bottom = max([header.bottom, *table.body.rows[-1:]])
    area = page.area(header.top, header.span[0], bottom, header.span[-1])
    is_read = table.is_matrix or bottom == header.bottom
    spare = [] if is_read else [c.at for c in unused_columns(table, tables) if c.at in header.span]
    unused = tuple(page.area(header.bottom + 1, at, bottom, at) for at in spare)
    return SourceArea(table.kind.title, page.grid.name, area, unused)


def note_reading(table: Table, tables: Sequence[Table]) -> None:
    """Notes on what was read of a table, and what was not."""
    log, corner = table.log, table.header.corner
    if not table.body.rows and table.kind in v.OPTIONAL:
        return
    lines = "columns" if table.page.turned else "rows"
    count = f"{len(table.rows):,} {lines if len(table.rows) != 1 else lines[:-1]}"
    area = source_area(table, tables).area.a1
    log.note(corner, f"{table.kind.title}: {count} from {area}. {_columns(table)}.")
    if spare := [c for c in unused_columns(table, tables) if table.values(c) and c.label.text]:
        said = listed(f"{quoted(c.label.text)} ({table.place(c)})" for c in spare)
        log.note(corner, f"Not used: {said}.")
    _note_rows(table)


def unused_columns(table: Table, tables: Sequence[Table]) -> list[Column]:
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
            log.leave_out(
                table.page.cell(end, table.header.span[0]),
                f"This is below the end of the Excel table that holds {table.kind.title}, "
                "so it was not read.",
                "If it belongs there, extend the table over it.",
            )
        else:
            log.note(corner, f"Something else begins in {table.rows_text([end])}.")
