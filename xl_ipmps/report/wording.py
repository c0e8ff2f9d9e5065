"""A plan in plain words. Month and day names are English on every computer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date, datetime

from xl_ipmps.plant.calendar import DAY
from xl_ipmps.plant.plan import Headline, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.flow import flow
from xl_ipmps.report.operations import orders_late
from xl_ipmps.report.theme import amount

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_FOUND = {
    "time limit": "within the time limit",
    "work limit": "within the work limit",
    "no progress": "before searching stopped paying",
    "stopped": "before the solve was stopped",
    "solver failed": "before the solver failed",
}
_MEASURES = {"profit": "Net profit", "lateness": "Lateness", "finish": "Makespan"}
_BETTER = {"profit": "earns more", "lateness": "is less late", "finish": "ends sooner"}
_LIMIT = {
    "profit": "can earn more than",
    "lateness": "has less lateness than",
    "finish": "ends before minute",
}

PAPER_CAVEAT = (
    "Solved with the paper's formulation: status and bound are those of the published model, "
    "whose optimum can be lower than what the plant can really earn."
)


def headline_lines(problem: Problem, plan: Plan, left_out: int = 0) -> list[str]:
    """A plan in a few lines. `left_out` counts the warnings of input that was not used."""
    headline = plan.headline
    profit = Headline("profit", plan.profit, plan.bound, plan.gap)
    ends = f"Work ends {when(problem, plan.makespan)}"
    if problem.calendar is None and problem.horizon < math.inf:
        ends += f" of {amount(problem.horizon)}"
    lines = [
        left_out_sentence(left_out) if left_out else None,
        orders_sentence(plan),
        headline_text(headline),
        headline_text(profit) if plan.priced and headline != profit else None,
        status_sentence(plan),
        calm_sentence(plan),
        f"{ends}.",
    ]
    return list(filter(None, lines))


def status_sentence(plan: Plan) -> str:
    """Whether the plan is proved best and, if not, how much better one could be."""
    measure, _, bound, gap = plan.headline
    rival = "no plan of the published model" if plan.formulation == "paper" else "no plan"
    rival += " as punctual" if has_dues(plan) and measure != "lateness" else ""
    if plan.status == "optimal":
        first = "no plan is less late, and " if plan.lateness and measure == "profit" else ""
        return f"Optimal: it is proved that {first}{rival} {_BETTER[measure]}."
    if any(plan.calm_cost or ()):
        return "Feasible: it keeps to the last plan, and a fresh one would be better."
    found = f"the best plan found {_FOUND.get(plan.stop_reason, '')}".strip()
    share = f"{gap:.2%}" if gap >= 0.0001 else "under 0.01%"
    if measure == "lateness" and not bound:
        return f"Feasible: {found}. It is not proved that any order must be late."
    return f"Feasible: {found}. The gap is {share}: {rival} {_LIMIT[measure]} {amount(bound)}."


def has_dues(plan: Plan) -> bool:
    """Whether any order could be late."""
    return any(delivery.due is not None for delivery in plan.orders)


def orders_sentence(plan: Plan) -> str | None:
    """How many orders are on time, late and declined; None where there are none."""
    if not plan.orders:
        return None
    taken, late = sum(delivery.taken for delivery in plan.orders), orders_late(plan)
    parts = [f"{counted(taken, 'order')} planned"]
    if has_dues(plan):
        parts = [f"{taken - late:,} of {counted(taken, 'order')} on time"]
    parts += [f"{late:,} late"] * (late > 0)
    parts += [f"{len(plan.orders) - taken:,} declined"] * (taken < len(plan.orders))
    return ", ".join(parts) + "."


def headline_text(headline: Headline) -> str:
    """Net profit 1,475 (bound 1,500, gap 1.33%)."""
    measure, value, bound, gap = headline
    return f"{_MEASURES[measure]} {amount(value)} (bound {amount(bound)}, gap {gap:.2%})"


def left_out_sentence(warnings: int) -> str:
    """For the headline of a plan that was made without some of the input."""
    tell = "1 warning tells" if warnings == 1 else f"{warnings:,} warnings tell"
    return f"This plan leaves something out: {tell} of input that was not used."


def calm_sentence(plan: Plan) -> str | None:
    """What keeping to the last plan has cost, where that was asked for."""
    if plan.calm_cost is None:
        return None
    lateness, profit = plan.calm_cost
    costs = [f"{amount(lateness)} minutes of lateness"] * (lateness > 0)
    costs += [f"{amount(profit)} of profit"] * (profit > 0)
    return f"Keeping to the last plan has cost {' and '.join(costs) or 'nothing'}."


def flow_sentence(problem: Problem, plan: Plan) -> str | None:
    """Mean lead time and work in progress; None where there is no work."""
    if (found := flow(problem, plan)) is None:
        return None
    lead_time = duration(found.lead_time) if problem.calendar else f"{found.lead_time:,.0f} min"
    return (
        f"Mean lead time is {lead_time}. "
        f"Work in progress averages {found.jobs:,.1f} jobs, or {found.units:,.0f} units."
    )


def conventional_sentence(plan: Plan) -> str | None:
    """How much of the gap to the conventional optimum the bound closes, where that is known."""
    promised = plan.conventional_bound
    if promised is None or promised == math.inf or plan.orders or not plan.priced:
        return None
    opening = f"The conventional product mix, which ignores sequence, promises {amount(promised)}"
    if promised - plan.profit <= 1e-6:
        return f"{opening}, and this plan earns all of it."
    closed = max(0.0, promised - plan.bound) / (promised - plan.profit)
    # Rounding must not suggest a proof.
    share = closed if plan.status == "optimal" else min(closed, 0.99)
    return (
        f"{opening}, or {amount(promised - plan.profit)} more. "
        f"The bound closes {share:.0%} of that gap."
    )


def day_text(day: date) -> str:
    """Mon 4 Jan."""
    return f"{_DAYS[day.weekday()]} {day.day} {_MONTHS[day.month - 1]}"


def solved_on(moment: datetime) -> str:
    """Solved on Mon 4 Jan 2027 at 12:05."""
    return f"Solved on {day_text(moment)} {moment:%Y at %H:%M}"


def when(problem: Problem, minute: float) -> str:
    """Where something ends: on Mon 4 Jan 16:00 or, with no calendar, at minute 480."""
    moment = problem.hours.moment(minute, ending=True)
    return f"on {day_text(moment)} {moment:%H:%M}" if moment else f"at minute {amount(minute)}"


def duration(minutes: float) -> str:
    """Clock minutes as one would say them: 45 min, 3.5 h or 2.1 days."""
    if minutes < 120:
        return f"{amount(round(minutes, 2))} min"
    return f"{minutes / 60:.1f} h" if minutes < 2 * DAY else f"{minutes / DAY:,.1f} days"


def listed(names: Sequence[str], most: int = 3) -> str:
    """A, B and C; or A, B, C and 4 more."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else names
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def printable(text: str) -> str:
    """Text for a caption, with spaces in place of line breaks and control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def counted(number: int, noun: str) -> str:
    """1 product, 2 products."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
