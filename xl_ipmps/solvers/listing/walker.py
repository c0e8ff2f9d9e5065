"""One walk's arrays, made from an instance, and solutions translated to and from them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from xl_ipmps.scheduling import records
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.objective import Score
from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, Shop
from xl_ipmps.scheduling.solution import Solution, in_order
from xl_ipmps.solvers.listing.kernels import annealing, enumeration
from xl_ipmps.solvers.listing.kernels.records import (
    BEST,
    Array,
    ListedLine,
    ListedOp,
    State,
    Totals,
    Walk,
)

WORK_PER_UNIT = 70_000
"""Steps of effort in one unit of the work limit: about a millisecond."""

_ROWS = (
    *(ListedLine, records.Job, ListedOp, records.Mode, records.Need, records.Take),
    *(records.Receipt, records.Queue, records.Span, records.Timeline),
)
_WRITTEN = ("lines", "jobs", "ops", "needs", "queues")


def table(kind: Any, rows: Sequence[Any]) -> Array:
    """`rows` as an array of records of the data class `kind`, which may have more fields."""
    layout = [(each.name, "i8" if each.type == "int" else "f8") for each in fields(kind)]
    names = [each.name for each in fields(rows[0])] if rows else []
    more = astuple(kind())[len(names) :]
    values = [(*own, *more) for own in map(attrgetter(*names), rows)] if rows else []
    return np.array(values, np.dtype(layout, align=True))


def compiled_shop(instance: Instance) -> Shop:
    """The instance's records as arrays, with empty queues."""
    if compiled_shop not in instance.problem.derived:
        with instance.lock:
            instance.clear()
            lists: Any = instance.shop
            tables = [table(kind, rows) for kind, rows in zip(_ROWS, lists, strict=False)]
        numbers = (
            np.array(instance.shop.links, np.int64),
            np.array(instance.shop.changeovers, float),
        )
        instance.problem.derived[compiled_shop] = Shop._make((*tables, *numbers))
    shop: Any = instance.problem.derived[compiled_shop]
    own: Shop = shop._replace(**{name: getattr(shop, name).copy() for name in _WRITTEN})
    return own


class Walker:
    """A walk with its own random numbers, so that no thread's timing affects it."""

    def __init__(self, instance: Instance, seed: int, halt: Array) -> None:
        self._instance, self.base = instance, instance.base
        self.shop: Any = compiled_shop(instance)
        ops, lines, jobs, queues = (
            getattr(self.shop, n) for n in ("ops", "lines", "jobs", "queues")
        )
        ops["index"], lines["index"] = np.arange(len(ops)), np.arange(len(lines))
        stride = max(8, len(queues))
        checkpoints = np.tile(queues, len(ops) // stride + 1)
        free = (lines["most"] > lines["least"]) | (lines["jobs_end"] - lines["jobs"] > 1)
        names = (
            "listed",
            "position",
            "kept",
            "marks",
            "scratch",
            "targets",
            "best_list",
            "best_modes",
        )
        self.walk = Walk(
            **{name: np.zeros(len(ops), np.int64) for name in names},
            checkpoints=checkpoints,
            trial_points=checkpoints.copy(),
            old_ops=ops.copy(),
            old_lines=lines.copy(),
            old_jobs=np.zeros((8, 2)),
            keys=np.zeros(len(ops)),
            bars=np.zeros(len(queues)),
            loads=np.zeros(len(queues)),
            flexible=np.flatnonzero(free[jobs["line"]]).copy(),
            best_sizes=np.zeros(len(jobs)),
            totals=table(Totals, [Totals()] * 6),
            state=table(State, [State(stride=stride)]),
            random=np.array([(seed % 2**63 | 1,)], [("random", "u8")]),
            halt=halt,
        )
        self.state = self.walk.state[0]
        self.forget()

    @property
    def work(self) -> int:
        """All steps of effort spent so far."""
        return int(self.state["work"])

    @property
    def score(self) -> Score:
        """That of its best solution."""
        fault, lateness, loss, finish, flow, _, overuse, *_ = self.walk.totals[BEST].tolist()
        fault = fault + overuse if fault + overuse > records.SLACK / 2 else 0.0
        return Score(fault, round(lateness, 6), round(loss - self.base, 7), finish, flow)

    @cached_property
    def typical_minutes(self) -> float:
        """What the average op takes, with its set-up, at its line's largest size."""
        ops, lines, modes = self.shop.ops, self.shop.lines, self.shop.modes[self.shop.ops["modes"]]
        jobs = self.shop.jobs[ops["job"]]
        units = (lines["most"] / np.maximum(1, lines["jobs_end"] - lines["jobs"]))[jobs["line"]]
        minutes = modes["setup"] + modes["load_time"] + units * ops["per"] * modes["time"]
        return float(np.minimum(minutes, modes["deadline"] / 2).mean()) or 1.0

    def forget(self, beat: Score | None = None) -> None:
        """Drop its best solution. A new one must `beat` that score, if one is given."""
        self.state["found"] = 0
        self.walk.totals[BEST] = (NEVER,) * 5 + (0,) * 4
        if beat is not None and not beat.fault:
            self.walk.totals[BEST] = (*beat._replace(loss=beat.loss + self.base), 0, 0, 0, 0)

    def best(self) -> Solution:
        """Its best solution, which may break limits, and which lists absent ops too."""
        listed = self.walk.best_list
        pairs = zip(listed.tolist(), self.walk.best_modes[listed].tolist(), strict=True)
        return Solution(self.walk.best_sizes.tolist(), list(pairs))

    def go_to(self, solution: Solution) -> None:
        """Walk on from `solution`. Its absent ops go as early in the list as they can."""
        listed, ops = list(solution.listed), self._instance.shop.ops
        if len(listed) < len(ops):
            present = dict(listed)
            listed[:0] = [(v, op.modes) for v, op in enumerate(ops) if v not in present]
        order, modes = np.array(in_order(self._instance.shop, listed, keep=False)).T
        self.load(order, modes, np.array(solution.sizes))

    def go_to_best_of(self, other: Walker) -> None:
        """Walk on from the best solution of `other`, which may be this walker."""
        order = other.walk.best_list
        self.load(order, other.walk.best_modes[order], other.walk.best_sizes)

    def remember(self, queues: Mapping[int, int]) -> None:
        """Take the last plan, as each op's queue in order of start, to count moves against."""
        places: Counter[int] = Counter()
        for v, queue in queues.items():
            if queue != NO_MACHINE:
                places[queue] += 1
                self.shop.ops["old_queue"][v], self.shop.ops["old_place"][v] = queue, places[queue]

    def anneal(self, work: int) -> None:
        """Walk for about `work` steps."""
        annealing.anneal(self.shop, self.walk, work)

    def enumerate(self, sizes: Array, ties: bool, work: int) -> int:
        """Try every list for the rows of `sizes`, and return how many rows are done with."""
        stack = np.tile(self.shop.queues, len(self.shop.ops) + 1)
        return enumeration.enumerate_all(self.shop, self.walk, sizes, stack, ties, work)

    def load(self, order: Array, modes: Array, sizes: Array) -> None:
        """Walk on from the ops in `order`, each behind its feeders, and in those `modes`."""
        self.walk.listed[:], self.shop.ops["mode"][order] = order, modes
        self.shop.jobs["size"] = sizes
