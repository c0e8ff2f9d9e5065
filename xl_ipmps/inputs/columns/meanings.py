"""What the words under Read as and Unit stand for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xl_ipmps.inputs.columns.choices import IGNORE, Choice
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.labels import Label, in_any_language
from xl_ipmps.inputs.layout.vocabulary import Field, Kind
from xl_ipmps.inputs.log import Log
from xl_ipmps.inputs.settings import names
from xl_ipmps.inputs.values.text import Unreadable, header_key, nearest, quoted
from xl_ipmps.inputs.values.units import Unit, unit_of

DATES, OWN_UNITS = "dates", "as in its cells"
_SPELLINGS = (DATES, "h:mm", "mm:ss", OWN_UNITS)
UNITS = (
    *("seconds", "minutes", "hours", "days", "weeks", *_SPELLINGS),
    *("pieces per minute", "pieces per hour", "minutes per 100", "hours per 100", "hours per 1000"),
    *("kg", "t", "l", "per kg", "per t", "per l", "kg per hour", "t per hour", "l per hour"),
    *("per 100", "per 1000", "thousands", "%"),
)


def fields_offered(kinds: Sequence[Kind]) -> list[Field]:
    """What a column of such a table may be. A routing may hold other tables' columns as well."""
    is_open = not kinds or v.ROUTING in kinds
    fields = [field for kind in (*kinds, *(v.KINDS if is_open else ())) for field in kind.fields]
    fields += names.ALL if not kinds or v.SETTINGS in kinds else ()
    by_title: dict[str, Field] = {}
    for field in fields:
        by_title.setdefault(field.key, field)
    return list(by_title.values())


def kinds_of(choice: Choice, log: Log) -> tuple[Kind, ...]:
    """The tables that a row names. One header may serve two: "Products, Routing"."""
    known = {header_key(kind.title): kind for kind in v.KINDS}
    keys = [] if choice.is_ignored else v.keys_of(choice.read_as)
    if any(key not in known for key in keys):
        _refuse(choice, "table", {key: kind.title for key, kind in known.items()}, log)
        return ()
    return tuple(known[key] for key in keys)


def field_of(choice: Choice, kinds: Sequence[Kind], log: Log) -> Field | None:
    """The column, or the setting, that a row names."""
    if not choice.read_as or choice.is_ignored:
        return None
    known = {field.key: field for field in fields_offered(kinds)}
    if (found := known.get(header_key(choice.read_as))) is None:
        what = f"column of {kinds[0].title}" if kinds else "column"
        _refuse(choice, what, {key: field.title for key, field in known.items()}, log)
    return found


def chosen_label(label: Label, choice: Choice, field: Field | None, log: Log) -> Label:
    """A header as the planner says that it is to be read."""
    if choice.is_ignored:
        return Label(label.text, is_ignored=True)
    if field is not None:
        is_strange = not any(field in matches for matches in label.matches)
        label = replace(
            in_any_language(label),
            matches=({field: True},),
            by_hand=True,
            is_chosen=True,
            is_strange=is_strange,
            is_last_resort=False,
        )
    if choice.unit and (unit := stated_unit(choice, field, log)) is not None:
        is_same = unit.time == label.unit.time and not (unit.per or unit.measure)
        if unit.time and not unit.period:  # "minutes" says nothing against "per unit" or "per day"
            period = None if label.unit.is_rate else label.unit.period
            per = unit.per or (label.unit.per if label.unit.per == 1 else None)
            unit = replace(unit, period=period, per=per, per_batch=label.unit.per_batch)
        if is_same and label.unit.scale != 1:
            unit = replace(unit, scale=label.unit.scale)
        label = replace(label, unit=unit, puzzling=(), says=choice.unit, is_translated=False)
    return label


def stated_unit(choice: Choice, field: Field | None, log: Log) -> Unit | None:
    """The unit in a row. It is empty where the row says only how the cells are written."""
    text = choice.unit.lower()
    unit = Unit() if text in _SPELLINGS else unit_of(text)
    is_timed = text in _SPELLINGS[:3] or bool(unit and unit.is_timed)
    if unit is None:
        fault = Unreadable("which is no unit that we know", "Choose one from the list.")
    elif field and is_timed and field.holds != "time" and field is not names.START_DATE:
        fault = Unreadable(f"but {field.title} is not a time", "Clear it, or choose another.")
    else:
        return unit
    log.unreadable(choice.cells[1], "Unit", choice.unit, fault)
    return None


def _refuse(choice: Choice, what: str, titles: dict[str, str], log: Log) -> None:
    close = nearest(header_key(choice.read_as), titles | {"ignore": IGNORE})
    remedy = f"Did you mean {quoted(close)}?" if close else "Choose one from the list."
    fault = Unreadable(f"which is no {what} that we know", remedy)
    log.unreadable(choice.cells[0], "Read as", choice.read_as, fault)
