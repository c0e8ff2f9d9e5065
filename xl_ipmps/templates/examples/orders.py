"""An order book: when will each order be done, and which quotes are worth taking?"""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from xl_ipmps.plant.calendar import DAY, Calendar, Period
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource, Settings, Step
from xl_ipmps.plant.scenario import Change, Scenario
from xl_ipmps.templates.examples.routes import Choice, chain

STORY = (
    "A sheet-metal jobbing shop with 18 firm orders and 3 quotes. The laser runs two shifts, the "
    "rest work days, and the press brake is down on the first Thursday morning. Galvanising takes "
    "two days at a subcontractor (Move time in Routing). Importance says which promises matter "
    "most. Two customers charge a Late cost instead, which may be worth paying to fit in a quote."
)

_MONDAY = datetime(2027, 3, 8)


def _day(number: int, hour: float = 0) -> datetime:
    """The plan's working days, from 1."""
    weeks, days = divmod(number - 1, 5)
    return _MONDAY + timedelta(weeks=weeks, days=days, hours=hour)


def _cut(laser: float, fold: float, tooling: float) -> list[Choice]:
    return [("Laser", laser, 10), ("Press brake", fold, tooling)]


def _galvanised(*choices: Choice, pack: float) -> tuple[Step, ...]:
    *made, away, packed = chain(*choices, ("Galvaniser", 0), ("Packing", pack))
    return (
        *made,
        replace(away, alternatives=(Alternative("Galvaniser", 0, move_time=2 * DAY),)),
        packed,
    )


def _painted(*choices: Choice, coat: float, pack: float) -> tuple[Step, ...]:
    return chain(*choices, ("Powder coating", coat, 25), ("Packing", pack))


# Name, price, material cost and route.
_PARTS = [
    ("Wall bracket", 7.4, 1.9, _galvanised(*_cut(0.8, 0.7, 30), pack=0.2)),
    ("Cable duct", 24, 8.5, _galvanised(*_cut(2.5, 3, 40), pack=0.8)),
    ("Machine guard", 148, 41, _painted(*_cut(9, 7, 45), ("Welding", 28, 20), coat=6, pack=4)),
    ("Control box", 96, 22, _painted(*_cut(6, 8, 50), ("Welding", 14, 15), coat=4, pack=3)),
    ("Drip tray", 58, 19, chain(*_cut(3, 4, 25), ("Welding", 12, 15), ("Packing", 1.5))),
    ("Hopper", 420, 135, chain(*_cut(22, 18, 60), ("Welding", 95, 30), ("Packing", 10))),
    ("Front panel", 18, 4.2, _painted(("Laser", 2.2, 10), coat=1.2, pack=0.5)),
]

# Name, product, quantity, the working day on which it is due, and any other terms.
_BOOK: list[tuple[str, str, int, int, dict[str, Any]]] = [
    ("SO-2207", "Front panel", 120, 2, {}),
    ("SO-2211", "Drip tray", 30, 2, {}),
    ("SO-2214", "Control box", 25, 3, {"importance": 3}),
    ("SO-2215", "Wall bracket", 400, 5, {}),
    ("SO-2218", "Machine guard", 18, 4, {"importance": 3}),
    ("SO-2219", "Hopper", 6, 4, {"late_cost": 150 / DAY}),
    ("SO-2222", "Cable duct", 80, 6, {}),
    ("SO-2223", "Control box", 15, 5, {}),
    ("SO-2226", "Front panel", 200, 6, {"price": 16.5}),
    ("SO-2227", "Drip tray", 45, 6, {}),
    ("SO-2230", "Machine guard", 24, 7, {"release": _day(3)}),
    ("SO-2231", "Wall bracket", 250, 8, {}),
    ("SO-2233", "Hopper", 8, 8, {"release": _day(4), "importance": 2}),
    ("SO-2234", "Control box", 40, 8, {"late_cost": 90 / DAY}),
    ("SO-2236", "Cable duct", 120, 10, {}),
    ("SO-2237", "Drip tray", 20, 9, {}),
    ("SO-2240", "Machine guard", 12, 10, {}),
    ("SO-2241", "Front panel", 90, 10, {"release": _day(6)}),
    ("Q-0871", "Hopper", 12, 3, {"firm": False, "price": 465}),
    ("Q-0874", "Front panel", 300, 9, {"firm": False, "price": 14}),
    ("Q-0875", "Control box", 30, 11, {"firm": False}),
]

PLANT = Problem(
    products=tuple(
        Product(name, price, cost, 0, steps, whole_orders=True)
        for name, price, cost, steps in _PARTS
    ),
    resources=(
        Resource("Laser", shifts=((360, 840), (840, 1320))),
        Resource("Press brake"),
        Resource("Welding", count=2),
        Resource("Powder coating"),
        Resource("Galvaniser"),
        Resource("Packing"),
    ),
    operating_expense=29000,
    calendar=Calendar(_MONDAY, shifts=((420, 720), (750, 930))),
    orders=tuple(
        Order(name, product, quantity, _day(due), **terms)
        for name, product, quantity, due, terms in _BOOK
    ),
    downtime=(Period("Press brake", _day(4, 7), _day(4, 12)),),
    scenarios=(
        Scenario("Everyone works Saturday", (Change("extra_hours", None, begin=_day(5, 24)),)),
        Scenario("Laser down on Tuesday", (Change("downtime", "Laser", begin=_day(2)),)),
        Scenario("Third welder", (Change("count", "Welding", 3),)),
    ),
    settings=Settings(time_spread=0.1),
)
