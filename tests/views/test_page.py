"""The web page, in a real browser with a real pointer."""

from dataclasses import replace

import pytest

from tests.report.cases import chain, listed_plan, order_book
from tests.support import browser
from xl_ipmps import Alternative, Order, Problem, Product, Resource

MARKUP = '</script><img src=x onerror="document.title=1"><!-- & $data \u2028旋盤'
# SO-1 and SO-2 on the saw, as shares of the chart's 1,600 minutes from Monday 08:00.
SO_1, SO_2, NIGHT = 0.1, 0.27, 0.6


@pytest.fixture(scope="module")
def tab():
    with browser.started() as started:
        yield started


@pytest.fixture
def show(tab, tmp_path):
    def opened(html):
        (tmp_path / "plan.html").write_text(html, encoding="utf-8")
        tab.open(tmp_path / "plan.html")

    yield opened
    assert not tab.reported("Runtime.exceptionThrown")
    assert not [log for log in tab.reported("Log.entryAdded") if log["entry"]["level"] == "error"]
    fetched = [each["request"]["url"] for each in tab.reported("Network.requestWillBeSent")]
    assert fetched == [(tmp_path / "plan.html").as_uri()]


def on_first_row(tab, share):
    box, names = tab.value("[canvas.getBoundingClientRect().toJSON(), view.names]")
    return box["x"] + names + share * (box["width"] - names), box["y"] + 33


def hover(tab, share):
    tab.mouse("mouseMoved", *on_first_row(tab, share))
    return dict(tab.value("[...tip.rows].map((row) => [...row.cells].map((c) => c.textContent))"))


def text(tab, element_id):
    return tab.value(f"byId('{element_id}').textContent")


def shown(tab):
    return tab.value("canvas.ariaLabel").removeprefix("Gantt chart, ")


def test_the_pointer_shows_an_operation_in_the_plants_own_time(tab, show):
    show(order_book()[1].to_html())
    assert hover(tab, SO_2) == {
        "Order": "SO-2",
        "Product": "Door",
        "Step": "10",
        "Machine": "Saw",
        "Quantity": "4",
        "Start": "Mon 1 Mar 14:00",
        "End": "Tue 2 Mar 10:00",
        "Due": "Tue 2 Mar 09:00",
        "Late by": "100 min",
    }
    assert tab.value("tip.offsetHeight") > 100
    assert hover(tab, 0.995) == {}


def test_late_work_is_red_and_pale_while_it_pauses(tab, show):
    show(order_book()[1].to_html())
    pixel = "[...pen.getImageData(view.names + {} * (view.width - view.names), 32, 1, 1).data]"
    first, late, paused = (tab.value(pixel.format(share))[:3] for share in (SO_1, SO_2, NIGHT))
    assert (first, late) == ([0x00, 0x72, 0xB2], [0xD7, 0x19, 0x1C])
    assert paused[0] > paused[1] > 150


def test_it_zooms_by_button_and_wheel_and_moves_by_dragging(tab, show):
    show(order_book()[1].to_html())
    whole = "Mon 1 Mar 08:00 to Tue 2 Mar 10:40"
    assert shown(tab) == whole
    tab.press("in")
    assert shown(tab) == "Mon 1 Mar 14:40 to Tue 2 Mar 04:00"
    tab.mouse("mousePressed", *on_first_row(tab, 0.1), button="left", clickCount=1)
    tab.mouse("mouseMoved", *on_first_row(tab, 0.9), button="left")
    tab.mouse("mouseReleased", *on_first_row(tab, 0.9), button="left", clickCount=1)
    assert shown(tab) == "Mon 1 Mar 08:00 to Mon 1 Mar 21:20"
    tab.press("fit")
    assert shown(tab) == whole
    tab.mouse("mouseWheel", *on_first_row(tab, SO_1), deltaX=0, deltaY=-800)
    assert hover(tab, 0.9)["Order"] == "SO-1"


def test_it_filters_by_name_lateness_resource_and_click(tab, show):
    show(order_book()[1].to_html())
    assert text(tab, "count") == "4 of 4 operations"
    tab.press("late")
    assert (text(tab, "count"), hover(tab, SO_1)) == ("2 of 4 operations", {})
    tab.press("late")
    tab.click(*on_first_row(tab, SO_1))
    assert (tab.value("byId('find').value"), hover(tab, SO_2)) == ("SO-1", {})
    tab.click(*on_first_row(tab, SO_1))
    tab.press("find")
    tab.type("so-2")
    assert text(tab, "count") == "2 of 4 operations"
    tab.value(
        "(byId('resource').value = 'Oven', byId('resource').dispatchEvent(new Event('change')))"
    )
    assert (text(tab, "count"), hover(tab, 0.99)["Machine"]) == ("1 of 4 operations", "Oven")


def test_names_that_hold_markup_stay_text(tab, show):
    item = Product(MARKUP, 0, 0, 0, chain(Alternative(MARKUP, 60)))
    problem = Problem((item,), (Resource(MARKUP),), orders=(Order(MARKUP, MARKUP, 1),))
    show(listed_plan(problem, {MARKUP: 1})[1].to_html())
    facts = hover(tab, 0.5)
    assert [facts[label] for label in ("Order", "Product", "Machine", "End")] == [
        *[MARKUP] * 3,
        "60 min",
    ]
    assert tab.value("byId('resource').options[1].value") == MARKUP
    assert tab.value("[document.title, document.images.length]") == ["Production plan", 0]


def test_a_plan_with_no_work_still_opens(tab, show):
    problem = replace(order_book()[0], orders=())
    show(listed_plan(problem, {})[1].to_html())
    assert text(tab, "count") == "0 of 0 operations"
