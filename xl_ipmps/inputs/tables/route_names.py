"""Which of a product's several routes each row of a routing is on."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.tables.named_rows import name_of
from xl_ipmps.inputs.tables.route import Owner
from xl_ipmps.inputs.values.numbers import plain_number
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, name_key, quoted


def with_routes(
    table: Table, owners: Mapping[int, Owner], above: Mapping[int, int | None]
) -> dict[int, Owner]:
    """`owners` with the names in Route and Version. `above` has the row that names each owner."""
    rows_of: dict[Owner, list[int]] = {}
    for row, owner in owners.items():
        rows_of.setdefault(owner, []).append(row)
    parts: list[dict[int, str]] = []
    for field in (v.ROUTE, v.VERSION):
        for column in table.candidates(field):
            if column in table.used or _is_of_steps(table, field, column, [*rows_of.values()]):
                continue
            if table.log.admits(f"{field.title} in Routing", table.head(column)):
                table.use(field, column)
                parts.append(_names(table, column, rows_of, above))
    if not parts:
        return dict(owners)
    return {
        row: owner._replace(
            route="" if owner.is_order else " ".join(filter(None, (names[row] for names in parts)))
        )
        for row, owner in owners.items()
    }


def _is_of_steps(
    table: Table, field: v.Field, column: Column, groups: Sequence[Sequence[int]]
) -> bool:
    """Whether it changes along a route, as a "Routing ID" or each step's own Version does."""
    cells = table.values(column)
    if column.label.by_hand or all(len({cells.get(r) for r in g} - {None}) < 2 for g in groups):
        return False
    is_key = len(set(cells.values())) == len(cells)
    is_key = is_key and any(re.search(r"\d", as_text(x)) for x in cells.values())  # not Main, Alt
    steps = table.candidates(v.STEP)[:1]
    if field is v.ROUTE and column.label.key == v.ROUTE.key and not table.log.is_older:
        return False
    if not is_key and not (field is v.VERSION and steps):
        return False
    numbers = ([table.value(row, c) for row in rows] for rows in groups for c in steps)
    return all(len(set(each)) == len(each) for each in numbers)


def _names(
    table: Table,
    column: Column,
    rows_of: Mapping[Owner, Sequence[int]],
    above: Mapping[int, int | None],
) -> dict[int, str]:
    """An empty cell is the unnamed route, unless its product is left empty too: then as above."""
    title = table.used[column].title
    cells = table.parse(column, title, lambda x: "" if is_dash(x) else name_of(x), "")
    found = {}
    for owner, rows in rows_of.items():
        spelling: dict[str, str] = {}
        name = ""
        for row in rows:
            if row in cells:
                name = spelling.setdefault(name_key(cells[row]), cells[row])
                if owner.is_order and len(spelling) > 1:
                    fault = Unreadable(
                        f"but order {quoted(owner.name)} has another",
                        "An order has one route of its own. Keep the rows of one.",
                    )
                    table.log.unreadable(table.cell(row, column), title, cells[row], fault)
            elif above[row] == row:
                name = ""
            found[row] = name
        empty = [row for row in rows if row not in cells and not found[row]]
        if (
            len({cells.get(row) for row in rows} - {None}) == 1
            and rows[0] in cells
            and _is_one_route(table, rows)
        ):
            found |= dict.fromkeys(empty, found[rows[0]])
        elif empty and found[rows[0]] and not owner.is_order:
            fault = Unreadable(
                f"but {quoted(owner.name)} has several routes",
                "Name the route on each row, or enter a dash for one with no name.",
            )
            table.log.unreadable(table.cell(empty[0], column), title, None, fault)
    return found


def _is_one_route(table: Table, rows: Sequence[int]) -> bool:
    """Whether the steps' numbers never go back."""
    numbers = [
        plain_number(table.value(row, c)) or 0 for c in table.candidates(v.STEP)[:1] for row in rows
    ]
    return numbers == sorted(numbers)
