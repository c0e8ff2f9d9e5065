"""The rows of Products or Resources that name one, without the notes and totals among them."""

from __future__ import annotations

from collections.abc import Container, Sequence

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table, sound
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.limits import LONGEST_NAME
from xl_ipmps.inputs.values.dates import is_date
from xl_ipmps.inputs.values.numbers import is_numeric, plain_number
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, name_key, quoted
from xl_ipmps.inputs.values.totals import RunningSum, is_just_total, says_total


def named_rows(
    table: Table,
    field: Field,
    column: Column,
    routed: Container[int],
    *,
    is_flat: bool,
    needs_numbers: bool = True,
) -> dict[int, str]:
    """The names by row. `routed` has the rows that the routing uses.

    A table that `is_flat` is the routing too, so it repeats each name on every step. Where
    nothing `needs_numbers`, a name alone is a note only if it stands apart.
    """
    table.use(field, column)
    needed = [c for group in table.kind.needs[1:] for f in group for c in table.candidates(f)]
    if is_flat:
        _keep_first_rows(table, field, column, routed)
    else:
        plain = {r for r, x in table.values(column).items() if not says_total(x)} - table.body.apart
        routed = routed if needs_numbers else plain | {row for row in table.rows if row in routed}
        _skip_notes_and_totals(table, field, column, needed, routed)
    table.refuse_if_over(len(table.rows))
    names = table.parse(column, field.title, name_of, "")
    table.require(field, names, "Enter its name, or clear the row.")
    first: dict[str, int] = {}
    for row, name in names.items():
        earlier = first.setdefault(name_key(name), row)
        if name and earlier != row:
            place = table.cell(earlier, column).address
            why = f"which is already in {place} as {quoted(names[earlier])}"
            table.fault(row, field, why, "Keep one of the two, or give each a name of its own.")
    return {row: names[row] for key, row in first.items() if key}


def name_of(value: Value) -> str:
    name = as_text(sound(value))
    if len(name) > LONGEST_NAME:
        raise Unreadable("which is too long", f"Shorten it to {LONGEST_NAME} characters.")
    return name


def _skip_notes_and_totals(
    table: Table,
    field: Field,
    column: Column,
    needed: Sequence[Column],
    routed: Container[int],
) -> None:
    sums = {c: RunningSum() for c in needed}
    every = {c: RunningSum(table.values(c).values()) for c in needed}
    skipped: dict[int, str] = {}
    for row in table.rows:
        name, cells = table.value(row, column), {c: table.value(row, c) for c in needed}
        is_whole = all(value is not None for value in cells.values())
        why = None
        if name is None or says_total(name):
            adds_up = [
                sums[c].is_met_by(x) or every[c].whole == 2 * (plain_number(x) or -1)
                for c, x in cells.items()
                if x is not None
            ]
            why = _why_nameless(table, row, cells, adds_up) if name is None else None
            if name is not None and row not in routed:
                why = "a total" if is_just_total(name) or any(adds_up) or not is_whole else None
        if not why and name is not None and needed and row not in routed:
            why = _why_a_note(table, row, field, column, cells)
        for c, value in cells.items():
            sums[c].start_part() if why else sums[c].add(value)
        if why:
            skipped[row] = why
    for why in set(skipped.values()):
        table.skip((row for row, reason in skipped.items() if reason == why), why)


def _why_nameless(
    table: Table, row: int, cells: dict[Column, Value | None], adds_up: Sequence[bool]
) -> str | None:
    filled = [x for x in cells.values() if x is not None and not is_dash(x)]
    if any(says_total(table.value(row, column)) for column in table.header.columns):
        return "a total"
    if not any(is_numeric(x) and plain_number(x) != 0 for x in filled):
        return "a note" if filled else "no name"
    return "a total" if adds_up[-1] else None


def _why_a_note(
    table: Table, row: int, field: Field, column: Column, cells: dict[Column, Value | None]
) -> str | None:
    """A name alone is a heading or a note. So is a label with one value, after a blank row."""
    filled = [value for value in cells.values() if value is not None]
    numbers = sum(is_numeric(value) and not is_date(value) for value in filled)
    is_apart = row in table.body.apart
    if filled and not (is_apart and numbers * 2 < len(cells)):
        return None
    if numbers or not is_apart:
        name = table.value(row, column) or ""
        table.log.warn(
            table.cell(row, column),
            f"{quoted(name)} lacks numbers and is not in the routing, so it was taken for a note.",
            f"If it is a {field.title.lower()}, fill in its row.",
            name,
        )
    return "a note"


def _keep_first_rows(table: Table, field: Field, column: Column, routed: Container[int]) -> None:
    others = [c for f, found in table.matches.items() if f.holds != "name" for c in found]
    first: dict[str, int] = {}
    for row, name in table.values(column).items():
        if row in routed and (earlier := first.setdefault(name_key(name), row)) != row:
            for other in others:
                value = table.value(row, other)
                if value is not None and value != table.value(earlier, other):
                    place = table.cell(earlier, other).address
                    fault = Unreadable(
                        f"which differs from {place} for the same {field.title.lower()}",
                        "Make them agree, or fill in only the first.",
                    )
                    table.log.unreadable(table.cell(row, other), other.label.text, value, fault)
    table.rows = sorted(first.values())
