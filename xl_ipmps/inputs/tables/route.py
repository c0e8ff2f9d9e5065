"""What the routing says of one product."""

from __future__ import annotations

from dataclasses import dataclass

from xl_ipmps.plant.problem import Step

WHOLE_LOT = 10**9  # as a transfer batch: nothing moves on before all is done


@dataclass(frozen=True)
class Route:
    """Some ERP systems keep the transfer batch and the lot multiple in the routing.

    A route with a fault in it has no steps: it only shows that the product has one.
    """

    steps: tuple[Step, ...] = ()
    transfer_batch: int = 1
    lot_multiple: int = 1

    @property
    def takes_no_time(self) -> bool:
        fastest = (min(way.time_per_unit for way in step.alternatives) for step in self.steps)
        return bool(self.steps) and not any(fastest)
