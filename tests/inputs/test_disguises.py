"""However a random plant is disguised, the same Problem comes back, from grids and from files."""

import csv
import random
from dataclasses import replace
from datetime import timedelta

import pytest
import xlsxwriter

from tests.support.disguises import disguised
from tests.support.live_excel import attach, running_libreoffice
from tests.support.plants import random_features, random_plant
from xl_ipmps.books.file import FileBook
from xl_ipmps.books.live import LiveBook
from xl_ipmps.cells.grid import ErrorValue
from xl_ipmps.inputs.reader import read_grids
from xl_ipmps.inputs.values.text import as_text

NAMES = [
    "Étagère",
    "1001",
    "2002",
    "Стол",
    "椅子",
    "Big frame",
    "=A1",
    'a"b',
    "A*",
    "Line 3",
    "X-1",
]


def plant_for(seed):
    """With fewer features for every third seed, so that some routings fit a matrix."""
    problem = random_plant(seed, random_features(seed) if seed % 3 else ["fractions"])
    old = [thing.name for thing in (*problem.products, *problem.resources)]
    new = dict(zip(old, random.Random(seed).sample(NAMES, len(old)), strict=True))

    def step(s):
        ways = (replace(way, resource=new[way.resource]) for way in s.alternatives)
        return replace(s, alternatives=tuple(ways))

    return replace(
        problem,
        products=tuple(
            replace(p, name=new[p.name], steps=tuple(map(step, p.steps))) for p in problem.products
        ),
        resources=tuple(replace(r, name=new[r.name]) for r in problem.resources),
        changeovers=tuple(
            replace(
                c,
                resource=new[c.resource],
                previous=new.get(c.previous, c.previous),
                following=new.get(c.following, c.following),
            )
            for c in problem.changeovers
        ),
    )


def write_workbook(path, grids):
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as workbook:
        clock = workbook.add_format({"num_format": "[h]:mm:ss"})
        for grid in grids:
            page = workbook.add_worksheet(grid.name)
            for area in grid.merged:
                if area.bottom > area.top:
                    page.merge_range(*area, None)
            for (row, column), value in grid.cells.items():
                if isinstance(value, timedelta):
                    page.write_number(row, column, value / timedelta(days=1), clock)
                elif isinstance(value, ErrorValue):
                    page.write_formula(row, column, "=NA()", None, value.code)
                else:
                    page.write(row, column, value)
    return path


def write_folder(folder, grids, delimiter):
    def text(value):
        if isinstance(value, timedelta):
            return f"{value.total_seconds()} s".replace(".0 s", " s")
        return value if isinstance(value, str) else as_text(value)

    for grid in grids:
        height, width = (max(place[n] for place in grid.cells) + 1 for n in (0, 1))
        rows = [[text(grid.cells.get((r, c), "")) for c in range(width)] for r in range(height)]
        with (folder / f"{grid.name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return folder


@pytest.mark.parametrize("first", range(0, 500, 100))
def test_from_grids(first):
    for seed in range(first, first + 100):
        problem = plant_for(seed)
        assert read_grids(disguised(problem, seed)).problem == problem, f"seed {seed}"


@pytest.mark.parametrize("seed", range(30))
def test_from_a_workbook(seed, tmp_path):
    problem = plant_for(seed)
    path = write_workbook(tmp_path / "plant.xlsx", disguised(problem, seed))
    assert read_grids(FileBook(path).grids()).problem == problem


@pytest.mark.parametrize("seed", range(15))
def test_from_csv_files(seed, tmp_path):
    problem = plant_for(seed)
    folder = write_folder(tmp_path, disguised(problem, seed), ",;\t"[seed % 3])
    assert read_grids(FileBook(folder).grids()).problem == problem


def test_from_an_open_workbook(tmp_path):
    with running_libreoffice() as pipe, attach(pipe) as app:
        for seed in range(6):
            problem = plant_for(seed)
            book = app.books.open(
                write_workbook(tmp_path / f"{seed}.xlsx", disguised(problem, seed))
            )
            assert read_grids(LiveBook(book).grids()).problem == problem, f"seed {seed}"
            book.close()


@pytest.mark.parametrize("seed", [801, 852, 912, 1035, 3226, 3624])
def test_crowded_sheets_on_which_tables_look_like_parts_of_each_other(seed):
    problem = plant_for(seed)
    assert read_grids(disguised(problem, seed)).problem == problem
