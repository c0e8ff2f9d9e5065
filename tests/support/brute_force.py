"""The exact optimum of a very small plant, by enumeration.

It shares no code with the solvers or the checker. Mixes are tried from the most profitable down,
and for each, every schedule in which nothing could start earlier.
"""

import math
from collections import Counter
from itertools import combinations_with_replacement
from itertools import product as every_combination
from typing import NamedTuple

from tests.support.rules import Placed, Rules, holds_machine

EPSILON = 1e-7
_UNUSED = 0, None, 0  # when a machine is free, its last task, and the minutes that it has worked


class Optimum(NamedTuple):
    """`finish` is in the plan's minutes, and is the earliest only if that was asked for."""

    lateness: float
    profit: float
    finish: float
    tasks: list
    schedule: list
    rules: Rules

    @property
    def plan(self):
        return self.rules.plan(self.tasks, self.schedule)

    @property
    def quantities(self):
        return self.plan.quantities


def best_profit(problem):
    """The highest net profit, or None where the minimums cannot be met."""
    found = optimum(problem)
    return None if found is None else found.profit


def optimum(problem, finish=False):
    """The least lateness, then the most profit and, if asked, the earliest `finish`; or None."""
    rules = Rules(problem)
    choices = [list(_order_choices(rules, order)) for order in problem.orders]
    choices += [list(_demand_choices(rules, item)) for item in problem.products]
    mixes = [
        (round(sum(earned for earned, _ in mix) - problem.operating_expense, 9), mix)
        for mix in every_combination(*choices)
    ]
    search = _Enumeration(rules, finish)
    for profit, mix in sorted(mixes, key=lambda entry: -entry[0]):
        if not search.is_beaten(0, profit, 0):
            search.run([task for _, tasks in mix for task in tasks], profit)
    return search.best


def find_schedule(problem, sizes):
    """A schedule for the process batches `sizes` ({product: (3, 2)}), or None if there is none."""
    rules, tasks = Rules(problem), []
    for item in problem.products:
        route = rules.routes(None, item)[0]
        tasks += _batches(rules, None, item, [(size, route) for size in sizes.get(item.name, ())])[
            1
        ]
    search = _Enumeration(rules, False)
    search.run(tasks, 0)
    return search.best and search.best.schedule


def _order_choices(rules, order):
    """Each way to take an order or to decline it: what that earns, and its tasks."""
    item, units = rules.problem.product[order.product], rules.to_make(order)
    if order.name not in rules.firm:
        yield 0, []
    for batches in _splits(rules.routes(order, item), item.batches, units):
        if sum(size for size, _ in batches) == units:
            yield from _if_allowed(rules, order, item, batches)


def _demand_choices(rules, item):
    routes = rules.routes(None, item)
    largest = item.demand
    if largest is None:
        times = (max(min(w.time_per_unit for w in s.alternatives) for s in r.steps) for r in routes)
        minutes = min(rules.horizon, max(r.capacity for r in rules.problem.resources))
        largest = int(minutes / min(times) + EPSILON)
    most = largest * item.batches if item.demand is None else largest - rules.sold_from_stock(item)
    for batches in _splits(routes, item.batches, min(largest, most)):
        total = sum(size for size, _ in batches)
        if rules.least(item) <= total <= most and total % item.lot_multiple == 0:
            yield from _if_allowed(rules, None, item, batches)


def _splits(routes, most_batches, largest):
    kinds = list(every_combination(range(1, largest + 1), routes))
    for count in range(most_batches + 1):
        yield from combinations_with_replacement(kinds, count)


def _if_allowed(rules, order, item, batches):
    """The choice, unless it leaves out something that is pinned or begun."""
    earned, tasks = _batches(rules, order, item, batches)
    met = {row for task in tasks for row in task.fixed if row.route in (None, task.route.name)}
    name = order and order.name
    if met >= {row for row in rules.fixed if (row.order, row.made_for) == (name, item.name)}:
        yield earned, tasks


def _batches(rules, order, item, batches):
    numbered = enumerate(batches, 1)
    tasks = [task for n, batch in numbered for task in rules.tasks(order, item, n, *batch)]
    return rules.earnings(order, item, batches), tasks


