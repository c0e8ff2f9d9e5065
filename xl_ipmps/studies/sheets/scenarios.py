"""The sheet on which scenarios stand side by side with the base plan."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime, time

from xl_ipmps.cells.area import address
from xl_ipmps.plant.calendar import Moment
from xl_ipmps.plant.scenario import OF_HOURS, Change
from xl_ipmps.report import layout, theme
from xl_ipmps.report.chart import Chart
from xl_ipmps.report.layout import Column
from xl_ipmps.report.sheet import FormulaRule, Sheet, Span, Style, ValueRule
from xl_ipmps.report.wording import day_text
from xl_ipmps.studies.changes import OF_RESOURCES
from xl_ipmps.studies.scenarios import Case, Scenarios
from xl_ipmps.studies.sheets.canvas import (
    BLUE,
    ORANGE,
    SIGNED,
    SIGNED_PERCENT,
    Canvas,
    series,
    status_words,
)
from xl_ipmps.studies.wording import capital, figure, percent

_WIDTH, _COLUMNS = 14, 9
_GAINS = ("Change", "Change %", "Lateness saved", "Ends sooner (min)")


def sheets(result: Scenarios) -> list[Sheet]:
    """Profits first, then the quantities with a column for each scenario."""
    cases = result.with_base
    names = layout.text_width([*result.problem.product, *(c.scenario.name for c in cases)], 22)
    columns = _figures(result)
    wide = max(_COLUMNS, len(columns) + 2)
    canvas = Canvas(
        "Scenario results", "scenario_results", [names, *[_WIDTH] * wide], split=wide // 2
    )
    if len(cases) > wide:
        canvas.sheet.widths.append(Span(wide + 1, len(cases), _WIDTH))
    canvas.open("Scenarios against the base plan", result.finding, result.notices)
    charts = canvas.keep_for_charts()
    profits = canvas.table("Side by side", columns, "IPMPS_Scenario_Profits")
    canvas.wrap_last_column(profits, [str(text) for text in columns[-1].values])
    canvas.sheet.paint(profits.row(1), Style(bold=True, fill=theme.PANEL))
    headers = [column.header for column in columns]
    for moves in (profits.body.column(n) for n, name in enumerate(headers) if name in _GAINS):
        canvas.sheet.rules.append(ValueRule(moves, "<", 0, Style(colour=theme.RED)))
        canvas.sheet.rules.append(ValueRule(moves, ">", 0, Style(colour=theme.GREEN)))
    if any(_status(case).startswith("Gap") for case in cases):
        canvas.footnotes(
            "A gap is the most that a better plan could add, as a share of throughput."
        )
    made = canvas.table("Units made", _quantities(result), "IPMPS_Scenario_Quantities")
    if result.problem.products:
        own, base = address(made.top + 1, 2), "$" + address(made.top + 1, 1)
        differs = f'({own}<>{base})*({own}<>"")'
        canvas.sheet.rules.append(FormulaRule(made.body._replace(left=2), differs, theme.WARNING))
    canvas.footnotes("Quantities that differ from the base plan are marked.")
    for right, name in enumerate(_charted(result, headers)):
        bars = series(profits, 0, headers.index(name), (BLUE, ORANGE)[right])
        bars = replace(bars, labels=SIGNED if name in _GAINS else theme.WHOLE)
        title = "Change against the base plan" if name == "Change" else name
        canvas.chart(Chart("bar", charts, 0, (bars,), title, legend=False), bool(right))
    return [canvas.sheet]


def _charted(result: Scenarios, headers: list[str]) -> list[str]:
    """The two figures that say most: lateness where there is any, and then profit."""
    late = any(case.plan and case.plan.lateness for case in result.with_base)
    wanted = ["Lateness (min)"] * late + ["Net profit", "Change", "Orders on time", _GAINS[-1]]
    return [name for name in wanted if name in headers][:2]


def _figures(result: Scenarios) -> list[Column]:
    cases, base = result.with_base, result.base.profit
    columns = [Column("Scenario", [case.scenario.name for case in cases])]
    for name, values in result.figures().items():
        gains = [None, *values[1:]]
        plain = Column(name, values, None if name == "Net profit" else theme.WHOLE)
        columns.append(Column(name, gains, SIGNED) if name in _GAINS else plain)
        if name == "Change":
            shares = [None if gain is None or base <= 0 else gain / base for gain in gains]
            columns.append(Column("Change %", shares, SIGNED_PERCENT))
    return [
        *columns,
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
    if case.status == "feasible" and case.plan.headline.measure == "profit":
        return f"Gap {percent(case.plan.gap)}"
    return status_words(case.plan)


def _description(case: Case) -> str:
    changes = "; ".join(map(_change_words, case.scenario.changes)) or "the inputs as they are"
    return f"{capital(changes)}. {case.reason}".strip()


def _change_words(change: Change) -> str:
    what = change.field.replace("_", " ")
    if change.field != "operating_expense":
        kind = "material" if change.field == "stock" else "product"
        every = f"every {'resource' if change.field in OF_RESOURCES else kind}"
        what += f" {'on' if change.field in OF_HOURS else 'of'} {change.target or every}"
    if change.field in OF_HOURS:
        ends = [_when(moment) for moment in (change.begin, change.end) if moment is not None]
        return f"{what}, {' to '.join(dict.fromkeys(ends))}"
    if change.relative:
        return f"{what} {'down' if change.value < 0 else 'up'} {100 * abs(change.value):g}%"
    return f"{what} set to {figure(change.value)}"


def _when(moment: Moment) -> str:
    if not isinstance(moment, datetime):
        return f"minute {figure(moment)}"
    return day_text(moment) + ("" if moment.time() == time() else f" {moment:%H:%M}")
