"""The sheet that says what an extra shift, machine, crew or material is worth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xl_ipmps.report import layout, theme
from xl_ipmps.report.chart import Chart
from xl_ipmps.report.layout import Column
from xl_ipmps.report.sheet import Sheet
from xl_ipmps.report.wording import day_text
from xl_ipmps.studies.effect import NO_EFFECT
from xl_ipmps.studies.extras import Extra
from xl_ipmps.studies.sensitivity_result import Sensitivity
from xl_ipmps.studies.sheets.canvas import BLUE, GREEN, MOST_BARS, Canvas, series

_HEADERS = ("Saves lateness (min)", "Adds profit", "Ends sooner (min)")
_METHOD = (
    "Each row adds one thing and plans anew, so the gains do not add up. A gain that is not proved "
    "is an estimate."
)
_SHIFT_MEANS = (
    "An extra shift is up to eight hours: after that day's last shift or, on a day off, from the "
    "usual start. Due dates stay where they are on the clock."
)


def extras_sheet(result: Sensitivity) -> Sheet:
    """Shifts on the left and all else on the right, each with the one that is worth most first."""
    shifts = [extra for extra in result.extras if extra.kind == "shift"]
    others = [extra for extra in result.extras if extra.kind != "shift"]
    half = [layout.text_width(map(_label, result.extras), least=34), *[12] * 4]
    canvas = Canvas("Extra capacity", "sensitivity_extras", [*half, 2, *half], split=6)
    canvas.open("Where more would help most", result.extras_finding, result.notices)
    groups = [
        ("An extra shift", shifts, "IPMPS_Extra_Shifts"),
        ("More of a resource or material", others, "IPMPS_Extra_Supplies"),
    ]
    if not (groups := [group for group in groups if group[1]]):
        return canvas.sheet
    charts = canvas.keep_for_charts() if result.extras[0].effect > NO_EFFECT else None
    measures = _measures(result)
    areas = canvas.tables(*((title, _columns(own, measures), name) for title, own, name in groups))
    canvas.footnotes(_METHOD, *[_SHIFT_MEANS] * bool(shifts))
    for right, ((title, own, _), area) in enumerate(zip(groups, areas, strict=True)):
        lead = next((n for n, k in enumerate(measures) if own[0].effect[k] > 0), None)
        if charts is not None and lead is not None:
            most = min(MOST_BARS, sum(extra.effect[measures[lead]] > 0 for extra in own))
            bars = replace(
                series(area, 0, 1 + lead, (BLUE, GREEN)[right], most), labels=theme.WHOLE
            )
            title = f"{title}: {_HEADERS[measures[lead]].lower()}"
            canvas.chart(Chart("bar", charts, 0, (bars,), title, legend=False), bool(right))
    return canvas.sheet


def _measures(result: Sensitivity) -> list[int]:
    """The fields of an effect that can be other than 0 for this plant."""
    shown = result.base.lateness > 0, result.problem.priced, not result.problem.priced
    return [k for k, wanted in enumerate(shown) if wanted]


def _label(extra: Extra) -> str:
    return f"{extra.name}, {day_text(extra.day)}" if extra.day else extra.title


def _columns(extras: Sequence[Extra], measures: Sequence[int]) -> list[Column]:
    columns = [
        Column("Where and when" if extras[0].day else "What", list(map(_label, extras))),
        *(Column(_HEADERS[k], [e.effect[k] for e in extras], theme.WHOLE) for k in measures),
    ]
    if extras[0].day:
        columns.append(Column("Hours", [round(extra.amount / 60, 2) for extra in extras]))
    elif 1 in measures and any(extra.kind == "material" for extra in extras):
        each = [e.effect.profit / e.amount if e.kind == "material" else None for e in extras]
        columns.append(Column("Profit per unit", each, theme.DECIMAL))
    return [*columns, Column("Status", ["Proved" if e.proved else "Not proved" for e in extras])]
