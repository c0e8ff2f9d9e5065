"""Products and Resources as the routing sees them: which columns tie them by name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from xl_ipmps.cells.grid import ErrorValue, Uncalculated, Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column, is_mapped
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.limits import LONGEST_NAME
from xl_ipmps.inputs.locate import Tables
from xl_ipmps.inputs.tables.matrix_routing import MatrixRouting
from xl_ipmps.inputs.tables.named_rows import named_rows
from xl_ipmps.inputs.tables.names import Link, Names, best_name_column, link
from xl_ipmps.inputs.values.text import as_text, is_dash, name_key


@dataclass
class Side:
    """One of the two. `column` has the names that the routing uses in its own column, `user`.

    Names that are `implied` need not be in the table: mentioning them is enough.
    """

    table: Table | None
    field: Field
    is_implied: bool = False
    needs_numbers: bool = True
    column: Column | None = None
    user: Column | None = None

    @property
    def is_by_route(self) -> bool:
        """Whether the routing names routes, which products then refer to."""
        return bool(
            self.table and self.column and self.column not in self.table.matches[self.field]
        )

    def keys(self) -> set[str]:
        return set(map(name_key, self._values().values()))

    def named_rows(self, mentioned: Iterable[Value], routing: Table | None) -> dict[int, str]:
        """The names by row, given those that other tables use."""
        if not self.table or not self.column:
            return {}
        values = self._values()
        everything = Names("", "", map(as_text, values.values()))
        routed = {name_key(name) for name in map(everything.find, set(mentioned)) if name}
        rows = {row for row, value in values.items() if name_key(value) in routed}
        is_flat = bool(routing and not routing.is_matrix and routing.shares_header(self.table))
        if is_flat and routing:
            for field in [
                f for f in self.table.matches if f in routing.matches and f.holds != "name"
            ]:
                del self.table.matches[field]
        named = best_name_column(self.table, self.field) if self.is_by_route else self.column
        is_flat = is_flat or self.is_implied
        return named_rows(
            self.table, self.field, named, rows, is_flat=is_flat, needs_numbers=self.needs_numbers
        )

    def names(self, found: Iterable[str], mentioned: Iterable[Value] = ()) -> Names:
        """Each is spelt as it first is."""
        what, title = self.field.title.lower(), f"{self.field.title}s"
        if not self.is_implied:
            return Names(what, title, found, is_known=self.table is not None)
        spelt = {name_key(name): name for name in found}
        listed = Names(what, title, spelt.values())
        for value in dict.fromkeys(mentioned):
            is_sound = not isinstance(value, ErrorValue | Uncalculated) and not is_dash(value)
            if is_sound and len(as_text(value)) <= LONGEST_NAME and not listed.find(value):
                spelt.setdefault(name_key(value), as_text(value))
        return Names(what, "Routing", spelt.values())

    def _values(self) -> dict[int, Value]:
        return self.table.values(self.column) if self.table and self.column else {}


def tie(side: Side, routing: Table | None, users: list[Column]) -> None:
    """Choose the columns by which the routing and one side name the same things."""
    users = [column for column in users if routing and routing.values(column)] or users
    if side.table:
        side.column = best_name_column(side.table, side.field)
    if not routing or not users:
        return
    side.user = (
        users[0] if side.table else min(users, key=lambda c: not routing.is_clear(c, side.field))
    )
    if side.table:
        options = [Link(own, user) for own in side.table.candidates(side.field) for user in users]
        routes = [user for user in users if v.ROUTE in user.label.fields(v.ROUTING)]
        options += [Link(own, user) for own in side.table.candidates(v.ROUTE) for user in routes]
        side.column, side.user = link(side.table, routing, side.field, options)
    is_route = v.ROUTE in side.user.label.fields(v.ROUTING) and not is_mapped(side.user, side.field)
    routing.use(v.ROUTE if is_route else side.field, side.user)


def matrix_reader(
    tables: Tables, labels: Labels, goods: Side, machines: Side
) -> MatrixRouting | None:
    if not tables.matrix or not tables.routing:
        return None
    shares = any(tables.routing.shares_header(s.table) for s in (goods, machines) if s.table)
    matrix = MatrixRouting(tables.routing, labels, tables.matrix.products_down, shares)
    for side in (goods, machines):
        if (table := side.table) is not None:
            wanted = set(map(name_key, matrix.headings(of_products=side is goods)))
            best = best_name_column(table, side.field)
            met = {
                c: wanted & set(map(name_key, table.values(c).values()))
                for c in table.candidates(side.field)
            }
            side.column = max(met, key=lambda column: (len(met[column]), column is best))
    return matrix


def route_names(goods: Side, products: Mapping[int, str]) -> Mapping[int, str]:
    """The route that each product refers to, which several may share."""
    assert goods.table
    assert goods.column
    goods.table.use(v.ROUTE, goods.column)
    spelling: dict[str, str] = {}
    values = goods.table.values(goods.column).items()
    return {r: spelling.setdefault(name_key(x), as_text(x)) for r, x in values if r in products}
