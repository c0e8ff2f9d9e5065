"""The Risk sheet, and the schedules that go with it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from xl_ipmps.cells.area import Area
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.chart import Axis, Chart
from xl_ipmps.report.layout import Column, Figure
from xl_ipmps.report.machines import machine_label
from xl_ipmps.report.sheet import Sheet, Style
from xl_ipmps.studies.risk import Risk
from xl_ipmps.studies.sheets.canvas import (
    BLUE,
    GREEN,
    MOST_BARS,
    ORANGE,
    Canvas,
    demand_column,
    series,
)
from xl_ipmps.studies.sheets.gantts import gantt_sheet
from xl_ipmps.studies.wording import figure, percent, round_step

_COLOURS = (ORANGE, BLUE)
_BINS = 16
_CHANCES = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)


def sheets(result: Risk) -> list[Sheet]:
    """The figures, then the one or two plans as Gantt charts."""
    panels = {
        f"{name}: {_plans_for(run.plan)}on time in {percent(run.on_time)}": run.plan
        for name, run in result.simulations.items()
    }
    gantt = gantt_sheet("Risk Gantt", "risk_gantt", result.finding, result.problem, panels)
    return [_figures_sheet(result), gantt]


def _plans_for(plan: Plan) -> str:
    return f"plans for {figure(plan.profit)}, " if plan.priced else ""


def _figures_sheet(result: Risk) -> Sheet:
    problem = result.problem
    labels = [_label(problem, operation) for operation, _ in result.base.critical[:MOST_BARS]]
    first = layout.text_width(problem.product, least=31)
    widths = [first, *[13] * 3, 2, layout.text_width(labels, least=31), *[13] * 3]
    canvas = Canvas("Risk", "risk", widths, split=5)
    canvas.open("How likely the plan is to hold", result.finding, result.notices)
    canvas.figures(_headlines(result), (1, 4, 1, 3))
    spread_row, cause_row = canvas.keep_for_charts(), canvas.keep_for_charts()
    totals, critical = canvas.tables(
        ("The plans", _totals(result), "IPMPS_Risk"),
        ("Most often critical in the best plan", _critical(result, labels), "IPMPS_Critical"),
    )
    canvas.sheet.paint(totals.row(1)._replace(left=1), Style(number_format=theme.PERCENT))
    canvas.footnotes(*_method(result))
    if result.base.orders:
        made = canvas.table("Orders, the most at risk first", _orders(result), "IPMPS_Order_Risk")
    else:
        made = canvas.table("Units made", _quantities(result), "IPMPS_Risk_Quantities")
    spread = ("Net profit: share of cases", _histogram(result), None)
    if not problem.priced:
        spread = ("Orders by their chance of being on time", _chances(result), None)
    profits, ends = canvas.tables(spread, ("Minute by which all work ends", _endings(result), None))
    if result.safe and result.safe is not result.base:
        _safe_schedule(canvas, result.safe.plan.operations, problem)
    runs = range(len(result.simulations) if problem.priced else 1)
    bars = tuple(series(profits, 0, n + 1, _COLOURS[n]) for n in runs)
    axes = Axis("Net profit, about", theme.WHOLE), Axis("Share of cases", "0%", minimum=0)
    if problem.priced:
        canvas.chart(Chart("column", spread_row, 0, bars, "Distribution of profit", *axes))
    else:
        canvas.chart(Chart("column", spread_row, 0, bars, spread[0], legend=False))
    canvas.chart(_endings_chart(spread_row, ends, len(runs)), right=True)
    if result.base.orders:
        chances = replace(series(made, 0, 1, ORANGE, MOST_BARS), labels="0%")
        title, axis = "Chance of being on time: the orders most at risk", Axis("", "0%", 0, 1)
        canvas.chart(Chart("bar", cause_row, 0, (chances,), title, y=axis, legend=False))
    elif problem.products:
        bars = tuple(series(made, 0, n + 2, _COLOURS[n], MOST_BARS) for n in runs)
        canvas.chart(Chart("column", cause_row, 0, bars, "Units made"))
    if labels:
        shares = replace(series(critical, 0, 1, GREEN), labels="0%")
        title, axis = "Operations most often critical", Axis("", "0%", 0, 1)
        canvas.chart(Chart("bar", cause_row, 0, (shares,), title, y=axis, legend=False), right=True)
    return canvas.sheet


def _headlines(result: Risk) -> list[Figure]:
    base, safe = result.base, result.safe
    planned = f"Planned {figure(base.plan.profit)}; 1 in 20 at most {figure(base.profit_at(0.05))}"
    items = [
        Figure("Best plan is on time in", base.on_time, theme.PERCENT, "of simulated cases"),
        Figure("Its average profit", base.mean_profit, theme.WHOLE, planned),
    ]
    if base.orders:
        kept = sum(not order.planned.late for order in base.orders)
        at_risk = sum(not order.planned.late and order.on_time < 0.9 for order in base.orders)
        note = "Planned on time, with a chance below 90%"
        return [
            Figure("Orders on time, as planned", kept, note=f"of {len(base.orders):,} with a Due"),
            Figure("On time on average", sum(order.on_time for order in base.orders), "#,##0.0"),
            Figure("All of the plan holds in", base.on_time, theme.PERCENT, "of simulated cases"),
            items[1] if result.problem.priced else Figure("Orders at risk", at_risk, note=note),
        ]
    if not result.problem.priced:
        late = base.makespan_at(0.95)
        items[1] = Figure("Minutes in a bad case (1 in 20)", late, theme.WHOLE)
    if safe is None:
        hint = "Set a Confidence, such as 90%" if result.confidence is None else "None was found"
        return [*items, Figure("Safe plan", "None", note=hint), Figure("Safety costs", None)]
    asked = f"Asked for: {percent(result.confidence or 0)}"
    change = safe.mean_profit - base.mean_profit
    average = f"On average it earns {figure(round(abs(change)))} {'more' if change > 0 else 'less'}"
    return [
        *items,
        Figure("Safe plan is on time in", safe.on_time, theme.PERCENT, asked),
        Figure("Safety costs, of planned profit", result.cost, note=average),
    ]


def _method(result: Risk) -> list[str]:
    return [
        f"{result.samples:,} simulated cases, seed {result.seed}. Quantities, machines and "
        "sequences stay as planned; each time and each demand is normal around its value.",
        "The plan is on time if it meets the Horizon, every Capacity and every Due that it planned "
        "to meet. Units that end past the Horizon, a Capacity or their product's Due earn nothing, "
        "and units without a buyer lose their material. An operation is "
        "critical when it is on the chain of work that leads to the least time to spare.",
    ]


def _totals(result: Risk) -> list[Column]:
    rows = result.totals()[2:]
    plans = [
        Column(name, [run.on_time, *(row[n] for row in rows)], theme.WHOLE)
        for n, (name, run) in enumerate(result.simulations.items(), start=1)
    ]
    return [Column("Figure", ["On time", *(row[0] for row in rows)]), *plans]


def _label(problem: Problem, operation: Operation) -> str:
    batch = f" batch {operation.batch}" if problem.product[operation.product].batches > 1 else ""
    name = operation.order or operation.made_for
    name += f" ({operation.product})" * bool(operation.used_in)
    return f"{name}{batch}, step {operation.step} on {operation.resource}"


def _critical(result: Risk, labels: list[str]) -> list[Column]:
    top = result.base.critical[:MOST_BARS]
    return [
        Column("Product, step and resource", labels),
        Column("Critical in", [share for _, share in top], theme.PERCENT),
        Column("Planned start (min)", [operation.start for operation, _ in top]),
        Column("Planned end (min)", [operation.end for operation, _ in top]),
    ]


def _histogram(result: Risk) -> list[Column]:
    """Round bins; the rarest cases at either end are counted in the outer ones."""
    runs = result.simulations
    low = min(run.profit_at(0.005) for run in runs.values())
    high = max(run.profit_at(0.995) for run in runs.values())
    width = round_step((high - low) / _BINS)
    first, last = round(low / width), round(high / width)
    columns = [Column("Net profit, about", [round(n * width, 9) for n in range(first, last + 1)])]
    for name, run in runs.items():
        bins = np.clip(np.rint(run.profits / width), first, last).astype(np.int64) - first
        shares = np.bincount(bins, minlength=last - first + 1) / result.samples
        columns.append(Column(name, shares.tolist(), theme.PERCENT))
    return columns


def _chances(result: Risk) -> list[Column]:
    bands = {"Under 10%": 0.1, "10 to 50%": 0.5, "50 to 90%": 0.9, "90 to 99%": 0.99, "More": 2}
    chances = [order.on_time for order in result.base.orders]
    counts = np.histogram(chances, [0, *bands.values()])[0].tolist()
    return [Column("Chance", list(bands)), Column("Orders", counts)]


def _orders(result: Risk) -> list[Column]:
    orders = result.base.at_risk
    return [
        Column("Order", [order.planned.order for order in orders]),
        Column("Chance of being on time", [order.on_time for order in orders], theme.PERCENT),
        Column("Planned late (min)", [order.planned.late for order in orders], theme.WHOLE),
        Column("Late on average (min)", [order.mean_late for order in orders], theme.WHOLE),
    ]


def _endings(result: Risk) -> list[Column]:
    return [
        Column("Share of cases", _CHANCES, "0%"),
        *(
            Column(name, [run.makespan_at(chance) for chance in _CHANCES], theme.WHOLE)
            for name, run in result.simulations.items()
        ),
        Column("Horizon", [horizon] * len(_CHANCES))
        if (horizon := result.problem.horizon) < math.inf
        else Column("Planned", [result.base.plan.makespan] * len(_CHANCES), theme.WHOLE),
    ]


def _endings_chart(row: int, table: Area, plans: int) -> Chart:
    lines = [
        replace(series(table, 0, n, colour), x=table.body.column(n), y=table.body.column(0))
        for n, colour in enumerate((*_COLOURS[:plans], theme.RED), start=1)
    ]
    lines[-1] = replace(lines[-1], line="dashed")
    axes = Axis("Minute", theme.WHOLE), Axis("Share of cases", "0%", 0, 1)
    return Chart("scatter", row, 0, tuple(lines), "Chance that all work has ended", *axes)


def _quantities(result: Risk) -> list[Column]:
    made = [run.plan.quantities for run in result.simulations.values()]
    products = sorted(
        result.problem.products,
        key=lambda p: (-abs(made[0][p.name] - made[-1][p.name]), -made[0][p.name]),
    )
    return [
        Column("Product", [product.name for product in products]),
        demand_column(result.problem, products),
        *(
            Column(name, [quantities[product.name] for product in products])
            for name, quantities in zip(result.simulations, made, strict=True)
        ),
    ]


def _safe_schedule(canvas: Canvas, operations: tuple[Operation, ...], problem: Problem) -> None:
    """By machine, because its sequences are what makes the plan safe."""
    ordered = sorted(operations, key=lambda o: (o.resource, o.unit, o.start))
    machines = [machine_label(problem, o.resource, o.unit) for o in ordered]
    columns = [
        Column("Product", [operation.product for operation in ordered]),
        Column("Batch", [operation.batch for operation in ordered]),
        Column("Step", [operation.step for operation in ordered], "0"),
        Column("Quantity", [operation.quantity for operation in ordered]),
        Column("", [None] * len(ordered)),
        Column("Machine", machines),
        Column("Set-up (min)", [operation.setup for operation in ordered]),
        Column("Start (min)", [operation.start for operation in ordered]),
        Column("End (min)", [operation.end for operation in ordered]),
    ]
    canvas.table("The safe plan's schedule, by machine", columns, "IPMPS_Safe_Schedule")
