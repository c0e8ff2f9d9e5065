"""The sheet on which scenarios stand side by side with the base plan."""

from __future__ import annotations

from dataclasses import replace

from xl_ipmps.cells.area import address
from xl_ipmps.plant.scenario import Change
from xl_ipmps.report import layout, theme
from xl_ipmps.report.chart import Chart
from xl_ipmps.report.layout import Column
from xl_ipmps.report.sheet import FormulaRule, Sheet, Span, Style, ValueRule
from xl_ipmps.studies.changes import OF_RESOURCES
from xl_ipmps.studies.scenarios import Case, Scenarios
from xl_ipmps.studies.sheets.canvas import (
    BLUE,
    ORANGE,
    SIGNED,
    SIGNED_PERCENT,
    Canvas,
    series,
)
from xl_ipmps.studies.wording import figure, percent

_WIDTH, _COLUMNS = 14, 9


def sheets(result: Scenarios) -> list[Sheet]:
    """Profits first, then the quantities with a column for each scenario."""
    cases = result.with_base
    names = layout.text_width([*result.problem.product, *(c.scenario.name for c in cases)], 22)
    canvas = Canvas("Scenario results", "scenario_results", [names, *[_WIDTH] * _COLUMNS], split=4)
    if len(cases) > _COLUMNS:
        canvas.sheet.widths.append(Span(_COLUMNS + 1, len(cases), _WIDTH))
    canvas.open("Scenarios against the base plan", result.finding, result.notices)
    charts = canvas.keep_for_charts()
    columns = _profits(result)
    profits = canvas.table("Net profit", columns, "IPMPS_Scenario_Profits")
    canvas.wrap_last_column(profits, [str(text) for text in columns[-1].values])
    canvas.sheet.paint(profits.row(1), Style(bold=True, fill=theme.PANEL))
    moves = profits.body._replace(left=2, right=3)
    canvas.sheet.rules.append(ValueRule(moves, "<", 0, Style(colour=theme.RED)))
    canvas.sheet.rules.append(ValueRule(moves, ">", 0, Style(colour=theme.GREEN)))
    if any(case.status == "feasible" for case in cases):
        canvas.footnotes(
            "A gap is the most that a better plan could add, as a share of throughput."
        )
    made = canvas.table("Units made", _quantities(result), "IPMPS_Scenario_Quantities")
    if result.problem.products:
        own, base = address(made.top + 1, 2), "$" + address(made.top + 1, 1)
        differs = f'({own}<>{base})*({own}<>"")'
        canvas.sheet.rules.append(FormulaRule(made.body._replace(left=2), differs, theme.WARNING))
    canvas.footnotes("Quantities that differ from the base plan are marked.")
    levels = replace(series(profits, 0, 1, BLUE), labels=theme.WHOLE)
    canvas.chart(Chart("bar", charts, 0, (levels,), "Net profit", legend=False))
    changes = replace(series(profits, 0, 2, ORANGE), labels=SIGNED)
    title = "Change against the base plan"
    canvas.chart(Chart("bar", charts, 0, (changes,), title, legend=False), right=True)
    return [canvas.sheet]


def _profits(result: Scenarios) -> list[Column]:
    cases, base = result.with_base, result.base.profit
    moves = (round(case.plan.profit - base, 9) if case.plan else None for case in result.cases)
    changes = [None, *moves]
    shares = [None if change is None or base <= 0 else change / base for change in changes]
    return [
        Column("Scenario", [case.scenario.name for case in cases]),
        Column("Net profit", [case.plan.profit if case.plan else None for case in cases]),
        Column("Change", changes, SIGNED),
        Column("Change %", shares, SIGNED_PERCENT),
        Column("Status", [_status(case) for case in cases]),
        Column("What changes", [_description(case) for case in cases]),
    ]


def _quantities(result: Scenarios) -> list[Column]:
    names = list(result.problem.product)
    return [
        Column("Product", names),
        *(
            Column(c.scenario.name, [c.plan.quantities[n] if c.plan else None for n in names])
            for c in result.with_base
        ),
    ]


def _status(case: Case) -> str:
    if case.plan is None:
        return "Impossible" if case.status == "infeasible" else case.status.capitalize()
    return "Proved best" if case.status == "optimal" else f"Gap {percent(case.plan.gap)}"


def _description(case: Case) -> str:
    changes = "; ".join(map(_change_words, case.scenario.changes)) or "the inputs as they are"
    return f"{changes[0].upper()}{changes[1:]}. {case.reason}".strip()


def _change_words(change: Change) -> str:
    what = change.field.replace("_", " ")
    if change.field != "operating_expense":
        every = "every resource" if change.field in OF_RESOURCES else "every product"
        what += f" of {change.target or every}"
    if change.relative:
        return f"{what} {'down' if change.value < 0 else 'up'} {100 * abs(change.value):g}%"
    return f"{what} set to {figure(change.value)}"
