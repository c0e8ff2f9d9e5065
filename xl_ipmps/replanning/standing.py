"""The plant as it stands at Now, and the plan that goes on from there."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from xl_ipmps.plant.errors import Finding, InputError, NoPlanError
from xl_ipmps.plant.last_plan import SECOND, LastPlan, route_of, span_of
from xl_ipmps.plant.orders import Pin, StepProgress
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.replanning.contradictions import contradictions, is_finished, named


@dataclass(frozen=True)
class Standing:
    """`problem` has all the progress and pins that follow from the `last` plan."""

    problem: Problem
    last: LastPlan
    warnings: tuple[Finding, ...] = ()

    @property
    def start(self) -> tuple[Operation, ...] | None:
        """The last plan's operations, for a solve to go on from."""
        return self.last.left or None

    @property
    def notes(self) -> tuple[Finding, ...]:
        """What was taken from the last plan."""
        rows = [row for row in self.problem.progress if row.assumed]
        if not rows or self.problem.now is None:
            return ()
        running = sum(bool(row.resource) for row in rows)
        said = (
            f"The last plan counts as followed up to Now. Steps with work done: {len(rows):,}, of "
            f"which running: {running:,}."
        )
        stock = " Stock counts as what is left now, after what they have taken."
        return (Finding(said + stock * bool(self.problem.bill)),)


def standing_of(problem: Problem, last: LastPlan) -> Standing:
    """Take `last` as followed up to Now, except where the plant's own progress says otherwise.

    Raises InputError with every contradiction, and with the pins that surely cannot hold.
    """
    has_last = bool(last.left or last.finished)
    if problem.now is None and not (problem.progress or problem.pins or last.pins or last.finished):
        return Standing(problem, last)
    from xl_ipmps.replanning.following import Following
    from xl_ipmps.replanning.pins import unheld_pins, with_frozen

    warnings: list[Finding] = []
    if has_last:
        is_followed = problem.now is not None
        known = {operation.key for operation in (*last.left, *last.finished) if is_followed}
        said = tuple(row for row in problem.progress if not (row.assumed and row.key in known))
        problem = replace(problem, progress=said, pins=tuple(_pins(problem, last, warnings)))
    if has_last and problem.now is not None:
        following = Following(problem, last)
        problem = replace(problem, progress=following.progress)
        warnings += following.warnings
    else:
        warnings += _forgotten(problem, last)
    problem = replace(problem, pins=tuple(_still_ahead(problem)))
    if faults := contradictions(problem):
        raise InputError(faults)
    problem = _unstuck(problem)
    if last.moved:
        problem = _without_old_starts(problem, last, warnings)
    if faults := unheld_pins(problem, for_sure=True):
        raise InputError(faults)
    if problem.settings.frozen and problem.now is not None and last.left:
        problem = with_frozen(problem, last.left)
    return Standing(problem, last, tuple(warnings))


def solve(standing: Standing, **options: Any) -> Plan:
    """A checked plan that also lists the finished work. `options` are the engine's."""
    from xl_ipmps.solvers import engine

    problem = standing.problem
    try:
        plan = engine.solve(problem, **{"start": standing.start, **options})
    except NoPlanError:
        from xl_ipmps.replanning.pins import unheld_pins

        if faults := unheld_pins(problem, for_sure=False):
            raise InputError(faults) from None
        raise
    if not problem.progress:
        return plan
    worked = {row.key: row.worked for row in problem.progress if row.worked and row.resource}
    left = (replace(o, worked=worked[o.key]) if o.key in worked else o for o in plan.operations)
    return replace(plan, operations=tuple(left), finished=tuple(_finished(standing, plan)))


def _pins(problem: Problem, last: LastPlan, warnings: list[Finding]) -> Iterator[Pin]:
    """The plant's own pins and those on the Schedule, which overrule them."""
    from xl_ipmps.replanning.history import moment_at

    pins = {pin.key: pin for pin in problem.pins if pin.source != "Frozen"}
    operations = {operation.key: operation for operation in last.left}
    faults = []
    for pin in last.pins:
        if (route := route_of(problem, old := operations[pin.key])) is None:
            message = f"{named(pin)} is no longer in the input, so its pin was dropped."
            warnings.append(Finding(message, "", *pin.cell))
            continue
        ways = {w.resource.casefold(): w.resource for w in route.step[pin.step].alternatives}
        resource = ways.get((pin.resource or "").casefold())
        if pin.resource is not None and resource is None:
            message = f"{named(pin)} is pinned to {pin.resource}, which cannot do it."
            remedy = f"Enter {' or '.join(ways.values())}, or clear the pin."
            faults.append(Finding(message, remedy, *pin.cell, pin.resource))
        elif resource and (pin.unit or 1) > problem.resource[resource].count:
            message = f"{named(pin)} is pinned to machine {pin.unit}, which {resource} lacks."
            faults.append(Finding(message, "Correct the Unit, or clear the pin.", *pin.cell))
        if (other := pins.get(pin.key)) and other.cell[0]:
            message = f"{named(pin)} is pinned on the Schedule too, and that pin holds."
            warnings.append(Finding(message, "Clear one of the two.", *other.cell))
        start = pin.start
        is_stray_date = isinstance(start, datetime) and problem.calendar is None
        if is_stray_date or start == (old.starts_at or old.start):
            start = moment_at(problem, span_of(problem, old)[0])  # the sheet's is rounded
        pins[pin.key] = replace(pin, resource=resource, route=route.name, start=start)
    if faults:
        raise InputError(faults)
    yield from pins.values()


