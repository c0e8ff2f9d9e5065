"""What one thing more is worth: a shift on one day, a machine, a crew or some of a material."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Literal

from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.scenario import Change
from xl_ipmps.report.wording import day_text
from xl_ipmps.studies.carry import best_of, improved, rank
from xl_ipmps.studies.changes import changed
from xl_ipmps.studies.effect import NO_EFFECT, Effect, effect
from xl_ipmps.studies.effort import Effort
from xl_ipmps.studies.runner import Runner
from xl_ipmps.studies.wording import capital, figure

LEAST_SECONDS = 0.25
SECONDS_PER_OP = 5e-4
"""Beside the least: building, timing and checking a changed plant."""
SECONDS_PER_OP_OF_A_MIX = 0.02
"""Hours earn nothing until a search has found new quantities, which takes far longer."""
FINALISTS = 6


@dataclass(frozen=True)
class Extra:
    """`amount` more of the resource or material `name`: minutes, machines or units.

    Once it is solved, it has a `plan` and that plan's `effect`, which may be `proved`.
    """

    kind: Literal["shift", "hour", "count", "material"]
    name: str
    amount: float
    change: Change
    day: date | None = None
    plan: Plan | None = None
    effect: Effect = NO_EFFECT
    proved: bool = False

    def __str__(self) -> str:
        if self.day:
            return f"an extra shift on {self.name} on {day_text(self.day)}"
        if self.kind == "hour":
            return f"an hour more on {self.name}"
        return f"{'one' if self.amount == 1 else figure(self.amount)} more {self.name}"

    @property
    def title(self) -> str:
        """Its words, to begin a row with."""
        return capital(str(self))


def valued(
    problem: Problem, base: Plan, extras: Sequence[Extra], runner: Runner, share: float
) -> tuple[Plan, list[Extra]]:
    """The base plan, which may have gained too, and the extras that were reached, the best first.

    More searching must not pass for an effect. So each extra's plan is taken back to the
    unchanged plant, and the extra is measured against the best plan that this has then.
    """
    keep = runner.remaining() * (1 - share)
    is_mix = base.headline.measure == "profit" and base.gap > 0.01
    each = SECONDS_PER_OP_OF_A_MIX if is_mix else SECONDS_PER_OP
    least = min(LEAST_SECONDS + each * len(base.operations), runner.remaining() * share / 4)
    reached, due = dict[int, Extra](), dict(enumerate(extras))
    for part, stage in ((0.65, "Extra shifts and supplies"), (1.0, "The best extras")):
        spare = max(0.0, runner.remaining() - keep)
        tasks = [partial(_solved, problem, base, extra) for extra in due.values()]
        outcomes = runner.some(
            tasks, part * spare / (runner.remaining() or 1), stage, least, keep + spare * (1 - part)
        )
        for (n, extra), outcome in zip(due.items(), outcomes, strict=True):
            if isinstance(outcome, tuple):
                reached[n] = replace(extra, plan=outcome[0])
                base = best_of(base, outcome[1])
        reached = {n: _against(base, extra) for n, extra in reached.items()}
        best = sorted(reached, key=lambda n: (reached[n].effect, -n), reverse=True)
        due = {n: reached[n] for n in [n for n in best if not reached[n].proved][:FINALISTS]}
    return base, [reached[n] for n in best]


def _against(base: Plan, extra: Extra) -> Extra:
    """An extra need not be used, so none is worth less than nothing.

    Its plan can be worse: a step that must never starve may have to start later for a longer day.
    """
    assert extra.plan is not None
    proved = base.status == extra.plan.status == "optimal"
    return replace(extra, effect=max(NO_EFFECT, effect(base, extra.plan)), proved=proved)


def _solved(problem: Problem, base: Plan, extra: Extra, effort: Effort) -> tuple[Plan, Plan]:
    """The best plan with `extra`, and the best without it."""
    plant, prove = changed(problem, extra.change), base.status == "optimal"
    start = extra.plan if extra.plan and rank(extra.plan) < rank(base) else base
    plan = effort.improve(plant, start, prove, 1.0 if prove else 0.6)
    if not prove and rank(plan) < rank(base):
        base = improved(problem, base, plan)
        with suppress(NoPlanError):
            base = best_of(base, effort.improve(problem, plan, False))
    return improved(plant, plan, base), base
