"""How calm a replan is and what that costs, and how long a promise takes.

    python -m benchmarks.replanning FOLDER [FOLDER ...]

Each order book is solved, and followed until a tenth of its operations have started. Then comes a
rush order, or its busiest machine breaks down for a day. The replan is compared with a fresh solve
from the same state, with Stability off and no plan to start from. It takes a minute a book.
"""

from __future__ import annotations

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import xl_ipmps
from benchmarks import page
from benchmarks.machine import describe
from xl_ipmps.plant.calendar import Period
from xl_ipmps.plant.changes import sequence_changes
from xl_ipmps.plant.last_plan import LastPlan
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.replanning.standing import standing_of

MOST_MOVED = 0.1
MOST_LATENESS = 1.1
MOST_SECONDS = 3.0


def disturbed(problem: Problem, first: Plan) -> Iterator[tuple[str, Problem]]:
    """The rush order is for the same as the order with the median work, and due in twice that."""
    now = first.operations[len(first.operations) // 10].starts_at
    assert now is not None, "the order book needs a calendar"
    problem = replace(problem, now=now)
    work: Counter[str | None] = Counter()
    busy: Counter[str] = Counter()
    for o in first.operations:
        work[o.order] += o.end - o.start
        busy[o.resource] += o.end - o.start
    model = sorted(problem.orders, key=lambda order: work[order.name])[len(problem.orders) // 2]
    due = problem.hours.moment(problem.hours.minute(now) + 2 * work[model.name])
    rush = replace(model, name="Rush", release=None, due=due, importance=3.0)
    yield "rush order", replace(problem, orders=(*problem.orders, rush))
    down = Period(busy.most_common(1)[0][0], now, now + timedelta(1))
    yield "breakdown", replace(problem, downtime=(*problem.downtime, down))


def begun_and_moved(first: Plan, plan: Plan, now: datetime) -> int:
    """The operations that were under way, and are no longer first on their machine."""
    firsts = {(o.resource, o.unit): o.key for o in reversed(plan.operations) if o.end > o.start}
    begun = (
        o for o in first.operations if o.starts_at and o.ends_at and o.starts_at < now < o.ends_at
    )
    return sum(firsts.get((o.resource, o.unit)) != o.key for o in begun)


def replans(name: str, problem: Problem, first: Plan, limit: dict[str, Any]) -> bool:
    """Print a row for each disturbance, and say whether all meet the targets."""
    last, met = LastPlan(first.operations), True
    for event, changed in disturbed(problem, first):
        calm = xl_ipmps.solve(changed, start=first, **limit)
        state = standing_of(changed, last).problem
        state = replace(state, settings=replace(state.settings, stability=0.0))
        fresh = xl_ipmps.solve(state, **limit)
        moved, unsettled = (
            sum(len(machine.moved) for machine in sequence_changes(last, plan))
            / len(plan.operations)
            for plan in (calm, fresh)
        )
        assert isinstance(changed.now, datetime)
        begun = begun_and_moved(first, calm, changed.now)
        print(
            f"| {name} | {event} | {len(calm.operations)} | {moved:.1%} | {begun} "
            f"| {calm.lateness:,.0f} | {fresh.lateness:,.0f} | {unsettled:.1%} |",
            flush=True,
        )
        is_calm = moved <= MOST_MOVED and not begun
        met &= is_calm and calm.lateness <= MOST_LATENESS * fresh.lateness
    return met


def promise_seconds(folder: Path, problem: Problem, seconds: float) -> list[float]:
    """The whole command's time: with no last plan, with one, and that of `check` beside them."""
    order = problem.orders[len(problem.orders) // 2]

    def timed(*arguments: object) -> float:
        began = time.perf_counter()
        command = [sys.executable, "-m", "xl_ipmps", *map(str, arguments)]
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - began

    with tempfile.TemporaryDirectory() as room:
        copy = shutil.copytree(folder, Path(room) / folder.name)
        unplanned = timed("promise", copy, order.product, order.quantity)
        timed("solve", copy, "--time-limit", seconds / 3)
        return [
            unplanned,
            timed("promise", copy, order.product, order.quantity),
            timed("check", copy),
        ]


def main() -> int:
    """Returns 1 where a book misses a target."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("books", nargs="+", type=Path, help="folders of CSV files, with a calendar")
    parser.add_argument("--seconds", type=float, default=10, help="the limit of each solve")
    parser.add_argument("--work-limit", type=int, help="in its place, on a busy machine")
    parser.add_argument("--docs", action="store_true", help=page.HELP)
    arguments = parser.parse_args()
    with page.printed_into("replanning" if arguments.docs else None):
        return _measure(arguments)


def _measure(arguments: argparse.Namespace) -> int:
    work = arguments.work_limit
    limit = {"time_limit": arguments.seconds} if work is None else {"work_limit": work}
    books = {folder: xl_ipmps.read(folder) for folder in arguments.books}
    print(describe(), end="\n\n")
    print(
        "| book | event | operations | changed place | begun and moved | lateness "
        "| fresh | fresh: changed place |"
    )
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    missed = set()
    for folder, problem in books.items():
        first = xl_ipmps.solve(problem, **limit)
        if not replans(folder.name, problem, first, limit):
            missed.add(folder.name)
    print("\n| book | promise, no last plan (s) | promise (s) | check (s) |\n|---|--:|--:|--:|")
    for folder, problem in books.items():
        times = promise_seconds(folder, problem, arguments.seconds)
        print(f"| {folder.name} | " + " | ".join(f"{each:.1f}" for each in times) + " |")
        if max(times) > MOST_SECONDS:
            missed.add(folder.name)
    print(f"\nA target is missed on {', '.join(sorted(missed))}." if missed else "\nTargets met.")
    return bool(missed)


if __name__ == "__main__":
    raise SystemExit(main())
