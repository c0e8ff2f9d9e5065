"""What the number in a Gantt cell means, and which order or product gets which colour."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report import theme
from xl_ipmps.report.machines import Machine
from xl_ipmps.report.operations import late_operations
from xl_ipmps.report.sheet import Style

IDLE = 0
SETUP = -1
SEVERAL = -2
OVERRUN = -3
CLOSED = -4
LATE = 13
PAUSED = 20
"""Added to a bar's number where its work stands still."""

_DARK, _LIGHT = "#111111", theme.WHITE

# Six of Okabe and Ito's colours, then six chosen to stay as far from those and from each other
# under each kind of colour blindness. None is red or grey, which have meanings of their own.
PALETTE = (
    Style(fill="#0072B2", colour=_LIGHT),
    Style(fill="#E69F00", colour=_DARK),
    Style(fill="#009E73", colour=_DARK),
    Style(fill="#CC79A7", colour=_DARK),
    Style(fill="#56B4E9", colour=_DARK),
    Style(fill="#F0E442", colour=_DARK),
    Style(fill="#772277", colour=_LIGHT),
    Style(fill="#AAEE99", colour=_DARK),
    Style(fill="#883333", colour=_LIGHT),
    Style(fill="#8899FF", colour=_DARK),
    Style(fill="#557722", colour=_LIGHT),
    Style(fill="#AA9955", colour=_DARK),
)
_NEARLY_RED = 9  # at a glance it would pass for late

MARKS = {
    SETUP: Style(fill="#B8BEC6", colour=_DARK),
    SEVERAL: Style(fill="#1F2933", colour=_LIGHT),
    OVERRUN: Style(fill="#D7191C", colour=_LIGHT),
    CLOSED: Style(fill="#E1E4E8", colour=_DARK),
}
MARK_NAMES = {
    SETUP: "Set-up",
    SEVERAL: "Several short operations",
    OVERRUN: "Overrun",
    CLOSED: "Closed, or past capacity",
    LATE: "Late",
    PAUSED + 1: "Paused (any pale bar)",
}


def _pale(colour: str) -> str:
    return "#" + "".join(
        f"{round(0.3 * part + 0.7 * 235):02X}" for part in bytes.fromhex(colour[1:])
    )


BARS = dict(enumerate(PALETTE, 1)) | {LATE: MARKS[OVERRUN]}
PAUSES = {PAUSED + n: Style(fill=_pale(s.fill or ""), colour=_DARK) for n, s in BARS.items()}
STYLES = BARS | MARKS


def job_name(operation: Operation) -> str:
    """What gives a bar its colour: its order or, with none, the product that is sold."""
    return operation.order or operation.made_for


def product_colours(problem: Problem, machines: Sequence[Machine]) -> Mapping[str, int]:
    """A key of STYLES for each `job_name` that runs, in the plant's order.

    With few, each keeps its colour from plan to plan. With more than there are colours,
    jobs that follow each other on a machine get different ones wherever possible.
    """
    running = {job_name(operation) for machine in machines for operation in machine.operations}
    wanted = (p.name for p in problem.products if p.demand != 0 or not problem.orders)
    names = dict.fromkeys([*problem.order, *wanted, *sorted(running)])
    codes = [n for n in range(1, len(PALETTE) + 1) if n != _NEARLY_RED or not problem.orders]
    if len(names) <= len(codes):
        return {name: n for n, name in zip(codes, names, strict=False) if name in running}
    neighbours: dict[str, list[str]] = defaultdict(list)
    for machine in machines:
        for one, other in pairwise(machine.operations):
            neighbours[job_name(one)].append(job_name(other))
            neighbours[job_name(other)].append(job_name(one))
    colours: dict[str, int] = {}
    uses: Counter[int] = Counter()
    for name in filter(running.__contains__, names):
        clashes = Counter(colours.get(neighbour) for neighbour in neighbours[name])
        _, _, colours[name] = min((clashes[n], uses[n], n) for n in codes)
        uses[colours[name]] += 1
    return colours


def colouring(plan: Plan, colours: Mapping[str, int]) -> Callable[[Operation], int]:
    """The key of BARS for each of a plan's operations: its job's, unless it is late."""
    late = set(map(id, late_operations(plan)))
    return lambda operation: LATE if id(operation) in late else colours[job_name(operation)]
