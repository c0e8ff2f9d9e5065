"""Named what-if changes to a plant."""

from dataclasses import dataclass
from typing import Literal

from xl_ipmps.plant.calendar import Moment

Field = Literal[
    "price",
    "material_cost",
    "demand",
    "minimum",
    "transfer_batch",
    "batches",
    "buy_price",
    "capacity",
    "count",
    "operating_expense",
    "stock",
    "extra_shift",
    "extra_hours",
    "downtime",
]
OF_HOURS = ("extra_shift", "extra_hours", "downtime")


@dataclass(frozen=True)
class Change:
    """Sets `field` of the product, resource or material `target` (None: of all) to `value`.

    Where `relative`, `value` is a share to add instead: -0.1 takes off 10%. A change of hours has
    no value, and lasts from `begin` to `end`. An `end` with no clock time is the end of that day,
    and with none it is the end of the first.
    """

    field: Field
    target: str | None
    value: float = 0.0
    relative: bool = False
    begin: Moment | None = None
    end: Moment | None = None


@dataclass(frozen=True)
class Scenario:
    """Changes that apply together, in order."""

    name: str
    changes: tuple[Change, ...]
