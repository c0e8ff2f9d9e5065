"""What to measure on: generated plants, and cases on disk with their known answers."""

from __future__ import annotations

import csv
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import xl_ipmps
from benchmarks import generator, order_books
from xl_ipmps.plant.problem import Problem

STORED = Path(__file__).resolve().parent / "cases"
REFERENCES = STORED.with_name("references.csv")
_SETTINGS = {"lines": "Setting,Value\nTime unit,hours\nRouting rows,alternatives\n"}
"""What the tables of a public case leave unsaid."""
LESS = "-less"
"""Ends the name of a job shop that has one minute less than its published optimal makespan."""


class Reference(NamedTuple):
    """A profit, lateness or finish that a plan from elsewhere has."""

    measure: str
    value: float


@dataclass(frozen=True)
class Case:
    """Without a `path`, `name` is the generator's, with its seed after a colon.

    `optimum` is a proved profit. A classic job shop has `jobs`, each worth 1, and its resources
    all stop at `makespan`.
    """

    name: str
    path: str | None = None
    optimum: float | None = None
    jobs: int | None = None
    makespan: float | None = None

    def problem(self) -> Problem:
        """The plant, read or generated anew."""
        if self.path is None:
            name, _, seed = self.name.partition(":")
            family = order_books if order_books.NAME.fullmatch(name) else generator
            return family.from_name(name, int(seed or 0))
        problem = _read(Path(self.path))
        if self.makespan is None:
            return problem
        resources = tuple(replace(r, capacity=self.makespan) for r in problem.resources)
        return replace(problem, resources=resources)


def find_cases(source: str) -> list[Case]:
    """A workbook, a folder of tables, a folder of such cases, or a stored or generated case.

    A generated case's name always has its seed, so that it is never that of a stored one.
    """
    stored = (path for path in STORED.glob("*/*") if path.name == source)
    for path in (Path(source).resolve(), STORED / source, *stored):
        if _is_case(path):
            return list(_on_disk(path))
        if path.is_dir() and (inside := sorted(filter(_is_case, path.iterdir()), key=_size)):
            return [case for entry in inside for case in _on_disk(entry)]
    name, _, seed = source.partition(":")
    known = generator.NAME.fullmatch(name) or order_books.NAME.fullmatch(name)
    if known and (seed or "0").isdecimal():
        return [Case(f"{name}:{int(seed or 0)}")]
    raise ValueError(f"{source} is neither a case, a folder of cases nor a name like shop-100x50.")


def read_references(path: Path = REFERENCES) -> dict[str, Reference]:
    """From a CSV file with the columns case, measure and value."""
    rows = read_answers(path).items()
    return {case: Reference(row["measure"], float(row["value"])) for case, row in rows}


def read_answers(path: Path) -> dict[str, dict[str, str]]:
    """The rows of a CSV file by their `case` column."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["case"]: row for row in csv.DictReader(file)}


def _read(path: Path) -> Problem:
    if path.name not in _SETTINGS or (path / "settings.csv").exists():
        return xl_ipmps.read(path)
    with tempfile.TemporaryDirectory() as folder:
        for table in _tables(path):
            shutil.copyfile(table, Path(folder, table.name))
        Path(folder, "settings.csv").write_text(_SETTINGS[path.name], encoding="utf-8")
        return xl_ipmps.read(folder)


def _tables(path: Path) -> list[Path]:
    return [file for file in path.glob("*.[ct]sv") if file.name != "optima.csv"]


def _is_case(path: Path) -> bool:
    return bool(_tables(path)) or (path.suffix == ".xlsx" and path.is_file())


def _size(path: Path) -> tuple[int, str]:
    """Small cases first, so that tables and interrupted runs grow from easy to hard."""
    return sum(file.stat().st_size for file in _tables(path) or [path]), path.name


def _on_disk(path: Path) -> Iterator[Case]:
    """The case, with what an optima.csv beside it knows. A job shop comes with its twin."""
    case = Case(f"{path.parent.name}/{path.stem if path.is_file() else path.name}", str(path))
    optima = path.parent / "optima.csv"
    known = read_answers(optima).get(case.name.partition("/")[2], {}) if optima.exists() else {}
    if "optimal makespan" in known:
        jobs, makespan = int(known["jobs"]), float(known["optimal makespan"])
        yield replace(case, optimum=jobs, jobs=jobs, makespan=makespan)
        yield replace(case, name=case.name + LESS, jobs=jobs, makespan=makespan - 1)
    else:
        yield replace(case, optimum=float(known["profit"]) if known else None)
