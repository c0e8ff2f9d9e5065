"""Named what-ifs, side by side with the base plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial, reduce
from typing import Any, ClassVar, Unpack

from xl_ipmps.plant.errors import Finding, InputError, IpmpsError
from xl_ipmps.plant.plan import JSON_FORMAT, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.scenario import Scenario
from xl_ipmps.scheduling.features import Feature
from xl_ipmps.studies.carry import best_of, improved
from xl_ipmps.studies.changes import changed
from xl_ipmps.studies.options import Options
from xl_ipmps.studies.runner import Runner
from xl_ipmps.studies.support import refuse_unsupported
from xl_ipmps.studies.warm import warm_solve
from xl_ipmps.studies.wording import figure, listed, status_of

SUPPORTS: frozenset[Feature] = frozenset()

BASE = Scenario("Base plan", ())
LEAST_SECONDS = 0.1
MOST_EXCHANGES = 3
"""How many of the other cases' plans are tried on each case."""


@dataclass(frozen=True)
class Case:
    """A scenario, the plant that it leads to, and that plant's plan or the reason for none."""

    scenario: Scenario
    problem: Problem | None
    outcome: Plan | IpmpsError | None = None

    @property
    def plan(self) -> Plan | None:
        """The checked plan, if there is one."""
        return self.outcome if isinstance(self.outcome, Plan) else None

    @property
    def status(self) -> str:
        """`optimal`, `feasible`, `infeasible`, `no plan` or `not solved`."""
        return status_of(self.outcome)

    @property
    def reason(self) -> str:
        """Why there is no plan; empty where there is one."""
        if self.outcome is None:
            return "The study ended before it reached this scenario."
        return "" if self.plan else str(self.outcome)


@dataclass(frozen=True)
class Scenarios:
    """The base plan, and a case for each scenario in the order of the sheet."""

    study: ClassVar[str] = "scenarios"
    problem: Problem
    base: Plan
    cases: tuple[Case, ...]
    stopped: bool = False
    notices: tuple[str, ...] = ()

    @property
    def with_base(self) -> tuple[Case, ...]:
        """The base plan as a case, then the scenarios."""
        return Case(BASE, self.problem, self.base), *self.cases

    @property
    def finding(self) -> str:
        """The best and the worst scenario, and those without a plan."""
        moves = [(c.plan.profit - self.base.profit, c.scenario.name) for c in self.cases if c.plan]
        parts = []
        if moves and (best := max(moves))[0] > 0:
            parts.append(f"the best scenario, {best[1]}, adds {figure(best[0])}")
        if moves and (worst := min(moves))[0] < 0:
            which = "the worst" if parts else "the worst scenario"
            parts.append(f"{which}, {worst[1]}, costs {figure(-worst[0])}")
        if moves and not parts:
            parts.append("no scenario with a plan changes the profit")
        if failed := [case.scenario.name for case in self.cases if not case.plan]:
            parts.append(f"there is no plan for {listed(failed)}")
        return f"Against the base plan's {figure(self.base.profit)}, {'; '.join(parts)}."

    def rows(self) -> list[list[str | float]]:
        """A row for the base plan and for each scenario."""
        rows: list[list[str | float]] = [["Scenario", "Net profit", "Change", "Status"]]
        for case in self.with_base:
            profit = case.plan.profit if case.plan else ""
            change = case.plan.profit - self.base.profit if case.plan else ""
            rows.append([case.scenario.name, profit, change, case.status])
        return rows

    def to_dict(self) -> dict[str, Any]:
        """The result as it is written to JSON."""
        return {
            "format": JSON_FORMAT,
            "finding": self.finding,
            "stopped": self.stopped,
            "base": self.base.to_dict(),
            "scenarios": {
                case.scenario.name: {
                    **(case.plan.to_dict() if case.plan else {"profit": None}),
                    "status": case.status,
                    "reason": case.reason,
                    "changes": [asdict(change) for change in case.scenario.changes],
                }
                for case in self.cases
            },
        }


def scenarios(problem: Problem, **options: Unpack[Options]) -> Scenarios:
    """Solve the plant as it is and under each of `problem.scenarios`."""
    if not problem.scenarios:
        remedy = (
            "Add a sheet named Scenarios with the columns Scenario, Change, Of and Value, "
            "and rows such as: Weak month | demand | (empty, for all) | -20%."
        )
        raise InputError([Finding("There are no scenarios to solve.", remedy)])
    refuse_unsupported("scenarios", problem, SUPPORTS)
    with Runner(problem.settings, options, solves=3) as runner:
        share = max(0.2, 1 / (len(problem.scenarios) + 1))
        base = runner.solve(problem, options.get("start"), share, "Base plan")
        cases = [Case(BASE, problem, base), *(_case(problem, s) for s in problem.scenarios)]
        cases[1:] = _solved(runner, cases[1:], base, 0.6, "Scenarios")
        cases = _solved(runner, _exchanged(cases), base, 0.9, "Improving")
        first, *others = _exchanged(cases)
    assert first.plan is not None
    return Scenarios(problem, first.plan, tuple(others), runner.stopped, tuple(runner.notices))


def _case(problem: Problem, scenario: Scenario) -> Case:
    try:
        return Case(scenario, reduce(changed, scenario.changes, problem))
    except ValueError as error:
        return Case(scenario, None, InputError([Finding(str(error), "Correct the scenario.")]))


def _solved(
    runner: Runner, cases: Sequence[Case], base: Plan, share: float, stage: str
) -> list[Case]:
    """Each case that is not settled yet, solved from its own plan or else the base plan."""
    tasks = {
        n: partial(warm_solve, case.problem, case.plan or base, base.status == "optimal")
        for n, case in enumerate(cases)
        if case.problem is not None and case.status not in ("optimal", "infeasible")
    }
    solved = list(cases)
    for n, outcome in zip(
        tasks, runner.some(list(tasks.values()), share, stage, LEAST_SECONDS), strict=True
    ):
        if (own := cases[n].plan) is not None:
            outcome = best_of(own, outcome) if isinstance(outcome, Plan) else own
        solved[n] = replace(cases[n], outcome=outcome or cases[n].outcome)
    return solved


def _exchanged(cases: Sequence[Case]) -> list[Case]:
    """Each case with the base plan or another case's, if that is better there.

    A lucky search for one scenario would otherwise pass for an effect of its changes.
    """
    plans = [case.plan for case in cases if case.plan]
    exchanged = []
    for case in cases:
        if (problem := case.problem) and (plan := case.plan):
            others = sorted(plans, key=lambda other: -problem.profit(other.quantities))
            within = [other for other in others if problem.profit(other.quantities) <= plan.bound]
            tried = [*within[:MOST_EXCHANGES], plans[0]]
            case = replace(case, outcome=reduce(partial(improved, problem), tried, plan))
        exchanged.append(case)
    return exchanged
