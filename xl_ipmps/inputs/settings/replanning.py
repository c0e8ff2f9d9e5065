"""The settings of replanning: Now, Stability, Frozen, Start late and Safety buffer."""

from __future__ import annotations

from dataclasses import replace

from xl_ipmps.cells.dates import DAY_ZERO
from xl_ipmps.inputs.settings import names
from xl_ipmps.inputs.settings.entries import Entries, Entry
from xl_ipmps.inputs.settings.values import date_in, decimal_mark, one, stated_unit
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.times import length_of_time
from xl_ipmps.inputs.values import dates
from xl_ipmps.inputs.values.durations import ON_THE_CLOCK, WorkingTime, clock_minutes
from xl_ipmps.inputs.values.numbers import plain_number, rounded
from xl_ipmps.inputs.values.text import Unreadable, flag, name_key
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant.calendar import Moment
from xl_ipmps.plant.problem import Settings

_STABILITY = {
    "off": 0.0,
    "none": 0.0,
    "low": 0.25,
    "on": 1.0,
    "normal": 1.0,
    "medium": 1.0,
    "up": 4.0,
    "high": 4.0,
}
_SWITCH = {"on": True, "off": False}


def read_now(entries: Entries, conventions: Conventions) -> Moment | None:
    """The setting Now, if it is set and can be read."""
    return one(entries, names.NOW, lambda entry: _moment(entry, conventions))


def _moment(entry: Entry, conventions: Conventions) -> Moment:
    """A date, or minutes from the start of the plan."""
    value, calendar = entry.value, conventions.calendar
    number = plain_number(value) or 0
    # A date that has lost its format is a number near that of the Start date.
    is_serial = calendar is not None and abs(number - (calendar.start - DAY_ZERO).days) < 3660
    if dates.is_date(value) or is_serial or (calendar and dates.is_compact(number)):
        return date_in(entry, conventions).replace(microsecond=0)
    if calendar and clock_minutes(value) is not None:
        raise Unreadable("which has no day", "Enter a date and a time, such as 2027-03-15 08:00.")
    try:
        return _length(entry, conventions, "minute", conventions.working)
    except Unreadable as fault:
        remedy = "Enter a date and a time, such as 2027-03-15 08:00, or a number of minutes."
        raise Unreadable(fault.why, remedy) from None


def with_replanning(settings: Settings, entries: Entries, conventions: Conventions) -> Settings:
    """`settings` with Stability, Frozen and Start late."""

    def frozen(entry: Entry) -> float:
        if _switch(entry) is False:
            return 0.0
        try:
            return _length(entry, conventions, "hour", ON_THE_CLOCK)
        except Unreadable as fault:
            raise Unreadable(fault.why, "Enter a number of hours, such as 8.") from None

    def buffer(entry: Entry) -> float:
        return _length(entry, conventions, "minute", conventions.working)

    safety = one(entries, names.SAFETY_BUFFER, buffer)

    def start_late(entry: Entry) -> float | None:
        if (is_on := _is_until_due(entry) or _switch(entry)) is not None:
            return (safety or 0.0) if is_on else None
        try:
            own = buffer(entry)
        except Unreadable as fault:
            raise Unreadable(fault.why, 'Enter no, yes or "until due".') from None
        if safety not in (None, own):
            raise Unreadable("but Safety buffer says otherwise", "Enter yes here.")
        return own

    for entry in () if entries.of(names.NOW) else entries.of(names.FROZEN)[:1]:
        entries.log.warn(
            entry.cell, "Frozen is set but Now is not, so nothing is frozen.", "Set Now."
        )
    return replace(
        settings,
        stability=one(entries, names.STABILITY, _stability),
        frozen=one(entries, names.FROZEN, frozen),
        start_late=one(entries, names.START_LATE, start_late),
        until_due=any(map(_is_until_due, entries.of(names.START_LATE))),
    )


def _stability(entry: Entry) -> float:
    if name_key(entry.value) in _STABILITY:
        return _STABILITY[name_key(entry.value)]
    if (is_on := flag(entry.value)) is not None:
        return float(is_on)
    return amounts.not_negative(amounts.number(entry.value, None, "Enter off, on or high."))


def _is_until_due(entry: Entry) -> bool:
    return "due" in name_key(entry.value).split()


def _switch(entry: Entry) -> bool | None:
    return _SWITCH.get(name_key(entry.value), flag(entry.value))


def _length(entry: Entry, conventions: Conventions, usual: str, working: WorkingTime) -> float:
    mark = decimal_mark(entry, conventions)
    unit = Unit(time=stated_unit(entry).time or usual)
    return rounded(length_of_time(entry.value, mark, unit, working))
