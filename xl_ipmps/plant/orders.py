"""The order book, and where the shop stands with it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from xl_ipmps.plant.calendar import Moment
from xl_ipmps.plant.route import Route, Step
from xl_ipmps.plant.validation import at_least

StepKey = tuple[str | None, str, tuple[tuple[str, int], ...], int, int]
"""Order, product, `used_in`, batch and step: what names an operation from one plan to the next."""


@dataclass(frozen=True)
class Order:
    """`quantity` of a product, made whole or, if it is not `firm`, perhaps not at all.

    `late_cost` is per clock minute. With none, a firm order's minutes late count `importance`
    times, and a quote must be on time. `price` and `steps`, if given, replace the product's.
    """

    name: str
    product: str
    quantity: int
    due: Moment | None = None
    release: Moment | None = None
    firm: bool = True
    late_cost: float | None = None
    importance: float = 1.0
    price: float | None = None
    steps: tuple[Step, ...] = ()

    def __post_init__(self) -> None:
        at_least(1, self.name, quantity=self.quantity)
        at_least(0, self.name, late_cost=self.late_cost, importance=self.importance)
        at_least(-math.inf, self.name, price=self.price)
        if self.route:
            self.route.validate(self.name)

    @cached_property
    def route(self) -> Route | None:
        """Its own route, if it has one."""
        return Route("", self.steps) if self.steps else None


@dataclass(frozen=True, kw_only=True)
class StepOfBatch:
    """A step of `product` in one process batch: of `order`, or with none of its Demand.

    Where `product` is a sub-assembly, `used_in` is as in the plan's operations. A `route` of None
    is the first that has the step and the resource. `unit` is a machine of `resource`. `cell` is
    the sheet and the address that say so, for messages.
    """

    product: str
    step: int
    order: str | None = None
    resource: str | None = None
    unit: int | None = None
    batch: int = 1
    route: str | None = None
    used_in: tuple[tuple[str, int], ...] = ()
    cell: tuple[str, str] = field(default=("", ""), compare=False, repr=False)

    @property
    def key(self) -> StepKey:
        """The same as that of its operation."""
        return self.order, self.product, self.used_in, self.batch, self.step

    @property
    def made_for(self) -> str:
        """The product that is sold."""
        return self.used_in[0][0] if self.used_in else self.product


@dataclass(frozen=True, kw_only=True)
class StepProgress(StepOfBatch):
    """`done` units have left the step. Naming a `resource` says that it is running there.

    Units that are still on their Move time reach the next step when they `arrive`. An `assumed`
    row follows from the last plan, and gives way to what follows from a later one. `worked` is as
    in an operation.
    """

    done: int = 0
    arrive: Moment | None = None
    worked: float = 0.0
    assumed: bool = field(default=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Pin(StepOfBatch):
    """Fixes the step's `resource`, the `start` of its run, or both.

    While any has the `source` Frozen, steps that are not running, pinned or needed by those
    stay out of the frozen hours.
    """

    start: Moment | None = None
    source: Literal["Pins", "Schedule", "Frozen"] = "Pins"
