"""What the workbook part of an .xlsx or .xlsm file says: its sheets, names and settings."""

from __future__ import annotations

import re
from functools import cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element

from xl_ipmps.books import ownership
from xl_ipmps.books.formats import limits
from xl_ipmps.books.formats.archive import Archive

TRUE = ("1", "true")
XLSXWRITER_ID = "124519"  # the calcId of Excel 2007, which XlsxWriter and openpyxl write
_STRICT = "{http://purl.oclc.org/ooxml/"
_ESCAPE = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")


def unescape(text: str) -> str:
    """Undo _x000D_, the file's spelling of characters that XML cannot hold."""
    return _ESCAPE.sub(_characters, text) if "_x" in text else text


def _characters(escapes: re.Match[str]) -> str:
    digits = escapes[0].replace("_", "").replace("x", "")
    return bytes.fromhex(digits).decode("utf-16-be", "replace")


class SheetEntry(NamedTuple):
    """One tab. `kind` is "worksheet" for those that have cells."""

    name: str
    kind: str
    part: str


class XlsxWorkbook:
    """The table of contents of an archive, Strict or Transitional."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.part = archive.linked("", "officeDocument")[0]
        self._root = archive.tree(self.part)
        entries = self._root.findall("{*}sheets/{*}sheet")
        limits.check_sheet_total(len(entries))
        links = archive.links(self.part)
        self.sheets = [
            # An old macro module has a tab but no part.
            SheetEntry(unescape(entry.get("name", "")), *links[link] if link else ("module", ""))
            for entry in entries
            for link in [_link_id(entry)]
        ]

    @property
    def is_strict(self) -> bool:
        """Whether this is Strict Open XML, whose parts cannot be mixed with ordinary ones."""
        return self._root.tag.startswith(_STRICT)

    @property
    def date_1904(self) -> bool:
        """Whether dates count from 1904, as in workbooks from old Macs."""
        return self._setting("workbookPr", "date1904") in TRUE

    @property
    def was_never_calculated(self) -> bool:
        """Whether the file is as XlsxWriter left it, which stores 0 for an unknown result."""
        return (
            self._setting("calcPr", "calcId") == XLSXWRITER_ID
            and self._setting("calcPr", "fullCalcOnLoad") in TRUE
        )

    @property
    def is_from_libreoffice(self) -> bool:
        """Whether LibreOffice was the last spreadsheet program to save the file."""
        return self._setting("fileVersion", "appName") == "Calc"

    @cached_property
    def names(self) -> dict[str, str]:
        """What each workbook-level defined name refers to."""
        return {
            name.get("name", ""): unescape(name.text or "")
            for name in self._root.iterfind("{*}definedNames/{*}definedName")
            if name.get("localSheetId") is None
        }

    @cached_property
    def owned(self) -> dict[str, str]:
        """Our sheets' names by role."""
        worksheets = (sheet.name for sheet in self.sheets if sheet.kind == "worksheet")
        return ownership.owned_sheets(self.names.items(), worksheets)

    @cached_property
    def roles(self) -> dict[str, str]:
        """`Grid.role` by sheet name."""
        by_position = {str(position): sheet.name for position, sheet in enumerate(self.sheets)}
        local_names = [
            (name.get("name", ""), by_position.get(name.attrib["localSheetId"], ""))
            for name in self._root.iterfind("{*}definedNames/{*}definedName[@localSheetId]")
        ]
        return ownership.grid_roles(self.owned, local_names)

    def _setting(self, tag: str, attribute: str) -> str | None:
        element = self._root.find("{*}" + tag)
        return None if element is None else element.get(attribute)


def _link_id(sheet: Element) -> str:
    return next((value for key, value in sheet.attrib.items() if key.endswith("}id")), "")
