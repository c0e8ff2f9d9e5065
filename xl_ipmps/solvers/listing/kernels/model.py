"""The scheduling model's own timing, made callable from kernels."""

from xl_ipmps.scheduling.timeline import clock_at, worked
from xl_ipmps.scheduling.timing import (
    arrive,
    crews_free,
    deliver,
    delivered,
    hold_crews,
    lead_in,
    minutes_for,
    occupy,
    overuse,
    place,
    resize,
    setup_after,
    setup_span,
    start_at,
    take_materials,
    transfer,
    transfer_by_unit,
    whole_units,
)
from xl_ipmps.solvers.compiling import inlined, kernel

__all__ = [
    "clock_at",
    "deliver",
    "minutes_for",
    "occupy",
    "overuse",
    "place",
    "resize",
    "transfer",
    "worked",
]

for _hot in (
    arrive,
    clock_at,
    lead_in,
    minutes_for,
    occupy,
    setup_after,
    start_at,
    transfer,
    worked,
):
    inlined(_hot)
for _other in (
    crews_free,
    deliver,
    delivered,
    hold_crews,
    overuse,
    place,
    resize,
    setup_span,
    take_materials,
    transfer_by_unit,
    whole_units,
):
    kernel(_other)
