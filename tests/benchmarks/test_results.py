"""Medians, shares and faults, from records whose figures are easy to work out by hand."""

from dataclasses import replace

import pytest

from benchmarks import records
from benchmarks.catalogue import Reference
from benchmarks.records import Record
from benchmarks.results import Entrant, by_case
from benchmarks.tables import markdown

OURS = Entrant("auto", 10)


def run(seed, profit, **fields):
    outcome = "no plan" if profit is None else "plan"
    return replace(Record("plants/a", *OURS, seed, outcome, value=profit, seconds=10.25), **fields)


def test_the_table_has_the_median_the_spread_and_the_gap_closed():
    known = {"bound": 1100, "conventional_bound": 1400, "peak_megabytes": 80, "trace": [(0.5, 1)]}
    runs = [run(seed, profit, **known) for seed, profit in enumerate([1000, 980, 990])]
    text = markdown(by_case([*runs, run(0, None, solver="cpsat")], {"a": Reference("profit", 900)}))
    assert "| a | profit | **990** | no plan | 900 |" in text
    assert "| mean share of reference |  | 110.00% | 0.00% |  |" in text
    assert "| a | 3 | 980 | 2.00% | 1,100 | 10.00% | 75% | 0.5 | 10.2 | 80 |" in text
    assert "Faults" not in text


def test_less_lateness_is_better_and_a_plan_on_time_has_none():
    late = {"measure": "lateness", "bound": 0, "peak_megabytes": 80}
    runs = [run(0, 40, **late), run(1, 900, measure="finish"), run(2, 30, **late)]
    text = markdown(by_case([*runs, run(0, 120, solver="rules", **late)], {}))
    assert "| a | lateness | **30** | 120 |" in text
    assert "| case | seeds | worst | spread | ratio to rules |" in text
    assert "| a | 3 | 40 | 100.00% | 0.250 | 0 | 100.00% | 10.2 | 80 |" in text


def test_a_run_without_a_plan_is_the_worst():
    (case,) = by_case([run(0, -5), run(1, None), run(2, 7)], {})
    assert case.median(OURS).value == -5


def test_shares_are_taken_before_operating_expense():
    (case,) = by_case([run(0, -10, operating_expense=100)], {"plants/a": Reference("profit", 0)})
    assert case.share(-10, case.reference) == 0.9


def test_a_generated_plant_takes_no_reference_from_a_namesake_on_disk():
    (case,) = by_case([run(0, 1, case="a")], {"plants/a": Reference("profit", 5)})
    assert case.reference is None


@pytest.mark.parametrize(
    ("runs", "fault"),
    [
        ([run(0, 5, bound=6), run(1, 7)], "the bound 6 is below a profit of 7"),
        ([run(0, 5, bound=6, optimum=8)], "the bound 6 is below a profit of 8"),
        ([run(0, 9, measure="lateness", bound=2), run(1, 7, measure="finish")], "a lateness of 0"),
        ([run(0, 9, optimum=8)], "above the optimum"),
        ([run(0, 6, case="jobshop/ft06-less", jobs=6)], "less than the optimal makespan"),
        ([run(0, None, outcome="failed", message="It crashed.")], "It crashed."),
    ],
)
def test_a_contradiction_is_reported(runs, fault):
    assert fault in markdown(by_case(runs, {}))


def test_job_shops_count_the_cases_in_which_all_jobs_fit():
    shops = {"x": (6, 6, 5), "y": (5, 5, 6), "x-less": (5, 5, 5)}
    runs = [
        run(seed, profit, case=f"jobshop/{name}", jobs=6, makespan=55)
        for name, profits in shops.items()
        for seed, profit in enumerate(profits)
    ]
    text = markdown(by_case(runs, {}))
    assert "| x | 6 | 55 | 6 (all on 2 of 3 seeds) |" in text
    assert "| **all fit in the makespan** |  |  | 1 of 2 |" in text
    assert "| **all fit in a minute less** |  |  | 0 of 1 |" in text


def test_records_survive_an_interrupted_write_and_the_latest_counts(tmp_path):
    path = tmp_path / "runs.jsonl"
    records.append(path, run(0, 1))
    path.write_text(path.read_text() + '{"case": "cut sh')
    records.append(path, run(1, 2))
    records.append(path, run(0, 3))
    assert records.load(path) == [run(0, 3), run(1, 2)]
