"""A proof by trying every list, for every choice of sizes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from xl_ipmps.scheduling.records import Line, Shop
from xl_ipmps.solvers.halting import halting
from xl_ipmps.solvers.listing.walker import WORK_PER_UNIT, Walker
from xl_ipmps.solvers.run import Run

_MOST_CHOICES = 100_000


def enumerate_lists(run: Run, work_limit: int) -> None:
    """Prove lateness and profit, and then with a quarter as much work the finish."""
    shop = run.instance.shop
    options = [list(islice(_sizes(shop, line), _MOST_CHOICES + 1)) for line in shop.lines]
    if math.prod(map(len, options)) > _MOST_CHOICES:
        return
    rows = [[size for own in choice for size in own] for choice in product(*options)]
    sizes = np.array(rows, float).reshape(len(rows), len(shop.jobs))
    sizes = sizes[np.argsort(-sizes @ np.array([job.gain for job in shop.jobs]), kind="stable")]
    with halting(lambda: run.stopped or not run.remaining()) as halt:
        walker = Walker(run.instance, 1, halt)

        def exhausted(ties: bool, work: int) -> bool:
            walker.forget(beat=run.score)
            done = walker.enumerate(sizes, ties, work * WORK_PER_UNIT) == len(sizes)
            if walker.state["found"]:
                run.offer(walker.best())
            return done and not (walker.state["found"] and walker.score.beats(run.score))

        if not (run.best and run.least_late and run.most_profitable):
            if not exhausted(False, work_limit):
                return
            run.raise_bounds(lateness=run.score.lateness if run.best else 0.0)
            run.tighten(run.profit)
        if run.best and exhausted(True, work_limit // (4 if run.proved else 1)):
            run.raise_bounds(finish=run.score.finish)
            run.settled = True


def _sizes(shop: Shop, line: Line) -> Iterator[tuple[float, ...]]:
    """Every way to size a line's jobs. Batches that are alike go from large to small."""
    jobs = shop.jobs[line.jobs : line.jobs_end]
    alike = not any(job.least for job in jobs)

    def shares(first: int, total: int, largest: int) -> Iterator[tuple[float, ...]]:
        if first == len(jobs):
            yield from [()] * (total == 0)
            return
        batch = [j for j in range(first, len(jobs)) if jobs[j].batch == jobs[first].batch]
        later = len({job.batch for job in jobs[batch[-1] + 1 :]})
        least = -(-total // (later + 1)) if alike else total * (not later)
        for size in range(min(total, largest), max(least, int(jobs[first].least)) - 1, -1):
            for rest in shares(batch[-1] + 1, total - size, size if alike else largest):
                for chosen in batch if size else batch[:1]:
                    yield (*(size * (j == chosen) for j in batch), *rest)

    for total in range(int(line.least), int(line.most) + 1, int(line.lot)):
        yield from shares(0, total, total)
