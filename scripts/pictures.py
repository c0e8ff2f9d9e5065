"""Redraw the manual's pictures of results: `python -m scripts.pictures [CASE ...]`.

Needs LibreOffice, pdftotext, pdftoppm, Chromium, and the font Calibri or Carlito.
"""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

import xl_ipmps
from tests.support import browser
from tests.support.libreoffice import convert
from tests.support.tutorial import follow
from xl_ipmps.templates import EXAMPLES, write_template

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs" / "images"
WORK_LIMIT = 10_000
BOOK = "book-100x20"
# For each case, its pictures: the sheet's title, and how much of its first page to show.
PICTURES = {
    "small": {
        "plan": ("Production plan", 0.93),
        "gantt": ("Gantt", 0.93),
        "excel-products": ("Products", 0.93),
    },
    "factory": {"gantt-factory": ("Gantt", 0.712)},
    "orders": {"deliveries": ("Deliveries", 0.93), "dispatch": ("Dispatch", 0.45)},
    "assembly": {"material-use": ("Material use", 0.93)},
    BOOK: {"gantt-orders": ("Gantt", 0.72)},
}


def draw_case(case: str, folder: Path) -> None:
    workbook = folder / f"{case}.xlsx"
    if case in EXAMPLES:
        write_template(workbook, case)
        plan = xl_ipmps.solve_workbook(workbook, work_limit=WORK_LIMIT)
    else:
        tables = ROOT / "benchmarks" / "cases" / "order-books" / case
        plan = xl_ipmps.solve_workbook(tables, out=workbook, work_limit=WORK_LIMIT)
    print(case, plan)
    pdf = convert(workbook, "pdf")
    for name, (title, share) in PICTURES[case].items():
        draw_sheet(pdf, title, IMAGES / f"{name}.png", share)
    if case == BOOK:
        draw_web_page(plan, folder / "plan.html")


def draw_tutorial(folder: Path) -> None:
    """A picture called tutorial-gantt.png is the Gantt sheet at that point."""

    def draw(workbook: Path, picture: Path) -> None:
        title = picture.stem.removeprefix("tutorial-").capitalize()
        draw_sheet(convert(workbook, "pdf"), title, picture)

    for outcome, _ in follow(folder, draw):
        print(outcome.out, outcome.err, sep="")


def draw_sheet(pdf: Path, title: str, picture: Path, share: float = 0.93) -> None:
    """The top `share` of the first page with this title. Below 0.93 is the footer."""
    text = subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True, check=True)
    pages = text.stdout.decode().split("\f")
    page = str(next(n for n, words in enumerate(pages, 1) if words.lstrip().startswith(title)))
    command = ["pdftoppm", "-png", "-r", "130", "-f", page, "-l", page, pdf]
    png = subprocess.run(command, capture_output=True, check=True).stdout
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image = image.crop((0, 0, image.width, int(image.height * share)))
    image = ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), 12, "white")
    image.quantize(128).save(picture, optimize=True)


def draw_web_page(plan: xl_ipmps.Plan, file: Path) -> None:
    """The first days, with the pointer on the second machine."""
    file.write_text(plan.to_html(), encoding="utf-8")
    with browser.started() as tab:
        tab.open(file)
        top = tab.value("(zoom(0.25, view.from), canvas.getBoundingClientRect().y)")
        tab.mouse("mouseMoved", 600, top + 62)
        tab.value("true")
        image = Image.open(io.BytesIO(tab.screenshot())).convert("RGB")
    image.quantize(256).save(IMAGES / "page.png", optimize=True)


if __name__ == "__main__":
    for case in sys.argv[1:] or ["tutorial", *PICTURES]:
        with tempfile.TemporaryDirectory() as folder:
            if case == "tutorial":
                draw_tutorial(Path(folder))
            else:
                draw_case(case, Path(folder))
