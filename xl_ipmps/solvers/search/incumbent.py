"""The search's best whole schedule, on its way to the run."""

from __future__ import annotations

import math

from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.search.kernels.records import NEVER, Array
from xl_ipmps.solvers.search.layout import Layout

_WORK_PER_OP = 60_000
"""Timing and checking a plan costs about a twentieth of this, so offers wait for as much."""
_CHECK_SECONDS_PER_OP = 6.5e-5


class Incumbent:
    """Values are profits above that of making nothing, as in the kernels."""

    def __init__(self, run: Run, layout: Layout) -> None:
        self._run, self._layout = run, layout
        self.base = run.instance.base
        self._waiting: tuple[float, Array] | None = None
        self._offered_at = -math.inf
        self.seconds_to_offer = _CHECK_SECONDS_PER_OP * len(layout.op_of)

    @property
    def value(self) -> float:
        """What a new schedule must beat."""
        return max(self._run.profit - self.base, self._waiting[0] if self._waiting else -NEVER)

    @property
    def closes_gap(self) -> bool:
        """Whether the best schedule earns as much as the bound."""
        return self.base + self.value >= self._run.bound - 1e-6 * abs(self.value)

    def keep(self, value: float, slots: Array) -> None:
        """Note a schedule with whole sizes that fits."""
        if value > self.value:
            self._waiting = value, slots.copy()

    def offer_if_due(self, work: int) -> None:
        """Offer once `work` has grown enough since the last time, or to end the run."""
        due = work - self._offered_at >= _WORK_PER_OP * len(self._layout.op_of)
        if self._waiting and (due or self.closes_gap):
            self._offered_at = work
            self.offer()

    def offer(self) -> None:
        """Hand the waiting schedule, if any, to the run."""
        if self._waiting:
            self._run.offer(self._layout.solution(self._waiting[1]))
            self._waiting = None
