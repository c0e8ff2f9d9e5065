"""The defined names of the user's workbook: theirs stay, ours are renewed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from itertools import count

from xl_ipmps.books import ownership
from xl_ipmps.books.merge.package import Element, add_child, section

WORKBOOK_ORDER = (
    *("fileVersion", "fileSharing", "workbookPr", "AlternateContent", "revisionPtr"),
    *("workbookProtection", "bookViews", "sheets", "functionGroups", "externalReferences"),
    *("definedNames", "calcPr"),
)
_BUILT_IN = "_xlnm."  # the print area, print titles and filter of a sheet


class DefinedNames:
    """The names in the root of a workbook part."""

    def __init__(self, workbook: Element) -> None:
        self._workbook = workbook

    def release(self, sheet_name: str) -> None:
        """Remove our workbook-level names for the cells of a sheet."""
        for entry in self._entries(None):
            target = ownership.sheet_of(entry.text or "") or ""
            if is_ours(entry.get("name", "")) and target.casefold() == sheet_name.casefold():
                self._remove(entry)

    def clear_page_setup(self, position: int) -> None:
        """Remove the built-in names of the sheet at this position."""
        for entry in self._entries(str(position)):
            if entry.get("name", "").lower().startswith(_BUILT_IN):
                self._remove(entry)

    def free_names(
        self, wanted: Collection[str], tables: Iterable[str], sheet_names: Iterable[str]
    ) -> dict[str, str]:
        """A substitute for each wanted name that the user has for a range or a table.

        Call it after `release`. A name of ours whose cells were deleted is not in the way.
        """
        sheets = {name.casefold() for name in sheet_names}
        taken = {name.lower() for name in tables} | {
            entry.get("name", "").lower()
            for entry in self._entries(None)
            if not (is_ours(entry.get("name", "")) and _is_broken(entry.text or "", sheets))
        }
        clashes = [n for n in wanted if n.lower() in taken and not ownership.marked_role(n)]
        taken |= {name.lower() for name in wanted}
        return {
            name: next(free for n in count(2) if (free := f"{name}_{n}").lower() not in taken)
            for name in clashes
        }

    def define(self, name: str, reference: str, attributes: Mapping[str, str]) -> None:
        """Add a name, in place of one that has the same scope."""
        for entry in self._entries(attributes.get("localSheetId")):
            if entry.get("name", "").lower() == name.lower():
                self._remove(entry)
        container = section(self._workbook, "definedNames", WORKBOOK_ORDER)
        add_child(container, "definedName", **{**attributes, "name": name}).text = reference

    def _entries(self, scope: str | None) -> list[Element]:
        entries = self._workbook.iterfind("{*}definedNames/{*}definedName")
        return [entry for entry in entries if entry.get("localSheetId") == scope]

    def _remove(self, entry: Element) -> None:
        container = section(self._workbook, "definedNames", WORKBOOK_ORDER)
        container.remove(entry)
        if not len(container):  # Excel repairs an empty list
            self._workbook.remove(container)


def _is_broken(reference: str, sheets: Collection[str]) -> bool:
    """Excel writes #REF! for a deleted sheet; a script leaves the sheet's name."""
    sheet = ownership.sheet_of(reference)
    return "#REF!" in reference or (sheet is not None and sheet.casefold() not in sheets)


def is_ours(name: str) -> bool:
    """Whether a defined name or table name has our prefix."""
    return name.upper().startswith("IPMPS_")
