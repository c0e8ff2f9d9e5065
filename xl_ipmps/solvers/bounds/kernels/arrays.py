"""The instance as plain arrays, for the compiled parts of the bound."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.records import NEVER, Line
from xl_ipmps.solvers.limits import Limits, limits_of
from xl_ipmps.solvers.linear.scaling import Vector

Records = NDArray[Any]


def _record(numbers: str, indices: str) -> np.dtype[Any]:
    fields = [(name, "f8") for name in numbers.split()] + [(name, "i8") for name in indices.split()]
    return np.dtype(fields)


LINE = _record("gain transfer stride smallest largest batches least most", "first_mode end_mode")
"""Batch sizes go from `smallest` to `largest` by `stride`; the total from `least` to `most`."""

MODE = _record("time setup opens closes", "resource step fed_step")
"""One alternative, which may run from `opens` to `closes`.

A line's modes are listed step by step, feeders first. A step is known by the index of its
first mode. It keeps only one of the steps that it feeds (`fed_step`, or -1), which relaxes the
route to trees.
"""


class Routes(NamedTuple):
    """Records of `LINE` and `MODE`."""

    lines: Records
    modes: Records


class Multipliers(NamedTuple):
    """By resource and period: the `minutes` between `knots`, their multipliers, their `use`.

    `trend` is the recent excess of use, `average` the recent values, and `sizes` the two batch
    sizes that each line lately liked best.
    """

    knots: Vector
    minutes: Vector
    values: Vector
    average: Vector
    trend: Vector
    use: Vector
    sizes: Vector


class Workspace(NamedTuple):
    """Room for the kernels, which allocate nothing.

    `totals[resource]` is a curve of the charge from time 0 up to each minute. `slack` is the
    minutes by which rounding may stretch a window.
    """

    totals: Vector
    total_rows: NDArray[np.int64]
    kept: Vector
    ends: NDArray[np.int64]
    scratch: Vector
    starts: Vector
    trials: Vector
    gap_from: Vector
    slack: float


def routes_of(instance: Instance) -> Routes:
    """Every line of `instance` that has a job. Resources are numbered as the plant lists them."""
    shop, limits, places = instance.shop, limits_of(instance), instance.machines.places
    resources = {name: index for index, name in enumerate(instance.problem.resource)}
    lines = []
    modes: list[tuple[float, ...]] = []
    for line in (line for line in shop.lines if limits.batches(line)):
        job, first, index = shop.jobs[line.jobs], len(modes), {}
        end = first
        for v in range(job.ops, job.ops_end):
            index[v], end = end, end + len(limits.alike(shop.ops[v]))
        for v in index:
            op = shop.ops[v]
            fed = index[shop.links[op.consumers]] if op.consumers < op.links_end else -1
            for m in limits.alike(op):
                mode, setup = shop.modes[m], limits.least_setup(op, m)
                opens = max(op.release, limits.now + setup)
                closes = min(mode.deadline, op.deadline, line.due if line.strict else NEVER)
                links = resources[places[m].resource], index[v], fed
                modes.append((mode.time, setup, opens, closes, *links))
        lines.append(
            (job.gain, shop.ops[job.ops].transfer_batch, *_sizes(limits, line), first, end)
        )
    return Routes(np.array(lines, LINE), np.array(modes, MODE))


def _sizes(limits: Limits, line: Line) -> tuple[float, ...]:
    most, batches = limits.most(line), limits.batches(line)
    if limits.shop.jobs[line.jobs].gain <= 0:
        most = min(most, line.least)
    if batches > 1:
        return (
            1,
            1,
            min(limits.largest(line.jobs), most),
            min(batches, max(most, 1)),
            line.least,
            most,
        )
    return line.lot, max(line.least, line.lot), most, 1, line.least, most
