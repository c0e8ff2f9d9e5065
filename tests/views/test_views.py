"""A plan's frames, plot, repr and notebook display, and `solve --html`."""

import io
import pickle
import sys
from dataclasses import replace

import pytest
from matplotlib import dates
from matplotlib.figure import Figure

import xl_ipmps
from tests.report.cases import at, bicycles, job_shop, order_book, workshop
from xl_ipmps.cli import main
from xl_ipmps.templates import write_template


def test_frames():
    frames = bicycles()[1].to_frames()
    assert list(frames) == ["mix", "schedule", "loads", "orders"]
    assert frames["mix"].iloc[0].tolist() == ["Bike", 8, 3, 3, 0, 2, 10, 560]
    assert frames["schedule"]["end"].tolist() == [40, 95, 250, 300]
    assert frames["loads"].iloc[2].tolist() == ["Fitter", 1000, 95, 5, 0.095]
    assert frames["orders"]["status"].tolist() == ["On time", "Late", "Declined", "Declined"]


def test_frames_have_the_same_columns_for_every_plant_and_real_dates():
    plain, dated = workshop()[1].to_frames(), order_book()[1].to_frames()
    assert [list(frame) for frame in plain.values()] == [list(frame) for frame in dated.values()]
    assert plain["orders"].empty
    assert dated["schedule"]["ends_at"].dt.day.tolist() == [1, 1, 2, 2]


def test_a_plan_keeps_its_plant_through_a_pickle_but_is_not_compared_by_it():
    problem, plan = order_book()
    assert pickle.loads(pickle.dumps(plan)).problem == problem
    assert replace(plan, problem=None) == plan
    with pytest.raises(xl_ipmps.IpmpsError, match="no plant"):
        replace(plan, problem=None).to_frames()


def test_the_repr_is_one_line():
    assert repr(workshop()[1]) == "<Plan optimal: profit 1,475, operations 4>"
    assert repr(order_book()[1]) == (
        "<Plan feasible: lateness 200, gap 100.00%, orders 2, late 1, operations 4>"
    )


def test_a_notebook_shows_the_headline_and_no_markup_of_the_users():
    assert "1 of 2 orders on time" in order_book()[1]._repr_html_()
    html = job_shop(0, 0, 2, names=("<b>", "A"))[1]._repr_html_()
    assert "<iframe" in html
    assert "&lt;b&gt;" in html
    assert "<b>" not in html


def test_the_plot_has_a_bar_for_each_operation_at_its_date():
    ax = xl_ipmps.plot_gantt(order_book()[1], Figure().subplots())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Saw", "Oven"]
    saw, oven = (each.get_paths() for each in ax.collections if each.get_label() == "_runs")
    assert list(saw[1].get_extents().intervalx) == pytest.approx(
        list(dates.date2num([at(1, 14), at(2, 10)])), abs=1e-6
    )
    assert len(oven) == 2


def test_the_plot_takes_no_name_for_a_formula():
    ax = job_shop(0, 0, 2, names=(r"$\nosuch$", "A"))[1].plot_gantt(Figure().subplots())
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert r"$\nosuch$" in [label.get_text() for label in ax.get_yticklabels()]


def test_without_matplotlib_the_extra_is_named(monkeypatch):
    monkeypatch.delitem(sys.modules, "xl_ipmps.views.plot", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"xl-ipmps\[plot\]"):
        workshop()[1].plot_gantt()


def test_solve_writes_the_page(tmp_path, capsys):
    write_template(tmp_path / "plant.xlsx")
    page = tmp_path / "plan.html"
    assert main(["solve", str(tmp_path / "plant.xlsx"), "--no-write", "--html", str(page)]) == 0
    assert "Net profit 3,872" in page.read_text(encoding="utf-8")
    assert "plan.html" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["plant.xlsx", "no folder/plan.html", "same.html"])
def test_a_page_that_would_cost_work_is_refused_before_the_solve(tmp_path, capsys, name):
    write_template(book := tmp_path / "plant.xlsx")
    before = book.read_bytes()
    flags = ["--json", str(tmp_path / "same.html"), "--html", str(tmp_path / name)]
    assert main(["solve", str(book), *flags]) == 2
    assert (book.read_bytes(), list(tmp_path.iterdir())) == (before, [book])
    assert name.split("/")[-1] in capsys.readouterr().err
