"""The weights and temperatures of a walk, scaled to the plant."""

from __future__ import annotations

import math
from dataclasses import astuple

import numpy as np

from xl_ipmps.scheduling.objective import Score
from xl_ipmps.scheduling.records import NEVER
from xl_ipmps.solvers.listing.kernels.annealing import FINISH, FLOW, LATENESS, LOSS
from xl_ipmps.solvers.listing.kernels.records import CAP, OVER, WEIGHT, Array, Totals
from xl_ipmps.solvers.listing.walker import Walker

_HOT, _HOT_FOR_SIZES, _COLD = 0.06, 0.14, 0.12
"""The share of worsening moves that a cooling accepts at first, and the part of that at its end."""
_WARMTH = 0.01
_URGING, _URGING_IN_WINDOWS = (12.0, 4.0), (4.0, 2.0)
_GUIDED = 1.1
"""The share of a cooling over which the guidance fades to nothing."""
_SOFT = 0.2
_WINDOW = 1200


def aim(walker: Walker, lead: int, best: Score) -> None:
    """Weigh the measure `lead`, and cap those above it at their `best`."""
    shop, state = walker.shop, walker.state
    minutes, importance = walker.typical_minutes, _typical(shop.lines["importance"]) or 1.0
    gains = shop.jobs["gain"] * shop.lines["most"][shop.jobs["line"]]
    money = max(_typical(shop.lines["late_cost"]), _typical(gains) / minutes / 10, 1e-9)
    per_minute = (importance, money, 1.0, 1.0)[lead]
    weight = Totals(fault=3 * per_minute, overuse=(2 if lead == LOSS else 0.3) * per_minute)
    weight.flow = 0.001 * per_minute if lead < FINISH else 0.1 / len(shop.lines)
    setattr(weight, Score._fields[1 + lead], 1.0)
    cap, over = Totals(0, NEVER, NEVER, NEVER), Totals()
    if lead > LATENESS and not best.fault:
        cap.lateness, over.lateness = best.lateness + 2e-6, 1 / importance
    if lead > LOSS and not best.fault:
        cap.loss, over.loss = best.loss + walker.base + 2e-7, 1 / money
    if lead == FLOW:
        cap.finish, over.finish = best.finish + 1e-7, 1.0
    for row, values in ((WEIGHT, weight), (CAP, cap), (OVER, over)):
        walker.walk.totals[row] = astuple(values)
    flexible = math.sqrt(len(walker.walk.flexible) / len(shop.jobs))
    state["resizing"] = flexible * (0.27 if lead == LOSS or best.fault else 0.15)
    state["lead"], state["temperature"] = lead, 0.05 * per_minute * minutes
    state["typical"], state["hinge"] = 0.7 * minutes, 20 * per_minute
    state["window"] = _WINDOW * (len(shop.ops) > 2.5 * _WINDOW and lead < FINISH and not best.fault)
    shop.lines["pressure"] = 0


def cool(walker: Walker, work: float, coolings: float, number: int, short: bool = False) -> None:
    """Set walk `number` for a cooling of `work` steps, when so many `coolings` have passed.

    The less work there is for each op, the cooler a walk begins. Walks take turns at pressing
    late orders hard, which frees a few of them, and gently, which suits a shop that is all late.
    """
    state, progress = walker.state, coolings % 1
    hot = _HOT_FOR_SIZES if state["resizing"] > 0.2 else _HOT
    hot *= 2 / 3 if short else 1
    hot = min(hot, _WARMTH * math.sqrt(work) / min(len(walker.shop.ops), 3000))
    state["acceptance"] = hot * _COLD**progress
    guided = max(0.0, 1 - progress / _GUIDED) * (state["lead"] < FINISH)
    urging = _URGING_IN_WINDOWS if state["window"] else _URGING
    state["urging"] = guided * urging[(number + int(coolings)) % 2]
    state["soft"] = guided * _SOFT * (state["lead"] == LATENESS)


def _typical(values: Array) -> float:
    """The mean of those that are positive, or 0."""
    return float(np.mean(values[values > 0])) if (values > 0).any() else 0.0
