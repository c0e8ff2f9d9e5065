"""Everything found while reading, kept so that all of it can be told in one go."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager

from xl_ipmps.cells.grid import Cell, Value
from xl_ipmps.inputs.causes import by_cause
from xl_ipmps.inputs.values.text import Unreadable, quoted, shown
from xl_ipmps.plant.errors import Finding, InputError

MOST_FINDINGS = 1_000
ON_COLUMNS = "on the Columns sheet (press Columns, or run `xl-ipmps map`)"

Place = Cell | str | None  # a cell, a whole sheet, or the input as a whole


class Log:
    """Errors stop the solve, warnings may need attention, and notes say what was read."""

    def __init__(
        self, without: Mapping[str, str] | None = None, only: Container[str] | None = None
    ) -> None:
        """Older input is read `without` some additions, and perhaps with `only` some."""
        self._without, self._only = without or {}, only
        self.additions: dict[str, None] = {}
        self.has_unread_orders = False
        # Dictionaries keep the order of first mention and drop repeats.
        self.errors: dict[Finding, tuple[int, int]] = {}
        self.warnings: dict[Finding, None] = {}
        self.notes: dict[Finding, None] = {}
        self.left_out: dict[Finding, None] = {}
        self.sheets: list[str] = []  # the order in which errors are told
        self.is_older = True  # until the input says Format 2 or later

    def error(self, place: Place, message: str, remedy: str, value: Value | None = None) -> None:
        position = (place.row, place.column) if isinstance(place, Cell) else (-1, -1)
        self.errors[_finding(place, message, remedy, value)] = position

    def unreadable(self, place: Cell, what: str, value: Value | None, fault: Unreadable) -> None:
        """An error that says what the cell holds, why that will not do, and what to enter."""
        found = "empty" if value is None else quoted(value)
        why = f", {fault.why}" if fault.why else ""
        self.error(place, f"{what} is {found}{why}.", fault.remedy, value)

    def warn(
        self, place: Place, message: str, remedy: str = "", value: Value | None = None
    ) -> None:
        self.warnings[_finding(place, message, remedy, value)] = None

    def ask(self, place: Place, message: str, remedy: str, value: Value | None = None) -> None:
        """An error about input that the first release solved: only a warning in older input."""
        (self.warn if self.is_older else self.error)(place, message, remedy, value)

    def leave_out(
        self, place: Place, message: str, remedy: str = "", value: Value | None = None
    ) -> None:
        """A warning that the plan goes without data which could change it."""
        self.warnings[finding := _finding(place, message, remedy, value)] = None
        self.left_out[finding] = None

    def admits(self, addition: str, place: Place) -> bool:
        """Whether to read something that the first release passed over."""
        if not self.is_older:
            return True
        self.additions[addition] = None
        if addition in self._without:
            message = f"{addition} was left out, since {self._without[addition]}"
            self.leave_out(place, message, "With the setting Format at 2, this is an error.")
            return False
        return self._only is None or addition in self._only

    def count_as_left_out(self, places: Iterable[Cell | str]) -> bool:
        """Whether a warning already tells of one of these unused places."""
        wanted = {(p.sheet, p.address) if isinstance(p, Cell) else (p, "") for p in places}
        told = [finding for finding in self.warnings if (finding.sheet, finding.cell) in wanted]
        self.left_out |= dict.fromkeys(told)
        return bool(told)

    def all_warnings(self) -> tuple[Finding, ...]:
        """One for each cause, and first those that tell of something left out."""
        others = by_cause(finding for finding in self.warnings if finding not in self.left_out)
        return (*self.left_out, *others[:MOST_FINDINGS])

    def note(self, place: Place, message: str) -> None:
        self.notes[_finding(place, message, "", None)] = None

    @contextmanager
    def on_trial(self) -> Iterator[None]:
        """Forget whatever is logged inside: for reading a column only to compare it."""
        kept = dict(vars(self))
        self.errors, self.warnings, self.notes, self.left_out = {}, {}, {}, {}
        try:
            yield
        finally:
            vars(self).update(kept)

    def raise_errors(self) -> None:
        """Raise every error so far, sheet by sheet from the top, if there is any."""
        if not self.errors:
            return
        named = dict.fromkeys(["", *self.sheets, *(finding.sheet for finding in self.errors)])
        sheets = {sheet: n for n, sheet in enumerate(named)}
        findings = by_cause(sorted(self.errors, key=lambda f: (sheets[f.sheet], self.errors[f])))
        if (untold := len(findings) - MOST_FINDINGS) > 0:
            more = Finding(f"There are {untold:,} more errors.", "Mend these and check again.")
            findings[MOST_FINDINGS:] = [more]
        raise InputError(findings)


def _finding(place: Place, message: str, remedy: str, value: Value | None) -> Finding:
    sheet, cell = (place.sheet, place.address) if isinstance(place, Cell) else (place or "", "")
    return Finding(message, remedy, sheet, cell, "" if value is None else shown(value))
