"""Where a column of times gets its unit: a unit column, its header, a title, or Settings."""

from __future__ import annotations

import re
from dataclasses import replace

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Field
from xl_ipmps.inputs.log import ON_COLUMNS
from xl_ipmps.inputs.values.dates import is_compact, is_date
from xl_ipmps.inputs.values.durations import is_bare
from xl_ipmps.inputs.values.numbers import is_numeric, plain_number
from xl_ipmps.inputs.values.text import Unreadable, as_text, is_dash, listed, quoted
from xl_ipmps.inputs.values.units import TIME_WORDS, Unit, unit_of

# Epicor's StdFormat: hours or minutes per piece, pieces per hour or minute.
_FORMATS = {
    "hp": Unit(time="hour"),
    "mp": Unit(time="minute"),
    "ph": Unit(period="hour", pieces=True),
    "pm": Unit(period="minute", pieces=True),
}
_OWN_UNIT_COLUMN = {v.TIME: v.RUN_UNIT, v.SETUP: v.SETUP_UNIT}
_TIME_WORD = r"sec(?:ond)?s?|min(?:ute)?s?|h(?:ou)?rs?"
_PIECE_WORD = r"(?:units?|pieces?|pcs?|parts?|items?)"
_ENDS_IN_TIME = re.compile(r"[^\d ] ?[ (\[](hours|hrs|minutes|mins?|seconds|secs?)[)\]]?$")
_STATED = re.compile(
    rf"(?:\bin |\(|\[|: |^)(?P<a>{_TIME_WORD})(?:[).,;\]]|$| unless| for| each)"
    rf"|\b(?P<b>(?:{_TIME_WORD}) ?(?:per |/ ?)(?:\d+|{_PIECE_WORD}|week))\b"
    rf"|\b(?P<c>{_PIECE_WORD} ?(?:per |/ ?)(?:{_TIME_WORD}|h))\b"
    r"|\((?P<d>[sh])\)"
)


def column_unit(table: Table, column: Column, field: Field, default: str | None) -> Unit:
    """The unit of the cells that have none of their own. Its `time` is None if nothing says."""
    unit = column.label.unit
    is_capacity = field is v.CAPACITY
    if not table.is_matrix:
        _ask_of_unknown_words(table, column, default)
    if unit.time or (unit.period and not is_capacity):
        return unit
    if table.unit and table.unit.is_timed and (field is v.TIME or not table.unit.is_rate):
        return table.unit
    if field in (v.TIME, v.CAPACITY, v.MINUTES, v.SETUP) and (
        titled := _title_unit(table, column, field)
    ):
        return replace(titled, period=unit.period or titled.period, per=unit.per or titled.per)
    return replace(unit, time=default)


def _ask_of_unknown_words(table: Table, column: Column, default: str | None) -> None:
    """Words that we do not know may be a unit, in brackets or in a header that is not ours."""
    label, unit = column.label, column.label.unit
    unknown = " ".join(label.puzzling)
    if unit.measure and not unit.is_timed and not unit.per:
        unknown = unit.measure
    if unknown:
        message = f"{quoted(unknown)} in {quoted(label.text)} is no unit of time that we know."
    elif (label.is_strange or _is_in_seconds_somewhere(table, column)) and not (
        unit.is_timed or default or table.unit or _has_units(table, column)
    ):
        message = f"Nothing that we know in {quoted(label.text)} gives its unit of time."
    else:
        return
    if table.values(column):
        is_error = not table.log.is_older or (label.is_chosen and label.is_strange)
        taken = f" It was read in {unit_name(replace(unit, time=unit.time or default))}."
        table.doubted_units[column] = message
        (table.log.error if is_error else table.log.warn)(
            table.head(column),
            message + taken * (not is_error),
            f'Put the unit in the header, as in "(min)", or choose it {ON_COLUMNS}.',
            label.text,
        )


def _is_in_seconds_somewhere(table: Table, column: Column) -> bool:
    """frePPLe exports Duration and Duration Per Unit as a bare number of seconds."""
    keys = {other.label.key for other in table.header.columns}
    is_its_pair = "duration" in keys and bool(keys & {"durationper", "durationperunit"})
    return is_its_pair and column.label.key.startswith("duration")


def _has_units(table: Table, column: Column) -> bool:
    """Whether the cells have units of their own, or a column of units may give them."""
    has_column = any(field in table.matches for field in (v.UNIT, *_OWN_UNIT_COLUMN.values()))
    numbers = (
        plain_number(x) for x in table.values(column).values() if is_bare(x) and not is_date(x)
    )
    is_dated = column.label.says == "dates"
    return has_column or is_dated or not any(x and not is_compact(x) for x in numbers)


def row_units(table: Table, column: Column, field: Field) -> dict[int, Unit] | None:
    """The units in the column of units that goes with a column of times, if there is one."""
    own = table.candidates(_OWN_UNIT_COLUMN[field]) if field in _OWN_UNIT_COLUMN else []
    if column.label.says and column.label.unit.is_timed and not own:
        return None
    units = own[0] if own else _shared_unit_column(table, column, field)
    if units is None or not table.values(units):
        return None
    table.use(_OWN_UNIT_COLUMN[field] if own else v.UNIT, units)
    is_format = units.label.key == "standardformat"
    found = table.parse(units, "The unit", lambda x: _unit(x, is_format), Unit(time="minute"))
    table.units[column] = f"units from {table.place(units)}"
    return {row: unit for row, unit in found.items() if unit.is_timed}


