"""What one line earns beyond its charge, at the best of its batch sizes.

A trial is a row of (size, earnings less charge). Row 0 is always (0, 0): the batch not made.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from xl_ipmps.solvers.bounds.kernels.arrays import Records, Workspace
from xl_ipmps.solvers.bounds.kernels.subproblem import least_charge
from xl_ipmps.solvers.compiling import kernel
from xl_ipmps.solvers.linear.scaling import Vector

MOST_TRIALS = 400
_MOST_TRIALS_IF_SPLIT = 100


@kernel
def best_blend(line: Any, trials: Vector, count: int) -> tuple[float, int, int, float]:
    """The most that the line's batches earn from the first `count` trials, within its limits.

    Returns that, two trials, and how many batches take the second. Where there are several
    batches their number may be a fraction, and then two sizes are always enough.
    """
    best, first, second, number = -np.inf, 0, 0, 0.0
    for a in range(count):
        if trials[a, 1] == -np.inf:
            continue
        made = line.batches * trials[a, 0]
        if line.least <= made <= line.most and line.batches * trials[a, 1] > best:
            best, first, second, number = line.batches * trials[a, 1], a, a, 0.0
        for b in range(count if line.batches > 1 else 0):
            wider, richer = trials[b, 0] - trials[a, 0], trials[b, 1] - trials[a, 1]
            if wider > 0 and richer > -np.inf:
                taken = ((line.most if richer > 0 else line.least) - made) / wider
                earned = line.batches * trials[a, 1] + taken * richer
                if 0 < taken < line.batches and earned > best:
                    best, first, second, number = earned, a, b, taken
    return best, first, second, number


@kernel
def most_earned(line: Any, modes: Records, space: Workspace) -> float:
    """No choice of batches earns the line more, net of charge.

    The charge never falls with size, so the sizes between two that were tried earn at most what the
    largest of them would at the smaller one's charge. Such gaps are halved while they look best.
    """
    most = MOST_TRIALS if line.batches == 1 else _MOST_TRIALS_IF_SPLIT
    trials, gap_from = space.trials, space.gap_from
    count, gap = 1, 0
    size, top = line.smallest, line.largest
    while size <= top:
        charge = least_charge(modes, space, size, min(size, line.transfer), space.starts[0])
        trials[count, 0], trials[count, 1] = size, line.gain * size - charge
        gap_from[count] = 0.0
        count += 1
        if size < top:
            trials[count, 0], trials[count, 1] = top, line.gain * top - charge
            gap_from[count] = size + line.stride
            count += 1
        if gap and size > gap_from[gap]:
            trials[gap, 1] -= line.gain * (top - size + line.stride)
            trials[gap, 0] = size - line.stride
        elif gap:
            trials[gap, 1] = -np.inf
        earned, first, second, _ = best_blend(line, trials, count)
        gap = second if gap_from[second] else first
        if not gap_from[gap] or count > 2 * most:
            return earned
        top = trials[gap, 0]
        half = (top - gap_from[gap]) / line.stride // 2 * line.stride
        size = top if top == line.largest else gap_from[gap] + half
    return best_blend(line, trials, count)[0]
