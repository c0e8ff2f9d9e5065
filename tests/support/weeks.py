"""Random weeks that are small enough for brute force, with each rule switched on by name."""

import random
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import product as pairs

from xl_ipmps.plant.calendar import Calendar, Period
from xl_ipmps.plant.orders import Order, Pin, StepProgress
from xl_ipmps.plant.problem import FORBIDDEN, Changeover, Problem, Product, Resource
from xl_ipmps.plant.route import Alternative, Route, Step
from xl_ipmps.plant.supplies import Component, Material, Receipt

# fmt: off
ORDER_FEATURES = (
    "orders", "quotes", "late_costs", "importance", "split_orders", "own_routes", "whole_orders",
    "no_prices", "progress", "pins",
)
"""Each of these brings orders with it."""
WEEK_FEATURES = (
    *ORDER_FEATURES, "routes", "forbidden", "no_machine", "horizon", "budgets", "deadlines",
    "shifts", "holidays", "downtime", "extra_hours", "move_time", "efficiency", "scrap", "loads",
    "on_hand", "materials", "receipts", "sub_assemblies", "crews", "setters", "count", "now",
    "setups", "alternatives", "assembly", "changeovers", "dates", "minimums", "lots", "batches",
    "buy_price",
)
_SHIFTS = (
    ((480, 960),), ((360, 840), (840, 1320)), ((1320, 1800),), ((420, 720), (750, 930)),
    ((840, 1320),), ((0, 1440),),
)
# fmt: on
MONDAY = datetime(2027, 3, 1)
_MACHINES = ("M1", "M2")
_MOST_TASKS = 6


def week_features(seed, share=0.2):
    """Some of `WEEK_FEATURES`, for tests of rules in combination."""
    rng = random.Random(f"week features {seed}")
    return tuple(feature for feature in WEEK_FEATURES if rng.random() < share)


def random_week(seed, features=()):
    """Two products on two machines, with about six steps to place. It may have no plan."""
    if unknown := set(features) - set(WEEK_FEATURES):
        raise ValueError(f"Unknown features: {sorted(unknown)}")
    rng = random.Random(f"week {seed}")
    while _tasks(problem := _Week(rng, set(features)).build()) > _MOST_TASKS:
        pass
    return problem


def _tasks(problem):
    def steps(item, routes):
        parts = (
            problem.product.get(row.component) for row in problem.bill if row.product == item.name
        )
        return max(len(r.steps) for r in routes) + sum(steps(p, p.routes) for p in parts if p)

    lines = [(problem.product[o.product], problem.routes_of(o)) for o in problem.orders]
    lines += [(item, item.routes) for item in problem.products if item.demand]
    return sum(item.batches * steps(item, routes) for item, routes in lines)


