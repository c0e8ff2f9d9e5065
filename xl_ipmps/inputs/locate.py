"""Finds each table of the plant on the pages, with the rows that belong to it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.body import find_body
from xl_ipmps.inputs.layout.choice import Survey
from xl_ipmps.inputs.layout.header import Column, Header
from xl_ipmps.inputs.layout.labels import Label
from xl_ipmps.inputs.layout.matrix import Matrix, bare_matrix
from xl_ipmps.inputs.layout.matrix_choice import choose_matrix
from xl_ipmps.inputs.layout.order_book import OrderBook, find_order_book, header_of_names
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field, Kind
from xl_ipmps.inputs.limits import SLACK_FOR_TOTALS
from xl_ipmps.inputs.log import ON_COLUMNS, Log
from xl_ipmps.inputs.older import admits_table
from xl_ipmps.inputs.settings.entries import Entries
from xl_ipmps.inputs.settings.names import HORIZON
from xl_ipmps.inputs.values.text import listed, nearest, quoted
from xl_ipmps.inputs.values.totals import is_just_total

_ONE_ROW_A_STEP = (
    " Each row needs a product, a resource and a time: we cannot plan from a routing that is"
    " spread over two tables, or has a column for each step. In a matrix of times, head each column"
    " with a resource's name, just as Resources has it."
)


@dataclass(frozen=True)
class Tables:
    """The tables by kind, without those that are missing or have no column of names.

    `matrix` is the routing's, and so is `order_column`, where routes belong to orders. The
    `implied` kinds may be absent, or lack names: the routing then gives those.
    """

    found: Mapping[Kind, Table]
    matrix: Matrix | None
    order_column: Column | None = None
    implied: frozenset[Kind] = frozenset()

    def get(self, kind: Kind) -> Table | None:
        return self.found.get(kind)

    @property
    def products(self) -> Table | None:
        return self.get(v.PRODUCTS)

    @property
    def resources(self) -> Table | None:
        return self.get(v.RESOURCES)

    @property
    def routing(self) -> Table | None:
        return self.get(v.ROUTING)

    @property
    def orders(self) -> Table | None:
        """None also where the table is empty."""
        table = self.get(v.ORDERS)
        return table if table and table.body.rows else None

    @property
    def present(self) -> list[Table]:
        return list(self.found.values())


def locate(survey: Survey, entries: Entries, log: Log) -> Tables:
    """Also gives `entries` the settings that stand loose beside the tables."""
    headers = {kind: survey.best(kind) for kind in v.MAIN}
    entries.add_loose(dict.fromkeys(h.page for h in headers.values() if h and not h.page.turned))
    book = find_order_book(survey, headers, log, has_horizon=bool(entries.of(HORIZON)))
    bare = _bare_matrix(survey, headers)
    if bare and bare.products_down and not (book.header or headers[v.PRODUCTS]):
        return _jobs_by_machines(survey, bare, log)
    orders = _orders(survey, book, log)
    products, resources = (
        _without_numbers(survey, kind, headers, book, log)
        if kind in book.relaxed
        else _needed(survey, kind, headers[kind], log)
        for kind in (v.PRODUCTS, v.RESOURCES)
    )
    implied = {v.RESOURCES} & book.relaxed if not resources else set()
    if book.header and not products:
        implied.add(v.PRODUCTS)
        products = _products_among_orders(survey, book.header, log)
    optional = (_optional(survey, kind, log) for kind in v.OPTIONAL if kind is not v.ORDERS)
    others = [table for table in (orders, *optional) if table]
    matrix = bare if v.RESOURCES in implied else None
    if resources and (goods := products or (orders if book.header else None)):
        rest = [table for table in others if table is not goods]
        matrix = choose_matrix(survey, headers[v.ROUTING], goods, resources, rest)
    if matrix:
        routing: Table | None = _table(survey, v.ROUTING, matrix.header, log, is_matrix=True)
        for table in filter(None, (products, resources, *others)):
            table.end_above(matrix.header)
    elif (products and resources) or book.header or _is_long(headers[v.ROUTING]):
        routing = _needed(survey, v.ROUTING, headers[v.ROUTING], log)
    else:  # it may be a matrix, which only the missing names could show
        routing = None
        if not survey.pages_named(v.ROUTING):
            survey.tell_missing(v.ROUTING, log)
    found = filter(None, (products, resources, routing, *others))
    order_column = None if matrix else book.order_column
    return Tables({table.kind: table for table in found}, matrix, order_column, frozenset(implied))


def _bare_matrix(survey: Survey, headers: Mapping[Kind, Header | None]) -> Matrix | None:
    """With no Resources to go by, only a sheet that is called Routing can be taken for one."""
    pages = [p for p in survey.pages_named(v.ROUTING) if survey.is_own(p, v.ROUTING)]
    if not pages or headers[v.RESOURCES] or survey.pages_named(v.RESOURCES):
        return None
    return bare_matrix(pages[0], survey.labels)


def _jobs_by_machines(survey: Survey, matrix: Matrix, log: Log) -> Tables:
    """A matrix that stands alone lists the orders too."""
    log.is_older = False
    routing = _table(survey, v.ROUTING, matrix.header, log, is_matrix=True)
    side = matrix.header.columns[0]
    job = Label(side.label.text, matches=({v.PRODUCT: True, v.ORDER: False},))
    header = replace(matrix.header, columns=(Column(side.at, job),))
    orders = Table(v.ORDERS, header, routing.body, log)
    orders.skip([r for r in orders.rows if is_just_total(orders.value(r, side))], "a total")
    message = "There are no Products or Orders, so each row of this matrix is an order for one."
    log.warn(header.corner, message, "For quantities and dates, add an Orders table.")
    others = (_optional(survey, kind, log) for kind in v.OPTIONAL if kind is not v.ORDERS)
    found = {table.kind: table for table in (routing, orders, *others) if table}
    return Tables(found, matrix, implied=frozenset({v.PRODUCTS, v.RESOURCES}))


def _orders(survey: Survey, book: OrderBook, log: Log) -> Table | None:
    if book.header is None:
        return None if book.is_set_aside else _optional(survey, v.ORDERS, log)
    if _lists_single_units(book.header):
        message = "These orders have no Quantity, so each is planned as one unit."
        log.warn(book.header.corner, message, "If they are for more, add that column.")
        survey.tell_of_rivals(book.header, v.ORDERS, log)
    elif survey.naming(book.header, v.ORDERS) and v.ROUTING not in book.header.kinds:
        return _needed(survey, v.ORDERS, book.header, log)
    return _table(survey, v.ORDERS, book.header, log)


def _lists_single_units(header: Header) -> bool:
    """Whether the Columns sheet calls it Orders, and leaves no column that could be a Quantity."""
    is_settled = all(c.label.is_chosen or c.label.is_ignored for c in header.columns)
    return header.given == (v.ORDERS,) and is_settled and header.lacks(v.ORDERS) == [v.QUANTITY]


def _without_numbers(
    survey: Survey, kind: Kind, headers: Mapping[Kind, Header | None], book: OrderBook, log: Log
) -> Table | None:
    """Products or Resources where they are optional, and need nothing but their names."""
    header = header_of_names(survey, kind, headers, book.header)
    if header is None:
        return None
    survey.tell_of_rivals(header, kind, log)
    if (field := kind.needs[0][0]) not in header.matches(kind):
        _tell_lacking(header, kind, field, log)
        return None
    table = _table(survey, kind, header, log)
    return table if table.rows else None


def _products_among_orders(survey: Survey, header: Header, log: Log) -> Table | None:
    """A list of orders may say things of their products too, such as the Material cost."""
    matches = header.matches(v.PRODUCTS)
    taken = {*v.ORDERS.fields, v.DEMAND, v.MINIMUM, v.LOT_MULTIPLE, v.BUY_PRICE, v.DEMAND_SPREAD}
    taken |= set(v.ROUTING.fields) if v.ROUTING in header.kinds else set()
    taken -= {v.PRICE} if v.MARGIN in matches else set()
    own = {field: list(found) for field, found in matches.items() if field not in taken}
    if not own or v.PRODUCT not in matches:
        return None
    used = [column.at for found in matches.values() for column in found]
    table = Table(v.PRODUCTS, header, find_body(survey, header, used), log)
    table.matches = {v.PRODUCT: list(matches[v.PRODUCT]), **own}
    return table


def _needed(survey: Survey, kind: Kind, header: Header | None, log: Log) -> Table | None:
    if header is None:
        survey.tell_missing(kind, log)
        return None
    survey.tell_of_rivals(header, kind, log)
    for field in header.lacks(kind):
        _tell_lacking(header, kind, field, log)
    if any(field.holds == "name" for field in header.lacks(kind)):
        return None
    return _table(survey, kind, header, log)


def _optional(survey: Survey, kind: Kind, log: Log) -> Table | None:
    """Planners have sheets of their own by these names, so a strange one is only warned of."""
    header = survey.best(kind)
    if header and not admits_table(kind, header.corner, log):
        return None
    if header and kind in header.kinds:
        return _needed(survey, kind, header, log)
    if header is None or not survey.naming(header, kind):
        return None
    if kind is v.CHANGEOVERS and header.lacks(kind) == [v.TO, v.MINUTES] and header.columns[2:]:
        return _table(survey, kind, header, log, is_matrix=True)
    if kind in header.given or (header.resembles(kind) and len(header.lacks(kind)) == 1):
        return _needed(survey, kind, header, log)
    log.leave_out(
        header.corner,
        f"This was not read as {kind.title}: it has no column "
        f"{listed((field.title for field in header.lacks(kind)), last='or')}.",
        f"If it is meant to be, head its columns {listed(g[0].title for g in kind.needs)}, or say "
        f"what they are {ON_COLUMNS}. If not, choose Ignore there.",
    )
    return None


def _table(survey: Survey, kind: Kind, header: Header, log: Log, is_matrix: bool = False) -> Table:
    matched = {column for found in header.matches(kind).values() for column in found}
    used = [column.at for column in header.columns if is_matrix or column in matched]
    table = Table(kind, header, find_body(survey, header, used), log, is_matrix=is_matrix)
    table.unit = survey.units.get(kind)
    if kind.by_name and kind is not v.ORDERS and used:  # which has its own rules
        last = table.rows[-1:]
        table.skip([r for r in last if is_just_total(header.page.at(r, min(used)))], "a total")
    if header.page.grid.cut_short:
        table.refuse_if_over(math.inf)
    if kind is v.ROUTING or v.ROUTING not in header.kinds:  # a flat table repeats its names
        table.refuse_if_over(len(table.rows) / SLACK_FOR_TOTALS)
    return table


def _tell_lacking(header: Header, kind: Kind, field: Field, log: Log) -> None:
    strange = {c.label.stem: c for c in header.columns if c.label.stem and not c.label.fields(kind)}
    close = _closest(field, strange)
    by_hand = f"say so {ON_COLUMNS}"
    if close:
        text = close.label.text
        log.error(
            header.page.cell(header.bottom, close.at),
            f"{kind.title} has no {field.title} column; {quoted(text)} is not a header we know.",
            f'Did you mean "{field.title}"? Rename it, or {by_hand}.',
            text,
        )
    else:
        found = listed(quoted(column.label.text) for column in header.columns)
        log.error(
            header.corner,
            f"{kind.title} has no {field.title} column. Its headers are {found}.",
            f"Add the column. If it is there under another name, {by_hand}."
            + _ONE_ROW_A_STEP * (kind is v.ROUTING),
        )


def _closest(field: Field, strange: dict[str, Column]) -> Column | None:
    stems = {stem: stem for stem in strange}
    found = (nearest(key, stems, cutoff=0.86) for key, is_clear in field.keys.items() if is_clear)
    close = nearest(field.key, stems, cutoff=0.7) or next(filter(None, found), None)
    close = close or next((stem for stem in stems if field.key in stem), None)
    return strange[close] if close else None


def _is_long(header: Header | None) -> bool:
    return header is not None and header.resembles(v.ROUTING)


def unread_pages(pages: Iterable[Page], read: Iterable[Page]) -> list[str]:
    """The names of the sheets that have something on them, but nothing that was read."""
    names = {page.grid.name for page in read}
    return [page.grid.name for page in pages if page.rows and page.grid.name not in names]
