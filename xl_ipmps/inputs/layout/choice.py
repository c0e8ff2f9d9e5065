"""Which of the headers found is the Products table, which the Routing, and so on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column, Header
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.layout.naming import OWN_NAME, SYNONYM, likeness
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.scan import find_headers, first_header
from xl_ipmps.inputs.layout.vocabulary import Kind
from xl_ipmps.inputs.log import ON_COLUMNS, Log
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import listed, quoted
from xl_ipmps.inputs.values.units import Unit

_GIVEN = OWN_NAME + 1


@dataclass
class Given:
    """What the Columns sheet says: `headers` as they are to be read, and whole tables' `units`."""

    headers: list[Header] = field(default_factory=list)
    units: dict[Kind, Unit] = field(default_factory=dict)


class Survey:
    """The headers of all pages. `assigned` has the page that a kind of table must come from."""

    def __init__(
        self,
        pages: Sequence[Page],
        labels: Labels,
        assigned: Mapping[Kind, Sequence[Page]],
        given: Given | None = None,
    ) -> None:
        self.pages = pages
        self.labels = labels
        self.assigned = assigned
        self.units = given.units if given else {}
        self._given = [self._with_own_labels(header) for header in given.headers] if given else []
        self._headers: dict[Page, list[Header]] = {}

    def headers(self, page: Page) -> list[Header]:
        if page not in self._headers:
            given = [header for header in self._given if header.page is page]
            found = (h for h in find_headers(page, self.labels) if not any(map(h.overlaps, given)))
            self._headers[page] = sorted([*given, *found], key=lambda header: header.top)
        return self._headers[page]

    def pages_for(self, kind: Kind) -> Sequence[Page]:
        return self.assigned.get(kind, self.pages)

    def pages_named(self, kind: Kind) -> list[Page]:
        """The pages that are called after a kind of table, the closest name first."""
        named = [page for page in self.pages_for(kind) if self._page_naming(page, kind)]
        return sorted(named, key=lambda page: -self._page_naming(page, kind))

    def is_own(self, page: Page, kind: Kind) -> bool:
        """Whether a page has the very name of a kind of table, or was given as that."""
        return self._page_naming(page, kind) == OWN_NAME

    def candidates(self, kind: Kind, pages: Iterable[Page] | None = None) -> list[Header]:
        """The headers that resemble a kind of table, best first, without their repeats."""
        found: dict[tuple[object, ...], Header] = {}
        for page in self.pages_for(kind) if pages is None else pages:
            for header in self.headers(page):
                if header.resembles(kind) and not self._is_something_else(header, kind):
                    own_table = header.excel_table and header.excel_table.name
                    found.setdefault((page, own_table, wording(header)), header)
        return sorted(found.values(), key=lambda header: self.rank(header, kind), reverse=True)

    def best(self, kind: Kind) -> Header | None:
        """The header to read. It may lack columns, where its sheet's name says that it is meant."""
        if given := next((header for header in self._given if kind in header.given), None):
            return given
        found = self.candidates(kind)
        if not found or kind not in found[0].kinds:
            pages = self.pages_named(kind) or self._small_pages
            sides = (page.on_its_side for page in pages if not self._is_upright(page))
            turned = self.candidates(kind, sides) if kind in (v.PRODUCTS, v.RESOURCES) else []
            found = [header for header in turned if kind in header.kinds] or found
        own_pages = [p for p in self.pages_for(kind) if self.is_own(p, kind)]
        if own_pages and not (found and self.naming(found[0], kind) >= OWN_NAME):
            # Never fall back on some other sheet because the headers on this one are strange.
            strange = [p for p in own_pages if not any(map(self._is_table, self.headers(p)))]
            if header := next(filter(None, (first_header(p, self.labels) for p in strange)), None):
                return header
        if not found:
            headers = (first_header(page, self.labels) for page in self.pages_named(kind))
            return next((h for h in headers if h and not self._is_table(h)), None)
        return found[0]

    def tell_of_rivals(self, chosen: Header, kind: Kind, log: Log) -> None:
        """An error for a table that could as well be meant, and a warning for one less likely."""
        for other in self.candidates(kind):
            if other is chosen or kind not in other.kinds or not _has_numbers(other):
                continue
            tie = self.rank(other, kind) == self.rank(chosen, kind)
            if other.given:
                continue
            if tie or not (other.evident_kinds - {kind} or self.is_named_otherwise(other, kind)):
                first = f"{chosen.corner.sheet}!{chosen.corner.address}"
                remedy = (
                    f"Call the sheet or Excel table that is meant {kind.title}, or choose Ignore "
                    f"for the other {ON_COLUMNS}. If both are meant, join them into one table."
                )
                if tie:
                    message = f"This and the table at {first} could both be the {kind.title} table."
                    log.error(other.corner, message, remedy)
                else:
                    message = f"This table was not read: {kind.title} came from {first}."
                    log.leave_out(other.corner, message, remedy)

    def tell_missing(self, kind: Kind, log: Log) -> None:
        columns = listed(group[0].title for group in kind.needs)
        sheets = listed(quoted(page.grid.name) for page in self.pages_for(kind))
        log.error(
            next((page.grid.name for page in self.pages_named(kind)), None),
            f"There is no {kind.title} table{f' on {sheets}' * bool(sheets)}. "
            f"We need it for {kind.purpose[0].lower()}{kind.purpose[1:]}",
            f"If it is there under other headers, say what they are {ON_COLUMNS}. If not, add a "
            f"sheet called {kind.title} with the headers {columns}."
            + " An order book needs only Orders and Routing."
            * (kind is v.PRODUCTS),
        )

    def naming(self, header: Header, kind: Kind) -> int:
        """How plainly its sheet, Excel table or title calls it a table of this kind."""
        if header.given:
            return _GIVEN * (kind in header.given)
        table = likeness(header.excel_table.name, kind) if header.excel_table else 0
        title = any(likeness(text, kind) for _, text in header.captions[:3])
        return max(self._page_naming(header.page, kind), table, SYNONYM * title)

    def rank(self, header: Header, kind: Kind) -> tuple[int, ...]:
        naming = self.naming(header, kind)
        return (
            naming == _GIVEN,
            naming >= OWN_NAME,
            kind in header.kinds,
            likeness(header.excel_table.name, kind) if header.excel_table else 0,
            naming,
            not self.is_named_otherwise(header, kind),
            v.STEP in header.matches(kind) if kind is v.ROUTING else v.ROUTING not in header.kinds,
            _has_numbers(header),
            -len(header.lacks(kind)),
        )

    @cached_property
    def _small_pages(self) -> list[Page]:
        return [page for page in self.pages if len(page.rows) <= 200]

    def _is_upright(self, page: Page) -> bool:
        """Whether it has one table, all of whose headers we know. "S" below them is then a name."""
        headers = self.headers(page)
        if len(headers) != 1 or len(page.rows[headers[0].bottom]) != len(headers[0].columns):
            return False
        is_first = headers[0].top == page.row_numbers[0]
        return is_first and all(c.label.matches and c.label.stem for c in headers[0].columns)

    def _is_table(self, header: Header) -> bool:
        return any(not kind.by_name or self.naming(header, kind) for kind in header.kinds)

    def _page_naming(self, page: Page, kind: Kind) -> int:
        if any(page.grid is own.grid for own in self.assigned.get(kind, ())):
            return OWN_NAME
        if given := {k for h in self._given if h.page.grid is page.grid for k in h.given}:
            return OWN_NAME * (kind in given and kind is v.ROUTING)  # which may be a matrix
        return likeness(page.name, kind)

    def _with_own_labels(self, header: Header) -> Header:
        """Settings may name the columns that the Columns sheet leaves open."""

        def named(column: Column) -> Column:
            own = self.labels(column.label.text)
            is_open = not (column.label.is_chosen or column.label.is_ignored or column.label.says)
            return Column(column.at, own) if is_open and own.by_hand else column

        return replace(header, columns=tuple(map(named, header.columns)))

    def is_named_otherwise(self, header: Header, kind: Kind) -> bool:
        return any(self.naming(header, other) for other in v.KINDS if other is not kind)

    def _is_something_else(self, header: Header, kind: Kind) -> bool:
        """A column of minutes beside a resource is no capacity in a routing or a changeover."""
        if header.given:  # a routing may hold the columns of another main table too
            is_flat = v.ROUTING in (kind, *header.given) and kind in header.kinds & {*v.MAIN}
            if kind in header.given or not is_flat:
                return kind not in header.given
        if kind in v.OPTIONAL and not self.naming(header, kind):
            return kind.by_name or any(k.by_name and self.naming(header, k) for k in header.kinds)
        if kind is v.SETTINGS:
            return v.SCENARIOS in header.kinds
        if kind is v.ROUTING:
            is_products = header.resembles(v.PRODUCTS) and not self.naming(header, kind)
            return v.CHANGEOVERS in header.kinds or (is_products and not _tells_of_steps(header))
        if kind is not v.RESOURCES:
            return False
        is_routing = v.ROUTING in header.kinds and (
            v.STEP in header.matches(v.ROUTING) or not self.naming(header, kind)
        )
        capacities = header.matches(kind).get(v.CAPACITY, [])
        only_times = all({v.TIME, v.TOTAL_TIME} & {*c.label.fields(v.ROUTING)} for c in capacities)
        return only_times and (is_routing or v.FROM in header.matches(v.CHANGEOVERS))


def wording(header: Header) -> tuple[tuple[int, str], ...]:
    """Equal for a header and its repeat at the top of each printed page."""
    return tuple((c.at, c.label.text.casefold()) for c in header.columns if c.label.matches)


def _tells_of_steps(header: Header) -> bool:
    """Whether it has a time, or a column that can only be the step or its resource."""
    clear = {f for c in header.columns for f, is_so in c.label.fields(v.ROUTING).items() if is_so}
    return v.TIME not in header.lacks(v.ROUTING) or bool(clear & {v.STEP, v.RESOURCE})


def _has_numbers(header: Header) -> bool:
    """False for an empty table, and for a page of help that lists our headers."""
    rows = zip(header.page.rows_after(header.bottom), range(5), strict=False)
    return any(is_numeric(header.page.at(row, c.at)) for row, _ in rows for c in header.columns)
