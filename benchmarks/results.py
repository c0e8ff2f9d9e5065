"""Records grouped by case, with the figures that the tables and the chart show."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from benchmarks.catalogue import LESS, Reference
from benchmarks.contenders import CONTENDERS, TITLES
from benchmarks.records import Record

TOLERANCE = 1e-6


class Entrant(NamedTuple):
    """A solver with a time limit."""

    solver: str
    time_limit: float

    def __str__(self) -> str:
        if self.solver == "rules":  # they take the time that they take
            return TITLES[self.solver]
        return f"{TITLES[self.solver]} {self.time_limit:g} s"


@dataclass(frozen=True)
class CaseResults:
    """All runs on one case, in one `measure`. `reference` is a value from elsewhere."""

    name: str
    measure: str
    records: list[Record]
    reference: float | None

    def merit(self, value: float | None) -> float:
        """The higher the better, whatever the measure; no plan is the worst."""
        return -math.inf if value is None else value if self.measure == "profit" else -value

    def runs(self, entrant: Entrant) -> list[Record]:
        """The entrant's runs, from the worst to the best."""
        own = [r for r in self.records if (r.solver, r.time_limit) == entrant]
        return sorted(own, key=lambda r: self.merit(r.value))

    def median(self, entrant: Entrant) -> Record | None:
        """The run with the median value; of two, the worse."""
        runs = self.runs(entrant)
        return runs[(len(runs) - 1) // 2] if runs else None

    @property
    def best(self) -> float | None:
        """The best value known."""
        return max([self.reference, *(record.value for record in self.records)], key=self.merit)

    def share(self, value: float | None, of: float | None) -> float | None:
        """One value over another. Profits are before operating expense, which no plan changes."""
        expense = max(r.operating_expense for r in self.records) * (self.measure == "profit")
        if value is None or of is None or of + expense <= 0:
            return None
        return (value + expense) / (of + expense)

    def spread(self, entrant: Entrant) -> float | None:
        """How far apart the worst seed and the best are, as a share of the larger."""
        values = [run.value for run in self.runs(entrant)]
        if len(values) < 2 or None in values:
            return None
        share = self.share(min(values), max(values))
        return None if share is None else 1 - share

    def gap_closed(self, bound: float | None) -> float | None:
        """How much of the way from the conventional bound to the best profit `bound` has come."""
        known = [r.conventional_bound for r in self.records if r.conventional_bound is not None]
        if bound is None or self.best is None or not known or min(known) <= self.best:
            return None
        return (min(known) - bound) / (min(known) - self.best)

    def faults(self) -> Iterator[str]:
        """Failed runs, and results that contradict a checked plan or a published optimum."""
        best = max((v for r in self.records for v in (r.value, r.optimum)), key=self.merit)
        side = "below" if self.measure == "profit" else "above"
        for r in self.records:
            run = f"{r.case}, {Entrant(r.solver, r.time_limit)}, seed {r.seed}"
            if r.outcome == "failed":
                yield f"{run}: {r.message}"
            if r.bound is not None and self.merit(r.bound) < self.merit(best) - TOLERANCE:
                yield f"{run}: the bound {r.bound:g} is {side} a {self.measure} of {best:g}."
            if r.value is not None and r.optimum is not None and r.value > r.optimum + TOLERANCE:
                yield f"{run}: the profit {r.value:g} is above the optimum, {r.optimum:g}."
            if r.jobs and r.case.endswith(LESS) and r.value == r.jobs:
                yield f"{run}: all jobs fit in less than the optimal makespan."


def by_case(records: Iterable[Record], references: Mapping[str, Reference]) -> list[CaseResults]:
    """A case on disk finds its reference under its own name, with or without its folder's."""
    groups: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        groups[record.case].append(record)
    return [
        _in_one_measure(name, own, references.get(name) or references.get(name.partition("/")[2]))
        for name, own in groups.items()
    ]


def _in_one_measure(name: str, records: list[Record], reference: Reference | None) -> CaseResults:
    """Where any plan is late the case is about lateness, of which the other plans have none."""
    measures = [r.measure for r in (*records, reference) if r and r.value is not None]
    measure = "lateness" if "lateness" in measures else next(iter(measures), "profit")
    on_time = {"measure": measure, "value": 0.0, "bound": 0.0, "conventional_bound": None}
    records = [
        r if r.value is None or r.measure == measure else replace(r, **on_time) for r in records
    ]
    if reference is None:
        return CaseResults(name, measure, records, records[0].optimum)
    return CaseResults(name, measure, records, reference.value * (reference.measure == measure))


def entrants(cases: Iterable[CaseResults]) -> list[Entrant]:
    """All that ran on any of `cases`: ours first, and short limits before long ones."""
    found = {Entrant(r.solver, r.time_limit) for case in cases for r in case.records}
    return sorted(found, key=lambda e: (list(CONTENDERS).index(e.solver), e.time_limit))
