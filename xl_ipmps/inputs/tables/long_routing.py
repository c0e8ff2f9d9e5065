"""The rows of a long routing by name: whose step each is, and on which resource."""

from __future__ import annotations

from collections.abc import Mapping

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.names import Names, names_in
from xl_ipmps.inputs.tables.resource_kinds import NO_MACHINE, Stocks, taking, without
from xl_ipmps.inputs.tables.resources import Resources
from xl_ipmps.inputs.tables.route import Owner, Route
from xl_ipmps.inputs.tables.route_names import with_routes
from xl_ipmps.inputs.tables.routing import read_routing
from xl_ipmps.inputs.tables.routing_rows import step_owners
from xl_ipmps.inputs.tables.run_times import needs_no_resource
from xl_ipmps.inputs.tables.sides import Side, tie
from xl_ipmps.inputs.tables.ways import Ways
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, name_key
from xl_ipmps.inputs.values.totals import is_just_total

_A_WAIT = " If the step holds none, as in cooling, enter its time under Move time instead."


class LongRouting:
    """`steps` has each row that is one, with the row that names its product or its order."""

    def __init__(
        self, table: Table | None, goods: Side, machines: Side, order: Column | None, is_flat: bool
    ) -> None:
        """`order` is the column of orders. In a table that `is_flat`, every step is an order's."""
        self.table, self.goods, self.machines, self.order = table, goods, machines, order
        if table and order:
            table.use(v.ORDER, order)
        tie(machines, table, table.candidates(v.RESOURCE) if table else [])
        tie(goods, table, table.candidates(v.PRODUCT) + table.candidates(v.ROUTE) if table else [])
        self._owners = [c for c in (order, None if is_flat and order else goods.user) if c]
        self.steps: dict[int, int | None] = {}
        if table and not self._owners:
            remedy = "Add one. Routes belong to orders only beside an Orders table."
            table.log.error(table.header.corner, "Routing has no Product column.", remedy)
        elif table and machines.user:
            known = machines.keys() if machines.table else _used_resources(table, machines.user)
            self.steps = step_owners(table, self._owners, machines.user, known)

    def headings(self, *, of_products: bool) -> list[Value]:
        """The products that have routes, or the resources that steps use."""
        side = self.goods if of_products else self.machines
        if not self.table or not side.user:
            return [] if self.table else list(side.keys() - {"total"})
        rows = dict.fromkeys(self.steps.values()) if of_products else self.steps
        found = (self.table.value(row, side.user) for row in rows if row is not None)
        return [value for value in found if value is not None]

    def others_named(self) -> list[Value]:
        """The resources that steps hold as well, or that can stand in."""
        table, fields = self.table, (v.ALSO_NEEDS, v.SETUP_NEEDS, v.STAND_INS)
        if table is None:
            return []
        cells = (x for f in fields for c in table.candidates(f) for x in table.values(c).values())
        return [name for value in dict.fromkeys(cells) for name in names_in(value)]

    def owners(self, products: Names, orders: Names) -> dict[int, Owner]:
        """An unknown owner's steps are still checked, under a name that none can have."""
        table = self.table
        if table is None:
            return {}
        named: dict[int, Owner] = {}
        for row, above in self.steps.items():
            at = row if above is None else above
            if at not in named:
                filled = (c for c in self._owners if table.value(at, c) is not None)
                column = next(filled, self._owners[-1])
                name = _name(table, at, column, orders if column is self.order else products)
                unknown = f" {as_text(table.value(at, column) or '')}"
                named[at] = Owner(name or unknown, column is self.order)
        found = {row: named[above] for row, above in self.steps.items() if above is not None}
        return with_routes(table, found, self.steps)

    def read(
        self,
        owners: Mapping[int, Owner],
        names: Names,
        resources: Resources | None,
        quantities: Mapping[Owner, float],
        misspelt: set[str | None],
        conventions: Conventions,
    ) -> dict[Owner, Route]:
        """`quantities` are those of the owners that stand for one order."""
        table, resource = self.table, self.machines.user
        if not table or not resource or not self._owners:
            return {}
        stocks = resources.stocks if resources else Stocks()
        every = resources.and_materials(names) if resources else names
        cells = ((row, table.value(row, resource)) for row in self.steps)
        empty = {row for row, value in cells if _is_empty(value, every)}
        unheld = needs_no_resource(table, empty)
        used = {
            row: name
            for row in self.steps
            if (name := NO_MACHINE if row in unheld else _name(table, row, resource, every))
        }
        materials = {row: used.pop(row) for row in list(used) if used[row] in stocks.of}
        whose = ((row, Owner(owner.name, owner.is_order)) for row, owner in owners.items())
        by_row = {row: quantities[owner] for row, owner in whose if owner in quantities}
        unknown = {owner.name for owner in owners.values() if owner.name.startswith(" ")}
        with without(table, materials):
            ways = Ways(table, used, names, resources, by_row, conventions)
            steps = {row: owner for row, owner in owners.items() if row not in materials}
            routes = read_routing(table, steps, ways, conventions, misspelt | unknown)
        for row, name in materials.items():
            if (owner := owners.get(row)) and (owner.is_order or owner.route):
                why = "which is a material, and those belong to a product as a whole"
                table.fault(row, v.RESOURCE, why, "Move it to a sheet Bill of materials.")
            elif owner and (column := table.column(v.TIME)):
                route = routes.get(owner)
                taken = name, stocks.taken(table, row, column, name, conventions, "")
                routes[owner] = taking(route, [*(route.takes if route else ()), taken])
        return routes


def _is_empty(value: Value | None, names: Names) -> bool:
    return value is None or (is_dash(value) and not names.find(value))


def _used_resources(table: Table, column: Column) -> set[str]:
    """With no table of them, those that are named beside a time."""
    times = [c for field in v.ROUTING.needs[-1] for c in table.candidates(field)]
    timed = {row for c in times for row in table.values(c)}
    named = {value for row, value in table.values(column).items() if row in timed}
    return {name_key(value) for value in named if not is_just_total(value)}


def _name(table: Table, row: int, column: Column, names: Names) -> str | None:
    value, title = table.value(row, column), table.used[column].title
    if value is None or _is_empty(value, names):
        remedy = f"Enter {'an' if names.what == 'order' else 'a'} {names.what}."
        fault = Unreadable("", remedy + _A_WAIT * (names.what == "resource"))
        table.log.unreadable(table.cell(row, column), title, value, fault)
        return None
    return names.find(value) or names.require(value, table.cell(row, column), table.log, title)
