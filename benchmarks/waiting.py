"""The speed that a planner feels: with no limit, on a busy computer, and on the first day.

    python -m benchmarks.waiting [CASE ...] [--before CHECKOUT]

docs/benchmarks.md gives the method.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import timedelta
from fnmatch import fnmatchcase
from functools import cache
from itertools import product
from pathlib import Path
from statistics import mean, median
from typing import Any

import xl_ipmps
from benchmarks import order_books, page
from benchmarks.catalogue import STORED, find_cases, read_references
from benchmarks.machine import describe
from benchmarks.tables import Row, table
from xl_ipmps.plant.problem import Problem
from xl_ipmps.solvers.engine import DEFAULT_TIME_LIMIT

HERE = Path(__file__).resolve().parents[1]
SHOP = HERE / "workbook_templates" / "shop.xlsx"
BUSY_PER_CORE = 3
_LARGE_PLANTS = ("shop-300x80", "shop-3000x150", "shop-5000x200")

# These run in either checkout, so they use only what both have.
_PREPARE = """
import importlib, importlib.util, json, sys, time
from xl_ipmps.plant.problem import Problem
from xl_ipmps.solvers.run import Run
began, seconds = time.perf_counter(), {}
for part in sys.argv[1:]:
    if importlib.util.find_spec(name := "xl_ipmps.solvers." + part):
        importlib.import_module(name).prepare(Run(Problem((), ())))
        seconds[part] = time.perf_counter() - began
print(json.dumps(seconds))
"""
_STOPPED = """
import os, sys, time, xl_ipmps
from xl_ipmps.solvers.engine import solve
problem = xl_ipmps.read(sys.argv[1])
ends = time.monotonic() + 1
plan = solve(problem, seed=int(sys.argv[2]), should_stop=lambda: time.monotonic() >= ends)
print(plan.profit, flush=True)
os._exit(0)
"""
_LARGE = """
import json, sys, time, xl_ipmps
from benchmarks import contenders, generator, machine
from xl_ipmps.solvers.engine import solve
name, generated, _ = sys.argv[1].partition(":0")
problem = generator.from_name(name) if generated else xl_ipmps.read(name)
contenders.warm_up("auto")
began = time.monotonic()
plan = solve(problem, seed=int(sys.argv[2]), time_limit=10)
print(json.dumps([plan.profit, plan.gap, time.monotonic() - began, machine.peak_megabytes()]))
"""
_KERNELS = ("search", "bounds", "listing")


@dataclass(frozen=True)
class Checkout:
    """A copy of the project, run with this Python."""

    name: str
    folder: Path

    def python(self, *arguments: object, cold: bool = False) -> Any:
        """What a new process prints, as JSON. A `cold` one has no compiled code."""
        with tempfile.TemporaryDirectory() as empty:
            own = {"PYTHONPATH": str(self.folder)} | ({"NUMBA_CACHE_DIR": empty} if cold else {})
            command = [sys.executable, *map(str, arguments)]
            done = subprocess.run(
                command, cwd=self.folder, env=os.environ | own, capture_output=True, check=False
            )
        if done.returncode:
            raise SystemExit(f"{self.name}: {done.stderr.decode(errors='replace')}")
        return json.loads(done.stdout)

    def solve(self, plant: Path, seed: int, limit: float | None = None) -> tuple[float, float]:
        """The profit, and the seconds of the whole command up to its saved workbook."""
        plant = self.folder / SHOP.relative_to(HERE) if plant == SHOP else plant
        flags = ["--seed", seed, "--json", "-", *["--time-limit", limit] * (limit is not None)]
        _compile(self)
        with tempfile.TemporaryDirectory() as room:
            began = time.perf_counter()
            plan = self.python("-m", "xl_ipmps", "solve", plant, "--out", f"{room}/p.xlsx", *flags)
            return plan["profit"], time.perf_counter() - began


@dataclass(frozen=True)
class Setting:
    """The first of the `checkouts` is this one. `only` has patterns of the plants to keep."""

    checkouts: Sequence[Checkout]
    seeds: Sequence[int]
    only: Sequence[str]

    def plants(self, *names: str) -> list[Path]:
        """The stored plants of these names, where `shop` is the example."""
        paths = [SHOP] * ("shop" in names)
        paths += [Path(c.path) for name in names if name != "shop" for c in find_cases(name)]
        return [path for path in paths if any(fnmatchcase(path.stem, p) for p in self.only)]

    def table(self, label: str, rows: Sequence[Row]) -> str:
        """With a column for each checkout."""
        return table([label, *(checkout.name for checkout in self.checkouts)], rows)


@cache
def _compile(checkout: Checkout) -> None:
    checkout.python("-c", _PREPARE, "preparing", *_KERNELS)


@cache
def _expense(plant: Path) -> float:
    return xl_ipmps.read(plant).operating_expense


def _share(plant: Path, profit: float, of: float | None = None) -> float:
    """Of the reference's throughput, unless another profit is given."""
    of = read_references()[f"{plant.parent.name}/{plant.stem}"].value if of is None else of
    return (profit + _expense(plant)) / (of + _expense(plant))


