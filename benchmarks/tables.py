"""The results as Markdown."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import mean

from benchmarks.catalogue import LESS
from benchmarks.contenders import OURS
from benchmarks.records import Record
from benchmarks.results import CaseResults, Entrant, entrants
from xl_ipmps.plant.plan import gap
from xl_ipmps.report.theme import amount

Row = Sequence[str]


def markdown(cases: Sequence[CaseResults]) -> str:
    """A section for each suite of cases."""
    return "\n".join(f"### {name}\n\n{section(suite)}" for name, suite in suites(cases).items())


def suites(cases: Sequence[CaseResults]) -> dict[str, list[CaseResults]]:
    """By their folder or, for generated cases, their sort."""
    found: dict[str, list[CaseResults]] = defaultdict(list)
    for case in cases:
        generated = "generated-mixes" if case.measure == "profit" else "generated-books"
        found[case.name.rpartition("/")[0] or generated].append(case)
    return found


def section(suite: Sequence[CaseResults], peers_in_detail: bool = True) -> str:
    """The machine, any faults, the values side by side, and each entrant's details."""
    machines = sorted({record.machine for case in suite for record in case.records})
    parts = [f"Measured on {'; and on '.join(machines)}."]
    if faults := [fault for case in suite for fault in case.faults()]:
        parts += ["**Faults**", "\n".join(f"- {fault}" for fault in faults)]
    if all(case.records[0].jobs for case in suite):
        parts.append(_job_shops(suite))
    else:
        parts.append(_values(suite))
        for entrant in entrants(suite):
            if peers_in_detail or entrant.solver in OURS:
                parts += [f"**{entrant}**", _details(suite, entrant)]
    return "\n\n".join(parts) + "\n"


def table(header: Row, rows: Iterable[Row]) -> str:
    """A Markdown table with names in its first column and figures in the others."""
    rule = ["---"] + ["--:"] * (len(header) - 1)
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])


def _short(case: CaseResults) -> str:
    return case.name.rpartition("/")[2]


def _amount(value: float | None) -> str:
    return "" if value is None else amount(value)


def _percent(share: float | None, decimals: int = 2) -> str:
    return "" if share is None else f"{share:z.{decimals}%}"


def _value(record: Record | None) -> str:
    if record is None:
        return ""
    return record.outcome if record.value is None else amount(record.value)


def _values(suite: Sequence[CaseResults]) -> str:
    """Medians side by side, the best in bold, and the most memory that each entrant took."""
    columns, rows = entrants(suite), []
    for case in suite:
        medians = [case.median(entrant) for entrant in columns]
        top = max((r.value for r in medians if r), key=case.merit)
        cells = [
            f"**{_value(r)}**" if r and r.value is not None and r.value == top else _value(r)
            for r in medians
        ]
        rows.append([_short(case), case.measure, *cells, _amount(case.reference)])
    if any(shares := [list(_shares_of_reference(suite, entrant)) for entrant in columns]):
        cells = [_percent(mean(own)) if own else "" for own in shares]
        rows.append(["mean share of reference", "", *cells, ""])
    peaks = (_peak(run for case in suite for run in case.runs(entrant)) for entrant in columns)
    rows.append(["peak (MB)", "", *peaks, ""])
    return _filled(["case", "measure", *map(str, columns), "reference"], rows)


def _shares_of_reference(suite: Sequence[CaseResults], entrant: Entrant) -> Iterator[float]:
    """Of profits only. A case on which the entrant ran and found no plan counts as 0."""
    for case in suite:
        record = case.median(entrant)
        if record and case.measure == "profit" and case.share(case.reference, case.reference):
            yield case.share(record.value, case.reference) or 0.0


def _details(suite: Sequence[CaseResults], entrant: Entrant) -> str:
    """Ratios, bound and gap are the median run's; times and memory are the worst run's."""
    peers = [e for e in entrants(suite) if e.solver not in OURS and entrant.solver in OURS]
    header = ["case", "seeds", "worst", "spread", *(f"ratio to {peer}" for peer in peers)]
    header += ["bound", "gap", "conventional gap closed", "first plan (s)", "wall time (s)"]
    rows = []
    for case in suite:
        if (median := case.median(entrant)) is None:
            continue
        runs = case.runs(entrant)
        ratios = (case.share(median.value, (r := case.median(p)) and r.value) for p in peers)
        first = f"{max(r.trace[0][0] for r in runs):.1f}" if all(r.trace for r in runs) else ""
        row = [_short(case), str(len(runs)), _value(runs[0]), _percent(case.spread(entrant))]
        row += ["" if ratio is None else f"{ratio:.3f}" for ratio in ratios]
        row += [_amount(median.bound), _percent(_gap(median))]
        row += [_percent(case.gap_closed(median.bound), 0), first]
        rows.append([*row, f"{max(run.seconds or 0.0 for run in runs):.1f}", _peak(runs)])
    return _filled([*header, "peak (MB)"], rows)


def _gap(run: Record) -> float | None:
    if run.value is None or run.bound is None:
        return None
    if run.measure == "profit":
        return gap(run.value, run.bound, run.operating_expense)
    return 1 - run.bound / run.value if run.value > run.bound else 0.0


def _peak(runs: Iterable[Record]) -> str:
    return f"{max(run.peak_megabytes or 0 for run in runs):.0f}"


def _filled(header: Row, rows: Sequence[Row]) -> str:
    """The table without its empty columns."""
    kept = [n for n in range(len(header)) if any(row[n] for row in rows)]
    return table([header[n] for n in kept], ([row[n] for n in kept] for row in rows))


def _job_shops(suite: Sequence[CaseResults]) -> str:
    """The median number of jobs that fit, and on how many seeds all of them did."""
    columns, rows = entrants(suite), []
    for case in suite:
        jobs, cells = case.records[0].jobs, []
        for entrant in columns:
            runs = case.runs(entrant)
            complete = f" (all on {sum(run.value == jobs for run in runs)} of {len(runs)} seeds)"
            cells.append(_value(case.median(entrant)) + complete if runs else "")
        rows.append([_short(case), str(jobs), _amount(case.records[0].makespan), *cells])
    for label, less in (("all fit in the makespan", False), ("all fit in a minute less", True)):
        own = [case for case in suite if case.name.endswith(LESS) == less]
        medians = [[r for case in own if (r := case.median(entrant))] for entrant in columns]
        counts = [f"{sum(r.value == r.jobs for r in rs)} of {len(rs)}" for rs in medians]
        rows.append([f"**{label}**", "", "", *counts])
    return table(["case", "jobs", "minutes", *map(str, columns)], rows)
