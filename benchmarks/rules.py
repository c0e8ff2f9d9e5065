"""What a shop does without a solver: the best of a few dispatching rules."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product, starmap

from xl_ipmps.plant.errors import Finding, InputError, NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.solvers.construction import best_of, dispatched
from xl_ipmps.solvers.dispatching import RULES, Rule

TRIED = {*RULES, *starmap(Rule, product((0, 1, 2, 3), (0, 1, 3, 5, 10), (0, 3)))}
"""Allowances, look-aheads and scarcities. With no look-ahead, the earliest due date goes first."""


def best_by_rules(problem: Problem) -> Plan:
    """Earliest due date, by order and by operation, and apparent tardiness cost."""
    refuse("Dispatching", ["prices"] * problem.priced)
    instance = instance_of(problem)
    lists = (dispatched(instance, None, rule) for rule in sorted(TRIED))
    plan, score = plan_of(instance, best_of(instance, lists))
    if score.fault:
        raise NoPlanError("Every rule breaks a limit.", proved=False)
    return plan


def refuse(peer: str, features: Sequence[str]) -> None:
    """Raise InputError if there are `features` that `peer` cannot describe."""
    if features:
        problem = f"{peer} does not cover {', '.join(features)}."
        raise InputError([Finding(problem, "Choose another solver.")])
