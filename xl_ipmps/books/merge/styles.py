"""Adds our styles to the user's. Theirs keep their numbers; one that is there already is reused."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from copy import deepcopy
from typing import NamedTuple

from xl_ipmps.books.book import SaveError
from xl_ipmps.books.formats.alternate_content import style_entries, style_lists
from xl_ipmps.books.merge.package import Element, add_child, section, tag_name

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
_LAST_BUILT_IN_FORMAT = 163
_RESERVED_FILLS = 2
_MOST_CELL_STYLES = 65_490


class StyleNumbers(NamedTuple):
    """The number that each of our styles has in the user's workbook, by its number in ours."""

    cells: list[int]
    rules: list[int]


def merge_styles(theirs: Element, ours: Element) -> StyleNumbers:
    """Change the style sheet `theirs` so that it holds all of `ours`."""
    formats = _merge_formats(theirs, ours)
    _reserve_fills(theirs, ours)
    parts = {
        attribute: _merge(theirs, tag, style_entries(ours, tag))
        for attribute, tag in (("fontId", "fonts"), ("fillId", "fills"), ("borderId", "borders"))
    }
    for tag in ("cellStyleXfs", "cellXfs"):
        for style in style_entries(ours, tag):
            for attribute, numbers in parts.items():
                style.set(attribute, str(numbers[int(style.get(attribute, 0))]))
    for entry in ours.iterfind(".//*[@numFmtId]"):
        entry.set("numFmtId", formats.get(entry.attrib["numFmtId"], entry.attrib["numFmtId"]))
    if not style_entries(theirs, "cellStyleXfs"):  # each cell style names the first as its parent
        for tag in ("cellStyleXfs", "cellStyles"):
            _merge(theirs, tag, style_entries(ours, tag))
    cells = _merge(theirs, "cellXfs", style_entries(ours, "cellXfs"))
    if max(cells) >= _MOST_CELL_STYLES:
        raise SaveError(
            f"The workbook has no room for more cell formats: Excel allows {_MOST_CELL_STYLES:,}. "
            "Copy the plant's tables into a new workbook."
        )
    return StyleNumbers(cells, _merge(theirs, "dxfs", style_entries(ours, "dxfs")))


def _list(styles: Element, tag: str) -> Element:
    found = style_lists(styles, tag)
    return found[0] if found else section(styles, tag, _ORDER)


def _reserve_fills(theirs: Element, ours: Element) -> None:
    """Excel draws fill 0 as none and fill 1 as dots, whatever the file says that they are."""
    reserved = style_entries(ours, "fills")[:_RESERVED_FILLS]
    for entry in reserved[len(style_entries(theirs, "fills")) :]:
        fills = _list(theirs, "fills")
        fills.append(deepcopy(entry))
        fills.set("count", str(len(style_entries(theirs, "fills"))))


def _merge(theirs: Element, tag: str, wanted: list[Element]) -> list[int]:
    """The position of each wanted entry in one of the lists, which grows by those it lacks."""
    present = style_entries(theirs, tag)
    positions = {_identity(entry): position for position, entry in enumerate(present)}
    if tag == "fills":  # a colour of theirs in a reserved place would not be drawn
        reserved = dict(zip(map(_identity, wanted), range(_RESERVED_FILLS), strict=False))
        positions = {key: at for key, at in positions.items() if at >= _RESERVED_FILLS} | reserved
    size = len(present)
    for entry in wanted:
        if _identity(entry) not in positions:
            positions[_identity(entry)] = size
            size += 1
            container = _list(theirs, tag)
            container.append(deepcopy(entry))
            container.set("count", str(size))
    return [positions[_identity(entry)] for entry in wanted]


def _identity(entry: Element) -> Hashable:
    children: Iterable[Element] = entry.iterchildren("*")
    return tag_name(entry), frozenset(entry.attrib.items()), tuple(map(_identity, children))


def _merge_formats(theirs: Element, ours: Element) -> dict[str, str]:
    """The new id of each number format that we spell out."""
    known = {e.get("formatCode"): e.get("numFmtId", "") for e in style_entries(theirs, "numFmts")}
    used = (int(entry.attrib["numFmtId"]) for entry in theirs.iterfind(".//*[@numFmtId]"))
    last = max([_LAST_BUILT_IN_FORMAT, *used])
    renumbered = {}
    for entry in ours.iterfind(".//{*}numFmt"):
        code = entry.attrib["formatCode"]
        if code not in known:
            last += 1
            known[code] = str(last)
            container = _list(theirs, "numFmts")
            add_child(container, "numFmt", numFmtId=known[code], formatCode=code)
            container.set("count", str(len(style_entries(theirs, "numFmts"))))
        renumbered[entry.attrib["numFmtId"]] = known[code]
    return renumbered
