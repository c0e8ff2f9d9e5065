"""Carries the parts of our rendered workbook into the user's."""

from __future__ import annotations

from itertools import count
from xml.etree.ElementTree import Element

from xl_ipmps.books.formats.xlsx_workbook import XlsxWorkbook
from xl_ipmps.books.merge import renumbering
from xl_ipmps.books.merge.names import DefinedNames
from xl_ipmps.books.merge.package import Package
from xl_ipmps.books.merge.styles import StyleNumbers


class Transfer:
    """Our parts on their way. `substitutes` replace names that the user has taken."""

    def __init__(
        self, ours: Package, theirs: Package, styles: StyleNumbers, names: DefinedNames
    ) -> None:
        self.ours = ours
        self.book = XlsxWorkbook(ours.archive)
        root = ours.archive.tree(self.book.part)
        self.defined_names = root.findall("{*}definedNames/{*}definedName")
        self._theirs = theirs
        self._styles = styles
        their_book = XlsxWorkbook(theirs.archive)
        tables = _tables(theirs, their_book)
        self._table_ids = count(max((int(table.get("id", 0)) for table in tables), default=0) + 1)
        self.substitutes = names.free_names(
            [
                *self.book.names,
                *(table.attrib["displayName"] for table in _tables(ours, self.book)),
            ],
            (table.get("displayName", "") for table in tables),
            (sheet.name for sheet in their_book.sheets),
        )

    def content(self, source: str, destination: str) -> bytes:
        """One of our parts as it must read at `destination`. What it refers to is copied too."""
        identifiers = {}
        for identifier, (kind, part) in self.ours.links(source).items():
            copy = self._theirs.free_name(part)
            xml = self.content(part, copy)
            if kind == "table":
                xml = renumbering.as_table(xml, next(self._table_ids), self.substitutes)
            elif kind == "drawing":
                xml = renumbering.as_drawing(xml)
            self._theirs.write(copy, xml, self.ours.content_type(part))
            identifiers[identifier] = self._theirs.link(destination, kind, copy)
        xml = renumbering.with_styles(self.ours.archive.read(source), self._styles)
        return renumbering.with_names(renumbering.with_links(xml, identifiers), self.substitutes)


def _tables(package: Package, book: XlsxWorkbook) -> list[Element]:
    sheets = book.sheets
    links = (link for sheet in sheets if sheet.part for link in package.links(sheet.part).values())
    return [
        package.archive.tree(link.part)
        for link in links
        if link.kind == "table" and link.part in package
    ]
