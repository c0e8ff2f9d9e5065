"""What the settings say: how to read the other tables, the calendar, and how to solve."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from typing import TypeVar

from xl_ipmps.cells.dates import DAY_ZERO
from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout.table import sound
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.log import Log
from xl_ipmps.inputs.settings import names
from xl_ipmps.inputs.settings.entries import Entries, Entry
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.times import length_of_time
from xl_ipmps.inputs.values import dates
from xl_ipmps.inputs.values.dates import Order
from xl_ipmps.inputs.values.durations import WorkingTime
from xl_ipmps.inputs.values.numbers import plain_number, rounded, within_reason
from xl_ipmps.inputs.values.text import Unreadable, as_text, name_key
from xl_ipmps.inputs.values.units import MINUTES, Unit, unit_of
from xl_ipmps.plant.calendar import Moment
from xl_ipmps.plant.plan import FORMAT
from xl_ipmps.plant.problem import Settings

T = TypeVar("T")

_MARKS = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}
_LARGEST_SEED = 2**31 - 1


def each(entries: Entries, setting: Field, parser: Callable[[Entry], T]) -> list[tuple[Entry, T]]:
    """Every value of a setting that can be read. The others are logged."""
    found = []
    for entry in entries.of(setting):
        try:
            sound(entry.value)
            found.append((entry, parser(entry)))
        except Unreadable as fault:
            entries.log.unreadable(entry.cell, setting.title, entry.value, fault)
    return found


def one(entries: Entries, setting: Field, parser: Callable[[Entry], T]) -> T | None:
    """The value of a setting. Where it is given twice, both must agree."""
    found = each(entries, setting, parser)
    for entry, value in found[1:]:
        if value != found[0][1]:
            first = found[0][0].cell
            fault = Unreadable(f"but it is also set in {first.sheet}!{first.address}", "Keep one.")
            entries.log.unreadable(entry.cell, setting.title, entry.value, fault)
    return found[0][1] if found else None


def decimal_mark(entry: Entry, conventions: Conventions, guesses: Log | None = None) -> str | None:
    """That of a setting. Given a log for `guesses`, 1,234 is read as thousands, with a warning."""

    def on_guess(value: Value) -> None:
        if guesses:
            guesses.warn(entry.cell, *amounts.thousands_warning(value), value)

    mark_of = conventions.marks(entry.grid, [entry.value], on_guess if guesses else None)
    return mark_of(entry.value)


def date_in(entry: Entry, conventions: Conventions) -> datetime:
    """The date of a setting such as Horizon, which only a plan with a calendar can use."""
    if not conventions.has_start_date:
        remedy = "Add the setting Start date, or enter working minutes from the start of the plan."
        raise Unreadable("which is a date, but the plan has no calendar", remedy)
    return dates.moment(entry.value, conventions.order([entry.value]))


def check_format(entries: Entries) -> None:
    """Log a workbook that a later version made, since its columns may mean other things."""

    def parser(entry: Entry) -> None:
        found = plain_number(entry.value)
        if found is not None and found > FORMAT:
            why = f"but this version of xl-ipmps reads only format {FORMAT}"
            raise Unreadable(why, "Upgrade xl-ipmps.")
        if found not in range(1, FORMAT + 1):
            raise Unreadable("", f"Enter {FORMAT}, or leave it empty.")
        entries.log.is_older = found == 1

    each(entries, names.FORMAT, parser)


def read_conventions(entries: Entries, conventions: Conventions) -> None:
    conventions.setting_values = [entry.value for entry in entries.found]
    conventions.decimal_mark = one(entries, names.DECIMAL_MARK, lambda e: _mark(e.value))
    conventions.date_order = one(entries, names.DATE_ORDER, lambda e: _order(e.value))
    conventions.time_unit = one(entries, names.TIME_UNIT, lambda e: _time_unit(e.value))
    rows = one(entries, names.ROUTING_ROWS, lambda e: _are_alternatives(e.value))
    conventions.rows_are_alternatives = bool(rows)


def horizon(entries: Entries, conventions: Conventions) -> Moment | None:
    """A date, or working minutes from the start of the plan."""

    def parser(entry: Entry) -> Moment:
        number = plain_number(entry.value) or 0
        start = conventions.calendar and conventions.calendar.start
        is_serial = (
            start and not stated_unit(entry).time and abs(number - (start - DAY_ZERO).days) < 366
        )
        if not (dates.is_date(entry.value) or dates.is_compact(number) or is_serial):
            return length(entry)
        found = date_in(entry, conventions)
        is_day = found.time() == time()
        if start and (found.date() < start.date() if is_day else found <= start):
            raise Unreadable("which is before the Start date", "Enter a later date, or clear it.")
        return found

    def length(entry: Entry) -> float:
        unit = Unit(time=stated_unit(entry).time or conventions.time_unit)
        guesses = entries.log if unit.time in (None, "minute") else None
        mark = decimal_mark(entry, conventions, guesses)
        found = rounded(length_of_time(entry.value, mark, unit, conventions.working))
        if not found:
            raise Unreadable("so nothing could be made", "Enter minutes or a date, or clear it.")
        return found

    return one(entries, names.HORIZON, parser)


def operating_expense(entries: Entries, conventions: Conventions) -> float:
    def parser(entry: Entry) -> float:
        mark = decimal_mark(entry, conventions, entries.log)
        value = entry.value
        if isinstance(value, str):
            value = re.sub(r"(?i) ?(?:/|per )(?:week|month|period)$", "", value)
        found = amounts.number(value, mark, "Enter an amount for the period, such as 6000.")
        return amounts.not_negative(within_reason(rounded(found * stated_unit(entry).scale)))

    return one(entries, names.OPERATING_EXPENSE, parser) or 0.0


def solve_settings(entries: Entries, conventions: Conventions) -> Settings:
    mark = partial(decimal_mark, conventions=conventions)

    def seconds(entry: Entry) -> float:
        unit = Unit(time=stated_unit(entry).time or "second")
        try:
            found = rounded(60 * length_of_time(entry.value, mark(entry), unit, WorkingTime()))
        except Unreadable as fault:
            raise Unreadable(fault.why, "Enter a number of seconds, such as 10.") from None
        if found <= 0:
            raise Unreadable("", "Enter a number of seconds above 0, such as 10.")
        return found

    def seed(entry: Entry) -> int:
        found = amounts.number(entry.value, mark(entry), "Enter a whole number, such as 0.")
        return int(amounts.whole(found, 0, _LARGEST_SEED))

    def spread(entry: Entry) -> float:
        return amounts.share(entry.value, mark(entry), in_percent=stated_unit(entry).percent)

    def confidence(entry: Entry) -> float:
        found = amounts.share(entry.value, mark(entry), in_percent=True)
        if not 0.01 < found < 1:
            raise Unreadable("", "Enter a percentage below 100%, such as 90%.")
        return found

    return Settings(
        time_limit=one(entries, names.TIME_LIMIT, seconds),
        seed=one(entries, names.SEED, seed),
        confidence=one(entries, names.CONFIDENCE, confidence),
        time_spread=one(entries, names.TIME_SPREAD, spread),
        demand_spread=one(entries, names.DEMAND_SPREAD, spread),
    )


def stated_unit(entry: Entry) -> Unit:
    """The unit in the label, or else in the column of units."""
    beside, own = unit_of(entry.unit) or Unit(), entry.label.unit
    return own if replace(own, period=None, currency=None) != Unit() else beside


def _mark(value: Value) -> str:
    if name_key(value) not in _MARKS:
        raise Unreadable("", "Enter point or comma.")
    return _MARKS[name_key(value)]


def _order(value: Value) -> Order:
    """The words "day first", and also "DMY" or "dd/mm/yyyy"."""
    first = name_key(value)[:1]
    if first not in ("d", "m"):
        raise Unreadable("", "Enter day first or month first.")
    return "day first" if first == "d" else "month first"


def _are_alternatives(value: Value) -> bool:
    word = name_key(value).removesuffix("s")
    if word not in ("step", "alternative"):
        raise Unreadable("", "Enter steps or alternatives.")
    return word == "alternative"


def _time_unit(value: Value) -> str:
    unit = unit_of(as_text(value))
    if unit is None or unit.time not in MINUTES or unit != Unit(time=unit.time):
        raise Unreadable("", "Enter seconds, minutes or hours.")
    return str(unit.time)
