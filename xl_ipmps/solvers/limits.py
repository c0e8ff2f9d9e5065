"""What can be said of each job before anything is scheduled: what it could do with the plant to
itself. It holds for every feature."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any, cast

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, NONE, SLACK, Line, Op
from xl_ipmps.scheduling.timeline import worked
from xl_ipmps.scheduling.timing import minutes_for, resize, start_at, transfer

_FIELDS = attrgetter(*(field.name for field in fields(Op)))


class Limits:
    """It times copies of the ops, so it needs no lock."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.shop = instance, instance.shop
        self.now = instance.axis.now
        self._like_steps = Counter(self.shop.modes[op.modes].step for op in self.shop.ops)
        self._alike: dict[tuple[int, int], dict[int, list[int]]] = {}
        self._changeovers: dict[tuple[int, int], float] = {}
        self._largest: dict[int, float] = {}

    def batches(self, line: Line) -> int:
        """The most process batches that `line` may have."""
        return self.shop.jobs[line.jobs_end - 1].batch if line.jobs_end > line.jobs else 0

    def first_like(self, j: int) -> int:
        """The first job of its line that differs from `j` only in the number of its batch."""
        line = self.shop.lines[number := self.shop.jobs[j].line]
        if self.instance.sales[number].fixed:
            return j
        return line.jobs + (j - line.jobs) % ((line.jobs_end - line.jobs) // self.batches(line))

    def alike(self, op: Op) -> dict[int, list[int]]:
        """The modes of `op`, grouped under the first of those that differ only in the machine."""
        if (key := (op.modes, op.modes_end)) not in self._alike:
            groups: dict[object, list[int]] = defaultdict(list)
            for m in range(*key):
                mode, resource = self.shop.modes[m], self.instance.machines.places[m].resource
                groups[resource, mode.timeline, mode.deadline].append(m)
            self._alike[key] = {modes[0]: modes for modes in groups.values()}
        return self._alike[key]

    def least_setup(self, op: Op, m: int) -> float:
        """The shortest set-up that `op` can have in mode `m`, whatever ran before it."""
        mode = self.shop.modes[m]
        if op.running or (op.waives and self._like_steps[mode.step] > 1):
            return 0.0
        if mode.table == NONE:
            return mode.setup
        if (key := (mode.table, mode.kind)) not in self._changeovers:
            into = self.shop.changeovers[sum(key) : mode.table + mode.kinds**2 : mode.kinds]
            self._changeovers[key] = min((each for each in into if each >= 0), default=NEVER)
        return min(mode.setup, self._changeovers[key])

    def sized(self, j: int, size: float) -> dict[int, Op]:
        """Copies of those ops of job `j` that have units left at `size`."""
        job = self.shop.jobs[j]
        ops = {v: Op(*_FIELDS(self.shop.ops[v])) for v in range(job.ops, job.ops_end)}
        resize(self.shop._replace(jobs=cast(Any, {j: replace(job)}), ops=cast(Any, ops)), j, size)
        return {v: op for v, op in ops.items() if op.left > 0}

    def earliest(self, j: int, size: float) -> dict[int, list[Op]]:
        """Each op that has units left, as early as can be in each of its `alike` modes.

        Modes in which it would break a limit are left out.
        """
        shop = self.shop
        found: dict[int, list[Op]] = {}
        line = shop.lines[shop.jobs[j].line]
        due = line.due + SLACK if line.strict else math.inf
        for v, op in self.sized(j, size).items():
            feeders = [found[u] for u in shop.links[op.feeders : op.consumers] if u in found]
            options: list[Op] = []
            for m in self.alike(op) if all(feeders) else ():
                timed = self.alone(Op(*_FIELDS(op)) if options else op, m, feeders)
                if not timed.fault and timed.end + shop.modes[m].move <= due:
                    options.append(timed)
            found[v] = options
        return found

    def alone(self, op: Op, m: int, feeders: list[list[Op]]) -> Op:
        """Time `op` in mode `m`, after whichever option of each feeder lets it start first."""
        shop, mode = self.shop, self.shop.modes[m]
        op.mode, op.setup = m, self.least_setup(op, m)
        op.duration = minutes_for(mode, op.left, op.left)
        supplied = self.supplied(op) if op.takes < op.takes_end else 0.0
        over = op.setup + op.duration > shop.queues[mode.queue].limit + SLACK
        op.fault = float(over or supplied >= NEVER)
        head = worked(shop, mode.timeline, max(op.release, 0.0 if op.fault else supplied))[0]
        if op.setup and mode.queue != NO_MACHINE:
            head = max(head, worked(shop, mode.timeline, self.now)[0] + op.setup)
        for options in feeders:
            head = max(head, min([transfer(shop, feeder, op) for feeder in options]))
        start_at(shop, op, head)
        return op

    def supplied(self, op: Op) -> float:
        """When the materials of `op` have come, if nothing else takes any. It may be NEVER."""
        comes = 0.0
        for take in self.shop.takes[op.takes : op.takes_end]:
            receipts = self.shop.receipts[take.receipts : take.receipts_end]
            enough = (r.time for r in receipts if r.total >= take.per * op.left - SLACK)
            comes = max(comes, next(enough, NEVER))
        return comes

    def smallest(self, j: int) -> float:
        """Job `j` is no smaller, if it is made."""
        line = self.shop.lines[(job := self.shop.jobs[j]).line]
        return max(job.least, 1.0 if self.batches(line) > 1 else max(line.least, line.lot))

    def largest(self, j: int) -> float:
        """Job `j` is no larger."""
        if (j := self.first_like(j)) not in self._largest:
            most = int(self.shop.lines[self.shop.jobs[j].line].most)

            def fails(size: int) -> bool:
                return not all(self.earliest(j, size).values())

            if most and fails(most):
                most = bisect_left(range(1, most), True, key=fails)
            self._largest[j] = float(most)
        return self._largest[j]

    def most(self, line: Line) -> float:
        """The largest multiple of its lot that `line` can make, where the instance is complete."""
        batches: dict[int, float] = defaultdict(float)
        for j in range(line.jobs, line.jobs_end):
            batch = self.shop.jobs[j].batch
            batches[batch] = max(batches[batch], self.largest(j))
        return min(line.most, sum(batches.values())) // line.lot * line.lot


def limits_of(instance: Instance) -> Limits:
    """The limits of `instance`, which are worked out once."""
    derived = instance.problem.derived
    if Limits not in derived:
        derived.setdefault(Limits, Limits(instance))
    return cast(Limits, derived[Limits])
