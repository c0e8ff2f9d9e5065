"""Filling in a Columns sheet, as a planner would."""

import openpyxl

from xl_ipmps.inputs.columns.choices import HEADERS
from xl_ipmps.inputs.columns.listing import list_tables
from xl_ipmps.inputs.rows import grid_from_rows


def fill_in(rows, choices):
    """`choices` has Read as, or that and Unit, by header, "sheet/header", sheet or "sheet!At"."""
    unused = set(choices)
    for row in rows:
        sheet, at, header = *row[:2], (row[2] or "").removesuffix(" (row)")
        for key in (f"{sheet}/{header}", header) if header else (f"{sheet}!{at}" if at else sheet,):
            if key in choices:
                chosen = choices[key]
                row[4:6] = (chosen, row[5]) if isinstance(chosen, str) else chosen
                unused.discard(key)
                break
    assert not unused, f"No row offers {unused}."


def listing(grids, columns=None):
    return [[t.sheet, t.at, *line] for t in list_tables(grids, columns) for line in t.lines]


def mapped(grids, choices=None):
    """The Columns sheet of some grids, with these choices made."""
    rows = listing(grids)
    fill_in(rows, choices or {})
    return grid_from_rows("Columns", [HEADERS, *rows])


def choose_in_file(path, choices):
    book = openpyxl.load_workbook(path)
    cells = [row[:6] for row in book["Columns"].iter_rows(min_row=5) if row[0].value]
    rows = [[cell.value for cell in row] for row in cells]
    fill_in(rows, choices)
    for row, values in zip(cells, rows, strict=True):
        row[4].value, row[5].value = values[4:6]
    book.save(path)
