"""All that the rest of the product asks of a workbook, be it a file or open in Excel."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from xl_ipmps.plant.errors import IpmpsError

if TYPE_CHECKING:
    from xl_ipmps.cells.grid import Grid
    from xl_ipmps.report.sheet import Sheet


class SaveError(IpmpsError):
    """The results could be saved nowhere. The user's workbook is as it was."""


@dataclass(frozen=True)
class Placement:
    """Where sheets went.

    `path` is the file that was written, or None for an open workbook that is not saved.
    `names` gives each role's sheet name. `notices` are sentences that the user must see.
    """

    path: Path | None
    names: Mapping[str, str]
    notices: tuple[str, ...] = ()


class Book(Protocol):
    """A source of cells and a home for results."""

    @property
    def holds_input(self) -> bool:
        """Whether placed sheets share a workbook with the input, so that formulas can reach it."""
        ...

    def grids(self) -> list[Grid]:
        """Every worksheet, in order. Raises InputError if the workbook cannot be read."""
        ...

    def place(self, sheets: Sequence[Sheet]) -> Placement:
        """Add these sheets, replacing ours of the same roles and touching nothing else."""
        ...
