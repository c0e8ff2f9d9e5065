"""The peer: the whole plant as a CP-SAT model, with optional intervals and load cuts.

Run it in a process of its own, because OR-Tools brings its own copy of HiGHS.
"""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise, permutations
from typing import NamedTuple

from ortools.sat.python import cp_model

from xl_ipmps.plant.errors import NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource, Step
from xl_ipmps.scheduling import jobs
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.machines import Machine
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.records import Line
from xl_ipmps.scheduling.solution import Solution, in_order, mode_on
from xl_ipmps.solvers.limits import limits_of

Expression = cp_model.LinearExprT


def solve(
    problem: Problem,
    time_limit: float,
    seed: int,
    workers: int,
    on_plan: Callable[[float], None] = lambda profit: None,
) -> Plan:
    """The best plan within `time_limit` seconds, model building included, or NoPlanError."""
    ends = time.monotonic() + time_limit
    model = PlantModel(problem)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed
    if any(product.minimum for product in problem.products):
        # On a large plant, CP-SAT is slow to find any plan that meets the minimums by itself.
        solver.parameters.max_time_in_seconds = max(0.0, ends - time.monotonic()) / 4
        if solver.solve(model.minimums_only()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            for index, value in enumerate(solver.response_proto.solution):
                model.cp.add_hint(model.cp.get_int_var_from_proto_index(index), value)
    solver.parameters.max_time_in_seconds = max(0.0, ends - time.monotonic())
    status = solver.solve(model.cp, _Listener(lambda earned: on_plan(model.profit(earned))))
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.cp.validate())
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise NoPlanError("CP-SAT has no plan.", proved=status == cp_model.INFEASIBLE)
    bound = -math.inf if status == cp_model.OPTIMAL else model.profit(solver.best_objective_bound)
    plan = plan_of(instance_of(problem), model.solution(solver))[0]
    return replace(plan, bound=max(bound, plan.profit))


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_objective: Callable[[float], None]) -> None:
        super().__init__()
        self._on_objective = on_objective

    def on_solution_callback(self) -> None:
        self._on_objective(self.objective_value)


class Task(NamedTuple):
    """One step of one process batch of a product."""

    product: str
    batch: int
    step: int


@dataclass(eq=False)
class Option:
    """One place where a task may run. `quantity` and `moving` are 0 unless it is `chosen`."""

    task: Task
    product: Product
    way: Alternative
    chosen: cp_model.IntVar
    quantity: cp_model.IntVar
    moving: Expression
    start: cp_model.IntVar
    end: cp_model.IntVar
    successors: dict[Option, cp_model.IntVar] = field(default_factory=dict)


