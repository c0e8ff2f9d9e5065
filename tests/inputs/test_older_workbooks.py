"""Input that the first release solved, and that does not say Format 2, must still solve."""

import csv

import pytest

import xl_ipmps
from tests.inputs.test_orders import BOOK, ORDERS
from tests.support.commands import csv_plant, run
from tests.support.grids import (
    PLANT,
    PRODUCTS,
    RESOURCES,
    ROUTING,
    error,
    errors,
    read,
    said,
    settings,
    with_cell,
    with_column,
)
from xl_ipmps import workflow

FORMAT_2 = ["Format", 2]
DOWNTIME = [["Resource", "From", "To"], ["Saw", 0, 60]]


@pytest.mark.parametrize("stated", [[], [["Format", 1]]])
def test_orders_beside_demand_are_left_out_with_a_way_to_choose_them(stated):
    reading = read(Orders=ORDERS, Settings=settings(*stated))
    assert reading.problem == PLANT
    assert reading.warnings == reading.left_out and len(reading.warnings) == 1
    assert "add the setting Format with the value 2" in said(reading.warnings)
    assert read(Orders=ORDERS, Settings=settings(FORMAT_2)).problem.orders == BOOK


@pytest.mark.parametrize(("header", "value"), [("Scrap", "5%"), ("Move time", 30), ("Scrap", "?")])
def test_scrap_and_move_time_stay_unapplied(header, value):
    reading = read(Routing=with_column(ROUTING, header, value))
    assert reading.problem == PLANT
    assert [f.cell for f in reading.left_out] == ["E1"] and "not applied" in said(reading.warnings)


def test_input_that_the_first_release_refused_needs_no_format():
    routing = with_column(ROUTING, "Move time", 30)
    problem = read(Products=None, Orders=ORDERS, Routing=routing).problem
    assert problem.alternatives[0].move_time == 30


@pytest.mark.parametrize(
    ("sheets", "cell"),
    [
        ({"Products": with_column(PRODUCTS, "On hand", "some")}, "Products!E2"),
        ({"Routing": with_column(ROUTING, "Also needs", "Ann")}, "Routing!E2"),
        ({"Routing": with_column(ROUTING, "Route", "#REF!", "A", "A")}, "Routing!E2"),
        ({"Resources": with_column(RESOURCES, "Shifts", "as needed")}, "Resources!C2"),
        ({"Downtime": with_cell(DOWNTIME, "A2", "Roof")}, "Downtime!A2"),
        ({"Downtime": [["Resource", "From", "Why"], ["Saw", 5, "oil"]]}, "Downtime!A1"),
        ({"Settings": settings(["Horizon", "Q3"])}, "Settings!B2"),
    ],
)
def test_what_is_new_and_cannot_be_read_is_left_out(sheets, cell):
    reading = read(**sheets)
    assert reading.problem == PLANT
    assert len(reading.left_out) == len(reading.warnings) == 1 and cell in said(reading.left_out)
    newer = {**sheets, "Settings": [*sheets.get("Settings", settings()), FORMAT_2]}
    assert cell in said(errors(**newer))


def test_only_what_cannot_be_read_is_left_out():
    products = with_column(PRODUCTS, "On hand", 5)
    reading = read(Products=products, Downtime=DOWNTIME, Settings=settings(["Horizon", "Q3"]))
    assert reading.problem.downtime and reading.problem.products[0].on_hand == 5
    assert "The setting Horizon was left out" in said(reading.left_out)


def test_an_old_fault_is_still_an_error():
    found = error(Products=with_cell(PRODUCTS, "B2", "?"), Downtime=DOWNTIME)
    assert found.startswith("Products!B2")


def test_a_horizon_that_may_be_a_note_in_days_gets_a_warning():
    assert "ends all work at minute 5" in said(read(Settings=settings(["Horizon", 5])).warnings)


