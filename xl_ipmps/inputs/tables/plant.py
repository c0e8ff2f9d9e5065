"""What Products, Resources, Orders and Routing say together, and the parts built from that."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from itertools import count

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.inputs.tables.orders import Orders
from xl_ipmps.inputs.tables.products import Products, plain_product
from xl_ipmps.inputs.tables.resource_kinds import NO_MACHINE
from xl_ipmps.inputs.tables.resources import Resources
from xl_ipmps.inputs.tables.route import Route
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Problem, Product, Resource
from xl_ipmps.plant.supplies import Component, Material


@dataclass
class Plant:
    """Any table may be absent.

    `routes` are by product and then by their own name, `own_routes` by order, and `ordered` has
    the product in each row of Orders. `hours` is a plant with just the resources and their hours.
    """

    products: Products | None
    resources: Resources | None
    orders: Orders | None
    product_names: Names
    resource_names: Names
    order_names: Names
    hours: Problem
    routes: dict[str, dict[str, Route]] = field(default_factory=dict)
    own_routes: dict[str, Route] = field(default_factory=dict)
    ordered: dict[int, str] = field(default_factory=dict)

    @property
    def all_routes(self) -> list[Route]:
        of_products = (route for some in self.routes.values() for route in some.values())
        return [*of_products, *self.own_routes.values()]

    def build_products(self) -> tuple[Product, ...]:
        """A plan for the largest transfer batch of a product's routes works for all of them."""
        routes = [(name, route) for name, some in self.routes.items() for route in some.values()]
        routes += [(name, self._own_route(row)) for row, name in self.ordered.items()]
        moved = dict(sorted((n, r.transfer_batch) for n, r in routes if r.transfer_batch))
        found = {
            name: plain_product(
                name, self.routes.get(name, {}), moved.get(name), has_orders=bool(self.orders)
            )
            for name in self.product_names.by_key.values()
        }
        if products := self.products:
            found |= {n: products.build(row, found[n]) for row, n in products.names.items()}
        found |= {name: replace(found[name], demand=0) for name in self._demand_as_orders()}
        return tuple(found.values())

    def build_orders(self) -> tuple[Order, ...]:
        if (orders := self.orders) is None:
            return ()
        found = [
            orders.build(r, name, self._own_route(r).steps) for r, name in self.ordered.items()
        ]
        taken = {order.name for order in found}
        for product, units in self._demand_as_orders().items():
            names = (f"Demand for {product}" + "+" * n for n in count())
            taken.add(name := next(name for name in names if name not in taken))
            found.append(Order(name, product, units))
        return tuple(found)

    def build_resources(self) -> tuple[Resource, ...]:
        steps = (step for route in self.all_routes for step in route.steps)
        is_needed = NO_MACHINE not in self.hours.resource and any(s.on(NO_MACHINE) for s in steps)
        return (*self.hours.resources, *[Resource(NO_MACHINE)] * is_needed)

    def build_materials(self) -> tuple[Material, ...]:
        """Those that stand among the resources."""
        stocks = self.resources.stocks.of if self.resources else {}
        return tuple(Material(name, stock) for name, stock in stocks.items() if stock < math.inf)

    def build_bill(self) -> tuple[Component, ...]:
        routes = ((name, route) for name, some in self.routes.items() for route in some.values())
        return tuple(Component(name, *taken) for name, route in routes for taken in route.takes)

    def _own_route(self, row: int) -> Route:
        return self.own_routes.get(self.orders.names[row], Route()) if self.orders else Route()

    def _demand_as_orders(self) -> dict[str, int]:
        """Demand with no prices at all would never be made for profit's sake."""
        if (products := self.products) is None or not self.orders or products.numbers[v.PRICE]:
            return {}
        demands = {name: products.demand(row) for row, name in products.names.items()}
        return {name: int(units) for name, units in demands.items() if 0 < units < math.inf}
