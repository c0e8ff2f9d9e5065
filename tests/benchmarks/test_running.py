"""The benchmark command from end to end, on cases that are proved at once."""

from dataclasses import replace

import pytest

from benchmarks import page, records, waiting
from benchmarks.__main__ import main
from benchmarks.catalogue import Case, find_cases, read_references
from benchmarks.contenders import CONTENDERS
from benchmarks.generator import from_name
from benchmarks.records import Record
from benchmarks.trial import measure, run_trial
from xl_ipmps.plant.plan import Plan


@pytest.fixture
def job_shops(tmp_path):
    """Two jobs that both begin with 3 minutes on one machine, so the second ends at minute 8."""
    case = tmp_path / "shops" / "two"
    case.mkdir(parents=True)
    (case / "products.csv").write_text("Product,Price,Material cost,Demand\nA,1,0,1\nB,1,0,1\n")
    (case / "resources.csv").write_text("Resource,Capacity\nM1,8\nM2,8\n")
    steps = "".join(f"{job},10,M1,3\n{job},20,M2,2\n" for job in "AB")
    (case / "routing.csv").write_text("Product,Step,Resource,Time per unit\n" + steps)
    (case.parent / "optima.csv").write_text("case,jobs,optimal makespan\ntwo,2,8\n")
    return case.parent


def test_a_job_shop_is_run_in_its_makespan_and_in_one_minute_less(job_shops, tmp_path):
    command = ["run", str(job_shops), "--solvers", "cpsat@100", "--seeds", "0"]
    assert main([*command, "--out", str(tmp_path)]) == 0
    runs = records.load(tmp_path / "runs.jsonl")
    assert {run.case: run.value for run in runs} == {"shops/two": 2, "shops/two-less": 1}
    assert all(10 < run.peak_megabytes < 2000 and run.trace for run in runs)


def test_a_second_call_does_only_the_missing_runs(tmp_path):
    path = tmp_path / "runs.jsonl"
    records.append(path, Record("flow-2x2:0", "milp", 100, 0, "plan", value=1, trace=[(1, 1)]))
    command = ["run", "flow-2x2", "--solvers", "milp@100", "--seeds", "0", "1"]
    assert main([*command, "--out", str(tmp_path)]) == 0
    kept, new = records.load(path)
    assert (kept.value, new.seed, new.outcome) == (1, 1, "plan")
    assert new.value == new.bound <= new.conventional_bound
    assert "| flow-2x2:0 | 2 |" in (tmp_path / "tables.md").read_text(encoding="utf-8")
    assert (tmp_path / "profit-over-time.png").read_bytes().startswith(b"\x89PNG")


def test_the_papers_milp_gives_no_bound_and_refuses_a_real_plant():
    record = Record("", "highs", 100, 0)
    plain = measure(from_name("flow-2x2"), record)
    assert (plain.outcome, plain.bound, plain.trace[-1][1]) == ("plan", None, plain.value)
    assert measure(from_name("real-3x2"), record).outcome == "refused"


def test_a_plan_that_the_checker_rejects_earns_nothing(monkeypatch):
    monkeypatch.setitem(CONTENDERS, "cpsat", lambda *_: Plan({"P1": 5}, (), 999, 999))
    record = measure(from_name("flow-2x2"), Record("", "cpsat", 1, 0))
    assert (record.outcome, record.value) == ("failed", None)


def test_a_crash_is_recorded_and_makes_the_report_fail(tmp_path):
    record = run_trial(Case("gone", str(tmp_path / "gone")), "milp", 1, 0)
    records.append(tmp_path / "runs.jsonl", record)
    assert (record.outcome, main(["report", "--out", str(tmp_path)])) == ("failed", 1)


def test_a_generated_case_takes_its_seed_after_a_colon():
    (case,) = find_cases("job-4x3:7")
    assert case.problem() == from_name("job-4x3", 7) != replace(case, name="job-4x3").problem()


@pytest.mark.parametrize(
    "arguments",
    [["mill-3x3"], ["--solvers", "gurobi@1"], ["--solvers", "auto@0"], ["--reference", "absent"]],
)
def test_a_wrong_argument_is_named(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["run", *arguments])
    assert arguments[-1] in capsys.readouterr().err


def test_a_name_without_a_seed_is_the_stored_case_where_there_is_one():
    names = [find_cases(s)[0].name for s in ("flow-6x5", "flow-6x5:0", "book-40x10", "bill-9x9")]
    assert names == ["plants/flow-6x5", "flow-6x5:0", "order-books/book-40x10", "bill-9x9:0"]
    stored = {case.name for folder in ("plants", "order-books") for case in find_cases(folder)}
    assert len(stored) == 12
    assert stored <= set(read_references())


@pytest.mark.parametrize("solver", ["rules", "pyjobshop"])
def test_a_peer_for_order_books_pauses_over_the_night(solver, tmp_path):
    """B first is on time, and A then ends at 10:00 the next day, 18 hours late."""
    (tmp_path / "operations.csv").write_text(
        "Work order,Part,Order qty,Due date,Op,Work center,Total minutes\n"
        "A,Shaft,1,2027-03-01 16:00,10,Lathe,540\nB,Pin,1,2027-03-01 09:00,10,Lathe,60\n"
    )
    (tmp_path / "settings.csv").write_text(
        "Setting,Value\nStart date,2027-03-01\nShifts,08:00-16:00\n"
    )
    (case,) = find_cases(str(tmp_path))
    record = measure(case.problem(), Record("", solver, 100, 0))
    assert (record.outcome, record.measure, record.value) == ("plan", "lateness", 18 * 60)
    assert record.bound == (18 * 60 if solver == "pyjobshop" else 0)
    assert measure(from_name("flow-2x2"), Record("", solver, 1, 0)).outcome == "refused"


def test_pyjobshop_proves_what_its_retimed_plan_has_with_a_bill_and_crews():
    record = measure(Case("bill-3x4").problem(), Record("", "pyjobshop", 100, 0))
    assert (record.outcome, record.value) == ("plan", record.bound)


def test_results_replace_only_their_block_of_the_docs(tmp_path):
    path = tmp_path / "page.md"
    path.write_text("<!-- a -->\n1\n<!-- end of a -->\n<!-- b -->\n2\n<!-- end of b -->\n")
    page.write_block("a", "new\n", path)
    page.write_block("absent", "lost\n", path)
    assert (
        path.read_text() == "<!-- a -->\nnew\n<!-- end of a -->\n<!-- b -->\n2\n<!-- end of b -->\n"
    )


@pytest.mark.parametrize("name", [*waiting.CASES, "plants", "order-books", "startup", "replanning"])
def test_the_docs_have_a_block_for(name):
    assert f"<!-- end of {name} -->" in page.DOCS.read_text(encoding="utf-8")
