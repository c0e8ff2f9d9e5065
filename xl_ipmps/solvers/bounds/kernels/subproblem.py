"""The subproblem: the least charge of one batch, on machines that are never busy."""

from __future__ import annotations

import numpy as np

from xl_ipmps.scheduling import timing
from xl_ipmps.solvers.bounds.kernels.arrays import Records, Workspace
from xl_ipmps.solvers.bounds.kernels.curves import added, least_so_far, lower, reached_at, value_at
from xl_ipmps.solvers.compiling import kernel
from xl_ipmps.solvers.linear.scaling import Vector

_lag = kernel(timing.lag)


@kernel
def least_charge(
    modes: Records, space: Workspace, size: float, moving: float, starts: Vector
) -> float:
    """The least charge of a batch on one line's `modes`; infinity where it cannot be in time.

    It never falls as `size` grows. `starts` receives the minute at which each mode starts, or minus
    infinity where it is not used. Each mode gets a curve in `space.kept`: the least charge of it
    and all that feeds it, against the latest minute at which it may start.
    """
    barred = 1e-30
    for mode in modes:
        barred += 2 * space.totals[mode.resource, space.total_rows[mode.resource] - 1, 1]
    for index in range(len(modes)):
        mode, out = modes[index], space.kept[space.ends[index] :]
        first, last = mode.opens - space.slack, mode.closes - mode.time * size + space.slack
        top, end = _charge_by_start(modes, index, space, size, moving)
        charge = space.scratch[top:end]
        if not len(charge) or 2 * len(charge) + 4 > len(out):
            for each in range(len(modes)):
                starts[each] = -np.inf
            return 0.0  # out of room: too little charge only weakens the bound
        if first > last:
            out[0, 0], out[0, 1], out[1, 0], out[1, 1] = 0.0, barred, 0.0, barred
        rows = 2 if first > last else least_so_far(charge, first, last, space.slack, barred, out)
        space.ends[index + 1] = space.ends[index] + rows
    total = _trace_back(modes, space, size, moving, starts)
    return total if total < 0.75 * barred else np.inf


@kernel
def _charge_by_start(
    modes: Records, index: int, space: Workspace, size: float, moving: float
) -> tuple[int, int]:
    """The charge of one mode and its cheapest feeders, against its start.

    Returns the rows of `space.scratch` that hold it: none if room runs out.
    """
    mode, room = modes[index], space.scratch
    total = space.totals[mode.resource][: space.total_rows[mode.resource]]
    top = 0
    free = end = added(total, -mode.time * size, total, mode.setup, -1.0, room)
    best, delay = room[:0], 0.0
    for up in range(index):
        if modes[up].fed_step != mode.step:
            continue
        theirs = space.kept[space.ends[up] : space.ends[up + 1]]
        lag = _lag(modes[up].time, mode.time, size, moving)
        if free + end - top + 4 * (len(best) + len(theirs)) > len(room):
            return 0, 0
        if up and modes[up - 1].step == modes[up].step:
            rows = lower(best, delay, theirs, lag, room[free:])
            best, delay, free = room[free : free + rows], 0.0, free + rows
        else:
            best, delay = theirs, lag
        if modes[up + 1].step != modes[up].step:
            top, end = free, free + added(room[top:end], 0.0, best, delay, 1.0, room[free:])
            free = end
    return top, end


@kernel
def _trace_back(
    modes: Records, space: Workspace, size: float, moving: float, starts: Vector
) -> float:
    """Choose each step's mode and start, last step first; return the charge of the whole route."""
    total, end = 0.0, len(modes)
    while end:
        step, needed, time = modes[end - 1], np.inf, 0.0
        for down in range(end, len(modes)):
            if modes[down].step == step.fed_step and starts[down] > -np.inf:
                needed, time = starts[down], modes[down].time
        least, chosen, latest = np.inf, end - 1, 0.0
        while end and modes[end - 1].step == step.step:
            end -= 1
            starts[end] = -np.inf
            limit = needed - _lag(modes[end].time, time, size, moving)
            charge = value_at(space.kept[space.ends[end] : space.ends[end + 1]], limit)
            if charge < least:
                least, chosen, latest = charge, end, limit
        starts[chosen] = reached_at(space.kept[space.ends[chosen] : space.ends[chosen + 1]], latest)
        total += least if step.fed_step < 0 else 0.0
    return total
