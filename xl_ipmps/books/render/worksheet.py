"""Everything on a worksheet but its cells and charts."""

from __future__ import annotations

from itertools import groupby
from typing import Any

from xl_ipmps.books.render.cells import is_whole_columns
from xl_ipmps.books.render.formats import Formats
from xl_ipmps.report.sheet import DataBar, FormulaRule, Page, Rule, Sheet, Style, Table, Validation

_DEFAULT_WIDTH = 8.43


def furnish(worksheet: Any, sheet: Sheet, formats: Formats) -> None:
    """Give an XlsxWriter worksheet the sheet's sizes, rules, tables, panes and print set-up."""
    _columns(worksheet, sheet, formats)
    for span in sheet.heights if sheet.charts or sheet.buttons else ():
        # The rows are written with the cells; XlsxWriter needs these only to anchor drawings.
        for row in range(span.first, span.last + 1):
            worksheet.set_row(row, span.size)
    for area in sheet.merges:
        worksheet.merge_range(*area, "")
    for rule in sheet.rules:
        worksheet.conditional_format(*rule.area, _rule(rule, formats))
    for table in sheet.tables:
        _table(worksheet, sheet, table)
    for validation in sheet.validations:
        _require(worksheet.data_validation(*validation.area, _validation(validation)), validation)
    if sheet.filter:
        worksheet.autofilter(*sheet.filter)
    if any(sheet.freeze):
        worksheet.freeze_panes(*sheet.freeze)
    if sheet.tab_colour:
        worksheet.set_tab_color(sheet.tab_colour)
    worksheet.hide_gridlines(1 if sheet.gridlines else 2)
    if sheet.role:
        # Names such as 1001 are text on purpose, and need no green triangle.
        everywhere = "A1:XFD1048576"
        worksheet.ignore_errors({"number_stored_as_text": everywhere})
    _page(worksheet, sheet.page)


def add_buttons(worksheet: Any, sheet: Sheet) -> None:
    """Form buttons, which only make sense in a workbook with macros."""
    for button in sheet.buttons:
        options = button._asdict()
        worksheet.insert_button(options.pop("row"), options.pop("column"), options)


def _columns(worksheet: Any, sheet: Sheet, formats: Formats) -> None:
    widths = {c: span.size for span in sheet.widths for c in range(span.first, span.last + 1)}
    styles: dict[int, Style] = {}
    for area, style in sheet.styles:
        if is_whole_columns(area):
            for column in range(area.left, area.right + 1):
                styles[column] = styles[column] | style if column in styles else style
    columns = range(max([-1, *widths, *styles]) + 1)
    for (width, look), run in groupby(columns, lambda c: (widths.get(c), styles.get(c))):
        if width is not None or look is not None:
            same = list(run)
            form = formats.format(look) if look else None
            worksheet.set_column(
                same[0], same[-1], width or _DEFAULT_WIDTH, form, {"hidden": width == 0}
            )


def _rule(rule: Rule, formats: Formats) -> dict[str, Any]:
    if isinstance(rule, DataBar):
        scale = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
        # A solid bar would need an extension, which makes pandas warn on every read of the file.
        scale |= {"min_length": 0, "max_length": 100}
        return {"type": "data_bar", "bar_color": rule.colour} | scale
    look = {"format": formats.conditional(rule.style)}
    if isinstance(rule, FormulaRule):
        return {"type": "formula", "criteria": "=" + rule.formula} | look
    return {"type": "cell", "criteria": rule.comparison, "value": rule.value} | look


def _table(worksheet: Any, sheet: Sheet, table: Table) -> None:
    cells, area = sheet.cells(), table.area
    columns = [{"header": cells[area.top, column]} for column in range(area.left, area.right + 1)]
    options = {"name": table.name, "style": table.style, "columns": columns}
    _require(worksheet.add_table(*area, options), table)


def _validation(validation: Validation) -> dict[str, Any]:
    options: dict[str, Any] = {
        "validate": validation.kind,
        "error_type": "stop" if validation.strict else "warning",
        "input_title": validation.hint_title,
        "input_message": validation.hint,
        "error_message": validation.error,
    }
    if validation.kind == "list":
        options["source"] = list(validation.choices) or "=" + validation.source
    elif validation.kind != "any":
        options |= {"criteria": ">=", "value": validation.minimum}
    return {key: value for key, value in options.items() if value != ""}


def _page(worksheet: Any, page: Page) -> None:
    if page.landscape:
        worksheet.set_landscape()
    else:
        worksheet.set_portrait()
    worksheet.fit_to_pages(page.pages_wide, 0)
    worksheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.65)
    worksheet.set_footer("&L&8&A&R&8&P / &N")
    if page.area:
        worksheet.print_area(*page.area)
    if page.repeat_rows:
        worksheet.repeat_rows(*page.repeat_rows)
    if page.repeat_columns:
        worksheet.repeat_columns(*page.repeat_columns)


def _require(outcome: object, part: object) -> None:
    """XlsxWriter only warns of what Excel would refuse, and leaves it out."""
    if isinstance(outcome, int) and outcome < 0:
        raise ValueError(f"Excel would not accept {part}.")
