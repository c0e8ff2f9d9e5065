"""What comes out of reading: the plant, and how the input was understood."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from xl_ipmps.cells.area import Area
from xl_ipmps.plant.errors import Finding
from xl_ipmps.plant.problem import Problem


class SourceArea(NamedTuple):
    """Where one table ("Products", "Routing", ...) was found, with its header.

    `unused` has the body of each of its columns that was not read.
    """

    table: str
    sheet: str
    area: Area
    unused: tuple[Area, ...] = ()


@dataclass(frozen=True)
class Sources:
    """Where the input came from, so that results can tell when it has changed."""

    areas: tuple[SourceArea, ...] = ()


@dataclass(frozen=True)
class Reading:
    """A plant. `warnings` may need the planner's attention; `notes` say what was read, and how.

    `left_out` are those warnings that tell of data which could change the plan but was not used.
    If older input has no plan, its `fallbacks` read it without its new parts, given the reason.
    """

    problem: Problem
    warnings: tuple[Finding, ...] = ()
    notes: tuple[Finding, ...] = ()
    sources: Sources = field(default_factory=Sources)
    left_out: tuple[Finding, ...] = ()
    fallbacks: Callable[[str], list[Callable[[], Reading]]] | None = field(
        default=None, repr=False, compare=False
    )
