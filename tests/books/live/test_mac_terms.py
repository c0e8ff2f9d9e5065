"""The calls that we make to Excel for Mac ourselves, against xlwings' copy of its dictionary."""

import inspect
from types import SimpleNamespace
from unittest import mock

import pytest
from xlwings import mac_dict

from xl_ipmps.books.live.platforms import Mac, Windows, platform_of
from xl_ipmps.cells.grid import ErrorValue

PROPERTIES = {name for name, _ in mac_dict.properties + mac_dict.elements}
COMMANDS = {name: {key for key, _ in keys} for name, _, keys in mac_dict.commands}
METHODS = [name for name, _ in inspect.getmembers(Windows, inspect.isfunction)]


class Reference:
    """An appscript reference, which knows the dictionary's terms and no others."""

    def __init__(self, used):
        self._used = used

    def __getattr__(self, term):
        self._used.append(term)
        if term in ("get", "set"):
            return lambda *_: "1"
        if term in COMMANDS and term not in PROPERTIES:
            return lambda **keys: [COMMANDS[term].copy().remove(key) for key in keys] and 1
        assert term in PROPERTIES
        return self

    def __getitem__(self, index):
        return self


@pytest.mark.parametrize("method", METHODS)
def test_each_windows_call_has_a_twin_in_known_terms(method):
    used, thing = [], mock.Mock()
    thing.api = Reference(used)
    thing.sheet = thing.book = thing.app = thing.page_setup = thing.cells = thing
    call = getattr(Mac(), method)
    parameters = list(inspect.signature(call).parameters.values())
    call(*(thing if parameter.annotation == "Any" else 1 for parameter in parameters))
    assert used


@pytest.mark.parametrize(
    ("values", "texts", "expected"),
    [
        ([[None]], "#NV", [[ErrorValue("#NV")]]),
        ([[None, 1e9, "#1"]], ["", "####", "#1"], [[None, 1e9, "#1"]]),
        ([[None], [2.0]], [["#SPILL!"], ["2"]], [[ErrorValue("#SPILL!")], [2.0]]),
    ],
)
def test_an_error_is_known_by_its_text(values, texts, expected):
    cells = mock.Mock()
    cells.api.value2.get.return_value, cells.api.string_value.get.return_value = values, texts
    assert Mac().values(cells) == expected


def test_the_platform_follows_the_books_engine():
    on_mac = type("Book", (), {"__module__": "xlwings._xlmac"})
    assert type(platform_of(SimpleNamespace(impl=on_mac()))) is Mac
