"""The earliest finish of one order that keeps the others within their limits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.last_plan import move_time_of
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.timeline import WEEK
from xl_ipmps.replanning.history import moment_at
from xl_ipmps.replanning.insertion import insertions
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.justification import left_justified
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.records import NEVER, SLACK
from xl_ipmps.scheduling.solution import Solution, solution_of
from xl_ipmps.solvers import engine, listing
from xl_ipmps.solvers.bounds import finish_alone
from xl_ipmps.solvers.construction import carried_over
from xl_ipmps.solvers.run import Run

DEFAULT_TIME_LIMIT = 0.8
_FEW_OPS = 150
_WORK = 300
_MOST_SOLVES = 3
_KEPT = 1000.0
"""In a solve, the importance of a firm order's limit, where that of the new order is 1."""


def is_small(problem: Problem) -> bool:
    """Whether a whole solve is quick."""
    return len(instance_of(problem).shop.ops) <= _FEW_OPS


class _Found(NamedTuple):
    finish: float
    loss: float
    flow: float
    late_cost: float
    solution: Solution


class Hurrying:
    """Fits the last order of `asked` into `present`, a plan of all the others.

    A firm order's limit is its finish there, or its Due if that is later. Other work may give way.
    """

    def __init__(self, asked: Problem, present: Plan) -> None:
        self._asked, self._present, self._instance = asked, present, instance_of(asked)
        self._line = self._instance.line[asked.orders[-1].name, asked.orders[-1].product]
        self._soonest = finish_alone(self._instance, self._line)
        self._limits = self._firm_limits()
        self._best: _Found | None = None

    def earliest(self, seconds: float | None, options: Mapping[str, Any]) -> Solution:
        """The best that is found, in `seconds` for each search. `options` are the engine's."""
        for solution in self._inserted():
            self._offer(solution)
            if self._best and self._cannot_be_bettered(self._best):
                break
        else:
            is_searched = not is_small(self._asked) and listing.is_ready()
            if is_searched:
                self._offer(self._searched(seconds))
            if not (is_searched and self._best):
                self._solve(DEFAULT_TIME_LIMIT if seconds is None else seconds, options)
        if self._best is None:
            message = "No way was found to make the new order without making a firm order later."
            raise NoPlanError(message, proved=False)
        with self._instance.lock:
            self._offer(left_justified(self._instance, self._best.solution))
        return self._best.solution

    def _firm_limits(self) -> dict[int, float]:
        """By line, on the instance's axis."""
        asked, instance, limits = self._asked, self._instance, dict[int, float]()
        for o in self._present.operations:
            if o.order and instance.sales[number := instance.line[o.order, o.made_for]].firm:
                due = instance.shop.lines[number].due
                finish = instance.axis.of_clock(asked.hours.clock_of(o)[2] + move_time_of(asked, o))
                limits[number] = max(finish, limits.get(number, due if due < NEVER else 0.0))
        return limits

    def _offer(self, solution: Solution) -> bool:
        """Keep it if it is the best so far, and say whether it is within every limit."""
        with self._instance.lock:
            score, lines = score_of(self._instance, solution), self._instance.shop.lines
            if score.fault or any(lines[n].finish > at + SLACK for n, at in self._limits.items()):
                return False
            late_cost = math.fsum(line.late_cost * line.late for line in lines)
            finish = round(lines[self._line].finish, 6)
        found = _Found(finish, score.loss, score.flow, late_cost, solution)
        if self._best is None or found[:3] < self._best[:3]:
            self._best = found
        return True

    def _cannot_be_bettered(self, found: _Found) -> bool:
        """Whether the order finishes as soon as it would alone, and costs other work nothing."""
        is_soonest = found.finish <= self._soonest + 1e-6
        return is_soonest and found.late_cost <= self._present.late_cost + 1e-6

    def _inserted(self) -> Iterator[Solution]:
        """Quotes stay on time too, and Demand within its own limits."""
        instance, operations = self._instance, self._present.operations
        finishes = [self._limits.get(n, line.due) for n, line in enumerate(instance.shop.lines)]
        end = max((self._asked.hours.clock_of(o)[2] for o in operations), default=0.0)
        until = max([instance.axis.of_clock(end + 52 * WEEK), *self._limits.values()])
        others = solution_of(instance, operations)
        sizes = [max(n, job.least) for n, job in zip(others.sizes, instance.shop.jobs, strict=True)]
        return insertions(instance, replace(others, sizes=sizes), self._line, finishes, until)

    def _searched(self, seconds: float | None) -> Solution:
        """The list search alone, in an instance where passing a limit is a fault.

        With no `seconds` it gets a fixed effort, so that a busy computer gives the same answer.
        """
        from xl_ipmps.solvers.listing.kernels.annealing import LATENESS, LOSS
        from xl_ipmps.solvers.listing.stages import annealing

        problem = replace(self._asked)  # a copy has an instance of its own
        run = Run(problem, math.inf if seconds is None else seconds, problem.settings.seed or 0)
        lines = run.instance.shop.lines
        for number, limit in self._limits.items():
            lines[number].due, lines[number].strict, lines[number].importance = limit, 1.0, 0.0
        lines[self._line].due, lines[self._line].importance = 0.0, 1.0
        start = self._best.solution if self._best else self._carried(self._present)
        listing.prepare(run)
        with annealing(run, _WORK if seconds is None else None, workers=2) as search:
            search.take_up([start] * len(search.walkers))
            has_choices = problem.priced and any(line.most > line.least for line in lines)
            budget = search.left().share(0.6 if has_choices else 1.0)
            search.stage(LATENESS, lambda: self._soonest, budget)
            if has_choices:
                search.stage(LOSS, lambda: -NEVER, search.left())
            return search.leader.best()

    def _solve(self, seconds: float, options: Mapping[str, Any]) -> None:
        """While a solve leaves a firm order too late, the next lets more of them go first."""
        axis, release = self._instance.axis, self._instance.axis.now

        def solve(problem: Problem) -> Plan:
            return engine.solve(problem, start=self._present, time_limit=seconds, **options)

        for _ in range(_MOST_SOLVES):
            try:
                found = solve(self._hurried(release))
            except NoPlanError:
                if self._best is None:  # other dates share out the stock otherwise, and may be why
                    self._offer(self._carried(solve(self._asked)))
                return
            release = 2 * axis.of(found.orders[-1].finish or 0.0, ending=True) - axis.now
            if self._offer(self._carried(found)) or (self._best and release >= self._best.finish):
                return

    def _carried(self, plan: Plan) -> Solution:
        return carried_over(self._instance, plan.operations)

    def _hurried(self, release: float) -> Problem:
        """The plant in which the least lateness is the answer: the new order is due at once."""
        asked, axis = self._asked, self._instance.axis

        def due(order: Order, time: float, importance: float) -> Order:
            # At midnight exactly, a Due would be the end of that day.
            moment = moment_at(asked, axis.clock(time, ending=True) + 1e-7 * bool(asked.calendar))
            return replace(order, due=moment, firm=True, late_cost=None, importance=importance)

        limits = {self._instance.sales[number].name: at for number, at in self._limits.items()}
        *others, new = asked.orders
        kept = (due(o, limits[o.name], _KEPT) if o.name in limits else o for o in others)
        new = replace(new, release=moment_at(asked, axis.clock(release)))
        return replace(asked, orders=(*kept, due(new, axis.now, 1.0)))
