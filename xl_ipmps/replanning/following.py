"""Type only the exceptions: the progress that follows from the last plan having been followed."""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter

from xl_ipmps.plant.errors import Finding
from xl_ipmps.plant.last_plan import SECOND, LastPlan, move_time_of, route_of, span_of
from xl_ipmps.plant.orders import Pin, StepKey, StepProgress
from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.route import Route
from xl_ipmps.replanning.contradictions import named
from xl_ipmps.replanning.history import Past, moment_at
from xl_ipmps.scheduling.timing import minutes_for

_WORTH_KEEPING = 60
"""Minutes spent on one unit. Unless kept, a unit that outlasts a replan would never be done."""


@dataclass(eq=False)
class _Work:
    """An operation of the last plan. `known` units were done before that plan was made.

    It was to run from `start` to `end`, and is taken to run from `began` to `ends`. Progress has
    `said` where it stands, or shows by a later step that at `least` so many units are done.
    """

    operation: Operation
    route: Route
    start: float
    end: float
    known: int
    said: StepProgress | None
    move_time: float
    feeders: list[_Work] = field(default_factory=list)
    least: int = 0
    done: int = 0
    running: bool = False
    began: float = math.inf
    ends: float = math.inf
    is_undone: bool = False
    worked: float = 0.0

    @property
    def size(self) -> int:
        return self.operation.quantity + self.operation.done

    @property
    def machine(self) -> tuple[str, int]:
        return self.operation.resource, self.operation.unit

    @property
    def holds_machine(self) -> bool:
        way = self.route.step[self.operation.step].on(self.operation.resource)
        return way is not None and way.holds_machine


