"""A formula's arguments as grids and single values.

A range arrives as our VBA packs it, with its place and number formats. An array, such as the result
of FILTER or a Python list, arrives as plain values.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple, NoReturn

from xl_ipmps.books.number_formats import Kind, Shown, code_kind, typed_number
from xl_ipmps.cells.grid import ErrorValue, Grid, Value
from xl_ipmps.inputs.rows import grid_from_rows
from xl_ipmps.plant.errors import Finding, InputError

RANGE_MARK = "IPMPS range"
LEFT_OUT = -2147352572  # what COM sends for an optional argument that was not given


class PackedRange(NamedTuple):
    """What `Packed` in IpmpsCalls.bas sends. `row` and `column` count from 1.

    `formats` has a line "row column rows columns code" for each block of numbers.
    """

    mark: str
    sheet: str
    address: str
    row: int
    column: int
    values: Any
    formats: str
    date_1904: bool
    table: str = ""


def is_given(argument: object) -> bool:
    """False for an optional argument that was left out."""
    return argument is not None and not (type(argument) is int and argument == LEFT_OUT)


def place_of(argument: object) -> tuple[str, str] | None:
    """The sheet and address of a range; None for any other argument."""
    packed = _packed(argument)
    return (packed.sheet, packed.address) if packed else None


def table_name_of(argument: object) -> str:
    """The name of the Excel table in which a range starts; "" if there is none."""
    packed = _packed(argument)
    return packed.table if packed else ""


def text_of(argument: object) -> str | None:
    """The text of an argument that is a text, or one cell with a text."""
    packed = _packed(argument)
    value = packed.values if packed and ":" not in packed.address else argument
    return value if isinstance(value, str) else None


def grid_of(argument: object, name: str) -> Grid:
    """The argument's cells. Those of an array lie on an imagined sheet called `name`."""
    packed = _packed(argument)
    if packed is None:
        return grid_from_rows(name, _rows(argument) if is_given(argument) else [])
    if "," in packed.address:
        refuse(f"{name} is given as several ranges.", "Select one block of cells.")
    top, left = int(packed.row) - 1, int(packed.column) - 1
    grid = grid_from_rows(packed.sheet, _rows(packed.values), top=top, left=left)
    cells = dict(grid.cells)
    for place, kind in _formatted(packed.formats):
        if isinstance(number := cells.get(place), float):
            cells[place] = typed_number(number, kind, packed.date_1904)
    return replace(grid, cells=cells)


def single_value(argument: object, name: str) -> Value | None:
    """The one value of an argument such as the product. None if it is empty."""
    values = list(grid_of(argument, name).cells.values())
    if len(values) > 1:
        refuse(f"{name} is given as {len(values)} cells.", "Give one, and fill the formula down.")
    if values and isinstance(values[0], ErrorValue):
        refuse(f"{name} is {values[0].code}.", "Correct the cell that it comes from.")
    return values[0] if values else None


def refuse(message: str, remedy: str = "") -> NoReturn:
    """End a formula with a sentence."""
    raise InputError([Finding(message, remedy)])


def _packed(argument: object) -> PackedRange | None:
    if isinstance(argument, tuple | list) and argument and _is_mark(argument[0]):
        return PackedRange(*argument)
    return None


def _is_mark(value: object) -> bool:
    return isinstance(value, str) and value == RANGE_MARK


def _rows(values: object) -> Sequence[Sequence[object]]:
    """One cell arrives with no dimension, and an array of one row with one."""
    if not isinstance(values, tuple | list):
        return [[values]]
    return values if all(isinstance(row, tuple | list) for row in values) else [values]


def _formatted(formats: str) -> Iterator[tuple[tuple[int, int], Shown]]:
    """Each cell whose format makes its number a time, a date or a percentage."""
    for line in filter(None, formats.split("\n")):
        *block, code = line.split(" ", 4)
        if (kind := code_kind(code)) is not Kind.NUMBER:
            row, column, tall, wide = map(int, block)
            rows, columns = range(row - 1, row - 1 + tall), range(column - 1, column - 1 + wide)
            yield from ((place, kind) for place in product(rows, columns))
