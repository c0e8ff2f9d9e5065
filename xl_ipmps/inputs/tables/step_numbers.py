"""The number of each step of a long routing, and its name where it has one."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.tables.route import Owner
from xl_ipmps.inputs.values.text import Unreadable, as_text, name_key, nearest, quoted

_STEP = re.compile(r"'?(?:(?:op|operation|step|seq)\W{0,2})?(\d{1,9})(?:[.,]0{1,2}|\.)?", re.I)
_REMEDY = "Enter a whole number, such as 10."
_TWICE = (
    "Number the steps: one number for alternatives, two if both are done. A crew or a tool that "
    "the step holds as well goes in a column Also needs, and not in a row of its own."
)
UNREAD = -1


@dataclass(frozen=True)
class StepNumbers:
    """`numbers` and the keys of `names` by row. Where `tie_header` is set, ties are unclear."""

    numbers: Mapping[int, int]
    names: Mapping[int, str]
    tie_header: str | None = None


def step_number(value: Value) -> int:
    """10, "0010" and "Op 10" are all step 10."""
    if match := _STEP.fullmatch(as_text(value)):
        return int(match[1])
    raise Unreadable("", _REMEDY)


def read_step_numbers(
    table: Table, owners: Mapping[int, Owner], *, are_alternatives: bool
) -> StepNumbers:
    """With no column of numbers the rows' order counts, unless they `are_alternatives`."""
    candidates = table.candidates(v.STEP)
    numbered = [column for column in candidates if _has_numbers(table, column)]
    worded = [c for c in candidates if c not in numbered and table.values(c)]
    names = {row: name_key(x) for column in worded[:1] for row, x in table.values(column).items()}
    # SAP gives every operation of a plain route the same Sequence.
    varied = [column for column in numbered if len(set(table.values(column).values())) > 1]
    table.matches[v.STEP] = varied or numbered
    numbers = table.read(v.STEP, lambda column: table.parse(column, "Step", step_number, UNREAD))
    if column := table.column(v.STEP):
        table.require(v.STEP, numbers, _REMEDY)
        is_plain = re.search("step|operation", column.label.key) or column.label.by_hand
        is_unclear = "sequence" in column.label.key or not is_plain
        return StepNumbers(numbers, names, column.label.text if is_unclear else None)
    if are_alternatives and not worded:
        return StepNumbers(dict.fromkeys(owners, 10), names)
    _tell_of_row_order(table, owners, worded)
    seen: Counter[Owner] = Counter()
    for row, owner in owners.items():
        seen[owner] += 1
        numbers[row] = 10 * seen[owner]
    return StepNumbers(numbers, names)


def _has_numbers(table: Table, column: Column) -> bool:
    values = set(table.values(column).values())
    found = sum(1 for x in values if not isinstance(x, str) or _STEP.fullmatch(as_text(x)))
    return found * 2 > len(values) or (found > 0 and column.label.stem == v.STEP.key)


def _tell_of_row_order(table: Table, owners: Mapping[int, Owner], worded: list[Column]) -> None:
    strange = {c.label.stem: c for c in table.header.columns if not c.label.matches}
    for word in ("step", "operation", "sequence"):
        if stem := nearest(word, {stem: stem for stem in strange}, cutoff=0.75):
            text = strange[stem].label.text
            message = f"The header {quoted(text)} is not one that we know."
            is_measured = strange[stem].label.is_last_resort  # "Step lbs" used to be passed over
            tell = table.log.ask if is_measured else table.log.error
            tell(table.head(strange[stem]), message, 'Did you mean "Step"?', text)
            if not (is_measured and table.log.is_older):
                return
    for column in worded[:1]:
        table.use(v.STEP, column)
        first: dict[tuple[Owner, str], int] = {}
        for row, value in table.values(column).items():
            if row in owners and first.setdefault((owners[row], name_key(value)), row) != row:
                table.fault(row, v.STEP, "which this product has twice", _TWICE)
    if len(set(owners.values())) < len(owners):
        table.log.warn(
            table.header.corner,
            "The steps have no numbers, so each route follows the order of its rows.",
            "Add a Step column, so that sorting the rows cannot change a route. If a product's "
            "rows are a choice of resources for one step, set Routing rows to alternatives.",
        )
