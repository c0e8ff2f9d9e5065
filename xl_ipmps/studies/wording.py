"""Figures as people like to read them."""

from __future__ import annotations

import math

from xl_ipmps.plant.errors import IpmpsError, NoPlanError
from xl_ipmps.plant.plan import Plan


def figure(value: float) -> str:
    """Thousands separated, and cents only where the amount is small enough for them to count."""
    digits = 0 if abs(value) >= 1000 or round(value, 2) == round(value) else 2
    return f"{round(value, digits) + 0.0:,.{digits}f}"


def percent(share: float) -> str:
    """One decimal, but never 100% for what is less, nor 0% for what is more."""
    if 0 < share < 1:
        share = min(max(share, 0.001), 0.999)
    return f"{share:.1%}".replace(".0%", "%")


def capital(words: str) -> str:
    """To begin a sentence with. Names within it keep their letters."""
    return words[:1].upper() + words[1:]


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is `least` or more; 1 for nothing."""
    unit = 10.0 ** math.floor(math.log10(least or 1))
    return next(unit * multiple for multiple in (1, 2, 5, 10) if unit * multiple >= least)


def status_of(outcome: Plan | IpmpsError | None) -> str:
    """The JSON's `status`: a plan's own, or why there is none."""
    if isinstance(outcome, Plan):
        return outcome.status
    if outcome is None:
        return "not solved"
    return "infeasible" if isinstance(outcome, NoPlanError) and outcome.proved else "no plan"