class _Week:
    def __init__(self, rng, features):
        self.rng, self.features = rng, features
        self.has_orders = bool(features & set(ORDER_FEATURES))
        self.is_dated = bool(features & {"shifts", "holidays", "extra_hours"})
        self.span = 2400 if self.is_dated else 900

    def drawn(self, feature, chance=0.6):
        return feature in self.features and self.rng.random() < chance

    def moment(self, low, high):
        """Between two shares of the time that the work is likely to take."""
        minutes = 15 * round(self.rng.uniform(low, high) * self.span / 15)
        return MONDAY + timedelta(minutes=minutes + 360) if self.is_dated else minutes

    def build(self):
        rng = self.rng
        products = [self.product(name) for name in "AB"]
        orders = [
            self.order(n, rng.choice(products))
            for n in range(rng.choice([2, 2, 3]) * self.has_orders)
        ]
        problem = Problem(
            tuple(products),
            self.resources(),
            rng.choice([0, 50]),
            self.changeovers(),
            self.calendar(),
            orders=tuple(orders),
            until=self.horizon(),
            downtime=self.periods("downtime", 0, 0.6),
            extra_hours=self.periods("extra_hours", 0.2, 0.6),
            now=self.moment(0.05, 0.3) if "now" in self.features else None,
        )
        return self.with_pins(self.with_progress(self.with_parts(self.with_materials(problem))))

    def resources(self):
        rng, found = self.rng, []
        helpers = {"crews": "Crew", "setters": "Setter"}
        for name in (*_MACHINES, *(helpers[f] for f in helpers if f in self.features)):
            terms = {"count": 2 if self.drawn("count", 0.5) else 1}
            if self.drawn("shifts", 0.7):
                terms["shifts"] = rng.choice(_SHIFTS if name in _MACHINES else _SHIFTS[1::4])
                terms["working_days"] = rng.choice([None, None, (0, 2, 3, 4), tuple(range(7))])
                terms["day_shifts"] = rng.choice([(), (), ((1, ((480, 720),)),)])
            if self.drawn("budgets") or self.drawn("deadlines"):
                terms["capacity"] = 30 * rng.randint(8, 24) + 300 * self.has_orders
            if self.drawn("efficiency") and name in _MACHINES:
                terms["efficiency"] = rng.choice([0.5, 0.8, 0.9, 1.25])
            found.append(Resource(name, **terms))
        return tuple(found)

    def calendar(self):
        if not self.is_dated:
            return None
        start = MONDAY + timedelta(hours=self.rng.choice([0, 0, 0, 3, 9]))
        holidays = (date(2027, 3, 2),) * self.drawn("holidays", 0.5)
        afternoon = MONDAY + timedelta(hours=12), MONDAY + timedelta(hours=15)
        shifts = self.rng.choice(_SHIFTS[:4])
        return Calendar(
            start, shifts=shifts, holidays=holidays, closed=(afternoon,) * self.drawn("holidays")
        )

    def horizon(self):
        is_limited = self.has_orders or "deadlines" in self.features
        if is_limited and not self.features & {"horizon", "budgets"}:
            return None
        if self.is_dated and self.rng.random() < 0.3:
            return MONDAY + timedelta(days=self.rng.randint(0, 1) + 2 * self.has_orders)
        return self.moment(0.9, 1.6) if self.has_orders else self.moment(0.3, 0.7)

    def periods(self, feature, low, high):
        found = []
        for _ in range(self.rng.randint(1, 2) * (feature in self.features)):
            begin, minutes = self.moment(low, high), 30 * self.rng.randint(1, 10)
            end = begin + (timedelta(minutes=minutes) if self.is_dated else minutes)
            unit = 1 if self.drawn("count") else None
            found.append(Period(self.rng.choice(_MACHINES), begin, end, unit))
        return tuple(found)

    def changeovers(self):
        rng, found = self.rng, []
        for resource, previous, following in pairs(_MACHINES, "AB", "AB"):
            if previous != following and self.drawn("forbidden", 0.4):
                found.append(Changeover(resource, previous, following, FORBIDDEN))
            elif self.drawn("changeovers"):
                found.append(Changeover(resource, previous, following, rng.choice([0, 10, 90])))
        return tuple(found)

    def way(self, resource, has_scrap):
        rng = self.rng
        move = rng.choice([30, 240]) if self.drawn("move_time") else 0
        if self.drawn("no_machine", 0.3):
            return Alternative(resource, 0, move_time=move)
        has_setup = self.drawn("setups", 0.8) or self.drawn("setters", 0.8)
        way = Alternative(
            resource,
            5 * rng.randint(4, 18),
            rng.choice([20, 45]) * has_setup,
            move_time=move,
            also_needs=("Crew",) * self.drawn("crews"),
            setup_needs=("Setter",) * self.drawn("setters", 0.8),
        )
        if self.drawn("loads", 0.5) and not has_scrap:
            size = rng.choice([None, 2, 3])
            return replace(
                way, time_per_unit=0, time_per_load=30 * rng.randint(2, 7), load_size=size
            )
        return way

    def steps(self, longest=3):
        rng, steps = self.rng, []
        is_joined = longest > 2 and self.drawn("assembly", 0.5)
        feeders = rng.choice([[(), (), (10, 20)], [(), (10,), (10,)]]) if is_joined else []
        feeders = feeders or [(), (10,)][: min(longest, rng.choice([1, 2, 2]))]
        has_scrap = self.drawn("scrap", 0.7) and not is_joined
        for index, after in enumerate(feeders):
            machines = rng.sample(_MACHINES, 1 + self.drawn("alternatives", 0.4))
            ways = tuple(self.way(machine, has_scrap) for machine in machines)
            scrap = rng.choice([0, 0.1, 0.2, 0.5]) * has_scrap
            steps.append(Step(10 * index + 10, ways, after, scrap))
        return tuple(steps)

    def product(self, name):
        rng = self.rng
        is_priced = "no_prices" not in self.features
        sells = is_priced and rng.random() < (0.3 if self.has_orders else 1)
        demand, cost = rng.randint(2, 4 if self.has_orders else 6) * sells, rng.randint(5, 25)
        terms = {"transfer_batch": rng.choice([1, 1, 2, 3, 100])}
        terms["whole_orders"] = self.drawn("whole_orders")
        if self.drawn("routes"):
            terms |= {"route_name": "Usual", "other_routes": (Route("Other", self.steps(2)),)}
        if self.drawn("split_orders", 0.5) or self.drawn("batches", 0.5):
            terms["batches"] = 2
        if self.drawn("on_hand"):
            terms["on_hand"] = rng.randint(1, 5)
        if self.drawn("minimums", 0.5):
            terms["minimum"] = min(demand, 2)
        if self.drawn("lots"):
            terms["lot_multiple"] = 2
        if self.drawn("buy_price") and sells:
            terms["buy_price"] = cost + rng.randint(5, 40)
        if self.drawn("dates"):
            terms |= {"release": 30 * rng.randint(0, 4), "due": 30 * rng.randint(8, 25)}
        price = cost + rng.randint(10, 90)
        return Product(name, price * is_priced, cost * is_priced, demand, self.steps(), **terms)

    def order(self, index, item):
        rng, is_priced = self.rng, "no_prices" not in self.features
        return Order(
            f"SO-{index + 1}",
            item.name,
            rng.randint(2, 5),
            None if rng.random() < 0.1 else self.moment(0.15, 0.8),
            self.moment(0, 0.25) if self.drawn("dates", 0.5) else None,
            not (is_priced and self.drawn("quotes")),
            rng.choice([0.25, 1]) if is_priced and self.drawn("late_costs") else None,
            rng.choice([2, 3, 0.5]) if self.drawn("importance") else 1,
            150 if is_priced and rng.random() < 0.2 else None,
            self.steps(2) if self.drawn("own_routes", 0.5) else (),
        )

    def with_materials(self, problem):
        if not self.features & {"materials", "receipts"}:
            return problem
        rng = self.rng
        bill = [Component(name, "Steel", rng.choice([1, 2, 0.5])) for name in "AB"]
        bill += [Component("A", "Paint", 1, 20), Component("B", "Screws", 4)]
        stock = rng.randint(3, 10) + 12 * (self.has_orders and "receipts" not in self.features)
        materials = (
            Material("Steel", stock),
            Material("Paint", rng.randint(3, 6) + 9 * self.has_orders),
        )
        receipts = [
            Receipt("Steel", n, self.moment(0.1, 0.5))
            for n in (4, 16)
            if "receipts" in self.features
        ]
        return replace(problem, materials=materials, receipts=tuple(receipts), bill=tuple(bill))

    def with_parts(self, problem):
        """Stock of a part is left out where the rules do not say which batch would get it."""
        if "sub_assemblies" not in self.features:
            return problem
        rng, parent, parts, bill = self.rng, problem.products[0], [], []
        is_plain = parent.batches == 1 and not parent.other_routes
        for name in ("Frame", "Tube")[: rng.choice([1, 1, 2])]:
            on_hand = rng.randint(1, 6) if is_plain and self.drawn("on_hand") else 0
            parts.append(Product(name, 0, 0, 0, self.steps(1 + (not parts)), on_hand=on_hand))
            bill.append(Component(parent.name, name, rng.choice([1, 1, 2]), rng.choice([None, 20])))
            parent = parts[-1]
        bill += [Component(parent.name, "Steel", 1)] * bool(problem.materials)
        return replace(problem, products=(*problem.products, *parts), bill=(*problem.bill, *bill))

    def with_progress(self, problem):
        order, rows = problem.orders[0] if self.has_orders else None, []
        if "progress" not in self.features or not _is_one_batch(problem, order):
            return problem
        done = order.quantity
        for step in problem.routes_of(order)[0].ordered[: self.rng.randint(1, 2)]:
            done = self.rng.randint(1, done - (not step.after and bool(rows) and done > 1))
            way = self.rng.choice(step.alternatives)
            is_free = way.holds_machine and all(row.resource != way.resource for row in rows)
            is_running = is_free and done < order.quantity and self.rng.random() < 0.6
            where = {"product": order.product, "order": order.name, "step": step.number}
            rows.append(
                StepProgress(**where, done=done, resource=way.resource if is_running else None)
            )
        return replace(problem, progress=tuple(rows))

    def with_pins(self, problem):
        if "pins" not in self.features or not _is_one_batch(problem, order := problem.orders[-1]):
            return problem
        step = self.rng.choice(problem.routes_of(order)[0].steps)
        resource = self.rng.choice(step.alternatives).resource
        start = self.moment(0.3, 0.7)
        if self.is_dated:
            start = MONDAY + timedelta(days=self.rng.choice([2, 3]), hours=self.rng.choice([9, 15]))
        fixes = self.rng.choice(
            [{"resource": resource}, {"start": start}, {"resource": resource, "start": start}]
        )
        return replace(
            problem, pins=(Pin(product=order.product, order=order.name, step=step.number, **fixes),)
        )


def _is_one_batch(problem, order):
    item = problem.product[order.product]
    return item.batches == 1 and not item.on_hand and len(problem.routes_of(order)) == 1
