"""The manual's links lead somewhere, and nothing in docs/ is left unlinked."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"


def links():
    """Each local link's page, file and anchor."""
    for page in (ROOT / "README.md", *DOCS.glob("*.md")):
        for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
            name, _, anchor = target.partition("#")
            yield page.name, (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_has_its_file_and_its_heading():
    broken = [
        f"{page}: {file.name}#{anchor}"
        for page, file, anchor in links()
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_every_page_and_picture_is_linked():
    files = {*DOCS.glob("*.md"), *DOCS.glob("images/*.png")}
    assert files
    assert files - {file for _, file, _ in links()} == set()
