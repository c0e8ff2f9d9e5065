"""Which solvers run when, and for how long. They meet only in the `Run` that they share."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

from xl_ipmps.plant.plan import Operation
from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.solvers import bounds, finishing, likeness, listing, milp, search
from xl_ipmps.solvers.milp import solve_milp
from xl_ipmps.solvers.milp.size import pairs
from xl_ipmps.solvers.opening import Opening, improve_without_kernels, open_run, open_warm
from xl_ipmps.solvers.request import Request
from xl_ipmps.solvers.run import Run

# Plants by the number of pairs of operations whose order the MILP must decide.
_NEARLY_ALWAYS_PROVED = 50
USUALLY_PROVED = 130
_SOMETIMES_PROVED = 500
_QUICKLY_BUILT = 2000
_MULTIPLIERS_GAIN = 100_000
_BOUND_SECONDS_PER_OP = 1e-4
"""Heads and tails are found in Python, which holds the search up meanwhile."""

_VERY_FEW_OPS, _FEW_OPS = 40, 150
_ROUND = 1.1
"""Seconds in which a search of so few ops mostly finds all that it will."""
_PROOF_WORK = 1500


def carry_out(run: Run, request: Request) -> None:
    """Work on `run` until it is over or the work limit is spent."""
    milp.check_formulation(run.problem, request.formulation)
    if request.method == "milp":
        milp.check_milp(run.problem, request.formulation)
        with run.paused():
            milp.check_solver(request.solver)
    warm = open_warm(run, request)
    opening = warm or open_run(run, request)
    if request.method == "milp" or request.formulation == "paper":
        solve_milp(run, request.formulation, node_limit=request.work_limit, solver=request.solver)
        if request.formulation == "corrected":
            finishing.finish_by_milp(run, request)
    elif warm:
        search.search(run, warm.mix, warm.last, request.work_limit, request.workers, warm=True)
    elif search.supports(run.problem) and run.problem.priced:
        _mix(run, request, opening)
    elif last := _to_stay_near(run, request):
        _calm(run, request, opening, last)
    else:
        _any_plant(run, request, opening)


def _mix(run: Run, request: Request, opening: Opening) -> None:
    """A product mix under one calendar, and then its finish."""
    size, shop = _size(run, request), run.instance.shop
    deadlines = {min(op.deadline, shop.modes[op.modes].deadline) for op in shop.ops}
    # Where all work shares one deadline and does not fit, it ends at that deadline.
    shared = max(deadlines) if len(deadlines) == 1 else NEVER
    with run.limited(run.remaining() * (1 if shared < NEVER else 0.97)):
        if (work := request.work_limit) is None:
            _mix_against_the_clock(run, request, opening, size)
        else:
            if size <= USUALLY_PROVED:
                solve_milp(run, node_limit=work)
            search.search(run, opening.mix, opening.last, work, request.workers)
            _bound(run, math.inf, work // 8)
    if size <= USUALLY_PROVED and run.proved:
        finishing.finish_by_milp(run, request)
        if run.earliest:
            return
    if run.best and not run.ended() and run.score.finish < 0.99 * shared:
        finishing.finish_early(run, request)


def _mix_against_the_clock(run: Run, request: Request, opening: Opening, size: float) -> None:
    """The search looks for plans while another thread works on the proof."""
    small = size <= USUALLY_PROVED
    if not search.is_ready():
        if not small:
            improve_without_kernels(run, opening, min(1.0, run.remaining() / 2))
        if size <= _QUICKLY_BUILT:
            solve_milp(run, seconds=min(5 if size <= _SOMETIMES_PROVED else 2, run.remaining() / 2))
        if not run.over():
            search.prepare(run)
            bounds.prepare(run)
    elif not (small or run.over()):
        search.prepare(run)  # before the bounds compete for the processor

    def searching(first: bool) -> None:
        with _proving(run, size) as wait_for_proof:
            if small and first:
                wait_for_proof(min(2.5, run.remaining() / 4))
                _bound(run, run.remaining() / 10)
            start = opening.last if first else run.solution
            search.search(run, opening.mix, start, None, max(1, request.workers - small))

    _while_it_pays(run, request, size, searching)


def _any_plant(run: Run, request: Request, opening: Opening, ties: bool = True) -> None:
    """Small plants are enumerated, and the list search does the rest."""
    size, work = _size(run, request), request.work_limit
    if size <= USUALLY_PROVED and work is None and not listing.is_ready():
        solve_milp(run, seconds=min(3, run.remaining() / 2))
        if run.proved:
            finishing.finish_by_milp(run, request)
            return
    if request.method == "auto" and listing.can_enumerate(run.problem):
        listing.improve(run, opening.starts, min(60, work or 60))
        with run.breaking_ties(), run.limited(run.remaining() / 2):
            listing.prove(run, _PROOF_WORK if work is None else work)
    by_tabu = not run.problem.priced and finishing.suits_tabu(run)
    by_likeness = likeness.applies(run.problem) and len(run.instance.shop.ops) > _VERY_FEW_OPS

    def searching(first: bool) -> None:
        with _proving(run, size if work is None else None):
            if first and by_likeness:
                with run.limited(0.4 * run.remaining()):
                    _begin_from_likeness(run, request, opening)
            if by_tabu:
                with run.limited(0.93 * run.remaining()):
                    finishing.shorten(run, request)
            if work is not None or listing.is_ready() or not by_tabu:
                listing.improve(run, opening.starts, work, request.workers)

    if work is not None and size <= USUALLY_PROVED:
        solve_milp(run, node_limit=work)
    if not run.over():
        (search if by_tabu else listing).prepare(run)
        _while_it_pays(run, request, size, searching)
    if ties and run.best and (run.proved or run.stalled) and not run.settled:
        finishing.finish_early(run, request)


def _begin_from_likeness(run: Run, request: Request, opening: Opening) -> None:
    from xl_ipmps.solvers.repair import shrunk

    found = likeness.start_from_likeness(run, opening.mix, request.work_limit, request.workers)
    if found and (cut := shrunk(run.instance, found)):
        run.offer(cut)


def _calm(run: Run, request: Request, opening: Opening, last: Sequence[Operation]) -> None:
    """First the best plan, to know what calm costs; then one near the last."""
    with run.limited(0.3 * run.remaining()):
        _any_plant(run, request, opening, ties=False)
    enough = (0.1 + len(run.instance.shop.ops) ** 2 / 10_000) * (4 if request.patient else 1)
    with run.limited(enough if request.work_limit is None else math.inf):
        listing.calm(run, last, request.work_limit, request.workers)


def _to_stay_near(run: Run, request: Request) -> Sequence[Operation] | None:
    replanning = run.problem.now is not None and run.problem.settings.stability != 0
    return request.start if replanning else None


def _size(run: Run, request: Request) -> float:
    """The MILP's, or infinity where it is not to run."""
    wanted = request.method == "auto" and milp.supports(run.problem)
    return pairs(run.problem) if wanted else math.inf


