"""Reads the tables in the order in which they depend on each other, and ties them by name."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Container, Mapping

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.locate import Tables
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.long_routing import LongRouting
from xl_ipmps.inputs.tables.matrix_routing import MatrixRouting
from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.inputs.tables.orders import Orders, name_columns, read_orders
from xl_ipmps.inputs.tables.periods import read_hours
from xl_ipmps.inputs.tables.plant import Plant
from xl_ipmps.inputs.tables.products import Products, read_products
from xl_ipmps.inputs.tables.resources import Resources, read_resources
from xl_ipmps.inputs.tables.route import Owner, Route
from xl_ipmps.inputs.tables.run_times import warn_of_possible_totals
from xl_ipmps.inputs.tables.sides import Side, matrix_reader, route_names
from xl_ipmps.inputs.values.text import as_text, name_key
from xl_ipmps.plant.problem import Resource

Reader = LongRouting | MatrixRouting


def read_plant(tables: Tables, labels: Labels, conventions: Conventions) -> Plant:
    routing, listed = tables.routing, tables.orders
    goods = Side(tables.products, v.PRODUCT, v.PRODUCTS in tables.implied, not listed)
    machines = Side(
        tables.resources, v.RESOURCE, v.RESOURCES in tables.implied, conventions.needs_capacity
    )
    is_flat = bool(listed and routing and not routing.is_matrix and listed.shares_header(routing))
    reader = matrix_reader(tables, labels, goods, machines) or LongRouting(
        routing, goods, machines, tables.order_column, is_flat
    )
    resources, resource_names = _read_resources(machines, reader, routing, conventions)
    built = resources.build() if resources else [*map(Resource, resource_names.by_key.values())]
    hours = read_hours(tables, built, conventions)
    orders = _read_orders(listed, reader, goods, is_flat, conventions) if listed else None
    components = _components(tables.get(v.BILL))
    mentioned = [*_ordered(orders).values(), *reader.headings(of_products=True)]
    rows = goods.named_rows([*mentioned, *components.values()], routing)
    products = None
    if tables.products:
        products = read_products(tables.products, rows, conventions, listed, components)
    order_names = Names("order", "Orders", orders.names.values() if orders else ())
    product_names = goods.names(rows.values(), [] if goods.is_by_route else mentioned)
    if components and not goods.is_by_route:  # a sub-assembly need not be listed in Products
        routed = (x for x in reader.headings(of_products=True) if name_key(x) in components)
        parts = [as_text(name) for name in routed if not product_names.find(name)]
        product_names = goods.names([*product_names.by_key.values(), *parts])
    plant = Plant(products, resources, orders, product_names, resource_names, order_names, hours)
    misspelt = _read_routes(plant, reader, goods, conventions)
    if routing:
        routing.refuse_if_over(sum(len(route.steps) for route in plant.all_routes))
        _check_routes(plant, goods, misspelt, components)
        if is_flat and orders and set(orders.quantities.values()) != {1}:
            warn_of_possible_totals(routing)
    return plant


def _read_orders(
    table: Table, reader: Reader, goods: Side, is_flat: bool, conventions: Conventions
) -> Orders:
    known = {*goods.keys(), *map(name_key, set(reader.headings(of_products=True)))}
    order, product = name_columns(table, known)
    if is_flat and isinstance(reader, LongRouting):
        return read_orders(table, reader.order, goods.user, reader.steps, conventions)
    return read_orders(table, order, product, None, conventions)


def _read_resources(
    machines: Side, reader: Reader, routing: Table | None, conventions: Conventions
) -> tuple[Resources | None, Names]:
    mentioned = reader.headings(of_products=False)
    if isinstance(reader, LongRouting):
        mentioned += reader.others_named()
    elif not machines.table:
        mentioned = reader.resources()
    rows, resources = machines.named_rows(mentioned, routing), None
    if machines.table:
        beside = routing.header.columns if routing else ()
        resources = read_resources(machines.table, rows, conventions, beside)
    return resources, machines.names(resources.names.values() if resources else (), mentioned)


def _components(bill: Table | None) -> dict[str, Value]:
    """What the bill of materials calls for, by key."""
    if bill is None:
        return {}
    columns = bill.matches.get(v.COMPONENT, [])
    return {name_key(x): x for column in columns for x in bill.values(column).values()}


def _ordered(orders: Orders | None) -> dict[int, Value]:
    return orders.table.values(orders.product) if orders and orders.product else {}


def _read_routes(
    plant: Plant, reader: Reader, goods: Side, conventions: Conventions
) -> set[str | None]:
    """Fill in the plant's routes. Return the names that the routing seems to have misspelt."""
    called = {name: name for name in plant.product_names.by_key.values()}
    if goods.is_by_route and plant.products:
        rows = plant.products.names
        called = {rows[row]: name for row, name in route_names(goods, rows).items()}
    names = goods.names(called.values())

    def misspelt() -> set[str | None]:
        return {*names.suggested.values(), *plant.order_names.suggested.values()}

    if isinstance(reader, MatrixRouting):
        found = reader.read(names, plant.resource_names, plant.resources, conventions)
        routes = {Owner(name): route for name, route in found.items()}
        _find_products(plant, ())
    else:
        owners = reader.owners(names, plant.order_names)
        _find_products(plant, {owner.name for owner in owners.values() if owner.is_order})
        quantities = _quantities(plant, called)
        routes = reader.read(
            owners, plant.resource_names, plant.resources, quantities, misspelt(), conventions
        )
    by_name: dict[str, dict[str, Route]] = {}
    for owner, route in routes.items():
        if owner.is_order:
            plant.own_routes[owner.name] = route
        else:
            by_name.setdefault(owner.name, {})[owner.route] = route
    plant.routes = {product: by_name[name] for product, name in called.items() if name in by_name}
    if plant.products and not goods.is_by_route:
        _keep_chosen_routes(plant.routes, plant.products)
    return misspelt()


