"""The cell formulas. Each has a wrapper in IpmpsFormulas.bas and help text in IpmpsHelp.bas.

They are plain functions that also take lists of rows, so they work where there is no Excel.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import ParamSpec

from xl_ipmps.excel import lookup, spills
from xl_ipmps.excel.arguments import is_given, refuse, text_of
from xl_ipmps.excel.handles import PREFIX
from xl_ipmps.excel.plants import Ranges, StillSolving
from xl_ipmps.excel.tables import IN_ORDER
from xl_ipmps.inputs.values.text import quoted
from xl_ipmps.plant.errors import InputError, IpmpsError
from xl_ipmps.plant.last_plan import LastPlan
from xl_ipmps.replanning.standing import Standing
from xl_ipmps.report.theme import amount

LONGEST_TEXT = 255  # one longer text in an array turns all of it into #VALUE!
GANTT_COLUMNS, MOST_GANTT_COLUMNS = 60, 2000
MOST_UNITS = 10**9

Shown = str | float
Answer = Shown | list[list[Shown]]
Arguments = ParamSpec("Arguments")

FORMULAS: dict[str, Callable[..., Answer]] = {}


def _formula(function: Callable[Arguments, object]) -> Callable[Arguments, Answer]:
    """List a formula, and make whatever it returns or raises fit for cells."""

    @wraps(function)
    def formula(*arguments: Arguments.args, **named: Arguments.kwargs) -> Answer:
        try:
            result = function(*arguments, **named)
        except StillSolving:
            raise
        except Exception as error:
            result = _sentence(error)
        if isinstance(result, list):
            return [[_shown(value) for value in row] for row in result]
        return _shown(result)

    FORMULAS[function.__name__] = formula
    return formula


def _sentence(error: Exception) -> str:
    if isinstance(error, InputError):
        first, *others = error.findings
        more = f" IPMPS_CHECK lists {len(others):,} more." if others else ""
        return _clipped(str(first), LONGEST_TEXT - len(more)) + more
    if isinstance(error, IpmpsError):
        return " ".join(str(error).split())
    return f"xl-ipmps failed unexpectedly. Please report this: {type(error).__name__}: {error}"


def _shown(value: object) -> Shown:
    """Only text and finite floats cross COM safely: one NaN would spoil a whole array."""
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else ""
    return "" if value is None else _clipped(str(value), LONGEST_TEXT)


def _clipped(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def _about_a_plant(function: Callable[..., object]) -> Callable[..., Answer]:
    """A formula whose first argument is a handle, or the three ranges.

    The three are followed by the function's other arguments, with the optional ranges `settings`
    and `changeovers` between those that it needs and those that it does not.
    """
    _, *own = signature(function).parameters.values()
    names = [parameter.name for parameter in own]
    needed = [parameter.name for parameter in own if parameter.default is Parameter.empty]
    in_full = [*IN_ORDER[:3], *needed, *IN_ORDER[3:], *names[len(needed) :]]
    kind = Parameter.POSITIONAL_OR_KEYWORD
    form = Signature(
        [Parameter(in_full[0], kind), *(Parameter(n, kind, default=None) for n in in_full[1:])]
    )

    @wraps(function)
    def formula(*arguments: object, **named: object) -> object:
        bound = form.bind(*arguments, **named).arguments
        given = {name: argument for name, argument in bound.items() if is_given(argument)}
        first = given.get("products")
        if len(given) > 1 and text_of(first) is None:
            ranges = Ranges.of(*map(given.get, IN_ORDER))
            return function(ranges, *map(given.get, names))
        # Old workbooks' wrappers insist on the places of the other two ranges, left empty.
        given = {name: a for name, a in given.items() if name not in IN_ORDER[1:3] or a != ""}
        is_placed = given.keys() & set(names) and not given.keys() & set(IN_ORDER[1:3])
        places = names if is_placed else in_full[1 : 1 + len(names)]
        if given.keys() - {"products", *places}:
            refuse("A plant takes the place of all ranges.", "Give them to IPMPS_PLANT instead.")
        return function(_plant(first), *map(given.get, places))

    formula.__signature__ = form  # type: ignore[attr-defined]
    return _formula(formula)


def _plant(argument: object) -> Ranges:
    """One range is a plant too: an order book may be one flat table."""
    if (text := text_of(argument)) is None:
        return Ranges.of(argument, in_order=False)
    if not text.startswith(PREFIX):
        refuse(f"The plant is {quoted(text)}.", "Give the cell that holds IPMPS_PLANT.")
    return Ranges.behind(text)


@_formula
def IPMPS_PLANT(*ranges: object) -> str:
    """A handle for any of the tables. It is given even if they have faults, for IPMPS_CHECK."""
    return Ranges.of(*ranges, in_order=False).handle()


@_about_a_plant
def IPMPS_PROFIT(ranges: Ranges) -> float:
    """The plan's net profit."""
    _, plan = ranges.solved()
    return plan.profit


