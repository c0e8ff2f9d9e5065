"""Forms in which people save the tables of orders and supplies."""

from tests.support.grids import read, settings

FORMAT_2 = settings(["Format", 2])


def test_a_row_of_units_under_the_header_of_orders():
    head, row = (
        ["Order", "Product", "Quantity", "Due", "Late cost per day"],
        ["A", "Frame", 5, 9, 7],
    )
    with_units = read(Orders=[head, [None, None, "pcs", "min", "$"], row], Settings=FORMAT_2)
    assert with_units.problem == read(Orders=[head, row], Settings=FORMAT_2).problem


def test_a_total_under_the_materials_and_the_bill():
    tables = {
        "Materials": [["Material", "Stock"], ["Oak", 50]],
        "BOM": [["Product", "Component", "Quantity"], ["Frame", "Oak", 2]],
    }
    totals = {
        name: [*rows, ["Total", *[None] * (len(rows[0]) - 2), 9]] for name, rows in tables.items()
    }
    plain = read(Settings=FORMAT_2, **tables).problem
    assert plain.materials
    assert read(Settings=FORMAT_2, **totals).problem == plain


def test_a_code_fence_is_no_material():
    rows = [["Material", "Stock"], ["Oak", 50]]
    fenced = read(Materials=[["```csv"], *rows, ["```"]], Settings=FORMAT_2)
    assert fenced.problem == read(Materials=rows, Settings=FORMAT_2).problem
