"""The conventional model, with the minutes that no step can reach taken away."""

from __future__ import annotations

import math
from collections import defaultdict

from xl_ipmps.scheduling.features import Feature, up_to
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.records import NO_MACHINE, SLACK
from xl_ipmps.solvers.bounds.alone import finish_alone
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.linear.highs import PRECISION, solve
from xl_ipmps.solvers.linear.program import Terms
from xl_ipmps.solvers.loads import Loads
from xl_ipmps.solvers.windows import Window, crowded_spans, windows

SUPPORTS = up_to(Feature.PINS)
"""Where the axis runs by the clock, there are no windows."""


def windowed_bound(instance: Instance) -> float:
    """Each line is held to what can flow through its route, and each step to its window.

    A quote pays for the minutes that it would be late even alone.
    """
    shop, limits = instance.shop, limits_of(instance)
    most = [limits.most(line) for line in shop.lines]
    if any(units < line.least for units, line in zip(most, shop.lines, strict=True)):
        return -math.inf
    loads = Loads(instance, most)
    for number, line in enumerate(shop.lines):
        if line.late_cost and most[number]:
            late = max(0.0, finish_alone(instance, number) - line.due - SLACK)
            loads.program.gains[loads.lots[number]] -= line.late_cost * late
    if loads.work and not instance.axis.by_clock:
        _add_windows(instance, loads)
    bound = solve(loads.program, relaxed=True).bound
    return bound + PRECISION * abs(bound - loads.program.offset) if bound > -math.inf else bound


def _add_windows(instance: Instance, loads: Loads) -> None:
    shop, limits, places = instance.shop, limits_of(instance), instance.machines.places
    steps: dict[str, list[tuple[Window, Terms]]] = defaultdict(list)
    for j, (column, _) in loads.sizes.items():
        if limits.largest(j) < limits.smallest(j):
            loads.program.upper[column] = 0
            continue
        for v, modes in windows(limits, j).items():
            own = {
                places[m].resource: w for m, w in modes.items() if shop.modes[m].queue != NO_MACHINE
            }
            for resource, minutes in loads.work.get(v, {}).items():
                if resource in own:
                    steps[resource].append((own[resource], minutes))
                else:
                    loads.program.row(minutes, most=0)
    for resource, entries in steps.items():
        count = instance.problem.resource[resource].count
        for span, inside in crowded_spans([window for window, _ in entries]):
            terms = (term for index in inside for term in entries[index][1])
            loads.program.row(terms, most=count * (span.closes - span.opens + SLACK))
