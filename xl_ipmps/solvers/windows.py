"""When an op can hold its machine at all, given its dates and the rest of its route."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.scheduling.timing import minutes_for
from xl_ipmps.solvers.limits import Limits

_MOST_EDGES = 6


class Window(NamedTuple):
    """From the minute at which the shortest set-up could begin, to the latest end."""

    opens: float
    closes: float


def windows(limits: Limits, j: int) -> dict[int, dict[int, Window]]:
    """By op that job `j` may have, the modes that could be in time.

    The job's smallest size must fit, and the axis must not run by the clock.
    """
    shop, earliest = limits.shop, limits.earliest(j, limits.smallest(j))
    line, ops = shop.lines[shop.jobs[j].line], limits.sized(j, limits.largest(j))
    needed_by = dict.fromkeys(ops, line.due if line.strict else NEVER)
    found: dict[int, dict[int, Window]] = {}
    for v, op in reversed(ops.items()):
        alike, options = limits.alike(op), earliest.get(v, [])
        opens = {o.mode: o.start - o.setup for o in options} or dict.fromkeys(alike, limits.now)
        moving = min(options[0].left, op.transfer_batch) if options else 1.0
        found[v], last = {}, 0.0
        for m, begins in opens.items():
            mode = shop.modes[m]
            closes = max(0.0, min(needed_by[v] - mode.move, mode.deadline, op.deadline))
            found[v] |= dict.fromkeys(alike[m], Window(begins, closes))
            last = max(last, closes - minutes_for(mode, moving, moving))
        for u in needed_by.keys() & shop.links[op.feeders : op.consumers]:
            needed_by[u] = min(needed_by[u], last)
    return dict(reversed(found.items()))


def crowded_spans(tasks: Sequence[Window]) -> Iterator[tuple[Window, list[int]]]:
    """Spans of one resource's time worth a limit on load, each with the tasks that lie inside."""
    for opens in _edges(sorted(task.opens for task in tasks)):
        for closes in _edges(sorted((task.closes for task in tasks), reverse=True)):
            inside = [n for n, t in enumerate(tasks) if opens <= t.opens and t.closes <= closes]
            if closes < NEVER and (len(inside) > 1 or len(inside) == len(tasks)):
                yield Window(opens, max(opens, closes)), inside


def _edges(minutes: list[float]) -> list[float]:
    """The outermost of `minutes`, and those that follow the widest jumps."""
    jumps = sorted(range(1, len(minutes)), key=lambda n: -abs(minutes[n] - minutes[n - 1]))
    return list(dict.fromkeys(minutes[n] for n in [0, *jumps[: _MOST_EDGES - 1]]))
