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
    `stale`, `noted` and `yielded` are the trials in which it was marked for timing, put in the
    journal, and given its chance to give way.

    In the last plan it was at `old_place` on `old_queue`; it passes `rank` on to its successor,
    and has `moved` by so many places.

    Beyond a window it may start at `latest_head` with no line the later. Inside, it should end by
    `bar`, and its strain is that of ending when it `was`.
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
    latest_head: float = NEVER
    bar: float = NEVER
    was: float = 0.0


@dataclass(slots=True)
class ListedLine(Line):
    """A line, which is `noted` in the journal as an op is. Each minute late adds `pressure`."""

    pressure: float = 0.0
    noted: int = 0
    index: int = 0


@dataclass(slots=True)
class Totals:
    """The measures of a `Score`, without the constant part of `loss`, and the places `moved`.

    `overuse` is the fault of budgets and materials. `strain` only guides the walk, as does `spill`:
    the price of machines that are busy past a window's bars.
    """

    fault: float = 0.0
    lateness: float = 0.0
    loss: float = 0.0
    finish: float = 0.0
    flow: float = 0.0
    moved: float = 0.0
    overuse: float = 0.0
    strain: float = 0.0
    spill: float = 0.0


DEARER = 5.0
"""What a place moved beyond the quota costs more, in prices."""

NOW, KEPT, BEST, WEIGHT, CAP, OVER = range(6)
"""Rows of `Walk.totals`: of the trial, of the accepted solution and of the best one; the weight of
each measure (as `overuse`, the least weight of fault); its cap; and the fault of each unit over."""


@dataclass(slots=True)
class State:
    """A walk's settings, and its present trial."""

    # It is about the measure `lead`, and ends at `goal`. The temperature follows `acceptance`, the
    # wanted share of worsening moves. `resizing` is the share of moves that change sizes.
    lead: int = 0
    goal: float = -NEVER
    temperature: float = 1.0
    acceptance: float = 0.1
    resizing: float = 0.0
    # A late line's pressure tends to `urging` times its weight. `soft` weighs a lack of slack.
    urging: float = 0.0
    soft: float = 0.0
    typical: float = 1.0
    # Each place moved from the last plan has a `price`, which the walk feels `surcharge` times.
    price: float = 0.0
    quota: float = NEVER
    surcharge: float = 1.0
    # It works on the positions from `since` to `until`: all, or a `window` of so many. Each
    # minute past a bar costs `hinge`.
    window: int = 0
    since: int = 0
    until: int = 0
    hinge: float = 0.0
    # The trial has changed the list from `low` to `high`, marked ops up to `pending`, `reached`
    # a checkpoint, and noted so many `ops`, `lines` and `jobs`. It should pay off by the position
    # `payoff`. Ops that are held up by more than `patience` give way, unless their job is
    # `favoured`.
    trial: int = 0
    low: int = 0
    high: int = 0
    pending: int = 0
    reached: int = 0
    ops: int = 0
    lines: int = 0
    jobs: int = 0
    payoff: int = 0
    patience: float = NEVER
    favoured: int = NONE
    # `stamp` is the latest of the `marks`, and `found` says that the best solution is new.
    stride: int = 1
    stamp: int = 0
    targets: int = 0
    found: int = 0
    work: int = 0


class Walk(NamedTuple):
    """One annealing walk. Kernels return soon after `halt[0]` is set.

    `listed` has all ops, absent ones too, and `position` is its inverse; `kept` is the accepted
    list. `checkpoints` has the queues at every `stride`th position, `trial_points` the trial's.
    `targets` are ops that cost something, and `flexible` the jobs whose size may change.
    `keys` are the ops' starts when the list was last sorted.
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
    bars: Array
    targets: Array
    flexible: Array
    best_list: Array
    best_modes: Array
    best_sizes: Array
    totals: Array
    state: Array
    random: Array
    halt: Array
