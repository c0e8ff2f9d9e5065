"""What a change to the plant does to its best plan."""

from __future__ import annotations

from typing import NamedTuple

from xl_ipmps.plant.plan import Plan
from xl_ipmps.studies.wording import figure


class Effect(NamedTuple):
    """In order of rank: the `lateness` saved, the `profit` added and, where there are no prices,
    the clock minutes by which the `finish` comes sooner."""

    lateness: float
    profit: float
    finish: float

    def __str__(self) -> str:
        late, money, parts = figure(abs(self.lateness)), figure(abs(self.profit)), []
        if self.lateness:
            parts.append(f"{'saves' if self.lateness > 0 else 'adds'} {late} minutes of lateness")
        if self.profit:
            parts.append(f"{'adds' if self.profit > 0 else 'costs'} {money}")
            parts[-1] += " of profit" * bool(self.lateness)
        if self.finish and not parts:
            when = "sooner" if self.finish > 0 else "later"
            parts.append(f"ends the work {figure(abs(self.finish))} minutes {when}")
        return " and ".join(parts) or "changes nothing"


NO_EFFECT = Effect(0.0, 0.0, 0.0)


def effect(base: Plan, plan: Plan) -> Effect:
    """What `plan`, of a changed plant, gains over `base`."""
    return Effect(
        round(base.lateness - plan.lateness, 4) + 0.0,
        round(plan.profit - base.profit, 9) + 0.0,
        0.0 if base.priced else round(_end(base) - _end(plan), 4) + 0.0,
    )


def standing(plan: Plan) -> str:
    """What a plan achieves, in the few words that follow "the plan's"."""
    parts = [f"{figure(plan.lateness)} minutes of lateness"] * bool(plan.lateness)
    parts += [f"profit of {figure(plan.profit)}"] * plan.priced
    return " and ".join(parts) or f"{figure(plan.makespan)} minutes of work"


def _end(plan: Plan) -> float:
    """On the clock, since other hours change what the plan's minutes count."""
    return (
        plan.problem.hours.plant.clock(plan.makespan, ending=True)
        if plan.problem
        else plan.makespan
    )