def units_in_names(table: Table, column: Column, field: Field) -> dict[int, Unit]:
    """By row, where the header has none: "Labour (hours)" has its capacity and times in hours."""
    names = table.column(v.RESOURCE)
    if field not in (v.CAPACITY, v.TIME) or not names or column.label.unit.time:
        return {}
    if field is v.TIME and column.label.unit.is_rate:
        return {}
    cells = table.values(names)
    units = {x: unit for x in set(cells.values()) if (unit := time_in_name(as_text(x)))}
    found = {row: units[x] for row, x in cells.items() if x in units}
    rows = [row for row, unit in found.items() if unit.time != "minute"]
    if field is v.CAPACITY and (row := next(iter(rows), None)) is not None:
        table.log.warn(
            table.cell(row, names),
            f"The Capacity of {listed(quoted(cells[r]) for r in rows)} was read in the unit of its "
            "name, and so were its times, unless their header has a unit.",
            'To say otherwise, put the unit in the headers, as in "Capacity (min)".',
        )
    return found


def time_in_name(name: str) -> Unit | None:
    """Hours for "Labour hours" and "Oven (hrs)", but nothing for "Cure 24 hours"."""
    match = _ENDS_IN_TIME.search(name[-40:].lower())
    return Unit(time=TIME_WORDS[match[1]]) if match else None


def unit_name(unit: Unit) -> str:
    """As in "hours per 100", for the note of how a column was read."""
    if unit.is_rate:
        return f"{unit.measure or 'pieces'} per {unit.period}"
    many = "" if unit.per in (None, 1) else f"{unit.per:g}"
    per = f"{many} {unit.measure or ''}".strip()
    return f"{unit.time or 'minute'}s" + f" per {per}" * bool(per)


def _unit(value: Value, is_format: bool) -> Unit:
    text = as_text(value).lower()
    if is_dash(value):
        return Unit()
    unit = _FORMATS.get(text) or (None if is_format else unit_of(text))
    if unit is None or not unit.is_timed:
        wanted = "HP, MP, PH or PM" if is_format else "sec, min, hours or pcs/h"
        raise Unreadable("", f"Enter {wanted}.")
    return unit


def _shared_unit_column(table: Table, column: Column, field: Field) -> Column | None:
    """A column called just Unit goes with the times directly to its left, else the main time."""
    timed = {c.at for f, found in table.matches.items() if f.holds == "time" for c in found}
    candidates = [c for c in table.matches.get(v.UNIT, []) if not _counts_pieces(table, c)]
    owners: dict[Column, list[int]] = {}
    for units in candidates:
        owners[units] = []
        while (left := units.at - len(owners[units]) - 1) in timed:
            owners[units].append(left)
    for units, places in owners.items():
        if column.at in places:
            if places[0] != column.at and field is v.SETUP:
                if column.label.unit.is_timed:
                    return None
                _warn_of_doubt(table, column, units, "in the units of")
            return units
    spare = [units for units, places in owners.items() if not places]
    if spare and field is not v.SETUP and not column.label.unit.is_timed:
        return spare[0]
    if candidates and not column.label.unit.is_timed:
        if field is not v.SETUP and len(candidates) == 1:
            return candidates[0]
        _warn_of_doubt(table, column, candidates[0], "in minutes, not in the units of")
    return None


def _warn_of_doubt(table: Table, column: Column, units: Column, how: str) -> None:
    if any(unit_of(as_text(x)) != Unit(time="minute") for x in set(table.values(units).values())):
        table.doubted_units[column] = f"It was read {how} {table.place(units)}."
        table.log.warn(
            table.head(column),
            f"{quoted(column.label.text)} was read {how} {table.place(units)}.",
            'To say otherwise, put its unit in its header, as in "Setup (min)".',
        )


def _counts_pieces(table: Table, units: Column) -> bool:
    """Whether a Unit column is about the goods (PC, kg) or the machine, and not about time."""
    values = set(table.values(units).values())
    if units.label.stem in ("time", "capacity", "duration") or "time" in units.label.key:
        return False
    if any(map(is_numeric, values)):
        return True
    said = {as_text(value).lower() for value in values} - {"m"}  # metres, if nothing else is a time
    timed = (_FORMATS.get(text) or unit_of(text) for text in said)
    return bool(said) and not any(unit and unit.is_timed for unit in timed)


def _title_unit(table: Table, column: Column, field: Field) -> Unit | None:
    """The one unit that the titles above the table, or the corner of a matrix, state."""
    captions = list(table.header.captions)
    if table.is_matrix:
        captions.insert(0, (table.header.corner, table.header.columns[0].label.text))
    stated = {
        unit: (cell, text)
        for cell, text in captions
        for match in _STATED.finditer(text.lower())
        if (unit := unit_of(next(filter(None, match.groups()))))
    }
    said = {
        TIME_WORDS[w] for _, t in captions for w in re.findall(rf"\b(?:{_TIME_WORD})\b", t.lower())
    }
    if not stated or all((u.time, u.per or 1) == ("minute", 1) for u in stated):
        return None
    unit, (cell, text) = next(iter(stated.items()))
    if len({unit_name(u) for u in stated}) > 1 or len(said) > 1:
        table.doubted_units[column] = "The notes above the table speak of several units."
        table.log.warn(
            cell,
            f"The notes above this table speak of {listed(sorted(said))}; none of that was used.",
            'Put each unit in its header, as in "Time per unit (sec)".',
        )
        return None
    if field is not v.TIME and (unit.is_rate or unit.per):
        return None
    table.log.warn(
        cell,
        f"{field.title} was read in {unit_name(unit)}, because of {quoted(text)}.",
        f'To make sure, put the unit in the header, as in "{field.title} (min)".',
    )
    return unit
