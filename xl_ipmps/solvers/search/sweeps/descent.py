"""One schedule with fractional sizes, cooled until it has whole lots and fits.

Sweeps improve the sequences and price each job by its share in the soft lateness, and sizes move
towards gain = cost. The softness falls as the work is spent, and more and more sizes are rounded.
At the end whole lots are taken out while the schedule is late, and put in while it is not.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.search.incumbent import Incumbent
from xl_ipmps.solvers.search.kernels.records import NONE, Array
from xl_ipmps.solvers.search.kernels.tabu import ON_TIME
from xl_ipmps.solvers.search.layout import Layout, filled
from xl_ipmps.solvers.search.sweeps.sweeper import Sweeper

REACH = 6
"""How many ops one may overtake in a sweep."""
_HOT, _COLD = 0.5, 0.02
"""The first and last softness, as shares of the average op's duration."""
_HEAT = 0.5
"""In softnesses."""
_STEP, _MOMENTUM, _STRONGEST_CUT = 3.0, 0.7, 0.5
_ALLOWANCE = 2.0
"""Softnesses by which the schedule may be late at first, as better sequences will win that back."""
_MOST_LATE = 6
"""Softnesses. A schedule that is later is cooled no further."""
_ENTERING, _FIRST_SIZE, _HOPE = 0.02, 0.03, 0.45
"""The largest share of the jobs that is added at one time, the share of their most that they begin
with, and the share of their machines' average prices that they must be able to pay."""
_STEPS_APART, _WAITS = 0.12, 6
"""The steps of a new job lie at most this share of the horizon, and so many durations, apart."""
_SIZING, _HEAD_START, _ROUNDING, _WHOLE = 0.04, 0.4, 0.7, 0.9
"""How far a cooling has come when sizes begin to move, when it goes on from a given schedule, when
the first size is rounded, and when all are."""
_MOST_CUTS = 300
_MANY_SWEEPS = 2000
"""A cooling of fewer has less heat."""


