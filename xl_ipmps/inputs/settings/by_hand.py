"""The settings that say by hand which header or which sheet is meant."""

from __future__ import annotations

import re
from collections.abc import Sequence

from xl_ipmps.cells.grid import Grid
from xl_ipmps.inputs.columns.choices import Choice
from xl_ipmps.inputs.columns.matching import pages_called
from xl_ipmps.inputs.layout.header import is_mapped
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field, Kind
from xl_ipmps.inputs.log import ON_COLUMNS
from xl_ipmps.inputs.settings.entries import Entries, Entry
from xl_ipmps.inputs.settings.names import IGNORE, ColumnOf, SheetOf, setting_named
from xl_ipmps.inputs.values.text import Unreadable, as_text, header_key, listed, quoted


def add_settings_on(columns: Grid, rows: Sequence[Choice], entries: Entries) -> None:
    """An export has no Settings sheet, so the Columns sheet can hold them."""
    for row in (row for row in rows if row.read_as):
        label, cell = entries.labels(row.header), row.cells[0]
        if name := setting_named(label):
            value = columns.cells[cell.row, cell.column]
            entries.found.append(Entry(name, label, columns, cell, value, row.unit))
            entries.log.note(cell, f"{row.header} is {quoted(value)}.")
        else:
            message = f"{quoted(row.header)} is not a setting that we know."
            entries.log.error(cell, message, "Correct its name, or clear the row.", row.header)


def mapped_labels(entries: Entries) -> Labels:
    """A reader of headers that knows those of "Price column" and the like."""
    by_hand: dict[str, tuple[Field, ...]] = {}
    for entry in entries.found:
        if isinstance(entry.name, ColumnOf) and (key := header_key(as_text(entry.value))):
            by_hand[key] = (*by_hand.get(key, ()), entry.name.field)
    return Labels(by_hand, entries.labels.renamed) if by_hand else entries.labels


def assigned_pages(entries: Entries, pages: Sequence[Page]) -> dict[Kind, list[Page]]:
    """The pages of "Products sheet" and the like."""
    assigned = {}
    for entry in entries.found:
        if isinstance(entry.name, SheetOf):
            if found := pages_called(as_text(entry.value), pages):
                assigned[entry.name.kind] = found
            else:
                remedy = f"The sheets are {listed(quoted(page.name) for page in pages)}. "
                remedy += f"Name one of them, or choose it {ON_COLUMNS}."
                fault = Unreadable("but there is no such sheet", remedy)
                entries.log.unreadable(entry.cell, entry.label.text, entry.value, fault)
    return assigned


def ignored_keys(entries: Entries) -> set[str]:
    """The headers and sheets that the setting Ignore lists."""
    texts = [as_text(entry.value) for entry in entries.of(IGNORE)]
    return {header_key(part) for text in texts for part in (text, *re.split("[,;]", text))}


def check_mapped_headers(entries: Entries, tables: Sequence[Table]) -> None:
    """An error for each header that is named by hand but that no table has."""
    columns = [column for table in tables for column in table.header.columns]
    for entry in entries.found:
        if isinstance(entry.name, ColumnOf):
            key = header_key(as_text(entry.value))
            own = (c for c in columns if key in (c.label.key, header_key(c.label.text)))
            if not any(
                is_mapped(c, entry.name.field) or c.label.is_chosen or c.label.is_ignored
                for c in own
            ):
                fault = Unreadable(
                    "but no table has that header",
                    f"Copy the header as it is spelt, or choose it {ON_COLUMNS}.",
                )
                entries.log.unreadable(entry.cell, entry.label.text, entry.value, fault)
