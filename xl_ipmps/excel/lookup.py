"""Finding the product or the operation that a formula asks about."""

from __future__ import annotations

import re
from collections.abc import Sequence

from xl_ipmps.excel.arguments import refuse, single_value
from xl_ipmps.excel.plants import Ranges
from xl_ipmps.inputs.limits import MOST_BATCHES
from xl_ipmps.inputs.values.text import as_text, listed, name_key, nearest, quoted
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.plan import Operation
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.plant.route import Route

_SAYS_WHICH = re.compile(r"(step|resource) (.+)")


def product(problem: Problem, argument: object) -> Product:
    """Names match as they do in the tables: in any case, and 1001 as a number or as text."""
    value = single_value(argument, "The product")
    if value is None:
        refuse("The product is empty.", "Give a name from the Products table.")
    names = {name_key(name): name for name in problem.product}
    if (key := name_key(value)) not in names:
        guess = nearest(key, names)
        remedy = f"Did you mean {quoted(guess)}?" if guess else "Give a name from Products."
        refuse(f"There is no product {quoted(value)}.", remedy)
    return problem.product[names[key]]


def operation(ranges: Ranges, of: object, place: object, batch: object) -> Operation:
    """The plan's operation. Arguments that can never match are refused before any solve."""
    problem = ranges.reading().problem
    order = _order(problem, of)
    made = problem.product[order.product] if order else product(problem, of)
    orders = [order] if order else [o for o in problem.orders if o.product == made.name]
    routes = [route for each in orders for route in problem.routes_of(each)]
    name = quoted((order or made).name)
    step, resource = _step_or_resource(name, routes if order else [*made.routes, *routes], place)
    number = whole_number(batch, "Batch", MOST_BATCHES) or 1
    _, plan = ranges.solved()
    operations = [o for o in plan.operations if o.product == made.name]
    operations = [o for o in operations if not order or o.order == order.name]
    if not operations:
        refuse(f"The plan makes no {name}.")
    if len({(o.order, o.used_in) for o in operations}) > 1:
        remedy = "Give an order's name, or look it up in IPMPS_SCHEDULE."
        refuse(f"{name} is made for several orders or uses.", remedy)
    if not (operations := [o for o in operations if o.batch == number]):
        refuse(f"The plan has no batch {number} of {name}.")
    found = [o for o in operations if o.step == step or o.resource == resource]
    if not found and step is not None:
        refuse(f"Step {step} of {name} is finished, or not on the route that the plan takes.")
    if not found:
        refuse(f"The plan runs {name} on an alternative resource.", "Give the step's number.")
    if len(found) > 1:
        steps = listed(sorted(o.step for o in found))
        refuse(f"{name} is on that resource at steps {steps}.", "Give the step's number.")
    return found[0]


def _order(problem: Problem, argument: object) -> Order | None:
    """The order of this name, unless a product has it too."""
    value = single_value(argument, "The product")
    if value is None or (key := name_key(value)) in map(name_key, problem.product):
        return None
    return next((order for order in problem.orders if name_key(order.name) == key), None)


def whole_number(argument: object, name: str, most: int) -> int | None:
    """None where the argument is left out or empty."""
    if (value := single_value(argument, name)) is None:
        return None
    number = _digits(as_text(value))
    if number is None or not 1 <= number <= most:
        refuse(f"{name} is {quoted(value)}.", f"Give a whole number from 1 to {most:,}.")
    return number


def _step_or_resource(
    name: str, routes: Sequence[Route], argument: object
) -> tuple[int | None, str | None]:
    """One of the two is None. Resources may have numbers for names, so 20 could mean either."""
    value = single_value(argument, "The step")
    if value is None:
        refuse("The step is empty.", "Give a step's number or a resource's name.")
    every_step = [step for route in routes for step in route.steps]
    steps = {step.number: step for step in every_step}
    resources = {name_key(w.resource): w.resource for s in every_step for w in s.alternatives}
    key, kind = name_key(value), None
    if key not in resources and (said := _SAYS_WHICH.fullmatch(key)):
        kind, key = said.groups()
    step = steps.get(number) if (number := _digits(key)) is not None else None
    resource = resources.get(key)
    if step and resource and not kind and not step.on(resource):
        refuse(f"{key} is a step and a resource.", f'Write "step {key}" or "resource {key}".')
    if step and kind != "resource":
        return step.number, None
    if not resource or kind == "step":
        remedy = f"Its steps are {listed(sorted(steps))}."
        refuse(f"{name} has no step or resource {quoted(value)}.", remedy)
    return None, resource


def _digits(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 20 else None
