"""The arrays that a walk works on, beside those of the scheduling model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from xl_ipmps.scheduling.records import NEVER, NONE, Line, Op

Array = Any
"""A numpy array, mostly of records, whose fields numba reads as attributes."""
Number = Any
"""A float that is worked out from such fields."""


@dataclass(slots=True)
class ListedOp(Op):
    """An op, with what tells whether it must be timed again.

    It was last timed behind `prev`, which left its machine at `free` and in the mode `after`.
    `stale` and `noted` are the trials in which it was marked for timing, and put in the journal.
    In the last plan it was at `old_place` on `old_queue`; it passes `rank` on to its successor,
    and has `moved` by so many places.
    """

    prev: int = NONE
    after: int = NONE
    free: float = 0.0
    stale: int = 0
    noted: int = 0
    yielded: int = 0
    index: int = 0
    old_queue: int = NONE
    old_place: float = 0.0
    rank: float = 0.0
    moved: float = 0.0


@dataclass(slots=True)
class ListedLine(Line):
    """A line, which is `noted` in the journal as an op is. Each minute late adds `pressure`."""

    pressure: float = 0.0
    noted: int = 0
    index: int = 0


@dataclass(slots=True)
class Totals:
    """The measures of a `Score`, without the constant part of `loss`, and the places `moved`.

    `overuse` is the fault of budgets and materials.
    """

    fault: float = 0.0
    lateness: float = 0.0
    loss: float = 0.0
    finish: float = 0.0
    flow: float = 0.0
    moved: float = 0.0
    overuse: float = 0.0
    strain: float = 0.0


DEARER = 5.0
"""What a place moved beyond the quota costs more, in prices."""

NOW, KEPT, BEST, WEIGHT, CAP, OVER = range(6)
"""Rows of `Walk.totals`: of the trial, of the accepted solution and of the best one; the weight of
each measure; and its cap, above which each unit is so much fault."""


@dataclass(slots=True)
class State:
    """`trial` counts moves. The present one has changed the list from `low` to `high`, noted so
    many `ops`, `lines` and `jobs`, and is meant to pay off by the position `payoff`.

    The temperature follows `acceptance`, the wanted share of worsening moves. `lead` is the
    measure that they worsen. Size moves are `resizing` of all. `goal` ends the walk.
    """

    temperature: float = 1.0
    acceptance: float = 0.1
    resizing: float = 0.0
    goal: float = -NEVER
    urging: float = 0.0
    fading: float = 0.0
    margin: float = 1.0
    soft: float = 0.0
    aim: float = 0.75
    far: float = 0.0
    slackness: float = 1.0
    yielding: float = 0.0
    typical: float = 1.0
    patience: float = NEVER
    favoured: int = NONE
    price: float = 0.0
    quota: float = NEVER
    surcharge: float = 1.0
    lead: int = 0
    trial: int = 0
    low: int = 0
    high: int = 0
    payoff: int = 0
    pending: int = 0
    ops: int = 0
    lines: int = 0
    jobs: int = 0
    stride: int = 1
    reached: int = 0
    stamp: int = 0
    targets: int = 0
    accepted: int = 0
    found: int = 0
    work: int = 0


class Walk(NamedTuple):
    """One annealing walk. Kernels return soon after `halt[0]` is set.

    `listed` has all ops, absent ones too, and `position` is its inverse; `kept` is the accepted
    list. `checkpoints[0]` holds the queues at every `stride`th position, and `[1]` the trial's.
    `targets` are ops that cost something, and `flexible` the jobs whose size may change.
    """

    listed: Array
    position: Array
    kept: Array
    checkpoints: Array
    trial_points: Array
    old_ops: Array
    old_lines: Array
    old_jobs: Array
    marks: Array
    scratch: Array
    keys: Array
    loads: Array
    targets: Array
    flexible: Array
    best_list: Array
    best_modes: Array
    best_sizes: Array
    totals: Array
    state: Array
    random: Array
    halt: Array
