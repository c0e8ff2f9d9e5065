"""Every optional column at work together, under a calendar."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, datetime
from typing import Any

from xl_ipmps.plant.calendar import Calendar, Period
from xl_ipmps.plant.problem import Changeover, Problem, Product, Resource, Settings, Step
from xl_ipmps.plant.scenario import Change, Scenario
from xl_ipmps.templates.examples.routes import Choice, chain, joined

STORY = (
    "A steel furniture factory for a fortnight with one holiday. It works two shifts, but the "
    "laser runs all night, the hand welders work days, and the robot is serviced one morning. "
    "Sheet is cut on the laser or the punch, and frames are welded by hand or by the robot. On the "
    "powder line, going from a dark colour to a light one takes a long clean (see Changeovers). "
    "Some products wait for steel or have a delivery date, some may run in two batches, and some "
    "accessories can be bought in."
)

_CALENDAR = Calendar(
    datetime(2027, 4, 26), shifts=((360, 840), (840, 1320)), holidays=(date(2027, 5, 3),)
)
_OWN_SHIFTS = {
    "Laser": ((360, 840), (840, 1320), (1320, 1800)),
    "Welding bay": ((420, 720), (750, 930)),
}
_MACHINES = {
    "Laser": 1,
    "Punch": 1,
    "Press brake": 2,
    "Tube saw": 1,
    "Spot welder": 1,
    "Welding bay": 3,
    "Welding robot": 1,
    "Powder line": 1,
    "Assembly": 3,
    "Packing": 1,
}
_HOURS = Problem(
    (),
    tuple(Resource(name, count=n, shifts=_OWN_SHIFTS.get(name)) for name, n in _MACHINES.items()),
    calendar=_CALENDAR,
    until=datetime(2027, 5, 7, 22),
    downtime=(Period("Welding robot", datetime(2027, 4, 29, 6), datetime(2027, 4, 29, 12)),),
)


def _at(month: int, day: int, hour: int) -> float:
    return _HOURS.hours.minute(datetime(2027, month, day, hour))


def _sheet(cut: float, fold: float) -> list[Choice]:
    """The punch is quicker than the laser, once its tools are loaded."""
    return [[("Laser", cut, 10), ("Punch", 0.75 * cut, 60)], ("Press brake", fold, 30)]


def _frame(saw: float, weld: float) -> list[Choice]:
    """The robot is twice as quick as a welder, once its jig is built."""
    return [("Tube saw", saw, 15), [("Welding bay", weld, 15), ("Welding robot", weld / 2, 120)]]


def _finish(coat: float, build: float, pack: float) -> list[Choice]:
    return [("Powder line", coat, 20), ("Assembly", build, 10), ("Packing", pack)]


def _cabinet(cut: float, fold: float, spot: float, *finish: float) -> tuple[Step, ...]:
    return chain(*_sheet(cut, fold), ("Spot welder", spot, 20), *_finish(*finish))


def _bench(cut: float, fold: float, saw: float, weld: float, *finish: float) -> tuple[Step, ...]:
    return joined([_sheet(cut, fold), _frame(saw, weld)], _finish(*finish))


def _rack(saw: float, weld: float, coat: float, pack: float) -> tuple[Step, ...]:
    return chain(*_frame(saw, weld), ("Powder line", coat, 20), ("Packing", pack))


def _panel(cut: float, fold: float, coat: float, pack: float) -> tuple[Step, ...]:
    return chain(*_sheet(cut, fold), ("Powder line", coat, 20), ("Packing", pack))


# Name, colour, price, material cost, demand, route and transfer batch.
_RANGE = [
    ("Locker, 1 door", "Grey", 119, 52, 120, _cabinet(8, 10, 8, 4, 12, 3), 6),
    ("Locker, 2 doors", "Grey", 149, 63, 90, _cabinet(10, 13, 10, 4.5, 17, 3), 6),
    ("Locker, 4 doors", "Blue", 198, 81, 60, _cabinet(14, 18, 14, 5, 26, 4), 4),
    ("School locker", "Blue", 104, 47, 150, _cabinet(7, 8, 7, 3, 11, 2.5), 10),
    ("Tool cabinet", "Blue", 289, 118, 48, _cabinet(18, 24, 16, 7, 38, 6), 4),
    ("Wall cabinet", "White", 92, 36, 80, _cabinet(6, 8, 6, 3, 10, 3), 8),
    ("First-aid cabinet", "White", 58, 21, 100, _cabinet(4, 5, 4, 1.5, 7, 2), 10),
    ("Filing cabinet", "Grey", 214, 96, 60, _cabinet(16, 22, 15, 6, 32, 5), 4),
    ("Key cabinet", "White", 47, 18, 90, _cabinet(3, 4, 3, 1, 9, 1.5), 15),
    ("Chemical store", "White", 465, 204, 24, _cabinet(24, 30, 26, 12, 44, 9), 2),
    ("Server cabinet", "Black", 540, 247, 30, _cabinet(32, 34, 20, 11, 55, 10), 2),
    ("Parcel box", "Black", 136, 55, 70, _cabinet(9, 12, 9, 3.5, 15, 4), 5),
    ("Workbench 1500", "Blue", 259, 121, 60, _bench(6, 8, 12, 36, 7, 24, 7), 4),
    ("Workbench 2000", "Blue", 319, 149, 40, _bench(8, 10, 14, 44, 9, 28, 8), 4),
    ("Packing table", "Grey", 228, 109, 36, _bench(6, 6, 12, 30, 7, 22, 7), 3),
    ("Lab bench", "White", 395, 176, 24, _bench(10, 14, 14, 48, 10, 40, 9), 2),
    ("Tool trolley", "Black", 182, 84, 70, _bench(8, 12, 8, 24, 5, 26, 5), 5),
    ("Platform truck", "Blue", 139, 68, 60, _bench(4, 5, 9, 28, 4, 12, 4), 5),
    ("Cloakroom bench", "Grey", 124, 57, 50, _bench(2, 3, 10, 22, 4, 14, 5), 5),
    ("Desk frame", "Black", 86, 33, 160, _rack(7, 18, 3, 3), 10),
    ("Bike rack", "Black", 112, 46, 70, _rack(12, 34, 5, 3), 5),
    ("Tyre rack", "Grey", 97, 44, 60, _rack(10, 26, 5, 4), 5),
    ("Bar rack", "Blue", 176, 83, 30, _rack(16, 46, 8, 6), 3),
    ("Safety barrier", "Black", 73, 34, 120, _rack(6, 16, 4, 2), 10),
    ("Shelf 900", "Grey", 14, 6, 400, _panel(1, 2, 0.75, 0.5), 50),
    ("Shelf 1200", "Grey", 18, 8, 300, _panel(1.5, 2, 1, 0.5), 50),
    ("Tool panel", "Blue", 32, 11, 160, _panel(6, 2, 1, 1), 20),
    ("Locker plinth", "Black", 21, 8, 140, _panel(1.5, 3, 1, 1), 20),
    ("Sloping top", "Grey", 26, 10, 100, _panel(2, 4, 1.25, 1), 20),
    ("Cable tray", "White", 17, 7, 240, _panel(3, 2, 0.75, 0.5), 40),
]

_TERMS: dict[str, dict[str, Any]] = {
    "Locker, 1 door": {"batches": 2, "lot_multiple": 6},
    "Locker, 2 doors": {"lot_multiple": 6},
    "School locker": {"minimum": 80, "due": _at(5, 5, 22), "batches": 2, "lot_multiple": 10},
    "First-aid cabinet": {"due": _at(4, 30, 22)},
    "Key cabinet": {"buy_price": 39},
    "Chemical store": {"release": _at(4, 29, 6)},
    "Server cabinet": {"release": _at(4, 28, 6), "minimum": 10},
    "Workbench 1500": {"batches": 2},
    "Lab bench": {"minimum": 12, "due": _at(4, 30, 22)},
    "Desk frame": {"batches": 2, "lot_multiple": 20},
    "Bike rack": {"release": _at(5, 4, 6)},
    "Safety barrier": {"buy_price": 62},
    "Shelf 900": {"lot_multiple": 50, "buy_price": 11.5},
    "Shelf 1200": {"lot_multiple": 50, "buy_price": 15},
    "Cable tray": {"lot_multiple": 40, "buy_price": 13.5},
}

# Minutes to clean the powder line, from the row's colour to White, Grey, Blue and Black.
_CLEANING = {
    "White": (5, 15, 20, 20),
    "Grey": (40, 5, 20, 15),
    "Blue": (75, 35, 5, 15),
    "Black": (120, 45, 40, 5),
}

PLANT = replace(
    _HOURS,
    products=tuple(
        Product(name, price, cost, demand, route, batch, family=colour, **_TERMS.get(name, {}))
        for name, colour, price, cost, demand, route, batch in _RANGE
    ),
    operating_expense=96000,
    changeovers=tuple(
        Changeover("Powder line", old, new, minutes)
        for old, row in _CLEANING.items()
        for new, minutes in zip(_CLEANING, row, strict=True)
    ),
    scenarios=(
        Scenario("Second powder line", (Change("count", "Powder line", 2),)),
        Scenario("Steel up 15%", (Change("material_cost", None, 0.15, relative=True),)),
    ),
    settings=Settings(time_spread=0.05),
)
