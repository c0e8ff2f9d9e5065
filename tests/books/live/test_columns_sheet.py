"""The Columns sheet in an open workbook."""

from tests.support.grids import PLANT
from xl_ipmps import workflow
from xl_ipmps.books.live import LiveBook
from xl_ipmps.inputs.columns.listing import list_tables
from xl_ipmps.inputs.columns.meanings import fields_offered
from xl_ipmps.inputs.layout.vocabulary import RESOURCES
from xl_ipmps.templates.columns_sheet import columns_sheet


def test_it_is_input_and_its_drop_downs_follow_the_table(opened):
    book = opened(PLANT)
    book.sheets["Products"]["B4"].value = "VK"
    workflow.write_columns(LiveBook(book))
    sheet = book.sheets["Columns"]
    assert sheet["C7:E7"].value == ["VK", "90; 60", None]
    sheet["E7"].value = "Price"
    assert workflow.load(LiveBook(book)).reading.problem.products == PLANT.products

    source = columns_sheet(list_tables(LiveBook(book).grids())).validations[1].source
    assert len(source) < 256  # Excel's limit
    sheet["E5"].value = "Resources"
    sheet["D1"].formula = f"=ROWS({source})"
    sheet["E1"].formula = f"=INDEX({source},2)"
    book.app.calculate()
    assert sheet["D1:E1"].value == [1 + len(fields_offered([RESOURCES])), "Resource"]
