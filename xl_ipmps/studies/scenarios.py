"""Named what-ifs, side by side with the base plan."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import partial, reduce
from typing import Any, ClassVar, Unpack

from xl_ipmps.plant.errors import Finding, InputError, IpmpsError
from xl_ipmps.plant.plan import JSON_FORMAT, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.scenario import Change, Scenario
from xl_ipmps.report.operations import orders_on_time
from xl_ipmps.report.wording import listed
from xl_ipmps.studies.carry import best_of, improved, rank
from xl_ipmps.studies.changes import changed
from xl_ipmps.studies.effect import NO_EFFECT, effect, standing
from xl_ipmps.studies.effort import Effort
from xl_ipmps.studies.options import Options
from xl_ipmps.studies.runner import Runner
from xl_ipmps.studies.support import ANY_PLANT, refuse_unsupported
from xl_ipmps.studies.wording import status_of

SUPPORTS = ANY_PLANT
BASE = Scenario("Base plan", ())
LEAST_SECONDS = 0.1
MOST_EXCHANGES = 8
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
        plans = {case.scenario.name: case.plan for case in self.cases if case.plan}
        effects = {name: effect(self.base, plan) for name, plan in plans.items()}
        parts = []
        if effects and effects[best := max(effects, key=effects.__getitem__)] > NO_EFFECT:
            parts.append(f"the best scenario, {best}, {effects[best]}")
        if effects and effects[worst := min(effects, key=effects.__getitem__)] < NO_EFFECT:
            parts.append(
                f"{'the worst' if parts else 'the worst scenario'}, {worst}, {effects[worst]}"
            )
        if effects and not parts:
            parts.append(
                f"no scenario with a plan changes the {'profit' if self.base.priced else 'result'}"
            )
        if failed := [case.scenario.name for case in self.cases if not case.plan]:
            parts.append(f"there is no plan for {listed(failed)}")
        return f"Against the base plan's {standing(self.base)}, {'; '.join(parts)}."

    def figures(self) -> dict[str, list[float | None]]:
        """What this plant is judged by, in the base plan and in each scenario."""
        measures: dict[str, Callable[[Plan], float]] = {}
        if self.problem.priced:
            measures["Net profit"] = lambda plan: plan.profit
            measures["Change"] = lambda plan: effect(self.base, plan).profit
        if any(order.due is not None for order in self.problem.orders):
            measures["Lateness (min)"] = lambda plan: plan.lateness
            measures["Lateness saved"] = lambda plan: effect(self.base, plan).lateness
            measures["Orders on time"] = orders_on_time
        if not self.problem.priced:
            measures["Ends sooner (min)"] = lambda plan: effect(self.base, plan).finish
        plans = [case.plan for case in self.with_base]
        return {name: [of(p) if p else None for p in plans] for name, of in measures.items()}

    def rows(self) -> list[list[str | float]]:
        """A row for the base plan and for each scenario."""
        figures = self.figures()
        rows: list[list[str | float]] = [["Scenario", *figures, "Status"]]
        for case, *own in zip(self.with_base, *figures.values(), strict=True):
            rows.append([case.scenario.name, *("" if n is None else n for n in own), case.status])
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
                    "changes": list(map(_change_dict, case.scenario.changes)),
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
    notices = runner.notices
    if idle := [case.scenario.name for case in others if case.problem == problem]:
        notices.append(f"Nothing in this plant is changed by {listed(idle)}: check the rows.")
    return Scenarios(problem, first.plan, tuple(others), runner.stopped, tuple(notices))


def _change_dict(change: Change) -> dict[str, Any]:
    return {
        key: value.isoformat() if isinstance(value, datetime) else value
        for key, value in asdict(change).items()
        if value is not None or key == "target"
    }


def _solve(problem: Problem, start: Plan, prove: bool, effort: Effort) -> Plan:
    return effort.improve(problem, start, prove)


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
        n: partial(_solve, case.problem, case.plan or base, base.status == "optimal")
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
            tried = [*sorted(plans, key=rank)[:MOST_EXCHANGES], plans[0]]
            case = replace(case, outcome=reduce(partial(improved, problem), tried, plan))
        exchanged.append(case)
    return exchanged
