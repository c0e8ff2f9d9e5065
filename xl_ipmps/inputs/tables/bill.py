"""The Bill of materials table."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.table import Table, sound
from xl_ipmps.inputs.limits import LARGEST_NUMBER
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.names import Names, name_column, open_names
from xl_ipmps.inputs.tables.quantities import Units, read_quantities
from xl_ipmps.inputs.values import dates
from xl_ipmps.inputs.values.numbers import plain_number, rounded
from xl_ipmps.inputs.values.text import (
    Unreadable,
    as_text,
    is_dash,
    listed,
    name_key,
    nearest,
    quoted,
)
from xl_ipmps.plant.errors import InputError
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.supplies import Component
from xl_ipmps.scheduling.bill import Bill

_FOR_EVER = re.compile(r"(?i)\b(?:9999|1753|1900|0001)|^null$")  # as ERP systems write no date
_MOST_COMPARED = 50  # names for which a misspelling is sought, each among all others


def read_bill(problem: Problem, table: Table, units: Units, conventions: Conventions) -> Problem:
    """`problem` with the bill. After a fault, which is logged, it comes back as it was."""
    table.refuse_if_over(len(table.rows))
    rows = _rows(table, problem, units, conventions)
    order = _from_the_bottom(table, rows)
    _check_sizes(table, rows, order)
    _check_names(table, problem, rows, units)
    if table.log.errors:
        return problem
    found = replace(problem, bill=(*problem.bill, *_without_phantoms(table, problem, rows, order)))
    try:
        Bill(found)
    except InputError as refusal:
        for fault in refusal.findings:
            table.log.error(table.header.corner, fault.message, fault.remedy)
    return found


def _rows(
    table: Table, problem: Problem, units: Units, conventions: Conventions
) -> dict[int, Component]:
    known = [*units.unlimited, *(m.name for m in problem.materials), *problem.product]
    names = Names("component", "Materials", known)
    parents = open_names(table, name_column(table, v.PARENT, names), names)
    names = Names("component", "Materials", [*parents.values(), *known])
    if not table.candidates(v.COMPONENT):
        table.log.error(table.header.corner, "The bill has no Component column.", "Add it.")
        return {}
    parts = open_names(table, name_column(table, v.COMPONENT, names), names)
    quantities, steps = (
        read_quantities(table, v.AMOUNT, conventions),
        table.read(v.STEP, table.values),
    )
    parents, rows = _filled_down(table, parents, parts), {}
    _skip_rows_not_in_force(table, conventions)
    for row in table.rows:
        parent = parents.get(row)
        if row not in parts and row not in quantities:
            continue  # a heading
        if parent is None or row not in parts:
            table.fault(row, v.COMPONENT if parent else v.PARENT, "", "Enter its name.")
        elif row not in quantities:
            table.fault(row, v.AMOUNT, "", "Enter how much one unit takes.")
        else:
            step = None if is_dash(steps.get(row, "")) else _step(table, row, problem, parent)
            try:
                if not math.isnan(number := units.taken(parts[row], quantities[row])):
                    rows[row] = Component(parent, parts[row], number, step)
            except Unreadable as fault:
                table.fault(row, v.AMOUNT, fault.why, fault.remedy)
    return rows


def _filled_down(
    table: Table, parents: Mapping[int, str], parts: Mapping[int, str]
) -> dict[int, str]:
    """An empty Product repeats the one above, in a table that names each just once.

    In any other, a row with none is how an ERP system lists a finished product.
    """
    named = set(parents.values())
    if len(named) < len(parents):
        tops = [row for row in table.rows if row not in parents and parts.get(row) in named]
        table.skip(tops, "the top of a bill")
        return dict(parents)
    filled, above = {}, None
    for row in table.rows:
        if above := parents.get(row, above):
            filled[row] = above
    return filled


def _skip_rows_not_in_force(table: Table, conventions: Conventions) -> None:
    """An ERP system keeps replaced components, with the dates between which they were used."""
    if (calendar := conventions.calendar) is None:
        return
    start, out = calendar.start.date(), []
    for field, is_out in ((v.VALID_FROM, start.__lt__), (v.VALID_TO, start.__gt__)):
        cells = table.read(field, table.values)
        order = conventions.order(cells.values())
        for row, value in cells.items():
            try:
                is_open = is_dash(value) or _FOR_EVER.search(as_text(value))
                if not is_open and is_out(dates.moment(sound(value), order).date()):
                    out.append(row)
            except Unreadable as fault:
                table.fault(row, field, fault.why, fault.remedy)
    table.skip(out, "not valid on the Start date")


def _step(table: Table, row: int, problem: Problem, parent: str) -> int | None:
    """A step of any of the product's routes. ERP systems write 0 for the first."""
    product, column = problem.product.get(parent), table.column(v.STEP)
    number = plain_number(table.value(row, column) or 0) if column else None
    routes = [*(product.routes if product else ())]
    routes += [order.route for order in problem.orders if order.route and order.product == parent]
    steps = sorted({step for route in routes for step in route.step})
    if number is not None and number in steps:
        return int(number)
    if steps and number != 0:
        remedy = f"Enter {listed(steps, last='or')}, or leave it empty for the first."
        table.fault(row, v.STEP, f"which is not a step of {quoted(parent)}", remedy)
    return None


