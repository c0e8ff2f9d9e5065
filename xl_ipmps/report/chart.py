"""A native chart, described as data. Its series read cells of the sheet that it is on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from xl_ipmps.cells.area import Area


@dataclass(frozen=True)
class Series:
    """One line or set of bars. `name` is the cell that holds its name; `x` holds the categories.

    `line` and `marker` apply to line and scatter charts. An empty cell in `y` leaves a gap.
    With `labels`, each point shows its value in that number format.
    """

    name: Area
    x: Area
    y: Area
    colour: str
    line: Literal["solid", "dashed", "none"] = "solid"
    marker: Literal["none", "filled", "hollow"] = "none"
    labels: str | None = None


@dataclass(frozen=True)
class Axis:
    """None leaves a limit, or the number format, to the spreadsheet."""

    title: str = ""
    number_format: str | None = None
    minimum: float | None = None
    maximum: float | None = None


@dataclass(frozen=True)
class Chart:
    """A chart with its top left corner in the cell (`row`, `column`). Sizes are pixels.

    `x` is the category axis, also in a `bar` chart, where it runs from the top down.
    """

    kind: Literal["line", "scatter", "column", "bar"]
    row: int
    column: int
    series: tuple[Series, ...]
    title: str = ""
    x: Axis = Axis()
    y: Axis = Axis()
    width: int = 560
    height: int = 300
    legend: bool = True
