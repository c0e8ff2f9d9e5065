"""The user's workbook, taking in our sheets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xl_ipmps.books import ownership
from xl_ipmps.books.formats.archive import Archive
from xl_ipmps.books.formats.xlsx_workbook import XLSXWRITER_ID, XlsxWorkbook
from xl_ipmps.books.merge import renumbering
from xl_ipmps.books.merge.additions import Additions, additions, is_referred_to, must_be_kept
from xl_ipmps.books.merge.names import WORKBOOK_ORDER, DefinedNames
from xl_ipmps.books.merge.package import RELATIONSHIPS, Package, add_child, parse, section
from xl_ipmps.books.merge.styles import StyleNumbers, merge_styles
from xl_ipmps.books.merge.transfer import Transfer
from xl_ipmps.books.stamps import STAMP_NAME, copy_stamp
from xl_ipmps.report.sheet import Sheet

_PLAIN = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_MACRO_ENABLED = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_STYLES = "application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml"
_NO_STYLES = b'<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"/>'


class Merge:
    """One edit of a workbook: `name`, `place`, then `to_bytes`. `notices` are for the user.

    No tab is ever removed or moved, so every position that the workbook stores stays true:
    the active tab, the scope of each local name, and the user's references to our sheets.
    """

    def __init__(self, content: bytes) -> None:
        self.notices: list[str] = []
        self._book = XlsxWorkbook(Archive(content))
        self._package = Package(self._book.archive)
        self._root = self._package.tree(self._book.part)
        self._names = DefinedNames(self._root)
        self._positions = {sheet.name: at for at, sheet in enumerate(self._book.sheets)}

    @property
    def date_1904(self) -> bool:
        """Whether the workbook's dates count from 1904, as ours then must."""
        return self._book.date_1904

    def name(self, sheets: Sequence[Sheet]) -> list[Sheet]:
        """The sheets under the names that they will have in this workbook."""
        owned = {s.role: name for s in sheets if s.role and (name := self._replaceable(s))}
        # A sheet without a role is always a new one; its position stands in for the role.
        wanted = {sheet.role or str(at): sheet.name for at, sheet in enumerate(sheets)}
        chosen = ownership.choose_names(wanted, self._positions, owned)
        return [replace(s, name=name) for s, name in zip(sheets, chosen.values(), strict=True)]

    def place(self, named: Sequence[Sheet], rendered: bytes) -> None:
        """Add or replace the sheets that `name` gave, which `rendered` is a workbook of."""
        inherited = {s.name: self._clear(s) for s in named if s.name in self._positions}
        ours = Package(Archive(rendered))
        transfer = Transfer(ours, self._package, self._merge_styles(ours), self._names)
        for sheet, source in zip(named, transfer.book.sheets, strict=True):
            self._put(sheet, source.part, transfer, inherited.get(sheet.name))
        self._define_names(transfer)
        self._ask_for_recalculation(list(inherited))

    def make_copy(self, suffix: str) -> None:
        """Fit the workbook to a new file whose name has this ending."""
        self._package.unlink_kind("", "origin")  # a digital signature, void once anything changes
        has_macros = suffix.lower() == ".xlsm"
        self._package.set_content_type(self._book.part, _MACRO_ENABLED if has_macros else _PLAIN)
        if not has_macros and self._package.unlink_kind(self._book.part, "vbaProject"):
            self.notices.append("The copy has no macros, because an .xlsx file cannot hold them.")

    def seal(self) -> None:
        """Stamp the file as our copy. Nothing may change after this."""
        stamp = copy_stamp(self._package.checksums(), self._book.part)
        self._names.define(STAMP_NAME, stamp, {"hidden": "1"})

    def to_bytes(self) -> bytes:
        """The new file."""
        return self._package.to_bytes()

    def _replaceable(self, sheet: Sheet) -> str | None:
        """The name of our sheet with the same role, unless it has to be left to the user."""
        role = sheet.role or ""
        name = self._book.owned.get(role)
        if name is None:
            return None
        position = self._positions[name]
        self._names.release(name)
        part = self._book.sheets[position].part
        if not must_be_kept(self._book.archive, part, bool(sheet.charts)):
            return name
        # Marked as Excel marks a copy, so that its old results are never taken for input.
        scope = {"localSheetId": str(position)}
        self._names.define(ownership.marker_name(role), ownership.marker_target(name), scope)
        self.notices.append(
            f'The sheet "{name}" holds a table or an object of yours, so it keeps its old '
            "results. The new ones are on a new sheet."
        )
        return None

    def _clear(self, sheet: Sheet) -> Additions:
        position = self._positions[sheet.name]
        part = self._book.sheets[position].part
        inherited = additions(self._book.archive, part, bool(sheet.charts))
        self._package.unlink(part, inherited.obsolete)
        self._names.clear_page_setup(position)
        return inherited

    def _merge_styles(self, ours: Package) -> StyleNumbers:
        package, workbook = self._package, self._book.part
        parts = package.archive.linked(workbook, "styles")
        if not parts:
            parts = [package.free_name("xl/styles.xml")]
            package.unlink_kind(workbook, "styles")
            package.write(parts[0], _NO_STYLES, _STYLES)
            package.link(workbook, "styles", parts[0])
        return merge_styles(package.tree(parts[0]), parse(ours.archive.chunks("xl/styles.xml")))

    def _put(
        self, sheet: Sheet, source: str, transfer: Transfer, inherited: Additions | None
    ) -> None:
        if inherited is None:
            part = self._package.free_name(source)
            self._add_tab(sheet, part)
        else:
            part = self._book.sheets[self._positions[sheet.name]].part
        selected = self._active_tab() == self._positions[sheet.name]
        xml = transfer.content(source, part)
        xml = renumbering.as_worksheet(xml, inherited or Additions(), selected=selected)
        self._package.write(part, xml, transfer.ours.content_type(source))

    def _active_tab(self) -> int:
        views = section(self._root, "bookViews", WORKBOOK_ORDER)
        view = views.find("*")
        if view is None:  # our sheets' views refer to it
            view = add_child(views, "workbookView")
        return int(view.get("activeTab", 0))

    def _add_tab(self, sheet: Sheet, part: str) -> None:
        tabs = section(self._root, "sheets", WORKBOOK_ORDER)
        last = max((int(tab.get("sheetId", 0)) for tab in tabs.iterchildren("*")), default=0)
        self._positions[sheet.name] = len(tabs.findall("*"))
        tab = add_child(tabs, "sheet", name=sheet.name, sheetId=str(last + 1))
        if sheet.hidden:
            tab.set("state", "hidden")
        tab.set(f"{{{RELATIONSHIPS}}}id", self._package.link(self._book.part, "worksheet", part))

    def _define_names(self, transfer: Transfer) -> None:
        for entry in transfer.defined_names:
            name, attributes = entry.attrib["name"], dict(entry.attrib)
            if "localSheetId" in attributes:
                sheet = transfer.book.sheets[int(attributes["localSheetId"])]
                attributes["localSheetId"] = str(self._positions[sheet.name])
            self._names.define(transfer.substitutes.get(name, name), entry.text or "", attributes)
        self.notices += (
            f"The workbook has a name {name} of its own, so ours is called {substitute}."
            for name, substitute in transfer.substitutes.items()
        )

    def _ask_for_recalculation(self, replaced: list[str]) -> None:
        """The user's formulas on our cells still store the last plan's values."""
        settings = section(self._root, "calcPr", WORKBOOK_ORDER)
        if settings.get("calcId") == XLSXWRITER_ID and not self._book.was_never_calculated:
            del settings.attrib["calcId"]  # or its true zeros would from now on look uncalculated
        settings.set("fullCalcOnLoad", "1")
        if replaced:  # Excel repairs a file whose chain lists a cell that has no formula
            self._package.unlink_kind(self._book.part, "calcChain")
        if self._book.is_from_libreoffice and is_referred_to(self._book, replaced):
            self.notices.append(
                "LibreOffice may show the last plan's values in your formulas on the results. "
                "Press Ctrl+Shift+F9 there to recalculate them."
            )
