"""Which solvers run when, and for how long. They meet only in the `Run` that they share."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from xl_ipmps.plant.plan import Formulation, Operation
from xl_ipmps.scheduling.features import Feature, unsupported
from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers import bounds, construction, listing, milp, search
from xl_ipmps.solvers.decisions import Decisions
from xl_ipmps.solvers.descent import descend
from xl_ipmps.solvers.milp import solve_milp
from xl_ipmps.solvers.milp.size import pairs
from xl_ipmps.solvers.quick import carried_over
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.timing import solution_from

Method = Literal["auto", "milp", "search"]
Start = Sequence[Operation] | Decisions
"""A plan to go on from, which may be that of a changed plant."""

# Plants by the number of pairs of operations whose order the MILP must decide.
USUALLY_PROVED = 130
_SOMETIMES_PROVED = 500
_QUICKLY_BUILT = 2000
_MULTIPLIERS_GAIN = 100_000

_FEW_OPS = 150
_FIRST_ROUND = 1.3
"""Seconds in which a search of so few ops mostly finds all that it will."""
_PROOF_WORK = 1200
_TABU_SUPPORTS = search.SUPPORTS | {Feature.ORDERS}


@dataclass(frozen=True)
class Request:
    """How the caller wants a run carried out. It is `patient` if the caller has set a limit."""

    method: Method
    formulation: Formulation
    work_limit: int | None
    start: Start | None
    workers: int
    patient: bool = True
    solver: str | None = None


def prepare(run: Run) -> None:
    """Load every compiled kernel. What must be compiled first is announced on `run`."""
    search.prepare(run)
    bounds.prepare(run)
    listing.prepare(run)


def carry_out(run: Run, request: Request) -> None:
    """Work on `run` until it is over or the work limit is spent."""
    milp.check_formulation(run.problem, request.formulation)
    if request.method == "milp":
        milp.check_milp(run.problem, request.formulation)
        with run.paused():
            milp.check_solver(request.solver)
    start = _carried_over(run, request.start) if request.formulation == "corrected" else None
    mix, starts = _open(run, request, start)
    if request.method == "milp" or request.formulation == "paper":
        solve_milp(run, request.formulation, node_limit=request.work_limit, solver=request.solver)
        if request.formulation == "corrected":
            _finish_without_kernels(run, request)
    elif search.supports(run.problem) and run.problem.priced:
        _mix(run, request, mix, start)
    elif _wants_calm(run, request):
        with run.limited(0.4 * run.remaining()):
            _general(run, request, starts)
        assert not isinstance(request.start, Decisions | None)
        with run.limited(_calm_seconds(run) * (4 if request.patient else 1)):
            listing.calm(run, request.start, request.work_limit, request.workers)
    else:
        _general(run, request, starts)


def offer_start(run: Run, start: Start) -> None:
    """Offer an earlier plan, as far as the plant still allows it."""
    if kept := _carried_over(run, start):
        run.offer(kept)


def _carried_over(run: Run, start: Start | None) -> Solution | None:
    if not isinstance(start, Decisions):
        return construction.carried_over(run.instance, start) if start else None
    kept = carried_over(run.problem, start)
    return solution_from(run.problem, kept) if kept else None


def _open(
    run: Run, request: Request, start: Solution | None
) -> tuple[Sequence[float], list[Solution]]:
    """Put in a plan and a bound at once, whatever the limits.

    Returns the conventional mix, and solutions to search from, which may break limits.
    """
    with run.paused():  # loading is no part of solving
        from xl_ipmps.solvers.conventional import conventional_mix
        from xl_ipmps.solvers.repair import shrunk

    instance, repeatable = run.instance, request.work_limit is not None
    seconds = run.remaining() if repeatable else min(1.0, run.remaining() / 50)
    mix = conventional_mix(run.problem, seconds, node_limit=20 if repeatable else None)
    run.conventional_bound = mix.bound
    run.tighten(mix.bound)
    starts = [start] if start else []
    if request.formulation == "corrected":
        if start and not run.offer(start) and (cut := shrunk(instance, start)):
            run.offer(cut)
        over = _after(math.inf if repeatable else max(0.1, run.remaining() / 20))
        starts.append(construction.cut_to_fit(instance, mix.sizes, over))
        if any(line.importance for line in instance.shop.lines):
            starts.append(construction.best_dispatched(instance, over))
        for each in starts[bool(start) :]:
            run.offer(each)
        if any(line.most > line.least for line in instance.shop.lines):
            run.offer(construction.filled(instance, construction.dispatched(instance), over))
    run.opened = True
    if run.problem.orders or not run.problem.priced:
        bounds.raise_lower(run)
    return mix.sizes, starts


def _after(seconds: float) -> Callable[[], bool]:
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end


def _mix(run: Run, request: Request, mix: Sequence[float], start: Solution | None) -> None:
    """A product mix under one calendar, and then its finish."""
    size = pairs(run.problem) if request.method == "auto" else math.inf
    shop = run.instance.shop
    deadlines = {min(op.deadline, shop.modes[op.modes].deadline) for op in shop.ops}
    # Where all work shares one deadline and does not fit, it ends at that deadline.
    tied = len(deadlines) == 1 and max(deadlines) < NEVER
    with run.limited(run.remaining() * (1 if tied else 0.97)):
        if request.work_limit is None:
            _side_by_side(run, request, mix, start, size)
        else:
            if size <= USUALLY_PROVED:
                solve_milp(run, node_limit=request.work_limit)
            search.search(run, mix, start, request.work_limit, request.workers)
            _bound(run, math.inf, request.work_limit // 8)
    if run.best and not run.ended() and not (tied and run.score.finish > 0.99 * max(deadlines)):
        if size <= USUALLY_PROVED and run.proved:
            _finish_without_kernels(run, request)
        else:
            _finish(run, request)


def _side_by_side(
    run: Run, request: Request, mix: Sequence[float], start: Solution | None, size: float
) -> None:
    """The search looks for plans while another thread works on the proof."""
    if size <= _QUICKLY_BUILT and not search.is_ready():
        solve_milp(run, seconds=min(5 if size <= _SOMETIMES_PROVED else 2, run.remaining() / 2))
    if not (run.over() or search.is_ready()):
        search.prepare(run)
        bounds.prepare(run)
    small = size <= USUALLY_PROVED
    workers = max(1, request.workers - small)

    def searching(first: bool) -> None:
        with _beside(run, lambda: solve_milp(run) if small else _prove(run, size)) as wait_for:
            if small and first:
                wait_for(min(2.5, run.remaining() / 4))
                _bound(run, run.remaining() / 10)
            search.search(run, mix, start if first else run.solution, None, workers)

    if not (small or run.over()):
        search.prepare(run)
    _while_it_pays(run, request, searching)


@contextmanager
def _beside(run: Run, proof: Callable[[], None]) -> Iterator[Callable[[float], object]]:
    """Run `proof` on another thread. Yields a function that waits for it, up to some seconds."""
    with ThreadPoolExecutor(1, "ipmps-proof") as side:
        job = side.submit(proof)
        try:
            yield lambda seconds: wait([job], timeout=seconds)
        except BaseException:
            run.stopped = True
            raise
        job.result()


def _while_it_pays(run: Run, request: Request, searching: Callable[[bool], None]) -> None:
    """With no limit from the caller, a small plant stops if a short round finds its best early.

    `searching` is told whether it is called for the first time.
    """
    short = not request.patient and len(run.instance.shop.ops) <= _FEW_OPS
    if short:
        with run.limited(_FIRST_ROUND):
            searching(True)
        run.stalled = bool(run.best) and run.improved_at < run.used() - _FIRST_ROUND / 3
    if not run.over():
        searching(not short)


def _bound(run: Run, seconds: float, work: int | None = None) -> None:
    if not run.over():
        run.tighten(bounds.quick_bound(run.problem))
        if pairs(run.problem) <= _MULTIPLIERS_GAIN:
            bounds.tighten(run, seconds, work)


def _prove(run: Run, size: float) -> None:
    """Past the size that the MILP usually proves, proofs get only a part of the time."""
    seconds = run.remaining()
    if run.problem.priced:
        _bound(run, seconds / 6)
    if size <= _SOMETIMES_PROVED and seconds >= 5:
        solve_milp(run, seconds=seconds / 5)


def _general(run: Run, request: Request, starts: Sequence[Solution]) -> None:
    """Any plant: small ones are enumerated, and the list search does the rest."""
    problem, work = run.problem, request.work_limit
    exact = request.method == "auto"
    size = pairs(problem) if exact and milp.supports(problem) else math.inf
    if size <= USUALLY_PROVED and work is None and not listing.is_ready():
        solve_milp(run, seconds=min(3, run.remaining() / 2))
        if run.proved:
            _finish_without_kernels(run, request)
            return
    if exact and listing.can_enumerate(problem):
        listing.improve(run, starts, min(60, work or 60))
        with run.breaking_ties(), run.limited(run.remaining() / 2):
            listing.prove(run, _PROOF_WORK if work is None else work)
    if work is not None:
        if size <= USUALLY_PROVED:
            solve_milp(run, node_limit=work)
        _search_lists(run, request, starts)
    elif not run.over():

        def searching(_first: bool) -> None:
            with _beside(
                run, lambda: solve_milp(run) if size <= USUALLY_PROVED else _prove(run, size)
            ):
                _search_lists(run, request, starts)

        listing.prepare(run)
        _while_it_pays(run, request, searching)
    if (
        (run.proved or run.stalled)
        and run.best
        and not run.settled
        and not _wants_calm(run, request)
    ):
        _finish(run, request)


def _search_lists(run: Run, request: Request, starts: Sequence[Solution]) -> None:
    if not run.problem.priced and _suits_tabu(run):
        with run.limited(0.93 * run.remaining()):
            _shorten(run, request)
    listing.improve(run, starts, request.work_limit, request.workers)


def _suits_tabu(run: Run) -> bool:
    """Whether the mix search's tabu knows the plant. It does not waive an order's set-up."""
    problem = run.problem
    waives = problem.orders and (problem.changeovers or any(w.setup for w in problem.alternatives))
    return bool(run.solution) and not waives and not unsupported(problem, _TABU_SUPPORTS)


def _shorten(run: Run, request: Request) -> None:
    """Tabu search for an early finish of the best plan's quantities."""
    if run.solution and not run.earliest:
        until = run.finish_bound or run.score.finish
        goal = 1e-6 if run.finish_bound else -NEVER
        run.offer(
            search.shortest_schedule(
                run,
                run.solution.sizes,
                until=until,
                goal=goal,
                work_limit=request.work_limit,
                workers=request.workers,
            )
        )


