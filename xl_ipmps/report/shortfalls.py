"""Why a plan makes less than is wanted, or declines a quote, and what would help."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from xl_ipmps.plant.checker import TOLERANCE
from xl_ipmps.plant.errors import IpmpsError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.report import wording
from xl_ipmps.report.alone import Obstacle, most_units, obstacle
from xl_ipmps.report.loads import Load, loads
from xl_ipmps.report.mix import Sales, sales
from xl_ipmps.report.operations import run_minutes
from xl_ipmps.report.stock import uses
from xl_ipmps.report.theme import amount
from xl_ipmps.scheduling.instance import Instance, instance_of
from xl_ipmps.scheduling.records import Line

MOST_EXPLAINED = 200

# Each trial of a remedy times a product some twenty times over.
_MOST_REMEDIES = 12
_FULL = 0.9


class Shortfalls:
    """The reasons are read off the plan, or found by timing one product alone. None is a proof."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan
        self._remedies = 0

    def sentences(self, most: int = MOST_EXPLAINED) -> list[str]:
        """One for each product that falls short of its Demand, those that could earn most first."""
        short = sorted(self._short, key=lambda s: -s.product.gain * (s.unmet or 0))
        lines = [f"{s.product.name}: {_made(s)}. {self._reason(s)}" for s in short[:most]]
        if more := len(short) - len(lines):
            lines.append(f"... and {wording.counted(more, 'more product')} that fall short.")
        return lines

    def declined(self, order: str) -> str:
        """Why a quote is not taken."""
        line = self.line(order, self.problem.order[order].product)
        if not self._pays(line):
            return "It would earn nothing."
        if lacking := self.lacking(line):
            return self._too_little(*lacking)
        if found := obstacle(self._instance, line, line.most):
            if found.kind == "due":
                return "It would be late, even alone."
            return f"It does not fit the time on {found.resource}, even alone."
        busiest = self._busiest(line)
        place = f" {busiest.resource.name} is busy {busiest.utilisation:.0%}." if busiest else ""
        return f"Other work comes first.{place}"

    def scarce_material(self) -> str | None:
        """The material that is the bottleneck, if one is.

        It stops the most sales while no resource is full, or it is what orders wait for longest.
        """
        problem, plan = self.problem, self.plan
        if not problem.bill:
            return None
        lines = [self.line(None, each.product.name) for each in self._short]
        lines += [self.line(d.order, d.product) for d in plan.orders if not d.taken]
        lacking = (self.lacking(line) for line in lines if self._pays(line))
        stops = Counter(name for name, _ in filter(None, lacking))
        if stops and all(load.utilisation < 0.98 for load in self.loads.values()):
            return stops.most_common(1)[0][0]
        waits: Counter[str | None] = Counter()
        for delivery in [d for d in plan.orders if d.late > 0] or plan.orders:
            waits[delivery.queued_at] += round(delivery.queued)
        longest = max(+waits, key=waits.__getitem__, default=None)
        return None if longest in problem.resource else longest

    @cached_property
    def _instance(self) -> Instance:
        return instance_of(self.problem)

    @cached_property
    def _short(self) -> list[Sales]:
        """A product with no limit is short of nothing, but a planner asks why there is no more."""
        return [
            each
            for each in sales(self.problem, self.plan)
            if each.unmet != 0 and each.product.steps
        ]

    @cached_property
    def _left(self) -> Mapping[str, float]:
        """What comes after the Horizon is of no use."""
        horizon = self.problem.hours.horizon
        return {
            use.name: use.left - sum(m.change for m in use.movements if m.clock > horizon)
            for use in uses(self.problem, self.plan)
        }

    @cached_property
    def loads(self) -> Mapping[str, Load]:
        """By resource."""
        return {load.resource.name: load for load in loads(self.problem, self.plan)}

    @cached_property
    def users(self) -> Mapping[str, Counter[str]]:
        """By resource, the minutes of each product that is sold."""
        minutes: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for o in self.plan.operations:
            for resource, _ in ((o.resource, o.unit), *o.needs):
                minutes[resource][o.made_for] += run_minutes(self.problem, o)
        return defaultdict(Counter, {name: Counter(own) for name, own in minutes.items()})

    def line(self, order: str | None, product: str) -> Line:
        """An order or, with None, the product's Demand."""
        return self._instance.shop.lines[self._instance.line[order, product]]

    def _pays(self, line: Line) -> bool:
        jobs = self._instance.shop.jobs[line.jobs : line.jobs_end]
        return not jobs or any(job.gain > 0 for job in jobs)

    def _reason(self, short: Sales) -> str:
        product, line = short.product, self.line(None, short.product.name)
        if not self._pays(line):
            return "Buying earns more." if product.resale_margin else "A unit earns nothing."
        if short.unmet is not None and short.unmet < line.lot:
            return f"One more lot of {product.lot_multiple:,} would pass its Demand."
        if lacking := self.lacking(line):
            return self._too_little(*lacking)
        if found := obstacle(self._instance, line, short.for_demand + line.lot):
            return " ".join([self._limit(found, short), *self._helps(short)])
        return self._crowded(line, short)

    def lacking(self, line: Line) -> tuple[str, float] | None:
        """A material of which too little is left for a lot more, and what that would take."""
        shop, needed = self._instance.shop, defaultdict[int, float](float)
        for job in shop.jobs[line.jobs : line.jobs_end][:1] if self.problem.bill else ():
            made: dict[int, float] = {}
            for v in reversed(range(job.ops, job.ops_end)):
                op = shop.ops[v]
                made[v] = made.get(op.parent, line.lot) * op.per
                for take in shop.takes[op.takes : op.takes_end]:
                    needed[take.queue] += take.per * made[v]
        for name, take in self._instance.materials.items():
            if needed[take.queue] > self._left.get(name, 0.0) + TOLERANCE:
                return name, needed[take.queue]
        return None

    def _too_little(self, name: str, needed: float) -> str:
        left = amount(self._left.get(name, 0.0))
        return f"There is too little {name}: {left} is left, and it would take {amount(needed)}."

    def _limit(self, found: Obstacle, short: Sales) -> str:
        """What stops one more lot, even with the plant to itself."""
        problem, name = self.problem, found.resource
        if found.kind == "route":
            return "Not one unit fits the time that its resources have."
        if found.kind == "budget":
            capacity = amount(problem.resource[name].capacity)
            return f"{name} may work {capacity} minutes, which is too few for more."
        unit = "one more" if short.for_demand else "the first"
        unit += " lot" if short.product.lot_multiple > 1 else " unit"
        ending = f", and {unit} would leave it only {wording.when(problem, found.end)}"
        ending = ending if found.end < 1e15 else ""
        if found.kind == "due":
            due = wording.when(problem, short.product.due or 0.0)
            return f"It is due {due}{ending.replace('leave it', f'leave {name}')}."
        closes = problem.hours.plant.worked(problem.hours.deadline(name))
        if closes >= found.end:
            return f"No more fits on {name}."
        return f"{name} closes {wording.when(problem, closes)}{ending}."

    def _helps(self, short: Sales) -> Iterator[str]:
        """Batches or a Horizon, where timing the product alone shows that more would fit."""
        problem, product = self.problem, short.product
        self._remedies += 1
        if self._remedies > _MOST_REMEDIES or problem.progress or problem.pins:
            return
        shared = any(o.order or o.made_for != product.name for o in self.plan.operations)
        alone = ", with the plant to itself" if shared else ""
        side_by_side = max(
            sum(problem.resource[way.resource].count for way in step.alternatives)
            for step in product.steps
        )
        if (batches := min(side_by_side, 20)) > product.batches:
            units = _most(problem, replace(product, batches=batches))
            if units > short.for_demand:
                yield f"Batches = {batches} makes {units:,}{alone}."
        if problem.until is None and 0 < problem.horizon < math.inf:
            units = _most(replace(problem, until=problem.horizon), product)
            if units > short.for_demand:
                yield (
                    f"With a Horizon of {amount(problem.horizon)}, Capacity would be minutes to "
                    f"spend at any time, not a closing time: that makes {units:,}{alone}."
                )

    def _busiest(self, line: Line) -> Load | None:
        """The busiest resource that a line's first route cannot avoid."""
        shop, machines = self._instance.shop, self._instance.machines
        job, needed = shop.jobs[line.jobs], []
        for op in shop.ops[job.ops : job.ops_end]:
            ways = []
            for mode in shop.modes[op.modes : op.modes_end]:
                held = [mode.queue, *(n.first for n in shop.needs[mode.needs : mode.needs_end])]
                own = [self.loads[machines.names[q].resource] for q in held if q]
                ways.append(max(own, key=_utilisation, default=None))
            needed.append(min(ways, key=_utilisation))
        return max(needed, key=_utilisation, default=None)

    def _crowded(self, line: Line, short: Sales) -> str:
        product, busiest = short.product, self._busiest(line)
        users = self.users[busiest.resource.name] if busiest else Counter()
        rivals = [name for name, _ in users.most_common(3) if name != product.name][:2]
        if all(o.made_for == product.name and not o.order for o in self.plan.operations):
            return "More would fit: solve for longer." if self.plan.gap else "No more would pay."
        if busiest is None:
            return "Other work comes first."
        busy = f"{busiest.resource.name} is busy {busiest.utilisation:.0%} of the time"
        busy += f", also with {' and '.join(rivals)}" if rivals else ""
        if busiest.utilisation >= _FULL:
            return f"{busy}."
        split = " Batches would let it use several gaps." * (
            product.batches == 1 <= short.for_demand
        )
        return f"Its steps find no gap for more between other work: {busy}.{split}"


def _utilisation(load: Load | None) -> float:
    return load.utilisation if load else 0.0


def _made(short: Sales) -> str:
    supplied = f"{short.for_demand:,}" if short.for_demand else "none"
    wanted = "" if short.product.demand is None else f" of {short.product.demand:,}"
    return f"{supplied}{wanted} made"


def _most(problem: Problem, product: Product) -> int:
    """The units of `product` that fit once all other Demand and all orders are gone."""
    parts = {row.component for row in problem.bill}
    others = [replace(p, demand=0, minimum=0) for p in problem.products if p.name in parts]
    kept = {p.name: p for p in (*others, product)}
    bill = tuple(row for row in problem.bill if row.product in kept)
    receipts = tuple(
        row
        for row in problem.receipts
        if row.material in kept or row.material not in problem.product
    )
    try:
        instance = Instance(
            replace(problem, products=tuple(kept.values()), orders=(), bill=bill, receipts=receipts)
        )
    except IpmpsError:  # such as a plant in which nothing limits the product any more
        return 0
    return most_units(instance, instance.shop.lines[instance.line[None, product.name]])
