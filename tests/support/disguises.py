"""A plant written as some planner might, by seeded choice among the forms that must be read."""

import random
from datetime import timedelta
from itertools import pairwise

from tests.support.grids import sheet, turned
from xl_ipmps.cells.area import Area

HEADERS = {
    "product": ["Product", "Item", "SKU", "Part no.", "Product name"],
    "price": ["Price", "Selling price", "Unit price (€)", "Price per unit"],
    "cost": ["Material cost", "Raw material cost", "Variable cost"],
    "demand": ["Demand", "Weekly demand", "Forecast", "Demand (pcs)"],
    "transfer_batch": ["Transfer batch", "Transfer batch size", "Move quantity"],
    "minimum": ["Minimum", "Min qty"],
    "release": ["Release", "Earliest start"],
    "due": ["Due", "Deadline"],
    "lot_multiple": ["Lot multiple", "Order multiple"],
    "batches": ["Batches", "Max batches"],
    "buy_price": ["Buy price", "Buy-in price"],
    "family": ["Family", "Product family"],
    "resource": ["Resource", "Machine", "Work center", "Workstation"],
    "capacity": ["Capacity", "Available time", "Weekly capacity"],
    "count": ["Count", "No. of machines"],
    "step": ["Step", "Operation", "Op no."],
    "time": ["Time per unit", "Cycle time", "Run time", "Processing time"],
    "setup": ["Setup", "Set-up time"],
    "after": ["After", "Predecessors"],
}
SHEETS = {
    "Products": ["Products", "ITEMS", "product", "Sheet1"],
    "Resources": ["Resources", "Work centers", "machines", "Sheet2"],
    "Routing": ["Routing", "Routes", "operations", "Sheet3"],
    "Settings": ["Settings", "Parameters"],
    "Changeovers": ["Changeovers", "Changeover times"],
}
DEFAULTS = {"transfer_batch": 1, "minimum": 0, "release": 0, "due": None, "lot_multiple": 1}
DEFAULTS |= {"batches": 1, "buy_price": None, "family": None}


def disguised(problem, seed):
    """Grids that mean exactly `problem`."""
    return _Disguise(problem, seed).grids()


