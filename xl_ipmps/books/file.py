"""The file backend: a workbook, a CSV file or a folder of them, with no Excel running."""

from __future__ import annotations

import errno
import gc
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from xl_ipmps.books import destinations, disk
from xl_ipmps.books.book import Placement, SaveError
from xl_ipmps.books.columns_file import columns_in, columns_path
from xl_ipmps.books.destinations import Destination
from xl_ipmps.books.formats.detection import explained
from xl_ipmps.books.formats.xlsx import read_schedule
from xl_ipmps.books.source import Source, read_source
from xl_ipmps.books.stamps import STAMP_NAME, results_stamp
from xl_ipmps.cells.grid import Grid
from xl_ipmps.plant.errors import InputError

if TYPE_CHECKING:
    from xl_ipmps.report.sheet import Sheet

_NOT_ALLOWED = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY)


class _BlockedError(SaveError):
    """A file must not be written now. The message continues a sentence that starts with it."""


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Cells form no cycles, and searching them for some takes a third of a large file's time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class FileBook:
    """Results go into an .xlsx or .xlsm input itself or, given `out`, into a copy of it there.

    Any other input is left alone, and its results go to a workbook beside it or at `out`.
    """

    def __init__(self, path: str | Path, out: str | Path | None = None) -> None:
        self.path = Path(path)
        self._out = None if out is None else Path(out)
        if self._out and self._out.exists() and self.path.exists():
            self._out = None if self._out.samefile(self.path) else self._out
        self._last_read: Source | None = None

    @property
    def holds_input(self) -> bool:
        """Whether the input is a workbook that results go into, or into a copy of."""
        return self._source.content is not None

    @_without_garbage_collection()
    def grids(self) -> list[Grid]:
        """Every sheet as it is on disk now, with the Columns and the latest Schedule, wherever."""
        source = self._last_read = read_source(self.path)
        grids = list(source.grids)
        if schedule := self._schedule_elsewhere(source):
            grids = [*(grid for grid in grids if grid.role != "schedule"), schedule]
        kept = self.columns_path
        if kept and kept.suffix == ".xlsx" and kept.is_file() and (columns := columns_in(kept)):
            grids.insert(0, columns)
        return grids

    @property
    def columns_path(self) -> Path | None:
        """The file for the Columns sheet, where the input cannot hold it."""
        return columns_path(self._source)

    @_without_garbage_collection()
    def place(self, sheets: Sequence[Sheet]) -> Placement:
        """Save the sheets where they belong or, if that would do harm, beside it."""
        wanted = self._out or self._source.path
        try:
            try:
                if self._out:
                    return self._place_at(self._chosen(self._out), sheets)
                if self.holds_input:
                    return self._place_in_input(sheets)
                return self._place_beside(wanted, sheets, [])
            except _BlockedError as blocked:
                return self._place_beside(wanted, sheets, [f"{wanted.name} {blocked}."])
        except OSError as fault:
            raise _not_saved(wanted, fault) from fault

    @property
    def _source(self) -> Source:
        self._last_read = self._last_read or read_source(self.path)
        return self._last_read

    def _schedule_elsewhere(self, source: Source) -> Grid | None:
        if self._out:
            places = [destinations.chosen(source, self._out)]
        else:
            places = list(destinations.beside(source, source.path))
        try:
            with explained(self.path):
                times = {place.path.stat().st_mtime_ns: place for place in places if place.book}
                has_own = self.holds_input and any(g.role == "schedule" for g in source.grids)
                if not times or (has_own and max(times) < self.path.stat().st_mtime_ns):
                    return None
                latest = times[max(times)]
                grid = latest.book and read_schedule(latest.book)
        except InputError:  # only a start for the solver is lost
            return None
        return replace(grid, name=f"[{latest.path.name}]{grid.name}") if grid else None

    def _chosen(self, out: Path) -> Destination:
        try:
            return destinations.chosen(self._source, out)
        except InputError:
            raise _BlockedError("holds work that would be lost") from None

    def _place_in_input(self, sheets: Sequence[Sheet]) -> Placement:
        latest = self._latest_input()
        if latest.is_signed:
            raise _BlockedError("is digitally signed, and results would void the signature")
        return self._place_at(Destination(self.path, latest.content), sheets, into=latest.content)

    def _latest_input(self) -> Source:
        """The workbook as the user last saved it, provided that the results still fit it."""
        try:
            if self.path.read_bytes() == self._source.content:
                return self._source
            latest = read_source(self.path)
        except (OSError, InputError):
            raise _BlockedError("was moved, locked or being saved during the solve") from None
        if latest.content is None or not latest.has_same_input(self._source):
            raise _BlockedError(
                "was edited during the solve. The edits are kept, but these results are for the "
                "inputs as they were before"
            )
        return latest

    def _place_beside(self, near: Path, sheets: Sequence[Sheet], reasons: list[str]) -> Placement:
        for destination in destinations.beside(self._source, near):
            try:
                placement = self._place_at(destination, sheets)
                break
            except _BlockedError as blocked:
                reasons.append(f"{destination.path.name} {blocked}.")
        else:
            folder = Path(tempfile.mkdtemp(prefix="xl-ipmps-"))
            placement = self._place_at(Destination(folder / destination.path.name), sheets)
        if not reasons:
            return placement
        notice = " ".join([*reasons, f"The results are in {placement.path} instead."])
        return replace(placement, notices=(notice, *placement.notices))

    def _place_at(
        self, destination: Destination, sheets: Sequence[Sheet], into: bytes | None = None
    ) -> Placement:
        """Write one file: `into` with the sheets or, failing that, what suits the input."""
        path = destination.path
        if destination.content is not None and (obstacle := disk.obstacle(path)):
            raise _BlockedError(obstacle)
        content, placement = self._compose(destination, sheets, into)
        try:
            disk.save(path, content, destination.content, like=self.path)
        except disk.ChangedMeanwhileError:
            raise _BlockedError("was saved by somebody else just now") from None
        except OSError as fault:
            if fault.errno not in _NOT_ALLOWED:
                raise
            raise _BlockedError("is in use, or in a folder that may not be written to") from None
        if into is not None:
            self._last_read = replace(self._source, content=content)
        return placement

    def _compose(
        self, destination: Destination, sheets: Sequence[Sheet], into: bytes | None
    ) -> tuple[bytes, Placement]:
        from xl_ipmps.books.merge.workbook import Merge
        from xl_ipmps.books.render import render

        base = into or self._source.content or destination.content
        if base is None:
            content = render(sheets, defined_names={STAMP_NAME: results_stamp(self._source.path)})
            return content, Placement(destination.path, _names(sheets))
        # A part that reading had no need of may turn out to be damaged only now.
        origin = self.path if self.holds_input else destination.path
        with explained(origin):
            merge = Merge(base)
            named = merge.name(sheets)
        rendered = render(named, dates_from_1904=merge.date_1904)
        with explained(origin):
            merge.place(named, rendered)
            if into is None and self.holds_input:
                merge.make_copy(destination.path.suffix)
                merge.seal()
            content = merge.to_bytes()
        return content, Placement(destination.path, _names(named), tuple(merge.notices))


def _names(sheets: Sequence[Sheet]) -> dict[str, str]:
    return {sheet.role: sheet.name for sheet in sheets if sheet.role}


def _not_saved(path: Path, fault: OSError) -> SaveError:
    return SaveError(
        f"The results could not be saved: {fault.strerror or fault}. {path.name} is as it was. "
        "Check that the disk has room, or save them elsewhere with --out."
    )
