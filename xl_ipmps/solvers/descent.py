"""A short descent in plain Python, so that a small plant finishes early with no compiler."""

from __future__ import annotations

import random
from dataclasses import replace

from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.solution import in_order
from xl_ipmps.solvers.run import Run

_TIMINGS = 12_000
"""Ops timed in all: about a tenth of a second."""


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
