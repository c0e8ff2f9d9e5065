"""The backward pass: how late each op can start, with every sequence kept.

It has no rules of its own. Each op, from the last to the first, is moved on for as long as the
forward rules let everything that follows it stay where it is.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.pinned import is_fixed
from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, NONE, SLACK, Shop
from xl_ipmps.scheduling.solution import Solution, placing
from xl_ipmps.scheduling.timeline import worked
from xl_ipmps.scheduling.timing import setup_span, start_at, transfer

_ROUNDING = SLACK / 100


class Latest(NamedTuple):
    """When an op's set-up `begins` and its run `starts` at the latest, on the instance's axis."""

    begins: float
    starts: float


def started_late(instance: Instance, solution: Solution, buffer: float) -> Solution:
    """`solution`, with each job held back for as long as moves no finish, less a `buffer`.

    The buffer is in the plan's minutes. Only a job's first steps are held: the others follow as
    soon as they can, which keeps the slack for when something goes wrong. Where the settings
    say so, an order may finish as late as its Due.
    """
    shop, axis, hours = instance.shop, instance.axis, instance.problem.hours
    with instance.lock:
        score = score_of(instance, solution)
        finishes, until = [line.finish for line in shop.lines], score.finish
        if instance.problem.settings.until_due:
            finishes = [max(n.finish, n.due if n.due < NEVER else 0.0) for n in shop.lines]
            until, score = max([until, *finishes]), score._replace(finish=math.inf)
        # A crew's units may be given out anew, so that the first try can fail.
        for moves_crews in (True, False):
            latest = latest_starts(instance, solution, finishes, until, moves_crews)
            held = {
                v: axis.of_clock(hours.plant.clock(max(0.0, axis.minute(at.starts) - buffer)))
                if buffer
                else at.starts
                for v, at in latest.items()
                if shop.ops[v].feeders == shop.ops[v].consumers and not shop.ops[v].done
            }
            late = replace(solution, not_before=held)
            if not score.beats(score_of(instance, late)):
                return late
    return solution


def latest_starts(
    instance: Instance,
    solution: Solution,
    finishes: Sequence[float],
    until: float,
    moves_crews: bool = True,
) -> dict[int, Latest]:
    """For each op, if no line is to pass its time in `finishes`, and no op to end after `until`.

    The caller holds the instance's lock.
    """
    shop, holds = instance.shop, {}
    for v in placing(instance, solution):
        mode = shop.modes[shop.ops[v].mode]
        crews = shop.needs[mode.needs : mode.needs_end]
        holds[v] = {need.taken: bool(need.setup_only) for need in crews if need.taken != NONE}
        holds[v] |= {} if mode.queue == NO_MACHINE else {mode.queue: False}
    needed: dict[int, float] = {}
    latest = {}
    for v in reversed(holds):
        op = shop.ops[v]
        if not is_fixed(op) and (moves_crews or len(holds[v]) < 2):
            move_on(shop, v, holds[v], needed, finishes[shop.jobs[op.job].line], until)
        latest[v] = Latest(setup_span(shop, op)[0], op.start)
        needed |= dict.fromkeys(holds[v], latest[v].begins)
    return latest


def move_on(
    shop: Shop,
    v: int,
    holds: Mapping[int, bool],
    needed: Mapping[int, float],
    finish: float,
    until: float,
) -> None:
    """Start `v` as late as it can. `holds` says of each queue whether only its set-up holds it."""
    op = shop.ops[v]
    mode, head = shop.modes[op.mode], op.head
    following = [shop.ops[u] for u in shop.links[op.consumers : op.links_end]]
    following = [consumer for consumer in following if consumer.left > 0]
    ends = min(until, finish - mode.move, *(needed.get(q, NEVER) for q in holds if not holds[q]))
    set_up = min([NEVER, *(needed.get(q, NEVER) for q in holds if holds[q])])

    def is_too_late(shift: float) -> bool:
        op.fault = 0.0
        start_at(shop, op, head + shift)
        if op.fault or op.end > ends + _ROUNDING:
            return True
        if set_up < NEVER and setup_span(shop, op)[1] > set_up + _ROUNDING:
            return True
        return any(transfer(shop, op, other) > other.head + _ROUNDING for other in following)

    def ending_at(time: float) -> float:
        return max(0.0, worked(shop, mode.timeline, max(0.0, time))[0] - op.duration - head)

    # Most steps end just as the next starts, so trying that first spares most of the bisections.
    likely = ending_at(min([ends, *(other.start - mode.move for other in following)]))
    shift = most = likely if is_too_late(likely + 0.01) else ending_at(ends)
    if is_too_late(most):
        # Whole minutes first, so that a plan in whole minutes stays so.
        shift = bisect_left(range(1, int(most) + 1), True, key=is_too_late)
        if not is_too_late(shift + 0.01):
            whole = shift
            shift += (
                bisect_left(range(1, 100), True, key=lambda n: is_too_late(whole + n / 100)) / 100
            )
    start_at(shop, op, head + shift)
