"""Which plants each formulation can describe."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import get_args

from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.plan import Formulation
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.scheduling.features import Feature, unsupported
from xl_ipmps.scheduling.instance import instance_of

SUPPORTS = frozenset(
    {
        Feature.ORDERS,
        Feature.DUE_DATES,
        Feature.ROUTES,
        Feature.FORBIDDEN,
        Feature.INSTANT_STEPS,
        Feature.HORIZON,
        Feature.BUDGETS,
        Feature.NO_DEADLINE,
        Feature.CLOCK_TIME,
        Feature.MOVE_TIME,
        Feature.EFFICIENCY,
        Feature.SCRAP,
        Feature.LOADS,
        Feature.ON_HAND,
        Feature.MATERIALS,
        Feature.RECEIPTS,
        Feature.SUB_ASSEMBLIES,
        Feature.CREWS,
        Feature.SETTERS,
        Feature.NOW,
        Feature.PROGRESS,
        Feature.PINS,
    }
)
"""Clock time only under one calendar and with no Move time."""
_MOST_SIZES = 1000
_PAPER_SUPPORTS = frozenset({Feature.INSTANT_STEPS})


def _revisits(product: Product) -> bool:
    visits = [step.alternatives[0].resource for step in product.steps if not step.alternatives[1:]]
    return len(set(visits)) < len(visits)


_BEYOND_THE_PAPER: dict[str, Callable[[Product], bool]] = {
    "revisits to a resource": _revisits,
    "Setup": lambda p: any(way.setup for step in p.steps for way in step.alternatives),
    "alternative resources": lambda p: any(len(step.alternatives) > 1 for step in p.steps),
    "Release": lambda p: p.release > 0,
    "Due": lambda p: p.due is not None,
    "Lot multiple": lambda p: p.lot_multiple > 1,
    "Batches": lambda p: p.batches > 1,
    "Buy price": lambda p: p.buy_price is not None,
}


def supports(problem: Problem) -> bool:
    """Whether the corrected MILP models `problem` exactly, so that it can prove a plan optimal."""
    return not _lacking(problem) and instance_of(problem).complete


def check_milp(problem: Problem, formulation: str = "corrected") -> None:
    """Raise InputError, naming each feature, where the MILP cannot describe `problem`."""
    check_formulation(problem, formulation)
    if lacking := _lacking(problem):
        remedy = "The default method, auto, plans with them."
        raise InputError(Finding(f"The MILP cannot model {what}.", remedy) for what in lacking)


def _lacking(problem: Problem) -> list[str]:
    if features := unsupported(problem, SUPPORTS):
        return list(features)
    instance = instance_of(problem)
    shop, hours = instance.shop, problem.hours
    if not hours.timelines <= {hours.plant} or hours.plant.last < math.inf:
        return ["resources that keep different hours, or close for good"]
    if instance.axis.by_clock and any(mode.move for mode in shop.modes):
        return ["Move time across closed hours"]
    for op in shop.ops if any(mode.load_size for mode in shop.modes) else ():
        line = shop.lines[number := shop.jobs[op.job].line]
        sizes = line.most / (line.lot if shop.jobs[line.jobs_end - 1].batch == 1 else 1)
        if sizes > _MOST_SIZES and any(m.load_size for m in shop.modes[op.modes : op.modes_end]):
            name = instance.sales[number].name
            return [f"loads in a batch with over {_MOST_SIZES:,} possible sizes, as {name} has"]
    return []


def check_formulation(problem: Problem, formulation: str) -> None:
    """Raise InputError, naming each feature, where `formulation` cannot describe `problem`."""
    if formulation not in get_args(Formulation):
        message = f'There is no formulation "{formulation}".'
        raise InputError([Finding(message, 'Choose "corrected" or "paper".')])
    if formulation == "paper" and (findings := list(_refusals(problem))):
        raise InputError(findings)


def _refusals(problem: Problem) -> Iterator[Finding]:
    users = {
        feature: [product.name for product in problem.products if uses(product)]
        for feature, uses in _BEYOND_THE_PAPER.items()
    }
    users["Count"] = [resource.name for resource in problem.resources if resource.count > 1]
    users["Changeovers"] = list(dict.fromkeys(c.resource for c in problem.changeovers))
    if problem.calendar is not None:
        users["calendar"] = ["Start date"]
    remedy = "Use the corrected formulation, which is the default."
    for feature, names in users.items():
        if names:
            others = f" and {len(names) - 1} more" if names[1:] else ""
            message = f"The paper formulation has no {feature} (used by {names[0]}{others})."
            yield Finding(message, remedy)
    for beyond in unsupported(problem, _PAPER_SUPPORTS):
        yield Finding(f"The paper formulation cannot model {beyond}.", remedy)
