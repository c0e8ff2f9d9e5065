"""Whole sizes that fit, for modes and sequences that stay as they are."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

from xl_ipmps.scheduling.features import unsupported
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.records import Shop
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.fixed_sequences import SUPPORTS, FixedSequences
from xl_ipmps.solvers.linear.highs import solve

_FEW_JOBS = 24
"""Up to here the answer is exact. Beyond, the last 0.01% is not worth its time."""
_CUTS = (0.0, 1e-9, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 1.0)


def resized(
    instance: Instance, solution: Solution, seconds: float, node_limit: int | None = None
) -> Solution | None:
    """Resize the jobs of `solution` to earn the most; any of them may grow or vanish.

    The result fits, and earns no less than `solution` if that did. None where no sizes that meet
    the minimums were found. A plant with a feature beyond `SUPPORTS` is only `shrunk`.
    """
    deadline = time.monotonic() + seconds
    solution = _with_sizes(instance.shop, solution, solution.sizes)
    best = shrunk(instance, solution)
    if unsupported(instance.problem, SUPPORTS):
        return best

    def resize(sequences: Solution, linked: bool) -> None:
        nonlocal best
        found = _best_sizes(instance, sequences, linked, best, deadline, node_limit)
        if found and (best is None or _gain(instance.shop, found) > _gain(instance.shop, best)):
            best = found

    sequences: Solution | None = solution
    while sequences is not None:
        before = best
        resize(sequences, linked=True)
        vanished = best is not before and best and _made(best) < _made(sequences)
        sequences = best if vanished else None
    if best is None or _made(solution) <= _FEW_JOBS:
        resize(solution, linked=False)
    return best


def roughly_resized(instance: Instance, solution: Solution, seconds: float) -> Solution | None:
    """As `resized`, but by one LP whose sizes are rounded down: far quicker."""
    if not unsupported(instance.problem, SUPPORTS):
        model = FixedSequences(instance, solution, linked=True)
        if (values := solve(model.program, seconds, relaxed=True).values) is not None:
            solution = _with_sizes(instance.shop, solution, model.sizes_of(values))
    return shrunk(instance, solution)


def _best_sizes(
    instance: Instance,
    sequences: Solution,
    linked: bool,
    start: Solution | None,
    deadline: float,
    node_limit: int | None,
) -> Solution | None:
    if time.monotonic() >= deadline:
        return None
    model = FixedSequences(instance, sequences, linked)
    values = None
    if start is not None:
        fixed = {column: start.sizes[j] for j, column in model.size.items()}
        values = solve(model.program, deadline - time.monotonic(), fixed=fixed).values
    options = {
        "mip_rel_gap": 0.0 if _made(sequences) <= _FEW_JOBS else 1e-4,
        "mip_heuristic_run_feasibility_jump": False,
    }
    seconds = deadline - time.monotonic()
    values = solve(model.program, seconds, node_limit, start=values, options=options).values
    if values is None:
        return None
    return shrunk(instance, _with_sizes(instance.shop, sequences, model.sizes_of(values)))


def shrunk(instance: Instance, solution: Solution) -> Solution | None:
    """`solution` with every line cut by the same share, about as little as makes it fit.

    It holds for every feature, since the result is timed.
    """
    tried = None
    for cut in _CUTS:
        sizes = _cut(instance.shop, solution.sizes, cut)
        if sizes is None:
            return None
        if sizes != tried:
            smaller, tried = _with_sizes(instance.shop, solution, sizes), sizes
            if not score_of(instance, smaller).fault:
                return smaller
    return None


def _cut(shop: Shop, sizes: Sequence[float], share: float) -> list[float] | None:
    """Totals in whole lots within each line's limits. None where a required line has no job."""
    smaller = [0.0] * len(sizes)
    for line in shop.lines:
        jobs = [j for j in range(line.jobs, line.jobs_end) if sizes[j]]
        spare = {j: max(0, int(sizes[j] - shop.jobs[j].least)) for j in jobs}
        made = sum(sizes[j] for j in jobs)
        total = min(made - math.ceil(made * share), line.most)
        total = max(total - total % line.lot, line.least)
        if total > line.most or (total and not made):
            return None
        free, left = int(total - sum(shop.jobs[j].least for j in jobs)), sum(spare.values())
        for j in sorted(jobs, key=spare.__getitem__):
            part = free * spare[j] // left if left else free * (j == jobs[-1])
            smaller[j], free, left = shop.jobs[j].least + part, free - part, left - spare[j]
    return smaller


def _with_sizes(shop: Shop, solution: Solution, sizes: Sequence[float]) -> Solution:
    return Solution(sizes, [(v, m) for v, m in solution.listed if sizes[shop.ops[v].job] > 0])


def _made(solution: Solution) -> int:
    return sum(size > 0 for size in solution.sizes)


def _gain(shop: Shop, solution: Solution) -> float:
    gains = (job.gain * size for job, size in zip(shop.jobs, solution.sizes, strict=True))
    return round(math.fsum(gains), 9)
