"""The template that shows the formulas at work: change a price, and the plan follows."""

from __future__ import annotations

from xl_ipmps.cells.area import Area, address, on_sheet
from xl_ipmps.excel.spills import QUANTITY_HEADERS, SCHEDULE_HEADERS
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import layout, theme
from xl_ipmps.report.gantt.grid import plain_rules
from xl_ipmps.report.sheet import Block, Formula, Page, Sheet, Span, Style, stored
from xl_ipmps.templates import example_problem, input_sheets

SHEET_NAME = "Formulas"
TABLES_ROW = 8
PRICE_COLUMN, QUANTITIES_COLUMN, GANTT_COLUMN = 1, 3, 10
FIRST_PRICE = address(TABLES_ROW + 1, PRICE_COLUMN)
PROFIT = "A5"
SLOTS, SLOTS_PER_TICK = 48, 6

_PLANT = "Products[#All],Resources[#All],Routing[#All]"
_EXTRAS = "Settings[#All],Changeovers[#All]"
# The file stores no plan: which of two equal plans a solver finds differs from system to system.
_UNCALCULATED = "Enable macros"
_SPARE_ROWS = 60  # formatted below a spill, for the products and steps that a user adds
_HIDDEN = Style(number_format=";;;")
_INPUT = Style(fill=theme.PALE_AMBER, bold=True)
_TEXT = Style(size=10, colour=theme.INK, align="left", indent=1)
_NUMBERS = Style(size=10, colour=theme.INK, align="right", number_format="General")


def showcase_sheets() -> list[Sheet]:
    """The small example, with two sheets of formulas in front."""
    problem, sheets = example_problem("small"), input_sheets("small")
    _link_prices(next(sheet for sheet in sheets if sheet.name == "Products"))
    return [_overview(problem), _schedule(problem), *sheets]


def _link_prices(products: Sheet) -> None:
    """Make the table's prices refer to the cells beside the results."""
    index, block = next((i, b) for i, b in enumerate(products.blocks) if b.rows[0][0] == "Product")
    header, *rows = map(list, block.rows)
    column = next(i for i, text in enumerate(header) if str(text).startswith("Price"))
    for number, row in enumerate(rows, TABLES_ROW + 1):
        source = on_sheet(SHEET_NAME, address(number, PRICE_COLUMN, fixed=True))
        row[column] = Formula(source, stored(row[column]))
    products.blocks[index] = Block(block.top, block.left, [header, *rows])