def no_limit(setting: Setting) -> str:
    """The whole command where the best plan is found at once."""
    rows = []
    for plant in setting.plants("shop", "flow-6x5"):
        runs = [[c.solve(plant, seed) for seed in setting.seeds] for c in setting.checkouts]
        cells = [
            f"{max(s for _, s in own):.1f} s, {_share(plant, min(own)[0]):.2%}" for own in runs
        ]
        rows.append([plant.stem, *cells])
    return setting.table("seconds, share of reference", rows)


def loss(setting: Setting) -> str:
    """What ending early costs, beside the same solve with the default limit used in full."""
    here, rows, losses = setting.checkouts[0], [], []
    for plant in setting.plants(str(STORED / "plants")):
        free = [here.solve(plant, seed) for seed in setting.seeds]
        full = [here.solve(plant, seed, DEFAULT_TIME_LIMIT) for seed in setting.seeds]
        losses.append(mean(1 - _share(plant, a[0], b[0]) for a, b in zip(free, full, strict=True)))
        seconds = (f"{median(s for _, s in runs):.1f}" for runs in (free, full))
        rows.append([plant.stem, *seconds, f"{losses[-1]:.3%}"])
    rows += [["mean", "", "", f"{mean(losses):.3%}"]] if losses else []
    return table(["plant", "no limit (s)", f"a limit of {DEFAULT_TIME_LIMIT:g} (s)", "loss"], rows)


def busy(setting: Setting) -> str:
    """Short limits while other processes want every core."""
    rows = []
    for checkout in setting.checkouts:
        _compile(checkout)
    with _other_work():
        for plant, limit in product(setting.plants("shop", "shop-100x50"), (1, 2)):
            worst = (
                min(c.solve(plant, seed, limit)[0] for seed in setting.seeds)
                for c in setting.checkouts
            )
            rows.append([f"{plant.stem}, {limit} s", *(f"{_share(plant, p):.1%}" for p in worst)])
    return setting.table("share of reference", rows)


@contextmanager
def _other_work() -> Iterator[None]:
    """Each process also ends when its pipe closes, should this one be killed."""
    spin = (
        "import os, sys, threading\n"
        "threading.Thread(target=lambda: (sys.stdin.read(), os._exit(0))).start()\n"
        "while True: pass"
    )
    count = BUSY_PER_CORE * (os.cpu_count() or 1)
    others = [
        subprocess.Popen([sys.executable, "-c", spin], stdin=subprocess.PIPE) for _ in range(count)
    ]
    try:
        yield
    finally:
        for process in others:
            process.communicate()


def uncompiled(setting: Setting) -> str:
    """The plan that a planner gets who stops the very first solve after a second."""
    rows = []
    for plant in setting.plants(str(STORED / "plants")):
        worst = (
            min(c.python("-c", _STOPPED, plant, seed, cold=True) for seed in setting.seeds)
            for c in setting.checkouts
        )
        rows.append([plant.stem, *(f"{_share(plant, profit):.1%}" for profit in worst)])
    return setting.table("share of reference", rows)


def large(setting: Setting) -> str:
    """Ten seconds on the largest plants. Each figure is the worst of any seed."""
    rows = []
    for case in (c for name in _LARGE_PLANTS for c in find_cases(name)):
        if any(fnmatchcase(case.name, pattern) for pattern in setting.only):
            cells = []
            for checkout in setting.checkouts:
                _compile(checkout)
                source = case.path or case.name
                runs = [checkout.python("-c", _LARGE, source, seed) for seed in setting.seeds]
                _, gap, seconds, peak = map(max, zip(*runs, strict=True))
                cells.append(f"{min(runs)[0]:,.0f}, {gap:.2%}, {seconds:.1f} s, {peak:.0f} MB")
            rows.append([case.name, *cells])
    return setting.table("profit, gap, time, peak", rows)


