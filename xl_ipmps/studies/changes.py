"""The same plant with something changed."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from xl_ipmps.plant.problem import Problem, Product, Resource
from xl_ipmps.plant.scenario import OF_HOURS, Change
from xl_ipmps.plant.supplies import Material
from xl_ipmps.studies.hours import with_hours

WHOLE = ("demand", "minimum", "transfer_batch", "batches", "count")
OF_RESOURCES = ("capacity", "count", *OF_HOURS)
NEVER = 1e15
"""More minutes than any schedule takes."""


def with_product(problem: Problem, name: str, **fields: Any) -> Problem:
    """`problem` with other values in some fields of one product."""
    return each_product(problem, lambda p: replace(p, **fields) if p.name == name else p)


def each_product(problem: Problem, change: Callable[[Product], Product]) -> Problem:
    """`problem` with `change` applied to every product."""
    return replace(problem, products=tuple(map(change, problem.products)))


def each_resource(problem: Problem, change: Callable[[Resource], Resource]) -> Problem:
    """`problem` with `change` applied to every resource."""
    return replace(problem, resources=tuple(map(change, problem.resources)))


def postponed(problem: Problem, minutes: float) -> Problem:
    """The plant with its Horizon, capacities and products' Due so much later, or `NEVER`."""
    later = each_product(problem, lambda p: p if p.due is None else replace(p, due=p.due + minutes))
    if problem.until is not None:
        later = replace(later, until=problem.horizon + minutes if minutes < NEVER else None)
    return each_resource(later, lambda r: replace(r, capacity=r.capacity + minutes))


def changed(problem: Problem, change: Change) -> Problem:
    """`problem` after one line of a scenario. Raises ValueError where no such plant can be."""
    if change.field == "operating_expense":
        return replace(problem, operating_expense=_new(problem.operating_expense, change))
    if change.field == "stock":
        return _restocked(problem, change)
    of_resource = change.field in OF_RESOURCES
    known = problem.resource if of_resource else problem.product
    if change.target is not None and change.target not in known:
        raise ValueError(f"There is no {'resource' if of_resource else 'product'} {change.target}.")
    if change.field in OF_HOURS:
        return with_hours(problem, change)
    if of_resource:
        return each_resource(problem, lambda resource: _changed_resource(resource, change))
    return each_product(problem, lambda product: _changed_product(product, change))


def _restocked(problem: Problem, change: Change) -> Problem:
    """A material's Stock or, for a product that is none, its On hand."""
    stocks = {material.name: material.stock for material in problem.materials}
    if (name := change.target) is not None and name not in stocks:
        if name not in problem.product:
            raise ValueError(f"There is no material or product {name}.")
        on_hand = math.floor(_new(problem.product[name].on_hand, change) + 0.5)
        return with_product(problem, name, on_hand=on_hand)
    stocks |= {each: _new(old, change) for each, old in stocks.items() if name in (None, each)}
    return replace(problem, materials=tuple(map(Material, stocks, stocks.values())))


def _changed_resource(resource: Resource, change: Change) -> Resource:
    if change.target not in (None, resource.name):
        return resource
    if change.field == "capacity":
        return replace(resource, capacity=_new(resource.capacity, change))
    count = _new(resource.count, change)
    return replace(resource, count=count) if count else replace(resource, capacity=0.0)


def _changed_product(product: Product, change: Change) -> Product:
    if change.target not in (None, product.name):
        return product
    value = _new(getattr(product, change.field), change)
    if change.relative and change.field in ("transfer_batch", "batches"):
        value = max(1, value)
    return replace(product, **{change.field: value})


def _new(old: float | None, change: Change) -> Any:
    """A percentage of no limit is no limit; units are rounded to the nearest, halves up."""
    if not change.relative:
        value = change.value
    elif old is None or old == math.inf:
        return old
    else:
        value = float(f"{old * (1 + change.value):.12g}")
    return math.floor(value + 0.5) if change.field in WHOLE else value
