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

_HOT, _COLD = 0.06, 0.12
"""The share of worsening moves that a cooling accepts at first, and the part of that at its end."""
_PATIENCE = 0.003
_URGING = (12.0, 4.0)
_GUIDED = 1.1
_SOFT = 0.2
_FLOW, _FLOW_AT_FINISH = 0.001, 0.1
_FLOOR = 0.3
_RESIZING = 0.45
_STATE = {"fading": 0.05, "aim": 0.65, "far": 0.05, "slackness": 1, "yielding": 0.6}


def aim(walker: Walker, lead: int, best: Score) -> None:
    """Weigh the measure `lead`, and cap those above it at their `best`."""
    shop, state, totals = walker.shop, walker.state, walker.walk.totals
    minutes, importance = walker.typical_minutes, _typical(shop.lines["importance"]) or 1.0
    gains = shop.jobs["gain"] * shop.lines["most"][shop.jobs["line"]]
    money = max(_typical(shop.lines["late_cost"]), _typical(gains) / minutes / 10, 1e-9)
    per_minute = (importance, money, 1.0, 1.0)[lead]
    weight = Totals(fault=3 * per_minute, overuse=_FLOOR * per_minute)
    weight.flow = _FLOW * per_minute if lead < FINISH else _FLOW_AT_FINISH / len(shop.lines)
    setattr(weight, Score._fields[1 + lead], 1.0)
    cap, over = Totals(0, NEVER, NEVER, NEVER, NEVER, NEVER), Totals()
    if lead > LATENESS and not best.fault:
        cap.lateness, over.lateness = best.lateness + 2e-6, 1 / importance
    if lead > LOSS and not best.fault:
        cap.loss, over.loss = best.loss + walker.base + 2e-7, 1 / money
    if lead == FLOW:
        cap.finish, over.finish = best.finish + 1e-7, 1.0
    totals[WEIGHT], totals[CAP], totals[OVER] = astuple(weight), astuple(cap), astuple(over)
    flexible = len(walker.walk.flexible) / len(shop.jobs)
    state["resizing"] = math.sqrt(flexible) * (_RESIZING if lead == LOSS or best.fault else 0.15)
    state["lead"], state["temperature"] = lead, 0.05 * per_minute * minutes
    state["typical"], state["margin"] = minutes * 0.7, 3 * minutes
    shop.lines["pressure"] = 0
    for name, value in _STATE.items():
        state[name] = value


def cool(walker: Walker, work: float, coolings: float, number: int) -> None:
    """Set walk `number` for a cooling of `work` steps, when so many `coolings` have passed.

    The less work there is for each op, the cooler a walk begins. Walks take turns at pressing
    late orders hard, which frees a few of them, and gently, which suits a shop that is all late.
    """
    state, progress = walker.state, coolings % 1
    hot = min(_HOT, _PATIENCE * math.sqrt(work) / len(walker.shop.ops))
    state["acceptance"] = hot * _COLD**progress
    guided = max(0.0, 1 - progress / _GUIDED) * (state["lead"] < FINISH)
    state["urging"] = guided * _URGING[(number + int(coolings)) % 2]
    state["soft"] = guided * _SOFT * (state["lead"] == LATENESS)


def _typical(values: Array) -> float:
    """The mean of those that are positive, or 0."""
    return float(np.mean(values[values > 0])) if (values > 0).any() else 0.0