@pytest.fixture
def no_plan(tmp_path):
    """Ten frames need 150 minutes on the saw, so the Horizon rules them out."""
    products = with_column(with_column(PRODUCTS, "Minimum", 10), "On hand", None, 5)
    tables = {"products": products, "resources": RESOURCES, "routing": ROUTING}
    for name, rows in (tables | {"settings": settings(["Horizon", 100])}).items():
        with (tmp_path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return tmp_path


@pytest.mark.parametrize(
    "solve",
    [xl_ipmps.solve_workbook, lambda path, **limit: xl_ipmps.solve(xl_ipmps.read(path), **limit)],
    ids=["solve_workbook", "read and solve"],
)
def test_what_is_new_and_leaves_no_plan_is_left_out(no_plan, solve):
    with pytest.warns(UserWarning) as told:
        plan = solve(no_plan, time_limit=0.2)
    assert plan.quantities["Frame"] >= 10
    assert any("Horizon" in str(w.message) and "no plan with it" in str(w.message) for w in told)
    with (no_plan / "settings.csv").open("a") as file:
        file.write("Format,2\n")
    with pytest.raises(xl_ipmps.NoPlanError):
        solve(no_plan, time_limit=0.2)


def test_a_pin_that_cannot_hold_is_left_out(no_plan):
    (no_plan / "settings.csv").unlink()
    (no_plan / "pins.csv").write_text("Product,Step,Start\nFrame,10,9000\n")
    with pytest.warns(UserWarning, match="The Pins table was left out"):
        problem = xl_ipmps.read(no_plan)
    assert not problem.pins and problem.product["Shelf"].on_hand == 5


def test_orders_apply_where_the_first_release_refused_an_empty_capacity():
    reading = read(Resources=with_cell(RESOURCES, "B2", None), Orders=ORDERS)
    assert reading.problem.orders == BOOK and "read as Format 2" in said(reading.warnings)


def test_products_on_a_sheet_called_orders_stay_products():
    reading = read(Products=None, Orders=PRODUCTS)
    assert reading.problem == PLANT and not reading.warnings


@pytest.mark.parametrize("header", ["Step lbs", "Step ton"])
def test_a_header_with_a_unit_of_weight_stops_nothing(header):
    routing = with_cell(ROUTING, "B1", header)
    assert read(Routing=routing).problem == PLANT
    assert 'Did you mean "Step"?' in error(Routing=routing, Settings=settings(FORMAT_2))


@pytest.mark.parametrize("horizon", ["8 h", "2027-03-16"])
def test_a_horizon_with_its_unit_needs_no_warning(horizon):
    assert not read(Settings=settings(["Start date", "2027-03-15"], ["Horizon", horizon])).warnings


def test_a_workbook_among_csv_files_is_not_passed_over_in_silence(no_plan):
    def warnings():
        return said(workflow.load(workflow.open_book(no_plan)).reading.left_out)

    (no_plan / "settings.csv").unlink()
    xl_ipmps.solve_workbook(no_plan, out=no_plan / "results.xlsx", time_limit=0.1)
    assert not warnings()
    xl_ipmps.write_workbook(no_plan / "more.xlsx", PLANT)
    assert 'and not "more.xlsx"' in warnings()
    (no_plan / "routing.csv").rename(aside := no_plan / "routing.bak")
    with pytest.raises(xl_ipmps.InputError, match=r"more\.xlsx"):
        warnings()
    aside.rename(no_plan / "routing.csv")
    (no_plan / "settings.csv").write_text("Ignore,more.xlsx\n")
    assert not warnings()


@pytest.mark.parametrize("name", ["compare", "sensitivity", "scenarios", "risk"])
def test_a_study_goes_without_what_leaves_no_plan(no_plan, name):
    (no_plan / "scenarios.csv").write_text("Scenario,Change,Of,Value\nDear,price,Frame,10%\n")
    outcome = run(name, no_plan, "--no-write", "--time-limit", 0.2)
    assert (outcome.code, "no plan with it" in outcome.err) == (0, True)
    with pytest.warns(UserWarning) as told:
        assert getattr(xl_ipmps, name)(xl_ipmps.read(no_plan), time_limit=0.2).rows()[1:]
    assert "The setting Horizon was left out" in str(told[-1].message)


def test_so_does_one_plant_among_several(no_plan, tmp_path_factory):
    easy = csv_plant(tmp_path_factory.mktemp("other") / "easy")
    outcome = run("compare", easy, no_plan, "--no-write", "--json", "-", "--work-limit", 20)
    assert outcome.json["plants"][no_plan.name]["integrated"]["quantities"]["Frame"] >= 10
    assert "no plan with it" in outcome.err
    with pytest.warns(UserWarning) as told:
        assert xl_ipmps.compare({"Old": xl_ipmps.read(no_plan)}, work_limit=20).compared
    assert str(told[-1].message).startswith("Old: ")
