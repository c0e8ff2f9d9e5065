"""A long routing: one row for each way to do a step."""

from __future__ import annotations

import math
from collections.abc import Container, Mapping, Sequence

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.precedence import Precedence
from xl_ipmps.inputs.tables.route import WHOLE_LOT, Owner, Route
from xl_ipmps.inputs.tables.route_names import warn_of_spliced_routes
from xl_ipmps.inputs.tables.step_numbers import UNREAD, read_step_numbers
from xl_ipmps.inputs.tables.ways import Ways
from xl_ipmps.inputs.values.text import listed, quoted
from xl_ipmps.plant.problem import Step


def read_routing(
    table: Table,
    owners: Mapping[int, Owner],
    ways: Ways,
    conventions: Conventions,
    incomplete: Container[str | None],
) -> dict[Owner, Route]:
    """The routes, given the owner of each row.

    The `incomplete` ones have lost rows to a misspelt name, so their After cannot be judged.
    """
    numbering = read_step_numbers(table, owners, are_alternatives=conventions.rows_are_alternatives)
    precedence = Precedence(table, numbering.names)
    moved = amounts.counts(table, v.TRANSFER_BATCH, conventions, 1, zero=WHOLE_LOT)
    lots = amounts.counts(table, v.LOT_MULTIPLE, conventions, 1)
    grouped: dict[Owner, dict[int, list[int]]] = {}
    for row, owner in owners.items():
        grouped.setdefault(owner, {}).setdefault(numbering.numbers.get(row, UNREAD), []).append(row)
    routes, choices = {}, []
    for owner, steps in grouped.items():
        name, rows = owner.name, [row for found in steps.values() for row in found]
        is_sound = _check_ties(table, name, steps, ways.resources, numbering.tie_header)
        arcs = None if UNREAD in steps or name in incomplete else precedence.arcs(name, steps)
        if not is_sound or arcs is None or not all(row in ways.by_row for row in rows):
            routes[owner] = Route()
            continue
        built = [
            Step(number, ways.of(found), arcs[number], ways.scrap(found))
            for number, found in sorted(steps.items())
        ]
        choices += [(steps[s.number][0], name, s) for s in built if len(s.alternatives) > 1]
        warn_of_spliced_routes(table, name, steps)
        lot = math.lcm(*(int(lots[row]) for row in rows if lots.get(row, 0) > 0))
        feeding = {row for n in {n for s in built for n in s.after} for row in steps[n]}
        counted = [row for row in rows if row in feeding or moved.get(row) != WHOLE_LOT]
        moving = _transfer_batch(table, name, counted, moved)
        routes[owner] = Route(tuple(built), moving, lot, steps)
    _note_choices(table, choices)
    return routes


def _check_ties(
    table: Table,
    product: str,
    steps: Mapping[int, Sequence[int]],
    resources: Mapping[int, str],
    tie_header: str | None,
) -> bool:
    """Rows with one number are alternatives, but only on different resources, under Step."""
    is_sound = True
    for number, rows in steps.items():
        first: dict[str | None, int] = {}
        for row in rows if len(rows) > 1 and number != UNREAD else ():
            earlier = first.setdefault(resources.get(row), row)
            if tie_header and row != rows[0]:
                why = (
                    f"as in {table.rows_text(rows[:1])} of {quoted(product)}. Under "
                    f"{quoted(tie_header)}, such a tie may mean alternatives or steps in a row"
                )
                remedy = (
                    "If one follows the other, give each its own number. If they are "
                    'alternatives, change the header to "Step".'
                )
                table.fault(row, v.STEP, why, remedy)
            elif earlier != row and row in resources:
                why = f"which step {number} of {quoted(product)} already has in "
                remedy = "Delete the duplicate, or give it a step number of its own."
                table.fault(row, v.RESOURCE, why + table.rows_text([earlier]), remedy)
            else:
                continue
            is_sound = False
    return is_sound


def _transfer_batch(
    table: Table, product: str, rows: Sequence[int], moved: Mapping[int, float]
) -> int | None:
    """A product has one transfer batch. A plan for the largest works for any smaller one."""
    sizes = {moved[row]: row for row in rows if moved.get(row, 0) > 0}
    if len(sizes) > 1 and (column := table.column(v.TRANSFER_BATCH)):
        largest = "the whole lot" if WHOLE_LOT in sizes else f"{max(sizes):,.0f}"
        table.log.warn(
            table.cell(sizes[max(sizes)], column),
            f"The steps of {quoted(product)} have different transfer batches; the largest, "
            f"{largest}, is used for all.",
            "To use another, give it in a Transfer batch column of Products.",
        )
    return int(max(sizes)) if sizes else None


def _note_choices(table: Table, choices: Sequence[tuple[int, str, Step]]) -> None:
    if choices:
        said = (
            f"{quoted(product)} step {step.number} on "
            + listed((quoted(way.resource) for way in step.alternatives), last="or")
            for _, product, step in choices
        )
        texts = [text for text, _ in zip(said, range(40), strict=False)]
        more = f"; and {len(choices) - len(texts):,} more steps" * (len(choices) > len(texts))
        table.log.note(
            table.cell(choices[0][0], table.header.columns[0]),
            f"Read as alternatives, of which one is chosen: {'; '.join(texts)}{more}.",
        )
