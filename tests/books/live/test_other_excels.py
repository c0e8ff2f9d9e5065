"""No way in lets xlwings end an Excel that is not ours."""

from contextlib import contextmanager
from unittest import mock

import pytest
import xlwings

from tests.support.live_excel.engine import OTHER_EXCEL, loaded, windows_engine
from xl_ipmps.books.live import LiveBook
from xl_ipmps.books.live.hidden import hidden_excel
from xl_ipmps.excel import buttons, doctor, server
from xl_ipmps.excel.places import windows_places


@contextmanager
def process():
    windows = windows_engine()
    engine = xlwings.Engine(impl=windows.engine)
    with mock.patch.object(xlwings.engines, "active", engine), loaded(windows) as ended:
        yield ended


def start_and_quit(_):
    with hidden_excel():
        pass


WAYS_IN = {
    "button": lambda _: buttons.check(mock.MagicMock()),
    "formula": lambda _: server.answer("IPMPS_CHECK", ([], [], []), "", 1, False),
    "doctor": lambda home: doctor.check_xlwings(windows_places(home)),
    "script": lambda _: LiveBook(mock.MagicMock()),
    "--excel": start_and_quit,
}


def test_left_to_itself_xlwings_ends_it():
    with process() as ended:
        pass
    assert ended == [["taskkill", "/PID", str(OTHER_EXCEL), "/F"]]


@pytest.mark.parametrize("way", WAYS_IN)
def test_another_excel_outlives_us(way, tmp_path):
    with process() as ended:
        WAYS_IN[way](tmp_path)
    assert ended == []
