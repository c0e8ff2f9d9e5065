"""What uncertain times and demands do to the plan, and what it costs to be safe."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any, ClassVar, Unpack

from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.plan import JSON_FORMAT
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.features import Feature
from xl_ipmps.studies.carry import improved, with_bound
from xl_ipmps.studies.options import Options
from xl_ipmps.studies.runner import Runner
from xl_ipmps.studies.safety import safe_plan
from xl_ipmps.studies.simulation import Simulation, demand_spread, simulate, time_spread
from xl_ipmps.studies.support import refuse_unsupported
from xl_ipmps.studies.wording import figure, percent

SUPPORTS: frozenset[Feature] = frozenset()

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

    def rows(self) -> list[list[str | float]]:
        """The plans side by side."""
        runs = self.simulations.values()
        return [
            ["", *self.simulations],
            ["On time, % of cases", *(round(100 * run.on_time, 2) for run in runs)],
            ["Planned profit", *(run.plan.profit for run in runs)],
            ["Average profit", *(run.mean_profit for run in runs)],
            ["Profit in a bad case (1 in 20)", *(run.profit_at(0.05) for run in runs)],
            ["Planned minutes", *(run.plan.makespan for run in runs)],
            ["Minutes in a bad case (1 in 20)", *(run.makespan_at(0.95) for run in runs)],
        ]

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
    with Runner(problem.settings, options, solves=3 if confidence else 1) as runner:
        plan = runner.solve(problem, options.get("start"), 0.3 if confidence else 0.85, "Best plan")
        began = time.monotonic()
        base = simulate(problem, plan, samples, runner.seed)
        runner.reserve(2 * (time.monotonic() - began))
        safe = base if confidence and base.on_time >= confidence else None
        if confidence and not safe and (found := safe_plan(problem, plan, confidence, runner)):
            safe = simulate(problem, with_bound(found, plan.bound), samples, runner.seed)
            if improved(problem, plan, found) is not plan:
                base = safe
    return Risk(problem, base, confidence, safe, runner.seed, runner.stopped, tuple(runner.notices))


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
    return any(
        demand_spread(problem, product)
        or any(time_spread(problem, way) for step in product.steps for way in step.alternatives)
        for product in problem.products
    )


def _simulation_dict(run: Simulation) -> dict[str, Any]:
    return {
        "on_time": run.on_time,
        "mean_profit": run.mean_profit,
        "profit_percentiles": {str(n): run.profit_at(n / 100) for n in PERCENTILES},
        "makespan_percentiles": {str(n): run.makespan_at(n / 100) for n in PERCENTILES},
        "critical": [
            {"product": o.product, "batch": o.batch, "step": o.step, "resource": o.resource}
            | {"share": share}
            for o, share in run.critical
        ],
        "plan": run.plan.to_dict(),
    }
