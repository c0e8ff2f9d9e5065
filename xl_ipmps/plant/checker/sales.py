"""What is sold: quantities, deliveries, the stock that they use, and the money."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

from xl_ipmps.plant.checker.batches import Batch, Batches
from xl_ipmps.plant.checker.tasks import TOLERANCE, differ, later
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.plan import Delivery, Plan
from xl_ipmps.plant.problem import Problem, Product


def sales_faults(problem: Problem, plan: Plan, batches: Batches) -> Iterator[str]:
    """`batches` must have been checked, so that they know what they take."""
    own: dict[tuple[str | None, str], list[Batch]] = defaultdict(list)
    scheduled: dict[str, int] = defaultdict(int)
    for batch in batches.all.values():
        own[batch.order, batch.product].append(batch)
        scheduled[batch.product] += batch.size
    money = [-problem.operating_expense]
    for product in problem.products:
        name = product.name
        if (planned := plan.quantities.get(name, 0)) != scheduled[name]:
            yield f"{name}: {planned} are planned but {scheduled[name]} are scheduled."
        yield from _demand_faults(product, plan, own[None, name])
        bought, stock = plan.bought.get(name, 0), plan.from_stock.get(name, 0)
        money += [bought * product.price, -bought * (product.buy_price or 0.0)]
        money += _takings(product.price, product, stock, own[None, name])
        batches.taken[name].append((0.0, stock))
    if [delivery.order for delivery in plan.orders] != [order.name for order in problem.orders]:
        yield "The plan does not list each order once."
        return
    lateness, costs = [], []
    for order, delivery in zip(problem.orders, plan.orders, strict=True):
        product, made = problem.product[order.product], own[order.name, order.product]
        due = math.inf if order.due is None else problem.hours.clock(order.due, ending=True)
        ends = [task.ends + task.way.move_time for batch in made for task in batch.tasks]
        late = max(0.0, max(ends, default=-math.inf) - due)
        yield from _order_faults(order, product, delivery, made, order.name in batches.firm, late)
        price = product.price if order.price is None else order.price
        money += _takings(price, product, delivery.from_stock, made)
        batches.taken[order.product].append((max(due, 0.0), delivery.from_stock))
        if late > TOLERANCE:
            lateness.append(order.importance * late if order.late_cost is None else 0.0)
            costs.append((order.late_cost or 0.0) * late)
    yield from _stock_faults(problem, batches.taken)
    yield from _total_faults(problem, plan, money, lateness, costs)


def _takings(price: float, product: Product, stock: int, batches: Sequence[Batch]) -> list[float]:
    sold = stock + sum(batch.size for batch in batches)
    material = stock + math.fsum(batch.size / batch.good for batch in batches)
    return [price * sold, -product.material_cost * material]


def _demand_faults(product: Product, plan: Plan, batches: Sequence[Batch]) -> Iterator[str]:
    name, made = product.name, sum(batch.size for batch in batches)
    bought, stock = plan.bought.get(name, 0), plan.from_stock.get(name, 0)
    if len(batches) > product.batches:
        yield f"{name} is split into {len(batches)} batches, more than {product.batches}."
    if made + stock < product.minimum:
        yield f"{name}: {made + stock} is below the minimum of {product.minimum}."
    if product.demand is not None and made + bought + stock > product.demand:
        yield f"{name}: {made + bought + stock} is above the demand of {product.demand}."
    if made % product.lot_multiple:
        yield f"{name}: {made} is not a multiple of {product.lot_multiple}."
    if bought < 0 or bought != int(bought) or (bought and product.buy_price is None):
        yield f"{name}: {bought} cannot be bought in."
    if not 0 <= stock <= product.on_hand:
        yield f"{name}: {stock} are not on hand."


def _order_faults(
    order: Order,
    product: Product,
    delivery: Delivery,
    batches: Sequence[Batch],
    firm: bool,
    late: float,
) -> Iterator[str]:
    sent = delivery.from_stock + sum(batch.size for batch in batches)
    if firm and not delivery.taken:
        yield f"{order.name} is firm, and cannot be declined."
    if sent != order.quantity * delivery.taken:
        yield f"{order.name} is for {order.quantity}, and gets {sent}."
    if delivery.from_stock < 0 or (delivery.from_stock and not firm):
        yield f"{order.name} cannot have {delivery.from_stock} from stock."
    if len(batches) > product.batches:
        yield f"{order.name} is split into {len(batches)} batches, more than {product.batches}."
    if late > TOLERANCE and not firm and order.late_cost is None:
        yield f"{order.name} is a quote with no late cost, and is late."
    if differ(delivery.late, late):
        yield f"{order.name} is {late:g} minutes late, not {delivery.late:g}."


def _stock_faults(
    problem: Problem, taken: Mapping[str, list[tuple[float, float]]]
) -> Iterator[str]:
    """No stock goes below 0. What is neither a material nor a product is unlimited."""
    stock = {product.name: float(product.on_hand) for product in problem.products}
    for material in problem.materials:
        stock[material.name] = stock.get(material.name, 0.0) + material.stock
    moves = {name: [(when, -used) for when, used in taken.get(name, ()) if used] for name in stock}
    for receipt in problem.receipts:
        arrives = problem.hours.clock(receipt.date) - TOLERANCE
        moves[receipt.material].append((arrives, receipt.quantity))
    for name, own in moves.items():
        levels = list(accumulate((change for _, change in sorted(own)), initial=stock[name]))
        if min(levels) < -TOLERANCE - 1e-12 * max(levels):
            yield f"{name} runs out: its stock falls to {min(levels):g}."


def _total_faults(
    problem: Problem, plan: Plan, money: list[float], lateness: list[float], costs: list[float]
) -> Iterator[str]:
    """Each order's minutes are known only to the tolerance, which its weight multiplies."""
    minutes = TOLERANCE * (1 + sum(order.importance for order in problem.orders))
    cents = TOLERANCE * (1 + sum(order.late_cost or 0 for order in problem.orders))
    profit = math.fsum(money) - math.fsum(costs)
    if not abs(plan.profit - profit) <= cents + 1e-14 * sum(map(abs, money + costs)):
        yield f"The profit is {profit:g}, not {plan.profit:g}."
    if not math.isclose(plan.lateness, math.fsum(lateness), abs_tol=minutes):
        yield f"The lateness is {math.fsum(lateness):g}, not {plan.lateness:g}."
    if not math.isclose(plan.late_cost, math.fsum(costs), abs_tol=cents):
        yield f"The late cost is {math.fsum(costs):g}, not {plan.late_cost:g}."
    if not plan.bound >= plan.profit:
        yield "The bound is below the profit."
    if later(plan.lateness_bound, plan.lateness) or later(plan.finish_bound, plan.makespan):
        yield "The plan is better than a bound allows."
