"""A 30-point sensitivity study against 30 cold solves of the same points.

    python -m benchmarks.sensitivity

The cold solves use the same cores, and get multiples of the study's time. The target is met where
three times as long still earns them no more than the study found. It takes about 3.5 minutes.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean

import xl_ipmps
from benchmarks.generator import from_name
from benchmarks.machine import describe
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.studies.probes import curves
from xl_ipmps.studies.runner import Runner, solve_task
from xl_ipmps.studies.sensitivity_result import Sensitivity

POINTS = 30
TARGET = 3


def solved_points(study: Sensitivity) -> Iterator[tuple[Problem, float]]:
    """The plant and the study's profit at each point that it solved."""
    found = [study.horizon, *study.capacity.values(), *study.transfer_batch.values()]
    for probes, curve in zip(curves(study.problem, "corrected"), found, strict=True):
        plants = {probe.value: probe for probe in probes}
        for point in curve:
            if point.solved and point.profit is not None:
                yield plants[point.value].plant(study.problem), point.profit


def cold_shares(points: list[tuple[Problem, float]], seconds: float, seed: int) -> list[float]:
    """Each cold solve's throughput as a share of the study's; `seconds` for all of them."""
    with Runner(points[0][0].settings, {"time_limit": seconds, "seed": seed}, 1) as runner:
        plans = runner.some([partial(solve_task, plant, None) for plant, _ in points], 0.99, "")
    return [
        (plan.profit + plant.operating_expense) / (profit + plant.operating_expense)
        for plan, (plant, profit) in zip(plans, points, strict=True)
        if isinstance(plan, Plan)
    ]


def measure(name: str, problem: Problem, arguments: argparse.Namespace) -> bool:
    """Print one plant's rows, and say whether it meets the target."""
    xl_ipmps.solve(problem, method="search", work_limit=1)  # neither side pays for compiling
    wall, cpu = time.perf_counter(), time.process_time()
    study = xl_ipmps.sensitivity(
        problem, points=POINTS, time_limit=arguments.seconds, seed=arguments.seed
    )
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    points = list(solved_points(study))
    print(f"| {name} | study | {len(points)} | {wall:.1f} | {cpu:.1f} | 100% | |", flush=True)
    met = len(points) == POINTS
    for multiple in sorted({TARGET, *arguments.multiples}):
        cold_wall, cold_cpu = time.perf_counter(), time.process_time()
        shares = cold_shares(points, multiple * wall, arguments.seed)
        cold_wall, cold_cpu = time.perf_counter() - cold_wall, time.process_time() - cold_cpu
        print(
            f"| {name} | cold, {multiple:g} times as long | {len(shares)} | {cold_wall:.1f} "
            f"| {cold_cpu:.1f} | {fmean(shares):.2%} | {sum(share >= 1 for share in shares)} |",
            flush=True,
        )
        if multiple == TARGET:
            met = met and fmean(shares) <= 1
    return met


def main() -> int:
    """Returns 1 where a plant misses the target."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "plants",
        nargs="*",
        default=["job-20x10", "flow-20x10"],
        help="names for the generator, or paths of inputs",
    )
    parser.add_argument("--seconds", type=float, default=10, help="the study's time limit")
    parser.add_argument("--multiples", type=float, nargs="*", default=[6], help="besides 3")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print(describe(), end="\n\n")
    print("| plant | run | points | seconds | CPU seconds | mean throughput | points as good |")
    print("|---|---|--:|--:|--:|--:|--:|")
    missed = []
    for name in arguments.plants:
        problem = xl_ipmps.read(name) if Path(name).exists() else from_name(name)
        if not measure(Path(name).name, problem, arguments):
            missed.append(name)
    print(f"\nTarget missed on {', '.join(missed)}." if missed else "\nTarget met.")
    return bool(missed)


if __name__ == "__main__":
    raise SystemExit(main())