class Following:
    """Where the shop stands at Now: its `progress`, and `warnings` of what may not be meant.

    Each step has gone as planned unless Progress or a pin says otherwise, Downtime has stopped its
    machine, or it had to wait for a step that is behind: before it on its route or its machine.
    """

    def __init__(self, problem: Problem, last: LastPlan) -> None:
        self._problem, self._now = problem, problem.hours.now
        self._said = {row.key: row for row in problem.progress}
        self._pins = {pin.key: pin for pin in problem.pins}
        self._works = {work.operation.key: work for work in self._planned(last)}
        self._past = Past(problem, min((work.start for work in self._works.values()), default=0))
        self._free: dict[tuple[str, int], float] = {}
        self._stale: list[StepProgress] = []
        self.warnings: list[Finding] = []
        ordered = self._in_order()
        self._raise_feeders(ordered)
        self._held = self._held_machines()
        for work in ordered:
            self._follow(work)
        self._warn()
        rows = tuple(self._rows(ordered))
        self.progress = (*rows, *self._passed(rows))

    def _planned(self, last: LastPlan) -> Iterator[_Work]:
        for operations, is_finished in ((last.finished, True), (last.left, False)):
            for o in operations:
                if route := route_of(self._problem, o):
                    start, end = span_of(self._problem, o)
                    is_past = is_finished and (end <= self._now + SECOND or not o.end)
                    known = o.done + o.quantity * is_past
                    said, move_time = self._said.get(o.key), move_time_of(self._problem, o)
                    yield _Work(o, route, start, end, known, said, move_time)

    def _in_order(self) -> list[_Work]:
        """By start, with feeders first. A sub-assembly feeds the step that takes it."""
        works = self._works
        for (order, product, used_in, batch, step), work in works.items():
            own = ((order, product, used_in, batch, n) for n in work.route.step[step].after)
            work.feeders += [works[key] for key in own if key in works]
            if used_in:
                name, at = used_in[-1]
                if parent := works.get((order, name, used_in[:-1], batch, at)):
                    parent.feeders.append(work)
        ranks: dict[_Work, tuple[float, int]] = {}
        graph = TopologicalSorter({work: work.feeders for work in works.values()})
        for number, work in enumerate(graph.static_order()):
            ranks[work] = max([work.start, *(ranks[f][0] for f in work.feeders)]), number
        return sorted(ranks, key=ranks.__getitem__)

    def _raise_feeders(self, ordered: list[_Work]) -> None:
        """What Progress has at a step has come through those before it, which have let it run."""
        busy: dict[_Work, set[str]] = defaultdict(set)
        for work in reversed(ordered):
            said = work.said
            begun = said.done + bool(said.resource) if said else work.least
            if said and said.done <= work.known:
                begun = said.done if not said.resource or work.operation.running else begun
            if said and said.resource:
                busy[work].add(said.resource)
            for feeder in work.feeders:
                busy[feeder] |= busy[work]
                resource = self._problem.resource.get(feeder.machine[0])
                if resource and resource.name in busy[work] and resource.count == 1:
                    feeder.least = max(feeder.least, feeder.size * feeder.holds_machine)
            for feeder in work.feeders if begun else ():
                is_old = said is not None and begun <= work.known
                sent = begun if is_old else begun - 1 + work.operation.transfer_batch
                sent = feeder.size if _is_component(feeder, work) else min(sent, feeder.size)
                feeder.least = max(feeder.least, sent)

    def _held_machines(self) -> dict[tuple[str, int], _Work]:
        """The machines on which Progress has a step running where it was planned."""
        return {
            work.machine: work
            for work in self._works.values()
            if work.said and work.said.resource == work.machine[0]
            if work.said.unit in (None, work.machine[1])
        }

    def _follow(self, work: _Work) -> None:
        self._as_planned(work)
        if said := work.said:
            if said.done == work.known < work.done and (said.done or said.resource):
                self._stale.append(said)
            work.is_undone = said.done < work.known
            work.done, work.running = said.done, False
            # Its followers then go by its units alone.
            work.began, work.ends = work.start, work.end
            return
        self._hold_back(work)
        if work.least > work.done:
            if not work.done and not work.running:
                self._counts_as_done(work.operation)
            work.done, work.began, work.ends = work.least, work.start, work.end
        work.running &= work.done < work.size and work.holds_machine
        if work.holds_machine and (work.running or work.done == work.size > work.known):
            self._free[work.machine] = work.ends

    def _as_planned(self, work: _Work) -> None:
        """Set how far a step has come by the clock, later than planned if it had to wait."""
        o, past, now = work.operation, self._past, self._now
        work.done, work.running = work.known, o.running and work.known < work.size
        work.worked = o.worked
        if work.known == work.size:
            work.began, work.ends = work.start, work.end
        if work.known == work.size or work.start > now + SECOND or self._is_moved(work):
            return
        began, ends = self._delayed(work), work.end
        if began > now + SECOND:
            return
        mode = past.mode(o, work.route)
        if mode and (began > work.start + SECOND or past.is_down(o, work.start, work.end)):
            ends = max(ends, past.after(o, began, minutes_for(mode, o.quantity, o.quantity)))
        work.began, work.ends = began, max([ends, *(f.ends for f in work.feeders if f.running)])
        if work.ends <= now + SECOND:
            work.done, work.running = work.size, False
        elif mode and ((worked := past.worked(o, began, now)) > SECOND or o.setup):
            worked += o.worked
            units = bisect_right(
                range(1, o.quantity + bool(o.worked)),
                worked + SECOND,
                key=lambda units: minutes_for(mode, units, o.quantity),
            )
            worked -= minutes_for(mode, units, o.quantity)
            work.worked = round(worked, 3) if worked >= _WORTH_KEEPING else 0.0
            work.done, work.running = work.done + units, True
            work.ends = now if units == o.quantity else work.ends

    def _is_moved(self, work: _Work) -> bool:
        """Whether a pin puts it somewhere else or later, so that it cannot have begun."""
        pin: Pin | None = self._pins.get(work.operation.key)
        if pin is None:
            return False
        start = -math.inf if pin.start is None else self._problem.hours.clock(pin.start)
        is_later = start >= self._now and start > work.start + SECOND
        return is_later or pin.resource not in (None, work.operation.resource)

    def _delayed(self, work: _Work) -> float:
        """Its start, after whatever Downtime has delayed on its route and its machine."""
        o, began = work.operation, work.start
        if work.holds_machine and (free := self._free.get(work.machine)) is not None:
            began = max(began, self._past.after(o, free, o.setup))
        for feeder in work.feeders:
            if feeder.end > work.start + SECOND:
                began = max(began, work.start + feeder.began - feeder.start)
            elif feeder.ends > feeder.end + SECOND:
                began = max(began, feeder.ends + feeder.move_time)
        return began

    def _hold_back(self, work: _Work) -> None:
        """A step has done no more than has come to it, and nothing behind one that still runs."""
        most = work.size
        if (holder := self._held.get(work.machine)) and work.holds_machine:
            work.running = False
            if holder.start < work.start or (holder.start == work.start and holder.is_undone):
                most = 0 if holder.is_undone else work.known
        for feeder in (feeder for feeder in work.feeders if feeder.done < feeder.size):
            known = 0 if feeder.is_undone else work.known
            if _is_component(feeder, work):
                most = min(most, known)
            else:
                fed = feeder.done - work.operation.transfer_batch + 1
                most = min(most, max(0, fed, min(known, feeder.done)))
                is_new = not work.operation.running or feeder.is_undone
                work.running &= not (is_new and fed <= work.done and not feeder.running)
        if most < work.done or (most == 0 and work.start < self._now and not work.running):
            work.done, work.running, work.is_undone = most, False, most < work.known
            work.began, work.ends = (work.start, work.end) if most else (math.inf, math.inf)

    def _warn(self) -> None:
        if any(re.fullmatch(r"Row \d+", name) for name in self._problem.order):
            message = "Orders with no name go by their row, and so does the work done on them."
            self.warnings.append(Finding(message, "Name them before you move or delete a row."))
        if self._stale:
            others = f" So it is with {len(self._stale) - 1} more." * (len(self._stale) > 1)
            message = (
                f"{named(self._stale[0])} has the same progress as at the last solve, so it counts "
                f"as having stood still since.{others}"
            )
            remedy = "Update the row, or delete it if the step has gone as planned."
            self.warnings.append(Finding(message, remedy, *self._stale[0].cell))
        if undone := [w for w in self._works.values() if w.is_undone and not w.said]:
            others = f" and {len(undone) - 1} more" * (len(undone) > 1)
            message = (
                f"{named(undone[0].operation)}{others} had units done, but Progress now has a step "
                "before that behind, so they are planned again."
            )
            self.warnings.append(Finding(message, "Enter in Progress what is really done."))

    def _rows(self, ordered: list[_Work]) -> Iterator[StepProgress]:
        """The planner's rows, and ours as far as the orders and the machines have room for them."""
        problem = self._problem
        busy = Counter(row.resource for row in problem.progress)
        taken = {(row.resource, row.unit) for row in problem.progress} | self._held.keys()
        made: dict[tuple[str | None, str, int], int] = defaultdict(int)
        for row in problem.progress:
            made[row.order, row.product, row.step] += row.done
            work = self._works.get(row.key)
            is_held = work is not None and self._held.get(work.machine) is work
            yield replace(row, unit=work.machine[1]) if work and is_held else row
        arrivals = self._arrivals(ordered)
        for work in (work for work in ordered if not work.said and (work.done or work.running)):
            o, (resource, unit) = work.operation, work.machine
            wanted, room = problem.wanted(o), work.size
            if wanted is not None and (not o.used_in or not wanted):
                room = wanted - made[o.order, o.product, o.step]
            done = max(0, min(work.done, room))
            made[o.order, o.product, o.step] += done
            stays = work.running and done < room and work.machine not in taken
            stays = stays and max(unit, busy[resource] + 1) <= problem.resource[resource].count
            if stays:
                busy[resource] += 1
                taken.add(work.machine)
            if done or stays:
                yield StepProgress(
                    product=o.product,
                    step=o.step,
                    order=o.order,
                    resource=resource if stays else None,
                    unit=unit if stays else None,
                    batch=o.batch,
                    route=work.route.name,
                    used_in=o.used_in,
                    done=done,
                    arrive=moment_at(problem, arrivals[o.key]) if o.key in arrivals else None,
                    worked=work.worked if stays else 0.0,
                    assumed=True,
                )

    def _passed(self, rows: Iterable[StepProgress]) -> Iterator[StepProgress]:
        """The steps before a begun one that the last plan lacks, as when their row is deleted."""
        known = {*self._works, *self._said}
        for row in (row for row in rows if row.assumed and row.key in self._works):
            work, most = self._works[row.key], self._problem.wanted(row)
            units = work.size if row.used_in or most is None else min(work.size, most)
            numbers = list(work.route.step[row.step].after)
            while numbers:
                step = replace(row, step=numbers.pop(), resource=None, unit=None, arrive=None)
                if step.key not in known:
                    known.add(step.key)
                    numbers += work.route.step[step.step].after
                    self._counts_as_done(step)
                    yield replace(step, done=units, worked=0.0)

    def _counts_as_done(self, step: StepProgress | Operation) -> None:
        message = f"{named(step)} counts as done, as a step after it has begun."
        self.warnings.append(Finding(message, "If it is not, say so in Progress."))

    def _arrivals(self, ordered: list[_Work]) -> dict[StepKey, float]:
        """When done units that are still on their Move time reach a step that has not begun."""
        found: dict[StepKey, float] = {}
        for work in (work for work in ordered if not work.done and not work.running):
            for feeder in (f for f in work.feeders if f.done and f.move_time and f.operation.end):
                arrives = min(feeder.ends, self._now) + feeder.move_time
                if (arrives := min(arrives, work.start + feeder.began - feeder.start)) > self._now:
                    key = feeder.operation.key
                    found[key] = min(found.get(key, math.inf), arrives)
        return found


def _is_component(feeder: _Work, work: _Work) -> bool:
    return feeder.operation.used_in != work.operation.used_in
