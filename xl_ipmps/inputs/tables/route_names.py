"""Which of a product's several routes each row of a routing is on."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.log import ON_COLUMNS
from xl_ipmps.inputs.tables.named_rows import name_of
from xl_ipmps.inputs.tables.route import Owner
from xl_ipmps.inputs.values.numbers import is_numeric, plain_number
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, name_key, quoted

_A_ROUTE = re.compile(
    ".*(?:rout(?:e|ing)|alt(?:ernat(?:iv)?e)?|variant|rev(?:ision)?|method|recipe|plan|option)"
    "(?:name|number|code|id|type)?"
)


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
    if not parts and (named := _other_route_column(table, [*rows_of.values()])):
        parts.append(_names(table, table.use(v.ROUTE, named), rows_of, above))
    if not parts:
        return dict(owners)
    return {
        row: owner._replace(
            route="" if owner.is_order else " ".join(filter(None, (names[row] for names in parts)))
        )
        for row, owner in owners.items()
    }


def warn_of_spliced_routes(table: Table, name: str, steps: Mapping[int, Sequence[int]]) -> None:
    """Of rows that were read as alternatives, but that look like whole routes."""
    choices = [rows for rows in steps.values() if rows[1:]]
    if not choices[1:]:
        return
    numbers = {row: number for number, rows in steps.items() for row in rows}
    spare = (c for c in table.header.columns if c not in table.used and not c.label.is_ignored)
    column = next((c for c in spare if _tells_apart(table, c, choices)), None)
    if column:
        message = (
            f"{quoted(column.label.text)} was not used. If it names the routes of a product, the "
            "plan may take a step from each."
        )
        remedy = f"Head it Route or, if the rows are alternatives, choose Ignore {ON_COLUMNS}."
        table.log.leave_out(table.head(column), message, remedy, column.label.text)
    elif (again := _new_starts(numbers)) and (column := table.column(v.STEP)):
        table.log.warn(
            table.cell(again[0], column),
            f"The steps of {quoted(name)} start again here. They were read as alternatives, so "
            "the plan may take a step from each list.",
            "If these are whole routes, name them in a column Route. If not, sort by Step.",
        )


def _tells_apart(table: Table, column: Column, choices: Sequence[Sequence[int]]) -> bool:
    """Whether its words part the rows of each step alike, and are not just their resources'."""
    resource = table.column(v.RESOURCE)
    said = [[table.value(row, column) for row in rows] for rows in choices]
    if not resource or any(len(set(each)) < len(each) for each in said):
        return False
    on = {(table.value(r, column), table.value(r, resource)) for rows in choices for r in rows}
    words = {x for each in said for x in each}
    is_alike = len(words) == max(map(len, said)) < len(on)
    return is_alike and not any(map(is_numeric, words))  # unused numbers are warned of anyway


def _new_starts(numbers: Mapping[int, float]) -> list[int]:
    """The rows at which the steps begin again, if they are lists that each run from the first."""
    rows = sorted(numbers)
    starts = [row for above, row in pairwise(rows) if numbers[row] < numbers[above]]
    has_ties = any(numbers[row] == numbers[above] for above, row in pairwise(rows))
    is_whole = all(numbers[row] == numbers[rows[0]] for row in starts)
    return starts if is_whole and not has_ties and rows[-1] not in starts else []


def _other_route_column(table: Table, groups: Sequence[Sequence[int]]) -> Column | None:
    """A column such as Variant names routes if it changes just where the steps begin again."""
    step = next((c for c in table.candidates(v.STEP) if c.label.key != "order"), None)

    def changes(column: Column, rows: Sequence[int]) -> list[int]:
        cells = [(row, table.value(row, column)) for row in rows]
        return [row for (_, above), (row, value) in pairwise(cells) if value != above]

    spare = [c for c in table.header.columns if _A_ROUTE.fullmatch(c.label.key)]
    if not step or not spare:
        return None
    numbers = ({row: plain_number(table.value(row, step)) or 0 for row in g} for g in groups)
    starts = [_new_starts(each) for each in numbers]
    for column in (c for c in spare if c not in table.used and any(starts)):
        is_so = all(changes(column, g) == found for g, found in zip(groups, starts, strict=True))
        if is_so and table.log.admits("Route in Routing", table.head(column)):
            message = f"{quoted(column.label.text)} was read as the name of a whole route."
            remedy = (
                "Head it Route if so. If its rows are alternatives for each step, sort by Step."
            )
            table.log.warn(table.head(column), message, remedy, column.label.text)
            return column
    return None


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
