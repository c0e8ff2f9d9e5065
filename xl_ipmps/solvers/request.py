"""How the caller wants a run carried out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from xl_ipmps.plant.plan import Formulation, Operation

Method = Literal["auto", "milp", "search"]
Start = Sequence[Operation]
"""A plan to go on from, which may be that of a changed plant."""


@dataclass(frozen=True)
class Request:
    """It is `patient` if the caller has set a limit, which is then used in full.

    A `warm` one is one of many short solves that go on from `start`: see `opening.open_warm`.
    """

    method: Method
    formulation: Formulation
    work_limit: int | None
    start: Start | None
    workers: int
    patient: bool = True
    solver: str | None = None
    warm: bool = False
