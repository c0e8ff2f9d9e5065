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
from xl_ipmps.report.deliveries import late_sentences
from xl_ipmps.report.figures import figure_rows
from xl_ipmps.report.freshness import InputArea, watch
from xl_ipmps.report.loads import load_table, loads
from xl_ipmps.report.mix import mix_columns, mix_table
from xl_ipmps.report.sheet import Formula, FormulaRule, Page, Sheet, Span, Style, ValueRule
from xl_ipmps.report.shortfalls import Shortfalls

MOST_FINDINGS = 200

_HIDDEN_FROM = 52
_MOST_STEPS_NAMED = 40
_PLAIN = theme.NOTE | Style(size=10, colour=theme.INK)


def plan_sheet(
    problem: Problem,
    plan: Plan,
    solved_at: datetime,
    warnings: Sequence[Finding] = (),
    notes: Sequence[Finding] = (),
    inputs: Sequence[InputArea] = (),
    left_out: Sequence[Finding] = (),
) -> Sheet:
    """The sheet that a planner shows first. `left_out` are the warnings of unused data."""
    sheet = Sheet("Plan", "plan", tab_colour=theme.ACCENT)
    right, line_length = _size_columns(sheet, problem, plan)
    alert = _headline(sheet, plan, len(left_out), right)
    figures_top, rows = alert + 1, 2 if plan.orders or not plan.priced else 1
    shortfalls = Shortfalls(problem, plan)
    material = shortfalls.scarce_material()

    def section(row: int, heading: str, sentences: Sequence[str], style: Style) -> int:
        if not sentences:
            return row
        length = int(line_length * 9 / (style.size or 9))
        return layout.notes(
            sheet, layout.heading(sheet, row + 1, heading), sentences, style, length
        )

    def load_section(row: int) -> int:
        top = layout.heading(sheet, row + 1, "Load on the resources")
        return load_table(sheet, top, problem, plan, marks=material is None).bottom + 1

    facts = _facts(problem, plan, solved_at, len(warnings))
    row = layout.notes(sheet, figures_top + 4 * rows, facts, line_length=line_length)
    row = section(row, "Late orders", late_sentences(plan), _PLAIN)
    if not plan.priced:  # its quantities are given, so its loads say more
        row = load_section(row)
    profit = mix_table(sheet, layout.heading(sheet, row + 1, "What to make"), problem, plan)
    row = section(profit.bottom + 1, "Why not more", shortfalls.sentences(), _PLAIN)
    row = load_section(row) if plan.priced else row
    row = section(row, "Warnings", _listed(warnings), theme.NOTE | Style(colour=theme.AMBER))
    row = section(row, "Read as alternatives", _alternatives(problem), theme.NOTE)
    row = section(row, "How the input was understood", _listed(notes), theme.NOTE)

    spans = (1, 2, 1, 2, right - 5) if right < 10 else (1, 3, 2, 3, right - 8)
    for figures in figure_rows(problem, plan, Formula(profit.a1, plan.profit), material):
        figures_top = layout.figures(sheet, figures_top, figures, spans)
    _colour_figures(sheet, plan)
    if inputs:
        _alert(sheet, alert, watch(sheet, inputs, row, _HIDDEN_FROM), right)
    sheet.page = Page(landscape=False, area=Area(0, 0, row - 1, right))
    return sheet


def _size_columns(sheet: Sheet, problem: Problem, plan: Plan) -> tuple[int, int]:
    """Returns the last column, and the letters of a note that fit across the sheet."""
    first = layout.text_width([*problem.product, *problem.resource], least=24)
    right = max(7, len(mix_columns(problem, plan)) - 1)
    layout.set_widths(sheet, [first])
    totals = [plan.bound + plan.operating_expense, plan.profit]
    totals += [load.available for load in loads(problem, plan)]
    width = layout.text_width((f"{total:,.2f}" for total in totals), least=14)
    sheet.widths.append(Span(1, right, width))
    return right, int((first + right * width) * 1.25)


def _headline(sheet: Sheet, plan: Plan, left_out: int, right: int) -> int:
    """The title and the lines under it. Returns the next row."""
    layout.title(sheet, "Production plan")
    row = 1
    if left_out:
        cell = sheet.write(row, 0, wording.left_out_sentence(left_out))
        sheet.paint(cell._replace(right=right), theme.WARNING)
        row += 1
    for sentence in filter(None, (wording.orders_sentence(plan), wording.status_sentence(plan))):
        row = sheet.write(row, 0, sentence, theme.LEAD).bottom + 1
    return row


def _colour_figures(sheet: Sheet, plan: Plan) -> None:
    if not plan.priced:  # the planner's own formulas may refer to it
        sheet.names["IPMPS_NetProfit"] = sheet.write(0, _HIDDEN_FROM - 1, plan.profit)
        sheet.widths.append(Span(_HIDDEN_FROM - 1, _HIDDEN_FROM - 1, 0))
    red = Style(colour=theme.RED)
    sheet.rules.append(ValueRule(sheet.names["IPMPS_NetProfit"], "<", 0, red))
    if lateness := sheet.names.get("IPMPS_Lateness"):
        sheet.rules.append(ValueRule(lateness, ">", 0, red))


def _facts(problem: Problem, plan: Plan, solved_at: datetime, warnings: int) -> Iterator[str]:
    yield f"{wording.solved_on(solved_at)}, in {plan.seconds:.1f} s."
    yield from filter(None, [wording.calm_sentence(plan), wording.conventional_sentence(plan)])
    if plan.priced and not plan.orders:  # other plants have these among their figures
        yield from filter(None, [wording.flow_sentence(problem, plan)])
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
    routes = [(p.name, route.steps) for p in problem.products for route in p.routes]
    for name, own in [*routes, *((order.name, order.steps) for order in problem.orders)]:
        for step in own:
            if len(step.alternatives) > 1:
                choice = " or ".join(sorted(way.resource for way in step.alternatives))
                steps[choice].append(f"{name} step {step.number}")
    lines = [
        f"{choice}: {wording.listed(names, _MOST_STEPS_NAMED)}." for choice, names in steps.items()
    ]
    more = len(lines) - MOST_FINDINGS
    return lines[:MOST_FINDINGS] + [f"... and {more:,} more."] * (more > 0)


def _alert(sheet: Sheet, row: int, changed: Formula, right: int) -> None:
    cell = sheet.write(row, 0, changed, Style(valign="center"))
    sheet.heights.append(Span(row, row, 19))
    sheet.rules.append(FormulaRule(cell._replace(right=right), f'{cell.fixed}<>""', theme.ALARM))
