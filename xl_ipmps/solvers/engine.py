"""The way in: run a method in the background, report on it, and return its checked plan."""

from __future__ import annotations

import logging
import math
import os
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import get_args

from xl_ipmps.plant.checker import verified
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.plan import Formulation, Plan, StopReason, gap
from xl_ipmps.plant.problem import Problem
from xl_ipmps.solvers.methods import carry_out
from xl_ipmps.solvers.opening import carry_over
from xl_ipmps.solvers.progress import Progress
from xl_ipmps.solvers.request import Method, Request, Start
from xl_ipmps.solvers.result import result_of, shown, with_bounds
from xl_ipmps.solvers.run import Run

__all__ = ["DEFAULT_TIME_LIMIT", "Method", "better_of", "solve"]

DEFAULT_TIME_LIMIT = 10.0
_REPORT_EVERY = 0.2
_GRACE, _GRACE_PER_OP = 0.5, 3e-4
"""Seconds that a method has to hand in its last plan once the run is over. Unless the user has
stopped it, a large plan gets more, as timing and checking it is slow on a busy computer."""


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    seed: int | None = None,
    method: Method = "auto",
    formulation: Formulation = "corrected",
    work_limit: int | None = None,
    start: Plan | Start | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    workers: int | None = None,
    solver: str | None = None,
    warm: bool = False,
) -> Plan:
    """The best checked plan that can be found within the limits.

    With no limit here or in the workbook, it also ends once searching has stopped paying.
    A `work_limit` replaces the workbook's time limit, so that a seed gives the same plan on every
    run. `start` is a plan to improve on, and may be that of a changed plant. Both callbacks run
    on the caller's thread. Ctrl+C and `should_stop` end the solve with the best plan so far.
    Naming a `solver` of Pyomo's chooses the MILP as the method. A `warm` solve spends its time
    on improving `start`, and little or none on bounds and on ties between equal plans.
    """
    if time_limit is None:
        time_limit = math.inf if work_limit is not None else problem.settings.time_limit
    patient = time_limit is not None
    time_limit = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    request = Request(
        method="milp" if solver is not None and method == "auto" else method,
        formulation=formulation,
        work_limit=work_limit,
        start=start.operations if isinstance(start, Plan) else start,
        workers=min(8, os.cpu_count() or 1) if workers is None else workers,
        patient=patient,
        solver=solver,
        warm=warm,
    )
    _refuse_bad_options(request, time_limit)
    run = Run(problem, time_limit, (problem.settings.seed or 0) if seed is None else seed)
    pool = ThreadPoolExecutor(1, "ipmps")
    try:
        job = pool.submit(carry_out, run, request)
        _watch(run, job, on_progress, should_stop)
        reason = _stop_reason(run, job, request)
    finally:
        run.stopped = True
        pool.shutdown(wait=False)
    plan = result_of(run, reason, formulation)
    if on_progress:
        on_progress(Progress(plan.seconds, plan.profit, plan.bound, plan.gap, "", plan.headline))
    return plan


def better_of(problem: Problem, plan: Plan, earlier: Start) -> Plan:
    """`plan`, or with its bounds the `earlier` one where that still fits and is better."""
    run = Run(problem)
    if kept := carry_over(run, earlier):
        run.offer(kept)
    best = shown(run, run.solution) if run.solution else None
    if plan.formulation == "paper" or best is None:
        return plan
    if (best.lateness, -best.profit) >= (plan.lateness, -plan.profit):
        return plan
    proved = ("bound", "conventional_bound", "lateness_bound", "stop_reason", "seconds")
    return verified(problem, replace(best, **{name: getattr(plan, name) for name in proved}))


def _refuse_bad_options(request: Request, time_limit: float) -> None:
    findings = [
        Finding(f'The {name} is "{value}".', f"Use one of: {', '.join(get_args(known))}.")
        for name, value, known in (
            ("method", request.method, Method),
            ("formulation", request.formulation, Formulation),
        )
        if value not in get_args(known)
    ]
    findings += [
        Finding(f"The {name} is {value}.", f"Use a number that is at least {least}.")
        for name, value, least in (
            ("time limit", time_limit, 0),
            ("work limit", request.work_limit, 0),
            ("number of workers", request.workers, 1),
        )
        if value is not None and not value >= least
    ]
    if (request.method, request.formulation) == ("search", "paper"):
        remedy = "Leave out the method, or use the corrected formulation."
        findings.append(Finding("Only the MILP solves the paper's formulation.", remedy))
    if request.method == "search" and request.solver is not None:
        findings.append(Finding("The search uses no solver.", "Leave out one of the two."))
    if findings:
        raise InputError(findings)


def _watch(
    run: Run,
    job: Future[None],
    on_progress: Callable[[Progress], None] | None,
    should_stop: Callable[[], bool] | None,
) -> None:
    """Return when `job` ends, or has outstayed a run that is over and has something to show."""
    reported, leave_at = -math.inf, math.inf
    while not job.done() and time.monotonic() < leave_at:
        try:
            if time.monotonic() - reported >= _REPORT_EVERY and not run.ended():
                reported = time.monotonic()
                if on_progress:
                    on_progress(_progress(run))
                if should_stop and should_stop():
                    run.stopped = True
            wait([job], timeout=0.05)
        except KeyboardInterrupt:
            run.stopped = True
        if run.ended() and run.opened:
            more = 0 if run.stopped else _GRACE_PER_OP * len(run.instance.shop.ops)
            leave_at = min(leave_at, time.monotonic() + _GRACE + more)


def _progress(run: Run) -> Progress:
    run = run.snapshot()
    profit = None if run.best is None else run.profit
    bound = max(run.bound, run.profit) if math.isfinite(run.bound) else None
    share = None
    if profit is not None and bound is not None:
        share = gap(profit, bound, run.problem.operating_expense)
    headline = with_bounds(run, run.best).headline if run.best else None
    return Progress(time.monotonic() - run.began, profit, bound, share, run.note, headline)


def _stop_reason(run: Run, job: Future[None], request: Request) -> StopReason:
    """Why the run ended. A fault that is the user's, or that left no plan, is raised instead."""
    failure = job.exception() if job.done() else None
    if failure and (run.best is None or isinstance(failure, InputError)):
        raise failure
    if run.proved:
        return "proved"
    if failure:
        logging.getLogger("xl_ipmps").warning("The solver failed: %r", failure)
        return "solver failed"
    if run.stopped:
        return "stopped"
    if run.stalled:
        return "no progress"
    return "work limit" if request.work_limit is not None and run.remaining() else "time limit"