class Descent:
    """A search with its own random numbers."""

    def __init__(self, layout: Layout, random: np.random.Generator) -> None:
        self._layout, self._random = layout, random
        self.graph = Sweeper(layout, int(random.integers(2**62)))
        self._gain, self._lot = layout.jobs["gain"].copy(), layout.jobs["lot"].copy()
        self._least, self._most = _shares(layout.jobs)
        self._job = layout.ops["job"][: len(layout.op_of)].copy()
        self._sizes = self.graph.batches["size"]
        self._present = np.zeros(len(layout.jobs), bool)
        self._minutes = np.bincount(self._job, self.graph.modes("time")) + 1e-9
        self._backwards, self._head_start = False, 0.0

    def begin(self, mix: Sequence[float], start: Solution | None) -> None:
        """Take the schedule of `start`, or else the sizes of `mix`."""
        graph, layout, sizes = self.graph, self._layout, self._sizes
        if start:
            slots = filled(layout.slots(start))
            graph.order, graph.nodes["mode"][slots["op"]] = slots["op"].copy(), slots["mode"]
            sizes[self._job[graph.order]] = slots["size"]
            self._present, self._head_start = sizes > 0, _HEAD_START
            graph.sweep(backwards=False)
        else:
            sizes[:] = layout.targets(mix, split=False)
        room = layout.horizon * len(layout.machines) - sizes @ self._minutes
        if room > sizes @ self._minutes:  # there may have been no time to find the mix
            ranked = np.argsort(-self._gain / self._minutes, kind="stable")
            ranked = ranked[self._gain[ranked] > 0]
            chosen = ranked[np.cumsum((self._most * self._minutes)[ranked]) < 0.9 * room]
            sizes[chosen] = self._most[chosen]
        sizes[:] = np.clip(sizes, self._least, self._most)
        self._add(~self._present & (sizes > 0))
        self._drop_empty()

    def cool(self, progress: Callable[[], float], incumbent: Incumbent) -> None:
        """One cooling. Its whole schedules that fit go to `incumbent`."""
        graph, sizes, horizon = self.graph, self._sizes, self._layout.horizon
        duration = self._duration()
        count = self._untangle(progress, duration)
        # What a minute more on every machine would earn. An error shifts lateness by its log only.
        worth = 0.6 * np.abs(self._gain) @ sizes / horizon
        stride = _STEP * duration / horizon * np.bincount(self._job) / self._minutes
        rounded_at = self._random.uniform(_ROUNDING, _WHOLE, len(sizes))
        speed, excess, late, began = np.zeros(len(sizes)), 0.0, 0.0, count
        prices = np.zeros(len(graph.nodes))
        while (done := self._head_start + (1 - self._head_start) * progress()) < _WHOLE:
            soft = duration * _HOT * (_COLD / _HOT) ** (done / _WHOLE)
            soft = min(max(soft, late / _MOST_LATE, 0.9 * graph.state["softness"]), duration * _HOT)
            leisure = min(1.0, count / max(1e-3, done - self._head_start) / _MANY_SWEEPS) ** 0.5
            graph.state["softness"] = soft
            graph.state["heat"] = soft * _HEAT * leisure * (1 - done / _WHOLE) ** 0.3
            late, count = self._sweep(), count + 1
            # The soft lateness exceeds the true one by the log of the number of long paths.
            excess += ((graph.state["soft"] - late) / soft - excess) * max(0.1, 1 / (count - began))
            if late <= ON_TIME and (sizes == self._most)[self._gain > 0].all():
                break
            if done < _SIZING:
                continue
            over = graph.state["soft"] / soft - excess - _ALLOWANCE * (1 - done / _WHOLE)
            price = worth * math.exp(min(3.0, over))
            cost = price * self._cost()
            pull = np.maximum(-_STRONGEST_CUT, (self._gain - cost) / (np.abs(self._gain) + 1e-12))
            free = self._present & (rounded_at > done)
            speed = (_MOMENTUM * speed + soft * stride * pull) * free
            wanted = sizes + speed
            sizes[:] = np.clip(wanted, self._least, self._most)
            speed *= sizes == wanted
            self._round(rounded_at <= done)
            prices += (price * graph.flows() - prices) * (0.1 if prices.any() else 1)
            if count % 5 == 0 and not graph.state["backwards"] and done < _ROUNDING and over < 1:
                self._add_promising(prices)
        self._round(self._present)
        graph.state["heat"] = 0
        self._settle(progress, duration * _COLD, incumbent)

    def _duration(self) -> float:
        """That of the average op."""
        mean = self._sizes @ self._minutes / max(1, self._present[self._job].sum())
        return max(float(mean), 1e-4 * self._layout.horizon)

    def _untangle(self, progress: Callable[[], float], duration: float) -> int:
        """Sweep without heat while that still gains much, and count the sweeps.

        Sizes that moved before then would be cut for lateness that is about to go.
        """
        self.graph.state["softness"], self.graph.state["heat"] = duration, 0.0
        late, before, count = self._sweep(), math.inf, 1
        while ON_TIME < late < 0.95 * before and progress() < _ROUNDING / 2:
            self._sweep()
            late, before, count = self._sweep(), late, count + 2
        return count

    def _settle(self, progress: Callable[[], float], softness: float, incumbent: Incumbent) -> None:
        """Whole lots only. This goes on past the limit until one schedule has fitted."""
        graph, fitted, cuts, late = self.graph, False, 0, 0.0
        while progress() < 1 or (not fitted and cuts < _MOST_CUTS):
            graph.state["softness"] = max(softness, late / 3)
            late = self._sweep()
            if late > ON_TIME:
                cuts += 1
                self._cut(late * (0.5 if fitted else 0.5 + cuts / 20))
                continue
            fitted, value = True, float(self._gain @ self._sizes)
            if value > incumbent.value:
                incumbent.keep(value, graph.slots())
            if incumbent.closes_gap:
                return
            self._grow()

    def _sweep(self) -> float:
        self._backwards = not self._backwards
        return self.graph.sweep(not self._backwards, REACH)

    def _cost(self) -> Array:
        """Minutes of soft lateness for a unit, with its share of the set-ups."""
        batches = self.graph.batches
        return np.maximum(0.0, batches["cost"] + batches["setups"] / np.maximum(1.0, self._most))

    def _round(self, which: Array) -> None:
        self._sizes[which] = (np.round(self._sizes / self._lot) * self._lot)[which]
        self._drop_empty()

    def _drop_empty(self) -> None:
        if (self._present & (self._sizes == 0)).any():
            self._present = self._present & (self._sizes > 0)
            self.graph.order = self.graph.order[self._present[self._job[self.graph.order]]]

    def _cut(self, minutes: float) -> None:
        """Take lots out of the jobs that earn least for their lateness, to save about `minutes`."""
        cost, spare = self._cost() * self._lot, (self._sizes - self._least) / self._lot
        jobs = np.flatnonzero((spare > 0) & (cost > 1e-6 * minutes))
        lots = np.clip(minutes // (30 * cost[jobs]), 1, np.ceil(spare[jobs] / 4))
        saved = cost[jobs] * lots
        loss = (self._gain * self._lot)[jobs] * lots
        ranked = np.argsort(loss / np.minimum(saved, minutes), kind="stable")
        chosen = ranked[
            : np.searchsorted(np.cumsum(saved[ranked]), min(minutes, saved.sum() / 2)) + 1
        ]
        self._sizes[jobs[chosen]] -= (lots * self._lot[jobs])[chosen]
        self._drop_empty()

    def _grow(self) -> None:
        """Add a lot to jobs that seem to have room for it, and share no machine."""
        graph, ops = self.graph, self.graph.order
        through = graph.heads["hard"][ops] + graph.nodes["duration"][ops] + graph.tails["hard"][ops]
        tight = through + (graph.modes("time") * self._lot[self._job])[ops] > ON_TIME
        able = self._present & (self._sizes < self._most) & (self._gain > 0)
        able[self._job[ops[tight]]] = False
        merit = self._gain * self._random.uniform(0.5, 1, len(able)) / (self._cost() + 1e-9)
        ops = ops[able[self._job[ops]]]
        jobs, machines = self._job[ops], graph.modes("machine")[ops]
        best = np.zeros(len(graph.nodes))
        np.maximum.at(best, machines, merit[jobs])
        able[jobs[merit[jobs] < best[machines]]] = False
        self._sizes[able] += self._lot[able]

    def _add_promising(self, prices: Array) -> None:
        """Bring in some of the absent jobs that would pay at their machines' average prices."""
        graph = self.graph
        minutes = graph.modes("time") + graph.modes("setup") / np.maximum(1, self._most)[self._job]
        cost = _HOPE * np.bincount(self._job, prices[graph.modes("machine")] * minutes)
        new = ~self._present & (self._most > 0) & (self._gain > cost)
        new &= self._random.random(len(new)) * new.sum() < _ENTERING * len(new)
        if new.any():
            self._sizes[new] = _FIRST_SIZE * self._most[new]
            self._add(new)

    def _add(self, new: Array) -> None:
        """Spread each new job's steps out in time, so that they hold little up."""
        jobs, ops = self._layout.jobs, np.flatnonzero(new[self._job])
        job, steps = self._job[ops], jobs["end"] - jobs["first"]
        self._present = self._present | new
        apart = min(_STEPS_APART, _WAITS * self._duration() / self._layout.horizon)
        span = np.minimum(1, apart * steps)
        share = (self._random.random(len(new)) * (1 - span))[job]
        share += (span / steps)[job] * (ops - jobs["first"][job] + 0.5)
        release = self._layout.ops["release"][ops]
        deadline = np.minimum.reduceat(self.graph.modes("deadline"), jobs["first"])[job]
        self.graph.add(ops, release + share * np.maximum(0, deadline - release))
        self._backwards = False


def _shares(jobs: Array) -> tuple[Array, Array]:
    """Each job's least and most, in whole lots. A split line fills its batches one by one."""
    least, most = jobs["least"].copy(), jobs["most"] // jobs["lot"] * jobs["lot"]
    taken: dict[int, float] = {}
    for j in np.flatnonzero(jobs["total"] != NONE):
        before = taken.get(jobs["total"][j], 0.0)
        most[j] = min(most[j], (jobs["total_most"][j] - before) // jobs["lot"][j] * jobs["lot"][j])
        least[j] = np.clip(least[j] - before, 0, most[j])
        taken[jobs["total"][j]] = before + most[j]
    return least, most