@_about_a_plant
def IPMPS_STATUS(ranges: Ranges) -> str:
    """`optimal`, or `feasible` with the bound and the gap."""
    _, plan = ranges.solved()
    dropped = "".join(f". {finding}" for finding in ranges.dropped())
    if plan.status == "optimal":
        return plan.status + dropped
    measure, value, bound, share = plan.headline
    gap = f"{share:.2%}" if share >= 0.0001 else "under 0.01%"
    about = "" if measure == "profit" else f"{measure} {amount(value)}, "
    return f"{plan.status}: {about}bound {amount(bound)}, gap {gap}{dropped}"


@_about_a_plant
def IPMPS_QUANTITY(ranges: Ranges, product: object) -> int:
    """The units made of one product."""
    name = lookup.product(ranges.reading().problem, product).name
    _, plan = ranges.solved()
    return plan.quantities.get(name, 0)


@_about_a_plant
def IPMPS_START(
    ranges: Ranges, product: object, step_or_resource: object, batch: object = None
) -> float:
    """The working minute at which one operation starts."""
    return lookup.operation(ranges, product, step_or_resource, batch).start


@_about_a_plant
def IPMPS_WAIT(
    ranges: Ranges, product: object, step_or_resource: object, batch: object = None
) -> float:
    """The minutes that one operation holds back, so that it never runs out of work."""
    return lookup.operation(ranges, product, step_or_resource, batch).wait


@_about_a_plant
def IPMPS_QUANTITIES(ranges: Ranges) -> spills.Rows:
    """A row for each product."""
    return spills.quantities(*ranges.solved())


@_about_a_plant
def IPMPS_SCHEDULE(ranges: Ranges) -> spills.Rows:
    """A row for each operation."""
    return spills.schedule(*ranges.solved())


@_about_a_plant
def IPMPS_ORDERS(ranges: Ranges) -> spills.Rows:
    """A row for each order."""
    if not ranges.reading().problem.orders:
        refuse("This plant has no orders.", "Give the Orders table to IPMPS_PLANT.")
    return spills.orders(*ranges.solved())


@_about_a_plant
def IPMPS_PROMISE(ranges: Ranges, product: object, quantity: object) -> object:
    """When one more order could be finished, beside the plan that the other formulas show."""
    from xl_ipmps.replanning.promise import promise

    name = lookup.product(ranges.reading().problem, product).name
    if (units := lookup.whole_number(quantity, "The quantity", MOST_UNITS)) is None:
        refuse("The quantity is empty.", "Give the units that the customer asks for.")
    problem, plan = ranges.solved()
    standing = Standing(problem, LastPlan(plan.operations, plan.finished))
    return ranges.result(
        (name, units, plan.operations),
        problem,
        lambda stop: spills.promise(promise(standing, name, units, should_stop=stop)),
    )


@_about_a_plant
def IPMPS_CHECK(ranges: Ranges) -> spills.Rows:
    """A row for each error, warning and note. It starts no solve."""
    return spills.findings(ranges)


@_about_a_plant
def IPMPS_GANTT(ranges: Ranges, slots: object = None) -> object:
    """Machines down and time across, with the number of the product that runs."""
    from xl_ipmps.report.gantt.grid import plain_grid

    columns = lookup.whole_number(slots, "Slots", MOST_GANTT_COLUMNS) or GANTT_COLUMNS
    problem, plan = ranges.solved()
    return plain_grid(problem, plan.operations, columns=columns)


@_about_a_plant
def IPMPS_COMPARE(ranges: Ranges) -> object:
    """The conventional mix, as promised and as cut back, against the plan."""
    from xl_ipmps.studies.compare import compare_with

    problem, plan = ranges.solved()
    return ranges.result(
        "compare", problem, lambda stop: compare_with(problem, plan, should_stop=stop).rows()
    )
