"""The solvers that are compared, behind one signature. Each imports only what it uses."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from benchmarks import order_books
from benchmarks.generator import from_name
from benchmarks.rules import best_by_rules, refuse
from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.features import unsupported
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers import engine, preparing
from xl_ipmps.solvers.progress import Progress
from xl_ipmps.solvers.run import Run

OnPlan = Callable[[float], None]
Contender = Callable[[Problem, float, int, OnPlan], Plan]
"""(problem, time limit, seed, a function to call with each better profit) to a plan."""

COMPILED = ("auto", "search")
OURS = (*COMPILED, "milp")
FOR_BOOKS = ("pyjobshop", "rules")


def _ours(
    method: engine.Method, problem: Problem, limit: float, seed: int, on_plan: OnPlan
) -> Plan:
    def on_progress(progress: Progress) -> None:
        if progress.profit is not None:
            on_plan(progress.profit)

    return engine.solve(
        problem, time_limit=limit, seed=seed, method=method, on_progress=on_progress
    )


def _highs(problem: Problem, limit: float, seed: int, on_plan: OnPlan) -> Plan:
    """The published MILP with tight big Ms and load cuts, and no plan to start from."""
    from xl_ipmps.solvers.milp import solve_milp

    class WatchedRun(Run):
        def offer(self, found: Solution) -> bool:
            if better := super().offer(found):
                on_plan(self.profit)
            return better

    run = WatchedRun(problem, limit, seed)
    solve_milp(run, "paper")
    if run.best is None:
        raise NoPlanError("HiGHS has no plan.", run.proved)
    return replace(run.best, bound=max(run.bound, run.profit), formulation="paper")


def _cpsat(workers: int, problem: Problem, limit: float, seed: int, on_plan: OnPlan) -> Plan:
    from benchmarks import cpsat

    refuse("The CP-SAT model", unsupported(problem, ()))
    return cpsat.solve(problem, limit, seed, workers, on_plan)


def _pyjobshop(problem: Problem, limit: float, seed: int, _: OnPlan) -> Plan:
    from benchmarks import job_shop_peer

    return job_shop_peer.solve(problem, limit, seed, os.cpu_count() or 1)


CONTENDERS: dict[str, Contender] = {
    **{method: partial(_ours, method) for method in OURS},
    "highs": _highs,
    "cpsat": partial(_cpsat, os.cpu_count() or 1),
    # Eight workers get CP-SAT's whole portfolio of strategies, which can pay even on two cores.
    "cpsat8": partial(_cpsat, 8),
    "pyjobshop": _pyjobshop,
    "rules": lambda problem, *_: best_by_rules(problem),
}
TITLES = {
    "auto": "xl-ipmps",
    "search": "xl-ipmps search",
    "milp": "xl-ipmps MILP",
    "highs": "paper's MILP",
    "cpsat": "CP-SAT",
    "cpsat8": "CP-SAT, 8 workers",
    "pyjobshop": "PyJobShop",
    "rules": "rules",
}


def warm_up(solver: str) -> None:
    """Solve toy plants, so that libraries and compiled code are loaded before the clock starts."""
    if solver in COMPILED:
        problem = from_name("real-5x4")
        preparing.prepare(Run(problem))
        engine.solve(problem, method="search", work_limit=20)
    toy = order_books.from_name("book-2x2") if solver in FOR_BOOKS else from_name("flow-2x2")
    CONTENDERS["milp" if solver in OURS else solver](toy, 60, 0, lambda _: None)
