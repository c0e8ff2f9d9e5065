"""Routes that join, a bill of materials with a sub-assembly, and a crew."""

from dataclasses import replace

from xl_ipmps.plant.problem import Problem, Product, Resource, Settings, Step
from xl_ipmps.plant.scenario import Change, Scenario
from xl_ipmps.plant.supplies import Component, Material, Receipt
from xl_ipmps.templates.examples.routes import chain, joined

STORY = (
    "A cart maker's week. Frames and decks are made side by side, and meet at Assembly: in the "
    "After column of Routing, a dash starts a new branch, and a list of steps joins branches. The "
    "Bill of materials calls for tube, which runs short until Wednesday, and for wheel sets, which "
    "are made for each batch. One operator works both the saw and the wheel bench (Also needs). "
    "Twelve bike trailers are already promised, so they have a Minimum."
)


def _manned(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    def manned(step: Step) -> Step:
        (way,) = step.alternatives
        crew = ("Operator",) if way.resource in ("Tube saw", "Wheel bench") else ()
        return replace(step, alternatives=(replace(way, also_needs=crew),))

    return tuple(map(manned, steps))


_HAND_TRUCK = chain(("Tube saw", 5), ("Welding", 14), ("Paint line", 6), ("Assembly", 8))
_GARDEN_CART = joined(
    [[("Tube saw", 8), ("Welding", 16)], [("Press", 18), ("Paint line", 15)]], [("Assembly", 20)]
)
_BIKE_TRAILER = chain(("Tube saw", 12), ("Welding", 30), ("Paint line", 10), ("Assembly", 26))
_TROLLEY = joined(
    [[("Press", 15)], [("Tube saw", 6), ("Press", 5)]],
    [("Welding", 9), ("Paint line", 18), ("Assembly", 12)],
)

_RESOURCES = ("Tube saw", "Press", "Welding", "Paint line", "Wheel bench", "Assembly", "Operator")

PLANT = Problem(
    products=(
        Product("Hand truck", 69, 31, 60, _manned(_HAND_TRUCK), transfer_batch=5),
        Product("Garden cart", 149, 72, 45, _manned(_GARDEN_CART), transfer_batch=3),
        Product("Bike trailer", 215, 138, 30, _manned(_BIKE_TRAILER), transfer_batch=2, minimum=12),
        Product("Shelf trolley", 112, 58, 55, _manned(_TROLLEY), transfer_batch=4),
        Product("Wheel set", 0, 0, 0, _manned(chain(("Wheel bench", 6)))),
    ),
    resources=tuple(Resource(name, 2400) for name in _RESOURCES),
    operating_expense=4200,
    materials=(Material("Tube", 300), Material("Wheel", 260)),
    receipts=(Receipt("Tube", 250, 960),),
    bill=(
        Component("Hand truck", "Tube", 3),
        Component("Hand truck", "Wheel set", 1, 40),
        Component("Garden cart", "Tube", 4),
        Component("Garden cart", "Wheel set", 2, 50),
        Component("Bike trailer", "Tube", 7),
        Component("Bike trailer", "Wheel set", 1, 40),
        Component("Shelf trolley", "Tube", 2, 20),
        Component("Wheel set", "Wheel", 2),
    ),
    scenarios=(
        Scenario("Second operator", (Change("count", "Operator", 2),)),
        Scenario("Half the tube", (Change("stock", "Tube", -0.5, relative=True),)),
    ),
    settings=Settings(time_spread=0.05),
)
