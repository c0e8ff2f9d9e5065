"""The compiled loops that take subgradient steps, and turn multipliers into a bound."""

from __future__ import annotations

from typing import Any

import numpy as np

from xl_ipmps.solvers.bounds.kernels.arrays import Multipliers, Records, Routes, Workspace
from xl_ipmps.solvers.bounds.kernels.sizes import best_blend, most_earned
from xl_ipmps.solvers.bounds.kernels.subproblem import least_charge
from xl_ipmps.solvers.compiling import entry, kernel
from xl_ipmps.solvers.linear.scaling import Vector

_MOMENTUM = 0.7
_MEMORY = 10.0
"""The average of the multipliers covers about this share (one in so many) of the rounds so far."""


@entry
def iterate(
    routes: Routes,
    multipliers: Multipliers,
    space: Workspace,
    done: int,
    steps: Vector,
    draws: Vector,
) -> float:
    """Hold one round for each of `steps`, after `done` earlier ones.

    With none, return the most that the lines of `routes` earn net of charge at the average
    multipliers. (Both are one function so that what they share is compiled once.)
    """
    for turn in range(len(steps)):
        _accumulate(multipliers.knots, multipliers.values, space)
        for index in range(len(routes.lines)):
            line, sizes = routes.lines[index], multipliers.sizes[index]
            if line.smallest <= line.largest:
                trial = _trial(line, sizes[1], draws[turn, index, 0], draws[turn, index, 1])
                modes = routes.modes[line.first_mode : line.end_mode]
                _solve_subproblem(line, modes, multipliers, space, sizes, trial)
        _adjust(multipliers, steps[turn], _MEMORY / (done + turn + _MEMORY))
    earned = 0.0
    if not len(steps):
        _accumulate(multipliers.knots, multipliers.average, space)
        for line in routes.lines:
            earned += most_earned(line, routes.modes[line.first_mode : line.end_mode], space)
    return earned


@kernel
def _accumulate(knots: Vector, values: Vector, space: Workspace) -> None:
    """Each resource's charge from time 0 on, with a row only where the multiplier changes."""
    periods = values.shape[1]
    for r in range(len(values)):
        rows, charge = 1, 0.0
        for period in range(periods):
            charge += values[r, period] * (knots[r, period + 1] - knots[r, period])
            if period + 1 == periods or values[r, period + 1] != values[r, period]:
                space.totals[r, rows, 0], space.totals[r, rows, 1] = knots[r, period + 1], charge
                rows += 1
        space.total_rows[r] = rows


@kernel
def _adjust(multipliers: Multipliers, step: float, weight: float) -> None:
    """Raise the multiplier of each overloaded period and lower the others, never below 0."""
    for r in range(len(multipliers.values)):
        for p in range(multipliers.values.shape[1]):
            excess = multipliers.use[r, p] / multipliers.minutes[r, p] - 1
            multipliers.trend[r, p] = _MOMENTUM * multipliers.trend[r, p] + (1 - _MOMENTUM) * excess
            multipliers.values[r, p] = max(
                0.0, multipliers.values[r, p] + step * multipliers.trend[r, p]
            )
            multipliers.average[r, p] += weight * (
                multipliers.values[r, p] - multipliers.average[r, p]
            )
            multipliers.use[r, p] = 0.0


@kernel
def _trial(line: Any, last: float, kind: float, draw: float) -> float:
    """A size to try: the largest, any, or one near the last."""
    if kind < 0.3 and last < line.largest:
        return float(line.largest)
    size = line.largest * draw * draw
    if kind > 0.6:
        size = last + (2 * draw - 1) * (0.3 * last + 2 * line.stride)
    size = (size / line.stride + 0.5) // 1 * line.stride
    return float(min(max(size, line.smallest), line.largest))


@kernel
def _solve_subproblem(
    line: Any,
    modes: Records,
    multipliers: Multipliers,
    space: Workspace,
    sizes: Vector,
    trial: float,
) -> None:
    """Load the best of the two `sizes` and `trial`, and keep the two best for the next round."""
    trials, starts = space.trials, space.starts
    trials[1, 0] = trials[2, 0] = 0.0
    count = 1
    for size in (sizes[1], sizes[0], trial):
        if size and size != trials[1, 0] and size != trials[2, 0]:
            moving = min(size, line.transfer)
            charge = least_charge(modes, space, size, moving, starts[count])
            trials[count, 0], trials[count, 1] = size, line.gain * size - charge
            count += 1
    _, first, second, number = best_blend(line, trials, count)
    for row, batches in ((first, line.batches - number), (second, number)):
        if row and batches:
            _occupy(modes, starts[row], trials[row, 0], batches, multipliers)
    best, runner_up = 1, 0
    for row in range(2, count):
        if trials[row, 1] > trials[best, 1]:
            best, runner_up = row, best
        elif not runner_up or trials[row, 1] > trials[runner_up, 1]:
            runner_up = row
    if first and first != second:
        best, runner_up = second, first
    elif second and second != best:
        best, runner_up = second, best
    sizes[0], sizes[1] = trials[runner_up, 0], trials[best, 0]


@kernel
def _occupy(
    modes: Records, starts: Vector, size: float, batches: float, multipliers: Multipliers
) -> None:
    knots, use = multipliers.knots, multipliers.use
    for index in range(len(modes)):
        mode, start = modes[index], starts[index]
        if start > -np.inf:
            for period in range(use.shape[1]):
                until = min(start + mode.time * size, knots[mode.resource, period + 1])
                minutes = until - max(start - mode.setup, knots[mode.resource, period])
                use[mode.resource, period] += batches * max(minutes, 0.0)
