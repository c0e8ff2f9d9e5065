"""One list of ops, timed by the scheduling model in many samples."""

import math
from typing import Any, NamedTuple

from xl_ipmps.scheduling.records import NEVER, NONE, SLACK
from xl_ipmps.scheduling.timing import deliver, overuse, place, resize
from xl_ipmps.solvers.compiling import entry, kernel
from xl_ipmps.solvers.listing.kernels import model  # noqa: F401 (it makes timing compile)

_FAR = 1e8
"""Stands for the deadline of work that has none, and leaves its end enough digits."""


class Outcomes(NamedTuple):
    """What a replay finds.

    By sample: whether all limits are `met`, and the `finish`. By sample and line: the minutes
    `late`, and the units that are `lost` past a limit. By op: the samples in which it is
    `critical`, and room for its minutes to `spare`.
    """

    met: Any
    finish: Any
    late: Any
    lost: Any
    critical: Any
    spare: Any


@entry
def replay(
    shop: Any, fresh: Any, sizes: Any, listed: Any, factors: Any, may_miss: float, out: Outcomes
) -> None:
    """`listed` has op, mode and row of `factors`, which stretch its run in each sample (column).

    `fresh` is the shop before any timing. It gives up once it has clearly missed a limit in a
    larger share of samples than it `may_miss`.
    """
    for j in range(len(sizes)):
        resize(shop, j, sizes[j])
    missed = 0
    for sample in range(len(out.met)):
        for q in range(len(shop.queues)):
            shop.queues[q] = fresh.queues[q]
        fault = finish = 0.0
        for n in range(len(listed)):
            v, m, factor = listed[n, 0], listed[n, 1], factors[listed[n, 2], sample]
            shop.ops[v].mode = m
            shop.modes[m].time = fresh.modes[m].time * factor
            shop.modes[m].load_time = fresh.modes[m].load_time * factor
            place(shop, v)
            fault, finish = fault + shop.ops[v].fault, max(finish, shop.ops[v].end)
        out.met[sample], out.finish[sample] = fault + overuse(shop) == 0, finish
        missed += not out.met[sample]
        expected = may_miss * (sample + 1)
        if missed > min(expected + 3 * math.sqrt(expected) + 3, may_miss * len(out.met)):
            return
        for k in range(len(shop.lines)):
            deliver(shop, shop.lines[k])
            out.late[sample, k] = shop.lines[k].late
        if len(out.critical):
            _count_lost(shop, out.lost[sample])
            _count_critical(shop, listed, out.spare, out.critical)


@kernel
def _over(shop: Any, op: Any) -> float:
    """The minutes by which `op` ends past its deadlines; negative where it has time to spare."""
    deadline = shop.modes[op.mode].deadline
    over: float = max(op.head + op.duration - deadline, op.end - min(op.deadline, _FAR))
    return over


@kernel
def _count_lost(shop: Any, lost: Any) -> None:
    """A job loses the units that its worst op has not ended in time."""
    for j in range(len(shop.jobs)):
        job, most = shop.jobs[j], 0.0
        for v in range(job.ops, job.ops_end):
            op = shop.ops[v]
            if op.left > 0 and _over(shop, op) > SLACK:
                units = (_over(shop, op) - SLACK) * op.left / max(op.duration, 1e-9)
                most = max(most, math.ceil(min(units, op.left) * job.size / op.units))
        lost[job.line] += most


@kernel
def _count_critical(shop: Any, listed: Any, spare: Any, critical: Any) -> None:
    """Count the ops on the chains that lead to the least time to spare."""
    least = NEVER
    for n in range(len(listed)):
        op = shop.ops[listed[n, 0]]
        due = shop.lines[shop.jobs[op.job].line].due - shop.modes[op.mode].move
        spare[listed[n, 0]] = min(-_over(shop, op), due - op.end)
        least = min(least, spare[listed[n, 0]])
    for n in range(len(listed) - 1, -1, -1):
        v = listed[n, 0]
        if spare[v] <= least + SLACK:
            critical[v] += 1
            if shop.ops[v].cause != NONE:
                spare[shop.ops[v].cause] = least