class _Disguise:
    def __init__(self, problem, seed):
        self.problem, self.rng = problem, random.Random(seed)
        self.mark = self.rng.choice(".,")
        self.merged = []

    def maybe(self, chance=0.3):
        return self.rng.random() < chance

    def grids(self):
        problem = self.problem
        is_matrix = self.fits_a_matrix() and self.maybe(0.7)
        tables = {
            "Products": self.products(),
            "Resources": self.resources(),
            "Routing": self.matrix() if is_matrix else self.routing(),
            "Settings": [
                ["Setting", "Value"],
                ["Operating expense", self.money(problem.operating_expense)],
            ],
        }
        if problem.changeovers:
            rows = [[c.resource, c.previous, c.following] for c in problem.changeovers]
            header, minutes = self.times(
                ["Time", "Changeover time"], [c.minutes for c in problem.changeovers]
            )
            tables["Changeovers"] = [["Machine", "From", "To", header]]
            tables["Changeovers"] += [
                [*map(self.name, row), x] for row, x in zip(rows, minutes, strict=True)
            ]
        order = self.rng.sample(list(tables), len(tables))
        layout = self.rng.choice(["sheets", "sheets", "stacked", "side by side"])
        parts, top, left = [], 0, 0
        for title in order:
            rows = [[f"{title} for week 12"], *[[]] * self.maybe()] if self.maybe() else []
            dy, dx = self.rng.choice([0, 0, 1, 3]), self.rng.choice([0, 0, 1, 2])
            down = top + dy + len(rows)
            merged = [
                Area(down + a, left + dx + c, down + b, left + dx + c) for a, b, c in self.merged
            ]
            rows += tables[title] + [[], ["Checked by Kim"]] * self.maybe()
            name = self.rng.choice(SHEETS[title])
            parts.append(
                sheet(name, rows, top + dy, left + dx, merged=tuple(merged) * (title == "Routing"))
            )
            top += (dy + len(rows) + 1) * (layout == "stacked")
            left += (dx + max(map(len, rows)) + 1) * (layout == "side by side")
        if layout == "sheets":
            return parts
        cells = {place: value for part in parts for place, value in part.cells.items()}
        return [sheet("Data", [], cells=cells, merged=sum((part.merged for part in parts), ()))]

    def products(self):
        products = self.problem.products
        columns = [
            (self.header("product"), [p.name for p in products]),
            (self.header("price"), [self.money(p.price) for p in products]),
            (self.header("cost"), [self.money(p.material_cost) for p in products]),
            (self.header("demand"), [self.number(p.demand) for p in products]),
        ]
        for field, default in DEFAULTS.items():
            values = [getattr(p, field) for p in products]
            if self.maybe(0.1) or any(value != default for value in values):
                values = [None if x == default and self.maybe() else x for x in values]
                columns.append(
                    (
                        self.header(field),
                        values if field == "family" else list(map(self.number, values)),
                    )
                )
        demand = sum(p.demand or 0 for p in products)
        return self.table(columns, {0: "Total", 3: demand})

    def resources(self):
        resources = self.problem.resources
        columns = [
            (self.header("resource"), [r.name for r in resources]),
            self.times(HEADERS["capacity"], [r.capacity for r in resources]),
        ]
        if self.maybe() or any(r.count > 1 for r in resources):
            columns.append((self.header("count"), [self.number(r.count) for r in resources]))
        return self.table(columns, {0: "TOTAL", 1: sum(r.capacity for r in resources)})

    def routing(self):
        steps = [(p, step) for p in self.problem.products for step in p.steps]
        if is_shuffled := self.maybe():
            self.rng.shuffle(steps)
        lines = [(p, step, way) for p, step in steps for way in step.alternatives]
        names = [self.name(p.name) for p, _, _ in lines]
        is_grouped = not is_shuffled and self.maybe(0.5)
        if is_grouped:
            names = [
                None if n and lines[n - 1][0] is lines[n][0] else x for n, x in enumerate(names)
            ]
        padded = self.maybe()
        columns = [
            (self.header("product"), names),
            (self.header("step"), [f"{s.number:04}" if padded else s.number for _, s, _ in lines]),
            (self.header("resource"), [self.name(way.resource) for _, _, way in lines]),
            self.times(HEADERS["time"], [way.time_per_unit for _, _, way in lines]),
        ]
        if any(way.setup for _, _, way in lines):
            columns.append(self.times(HEADERS["setup"], [way.setup for _, _, way in lines]))
        if self.maybe() or not all(map(_is_chain, self.problem.products)):
            gap = self.rng.choice([", ", "; ", " "])
            columns.append(
                (self.header("after"), [gap.join(map(str, s.after)) or "-" for _, s, _ in lines])
            )
        rows = self.table(columns, {0: "Total", 3: 99})
        if is_grouped and self.maybe(0.5):
            at = rows[0].index(columns[0][0])
            starts = [n for n, row in enumerate(rows) if n and row and row[at]]
            self.merged = [(a, b - 1, at) for a, b in pairwise(starts)]
        return rows

    def fits_a_matrix(self):
        order = [resource.name for resource in self.problem.resources]
        for product in self.problem.products:
            ways = [way for step in product.steps for way in step.alternatives]
            places = [order.index(way.resource) for way in ways]
            is_plain = all(way.time_per_unit and not way.setup for way in ways)
            if not (is_plain and _is_chain(product) and len(ways) == len(product.steps)):
                return False
            if places != sorted(set(places)):
                return False
        return True

    def matrix(self):
        resources = [resource.name for resource in self.problem.resources]
        gap = self.rng.choice([None, 0, "-"])
        rows = [[None, *map(self.name, resources)]]
        for p in self.rng.sample(self.problem.products, len(self.problem.products)):
            times = {s.alternatives[0].resource: s.alternatives[0].time_per_unit for s in p.steps}
            rows.append(
                [
                    self.name(p.name),
                    *(self.number(times[r]) if r in times else gap for r in resources),
                ]
            )
        is_turned = self.maybe(0.5)
        rows[0][0] = (
            self.header("resource" if is_turned else "product") if self.maybe(0.7) else None
        )
        return turned(rows) if is_turned else rows

    def table(self, columns, totals):
        size = len(columns[0][1])
        if self.maybe():
            columns.append(("Comment", self.rng.choices(["new", None, "#N/A", 7], k=size)))
        order = (
            self.rng.sample(range(len(columns)), len(columns))
            if self.maybe()
            else range(len(columns))
        )
        rows = [[columns[c][0] for c in order]]
        for row in range(size):
            rows += [[]] * self.maybe(0.05) + [[columns[c][1][row] for c in order]]
        return rows + [[totals.get(c) for c in order]] * self.maybe()

    def header(self, field):
        return self.spelt(self.rng.choice(HEADERS[field]))

    def spelt(self, text):
        forms = [str, str, str.upper, str.lower, " {} ".format, lambda t: t.replace(" ", "\n")]
        return self.rng.choice([*forms, lambda t: t.replace(" ", "_")])(text)

    def name(self, name):
        forms = [name, name, name.upper(), name.lower(), f" {name}\xa0"]
        return int(name) if name.isdigit() and self.maybe(0.5) else self.rng.choice(forms)

    def text(self, number):
        """Never with three decimals, which alone in a column would be ambiguous."""
        text = f"{number:.15g}"
        return (text + "0" * (len(text.partition(".")[2]) == 3)).replace(".", self.mark)

    def number(self, number):
        return self.text(number) if number is not None and self.maybe() else number

    def money(self, amount):
        return self.rng.choice([amount, amount, self.text(amount), f"{self.text(amount)}\xa0€"])

    def times(self, headers, minutes):
        """A header and its column."""
        header = self.spelt(self.rng.choice(headers))
        forms = [
            ("", self.number),
            (" (min)", self.number),
            (" (sec)", lambda t: self.number(t * 60)),
            (" in hours", lambda t: self.number(t / 60)),
            ("", lambda t: f"{self.text(t * 60)} s"),
            ("", lambda t: timedelta(minutes=t)),
        ]
        unit, convert = self.rng.choice(forms)
        return header + unit, [convert(t) for t in minutes]


def _is_chain(product):
    return all(s.after == ((s.number - 10,) if s.number > 10 else ()) for s in product.steps)
