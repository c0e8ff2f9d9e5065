"""Which solvers run when, and for how long. They meet only in the `Run` that they share."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from xl_ipmps.plant.plan import Formulation, Operation
from xl_ipmps.scheduling.features import features_of
from xl_ipmps.solvers import bounds, construction, search
from xl_ipmps.solvers.decisions import Decisions
from xl_ipmps.solvers.milp import check_formulation, solve_milp
from xl_ipmps.solvers.milp.size import pairs
from xl_ipmps.solvers.quick import carried_over, first_plan
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.timing import solution_from

if TYPE_CHECKING:
    from xl_ipmps.solvers.conventional import Mix

Method = Literal["auto", "milp", "search"]
Start = Sequence[Operation] | Decisions
"""A plan to go on from, which may be that of a changed plant."""

# Plants by the number of pairs of operations whose order the MILP must decide.
USUALLY_PROVED = 130
_SOMETIMES_PROVED = 500
_QUICKLY_BUILT = 2000
_RENTS_GAIN = 100_000

_LOADING = 0.6
"""About the seconds that loading the compiled search takes, once in a process."""


@dataclass(frozen=True)
class Request:
    """How the caller wants a run carried out."""

    method: Method
    formulation: Formulation
    work_limit: int | None
    start: Start | None
    workers: int


def prepare(run: Run) -> None:
    """Load every compiled kernel. What must be compiled first is announced on `run`."""
    search.prepare(run)
    bounds.prepare(run)


def carry_out(run: Run, request: Request) -> None:
    """Work on `run` until it is over or the work limit is spent."""
    check_formulation(run.problem, request.formulation)
    if features_of(run.problem) and request.formulation == "corrected":
        offer_start(run, request.start or ())
        run.offer(
            construction.filled(run.instance, construction.dispatched(run.instance), run.over)
        )
        shop = run.instance.shop
        jobs = (shop.jobs[line.jobs : line.jobs_end] for line in shop.lines)
        gains = (max([0.0, *(job.gain for job in each)]) for each in jobs)
        earned = sum(gain * line.most for gain, line in zip(gains, shop.lines, strict=True))
        run.tighten(run.instance.base + earned)
        run.conventional_bound, run.opened = run.bound, True
        if request.method == "milp":
            solve_milp(run, node_limit=request.work_limit)
        return
    start = _decisions(run, request.start)
    mix = _open(run, request, start)
    if request.method == "milp" or request.formulation == "paper":
        solve_milp(run, request.formulation, node_limit=request.work_limit)
    elif request.work_limit is None:
        _side_by_side(run, request, mix, start)
    else:
        _in_turn(run, request, mix, start, request.work_limit)


def offer_start(run: Run, start: Start) -> None:
    """Offer an earlier plan, as far as the plant still allows it."""
    if not isinstance(start, Decisions):
        run.offer(construction.carried_over(run.instance, start))
    elif kept := _decisions(run, start):
        run.offer(kept)


def _decisions(run: Run, start: Start | None) -> Decisions | None:
    if not start:
        return None
    return carried_over(run.problem, start if isinstance(start, Decisions) else Decisions.of(start))


def _open(run: Run, request: Request, start: Decisions | None) -> Mix:
    """Put in a plan and a bound at once, whatever the limits."""
    from xl_ipmps.solvers.conventional import conventional_mix
    from xl_ipmps.solvers.repair import shrunk

    repeatable = request.work_limit is not None
    if request.formulation == "corrected":
        if start and (cut := shrunk(run.instance, solution_from(run.problem, start))):
            run.offer(cut)
        enough = time.monotonic() + (math.inf if repeatable else max(0.05, run.remaining() / 20))
        if quick := first_plan(run.problem, lambda: time.monotonic() > enough):
            run.offer(quick)
    seconds = run.remaining() if repeatable else min(1.0, run.remaining() / 50)
    mix = conventional_mix(run.problem, seconds, node_limit=20 if repeatable else None)
    run.conventional_bound = mix.bound
    run.tighten(mix.bound)
    run.opened = True
    return mix


def _side_by_side(run: Run, request: Request, mix: Mix, start: Decisions | None) -> None:
    """The search looks for plans while another thread works on the proof."""
    size = pairs(run.problem) if request.method == "auto" else math.inf
    if size <= _QUICKLY_BUILT and not search.is_ready():
        solve_milp(run, seconds=min(5 if size <= _SOMETIMES_PROVED else 2, run.remaining() / 2))
    if not (run.over() or search.is_ready()):
        prepare(run)
    with ThreadPoolExecutor(1, "ipmps-proof") as side:
        try:
            if size <= USUALLY_PROVED:
                proof, workers = side.submit(solve_milp, run), max(1, request.workers - 1)
                wait([proof], timeout=min(2.5, run.remaining() / 4))
                _bound(run, run.remaining() / 10)
            else:
                _load_search(run)
                proof, workers = side.submit(_prove, run, size), request.workers
            search.search(run, mix.quantities, start, None, workers)
        except BaseException:
            run.stopped = True
            raise
        proof.result()


def _load_search(run: Run) -> None:
    """Load before the bounds compete. A limit that loading would use up is lengthened by it."""
    if not (run.over() or search.is_loaded()):
        if run.remaining() < 2 * _LOADING:
            run.extend(_LOADING)
        search.prepare(run)


def _bound(run: Run, seconds: float, work: int | None = None) -> None:
    if not run.over():
        run.tighten(bounds.quick_bound(run.problem))
        if pairs(run.problem) <= _RENTS_GAIN:
            bounds.tighten(run, seconds, work)


def _prove(run: Run, size: float) -> None:
    """Past the size that the MILP usually proves, proofs get only a part of the time."""
    seconds = run.remaining()
    _bound(run, seconds / 6)
    if size <= _SOMETIMES_PROVED and seconds >= 5:
        solve_milp(run, seconds=seconds / 5)


def _in_turn(run: Run, request: Request, mix: Mix, start: Decisions | None, work: int) -> None:
    """One solver after another, each for a fixed effort, so that every run ends the same."""
    small = request.method == "auto" and pairs(run.problem) <= USUALLY_PROVED
    if small:
        solve_milp(run, node_limit=work)
    search.search(run, mix.quantities, start, work, request.workers)
    _bound(run, math.inf, work // 8)
