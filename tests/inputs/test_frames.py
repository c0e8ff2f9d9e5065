"""Frames, and rows of Python, numpy and pandas values."""

from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from tests.support.grids import MATRIX, PLANT, PRODUCTS, RESOURCES, ROUTING
from xl_ipmps.cells.grid import ErrorValue
from xl_ipmps.inputs.frames import read_frames
from xl_ipmps.inputs.rows import cell_value, grid_from_rows
from xl_ipmps.plant.errors import InputError


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


@pytest.mark.parametrize(
    ("raw", "value"),
    [
        *((empty, None) for empty in (None, "", np.nan, pd.NA, pd.NaT, np.datetime64("NaT"))),
        (Decimal("NaN"), None),
        (Decimal("12.50"), 12.5),
        (np.int64(7), 7.0),
        (np.float32(0.1), 0.1),
        (np.bool_(True), True),
        (np.str_("Saw"), "Saw"),
        (12345678901234567890, "12345678901234567890"),
        (time(0, 15), timedelta(minutes=15)),
        (pd.Timedelta(hours=40), timedelta(hours=40)),
        (np.timedelta64(90, "s"), timedelta(seconds=90)),
        (date(2027, 3, 1), datetime(2027, 3, 1)),
        (pd.Timestamp("2027-03-01 08:00", tz=UTC), datetime(2027, 3, 1, 8)),
        (np.datetime64("2027-03-01T08:00:00.000000000"), datetime(2027, 3, 1, 8)),
        ([20, 40], "20, 40"),
        ("#DIV/0!", ErrorValue("#DIV/0!")),
        (-2146826246, ErrorValue("#N/A")),
    ],
)
def test_values_become_plain_cells(raw, value):
    found = cell_value(raw)
    assert (found, type(found)) == (value, type(value))


def test_a_grid_keeps_the_place_of_its_range_and_leaves_out_empty_cells():
    assert grid_from_rows("S", [["a", ""], [None, 0]], top=3, left=1).cells == {
        (3, 1): "a",
        (4, 2): 0,
    }


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.convert_dtypes(),
        lambda table: table.astype(str),
        lambda table: table.astype("category"),
        lambda table: table.set_index(table.columns[0]),
        lambda table: table.set_index(list(table.columns[:2])),
        lambda table: table.set_index(table.columns[0]).rename_axis(None),
        lambda table: table.set_axis(range(7, 7 + len(table))),
        lambda table: table.set_axis([f"row {n}" for n in range(len(table))]),
    ],
)
def test_frames_of_any_type_and_index(change):
    tables = (change(frame(rows)) for rows in (PRODUCTS, RESOURCES, ROUTING))
    assert read_frames(*tables).problem == PLANT


@pytest.mark.parametrize("change", [lambda m: m, lambda m: m.T, lambda m: m.rename_axis(None)])
def test_a_matrix_frame_either_way_round(change):
    matrix = change(frame(MATRIX).set_index("Product"))
    assert read_frames(frame(PRODUCTS), frame(RESOURCES), matrix).problem == PLANT


@pytest.mark.parametrize("form", [dict, pd.Series, lambda pairs: pd.DataFrame([pairs])])
def test_settings_as_a_mapping_a_series_or_one_row(form):
    reading = read_frames(
        frame(PRODUCTS), dict(RESOURCES[1:]), frame(ROUTING), form({"operating_expense": 50})
    )
    assert reading.problem == replace(PLANT, operating_expense=50)


def test_faults_are_located_as_on_a_sheet():
    with pytest.raises(InputError, match="Products!B3: Price is empty"):
        read_frames(frame(PRODUCTS).replace(60, np.nan), frame(RESOURCES), frame(ROUTING))


def test_something_that_is_no_frame_is_named():
    with pytest.raises(TypeError, match="routing must be a pandas DataFrame, not str"):
        read_frames(frame(PRODUCTS), frame(RESOURCES), "routing.csv")
