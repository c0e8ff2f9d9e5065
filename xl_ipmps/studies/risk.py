"""What uncertain times and demands do to the plan, and what it costs to be safe."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any, ClassVar, Unpack

from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.plan import JSON_FORMAT
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.wording import counted, listed, when
from xl_ipmps.scheduling.features import unsupported
from xl_ipmps.studies import replay, safety
from xl_ipmps.studies.carry import improved, with_proofs
from xl_ipmps.studies.effort import Effort
from xl_ipmps.studies.options import Options
from xl_ipmps.studies.replay import demand_spread, time_spread
from xl_ipmps.studies.runner import Runner
from xl_ipmps.studies.simulation import Simulation, simulate
from xl_ipmps.studies.support import ANY_PLANT, refuse_unsupported
from xl_ipmps.studies.wording import figure, percent

SUPPORTS = ANY_PLANT
SAMPLES = 10_000
MOST_SAMPLES = 1_000_000
PERCENTILES = (5, 10, 25, 50, 75, 90, 95)


@dataclass(frozen=True)
class Risk:
    """The most profitable plan and, given a `confidence`, the best one that is on time so often.

    Both are simulated on the same samples, which the search for the safe plan never saw. `safe`
    is None without a confidence, or where no plan reaches it.
    """

    study: ClassVar[str] = "risk"
    problem: Problem
    base: Simulation
    confidence: float | None
    safe: Simulation | None
    seed: int
    stopped: bool = False
    notices: tuple[str, ...] = ()

    @property
    def samples(self) -> int:
        """How many futures were simulated."""
        return len(self.base.profits)

    @property
    def cost(self) -> float | None:
        """The planned profit that the safe plan gives up."""
        return round(self.base.plan.profit - self.safe.plan.profit, 9) if self.safe else None

    @property
    def simulations(self) -> dict[str, Simulation]:
        """The one or two plans, under their headings."""
        safe = {"Safe plan": self.safe} if self.safe and self.safe is not self.base else {}
        return {"Best plan": self.base, **safe}

    @property
    def finding(self) -> str:
        """The chance of finishing in time, and the price of a better one."""
        if not _uncertain(self.problem):
            return (
                "Nothing is uncertain yet, so the plan always holds: give a Time spread or a "
                "Demand spread, such as 10%, in Settings or as a column."
            )
        base = self.base
        if base.orders:
            return _orders_finding(base)
        if not self.problem.priced:
            return _finish_finding(self.problem, base)
        opening = (
            f"The best plan finishes on time in {percent(base.on_time)} of cases and earns "
            f"{figure(base.mean_profit)} on average, of a planned {figure(base.plan.profit)}"
        )
        if self.confidence is None:
            return f"{opening}."
        wanted = percent(self.confidence)
        if self.safe is None:
            return f"{opening}; no plan was found that is on time in {wanted}."
        if self.safe is base:
            return f"{opening}, so a confidence of {wanted} costs nothing."
        held = percent(self.safe.on_time)
        return (
            f"{opening}; being on time in {held} costs {figure(self.cost or 0)} of planned profit."
        )

    def totals(self) -> list[list[str | float]]:
        """The plans side by side."""
        runs = self.simulations.values()
        rows: list[list[str | float]] = [
            ["", *self.simulations],
            ["On time, % of cases", *(round(100 * run.on_time, 2) for run in runs)],
            ["Planned profit", *(run.plan.profit for run in runs)],
            ["Average profit", *(run.mean_profit for run in runs)],
            ["Profit in a bad case (1 in 20)", *(run.profit_at(0.05) for run in runs)],
            ["Planned minutes", *(run.plan.makespan for run in runs)],
            ["Minutes in a bad case (1 in 20)", *(run.makespan_at(0.95) for run in runs)],
        ]
        return rows if self.problem.priced else [*rows[:2], *rows[5:]]

    def rows(self) -> list[list[str | float]]:
        """The `totals`, and then each order's chance of being on time."""
        chances: list[list[str | float]] = [
            [f"{order.planned.order} on time, % of cases", round(100 * order.on_time, 2)]
            for order in self.base.at_risk
        ]
        return self.totals() + chances

    def to_dict(self) -> dict[str, Any]:
        """The result as it is written to JSON."""
        return {
            "format": JSON_FORMAT,
            "finding": self.finding,
            "stopped": self.stopped,
            "samples": self.samples,
            "seed": self.seed,
            "confidence": self.confidence,
            "base": _simulation_dict(self.base),
            "safe": self.safe and _simulation_dict(self.safe),
            "cost": self.cost,
        }


