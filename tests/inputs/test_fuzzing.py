"""Whatever the cells hold, the reader gives a plant or a clean refusal, and never a traceback."""

import math
import random
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.disguises import HEADERS, disguised
from tests.support.grids import PRODUCTS, book, with_column
from tests.support.plants import random_features, random_plant
from xl_ipmps.cells.grid import ErrorValue, Percentage, Uncalculated
from xl_ipmps.inputs.reader import read_grids
from xl_ipmps.inputs.tables import amounts
from xl_ipmps.inputs.tables.step_numbers import step_number
from xl_ipmps.inputs.tables.times import length_of_time
from xl_ipmps.inputs.values import dates, week
from xl_ipmps.inputs.values.durations import WorkingTime
from xl_ipmps.inputs.values.text import Unreadable
from xl_ipmps.inputs.values.units import Unit
from xl_ipmps.plant.errors import InputError

PIECES = [*"0123456789.,:-/ %$€()'+e²٣\x00\n", "000", "h", "min", "per", "pcs", "Mon", "pm", "2027"]
VALUES = st.one_of(
    st.lists(st.sampled_from(PIECES), min_size=1, max_size=10).map("".join),
    st.text(min_size=1),
    st.floats(allow_nan=False),
    st.booleans(),
    st.datetimes(),
    st.timedeltas(),
    st.builds(Percentage, st.floats(allow_nan=False)),
)
ODD = [
    *(0.0, -1.0, 0.5, 10.0, 1e12, 1e-300, math.inf, True, "-", "1,234", "x", "Total", "9" * 400),
    *("a\x1b\ud800", "1:30", "5%", "²", "0 pcs/h", "M1", "A", "Value", "Setting", "From", "hours"),
    *(datetime(2027, 3, 1), datetime.min, datetime.max, timedelta.max, timedelta(minutes=-5)),
    *(
        Percentage(0.5),
        ErrorValue("#N/A"),
        Uncalculated("A1"),
        "Unit",
        "Margin",
        "Lot size",
        "Next",
    ),
    *("Routing No.", "Alternative resource", "Start date", "Price column", "Products sheet"),
    *(header for spellings in HEADERS.values() for header in spellings[:1]),
]
FULL = book(
    Products=with_column(with_column(PRODUCTS, "Due", "2027-03-05"), "Demand spread", "5%"),
    Settings=[
        *(["Setting", "Value"], ["Start date", "2027-03-01"], ["Shifts", "6-14"], ["Seed", 1]),
        *(["Working days", "Mon-Fri"], ["Holidays", "2027-03-02"], ["Time limit", 5]),
    ],
    Scenarios=[["Scenario", "Change", "Of", "Value"], ["More", "Capacity", "Saw", 9]],
    Changeovers=[["Resource", "From", "Frame", "Shelf"], ["Saw", "Frame", 1, 2]],
)


@settings(max_examples=600)
@given(VALUES, st.sampled_from([None, ".", ","]))
def test_value_parsers_give_a_sound_value_or_a_clean_refusal(value, mark):
    with suppress(Unreadable):
        assert math.isfinite(amounts.number(value, mark, "remedy"))
    with suppress(Unreadable):
        assert 0 <= amounts.share(value, mark, in_percent=True) < math.inf
    with suppress(Unreadable):
        assert (
            0 <= length_of_time(value, mark, Unit(), WorkingTime(480), for_a_piece=True) < math.inf
        )
    with suppress(Unreadable):
        assert step_number(value) >= 0
    with suppress(Unreadable):
        assert all(1950 <= day.year <= 2200 for day in dates.days_off(value, None)[0])
    with suppress(Unreadable):
        assert week.working_days(value) <= set(range(7))
    with suppress(Unreadable):
        assert all(0 <= begin < end for begin, end in week.Week().add(value, {}).usual)


@given(st.integers(0, 10**11), st.sampled_from([",.", ".,", " ,", "'.", "\xa0."]))
def test_an_amount_in_any_style_comes_back(cents, style):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", style))
    assert amounts.number(text, None, "remedy") == cents / 100


def damaged(seed):
    """Sound sheets with a few cells changed, added or cleared."""
    rng = random.Random(seed)
    grids = (
        list(FULL) if seed % 4 == 0 else disguised(random_plant(seed, random_features(seed)), seed)
    )
    for _ in range(rng.choice([1, 1, 2, 5, 20])):
        at = rng.randrange(len(grids))
        cells = dict(grids[at].cells)
        row, column = rng.choice(list(cells) or [(0, 0)])
        place = (row + (rng.random() < 0.1), column + (rng.random() < 0.1))
        cells[place] = rng.choice(ODD)
        if rng.random() < 0.2:
            del cells[place]
        grids[at] = replace(grids[at], cells=cells)
    return grids


@pytest.mark.parametrize("first", range(0, 600, 200))
def test_damaged_sheets_give_a_plant_or_findings_that_are_fit_to_show(first):
    for seed in range(first, first + 200):
        try:
            reading = read_grids(damaged(seed))
            findings = reading.warnings + reading.notes
        except InputError as refusal:
            findings = refusal.findings
            assert all(finding.remedy for finding in findings), f"seed {seed}"
        assert findings, f"seed {seed}"
        assert all(str(finding).isprintable() for finding in findings), f"seed {seed}"
