"""Our charts as XlsxWriter charts."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from xl_ipmps.cells.area import Area, on_sheet
from xl_ipmps.cells.dates import serial
from xl_ipmps.report import theme
from xl_ipmps.report.chart import Axis, Chart, Series
from xl_ipmps.report.sheet import Sheet, Value, stored
from xl_ipmps.report.wording import printable

_HOLLOW = "#D0D5DC"
_SMALL = {"size": 9, "color": theme.MUTED, "bold": False}


def add_charts(workbook: Any, worksheet: Any, sheet: Sheet, zero: datetime) -> None:
    """Draw the sheet's charts, each with a stored copy of the cells that it reads."""
    cells = sheet.cells() if sheet.charts else {}
    for chart in sheet.charts:
        drawn = workbook.add_chart({"type": chart.kind})
        for series in chart.series:
            options = _look(chart, series)
            for key, area in (
                ("name", series.name),
                ("categories", series.x),
                ("values", series.y),
            ):
                options[key] = "=" + on_sheet(worksheet.name, area.fixed)
                options[f"{key}_data"] = _copy(cells, area, zero)
            drawn.add_series(options)
        _frame(drawn, chart)
        placing = {"object_position": 2, "description": printable(chart.title)}
        worksheet.insert_chart(chart.row, chart.column, drawn, placing)


def _copy(cells: Mapping[tuple[int, int], Value], area: Area, zero: datetime) -> list[object]:
    values = (
        stored(cells.get((row, column)))
        for row in range(area.top, area.bottom + 1)
        for column in range(area.left, area.right + 1)
    )
    return [serial(value, zero) if isinstance(value, datetime) else value for value in values]


def _look(chart: Chart, series: Series) -> dict[str, Any]:
    look: dict[str, Any] = {}
    if series.labels:
        look["data_labels"] = {"value": True, "num_format": series.labels, "font": _SMALL}
    if chart.kind in ("column", "bar"):
        return look | {"fill": {"color": series.colour}, "gap": 50}
    look["line"] = {"color": series.colour, "width": 2}
    if series.line == "none":
        look["line"] = {"none": True}
    if series.line == "dashed":
        look["line"] |= {"dash_type": "dash", "width": 1.25}
    look["marker"] = {"type": "none"}
    if series.marker != "none":
        # LibreOffice ignores a marker's border, so a white fill would make it invisible.
        fill = series.colour if series.marker == "filled" else _HOLLOW
        look["marker"] = {
            "type": "circle",
            "size": 6,
            "fill": {"color": fill},
            "border": {"color": series.colour},
        }
    return look


def _frame(drawn: Any, chart: Chart) -> None:
    font = {"size": 11, "bold": True, "color": theme.ACCENT}
    drawn.set_title(_caption(chart.title, font) if chart.title else {"none": True})
    categories = _axis(chart.x, grid=False) | {"label_position": "low"}
    values = _axis(chart.y, grid=True) | {"label_position": "low"}
    if chart.kind == "bar":
        # XlsxWriter names a bar chart's axes by their direction.
        drawn.set_y_axis(categories | {"reverse": True})
        drawn.set_x_axis(values)
    else:
        drawn.set_x_axis(categories)
        drawn.set_y_axis(values)
    drawn.set_legend({"position": "bottom", "font": _SMALL} if chart.legend else {"none": True})
    drawn.set_size({"width": chart.width, "height": chart.height})
    drawn.set_chartarea({"border": {"color": theme.RULE}})
    drawn.show_hidden_data()


def _axis(axis: Axis, grid: bool) -> dict[str, Any]:
    options = {
        "num_font": _SMALL,
        "num_format": axis.number_format,
        "min": axis.minimum,
        "max": axis.maximum,
        "line": {"color": theme.RULE},
        "major_gridlines": {"visible": grid, "line": {"color": theme.RULE, "width": 0.5}},
    }
    options = {key: value for key, value in options.items() if value is not None}
    return options | (_caption(axis.title, _SMALL) if axis.title else {})


def _caption(text: str, font: Mapping[str, object]) -> dict[str, Any]:
    """XlsxWriter takes a title like Sheet!A1 for a reference, unless a word joiner splits it."""
    return {"name": printable(text).replace("!", "!\u2060"), "name_font": font}
