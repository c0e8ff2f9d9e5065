"""The look that results, studies and templates share: colours, styles and number formats."""

from __future__ import annotations

import math
from collections.abc import Iterable

from xl_ipmps.report.sheet import Line, Style

INK = "#1F2933"
MUTED = "#5F6B7A"
ACCENT = "#1F3A5F"
RULE = "#D5DBE3"
PANEL = "#F1F4F8"
BAR = "#9DB8DC"
WHITE = "#FFFFFF"
GREEN = "#1B6E45"
RED = "#B3261E"
AMBER = "#8A5300"
PALE_RED = "#FBE3E0"
PALE_AMBER = "#FFF1D0"

# For chart series: Okabe and Ito's colours, which colour-blind readers can tell apart.
SERIES_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")

TITLE = Style(bold=True, size=18, colour=ACCENT, valign="center")
LEAD = Style(colour=INK, valign="center")
NOTE = Style(size=9, colour=MUTED)
HEADING = Style(bold=True, size=12, colour=ACCENT)
HEADER = Style(bold=True, size=10, colour=WHITE, fill=ACCENT, valign="center", wrap=True)
BODY = Style(size=10, colour=INK, valign="center", bottom=Line(RULE))
TOTAL = Style(bold=True, size=10, colour=INK, fill=PANEL, bottom=Line(ACCENT))
FIGURE_LABEL = Style(size=9, colour=MUTED, fill=PANEL, align="left", indent=1, top=Line(ACCENT))
FIGURE = Style(bold=True, size=18, colour=ACCENT, fill=PANEL, align="left", indent=1)
FIGURE_NOTE = Style(size=9, colour=MUTED, fill=PANEL, align="left", indent=1, valign="top")
LINK = Style(colour="#0B5CAD", underline=True)

# These three also suit conditional rules.
FADED = Style(colour="#7B8694")
WARNING = Style(colour=AMBER, fill=PALE_AMBER, bold=True)
ALARM = Style(colour=RED, fill=PALE_RED, bold=True)

WHOLE = "#,##0"
DECIMAL = "#,##0.00"
PERCENT = "0.0%"
DATE_TIME = "ddd d mmm yyyy hh:mm"


def number_format(values: Iterable[float]) -> str:
    """The format for a column of amounts: decimals only where some value has them."""
    smallest = min((abs(value) for value in values if not _is_whole(value)), default=None)
    if smallest is None:
        return WHOLE
    return DECIMAL if smallest >= 0.01 else "#,##0.0000"


def amount(value: float) -> str:
    """A number for a sentence: 1,234 or 1,234.50."""
    return f"{round(value):,}" if _is_whole(value) else f"{value:,.2f}"


def _is_whole(value: float) -> bool:
    return math.isfinite(value) and abs(value - round(value)) < 1e-6
