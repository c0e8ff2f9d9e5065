"""Finds the table that rows of a Columns sheet are about, also in next week's export."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from xl_ipmps.cells.area import letters
from xl_ipmps.inputs.columns.choices import Choice, TableChoices
from xl_ipmps.inputs.layout.blocks import runs
from xl_ipmps.inputs.layout.header import Column, Header
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.scan import find_headers
from xl_ipmps.inputs.values.text import as_text, header_key, name_key

_MOST_ROWS = 5_000  # in which a header that we do not know is looked for
_MOST_TURNED = 200


def heading(column: Column) -> str:
    """A column's header or, where it has none, its place."""
    return column.label.text or f"(column {letters(column.at)})"


def key_of(text: str) -> str:
    return header_key(text) or text


def paired(columns: Sequence[Column], choices: Sequence[Choice]) -> dict[Column, Choice]:
    """The row for each column. Equal headers pair off from the left."""
    waiting: dict[str, list[Choice]] = {}
    for choice in choices:
        waiting.setdefault(key_of(choice.header), []).append(choice)
    return {c: rows.pop(0) for c in columns if (rows := waiting.get(key_of(heading(c))))}


def pages_called(name: str, pages: Sequence[Page]) -> list[Page]:
    return [p for p in pages if name_key(name) in (name_key(p.name), name_key(p.grid.name))]


class Finder:
    """Gives each header to one table only."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self._known: dict[Page, list[Header]] = {}
        self._taken: list[Header] = []

    def known(self, page: Page) -> list[Header]:
        """The headers that are found with no help."""
        if page not in self._known:
            self._known[page] = find_headers(page, self.labels)
        return self._known[page]

    def header(self, table: TableChoices, pages: Sequence[Page], share: float) -> Header | None:
        """The header that has the most of the table's, if that is this `share` of them."""
        wanted = Counter(key_of(choice.header) for choice in table.columns)
        sides = (page.on_its_side for page in pages if len(page.rows) <= _MOST_TURNED)
        found = [header for page in (*pages, *sides) for header in self._candidates(page, wanted)]
        best = max(
            found, key=lambda h: (_met(h, wanted), h.corner.address == table.at), default=None
        )
        if best and _met(best, wanted) >= share * wanted.total():
            self._taken.append(best)
            return best
        return None

    def _candidates(self, page: Page, wanted: Counter[str]) -> Iterator[Header]:
        for header in (*self.known(page), *self._rows_with(page, wanted)):
            if not any(header.is_shared_with(other) for other in self._taken):
                yield header

    def _rows_with(self, page: Page, wanted: Counter[str]) -> Iterator[Header]:
        keys: dict[object, bool] = {}
        for row in page.row_numbers[:_MOST_ROWS]:
            cells = page.rows[row]
            for value in cells.values():
                if value not in keys:
                    keys[value] = key_of(as_text(value)[:300]) in wanted
            if sum(keys[value] for value in cells.values()) >= min(2, len(wanted)):
                yield from self._headers_in(page, row, wanted)

    def _headers_in(self, page: Page, row: int, wanted: Counter[str]) -> Iterator[Header]:
        """Each run of cells, with the unheaded columns and further runs that the table lists."""
        cells = page.rows[row]
        places = range(max(min(cells) - 3, 0), max(cells) + 4)
        every = {c: Column(c, self.labels(cells.get(c, ""))) for c in places}
        listed = [c for c in places if c in cells or key_of(heading(every[c])) in wanted]
        parts = [Header(page, row, row, tuple(every[c] for c in run)) for run in runs(listed)]
        for at, header in enumerate(parts[:50]):
            for following in parts[at + 1 : at + 5]:
                both = Header(page, row, row, header.columns + following.columns)
                if _met(both, wanted) - _met(header, wanted) <= len(following.columns) / 2:
                    break
                header = both
            yield header


def _met(header: Header, wanted: Counter[str]) -> int:
    found = Counter(key_of(heading(column)) for column in (*header.columns, *header.aside))
    return (found & wanted).total()
