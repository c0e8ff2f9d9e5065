"""The independent checker: every plan passes here before anyone sees it.

It works from the plant's raw fields, its opening hours and the plan's own figures. It shares no
code with a solver or with `scheduling`, so a fault there shows up here.
"""

from __future__ import annotations

from xl_ipmps.plant.checker.batches import Batches
from xl_ipmps.plant.checker.machines import machine_faults
from xl_ipmps.plant.checker.sales import sales_faults
from xl_ipmps.plant.checker.tasks import TOLERANCE, Reading
from xl_ipmps.plant.errors import IpmpsError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem

__all__ = ["TOLERANCE", "CheckError", "check", "verified"]


class CheckError(IpmpsError):
    """A solver produced a plan that breaks a rule. The plan is withheld."""


def verified(problem: Problem, plan: Plan) -> Plan:
    """`plan` itself, or CheckError."""
    if faults := check(problem, plan):
        raise CheckError(f"The plan failed its check and was not used: {' '.join(faults[:3])}")
    return plan


def check(problem: Problem, plan: Plan) -> list[str]:
    """One sentence for each rule that `plan` breaks; none where it can be carried out."""
    reading = Reading(problem, plan)
    if reading.strangers:
        return reading.strangers
    batches = Batches(problem, reading.tasks)
    faults = [*batches.faults(), *machine_faults(problem, reading.tasks)]
    return faults + list(sales_faults(problem, plan, batches))
