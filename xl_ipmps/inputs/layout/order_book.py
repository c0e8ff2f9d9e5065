"""Where the orders are, if there are any: in a table of their own, in Products, or in Routing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.body import find_body
from xl_ipmps.inputs.layout.choice import Survey
from xl_ipmps.inputs.layout.header import Column, Header, is_mapped
from xl_ipmps.inputs.layout.vocabulary import Field, Kind
from xl_ipmps.inputs.log import Log
from xl_ipmps.inputs.values.numbers import is_numeric
from xl_ipmps.inputs.values.text import is_dash, name_key

Headers = Mapping[Kind, Header | None]


@dataclass(frozen=True)
class OrderBook:
    """`header` is that of the orders, and `order_column` names them in the routing.

    The `relaxed` tables are optional, and need only names. Orders are `set_aside` in older input.
    """

    header: Header | None = None
    order_column: Column | None = None
    relaxed: frozenset[Kind] = frozenset()
    is_set_aside: bool = False


def find_order_book(survey: Survey, headers: Headers, log: Log, *, has_horizon: bool) -> OrderBook:
    """Input that the first release refused is no older input, whatever its Format."""
    products, routing = headers[v.PRODUCTS], headers[v.ROUTING]
    header = (
        _own_table(survey, products)
        or _in_routing(survey, headers)
        or _in_products(survey, products)
    )
    if log.is_older and (header or has_horizon):
        log.is_older = _was_readable(survey, headers)
    relaxed = frozenset([v.RESOURCES] * (has_horizon or _has_no_limits(survey, headers, log)))
    if header and v.ORDERS in header.given:
        log.is_older = False  # the Columns sheet has chosen
    if header and log.is_older and header is products and not order_columns(header):
        return OrderBook(relaxed=relaxed, is_set_aside=True)  # products on a sheet called Orders
    if header and log.is_older:
        log.has_unread_orders = True
        log.leave_out(
            header.corner,
            "These orders were not planned: Demand in Products may hold them already.",
            "To plan them, add the setting Format with the value 2. Demand is then extra to the "
            "orders, so clear it if it is their sum.",
        )
        return OrderBook(relaxed=relaxed, is_set_aside=True)
    if header is None:
        return OrderBook(relaxed=relaxed)
    order_column = _order_column(survey, routing, header) if routing else None
    return OrderBook(header, order_column, frozenset({v.PRODUCTS, v.RESOURCES}))


def header_of_names(
    survey: Survey, kind: Kind, headers: Headers, orders: Header | None
) -> Header | None:
    """The header of Products or Resources, which may be a single column."""
    header, field = headers[kind], kind.needs[0][0]
    if header and header.page.turned and not survey.naming(header, kind):
        grids = (h.page.grid for h in (headers[v.ROUTING], orders) if h)
        header = None if any(grid is header.page.grid for grid in grids) else header
    if header and not (orders and header.overlaps(orders) and kind is v.PRODUCTS):
        is_alone = not header.kinds and not survey.is_named_otherwise(header, kind)
        says_more = kind is v.RESOURCES or v.PRICE in header.matches(kind)
        is_routing = (routing := headers[v.ROUTING]) is not None and routing.overlaps(header)
        if survey.naming(header, kind) and not (is_routing and v.ROUTING in header.kinds):
            return header
        if kind in header.kinds and not (orders and survey.naming(header, v.ORDERS)):
            return header
        if is_alone and says_more and field in header.matches(kind) and not is_routing:
            return header
    for page in survey.pages_named(kind):
        for row in () if survey.headers(page) else page.row_numbers[:20]:
            (at, value), *others = page.rows[row].items()
            label = survey.labels(value)
            is_title = any(
                survey.labels(x).stem == field.key for x in page.rows.get(row + 1, {}).values()
            )
            if not others and field in label.fields(kind) and not is_title:
                return Header(page, row, row, (Column(at, label),))
    return None


def order_columns(header: Header) -> list[Column]:
    """Those that name orders. "Orders" counts them, and a "Job" alone is the product."""
    matches = header.matches(v.ORDERS)
    found = [c for c in matches.get(v.ORDER, []) if c.label.key != "orders" or c.label.by_hand]
    clear = [c for c in found if c.label.fields(v.ORDERS)[v.ORDER] or is_mapped(c, v.ORDER)]
    named = (c for c in matches.get(v.PRODUCT, []) if c.label.fields(v.ORDERS)[v.PRODUCT])
    return clear or (found if any(column not in found for column in named) else [])


def _has_no_limits(survey: Survey, headers: Headers, log: Log) -> bool:
    """Whether Resources has no Capacity column, nor one that may be meant for it."""
    header = header_of_names(survey, v.RESOURCES, headers, None)
    if header is None or v.CAPACITY in header.matches(v.RESOURCES):
        return False
    if not all(column.label.fields(v.RESOURCES) for column in header.columns):
        return False
    if _cells(survey, header, v.RESOURCES, v.SHIFTS):  # which the first release refused alone
        log.is_older = False
    return not log.is_older


def _own_table(survey: Survey, products: Header | None) -> Header | None:
    """One that is called Orders or, failing that, has an Order, a Product and a Quantity."""
    named = survey.best(v.ORDERS)
    if named and survey.naming(named, v.ORDERS):
        is_meant = v.ORDERS in named.kinds or named.resembles(v.ORDERS) or named.given
        is_needed = products is not None and products.overlaps(named)  # even if it is empty
        if is_meant and (is_needed or _cells(survey, named, v.ORDERS, v.PRODUCT, v.ORDER)):
            return named
    for header in (h for page in survey.pages_for(v.ORDERS) for h in survey.headers(page)):
        is_other = header.evident_kinds or survey.is_named_otherwise(header, v.ORDERS)
        has_all = v.ORDERS in header.kinds and v.PRODUCT in header.matches(v.ORDERS)
        if has_all and not is_other and not header.given and order_columns(header):
            return header if _cells(survey, header, v.ORDERS, v.QUANTITY) else None
    return None


def _in_routing(survey: Survey, headers: Headers) -> Header | None:
    """A flat list of open operations."""
    routing, products = headers[v.ROUTING], headers[v.PRODUCTS]
    if routing is None or v.ROUTING not in routing.kinds:
        return None
    is_apart = products is not None and not products.overlaps(routing)
    has_products = is_apart or bool(survey.pages_named(v.PRODUCTS))
    columns = routing.matches(v.ORDERS)
    has_terms = any(field in columns for field in (v.QUANTITY, v.DUE, v.PROMISED))
    if _order_column(survey, routing, routing):
        is_flat = has_terms or not has_products
    else:
        is_job_shop = v.ORDER in columns and v.STEP not in columns[v.ORDER][0].label.fields(
            v.ROUTING
        )
        is_flat = (
            (has_terms or is_job_shop) and not has_products and not _has_money(survey, routing)
        )
    return routing if is_flat and _cells(survey, routing, v.ROUTING, v.RESOURCE) else None


def _in_products(survey: Survey, header: Header | None) -> Header | None:
    """Products with quantities, and either no prices at all or a column of orders."""
    if header is None or v.ROUTING in header.kinds or v.PRODUCT not in header.matches(v.ORDERS):
        return None
    if survey.is_named_otherwise(header, v.PRODUCTS) and not survey.naming(header, v.PRODUCTS):
        return None
    are_jobs = {v.ORDER, v.DUE} <= header.matches(v.ORDERS).keys()
    if not are_jobs and not any(map(is_numeric, _cells(survey, header, v.ORDERS, v.QUANTITY))):
        return None
    is_named = order_columns(header) and _cells(survey, header, v.ORDERS, v.ORDER)
    return header if is_named or not _has_money(survey, header) else None


def _order_column(survey: Survey, routing: Header, orders: Header) -> Column | None:
    """In a routing, "Order" may also be the order of the steps, and "Job" the product."""
    matches, own = routing.matches(v.ROUTING), order_columns(orders)
    has_product = v.PRODUCT in matches or v.ROUTE in matches
    keys = {column.label.key for column in own}
    for column in matches.get(v.ORDER, []):
        may_be_step = v.STEP in column.label.fields(v.ROUTING) and has_product
        if may_be_step and _numbers_steps(survey, routing, column, orders):
            continue
        if column in order_columns(routing) or column.label.key in keys:
            return column
    return None


def _numbers_steps(survey: Survey, routing: Header, column: Column, orders: Header) -> bool:
    cells = _column(survey, routing, v.ROUTING, column)
    if not all(map(is_numeric, cells)):
        return False
    if routing.matches(v.ROUTING)[v.STEP] == [column]:
        return v.QUANTITY not in routing.matches(v.ORDERS)
    names = cells if orders is routing else _cells(survey, orders, v.ORDERS, v.ORDER)
    return {*map(name_key, cells)}.isdisjoint(map(name_key, names))


def _was_readable(survey: Survey, headers: Headers) -> bool:
    """Whether it has the prices and capacities that the first release asked for."""
    products, resources = headers[v.PRODUCTS], headers[v.RESOURCES]
    if not products or not resources or products.lacks(v.PRODUCTS) or resources.lacks(v.RESOURCES):
        return False
    if order_columns(products) and v.ROUTING not in products.kinds:
        columns = products.matches(v.PRODUCTS)[v.PRODUCT]
        named = (
            [name_key(x) for x in _column(survey, products, v.PRODUCTS, c)]
            for c in columns
            if c not in order_columns(products)
        )
        if all(len(set(names)) < len(names) for names in named):
            return False
    return _has_money(survey, products) and bool(_cells(survey, resources, v.RESOURCES, v.CAPACITY))


def _has_money(survey: Survey, header: Header) -> bool:
    columns = (
        c for f in (v.PRICE, v.COST, v.MARGIN) for c in header.matches(v.PRODUCTS).get(f, [])
    )
    return any(
        is_numeric(x) or (column.label.fields(v.PRODUCTS).get(v.PRICE) and not is_dash(x))
        for column in columns
        for x in _column(survey, header, v.PRODUCTS, column)
    )


def _cells(survey: Survey, header: Header, kind: Kind, *fields: Field) -> list[Value]:
    columns = (column for field in fields for column in header.matches(kind).get(field, []))
    return _column(survey, header, kind, *columns)


def _column(survey: Survey, header: Header, kind: Kind, *columns: Column) -> list[Value]:
    used = {c.at for found in header.matches(kind).values() for c in found}
    body = find_body(survey, header, sorted(used)).rows if columns else []
    rows = header.page.rows
    return [rows[row][c.at] for c in columns for row in body if c.at in rows[row]]
