"""Reading a plant and writing its results, beside openpyxl: `python -m benchmarks.workbook_io`.

Each measurement runs in a new process, imports included. The exit code is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import io
import multiprocessing
import random
import shutil
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from benchmarks.machine import describe, peak_megabytes
from benchmarks.tables import table
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource, Step

ROUTE = 10
RESOURCES = 100
MOST_SECONDS = 5
MOST_MEGABYTES = 500
MOST_REFUSAL_SECONDS = 2
ROUTING_PART = "xl/worksheets/sheet3.xml"


class Cost(NamedTuple):
    """Processor seconds of each phase, and the process's peak memory."""

    read: float
    write: float
    megabytes: float


def plant(steps: int) -> Problem:
    """A plant with room for all of its demand, so that every step is in the results."""
    chance = random.Random(steps)
    resources = tuple(Resource(f"Machine {n}", 100 * steps) for n in range(RESOURCES))

    def route() -> tuple[Step, ...]:
        return tuple(
            Step(n + 1, (Alternative(resource.name, chance.randint(2, 20)),), (n,) if n else ())
            for n, resource in enumerate(chance.sample(resources, ROUTE))
        )

    products = (
        Product(name=f"Product {n}", price=90, material_cost=40, demand=10, steps=route())
        for n in range(steps // ROUTE)
    )
    return Problem(tuple(products), resources)


def prepare(steps: int, path: Path) -> Plan:
    """Write the plant's workbook as the template lays it out, and return a plan for it."""
    from xl_ipmps.books.render import render
    from xl_ipmps.scheduling.instance import instance_of
    from xl_ipmps.scheduling.planning import plan_of
    from xl_ipmps.solvers.construction import dispatched, filled
    from xl_ipmps.templates.sheets import table_sheets

    problem = plant(steps)
    path.write_bytes(render(table_sheets(problem)))
    instance = instance_of(problem)
    plan = plan_of(instance, filled(instance, dispatched(instance), lambda: False))[0]
    plan = replace(plan, bound=plan.profit)
    assert len(plan.operations) == steps
    return plan


def ours(path: Path, plan: Plan) -> Cost:
    """From the file to a checked Problem, then from a Plan to the saved file."""
    began = time.process_time()
    from xl_ipmps import workflow

    loaded = workflow.load(workflow.open_book(path))
    read = time.process_time()
    workflow.write_plan(loaded, plan)
    return Cost(read - began, time.process_time() - read, peak_megabytes())


def peer(path: Path) -> Cost:
    """openpyxl only loading and saving a workbook."""
    began = time.process_time()
    import openpyxl

    book = openpyxl.load_workbook(path)
    read = time.process_time()
    book.save(io.BytesIO())
    return Cost(read - began, time.process_time() - read, peak_megabytes())


def reading(path: Path) -> tuple[Cost, bool]:
    """The cost of reading a plant or refusing it, and whether it was read."""
    began, was_read = time.process_time(), False
    from xl_ipmps import workflow
    from xl_ipmps.plant.errors import InputError

    with suppress(InputError):
        workflow.load(workflow.open_book(path))
        was_read = True
    return Cost(time.process_time() - began, 0, peak_megabytes()), was_read


def _apart(function: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def _median(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(median, zip(*costs, strict=True)))


def round_trips(folder: Path, sizes: Iterable[int], repeats: int) -> tuple[str, bool]:
    """A first solve and a second, which also reads the last Schedule and replaces our sheets."""
    rows, met = [], True
    clean, solved = folder / "clean.xlsx", folder / "solved.xlsx"
    for steps in sizes:
        plan = prepare(steps, clean)
        runs = []
        for _ in range(repeats):
            shutil.copy(clean, solved)
            runs.append(
                [_apart(ours, solved, plan), _apart(ours, solved, plan), _apart(peer, solved)]
            )
        first, second, theirs = map(_median, zip(*runs, strict=True))
        for label, cost in (("first solve", first), ("second solve", second), ("openpyxl", theirs)):
            seconds = cost.read + cost.write
            ratio = seconds / (theirs.read + theirs.write)
            times = (f"{figure:.2f}" for figure in (cost.read, cost.write, seconds, ratio))
            rows.append([f"{steps:,} steps, {label}", *times, f"{cost.megabytes:.0f}"])
            met &= cost is theirs or (seconds < MOST_SECONDS and cost.megabytes < MOST_MEGABYTES)
    return table(["case", "read (s)", "write (s)", "both (s)", "to openpyxl", "MB"], rows), met


def extremes(folder: Path) -> tuple[str, bool]:
    """Files at and past the limits, made by adding rows to a small plant's routing."""
    small, large = folder / "small.xlsx", folder / "large.xlsx"
    prepare(100, small)
    formats = '<row r="{0}">' + "".join(f'<c r="{c}{{0}}" s="1"/>' for c in "ABCD") + "</row>"
    values = (
        '<row r="{0}">' + "".join(f'<c r="{c}{{0}}"><v>{{0}}</v></c>' for c in "ABCD") + "</row>"
    )
    with zipfile.ZipFile(small) as archive:
        first = int(archive.read(ROUTING_PART).rpartition(b'<row r="')[2].partition(b'"')[0]) + 1
    rows, met = [], True
    for label, row, last, is_ordinary in (
        ("formatted down to row 1,048,576", formats, 1_048_576, True),
        ("51,000 steps", values, 51_000, False),
        ("99,000 steps", values, 99_000, False),
        ("1,000,000 steps", values, 1_000_000, False),
        ("600 MB when unpacked", " " * 1_000_000, first + 600, False),
    ):
        _with_rows(small, large, map(row.format, range(first, last + 1)))
        cost, was_read = _apart(reading, large)
        outcome = "read" if was_read else "refused"
        rows.append([label, outcome, f"{cost.read:.2f}", f"{cost.megabytes:.0f}"])
        met &= was_read == is_ordinary and cost.read < MOST_REFUSAL_SECONDS
    return table([".xlsx file", "outcome", "seconds", "MB"], rows), met


def _with_rows(source: Path, target: Path, rows: Iterable[str]) -> None:
    with (
        zipfile.ZipFile(source) as old,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            head, *tail = old.read(name).partition(b"</sheetData>")
            with io.BufferedWriter(new.open(name, "w")) as stream:
                stream.write(head)
                stream.writelines(map(str.encode, rows if name == ROUTING_PART else ()))
                stream.writelines(tail)


def main() -> int:
    """Print both tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, nargs="+", default=[1_000, 10_000])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print(describe())
    with tempfile.TemporaryDirectory() as folder:
        results = [round_trips(Path(folder), arguments.steps, arguments.repeats)]
        print("", results[0][0], sep="\n", flush=True)
        results.append(extremes(Path(folder)))
        print("", results[1][0], sep="\n")
    return 0 if all(met for _, met in results) else 1


if __name__ == "__main__":
    raise SystemExit(main())