def _still_ahead(problem: Problem) -> Iterator[Pin]:
    """A pin has done its work when its step is finished, and its start when the step has begun."""
    begun = {row.key: row for row in problem.progress if row.done or row.resource}
    for pin in problem.pins:
        row = begun.get(pin.key)
        if row and is_finished(problem, row):
            continue
        if row and pin.start is not None and problem.hours.clock(pin.start) < problem.hours.now:
            if pin.resource is not None:
                yield replace(pin, start=None)
        else:
            yield pin


def _unstuck(problem: Problem) -> Problem:
    """A step cannot be running while its feeder needs the machine. Ours then wait; others fail."""
    from xl_ipmps.replanning.pins import stuck_steps

    while any(row.resource for row in problem.progress) and (stuck := stuck_steps(problem)):
        rows = [row for row in problem.progress if row.key in stuck]
        if not (ours := {row.key for row in rows if row.assumed}):
            raise InputError(
                Finding(
                    f"{named(row)} is running on {row.resource}, but a step before it is not "
                    "finished and cannot go on while it is.",
                    "Enter that step as done, or clear the Resource here.",
                    *row.cell,
                )
                for row in rows
            )
        waiting = (
            replace(r, resource=None, unit=None) if r.key in ours else r for r in problem.progress
        )
        problem = replace(problem, progress=tuple(waiting))
    return problem


def _without_old_starts(problem: Problem, last: LastPlan, warnings: list[Finding]) -> Problem:
    """A step that was only moved to another resource keeps its start there if it can."""
    from xl_ipmps.replanning.pins import unheld_pins

    unheld = {(fault.sheet, fault.cell) for fault in unheld_pins(problem, for_sure=False)}
    moved = [pin for pin in problem.pins if pin.key in last.moved and pin.resource and unheld]
    loose = [pin for pin in moved if pin.cell in unheld] or moved
    for pin in loose:
        message = f"{named(pin)} cannot keep its start, so it is only pinned to {pin.resource}."
        warnings.append(Finding(message, "", *pin.cell))
    pins = (replace(pin, start=None) if pin in loose else pin for pin in problem.pins)
    return replace(problem, pins=tuple(pins))


def _forgotten(problem: Problem, last: LastPlan) -> Iterator[Finding]:
    """With no Now, only Progress says what is done."""
    said = {row.key for row in problem.progress}
    lost = [o for o in last.finished if o.end and o.key not in said and route_of(problem, o)]
    if lost:
        others = f" and {len(lost) - 1:,} more" * (len(lost) > 1)
        message = f"Now is not set, so finished work is planned again: {named(lost[0])}{others}."
        yield Finding(message, "Set Now to go on from the last plan.")


def _finished(standing: Standing, plan: Plan) -> Iterator[Operation]:
    """The steps with units done and none left. They keep their dates if those have come true."""
    problem, last = standing.problem, standing.last
    left = {operation.key for operation in plan.operations}
    planned = {operation.key: operation for operation in (*last.finished, *last.left)}
    for row in problem.progress:
        if row.done and row.key not in left:
            old = planned.get(row.key)
            is_past = old and span_of(problem, old)[1] <= problem.hours.now + SECOND
            if old and is_past and old.done + old.quantity == row.done:
                yield replace(old, running=False)
            else:
                yield _undated(problem, row, old)


def _undated(problem: Problem, row: StepProgress, old: Operation | None) -> Operation:
    from xl_ipmps.scheduling.fixings import allowed

    item, routes = problem.product[row.product], problem.routes_for(row)
    rows = [r for r in problem.progress if r.key[:-1] == row.key[:-1]] if routes[1:] else []
    route = allowed([r for r in rows if r.done or r.resource], routes)[0]
    ways = route.step[row.step].alternatives
    return Operation(
        product=row.product,
        step=row.step,
        resource=old.resource if old else ways[0].resource if len(ways) == 1 else "",
        start=0.0,
        end=0.0,
        wait=0.0,
        quantity=0,
        transfer_batch=row.done if row.order and item.whole_orders else item.transfer_batch,
        batch=row.batch,
        order=row.order,
        route=route.name,
        done=row.done,
        used_in=row.used_in,
    )