def _finish(run: Run, request: Request) -> None:
    """Among plans as good as the best: the earliest finish, and the least time in the shop."""
    ops = len(run.instance.shop.ops)
    seconds = 0.1 + ops**2 / 3000 if request.patient else 0.1 + ops / 100
    with run.breaking_ties(), run.limited(math.inf if request.work_limit else seconds):
        bounds.raise_lower(run)
        if _suits_tabu(run) and ops > 30:
            with run.limited(0.8 * run.remaining()):
                _shorten(run, request)
        listing.break_ties(run, request.work_limit, request.workers)


def _finish_without_kernels(run: Run, request: Request) -> None:
    """`_finish` for a plant that the MILP has proved, and that must not wait for a compiler."""
    if run.best and run.proved:
        with run.breaking_ties():
            bounds.raise_lower(run)
            if not run.earliest:
                seconds = math.inf if request.work_limit is not None else 0.5
                nodes = min(500, request.work_limit or 500)
                solve_milp(run, seconds=seconds, node_limit=nodes, solver=request.solver)
            descend(run)


def _wants_calm(run: Run, request: Request) -> bool:
    replanning = run.problem.now is not None and run.problem.settings.stability != 0
    return replanning and bool(request.start) and not isinstance(request.start, Decisions)


def _calm_seconds(run: Run) -> float:
    return 0.1 + len(run.instance.shop.ops) ** 2 / 10_000
