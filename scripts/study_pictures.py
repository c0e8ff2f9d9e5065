"""Redraw the pictures of docs/studies.md: `python -m scripts.study_pictures`.

Needs what `scripts.pictures` needs, but for Chromium.
"""

import tempfile
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import xl_ipmps
from scripts.pictures import IMAGES, draw_sheet
from tests.support.libreoffice import convert
from xl_ipmps.books.render import render
from xl_ipmps.studies.catalogue import STUDIES, Result, run_study, study_sheets
from xl_ipmps.templates.examples import assembly, orders, shop, small

# Each picture's sheet, by its title, and how much of its first page to show.
PICTURES = {
    "comparison": ("Conventional mix against", 0.93),
    "comparison-gantt": ("Comparison Gantt", 0.93),
    "plants": ("Conventional against", 0.93),
    "sensitivity": ("What holds profit back", 0.685),
    "left-out": ("Products left out", 0.93),
    "extra-capacity": ("Where more", 0.93),
    "scenarios": ("Scenarios against", 0.93),
    "risk": ("How likely", 0.765),
}


def results() -> list[Result]:
    """The joinery's studies end once they are proved."""
    plants = {"joinery": small.PLANT, "assembly": assembly.PLANT, "shop": shop.PLANT}
    repair = xl_ipmps.Period("Welding", datetime(2027, 3, 9), datetime(2027, 3, 11))
    book = replace(orders.PLANT, downtime=(*orders.PLANT.downtime, repair))
    return [
        *(run_study(name, small.PLANT, time_limit=3000) for name in STUDIES),
        xl_ipmps.compare(plants, work_limit=500),
        xl_ipmps.sensitivity(book, work_limit=300, points=15),
    ]


if __name__ == "__main__":
    found = results()
    print(*(result.finding for result in found), sep="\n")
    with tempfile.TemporaryDirectory() as folder:
        workbook = Path(folder) / "studies.xlsx"
        workbook.write_bytes(render([sheet for each in found for sheet in study_sheets(each)]))
        pdf = convert(workbook, "pdf")
        for name, (title, share) in PICTURES.items():
            draw_sheet(pdf, title, IMAGES / f"studies-{name}.png", share)