def _overview(problem: Problem) -> Sheet:
    # A role keeps the Solve button from reading these tables as input.
    sheet = Sheet(SHEET_NAME, "formulas", tab_colour=theme.ACCENT)
    layout.set_widths(sheet, [13, 9, 3, 13, 9, 9, 9, 9, 12, 3, 14])
    lead = "Change a yellow price, or any input on the other sheets. Formulas need Windows."
    top = layout.title(sheet, "The plan, by formula", lead)
    layout.figures(sheet, top, _figures(problem), [3, 2, 2, 2, 2, SLOTS // 4])
    layout.heading(sheet, TABLES_ROW - 1, "Prices")
    names = layout.Column("Product", [product.name for product in problem.products])
    prices = layout.Column("Price", [product.price for product in problem.products], "General")
    sheet.paint(layout.table(sheet, TABLES_ROW, [names, prices]).body.column(1), _INPUT)
    layout.heading(sheet, TABLES_ROW - 1, "IPMPS_QUANTITIES", QUANTITIES_COLUMN)
    size = len(problem.products) + 1, len(QUANTITY_HEADERS)
    _table(sheet, "QUANTITIES", TABLES_ROW, QUANTITIES_COLUMN, size, texts=[0])
    _gantt(sheet, problem)
    return sheet


def _figures(problem: Problem) -> list[layout.Figure]:
    first = problem.products[0]
    last_step, product = first.route[-1].number, address(TABLES_ROW + 1, 0)
    operation, about = f"{product},{last_step},", f"{first.name}, step {last_step}"
    figures = [
        ("PROFIT", "", "net of operating expense"),
        ("STATUS", "", None),
        ("QUANTITY", f"{product},", first.name),
        ("START", operation, about),
        ("WAIT", operation, about),
    ]
    checked = Formula(f"INDEX({_call('CHECK')},2,1)", _UNCALCULATED)
    return [
        *(
            layout.Figure(
                f"IPMPS_{name}", Formula(_call(name, of), _UNCALCULATED), theme.WHOLE, note
            )
            for name, of, note in figures
        ),
        layout.Figure("IPMPS_CHECK", checked, "General", "first row"),
    ]


def _gantt(sheet: Sheet, problem: Problem) -> None:
    """The grid holds product numbers. Rules turn them into bars, and a format hides them."""
    layout.heading(sheet, TABLES_ROW - 1, "IPMPS_GANTT", GANTT_COLUMN)
    machines = sum(resource.count for resource in problem.resources)
    formula = Formula(
        _call("GANTT", after=f",{SLOTS}"), _UNCALCULATED, spill=(machines + 1, SLOTS + 1)
    )
    sheet.write(TABLES_ROW, GANTT_COLUMN, formula)
    grid = Area(TABLES_ROW, GANTT_COLUMN + 1, TABLES_ROW + _SPARE_ROWS, GANTT_COLUMN + SLOTS)
    sheet.widths.append(Span(grid.left, grid.right, 1.2))
    sheet.paint(grid._replace(left=GANTT_COLUMN).column(0), _TEXT)
    sheet.paint(grid._replace(left=GANTT_COLUMN).row(0), theme.HEADER)
    sheet.paint(grid, _HIDDEN)
    for left in range(grid.left, grid.right, SLOTS_PER_TICK):
        # The header's minutes do not fit their columns, so some are repeated above them.
        tick = Area(TABLES_ROW - 1, left, TABLES_ROW - 1, left + SLOTS_PER_TICK - 1)
        minute = address(TABLES_ROW, left)
        sheet.write(tick.top, left, Formula(f'IF({minute}="","",{minute})', ""))
        sheet.paint(tick, theme.NOTE | Style(align="left", number_format=theme.WHOLE))
        sheet.merges.append(tick)
    numbers = [[number] for number in range(1, len(problem.products) + 1)]
    legend = sheet.put(TABLES_ROW + 1, QUANTITIES_COLUMN - 1, numbers, _HIDDEN)
    sheet.rules += [*plain_rules(grid.body), *plain_rules(legend)]
    sheet.page = Page(area=Area(0, 0, TABLES_ROW + max(machines, len(numbers)) + 1, grid.right))


def _schedule(problem: Problem) -> Sheet:
    sheet = Sheet("Formula schedule", "formulaschedule", tab_colour=theme.ACCENT)
    layout.set_widths(sheet, [14, 8, 14] + [10] * (len(SCHEDULE_HEADERS) - 3))
    top = layout.title(sheet, "IPMPS_SCHEDULE", "The formula in A4 fills the whole table.")
    size = sum(len(product.steps) for product in problem.products) + 1, len(SCHEDULE_HEADERS)
    _table(sheet, "SCHEDULE", top, 0, size, texts=[0, 2])
    sheet.heights.append(Span(top, top, 30))
    sheet.freeze = (top + 1, 0)
    return sheet


def _table(
    sheet: Sheet, name: str, top: int, left: int, size: tuple[int, int], texts: list[int]
) -> None:
    """A spilling formula, with formats ready for it. `texts` are the columns of names."""
    sheet.write(top, left, Formula(_call(name), _UNCALCULATED, spill=size))
    area = Area(top, left, top + size[0] + _SPARE_ROWS, left + size[1] - 1)
    sheet.paint(area, _NUMBERS)
    for column in texts:
        sheet.paint(area.column(column), _TEXT)
    sheet.paint(area.row(0), theme.HEADER)


def _call(name: str, of: str = "", after: str = "") -> str:
    return f"IPMPS_{name}({_PLANT},{of}{_EXTRAS}{after})"
