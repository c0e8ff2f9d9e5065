"""Carry out the tutorial and redraw its pictures. Needs LibreOffice, pdftotext and pdftoppm.

    python -m scripts.tutorial_pictures

A picture called tutorial-gantt.png is the first page of the Gantt sheet at that point.
"""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from tests.support.libreoffice import convert
from tests.support.tutorial import follow


def draw(workbook: Path, picture: Path) -> None:
    title, pdf = picture.stem.removeprefix("tutorial-").capitalize(), convert(workbook, "pdf")
    text = subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True, check=True)
    pages = [page.split()[:1] for page in text.stdout.decode().split("\f")]
    page, stem = str(pages.index([title]) + 1), pdf.with_suffix("")
    only = ["-f", page, "-l", page, "-singlefile"]
    subprocess.run(["pdftoppm", "-png", "-r", "130", *only, pdf, stem], check=True)
    image = Image.open(stem.with_suffix(".png")).convert("RGB")
    image = image.crop((0, 0, image.width, int(image.height * 0.93)))  # without the footer
    image = ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), 12, "white")
    image.quantize(128).save(picture, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for outcome, _ in follow(Path(folder), draw):
            print(outcome.out, outcome.err, sep="")
