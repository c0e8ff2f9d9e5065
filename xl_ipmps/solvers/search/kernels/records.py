"""The arrays that the kernels work on.

A *job* is one process batch that may be made, and an *op* one of its steps. Each machine's queue
is a ring of ops closed by the machine's own *anchor*, an op of no length, so no link is ever void.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

Array = Any
"""A numpy array, mostly of records, whose fields numba reads as attributes."""

NEVER = 1e30
NONE = -1


def record(floats: str, integers: str) -> np.dtype[Any]:
    """The type of an array of records with these fields."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


# head: earliest start. tail: the largest lateness if it started at 0.
# ready, rest: head and tail by its route alone. lead: minutes for one transfer batch.
# worst: the largest lateness up to here in `Shop.order`. setup: after its present `prev`.
# links[feeders:consumers] feed it and links[consumers:links_end] are fed by it.
OP = record(
    "head tail duration lead setup deadline release ready rest worst time",
    "prev next feeders consumers links_end job mode machine position mark modes modes_end",
)

# One machine that an op may use. Where `table` is not NONE, changeovers[table + kinds * a + b]
# holds the minutes from kind a to kind b, or is negative where the set-up applies.
MODE = record("time setup deadline", "op machine table kinds kind")

# Its ops are ops[first:end], in route order. `moving` is the batch that its lags assume.
# A product with several jobs has a row `total` in the LP; then `least` and `lot` bind that.
# full: the LP takes its transfer batch as full. changes: it may use a machine with changeovers.
# promise: how often it is in a mix that only machine minutes limit.
# integer: its size in the best dive.
JOB = record(
    "size moving gain least most lot transfer_batch total_most promise integer",
    "first end present total full changes",
)

# A schedule at rest: its ops in an order that respects every arc, closed by op NONE.
SLOT = record("size", "op mode")

# Put `op` on `mode`, directly behind `after`.
MOVE = record("lateness", "op mode after")

# penalty: what the LP pays for a minute of lateness. placed: ops in `Shop.order`.
# anchors: the number of the first anchor. work: steps of effort so far.
# stamp: the latest `mark`. clock: tabu moves so far. longest: most work for one tabu search.
STATE = np.dtype(
    [
        *record("horizon penalty", "placed anchors work stamp clock longest").descr,
        ("random", "u8"),
    ],
    align=True,
)


class Shop(NamedTuple):
    """One schedule being worked on. Kernels return soon after `halt[0]` is set."""

    ops: Array
    jobs: Array
    modes: Array
    links: Array
    changeovers: Array
    order: Array
    scratch: Array
    state: Array
    halt: Array


class Tabu(NamedTuple):
    """The tabu search's memory: when each hashed arc may return, its moves and its best."""

    expiry: Array
    moves: Array
    path: Array
    best: Array


# `place` is the variable's tableau row, or -1 - its column. A path's row is valid while
# paths[path:path_end] still holds. A plan needs it in multiples of `step`, unless that is 0.
VARIABLE = record("value low high cost step", "place path path_end stale")

# fixed: variables from here on are rows that come and go. give: minutes by which a stale row is
# loosened at first.
TABLEAU = record("value give", "rows fixed paths_end work")

# One level of branching: the variable, its bounds before, and the side not yet tried.
BRANCH = record("low high other_low other_high", "variable")


class Lp(NamedTuple):
    """A dense simplex tableau: basic[r] = sum of tableau[r, c] * nonbasic[c].

    Variables are the jobs' sizes, then lateness, then stretch, then the rows' activities.
    `basic` lists the unused variables after its first `rows`.
    """

    tableau: Array
    reduced: Array
    variables: Array
    basic: Array
    nonbasic: Array
    row: Array
    paths: Array
    state: Array


# value: of `Walk.current`. best: of `Walk.best`. integer: the best known with whole quantities.
# step: the least gain worth having. trust: the weight of the whole value against the LP's.
# fresh: the settled LP belongs to `Walk.current`. found: `Walk.integer` is new.
WALK = record("value best integer step temperature trust", "fresh found rounding_work")

# One way to make a neighbour: a change, with or without tabu search, and its share of the work.
TACTIC = record("share", "change polish work")


class Walk(NamedTuple):
    """One annealing walk: its schedules at rest, and room for its rounding and its tactics."""

    current: Array
    candidate: Array
    best: Array
    integer: Array
    rounded: Array
    branches: Array
    targets: Array
    tactics: Array
    state: Array
