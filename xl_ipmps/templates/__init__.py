"""Workbooks to start from: a blank one, and worked examples with data of our own."""

from __future__ import annotations

import os
from importlib import import_module
from typing import TYPE_CHECKING

from xl_ipmps.plant.errors import Finding, InputError

if TYPE_CHECKING:
    from xl_ipmps.plant.problem import Problem
    from xl_ipmps.report.sheet import Sheet

EXAMPLES = {
    "blank": "empty tables, for your own plant",
    "small": "a joinery whose conventional mix does not fit into the week",
    "orders": "a sheet-metal shop's order book, with due dates, quotes and a subcontractor",
    "assembly": "carts built from parts and materials in stock, by a shared crew",
    "shop": "a machine shop with 12 products on 8 machines",
    "factory": "30 products with set-ups, twin machines, alternatives and shifts",
}


def example_problem(name: str) -> Problem:
    """The plant in the example `name`."""
    return _example(name)[0]


def input_sheets(example: str = "small") -> list[Sheet]:
    """The how-to, then one sheet for each input table, filled with the example."""
    from xl_ipmps.templates.guide import guide_sheet
    from xl_ipmps.templates.sheets import table_sheets

    problem, story = _example(example)
    return [guide_sheet(story), *table_sheets(problem)]


def template_bytes(example: str = "small") -> bytes:
    """The example as an .xlsx file, the same on every call."""
    from xl_ipmps.books.render import render

    return render(input_sheets(example))


def write_template(path: str | os.PathLike[str], example: str = "small") -> None:
    """Write the example to a new .xlsx file. Raises InputError if `path` is taken."""
    from xl_ipmps.templates.new_file import write_new

    write_new(path, template_bytes(example))


def _example(name: str) -> tuple[Problem, str]:
    if name not in EXAMPLES:
        remedy = f"Choose one of: {', '.join(EXAMPLES)}."
        raise InputError([Finding(f'There is no example "{name}".', remedy)])
    module = import_module(f"{__name__}.examples.{name}")
    return module.PLANT, module.STORY
