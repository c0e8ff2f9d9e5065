"""What the routing says of one product or order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from xl_ipmps.plant.problem import Step

WHOLE_LOT = 10**9  # as a transfer batch: nothing moves on before all is done


class Owner(NamedTuple):
    """Whose step a row is: a product's or an order's, and on which of several routes."""

    name: str
    is_order: bool = False
    route: str = ""


@dataclass(frozen=True)
class Route:
    """Some ERP systems keep the transfer batch and the lot multiple in the routing.

    A route with a fault in it has no steps: it only shows that the product has one.
    `rows` are those of a long routing, by step. It `takes` materials that are among the resources.
    """

    steps: tuple[Step, ...] = ()
    transfer_batch: int | None = None
    lot_multiple: int = 1
    rows: Mapping[int, Sequence[int]] = field(default_factory=dict, compare=False)
    takes: tuple[tuple[str, float], ...] = ()


Routes = Mapping[str, Route]
"""Those of one product, by their names."""
