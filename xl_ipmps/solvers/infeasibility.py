"""Why what must be made cannot be, in words that name the orders, the products and the limit."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import permutations

from xl_ipmps.plant.plan import Formulation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.features import Feature
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.linear import least_minutes
from xl_ipmps.scheduling.records import FORBIDDEN, NEVER, NO_MACHINE, NONE, SLACK, Op
from xl_ipmps.scheduling.timing import minutes_for, setup_after
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.linear.highs import solve
from xl_ipmps.solvers.loads import Loads, available_minutes, held, supply_of

SUPPORTS = frozenset(Feature)
_NAMES_SHOWN = 8
_CAUSES_SHOWN = 3

Needs = dict[str, dict[int, float]]
"""The least that each line needs, by the name of the resource or the material."""


def explain(problem: Problem, proved: bool, formulation: Formulation = "corrected") -> str:
    """The message for a solve that ended without a plan; `proved` says that there is none."""
    needed = _Required(problem)
    if causes := needed.causes():
        if len(causes) > _CAUSES_SHOWN:
            causes[_CAUSES_SHOWN:] = [f"Further shortfalls: {len(causes) - _CAUSES_SHOWN}."]
        return f"The {needed.kinds} cannot be met. {' '.join(causes)} {needed.remedy()}"
    # Making nothing is always a corrected plan, so only the published model fails without minimums.
    if formulation == "paper" or (proved and not needed.lines):
        return (
            f"{'There is no plan' if proved else 'No plan was found in time'} under the published "
            "model, in which even a product that is not made must pass a full transfer batch "
            f"through its route. {needed.tightest()}Use the corrected formulation, lower "
            "a Transfer batch or a Minimum, or allow more time."
        )
    work = needed.named(needed.lines, "minimums") or "the minimums"
    hints = needed.forbidden() + needed.tightest()
    if proved:
        return (
            f"{work[0].upper()}{work[1:]} cannot be met. There are enough minutes for the work, "
            "but no sequence fits it in, because steps wait for each other and for set-ups. "
            f"{hints}{needed.remedy()}"
        )
    return (
        f"No plan that meets {work} was found in time, though there may be one. {hints}"
        f"{needed.remedy('raise the time limit')}"
    )


class _Required:
    """The firm orders and the minimums, with the least `minutes` and `materials` that they need."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._instance = problem, instance_of(problem)
        self._shop, self._limits = self._instance.shop, limits_of(self._instance)
        self.lines = [n for n, line in enumerate(self._shop.lines) if line.least]
        orders = {bool(self._instance.sales[n].order) for n in self.lines} or {False}
        self.kinds = " and ".join("firm orders" if o else "minimums" for o in sorted(orders)[::-1])
        self._remedies = {
            "set an order's Firm to no" if order else "lower a Minimum": None for order in orders
        }
        self._ops: dict[int, Op] = {}
        self._minutes: Needs = defaultdict(dict)
        self._materials: Needs = defaultdict(dict)
        self._material = {take.queue: name for name, take in self._instance.materials.items()}
        for n in self.lines:
            self._add_line(n)

    def causes(self) -> list[str]:
        """Those of the first kind that has any."""
        kinds = (
            self._above_demand,
            self._short_materials,
            self._overloads,
            self._too_slow,
            self._shared_overload,
            self._crowded_dates,
        )
        return next((found for kind in kinds if (found := list(kind()))), [])

    def remedy(self, *first: str) -> str:
        """A sentence on what to do about the causes that have been found."""
        steps = [*first, *self._remedies]
        if len(self._remedies) == len(self.kinds.split(" and ")):
            steps.append("allow more time")
        text = f"{', '.join(steps[:-1])}, or {steps[-1]}."
        return text[0].upper() + text[1:]

    def _add_line(self, n: int) -> None:
        """What every route needs. Steps with alternatives need no one resource."""
        line, limits = self._shop.lines[n], self._limits
        jobs = [j for j in range(line.jobs, line.jobs_end) if self._shop.jobs[j].batch == 1]
        if limits.batches(line) > 1 and self._instance.sales[n].fixed:
            return  # its batches differ in what is left to do
        routes = [self._needs_of(limits.sized(j, line.least), limits.batches(line)) for j in jobs]
        for kind, needs in enumerate((self._minutes, self._materials)):
            for name in routes[0][kind] if routes else ():
                if least := min(route[kind].get(name, 0.0) for route in routes):
                    needs[name][n] = least

    def _needs_of(self, ops: Mapping[int, Op], batches: int) -> tuple[dict[str, float], ...]:
        minutes: dict[str, float] = defaultdict(float)
        materials: dict[str, float] = defaultdict(float)
        for v, op in ops.items():
            if op.parent != NONE and not self._instance.complete:
                continue
            self._ops[v] = op
            for take in self._shop.takes[op.takes : op.takes_end]:
                materials[self._material[take.queue]] += take.per * op.left
            options = [self._held(op, m, batches) for m in self._limits.alike(op)]
            for name in options[0]:
                minutes[name] += min(option.get(name, 0.0) for option in options)
        return minutes, materials

    def _held(self, op: Op, m: int, batches: int) -> dict[str, float]:
        mode, setup = self._shop.modes[m], self._limits.least_setup(op, m)
        once, each = least_minutes(mode)
        run = once + each * op.left if batches > 1 else minutes_for(mode, op.left, op.left)
        minutes: dict[str, float] = defaultdict(float)
        for name, setup_only in held(self._instance, m):
            minutes[name] += setup if setup_only else setup + run
        return minutes

    def _above_demand(self) -> Iterator[str]:
        for n in self.lines:
            line, sale = self._shop.lines[n], self._instance.sales[n]
            item, least = sale.product, int(line.least) + sale.from_stock
            if not sale.order and item.demand is not None and least > item.demand:
                lots = f", or {least:,} in lots of {item.lot_multiple:,}," * (least > item.minimum)
                yield (
                    f"{item.name}'s minimum of {item.minimum:,}{lots} is above its demand of "
                    f"{item.demand:,}."
                )

    def _short_materials(self) -> Iterator[str]:
        for name, needs in self._materials.items():
            needed, supply = sum(needs.values()), supply_of(self._instance, name)
            if needed > supply + SLACK:
                self._remedies["add Stock or a receipt"] = None
                late = supply < self._shop.queues[self._instance.materials[name].queue].limit
                yield (
                    f"Stock and receipts give {_number(supply)} of {name}"
                    f"{' by the Horizon' * late}, but it takes {_number(needed)} to make "
                    f"{self._largest_first(needs)}."
                )

    def _overloads(self) -> Iterator[str]:
        for resource in sorted(self._minutes, key=lambda name: -self._share(name)):
            needs, available = self._minutes[resource], available_minutes(self._problem, resource)
            if sum(needs.values()) > available + SLACK:
                yield (
                    f"{resource} has {_number(available)} minutes{self._within(resource)}, but "
                    f"needs {_number(sum(needs.values()))} for {self._largest_first(needs)}."
                )

    def _limit(self, resource: str) -> str:
        """What ends the minutes of a resource."""
        hours, capacity = self._problem.hours, self._problem.resource[resource].capacity
        if hours.available(resource) >= hours.budget(resource):
            return "Capacity"
        if hours.deadline(resource) >= hours.of(resource).last:
            return "working hours"
        return "Capacity" if self._problem.until is None and capacity < math.inf else "Horizon"

    def _within(self, resource: str) -> str:
        limit = self._limit(resource)
        if limit == "Capacity" and self.kinds == "minimums" and self._problem.until is None:
            return ""
        return f" within {'the' if limit == 'Horizon' else 'its'} {limit}"

    def _too_slow(self) -> Iterator[str]:
        """Lines that do not fit even with the plant to themselves."""
        for n in self.lines if self._instance.complete else ():
            line, sale = self._shop.lines[n], self._instance.sales[n]
            if line.jobs == line.jobs_end or not line.least:
                continue
            if never := self._never_made(line.jobs, line.jobs_end):
                yield f"{never}, so {self.named([n], 'minimum')} can never be made."
                continue
            if (most := self._limits.most(line)) >= line.least:
                continue
            j = min(range(line.jobs, line.jobs_end), key=self._limits.largest)
            size = max(self._limits.largest(j) + 1, -(-line.least // self._limits.batches(line)))
            stuck = (v for v, found in self._limits.earliest(j, size).items() if not found)
            if (v := next(stuck, None)) is None:
                continue
            if sale.order:
                yield (
                    f"Even with the plant to itself, order {sale.name} cannot get through "
                    f"{self._place(v)}."
                )
            else:
                yield (
                    f"Even with the plant to itself, at most {int(most):,} of {sale.name} can get "
                    f"through {self._place(v)}, and its minimum is {int(line.least):,}."
                )

    def _never_made(self, first: int, end: int) -> str:
        """Why none of these jobs can be done, if each has a step that is never open."""
        ops, causes = self._shop.ops, []
        for job in self._shop.jobs[first:end]:
            left = (v for v in range(job.ops, job.ops_end) if not (ops[v].done or ops[v].stock))
            causes.append(next(filter(None, map(self._never_open, left)), ""))
        if not all(causes):
            return ""
        self._remedies["change the Shifts"] = None
        return causes[0]

    def _never_open(self, v: int) -> str:
        shop, op = self._shop, self._shop.ops[v]
        for m in range(op.modes, op.modes_end):
            mode = shop.modes[m]
            timeline = shop.timelines[mode.setup_timeline if mode.setup else mode.timeline]
            if timeline.spans_end - timeline.spans != 1 or not shop.spans[timeline.spans].opens:
                return ""
            if timeline.weekly:
                return ""
        names = list(dict.fromkeys(name for name, _ in held(self._instance, op.modes)))
        return _listed(names) + (" are never open together" if names[1:] else " is never open")

    def _place(self, v: int) -> str:
        """The step, where it is done, and the limit that it cannot keep."""
        instance, op, task = self._instance, self._shop.ops[v], self._instance.tasks[v]
        modes = range(op.modes, op.modes_end)
        resources = list(dict.fromkeys(instance.machines.places[m].resource for m in modes))
        place = f"step {task.step}{f' of {task.product}' * bool(task.used_in)}"
        place += f" on {_listed(resources, 'or')}"
        if op.takes < op.takes_end:
            takes = self._shop.takes[op.takes : op.takes_end]
            place += f", which takes {_listed(self._material[take.queue] for take in takes)},"
        if op.latest < NEVER:
            return f"{place} at its pinned Start"
        hours = self._problem.hours
        ends = {name: instance.axis.of_clock(self._ends(name, modes)) for name in resources}
        last = max(ends, key=ends.__getitem__)
        limit = "Due" if op.deadline < ends[last] else self._limit(last)
        if limit == "Capacity" and hours.budget(last) < math.inf:
            place += f" within a Capacity of {_number(hours.budget(last))} minutes and"
            limit = "Horizon"
        return f"{place} by {self._when(min(op.deadline, ends[last]))} (the {limit})"

    def _ends(self, resource: str, modes: range) -> float:
        """The clock minute by which a step on `resource`, and its crews, must have finished."""
        places, hours = self._instance.machines.places, self._problem.hours
        own = [m for m in modes if places[m].resource == resource]
        crews = [name for name, only in list(held(self._instance, own[0]))[1:] if not only]
        machines = max(hours.deadline(*places[m]) for m in own)
        return min([machines, *(hours.deadline(name) for name in crews)])

    def _when(self, time: float) -> str:
        axis = self._instance.axis
        if time >= NEVER:
            return "any time"
        moment = self._problem.hours.at(axis.clock(time, ending=True))
        if moment and self.kinds != "minimums":
            return f"{moment:%Y-%m-%d %H:%M}"
        return f"minute {_number(axis.minute(time))}"

    def _shared_overload(self) -> Iterator[str]:
        """Resources that stand in for each other and are overloaded however they share the work."""
        shop = self._shop
        loads = Loads(self._instance, [line.least for line in shop.lines])
        if short := _short_resources(loads):
            lines = dict.fromkeys(
                shop.jobs[shop.ops[v].job].line
                for v, work in loads.work.items()
                if work.keys() <= set(short)
            )
            names = _listed(self._instance.sales[n].name for n in lines or self.lines)
            yield (
                f"The minutes of {_listed(short)}{self._within(short[0])} are too few for {names}, "
                "however the steps are shared among alternatives."
            )

    def _crowded_dates(self) -> Iterator[str]:
        """For each resource, the first Due of a minimum that the work due by then would overrun."""
        shop = self._shop
        for resource, minutes in self._minutes.items():
            dues = {n: shop.ops[shop.jobs[shop.lines[n].jobs].ops].deadline for n in minutes}
            needed, total = {}, 0.0
            for n in sorted(dues, key=dues.__getitem__):
                needed[n], total = minutes[n], total + minutes[n]
                room = self._instance.axis.minute(dues[n]) if dues[n] < NEVER else math.inf
                if total > (room + SLACK) * self._problem.resource[resource].count:
                    yield (
                        f"{resource} needs {_number(total)} minutes for "
                        f"{self._largest_first(needed)}, all due by {self._when(dues[n])}."
                    )
                    break

    def forbidden(self) -> str:
        """A sentence on the forbidden changeovers within the work, with a space after it."""
        instance, shop = self._instance, self._shop
        users: dict[str, dict[str, Op]] = defaultdict(dict)
        for v, op in self._ops.items():
            for m in self._limits.alike(op):
                if shop.modes[m].table != NONE and shop.modes[m].queue != NO_MACHINE:
                    resource = instance.machines.places[m].resource
                    users[resource][instance.tasks[v].product] = replace(op, mode=m, running=0)
        pairs = [
            f"from {a} to {b} on {resource}"
            for resource, ops in users.items()
            for a, b in permutations(ops, 2)
            if setup_after(shop, ops[a].mode, ops[b]) == FORBIDDEN
        ]
        if pairs:
            self._remedies["allow a changeover"] = None
        return f"Changeovers are Forbidden {_listed(pairs)}. " if pairs else ""

    def tightest(self) -> str:
        """A sentence on the resource that the work loads most, with a space after it."""
        resource = max(self._minutes, key=self._share, default=None)
        if resource is None or not self._share(resource):
            places = self._instance.machines.places
            modes = (m for op in self._ops.values() for m in self._limits.alike(op))
            resources = _listed(dict.fromkeys(places[m].resource for m in modes))
            return resources and f"They compete for {resources}. "
        needs, available = self._minutes[resource], available_minutes(self._problem, resource)
        return (
            f"The tightest resource is {resource}: it needs {_number(sum(needs.values()))} "
            f"of its {_number(available)} minutes{self._within(resource)} for "
            f"{self._largest_first(needs)}. "
        )

    def _share(self, resource: str) -> float:
        available = available_minutes(self._problem, resource)
        return sum(self._minutes[resource].values()) / (available + SLACK)

    def _largest_first(self, needs: Mapping[int, float]) -> str:
        return self.named(sorted(needs, key=lambda n: -needs[n]))

    def named(self, lines: Iterable[int], minimum: str = "") -> str:
        """Such as "orders 1 and 2 and the minimum of Bed"."""
        sales = [self._instance.sales[n] for n in lines]
        orders, products = ([s.name for s in sales if bool(s.order) == o] for o in (True, False))
        minimum = minimum or f"minimum{'s' * (len(products) > 1)}"
        parts = [f"order{'s' * (len(orders) > 1)} {_listed(orders)}"] * bool(orders)
        return " and ".join(parts + [f"the {minimum} of {_listed(products)}"] * bool(products))


def _short_resources(loads: Loads) -> list[str]:
    """Those whose minutes have a price when the overtime that the work needs is made least."""
    program = loads.program
    program.maximise(0.0, [])
    rows = {}
    for resource, row in loads.rows.items():
        terms = loads.minutes[resource]
        overtime = program.column(0, sum(program.upper[c] * factor for c, factor in terms), -1.0)
        rows[resource] = program.row([*terms, (overtime, -1.0)], most=program.row_upper[row])
        program.row_upper[row] = math.inf
    outcome = solve(program, 1.0, relaxed=True)
    if outcome.prices is None or outcome.bound > -SLACK:
        return []
    return [resource for resource, row in rows.items() if outcome.prices[row] > 1e-9]


def _listed(names: Iterable[str], last: str = "and") -> str:
    shown = list(names)
    if len(shown) > _NAMES_SHOWN + 1:
        shown[_NAMES_SHOWN:] = [f"{len(shown) - _NAMES_SHOWN:,} more"]
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def _number(minutes: float) -> str:
    return f"{minutes:,.6f}".rstrip("0").rstrip(".")
