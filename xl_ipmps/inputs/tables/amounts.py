"""Columns of money, counts and shares. A cell that cannot be read is logged and gives NaN."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from xl_ipmps.cells.grid import Percentage, Value
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import AMOUNT, Field
from xl_ipmps.inputs.tables.conventions import Conventions, MarkOf
from xl_ipmps.inputs.tables.measures import converted, header_unit, planned_measure
from xl_ipmps.inputs.values.dates import is_date
from xl_ipmps.inputs.values.numbers import plain_number, rounded, within_reason, written
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, name_key, quoted
from xl_ipmps.inputs.values.units import PACKS, Unit, unit_of

NOT_GIVEN = -math.inf  # what a parser gives for a cell that counts as empty
NO_LIMIT = frozenset({"unlimited", "no limit", "inf", "infinite", "infinity", "∞", "any"})
A_DATE = "which is a date: Excel makes one of some numbers as they are typed"
_MULTIPLES = re.compile("cents?|pence|hundreds?|lakhs?|crores?|mio|tsd")
_MONEY_REMEDY = "Enter an amount for one unit, such as 12.5."
_SHARE_REMEDY = "Enter a percentage, such as 10%."


def number(value: Value, mark: str | None, remedy: str) -> float:
    """The number in a cell, with or without a currency or a word for pieces."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return within_reason(float(value))
    found = written(value) if isinstance(value, str) else None
    if found and (not found.suffix or _only_pieces(found.suffix)):
        return within_reason(found.value(mark))
    raise Unreadable(A_DATE if is_date(value) else "", remedy)


def whole(found: float, least: int, most: float = math.inf) -> float:
    """`found`, if it is a whole number within the limits."""
    found = found if found % 1 == 0 else rounded(found)
    if found % 1:
        raise Unreadable("which is not a whole number", "Round it to whole units.")
    if found < least:
        raise Unreadable("which is too small", f"Enter a whole number, {least} or more.")
    if found > most:
        raise Unreadable("which is above the limit", f"Enter at most {most:,}.")
    return found


def not_negative(found: float) -> float:
    if found < 0:
        raise Unreadable("which is negative", "Enter 0 or more.")
    return found


def percentage(value: Value, mark: str | None) -> float | None:
    """The share in a cell that says it is a percentage; None in any other."""
    if isinstance(value, Percentage):
        return rounded(within_reason(value.share))
    found = written(value) if isinstance(value, str) else None
    if found and found.suffix in ("%", "％") and not found.currency:
        return rounded(within_reason(found.value(mark or ".") / 100))
    return None


def share(value: Value, mark: str | None, *, in_percent: bool) -> float:
    """10% or 0.1; also 10, where the header says that it is `in_percent`."""
    found = percentage(value, mark)
    if found is None:
        found = number(value, mark, _SHARE_REMEDY)
        if in_percent and found >= 1:
            found = rounded(found / 100)
        elif found > 1:
            raise Unreadable(f"which as a share is {found * 100:g}%", _SHARE_REMEDY)
    return not_negative(found)


def numbers(
    table: Table,
    field: Field,
    conventions: Conventions,
    parser: Callable[[Value, str | None, Unit], float],
) -> dict[int, float]:
    """A field through a parser that is given each value, its decimal mark and the header's unit."""

    def read(column: Column) -> dict[int, float]:
        planned = planned_measure(table, conventions.tables)
        unit = header_unit(table, column, field, column.label.unit, planned)
        if column.label.is_last_resort and not unit.measure and not table.kind.is_needed(field):
            return {}
        _check_unit(table, column, field, unit)
        warn_of_strange_unit(table, column, field)
        if (stated := column.label.unit).measure and stated.scale == (stated.per or 1) == 1:
            table.chosen_units[column] = "per " * (field.holds == "money") + stated.measure
        mark_of = marks(table, column, conventions, is_large=field.holds == "count")

        def parse(value: Value) -> float:
            bare, own = _without_measure(value, field)
            in_force = converted(own, field, planned) if own else unit
            return parser(bare, mark_of(value), in_force)

        return given(table.parse(column, field.title, parse, math.nan))

    return table.read(field, read)


def money(
    table: Table, field: Field, conventions: Conventions, *, dash: float | None = None
) -> dict[int, float]:
    """Amounts for one unit. `dash` is what a dash stands for, where it is allowed."""

    def parser(value: Value, mark: str | None, unit: Unit) -> float:
        if dash is not None and isinstance(value, str) and is_dash(value.strip("$€£ ")):
            return dash
        return not_negative(amount(value, mark, unit))

    return numbers(table, field, conventions, parser)


def amount(value: Value, mark: str | None, unit: Unit) -> float:
    """Money for one unit, where the header may give it in thousands or per hundred."""
    return rounded(number(value, mark, _MONEY_REMEDY) * unit.scale / (unit.per or 1))


