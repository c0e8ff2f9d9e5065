"""What products are made of, and what is in stock or on its way."""

from __future__ import annotations

from dataclasses import dataclass

from xl_ipmps.plant.calendar import Moment
from xl_ipmps.plant.validation import at_least


@dataclass(frozen=True)
class Material:
    """Something of which there is `stock` at time 0. It may be a product too."""

    name: str
    stock: float = 0.0

    def __post_init__(self) -> None:
        at_least(0, self.name, stock=self.stock)


@dataclass(frozen=True)
class Receipt:
    """`quantity` more of a material, from `date` on."""

    material: str
    quantity: float
    date: Moment

    def __post_init__(self) -> None:
        at_least(0, self.material, quantity=self.quantity)


@dataclass(frozen=True)
class Component:
    """A row of the bill of materials: each unit of `product` takes `quantity` of `component`.

    It is taken at `step`, or at the first where that is None or not on the batch's route. A
    component with a route is a sub-assembly, and one that is no material either is unlimited.
    """

    product: str
    component: str
    quantity: float
    step: int | None = None

    def __post_init__(self) -> None:
        at_least(0, self.product, quantity=self.quantity)
