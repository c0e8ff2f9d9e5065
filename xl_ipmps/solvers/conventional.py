"""The conventional product mix: the best that minutes and materials allow. No plan earns more."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.instance import Instance, instance_of
from xl_ipmps.solvers.construction import within_limits
from xl_ipmps.solvers.infeasibility import explain
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.linear.highs import PRECISION, solve
from xl_ipmps.solvers.linear.scaling import Vector
from xl_ipmps.solvers.loads import SUPPORTS, Loads

__all__ = ["SUPPORTS", "Mix", "conventional_mix"]

_LEAST_SECONDS = 1.5
"""What the linear relaxation is always given: without it there is no mix and a poor bound."""


@dataclass(frozen=True)
class Mix:
    """The units of each product, for orders and Demand, and their profit before any late cost.

    `bound` equals `profit` where they are proved the best. `sizes` gives them out to the
    instance's jobs, within the limits of each line.
    """

    quantities: Mapping[str, int]
    profit: float
    bound: float
    sizes: Sequence[float] = ()


def conventional_mix(problem: Problem, seconds: float, node_limit: int | None = None) -> Mix:
    """The best mix that is found in `seconds`, and a bound that holds however short they are.

    Raises NoPlanError where what must be made needs more minutes or material than there is.
    """
    deadline, instance = time.monotonic() + seconds, instance_of(problem)
    loads = Loads(instance)
    outcome = solve(loads.program, max(seconds, _LEAST_SECONDS), relaxed=True)
    bound, mixes = outcome.bound, []
    if outcome.values is not None:
        mixes += _rounded(loads, outcome.values, max(seconds, _LEAST_SECONDS))
    if bound > -math.inf and (left := deadline - time.monotonic()) > 0:
        options = {"mip_heuristic_run_feasibility_jump": False}
        outcome = solve(loads.program, left, node_limit, options=options)
        bound = min(bound, outcome.bound)
        if outcome.values is not None:
            mixes.append(_sizes(loads, outcome.values))
    if bound == -math.inf:
        raise NoPlanError(explain(problem, proved=True), proved=True)
    mixes = mixes or [within_limits(instance.shop, [0.0] * len(instance.shop.jobs))]
    sizes = max(reversed(mixes), key=lambda each: _profit(instance, each))
    profit = _profit(instance, sizes)
    reached = bound <= profit + PRECISION * abs(profit - instance.base)
    bound = profit if reached and outcome.finished else max(bound, profit)
    sizes = _in_batches(instance, sizes)
    quantities = dict.fromkeys(problem.product, 0)
    for job, size in zip(instance.shop.jobs, sizes, strict=True):
        quantities[instance.sales[job.line].product.name] += int(size)
    return Mix(quantities, profit, bound, sizes)


def _profit(instance: Instance, sizes: Sequence[float]) -> float:
    gains = (job.gain * size for job, size in zip(instance.shop.jobs, sizes, strict=True))
    return round(math.fsum([instance.base, *gains]), 9) + 0.0


def _rounded(loads: Loads, values: Vector, seconds: float) -> list[list[float]]:
    """The relaxation's mix rounded down, once the set-ups that it uses are paid in full."""
    if not loads.switches:
        return [_sizes(loads, values)]
    used = {switch: float(values[switch] > 1e-9) for switch in loads.switches}
    paid = solve(loads.program, seconds, relaxed=True, fixed=used).values
    return [] if paid is None else [_sizes(loads, paid)]


def _sizes(loads: Loads, values: Vector) -> list[float]:
    """Whole lots for each line. Its largest job takes up what rounding leaves over."""
    shop = loads.instance.shop
    sizes = [0.0] * len(shop.jobs)
    for line, lots in zip(shop.lines, loads.lots, strict=True):
        own = {j: loads.sizes[j] for j in range(line.jobs, line.jobs_end) if j in loads.sizes}
        left = int(values[lots] + 1e-5) * line.lot
        for n, j in enumerate(sorted(own, key=lambda j: values[own[j][0]]), 1):
            rounded = int(values[own[j][0]] + 1e-5) * own[j][1]
            sizes[j] = left if n == len(own) else min(left, rounded)
            left -= sizes[j]
    return sizes


def _in_batches(instance: Instance, sizes: Sequence[float]) -> list[float]:
    """Each route that a line uses gets a batch of its own, or joins the largest if none is left."""
    shop, limits, dealt = instance.shop, limits_of(instance), list(sizes)
    for line, sale in zip(shop.lines, instance.sales, strict=True):
        used = sorted(
            (j for j in range(line.jobs, line.jobs_end) if sizes[j]), key=sizes.__getitem__
        )
        for n, j in enumerate(() if sale.fixed else reversed(used[:-1]), 1):
            batches = limits.batches(line)
            to = j + n * (line.jobs_end - line.jobs) // batches if n < batches else used[-1]
            dealt[j], dealt[to] = 0.0, dealt[to] + sizes[j]
    return within_limits(shop, dealt)
