"""Replanning by the button, on an open workbook."""

from datetime import datetime

from tests.support.plants import plant, product
from xl_ipmps.excel import buttons
from xl_ipmps.plant.calendar import Calendar


def test_a_pin_and_finished_work_last_from_one_press_to_the_next(app, opened):
    products = product("A", 10, 30, ("Saw", 2), ("Drill", 3), transfer_batch=30)
    book = opened(plant(2400, products, calendar=Calendar(datetime(2027, 3, 1))))

    def cell(step, header):
        table = book.names["IPMPS_Operations"].refers_to_range
        headers, *rows = table.value
        row = next(n for n, values in enumerate(rows, 1) if values[headers.index("Step")] == step)
        return table[row, headers.index(header)]

    buttons.solve(book)
    cell(20, "Starts at").value = datetime(2027, 3, 2, 9, 30)
    cell(20, "Pin").value = "x"
    settings = book.sheets["Settings"]
    now = next(n for n, name in enumerate(settings["A1:A40"].value) if name == "Now")
    settings[now, 1].value = datetime(2027, 3, 1, 12)
    for _ in range(2):
        buttons.solve(book)
        assert [cell(10, header).value for header in ("Status", "Done")] == ["done", 30]
        assert cell(20, "Starts at").value == datetime(2027, 3, 2, 9, 30)
    assert "Changes" in book.sheet_names
    assert app.alerts == []
