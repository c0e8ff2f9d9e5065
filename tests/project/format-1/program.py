"""A user's program, as the first release's manual taught it. Never adapt it to a later release.

Its plant is small enough to solve by hand. A unit of A takes 2 minutes on the saw and then 1 on
the drill, so n units end at 2n + 1 and 49 fit into 100 minutes. Each earns 10.
"""

import json
import sys
from dataclasses import asdict, fields, replace
from datetime import datetime
from pathlib import Path

import pandas as pd

import xl_ipmps

factory_file, folder = map(Path, sys.argv[1:])

products = pd.DataFrame(
    {"Product": ["A"], "Price": [15], "Material cost": [5], "Demand": [80], "Transfer batch": [1]}
)
routing = pd.DataFrame(
    {"Product": "A", "Step": [10, 20], "Resource": ["Saw", "Drill"], "Time per unit": [2, 1]}
)
what_if = pd.DataFrame({"Scenario": ["Dear"], "Change": ["Price"], "Of": ["A"], "Value": [25]})
capacities = {"Saw": 100, "Drill": 100}
problem = xl_ipmps.from_frames(
    products, capacities, routing, {"Operating expense": 90}, changeovers=None, scenarios=what_if
)

# Solving, with every option, and the plan's attributes
seen = []
plan = xl_ipmps.solve(
    problem,
    time_limit=10,
    seed=0,
    method="auto",
    formulation="corrected",
    work_limit=None,
    workers=1,
    on_progress=lambda p: seen.append((p.seconds, p.profit, p.bound, p.gap, p.note)),
    should_stop=lambda: False,
)
assert isinstance(problem, xl_ipmps.Problem)
assert isinstance(plan, xl_ipmps.Plan)
assert (plan.status, plan.profit, plan.quantities) == ("optimal", 400, {"A": 49})
assert (plan.bound, plan.gap, plan.makespan, plan.stop_reason) == (400, 0, 99, "proved")
assert (plan.bought, plan.conventional_bound, plan.formulation) == ({}, 410, "corrected")
assert seen[-1][1:4] == (400, 400, 0)
assert json.loads(json.dumps(plan.to_dict()))["operations"][1]["wait"] == 48
assert asdict(plan)["operations"][1]["start"] == 50
assert replace(plan, profit=0).profit == 0
schedule = pd.DataFrame(plan.operations)
assert schedule[["product", "step", "resource", "start", "end"]].values.tolist() == [
    ["A", 10, "Saw", 0, 98],
    ["A", 20, "Drill", 50, 99],
]
assert set(schedule) >= {"wait", "quantity", "transfer_batch", "queued", "setup", "batch", "unit"}


# dataclasses.replace on every part of a Problem
def made(**parts):
    return xl_ipmps.solve(replace(problem, **parts), start=plan).quantities["A"]


(item,) = problem.products
sawing, drilling = item.steps
quick = replace(sawing, alternatives=(replace(sawing.alternatives[0], time_per_unit=1, setup=20),))
assert made(resources=tuple(replace(r, capacity=r.capacity + 20) for r in problem.resources)) == 59
assert made(products=(replace(item, demand=30, price=16),)) == 30
assert made(products=(replace(item, steps=(quick, drilling)),)) == 79
assert made(products=(replace(item, steps=(sawing, replace(drilling, after=()))),)) == 50
assert made(settings=replace(problem.settings, time_limit=5, seed=1), operating_expense=0) == 49

factory = xl_ipmps.read(factory_file)
first, scenario = factory.changeovers[0], problem.scenarios[0]
changed = replace(
    factory,
    calendar=replace(factory.calendar, start=datetime(2027, 1, 8), shifts=((480, 960),)),
    changeovers=(replace(first, minutes=7), *factory.changeovers[1:]),
)
assert changed.calendar.moment(481) == datetime(2027, 1, 11, 8, 1)
assert changed.changeovers[0].minutes == 7
assert changed != factory
for part in (factory, factory.products[0], factory.resources[0], factory.calendar, sawing, first):
    assert type(part)(*(getattr(part, field.name) for field in fields(part))) == part
assert type(problem.resources[0])("Lathe", 60, 2).count == 2
assert type(item)("B", 9, 4, None, item.steps, 5, 1).minimum == 1

# The studies
dearer = replace(scenario, changes=(replace(scenario.changes[0], value=35),))
for result in (
    xl_ipmps.compare(problem, time_limit=5),
    xl_ipmps.compare({"One": problem}, time_limit=5),
    xl_ipmps.sensitivity(problem, points=2, time_limit=5),
    xl_ipmps.risk(
        replace(problem, settings=replace(problem.settings, time_spread=0.1)), samples=50
    ),
    what := xl_ipmps.scenarios(replace(problem, scenarios=(dearer,)), time_limit=5),
):
    assert result.finding
    assert result.rows()
    assert json.dumps(result.to_dict())
assert any(49 * 30 - 90 in (row.values() if isinstance(row, dict) else row) for row in what.rows())

# Workbooks and errors
(tables := folder / "tables").mkdir()
products.to_csv(tables / "products.csv", index=False)
routing.to_csv(tables / "routing.csv", index=False)
(tables / "resources.csv").write_text("Resource,Capacity\nSaw,100\nDrill,100\n")
assert xl_ipmps.solve_workbook(tables, out=folder / "out.xlsx", time_limit=5).profit == 490
assert (folder / "out.xlsx").exists()

faults = []
try:
    xl_ipmps.from_frames(products.assign(Price="dear"), capacities, routing)
except xl_ipmps.InputError as error:
    faults += [(f.sheet, f.value, bool(f.cell and f.message and f.remedy)) for f in error.findings]
try:
    made(products=(replace(item, minimum=60),))
except xl_ipmps.NoPlanError as error:
    faults.append(error.proved)
assert faults == [("Products", "dear", True), True]
assert issubclass(xl_ipmps.SaveError, xl_ipmps.IpmpsError)
print("done")
