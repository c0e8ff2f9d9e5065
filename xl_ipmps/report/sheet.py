"""A sheet described as data, which the file backend and the live backend both place.

A live Excel is slow per call, so values come in rectangular blocks and styles by range. Whoever
describes a sheet keeps the number of blocks, widths and names independent of the plant's size.
Sheets get renamed, so a formula reaches another sheet of ours only through a defined name.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal, NamedTuple

from xl_ipmps.cells.area import Area
from xl_ipmps.report.chart import Chart

Scalar = str | float | bool | datetime | None


class Formula(NamedTuple):
    """English formula text without the equals sign, and the value that it comes to.

    An `array` formula (Ctrl+Shift+Enter) takes a call of its own in a live Excel, which also
    limits it to 255 characters. One with a `spill` of (rows, columns) is a dynamic array, for new
    workbooks only; the other cells of its range hold its stored values.
    """

    text: str
    value: Scalar
    array: bool = False
    spill: tuple[int, int] | None = None


# A str is always text, whatever it starts with or looks like. None is an empty cell.
Value = Scalar | Formula


class Block(NamedTuple):
    """Rows of equal length, with the first cell at (`top`, `left`). Blocks do not overlap."""

    top: int
    left: int
    rows: Sequence[Sequence[Value]]

    @property
    def area(self) -> Area:
        """The cells that the block covers."""
        height, width = len(self.rows), len(self.rows[0])
        return Area(self.top, self.left, self.top + height - 1, self.left + width - 1)


class Line(NamedTuple):
    """A border."""

    colour: str
    weight: Literal["thin", "medium", "thick"] = "thin"


@dataclass(frozen=True)
class Style:
    """How cells look. None leaves an attribute as it was. Colours are "#RRGGBB".

    A border goes on that side of every cell in the range.
    """

    bold: bool | None = None
    italic: bool | None = None
    underline: bool | None = None
    size: float | None = None
    colour: str | None = None
    fill: str | None = None
    number_format: str | None = None
    align: Literal["left", "center", "right"] | None = None
    valign: Literal["top", "center", "bottom"] | None = None
    wrap: bool | None = None
    indent: int | None = None
    top: Line | None = None
    bottom: Line | None = None
    left: Line | None = None
    right: Line | None = None

    def __or__(self, other: Style) -> Style:
        """This style with `other` painted over it."""
        return replace(self, **{k: v for k, v in vars(other).items() if v is not None})


class Styled(NamedTuple):
    """A style on a range. Where ranges overlap, later ones are painted over earlier ones."""

    area: Area
    style: Style


Comparison = Literal["==", "!=", "<", "<=", ">", ">="]


@dataclass(frozen=True)
class ValueRule:
    """Conditional format for cells whose own value compares so with a number.

    A rule's style may set fill, colour, bold, italic and thin borders.
    """

    area: Area
    comparison: Comparison
    value: float
    style: Style


@dataclass(frozen=True)
class FormulaRule:
    """Conditional format for cells where `formula`, written for the top left one, is true.

    The formula has no equals sign, and refers only to its own sheet.
    """

    area: Area
    formula: str
    style: Style


@dataclass(frozen=True)
class DataBar:
    """A bar behind each share, which fills its cell at 100%."""

    area: Area
    colour: str


Rule = ValueRule | FormulaRule | DataBar


class Span(NamedTuple):
    """Columns and their width in characters, or rows and their height in points. 0 hides them."""

    first: int
    last: int
    size: float


class Table(NamedTuple):
    """An Excel table over a header row of text and at least one more row, which may be empty."""

    name: str
    area: Area
    style: str = "TableStyleLight1"


@dataclass(frozen=True)
class Validation:
    """What may be typed into a range, with a hint that shows while a cell is selected.

    A `list` offers `choices`, or the cells that the formula `source` (no equals sign) refers to.
    Unless `strict`, other entries only get a warning. `any` is for a hint alone.
    """

    area: Area
    kind: Literal["list", "decimal", "whole", "any"]
    choices: tuple[str, ...] = ()
    source: str = ""
    minimum: float = 0
    hint_title: str = ""
    hint: str = ""
    error: str = ""
    strict: bool = True


class Button(NamedTuple):
    """A form button that runs a macro; only macro workbooks get it. Sizes are pixels."""

    row: int
    column: int
    caption: str
    macro: str
    width: int = 96
    height: int = 28
    x_offset: int = 0
    y_offset: int = 0


@dataclass(frozen=True)
class Page:
    """Print set-up. Pages are numbered in the footer."""

    landscape: bool = True
    area: Area | None = None
    repeat_rows: tuple[int, int] | None = None
    pages_wide: int = 1
    repeat_columns: tuple[int, int] | None = None


@dataclass
class Sheet:
    """One sheet. `name` is the name that it would like; `role` marks it as ours to replace.

    A sheet with no role, such as a template's input sheet, belongs to the user. Of several `rules`
    that set the same attribute of a cell, the first wins. `names` are workbook-level defined names
    of this sheet's ranges. `freeze` counts the frozen rows and columns.
    """

    name: str
    role: str | None = None
    blocks: list[Block] = field(default_factory=list)
    styles: list[Styled] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    widths: list[Span] = field(default_factory=list)
    heights: list[Span] = field(default_factory=list)
    merges: list[Area] = field(default_factory=list)
    names: dict[str, Area] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    validations: list[Validation] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    buttons: list[Button] = field(default_factory=list)
    filter: Area | None = None
    freeze: tuple[int, int] = (0, 0)
    page: Page = Page()
    gridlines: bool = False
    tab_colour: str | None = None
    hidden: bool = False

    def put(
        self, top: int, left: int, rows: Sequence[Sequence[Value]], style: Style | None = None
    ) -> Area:
        """Add a block of at least one cell, and return where it lies."""
        if not rows or not rows[0] or any(len(row) != len(rows[0]) for row in rows):
            raise ValueError("A block needs rows of one length, and at least one cell.")
        block = Block(top, left, rows)
        self.blocks.append(block)
        if style is not None:
            self.paint(block.area, style)
        return block.area

    def write(self, row: int, column: int, value: Value, style: Style | None = None) -> Area:
        """Add one cell, and return where it lies."""
        return self.put(row, column, [[value]], style)

    def paint(self, area: Area, style: Style) -> None:
        """Style a range. One with no cells, such as an empty table's body, is ignored."""
        if area.top <= area.bottom and area.left <= area.right:
            self.styles.append(Styled(area, style))

    def cells(self) -> dict[tuple[int, int], Value]:
        """Every cell that is not empty, by (row, column)."""
        return {
            (row, column): value
            for block in self.blocks
            for row, values in enumerate(block.rows, block.top)
            for column, value in enumerate(values, block.left)
            if value is not None
        }


def stored(value: Value) -> Scalar:
    """What a cell shows: a formula's stored value, or the value itself."""
    return value.value if isinstance(value, Formula) else value