def counts(
    table: Table,
    field: Field,
    conventions: Conventions,
    least: int,
    most: float = math.inf,
    *,
    zero: float = NOT_GIVEN,
) -> dict[int, float]:
    """Whole numbers from an optional column. In an ERP system's own column, 0 stands for `zero`."""
    is_ours = all(c.label.stem == field.key for c in table.matches.get(field, []))

    def parser(value: Value, mark: str | None, unit: Unit) -> float:
        if is_dash(value):
            return NOT_GIVEN
        found = number(value, mark, "Enter a whole number, or leave it empty.") * unit.scale
        if found == 0 < least and not is_ours and most == math.inf:
            return zero
        return whole(within_reason(found), least, most)

    return numbers(table, field, conventions, parser)


def shares(table: Table, field: Field, conventions: Conventions) -> dict[int, float]:
    def parser(value: Value, mark: str | None, unit: Unit) -> float:
        return NOT_GIVEN if is_dash(value) else share(value, mark, in_percent=unit.percent)

    found = numbers(table, field, conventions, parser)
    if (column := table.column(field)) and column.label.unit.percent:
        for row, value in table.values(column).items():
            if percentage(value, None) is None and 0 < (plain_number(value) or 0) < 1:
                message = f"{field.title} is {quoted(value)}, which was read as {found[row]:.0%}."
                table.log.warn(table.cell(row, column), message, "Add a % sign to be clear.", value)
                break
    return found


def given(found: Mapping[int, float]) -> dict[int, float]:
    return {row: value for row, value in found.items() if value != NOT_GIVEN}


def marks(table: Table, column: Column, conventions: Conventions, *, is_large: bool) -> MarkOf:
    """The decimal marks of a column. Where `is_large`, 1,234 is read as thousands, with a word."""
    values = table.values(column)
    told: list[Value] = []

    def on_guess(value: Value) -> None:
        if not told:
            told.append(value)
            row = next(row for row, found in values.items() if found == value)
            table.log.warn(table.cell(row, column), *thousands_warning(value), value)

    is_whole = table.used.get(column) is not None and table.used[column].holds == "count"
    guess = on_guess if is_large else None
    return conventions.marks(table.page.grid, values.values(), guess, is_whole=is_whole)


def thousands_warning(value: Value) -> tuple[str, str]:
    return (
        f"The separator in {quoted(value)} was read as marking thousands.",
        "If it is a decimal mark, add the setting Decimal mark (point or comma).",
    )


def _without_measure(value: Value, field: Field) -> tuple[Value, Unit | None]:
    """The number and the unit of a quantity such as "2.5 t", or of a price such as "3/kg"."""
    found = written(value) if isinstance(value, str) else None
    unit = unit_of(found.suffix) if found and found.suffix else None
    if not found or not unit or not unit.measure:
        return value, None
    is_plain = replace(unit, measure=None, per=None) == Unit()
    if not is_plain or field.holds != ("money" if unit.per else "count"):
        return value, None
    return as_text(value).removesuffix(found.suffix), unit


def _only_pieces(suffix: str) -> bool:
    plain = re.fullmatch(r"[\w /.]+", suffix)
    return bool(plain) and unit_of(name_key(suffix)) in (Unit(pieces=True), Unit(per=1))


def warn_of_strange_unit(table: Table, column: Column, field: Field) -> None:
    """Of a word in a header's brackets, such as cents or boxes, that may change its numbers."""
    label = column.label
    words = [w for w in label.puzzling if PACKS.fullmatch(w) or _MULTIPLES.fullmatch(w)]
    words += ["%"] * (label.unit.percent and field is AMOUNT)
    if words and table.values(column):
        table.log.warn(
            table.head(column),
            f"{quoted(words[0])} in {quoted(label.text)} was not converted: {field.title} was "
            "read as it stands.",
            "Give quantities, money and times for the same unit, and take it out of the header.",
            label.text,
        )


def _check_unit(table: Table, column: Column, field: Field, unit: Unit) -> None:
    """An error where the brackets of a header say that it holds something else."""
    is_timed = unit.time not in (None, "minute", "second")
    if field.holds == "count":
        wrong = bool(unit.currency or unit.percent or is_timed)
    else:
        wrong = field.holds == "money" and bool(unit.period or unit.per_batch or is_timed)
    if wrong:
        wanted = "a number of pieces" if field.holds == "count" else "an amount for one unit"
        message = f"The header is {quoted(column.label.text)}, but {field.title} is {wanted}."
        table.refuse_unit(column, message, "Convert the column, or correct the header.")
    elif unit.scale != 1 or unit.per not in (None, 1):
        table.units[column] = f"times {unit.scale / (unit.per or 1):g}"
    elif unit.measure:
        table.units[column] = "per " * (field.holds == "money") + unit.measure
