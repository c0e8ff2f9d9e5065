"""The Plan sheet's headline figures, with what this plant is judged by first."""

from __future__ import annotations

import math

from xl_ipmps.plant.calendar import DAY
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import theme, wording
from xl_ipmps.report.features import has_dates
from xl_ipmps.report.flow import flow
from xl_ipmps.report.layout import Figure
from xl_ipmps.report.loads import bottlenecks, loads
from xl_ipmps.report.mix import money_format
from xl_ipmps.report.operations import orders_late, orders_on_time
from xl_ipmps.report.sheet import Value


def figure_rows(
    problem: Problem, plan: Plan, profit: Value, material: str | None
) -> list[list[Figure]]:
    """Rows of five: orders on time, then money. `material` is the bottleneck, if one is."""
    makespan, limit = _makespan(problem, plan), _bottleneck(problem, plan, material)
    if plan.priced:
        money = [*_money(problem, plan, profit), makespan, limit]
        if not plan.orders:
            return [money]
        return [
            [_on_time(plan), _lateness(problem, plan), _taken(plan), *_flow(problem, plan)],
            money,
        ]
    measure, _, bound, gap = plan.headline
    judged, other = (_lateness(problem, plan), makespan)[:: 1 if measure == "lateness" else -1]
    limited = bool(bound or not gap)
    least = "no plan has less" if limited else "nothing is proved"
    proof = [
        Figure("Bound", bound, None, least, "IPMPS_Bound"),
        _gap(gap, plan.status if limited else "for lack of a bound"),
    ]
    return [
        [_on_time(plan), judged, *proof, limit],
        [_taken(plan), other, _steps(plan), *_flow(problem, plan)],
    ]


def _bottleneck(problem: Problem, plan: Plan, material: str | None) -> Figure:
    if material is not None:
        return Figure("Bottleneck", material, note="see Material use")
    busiest = bottlenecks(loads(problem, plan))
    if not busiest:
        return Figure("Bottleneck", "None", note="nothing is made")
    note = f"busy {busiest[0].utilisation:.1%} of the time"
    note += f", like {len(busiest) - 1} more" if len(busiest) > 1 else ""
    return Figure("Bottleneck", busiest[0].resource.name, note=note)


def _money(problem: Problem, plan: Plan, profit: Value) -> list[Figure]:
    money = money_format(problem, plan)
    made = sum(quantity > 0 for quantity in plan.quantities.values())
    making = f"making {made:,} of {wording.counted(len(problem.products), 'product')}"
    limit = "no plan as punctual earns more" if wording.has_dues(plan) else "no plan can earn more"
    limit = "of the published model" if plan.formulation == "paper" else limit
    return [
        Figure("Net profit", profit, money, making, "IPMPS_NetProfit"),
        Figure("Bound", plan.bound, money, limit, "IPMPS_Bound"),
        _gap(plan.gap, plan.status),
    ]


def _gap(gap: float, note: str) -> Figure:
    return Figure("Gap", gap, "0.00%" if gap else "0%", note, "IPMPS_Gap")


def _makespan(problem: Problem, plan: Plan) -> Figure:
    ending = "when the last work ends"
    if plan.operations and has_dates(problem, plan.makespan):
        ending = f"ends {wording.when(problem, plan.makespan).removeprefix('on ')}"
    elif problem.horizon < math.inf:
        ending = f"of a horizon of {theme.amount(problem.horizon)}"
    return Figure("Makespan (min)", plan.makespan, None, ending, "IPMPS_Makespan")


def _on_time(plan: Plan) -> Figure:
    on_time, late = orders_on_time(plan), orders_late(plan)
    note = f"of {on_time + late:,}; {f'{late:,} late' if late else 'none late'}"
    return Figure("Orders on time", on_time, None, note, "IPMPS_OnTime")


def _lateness(problem: Problem, plan: Plan) -> Figure:
    weighted = any(order.importance != 1 for order in problem.orders)
    note = "importance × minutes late" if weighted else "of all firm orders together"
    if plan.late_cost and not plan.lateness:
        note = "late orders pay a Late cost"
    if plan.priced and plan.lateness > plan.lateness_bound > 0:
        note = f"no plan has less than {theme.amount(round(plan.lateness_bound))}"
    return Figure("Lateness (min)", plan.lateness, theme.WHOLE, note, "IPMPS_Lateness")


def _taken(plan: Plan) -> Figure:
    taken = sum(delivery.taken for delivery in plan.orders)
    return Figure("Orders taken", taken, None, f"{len(plan.orders) - taken:,} declined")


def _steps(plan: Plan) -> Figure:
    return Figure("Operations", len(plan.operations), None, "left to do")


def _flow(problem: Problem, plan: Plan) -> list[Figure]:
    lead_time, jobs, units = flow(problem, plan) or (0.0, 0.0, 0.0)
    unit, minutes = ("days", DAY) if problem.calendar else ("min", 1)
    return [
        Figure(
            f"Mean lead time ({unit})", lead_time / minutes, "#,##0.0", "first start to last end"
        ),
        Figure("Work in progress", jobs, "#,##0.0", f"jobs on average, or {units:,.0f} units"),
    ]
