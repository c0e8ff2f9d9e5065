"""The least late schedule for fixed quantities: tabu search on a pool, with blended restarts."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from xl_ipmps.solvers.halting import halting
from xl_ipmps.solvers.search.kernels.records import NEVER, Array
from xl_ipmps.solvers.search.layout import Layout, filled
from xl_ipmps.solvers.search.walker import WORK_PER_UNIT, Walker

_POOL = 10
_FIRST_PATIENCE, _MOST_PATIENCE = 300, 12_000


@dataclass(frozen=True)
class Member:
    """A schedule, with each op's start and mode by op number."""

    lateness: float
    slots: Array
    heads: Array
    modes: Array


class TabuPool:
    """Each `step` tries one new schedule for jobs of the `targets` sizes."""

    def __init__(
        self, layout: Layout, targets: Array, random: np.random.Generator, goal: float = -NEVER
    ) -> None:
        self._layout, self._targets, self._random, self._goal = layout, targets, random, goal
        self.walker = Walker(layout, random, 0.0)
        self._pool: list[Member] = []
        self._patience = float(_FIRST_PATIENCE)
        self.best: Member | None = None
        self.steps = self._last_record = 0

    @property
    def stale(self) -> bool:
        """Whether so many steps have brought nothing that more are unlikely to."""
        return self.steps - self._last_record > 10 + len(self._layout.op_of)

    def step(self, patience: int | None = None) -> Member:
        """Improve a new schedule, or a blend of two, and return the best so far."""
        if len(self._pool) < _POOL:
            slots, targets = self._layout.slots(), self._targets
        else:
            first, second = self._random.choice(len(self._pool), 2, replace=False)
            slots = self._blend(self._pool[first], self._pool[second])
            targets = np.zeros_like(self._targets)
        patience = int(self._patience) if patience is None else patience
        lateness = self.walker.arrange(slots, targets, patience, self._goal)
        if self._layout.halt[0] and self.best:
            return self.best
        self._patience = min(_MOST_PATIENCE, 80 * len(slots), 1.2 * self._patience)
        self.steps += 1
        ops = self.walker.shop.ops
        member = Member(lateness, slots, ops["head"].copy(), ops["mode"].copy())
        self._admit(member)
        if self.best is None or lateness < self.best.lateness:
            self.best, self._last_record = member, self.steps
        return self.best

    def _blend(self, first: Member, second: Member) -> Array:
        """Ops in the order of a weighted mean of their two starts, which every route allows."""
        slots = first.slots.copy()
        used = filled(slots)
        ops, jobs = used["op"].copy(), self._layout.ops["job"][used["op"]]
        count = len(self._targets)
        weight = np.clip(self._random.normal(0.5, 0.25, count), 0, 1)[jobs]
        starts = weight * first.heads[ops] + (1 - weight) * second.heads[ops]
        used["mode"] = np.where(weight > 0.5, first.modes[ops], second.modes[ops])
        used[:] = used[np.lexsort((ops, starts))]
        return slots

    def _admit(self, member: Member) -> None:
        """Keep the pool good and varied: a newcomer competes with its near twin, or the worst.

        A pool in which all are equally late has nothing more to give, and starts again.
        """
        if len(self._pool) < _POOL:
            self._pool.append(member)
            return
        ops = filled(member.slots)["op"]
        apart = [np.abs(other.heads[ops] - member.heads[ops]).mean() for other in self._pool]
        rival = int(np.argmin(apart))
        if apart[rival] > 0.012 * member.heads[ops].max():
            rival = max(range(_POOL), key=lambda k: self._pool[k].lateness)
        if member.lateness <= self._pool[rival].lateness:
            self._pool[rival] = member
        if len({round(other.lateness, 6) for other in self._pool}) == 1:
            self._pool.clear()


def least_late(
    layout: Layout,
    sizes: Sequence[float],
    seed: int,
    goal: float,
    over: Callable[[], bool],
    work_limit: int | None,
    workers: int,
) -> Array:
    """The best schedule of several pools, each of which works until it is stale or has to stop."""
    options = sorted({tuple(layout.targets(sizes, split)) for split in (False, True)})
    count = len(options) if work_limit is not None else max(len(options), workers)
    streams = np.random.default_rng(seed % 2**64).spawn(count)
    pools = [
        TabuPool(layout, np.array(options[n % len(options)]), random, goal)
        for n, random in enumerate(streams)
    ]
    limit = math.inf if work_limit is None else work_limit * WORK_PER_UNIT / count

    def work_on(pool: TabuPool) -> Member:
        best = pool.best or pool.step(patience=0)
        while not (layout.halt[0] or pool.stale or pool.walker.work >= limit):
            best = pool.step()
            if best.lateness <= goal:
                layout.halt[0] |= work_limit is None
                break
        return best

    with ThreadPoolExecutor(count) as threads:
        for pool in pools:  # so that each has a schedule, however soon it is over
            pool.step(patience=0)
        with halting(over, layout.halt):
            return min(threads.map(work_on, pools), key=lambda member: member.lateness).slots
