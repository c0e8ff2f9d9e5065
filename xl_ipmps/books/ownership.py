"""Which sheets are ours, and what ours are called. Both backends follow these rules.

A sheet is ours when the workbook-level defined name `IPMPS_Sheet_<role>` points at it.
Spreadsheets keep such a name up to date, so the mark survives renaming and moving.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import count

from xl_ipmps.cells.area import on_sheet

MARKER_PREFIX = "IPMPS_Sheet_"
COPY_ROLE = "copy"
LONGEST_SHEET_NAME = 31

_LEADING_SHEET = re.compile(r"=?(?:'((?:[^']|'')+)'|([^'!\[\]#(),\"]+))!")


def marker_name(role: str) -> str:
    """The defined name that marks the sheet with this role."""
    return MARKER_PREFIX + role


def marker_target(sheet_name: str) -> str:
    """What a marker refers to, without the equals sign.

    It is the whole sheet: a name for one cell would follow that cell if the user cut it and
    pasted it into a sheet of their own, which we would then take for ours.
    """
    return on_sheet(sheet_name, "$1:$1048576")


def sheet_of(reference: str) -> str | None:
    """The sheet that a reference such as ='My plan'!$A$1 starts with, if any."""
    match = _LEADING_SHEET.match(reference.strip())
    if match is None:
        return None
    return match[1].replace("''", "'") if match[1] else match[2]


def marked_role(defined_name: str) -> str | None:
    """The role that a defined name marks, or None if it is no marker."""
    name = defined_name.lower()
    return name[len(MARKER_PREFIX) :] if name.startswith(MARKER_PREFIX.lower()) else None


def owned_sheets(
    defined_names: Iterable[tuple[str, str]], sheet_names: Iterable[str]
) -> dict[str, str]:
    """Our sheets' names by role, given the workbook-level names and what each refers to."""
    unclaimed = {name.casefold(): name for name in sheet_names}
    owned = {}
    for name, reference in defined_names:
        role = marked_role(name)
        sheet = (sheet_of(reference) or "").casefold() if role else ""
        if role and sheet in unclaimed:
            owned[role] = unclaimed.pop(sheet)
    return owned


def grid_roles(
    owned: Mapping[str, str], local_names: Iterable[tuple[str, str]] = ()
) -> dict[str, str]:
    """`Grid.role` by sheet name, given `owned_sheets` and each sheet-level (name, sheet).

    Excel gives the copy of a sheet its own copy of the marker. Such a sheet is the user's, so
    we never replace it, but it holds results, so we never read it as input either.
    """
    copies = {sheet: COPY_ROLE for name, sheet in local_names if marked_role(name)}
    return copies | {sheet: role for role, sheet in owned.items()}


def choose_names(
    wanted: Mapping[str, str], sheet_names: Iterable[str], owned: Mapping[str, str]
) -> dict[str, str]:
    """A sheet name for each wanted role: the one it has, else the wanted one, else a free one."""
    taken = {name.casefold() for name in sheet_names}
    chosen = {}
    for role, name in wanted.items():
        chosen[role] = owned.get(role) or _free_name(name, taken)
        taken.add(chosen[role].casefold())
    return chosen


def _free_name(wanted: str, taken: set[str]) -> str:
    name = wanted[:LONGEST_SHEET_NAME]
    numbers = count(1)
    while name.casefold() in taken:
        number = next(numbers)
        suffix = " (IPMPS)" if number == 1 else f" (IPMPS {number})"
        name = wanted[: LONGEST_SHEET_NAME - len(suffix)] + suffix
    return name
