"""The open minutes of some resources together, as a function of time on the instance's axis."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from itertools import islice

import numpy as np

from xl_ipmps.plant.timeline import ALWAYS, Timeline
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.solvers.linear.scaling import Vector

_MOST_SPANS = 4000
_FAR = 1e15


class OpenMinutes:
    """Each resource's minutes count `weights` times. After `until`, closed ones may count too."""

    def __init__(self, instance: Instance, weights: Mapping[str, float], until: float) -> None:
        machines: dict[Timeline, float] = Counter()  # type: ignore[assignment]
        for name, weight in weights.items():
            for unit in range(len(instance.machines.queues[name])):
                by_clock = instance.axis.by_clock
                machines[instance.problem.hours.of(name, unit + 1) if by_clock else ALWAYS] += (
                    weight
                )
        edges, changes = [np.array([0.0, _FAR])], [np.zeros(2)]
        for timeline, weight in machines.items():
            spans = (
                [] if timeline is ALWAYS else list(islice(timeline.between(0, until), _MOST_SPANS))
            )
            spans.append((spans[-1][1] if spans else 0.0, _FAR))
            edges.append(np.array(spans).ravel())
            changes.append(np.tile([weight, -weight], len(spans)))
        self._times, index = np.unique(np.concatenate(edges), return_inverse=True)
        rates = np.cumsum(np.bincount(index, np.concatenate(changes)))[:-1]
        self._rates = np.where(rates > 1e-12, rates, 0.0)
        self._totals = np.concatenate([[0.0], np.cumsum(self._rates * np.diff(self._times))])

    def by(self, times: Vector) -> Vector:
        """The minutes up to each of `times`."""
        minutes: Vector = np.interp(times, self._times, self._totals)
        return minutes

    def when(self, minutes: Vector) -> Vector:
        """The first time by which there have been so many `minutes`, or a little before it."""
        minutes = minutes * (1 - 1e-13) - 1e-7
        span = np.clip(np.searchsorted(self._totals, minutes) - 1, 0, len(self._rates) - 1)
        inside = np.maximum(minutes - self._totals[span], 0.0)
        times: Vector = self._times[span] + inside / np.maximum(self._rates[span], 1e-12)
        return times
