"""An order book and its JSON as Format 2 first solved them. Neither file may ever be rebuilt."""

import json
import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import xl_ipmps

WORKBOOK = Path(__file__).parent / "format-2" / "orders.xlsx"
PLAN = json.loads(WORKBOOK.with_suffix(".json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def solved_again(tmp_path_factory):
    """With no time to search, only the workbook's own last plan can be as good."""
    copy = shutil.copy(WORKBOOK, tmp_path_factory.mktemp("format-2"))
    return copy, xl_ipmps.solve_workbook(copy, time_limit=0)


@pytest.mark.filterwarnings("error")
def test_its_input_means_what_it_meant():
    problem = xl_ipmps.read(WORKBOOK)
    hoppers = problem.order["SO-2219"]
    assert (hoppers.quantity, hoppers.due) == (6, datetime(2027, 3, 11))
    assert hoppers.late_cost == 150 / 1440 and not problem.order["Q-0871"].firm
    assert problem.product["Cable duct"].step[30].alternatives[0].move_time == 2880
    assert problem.resource["Laser"].shifts == ((360, 840), (840, 1320))
    assert (len(problem.orders), problem.until) == (21, datetime(2027, 3, 26))
    tables = ("downtime", "extra_hours", "materials", "receipts", "bill", "progress", "pins")
    assert [len(getattr(problem, table)) for table in tables] == [1] * len(tables)


def test_its_plan_is_taken_up_again(solved_again):
    plan = solved_again[1]
    assert (plan.lateness, -plan.profit) <= (PLAN["lateness"], -PLAN["profit"])


def test_its_sheets_are_replaced_and_its_defined_names_are_kept(solved_again):
    old, new = openpyxl.load_workbook(WORKBOOK), openpyxl.load_workbook(solved_again[0])
    assert [name for name in new.sheetnames if name != "Changes"] == old.sheetnames
    assert set(old.defined_names) <= set(new.defined_names)


def test_json_still_has_every_key(solved_again):
    def keys(plan, part):
        return {key for row in plan[part] for key in row}

    written = solved_again[1].to_dict()
    assert set(PLAN) <= set(written)
    assert all(keys(PLAN, part) <= keys(written, part) for part in ("operations", "orders"))
