"""An order book in PyJobShop. Its machines and sequences are timed again by our own rules."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from pyjobshop import Model, Task
from pyjobshop.solvers.ortools.CPModel import CPModel

from benchmarks.rules import refuse
from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.features import Feature, unsupported
from xl_ipmps.scheduling.instance import Instance, instance_of
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.records import NEVER, NO_MACHINE
from xl_ipmps.scheduling.solution import Solution, in_order
from xl_ipmps.scheduling.timing import minutes_for
from xl_ipmps.solvers.construction import dispatched

SUPPORTED = (
    *(Feature.ORDERS, Feature.DUE_DATES, Feature.NO_DEADLINE, Feature.CLOCK_TIME),
    *(Feature.INSTANT_STEPS, Feature.MATERIALS, Feature.SUB_ASSEMBLIES),
    *(Feature.CREWS, Feature.SHARED_CREWS),
)
_HORIZON = 1.5
"""Times the finish of a dispatched plan. It limits the breaks, and helps the peer to a plan."""


def solve(problem: Problem, time_limit: float, seed: int, workers: int) -> Plan:
    """The best plan within `time_limit` seconds, model building included, or NoPlanError."""
    ends, instance = time.monotonic() + time_limit, instance_of(problem)
    refuse("The PyJobShop model", [*unsupported(problem, SUPPORTED), *_left_out(instance)])
    first = dispatched(instance)
    book = _Book(instance, _HORIZON * score_of(instance, first).finish)
    model = CPModel(book.model.data())
    result = model.solve(max(0.0, ends - time.monotonic()), False, workers, random_seed=seed)
    if result.objective == float("inf"):
        raise NoPlanError("PyJobShop has no plan.", proved=False)
    tasks = sorted(result.best.tasks, key=lambda task: (task.start, task.end))
    listed = in_order(instance.shop, [book.modes[task.mode] for task in tasks], keep=False)
    plan, _ = plan_of(instance, Solution(first.sizes, listed))
    if book.dated:
        return replace(plan, lateness_bound=result.lower_bound)
    return replace(plan, finish_bound=instance.axis.minute(result.lower_bound))


def _left_out(instance: Instance) -> Iterator[str]:
    shop = instance.shop
    if instance.problem.priced:
        yield "prices"
    if shop.changeovers or any(mode.setup for mode in shop.modes):
        yield "set-ups"
    if shop.takes:
        yield "bought materials"
    if any(line.jobs_end - line.jobs > 1 or line.least < line.most for line in shop.lines):
        yield "a choice of batches"
    if any(op.transfer_batch < shop.lines[shop.jobs[op.job].line].most for op in shop.ops):
        yield "transfer batches"


def _whole(number: float) -> int:
    refuse("PyJobShop", ["fractions of a minute or of Importance"] * (1e-6 < number % 1 < 1 - 1e-6))
    return round(number)


class _Book:
    """The `model` of an instance whose ops have their sizes, and (op, mode) for its `modes`."""

    def __init__(self, instance: Instance, until: float) -> None:
        self._instance, self._until, shop = instance, round(until), instance.shop
        self.model, self.modes = Model(), []
        self.dated = any(line.importance for line in shop.lines)
        self._machines = {
            queue: self.model.add_machine(self._breaks(queue))
            for queue in sorted({mode.queue for mode in shop.modes} - {NO_MACHINE})
        }
        self._crews = {
            (first, end): self.model.add_renewable(end - first, self._breaks(first))
            for first, end in sorted({(need.first, need.end) for need in shop.needs})
        }
        tasks: dict[int, Task] = {}
        for job in shop.jobs:
            line = shop.lines[job.line]
            due = _whole(line.due) if line.due < NEVER else 0
            order = self.model.add_job(_whole(line.importance), due_date=due)
            for v in (v for v in range(job.ops, job.ops_end) if shop.ops[v].left):
                op = shop.ops[v]
                tasks[v] = self.model.add_task(
                    order, _whole(op.release), latest_end=self._until, allow_breaks=True
                )
                self._add_modes(v, tasks[v])
                for feeder in filter(tasks.__contains__, shop.links[op.feeders : op.consumers]):
                    self.model.add_end_before_start(tasks[feeder], tasks[v])
        self.model.set_objective(int(not self.dated), weight_total_tardiness=int(self.dated))

    def _breaks(self, queue: int) -> list[tuple[int, int]]:
        hours = self._instance.problem.hours.of(*self._instance.machines.names[queue])
        closed = hours.gaps(0, self._until) if self._instance.axis.by_clock else ()
        return [(_whole(begin), _whole(end)) for begin, end in closed]

    def _add_modes(self, v: int, task: Task) -> None:
        shop, op = self._instance.shop, self._instance.shop.ops[v]
        for number in range(op.modes, op.modes_end):
            mode = shop.modes[number]
            machine = [self._machines[mode.queue]] if mode.queue != NO_MACHINE else []
            crews = Counter((n.first, n.end) for n in shop.needs[mode.needs : mode.needs_end])
            self.model.add_mode(
                task,
                [*machine, *(self._crews[crew] for crew in crews)],
                _whole(minutes_for(mode, op.left, op.left)),
                [0] * len(machine) + list(crews.values()),
            )
            self.modes.append((v, number))
