"""What a new workbook says of each setting. The tables' columns are declared with the reader."""

from __future__ import annotations

from collections.abc import Container

from xl_ipmps.inputs.layout.schema import Field, Kind, Shown
from xl_ipmps.inputs.layout.vocabulary import KINDS, MAIN, ORDERS, SETTINGS

FIRST_SHEETS = (*MAIN, ORDERS, SETTINGS)
"""What a newcomer needs. The other tables come after them, under plain tabs."""
SHEETS = (*FIRST_SHEETS, *(table for table in KINDS if table not in FIRST_SHEETS))
_NOTES = Shown(Field("Notes", "text"), "", "text", "For people only.")


def columns_of(table: Kind, used: Container[str] = ()) -> tuple[Shown, ...]:
    """The columns of a table's sheet, with the rare ones whose names are `used`."""
    rare = (column for column in table.rare if column.name in used)
    return (*table.shown, _NOTES) if table is SETTINGS else (*table.shown, *rare)


def needed_count(table: Kind) -> int:
    """How many columns, from the left, are not optional."""
    return 1 + max(n for n, column in enumerate(table.shown) if table.is_needed(column.field))


SETTING_NOTES = {
    "Operating expense": "Wages, rent and other fixed costs of the period.",
    "Time limit": "Seconds to look for a better plan. Empty: 10.",
    "Seed": "Another whole number makes the search take another path.",
    "Start date": "When the period begins. With it, results show dates and clock times.",
    "Horizon": "Minutes or a date by which all work ends. Capacity is then a budget of minutes.",
    "Working days": "Such as Mon-Fri, or Mon, Tue, Sat.",
    "Shifts": "Such as 06:00-14:00, 14:00-22:00.",
    "Holidays": "Days off, such as 2027-05-03, 2027-05-31.",
    "Now": "To replan: the date and time until which the last plan has been followed.",
    "Stability": "With Now: off, on or high. How firmly sequences are kept. Empty: on.",
    "Frozen": "With Now: the hours for which the last plan stays as it is.",
    "Start late": "yes: jobs start as late as moves no finish. until due: as late as Due allows.",
    "Safety buffer": "With Start late: working minutes by which each job starts sooner than that.",
    "Confidence": "For the risk study: how often a safe plan must finish on time.",
    "Time spread": "For the risk study: the standard deviation of times that give none.",
    "Demand spread": "For the risk study: the standard deviation of demands that give none.",
    "Format": "The version of this layout. Leave it as it is.",
}
