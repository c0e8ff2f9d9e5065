"""Rewrites the parts that we rendered, so that their numbers and names fit the user's workbook.

These are our own parts, whose spelling is known and in whose text every < is escaped. That makes
patterns safe on them, and far faster than a parser on a schedule of 50,000 rows.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from xl_ipmps.books.merge.additions import Additions
from xl_ipmps.books.merge.styles import StyleNumbers

_CELL = re.compile(rb'(<c r="\w+")(?: s="(\d+)")?')
_LINE_STYLE = re.compile(rb'(<(?:col [^>]*?style|row [^>]*? s)=")(\d+)')
_RULE_STYLE = re.compile(rb'(<(?:cfRule|table|tableColumn) [^>]*?[dD]xfId=")(\d+)')
_LINK = re.compile(rb'(<(?:drawing|tablePart|c:chart) [^>]*?r:id=")(\w+)')
_FORMULA = re.compile(rb"(<(?:f|formula\d?|c:f)(?: [^>]*)?>)([^<]*)")
_TABLE = re.compile(rb'(<table [^>]*?id=")\d+" name="([^"]*)" displayName="[^"]*"')
_AFTER_FLOATING = re.compile(rb"<tableParts|<extLst|</worksheet>")


def with_styles(xml: bytes, numbers: StyleNumbers) -> bytes:
    """A part with the user's numbers for our styles. Our default need not be theirs."""
    attributes = {b"%d" % old: b' s="%d"' % new for old, new in enumerate(numbers.cells)}
    xml = _CELL.sub(lambda match: match[1] + attributes[match[2] or b"0"], xml)
    xml = _LINE_STYLE.sub(lambda match: match[1] + b"%d" % numbers.cells[int(match[2])], xml)
    return _RULE_STYLE.sub(lambda match: match[1] + b"%d" % numbers.rules[int(match[2])], xml)


def with_links(xml: bytes, identifiers: Mapping[str, str]) -> bytes:
    """A part with new ids for its relationships."""
    if not identifiers:
        return xml
    return _LINK.sub(lambda match: match[1] + identifiers[match[2].decode()].encode(), xml)


def with_names(xml: bytes, substitutes: Mapping[str, str]) -> bytes:
    """A part whose formulas use the substitutes for names that the user has taken."""
    if not substitutes:
        return xml
    # A quoted sheet name is matched, and so skipped, as a whole.
    word = re.compile(r"'(?:[^']|'')*'!|[\w.]+(?![\w.!(])")

    def rewritten(formula: re.Match[bytes]) -> bytes:
        text = word.sub(lambda match: substitutes.get(match[0], match[0]), formula[2].decode())
        return formula[1] + text.encode()

    return _FORMULA.sub(rewritten, xml)


def as_table(xml: bytes, identifier: int, substitutes: Mapping[str, str]) -> bytes:
    """A table part with an id and a name that no other table has."""

    def rewritten(match: re.Match[bytes]) -> bytes:
        name = substitutes.get(match[2].decode(), match[2].decode())
        return match[1] + f'{identifier}" name="{name}" displayName="{name}"'.encode()

    return _TABLE.sub(rewritten, xml, count=1)


def as_drawing(xml: bytes) -> bytes:
    """A drawing whose charts can be told from any that the user adds."""
    return re.sub(rb'(<xdr:cNvPr id="\d+" name=")', rb"\1IPMPS_", xml)


def as_worksheet(xml: bytes, inherited: Additions, *, selected: bool) -> bytes:
    """A sheet part that takes the place of another.

    Two selected tabs make Excel type into both, so ours is selected only if it is the active one.
    """
    xml = re.sub(rb'(<sheetView\b[^>]*?) tabSelected="1"', rb"\1", xml, count=1)
    if selected:
        xml = xml.replace(b"<sheetView ", b'<sheetView tabSelected="1" ', 1)
    xml = xml.replace(b"<sheetPr", b"<sheetPr" + inherited.code_name, 1)
    # A dynamic array needs the workbook's metadata part; without it, it is a plain array formula.
    xml = xml.replace(b' cm="1"><f', b"><f")
    end = _AFTER_FLOATING.search(xml, xml.rindex(b"<pageMargins"))
    position = end.start() if end else len(xml)
    return xml[:position] + inherited.elements + xml[position:]