def compilation(setting: Setting) -> str:
    """Once each, as no seed affects it. An older checkout may have no list search."""
    columns = []
    for checkout in setting.checkouts:
        parts = _KERNELS[:2], _KERNELS[2:], ("preparing", *_KERNELS)
        runs = (checkout.python("-c", _PREPARE, *own, cold=True) for own in parts)
        seconds = [max(run.values(), default=None) for run in runs]
        columns.append(["" if each is None else f"{each:.0f}" for each in seconds])
    labels = ("for a product mix", "for an order book", "all, as in `addin install`")
    return setting.table("seconds", list(zip(labels, *columns, strict=True)))


def horizon(setting: Setting) -> str:
    """The list search's time per move on one plant with shifts, over a week and over a year."""
    plant, rows = order_books.from_name("shifts-100x50"), []

    def microseconds(weeks: int, weeks_of_demand: int) -> float:
        products = tuple(
            replace(p, demand=max(1, p.demand * weeks_of_demand // 4)) for p in plant.products
        )
        problem = replace(plant, products=products, until=order_books.MONDAY + timedelta(7 * weeks))
        return median(1e6 * _seconds_per_move(problem, seed) for seed in setting.seeds)

    week = microseconds(1, 1)
    for label, demand in (("a week's demand", 1), ("a year's demand", 52)):
        year = microseconds(52, demand)
        rows.append([label, f"{week:.1f}", f"{year:.1f}", f"{year / week:.2f}"])
    return table(["the year has", "week (µs)", "year (µs)", "ratio"], rows)


def _seconds_per_move(problem: Problem, seed: int) -> float:
    """Of one walk, half cooled, that goes on from a short solve."""
    import numpy as np

    from xl_ipmps.scheduling.instance import instance_of
    from xl_ipmps.scheduling.solution import solution_of
    from xl_ipmps.solvers.listing import tuning
    from xl_ipmps.solvers.listing.kernels.annealing import LOSS
    from xl_ipmps.solvers.listing.walker import WORK_PER_UNIT, Walker

    plan = xl_ipmps.solve(problem, method="search", time_limit=1, seed=seed)
    instance, work = instance_of(problem), 1000 * WORK_PER_UNIT
    walker = Walker(instance, 2 * seed + 1, np.zeros(1, np.int64))
    walker.go_to(solution_of(instance, plan.operations))
    walker.anneal(0)
    tuning.aim(walker, LOSS, walker.score)
    tuning.cool(walker, work, 0.5, 0)
    moves, began = int(walker.state["trial"]), time.thread_time()
    walker.anneal(work)
    return (time.thread_time() - began) / (int(walker.state["trial"]) - moves)


CASES: dict[str, Callable[[Setting], str]] = {
    case.__name__.replace("_", "-"): case
    for case in (no_limit, loss, busy, uncompiled, large, compilation, horizon)
}


def _before(folder: str) -> Checkout:
    if not Path(folder, "xl_ipmps").is_dir():
        raise argparse.ArgumentTypeError(f"{folder} is no checkout of xl-ipmps.")
    command = ["git", "-C", folder, "rev-parse", "--short", "HEAD"]
    commit = subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()
    return Checkout(f"commit {commit}" if commit else "before", Path(folder).resolve())


def main() -> None:
    """Print a table for each case."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}; default: all")
    add("--before", type=_before, metavar="DIR", help="a checkout of another commit")
    add("--seeds", nargs="+", type=int, default=[0, 1, 2], help="default: 0 1 2")
    add("--only", nargs="+", default=["*"], metavar="PATTERN", help="plants to keep: '*x10'")
    add("--docs", action="store_true", help=page.HELP)
    args = parser.parse_args()
    if unknown := set(args.cases) - set(CASES):
        parser.error(f"There is no case {min(unknown)}. The cases are {', '.join(CASES)}.")
    checkouts = [Checkout("xl-ipmps", HERE), *filter(None, [args.before])]
    seeds = f"Seeds: {', '.join(map(str, args.seeds))}."
    for name in args.cases or CASES:
        results = CASES[name](Setting(checkouts, args.seeds, args.only))
        text = f"{results}\n\n{seeds} Measured on {describe()}.\n"
        print(f"### {name}\n\n{text}", flush=True)
        if args.docs:
            page.write_block(name, text)


if __name__ == "__main__":
    main()
