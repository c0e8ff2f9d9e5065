"""Small result sheets that between them use every kind of part that a workbook can get from us."""

from datetime import datetime

from xl_ipmps.cells.area import Area
from xl_ipmps.report.chart import Chart, Series
from xl_ipmps.report.sheet import Formula, Page, Sheet, Style, Table, Validation, ValueRule

SOLVED_AT = datetime(2027, 1, 4, 6, 30)


def sample_sheets(profit=100.0, product="Frame"):
    """Plan (a named profit, a rule), Schedule (a filter, a print area), Study (table, chart)."""
    plan = Sheet("Plan", "plan")
    plan.put(0, 0, [["Profit", profit]], Style(bold=True, fill="#FFEECC", number_format="0.000"))
    plan.put(1, 0, [[product, Formula("IPMPS_Profit*2", profit * 2)]])
    plan.write(2, 1, SOLVED_AT, Style(number_format="yyyy-mm-dd hh:mm"))
    plan.names["IPMPS_Profit"] = Area(0, 1, 0, 1)
    plan.rules.append(ValueRule(Area(0, 1, 1, 1), ">", 0, Style(fill="#00AA55")))
    plan.validations.append(Validation(Area(4, 0, 4, 0), "list", source="IPMPS_Profit"))
    plan.paint(Area.whole_columns(3, 4), Style(italic=True))

    schedule = Sheet("Schedule", "schedule", filter=Area(0, 0, 1, 1))
    schedule.put(0, 0, [["Product", "Start"], [product, profit]])
    schedule.page = Page(area=Area(0, 0, 1, 1), repeat_rows=(0, 0))

    study = Sheet("Study", "study")
    study.put(0, 0, [["Batch", "Profit"], [product, profit], ["b", 2.0]])
    study.tables.append(Table("IPMPS_Points", Area(0, 0, 2, 1)))
    study.write(0, 3, Formula("SUM(IPMPS_Points[Profit])", profit + 2))
    series = Series(Area(0, 1, 0, 1), Area(1, 0, 2, 0), Area(1, 1, 2, 1), "#0072B2")
    study.charts.append(Chart("column", 5, 0, (series,), title="Profit"))
    return [plan, schedule, study]