def _keep_chosen_routes(routes: dict[str, dict[str, Route]], products: Products) -> None:
    """As in an item master, Products may say which of a product's routes is in force."""
    table = products.table
    for column in table.candidates(v.ROUTE)[:1]:
        chosen = {
            name: {own: r for own, r in routes[name].items() if name_key(own) == name_key(value)}
            for row, value in table.values(column).items()
            if (name := products.names.get(row, "")) in routes
        }
        if chosen and all(chosen.values()):
            table.use(v.ROUTE, column)
            routes |= chosen


def _find_products(plant: Plant, routed: Container[str]) -> None:
    """An order that names no product is for one of its own name, if it is `routed`."""
    if (orders := plant.orders) is None:
        return
    table, values, names = orders.table, _ordered(orders), plant.product_names
    for row, order in orders.names.items():
        name: str | None = None
        if orders.product and row in values:
            name = names.require(values[row], table.cell(row, orders.product), table.log)
        elif order in routed or (not orders.product and name_key(order) in names.by_key):
            name = names.by_key.setdefault(name_key(order), order)
        elif orders.product:
            table.fault(row, v.PRODUCT, "", "Enter a product.")
        else:
            remedy = "Add a Product column, or give the order's steps in Routing."
            table.fault(row, v.ORDER, "which has no product and no route", remedy)
        if name:
            plant.ordered[row] = name


def _quantities(plant: Plant, called: Mapping[str, str]) -> dict[Owner, float]:
    """What a total time is for: an order, or the one order that a product's route serves."""
    if (orders := plant.orders) is None:
        return {}
    found = {Owner(name, True): orders.quantities[row] for row, name in orders.names.items()}
    routes = {row: called.get(name, name) for row, name in plant.ordered.items()}
    times = Counter(routes.values())
    return found | {Owner(n): orders.quantities[row] for row, n in routes.items() if times[n] == 1}


def _check_routes(
    plant: Plant, goods: Side, misspelt: Container[str | None], components: Container[str]
) -> None:
    products, orders, told = plant.products, plant.orders, set()
    for row, name in products.names.items() if products else ():
        assert products
        is_wanted = products.demand(row) or not (orders or name_key(name) in components)
        if name not in plant.routes and is_wanted and name not in misspelt:
            column = v.ROUTE if goods.is_by_route else v.PRODUCT
            remedy = "Add its steps to Routing, or take it out of Products."
            products.table.fault(row, column, "which has no route", remedy)
            told.add(name)
        elif products.demand(row) == math.inf and _takes_no_time(plant.routes.get(name, {})):
            why = "and the product takes no time to make, so there is no end to it"
            remedy = "Enter a demand, or a time per unit in Routing."
            products.table.fault(row, v.DEMAND, why, remedy)
    routed = Names("product", "Routing", plant.routes)
    for row, name in plant.ordered.items():
        assert orders
        has_route = name in plant.routes or orders.names[row] in plant.own_routes
        if not (has_route or name in told or name in misspelt or orders.names[row] in misspelt):
            column = v.PRODUCT if orders.product else v.ORDER
            orders.table.fault(row, column, "which has no route", routed.remedy(name))


def _takes_no_time(routes: Mapping[str, Route]) -> bool:
    """Whether a batch can grow without taking longer."""
    return any(
        all(
            any(not (w.time_per_unit or (w.time_per_load and w.load_size)) for w in s.alternatives)
            for s in route.steps
        )
        for route in routes.values()
        if route.steps
    )
