"""A plan in a few lines of text."""

from __future__ import annotations

from xl_ipmps.cli.terminal import table
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import wording
from xl_ipmps.report.deliveries import late_sentences
from xl_ipmps.report.mix import sales
from xl_ipmps.report.shortfalls import Shortfalls
from xl_ipmps.report.theme import amount

_MOST_PRODUCTS = 30
_MOST_EXPLAINED = 5


def plan_summary(problem: Problem, plan: Plan, left_out: int = 0) -> list[str]:
    """What the Plan sheet leads with. `left_out` counts the warnings of input that was not used."""
    paragraphs = [
        wording.headline_lines(problem, plan, left_out),
        late_sentences(plan),
        _quantities(problem, plan) if plan.priced else [],
        Shortfalls(problem, plan).sentences(_MOST_EXPLAINED),
    ]
    return [line for lines in paragraphs if lines for line in (*lines, "")]


def _quantities(problem: Problem, plan: Plan) -> list[str]:
    """Of many products, those that earn most are shown."""
    shown = sales(problem, plan)
    if len(shown) > _MOST_PRODUCTS:
        shown = [each for each in shown if each.made or each.throughput or each.product.demand]
        shown = sorted(shown, key=lambda each: -each.throughput)[:_MOST_PRODUCTS]
    optional = {
        "Buy": [each.bought for each in shown],
        "From stock": [each.stock for each in shown],
        "For orders": [each.ordered for each in shown],
    }
    counts = {"Make": [each.made for each in shown]}
    counts |= {header: values for header, values in optional.items() if any(values)}
    rows = [["Product", *counts, "Demand", "Throughput"]]
    for each, *numbers in zip(shown, *counts.values(), strict=True):
        demand = "no limit" if each.product.demand is None else amount(each.product.demand)
        rows.append([each.product.name, *map(amount, numbers), demand, amount(each.throughput)])
    others = len(problem.products) - len(shown)
    return [*table(rows), *([f"... and {others:,} more that earn less."] if others else [])]
