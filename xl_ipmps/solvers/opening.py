"""The first plan and the first bounds, which need no compiled code."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import NamedTuple

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.objective import WORST, score_of
from xl_ipmps.scheduling.records import FORBIDDEN
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers import bounds, construction, search
from xl_ipmps.solvers.request import Request, Start
from xl_ipmps.solvers.run import Run

_DISPATCHING = 1e-4
"""Seconds for each op, to dispatch a plant twice."""


class Opening(NamedTuple):
    """The conventional `mix`, the `last` plan carried over, and `starts` that may break limits."""

    mix: Sequence[float]
    last: Solution | None
    starts: list[Solution]


def open_run(run: Run, request: Request) -> Opening:
    """Put in a plan and a bound at once, whatever the limits."""
    with run.paused():  # loading is no part of solving
        from xl_ipmps.solvers.conventional import conventional_mix
        from xl_ipmps.solvers.repair import shrunk

    instance, repeatable = run.instance, request.work_limit is not None
    seconds = run.remaining() if repeatable else min(1.0, run.remaining() / 50)
    mix = conventional_mix(run.problem, seconds, node_limit=20 if repeatable else None)
    run.conventional_bound = mix.bound
    run.tighten(mix.bound)
    last, starts = None, []
    if request.formulation == "corrected":
        last = carry_over(run, request.start)
        if last and not run.offer(last) and (cut := shrunk(instance, last)):
            run.offer(cut)
        starts = _constructed(instance, mix.sizes, math.inf if repeatable else run.remaining() / 25)
        run.offer(construction.best_of(instance, starts))
    run.opened = True
    if run.problem.orders or not run.problem.priced:
        bounds.raise_lower(run)
    return Opening(mix.sizes, last, [*filter(None, [last]), *starts])


def _constructed(instance: Instance, mix: Sequence[float], seconds: float) -> list[Solution]:
    """What must be made, dispatched and then filled up; and the conventional mix, cut to fit."""
    shop, seconds = instance.shop, max(0.1, seconds)
    starts = [construction.dispatched(instance)]
    affordable = len(shop.ops) * _DISPATCHING < 10 * seconds
    if affordable and any(line.importance for line in shop.lines):
        starts.append(construction.best_dispatched(instance, _after(seconds)))
        starts.append(construction.best_loaded(instance, _after(seconds / 2)))
    if FORBIDDEN in shop.changeovers:
        starts.append(construction.in_campaigns(instance))
    if any(line.most > line.least for line in shop.lines):
        starts.append(
            construction.filled(instance, construction.best_of(instance, starts), _after(seconds))
        )
        if len(shop.ops) * _DISPATCHING < seconds:
            starts.append(construction.cut_to_fit(instance, mix, _after(seconds)))
    return starts


def open_warm(run: Run, request: Request) -> Opening | None:
    """Give the sequences of a mix's start their best sizes; None where that leaves no plan.

    Hundreds of short solves cannot each afford a plan from nothing. This is done whatever the
    clock says, so that a busy computer gives a study fewer points and not wrong ones.
    """
    wanted = request.warm and request.start and request.formulation == "corrected"
    if not (wanted and search.supports(run.problem) and run.problem.priced):
        return None
    with run.paused():
        from xl_ipmps.solvers.conventional import conventional_mix
        from xl_ipmps.solvers.repair import resized

    last = construction.carried_over(run.instance, request.start or ())
    if request.method == "milp":
        nodes = None if request.work_limit is None else 500
        found = resized(run.instance, last, max(1.0, run.remaining() / 5), nodes)
    elif search.is_ready():  # its first step is an LP of its own, far quicker than `resized`
        search.prepare(run)
        first = Run(run.problem, seed=run.seed)
        search.search(first, last.sizes, last, work_limit=1, warm=True)
        found = first.solution
    else:
        return None
    if found is None or not run.offer(found):
        return None
    mix = conventional_mix(run.problem, 0.0)
    run.conventional_bound = mix.bound
    run.tighten(mix.bound)
    run.opened = True
    return Opening(mix.sizes, found, [found])


def improve_without_kernels(run: Run, opening: Opening, seconds: float) -> None:
    """Dispatch sizes between the best so far and the mix, and fit them to their sequences."""
    from xl_ipmps.solvers.repair import resized, roughly_resized

    instance, chance, over = run.instance, random.Random(run.seed), _after(seconds)
    sizes, best, score = opening.mix, None, WORST
    for rule in cycle(construction.RULES_FOR_A_MIX):
        if over() or run.over():
            break
        found = roughly_resized(instance, construction.dispatched(instance, sizes, rule), seconds)
        if found and (new := score_of(instance, found)).beats(score):
            best, score = found, new
            run.offer(found)
        pairs = zip(best.sizes if best else sizes, opening.mix, strict=True)
        sizes = [round(own + (wanted - own) * 0.3 * chance.random()) for own, wanted in pairs]
    if best and not run.over() and (found := resized(instance, best, seconds / 2, node_limit=1)):
        run.offer(found)


def carry_over(run: Run, start: Start | None) -> Solution | None:
    """An earlier plan, as far as the plant still allows it."""
    return construction.carried_over(run.instance, start) if start else None


def _after(seconds: float) -> Callable[[], bool]:
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end
