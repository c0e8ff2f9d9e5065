"""The Materials and Receipts tables, joined with the bill of materials."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.locate import Tables
from xl_ipmps.inputs.tables.bill import read_bill
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.moments import dated
from xl_ipmps.inputs.tables.names import Names, name_column, open_names
from xl_ipmps.inputs.tables.quantities import Quantity, Units, read_quantities
from xl_ipmps.inputs.values.text import Unreadable, listed, quoted
from xl_ipmps.plant.problem import Problem
from xl_ipmps.plant.supplies import Material, Receipt

_NAME = "Enter the material's name, or clear the row."


def with_supplies(problem: Problem, tables: Tables, conventions: Conventions) -> Problem:
    """`problem` with its stock, receipts and bill. Faults are logged."""
    stock, receipts, bill = (
        table if (table := tables.get(kind)) and table.rows else None
        for kind in (v.MATERIALS, v.RECEIPTS, v.BILL)
    )
    units = Units()
    if stock:
        problem = _with_stock(problem, stock, units, conventions, bill)
    if receipts:
        problem = _with_receipts(problem, receipts, units, conventions, bill)
    if bill:
        return _with_finished_stock(read_bill(problem, bill, units, conventions))
    taken = {row.component for row in problem.bill} | problem.product.keys()
    unused = [quoted(m.name) for m in problem.materials if m.name not in taken]
    if unused and (table := stock or receipts):
        remedy = "Add a sheet Bill of materials, with Product, Component and Quantity."
        table.log.leave_out(table.header.corner, f"Nothing takes {listed(unused, 5)}.", remedy)
    return _with_finished_stock(problem)


def _with_finished_stock(problem: Problem) -> Problem:
    """A stock list has finished goods too. Only what is On hand is sold against Demand."""
    sold = {product.name for product in problem.products if product.demand != 0}
    sold -= {row.component for row in problem.bill} | {r.material for r in problem.receipts}
    stocks = {m.name: int(m.stock) for m in problem.materials if m.name in sold}
    if not stocks:
        return problem
    return replace(
        problem,
        products=tuple(
            replace(p, on_hand=p.on_hand + stocks.get(p.name, 0)) for p in problem.products
        ),
        materials=tuple(m for m in problem.materials if m.name not in stocks),
    )


def _with_stock(
    problem: Problem, table: Table, units: Units, conventions: Conventions, bill: Table | None
) -> Problem:
    """Rows for one material add up, as a list by location has them."""
    table.refuse_if_over(len(table.rows))
    names = _names(problem, bill)
    materials = open_names(table, name_column(table, v.MATERIAL, names), names)
    found = read_quantities(table, v.STOCK, conventions)
    table.require(v.MATERIAL, {**dict.fromkeys(set(table.rows) - set(found)), **materials}, _NAME)
    stocks = {material.name: material.stock for material in problem.materials}
    for row, name in materials.items():
        try:
            stocks[name] = stocks.get(name, 0.0) + units.convert(name, found.get(row, Quantity(0)))
        except Unreadable as fault:
            table.fault(row, v.STOCK, fault.why, fault.remedy)
        if row in found and found[row].number < 0 and (column := table.column(v.STOCK)):
            message = f"The stock of {quoted(name)} is negative. A total below 0 counts as 0."
            table.log.warn(table.cell(row, column), message, "Count it.", table.value(row, column))
    if len(set(materials.values())) < len(materials):
        table.log.note(table.header.corner, "Rows for the same material were added up.")
    limited = (Material(name, max(0.0, x)) for name, x in stocks.items() if math.isfinite(x))
    units.unlimited = {name for name, x in stocks.items() if x == math.inf}
    return replace(problem, materials=tuple(limited))


def _with_receipts(
    problem: Problem, table: Table, units: Units, conventions: Conventions, bill: Table | None
) -> Problem:
    """A component that is only on its way starts with no stock."""
    table.refuse_if_over(len(table.rows))
    names = _names(problem, bill, units.unlimited)
    column = name_column(table, v.MATERIAL, names)
    cells = table.values(column)
    found, days = read_quantities(table, v.AMOUNT, conventions), dated(table, v.DATE, conventions)
    table.require(v.MATERIAL, cells, _NAME)
    table.require(v.AMOUNT, found, "Enter how much arrives.")
    table.require(v.DATE, days, "Enter when it arrives.")
    receipts = []
    for row, value in cells.items():
        name = names.require(value, table.cell(row, column), table.log)
        if name and name not in units.unlimited and row in found and row in days:
            try:
                if not math.isnan(number := units.taken(name, found[row])):
                    receipts.append(Receipt(name, number, days[row]))
            except Unreadable as fault:
                table.fault(row, v.AMOUNT, fault.why, fault.remedy)
    stocked = {material.name for material in problem.materials} | problem.product.keys()
    new = dict.fromkeys(Material(r.material) for r in receipts if r.material not in stocked)
    return replace(problem, materials=(*problem.materials, *new), receipts=tuple(receipts))


def _names(problem: Problem, bill: Table | None, more: Iterable[str] = ()) -> Names:
    """All that a material may be called. Products keep their spelling, and then materials."""
    known = [*more, *(material.name for material in problem.materials), *problem.product]
    names = Names("material", "Materials", known)
    columns = bill.candidates(v.COMPONENT) if bill else []
    with_bill = [n for c in columns[:1] if bill for n in open_names(bill, c, names).values()]
    return Names("material", "Materials", [*with_bill, *known])
