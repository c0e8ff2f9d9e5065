"""Why what must be made cannot be, in words that name the orders, the products and the limit."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from xl_ipmps.plant.plan import Formulation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.features import Feature, up_to
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.records import FORBIDDEN, NEVER, NO_MACHINE, NONE, SLACK, Op
from xl_ipmps.scheduling.timing import setup_after
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.linear.highs import solve
from xl_ipmps.solvers.loads import Loads, available_minutes, held, supply_of
from xl_ipmps.solvers.required import Required, listed

SUPPORTS = up_to(Feature.PINS)
_CAUSES_SHOWN = 3


def explain(problem: Problem, proved: bool, formulation: Formulation = "corrected") -> str:
    """The message for a solve that ended without a plan; `proved` says that there is none."""
    found = _Causes(problem)
    if causes := found.causes():
        if len(causes) > _CAUSES_SHOWN:
            causes[_CAUSES_SHOWN:] = [f"Further shortfalls: {len(causes) - _CAUSES_SHOWN}."]
        return f"The {found.work.kinds} cannot be met. {' '.join(causes)} {found.remedy()}"
    # Making nothing is always a corrected plan, so only the published model fails without minimums.
    if formulation == "paper" or (proved and not found.work.lines):
        return (
            f"{'There is no plan' if proved else 'No plan was found in time'} under the published "
            "model, in which even a product that is not made must pass a full transfer batch "
            f"through its route. {found.tightest()}Use the corrected formulation, lower "
            "a Transfer batch or a Minimum, or allow more time."
        )
    work = found.work.named(found.work.lines, "minimums") or "the minimums"
    hints = found.forbidden() + found.tightest()
    if proved:
        return (
            f"{work[0].upper()}{work[1:]} cannot be met. There are enough minutes for the work, "
            "but no sequence fits it in, because steps wait for each other and for set-ups. "
            f"{hints}{found.remedy()}"
        )
    return (
        f"No plan that meets {work} was found in time, though there may be one. {hints}"
        f"{found.remedy('raise the time limit')}"
    )


class _Causes:
    """Looks for what is at fault, and collects what would help."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._instance = problem, instance_of(problem)
        self._shop, self._limits = self._instance.shop, limits_of(self._instance)
        self.work = Required(self._instance)
        self._remedies: dict[str, None] = {}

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
        steps = [*first, *["set an order's Firm to no"] * ("orders" in self.work.kinds)]
        steps += ["lower a Minimum"] * ("minimums" in self.work.kinds)
        steps += self._remedies or ["allow more time"]
        text = f"{', '.join(steps[:-1])}, or {steps[-1]}."
        return text[0].upper() + text[1:]

    def _above_demand(self) -> Iterator[str]:
        for n in self.work.lines:
            line, sale = self._shop.lines[n], self._instance.sales[n]
            item, least = sale.product, int(line.least) + sale.from_stock
            if not sale.order and item.demand is not None and least > item.demand:
                lots = f", or {least:,} in lots of {item.lot_multiple:,}," * (least > item.minimum)
                yield (
                    f"{item.name}'s minimum of {item.minimum:,}{lots} is above its demand of "
                    f"{item.demand:,}."
                )

    def _short_materials(self) -> Iterator[str]:
        for name, needs in self.work.materials.items():
            needed, supply = sum(needs.values()), supply_of(self._instance, name)
            if needed > supply + SLACK:
                self._remedies["add Stock or a receipt"] = None
                late = supply < self._shop.queues[self._instance.materials[name].queue].limit
                yield (
                    f"Stock and receipts give {_number(supply)} of {name}"
                    f"{' by the Horizon' * late}, but it takes {_number(needed)} to make "
                    f"{self.work.largest_first(needs)}."
                )

    def _overloads(self) -> Iterator[str]:
        for resource in sorted(self.work.minutes, key=lambda name: -self.work.share(name)):
            needs = self.work.minutes[resource]
            available = available_minutes(self._problem, resource)
            if sum(needs.values()) > available + SLACK:
                yield (
                    f"{resource} has {_number(available)} minutes{self._within(resource)}, but "
                    f"needs {_number(sum(needs.values()))} for {self.work.largest_first(needs)}."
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
        if limit == "Capacity" and self.work.kinds == "minimums" and self._problem.until is None:
            return ""
        return f" within {'the' if limit == 'Horizon' else 'its'} {limit}"

    def _too_slow(self) -> Iterator[str]:
        """Lines that do not fit even with the plant to themselves."""
        for n in self.work.lines if self._instance.complete else ():
            line, sale = self._shop.lines[n], self._instance.sales[n]
            if line.jobs == line.jobs_end or not line.least:
                continue
            if never := self._never_made(line.jobs, line.jobs_end):
                yield f"{never}, so {self.work.named([n], 'minimum')} can never be made."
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
        return listed(names) + (" are never open together" if names[1:] else " is never open")

    def _place(self, v: int) -> str:
        """The step, where it is done, and the limit that it cannot keep."""
        instance, op, task = self._instance, self._shop.ops[v], self._instance.tasks[v]
        modes = range(op.modes, op.modes_end)
        resources = list(dict.fromkeys(instance.machines.places[m].resource for m in modes))
        place = f"step {task.step}{f' of {task.product}' * bool(task.used_in)}"
        place += f" on {listed(resources, 'or')}"
        if op.takes < op.takes_end:
            takes = self._shop.takes[op.takes : op.takes_end]
            place += f", which takes {listed(self.work.material[take.queue] for take in takes)},"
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
        if moment and self.work.kinds != "minimums":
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
            names = listed(self._instance.sales[n].name for n in lines or self.work.lines)
            yield (
                f"The minutes of {listed(short)}{self._within(short[0])} are too few for {names}, "
                "however the steps are shared among alternatives."
            )

    def _crowded_dates(self) -> Iterator[str]:
        """For each resource, the first Due of a minimum that the work due by then would overrun."""
        shop = self._shop
        for resource, minutes in self.work.minutes.items():
            dues = {n: shop.ops[shop.jobs[shop.lines[n].jobs].ops].deadline for n in minutes}
            needed, total = {}, 0.0
            for n in sorted(dues, key=dues.__getitem__):
                needed[n], total = minutes[n], total + minutes[n]
                room = self._instance.axis.minute(dues[n]) if dues[n] < NEVER else math.inf
                if total > (room + SLACK) * self._problem.resource[resource].count:
                    yield (
                        f"{resource} needs {_number(total)} minutes for "
                        f"{self.work.largest_first(needed)}, all due by {self._when(dues[n])}."
                    )
                    break

    def forbidden(self) -> str:
        """A sentence on the forbidden changeovers within the work, with a space after it."""
        instance, shop = self._instance, self._shop
        users: dict[str, dict[str, Op]] = defaultdict(dict)
        for v, op in self.work.ops.items():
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
        return f"Changeovers are Forbidden {listed(pairs)}. " if pairs else ""

    def tightest(self) -> str:
        """A sentence on the resource that the work loads most, with a space after it."""
        resource = max(self.work.minutes, key=self.work.share, default=None)
        if resource is None or not self.work.share(resource):
            places = self._instance.machines.places
            modes = (m for op in self.work.ops.values() for m in self._limits.alike(op))
            resources = listed(dict.fromkeys(places[m].resource for m in modes))
            return resources and f"They compete for {resources}. "
        needs, available = self.work.minutes[resource], available_minutes(self._problem, resource)
        return (
            f"The tightest resource is {resource}: it needs {_number(sum(needs.values()))} "
            f"of its {_number(available)} minutes{self._within(resource)} for "
            f"{self.work.largest_first(needs)}. "
        )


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


def _number(minutes: float) -> str:
    return f"{minutes:,.{2 if minutes >= 100 else 6}f}".rstrip("0").rstrip(".")