def _while_it_pays(
    run: Run, request: Request, size: float, searching: Callable[[bool], None]
) -> None:
    """With no limit from the caller, a small plant stops if a short round finds its best early.

    `searching` is told whether it is called for the first time.
    """
    first, began = True, time.process_time() - run.loading
    is_short = not request.patient and len(run.instance.shop.ops) <= _FEW_OPS
    seconds = _ROUND * (4 if size <= _NEARLY_ALWAYS_PROVED else 1)
    while is_short and not run.over():
        with run.limited(seconds):
            searching(first)
        first, has_paid = False, not run.best or run.improved_at > run.used() - seconds / 3
        # On a busy computer a round is too little work to tell.
        is_short = time.process_time() - began - run.loading < seconds
        run.stalled = not (has_paid or is_short)
    if not run.over():
        searching(first)


@contextmanager
def _proving(run: Run, size: float | None) -> Iterator[Callable[[float], object]]:
    """Work on the proof on another thread, unless `size` is None. Yields a way to wait for it."""
    with ThreadPoolExecutor(1, "ipmps-proof") as side:
        jobs = [] if size is None else [side.submit(_prove, run, size)]
        try:
            yield lambda seconds: wait(jobs, timeout=seconds)
        except BaseException:
            run.stopped = True
            raise
        for job in jobs:
            job.result()


def _prove(run: Run, size: float) -> None:
    """Past the size that the MILP usually proves, proofs get only a part of the time."""
    seconds = run.remaining()
    if size <= USUALLY_PROVED:
        solve_milp(run)
        return
    if run.problem.priced:
        _bound(run, seconds / 6)
    if size <= _SOMETIMES_PROVED and seconds >= 5:
        solve_milp(run, seconds=seconds / 5)


def _bound(run: Run, seconds: float, work: int | None = None) -> None:
    if not run.over() and len(run.instance.shop.ops) * _BOUND_SECONDS_PER_OP < max(1, seconds):
        run.tighten(bounds.quick_bound(run.problem))
        if pairs(run.problem) <= _MULTIPLIERS_GAIN:
            bounds.tighten(run, seconds, work)
