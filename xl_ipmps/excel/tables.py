"""Reading the ranges that a formula was given, each set of contents once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from hashlib import sha256

from xl_ipmps.cells.grid import Grid
from xl_ipmps.excel.arguments import grid_of, refuse, table_name_of
from xl_ipmps.inputs.columns.choices import columns_grids
from xl_ipmps.inputs.layout.naming import likeness
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.vocabulary import KINDS, Kind
from xl_ipmps.inputs.older import with_a_plan
from xl_ipmps.inputs.reader import Reader, read_tables
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.inputs.values.text import quoted
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.last_plan import LastPlan
from xl_ipmps.replanning.standing import standing_of

IN_ORDER = ("products", "resources", "routing", "settings", "changeovers")


@dataclass(frozen=True)
class Contents:
    """Arguments that compare by what they hold, whether or not they can be hashed.

    Those `in_order` are the tables of `IN_ORDER`. Others are IPMPS_PLANT's: any tables, each of
    which may follow its name.
    """

    digest: bytes
    in_order: bool
    arguments: tuple[object, ...] = field(compare=False)

    @classmethod
    def of(cls, arguments: tuple[object, ...], in_order: bool) -> Contents:
        """`arguments` has None for any that was left out."""
        return cls(sha256(ascii(arguments).encode()).digest(), in_order, arguments)

    def reading(self) -> Reading:
        """Raises InputError with every fault."""
        outcome = _read(self)
        if isinstance(outcome, Reading):
            return outcome
        raise InputError(outcome)


@lru_cache(maxsize=8)
def _read(contents: Contents) -> Reading | tuple[Finding, ...]:
    try:
        reading = (_in_order if contents.in_order else _in_any_order)(*contents.arguments)
        return with_a_plan(reading, as_it_stands)
    except InputError as error:
        return error.findings


def as_it_stands(reading: Reading) -> Reading:
    """With its progress and pins checked. Formulas have no last plan to add to them."""
    standing = standing_of(reading.problem, LastPlan())
    warnings = (*reading.warnings, *standing.warnings)
    return replace(reading, problem=standing.problem, warnings=warnings)


def _in_order(*arguments: object) -> Reading:
    grids = {
        name: grid_of(a, name.capitalize()) for name, a in zip(IN_ORDER, arguments, strict=True)
    }
    return read_tables(**{name: g for name, g in grids.items() if g.cells or name in IN_ORDER[:3]})


def _in_any_order(*arguments: object) -> Reading:
    """As in a workbook, a table that is not named is known by its sheet, title or headers."""
    found = list(_grids(arguments))
    columns = next(iter(columns_grids([grid for grid, _ in found])), None)
    pages = [(Page(grid), kind) for grid, kind in found if grid is not columns]
    assigned: dict[Kind, list[Page]] = {}
    for page, kind in pages:
        if kind:
            assigned.setdefault(kind, []).append(page)
    return Reader([page for page, _ in pages], assigned, columns).read()


def _grids(arguments: tuple[object, ...]) -> Iterator[tuple[Grid, Kind | None]]:
    named = None
    for number, argument in enumerate(arguments, 1):
        if argument is None:
            continue
        if not isinstance(argument, str):
            grid = grid_of(argument, named.title if named else f"Argument {number}")
            if grid.cells:
                yield grid, named or _kind_called(table_name_of(argument))
            named = None
        elif named:
            break
        elif not (named := _kind_called(argument)):
            titles = ", ".join(kind.title for kind in KINDS)
            refuse(f"There is no table {quoted(argument)}.", f"Give a range, or one of: {titles}.")
    if named:
        refuse(f'No range follows "{named.title}".', "Give that table's cells next.")


def _kind_called(name: str) -> Kind | None:
    best = max(KINDS, key=lambda kind: likeness(name, kind))
    return best if likeness(name, best) else None
