"""An instance laid out as the kernels' arrays, and solutions translated to and from them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.records import NO_MACHINE
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.search.kernels.records import (
    JOB,
    MODE,
    NEVER,
    NONE,
    OP,
    SLOT,
    STATE,
    Array,
    Shop,
)

_MOST_BATCHES = 12


class Layout:
    """The jobs that may earn something or, given `wanted` sizes, all those of the lines in it.

    `until` is a deadline for every op, beside its own. The kernels number their own jobs, ops and
    modes; `job_of`, `op_of` and `mode_of` give the instance's.
    """

    def __init__(
        self, instance: Instance, wanted: Sequence[float] | None = None, until: float = NEVER
    ) -> None:
        self.instance, shop = instance, instance.shop
        self.job_of = _jobs(instance, wanted)
        self.op_of = [v for j in self.job_of for v in range(shop.jobs[j].ops, shop.jobs[j].ops_end)]
        self.index = {v: own for own, v in enumerate(self.op_of)}
        self.mode_of = [
            m for v in self.op_of for m in range(shop.ops[v].modes, shop.ops[v].modes_end)
        ]
        self._owners = [
            v for v in self.op_of for _ in range(shop.ops[v].modes, shop.ops[v].modes_end)
        ]
        self.machines = sorted(set(map(self._machine, self._owners, self.mode_of)))
        self.ops = np.zeros(len(self.op_of) + len(self.machines), OP)
        self.jobs = self._jobs()
        self.modes, self.changeovers = self._modes(
            _last_minute(instance) if until == NEVER else until
        )
        self.horizon = float(self.modes["deadline"][self.modes["time"] > 0].max(initial=1e-3))
        self.links = self._links()
        self.halt = np.zeros(1, np.int64)

    def shop(self, random: np.random.Generator) -> Shop:
        """An empty schedule with arrays of its own."""
        state = np.zeros(1, STATE)
        state["horizon"], state["anchors"] = self.horizon, len(self.op_of)
        state["random"] = random.integers(1, 2**63)
        times = self.modes["time"][self.modes["time"] > 0]
        state["penalty"] = (1 + 2 * np.abs(self.jobs["gain"]).sum()) / times.min(initial=1e9)
        ops = self.ops.copy()
        ops["mode"] = random.integers(ops["modes"], ops["modes_end"])
        for field in ("machine", "time", "deadline"):
            ops[field] = self.modes[field][ops["mode"]]
        order, scratch = np.zeros((2, len(ops) + 1), np.int64)
        minutes = self.changeovers
        return Shop(
            ops, self.jobs.copy(), self.modes, self.links, minutes, order, scratch, state, self.halt
        )

    def slots(self, solution: Solution | None = None) -> Array:
        """A schedule at rest: that of `solution`, as far as it is laid out here, or none."""
        slots, ops = np.zeros(len(self.op_of) + 1, SLOT), self.instance.shop.ops
        slots["op"], first_modes = NONE, self.ops["modes"].tolist()
        rows = [
            (solution.sizes[ops[v].job], own, first_modes[own] + mode - ops[v].modes)
            for v, mode in (solution.listed if solution else ())
            if solution and solution.sizes[ops[v].job] and (own := self.index.get(v)) is not None
        ]
        slots[: len(rows)] = rows
        return slots

    def solution(self, slots: Array) -> Solution:
        """The solution in `slots`, with sizes rounded to the nearest whole."""
        sizes, listed = [0.0] * len(self.instance.shop.jobs), []
        for size, own, mode in filled(slots).tolist():
            if round(size):
                sizes[self.instance.shop.ops[self.op_of[own]].job] = float(round(size))
                listed.append((self.op_of[own], self.mode_of[mode]))
        return Solution(sizes, listed)

    def targets(self, sizes: Sequence[float], split: bool) -> Array:
        """Each job's size: its line's total in all batches if `split`, else in as few as can be."""
        shop = self.instance.shop
        counts = Counter(shop.jobs[j].line for j in self.job_of)
        targets = np.zeros(len(self.job_of))
        for own, job in enumerate(map(shop.jobs.__getitem__, self.job_of)):
            line, parts = shop.lines[job.line], counts[job.line]
            total = sum(sizes[line.jobs : line.jobs_end])
            if not split:
                parts = max(1, min(parts, int(-(-total // self.jobs["most"][own]))))
            if job.batch <= parts:
                targets[own] = total // parts + (job.batch <= total % parts)
        return targets

    def _machine(self, v: int, mode: int) -> int:
        """A step that holds no machine gets one of its own."""
        queues, queue = self.instance.shop.queues, self.instance.shop.modes[mode].queue
        return len(queues) + v if queue == NO_MACHINE else queue

    def _jobs(self) -> Array:
        shop, limits = self.instance.shop, limits_of(self.instance)
        counts = Counter(shop.jobs[j].line for j in self.job_of)
        split = [line for line, count in counts.items() if count > 1]
        totals = {line: len(self.job_of) + 2 + row for row, line in enumerate(split)}
        jobs = np.zeros(len(self.job_of), JOB)
        for number, (own, j) in enumerate(zip(jobs, self.job_of, strict=True)):
            job, line = shop.jobs[j], shop.lines[shop.jobs[j].line]
            ops, first, most = (
                shop.ops[job.ops : job.ops_end],
                self.index[job.ops],
                limits.most(line),
            )
            own["first"], own["end"] = first, first + len(ops)
            own["total"], own["total_most"] = totals.get(job.line, NONE), most
            own["most"] = max(1.0, min(most, limits.largest(j)) if job.line in totals else most)
            own["least"], own["gain"], own["lot"] = line.least, job.gain, line.lot
            own["transfer_batch"], own["promise"] = min(ops[0].transfer_batch, 2.0**53), 0.3
            modes = (mode for op in ops for mode in shop.modes[op.modes : op.modes_end])
            own["changes"] = any(mode.table != NONE for mode in modes)
            self.ops["job"][first : first + len(ops)] = number
            self.ops["release"][first : first + len(ops)] = ops[0].release
        return jobs

    def _modes(self, until: float) -> tuple[Array, Array]:
        """The kernels' tables of changeovers have one more kind, 0, for the empty machine."""
        shop, rows = self.instance.shop, []
        anchors = {machine: len(self.op_of) + n for n, machine in enumerate(self.machines)}
        closing = dict.fromkeys(anchors.values(), 0.0)
        tables: dict[int, int] = {NONE: NONE}
        minutes = [np.zeros(0)]
        for v, number in zip(self._owners, self.mode_of, strict=True):
            mode, anchor = shop.modes[number], anchors[self._machine(v, number)]
            if mode.table not in tables:
                tables[mode.table] = sum(map(len, minutes))
                table = np.array(shop.changeovers[mode.table : mode.table + mode.kinds**2])
                table = np.pad(table.reshape(mode.kinds, -1), (1, 0), constant_values=-1.0)
                minutes.append(table.ravel())
            closing[anchor] = min(mode.deadline, until)
            times = mode.time, mode.setup, min(closing[anchor], shop.ops[v].deadline)
            kinds = (mode.kinds + 1, mode.kind + 1) if mode.table != NONE else (0, 0)
            rows.append((*times, self.index[v], anchor, tables[mode.table], *kinds))
        rows += [(0.0, 0.0, end, anchor, anchor, NONE, 0, 0) for anchor, end in closing.items()]
        modes = np.array(rows, MODE)
        self.ops["modes_end"] = np.cumsum(np.bincount(modes["op"], minlength=len(self.ops)))
        self.ops["modes"][1:] = self.ops["modes_end"][:-1]
        own = self.ops[len(self.op_of) :]
        own["tail"], own["job"], own["position"] = -NEVER, NONE, NONE
        return modes, np.concatenate(minutes)

    def _links(self) -> Array:
        shop, spans = self.instance.shop, []
        links: list[int] = []
        for op in map(shop.ops.__getitem__, self.op_of):
            shift = len(links) - op.feeders
            spans.append((op.feeders + shift, op.consumers + shift, op.links_end + shift))
            links += map(self.index.__getitem__, shop.links[op.feeders : op.links_end])
        for column, field in enumerate(("feeders", "consumers", "links_end")):
            self.ops[field][: len(spans)] = [span[column] for span in spans]
        return np.array(links, np.int64)


