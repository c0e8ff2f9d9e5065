"""How a table and its columns are declared. The declarations are in `vocabulary`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from xl_ipmps.inputs.values.text import header_key

Holds = Literal["name", "money", "count", "time", "share", "step", "text"]
# How a template formats and checks a column. "product" and "resource" are drop-down lists.
Entry = Literal[
    "text",
    "steps",
    "product",
    "resource",
    "money",
    "whole",
    "number",
    "minutes",
    "moment",
    "share",
    "any",
]


@dataclass(frozen=True, eq=False)
class Field:
    """A column that we read. `vague` headers stand for it only where no clearer one does."""

    title: str
    holds: Holds
    synonyms: str = ""
    vague: str = ""

    @property
    def is_numeric(self) -> bool:
        return self.holds in ("money", "count", "time", "share")

    @cached_property
    def key(self) -> str:
        return header_key(self.title)

    @cached_property
    def keys(self) -> dict[str, bool]:
        """Whether each header that may stand for this field is a clear one."""
        clear = keys_of(f"{self.title}, {self.synonyms}")
        return dict.fromkeys(keys_of(self.vague), False) | dict.fromkeys(clear, True)


class Shown(NamedTuple):
    """A column as new workbooks have it. `meaning` is its hint, of at most 255 characters."""

    field: Field
    unit: str
    entry: Entry
    meaning: str
    least: int = 0
    choices: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.field.title

    @property
    def header(self) -> str:
        """The name with its unit."""
        return f"{self.name} ({self.unit})" if self.unit else self.name


@dataclass(frozen=True, eq=False)
class Kind:
    """A table that we read. It is complete with one field of each group in `needs`.

    New workbooks have the `shown` columns, and the `rare` ones where they are used. `extras` are
    read as well. A table whose headers
    could be anything, such as Product and Quantity, is found `by_name` only: that of its sheet,
    file, Excel table or title. `quantities_of` says which tables share a unit of quantity.
    """

    title: str
    purpose: str
    synonyms: str
    needs: tuple[tuple[Field, ...], ...]
    shown: tuple[Shown, ...]
    most_rows: int
    extras: tuple[Field, ...] = ()
    rare: tuple[Shown, ...] = ()
    by_name: bool = False
    quantities_of: Literal["products", "materials"] = "products"

    @cached_property
    def fields(self) -> tuple[Field, ...]:
        needed = (field for group in self.needs for field in group)
        offered = (column.field for column in (*self.shown, *self.rare))
        return tuple(dict.fromkeys([*needed, *offered, *self.extras]))

    @cached_property
    def names(self) -> frozenset[str]:
        """The keys of all that its sheet may be called."""
        return frozenset(k.removesuffix("s") for k in keys_of(f"{self.title}, {self.synonyms}"))

    @property
    def identifier(self) -> str:
        """Its name as a keyword argument: extra_hours."""
        return self.title.lower().replace(" ", "_")

    def is_needed(self, field: Field) -> bool:
        return any(field in group for group in self.needs)


def keys_of(headers: str) -> list[str]:
    """The keys of headers listed with commas."""
    return [key for header in headers.split(",") if (key := header_key(header))]
