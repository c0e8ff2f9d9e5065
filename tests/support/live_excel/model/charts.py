"""Excel's charts, as far as where they lie and which cells they read.

LibreOffice has no chart that reads another workbook, as one does in Excel after it is pasted.
So each series' formula is kept here, by chart.
"""

import uuid

import uno
from cells import Items
from spelling import on_sheet

FORMULAS = {}


class ChartObject:
    def __init__(self, worksheet, name):
        self._worksheet = worksheet
        self.Name = name
        self.Chart = self

    def SeriesCollection(self):
        if self.Name not in FORMULAS:
            return Items(Series([formula], 0) for formula in self.formulas(link=""))
        formulas = FORMULAS[self.Name]
        return Items(Series(formulas, index) for index in range(len(formulas)))

    def Delete(self):
        self._worksheet.require_unprotected()
        self._worksheet.sheet.Charts.removeByName(self.Name)

    def formulas(self, link):
        diagram = self._worksheet.sheet.Charts[self.Name].EmbeddedObject.FirstDiagram
        for kind in diagram.CoordinateSystems[0].ChartTypes:
            for number, series in enumerate(kind.DataSeries, 1):
                cells = series.DataSequences[-1].Values.SourceRangeRepresentation.rpartition(".")[2]
                sheet, _, _ = on_sheet(self._worksheet.Name, "").rpartition("!")
                sheet = f"'{link}{sheet[1:]}" if sheet.startswith("'") else link + sheet
                yield f"=SERIES(,,{sheet}!{cells},{number})"


class Series:
    def __init__(self, formulas, index):
        self._formulas, self._index = formulas, index

    @property
    def Formula(self):
        return self._formulas[self._index]

    @Formula.setter
    def Formula(self, formula):
        self._formulas[self._index] = formula


def copy_charts(source, target, link):
    """`link` is what goes before the sheet's name in each series: "" or "[Book.xlsx]"."""
    shapes = {s.PersistName: s for s in source.sheet.DrawPage if hasattr(s, "PersistName")}
    for chart in source.sheet.Charts:
        corner, size = shapes[chart.Name].Position, shapes[chart.Name].Size
        frame = corner.X, corner.Y, size.Width, size.Height
        places = chart.Ranges
        for place in places:
            place.Sheet = target.Index - 1
        name = f"Chart {uuid.uuid4().hex}"
        rectangle = uno.createUnoStruct("com.sun.star.awt.Rectangle", *frame)
        target.sheet.Charts.addNewByName(name, rectangle, places, True, True)
        FORMULAS[name] = list(ChartObject(source, chart.Name).formulas(link))
