"""Measure xl-ipmps beside other solvers. docs/benchmarks.md gives the method."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path

from benchmarks import page, records, startup, tables
from benchmarks.catalogue import REFERENCES, Case, Reference, find_cases, read_references
from benchmarks.contenders import COMPILED, CONTENDERS
from benchmarks.results import CaseResults, Entrant, by_case
from benchmarks.trial import run_trial

CHART = "profit-over-time.png"
MOST_PANELS = 9
DEFAULT_CASES = ("flow-10x8", "job-20x10", "real-20x10", "shop-50x20", "shop-100x50", "real-100x50")
DEFAULT_SOLVERS = ("auto@10", "highs@10", "cpsat@10")


def main(argv: Sequence[str] | None = None) -> int:
    """The exit code is 1 if a run failed or contradicts another result."""
    args = _parser().parse_args(argv)
    if args.command == "startup":
        print(text := startup.markdown())
        if args.docs:
            page.write_block("startup", text + "\n")
        return 0
    if args.command == "run":
        try:
            _run(args)
        except KeyboardInterrupt:
            print("Interrupted. The same command goes on from here.", file=sys.stderr)
            return 130
    return _report(args)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser("run", help="do the runs that are not recorded yet, then report")
    report = commands.add_parser("report", help="write the tables and the chart from the records")
    start = commands.add_parser("startup", help="time --help and the small example")
    about = "a name like shop-100x50 or real-20x10:SEED, a case on disk, or a folder of cases"
    cases = list(map(find_cases, DEFAULT_CASES))
    run.add_argument("cases", nargs="*", type=_cases, default=cases, metavar="CASE", help=about)
    about = f"each like auto@1,10: a solver ({', '.join(CONTENDERS)}) and its limits in seconds"
    solvers = list(map(_entrants, DEFAULT_SOLVERS))
    run.add_argument("--solvers", nargs="+", type=_entrants, default=solvers, help=about)
    run.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2], help="default: 0 1 2")
    run.add_argument("--again", action="store_true", help="repeat runs that are recorded")
    for command in (run, report):
        add = command.add_argument
        add("--out", type=Path, default=Path("benchmark-results"), help="the folder for results")
        add("--only", nargs="+", default=["*"], metavar="PATTERN", help="cases to keep: '*x10'")
        add("--skip", nargs="+", default=[], metavar="PATTERN", help="cases to drop: '*-less'")
        add("--chart", nargs="+", default=["*"], metavar="PATTERN", help="cases to draw")
        add("--reference", type=_references, default=str(REFERENCES), help="known values")
    for command in (run, report, start):
        command.add_argument("--docs", action="store_true", help=page.HELP)
    return parser


def _cases(source: str) -> list[Case]:
    try:
        return find_cases(source)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _entrants(text: str) -> list[Entrant]:
    solver, _, limits = text.partition("@")
    try:
        found = [Entrant(solver, float(limit)) for limit in (limits or "10").split(",")]
    except ValueError:
        found = []
    if solver not in CONTENDERS or not found or not all(0 < e.time_limit < math.inf for e in found):
        known = ", ".join(CONTENDERS)
        raise argparse.ArgumentTypeError(f"{text} is not like auto@1,10. The solvers are {known}.")
    return found


def _references(path: str) -> dict[str, Reference]:
    try:
        return read_references(Path(path))
    except (OSError, KeyError, ValueError):
        problem = f"{path} is no CSV file of case, measure and value."
        raise argparse.ArgumentTypeError(problem) from None


def _matches(name: str, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _wanted(name: str, args: argparse.Namespace) -> bool:
    return _matches(name, args.only) and not _matches(name, args.skip)


def _run(args: argparse.Namespace) -> None:
    """Seed by seed, so that an interrupted run has something for every case."""
    path = args.out / "runs.jsonl"
    done = {r.key for r in records.load(path) if r.outcome != "failed" and not args.again}
    cases = [case for found in args.cases for case in found if _wanted(case.name, args)]
    entrants = [entrant for found in args.solvers for entrant in found]
    runs = product(args.seeds, cases, entrants)
    todo = [(case, e, seed) for seed, case, e in runs if (case.name, *e, seed) not in done]
    minutes = sum(entrant.time_limit for _, entrant, _ in todo) / 60
    print(f"{len(todo)} runs, whose limits add up to {minutes:.1f} minutes.", file=sys.stderr)
    if any(entrant.solver in COMPILED for _, entrant, _ in todo):
        # Fills the cache of compiled code, so that no run's memory includes the compiler's.
        run_trial(Case("flow-2x2"), "auto", 1, 0)
    for number, (case, entrant, seed) in enumerate(todo, 1):
        record = run_trial(case, *entrant, seed)
        records.append(path, record)
        found = f"{record.outcome} {record.message}" if record.value is None else record.value
        print(f"{number}/{len(todo)} {case.name}, {entrant}, seed {seed}: {found}", file=sys.stderr)


def _report(args: argparse.Namespace) -> int:
    from benchmarks import chart

    path = args.out / "runs.jsonl"
    cases = by_case((r for r in records.load(path) if _wanted(r.case, args)), args.reference)
    if not cases:
        print(f"{path} has no runs on these cases.", file=sys.stderr)
        return 2
    text = tables.markdown(cases)
    (args.out / "tables.md").write_text(text, encoding="utf-8")
    print(text)
    drawn = [case for case in cases if _matches(case.name, args.chart) and _has_curve(case)]
    if drawn:
        chart.draw(drawn[-MOST_PANELS:], args.out / CHART)
    for name, suite in tables.suites(cases).items() if args.docs else ():
        page.write_block(name, tables.section(suite, peers_in_detail=False))
    return int(any(fault for case in cases for fault in case.faults()))


def _has_curve(case: CaseResults) -> bool:
    unknown = not case.records[0].jobs and case.records[0].optimum is None
    return unknown and case.measure == "profit" and case.best is not None


if __name__ == "__main__":
    sys.exit(main())
