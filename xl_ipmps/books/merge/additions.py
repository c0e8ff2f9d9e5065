"""What the user has added to a sheet of ours, other than cells, and what becomes of it.

Pictures, charts, buttons and comments float above the cells and move to the new sheet. A table or
pivot table is made of cells that we would overwrite, so a sheet that has one is left to the user.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from html import escape
from typing import NamedTuple

from lxml import etree

from xl_ipmps.books.formats.archive import Archive, Link
from xl_ipmps.books.formats.xlsx_workbook import XlsxWorkbook
from xl_ipmps.books.formats.xml_stream import row_blocks
from xl_ipmps.books.merge.names import is_ours
from xl_ipmps.books.merge.package import parse, tag_name
from xl_ipmps.books.ownership import sheet_of

_MADE_OF_CELLS = ("pivotTable", "queryTable", "tableSingleCells", "slicer", "timeline")
_FLOATING = (
    *("drawing", "legacyDrawing", "legacyDrawingHF", "picture"),
    *("oleObjects", "controls", "AlternateContent"),
)
_CELLS = re.compile(rb"<((?:[\w.-]+:)?sheetData)>.*</\1>", re.DOTALL)
_CODE_NAME = re.compile(rb"<(?:[\w.-]+:)?sheetPr\b[^>]*?(\scodeName=(?:\"[^\"]*\"|'[^']*'))")


class Additions(NamedTuple):
    """What a new sheet takes over from the one that it replaces.

    `code_name` is the attribute that ties a sheet to its VBA module. `elements` are the floating
    objects' XML, and `obsolete` the relationships that were ours.
    """

    code_name: bytes = b""
    elements: bytes = b""
    obsolete: tuple[str, ...] = ()


def must_be_kept(archive: Archive, part: str, draws_charts: bool) -> bool:
    """Whether replacing this sheet would destroy something that the user has put on it."""
    for link in _links(archive, part).values():
        if link.kind in _MADE_OF_CELLS or (link.kind == "table" and not _our_table(archive, link)):
            return True
        # A sheet has one drawing, so there is no room for the user's beside our charts.
        owners = _drawn_by(archive, link.part, draws_charts) if link.kind == "drawing" else set()
        if "user" in owners and (draws_charts or "us" in owners):
            return True
    return False


def additions(archive: Archive, part: str, draws_charts: bool) -> Additions:
    """What to take over from a sheet that may be replaced."""
    code_name = _CODE_NAME.search(next(archive.chunks(part), b""))
    drawings = archive.linked(part, "drawing")
    is_users = any("user" in _drawn_by(archive, drawing, draws_charts) for drawing in drawings)
    ours = ("table", "printerSettings", *([] if is_users else ["drawing"]))
    links = archive.links(part)
    obsolete = tuple(key for key, link in links.items() if link.kind in ours)
    elements = b""
    if len(obsolete) < len(links):
        sheet = parse([_CELLS.sub(b"", archive.read(part))])
        elements = b"".join(
            etree.tostring(child, with_tail=False)
            for child in sheet.iterchildren("*")
            if tag_name(child) in _FLOATING and tag_name(child) not in ours
        )
    return Additions(code_name[1] if code_name else b"", elements, obsolete)


def is_referred_to(book: XlsxWorkbook, sheet_names: Collection[str]) -> bool:
    """Whether a sheet of the user's seems to have a formula on one of these sheets of ours."""
    words = [name for name, target in book.names.items() if sheet_of(target) in sheet_names]
    for name in sheet_names:
        words += [f"{name}!", f"{escape(name)}'!", f"{escape(name)}&apos;!"]
    patterns = [word.encode(errors="replace") for word in words]
    theirs = [s.part for s in book.sheets if s.kind == "worksheet" and s.name not in book.roles]
    return bool(patterns) and any(
        pattern in block
        for part in theirs
        for block, _ in row_blocks(book.archive.chunks(part), b"<row ")
        for pattern in patterns
    )


def _links(archive: Archive, part: str) -> dict[str, Link]:
    return {key: link for key, link in archive.links(part).items() if link.part in archive}


def _our_table(archive: Archive, link: Link) -> bool:
    return is_ours(archive.tree(link.part).get("displayName", ""))


def _drawn_by(archive: Archive, drawing: str, draws_charts: bool) -> set[str]:
    """Whose objects a drawing holds: "us", "user" or both.

    Our charts are known by their names. Those placed in other ways have none, and are taken for
    ours if the sheet is one that has charts.
    """
    root = archive.tree(drawing)
    named = [is_ours(entry.get("name", "")) for entry in root.iterfind(".//{*}cNvPr")]
    has_shapes = any(root.find(".//{*}" + tag) is not None for tag in ("pic", "sp", "cxnSp"))
    if draws_charts and not any(named) and not has_shapes:
        return {"us"}
    return {"us" if ours else "user" for ours in named}
