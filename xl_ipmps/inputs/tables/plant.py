"""Reads the tables in the order in which they depend on each other, and ties them by name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column, is_mapped
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.locate import Tables
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.matrix_routing import MatrixRouting
from xl_ipmps.inputs.tables.named_rows import named_rows
from xl_ipmps.inputs.tables.names import Link, Names, best_name_column, link
from xl_ipmps.inputs.tables.periods import read_hours
from xl_ipmps.inputs.tables.products import Products, read_products
from xl_ipmps.inputs.tables.resources import Resources, read_resources
from xl_ipmps.inputs.tables.route import Route
from xl_ipmps.inputs.tables.routing import listed_resources, read_routing
from xl_ipmps.inputs.tables.routing_rows import step_owners
from xl_ipmps.inputs.values.text import Unreadable, as_text, name_key
from xl_ipmps.plant.problem import Problem


@dataclass
class Side:
    """Products or Resources as the routing sees it: `column` has the names that it uses."""

    table: Table | None
    field: Field
    column: Column | None = None
    user: Column | None = None

    @property
    def is_by_route(self) -> bool:
        """Whether the routing names routes, which products then refer to."""
        return bool(self.table and self.column not in self.table.matches[self.field])

    def keys(self) -> set[str]:
        return set(map(name_key, self._values().values()))

    def named_rows(self, mentioned: Iterable[Value], routing: Table | None) -> dict[int, str]:
        """The names by row, given those that the routing's steps use."""
        if not self.table or not self.column:
            return {}
        values = self._values()
        everything = Names("", "", map(as_text, values.values()))
        routed = {name_key(name) for name in map(everything.find, set(mentioned)) if name}
        rows = {row for row, value in values.items() if name_key(value) in routed}
        is_flat = bool(routing and not routing.is_matrix and _same_header(routing, self.table))
        if is_flat and routing:
            for field in [
                f for f in self.table.matches if f in routing.matches and f.holds != "name"
            ]:
                del self.table.matches[field]
        named = best_name_column(self.table, self.field) if self.is_by_route else self.column
        return named_rows(self.table, self.field, named, rows, is_flat=is_flat)

    def names(self, found: Iterable[str]) -> Names:
        what, title = self.field.title.lower(), f"{self.field.title}s"
        return Names(what, title, found, is_known=self.table is not None)

    def _values(self) -> dict[int, Value]:
        return self.table.values(self.column) if self.table and self.column else {}


@dataclass(frozen=True)
class Plant:
    """`routes` are by the row of their product."""

    products: Products | None
    resources: Resources | None
    routes: Mapping[int, Route]
    product_names: Names
    resource_names: Names
    hours: Problem


def read_plant(tables: Tables, labels: Labels, conventions: Conventions) -> Plant:
    routing = tables.routing
    goods, machines = Side(tables.products, v.PRODUCT), Side(tables.resources, v.RESOURCE)
    reader = _matrix_reader(tables, labels, goods, machines) or _LongReader(
        routing, goods, machines
    )
    product_rows = goods.named_rows(reader.headings(of_products=True), routing)
    resource_rows = machines.named_rows(reader.headings(of_products=False), routing)
    products = resources = None
    if tables.resources:
        beside = routing.header.columns if routing else ()
        resources = read_resources(tables.resources, resource_rows, conventions, beside)
    hours = read_hours(tables, resources.build() if resources else (), conventions)
    if tables.products:
        products = read_products(tables.products, product_rows, conventions)
    route_names = _route_names(goods, product_rows)
    owners, resource_names = (
        goods.names(route_names.values()),
        machines.names(resource_rows.values()),
    )
    routes = reader.read(owners, resource_names, resources, conventions)
    by_row = {row: routes[name] for row, name in route_names.items() if name in routes}
    if products and routing:
        routing.refuse_if_over(sum(len(route.steps) for route in by_row.values()))
        _check_routes(products, by_row, owners, goods)
    return Plant(
        products, resources, by_row, goods.names(product_rows.values()), resource_names, hours
    )


