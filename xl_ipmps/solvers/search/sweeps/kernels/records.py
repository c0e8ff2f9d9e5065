"""The arrays that a sweep works on. Ops, anchors and modes are numbered as in the mix search."""

from __future__ import annotations

from typing import NamedTuple

from xl_ipmps.solvers.search.kernels.records import Array, record

# An op as the sweeps see it. prev, next: its queue, in the direction of the sweep.
# waiting: feeders that are not yet placed, or NONE once it is placed itself.
# flow: the weight of the paths through it.
NODE = record("duration lead flow", "prev next job mode waiting modes modes_end")

# An op in one direction of time. Backwards, times are negated and consumers are feeders.
# base: its release, or minus its deadline. ready, start: soft, by route alone and by all arcs.
# hard: its true earliest start. key: its soft end, and never below that of an op before it.
SIDE = record("base ready start hard key", "feeders feeders_end")

# cost, setups: minutes of soft lateness for one more unit, and for its set-ups.
BATCH = record("size transfer_batch cost setups", "")

# softness: minutes by which a path is shorter if it weighs 1/e as much. soft, hard: the lateness.
# heat: the minutes by which a move may typically be worse, and still be made.
# count: ops in the order. reach: how far down a queue an op is looked for.
SWEEP = record("softness soft hard heat", "count anchors backwards reach")


class Graph(NamedTuple):
    """A schedule being swept: `ahead` is the sweep's own direction, and `behind` the other."""

    nodes: Array
    ahead: Array
    behind: Array
    batches: Array
    modes: Array
    links: Array
    changeovers: Array
    order: Array
    placed: Array
    state: Array
    random: Array