def _from_the_bottom(table: Table, rows: Mapping[int, Component]) -> list[str]:
    """Every name, each after its components."""
    graph = defaultdict(list)
    for part in rows.values():
        graph[part.product].append(part.component)
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as found:
        circle = found.args[1][::-1]
    links = set(pairwise(circle))
    closing = max(row for row, part in rows.items() if (part.product, part.component) in links)
    at = circle.index(rows[closing].component)
    names = [*map(quoted, [*circle[at:-1], *circle[: at + 1]])]
    names[6:-6] = ["..."] * (len(names) > 12)
    why = f"which closes a circle: {' takes '.join(names)}"
    table.fault(closing, v.COMPONENT, why, "Nothing can be part of itself: correct one of these.")
    return []


def _check_sizes(table: Table, rows: Mapping[int, Component], order: Sequence[str]) -> None:
    """Quantities multiply from level to level."""
    level = {name: n for n, name in enumerate(order)}
    most: dict[str, float] = {}
    for row in sorted(rows, key=lambda row: level[rows[row].product]) if order else ():
        part = rows[row]
        if (size := part.quantity * most.get(part.component, 1.0)) > LARGEST_NUMBER:
            why = f"so that one unit takes more than {LARGEST_NUMBER:,.0f} of something in it"
            table.fault(row, v.AMOUNT, why, "Correct it, or count that in larger units.")
            return
        most[part.product] = max(size, most.get(part.product, 1.0))


def _check_names(
    table: Table, problem: Problem, rows: Mapping[int, Component], units: Units
) -> None:
    """A strange name is allowed, so one that is close to a name which the bill lacks is doubted."""
    parents = {part.product: row for row, part in sorted(rows.items(), reverse=True)}
    parts = {part.component: row for row, part in sorted(rows.items(), reverse=True)}
    stocked = {material.name for material in problem.materials} | problem.product.keys()
    strangers = [name for name in parents if name not in problem.product and name not in parts]
    free = [n for n in parts if n not in stocked and n not in parents and n not in units.unlimited]
    for field, named, odd, spare in (
        (v.PARENT, parents, strangers, problem.product.keys() - parents),
        (v.COMPONENT, parts, free, stocked - parts.keys() - parents.keys()),
    ):
        choices, column = {name_key(name): name for name in sorted(spare)}, table.column(field)
        odd.sort(key=named.__getitem__)
        for name in odd[:_MOST_COMPARED]:
            if column and (close := nearest(name_key(name), choices, cutoff=0.75)):
                effect = "has no limit" if field is v.COMPONENT else "is not planned"
                message = f"{quoted(name)} is listed nowhere else, so it {effect}."
                cell = table.cell(named[name], column)
                table.log.leave_out(cell, message, f"Did you mean {quoted(close)}?", name)
    if strangers and (column := table.column(v.PARENT)):
        message = f"The rows of {listed(map(quoted, strangers), 5)} were not used: no such product."
        cell = table.cell(parents[strangers[0]], column)
        if not table.log.count_as_left_out([cell]):
            table.log.leave_out(cell, message, "Correct the name, or add it to Products.")
    if free:
        said = listed(map(quoted, free))
        message = f"Not in Materials, and so without limit: {said}."
        if any(m.name not in parts and m.name not in problem.product for m in problem.materials):
            remedy = "Materials lists others that nothing takes: check that the names agree."
            table.log.warn(table.header.corner, message, remedy)
        else:
            table.log.note(table.header.corner, message)


def _without_phantoms(
    table: Table, problem: Problem, rows: Mapping[int, Component], order: Sequence[str]
) -> list[Component]:
    """A kit, which has components but no route and no stock, gives them to whatever takes it."""
    made = {p.name for p in problem.products if p.steps} | {o.product for o in problem.orders}
    bought = {material.name for material in problem.materials} | {
        product.name for product in problem.products if product.on_hand
    }
    by_parent = defaultdict(list)
    for part in rows.values():
        by_parent[part.product].append(part)
    kits: dict[str, dict[str, float]] = {}

    def expanded(part: Component) -> list[Component]:
        inside = kits.get(part.component, {part.component: 1.0}).items()
        return [replace(part, component=n, quantity=rounded(part.quantity * x)) for n, x in inside]

    size, phantoms = 0, by_parent.keys() - made - bought
    for name in (name for name in order if name in phantoms):
        contents: dict[str, float] = defaultdict(float)
        for part in (each for row in by_parent[name] for each in expanded(row)):
            contents[part.component] += part.quantity
            table.refuse_if_over(size := size + 1)
        kits[name] = contents
    return [each for part in rows.values() if part.product in made for each in expanded(part)]