class _LongReader:
    def __init__(self, table: Table | None, goods: Side, machines: Side) -> None:
        self.table, self.goods, self.machines = table, goods, machines
        _tie(machines, table, table.candidates(v.RESOURCE) if table else [])
        _tie(goods, table, table.candidates(v.PRODUCT) + table.candidates(v.ROUTE) if table else [])
        self.owners: dict[int, int | None] = {}
        if table and goods.user and machines.user:
            self.owners = step_owners(table, goods.user, machines.user, machines.keys())

    def headings(self, *, of_products: bool) -> list[Value]:
        rows = set(self.owners.values()) if of_products else self.owners.keys()
        column = (self.goods if of_products else self.machines).user
        if not self.table or not column:
            side = self.goods if of_products else self.machines
            return [] if self.table else list(side.keys() - {"total"})
        found = (self.table.value(row, column) for row in rows if row is not None)
        return [value for value in found if value is not None]

    def read(
        self, products: Names, names: Names, resources: Resources | None, conventions: Conventions
    ) -> dict[str, Route]:
        table, product, resource = self.table, self.goods.user, self.machines.user
        if not table or not product or not resource:
            return {}
        owner_of = {
            row: self._name(table, row, product, products)
            for row in set(self.owners.values())
            if row is not None
        }
        owners, used = {}, {}
        for row, above in self.owners.items():
            owner = (
                owner_of[above] if above is not None else self._name(table, row, product, products)
            )
            if above is not None:
                # An unknown product's steps are still checked, under a name that none can have.
                owners[row] = owner or f" {as_text(table.value(above, product) or '')}"
            if name := self._name(table, row, resource, names):
                used[row] = name
        stand_ins = listed_resources(table, names)
        if resources:
            listed = listed_resources(resources.table, names)
            by_name = {name: listed[row] for row, name in resources.names.items() if row in listed}
            stand_ins = {row: by_name[n] for row, n in used.items() if n in by_name} | stand_ins
        setups = resources.default_setups if resources else {}
        incomplete = {*products.suggested.values(), *(set(owners.values()) - {*owner_of.values()})}
        return read_routing(table, owners, used, stand_ins, setups, conventions, incomplete)

    @staticmethod
    def _name(table: Table, row: int, column: Column, names: Names) -> str | None:
        value, title = table.value(row, column), table.used[column].title
        if value is None:
            fault = Unreadable("", f"Enter a {names.what}.")
            table.log.unreadable(table.cell(row, column), title, None, fault)
            return None
        return names.find(value) or names.require(value, table.cell(row, column), table.log, title)


def _tie(side: Side, routing: Table | None, users: list[Column]) -> None:
    """Choose the columns by which the routing and one side name the same things."""
    users = [column for column in users if routing and routing.values(column)] or users
    if side.table:
        side.column = best_name_column(side.table, side.field)
    if not routing or not users:
        return
    side.user = users[0]
    if side.table:
        options = [Link(own, user) for own in side.table.candidates(side.field) for user in users]
        routes = [user for user in users if v.ROUTE in user.label.fields(v.ROUTING)]
        options += [Link(own, user) for own in side.table.candidates(v.ROUTE) for user in routes]
        side.column, side.user = link(side.table, routing, side.field, options)
    is_route = v.ROUTE in side.user.label.fields(v.ROUTING) and not is_mapped(side.user, side.field)
    routing.use(v.ROUTE if is_route else side.field, side.user)


def _matrix_reader(
    tables: Tables, labels: Labels, goods: Side, machines: Side
) -> MatrixRouting | None:
    if not tables.matrix or not tables.routing:
        return None
    shares = any(_same_header(tables.routing, s.table) for s in (goods, machines) if s.table)
    matrix = MatrixRouting(tables.routing, labels, tables.matrix.products_down, shares)
    for side in (goods, machines):
        if table := side.table:
            wanted = set(map(name_key, matrix.headings(of_products=side is goods)))
            best = best_name_column(table, side.field)
            met = {
                c: wanted & set(map(name_key, table.values(c).values()))
                for c in table.candidates(side.field)
            }
            side.column = max(met, key=lambda column: (len(met[column]), column is best))
    return matrix


def _same_header(one: Table, other: Table) -> bool:
    a, b = one.header, other.header
    is_level = (a.page.grid.name, a.page.turned, a.bottom) == (
        b.page.grid.name,
        b.page.turned,
        b.bottom,
    )
    return is_level and (a.span[0] in b.span or b.span[0] in a.span) and a.page.grid is b.page.grid


def _route_names(goods: Side, products: Mapping[int, str]) -> Mapping[int, str]:
    """What the routing calls each product: its name, or that of a route that several may share."""
    if not goods.is_by_route or not goods.table or not goods.column:
        return products
    goods.table.use(v.ROUTE, goods.column)
    spelling: dict[str, str] = {}
    values = goods.table.values(goods.column).items()
    return {r: spelling.setdefault(name_key(x), as_text(x)) for r, x in values if r in products}


def _check_routes(
    products: Products, routes: Mapping[int, Route], owners: Names, goods: Side
) -> None:
    misspelt = set(owners.suggested.values())
    for row, name in products.names.items():
        if row in routes:
            products.check(row, routes[row])
        elif name not in misspelt:
            field = v.ROUTE if goods.is_by_route else v.PRODUCT
            remedy = "Add its steps to Routing, or take it out of Products."
            products.table.fault(row, field, "which has no route", remedy)