class _Enumeration:
    """Appends one task at a time to the queues of all that it holds, in order of start."""

    def __init__(self, rules, by_finish):
        self.rules, self.by_finish, self.best = rules, by_finish, None
        # A setter's queue need not be in the order in which the runs start.
        self.is_in_order = not any(way.setup_needs for way in rules.problem.alternatives)
        self.machines = {
            r.name: [(r.name, n + 1) for n in range(r.count)] for r in rules.problem.resources
        }
        self.deadlines = {m: rules.deadline(*m) for each in self.machines.values() for m in each}
        self.named = {(row.resource, row.unit) for row in rules.fixed}
        self.arrivals, self.room = {}, {}

    def is_beaten(self, lateness, profit, finish):
        if self.best is None or lateness == math.inf:
            return lateness == math.inf
        found = lateness, -profit, finish * self.by_finish
        best = self.best.lateness, -self.best.profit, self.best.finish * self.by_finish
        return next((a > b for a, b in zip(found, best, strict=True) if abs(a - b) > 1e-6), True)

    def run(self, tasks, profit):
        self.tasks, self.profit, self.seen = tasks, profit, set()
        taken = sum((task.takes for task in tasks), Counter())
        if all(self.rules.in_stock_from(*need) < math.inf for need in taken.items()):
            self._extend([task for task in tasks if task.left], {}, {}, self.rules.now)

    def _extend(self, waiting, placed, machines, clock):
        if self.is_beaten(*(score := self._bound(waiting, placed, clock))):
            return
        if not waiting:
            self.best = Optimum(*score, self.tasks, list(placed.values()), self.rules)
            return
        times = frozenset((p.task, p.way.resource, p.unit, p.start) for p in placed.values())
        state = times, frozenset(machines.items())
        if state in self.seen or self._overloaded(waiting, machines, clock):
            return
        self.seen.add(state)
        for index, task in enumerate(waiting):
            if any(other.left and other not in placed for other in (*task.feeders, *task.parts)):
                continue
            for new, after in self._placings(task, placed, machines):
                if new.start >= clock - EPSILON:
                    rest = waiting[:index] + waiting[index + 1 :]
                    later = new.start if self.is_in_order else clock
                    self._extend(rest, {**placed, task: new}, machines | after, later)
                    if self.is_beaten(*score):
                        return

    def _bound(self, waiting, placed, clock):
        """The lateness, profit and finish that nothing beats from here. Exact at the end."""
        rules, finishes = self.rules, {}
        if not rules.dues and not self.by_finish and waiting:
            return 0, self.profit, 0
        ends = [(p.task, p.end, p.way.move_time) for p in placed.values()]
        ends += [(task, max(clock, task.release) + self._room(task)[0], 0) for task in waiting]
        for task, end, moves in ends:
            if task.order:
                finishes[task.order] = max(finishes.get(task.order, 0), end + moves)
        penalties = [rules.penalty(*finish) for finish in finishes.items()]
        lateness, cost = (sum(penalty[n] for penalty in penalties) for n in (0, 1))
        last = max((end for _, end, _ in ends), default=0)
        return lateness, round(self.profit - cost, 9), rules.hours.plant.worked(last)

    def _placings(self, task, placed, machines):
        """The earliest place on each choice of machines, with what it leaves of them."""
        rules = self.rules
        parts = (placed[part] for part in task.parts if part.left)
        ready = max([task.release, rules.now, *(p.end + p.way.move_time for p in parts)])
        for name, quantity in task.takes.items():
            taken = quantity + sum(other.takes[name] for other in placed)
            ready = max(ready, rules.in_stock_from(name, taken))
        feeders = tuple(placed[feeder] for feeder in task.feeders if feeder.left)
        for way in task.step.alternatives:
            for machine in self._units(way.resource, machines):
                last = machines.get(machine, _UNUSED)[1]
                setup = rules.setup(last, task, way) if holds_machine(way) else 0
                if not task.may_use(*machine) or setup == math.inf or (task.is_running and last):
                    continue
                crews = (
                    self._units(name, machines) for name in way.also_needs if holds_machine(way)
                )
                setters = (self._units(name, machines) for name in way.setup_needs if setup)
                for others in every_combination(
                    every_combination(*crews), every_combination(*setters)
                ):
                    place = Placed(task, way, machine[1], *others, setup, 0, 0, 0)
                    yield from self._earliest(place, ready, feeders, machines)

    def _units(self, resource, machines):
        """Of machines that nothing tells apart, the first."""
        units = self.machines[resource]
        if len(units) == 1:
            return units
        hours = self.rules.hours.together
        kinds = {(machines.get(m), hours(m), m in self.named and m): m for m in reversed(units)}
        return sorted(kinds.values())

    def _earliest(self, place, ready, feeders, machines):
        rules, task, setup, held = self.rules, place.task, place.setup, place.machines
        hours, setting = rules.hours.together(*held), rules.hours.together(*held, *place.setters)
        free = max([rules.now, *(machines.get(m, _UNUSED)[0] for m in (*held, *place.setters))])
        set_up = setting.end(setting.worked(free) + setup) if setup else free
        first = max(hours.worked(max(ready, set_up)), self._fed(place, hours, feeders))
        if task.pinned_start is not None:
            earliest, first = first, hours.worked(task.pinned_start)
            if first < earliest - EPSILON or hours.begin(first) > task.pinned_start + EPSILON:
                return
        length, start = rules.pace(task, place.way)[1][-1], hours.begin(first)
        end = max(start, hours.end(first + length))
        if end > min(task.due, rules.horizon, 1e15) + EPSILON:
            return
        until = setting.worked(start)
        holds = [(machine, end, setup + length) for machine in held]
        after = {}
        for machine, freed, minutes in holds + [
            (m, setting.end(until), setup) for m in place.setters
        ]:
            _, last, worked = machines.get(machine, _UNUSED)
            if freed > self.deadlines[machine] + EPSILON:
                return
            worked += minutes * ((budget := rules.budget(machine[0])) < math.inf)
            if worked > budget + EPSILON:
                return
            after[machine] = freed, task if machine == held[0] else last, worked
        begin = setting.begin(until - setup) if setup else start
        yield place._replace(begin=begin, start=start, end=end), after

    def _fed(self, place, hours, feeders):
        """The first open minute from which no unit would have to wait."""
        first = 0
        for feeder in feeders:
            key = place.task, id(place.way), hours, feeder.task, feeder.machines, feeder.start
            if (key := (*key, id(feeder.way))) not in self.arrivals:
                arrivals = self.rules.needed_by_unit(place.task, feeder.task, feeder)
                units = zip(arrivals, self.rules.pace(place.task, place.way)[0], strict=True)
                self.arrivals[key] = max(hours.worked(came) - begins for came, begins in units)
            first = max(first, self.arrivals[key])
        return first

    def _room(self, task):
        """Its shortest run, its latest start, and the one resource that it loads, if one."""
        if task not in self.room:
            ways = task.step.alternatives
            lengths = [self.rules.pace(task, way)[1][-1] for way in ways]
            latest = max(
                min(task.due, self.deadlines[machine] if holds_machine(way) else math.inf) - length
                for way, length in zip(ways, lengths, strict=True)
                for machine in self.machines[way.resource]
            )
            self.room[task] = min(lengths), latest, None if ways[1:] else ways[0].resource
        return self.room[task]

    def _overloaded(self, waiting, machines, clock):
        """Whether the work that is left cannot fit after `clock`, even without set-ups."""
        loads = {}
        for length, latest, resource in map(self._room, waiting):
            if latest < clock - EPSILON:
                return True
            if resource:
                loads[resource] = loads.get(resource, 0) + length
        for name, load in loads.items():
            for machine in self.machines[name]:
                free, _, worked = machines.get(machine, _UNUSED)
                minutes = self.rules.hours.together(machine).worked
                left = minutes(self.deadlines[machine]) - minutes(max(clock, free))
                load -= max(0, min(left, self.rules.budget(name) - worked))
            if load > EPSILON:
                return True
        return False
