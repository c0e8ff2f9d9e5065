"""One member of the search's population: its working arrays, and the kernels called on them."""

from __future__ import annotations

import numpy as np

from xl_ipmps.solvers.search.kernels import annealing, changes
from xl_ipmps.solvers.search.kernels.records import (
    BRANCH,
    MOVE,
    NEVER,
    TABLEAU,
    TACTIC,
    VARIABLE,
    WALK,
    Array,
    Lp,
    Tabu,
    Walk,
)
from xl_ipmps.solvers.search.layout import Layout

# (change, followed by tabu search): its share of the work.
_TACTICS = {
    (changes.NUDGE, False): 1.0,
    (changes.SHIFT, False): 1.0,
    (changes.REBUILD, False): 1.5,
    (changes.ADD, False): 0.35,
    (changes.EXCHANGE, False): 0.45,
    (changes.DROP, False): 0.05,
    (changes.KEEP, True): 1.3,
    (changes.REBUILD, True): 0.2,
    (changes.ADD, True): 0.8,
    (changes.EXCHANGE, True): 0.8,
    (changes.REMIX, True): 2.8,
}
WORK_PER_UNIT = 100_000
"""Steps of effort in one unit of the work limit: about a millisecond."""


class Walker:
    """A walk with its own random numbers, so that no thread's timing affects it."""

    def __init__(self, layout: Layout, random: np.random.Generator, step: float) -> None:
        self.shop = layout.shop(random)
        ops, jobs = len(layout.ops), len(layout.jobs)
        expiry = np.zeros(1 << max(12, min(18, (40 * ops).bit_length())), np.int64)
        self._tabu = Tabu(
            expiry, np.zeros(8 * ops + 64, MOVE), np.zeros(ops, np.int64), layout.slots()
        )
        paths = np.zeros(200 * ops + 8000, np.int64)
        self._lps = _empty_lp(layout, paths), _empty_lp(layout, paths), _empty_lp(layout, paths)
        tactics = np.zeros(len(_TACTICS), TACTIC)
        tactics["change"], tactics["polish"] = zip(*_TACTICS, strict=True)
        tactics["share"], tactics["work"] = list(_TACTICS.values()), 1
        self.walk = Walk(
            current=layout.slots(),
            candidate=layout.slots(),
            best=layout.slots(),
            integer=layout.slots(),
            rounded=layout.slots(),
            branches=np.zeros(4 * jobs + 100, BRANCH),
            targets=np.zeros(jobs),
            tactics=tactics,
            state=np.zeros(1, WALK),
        )
        self._arrays = (self.shop, self._tabu, self.walk, *self._lps)
        self.head_start = 0.0
        """The share of the cooling that this walk skips, as it began from a good schedule."""
        self.state = self.walk.state[0]
        self.state["value"] = self.state["best"] = self.state["integer"] = -NEVER
        self.state["step"] = step
        self.limit_tabu(2.0**60)

    @property
    def work(self) -> int:
        """All steps of effort spent so far."""
        return int(self.shop.state["work"][0] + sum(lp.state["work"][0] for lp in self._lps))

    def limit_tabu(self, work: float) -> None:
        """Let no single tabu search take more than `work`."""
        self.shop.state["longest"] = int(work)

    def go_to(self, slots: Array) -> None:
        """Walk on from the schedule in `slots`."""
        self.walk.current[:] = slots
        self.state["fresh"], self.state["best"] = 0, -NEVER

    def arrange(self, slots: Array, targets: Array, patience: int, goal: float = -NEVER) -> float:
        """Add jobs of the `targets` sizes to `slots` and improve the sequences; the lateness."""
        return annealing.arrange(self._arrays, slots, targets.copy(), patience, goal)

    def anneal(self, work: int, effort: int = 0) -> None:
        """Walk for about `work` steps, then spend `effort` on whole sizes for the best schedule."""
        annealing.anneal(self._arrays, work, effort)

    def stroll(self, work: int) -> None:
        """Walk by quick tactics only, so as to be back after little more than `work`."""
        tactics = self.walk.tactics
        shares = tactics["share"].copy()
        tactics["share"][tactics["polish"] == 1] = 1e-12
        self.anneal(work)
        tactics["share"] = shares


def _empty_lp(layout: Layout, paths: Array) -> Lp:
    columns = len(layout.jobs) + 2
    totals = len(set(layout.jobs["total"].tolist()))
    rows = totals + min(columns, 1200) + 3 * len(layout.machines) + 20
    return Lp(
        tableau=np.zeros((rows, columns)),
        reduced=np.zeros(columns),
        variables=np.zeros(columns + rows, VARIABLE),
        basic=np.zeros(rows, np.int64),
        nonbasic=np.zeros(columns, np.int64),
        row=np.zeros(columns),
        paths=paths,
        state=np.zeros(1, TABLEAU),
    )
