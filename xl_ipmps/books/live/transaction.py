"""Changes to an open workbook that are taken back if one fails. Excel has no undo for them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from xl_ipmps.books.book import SaveError
from xl_ipmps.books.live.platforms import Windows
from xl_ipmps.books.ownership import COPY_ROLE, marker_name, marker_target
from xl_ipmps.cells.area import on_sheet


@contextmanager
def transaction(book: Any, platform: Windows) -> Iterator[Changes]:
    """Keep the changes of the block or, if it raises, none of them."""
    changes = Changes(book, platform)
    try:
        yield changes
    except BaseException:
        changes.roll_back()
        raise
    changes.commit()


class Changes:
    """Each method notes how to undo its change before making it, since it may fail halfway."""

    def __init__(self, book: Any, platform: Windows) -> None:
        self.notices: list[str] = []
        self._book, self._platform = book, platform
        self._in_view = book.sheets.active
        self._undo: list[Callable[[], object]] = []
        self._backups: dict[str, Any] = {}
        self._spare_names: list[str] = []
        self._old_charts: list[Any] = []

    def back_up(self, sheet: Any, blank: Any) -> None:
        """Copy the cells of `sheet`, with the help of an empty sheet of another workbook.

        The copy is kept in this workbook if that takes new sheets. There its formulas link to no
        other file, and it outlives a Python that is killed.
        """
        book, platform = self._book, self._platform
        if not platform.is_structure_protected(book):
            self._spare_names.append(name := blank.name)
            blank = blank.copy(after=book.sheets[-1])
            book.names.add(on_sheet(name, marker_name(COPY_ROLE)), "=" + marker_target(name))
        if filtered := platform.filtered_range(sheet):
            self._undo.append(partial(self._restore_filter, sheet, filtered))
            platform.remove_filter(sheet)  # or only the rows that it shows would be copied
        self._copy(sheet, blank, with_charts=False)
        self._backups[sheet.name] = blank

    def add(self, source: Any) -> None:
        """Add a copy of another workbook's sheet."""
        self._undo.append(partial(self._delete, source.name))
        source.copy(after=self._book.sheets[-1])

    def repaint(self, target: Any, source: Any, with_charts: bool) -> None:
        """Make a sheet that is backed up look like `source`.

        Deleting it instead would turn the user's references to it into #REF!. On a sheet that has
        no charts of ours, any chart is the user's and stays.
        """
        old_charts = list(target.charts)
        self._undo.append(partial(self._restore, target, len(old_charts)))
        target.cells.clear()
        self._copy(source, target, with_charts)
        if with_charts:
            self._old_charts += old_charts
            for chart in list(target.charts)[len(old_charts) :]:
                for series in chart.series:
                    self._platform.unlink(series, source.book.name)

    def define(self, name: str, target: str, existing: Any) -> None:
        """A name that exists is pointed anew and never deleted, so formulas that use it live on."""
        if existing is None:
            self._undo.append(self._book.names.add(name, "=" + target).delete)
        elif (before := existing.refers_to).replace("'", "") != "=" + target.replace("'", ""):
            existing.refers_to = "=" + target
            self._undo.append(partial(setattr, existing, "refers_to", before))

    def commit(self) -> None:
        """Remove what was kept for going back."""
        if not _each([chart.delete for chart in reversed(self._old_charts)]):
            self.notices.append("Excel would not delete the old charts under the new ones.")
        if not self._delete_spares():
            spares = ", ".join(self._spare_names)
            self.notices.append(f"Excel left copies of the last results. Delete them: {spares}.")

    def roll_back(self) -> None:
        """Raises SaveError, and leaves the backups in the workbook, if Excel refuses this too."""
        if not _each(self._undo[::-1]):
            spares = ", ".join(self._spare_names)
            raise SaveError(
                "Excel stopped taking the results halfway, and would not go back, so do not rely "
                "on the result sheets. Try again."
                + (f" The last results are kept on: {spares}." if spares else "")
            )
        self._delete_spares()
        with suppress(Exception):
            self._platform.activate(self._book)
            self._platform.activate(self._in_view)

    def _restore(self, sheet: Any, charts: int) -> None:
        for chart in reversed(list(sheet.charts)[charts:]):
            chart.delete()
        with suppress(Exception):  # if this is what failed, the copy still covers every cell
            sheet.cells.clear()
        self._copy(self._backups[sheet.name], sheet, with_charts=False)

    def _restore_filter(self, sheet: Any, address: str) -> None:
        with suppress(Exception):  # the cells are as they were without it
            self._platform.add_filter(sheet[address])

    def _copy(self, source: Any, target: Any, with_charts: bool) -> None:
        app = self._book.app
        before = self._platform.copy_charts_with_cells(app, with_charts)
        try:
            self._platform.copy_cells(source, target)
        finally:
            self._platform.copy_charts_with_cells(app, before)

    def _delete_spares(self) -> bool:
        return _each([partial(self._delete, name) for name in self._spare_names])

    def _delete(self, name: str) -> None:
        if name in [sheet.name for sheet in self._book.sheets]:
            self._book.sheets[name].delete()


def _each(steps: list[Callable[[], object]]) -> bool:
    """Take every step, whatever becomes of the others. Whether all succeeded."""
    succeeded = True
    for step in steps:
        try:
            step()
        except Exception:
            succeeded = False
    return succeeded
