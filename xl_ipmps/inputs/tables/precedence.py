"""Which steps come first: from the After column, from Next, or from the steps' own order."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.table import Table, sound
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.tables.step_numbers import step_number
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, listed, name_key, quoted

Steps = Mapping[int, Sequence[int]]  # the rows of each step of one product, by its number
Arcs = dict[int, tuple[int, ...]]

_NONE = frozenset({"none", "start", "end", "0"})
_AS_TEXT = 'Type the steps with a space after each comma, as in "20, 40".'
# In these ERP columns an empty cell means that nothing comes first.
_EMPTY_IS_NONE = frozenset({"blockedby", "previousoperationnumber"})


class Precedence:
    """`names` has the key of each row's step name, by which Odoo's Blocked By refers to it."""

    def __init__(self, table: Table, names: Mapping[int, str]) -> None:
        self.table, self.names = table, names
        self.cells = {field: table.read(field, table.values) for field in (v.AFTER, v.NEXT)}
        column = table.column(v.AFTER)
        self.empty_is_none = (
            column is not None
            and column.label.key in _EMPTY_IS_NONE
            and not any(map(is_dash, self.cells[v.AFTER].values()))
        )

    def arcs(self, product: str, steps: Steps) -> Arcs | None:
        """The steps that feed each step. None where a fault has been logged."""
        order = sorted(steps)
        in_line = {order[0]: (), **{later: (earlier,) for earlier, later in pairwise(order)}}
        after, following = self._listed(v.AFTER, steps), self._listed(v.NEXT, steps)
        if after is None or following is None:
            return None
        if following:
            arcs = _from_next(order, following, after)
        elif after and self.empty_is_none:
            arcs = dict.fromkeys(order, ()) | after
            self._warn_of_loose_steps(product, [n for n in order[1:] if n not in after], steps)
        else:
            arcs = in_line | after
        return None if (after or following) and self._has_cycle(product, arcs, steps) else arcs

    def _listed(self, field: Field, steps: Steps) -> Arcs | None:
        found: Arcs = {}
        cells, is_sound = self.cells[field], True
        for number, rows in steps.items() if cells else ():
            for row in rows:
                try:
                    if row in cells:
                        others = self._steps_in(sound(cells[row]), steps)
                        if found.setdefault(number, others) != others:
                            why = "which differs from another row of the same step"
                            raise Unreadable(why, "Make them agree, or fill in only one.")
                except Unreadable as fault:
                    self.table.fault(row, field, fault.why, fault.remedy)
                    is_sound = False
        return found if is_sound else None

    def _steps_in(self, value: Value, steps: Steps) -> tuple[int, ...]:
        text = as_text(value)
        if is_dash(value) or (text.lower() in _NONE and not (text == "0" and 0 in steps)):
            return ()
        if re.fullmatch(r"\d+\.\d*[1-9]\d*", text):
            raise Unreadable("a fraction: Excel has taken two steps for one number", _AS_TEXT)
        if not isinstance(value, str | float | int) or isinstance(value, bool):
            raise Unreadable("which Excel has taken for something other than steps", _AS_TEXT)
        found: set[int] = set()
        for part in re.split(r"[,;|&+\uff0c\uff1b\u3001]|\band\b", text):
            found.update(self._part(part.strip(), steps, text))
        return tuple(sorted(found))

    def _part(self, part: str, steps: Steps, text: str) -> list[int]:
        try:
            numbers = _numbers(part)
        except Unreadable:
            key = name_key(part)
            numbers = [n for n, rows in steps.items() if self.names.get(rows[0]) == key]
            if len(numbers) != 1:
                why = "but several rows have that name" * bool(numbers)
                raise Unreadable(why, "Enter step numbers, such as 20, 40, or a dash.") from None
        for number in numbers:
            if number not in steps:
                was_number = re.fullmatch(r"\d+,\d|\d{4,}", text)
                raise Unreadable(
                    f"but this product has no step {number}",
                    f"Its steps are {listed(sorted(steps))}."
                    + f" Excel may have taken two steps for one number. {_AS_TEXT}"
                    * bool(was_number),
                )
        return numbers

    def _has_cycle(self, product: str, arcs: Arcs, steps: Steps) -> bool:
        try:
            TopologicalSorter(arcs).prepare()
        except CycleError as error:
            circle: list[int] = error.args[1]
            field, row = next(
                (field, row)
                for number in sorted(circle)
                for row in steps[number]
                for field in self.cells
                if row in self.cells[field]
            )
            path = " before ".join(map(str, circle[:12])) + " ..." * (len(circle) > 12)
            why = f"which makes a cycle in the route of {quoted(product)}: {path}"
            remedy = "Change one of these. An empty cell means the step before; a dash means none."
            self.table.fault(row, field, why, remedy)
            return True
        return False

    def _warn_of_loose_steps(self, product: str, loose: Sequence[int], steps: Steps) -> None:
        if loose and (column := self.table.column(v.AFTER)):
            self.table.log.warn(
                self.table.cell(steps[loose[0]][0], column),
                f"{quoted(column.label.text)} is empty for step {listed(loose)} of "
                f"{quoted(product)}, so it waits for no other step.",
                "If it follows one, enter that step.",
            )


def _numbers(part: str) -> list[int]:
    with suppress(Unreadable):
        return [step_number(part)]
    return [step_number(word) for word in part.split()]


def _from_next(order: Sequence[int], following: Arcs, after: Arcs) -> Arcs:
    """An empty Next means the step after, unless it is the one step that ends the route."""
    ends = [number for number in order if number not in following]
    in_line = {earlier: (later,) for earlier, later in pairwise(order)} if len(ends) > 1 else {}
    feeding: dict[int, set[int]] = {number: set(after.get(number, ())) for number in order}
    for number, others in (in_line | following).items():
        for other in others:
            feeding[other].add(number)
    return {number: tuple(sorted(found)) for number, found in feeding.items()}
