"""How a plan fares under uncertain times and demands."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xl_ipmps.plant.plan import Delivery, Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.solution import Solution, matched, solution_of
from xl_ipmps.solvers.run import Run
from xl_ipmps.studies.replay import Floats, Futures, prepare

if TYPE_CHECKING:
    from xl_ipmps.studies.kernels.replay import Outcomes

CELLS = 4_000_000
"""Operations times samples held in memory at once."""


class OrderRisk(NamedTuple):
    """An order with a Due: its chance of being `on_time`, and its clock minutes late on average."""

    planned: Delivery
    on_time: float
    mean_late: float


@dataclass(frozen=True, eq=False)
class Simulation:
    """How `plan` fares. `critical` holds operations with their share of samples, highest first.

    A sample is `on_time` if it meets every limit, and every Due that the plan meets.
    """

    plan: Plan
    on_time: float
    profits: Floats
    makespans: Floats
    critical: tuple[tuple[Operation, float], ...]
    orders: tuple[OrderRisk, ...] = ()

    @property
    def mean_profit(self) -> float:
        """The profit to expect."""
        return round(float(self.profits.mean()), 6)

    @property
    def at_risk(self) -> list[OrderRisk]:
        """The orders, the least chance first. Those that are planned late are no news, and last."""
        return sorted(self.orders, key=lambda order: (order.planned.late > 0, order.on_time))

    def profit_at(self, share: float) -> float:
        """The profit that `share` of the samples stay at or below."""
        return round(float(np.quantile(self.profits, share, method="inverted_cdf")), 6)

    def makespan_at(self, share: float) -> float:
        """The minute by which `share` of the samples have ended."""
        return round(float(np.quantile(self.makespans, share, method="inverted_cdf")), 6)


def simulate(problem: Problem, plan: Plan, samples: int, seed: int) -> Simulation:
    """`plan` in `samples` futures. Stream 0 is left to the search for a safe plan."""
    prepare(Run(problem))
    instance, solution = instance_of(problem), _as_planned(problem, plan)
    dated = {
        instance.line[d.order, d.product]: d for d in plan.orders if d.taken and d.due is not None
    }
    promised = [line for line, delivery in dated.items() if not delivery.late]
    # The plant sets the size of a block, not the plan, so that all plans meet the same futures.
    block = max(100, CELLS // max(1, len(instance.shop.ops), len(instance.shop.lines)))
    on_time, profits, finishes, counts, hits, late = [], [], [], [], [], []
    for stream, first in enumerate(range(0, samples, block), start=1):
        futures = Futures(problem, seed, stream, min(block, samples - first))
        out = futures.replay(solution)
        on_time.append(out.met & ~out.late[:, promised].any(axis=1))
        profits.append(_profits(futures, solution, out))
        finishes.append([instance.axis.minute(end) for end in out.finish.tolist()])
        counts.append(out.critical)
        hits.append((out.late == 0).sum(axis=0))
        late.append(out.late.sum(axis=0))
    shares, chances, minutes = (_mean(sums, samples) for sums in (counts, hits, late))
    critical = [(o, shares[v]) for v, o in matched(instance, plan.operations) if shares[v]]
    orders = (OrderRisk(d, chances[line], round(minutes[line], 6)) for line, d in dated.items())
    return Simulation(
        plan=plan,
        on_time=float(np.concatenate(on_time).mean()),
        profits=np.concatenate(profits),
        makespans=np.concatenate(finishes),
        critical=tuple(sorted(critical, key=lambda pair: -pair[1])),
        orders=tuple(orders),
    )


def _mean(sums: list[NDArray[np.float64]], samples: int) -> list[float]:
    means: list[float] = (np.sum(sums, axis=0) / samples).tolist()
    return means


def _as_planned(problem: Problem, plan: Plan) -> Solution:
    """Work that is planned to start late does not start sooner."""
    instance = instance_of(problem)
    solution = solution_of(instance, plan.operations)
    if problem.settings.start_late is None:
        return solution
    planned = matched(instance, plan.operations)
    starts = {v: instance.axis.of_clock(problem.hours.clock_of(o)[1]) for v, o in planned}
    return replace(solution, not_before=starts)


def _profits(futures: Futures, solution: Solution, out: Outcomes) -> Floats:
    """Lost units are neither sold nor paid for; units without a buyer lose their material."""
    shop = futures.instance.shop
    profits = np.full(futures.samples, -float(futures.problem.operating_expense))
    for k, (line, sale) in enumerate(zip(shop.lines, futures.instance.sales, strict=True)):
        item, jobs = sale.product, range(line.jobs, line.jobs_end)
        resale = 0.0 if sale.order else item.resale_margin
        planned = sum(solution.sizes[j] for j in jobs)
        gain = sum(solution.sizes[j] * shop.jobs[j].gain for j in jobs) / (planned or 1)
        made = planned - out.lost[:, k]
        demand = np.inf if sale.order else futures.demand(item)
        profits += sale.price * np.minimum(made + sale.from_stock, demand)
        profits -= (sale.price - resale - gain) * made + item.material_cost * sale.from_stock
        profits -= line.late_cost * out.late[:, k]
        if resale:
            profits += resale * np.maximum(0.0, demand - planned - sale.from_stock)
    return profits
