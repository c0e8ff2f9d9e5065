"""A solution replayed in many futures, with its sizes, machines and sequences fixed.

Each row of the routing, and each demand, is drawn once per sample: normal around its value, cut
off at 0. The scheduling model then times the list, as it does for every plan.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from xl_ipmps.plant.problem import Alternative, Problem, Product
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.records import Shop
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.solvers.compiling import announced, is_compiled, smallest_plant
from xl_ipmps.solvers.run import Run

if TYPE_CHECKING:
    from xl_ipmps.studies.kernels.replay import Outcomes

Floats = NDArray[np.float64]

_KERNELS = Path(__file__).parent / "kernels"


def is_ready() -> bool:
    """Whether a replay can start without compiling."""
    return is_compiled(_KERNELS)


def prepare(run: Run) -> None:
    """Load the kernel. If it must be compiled first, that is announced on `run`."""
    with announced(run, _KERNELS):
        _load_kernel()


@cache
def _load_kernel() -> None:
    Futures(smallest_plant(), 0, 0, 1).replay(Solution([1], [(0, 0)]))


def time_spread(problem: Problem, way: Alternative) -> float:
    """The standard deviation of a time per unit or per load, as a share of it."""
    return (problem.settings.time_spread or 0.0) if way.spread is None else way.spread


def demand_spread(problem: Problem, product: Product) -> float:
    """The standard deviation of a demand, as a share of it; 0 where demand has no limit."""
    if not product.demand:
        return 0.0
    own = product.demand_spread
    return (problem.settings.demand_spread or 0.0) if own is None else own


class Futures:
    """`samples` of them. Any plan meets the same ones, so that plans can be compared fairly."""

    def __init__(self, problem: Problem, seed: int, stream: int, samples: int) -> None:
        self.problem, self.instance, self.samples = problem, instance_of(problem), samples
        self._key = [seed % 2**64, stream]
        self._number = {product.name: n for n, product in enumerate(problem.products)}
        self._rows: dict[tuple[object, ...], int] = {}
        self._drawn = [np.ones(samples)]
        self._factors = np.array(self._drawn)

    def holds(self, solution: Solution, share: float) -> bool:
        """Whether it meets all limits in that share of them."""
        return bool(self.replay(solution, share).met.mean() >= share)

    def replay(self, solution: Solution, needed: float = 0.0) -> Outcomes:
        """How it fares in each. Where a share is `needed`, only what it has `met` is counted."""
        from xl_ipmps.solvers.listing.walker import compiled_shop
        from xl_ipmps.studies.kernels.replay import Outcomes, replay

        fresh = compiled_shop(self.instance)
        shop = Shop._make(map(np.array, fresh))
        releases = np.asarray(shop.ops)["release"]
        for v, time in solution.not_before.items():
            releases[v] = max(releases[v], time)
        made = [(v, m) for v, m in solution.listed if solution.sizes[self.instance.shop.ops[v].job]]
        listed = np.array([(v, m, self._row(v, m)) for v, m in made], np.int64)
        if len(self._factors) < len(self._drawn):
            self._factors = np.array(self._drawn)
            self._drawn = list(self._factors)
        by_line, ops = (self.samples, len(shop.lines)), len(shop.ops)
        out = Outcomes(
            met=np.zeros(self.samples, bool),
            finish=np.empty(self.samples),
            late=np.empty(by_line),
            lost=np.zeros(by_line),
            critical=np.zeros(ops * (not needed), np.int64),
            spare=np.empty(ops),
        )
        sizes = np.array(solution.sizes, float)
        replay(shop, fresh, sizes, listed.reshape(-1, 3), self._factors, 1.0 - needed, out)
        return out

    def demand(self, product: Product) -> Floats:
        """The whole units that can be sold, in each sample."""
        if product.demand is None:
            return np.full(self.samples, np.inf)
        factors = self._draw(demand_spread(self.problem, product), product.name, 2, 0)
        return np.rint(product.demand * factors)

    def _row(self, v: int, mode: int) -> int:
        """The factors of op `v` in `mode`. They are those of its row of the routing."""
        instance, task = self.instance, self.instance.tasks[v]
        sale = instance.sales[instance.shop.jobs[instance.shop.ops[v].job].line]
        owner = sale.name if sale.order and sale.order.steps and not task.used_in else ""
        resource = instance.machines.places[mode].resource
        key = task.product, task.step, resource, *filter(None, (task.route, owner))
        if key not in self._rows:
            routes = self.problem.product[task.product].routes if task.used_in else sale.routes
            way = next(r for r in routes if r.name == task.route).step[task.step].on(resource)
            assert way is not None
            self._rows[key] = 0
            if spread := time_spread(self.problem, way):
                self._rows[key], row = len(self._drawn), crc32(ascii(key[1:]).encode())
                self._drawn.append(self._draw(spread, task.product, 1, row))
        return self._rows[key]

    def _draw(self, spread: float, product: str, kind: int, row: int) -> Floats:
        if not spread:
            return np.ones(self.samples)
        generator = np.random.default_rng([*self._key, self._number[product], kind, row])
        return np.maximum(0.0, generator.normal(1.0, spread, self.samples))
