"""Progress and pins that cannot all be true, each named by its cell."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from xl_ipmps.plant.errors import Finding
from xl_ipmps.plant.orders import StepOfBatch, StepProgress
from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling import fixings


def contradictions(problem: Problem) -> list[Finding]:
    """More done than ordered, a step ahead of its feeder, and a machine with two jobs running."""
    checks = (_too_many_done, _ahead_of_feeder, _two_on_a_machine, _pinned_elsewhere)
    return [finding for check in checks for finding in check(problem)]


def named(row: StepOfBatch | Operation) -> str:
    """As in "Step 20 of SO-7", to begin a sentence."""
    whose = f"{row.product} for {row.order}" if row.order and row.used_in else row.order
    return f"Step {row.step} of {whose or row.product}" + f", batch {row.batch}," * (row.batch > 1)


def mentioned(row: StepOfBatch) -> str:
    """As in "step 20 of SO-7 (Progress!C5)", within a sentence."""
    return f"s{named(row)[1:]}" + f" ({'!'.join(row.cell)})" * bool(row.cell[0])


def _too_many_done(problem: Problem) -> Iterator[Finding]:
    totals: dict[tuple[str | None, str, int], int] = defaultdict(int)
    for row in sorted(problem.progress, key=lambda row: not row.assumed):
        if row.used_in or (most := problem.wanted(row)) is None:
            continue
        totals[row.order, row.product, row.step] += row.done
        if (total := totals[row.order, row.product, row.step]) > most:
            limit = f"the order is for {most:,}" if row.order else f"its Demand is {most:,}"
            message = f"{named(row)} has {total:,} done, but {limit}."
            remedy = f"Enter at most {max(0, most - total + row.done):,}, or raise the quantity."
            yield Finding(message, remedy, *row.cell, str(row.done))


def _ahead_of_feeder(problem: Problem) -> Iterator[Finding]:
    parts: dict[object, dict[int, StepProgress]] = defaultdict(dict)
    for row in problem.progress:
        parts[row.key[:-1]][row.step] = row
    for rows in parts.values():
        routes = problem.routes_for(next(iter(rows.values())))
        begun = [row for row in rows.values() if row.done or row.resource]
        route = fixings.allowed(begun, routes)[0]
        for row in begun:
            for number in route.step[row.step].after:
                feeder = rows.get(number)
                if row.done > (fed := feeder.done if feeder else 0):
                    other = mentioned(feeder) if feeder else f"step {number}"
                    message = f"{named(row)} has {row.done:,} done, but {other}, which feeds it, "
                    remedy = "Correct one of the two." if feeder else f"Add a row for {other}."
                    yield Finding(f"{message}has {fed:,}.", remedy, *row.cell, str(row.done))


def _two_on_a_machine(problem: Problem) -> Iterator[Finding]:
    running: dict[str, list[StepProgress]] = defaultdict(list)
    for row in problem.progress:
        if row.resource is None or is_finished(problem, row):
            continue
        others, count = running[row.resource], problem.resource[row.resource].count
        same = [other for other in others if row.unit and other.unit == row.unit]
        if same or len(others) >= count:
            there = " and ".join(map(mentioned, same or others[:count]))
            message = f"{named(row)} is running on {row.resource}, and so is {there}."
            remedy = "A machine runs one job at a time: clear the Resource of one that is waiting."
            yield Finding(message, remedy, *row.cell, row.resource)
        others.append(row)


def _pinned_elsewhere(problem: Problem) -> Iterator[Finding]:
    running = {row.key: row for row in problem.progress if row.resource}
    for pin in problem.pins:
        if (row := running.get(pin.key)) and pin.resource not in (None, row.resource):
            where = f" ({'!'.join(row.cell)})" * bool(row.cell[0])
            message = (
                f"{named(pin)} is pinned to {pin.resource}, but runs on {row.resource}{where}."
            )
            remedy = "Clear the pin, or enter the step in Progress with no Resource."
            yield Finding(message, remedy, *pin.cell, pin.resource or "")


def is_finished(problem: Problem, row: StepProgress) -> bool:
    """Whether all the units of an order have left the step."""
    order = problem.order.get(row.order or "")
    return order is not None and not row.used_in and row.done >= order.quantity
