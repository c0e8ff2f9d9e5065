"""The MILP outside the engine: as a file, as a Pyomo model, and in other solvers."""

import re
import shutil
import subprocess
from pathlib import Path

import highspy
import pytest

import xl_ipmps
from tests.support.commands import csv_plant, run
from tests.support.plants import plant, product
from xl_ipmps.solvers.milp import files, solving

WEEKS = Path(__file__).parents[2] / "cases" / "weeks"
PROGRAMS = {"glpk": "glpsol", "cbc": "cbc"}


@pytest.fixture(params=PROGRAMS)
def solver(request, monkeypatch):
    """Another solver, with the MILP's way to HiGHS shut."""
    if not shutil.which(PROGRAMS[request.param]):
        pytest.skip(f"{request.param} is not installed")
    monkeypatch.delattr(solving, "solve")
    return request.param


def optimum_of(file):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(file)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getInfo().objective_function_value


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_the_optimum_of_the_file_is_the_net_profit(tmp_path, kind):
    file = tmp_path / f"week.{kind}"
    assert run("export", WEEKS / "budget-2", file).code == 0
    assert optimum_of(file) == pytest.approx(923)
    assert "start(P1.step10)" in file.read_text("ascii")


def test_lateness_is_free_unless_it_is_limited_and_the_user_is_told(tmp_path):
    file = tmp_path / "week.lp"
    assert "--max-lateness" in run("export", WEEKS / "orders-1", file).out
    assert optimum_of(file) > 1024
    assert "--max" not in run("export", WEEKS / "orders-1", file, "--max-lateness", 2010).out
    assert optimum_of(file) == pytest.approx(1023.25)


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_names_stay_text_and_stay_apart(tmp_path, kind):
    names = [
        "a b",
        "a+b",
        "桌子",
        "椅子",
        "\\ x\nEND",
        "1e5 <= 3:",
        "w" * 200 + "1",
        "w" * 200 + "2",
    ]
    products = [(name, 10 + n, 0, 1) for n, name in enumerate(names)]
    routing = [(name, 10, "*Saw*\nENDATA", 20) for name in names]
    folder = csv_plant(tmp_path / "plant", products, [("*Saw*\nENDATA", 100)], routing)
    assert run("export", folder, file := tmp_path / f"plant.{kind}").code == 0
    assert optimum_of(file) == pytest.approx(17 + 16 + 15 + 14 + 13)
    assert max(map(len, file.read_text("ascii").split())) < 100


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
def test_another_program_reads_the_file(tmp_path):
    run("export", WEEKS / "budget-2", file := tmp_path / "week.lp")
    subprocess.run(
        ["glpsol", "--lp", file, "-o", tmp_path / "out"], check=True, capture_output=True
    )
    assert re.search(r"net_profit = 923 \(MAX", (tmp_path / "out").read_text("ascii"))


@pytest.mark.parametrize(
    ("case", "name", "flags", "words"),
    [
        ("budget-2", "week.xlsx", [], "End its name in .lp or .mps"),
        ("budget-2", "none/week.lp", [], "there is no folder"),
        ("budget-2", "week.lp", ["--max-lateness", "nan"], "Use 0 or more"),
        ("budget-2", "week.lp", ["--formulation", "paper"], "cannot model a Horizon"),
        ("shifts-1", "week.lp", [], "resources that keep different hours"),
    ],
)
def test_what_cannot_be_exported_writes_nothing(tmp_path, case, name, flags, words):
    outcome = run("export", WEEKS / case, tmp_path / name, *flags)
    assert (outcome.code, list(tmp_path.iterdir())) == (2, [])
    assert words in outcome.err


def test_with_no_prices_the_file_minimises_lateness_and_then_the_finish(tmp_path):
    """Cot first is 1 minute late and ends at 13. Bed first ends at 12, with Cot 9 late."""
    items = (
        product("Bed", 0, 0, ("Saw", 1), ("Mill", 9)),
        product("Cot", 0, 0, ("Saw", 2), ("Mill", 2)),
    )
    orders = xl_ipmps.Order("1", "Bed", 1), xl_ipmps.Order("2", "Cot", 1, due=3)
    for limit, expected in (None, 1), (1, 13), (9, 12):
        model = xl_ipmps.pyomo_model(plant(99, *items, orders=orders), max_lateness=limit)
        (tmp_path / "book.mps").write_bytes(files.text_of(model, "mps"))
        assert optimum_of(tmp_path / "book.mps") == pytest.approx(expected)


def test_python_gets_a_model_that_pyomo_can_change_and_solve():
    from pyomo.environ import Constraint, SolverFactory, value

    items = product("Bed", 5, 9, ("Saw", 2)), product("Cot", 1, 9, ("Saw", 1))
    model = xl_ipmps.pyomo_model(plant(10, *items, operating_expense=3))
    model.own_rule = Constraint(expr=model.lots["Bed"] <= 4)
    SolverFactory("appsi_highs").solve(model)
    assert value(model.net_profit) == pytest.approx(4 * 5 + 2 * 1 - 3)


@pytest.mark.parametrize(
    ("case", "lateness", "profit"), [("orders-1", 2010, 1023.25), ("orders-2", 0, -14)]
)
def test_other_solvers_prove_lateness_and_then_profit(solver, case, lateness, profit):
    plan = run("solve", WEEKS / case, "--no-write", "--json", "-", "--solver", solver).json
    assert (plan["status"], plan["lateness"], plan["profit"]) == ("optimal", lateness, profit)


def test_other_solvers_prove_that_there_is_no_plan(solver):
    items = [product(name, 1, 1, ("Saw", 3), ("Mill", 4), minimum=1) for name in ("Bed", "Cot")]
    with pytest.raises(xl_ipmps.NoPlanError) as failure:
        xl_ipmps.solve(plant(10, *items), solver=solver)
    assert failure.value.proved


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"solver": "echo"}, 'Pyomo has no solver "echo"'),
        ({"solver": ""}, 'Pyomo has no solver ""'),
        ({"solver": "baron"}, '"baron" is not installed'),
        ({"solver": "cbc", "method": "search"}, "The search uses no solver"),
    ],
)
def test_a_solver_that_cannot_be_used_is_refused(options, words, capfd):
    with pytest.raises(xl_ipmps.InputError, match=words):
        xl_ipmps.solve(plant(10, product("A", 1, 1, ("Saw", 1))), **options)
    assert capfd.readouterr() == ("", "")
