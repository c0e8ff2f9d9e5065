"""What one header says: which fields it may stand for, and in what unit."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.vocabulary import Field, Kind
from xl_ipmps.inputs.values.text import as_text, header_key, words
from xl_ipmps.inputs.values.units import MINUTES, Unit, split_any_language, split_unit

_LONGEST = 100
_NO_UNIT = Unit()
_BRACKETS = re.compile(r"[(\[{（](.*?)(?:[)\]}）]|$)")
_SEKUNDEN = re.compile(r"\b[Ss]ek\b")  # SEK is money
_HARMLESS = frozenset(
    {"or", "date", "optional", "required", "of", "working", "time", "a", "mm", "hh", "ss", "per"}
)
_FIELDS: dict[str, dict[Field, bool]] = defaultdict(dict)
for _field in dict.fromkeys(field for kind in v.KINDS for field in kind.fields):
    for _key, _clear in _field.keys.items():
        _FIELDS[_key][_field] = _clear

Matches = Mapping[Field, bool]  # whether each match is a clear one


@dataclass(frozen=True, eq=False)
class Label:
    """A header. `key` is its text without brackets, and `stem` is that without the unit too.

    `matches` go from the most literal reading to the least. `puzzling` holds the words in
    brackets that are no unit of ours. One that `is_last_resort` gives way to any other header
    for its field, as "Price per kg" does to "Price". The unit of one that `is_translated` is in
    another language.

    The planner has named a header `by_hand`, which `is_strange` if we would not have known it. It
    `is_chosen` or `is_ignored` on the Columns sheet, whose Unit `says` how to read it.
    """

    text: str
    key: str = ""
    stem: str = ""
    unit: Unit = _NO_UNIT
    puzzling: tuple[str, ...] = ()
    matches: tuple[Matches, ...] = ()
    by_hand: bool = False
    is_last_resort: bool = False
    is_translated: bool = False
    is_strange: bool = False
    is_chosen: bool = False
    is_ignored: bool = False
    says: str = ""

    def fields(self, kind: Kind) -> Matches:
        """The fields of a table of this kind that the header may stand for."""
        for matches in self.matches:
            if found := {f: clear for f, clear in matches.items() if f in kind.fields}:
                if kind is v.ROUTING and v.RESOURCE in found:
                    found.pop(v.PRODUCT, None)  # a routing's bare "No." or "Name" is no product
                return found
        return {}

    @property
    def spelling(self) -> str:
        """Where to look for "date", "h:mm" or "mm:ss"."""
        return (self.says or self.text).lower()

    @property
    def is_unit(self) -> bool:
        """Whether it gives a unit and nothing else, like "(min)"."""
        return not self.stem and self.unit != _NO_UNIT


class Labels:
    """Reads each distinct header once. `by_hand` has the fields that Settings gives to headers.

    `renamed` has the names of settings, as the Columns sheet says that they are to be read.
    """

    def __init__(
        self,
        by_hand: Mapping[str, tuple[Field, ...]] | None = None,
        renamed: Mapping[str, Label] | None = None,
    ) -> None:
        self._by_hand = by_hand or {}
        self.renamed = renamed or {}
        self._read: dict[Value, Label] = {}

    def __call__(self, value: Value) -> Label:
        if (label := self._read.get(value)) is None:
            label = _label(value)
            if self.renamed:
                label = self.renamed.get(header_key(label.text), label)
            if self._by_hand and (fields := self._mapped(label)):
                matches = (dict.fromkeys(fields, True), *label.matches)
                label = replace(
                    in_any_language(label),
                    matches=matches,
                    by_hand=True,
                    is_strange=not label.matches,
                )
            self._read[value] = label
        return label

    def _mapped(self, label: Label) -> tuple[Field, ...] | None:
        return self._by_hand.get(header_key(label.text)) or self._by_hand.get(label.key)


def _label(value: Value) -> Label:
    text = as_text(value)
    if not isinstance(value, str) or len(text) > _LONGEST or text[:1].isdigit():
        return Label(text)
    outside = words(_BRACKETS.sub(" ", text))
    inside = words(_SEKUNDEN.sub("sec", " ".join(_BRACKETS.findall(text))))
    if inside == ["s"] and re.search(r"[a-z]\(s\)", text) and outside[-1:] != ["time"]:
        inside = []  # "Minute(s)" is a plural
    stated, stem = split_unit(outside)
    unit = stated
    puzzling: list[str] = []
    is_translated = False
    matches = [_literal(outside + inside)]
    if inside:
        bracketed, puzzling = split_unit(inside)
        if set(puzzling) - _HARMLESS:
            bracketed, puzzling = split_any_language(inside)
            is_translated = bracketed != split_unit(inside)[0]
        facts = {name: x for name, x in vars(bracketed).items() if x != getattr(_NO_UNIT, name)}
        unit = replace(stated, **facts)
        matches.append(_literal(outside))
    matches.append(_without_unit(stem, stated, unit))
    return Label(
        text,
        "".join(outside),
        "".join(stem),
        unit,
        tuple(word for word in puzzling if word not in _HARMLESS),
        tuple(filter(None, matches)),
        is_last_resort=stated.measure is not None,
        is_translated=is_translated,
    )


def in_any_language(label: Label) -> Label:
    """With the unit in a header that is none of ours, such as "Minuten pro Stück"."""
    if label.matches:
        return label
    said = ["hour" if word == "standard" else word for word in words(label.text)]  # "Std"
    has_two_senses = {"時間", "시간"} & set(words(_BRACKETS.sub(" ", label.text)))  # time, or hours
    is_english = "standard" in label.text.lower()
    unit, rest = split_any_language(words(label.text) if is_english else said)
    if has_two_senses or not (unit.is_timed or unit.measure):
        return label
    puzzling = tuple(word for word in label.puzzling if word in rest)
    return replace(
        label, unit=unit, puzzling=puzzling, is_translated=unit != label.unit or label.is_translated
    )


def _literal(said: list[str]) -> Matches:
    key = "".join("minimum" if word == "min" else word for word in said)
    singular = _FIELDS.get(key[:-1], {}) if key[3:].endswith("s") else {}
    return singular | _FIELDS.get(key, {})


def _without_unit(stem: list[str], stated: Unit, unit: Unit) -> Matches:
    """Matches for "Weekly demand", "Setup hours", "Pieces per hour" or "Price2"."""
    if stem[1:] and len(stem[-1]) == 1 and stem[-1].isdigit():
        stem = stem[:-1]  # Excel and pandas number a header that is there twice
    key = "".join(stem)
    counts_pieces = (
        unit.pieces or unit.measure or key in ("output", "speed", "productionrate", "runrate")
    )
    if unit.is_rate and counts_pieces and (not key or key in v.RATES):
        return {v.TIME: True}
    if (stated.time or unit.time) in MINUTES or (unit.time and key):
        timed = _literal([*stem, "time"])
        if found := {
            f: x for f, x in timed.items() if f.holds == "time" and _is_measured(f, stated)
        }:
            return found
    return {f: clear for f, clear in _literal(stem).items() if _takes(f, stated)}


def _takes(field: Field, unit: Unit) -> bool:
    """Whether the unit suits the field. "Cost per hour" is not a material cost."""
    if not _is_measured(field, unit):
        return False
    if field.holds == "money":
        return not unit.is_timed and (field is v.MARGIN or not unit.percent)
    if field.holds == "count":
        return not (unit.time or unit.currency or unit.percent or unit.per)
    if field.holds == "time":
        return not (unit.currency or unit.percent)
    return field.holds == "share" and not unit.is_timed


def _is_measured(field: Field, unit: Unit) -> bool:
    """Whether kilos or litres, if the unit has them, suit the field."""
    is_quantity = field.holds == "count" and field not in (v.COUNT, v.BATCHES)
    return not unit.measure or is_quantity or field.holds == "money" or field is v.TIME
