"""The flattened plant, as lists of records that refer to each other by index.

Every field is a number, so that the same code can read them as Python objects and, compiled, as
rows of arrays. A pair such as `modes`, `modes_end` is a range in the list of that name.

Times are on the instance's axis: clock minutes, or the plan's minutes where nothing tells the two
apart. *Open minutes* count only those in which a mode's resources are all open.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

NONE = -1
NEVER = 1e30
"""Stands for infinity, which compiled code does without."""
NO_CHANGEOVER, FORBIDDEN = -1.0, -2.0
SLACK = 5e-7
"""Minutes by which rounding may carry an end past its deadline: half of what the checker allows."""
NO_MACHINE = 0
"""The queue of steps that hold no machine. Nothing waits for it."""
ALWAYS = 0
"""The timeline that is always open."""


@dataclass(slots=True)
class Line:
    """An order, or a product's Demand. Its jobs' sizes sum to a multiple of `lot` within limits.

    Each minute `late` adds `importance` to lateness, `late_cost` to cost and `strict` to faults.
    `sinks` is a range in `links`: the last steps of its jobs.
    """

    jobs: int = 0
    jobs_end: int = 0
    sinks: int = 0
    sinks_end: int = 0
    least: float = 0.0
    most: float = 0.0
    lot: float = 1.0
    due: float = NEVER
    importance: float = 0.0
    late_cost: float = 0.0
    strict: float = 0.0
    finish: float = 0.0
    late: float = 0.0


@dataclass(slots=True)
class Job:
    """Process batch `batch` of a line, on one route. Of a batch's jobs at most one has a size.

    `gain` is the profit of a unit. A begun or pinned job has a `least` size.
    """

    line: int = 0
    batch: int = 1
    ops: int = 0
    ops_end: int = 0
    gain: float = 0.0
    least: float = 0.0
    size: float = 0.0


@dataclass(slots=True)
class Op:
    """One step of a job. A job's ops are in route order, each sub-assembly before what takes it.

    links[feeders:consumers] feed it, and it feeds links[consumers:links_end]. A sub-assembly's
    ops make `per` units for each of their `parent`'s, less `stock`. `latest` is a pinned start.
    An order's step `waives` its set-up after the same step.

    From `mode` on, the fields are set by timing. `left` is the units to make, 0 for an op that is
    absent. `ready` (by route, release and materials) and `head` (its start) are in open minutes.
    `cause` is the op that it waits for, and `fault` the minutes by which it breaks a limit.
    """

    job: int = 0
    modes: int = 0
    modes_end: int = 0
    feeders: int = 0
    consumers: int = 0
    links_end: int = 0
    takes: int = 0
    takes_end: int = 0
    parent: int = NONE
    per: float = 1.0
    stock: float = 0.0
    done: float = 0.0
    transfer_batch: float = 1.0
    release: float = 0.0
    deadline: float = NEVER
    latest: float = NEVER
    running: int = 0
    waives: int = 0
    mode: int = 0
    units: float = 0.0
    left: float = 0.0
    duration: float = 0.0
    setup: float = 0.0
    ready: float = 0.0
    head: float = 0.0
    start: float = 0.0
    end: float = 0.0
    cause: int = NONE
    fault: float = 0.0


@dataclass(slots=True)
class Mode:
    """A step on one machine, `queue`. Jobs with the same step share its modes, and its `step` id.

    `time` (per unit) and `load_time` include efficiency and scrap. `load_size` is 0 for a step
    without loads. `deadline` is in open minutes of its `timeline`. Where `table` is not NONE,
    changeovers[table + kinds * a + b] leads from a mode of `kind` a to one of kind b.
    """

    queue: int = NO_MACHINE
    step: int = 0
    time: float = 0.0
    load_time: float = 0.0
    load_size: float = 0.0
    setup: float = 0.0
    move: float = 0.0
    deadline: float = NEVER
    timeline: int = ALWAYS
    setup_timeline: int = ALWAYS
    needs: int = 0
    needs_end: int = 0
    table: int = NONE
    kinds: int = 0
    kind: int = 0


@dataclass(slots=True)
class Need:
    """One more unit to hold, out of the queues from `first` to `end`.

    It is the mode's `rank`th from those, and must be let go by `deadline`. Timing leaves the one
    that it chose in `taken`.
    """

    first: int = 0
    end: int = 0
    rank: int = 1
    setup_only: int = 0
    deadline: float = NEVER
    taken: int = NONE


@dataclass(slots=True)
class Take:
    """`per` unit of a material, whose `receipts` and running total are those of `queue`."""

    queue: int = 0
    per: float = 0.0
    receipts: int = 0
    receipts_end: int = 0


@dataclass(slots=True)
class Receipt:
    """From `time` on, `total` has been supplied in all."""

    time: float = 0.0
    total: float = 0.0


@dataclass(slots=True)
class Queue:
    """A machine or a material, as the ops that are timed so far have left it.

    `total` is the minutes worked or the material taken, and each unit of it above `limit` is
    `weight` minutes of fault. `last` is the op that held it last, and `mode` the last it ran.
    """

    free: float = 0.0
    total: float = 0.0
    last: int = NONE
    mode: int = NONE
    limit: float = NEVER
    weight: float = 1.0


def saved(queues: list[Queue]) -> list[tuple[float, float, int, int]]:
    """What timing changes of `queues`."""
    return [(queue.free, queue.total, queue.last, queue.mode) for queue in queues]


def restore(queues: list[Queue], states: list[tuple[float, float, int, int]]) -> None:
    """Put `queues` back as they were `saved`."""
    for queue, state in zip(queues, states, strict=True):
        queue.free, queue.total, queue.last, queue.mode = state


@dataclass(slots=True)
class Span:
    """Open from `opens` to `closes`, after `before` open minutes."""

    opens: float = 0.0
    closes: float = 0.0
    before: float = 0.0


@dataclass(slots=True)
class Timeline:
    """Its spans hold `total` open minutes up to `until`; each week after that, `weekly` more.

    `by_clock` and `by_minute` turn a time into a first guess at its span.
    """

    spans: int = 0
    spans_end: int = 0
    until: float = NEVER
    total: float = NEVER
    weekly: float = 0.0
    by_clock: float = 0.0
    by_minute: float = 0.0


class Shop(NamedTuple):
    """All the records. Compiled code gets arrays in place of the lists."""

    lines: list[Line]
    jobs: list[Job]
    ops: list[Op]
    modes: list[Mode]
    needs: list[Need]
    takes: list[Take]
    receipts: list[Receipt]
    queues: list[Queue]
    spans: list[Span]
    timelines: list[Timeline]
    links: list[int]
    changeovers: list[float]