class PlantModel:
    """Time is counted in ticks, so small that every time in the plant is a whole number of them.

    Identical machines share one cumulative constraint (unit 0), except where the order on each
    one matters: with changeovers, or with steps that take no time.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.cp = problem, cp_model.CpModel()
        products = problem.products
        ways = [way for p in products for step in p.steps for way in step.alternatives]
        times = [minutes for way in ways for minutes in (way.time_per_unit, way.setup)]
        times += [c.minutes for c in problem.changeovers] + [p.release for p in products]
        self._per_minute, self._per_coin = _scale(times), _scale(p.gain for p in products)
        self._sequenced = {changeover.resource for changeover in problem.changeovers}
        self._sequenced |= {way.resource for way in ways if way.time_per_unit == 0}
        self._sizes: dict[tuple[str, int], cp_model.IntVar] = {}
        self._ranks: dict[Task, cp_model.IntVar] = {}
        self._options: dict[Machine, list[Option]] = defaultdict(list)
        self._first: dict[Option, cp_model.IntVar] = {}
        self.cp.maximize(sum(round(p.gain * self._per_coin) * self._total(p) for p in products))
        for machine, options in self._options.items():
            self._share(problem.resource[machine.resource], options)

    def profit(self, objective: float) -> float:
        """The net profit that a value of the objective stands for."""
        return round(self.problem.profit({}) + objective / self._per_coin, 9)

    def minimums_only(self) -> cp_model.CpModel:
        """A copy of the model that makes each minimum in one batch, and nothing else."""
        copy = self.cp.clone()
        for (name, batch), size in self._sizes.items():
            least = int(self._line(name).least) if batch == 1 else 0
            copy.add(copy.get_int_var_from_proto_index(size.index) == least)
        return copy

    def solution(self, solver: cp_model.CpSolver) -> Solution:
        """The batch sizes and sequences of the solver's best solution."""
        orders: dict[Machine, list[Option]] = {}
        for machine, options in self._options.items():
            chosen = [option for option in options if solver.value(option.chosen)]
            if machine.unit:
                orders[machine] = self._follow_circuit(solver, chosen)
            else:
                orders |= self._deal_out(solver, self.problem.resource[machine.resource], chosen)
        instance = instance_of(self.problem)
        sizes, listed = [0.0] * len(instance.shop.jobs), []
        for machine, order in orders.items():
            for option in order:
                name, batch, step = option.task
                sizes[j := self._line(name).jobs + batch - 1] = solver.value(option.quantity)
                v = instance.op[j, jobs.Task(name, step, option.product.route_name)]
                listed.append((v, mode_on(instance, v, machine) or 0))
        return Solution(sizes, in_order(instance.shop, listed, keep=True))

    def _line(self, product: str) -> Line:
        instance = instance_of(self.problem)
        return instance.shop.lines[instance.line[None, product]]

    def _ticks(self, minutes: float) -> int:
        return math.floor((minutes + 1e-7) * self._per_minute)

    def _total(self, product: Product) -> Expression:
        """The quantity made: whole lots, in process batches of falling size."""
        line, limits = self._line(product.name), limits_of(instance_of(self.problem))
        largest = int(max(map(limits.largest, range(line.jobs, line.jobs_end)), default=0))
        sizes = [self._batch(product, n + 1, largest) for n in range(product.batches)]
        for larger, smaller in pairwise(sizes):
            self.cp.add(larger >= smaller)
        most = largest * product.batches if product.demand is None else product.demand
        total = self.cp.new_int_var(0, most // product.lot_multiple, "") * product.lot_multiple
        self.cp.add(total == sum(sizes))
        self.cp.add(total >= product.minimum)
        return total

    def _batch(self, product: Product, batch: int, largest: int) -> cp_model.IntVar:
        """One process batch along its route: S' >= S + t B and E' >= E + t' B on every arc."""
        made = self.cp.new_bool_var("")
        size = self._sizes[product.name, batch] = self._if_chosen(made, largest)
        moving: Expression = made
        if product.transfer_batch >= largest:
            moving = size
        elif product.transfer_batch > 1:
            moving = self._if_chosen(made, product.transfer_batch)
            self.cp.add_min_equality(moving, [size, product.transfer_batch])
        steps: dict[int, tuple[Option, Expression]] = {}
        for step in product.route:
            start, end = self._moment(product, step), self._moment(product, step)
            task = Task(product.name, batch, step.number)
            whole = Option(task, product, step.alternatives[0], made, size, moving, start, end)
            options = self._place(whole, step, largest)
            self.cp.add(end == start + sum(self._unit_time(o) * o.quantity for o in options))
            transfer = sum(self._unit_time(o) * o.moving for o in options)
            steps[step.number] = whole, transfer
            for feeder, their_transfer in (steps[number] for number in step.after):
                self.cp.add(start >= feeder.start + their_transfer)
                self.cp.add(end >= feeder.end + transfer)
                self._rank(feeder, whole, made)
        return size

    def _if_chosen(self, chosen: cp_model.IntVar, most: int) -> cp_model.IntVar:
        """A number that is from 1 to `most` if `chosen`, and otherwise 0."""
        number = self.cp.new_int_var(0, most, "")
        self.cp.add(number >= 1).only_enforce_if(chosen)
        self.cp.add(number == 0).only_enforce_if(~chosen)
        return number

    def _moment(self, product: Product, step: Step) -> cp_model.IntVar:
        latest = max(self._deadline(product, way) for way in step.alternatives)
        release = self._ticks(product.release)
        return self.cp.new_int_var(release, max(release, self._ticks(latest)), "")

    def _unit_time(self, option: Option) -> int:
        return self._ticks(option.way.time_per_unit)

    def _least_setup(self, option: Option) -> int:
        shortest, way = self.problem.shortest_changeover, option.way
        names = option.product.name, option.product.family
        return self._ticks(
            min(way.setup, *(shortest.get((way.resource, n), math.inf) for n in names))
        )

    def _deadline(self, product: Product, way: Alternative) -> float:
        capacity = self.problem.resource[way.resource].capacity
        return capacity if product.due is None else min(capacity, product.due)

    def _place(self, whole: Option, step: Step, largest: int) -> list[Option]:
        """The task's options, of which a batch that is made takes exactly one."""
        places = [(way, unit) for way in step.alternatives for unit in self._units(way.resource)]
        options = [whole]
        if len(places) > 1:
            options = [self._option(whole, way, largest) for way, _ in places]
            self.cp.add_exactly_one([~whole.chosen, *(option.chosen for option in options)])
            self.cp.add(whole.quantity == sum(option.quantity for option in options))
            self.cp.add(whole.moving == sum(option.moving for option in options))
        for option, (way, unit) in zip(options, places, strict=True):
            latest = self._ticks(self._deadline(whole.product, way))
            self.cp.add(option.end <= latest).only_enforce_if(option.chosen)
            self._options[Machine(way.resource, unit)].append(option)
        return options

    def _units(self, name: str) -> Iterable[int]:
        return range(1, self.problem.resource[name].count + 1) if name in self._sequenced else [0]

    def _option(self, whole: Option, way: Alternative, largest: int) -> Option:
        chosen, batch = self.cp.new_bool_var(""), whole.product.transfer_batch
        quantity = self._if_chosen(chosen, largest)
        moving = chosen if batch == 1 else self._if_chosen(chosen, min(batch, largest))
        times = whole.start, whole.end
        return Option(whole.task, whole.product, way, chosen, quantity, moving, *times)

    def _share(self, resource: Resource, options: list[Option]) -> None:
        """One thing at a time on each machine, set-ups included, and the load cut."""
        intervals, setups = [], []
        for o in options:
            setup = self._least_setup(o)
            length = setup + self._unit_time(o) * o.quantity
            self.cp.add(o.start >= setup).only_enforce_if(o.chosen)
            held = self.cp.new_optional_interval_var(o.start - setup, length, o.end, o.chosen, "")
            intervals.append(held)
            setups.append(setup * o.chosen)
        machines = resource.count
        if resource.name in self._sequenced:
            machines, setups = 1, self._sequence(options)
        if machines == 1:
            self.cp.add_no_overlap(intervals)
        else:
            self.cp.add_cumulative(intervals, [1] * len(intervals), machines)
        running = sum(self._unit_time(o) * o.quantity for o in options)
        self.cp.add(running + sum(setups) <= machines * self._ticks(resource.capacity))

    def _sequence(self, options: list[Option]) -> list[Expression]:
        """A circuit says what directly follows what. Returns the set-up times that it leads to."""
        node = {option: n + 1 for n, option in enumerate(options)}
        unused = self.cp.new_bool_var("")
        arcs: list[cp_model.ArcT] = [(0, 0, unused)]
        setups: list[Expression] = []
        for o in options:
            first, last = self.cp.new_bool_var(""), self.cp.new_bool_var("")
            self._first[o] = first
            arcs += [(0, node[o], first), (node[o], 0, last), (node[o], node[o], ~o.chosen)]
            self.cp.add_implication(unused, ~o.chosen)
            self.cp.add(o.start >= self._ticks(o.way.setup)).only_enforce_if(first)
            setups.append(self._ticks(o.way.setup) * first)
        for before, after in permutations(options, 2):
            follows = before.successors[after] = self.cp.new_bool_var("")
            arcs.append((node[before], node[after], follows))
            setup = self._ticks(self.problem.setup(before.product, after.product, after.way))
            self.cp.add(after.start >= before.end + setup).only_enforce_if(follows)
            self._rank(before, after, follows)
            setups.append(setup * follows)
        self.cp.add_circuit(arcs)
        return setups

    def _rank(self, before: Option, after: Option, condition: cp_model.IntVar) -> None:
        """Steps of no length could wait for each other in a circle, which times do not forbid."""
        ranks = []
        for option in (before, after):
            if all(way.time_per_unit for way in option.product.step[option.task.step].alternatives):
                return
            if option.task not in self._ranks:
                self._ranks[option.task] = self.cp.new_int_var(0, 10**6, "")
            ranks.append(self._ranks[option.task])
        self.cp.add(ranks[0] < ranks[1]).only_enforce_if(condition)

    def _follow_circuit(self, solver: cp_model.CpSolver, chosen: list[Option]) -> list[Option]:
        order = [option for option in chosen if solver.value(self._first[option])]
        while len(order) < len(chosen):
            order += [o for o, follows in order[-1].successors.items() if solver.value(follows)]
        return order

    def _deal_out(
        self, solver: cp_model.CpSolver, resource: Resource, chosen: list[Option]
    ) -> dict[Machine, list[Option]]:
        """Each task in turn goes to the machine that has been free the longest."""
        queues: list[list[Option]] = [[] for _ in range(resource.count)]
        for option in sorted(chosen, key=lambda o: solver.value(o.start) - self._least_setup(o)):
            min(queues, key=lambda q: solver.value(q[-1].end) if q else -1).append(option)
        return {Machine(resource.name, n + 1): queue for n, queue in enumerate(queues)}


def _scale(values: Iterable[float]) -> int:
    """The smallest factor, of those that decimals and seconds need, that makes `values` whole."""
    distinct = set(values)
    for factor in (1, 2, 4, 10, 20, 60, 100, 600, 1000, 6000, 10**4, 10**5, 10**6):
        if all(abs(value * factor - round(value * factor)) < 1e-8 * factor for value in distinct):
            return factor
    raise ValueError("CP-SAT needs times and prices of at most six decimal places.")
