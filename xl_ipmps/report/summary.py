"""The Plan sheet: headline figures, quantities, loads, and how the input was understood."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from xl_ipmps.cells.area import Area
from xl_ipmps.plant.errors import Finding
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme, wording
from xl_ipmps.report.features import Features, calendar_until
from xl_ipmps.report.freshness import InputArea, watch
from xl_ipmps.report.layout import Figure
from xl_ipmps.report.loads import Load, bottlenecks, load_table, loads
from xl_ipmps.report.mix import mix_table, money_format
from xl_ipmps.report.sheet import Formula, FormulaRule, Page, Sheet, Span, Style, ValueRule

MOST_FINDINGS = 200

_ALERT_ROW = 2
_FIGURES_ROW = 3
_HIDDEN_FROM = 52


def plan_sheet(
    problem: Problem,
    plan: Plan,
    solved_at: datetime,
    warnings: Sequence[Finding] = (),
    notes: Sequence[Finding] = (),
    inputs: Sequence[InputArea] = (),
) -> Sheet:
    """The sheet that a planner shows first."""
    sheet = Sheet("Plan", "plan", tab_colour=theme.ACCENT)
    uses, all_loads = Features.of(problem), loads(problem, plan)
    first = layout.text_width([*problem.product, *problem.resource], least=24)
    right = 9 if uses.buying else 7
    layout.set_widths(sheet, [first])
    totals = (plan.bound + plan.operating_expense, plan.profit, *(x.available for x in all_loads))
    width = layout.text_width((f"{total:,.2f}" for total in totals), least=14)
    sheet.widths.append(Span(1, right, width))
    line_length = int((first + right * width) * 1.25)

    layout.title(sheet, "Production plan", wording.status_sentence(plan))
    row = layout.notes(
        sheet, _FIGURES_ROW + 4, _facts(plan, solved_at, len(warnings)), line_length=line_length
    )
    row = layout.heading(sheet, row + 1, "What to make")
    profit = mix_table(sheet, row, problem, plan, uses.buying)
    row = layout.heading(sheet, profit.bottom + 2, "Load on the resources")
    row = load_table(sheet, row, all_loads, uses).bottom + 1
    for heading, sentences, style in (
        ("Warnings", _listed(warnings), theme.NOTE | Style(colour=theme.AMBER)),
        ("Read as alternatives", _alternatives(problem), theme.NOTE),
        ("How the input was understood", _listed(notes), theme.NOTE),
    ):
        if sentences:
            row = layout.heading(sheet, row + 1, heading)
            row = layout.notes(sheet, row, sentences, style, line_length)

    figures = _figures(problem, plan, Formula(profit.a1, plan.profit), all_loads)
    layout.figures(sheet, _FIGURES_ROW, figures, (1, 2, 1, 2, right - 5))
    sheet.rules.append(ValueRule(sheet.names["IPMPS_NetProfit"], "<", 0, Style(colour=theme.RED)))
    if inputs:
        _alert(sheet, watch(sheet, inputs, row, _HIDDEN_FROM), right)
    sheet.page = Page(landscape=False, area=Area(0, 0, row - 1, right))
    return sheet


def _figures(
    problem: Problem, plan: Plan, profit: Formula, all_loads: Sequence[Load]
) -> list[Figure]:
    money = money_format(problem)
    made = sum(quantity > 0 for quantity in plan.quantities.values())
    making = f"making {made:,} of {wording.counted(len(problem.products), 'product')}"
    paper = plan.formulation == "paper"
    limit = "of the published model" if paper else "no plan can earn more"
    ending = f"of a horizon of {theme.amount(problem.horizon)}"
    if plan.operations and (calendar := calendar_until(problem, plan.makespan)):
        end = calendar.moment(plan.makespan, ending=True)
        ending = f"ends {wording.day_text(end)} {end:%H:%M}"
    return [
        Figure("Net profit", profit, money, making, "IPMPS_NetProfit"),
        Figure("Bound", plan.bound, money, limit, "IPMPS_Bound"),
        Figure("Gap", plan.gap, "0.00%" if plan.gap else "0%", plan.status, "IPMPS_Gap"),
        Figure("Makespan (min)", plan.makespan, None, ending, "IPMPS_Makespan"),
        _bottleneck(bottlenecks(all_loads)),
    ]


def _bottleneck(busiest: Sequence[Load]) -> Figure:
    if not busiest:
        return Figure("Bottleneck", "None", note="nothing is made")
    note = f"busy {busiest[0].utilisation:.1%} of the time"
    note += f", like {len(busiest) - 1} more" if len(busiest) > 1 else ""
    return Figure("Bottleneck", busiest[0].resource.name, note=note)


def _facts(plan: Plan, solved_at: datetime, warnings: int) -> Iterator[str]:
    when = f"{wording.day_text(solved_at)} {solved_at:%Y at %H:%M}"
    yield f"Solved on {when}, in {plan.seconds:.1f} s."
    if conventional := wording.conventional_sentence(plan):
        yield conventional
    if plan.formulation == "paper":
        yield wording.PAPER_CAVEAT
    if warnings:
        yield f"The input gave {wording.counted(warnings, 'warning')}: see below the tables."


def _listed(findings: Sequence[Finding]) -> list[str]:
    lines = [str(finding) for finding in findings[:MOST_FINDINGS]]
    if more := len(findings) - len(lines):
        lines.append(f"... and {more:,} more. Check lists them all.")
    return lines


def _alternatives(problem: Problem) -> list[str]:
    """A sentence for each choice of resources, with the steps that have it."""
    steps: dict[str, list[str]] = defaultdict(list)
    for product in problem.products:
        for step in product.steps:
            if len(step.alternatives) > 1:
                choice = " or ".join(sorted(way.resource for way in step.alternatives))
                steps[choice].append(f"{product.name} step {step.number}")
    return [f"{choice}: {'; '.join(names)}." for choice, names in steps.items()]


def _alert(sheet: Sheet, changed: Formula, right: int) -> None:
    cell = sheet.write(_ALERT_ROW, 0, changed, Style(valign="center"))
    sheet.heights.append(Span(_ALERT_ROW, _ALERT_ROW, 19))
    sheet.rules.append(FormulaRule(cell._replace(right=right), f'{cell.fixed}<>""', theme.ALARM))
