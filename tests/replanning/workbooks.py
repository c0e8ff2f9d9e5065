"""A workbook that a test edits and solves as a planner would."""

from contextlib import closing, contextmanager

import openpyxl

from tests.support.commands import run


class Workbook:
    def __init__(self, path, **sheets):
        self.path = path
        if sheets:
            book = openpyxl.Workbook()
            book.remove(book.active)
            self._fill(book, sheets)
            book.save(path)

    @staticmethod
    def _fill(book, sheets):
        for name, rows in sheets.items():
            if name in book:
                book.remove(book[name])
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)

    @contextmanager
    def edited(self):
        book = openpyxl.load_workbook(self.path)
        yield book
        book.save(self.path)

    def replace(self, **sheets):
        with self.edited() as book:
            self._fill(book, sheets)

    def set(self, name, value):
        with self.edited() as book:
            rows = [row for row in book["Settings"].values if row[0] != name]
            self._fill(book, {"Settings": [*rows, (name, value)]})

    def rows(self, name="Schedule", header="Step"):
        """The table under the first row that has `header`, up to an empty row."""
        with closing(openpyxl.load_workbook(self.path, read_only=True, data_only=True)) as book:
            rows = iter(list(book[name].values))
        headers = next(row for row in rows if header in row)
        found = []
        for row in rows:
            if not any(row):
                break
            found.append(dict(zip(headers, row, strict=False)))
        return found

    def row(self, order, step):
        return next(row for row in self.rows() if (row["Order"], row["Step"]) == (order, step))

    def type(self, order, step, **cells):
        """Change a row of the Schedule, and return the address of the first cell."""
        with self.edited() as book:
            sheet = book["Schedule"]
            columns = {cell.value: cell.column for cell in sheet[4]}
            row = next(
                cells[0].row
                for cells in sheet.iter_rows(min_row=5)
                if (cells[0].value, cells[columns["Step"] - 1].value) == (order, step)
            )
            changed = [sheet.cell(row, columns[name.replace("_", " ")]) for name in cells]
            for cell, value in zip(changed, cells.values(), strict=True):
                cell.value = value
        return f"Schedule!{changed[0].coordinate}"

    def solve(self):
        return run("solve", self.path, "--work-limit", 1, "--json", "-")