def risk(
    problem: Problem,
    *,
    confidence: float | None = None,
    samples: int = SAMPLES,
    **options: Unpack[Options],
) -> Risk:
    """Solve, and simulate the plan. `confidence` is a share; None takes the workbook's setting."""
    confidence = problem.settings.confidence if confidence is None else confidence
    _refuse_nonsense(confidence, samples)
    refuse_unsupported("risk", problem, SUPPORTS)
    notices = []
    if confidence and (missing := unsupported(problem, safety.SUPPORTS)):
        notices.append(
            f"The Confidence is not used: no safe plan can be sought with {listed(missing)}."
        )
        confidence = None
    with Runner(problem.settings, options, solves=3 if confidence else 1) as runner:
        runner.notices += notices
        plan = runner.solve(problem, options.get("start"), 0.3 if confidence else 0.85, "Best plan")
        runner.one(_prepare, 0.0, "Simulating")
        began = time.monotonic()
        base = simulate(problem, plan, samples, runner.seed)
        runner.reserve(2 * (time.monotonic() - began))
        safe = base if confidence and base.on_time >= confidence else None
        if (
            confidence
            and not safe
            and (found := safety.safe_plan(problem, plan, confidence, runner))
        ):
            safe = simulate(problem, with_proofs(found, plan), samples, runner.seed)
            if improved(problem, plan, found) is not plan:
                base = safe
    return Risk(problem, base, confidence, safe, runner.seed, runner.stopped, tuple(runner.notices))


def _prepare(effort: Effort) -> None:
    effort.prepare(replay)


def _refuse_nonsense(confidence: float | None, samples: int) -> None:
    findings = []
    if confidence is not None and not 0 < confidence < 1:
        remedy = "Give a share between 0 and 1, such as 0.9 for 90%."
        findings.append(Finding(f"The confidence is {confidence:g}.", remedy))
    if not 1 <= samples <= MOST_SAMPLES:
        remedy = f"Give a number from 1 to {MOST_SAMPLES:,}."
        findings.append(Finding(f"The number of samples is {samples}.", remedy))
    if findings:
        raise InputError(findings)


def _uncertain(problem: Problem) -> bool:
    return any(demand_spread(problem, product) for product in problem.products) or any(
        time_spread(problem, way) for way in problem.alternatives
    )


def _finish_finding(problem: Problem, run: Simulation) -> str:
    planned, bad = when(problem, run.plan.makespan), when(problem, run.makespan_at(0.95))
    holds = f"; it keeps its limits in {percent(run.on_time)}" * (run.on_time < 1)
    return f"The work is planned to end {planned}, and ends {bad} or later in 5% of cases{holds}."


def _orders_finding(run: Simulation) -> str:
    promised = [order for order in run.orders if not order.planned.late]
    expected = sum(order.on_time for order in run.orders)
    sentence = (
        f"Of {counted(len(run.orders), 'order')} with a Due, the plan has {len(promised):,} "
        f"on time; as times vary, expect {expected:,.1f}"
    )
    if promised and (worst := min(promised, key=lambda order: order.on_time)).on_time < 1:
        chance = percent(worst.on_time)
        sentence += f". Most at risk is {worst.planned.order}, on time in {chance} of cases"
    return f"{sentence}."


def _simulation_dict(run: Simulation) -> dict[str, Any]:
    return {
        "on_time": run.on_time,
        "mean_profit": run.mean_profit,
        "profit_percentiles": {str(n): run.profit_at(n / 100) for n in PERCENTILES},
        "makespan_percentiles": {str(n): run.makespan_at(n / 100) for n in PERCENTILES},
        "critical": [
            {"product": o.product, "batch": o.batch, "step": o.step, "resource": o.resource}
            | {"order": o.order, "share": share}
            for o, share in run.critical
        ],
        "orders": [
            {"order": o.planned.order, "on_time": o.on_time, "mean_late": o.mean_late}
            for o in run.orders
        ],
        "plan": run.plan.to_dict(),
    }
