"""One solver on one case, in a fresh process: no run shares memory or libraries with another."""

from __future__ import annotations

import math
import multiprocessing
import time
from dataclasses import replace
from multiprocessing.connection import Connection

from benchmarks import machine
from benchmarks.catalogue import Case
from benchmarks.contenders import CONTENDERS, warm_up
from benchmarks.records import Record
from xl_ipmps.plant.checker import check
from xl_ipmps.plant.errors import InputError, NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem

WARM_UP_SECONDS = 900


def run_trial(case: Case, solver: str, time_limit: float, seed: int) -> Record:
    """A run that crashes, or takes twice its limit and two minutes more, is recorded as failed."""
    known = {"optimum": case.optimum, "jobs": case.jobs, "makespan": case.makespan}
    record = Record(case.name, solver, time_limit, seed, machine=machine.describe(), **known)
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_in_own_process, args=(sender, case, record))
    process.start()
    sender.close()
    try:
        for patience in (WARM_UP_SECONDS, 2 * time_limit + 120):
            if not receiver.poll(patience):
                return replace(record, message=f"No answer in {patience:g} s.")
            record = receiver.recv()
        process.join(timeout=5)
        return record
    except EOFError:
        return replace(record, message="The process crashed.")
    finally:
        process.kill()
        process.join()


def _in_own_process(sender: Connection, case: Case, record: Record) -> None:
    problem = case.problem()
    warm_up(record.solver)
    sender.send(record)
    sender.send(measure(problem, record))


def measure(problem: Problem, record: Record) -> Record:
    """`record` filled in. The clock covers model building, solving and rebuilding the plan."""
    trace: list[tuple[float, float]] = []

    def on_plan(profit: float) -> None:
        if not trace or profit > trace[-1][1]:
            trace.append((round(time.monotonic() - began, 3), profit))

    record = replace(record, trace=trace, operating_expense=problem.operating_expense)
    plan, began = None, time.monotonic()
    try:
        plan = CONTENDERS[record.solver](problem, record.time_limit, record.seed, on_plan)
        on_plan(plan.profit)
    except NoPlanError as error:
        record.outcome, record.message = "no plan", str(error)
    except InputError as error:
        record.outcome, record.message = "refused", str(error.findings[0])
    record.seconds = round(time.monotonic() - began, 3)
    record.peak_megabytes = round(machine.peak_megabytes())
    return record if plan is None else _with_plan(record, problem, plan)


def _with_plan(record: Record, problem: Problem, plan: Plan) -> Record:
    if faults := check(problem, plan):
        return replace(record, outcome="failed", message=f"The checker says: {faults[0]}")
    if plan.stop_reason == "solver failed":
        return replace(record, outcome="failed", message="The solver failed before its limit.")
    name, value, bound, _ = plan.headline
    if plan.lateness:
        name, value, bound = "lateness", plan.lateness, plan.lateness_bound
    valid = plan.formulation == "corrected" and math.isfinite(bound)
    record = replace(record, outcome="plan", measure=name, value=value)
    conventional = plan.conventional_bound if name == "profit" else None
    return replace(record, bound=bound if valid else None, conventional_bound=conventional)