def filled(slots: Array) -> Array:
    """The slots in use."""
    return slots[: np.argmax(slots["op"] == NONE)]


def _jobs(instance: Instance, wanted: Sequence[float] | None) -> list[int]:
    shop = instance.shop
    jobs: list[int] = []
    for line in (line for line in shop.lines if line.jobs < line.jobs_end):
        if wanted is not None:
            most = sum(wanted[line.jobs : line.jobs_end])
        else:
            useful = shop.jobs[line.jobs].gain > 0 or line.least or shop.changeovers
            most = limits_of(instance).most(line) if useful else 0
        jobs += range(line.jobs, min(line.jobs_end, line.jobs + int(min(most, _MOST_BATCHES))))
    return jobs


def _last_minute(instance: Instance) -> float:
    """A deadline for ops that have none, which even all work one after another would meet."""
    shop = instance.shop
    last = max((mode.deadline for mode in shop.modes if mode.deadline < NEVER), default=0.0)
    if all(mode.deadline < NEVER for mode in shop.modes):
        return last
    changeover = max([0.0, *shop.changeovers])
    for op in shop.ops:
        size, modes = shop.lines[shop.jobs[op.job].line].most, shop.modes[op.modes : op.modes_end]
        last += op.release + changeover + max(mode.setup + mode.time * size for mode in modes)
    return last
