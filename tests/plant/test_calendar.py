"""Working minutes and clock times, against a count of every minute."""

from datetime import date, datetime, time, timedelta
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_ipmps.plant.calendar import Calendar

MINUTE = timedelta(minutes=1)
MONDAY = datetime(2027, 1, 4)


@st.composite
def calendars(draw):
    """Shifts on a half-hour grid. They may touch, run past midnight or fill the whole day."""
    start = MONDAY + draw(st.integers(0, 7 * 96)) * 15 * MINUTE
    first = draw(st.integers(0, 47))
    edges = sorted(draw(st.sets(st.integers(1, 48), min_size=1, max_size=5)) | {0})
    spans = [(30 * (first + a), 30 * (first + b)) for a, b in pairwise(edges)]
    shifts = spans[:1] + [span for span in spans[1:] if draw(st.booleans())]
    days = draw(st.sets(st.integers(0, 6), min_size=1))
    holidays = [
        start.date() + timedelta(n) for n in draw(st.lists(st.integers(-4, 12), max_size=5))
    ]
    return Calendar(start, tuple(days), tuple(shifts), tuple(holidays))


def working_minutes(calendar, days):
    """The clock time at which each working minute begins, by walking through the days."""
    found = []
    for offset in range(-3 if calendar.start.time() != time() else 0, days):
        day = calendar.start.date() + timedelta(offset)
        if day.weekday() in calendar.working_days and day not in calendar.holidays:
            midnight = datetime.combine(day, time())
            found += [midnight + n * MINUTE for shift in calendar.shifts for n in range(*shift)]
    return [moment for moment in found if moment >= calendar.start]


@given(calendars())
def test_a_working_minute_begins_and_ends_where_the_count_says(calendar):
    minutes = working_minutes(calendar, days=30)
    for number in range(0, min(len(minutes), 3000), 15):
        assert calendar.moment(number) == minutes[number]
        assert calendar.moment(number + 15, ending=True) == minutes[number + 14] + MINUTE


@given(calendars(), st.lists(st.integers(-3000, 14 * 1440), min_size=10, max_size=10))
def test_a_clock_time_is_the_number_of_working_minutes_before_it(calendar, offsets):
    minutes = working_minutes(calendar, days=16)
    for moment in (calendar.start + offset * MINUTE for offset in offsets):
        assert calendar.minute(moment) == sum(worked < moment for worked in minutes)


@given(calendars(), st.integers(0, 10**7), st.booleans())
def test_a_time_survives_the_way_there_and_back(calendar, seconds, ending):
    moment = calendar.moment(seconds / 60, ending=ending)
    assert calendar.minute(moment) == pytest.approx(seconds / 60, abs=1e-6)


def test_the_default_week_is_five_days_from_eight_to_four():
    calendar = Calendar(MONDAY)
    assert calendar.minutes_per_day == 480
    assert calendar.moment(0) == calendar.moment(0, ending=True) == datetime(2027, 1, 4, 8)
    assert calendar.moment(2400, ending=True) == datetime(2027, 1, 8, 16)
    assert calendar.moment(2400) == datetime(2027, 1, 11, 8)


def test_a_night_shift_belongs_to_the_day_on_which_it_begins():
    calendar = Calendar(
        datetime(2027, 1, 8, 12), shifts=((1320, 1800),), holidays=(date(2027, 1, 9),)
    )
    assert calendar.moment(480, ending=True) == datetime(2027, 1, 9, 6)
    assert calendar.moment(480) == datetime(2027, 1, 11, 22)


def test_rounding_noise_does_not_carry_an_end_over_the_weekend():
    assert Calendar(MONDAY).moment(2400 + 1e-9, ending=True) == datetime(2027, 1, 8, 16)


def test_a_time_past_the_last_year_overflows():
    with pytest.raises(OverflowError):
        Calendar(MONDAY).moment(1e10)


@pytest.mark.parametrize(
    "fields",
    [
        {"working_days": ()},
        {"working_days": (7,)},
        {"shifts": ()},
        {"shifts": ((480, 480),)},
        {"shifts": ((-10, 480),)},
        {"shifts": ((480, 960), (900, 1200))},
        {"shifts": ((840, 1320), (360, 840))},
        {"shifts": ((360, 840), (1320, 1860))},
    ],
    ids=str,
)
def test_an_impossible_calendar_is_refused(fields):
    with pytest.raises(ValueError, match="calendar"):
        Calendar(MONDAY, **fields)
