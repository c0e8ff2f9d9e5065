"""A unit is converted or asked about, in any language, and never guessed."""

from datetime import date, timedelta

import pytest

from tests.support.grids import (
    PLANT,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    error,
    headed,
    read,
    said,
    settings,
    times,
    with_column,
)
from xl_ipmps.inputs.values.dates import days_off
from xl_ipmps.inputs.values.text import Unreadable
from xl_ipmps.inputs.values.week import working_days

IN_KILOS = headed(PRODUCTS, "Product", "Price per kg", "Material cost per kg", "Demand (kg)")


def routing(header, *values):
    return with_column(ROUTING, header, *(values or (1,) * 5), at=3)


@pytest.mark.parametrize(
    ("header", "minutes"),
    [
        ("Time (segundos)", 1 / 60),
        ("Time (godz.)", 60),
        ("Time (秒)", 1 / 60),
        ("Time (часов)", 60),
        ("Time (Stunden pro 100 Stück)", 0.6),
        ("Output (piezas por hora)", 60),
    ],
)
def test_a_unit_in_brackets_may_be_in_another_language(header, minutes):
    reading = read(Routing=routing(header))
    assert times(reading.problem) == pytest.approx([minutes] * 5)
    assert not reading.warnings


@pytest.mark.parametrize(
    ("header", "minutes"), [("Tiempo en segundos", 1 / 60), ("Std pro Stück", 60)]
)
def test_a_header_named_by_hand_keeps_its_unit(header, minutes):
    reading = read(Routing=routing(header), Settings=settings(["Time per unit column", header]))
    assert times(reading.problem) == pytest.approx([minutes] * 5)
    assert not reading.warnings


@pytest.mark.parametrize(
    ("header", "value", "words"),
    [
        ("Time (TMU)", 1, '"tmu" in "Time (TMU)" is no unit of time'),
        ("Time (Std)", 1, "is no unit of time"),
        ("Time (Tage)", 1, "how many working minutes a day has"),
        ("Time (kg)", 1, '"kg" in "Time (kg)" is no unit of time'),
        ("Duration (minutes)", "02:30", "could be 150 minutes or 2.5"),
        ("Duration (sec)", timedelta(minutes=150), "could be 150 minutes or 2.5"),
    ],
)
def test_a_unit_in_doubt_is_asked_about(header, value, words):
    rows = routing(header, *[value] * 5)
    assert words in said(read(Routing=rows).warnings)
    assert words in error(Routing=rows, Settings=settings(["Format", 2]))


def test_a_strange_header_with_no_unit_is_asked_about_unless_a_setting_gives_one():
    rows = [["Time per unit column", "Vorgabe"]]
    assert "gives its unit" in said(
        read(Routing=routing("Vorgabe"), Settings=settings(*rows)).warnings
    )
    rows.append(["Time unit", "Stunden"])
    reading = read(Routing=routing("Vorgabe"), Settings=settings(*rows))
    assert (times(reading.problem), reading.warnings) == ([60] * 5, ())


@pytest.mark.parametrize(("header", "minutes"), [("Time (h:mm)", 150), ("Time (mm:ss)", 2.5)])
def test_a_header_may_settle_a_clock(header, minutes):
    reading = read(Routing=routing(header, *["02:30"] * 5))
    assert (times(reading.problem), reading.warnings) == ([minutes] * 5, ())


@pytest.mark.parametrize(
    ("header", "value", "minutes"),
    [
        ("kg per hour", 120, 0.5),
        ("Output (t/h)", 0.12, 0.5),
        ("Hours per tonne", 10, 0.6),
        ("Time (min per 100 g)", 1, 10),
        ("Time", "0.06 t/h", 1),
    ],
)
def test_times_are_converted_to_the_unit_of_the_demand(header, value, minutes):
    reading = read(Products=IN_KILOS, Routing=routing(header, *[value] * 5))
    assert times(reading.problem) == pytest.approx([minutes] * 5)
    assert not reading.warnings


def test_prices_and_quantities_are_converted_too():
    rows = with_column(IN_KILOS, "Price per tonne", 90_000, 60_000, at=1)
    rows = with_column(rows, "Demand (kg)", "0.1 t", "50 kg", at=3)
    rows = with_column(rows, "Minimum (t)", 0.02)
    frame, shelf = read(Products=rows).problem.products
    assert (frame.price, frame.demand, frame.minimum, shelf.demand) == (90, 100, 20, 50)


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        (("Price per litre", "Cost", "Demand (kg)"), "in l, but quantities are in kg"),
        (("Price", "Cost per kg", "Demand"), "in kg, but quantities are in pieces"),
        (("Price per ton", "Cost", "Demand (kg)"), "in ton, but quantities are in kg"),
    ],
)
def test_a_mismatch_is_refused(headers, words):
    assert words in error(Products=headed(PRODUCTS, "Product", *headers))


def test_a_mismatch_that_the_first_release_solved_is_warned_of():
    reading = read(Products=headed(PRODUCTS, "Product", "Price per piece", "Cost", "Demand (kg)"))
    assert reading.problem == PLANT
    assert "in pieces, but quantities are in kg" in said(reading.warnings)
    assert "is a time" in said(
        read(Resources=headed(RESOURCES, "Resource", "Capacity (Stück)")).warnings
    )


def test_a_price_per_kilo_gives_way_to_the_price():
    assert read(Products=with_column(PRODUCTS, "Price per kg", 1, 2)).problem == PLANT


@pytest.mark.parametrize(
    "text",
    ["15. März 2027", "lunes, 15 de marzo de 2027", "15 mars 27", "15-mrt-2027", "Mo, 15.03.2027",
     "15 марта 2027", "Mon 15 Mar 2027"],
)  # fmt: skip
def test_months_and_weekdays_in_dates(text):
    assert days_off(text, None)[0] == [date(2027, 3, 15)]


def test_a_month_that_differs_between_languages_is_not_guessed():
    with pytest.raises(Unreadable):  # October in Croatia, November in Poland
        days_off("15 listopada 2027", None)[0]


@pytest.mark.parametrize("text", ["Mo-Do", "lun-jue", "lundi-jeudi", "ma, di, wo, do", "Пн-Чт"])
def test_working_days(text):
    assert working_days(text) == {0, 1, 2, 3}


def test_a_pair_of_durations_that_may_be_seconds_is_asked_about():
    rows = with_column(routing("duration_per"), "duration", *[600] * 5)
    assert said(read(Routing=rows).warnings).count("gives its unit of time") == 2


@pytest.mark.parametrize("header", ["Minimum kg", "Due kg/h", "Batches kg"])
def test_kilos_are_never_read_as_pieces_or_minutes(header):
    reading = read(Products=with_column(PRODUCTS, header, 2))
    assert (reading.problem, len(reading.left_out)) == (PLANT, 1)
