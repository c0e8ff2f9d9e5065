"""Among plans that are as good: the earliest finish, and then the least time in the shop."""

from __future__ import annotations

import math
import random
from dataclasses import replace

from xl_ipmps.scheduling.features import Feature, unsupported
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.scheduling.solution import in_order
from xl_ipmps.solvers import bounds, listing, search
from xl_ipmps.solvers.milp import solve_milp
from xl_ipmps.solvers.request import Request
from xl_ipmps.solvers.run import Run

_TABU_SUPPORTS = search.SUPPORTS | {Feature.ORDERS}
_FEW_OPS = 30
_TIMINGS = 12_000
"""Ops that a descent times in all: about a tenth of a second."""


def finish_early(run: Run, request: Request) -> None:
    """By the searches that are compiled. With none, only a plant of some size waits for one."""
    ops, repeatable = len(run.instance.shop.ops), request.work_limit is not None
    seconds = 0.1 + (ops**2 / 1000 if request.patient else ops / 40)
    by_tabu = ops > _FEW_OPS and suits_tabu(run)
    by_tabu &= repeatable or search.is_ready() or not listing.is_ready()
    with run.breaking_ties(), run.limited(math.inf if repeatable else seconds):
        bounds.raise_lower(run)
        if by_tabu:
            with run.limited(0.85 * run.remaining()):
                shorten(run, request)
        if repeatable or listing.is_ready() or (ops > _FEW_OPS and not by_tabu):
            listing.break_ties(run, request.work_limit, request.workers)
        else:
            descend(run)


def finish_by_milp(run: Run, request: Request) -> None:
    """For a plant that the MILP has proved, and that must not wait for compiled code."""
    if run.best and run.proved and not request.warm:
        with run.breaking_ties():
            bounds.raise_lower(run)
            if not run.earliest:
                seconds = math.inf if request.work_limit is not None else 0.5
                nodes = min(500, request.work_limit or 500)
                solve_milp(run, seconds=seconds, node_limit=nodes, solver=request.solver)
            descend(run)


def suits_tabu(run: Run) -> bool:
    """Whether the mix search's tabu knows the plant. It does not waive an order's set-up."""
    problem = run.problem
    waives = problem.orders and (problem.changeovers or any(w.setup for w in problem.alternatives))
    return bool(run.solution) and not waives and not unsupported(problem, _TABU_SUPPORTS)


def shorten(run: Run, request: Request) -> None:
    """Tabu search for an early finish of the best plan's quantities."""
    if run.solution and not run.earliest:
        shortest = search.shortest_schedule(
            run,
            run.solution.sizes,
            until=run.finish_bound or run.score.finish,
            goal=1e-6 if run.finish_bound else -NEVER,
            work_limit=request.work_limit,
            workers=request.workers,
        )
        run.offer(shortest)


def descend(run: Run) -> None:
    """Move one op at a time in the list of the run's best plan, and keep what is no worse."""
    solution, score, shop = run.solution, run.score, run.instance.shop
    if solution is None:
        return
    chance = random.Random(run.seed)
    count = len(solution.listed)
    for _ in range(min(_TIMINGS // count, 8 * count**2) if count else 0):
        if run.over():
            break
        listed = list(solution.listed)
        v, mode = listed.pop(chance.randrange(count))
        if chance.random() < 0.3:
            mode = chance.randrange(shop.ops[v].modes, shop.ops[v].modes_end)
        listed.insert(chance.randrange(count), (v, mode))
        trial = replace(solution, listed=in_order(shop, listed, keep=False))
        if not score.beats(found := score_of(run.instance, trial)):
            solution, score = trial, found
    run.offer(solution)
